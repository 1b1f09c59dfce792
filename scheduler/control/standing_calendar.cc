#include "scheduler/control/standing_calendar.h"

#include <algorithm>

#include "scheduler/control/harq_ack.h"

namespace nrsched::mac {
namespace {

// Two configurations with grants of Type 1, one of which also has SPS.
constexpr size_t kMaxEntriesPerUe = size_t{3} * kMaxStandingConfigs;

void PlanBundle(const Ue& ue, const StandingSlot& standing, SlotState& slot) {
  UplinkPlan& plan = slot.plans.FindOrAdd(ue.index);
  if (!IsInUse(ue, *standing.grant)) return;
  plan.starts_bundle = standing.slot_offset == 0;
  for (const Occasion& occasion :
       standing.grant->TimingOf(slot.time - standing.slot_offset).occasions) {
    if (occasion.slot_offset == standing.slot_offset) plan.configured_symbols |= occasion.mask;
  }
}

void TakeOccasion(const Ue& ue, const StandingGrant& grant, const Occasion& occasion,
                  SlotState& slot) {
  if (grant.direction == Direction::kDownlink) {
    slot.sps_prbs |= grant.prbs;
    return;
  }
  const SymbolMask first_hop = occasion.mask & ~occasion.hopped;
  if (first_hop != 0) slot.grid.uplink.Take(first_hop, grant.prbs);
  if (occasion.hopped != 0) slot.grid.uplink.Take(occasion.hopped, PrbSet(grant.second_hop));
  slot.beams.Take(occasion.mask, ue.beam);
}

}  // namespace

bool IsInUse(const Ue& ue, const StandingGrant& grant) {
  if (!grant.config->type1) return true;
  return !ue.connection.released &&
         std::ranges::any_of(ue.tables->type1_grants,
                             [&](const Type1Tables& own) { return &own.grant == &grant; });
}

StandingCalendar::StandingCalendar(std::span<const Ue> ues, SlotRing& ring)
    : ues_(ues),
      ring_(ring),
      entries_(WithCapacity<Entry>(ues.size() * kMaxEntriesPerUe)),
      due_(WithCapacity<Time>(entries_.capacity())) {}

Time StandingCalendar::Enter(const Entry& entry, SlotState& slot) {
  const Ue& ue = ues_[entry.ue];
  const StandingGrant& grant = *entry.grant;
  const Time bundle = grant.BundleAt(slot.time);
  const auto offset = static_cast<int>(slot.time - bundle);
  const bool downlink = grant.direction == Direction::kDownlink;
  const int ack_offset = grant.ack.slots % grant.period();
  int next = downlink && offset < ack_offset ? ack_offset : grant.period();
  bool occurs = false;
  for (const Occasion& occasion : grant.TimingOf(bundle).occasions) {
    if (occasion.slot_offset > offset) next = std::min<int>(next, occasion.slot_offset);
    if (occasion.slot_offset != offset) continue;
    TakeOccasion(ue, grant, occasion, slot);
    occurs = true;
  }
  // The PDSCHs of a bundle are all settled in its first slot.
  if (occurs && (!downlink || offset == 0)) {
    slot.standing.push_back({&grant, ue.index, static_cast<uint8_t>(offset)});
    if (!downlink) PlanBundle(ue, slot.standing.back(), slot);
  }
  if (downlink && offset == ack_offset && slot.time - grant.ack.slots >= grant.origin)
    TakeSpsAck(ue, grant, slot);
  return bundle + next;
}

void StandingCalendar::EnterDue(SlotState& slot) {
  for (size_t i = 0; i < due_.size(); ++i) {
    if (due_[i] == slot.time) due_[i] = Enter(entries_[i], slot);
  }
}

void StandingCalendar::Add(const Ue& ue, const StandingGrant& grant, Time from) {
  const Entry& entry = entries_.emplace_back(Entry{&grant, ue.index});
  Time due = grant.BundleAt(from - 1) + grant.period();
  while (due <= ring_.last()) due = Enter(entry, ring_[due]);
  due_.push_back(due);
}

void StandingCalendar::Remove(const Ue& ue, const StandingGrant& grant, Time from) {
  const size_t index = std::ranges::find(entries_, &grant, &Entry::grant) - entries_.begin();
  if (index == entries_.size()) return;
  entries_[index] = entries_.back();
  due_[index] = due_.back();
  entries_.pop_back();
  due_.pop_back();
  const bool downlink = grant.direction == Direction::kDownlink;
  for (Time time = from; time <= ring_.last(); ++time) {
    SlotState& slot = ring_[time];
    const Time answered = time - grant.ack.slots;
    if (downlink && answered >= from && answered == grant.BundleAt(answered)) DropSpsAck(ue, slot);
    const bool occurred = std::erase_if(slot.standing, [&](const StandingSlot& standing) {
                            return standing.grant == &grant;
                          }) > 0;
    UplinkPlan* plan = slot.plans.Find(ue.index);
    if (!occurred || downlink || plan == nullptr || !IsInUse(ue, grant)) continue;
    plan->configured_symbols = 0;
    plan->starts_bundle = false;
  }
}

void StandingCalendar::Replan(const Ue& ue, Time from) {
  for (Time time = from; time <= ring_.last() && !entries_.empty(); ++time) {
    for (const StandingSlot& standing : ring_[time].standing) {
      if (standing.ue == ue.index && standing.grant->direction == Direction::kUplink) {
        PlanBundle(ue, standing, ring_[time]);
      }
    }
  }
}

}  // namespace nrsched::mac
