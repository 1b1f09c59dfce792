// Counts the uses of the heap in what a TestCell pushes and schedules.
#pragma once

#include <cstdint>

#include "tests/scheduler/api/heap_watch.h"
#include "tests/scheduler/api/test_cell.h"

namespace nrsched::test {

inline void WatchHeap(TestCell& cell, int64_t& heap_calls) {
  cell.push = [&](const bench::AnyIndication& indication) {
    heap_calls += HeapCallsIn([&] { (void)bench::Push(cell.scheduler(), indication); });
  };
  cell.schedule = [&](Slot slot) -> const SlotDecision& {
    const SlotDecision* decision = nullptr;
    heap_calls += HeapCallsIn([&] { decision = &cell.scheduler().Schedule(CellId{}, slot); });
    return *decision;
  };
}

}  // namespace nrsched::test
