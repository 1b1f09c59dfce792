#include "scheduler/config/route_inputs.h"

#include <cmath>

#include "scheduler/config/compile_pdcch.h"
#include "scheduler/config/compile_schemes.h"

namespace nrsched::mac {
namespace {

// TS 38.214 5.1.2.1.
bool IsExemptFromOffset(const config::UeView& view, const config::SearchSpace& space) {
  return space.common() && space.coreset_id == 0 &&
         view.downlink().common->pdsch_config_common().pdsch_time_domain_allocation_list().empty();
}

}  // namespace

int MinimumOffset(const config::UeView& view, Direction direction, int indicator) {
  const auto& values = direction == Direction::kDownlink
                           ? view.pdsch().minimum_scheduling_offset_k0()
                           : view.pusch().minimum_scheduling_offset_k2();
  return indicator < values.size() ? static_cast<int>(values[indicator]) : 0;
}

std::optional<TimingContext> BeginRoute(const RouteInputs& inputs, size_t space, RouteKind kind,
                                        int indicator, Route& route) {
  const config::SearchSpace& search_space = inputs.spaces[space];
  const SharedTables& shared = inputs.shared;
  if (!search_space.c_rnti) return std::nullopt;
  route = {.space = &shared.spaces[space], .monitored = shared.spaces};
  const PrbInterval prbs = CompileFormat(inputs.view, inputs.layouts, search_space, kind, route);
  if (prbs.length == 0 || route.space->levels.empty() || route.space->always_dropped) {
    return std::nullopt;
  }
  if (route.space->repeats || (inputs.scheme && !AdaptToScheme(inputs, route))) return std::nullopt;
  CompileRoutePdcch(shared.spaces, inputs.layouts.common_1_0.layout.size(), route);
  if (std::isinf(route.pdcch_reach_db())) return std::nullopt;

  const bool downlink = !config::IsUplinkFormat(kind.format);
  const Direction direction = downlink ? Direction::kDownlink : Direction::kUplink;
  const bool exempt = downlink && IsExemptFromOffset(inputs.view, search_space);
  return TimingContext{.cell = inputs.cell,
                       .view = inputs.view,
                       .direction = direction,
                       .spaces = shared.spaces,
                       .acks = &inputs.acks,
                       .route = route,
                       .addressable = prbs,
                       .rows = inputs.view.Rows(search_space, kind.format),
                       .least_lead = exempt ? 0 : MinimumOffset(inputs.view, direction, indicator),
                       .least_gap = LeastQclGap(inputs, route),
                       .hole = &shared.hole,
                       .before_configuration = inputs.before_configuration,
                       .hopping = kind.hops ? ToHopping(inputs.view.Parameters(kind.format).hopping)
                                            : phy::Hopping::kNone};
}

}  // namespace nrsched::mac
