#include "scheduler/config/route_inputs.h"

#include <cmath>

#include "scheduler/config/compile_multi_cell.h"
#include "scheduler/config/compile_pdcch.h"
#include "scheduler/config/compile_schemes.h"

namespace nrsched::mac {
namespace {

// TS 38.214 5.1.2.1.
bool IsExemptFromOffset(const config::UeView& view, const config::SearchSpace& space) {
  return space.common() && space.coreset_id == 0 &&
         view.downlink().common->pdsch_config_common().pdsch_time_domain_allocation_list().empty();
}

// K0 and K2 count from the slot that TS 38.214 5.1.2.1 and 6.1.2.1 round to, and a lead from the
// one that starts with the DCI's. With an offset of half a slot, the first is one before the
// second.
int LeadShift(const TimingContext& context) {
  if (!context.cross_carrier) return 0;
  const CellTables& sp_cell = context.dci_cell();
  const int ticks = TicksPerSlot(context.cell.numerology);
  return sp_cell.frame_offset * TicksPerSlot(sp_cell.numerology) % ticks != 0 ? -1 : 0;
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
  if (!search_space.c_rnti || search_space.coreset_pool != inputs.leg.pool.value_or(0))
    return std::nullopt;
  if (kind.format == DciFormat::kFormat1_1 && inputs.view.Monitors(DciFormat::kFormat1_3))
    return std::nullopt;
  const DciFormat sent = kind.format;
  const bool multi_cell = sent == DciFormat::kFormat1_3 || sent == DciFormat::kFormat0_3;
  if (multi_cell)
    kind.format = config::IsUplinkFormat(sent) ? DciFormat::kFormat0_1 : DciFormat::kFormat1_1;
  route = {.space = &shared.spaces[space], .monitored = shared.spaces};
  const PrbInterval prbs = CompileFormat(
      inputs.view, multi_cell ? WithOwnBlock(inputs.view, sent, inputs.layouts) : inputs.layouts,
      search_space, kind, route);
  route.multi_cell = multi_cell;
  if (!multi_cell) route.pdcch.fields.carrier_indicator = search_space.n_ci;
  route.joint = multi_cell || search_space.cross_carrier;
  route.pairable &= !route.joint && !inputs.leg.pool;
  route.pusch.srs_resource_set = search_space.coreset_pool;
  route.pdsch.coreset_pool_index = route.pusch.coreset_pool_index = search_space.coreset_pool;
  if (prbs.length == 0 || route.space->levels.empty() || route.space->always_dropped) {
    return std::nullopt;
  }
  if (route.space->repeats || (inputs.scheme && !AdaptToScheme(inputs, route))) return std::nullopt;
  CompileRoutePdcch(shared.spaces, inputs.layouts.common_1_0.layout.size(), route);
  if (std::isinf(route.pdcch_reach_db())) return std::nullopt;

  const bool downlink = !config::IsUplinkFormat(kind.format);
  const Direction direction = downlink ? Direction::kDownlink : Direction::kUplink;
  const bool exempt = downlink && IsExemptFromOffset(inputs.view, search_space);
  TimingContext context = {
      .cell = inputs.cell,
      .view = inputs.view,
      .direction = direction,
      .spaces =
          std::span(shared.spaces).first(search_space.cross_carrier ? 0 : shared.spaces.size()),
      .acks = &inputs.acks,
      .route = route,
      .addressable = prbs,
      .rows = inputs.view.Rows(search_space, kind.format),
      .least_lead = exempt ? 0 : MinimumOffset(inputs.view, direction, indicator),
      .least_gap = LeastQclGap(inputs, route),
      .hole = &shared.hole,
      .before_configuration = inputs.before_configuration,
      .hopping =
          kind.hops ? ToHopping(inputs.view.Parameters(kind.format).hopping) : phy::Hopping::kNone,
      .leg = inputs.leg,
      .cross_carrier = search_space.cross_carrier};
  const int shift = LeadShift(context);
  for (size_t row = 0; row < context.rows.size(); ++row) {
    uint8_t& lead = context.rows[row].allocation.slot_offset;
    const bool unusable = lead + shift < 0 || (multi_cell && !IsJointRow(inputs.view, sent, row));
    lead = unusable ? kMaxLead + 1 : lead + shift;
  }
  return context;
}

}  // namespace nrsched::mac
