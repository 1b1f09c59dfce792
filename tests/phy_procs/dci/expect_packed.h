// Compares a payload with bits that are written out.
#pragma once

#include <string>

#include "gtest/gtest.h"
#include "phy_procs/dci/layout.h"

namespace nrsched::phy {

// `bits` has a space between fields.
inline void ExpectBits(const DciPayload& payload, std::string bits) {
  std::erase(bits, ' ');
  std::string packed;
  for (int i = 0; i < payload.size; ++i) packed += payload.bit(i) ? '1' : '0';
  EXPECT_EQ(packed, bits);
}

inline void ExpectPacked(const DciLayout& layout, const DciFields& fields,
                         const std::string& bits) {
  ExpectBits(Pack(layout, fields), bits);
}

}  // namespace nrsched::phy
