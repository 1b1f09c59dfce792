// The unit of timing advance commands (TS 38.213 4.2).
#pragma once

#include <cstdint>

#include "phy_procs/timing/symbol_time.h"

namespace nrsched::phy {

constexpr int64_t TimingAdvanceStepTc(int numerology) { return 16 * 64 >> numerology; }

constexpr float TimingAdvanceStepNs(int numerology) {
  return static_cast<float>(1e6 * static_cast<double>(TimingAdvanceStepTc(numerology)) /
                            kTcPerMillisecond);
}

}  // namespace nrsched::phy
