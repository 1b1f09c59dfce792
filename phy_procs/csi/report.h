// Wideband CSI reports of the Type I single-panel codebook with 1, 2 or 4 ports, as sent on PUCCH
// or moved from there to a PUSCH (TS 38.212 6.3.1.1.2).
//
//   const CsiReportLayout layout(config);  // Once.
//   if (const std::optional<CsiReport> report = layout.Unpack(bits)) Use(report->cqi);
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "phy_procs/codebook/dl_type1.h"
#include "phy_procs/csi/layout.h"

namespace nrsched::phy {

struct CsiReportConfig {
  int ports = 1;
  int codebook_mode = 1;
  // Bit r - 1 allows rank r. It must allow one that the ports have; higher ones are ignored.
  uint8_t allowed_ranks = 0xff;
  CsiQuantity quantity = CsiQuantity::kCriRiPmiCqi;
  int resources = 1;  // K_s, in the set for channel measurement: 1 to 8.
};

struct CsiReport {
  uint8_t cri = 0;
  uint8_t li = 0;
  uint8_t cqi = 0;
  Type1Pmi pmi;  // pmi.layers is the rank.
};

// The widths of Tables 6.3.1.1.2-1 and -3 that depend on the rank.
struct CsiRankFields {
  uint8_t rank = 0;  // 0 if the value of the RI field stands for none.
  uint8_t li_bits = 0;
  uint8_t i11_bits = 0;
  uint8_t i13_bits = 0;
  uint8_t i2_bits = 0;

  constexpr int pmi_bits() const { return i11_bits + i13_bits + i2_bits; }

  friend constexpr bool operator==(CsiRankFields, CsiRankFields) = default;
};

class CsiReportLayout {
 public:
  static constexpr int kCqiBits = 4;

  CsiReportLayout() : CsiReportLayout(CsiReportConfig{}) {}
  explicit CsiReportLayout(const CsiReportConfig& config);

  // With the padding that makes it the same for every rank.
  int size() const { return size_; }
  int cri_bits() const { return cri_bits_; }
  int ri_bits() const { return ri_bits_; }

  // For a value that fits the RI field.
  const CsiRankFields& rank_fields(int ri) const { return by_ri_[ri]; }

  // `bits` holds the report in its size() lowest bits, the first bit sent being the most
  // significant. Empty if the CRI, RI or LI stands for nothing, or the padding is not zero.
  std::optional<CsiReport> Unpack(uint32_t bits) const;

  // The same from a 0 or 1 for each bit, the first sent first. Empty too if they are not size().
  std::optional<CsiReport> Unpack(std::span<const uint8_t> bits) const;

  // Puts together the fields of a report, however they were laid out. `pmi` holds X1 and then X2.
  // Empty if the CRI, RI or LI stands for nothing.
  std::optional<CsiReport> Interpret(uint32_t cri, uint32_t ri, uint32_t li, uint32_t pmi,
                                     uint32_t cqi) const;

  friend bool operator==(const CsiReportLayout&, const CsiReportLayout&) = default;

 private:
  std::array<CsiRankFields, 4> by_ri_{};
  uint8_t ports_;
  uint8_t codebook_mode_;
  uint8_t resources_;
  uint8_t cri_bits_;
  uint8_t ri_bits_ = 0;
  uint8_t size_ = 0;
};

}  // namespace nrsched::phy
