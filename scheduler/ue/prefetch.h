// In a large cell, a UE's state has left the cache since it was last used. Where the slot path
// knows which UEs it will come to, it asks for their state ahead, so that the misses overlap.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>

#include "scheduler/ue/ue.h"

namespace nrsched::mac {

// The whole object, or its first so many bytes.
template <size_t kMostBytes = SIZE_MAX, class T>
[[gnu::always_inline]] inline void Prefetch(const T& object) {
  constexpr size_t kLineBytes = 64;
  constexpr size_t kBytes = std::min(sizeof(T), kMostBytes);  // NOLINT(bugprone-sizeof-expression)
  const auto* start = reinterpret_cast<const char*>(&object);
#pragma GCC unroll 16
  for (size_t at = 0; at < kBytes; at += kLineBytes) __builtin_prefetch(start + at);
  if constexpr (kBytes > alignof(T)) __builtin_prefetch(start + kBytes - 1);
  // GCC drops the calls of a function that does nothing but prefetch.
  asm volatile("");
}

// What it takes to find out how the UE would be served.
inline void PrefetchForOffer(const Ue& ue, Direction direction) {
  Prefetch(ue.tables);
  Prefetch(ue.setup);
  Prefetch(ue.signalling);
  Prefetch<kLinkHeadBytes + sizeof(HarqProcess)>(ue.links[direction]);
  if (direction == Direction::kUplink) Prefetch(ue.ul_buffers);
}

}  // namespace nrsched::mac
