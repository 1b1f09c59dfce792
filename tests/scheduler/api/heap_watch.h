// Counts the calling thread's uses of the heap: allocations and releases, by new or by malloc.
//
//   EXPECT_EQ(HeapCallsIn([&] { scheduler.Schedule(cell, slot); }), 0);
#pragma once

#include <cstdint>

namespace nrsched::test {

int64_t HeapCalls();

template <class Function>
int64_t HeapCallsIn(const Function& function) {
  const int64_t before = HeapCalls();
  function();
  return HeapCalls() - before;
}

}  // namespace nrsched::test
