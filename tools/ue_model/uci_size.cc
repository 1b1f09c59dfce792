#include "tools/ue_model/uci_size.h"

#include <algorithm>
#include <bit>
#include <cstdint>

#include "tools/ue_model/frequency_allocation.h"

namespace nrsched::ue_model {
namespace {

// TS 38.212 6.3.1.2.1.
int WithCrc(int bits) { return bits + (bits >= 20 ? 11 : bits >= 12 ? 6 : 0); }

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

UciRes UciResOnPusch(const UciOnPuschQuery& query) {
  const Symbols data = query.symbols & ~query.dmrs_symbols;
  const int actual = 12 * query.prbs * std::popcount(data);
  const bool type_b = query.nominal_data_symbols > 0;
  const int64_t all = type_b ? 12 * query.prbs * query.nominal_data_symbols : actual;
  const int64_t after_dmrs =
      type_b ? all : 12 * query.prbs * std::popcount(data >> FirstSymbol(query.dmrs_symbols));
  const auto wanted = [&](int bits, int64_t beta_x1000) {
    return CeilDiv(WithCrc(bits) * beta_x1000 * all * query.slots,
                   int64_t{1000} * query.code_block_bits);
  };
  const auto harq_ack = [&](int bits) {
    return std::min({wanted(bits, query.beta_harq_ack_x1000),
                     CeilDiv(query.scaling_percent * after_dmrs, 100), actual});
  };
  // Room for two HARQ-ACK bits is reserved, whether or not they come.
  const int room_for_csi = std::min(CeilDiv(query.scaling_percent * all, 100), actual) -
                           harq_ack(std::max(2, query.harq_ack_bits));
  return {harq_ack(query.harq_ack_bits),
          std::min(wanted(query.csi_bits, query.beta_csi_x1000), room_for_csi)};
}

}  // namespace nrsched::ue_model
