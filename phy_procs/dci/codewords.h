// The one or two codewords of a grant (TS 38.211 Table 7.3.1.3-1), and the fields of their
// transport blocks in formats 0_1 and 1_1 (TS 38.214 5.1.3.2 and 6.1.4.2). Blocks and codewords
// count from 0. A block that is enabled alone is on codeword 0, whichever it is.
#pragma once

#include <cstdint>

#include "phy_procs/types/dci.h"

namespace nrsched::phy {

inline constexpr int kMaxCodewordLayers = 4;

constexpr int NumCodewords(int layers) { return layers > kMaxCodewordLayers ? 2 : 1; }

// Codeword 0 has the lower layers, and codeword 1 has one more if they are odd.
constexpr int CodewordLayers(int layers, int codeword) {
  if (NumCodewords(layers) == 1) return codeword == 0 ? layers : 0;
  return (layers + codeword) / 2;
}

// Where the DCI has fields for two blocks, an enabled one must not have such a pair.
constexpr bool DisablesTransportBlock(int mcs, int rv) { return mcs == 26 && rv == 1; }

constexpr void SetTransportBlock(int block, int mcs, bool ndi, int rv, DciFields& fields) {
  (block == 0 ? fields.modulation_and_coding_scheme : fields.tb2_modulation_and_coding_scheme) =
      mcs;
  (block == 0 ? fields.new_data_indicator : fields.tb2_new_data_indicator) = ndi ? 1 : 0;
  (block == 0 ? fields.redundancy_version : fields.tb2_redundancy_version) = rv;
}

// Only where the DCI has fields for two, and its row has one SLIV.
constexpr void DisableTransportBlock(int block, DciFields& fields) {
  SetTransportBlock(block, 26, false, 1, fields);
}

}  // namespace nrsched::phy
