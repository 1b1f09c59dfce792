// Runs a test's body on every Highway target that the processor has.
#pragma once

#include <gtest/gtest.h>
#include <hwy/targets.h>

#include <cstdint>
#include <functional>
#include <map>
#include <vector>

namespace nrsched::test {

inline void ForEachTarget(const std::function<void()>& body) {
  static const std::vector<int64_t> kTargets = hwy::SupportedAndGeneratedTargets();
  for (const int64_t target : kTargets) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    body();
  }
  hwy::SetSupportedTargetsForTest(0);
}

// Expects the same bits from all targets that fuse multiply-add, and the same from all that do not.
// The first group may have one member on a given machine; the second still shows on x86 that the
// width changes nothing. Returns the bits of the first group, if it has members.
inline std::vector<uint32_t> ExpectSameBits(const std::function<std::vector<uint32_t>()>& compute) {
  constexpr int64_t kUnfused = HWY_SSE4 | HWY_SSSE3 | HWY_EMU128 | HWY_SCALAR;
  std::map<bool, std::vector<uint32_t>> by_fusing;
  ForEachTarget([&] {
    const std::vector<uint32_t> bits = compute();
    const bool fused = (hwy::SupportedTargets() & kUnfused) == 0;
    EXPECT_TRUE(by_fusing.emplace(fused, bits).first->second == bits);
  });
  return by_fusing[true];
}

// FNV-1a by words, to compare results between machines.
inline uint64_t Digest(const std::vector<uint32_t>& bits) {
  uint64_t digest = 0xcbf29ce484222325;
  for (const uint32_t word : bits) digest = (digest ^ word) * 0x100000001b3;
  return digest;
}

}  // namespace nrsched::test
