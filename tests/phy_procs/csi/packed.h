// CSI payloads written as text.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/csi/unpack.h"

namespace nrsched::phy {

// Packs '0' and '1' after three other bits, into no more bytes than it takes. Spaces are left out.
class Packed {
 public:
  explicit Packed(std::string text) {
    std::erase(text, ' ');
    size_ = static_cast<int>(text.size());
    text = "101" + text;
    bytes_.resize((text.size() + 7) / 8);
    for (size_t i = 0; i < text.size(); ++i) bytes_[i / 8] |= (text[i] - '0') << (7 - i % 8);
  }
  BitSpan bits() const { return {bytes_, size_, 3}; }

 private:
  std::vector<uint8_t> bytes_;
  int size_;
};

// Expects that a refusal writes nothing.
inline std::optional<CsiValues> Read(const CsiConfig& config, const std::string& part1,
                                     const std::string& part2 = "", bool on_pucch = false) {
  CsiValues values = {.cri = 99};
  if (UnpackCsi(CsiLayout::Compile(config).value(),
                {Packed(part1).bits(), Packed(part2).bits(), on_pucch}, values)) {
    return values;
  }
  EXPECT_TRUE(values == CsiValues{.cri = 99});
  return std::nullopt;
}

}  // namespace nrsched::phy
