#include "phy_procs/prach/common_pucch.h"

#include "phy_procs/tables/common_channels/random_access.h"

namespace nrsched::phy {

std::optional<PucchResource> CommonPucchResource(int set, int bwp_size, int r_pucch) {
  if (set < 0 || set >= std::ssize(kCommonPucchSets)) return std::nullopt;
  if (r_pucch < 0 || r_pucch >= kCommonPucchResources || bwp_size > kMaxPrbs) return std::nullopt;
  const CommonPucchEntry& entry = kCommonPucchSets[set];
  const int offset = entry.prb_offset == kQuarterOfBwp ? bwp_size / 4 : entry.prb_offset;
  if (2 * (offset + 7 / entry.cyclic_shifts + 1) > bwp_size) return std::nullopt;
  const int low = offset + r_pucch % 8 / entry.cyclic_shifts;
  const int high = bwp_size - 1 - low;
  return PucchResource{.format = entry.format == 0 ? PucchFormat::kFormat0 : PucchFormat::kFormat1,
                       .symbols = {entry.first_symbol, entry.symbols},
                       .prbs = PrbInterval::Of(r_pucch < 8 ? low : high, 1),
                       .hopping = true,
                       .second_hop_prb = static_cast<uint16_t>(r_pucch < 8 ? high : low),
                       .initial_cyclic_shift = static_cast<uint8_t>(
                           r_pucch % 8 % entry.cyclic_shifts * entry.cyclic_shift_step)};
}

}  // namespace nrsched::phy
