#include "scheduler/connection/bwp_switch.h"

#include <algorithm>

#include "scheduler/allocation/issue.h"
#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/allocation/room.h"
#include "scheduler/connection/tables_in_use.h"

namespace nrsched::mac {
namespace {

// Own choices. A switch that finds no place within two TDD periods and this long is put off.
constexpr int kSwitchPatienceMs = 10;
constexpr int kSwitchRetryMs = 40;
// A UE that misses the DCI is out of reach until its timer would have expired, so the DCI has this
// much more margin, and its PDSCH is small.
constexpr float kSwitchMarginDb = 3;
constexpr uint32_t kSwitchPayloadBytes = 256;

// On the tables of the wide BWP, which its PDSCH and HARQ-ACK go by.
bool ReserveSwitch(Target target, Ue& ue, Grant& grant) {
  const uint64_t bytes = BacklogOf(ue.dl_buffers.queues()).payload_bytes + ue.signalling.Bytes();
  Offer offer = {
      .ue = &ue,
      .payload_bytes = static_cast<uint32_t>(std::clamp<uint64_t>(bytes, 1, kSwitchPayloadBytes))};
  if (ue.links.downlink.harq.exhausted() ||
      !OfferOnRoute(target, *ue.setup->bwp_switch.route, offer)) {
    return false;
  }
  SizeOffer(offer);
  const PrbSet free = FreePrbs(target, ue, offer.timings.front());
  if (ShapeNewData(target, offer, free, {offer.needed_prbs}, grant) != Refusal::kNone) return false;
  const float offset_db = std::exchange(ue.pdcch_offset_db, ue.pdcch_offset_db - kSwitchMarginDb);
  const bool reserved = Reserve(target, grant) == Refusal::kNone;
  ue.pdcch_offset_db = offset_db;
  return reserved;
}

bool Switch(Target target, Ue& ue) {
  CellState& cell = target.cell;
  if (target.slot.grants.downlink == cell.tables.options.downlink.max_grants ||
      !MayGrant(target, ue)) {
    return false;
  }
  const UeTables& narrow = *ue.tables;
  const UeTables& wide = ue.setup->bwps.back();
  Connection& connection = ue.connection;
  const Time changed = std::exchange(connection.bwp.changed, target.slot.time);
  const Time activated = std::exchange(connection.semi_persistent_from, kFarAhead);
  PointAt(ue, wide);
  cell.calendar.Replan(ue, cell.now);
  Grant grant;
  const bool reserved = ReserveSwitch(target, ue, grant);
  if (!reserved) {
    connection.bwp.changed = changed;
    connection.semi_persistent_from = activated;
    PointAt(ue, narrow, connection.offsets.applied);
    cell.calendar.Replan(ue, cell.now);
    return false;
  }
  // A MAC CE that is meant for the old BWP must not go along.
  ue.signalling.Drop(Ce::kSpZpCsiRs);
  SettleMcs(target, {&grant, 1});
  Issue(target, grant);
  target.link().slices.Spend(ue.slice, grant.placement.count);
  StartOnTables(cell, ue, narrow);
  connection.answered_dci = kLongAgo;
  return true;
}

Time ReviewSwitch(CellState& cell, Ue& ue) {
  BwpState& bwp = ue.connection.bwp;
  if (LastGrantedSlot(ue) >= cell.now) return LastGrantedSlot(ue) + 1;
  if (bwp.give_up == kLongAgo) {
    bwp.give_up = cell.now + 2 * cell.tables.period() + cell.tables.SlotsIn(kSwitchPatienceMs);
  }
  bwp.switch_wanted = false;
  if (cell.now >= bwp.give_up || ue.connection.applied != ue.setup ||
      cell.now + cell.summary.lookahead >= ue.connection.alignment.expiry) {
    bwp.retry = cell.now + cell.tables.SlotsIn(kSwitchRetryMs);
    return kFarAhead;
  }
  const BwpSwitchTables& tables = ue.setup->bwp_switch;
  for (int lead = tables.delay; lead <= cell.summary.lookahead; ++lead) {
    const Target target = {cell, Direction::kDownlink, lead, cell.ring[cell.now + lead]};
    if (target.ReachOf(*tables.route).lead == lead &&
        target.link().pdcchs.size() < CellLink::kMaxDcis && Switch(target, ue)) {
      return BwpTimerExpiry(tables, cell.now);
    }
  }
  bwp.switch_wanted = true;
  return cell.now + 1;
}

}  // namespace

Time ReviewBwp(CellState& cell, Ue& ue) {
  BwpState& bwp = ue.connection.bwp;
  if (bwp.switch_wanted) return ReviewSwitch(cell, ue);
  if (!IsOnWideBwp(ue)) return kFarAhead;
  const UeSetup& setup = *ue.connection.applied;
  const Time expiry = BwpTimerExpiry(setup.bwp_switch, bwp.timer_start);
  if (cell.now < expiry) return expiry;
  bwp.changed = expiry + setup.bwp_switch.delay;
  ChangeTables(cell, ue, setup.bwps.front());
  return kFarAhead;
}

}  // namespace nrsched::mac
