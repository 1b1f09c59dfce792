// Paging frames and occasions (TS 38.304 V18.4.0 7.1), without eDRX or shared spectrum. Nothing
// here allocates, but PagingPdcchOf() walks slot by slot from the paging frame.
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "phy_procs/broadcast/type0_pdcch.h"
#include "phy_procs/timing/tdd.h"
#include "phy_procs/types/slot.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// PCCH-Config of TS 38.331.
struct PagingConfig {
  int default_cycle = 128;  // defaultPagingCycle, in frames.
  int frame_spacing = 1;    // T / N of nAndPagingFrameOffset.
  int frame_offset = 0;     // PF_offset
  int ns = 1;
  // firstPDCCH-MonitoringOccasionOfPO, by i_s.
  std::optional<std::array<uint16_t, 4>> first_monitoring_occasions;
};

// Whether TS 38.331 has the cycle, N, the offset and Ns. The functions below need this.
bool IsValidPagingConfig(const PagingConfig& config);

// Whether TS 38.331 allows N, and TS 38.304 Ns, when pagingSearchSpace is 0.
bool SuitsSearchSpaceZero(const PagingConfig& config, const Type0Config& type0);

constexpr int PagingUeId(uint64_t five_g_s_tmsi) { return static_cast<int>(five_g_s_tmsi % 1024); }

struct PagingOccasion {
  int cycle = 0;  // T
  int frame = 0;  // The paging frames have SFN mod T = frame.
  int i_s = 0;

  friend constexpr bool operator==(PagingOccasion, PagingOccasion) = default;
};

// `ue_cycle` is the shortest UE-specific DRX value, if any. Nothing if that is not a PagingCycle,
// or if `ue_id` is not 0 to 1023.
std::optional<PagingOccasion> PagingOccasionOf(const PagingConfig& config, int ue_id,
                                               std::optional<int> ue_cycle = std::nullopt);

// A search space set other than 0, with a duration of 1 to its period and an offset below that.
struct PagingSearchSpace {
  int numerology = 0;
  int period = 1;
  int offset = 0;
  int duration = 1;
  SymbolMask first_symbols = 1;  // monitoringSymbolsWithinSlot
  int coreset_symbols = 1;
  TddPattern pattern1;  // Of no slots in paired spectrum.
  TddPattern pattern2;
};

struct PagingPdcch {
  Slot slot;
  SymbolInterval symbols;
};

// Where occasion `i_s` of the paging frame `sfn` pages on the k-th, from 0, of `ssbs` transmitted
// blocks. Nothing if an index is out of range, or (own choice) if it is a default cycle or more
// away.
std::optional<PagingPdcch> PagingPdcchOf(const PagingConfig& config, const PagingSearchSpace& space,
                                         int sfn, int i_s, int ssbs, int k);

// The same in search space 0, for the block `ssb_index`; with multiplexing pattern 1 the UE also
// monitors the next slot. Own reading: the occasion is the sweep over all blocks that starts in the
// paging frame, or with Ns = 2 in its half `i_s`. Nothing if none starts there.
std::optional<PagingPdcch> PagingPdcchInSearchSpaceZero(const PagingConfig& config,
                                                        const Type0Config& type0, int sfn, int i_s,
                                                        int ssb_index);

}  // namespace nrsched::phy
