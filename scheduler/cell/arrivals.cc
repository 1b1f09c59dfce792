#include "scheduler/cell/arrivals.h"

#include <algorithm>
#include <utility>

#include "scheduler/cell/feedback.h"
#include "scheduler/ue/prefetch.h"

namespace nrsched::mac {
namespace {

uint32_t NextUs(const Cell& cell) {
  return static_cast<uint32_t>(cell.state().links.downlink.candidates.next_us());
}

}  // namespace

Addition Addition::Of(const Change& change) {
  const UeSetup& setup = *change.setup;
  // Random access has a deadline, and a group must not end while a member waits.
  return {change.cell.get(), &setup, setup.rnti, change.index,
          !setup.starts_in_fallback && setup.ties.groups.empty()};
}

Arrivals::Arrivals(std::span<Ue> ues, std::span<UeIndex> ue_by_rnti,
                   std::span<const CarrierGroup> groups, Inbox& inbox)
    : ues_(ues),
      ue_by_rnti_(ue_by_rnti),
      groups_(groups),
      inbox_(inbox),
      arrivals_(ues.size()),
      serials_(ues.size()),
      waiting_(static_cast<int>(ues.size())) {}

void Arrivals::BeginSlot() {
  // Noting so many additions takes about as long as taking one in.
  constexpr int kAdditionsPerJoin = 128;
  int joins = Membership::kJoinsPerSlot - std::exchange(additions_, 0) / kAdditionsPerJoin;
  for (; joins > 0 && !waiting_.empty(); --joins) TakeIn(waiting_.front());
}

void Arrivals::Add(const Addition& addition, uint64_t serial) {
  Arrival& arrival = arrivals_[addition.index];
  // The next additions most likely take the next places.
  Prefetch(arrivals_[std::min<size_t>(addition.index + 16, arrivals_.size() - 1)]);
  arrival.cell = addition.cell;
  arrival.setup = addition.setup;
  arrival.serial = serial;
  arrival.held = 0;
  waiting_.Push(addition.index);
  ue_by_rnti_[static_cast<size_t>(addition.rnti)] = kArriving | addition.index;
  ++additions_;
  if (!addition.may_wait) TakeIn(addition.index);
}

void Arrivals::TakeIn(UeIndex index) {
  Arrival& arrival = arrivals_[index];
  if (arrival.cell == nullptr) return;
  Cell& cell = *std::exchange(arrival.cell, nullptr);
  waiting_.Erase(index);
  // Its legs count to its place in their own cells.
  for (Cell* other : groups_[cell.tables().carrier_group].cells())
    other->state().StartTallies(index);
  cell.state().StartTallies(index);
  serials_[index].store(arrival.serial, std::memory_order_release);
  cell.membership().Add(ues_[index], *arrival.setup);
  ue_by_rnti_[static_cast<size_t>(arrival.setup->rnti)] = index;
  for (size_t i = 0; i < arrival.held; ++i) {
    const HeldBuffer held = arrival.buffers[i];
    inbox_.Count(ApplyDlBuffer(
        cell.state(), ues_[index],
        {arrival.setup->rnti, arrival.lcids[i], held.bytes, NextUs(cell) - held.oldest_us}));
  }
}

void Arrivals::TakeInAll() {
  while (!waiting_.empty()) TakeIn(waiting_.front());
}

bool Arrivals::Hold(UeIndex index, const DlBufferIndication& buffer) {
  Arrival& arrival = arrivals_[index];
  size_t place = 0;
  while (place < arrival.held && arrival.lcids[place] != buffer.lcid) ++place;
  if (place == arrival.buffers.size()) {
    TakeIn(index);
    return false;
  }
  arrival.lcids[place] = buffer.lcid;
  arrival.buffers[place] = {NextUs(*arrival.cell) - buffer.head_of_line_delay_us, buffer.bytes};
  arrival.held = std::max<size_t>(arrival.held, place + 1);
  return true;
}

}  // namespace nrsched::mac
