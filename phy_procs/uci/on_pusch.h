// The resource elements that UCI takes from a PUSCH (TS 38.212 6.3.2.4.1 and 6.2.7, TS 38.213 9.3).
// Hopping changes the counts only through the DM-RS symbols.
//
//   const UciRes res = UciResOnPusch(config, UciSymbolsOf(symbols, dmrs), prbs, sum_k, bits);
//   const int data_res = all_res - res.taken_from_data;
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// Offsets times 1000, as in tables/uci_rates.h. The defaults are those of TS 38.331.
struct UciOnPuschConfig {
  std::array<uint32_t, 3> harq_ack_beta = {20000, 20000, 20000};  // To 2 bits, to 11, and more.
  std::array<uint32_t, 2> csi_part1_beta = {6250, 6250};          // To 11 bits, and more.
  std::array<uint32_t, 2> csi_part2_beta = {6250, 6250};
  uint32_t scaling_x100 = 100;  // alpha

  friend constexpr bool operator==(const UciOnPuschConfig&, const UciOnPuschConfig&) = default;
};

// The symbols of a PUSCH that have no DM-RS, and the REs that PT-RS takes in them.
struct UciSymbols {
  uint8_t all = 0;
  uint8_t after_first_dmrs = 0;
  uint16_t ptrs_res = 0;
  uint16_t ptrs_res_after_first_dmrs = 0;
};

// `ptrs_subcarriers` counts those of one symbol with PT-RS, over the whole allocation.
UciSymbols UciSymbolsOf(SymbolInterval symbols, SymbolMask dmrs_symbols,
                        SymbolMask ptrs_symbols = 0, int ptrs_subcarriers = 0);

// Without CRC. A report that was meant for PUCCH and has one part is part 1.
struct UciBits {
  int harq_ack = 0;
  int csi_part1 = 0;
  int csi_part2 = 0;
};

// Q' of each part: coded modulation symbols per layer.
struct UciRes {
  int harq_ack = 0;
  // Set aside for up to 2 HARQ-ACK bits, which puncture the data there; 0 with more bits.
  int harq_ack_reserved = 0;
  int csi_part1 = 0;
  int csi_part2 = 0;
  // What the UL-SCH is rate-matched around: all but a puncturing HARQ-ACK.
  int taken_from_data = 0;
  // False if the UE would omit some of part 2 (TS 38.214 5.2.3); see csi/omission.h.
  bool csi_part2_fits = true;
};

// `code_block_bits` is the sum of K_r: Segmentation's block_bits for each code block that is
// transmitted. Of a block over `tboms_slots` slots, `symbols` are those of the slot with the UCI.
UciRes UciResOnPusch(const UciOnPuschConfig& config, UciSymbols symbols, int prbs,
                     int code_block_bits, const UciBits& bits, int tboms_slots = 1);

// On an actual repetition of Type B. `nominal` is a nominal repetition in one piece.
UciRes UciResOnActualRepetition(const UciOnPuschConfig& config, UciSymbols nominal,
                                UciSymbols actual, int prbs, int code_block_bits,
                                const UciBits& bits);

// For a PUSCH without UL-SCH, at the code rate and modulation order of its MCS.
UciRes UciResOnPuschWithoutData(const UciOnPuschConfig& config, UciSymbols symbols, int prbs,
                                int rate_x2048, int modulation_order, const UciBits& bits,
                                int layers = 1);

// What such a PUSCH carries: beside a part 1 without a part 2, zeros fill the HARQ-ACK up to 2 bits
// (TS 38.212 6.3.2.1.1).
constexpr UciBits PaddedWithoutData(UciBits bits) {
  if (bits.csi_part1 > 0 && bits.csi_part2 == 0 && bits.harq_ack < 2) bits.harq_ack = 2;
  return bits;
}

}  // namespace nrsched::phy
