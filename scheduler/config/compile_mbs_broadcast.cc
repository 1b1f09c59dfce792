#include "scheduler/config/compile_mbs_broadcast.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "phy_procs/link/link_curve.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/config/compile_formats.h"
#include "scheduler/config/compile_pdcch.h"
#include "scheduler/config/compile_rate_matching.h"
#include "scheduler/validation/common_channels.h"

namespace nrsched::mac {
namespace {

const v1::PdcchConfigCommon& PdcchOf(const v1::CellConfig& cell) {
  return config::InitialDownlinkBwp(cell).pdcch_config_common();
}

uint32_t MtchSpaceId(const v1::CellConfig& cell) {
  const v1::PdcchConfigCommon& pdcch = PdcchOf(cell);
  return pdcch.search_space_mtch() != 0 ? pdcch.search_space_mtch() : pdcch.search_space_mcch();
}

void CompileMbsChannel(const CommonInputs& inputs, uint32_t space_id, RntiType type,
                       const v1::PdschConfigBroadcast& pdsch,
                       MbsBroadcastTables::Channel& channel) {
  const v1::CellConfig& cell = inputs.view.cell();
  const v1::MbsBroadcastConfig& mbs = cell.mbs_broadcast_config();
  const v1::ControlResourceSetZero& zero = PdcchOf(cell).control_resource_set_zero();
  const PrbInterval cfr =
      mbs.has_location_and_bandwidth_broadcast()
          ? config::ToPrbs(mbs.location_and_bandwidth_broadcast())
          : PrbInterval::Of(static_cast<int>(zero.start_rb()), static_cast<int>(zero.nrof_rbs()));
  const size_t space = inputs.IndexOf(space_id);
  Route& route = channel.route.route;
  route.space = &inputs.tables[space];
  const PrbInterval prbs =
      CompileGroupFormat(inputs.view, inputs.spaces[space], DciFormat::kFormat4_0, cfr, route);
  route.pdcch.rnti_type = type;
  route.table = McsTableOf(inputs.view, pdsch.mcs_table(), false);
  route.pdsch.x_overhead = route.x_overhead = pdsch.x_overhead();

  std::vector<config::TimeRow> rows;
  for (const auto& row : pdsch.pdsch_time_domain_allocation_list())
    rows.push_back(config::ToTimeRow(row));
  if (rows.empty()) rows = inputs.view.Rows(inputs.spaces[space], DciFormat::kFormat1_0);
  CompileBroadcastReaches(inputs, prbs, std::move(rows), channel.route);
  channel.occasions = CountOccasions(inputs.cell, *route.space);
  channel.prbs = prbs.length;
  for (const v1::RateMatchPattern& pattern : pdsch.rate_match_pattern_to_add_mod_list()) {
    channel.tables.rate_matching.always |= PatternMask(inputs.cell, cell, pattern, 0);
  }
}

// Own choices. A further copy of a block may have an MCS a little above that of the cell's
// coverage. The MCCH may also have any with QPSK, like system information.
void SetHighestMcs(const CellTables& cell, MbsBroadcastTables& tables) {
  constexpr int kSpareSteps = 3;
  for (MbsBroadcastTables::Channel* channel : {&tables.mcch, &tables.mtch}) {
    const auto table = channel->route.route.table;
    channel->highest_mcs =
        std::min(phy::SelectMcs(table, cell.coverage_sinr_db) + kSpareSteps, phy::MaxMcs(table));
  }
  int& mcs = tables.mcch.highest_mcs;
  const auto table = tables.mcch.route.route.table;
  while (mcs < phy::MaxMcs(table) && phy::LookUpMcs(table, mcs + 1).qm == 2) ++mcs;
}

// What its best slot holds.
uint32_t MostMcchBytes(const MbsBroadcastTables::Channel& channel) {
  const Route& route = channel.route.route;
  const int mcs = channel.highest_mcs;
  uint32_t bits = 0;
  for (const Reach& reach : route.reaches) {
    for (const Timing& timing : reach.timings) {
      bits = std::max(bits,
                      phy::TransportBlockSize({phy::LookUpMcs(route.table, mcs), 1, timing.tbs_res},
                                              timing.usable.size()));
    }
  }
  return bits / 8;
}

}  // namespace

std::vector<config::SearchSpace> MbsBroadcastSpaces(const v1::CellConfig& cell) {
  std::vector<config::SearchSpace> spaces;
  if (!cell.has_mbs_broadcast_config()) return spaces;
  for (const uint32_t id : {PdcchOf(cell).search_space_mcch(), MtchSpaceId(cell)}) {
    if (std::optional<config::SearchSpace> space = config::CommonSearchSpace(cell, id)) {
      spaces.push_back(*space);
    }
  }
  return spaces;
}

absl::Status CompileMbsBroadcast(const CommonInputs& inputs, MbsBroadcastTables& tables) {
  const CellTables& cell = inputs.cell;
  const v1::CellConfig& config = inputs.view.cell();
  const v1::MbsBroadcastConfig& mbs = config.mbs_broadcast_config();
  CompileMbsChannel(inputs, PdcchOf(config).search_space_mcch(), RntiType::kMcch,
                    mbs.pdsch_config_mcch(), tables.mcch);
  CompileMbsChannel(inputs, MtchSpaceId(config), RntiType::kBroadcast,
                    mbs.has_pdsch_config_mtch() ? mbs.pdsch_config_mtch() : mbs.pdsch_config_mcch(),
                    tables.mtch);
  const v1::McchConfig& mcch = mbs.mcch_config();
  const int frame = SlotsPerFrame(cell.numerology);
  tables.mcch_bytes = mbs.mcch_bytes();
  tables.mcch_windows = {
      {static_cast<int>(mcch.mcch_repetition_period()) * frame,
       static_cast<int>(mcch.mcch_offset() * frame + mcch.mcch_window_start_slot())},
      static_cast<int>(mcch.mcch_window_duration())};
  const int cycle =
      std::max(cell.SlotsIn(static_cast<int>(mbs.mtch_ssb_mapping_window().periodicity())), 1);
  tables.mtch_windows = {
      {cycle, cell.SlotsIn(static_cast<int>(mbs.mtch_ssb_mapping_window().offset()))}, cycle};
  for (const v1::BroadcastSession& session : mbs.mbs_session_info_list()) {
    tables.sessions.push_back({static_cast<Rnti>(session.g_rnti()),
                               static_cast<uint8_t>(session.logical_channel_identity())});
  }
  if (tables.mtch.route.route.res_per_slot == 0) {
    return absl::InvalidArgumentError(
        "mbs_broadcast_config.pdsch_config_mtch.pdsch_time_domain_allocation_list has no usable "
        "row; "
        "allowed: a row that its search space can grant in downlink symbols and outside the "
        "CORESETs "
        "(TS 38.214 5.1.2.1)");
  }
  SetHighestMcs(cell, tables);
  if (const uint32_t most = MostMcchBytes(tables.mcch); tables.mcch_bytes > most) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "mbs_broadcast_config.mcch_bytes is %d; allowed: up to %d, which a slot has room for",
        tables.mcch_bytes, most));
  }
  return absl::OkStatus();
}

}  // namespace nrsched::mac
