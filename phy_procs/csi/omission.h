// What is left of CSI reports on a PUSCH that is too small for them (TS 38.214 5.2.3).
// Reports are given in the order of their priority; part2_map.h has the levels.
//
//   const CsiOnPusch kept = FitCsiToPusch(sizes, [&](int part2) {
//     return UciResOnPusch(config, symbols, prbs, code_block_bits, {harq_ack, part1, part2});
//   });
#pragma once

#include <span>

#include "phy_procs/csi/part2_map.h"
#include "phy_procs/uci/on_pusch.h"

namespace nrsched::phy {

struct CsiOnPusch {
  int levels = 0;
  int part2_bits = 0;  // Of those levels.
  UciRes res;
};

// `res_of` returns the UciRes for a number of bits in part 2, from whichever function of
// uci/on_pusch.h suits the PUSCH: with UL-SCH, without, or of Type B.
template <class ResOf>
CsiOnPusch FitCsiToPusch(std::span<const CsiPart2Sizes> reports, const ResOf& res_of) {
  for (int levels = CsiPart2Levels(static_cast<int>(reports.size()));; --levels) {
    const int bits = CsiPart2Bits(reports, levels);
    const UciRes res = res_of(bits);
    if (res.csi_part2_fits || levels == 0) return {levels, bits, res};
  }
}

// The longest part 2, up to 65,535 bits, of which that PUSCH omits nothing. All shorter ones fit
// too, unless the offset for up to 11 bits is more than 18 / 11 of that for more.
template <class ResOf>
int CsiPart2Capacity(const ResOf& res_of) {
  const bool with_crc = res_of(12).csi_part2_fits;
  int fits = with_crc ? 12 : 0;
  for (int too_long = with_crc ? 1 << 16 : 12; too_long - fits > 1;) {
    const int middle = (fits + too_long) / 2;
    (res_of(middle).csi_part2_fits ? fits : too_long) = middle;
  }
  return fits;
}

}  // namespace nrsched::phy
