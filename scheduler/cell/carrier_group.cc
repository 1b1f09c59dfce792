#include "scheduler/cell/carrier_group.h"

#include <algorithm>

#include "scheduler/allocation/joint_dcis.h"

namespace nrsched::mac {
namespace {

constexpr Tick kTicksPerTurn = Tick{kFramesPerHyperframe} * SlotsPerFrame(kTickNumerology);
constexpr int kMicrosecondsPerTick = 125;

}  // namespace

void CarrierGroup::Remove(const Cell& cell) {
  count_ = std::remove(cells_.begin(), cells_.begin() + count_, &cell) - cells_.begin();
}

std::optional<Tick> CarrierGroup::InstantOf(const Cell& cell, Slot slot) const {
  const CellTables& tables = cell.tables();
  if (slot.numerology() != tables.numerology) return std::nullopt;
  const Tick in_turn = Tick{slot.count() + tables.frame_offset} * TicksPerSlot(tables.numerology);
  const Tick ahead = ((in_turn - now_) % kTicksPerTurn + kTicksPerTurn) % kTicksPerTurn;
  // A clock that stands may start anywhere.
  if (std::ranges::none_of(cells(), [](const Cell* one) { return one->state().running; })) {
    return now_ + ahead + kTicksPerTurn;
  }
  return ahead > 0 && ahead < kTicksPerTurn / 2 ? std::optional(now_ + ahead) : std::nullopt;
}

bool CarrierGroup::Decide(const Cell& cell, Slot slot, Soundings& soundings) {
  const std::optional<Tick> instant = InstantOf(cell, slot);
  if (!instant) return false;
  now_ = *instant;
  if (first_ == 0) first_ = now_;

  std::array<Cell*, kMaxCells> starting{};
  size_t count = 0;
  for (Cell* one : cells()) {
    const CellTables& tables = one->tables();
    const int ticks = TicksPerSlot(tables.numerology);
    if (!one->active() || now_ % ticks != 0) continue;
    const Slot own = Slot::FromCount(tables.numerology, now_ / ticks - tables.frame_offset);
    soundings.Work(one->state());
    one->OpenInGroup(own, now_, (now_ - first_) * kMicrosecondsPerTick);
    // The PUSCH of a leg may depend on that of its head, so SpCells go first.
    size_t place = count++;
    for (; place > 0 && starting[place - 1]->state().heads < one->state().heads; --place) {
      starting[place] = starting[place - 1];
    }
    starting[place] = one;
  }
  // Downlinks mostly go first, so that all of them can reach the HARQ-ACK before a PUSCH does.
  for (const auto stage : {&Cell::ServeCommon, &Cell::ServeTimers, &Cell::AllocateFirst,
                           &Cell::AllocateSecond, &Cell::Close}) {
    for (Cell* one : std::span(starting).first(count)) (one->*stage)();
  }
  // An SpCell may be in the middle of a slot.
  for (Cell* one : cells()) CloseDcis(one->state());
  return true;
}

}  // namespace nrsched::mac
