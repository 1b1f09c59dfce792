#include "scheduler/config/compile_routes.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "phy_procs/link/link_curve.h"
#include "phy_procs/tbs/tbs.h"
#include "phy_procs/timing/scheduling_offset.h"
#include "scheduler/config/compile_codebook.h"
#include "scheduler/config/compile_formats.h"
#include "scheduler/config/compile_pdcch.h"
#include "scheduler/config/compile_rate_matching.h"
#include "scheduler/config/compile_reaches.h"
#include "scheduler/config/data_rate.h"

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
  bool before_configuration = false;
};

// K0min or K2min by the value of the indicator (TS 38.212 Table 7.3.1.1.2-33).
int MinimumOffset(const config::UeView& view, Direction direction, int indicator) {
  const auto& values = direction == Direction::kDownlink
                           ? view.pdsch().minimum_scheduling_offset_k0()
                           : view.pusch().minimum_scheduling_offset_k2();
  return indicator < values.size() ? static_cast<int>(values[indicator]) : 0;
}

// Own choice: index 1 is used only if it is shorter in one direction and longer in neither.
bool CanHurry(const config::UeView& view) {
  const auto gain = [&](Direction direction) {
    return MinimumOffset(view, direction, 0) - MinimumOffset(view, direction, 1);
  };
  const auto [least, most] = std::minmax({gain(Direction::kDownlink), gain(Direction::kUplink)});
  return least >= 0 && most > 0;
}

// TS 38.214 5.1.2.1.
bool IsExemptFromOffset(const config::UeView& view, const config::SearchSpace& space) {
  return space.common() && space.coreset_id == 0 &&
         view.downlink().common->pdsch_config_common().pdsch_time_domain_allocation_list().empty();
}

std::optional<Route> CompileRoute(const RouteInputs& inputs, const SharedTables& shared,
                                  size_t index, Direction direction, int indicator) {
  const config::SearchSpace& space = inputs.spaces[index];
  if (!space.c_rnti) return std::nullopt;
  Route route = {.space = &shared.spaces[index], .monitored = shared.spaces};
  const PrbInterval prbs = CompileFormat(inputs.view, inputs.layouts, space, direction, route);
  if (prbs.length == 0 || route.space->levels.empty() || route.space->always_dropped)
    return std::nullopt;
  CompileRoutePdcch(shared.spaces, inputs.layouts.common_1_0.layout.size(), route);
  if (std::isinf(route.pdcch_reach_db())) return std::nullopt;

  const bool downlink = direction == Direction::kDownlink;
  const bool exempt = downlink && IsExemptFromOffset(inputs.view, space);
  const TimingContext context = {
      .cell = inputs.cell,
      .view = inputs.view,
      .direction = direction,
      .spaces = shared.spaces,
      .acks = &inputs.acks,
      .route = route,
      .addressable = prbs,
      .rows = downlink ? inputs.view.PdschRows(space) : inputs.view.PuschRows(space),
      .least_lead = exempt ? 0 : MinimumOffset(inputs.view, direction, indicator),
      .hole = &shared.hole,
      .before_configuration = inputs.before_configuration};
  if (!CompileReaches(context, route)) return std::nullopt;
  return route;
}

