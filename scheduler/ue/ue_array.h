// The records of all of a scheduler's UEs. A slot touches a few lines of many of them, so they ask
// for huge pages, which spares the TLB.
#pragma once

#include <sys/mman.h>

#include <cstddef>
#include <cstdint>
#include <vector>

#include "scheduler/ue/ue.h"

namespace nrsched::mac {

inline std::vector<Ue> MakeUeArray(size_t count) {
  constexpr uintptr_t kPageBytes = 4096;
  std::vector<Ue> ues;
  ues.reserve(count);
  auto* const start = reinterpret_cast<std::byte*>(ues.data());
  const size_t skipped = -reinterpret_cast<uintptr_t>(start) % kPageBytes;
  // It is only advice, and must come before the pages are touched.
  if (const size_t bytes = count * sizeof(Ue); bytes > skipped)
    madvise(start + skipped, (bytes - skipped) / kPageBytes * kPageBytes, MADV_HUGEPAGE);
  ues.resize(count);
  return ues;
}

}  // namespace nrsched::mac
