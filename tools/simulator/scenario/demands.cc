#include "tools/simulator/scenario/demands.h"

#include <algorithm>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tools/simulator/scenario/csi_setup.h"
#include "tools/simulator/scenario/fields.h"

namespace nrsched::sim {
namespace {

constexpr char kNeedsRandomAccess[] = " is present; allowed only in a cell with random access";

void CheckCellDemands(const v1::SimulatedCell& cell, const CellPlan& plan, const Fields& f) {
  f.Require(cell.preamble_floods().empty() || plan.has_random_access, "preamble_floods[0]",
            kNeedsRandomAccess);
  f.Require(cell.system_information_steps().empty() || plan.has_sib1, "system_information_steps[0]",
            " is present; allowed only in a cell that sends SIB1");
  const int messages = plan.config.system_information().si_message_bytes_size();
  for (int i = 0; i < cell.system_information_steps_size(); ++i) {
    const int sizes = cell.system_information_steps(i).si_message_bytes_size();
    f.In("system_information_steps", i)
        .Require(
            sizes == 0 || sizes == messages, "si_message_bytes",
            absl::StrCat(" has ", sizes, " values; allowed: none, or one for each of the cell's ",
                         messages, " SI messages"));
  }
}

void CheckConnectionDemands(const v1::UeGroup& group, const CellPlan& plan, const Fields& f) {
  const v1::Connection& c = group.connection();
  f.Require(!c.starts_idle() || plan.has_random_access, "starts_idle", kNeedsRandomAccess);
  f.Require(!c.has_sr_trans_max() || plan.has_random_access, "sr_trans_max", kNeedsRandomAccess);
  f.Require(!c.has_release_after_ms() || plan.has_random_access, "release_after_ms",
            kNeedsRandomAccess);
  f.Require(!c.has_release_after_ms() || group.downlink().empty() || plan.paging_cycle != 0,
            "release_after_ms",
            " is present; allowed with a downlink flow only in a cell with paging");
  f.Require(!c.two_step() || plan.has_two_step_access, "two_step",
            " is present; allowed only in a cell with two-step access");
}

void CheckRoundTrip(const v1::UeGroup& group, const CellPlan& plan, const Fields& f) {
  if (!group.has_round_trip_us()) return;
  f.Require(plan.koffset > 0, "round_trip_us",
            absl::StrCat(" is ", group.round_trip_us(), "; allowed only in a satellite cell"));
  f.Range("round_trip_us", group.round_trip_us(), 0, plan.config.max_timing_advance_us(),
          ", the cell's max_timing_advance_us");
}

void CheckCsiFaults(const v1::UeFaults& faults, const v1::UeConfig& config, const Fields& f) {
  if (!faults.has_fixed_cqi() && !faults.has_fixed_rank()) return;
  CsiSetup setup;
  for (const v1::ServingCellConfig& cell : config.serving_cells()) {
    setup.reports.merge(FindCsiSetup(config, cell).reports);
  }
  f.Require(!setup.reports.empty(), faults.has_fixed_cqi() ? "fixed_cqi" : "fixed_rank",
            " is present; allowed only for a UE that reports CSI");
  if (!faults.has_fixed_rank()) return;
  unsigned allowed = 0xff;
  for (const auto& [id, report] : setup.reports) allowed &= report.allowed_ranks;
  std::vector<uint32_t> ranks;
  for (int rank = 1; rank <= 8; ++rank) {
    if (((allowed >> (rank - 1)) & 1) != 0) ranks.push_back(rank);
  }
  f.Require(std::ranges::count(ranks, faults.fixed_rank()) > 0, "fixed_rank",
            absl::StrCat(" is ", faults.fixed_rank(), "; the UE's configuration allows: ",
                         ranks.empty() ? "none" : absl::StrJoin(ranks, ", ")));
}

void CheckLinkDemands(const Plan& plan, const PlannedUe& ue, const Fields& f) {
  std::set<uint32_t> cells = {plan.cells[ue.cell].cell_id()};
  for (int steps = 0; steps <= std::ssize(ue.reconfigurations); ++steps) {
    for (const auto& cell : ue.ConfigAfter(steps).serving_cells()) cells.insert(cell.cell_id());
  }
  const bool two_trps = std::ranges::any_of(plan.cells, [&](const CellPlan& cell) {
    return cell.trps() == 2 && cells.contains(cell.cell_id());
  });
  f.Require(!ue.group->has_second_trp() || two_trps, "second_trp",
            " is present; allowed only in a cell with two TRPs");
  for (int i = 0; i < ue.group->secondary_cell_links_size(); ++i) {
    const uint32_t cell_id = ue.group->secondary_cell_links(i).cell_id();
    f.In("secondary_cell_links", i)
        .Require(
            cells.contains(cell_id), "cell_id",
            absl::StrCat(" is ", cell_id, "; allowed: an SCell of one of the UE's configurations"));
  }
}

bool HasBearerOf(const v1::UeConfig& config, const FlowParameters& flow) {
  return std::ranges::any_of(config.rlc_bearer_to_add_mod_list(), [&](const auto& bearer) {
    const v1::LogicalChannelConfig& channel = bearer.mac_logical_channel_config();
    return std::cmp_equal(bearer.logical_channel_identity(), flow.lcid) &&
           std::cmp_equal(channel.priority(), flow.priority) &&
           std::cmp_equal(channel.logical_channel_group(), flow.logical_channel_group);
  });
}

void CheckReconfiguration(const PlannedUe& ue, int step, const Fields& group) {
  const v1::UeConfig& config = ue.reconfigurations[step].config;
  const std::string field = absl::StrCat("reconfiguration_steps[", step, "]");
  for (const std::vector<FlowParameters>* flows : {&ue.downlink, &ue.uplink}) {
    for (const FlowParameters& flow : *flows) {
      group.Require(
          HasBearerOf(config, flow), field,
          absl::StrCat(" changes the bearer of a flow; allowed: logical channel ", flow.lcid,
                       " with priority ", flow.priority, " in group ", flow.logical_channel_group));
    }
  }
  if (!config.serving_cells().empty() && !ue.config.serving_cells().empty()) {
    const uint32_t before = ue.config.serving_cells(0).cell_id();
    const uint32_t after = config.serving_cells(0).cell_id();
    group.Require(after == before, field,
                  absl::StrCat(" has the SpCell ", after, "; allowed: ", before));
  }
  group.Require(SliceOf(config) == ue.slice_id, field,
                absl::StrCat(" has the slice ", SliceOf(config), "; allowed: ", ue.slice_id));
  CheckCsiFaults(ue.group->faults(), config, group.In("faults"));
}

}  // namespace

int SliceOf(const v1::UeConfig& ue) {
  uint32_t slice_id = 0;
  for (const v1::RlcBearerConfig& bearer : ue.rlc_bearer_to_add_mod_list()) {
    if (bearer.slice_id() != 0) slice_id = bearer.slice_id();
  }
  return static_cast<int>(slice_id);
}

absl::Status CheckDemands(const Plan& plan) {
  absl::Status status;
  const Fields f("", status);
  for (const CellPlan& cell : plan.cells) {
    CheckCellDemands(*cell.given, cell, f.In("cells", cell.given_index));
  }
  // The UEs of a group are alike in all this.
  for (const PlannedUe& ue : plan.ues) {
    if (ue.place > 0) continue;
    const Fields group = f.In("ue_groups", ue.group_index);
    CheckConnectionDemands(*ue.group, plan.cells[ue.cell], group.In("connection"));
    CheckLinkDemands(plan, ue, group);
    CheckRoundTrip(*ue.group, plan.cells[ue.cell], group);
    CheckCsiFaults(ue.group->faults(), ue.config, group.In("faults"));
    for (int i = 0; i < std::ssize(ue.reconfigurations); ++i) CheckReconfiguration(ue, i, group);
  }
  return status;
}

}  // namespace nrsched::sim
