// What a UE can process: capability 1 times (TS 38.214) and blind-decoding limits (TS 38.213).
// Each table is indexed by numerology, with 0 for numerology 4, which has no row.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// TS 38.214 Table 5.3-1: N1 in symbols if every DMRS-DownlinkConfig has pos0.
inline constexpr std::array<uint8_t, 7> kN1FrontLoadedDmrs = {8, 10, 17, 20, 0, 80, 160};

// TS 38.214 Table 5.3-1: N1 in symbols otherwise. N_1,0 is entered as 13.
inline constexpr std::array<uint8_t, 7> kN1AdditionalDmrs = {13, 13, 20, 24, 0, 96, 192};

// TS 38.214 Table 6.4-1: N2 in symbols.
inline constexpr std::array<uint16_t, 7> kN2 = {10, 12, 23, 36, 0, 144, 288};

// TS 38.213 Table 10.1-2: monitored PDCCH candidates in a slot of one serving cell.
inline constexpr std::array<uint8_t, 4> kMaxPdcchCandidatesPerSlot = {44, 36, 22, 20};

// TS 38.213 Table 10.1-3: non-overlapped CCEs in a slot of one serving cell.
inline constexpr std::array<uint8_t, 4> kMaxNonOverlappedCcesPerSlot = {56, 56, 48, 32};

}  // namespace nrsched::phy
