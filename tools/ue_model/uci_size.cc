#include "tools/ue_model/uci_size.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "tools/ue_model/frequency_allocation.h"

namespace nrsched::ue_model {
namespace {

// TS 38.212 6.3.1.2.1.
int WithCrc(int bits) { return bits + (bits >= 20 ? 11 : bits >= 12 ? 6 : 0); }

// The terms of TS 38.212 6.3.2.4.1, in REs of one layer.
struct UciRoom {
  const UciOnPuschQuery& query;

  bool ul_sch() const { return query.code_block_bits > 0; }
  bool type_b() const { return query.nominal_data_symbols > 0; }
  // The sum of M_sc^UCI over the symbols from this one on.
  int From(int symbol) const {
    const Symbols data = query.symbols & ~query.dmrs_symbols;
    return 12 * query.prbs * std::popcount(data >> symbol) -
           query.ptrs_per_symbol * std::popcount(query.ptrs_symbols >> symbol);
  }
  int64_t Nominal() const {
    return type_b() ? 12 * query.prbs * query.nominal_data_symbols : From(0);
  }

  int Wanted(int bits, int64_t beta_x1000) const {
    if (!ul_sch())
      return CeilDiv(WithCrc(bits) * beta_x1000 * 2048,
                     int64_t{1000} * query.rate_x2048 * query.qm);
    const int64_t divisor = int64_t{1000} * query.code_block_bits;
    return CeilDiv(std::min(WithCrc(bits) * beta_x1000 * Nominal() * query.slots, divisor << 24),
                   divisor);
  }
  int HarqAck(int bits) const {
    const int64_t after_dmrs = type_b() ? Nominal() : From(FirstSymbol(query.dmrs_symbols));
    return std::min({Wanted(bits, query.beta_harq_ack_x1000),
                     CeilDiv(query.scaling_percent * after_dmrs, 100), From(0)});
  }
  int Limit() const {
    return ul_sch() ? std::min(CeilDiv(query.scaling_percent * Nominal(), 100), From(0)) : From(0);
  }
  // Room for two HARQ-ACK bits is reserved, whether or not they come.
  int Part1() const {
    const int room = Limit() - HarqAck(std::max(2, query.harq_ack_bits));
    return ul_sch() || query.has_part2
               ? std::min(Wanted(query.csi_bits, query.beta_csi_x1000), room)
               : room;
  }
  // One or two HARQ-ACK bits puncture part 2.
  int ForPart2() const {
    return Limit() - (query.harq_ack_bits > 2 ? HarqAck(query.harq_ack_bits) : 0) - Part1();
  }
  int64_t BetaOfPart2(int bits) const { return query.betas_part2_x1000[bits > 11 ? 1 : 0]; }
};

}  // namespace

int Format2Prbs(int uci_bits, int symbols, int max_code_rate_x100) {
  // 8 subcarriers of QPSK in each symbol.
  return CeilDiv(100 * WithCrc(uci_bits), 16 * symbols * max_code_rate_x100);
}

int LongPucchPrbs(int uci_bits, const LongPucchQuery& query) {
  // TS 38.211 Table 6.4.1.3.3.2-1.
  int dmrs = query.additional_dmrs && query.symbols >= 10 ? 4 : 2;
  if (query.symbols == 4 && !query.hopping) dmrs = 1;
  const int bits_per_prb =
      12 / query.occ_length * (query.symbols - dmrs) * (query.pi2_bpsk ? 1 : 2);
  int prbs = std::max(1, CeilDiv(100 * WithCrc(uci_bits), bits_per_prb * query.max_code_rate_x100));
  while (!IsDftSize(prbs)) ++prbs;
  return prbs;
}

UciRes UciResOnPusch(const UciOnPuschQuery& query, int part2_bits) {
  const UciRoom room = {query};
  UciRes res = {room.HarqAck(query.harq_ack_bits), room.Part1()};
  if (part2_bits == 0) return res;
  res.csi_part2 = room.ForPart2();
  if (room.ul_sch())
    res.csi_part2 = std::min(res.csi_part2, room.Wanted(part2_bits, room.BetaOfPart2(part2_bits)));
  return res;
}

bool Part2Fits(const UciOnPuschQuery& query, int bits) {
  const UciRoom room = {query};
  if (room.ul_sch()) return room.Wanted(bits, room.BetaOfPart2(bits)) <= room.ForPart2();
  return WithCrc(bits) * room.BetaOfPart2(bits) * 2048 <
         int64_t{1000} * query.rate_x2048 * query.layers * room.ForPart2() * query.qm;
}

// From 12 bits on there is one offset, so what fits is a range.
int Part2Capacity(const UciOnPuschQuery& query) {
  int most = 0;
  if (Part2Fits(query, 12)) {
    most = 12;
    for (int step = 1 << 15; step > 0; step /= 2) {
      if (most + step <= 65535 && Part2Fits(query, most + step)) most += step;
    }
  }
  while (most < 11 && Part2Fits(query, most + 1)) ++most;
  return most;
}

}  // namespace nrsched::ue_model
