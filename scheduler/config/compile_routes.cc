#include "scheduler/config/compile_routes.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "absl/strings/str_format.h"
#include "phy_procs/link/link_curve.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/config/compile_formats.h"
#include "scheduler/config/compile_pdcch.h"
#include "scheduler/config/compile_reaches.h"

namespace nrsched::mac {
namespace {

// betaOffsetACK-Index and betaOffsetCSI-Part1-Index, where absent (TS 38.331 BetaOffsets).
constexpr uint8_t kDefaultAckBetaIndex = 11;
constexpr uint8_t kDefaultCsiBetaIndex = 13;

struct RouteInputs {
  const CellTables& cell;
  const config::UeView& view;
  const AckTables& acks;
  phy::DciLayouts layouts;
  std::vector<config::SearchSpace> spaces;
};

std::optional<Route> CompileRoute(const RouteInputs& inputs, const SharedTables& shared,
                                  size_t index, Direction direction) {
  const config::SearchSpace& space = inputs.spaces[index];
  Route route = {.space = &shared.spaces[index]};
  const PrbInterval prbs = CompileFormat(inputs.view, inputs.layouts, space, direction, route);
  if (prbs.length == 0 || route.space->levels.empty() || route.space->always_dropped)
    return std::nullopt;
  CompileRoutePdcch(shared.spaces, inputs.layouts.common_1_0.layout.size(), route);
  if (std::isinf(route.pdcch_reach_db())) return std::nullopt;

  route.reaches =
      CompileReaches({inputs.cell, inputs.view, direction, shared.spaces, inputs.acks, route, prbs,
                      direction == Direction::kDownlink ? inputs.view.PdschRows(space)
                                                        : inputs.view.PuschRows(space)});
  for (const Reach& reach : route.reaches) {
    for (const Timing& timing : reach.timings) {
      route.best_gain_db = std::max(route.best_gain_db, timing.gain_db);
      route.res_per_slot = std::max(
          route.res_per_slot, timing.tbs_res * timing.usable.size() / timing.occasions.size());
    }
  }
  if (route.res_per_slot == 0) return std::nullopt;
  return route;
}

// TS 38.306 4.1.2 for FR1, with the layers and modulation that the UE is configured with.
uint32_t PeakBitsPerSymbol(const CellTables& cell, Direction direction, const Route& route) {
  const int64_t percent = direction == Direction::kDownlink ? 86 : 92;
  const int qm = phy::LookUpMcs(route.table, phy::MaxMcs(route.table)).qm;
  return percent * route.max_layers * qm * cell.carrier_prbs[direction] * kSubcarriersPerPrb * 948 /
         1024 / 100;
}

LinkTables CompileLink(const RouteInputs& inputs, const SharedTables& shared, Direction direction) {
  LinkTables link = {.harq_processes = direction == Direction::kDownlink
                                           ? inputs.view.DownlinkHarqProcesses()
                                           : kMaxHarqProcesses};
  for (size_t index = 0; index < inputs.spaces.size(); ++index) {
    std::optional<Route> route = CompileRoute(inputs, shared, index, direction);
    if (route) link.routes.push_back(*std::move(route));
  }
  std::stable_sort(link.routes.begin(), link.routes.end(), [](const Route& a, const Route& b) {
    return std::pair(a.fallback, a.space->common) < std::pair(b.fallback, b.space->common);
  });
  if (link.routes.empty()) return link;
  const Route& first = link.routes.front();
  link.peak_bits_per_symbol = PeakBitsPerSymbol(inputs.cell, direction, first);
  const phy::Mcs top = {phy::LookUpMcs(first.table, phy::MaxMcs(first.table)).qm, 2 * 948};
  link.soft_bits = phy::TransportBlockSize({top, first.max_layers, phy::kMaxTbsRePerPrb},
                                           inputs.view.downlink().prbs.length) /
                   2 * 3;
  link.highest_sinr_db = phy::RequiredSinrDb(first.table, phy::MaxMcs(first.table));
  link.lowest_sinr_db =
      phy::RequiredSinrDb(shared.has_mcs_c_rnti ? first.mcs_c_rnti_table : first.table, 0) -
      first.best_gain_db;
  return link;
}

int LookaheadOf(const LinkTables& link) {
  int lookahead = 0;
  for (const Route& route : link.routes) {
    for (const Reach& reach : route.reaches) {
      for (const Timing& timing : reach.timings) {
        const int last_ack = timing.ack_count == 0 ? 0 : timing.acks[timing.ack_count - 1].k1;
        lookahead = std::max(lookahead, reach.lead + timing.repetitions - 1 + last_ack);
      }
    }
  }
  return lookahead;
}

void CompilePusch(const config::UeView& view, SharedTables& shared) {
  const phy::UlPrecodingConfig precoding = view.DciConfig().uplink.precoding;
  shared.codebook = {static_cast<uint8_t>(precoding.ports),
                     static_cast<uint8_t>(precoding.max_rank), precoding.subset,
                     precoding.transform_precoding};
  shared.precoding_field = phy::PrecodingField(precoding);
  shared.uci_on_pusch = config::ToUciOnPusch(view.pusch().uci_on_pusch());
  const v1::BetaOffsets& beta = view.pusch().uci_on_pusch().semi_static();
  const auto ack = [](bool has, uint8_t index) { return has ? index : kDefaultAckBetaIndex; };
  const auto csi = [](bool has, uint8_t index) { return has ? index : kDefaultCsiBetaIndex; };
  shared.harq_ack_beta_index = {
      ack(beta.has_beta_offset_ack_index1(), beta.beta_offset_ack_index1()),
      ack(beta.has_beta_offset_ack_index2(), beta.beta_offset_ack_index2()),
      ack(beta.has_beta_offset_ack_index3(), beta.beta_offset_ack_index3())};
  shared.csi_part1_beta_index = {
      csi(beta.has_beta_offset_csi_part1_index1(), beta.beta_offset_csi_part1_index1()),
      csi(beta.has_beta_offset_csi_part1_index2(), beta.beta_offset_csi_part1_index2())};
}

absl::Status NoRoute(const config::UeView& view, Direction direction) {
  if (direction == Direction::kDownlink) {
    return absl::InvalidArgumentError(
        absl::StrFormat("%s.pdsch_config.pdsch_time_domain_allocation_list has no usable row; "
                        "allowed: a row that a "
                        "monitored search space can grant in downlink symbols and outside the "
                        "CORESETs, with a value "
                        "of dl_data_to_ul_ack that reaches a PUCCH resource of set 0 in uplink "
                        "symbols after N1 and "
                        "max_timing_advance_us = %d (TS 38.213 11.1, TS 38.214 5.3)",
                        DedicatedPath(view, direction), view.cell().max_timing_advance_us()));
  }
  return absl::InvalidArgumentError(absl::StrFormat(
      "%s.pusch_config.pusch_time_domain_allocation_list has no usable row; "
      "allowed: a row whose k2 "
      "leads from a monitored search space to uplink symbols after N2 and "
      "max_timing_advance_us = %d "
      "and that has REs left after DM-RS and x_overhead (TS 38.213 11.1, TS 38.214 6.4)",
      DedicatedPath(view, direction), view.cell().max_timing_advance_us()));
}

}  // namespace

std::string DedicatedPath(const config::UeView& view, Direction direction) {
  const auto path = [](const auto& list, int id, const char* initial, const char* name) {
    for (int i = 0; i < list.size(); ++i) {
      if (static_cast<int>(list[i].bwp_id()) != id) continue;
      return absl::StrFormat("serving_cells[0].%s[%d].bwp_dedicated", name, i);
    }
    return absl::StrFormat("serving_cells[0].%s", initial);
  };
  const v1::ServingCellConfig& cell = view.serving_cell();
  return direction == Direction::kDownlink
             ? path(cell.downlink_bwp_to_add_mod_list(), view.downlink().id, "initial_downlink_bwp",
                    "downlink_bwp_to_add_mod_list")
             : path(cell.uplink_config().uplink_bwp_to_add_mod_list(), view.uplink().id,
                    "uplink_config.initial_uplink_bwp", "uplink_config.uplink_bwp_to_add_mod_list");
}

absl::StatusOr<std::shared_ptr<const SharedTables>> CompileShared(const CellTables& cell,
                                                                  const config::UeView& view,
                                                                  const AckTables& acks) {
  const RouteInputs inputs = {cell, view, acks, phy::AlignDciSizes(view.DciConfig()),
                              view.SearchSpaces()};
  auto shared = std::make_shared<SharedTables>();
  shared->has_mcs_c_rnti = view.ue().physical_cell_group_config().mcs_c_rnti() != 0;
  const bool two_sizes = inputs.layouts.format_0_1.size() != inputs.layouts.format_1_1.size();
  for (const config::SearchSpace& space : inputs.spaces) {
    shared->spaces.push_back(CompileSearchSpace(space, !space.fallback() && two_sizes ? 2 : 1));
  }
  MarkOverbooked(shared->spaces, cell.numerology);
  CompilePusch(view, *shared);
  for (const Direction direction : kDirections) {
    shared->links[direction] = CompileLink(inputs, *shared, direction);
    if (shared->links[direction].routes.empty()) return NoRoute(view, direction);
    shared->lookahead = std::max(shared->lookahead, LookaheadOf(shared->links[direction]));
  }
  return shared;
}

}  // namespace nrsched::mac
