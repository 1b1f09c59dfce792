#include "scheduler/allocation/power_saving.h"

#include <algorithm>

#include "scheduler/control/availability.h"

namespace nrsched::mac {
namespace {

// Own choices. A UE leaves its default BWP once what is left after a grant would fill so many slots
// of it, and its long offsets once so many grants in a row have left something.
constexpr float kSlotsWorthASwitch = 4;
constexpr int kGrantsWorthShortOffsets = 2;

void WeighBwp(Target target, const Grant& grant, uint64_t backlog_bytes) {
  Ue& ue = *grant.ue;
  BwpState& bwp = ue.connection.bwp;
  const bool movable = ue.connection.applied == ue.setup && ue.setup->bwps.size() > 1 &&
                       (target.downlink() || target.cell.tables.tdd);
  if (!movable || IsOnWideBwp(ue) || bwp.switch_wanted || target.cell.now < bwp.retry) return;
  const float slot_bits = BitsPerRe(grant.link) * static_cast<float>(grant.route->res_per_slot);
  if (8 * static_cast<float>(backlog_bytes) < kSlotsWorthASwitch * slot_bits) return;
  bwp.switch_wanted = true;
  bwp.give_up = kLongAgo;
  target.cell.Wake(ue);
}

void IndicateOffsets(Target target, const Grant& grant, bool loaded, DciFields& fields) {
  Ue& ue = *grant.ue;
  OffsetState& offsets = ue.connection.offsets;
  const Time now = target.cell.now;
  if (grant.new_data) {
    offsets.loaded_grants = loaded ? std::min(offsets.loaded_grants + 1, UINT8_MAX) : 0;
  }
  if (offsets.loaded_grants >= kGrantsWorthShortOffsets) {
    if (!std::exchange(offsets.wanted, true)) target.cell.Wake(ue);
    offsets.last_loaded = now;
  }
  if (grant.route->layout.bits(phy::DciField::kMinimumApplicableSchedulingOffsetIndicator) == 0) {
    return;
  }
  // One change has to apply before the next (TS 38.214 5.3.1).
  if (offsets.sent != offsets.wanted && offsets.last_sent != now &&
      now >= offsets.sent_since + ue.shared->offset_delay) {
    offsets.sent = offsets.wanted;
    offsets.sent_since = now;
    offsets.certain_from = kFarAhead;
  }
  offsets.last_sent = now;
  fields.minimum_applicable_scheduling_offset_indicator = offsets.sent ? 1 : 0;
}

}  // namespace

[[gnu::noinline]] void SavePower(Target target, const Grant& grant, DciFields& fields) {
  Ue& ue = *grant.ue;
  ue.connection.bwp.timer_start = target.cell.now;
  const uint64_t backlog_bytes = BacklogOf(ue.QueuesOf(target.direction)).bytes;
  if (grant.new_data) {
    ue.connection.inactivity.Restart(target.cell.now);
    if (!target.downlink()) ue.connection.awake_until = kLongAgo;
    if (!ue.ranked) target.cell.Wake(ue);
    WeighBwp(target, grant, backlog_bytes);
  }
  // The DCI that switches the BWP leaves the offsets at index 0.
  if (!ue.shared->hurried_links.downlink.routes.empty() &&
      ue.connection.bwp.changed <= target.cell.now) {
    IndicateOffsets(target, grant, backlog_bytes > 0, fields);
  }
}

void NoteAnswer(CellState& cell, Ue& ue, const HarqProcess& process, bool answered) {
  Connection& connection = ue.connection;
  if (process.dci < connection.tables_since) return;
  if (!answered) {
    if (process.new_data) connection.inactivity.Doubt(process.dci);
    return;
  }
  connection.answered_dci = std::max(connection.answered_dci, process.dci);
  if (process.new_data) connection.inactivity.Answered(process.dci);
  OffsetState& offsets = connection.offsets;
  const bool indicated =
      process.route->layout.bits(phy::DciField::kMinimumApplicableSchedulingOffsetIndicator) > 0;
  if (offsets.sent && indicated && process.dci >= offsets.sent_since &&
      offsets.certain_from == kFarAhead) {
    offsets.certain_from = process.dci + ue.shared->offset_delay;
    cell.Wake(ue);
  }
  if (!ue.ranked) cell.Wake(ue);
}

}  // namespace nrsched::mac
