// Several PDSCHs or PUSCHs by one DCI, each with a transport block of its own
// (TS 38.214 5.1, 5.1.2.1, 6.1 and 6.1.2.1). dci/field_values.h has their NDI and RV bits.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>

#include "phy_procs/allocation/time_domain.h"

namespace nrsched::phy {

inline constexpr int kMaxScheduledBlocks = 8;

// Bit i stands for entry i of a row of the time-domain table.
using BlockMask = uint8_t;

// The entries that are transmitted; a DCI must have at least one. `blocked(k)` gives, for the slot
// k after the DCI's, the uplink symbols for PDSCHs, and the downlink and SSB symbols for PUSCHs.
template <typename BlockedSymbols>
constexpr BlockMask ValidBlocks(std::span<const TimeAllocation> row,
                                const BlockedSymbols& blocked) {
  BlockMask valid = 0;
  for (size_t i = 0; i < row.size(); ++i) {
    if ((blocked(row[i].slot_offset) & row[i].symbols.mask()) == 0) valid |= 1 << i;
  }
  return valid;
}

// The process of a valid entry, of `processes`. The DCI names that of the first; the others take
// none.
constexpr int BlockHarqProcess(int dci_process, BlockMask valid, int index, int processes) {
  return (dci_process + std::popcount(valid & ((1U << index) - 1))) % processes;
}

}  // namespace nrsched::phy