LinkTables CompileLink(const RouteInputs& inputs, const SharedTables& shared, Direction direction,
                       int indicator) {
  LinkTables link = {.harq_processes = direction == Direction::kDownlink
                                           ? inputs.view.DownlinkHarqProcesses()
                                           : kMaxHarqProcesses};
  for (size_t index = 0; index < inputs.spaces.size(); ++index) {
    std::optional<Route> route = CompileRoute(inputs, shared, index, direction, indicator);
    if (route) link.routes.push_back(*std::move(route));
  }
  std::ranges::stable_sort(link.routes, {}, [](const Route& route) {
    return std::pair(route.fallback, route.space->common);
  });
  if (link.routes.empty()) return link;
  const Route& first = link.routes.front();
  link.peak_bits_per_symbol =
      PeakBitsPerSymbol(inputs.cell, inputs.view.ue().capability(), direction, first);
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
                                                                  const AckTables& acks,
                                                                  bool before_configuration) {
  const RouteInputs inputs = {cell,
                              view,
                              acks,
                              phy::AlignDciSizes(view.DciConfig()),
                              view.SearchSpaces(),
                              before_configuration};
  auto shared = std::make_shared<SharedTables>();
  shared->has_mcs_c_rnti = view.ue().physical_cell_group_config().mcs_c_rnti() != 0;
  const bool two_sizes = inputs.layouts.format_0_1.size() != inputs.layouts.format_1_1.size();
  for (const config::SearchSpace& space : inputs.spaces) {
    shared->spaces.push_back(CompileSearchSpace(space, !space.fallback() && two_sizes ? 2 : 1));
    shared->pdcch_end = std::max(shared->pdcch_end, space.symbols.end());
  }
  MarkOverbooked(shared->spaces, cell.numerology);
  CompilePusch(view, *shared);
  shared->downlink_bwp_prbs = view.downlink().prbs.length;
  shared->hole = CompileHole(view, shared->spaces);
  shared->type1_occasions = CompileType1Occasions(cell, view);
  shared->offset_delay =
      phy::MinimumOffsetDelaySlots(cell.numerology, MinimumOffset(view, Direction::kDownlink, 0));
  for (const Direction direction : kDirections) {
    shared->links[direction] = CompileLink(inputs, *shared, direction, 0);
    if (shared->links[direction].routes.empty()) return NoRoute(view, direction);
    if (CanHurry(view))
      shared->hurried_links[direction] = CompileLink(inputs, *shared, direction, 1);
    for (const LinkTables* link : {&shared->links[direction], &shared->hurried_links[direction]}) {
      for (const Route& route : link->routes) {
        shared->lookahead = std::max(shared->lookahead, LookaheadOf(route));
      }
    }
  }
  if (const Route& last = shared->links.downlink.routes.back(); last.fallback) {
    shared->order_layout =
        phy::OrderLayout1_0(last.layout.bits(phy::DciField::kFrequencyDomainResourceAssignment));
    shared->order_layout.PadTo(last.layout.size());
  }
  return shared;
}

std::shared_ptr<const Route> CompileSwitchRoute(const CellTables& cell, const config::UeView& from,
                                                const config::UeView& to, const UeTables& narrow,
                                                const UeTables& wide, int delay) {
  const Route& carrier = narrow.shared->links.downlink.routes.front();
  const std::vector<config::SearchSpace> spaces = to.SearchSpaces();
  const auto space = std::ranges::find(spaces, false, &config::SearchSpace::fallback);
  if (carrier.fallback || space == spaces.end()) return nullptr;

  auto route =
      std::make_shared<Route>(Route{.space = carrier.space, .monitored = carrier.monitored});
  const PrbInterval bwp =
      CompileFormat(to, phy::AlignDciSizes(to.DciConfig()), *space, Direction::kDownlink, *route);
  const PrbInterval prbs = SqueezeInto(carrier.layout, bwp, *route);
  route->pdcch.coreset_id = carrier.pdcch.coreset_id;
  route->pdcch.search_space_id = carrier.pdcch.search_space_id;
  route->pdcch.symbols = carrier.pdcch.symbols;
  route->pdcch_sinr_db = carrier.pdcch_sinr_db;
  const TimingContext context = {
      .cell = cell,
      .view = to,
      .direction = Direction::kDownlink,
      .spaces = wide.shared->spaces,
      .acks = wide.acks.get(),
      .route = *route,
      .addressable = prbs,
      .rows = to.PdschRows(*space),
      .least_lead = std::max(delay, MinimumOffset(from, Direction::kDownlink, 0)),
      .switches_bwp = true};
  return prbs.length > 0 && CompileReaches(context, *route) ? route : nullptr;
}

int LookaheadOf(const Route& route) {
  int lookahead = 0;
  for (const Reach& reach : route.reaches) {
    for (const Timing& timing : reach.timings) {
      const int last_ack = timing.ack_count == 0 ? 0 : timing.acks[timing.ack_count - 1].k1;
      lookahead = std::max(lookahead, reach.lead + timing.repetitions - 1 + last_ack);
    }
  }
  return lookahead;
}

}  // namespace nrsched::mac
