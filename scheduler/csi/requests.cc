#include "scheduler/csi/requests.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"
#include "scheduler/csi/demand.h"
#include "scheduler/csi/recurring.h"
#include "scheduler/csi/report_pusch.h"
#include "scheduler/csi/units.h"
#include "scheduler/link_adaptation/trp_state.h"

namespace nrsched::mac {
namespace {

// Own choices: the UEs that are looked at in a slot, and the PUSCHs with reports in one.
constexpr int kCsiUesPerSlot = 16;
constexpr int kReportsPerSlot = 8;
// A UE that has been refused so often goes behind the others.
constexpr int kMostCsiRefusals = 8;
// While other UEs have uplink data, that which goes with a report has this part of the band.
constexpr int kDataPartsOfBand = 16;
// What a semi-persistent report leaves for a HARQ-ACK.
constexpr int kSpareAckBits = 6;

enum class CsiAttempt : uint8_t { kNotNow, kSlotFull, kRefused, kSent };

// With analogue beams, a PUSCH keeps the HARQ-ACKs of other beams out of its slot, so two periods
// in a row do not both get one.
bool HasPlaceForReport(Target target) {
  const CellTables& tables = target.cell.tables;
  const Time since_last = target.slot.time - target.cell.last_csi_pusch;
  return target.slot.grants.uplink <
             std::clamp(tables.options.uplink.max_grants / 2, 1, kReportsPerSlot) &&
         (!tables.analogue_beams || since_last == 0 || since_last > tables.period());
}

// Whether the reports leave the UE's other UCI as the PHY can tell it apart.
bool SuitsPlan(Target target, const Ue& ue, const PuschUci& uci) {
  const UplinkPlan* plan = target.slot.plans.Find(ue.index);
  if (plan == nullptr) return true;
  if (uci.high_priority || (plan->uci.sr && plan->uci.only_sps())) return false;
  if (plan->uci.csi == 0) return true;
  // The report on the PUCCH would be dropped. That is borne only where it has most of the slots.
  return uci.most.csi_part1 > 0 && ue.tables->csi.on_pucch[plan->uci.csi - 1].occasions.period <=
                                       2 * target.cell.tables.period();
}

// TS 38.214 6.1.2.1: both SRS resource sets carry the reports only where there is no other UCI.
bool SuitsTwoSets(Target target, const Ue& ue, const Timing& timing) {
  const TrpState& state = *ue.tables->trps;
  return state.tables.csi_on_both_sets &&
         state.links.uplink.choice.scheme == TrpScheme::kRepetition &&
         std::ranges::all_of(timing.occasions, [&](const Occasion& occasion) {
           const UplinkPlan* plan = target.SlotOf(occasion).plans.Find(ue.index);
           return plan == nullptr ||
                  (plan->uci.ack_bits == 0 && plan->uci.csi == 0 && !plan->uci.sr);
         });
}

bool Shape(Target target, TriggerKind kind, const CsiTrigger& trigger, Grant& grant) {
  const Ue& ue = *grant.ue;
  const Timing& timing = *grant.timing;
  const bool has_data = ue.candidate_place.uplink != Ue::kNoPlace;
  const bool others = target.link().candidates.size() > (has_data ? 1 : 0);
  const bool first = target.slot.grants.uplink == 0;
  const int band = timing.usable.size();
  ReportRoom room = {FreePrbs(target, ue, timing), band, first};
  if (others) room.limit = first ? (band + 1) / 2 : room.free.size() - band / 2;
  if (room.free.empty() || room.limit <= 0) return false;
  if (kind != TriggerKind::kSemiPersistent) {
    const int data_prbs = others ? band / kDataPartsOfBand : band;
    ReportRoom with_data = room;
    if (others) with_data.limit = std::min(room.limit, 2 * data_prbs);
    return (has_data && grant.route->scheme == TrpScheme::kOne &&
            ShapeReportsWithData(target, trigger, with_data, data_prbs, grant)) ||
           ShapeReports(trigger, room, grant);
  }
  room.free &= FreeToRecur(target, ue, timing);
  room.limit = std::min(room.limit, (band + 1) / 2);
  const int ack_bits = grant.uci.most.harq_ack;
  grant.uci.most.harq_ack = std::max(ack_bits, kSpareAckBits);
  const bool shaped = ShapeReports(trigger, room, grant);
  grant.uci.most.harq_ack = ack_bits;
  return shaped;
}

// The UE's other DCIs may get through in a common search space, which a request cannot use. So
// requests keep their own count of attempts, by which they try lower aggregation levels.
Refusal ReserveRequest(Target target, Grant& grant) {
  uint8_t& streak = grant.ue->links.uplink.blocked_streak;
  uint8_t& own = grant.ue->csi.blocked_streak;
  const uint8_t of_data = std::exchange(streak, own);
  const Refusal refusal =
      grant.tbs_bits != 0 ? Reserve(target, grant) : ReserveWithoutBlock(target, grant);
  own = std::exchange(streak, of_data);
  return refusal;
}

CsiAttempt RequestIn(Target target, Ue& ue, const Route& route, TriggerKind kind) {
  const std::optional<CsiTrigger>& trigger = ue.tables->csi[kind];
  if (!HasPlaceForReport(target)) return CsiAttempt::kSlotFull;
  if (!trigger || !MayGrant(target, ue) || !HasUnits(ue, kind, target.cell.now, target.slot.time)) {
    return CsiAttempt::kRefused;
  }
  for (const Timing& timing : target.ReachOf(route).timings) {
    const std::optional<PuschUci> uci = UciOf(target, ue, route, timing);
    if (!uci || !SuitsPlan(target, ue, *uci)) continue;
    if (route.scheme != TrpScheme::kOne && !SuitsTwoSets(target, ue, timing)) continue;
    Grant grant = {.ue = &ue, .route = &route, .timing = &timing, .uci = *uci};
    if (!Shape(target, kind, *trigger, grant)) continue;
    if (ReserveRequest(target, grant) != Refusal::kNone) break;
    const PuschPdu& pdu = IssueReports(target, kind, *trigger, grant);
    if (kind == TriggerKind::kSemiPersistent) StartRecurring(target, grant, pdu);
    NoteTriggered(target.cell, ue, target.slot.time + timing.span);
    target.cell.last_csi_pusch = target.slot.time;
    return CsiAttempt::kSent;
  }
  return CsiAttempt::kRefused;
}

CsiAttempt Request(CellState& cell, Ue& ue, CsiNeed need) {
  if (need.release) return SendCsiRelease(cell, ue) ? CsiAttempt::kSent : CsiAttempt::kNotNow;
  CsiAttempt best = CsiAttempt::kNotNow;
  for (const CsiRoute& csi : need.trigger == TriggerKind::kSemiPersistent
                                 ? ue.shared->recurring_csi_routes
                                 : ue.shared->aperiodic_csi_routes) {
    for (uint64_t leads = csi.leads[cell.now % csi.leads.size()];
         leads != 0 && best != CsiAttempt::kSent; leads &= leads - 1) {
      const int lead = std::countr_zero(leads);
      const Target target = {cell, Direction::kUplink, lead, cell.ring[cell.now + lead]};
      best = std::max(best, RequestIn(target, ue, csi.route, need.trigger));
    }
  }
  return best;
}

// A confirmed configuration does not hold a release back, as another UE's may be waiting for that.
bool TakesCsiDci(const CellState& cell, const Ue& ue, CsiNeed need) {
  return need.trigger != TriggerKind::kNone &&
         (ue.plain ||
          (NextMonitoredSlot(ue, cell.now) == cell.now && (need.release || !IsHeld(ue, cell.now))));
}

}  // namespace

void ServeCsiRequests(CellState& cell) {
  int left = kCsiUesPerSlot;
  cell.halves_kept = 1;
  cell.csi_requests.Walk([&](UeIndex index) {
    if (left-- == 0 || cell.links.uplink.pdcchs.size() == CellLink::kMaxDcis) {
      return UeQueue::Step::kStop;
    }
    Ue& ue = cell.ues[index];
    const CsiNeed need = NeedOf(cell, ue);
    if (TakesCsiDci(cell, ue, need)) {
      const CsiAttempt attempt = Request(cell, ue, need);
      if (attempt == CsiAttempt::kRefused) ++ue.csi.refusals;
      if (attempt != CsiAttempt::kSent && ue.csi.refusals < kMostCsiRefusals) {
        return UeQueue::Step::kKeep;
      }
    }
    ue.csi.refusals = 0;
    ue.csi.in_queue = false;
    cell.Wake(ue);
    return UeQueue::Step::kDrop;
  });
  cell.halves_kept = 0;
}

}  // namespace nrsched::mac
