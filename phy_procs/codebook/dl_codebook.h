// The downlink codebooks of Release 15 (TS 38.214 5.2.2.2.1 to 5.2.2.2.4): their configuration,
// their indices, and which of those a UE may report. dl_precoder.h turns indices into matrices.
//
//   DlCodebook codebook = {.ports = 32, .n1 = 8, .n2 = 2};
//   if (!IsValidDlCodebook(codebook) || !SetSubsetRestriction(bits, codebook)) Refuse();
//
// Nothing here allocates, locks or calls the system.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <span>
#include <string_view>

namespace nrsched::phy {

inline constexpr int kMaxCsiRsPorts = 32;
inline constexpr int kMaxCsiRank = 8;
inline constexpr int kMaxCsiSubbands = 19;  // The longest csi-ReportingBand of TS 38.331.
inline constexpr int kMaxType2Rank = 2;
inline constexpr int kMaxType2Coefficients = 8;  // 2L

enum class DlCodebookType : uint8_t { kSinglePanel, kMultiPanel, kType2, kPortSelection };

// CodebookConfig of TS 38.331. Members that the type does not have are ignored.
struct DlCodebook {
  DlCodebookType type = DlCodebookType::kSinglePanel;
  uint8_t ports = 1;  // 1 and 2 are single panels. N_g is ports / (2 N1 N2).
  uint8_t n1 = 1;     // Both stay 1 with up to 2 ports.
  uint8_t n2 = 1;
  uint8_t mode = 1;              // codebookMode of Type I.
  uint8_t allowed_ranks = 0xff;  // Bit r - 1 allows rank r. Ranks above MaxRank() are ignored.

  // Type II and port selection.
  uint8_t beams = 2;  // L
  uint8_t psk = 4;    // N_PSK
  bool subband_amplitude = false;
  uint8_t sampling_size = 1;  // d

  // What SetSubsetRestriction() writes: the groups g^(k) of Type II, and the zeros of the bitmap
  // (of B2, in Type II), with its rightmost bit as bit 0.
  std::array<uint8_t, 4> restricted_groups = {0, 1, 2, 3};
  std::bitset<256> barred;

  constexpr bool is_type2() const { return type >= DlCodebookType::kType2; }

  friend bool operator==(const DlCodebook&, const DlCodebook&) = default;
};

// Whether the clauses have this codebook, and it allows a rank. All else here needs a valid one.
bool IsValidDlCodebook(const DlCodebook& codebook);

// The highest rank of the type and the ports, whatever the restriction.
int MaxRank(const DlCodebook& codebook);

// The length of twoTX-CodebookSubsetRestriction, n1-n2, ng-n1-n2 or
// n1-n2-codebookSubsetRestriction; 0 with one port and with port selection.
int SubsetRestrictionBits(const DlCodebook& codebook);

// Takes that bit string as '0' and '1', leftmost first. Returns false, and changes nothing, if it
// has another length or character, or if B1 of Type II stands for no groups.
bool SetSubsetRestriction(std::string_view bits, DlCodebook& codebook);

// i_1. An index that the codebook does not have at this rank is 0.
struct WidebandPmi {
  uint8_t layers = 1;
  uint8_t i11 = 0;   // In Type II, q1 * O2 + q2.
  uint16_t i12 = 0;  // In Type II, the combination of beams.
  uint8_t i13 = 0;
  std::array<uint8_t, 3> i14{};  // Multi-panel.

  // Type II and port selection, by layer: i_1,3,l, and k^(1) of i_1,4,l with the strongest's 7.
  std::array<uint8_t, kMaxType2Rank> strongest{};
  std::array<std::array<uint8_t, kMaxType2Coefficients>, kMaxType2Rank> amplitudes{};

  friend constexpr bool operator==(const WidebandPmi&, const WidebandPmi&) = default;
};

// i_2, of one subband or of the whole band.
struct SubbandPmi {
  uint8_t i2 = 0;   // With 2 ports the codebook index, and in multi-panel mode 2, i_2,0.
  uint8_t i21 = 0;  // Multi-panel mode 2.
  uint8_t i22 = 0;

  // Type II and port selection, by layer. Bit i: k^(2) of coefficient i is 0.
  std::array<uint8_t, kMaxType2Rank> half_power{};
  // c of i_2,1,l; 0 where it is not reported.
  std::array<std::array<uint8_t, kMaxType2Coefficients>, kMaxType2Rank> phases{};

  friend constexpr bool operator==(const SubbandPmi&, const SubbandPmi&) = default;
};

// How many values each index has at a rank from 1 to MaxRank(); 1 if it is not reported.
struct PmiRanges {
  uint8_t i11 = 1;
  uint16_t i12 = 1;
  uint8_t i13 = 1;
  std::array<uint8_t, 3> i14 = {1, 1, 1};
  uint8_t i2 = 1;
  uint8_t i21_and_i22 = 1;
};

PmiRanges PmiRangesOf(const DlCodebook& codebook, int rank);

// How the coefficients of one layer of Type II or port selection are reported in a subband.
struct Type2Resolution {
  std::array<uint8_t, kMaxType2Coefficients> phase_bits{};  // 0, 2 or 3.
  uint8_t with_amplitude = 0;                               // Bit i: k^(2) is reported.
  uint8_t non_zero = 0;                                     // M_l
};

// For a `pmi` whose i_1,3,l and i_1,4,l are in range.
Type2Resolution Type2ResolutionOf(const DlCodebook& codebook, const WidebandPmi& pmi, int layer);

// Whether the codebook has these indices, whatever its restrictions.
bool IsInCodebook(const DlCodebook& codebook, const WidebandPmi& pmi,
                  std::span<const SubbandPmi> subbands);

// Whether a UE may report them: the restrictions of rank, beams and amplitudes allow them too.
// Without subbands, whether some i_2 would be allowed.
bool IsAllowedPmi(const DlCodebook& codebook, const WidebandPmi& pmi,
                  std::span<const SubbandPmi> subbands);

}  // namespace nrsched::phy
