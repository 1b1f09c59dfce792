#include "tools/simulator/scenario/configs.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "scheduler/config_builder.h"
#include "tools/simulator/scenario/fields.h"

namespace nrsched::sim {
namespace {

constexpr uint32_t kFirstRnti = 0x4601;

void AdoptCell(const v1::CellConfig& cell, Plan& plan) {
  *plan.config.add_cells() = cell;
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  for (int i = 0; i < std::ssize(common.ssb_positions_in_burst()); ++i) {
    if (common.ssb_positions_in_burst()[i] == '1') plan.beams.push_back(i);
  }
  const v1::BwpUplinkCommon& uplink = common.uplink_config_common().initial_uplink_bwp();
  if (uplink.generic_parameters().extended_cyclic_prefix()) plan.symbols_per_slot = 12;
  plan.has_sib1 = common.has_pdcch_config_sib1();
  plan.has_random_access = uplink.rach_config_common().has_rach_config_generic();
  plan.has_two_step_access = uplink.has_msg_a_config_common();
  plan.paging_cycle =
      static_cast<int>(common.downlink_config_common().pcch_config().default_paging_cycle());
}

absl::Status CheckBeams(const v1::Scenario& scenario, const Plan& plan) {
  absl::Status status;
  for (int g = 0; g < scenario.ue_groups_size(); ++g) {
    const v1::UeGroup& group = scenario.ue_groups(g);
    const Fields f = Fields("", status).In("ue_groups", g);
    const auto& cells = group.config().serving_cells();
    f.Require(group.ssb_indices().empty() || !(group.profile().has_ssb_index() ||
                                               (!cells.empty() && cells[0].has_ssb_index())),
              "ssb_indices", " is present; allowed only without the UE's own ssb_index");
    for (int i = 0; i < group.ssb_indices_size(); ++i) {
      f.Require(std::ranges::count(plan.beams, int64_t{group.ssb_indices(i)}) > 0,
                absl::StrCat("ssb_indices[", i, "]"),
                absl::StrCat(" is ", group.ssb_indices(i), "; the cell transmits: ",
                             plan.beams.empty() ? "none" : absl::StrJoin(plan.beams, ", ")));
    }
  }
  return status;
}

uint32_t BeamInTurn(const PlannedUe& ue) {
  return ue.group->ssb_indices(ue.place % ue.group->ssb_indices_size());
}

void SetFirstConfig(const Plan& plan, v1::UeConfig config, PlannedUe& ue) {
  ue.config = std::move(config);
  if (!plan.beams.empty()) ue.ssb_index = plan.beams.front();
  if (ue.config.serving_cells().empty()) return;
  v1::ServingCellConfig& cell = *ue.config.mutable_serving_cells(0);
  if (!ue.group->ssb_indices().empty()) cell.set_ssb_index(BeamInTurn(ue));
  if (cell.has_ssb_index()) ue.ssb_index = static_cast<int>(cell.ssb_index());
}

// The UE keeps its RNTI and its beam.
void AddReconfiguration(int64_t slot, v1::UeConfig config, PlannedUe& ue) {
  config.set_rnti(ue.config.rnti());
  config.clear_starts_in_fallback();
  if (!config.serving_cells().empty() && !ue.config.serving_cells().empty()) {
    v1::ServingCellConfig& cell = *config.mutable_serving_cells(0);
    if (cell.has_ssb_index() || ue.config.serving_cells(0).has_ssb_index()) {
      cell.set_ssb_index(ue.ssb_index);
    }
  }
  ue.reconfigurations.push_back({slot, std::move(config)});
}

void CopyConfigs(Plan& plan) {
  for (PlannedUe& ue : plan.ues) {
    SetFirstConfig(plan, ue.group->config(), ue);
    for (int i = 0; i < ue.group->reconfiguration_steps_size(); ++i) {
      const v1::ReconfigurationStep& step = ue.group->reconfiguration_steps(i);
      AddReconfiguration(step.slot(), step.has_config() ? step.config() : ue.ConfigAfter(i), ue);
    }
  }
}

// The RNTIs of a profile are those of the group's first UE.
v1::UeProfile ProfileOf(const PlannedUe& ue, v1::UeProfile profile, uint32_t rnti) {
  profile.set_rnti(rnti);
  if (profile.mcs_c_rnti() != 0) profile.set_mcs_c_rnti(profile.mcs_c_rnti() + ue.place);
  if (profile.cs_rnti() != 0) profile.set_cs_rnti(profile.cs_rnti() + ue.place);
  if (!ue.group->ssb_indices().empty()) profile.set_ssb_index(BeamInTurn(ue));
  return profile;
}

absl::Status BuildReconfiguration(int index, ConfigBuilder& builder, PlannedUe& ue) {
  const v1::ReconfigurationStep& step = ue.group->reconfiguration_steps(index);
  absl::StatusOr<v1::UeConfig> config = ue.ConfigAfter(index);
  if (step.has_profile()) {
    v1::UeProfile profile = ProfileOf(ue, step.profile(), ue.config.rnti());
    profile.clear_starts_in_fallback();
    profile.clear_ssb_index();
    if (ue.config.serving_cells(0).has_ssb_index()) profile.set_ssb_index(ue.ssb_index);
    config = builder.ReconfigureUe(profile);
  }
  if (!config.ok()) return BlameReconfiguration(ue, index, config.status());
  AddReconfiguration(step.slot(), *std::move(config), ue);
  return absl::OkStatus();
}

std::set<uint32_t> NamedRntis(const Plan& plan) {
  std::set<uint32_t> rntis;
  for (const PlannedUe& ue : plan.ues) {
    const auto add = [&](uint32_t first) {
      if (first != 0) rntis.insert(first + ue.place);
    };
    add(ue.group->profile().rnti());
    add(ue.group->profile().mcs_c_rnti());
    add(ue.group->profile().cs_rnti());
    for (const auto& step : ue.group->reconfiguration_steps()) {
      add(step.profile().mcs_c_rnti());
      add(step.profile().cs_rnti());
    }
  }
  return rntis;
}

// Asks the builder in the order in which UEs come and go, so that later ones reuse resources.
absl::Status BuildConfigs(ConfigBuilder& builder, Plan& plan) {
  std::set<uint32_t> taken = NamedRntis(plan);
  uint32_t next = plan.has_two_step_access ? kFirstRntiAboveMsgB : kFirstRnti;
  for (const UeChange& change : plan.changes) {
    PlannedUe& ue = plan.ues[change.ue];
    absl::Status status;
    if (change.kind == UeChange::Kind::kLeaves) {
      status = BlameUe(ue, builder.RemoveUe(static_cast<Rnti>(ue.config.rnti())));
    } else if (change.kind == UeChange::Kind::kIsReconfigured) {
      status = BuildReconfiguration(change.step, builder, ue);
    } else {
      const uint32_t first = ue.group->profile().rnti();
      for (uint32_t tries = 0; first == 0 && tries < kLastRnti && !taken.insert(next).second;
           ++tries) {
        next = next % kLastRnti + 1;
      }
      absl::StatusOr<v1::UeConfig> config =
          builder.AddUe(ProfileOf(ue, ue.group->profile(), first == 0 ? next : first + ue.place));
      status = BlameUe(ue, config.status());
      if (config.ok()) SetFirstConfig(plan, *std::move(config), ue);
    }
    if (!status.ok()) return status;
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status MakeConfigs(const v1::Scenario& scenario, int most_ues, Plan& plan) {
  if (scenario.cells(0).has_config()) {
    AdoptCell(scenario.cells(0).config(), plan);
    CopyConfigs(plan);
    return CheckBeams(scenario, plan);
  }
  v1::CellProfile cell = scenario.cells(0).profile();
  if (cell.expected_ues() == 0) cell.set_expected_ues(most_ues);
  absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(cell);
  if (!builder.ok()) return BlameCell(scenario, builder.status());
  AdoptCell(builder->cell_config(), plan);
  const absl::Status status = CheckBeams(scenario, plan);
  return status.ok() ? BuildConfigs(*builder, plan) : status;
}

}  // namespace nrsched::sim
