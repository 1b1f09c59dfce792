// What a UE can process: processing times, switching times and blind-decoding limits.
// Each table is indexed by numerology, with 0 for numerology 4, which has no row.

#pragma once

#include <array>
#include <cstdint>

namespace nrsched::phy {

// TS 38.214 Table 5.3-1 (capability 1): N1 in symbols if every DMRS-DownlinkConfig has pos0.
inline constexpr std::array<uint8_t, 7> kN1FrontLoadedDmrs = {8, 10, 17, 20, 0, 80, 160};

// TS 38.214 Table 5.3-1: N1 in symbols otherwise. N_1,0 is entered as 13.
inline constexpr std::array<uint8_t, 7> kN1AdditionalDmrs = {13, 13, 20, 24, 0, 96, 192};

// TS 38.214 Table 6.4-1: N2 in symbols.
inline constexpr std::array<uint16_t, 7> kN2 = {10, 12, 23, 36, 0, 144, 288};

// TS 38.214 Table 5.5-1: N_pdsch in symbols, by the numerology of a PDCCH on another carrier.
inline constexpr std::array<uint8_t, 7> kNPdsch = {4, 5, 10, 14, 0, 56, 112};

// TS 38.214 Tables 5.3-2 and 6.4-2: N1 and N2 of capability 2 in halves of a symbol, in FR1.
inline constexpr std::array<uint8_t, 3> kN1Capability2Halves = {6, 9, 18};
inline constexpr std::array<uint8_t, 3> kN2Capability2Halves = {10, 11, 22};

// TS 38.213 Table 10.1-2: monitored PDCCH candidates in a slot of one serving cell.
inline constexpr std::array<uint8_t, 4> kMaxPdcchCandidatesPerSlot = {44, 36, 22, 20};

// TS 38.213 Table 10.1-3: non-overlapped CCEs in a slot of one serving cell.
inline constexpr std::array<uint8_t, 4> kMaxNonOverlappedCcesPerSlot = {56, 56, 48, 32};

struct SlotGroupLimits {
  uint8_t numerology;
  uint8_t slots;  // X_s
  uint8_t candidates;
  uint8_t cces;
};

// TS 38.213 Tables 10.1-2B and 10.1-3B: the same two for a group of slots, with any Y_s.
inline constexpr std::array<SlotGroupLimits, 3> kSlotGroupLimits = {
    {{5, 4, 20, 32}, {6, 4, 10, 16}, {6, 8, 20, 32}}};

// TS 38.214 Table 5.3.1-1: Z in slots, the least delay of a new minimum scheduling offset.
inline constexpr std::array<uint8_t, 7> kMinimumOffsetZ = {1, 1, 2, 2, 0, 8, 16};

// TS 38.133 Table 8.6.2-1: T_BWPswitchDelay in slots, for bwp-SwitchingDelay type 1 and type 2.
inline constexpr std::array<uint8_t, 4> kBwpSwitchDelayType1 = {1, 2, 3, 6};
inline constexpr std::array<uint8_t, 4> kBwpSwitchDelayType2 = {3, 5, 9, 18};

// TS 38.211 Table 4.3.2-3: N_Rx-Tx and N_Tx-Rx, which are equal, in T_c.
inline constexpr int kFr1TransitionTc = 25600;
inline constexpr int kFr2TransitionTc = 13792;

}  // namespace nrsched::phy
