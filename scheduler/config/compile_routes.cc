#include "scheduler/config/compile_routes.h"

#include <algorithm>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

#include "absl/strings/str_format.h"
#include "phy_procs/dci/codewords.h"
#include "phy_procs/link/link_curve.h"
#include "phy_procs/tbs/tbs.h"
#include "phy_procs/timing/scheduling_offset.h"
#include "scheduler/config/compile_codebook.h"
#include "scheduler/config/compile_csi.h"
#include "scheduler/config/compile_formats.h"
#include "scheduler/config/compile_multicast.h"
#include "scheduler/config/compile_pdcch.h"
#include "scheduler/config/compile_rate_matching.h"
#include "scheduler/config/compile_reaches.h"
#include "scheduler/config/compile_schemes.h"
#include "scheduler/config/compile_srs.h"
#include "scheduler/config/compile_standing.h"
#include "scheduler/config/data_rate.h"
#include "scheduler/config/route_inputs.h"

namespace nrsched::mac {
namespace {

// betaOffsetACK-Index and betaOffsetCSI-Part1-Index, where absent (TS 38.331 BetaOffsets).
constexpr uint8_t kDefaultAckBetaIndex = 11;
constexpr uint8_t kDefaultCsiBetaIndex = 13;

// Own choice: index 1 is used only if it is shorter in one direction and longer in neither.
bool CanHurry(const config::UeView& view) {
  const auto gain = [&](Direction direction) {
    return MinimumOffset(view, direction, 0) - MinimumOffset(view, direction, 1);
  };
  const auto [least, most] = std::minmax({gain(Direction::kDownlink), gain(Direction::kUplink)});
  return least >= 0 && most > 0;
}

std::optional<Route> CompileRoute(const RouteInputs& inputs, size_t space, RouteKind kind,
                                  int indicator) {
  Route route;
  const std::optional<TimingContext> context = BeginRoute(inputs, space, kind, indicator, route);
  if (!context || !CompileReaches(*context, route)) return std::nullopt;
  if (HasStandingGrants(inputs.view, context->direction)) CompileReleases(*context, route);
  return route;
}

template <class Predicate>
bool HasTiming(const Route& route, Predicate predicate) {
  return std::ranges::any_of(route.reaches, [&](const Reach& reach) {
    return std::ranges::any_of(reach.timings, predicate);
  });
}

// Own choice: the DU takes this long to report feedback.
constexpr int kFeedbackSlots = 3;

int HarqRoundTrip(const CellTables& cell, const Route& route) {
  int slots = cell.max_lookahead();
  for (const Reach& reach : route.reaches) {
    for (const Timing& timing : reach.timings) {
      slots = std::min(slots, reach.lead + std::max<int>(timing.span, timing.acks[0].slots));
    }
  }
  return slots + kFeedbackSlots + cell.period() / 2;
}

void CompilePusch(const config::UeView& view, SharedTables& shared) {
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
  shared.csi_part2_beta_index = {
      csi(beta.has_beta_offset_csi_part2_index1(), beta.beta_offset_csi_part2_index1()),
      csi(beta.has_beta_offset_csi_part2_index2(), beta.beta_offset_csi_part2_index2())};
}

// TS 38.213 10.1: formats 2_3 and 4_1 cost nothing on the candidates of format 1_0.
bool HasCommonTwin(const config::SearchSpace& space, std::span<const config::SearchSpace> all) {
  const auto candidates = [](const config::SearchSpace& of) {
    return std::tie(of.coreset_id, of.symbols, of.period, of.offset, of.duration, of.candidates);
  };
  return space.type != v1::SEARCH_SPACE_TYPE_MULTICAST &&
         std::ranges::any_of(all, [&](const config::SearchSpace& other) {
           return other.type == v1::SEARCH_SPACE_TYPE_COMMON &&
                  candidates(other) == candidates(space);
         });
}

int DciSizesOf(const config::SearchSpace& space, const RouteInputs& inputs) {
  const phy::DciLayouts& layouts = inputs.layouts;
  if (space.of_group()) return HasCommonTwin(space, inputs.spaces) ? 0 : 1;
  if (space.fallback()) return 1;
  std::set<int> sizes;
  if (space.Has(DciFormat::kFormat1_1)) {
    sizes.insert({layouts.format_0_1.size(), layouts.format_1_1.size()});
  }
  if (space.Has(DciFormat::kFormat1_2)) {
    sizes.insert({layouts.format_0_2.size(), layouts.format_1_2.size()});
  }
  if (space.Has(DciFormat::kFormat1_3)) sizes.insert(layouts.format_1_3_size);
  if (space.Has(DciFormat::kFormat0_3)) sizes.insert(layouts.format_0_3_size);
  return static_cast<int>(sizes.size());
}

int SecondCodebookWidth(const config::UeView& view) {
  const phy::DciLinkConfig link = view.DciConfig().downlink.link;
  const int multicast = view.uplink().dedicated->has_pucch_config_multicast1() ? 1 : 0;
  return std::max({link.max_code_block_groups, link.max_scheduled_blocks,
                   view.set_of_cells().scheduled_cell_list_dci_1_3_size(), multicast});
}

// Those of groups come first: they carry no grant of the UE, but count against what it monitors.
std::vector<config::SearchSpace> MonitoredSpaces(const config::UeView& view) {
  std::vector<config::SearchSpace> spaces = view.GroupSearchSpaces();
  for (const config::SearchSpace& space : view.SearchSpaces()) spaces.push_back(space);
  return spaces;
}

// M_s,max of TS 38.213 10.1.
std::array<int, 5> MostCandidates(const config::UeView& view, const config::SearchSpace& own) {
  std::array<int, 5> most{};
  for (int place = 0;
       place < view.ue().serving_cells_size() && (!view.secondary() || own.cross_carrier);
       ++place) {
    for (const config::SearchSpace& space : view.Serving(place).SearchSpaces()) {
      if (space.id != own.id || (place > 0 && !space.cross_carrier)) continue;
      for (size_t i = 0; i < most.size(); ++i) most[i] = std::max(most[i], space.candidates[i]);
    }
  }
  return most;
}

// A block is sent again on its own.
absl::Status CheckSingleRows(const config::UeView& view, const LinkTables& link,
                             Direction direction) {
  const auto single = [](const Timing& timing) { return timing.allocations == 1; };
  if (HasTiming(link.routes.front(), single)) return absl::OkStatus();
  const char* channel = direction == Direction::kDownlink ? "pdsch" : "pusch";
  return absl::UnimplementedError(absl::StrFormat(
      "%s.%s_config.%s_time_domain_allocation_list_for_multi_%s has no usable row of one "
      "allocation; allowed: a list with one, as a retransmission among other blocks is not "
      "implemented",
      DedicatedPath(view, direction), channel, channel, channel));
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

LinkTables CompileLink(const RouteInputs& inputs, Direction direction, int indicator) {
  const config::UeView& view = inputs.view;
  const SharedTables& shared = inputs.shared;
  const bool downlink = direction == Direction::kDownlink;
  LinkTables link = {
      .harq_processes = downlink ? view.DownlinkHarqProcesses() : view.UplinkHarqProcesses(),
      .blind_processes = downlink ? view.DisabledFeedback() : 0};
  for (size_t space = 0; space < inputs.spaces.size(); ++space) {
    for (const RouteKind kind : KindsOf(view, inputs.spaces[space], direction)) {
      std::optional<Route> route = CompileRoute(inputs, space, kind, indicator);
      if (route) link.routes.push_back(*std::move(route));
    }
  }
  std::ranges::stable_sort(link.routes, {}, [](const Route& route) {
    return std::pair(route.fallback ? UINT8_MAX : route.kind, route.space->common);
  });
  if (link.routes.empty()) return link;
  if (downlink) KeepProcessesForGroups(view, link);
  if (inputs.leg.pool && (downlink || inputs.leg.both_pools_have_uplink)) {
    const uint32_t lower = (1U << link.harq_processes / 2) - 1;
    link.standing_processes |= inputs.leg.pool == 0 ? ~lower : lower;
  }
  SumUpLink(inputs.cell, view, direction, shared.has_mcs_c_rnti, link);
  return link;
}

void SumUpLink(const CellTables& cell, const config::UeView& view, Direction direction,
               bool has_mcs_c_rnti, LinkTables& link) {
  const Route& first = link.routes.front();
  link.peak_bits_per_symbol = PeakBitsPerSymbol(cell, view.ue(), direction, first);
  const phy::Mcs top = {phy::LookUpMcs(first.table, phy::MaxMcs(first.table)).qm, 2 * 948};
  link.soft_bits =
      phy::TransportBlockSize(
          {top, std::min<int>(first.max_layers, phy::kMaxCodewordLayers), phy::kMaxTbsRePerPrb},
          view.downlink().prbs.length) /
      2 * 3;
  link.highest_sinr_db = phy::RequiredSinrDb(first.table, phy::MaxMcs(first.table));
  link.lowest_sinr_db =
      phy::RequiredSinrDb(has_mcs_c_rnti ? first.mcs_c_rnti_table : first.table, 0) -
      first.best_gain_db;
  link.harq_round_trip = HarqRoundTrip(cell, first);
  link.has_schemes = std::ranges::any_of(link.routes, [&](const Route& route) {
    return !route.fallback &&
           (route.kind != first.kind || HasTiming(route, [](const Timing& timing) {
              return timing.single_layer || timing.type_b || timing.blocks > 1;
            }));
  });
}

std::string DedicatedPath(const config::UeView& view, Direction direction) {
  const auto path = [&](const auto& list, int id, const char* initial, const char* name) {
    for (int i = 0; i < list.size(); ++i) {
      if (static_cast<int>(list[i].bwp_id()) != id) continue;
      return absl::StrFormat("serving_cells[%d].%s[%d].bwp_dedicated", view.place(), name, i);
    }
    return absl::StrFormat("serving_cells[%d].%s", view.place(), initial);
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
                                                                  bool before_configuration,
                                                                  const LegRole& leg) {
  auto shared = std::make_shared<SharedTables>();
  const RouteInputs inputs = {cell,
                              view,
                              acks,
                              *shared,
                              phy::AlignDciSizes(view.DciConfig()),
                              MonitoredSpaces(view),
                              before_configuration,
                              leg};
  // The blocks of a DCI for several cells would all have to take it.
  shared->has_mcs_c_rnti = view.ue().physical_cell_group_config().mcs_c_rnti() != 0 &&
                           !view.ue().serving_cells(0).has_mc_dci_set_of_cells();
  shared->first_codebook_width = view.DownlinkCodewords();
  shared->second_codebook_width = SecondCodebookWidth(view);
  for (const config::SearchSpace& space : inputs.spaces) {
    shared->spaces.push_back(
        CompileSearchSpace(space, DciSizesOf(space, inputs), MostCandidates(view, space)));
    shared->pdcch_end = std::max(shared->pdcch_end, space.symbols.end());
  }
  // TS 38.213 10.1 lets only the SpCell be overbooked.
  if (!view.secondary()) MarkOverbooked(shared->spaces, cell.numerology);
  LinkSearchSpaces(inputs, *shared);
  CompilePusch(view, *shared);
  shared->downlink_bwp_prbs = view.downlink().prbs.length;
  shared->hole = CompileHole(view, shared->spaces);
  shared->type1_occasions = CompileType1Occasions(cell, view);
  shared->offset_delay =
      phy::MinimumOffsetDelaySlots(cell.numerology, MinimumOffset(view, Direction::kDownlink, 0));
  for (const Direction direction : kDirections) {
    if (direction == Direction::kUplink && !leg.has_uplink) continue;
    shared->links[direction] = CompileLink(inputs, direction, 0);
    if (shared->links[direction].routes.empty()) return NoRoute(view, direction);
    if (CanHurry(view)) shared->hurried_links[direction] = CompileLink(inputs, direction, 1);
    absl::Status status = CheckSingleRows(view, shared->links[direction], direction);
    if (status.ok()) status = CompileStanding(inputs, direction, *shared);
    if (!status.ok()) return status;
    for (const LinkTables* link : {&shared->links[direction], &shared->hurried_links[direction]}) {
      for (const Route& route : link->routes) {
        shared->lookahead = std::max(shared->lookahead, LookaheadOf(route));
      }
    }
  }
  CompileSchemes(inputs, *shared);
  if (absl::Status status = CompileCsiRoutes(inputs, *shared); !status.ok()) return status;
  if (const int srs = SrsLookahead(cell, view); srs > 0) {
    // A period more leaves room that no grant has reached yet.
    shared->lookahead =
        std::min(std::max(shared->lookahead, srs) + cell.period(), cell.max_lookahead());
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
  std::vector<config::SearchSpace> spaces = to.SearchSpaces();
  const auto space = std::ranges::find(spaces, false, &config::SearchSpace::fallback);
  if (carrier.fallback || space == spaces.end()) return nullptr;
  // TS 38.212 7.3.1.2.2.
  space->tci_present = carrier.layout.bits(phy::DciField::kTransmissionConfigurationIndication) > 0;

  auto route =
      std::make_shared<Route>(Route{.space = carrier.space, .monitored = carrier.monitored});
  const PrbInterval bwp = CompileFormat(to, phy::AlignDciSizes(to.DciConfig()), *space,
                                        {DciFormat::kFormat1_1}, *route);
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
  const auto reach_of = [](const Timing& timing) -> int {
    return timing.ack_count == 0 ? timing.span : timing.acks[timing.ack_count - 1].slots;
  };
  int lookahead = 0;
  for (const Reach& reach : route.reaches) {
    for (const Timing& timing : reach.timings) {
      lookahead = std::max(lookahead, reach.lead + reach_of(timing));
    }
  }
  for (const std::optional<Timing>& release : route.releases) {
    if (release) lookahead = std::max(lookahead, reach_of(*release));
  }
  return lookahead;
}

}  // namespace nrsched::mac
