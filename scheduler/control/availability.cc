#include "scheduler/control/availability.h"

#include <algorithm>
#include <bit>

#include "phy_procs/timing/symbol_time.h"

namespace nrsched::mac {
namespace {

// TS 38.321 5.7: only DCIs this long before a slot decide whether CSI and SRS are sent in it.
constexpr int kActiveTimeNoticeMs = 4;
// N_Rx-Tx of TS 38.211 Table 4.3.2-3, in FR1.
constexpr int64_t kSwitchingTc = 25600;

// The symbols that a half-duplex UE needs between reception and transmission.
int GuardSymbols(const CellTables& cell) {
  return static_cast<int>(
      (cell.timing_advance_tc + kSwitchingTc - 1) / phy::SymbolDurationTc(cell.numerology) + 1);
}

// The HARQ-ACK's resource can still change, so it counts as the whole slot.
SymbolMask UplinkSymbolsOf(const Ue& ue, const SlotState& slot) {
  const UplinkPlan* plan = slot.plans.Find(ue.index);
  if (plan == nullptr) return 0;
  if (plan->uci.ack_bits > 0) return kAllSymbols;
  return plan->pusch_symbols | plan->srs_symbols |
         (plan->uci.sr ? ue.tables->sr_resource.mask : 0) |
         (plan->uci.csi != 0 ? ue.tables->csi.on_pucch[plan->uci.csi - 1].resource.mask : 0);
}

bool IsInGap(const Ue& ue, Time slot) {
  return ue.connection.applied != nullptr && ue.connection.applied->gaps.Contain(slot);
}

// Whether the UE might or might not merge a CSI report with what it is granted in the slot.
bool IsCsiInDoubt(const CellTables& cell, const Ue& ue, const SlotState& slot) {
  if (ue.connection.applied == nullptr) {
    // A phone applies its configuration some time before that is confirmed. Where reports are so
    // frequent that avoiding them would leave few slots, the risk is taken.
    return std::ranges::any_of(
        ue.setup->bwps[ue.setup->first_bwp].csi.on_pucch, [&](const PucchReport& report) {
          return !report.semi_persistent && report.occasions.period > 2 * cell.period() &&
                 report.occasions.OccursIn(slot.time);
        });
  }
  if (ue.csi_on_demand && slot.time >= ue.csi.on_pucch.doubt_from &&
      std::ranges::any_of(ue.tables->csi.on_pucch, [&](const PucchReport& report) {
        return report.semi_persistent && report.occasions.OccursIn(slot.time);
      })) {
    return true;
  }
  const UplinkPlan* plan = slot.plans.Find(ue.index);
  if (plan == nullptr) return false;
  const bool on_pusch = plan->configured_symbols != 0 && !ue.has_standing.uplink;
  return (plan->uci.csi != 0 || on_pusch) && !IsSurelyActive(cell, ue, slot.time);
}

}  // namespace

bool IsHeld(const Ue& ue, Time now) {
  const Connection& connection = ue.connection;
  if (ue.stand_in()) return false;
  const bool expiring = now + ue.shared->lookahead >= connection.alignment.expiry;
  if (ue.stage == Stage::kContention) return expiring;
  if (ue.stage != Stage::kFallback && ue.stage != Stage::kConnected) return true;
  if (connection.confirmation != 0 && now >= connection.kept_from) return true;
  if (connection.bwp.switch_wanted || expiring) return true;
  // If DCIs have gone unanswered, the UE's timer may have taken it to its default BWP.
  return IsOnWideBwp(ue) &&
         now >= BwpTimerExpiry(connection.applied->bwp_switch, connection.answered_dci);
}

Time NextMonitoredSlot(const Ue& ue, Time now) {
  const Connection& connection = ue.connection;
  if (connection.applied == nullptr) return now;
  const UeSetup& setup = *connection.applied;
  Time slot = std::max(now, connection.bwp.changed);
  if (setup.gaps.Contain(slot)) slot += setup.gaps.length - setup.gaps.SlotsInto(slot);
  const DrxTables& drx = setup.drx;
  const bool awake = !drx.on_durations.configured() || drx.on_durations.Contain(slot) ||
                     ue.scheduling_request || slot < connection.awake_until ||
                     slot < connection.inactivity.last_restart() + drx.inactivity;
  return awake ? slot : drx.on_durations.starts.FirstFrom(slot);
}

bool AwaitsRetransmission(const Ue& ue, Direction direction, const HarqProcess& process, Time now) {
  const Connection& connection = ue.connection;
  if (!process.keeps_awake || connection.applied == nullptr || now < connection.bwp.changed) {
    return false;
  }
  const DrxTables::Retransmission& timer = connection.applied->drx.retransmission[direction];
  const Time since = now - process.dci - process.feedback_lead;
  return since >= timer.first && since < timer.end;
}

bool IsSurelyActive(const CellTables& cell, const Ue& ue, Time slot) {
  const DrxTables& drx = ue.connection.applied->drx;
  if (!drx.on_durations.configured() || drx.on_durations.Contain(slot)) return true;
  const Time notice = slot - cell.SlotsIn(kActiveTimeNoticeMs) - 1;
  return slot < ue.connection.inactivity.LastRestartBy(notice) + drx.inactivity;
}

bool HasPeriodicUplink(const Ue& ue, Time slot) {
  const Connection& connection = ue.connection;
  return !connection.released && slot >= connection.bwp.changed && !IsInGap(ue, slot);
}

bool MayReceive(const CellTables& cell, const SlotRing& ring, const Ue& ue, Time slot, int end) {
  if (IsInGap(ue, slot)) return false;
  if (ue.setup == nullptr || !ue.setup->half_duplex) return true;
  const int last = SymbolsPerSlot(cell.cyclic_prefix) - 1;
  const uint32_t ahead =
      UplinkSymbolsOf(ue, ring[slot]) | uint32_t{UplinkSymbolsOf(ue, ring[slot + 1])} << (last + 1);
  return (UplinkSymbolsOf(ue, ring[slot - 1]) >> last & 1) == 0 &&
         (ahead == 0 || std::countr_zero(ahead) >= end + GuardSymbols(cell));
}

bool MayTransmit(const CellTables& cell, const SlotRing& ring, const Ue& ue, Time slot,
                 Time last_pdsch) {
  if (ue.stand_in()) return true;
  // The timing advance reaches back into the slot before.
  if (IsInGap(ue, slot) || IsInGap(ue, slot - 1) || IsCsiInDoubt(cell, ue, ring[slot]))
    return false;
  if (!ue.setup->half_duplex) return true;
  const std::vector<SsbPdu>& before = ring[slot - 1].ssbs;
  return slot > last_pdsch + 1 && ring[slot].ssbs.empty() &&
         (before.empty() || before.back().symbols.end() + GuardSymbols(cell) <= kSymbolsPerSlot);
}

std::optional<AckWindow> AckWindowBesideSps(const Ue& ue, Time first, Time last) {
  AckWindow window;
  for (const StandingState& state : ue.standing.downlink.states) {
    if (!state.recurs) continue;
    const StandingGrant& grant = state.grant;
    const Time before = grant.BundleAt(first);
    if (first <= before + grant.span() || last >= before + grant.period()) return std::nullopt;
    window.earliest = std::max(window.earliest, before + grant.ack.slots);
    window.latest = std::min(window.latest, before + grant.period() + grant.ack.slots);
  }
  return window;
}

UciDue UciSent(const CellTables& cell, const Ue& ue, const UplinkPlan& plan, Time slot) {
  UciDue due = plan.uci;
  // A slot gets a grant only while its report is certain.
  if (due.csi != 0 && !ue.plain && due.ack_bits == 0 && plan.pusch_symbols == 0) {
    if (!IsSurelyActive(cell, ue, slot)) due.csi = 0;
  }
  return due;
}

}  // namespace nrsched::mac
