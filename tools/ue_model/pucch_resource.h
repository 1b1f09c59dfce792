// A PUCCH resource on the active BWP (TS 38.213 9.2.1).
#pragma once

#include <optional>

#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {

struct PucchResource {
  int format = 0;
  int start = 0;
  int length = 0;
  // Common resource blocks.
  int first_prb = 0;
  std::optional<int> second_hop_prb;
  int prbs = 1;
  int cyclic_shift = 0;
  // The index of the cover code of format 1 or 4.
  int occ = 0;
  // 1 but in format 4.
  int occ_length = 1;
  // From format 2 on.
  int max_code_rate_x100 = 0;
  bool additional_dmrs = false;
  bool pi2_bpsk = false;

  bool is_long() const { return format != 0 && format != 2; }
  Symbols symbols() const { return SymbolRange(start, length); }
};

}  // namespace nrsched::ue_model
