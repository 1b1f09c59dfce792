// Turns the bits of CSI reports into values.
//
//   CsiValues csi;
//   if (UnpackCsi(layout, {.part1 = {bytes, layout.part1_bits()}}, csi)) Use(csi.cqi[0]);
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "phy_procs/codebook/dl_codebook.h"
#include "phy_procs/csi/bits.h"
#include "phy_procs/csi/layout.h"
#include "phy_procs/tables/csi_reporting.h"

namespace nrsched::phy {

// maxNrofReportConfigPerAperiodicTrigger of TS 38.331.
inline constexpr int kMaxMultiplexedCsiReports = 16;

struct ReportedRsrp {
  uint8_t resource = 0;  // The CRI or SSBRI.
  // The first is the lower end of its step of 1 dB, from -140 to -44, or -141 for anything less.
  // The others are the first less 2 dB for each step of their differential value.
  int16_t dbm = 0;

  friend constexpr bool operator==(ReportedRsrp, ReportedRsrp) = default;
};

// What a report does not have is 0. Subbands are numbered as reported.
struct CsiValues {
  uint8_t cri = 0;
  uint8_t li = 0;
  std::array<uint8_t, 2> cqi{};  // Wideband, by codeword. The second exists above rank 4.
  std::array<std::array<uint8_t, kMaxCsiSubbands>, 2> differential_cqi{};

  // How much of this report's part 2 came: 0 nothing, 1 the wideband bits (the second CQI, the LI,
  // i_1 and a wideband i_2), 2 the even subbands too, 3 all. A report that is not split has 3, and
  // Type II for PUCCH has 0. Own choice: with 2, each odd subband repeats the one below it.
  uint8_t part2_levels = 0;

  // The entries of `subband_pmi`: 1 with a wideband PMI, else one for each subband; 0 if the report
  // has no PMI or its i_2 was omitted.
  uint8_t pmi_count = 0;
  WidebandPmi pmi;  // pmi.layers is the rank, with or without a PMI.
  std::array<SubbandPmi, kMaxCsiSubbands> subband_pmi{};
  std::array<uint8_t, kMaxType2Rank> non_zero_coefficients{};  // M_l of Type II.

  uint8_t rsrp_count = 0;
  std::array<ReportedRsrp, kMaxReportedRsrps> rsrp{};  // The strongest first.

  constexpr std::span<const SubbandPmi> subband_pmis() const {
    return {subband_pmi.data(), pmi_count};
  }

  // The CQI index of a subband, at the near end of an open range.
  constexpr int SubbandCqi(int subband, int codeword = 0) const {
    return std::clamp(cqi[codeword] + kSubbandCqiOffsets[differential_cqi[codeword][subband]], 0,
                      15);
  }

  friend constexpr bool operator==(const CsiValues&, const CsiValues&) = default;
};

struct CsiPayload {
  BitSpan part1;  // Without HARQ-ACK and SR.
  BitSpan part2;  // Whole, or less the levels that were omitted.
  // Whether it came on a PUCCH, where part 2 is padded.
  bool on_pucch = false;
  // The levels that omission.h keeps. Part 2 is read as the most levels, up to these, that have
  // its length; only padding can make that ambiguous.
  int max_levels = CsiPart2Levels(kMaxMultiplexedCsiReports);
};

// Returns false, and leaves `values` alone, if a part has a wrong length, padding is not zero, or
// a value is reserved, restricted or at odds with another.
[[nodiscard]] bool UnpackCsi(const CsiLayout& layout, const CsiPayload& payload, CsiValues& values);

// Up to 16 reports that share a channel, in the order of their priority (TS 38.212 Tables
// 6.3.1.1.2-12 to -14, 6.3.2.1.2-6 and -7). Bit n of the result: values[n] was written. A bad value
// loses its own report only, unless the length of part 2 depends on it.
[[nodiscard]] uint32_t UnpackCsi(std::span<const CsiLayout* const> layouts,
                                 const CsiPayload& payload, std::span<CsiValues> values);

}  // namespace nrsched::phy
