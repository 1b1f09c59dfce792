#include "phy_procs/uci/on_pusch.h"

#include <algorithm>
#include <bit>

#include "phy_procs/types/prbs.h"
#include "phy_procs/uci/payload.h"

namespace nrsched::phy {
namespace {

// The REs per layer that the data, or the MCS, spends on a bit, as a fraction.
struct ResPerBit {
  uint64_t res;
  uint64_t bits;
};

// The first term of each Q', but no more than `limit`.
int ResFor(int payload_bits, uint32_t beta_x1000, ResPerBit cost, int limit) {
  if (payload_bits == 0) return 0;
  const uint64_t numerator = cost.res * UciBitsWithCrc(payload_bits) * beta_x1000;
  const uint64_t denominator = cost.bits * 1000;
  return static_cast<int>(std::min<uint64_t>((numerator + denominator - 1) / denominator, limit));
}

int CsiResFor(int payload_bits, const std::array<uint32_t, 2>& beta, ResPerBit cost, int limit) {
  return ResFor(payload_bits, beta[payload_bits > 11], cost, limit);
}

int Scaled(const UciOnPuschConfig& config, int res) {
  return static_cast<int>((config.scaling_x100 * res + 99) / 100);
}

int UciResIn(UciSymbols symbols, int prbs) {
  return symbols.all * prbs * kSubcarriersPerPrb - symbols.ptrs_res;
}

int HarqAckLimit(const UciOnPuschConfig& config, UciSymbols symbols, int prbs) {
  return Scaled(config, symbols.after_first_dmrs * prbs * kSubcarriersPerPrb -
                            symbols.ptrs_res_after_first_dmrs);
}

UciRes HarqAckRes(const UciOnPuschConfig& config, int bits, ResPerBit cost, int limit) {
  const uint32_t beta = config.harq_ack_beta[(bits > 2) + (bits > 11)];
  UciRes res;
  res.harq_ack = ResFor(bits, beta, cost, limit);
  if (bits > 2) {
    res.taken_from_data = res.harq_ack;
  } else {
    res.harq_ack_reserved = bits == 2 ? res.harq_ack : ResFor(2, beta, cost, limit);
  }
  return res;
}

// `limit` is for all parts together.
UciRes ResBesideData(const UciOnPuschConfig& config, const UciBits& bits, ResPerBit cost,
                     int harq_ack_limit, int limit) {
  UciRes res = HarqAckRes(config, bits.harq_ack, cost, harq_ack_limit);
  const int left = limit - std::max(res.harq_ack, res.harq_ack_reserved);
  res.csi_part1 = CsiResFor(bits.csi_part1, config.csi_part1_beta, cost, left);
  // Part 2 may lie on the reserved REs.
  const int room = left + res.harq_ack_reserved - res.csi_part1;
  const int wanted = CsiResFor(bits.csi_part2, config.csi_part2_beta, cost, room + 1);
  res.csi_part2 = std::min(wanted, room);
  res.csi_part2_fits = wanted <= room;
  res.taken_from_data += res.csi_part1 + res.csi_part2;
  return res;
}

}  // namespace

UciSymbols UciSymbolsOf(SymbolInterval symbols, SymbolMask dmrs_symbols, SymbolMask ptrs_symbols,
                        int ptrs_subcarriers) {
  const unsigned data = symbols.mask() & ~dmrs_symbols;
  const unsigned ptrs = data & ptrs_symbols;
  const int first_dmrs = std::countr_zero(dmrs_symbols);
  return {static_cast<uint8_t>(std::popcount(data)),
          static_cast<uint8_t>(std::popcount(data >> first_dmrs)),
          static_cast<uint16_t>(std::popcount(ptrs) * ptrs_subcarriers),
          static_cast<uint16_t>(std::popcount(ptrs >> first_dmrs) * ptrs_subcarriers)};
}

UciRes UciResOnPusch(const UciOnPuschConfig& config, UciSymbols symbols, int prbs,
                     int code_block_bits, const UciBits& bits, int tboms_slots) {
  const int all = UciResIn(symbols, prbs);
  const ResPerBit cost = {static_cast<uint64_t>(all) * tboms_slots,
                          static_cast<uint64_t>(code_block_bits)};
  return ResBesideData(config, bits, cost, HarqAckLimit(config, symbols, prbs),
                       Scaled(config, all));
}

UciRes UciResOnActualRepetition(const UciOnPuschConfig& config, UciSymbols nominal,
                                UciSymbols actual, int prbs, int code_block_bits,
                                const UciBits& bits) {
  const int all = UciResIn(nominal, prbs);
  const ResPerBit cost = {static_cast<uint64_t>(all), static_cast<uint64_t>(code_block_bits)};
  const int limit = std::min(Scaled(config, all), UciResIn(actual, prbs));
  return ResBesideData(config, bits, cost, limit, limit);
}

UciRes UciResOnPuschWithoutData(const UciOnPuschConfig& config, UciSymbols symbols, int prbs,
                                int rate_x2048, int modulation_order, const UciBits& bits,
                                int layers) {
  const int all = UciResIn(symbols, prbs);
  const ResPerBit cost = {2048, static_cast<uint64_t>(rate_x2048) * modulation_order};
  UciRes res = HarqAckRes(config, bits.harq_ack, cost, HarqAckLimit(config, symbols, prbs));
  const int left = all - std::max(res.harq_ack, res.harq_ack_reserved);
  if (bits.csi_part2 > 0) {
    res.csi_part1 = CsiResFor(bits.csi_part1, config.csi_part1_beta, cost, left);
    res.csi_part2 = left + res.harq_ack_reserved - res.csi_part1;
    // Its code rate has to be below R / beta.
    const uint64_t with_crc = UciBitsWithCrc(bits.csi_part2);
    res.csi_part2_fits = with_crc * config.csi_part2_beta[bits.csi_part2 > 11] * cost.res <
                         cost.bits * 1000 * layers * res.csi_part2;
  } else if (bits.csi_part1 > 0) {
    res.csi_part1 = left;
  }
  res.taken_from_data += res.csi_part1 + res.csi_part2;
  return res;
}

}  // namespace nrsched::phy
