#include "scheduler/common_channels/broadcaster.h"

#include <algorithm>

#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/multicast.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {
namespace {

// TS 38.214 5.1.3.2: the largest block with the SI-RNTI.
constexpr uint32_t kMaxSiBits = 2976;
constexpr int kMostTbScaling = 2;
constexpr float kTbScalingGainDb = 3;
constexpr float kRoundingDb = 0.01F;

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

// How many more PDCCHs of a level of a common search space fit beside `taken`.
int RoomAt(const SearchSpaceTables::Level& level, PrbSet taken, PrbSet* first = nullptr) {
  int room = 0;
  for (int m = 0; m < level.candidates.count(); ++m) {
    const PrbSet& prbs = level.prbs[level.candidates.FirstCce(0, m) / level.candidates.level()];
    if (prbs.Intersects(taken)) continue;
    if (room++ == 0 && first != nullptr) *first = prbs;
    taken |= prbs;
  }
  return room;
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

float Broadcaster::PdcchOffsetDb(const Route& route, int dcis) const {
  const SearchSpaceTables& space = *route.space;
  if (dcis == 0 || space.levels.empty()) return 0;
  const PrbSet taken = cell_.ring[cell_.now].grid.downlink.Taken(space.symbols.mask());
  const auto leaves_room = [&](const SearchSpaceTables::Level& own) {
    PrbSet prbs;
    return RoomAt(own, taken, &prbs) > 0 &&
           std::ranges::any_of(space.levels, [&](const SearchSpaceTables::Level& level) {
             return RoomAt(level, taken | prbs) >= dcis - 1;
           });
  };
  size_t index = space.levels.size() - 1;
  while (index > 0 && !leaves_room(space.levels[index])) --index;
  const float short_db = route.pdcch_sinr_db[index] - PdcchSinrDb(stand_in_.links.downlink.state);
  return std::max(short_db + kRoundingDb, 0.0F);
}

Broadcaster::Fit Broadcaster::FitPdsch(Target target, uint32_t bytes, int step, Grant& grant) {
  const Route& route = *grant.route;
  const std::vector<Timing>& timings = target.ReachOf(route).timings;
  const uint32_t most_bits = route.pdcch.rnti_type == RntiType::kSi ? kMaxSiBits : UINT32_MAX;
  grant.mcs = std::max(step, 0);
  tb_scaling_ = std::max(-step, 0);
  Fit fit = Fit::kNoSize;
  for (size_t i = 0; i < timings.size(); ++i) {
    // The longest row takes the fewest resource blocks, and the shortest leaves symbols to other
    // analogue beams.
    const Timing& timing = timings[cell_.tables.analogue_beams ? timings.size() - 1 - i : i];
    const phy::TbsParams params = {phy::LookUpMcs(kBroadcastTable, grant.mcs), 1, timing.tbs_res,
                                   tb_scaling_};
    const int prbs = phy::PrbsForPayload(params, bytes, timing.usable.size());
    grant.tbs_bits = phy::TransportBlockSize(params, prbs);
    if (grant.tbs_bits < 8 * bytes || grant.tbs_bits > most_bits ||
        !phy::WithinCodeRateLimit(grant.tbs_bits, phy::BaseGraph::k2, 2 * prbs * timing.data_res)) {
      continue;
    }
    fit = Fit::kNoRoom;
    // TS 38.214 5.1.
    if (IsForAll(route.pdcch.rnti_type) &&
        ((target.slot.broadcast_symbols | target.slot.multicast_symbols) & timing.first().mask) !=
            0)
      continue;
    grant.timing = &timing;
    grant.placement = PlaceExactly(route.frequency, FreePrbs(target, stand_in_, timing), prbs);
    if (grant.placement.count > 0) return Fit::kPlaced;
  }
  return fit;
}

bool Broadcaster::ShapePdsch(Target target, const Request& request, Grant& grant) {
  const int first = FirstStep(*grant.route, cell_.tables.coverage_sinr_db);
  for (int step = first; step <= kLastQpskMcs; ++step) {
    const Fit fit = FitPdsch(target, request.bytes, step, grant);
    if (fit == Fit::kPlaced) return true;
    if (fit == Fit::kNoRoom && !request.last_chance) return false;
  }
  // The sizes of those steps may all jump from below the message to above the limit of the SI-RNTI.
  for (int step = first - 1; step >= 0; --step) {
    const Fit fit = FitPdsch(target, request.bytes, step, grant);
    if (fit != Fit::kNoSize) return fit == Fit::kPlaced;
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
  stand_in_.pdcch_offset_db = PdcchOffsetDb(route.route, request.pressing_dcis);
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
