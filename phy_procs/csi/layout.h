// The fields of a CSI report of any kind, compiled from its configuration (TS 38.212 6.3.1.1.2 and
// 6.3.2.1.2, TS 38.214 5.2.3 and 5.2.4). unpack.h reads reports by it.
//
//   const std::optional<CsiLayout> layout = CsiLayout::Compile({.codebook = codebook});
#pragma once

#include <cstdint>
#include <optional>

#include "phy_procs/codebook/dl_codebook.h"
#include "phy_procs/csi/part2_map.h"

namespace nrsched::phy {

inline constexpr int kMaxReportedRsrps = 4;

// kRsrp is both cri-RSRP and ssb-Index-RSRP, whose bits are alike.
enum class CsiQuantity : uint8_t { kCriRiPmiCqi, kCriRiLiPmiCqi, kCriRiCqi, kRsrp };

struct CsiConfig {
  CsiQuantity quantity = CsiQuantity::kCriRiPmiCqi;
  // Whether the report is configured for PUSCH. One for PUCCH keeps its layout on a PUSCH.
  bool for_pusch = false;
  // K_s, in the set for channel measurement: up to 8, but 1 with Type II and up to 64 for RSRP.
  uint8_t resources = 1;
  // nrofReportedRS, or 2 with groupBasedBeamReporting: up to 4, and up to `resources`.
  uint8_t reported_rsrps = 1;
  bool subband_cqi = false;
  bool subband_pmi = false;
  // csi-ReportingBand: bit n, from the right, is subband n of the BWP (see subbands.h). Needed with
  // a subband CQI or PMI only.
  uint32_t reporting_band = 0;
  // Of this, cri-RI-CQI takes `ports` and `allowed_ranks`, and RSRP nothing.
  DlCodebook codebook;

  friend bool operator==(const CsiConfig&, const CsiConfig&) = default;
};

class CsiLayout {
 public:
  // A wideband report on PUCCH of one port.
  CsiLayout();

  // Empty if a member is outside its range, or the codebook is not valid.
  static std::optional<CsiLayout> Compile(const CsiConfig& config);

  // With defaults in the members that the quantity does not use.
  const CsiConfig& config() const { return config_; }

  bool has_pmi() const { return config_.quantity <= CsiQuantity::kCriRiLiPmiCqi; }

  // The frequency granularity of TS 38.214 5.2.1.4. Only a wideband one fits PUCCH format 2.
  bool is_wideband() const { return !config_.subband_cqi && !config_.subband_pmi; }

  // Those reported, which are numbered from 0 upwards; 0 in a wideband report.
  int subbands() const { return map_.subbands; }

  // Whether the fields are ordered as part 1 and part 2, even if the latter is empty. Type II for
  // PUCCH has part 1 alone, and so no PMI.
  bool is_split() const {
    return config_.quantity != CsiQuantity::kRsrp &&
           (config_.for_pusch || !is_wideband() || config_.codebook.is_type2());
  }

  // All of a report that is not split, with the padding that makes it the same for every rank.
  int part1_bits() const { return map_.part1_bits; }

  // For CsiPart2SizesOf(), and for the PHY.
  const CsiPart2Map& part2_map() const { return map_; }

  // The longest part 2 that the UE may send; all 0 if there never is one.
  CsiPart2Sizes max_part2() const { return max_part2_; }

  // What TS 38.213 9.2.5 sizes a PUCCH for, even if rank 1 is restricted. Of Type II, the longest.
  CsiPart2Sizes rank1_part2() const { return rank1_part2_; }

  friend bool operator==(const CsiLayout&, const CsiLayout&) = default;

 private:
  explicit CsiLayout(const CsiConfig& config);

  CsiConfig config_;
  CsiPart2Map map_;
  CsiPart2Sizes max_part2_;
  CsiPart2Sizes rank1_part2_;
};

}  // namespace nrsched::phy
