#include "phy_procs/prach/rar_grant.h"

#include <algorithm>
#include <array>

#include "phy_procs/allocation/riv.h"
#include "phy_procs/prach/response.h"
#include "phy_procs/tables/ue_processing.h"
#include "phy_procs/timing/symbol_time.h"

namespace nrsched::phy {
namespace {

constexpr int kFrequencyFieldBits = 14;

bool IsRunOfBwp(int bwp_size, PrbInterval run) {
  return bwp_size <= kMaxPrbs && run.length > 0 && run.end() <= bwp_size;
}

}  // namespace

std::optional<uint32_t> PackRarGrant(const RarGrant& grant) {
  if (grant.frequency_resource_allocation >> kFrequencyFieldBits != 0 ||
      grant.time_resource_allocation > 15 || grant.mcs > 15 || grant.tpc_command > 7) {
    return std::nullopt;
  }
  return (grant.frequency_hopping ? 1 << 26 : 0) | grant.frequency_resource_allocation << 12 |
         grant.time_resource_allocation << 8 | grant.mcs << 4 | grant.tpc_command << 1;
}

std::optional<int> Msg3SecondHopPrb(int bwp_size, PrbInterval run, int hopping_bits) {
  if (!IsRunOfBwp(bwp_size, run) || hopping_bits < 0 || hopping_bits > HoppingBits(bwp_size)) {
    return std::nullopt;
  }
  const std::array<int, 3> offsets = {bwp_size / 2, bwp_size / 4, -(bwp_size / 4)};
  const int start = (run.start + offsets[hopping_bits] + bwp_size) % bwp_size;
  if (start + run.length > bwp_size) return std::nullopt;
  return start;
}

std::optional<uint16_t> RarFrequencyField(int bwp_size, PrbInterval run,
                                          std::optional<int> hopping_bits) {
  if (!IsRunOfBwp(bwp_size, run)) return std::nullopt;
  if (hopping_bits && !Msg3SecondHopPrb(bwp_size, run, *hopping_bits)) return std::nullopt;
  // A narrow BWP's UE drops the high bits; a wide one's inserts zeros after the hopping bits.
  return HoppingRiv(std::min(RivBits(bwp_size), kFrequencyFieldBits),
                    hopping_bits ? HoppingBits(bwp_size) : 0, hopping_bits.value_or(0),
                    Riv(bwp_size, run));
}

int64_t EarliestMsg3Symbol(int numerology, int64_t last_pdsch_symbol, int64_t timing_advance_tc) {
  const int n1 = ResponseProcessingSymbols(numerology);
  return EarliestUplinkSymbol(numerology, last_pdsch_symbol, n1 + kN2[numerology],
                              kTcPerMillisecond / 2 + timing_advance_tc);
}

}  // namespace nrsched::phy
