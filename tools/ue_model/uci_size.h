// The room that UCI takes on PUCCH and on PUSCH.
#pragma once

#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {

// The fewest PRBs that carry the bits and their CRC at the code rate (TS 38.213 9.2.3, 9.2.5.2).
int Format2Prbs(int uci_bits, int symbols, int max_code_rate_x100);

struct LongPucchQuery {
  int symbols = 0;
  bool hopping = false;
  bool additional_dmrs = false;
  bool pi2_bpsk = false;
  // 1 in format 3.
  int occ_length = 1;
  int max_code_rate_x100 = 0;
};

// The same for formats 3 and 4, as a product of 2, 3 and 5.
int LongPucchPrbs(int uci_bits, const LongPucchQuery& query);

struct UciOnPuschQuery {
  int prbs = 0;
  Symbols symbols = 0;
  Symbols dmrs_symbols = 0;
  // The sum of K_r over the code blocks; 0 without UL-SCH.
  int code_block_bits = 0;
  int harq_ack_bits = 0;
  int csi_bits = 0;
  int beta_harq_ack_x1000 = 0;
  int beta_csi_x1000 = 0;
  int scaling_percent = 100;
  // N of a block over several slots.
  int slots = 1;
  // With repetition Type B: the symbols of a nominal repetition that have no DM-RS.
  int nominal_data_symbols = 0;
  Symbols ptrs_symbols = 0;
  int ptrs_per_symbol = 0;
  bool has_part2 = false;
  // For up to 11 bits, and for more.
  std::array<int, 2> betas_part2_x1000{};
  // These three count without UL-SCH.
  int rate_x2048 = 0;
  int qm = 2;
  int layers = 1;
};

// Q', in REs of one layer.
struct UciRes {
  int harq_ack = 0;
  int csi = 0;
  int csi_part2 = 0;
};

// TS 38.212 6.3.2.4.1.1 to 6.3.2.4.1.3.
UciRes UciResOnPusch(const UciOnPuschQuery& query, int part2_bits = 0);

// Whether TS 38.214 5.2.3 lets a part 2 of so many bits stand, and the most that it does, up to
// 65,535.
bool Part2Fits(const UciOnPuschQuery& query, int bits);
int Part2Capacity(const UciOnPuschQuery& query);

}  // namespace nrsched::ue_model
