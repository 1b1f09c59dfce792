#include "tools/simulator/scenario/configs.h"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "scheduler/config_builder.h"
#include "tools/simulator/scenario/fields.h"
#include "tools/simulator/scenario/validation.h"

namespace nrsched::sim {
namespace {

constexpr uint32_t kFirstRnti = 0x4601;

void AdoptCell(const v1::CellConfig& cell, Plan& run) {
  CellPlan& plan = run.cells[run.config.cells_size()];
  plan.config = cell;
  *run.config.add_cells() = cell;
  for (const uint32_t beam : cell.second_trp_ssb_indices()) {
    plan.second_trp_beams |= uint64_t{1} << beam % 64;
  }
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  for (int i = 0; i < std::ssize(common.ssb_positions_in_burst()); ++i) {
    if (common.ssb_positions_in_burst()[i] == '1') plan.beams.push_back(i);
  }
  const v1::BwpUplinkCommon& uplink = common.uplink_config_common().initial_uplink_bwp();
  if (uplink.generic_parameters().extended_cyclic_prefix()) plan.symbols_per_slot = 12;
  plan.tdd = common.has_tdd_ul_dl_configuration_common();
  plan.has_sib1 = common.has_pdcch_config_sib1();
  plan.has_random_access = uplink.rach_config_common().has_rach_config_generic();
  plan.has_two_step_access = uplink.has_msg_a_config_common();
  plan.paging_cycle =
      static_cast<int>(common.downlink_config_common().pcch_config().default_paging_cycle());
}

absl::Status CheckBeams(const v1::Scenario& scenario, const Plan& run) {
  absl::Status status;
  for (int g = 0; g < scenario.ue_groups_size(); ++g) {
    const v1::UeGroup& group = scenario.ue_groups(g);
    const CellPlan& plan = run.cells[SpCellOf(scenario, group)];
    const Fields f = Fields("", status).In("ue_groups", g);
    const auto& cells = group.config().serving_cells();
    f.Require(group.ssb_indices().empty() || !(group.profile().has_ssb_index() ||
                                               (!cells.empty() && cells[0].has_ssb_index())),
              "ssb_indices", " is present; allowed only without the UE's own ssb_index");
    const auto check = [&](const std::string& field, uint32_t beam) {
      f.Require(std::ranges::count(plan.beams, int64_t{beam}) > 0, field,
                absl::StrCat(" is ", beam, "; the cell transmits: ",
                             plan.beams.empty() ? "none" : absl::StrJoin(plan.beams, ", ")));
    };
    for (int i = 0; i < group.ssb_indices_size(); ++i) {
      check(absl::StrCat("ssb_indices[", i, "]"), group.ssb_indices(i));
    }
    for (int i = 0; i < group.beam_steps_size(); ++i) {
      check(absl::StrCat("beam_steps[", i, "].ssb_index"), group.beam_steps(i).ssb_index());
    }
  }
  return status;
}

uint32_t BeamInTurn(const PlannedUe& ue) {
  return ue.group->ssb_indices(ue.place % ue.group->ssb_indices_size());
}

void SetFirstConfig(const Plan& plan, v1::UeConfig config, PlannedUe& ue) {
  ue.config = std::move(config);
  const std::vector<int>& beams = plan.cells[ue.cell].beams;
  if (!beams.empty()) ue.ssb_index = beams.front();
  if (!ue.group->ssb_indices().empty()) ue.ssb_index = static_cast<int>(BeamInTurn(ue));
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

// The UE keeps its RNTIs.
void AddBeamConfig(int beam, v1::UeConfig config, PlannedUe& ue) {
  config.set_rnti(ue.config.rnti());
  config.clear_starts_in_fallback();
  if (ue.config.has_physical_cell_group_config()) {
    *config.mutable_physical_cell_group_config() = ue.config.physical_cell_group_config();
  }
  if (!config.serving_cells().empty()) config.mutable_serving_cells(0)->set_ssb_index(beam);
  ue.beam_configs.emplace(beam, std::move(config));
}

void CopyConfigs(Plan& plan) {
  for (PlannedUe& ue : plan.ues) {
    SetFirstConfig(plan, ue.group->config(), ue);
    for (const int beam : StepBeamsOf(*ue.group)) {
      AddBeamConfig(ue.ssb_index, ue.config, ue);
      AddBeamConfig(beam, ue.config, ue);
    }
    for (int i = 0; i < ue.group->reconfiguration_steps_size(); ++i) {
      const v1::ReconfigurationStep& step = ue.group->reconfiguration_steps(i);
      AddReconfiguration(step.slot(), step.has_config() ? step.config() : ue.ConfigAfter(i), ue);
    }
  }
}

// The RNTIs of a profile are those of the group's first UE.
v1::UeProfile ProfileOf(const PlannedUe& ue, v1::UeProfile profile, uint32_t rnti) {
  profile.set_rnti(rnti);
  if (ue.drop) profile.set_cell_id(ue.cell);
  if (profile.mcs_c_rnti() != 0) profile.set_mcs_c_rnti(profile.mcs_c_rnti() + ue.place);
  if (profile.cs_rnti() != 0) profile.set_cs_rnti(profile.cs_rnti() + ue.place);
  if (profile.sp_csi_rnti() != 0) profile.set_sp_csi_rnti(profile.sp_csi_rnti() + ue.place);
  if (!ue.group->ssb_indices().empty()) profile.set_ssb_index(BeamInTurn(ue));
  return profile;
}

absl::Status BuildReconfiguration(int index, ConfigBuilder& builder, PlannedUe& ue) {
  const v1::ReconfigurationStep& step = ue.group->reconfiguration_steps(index);
  absl::StatusOr<v1::UeConfig> config = ue.ConfigAfter(index);
  if (step.has_profile()) {
    v1::UeProfile profile = ProfileOf(ue, step.profile(), ue.config.rnti());
    profile.clear_starts_in_fallback();
    if (!profile.has_cell_id() && ue.group->profile().has_cell_id()) {
      profile.set_cell_id(ue.group->profile().cell_id());
    }
    profile.clear_ssb_index();
    if (ue.config.serving_cells(0).has_ssb_index()) profile.set_ssb_index(ue.ssb_index);
    config = builder.ReconfigureUe(profile);
  }
  if (!config.ok()) return BlameReconfiguration(ue, index, config.status());
  AddReconfiguration(step.slot(), *std::move(config), ue);
  return absl::OkStatus();
}

std::set<uint32_t> GroupRntisOf(const v1::Scenario& scenario) {
  std::set<uint32_t> rntis;
  for (const v1::SimulatedCell& cell : scenario.cells()) {
    for (const uint32_t rnti : cell.profile().mbs_broadcast().g_rntis()) rntis.insert(rnti);
    for (const v1::MulticastGroupProfile& group : cell.profile().multicast().groups()) {
      rntis.insert({group.g_rnti(), group.g_cs_rnti()});
    }
  }
  return rntis;
}

std::set<uint32_t> NamedRntis(const v1::Scenario& scenario, const Plan& plan) {
  std::set<uint32_t> rntis = GroupRntisOf(scenario);
  for (const PlannedUe& ue : plan.ues) {
    const auto add = [&](uint32_t first) {
      if (first != 0) rntis.insert(first + ue.place);
    };
    add(ue.group->profile().rnti());
    add(ue.group->profile().mcs_c_rnti());
    add(ue.group->profile().cs_rnti());
    add(ue.group->profile().sp_csi_rnti());
    for (const auto& step : ue.group->reconfiguration_steps()) {
      add(step.profile().mcs_c_rnti());
      add(step.profile().cs_rnti());
      add(step.profile().sp_csi_rnti());
    }
  }
  return rntis;
}

// Asks the builder in the order in which UEs come and go, so that later ones reuse resources.
class ConfigRun {
 public:
  ConfigRun(const v1::Scenario& scenario, ConfigBuilder& builder, Plan& plan)
      : builder_(builder),
        plan_(plan),
        taken_(NamedRntis(scenario, plan)),
        next_(std::ranges::any_of(plan.cells, &CellPlan::has_two_step_access) ? kFirstRntiAboveMsgB
                                                                              : kFirstRnti) {}

  absl::Status Run() {
    for (const UeChange& change : plan_.changes) {
      PlannedUe& ue = plan_.ues[change.ue];
      std::vector<uint32_t>& held = held_[change.ue];
      absl::Status status;
      if (change.kind == UeChange::Kind::kLeaves) {
        for (const uint32_t rnti : held) {
          status.Update(BlameUe(ue, builder_.RemoveUe(static_cast<Rnti>(rnti))));
        }
      } else if (change.kind == UeChange::Kind::kIsReconfigured) {
        status = BuildReconfiguration(change.step, builder_, ue);
      } else if (ue.group->listens_only()) {
        SetFirstConfig(plan_, {}, ue);
      } else {
        status = BlameUe(ue, Join(ue, held));
      }
      if (!status.ok()) return status;
    }
    return absl::OkStatus();
  }

 private:
  uint32_t FreeRnti() {
    for (uint32_t tries = 0; tries < kLastRnti && !taken_.insert(next_).second; ++tries) {
      next_ = next_ % kLastRnti + 1;
    }
    return next_;
  }

  // The resources on each further beam are those of a stand-in, so that they are free whenever the
  // scheduler finds that beam better.
  absl::Status Join(PlannedUe& ue, std::vector<uint32_t>& held) {
    const uint32_t first = ue.group->profile().rnti();
    v1::UeProfile profile =
        ProfileOf(ue, ue.group->profile(), first == 0 ? FreeRnti() : first + ue.place);
    absl::StatusOr<v1::UeConfig> config = builder_.AddUe(profile);
    if (!config.ok()) return config.status();
    SetFirstConfig(plan_, *std::move(config), ue);
    held.push_back(profile.rnti());
    for (const int beam : StepBeamsOf(*ue.group)) {
      AddBeamConfig(ue.ssb_index, ue.config, ue);
      if (beam == ue.ssb_index) continue;
      profile.set_rnti(FreeRnti());
      profile.set_ssb_index(beam);
      if (profile.mcs_c_rnti() != 0) profile.set_mcs_c_rnti(FreeRnti());
      if (profile.cs_rnti() != 0) profile.set_cs_rnti(FreeRnti());
      if (profile.sp_csi_rnti() != 0) profile.set_sp_csi_rnti(FreeRnti());
      config = builder_.AddUe(profile);
      if (!config.ok()) return config.status();
      AddBeamConfig(beam, *std::move(config), ue);
      held.push_back(profile.rnti());
    }
    return absl::OkStatus();
  }

  ConfigBuilder& builder_;
  Plan& plan_;
  std::set<uint32_t> taken_;
  uint32_t next_;
  std::map<int, std::vector<uint32_t>> held_;  // The C-RNTIs that the builder knows, by UE.
};

}  // namespace

std::set<int> StepBeamsOf(const v1::UeGroup& group) {
  std::set<int> beams;
  for (const v1::BeamStep& step : group.beam_steps())
    beams.insert(static_cast<int>(step.ssb_index()));
  return beams;
}

absl::Status MakeConfigs(const v1::Scenario& scenario, std::span<const int> most_ues, Plan& plan) {
  if (scenario.cells(0).has_config()) {
    for (const v1::SimulatedCell& cell : scenario.cells()) AdoptCell(cell.config(), plan);
    CopyConfigs(plan);
    return CheckBeams(scenario, plan);
  }
  const auto profile_of = [&](int index) {
    v1::CellProfile cell = plan.cells[index].given->profile();
    if (scenario.has_layout()) {
      cell.set_cell_id(index);
      cell.set_phys_cell_id(cell.phys_cell_id() + index);
    }
    // The cells of a layout are all alike.
    const int most = scenario.has_layout() ? std::ranges::max(most_ues) : most_ues[index];
    if (cell.expected_ues() == 0) cell.set_expected_ues(most);
    return cell;
  };
  absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(profile_of(0));
  if (!builder.ok()) return BlameCell(scenario, 0, builder.status());
  AdoptCell(builder->cell_config(), plan);
  for (int i = 1; i < std::ssize(plan.cells); ++i) {
    const absl::StatusOr<v1::CellConfig> cell = builder->AddCell(profile_of(i));
    if (!cell.ok()) return BlameCell(scenario, i, cell.status());
    AdoptCell(*cell, plan);
  }
  const absl::Status status = CheckBeams(scenario, plan);
  return status.ok() ? ConfigRun(scenario, *builder, plan).Run() : status;
}

}  // namespace nrsched::sim
