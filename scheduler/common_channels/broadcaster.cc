#include "scheduler/common_channels/broadcaster.h"

#include <algorithm>

#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {
namespace {

// TS 38.214 5.1.3.2: the largest block with the SI-RNTI.
constexpr uint32_t kMaxSiBits = 2976;
constexpr int kMostTbScaling = 2;
constexpr float kTbScalingGainDb = 3;

// Steps below 0 stand for MCS 0 with TB scaling.
int FirstStep(const Route& route, float sinr_db) {
  int step = std::min(phy::SelectMcs(kBroadcastTable, sinr_db), kLastQpskMcs);
  if (step > 0 || route.layout.bits(phy::DciField::kTbScaling) == 0) return step;
  for (float short_db = phy::RequiredSinrDb(kBroadcastTable, 0) - sinr_db;
       short_db > 0 && step > -kMostTbScaling; short_db -= kTbScalingGainDb) {
    --step;
  }
  return step;
}

}  // namespace

Broadcaster::Broadcaster(CellState& cell)
    : cell_(cell), stand_in_{.tables = &cell.common.fallback, .stage = Stage::kBroadcast} {
  stand_in_.links.downlink.state =
      UnmeasuredDownlink(cell.tables.dl_ports, cell.tables.coverage_sinr_db);
}

bool Broadcaster::IsMonitored(const BroadcastRoute& route) const {
  const SearchSpaceTables& space = *route.route.space;
  return phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration,
                               cell_.slot.count()) &&
         cell_.tables.CanReceive(cell_.now, space.symbols);
}

bool Broadcaster::ShapePdsch(const Target& target, const Request& request, Grant& grant) {
  const Route& route = *grant.route;
  const std::vector<Timing>& timings = target.ReachOf(route).timings;
  const uint32_t most_bits = route.pdcch.rnti_type == RntiType::kSi ? kMaxSiBits : UINT32_MAX;
  for (int step = FirstStep(route, cell_.tables.coverage_sinr_db); step <= kLastQpskMcs; ++step) {
    grant.mcs = std::max(step, 0);
    tb_scaling_ = std::max(-step, 0);
    bool could_fit = false;
    for (size_t i = 0; i < timings.size(); ++i) {
      // The longest row takes the fewest resource blocks, and the shortest leaves symbols to other
      // analogue beams.
      const Timing& timing = timings[cell_.tables.analogue_beams ? timings.size() - 1 - i : i];
      const phy::TbsParams params = {phy::LookUpMcs(kBroadcastTable, grant.mcs), 1, timing.tbs_res,
                                     tb_scaling_};
      const int prbs = phy::PrbsForPayload(params, request.bytes, timing.usable.size());
      grant.tbs_bits = phy::TransportBlockSize(params, prbs);
      if (grant.tbs_bits < 8 * request.bytes || grant.tbs_bits > most_bits ||
          !phy::WithinCodeRateLimit(grant.tbs_bits, phy::BaseGraph::k2,
                                    2 * prbs * timing.data_res)) {
        continue;
      }
      could_fit = true;
      grant.timing = &timing;
      grant.placement = PlaceExactly(route.frequency, FreePrbs(target, stand_in_, timing), prbs);
      if (grant.placement.count > 0) return true;
    }
    if (could_fit && !request.last_chance) break;
  }
  return false;
}

bool Broadcaster::Shape(const BroadcastRoute& route, const Request& request, Grant& grant) {
  const Target target = TargetOf(route);
  if (target.link().pdcchs.size() == CellLink::kMaxDcis ||
      target.slot.broadcasts.size() == kMaxBroadcasts) {
    return false;
  }
  stand_in_.beam = request.beam;
  grant = {.ue = &stand_in_,
           .route = &route.route,
           .link = {.precoding = stand_in_.links.downlink.state.best, .table = kBroadcastTable}};
  return HasPdcch(target, grant) && (request.bytes == 0 || ShapePdsch(target, request, grant));
}

Broadcaster::Pdus Broadcaster::Send(const BroadcastRoute& route, Grant& grant, Rnti rnti) {
  const Target target = TargetOf(route);
  Reserve(target, grant);
  PdcchPdu& pdcch = AddPdcch(target, grant, rnti, rnti);
  if (grant.timing == nullptr) return {pdcch, nullptr};
  BroadcastPdu& pdsch = target.slot.broadcasts.emplace_back(BroadcastPdu{route.route.pdsch});
  FillSharedChannel(grant, grant.timing->first(), grant.tbs_bits, pdsch);
  FillPdsch(target, grant, grant.timing->first(), pdcch.fields, pdsch);
  pdsch.rnti = pdsch.scrambling_rnti = rnti;
  pdsch.rnti_type = pdcch.rnti_type;
  pdsch.tb_scaling = pdcch.fields.tb_scaling = tb_scaling_;
  return {pdcch, &pdsch};
}

}  // namespace nrsched::mac
