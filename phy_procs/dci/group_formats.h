// The formats that a group of UEs receives: 2_3 (TS 38.212 7.3.1.3.4) and 4_0 to 4_2 (7.3.1.5).
// All but the last have the size of format 1_0 in a common search space.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

#include "phy_procs/allocation/riv.h"
#include "phy_procs/dci/formats.h"
#include "phy_procs/dci/layout.h"
#include "phy_procs/types/dci.h"

namespace nrsched::phy {

// `initial_size` is that of CORESET 0, or without one that of the initial BWP. The MCCH change
// notification of format 4_0 is among its reserved bits, and so 0.
DciLayout Layout4_0(int initial_size);
DciLayout Layout4_1(int initial_size);

// K of those two formats (TS 38.214 5.1.2.2.3).
constexpr int MbsRivScale(int cfr_size, int initial_size) {
  const int ratio = std::min(cfr_size / initial_size, 12);
  return ratio < 2 ? 1 : ratio / 2 * 2;
}

// `run` counts from the start of the common frequency resource. Its start and length are multiples
// of `scale`, and it ends within scale * initial_size.
constexpr uint32_t MbsRiv(int initial_size, int scale, PrbInterval run) {
  return Riv(initial_size, PrbInterval::Of(run.start / scale, run.length / scale));
}

// Format 4_2 for one codeword, without the fields for interleaving, bundling, rate matching, TCI,
// priority and the enabling of feedback.
struct MulticastDciConfig {
  // Of pdsch-ConfigMulticast, with the common frequency resource as `active_bwp`. Only the members
  // for the allocation in frequency and time and for the DM-RS are read.
  DciLinkConfig link;
  bool dynamic_harq_ack_codebook = false;  // For multicast.
  int dl_data_to_ul_ack_entries = 8;       // Of pucch-ConfigMulticast1, or else of PUCCH-Config.
  int size_dci_4_2 = 0;
};

// Longer than size_dci_4_2 if the fields do not fit in that.
DciLayout Layout4_2(const MulticastDciConfig& config);

// Format 2_3 of Type B, in which each block has an SRS request and a TPC command.
inline constexpr int kFormat23BlockBits = 4;
inline constexpr int kMaxFormat23Blocks = 8;

// How many fit in a DCI of this size.
constexpr int Format23Blocks(int size) {
  return std::min(size / kFormat23BlockBits, kMaxFormat23Blocks);
}

// The block, from 0, of a startingBitOfFormat2-3.
constexpr int Format23BlockOf(int starting_bit) { return (starting_bit - 1) / kFormat23BlockBits; }

// With at most Format23Blocks(size) blocks.
DciPayload Pack2_3(int size, std::span<const DciFields> blocks);

}  // namespace nrsched::phy
