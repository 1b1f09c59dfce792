#include "phy_procs/codebook/dl_codebook.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <iterator>

#include "phy_procs/codebook/internal/dl_beams.h"
#include "phy_procs/tables/dl_codebooks.h"

namespace nrsched::phy {
namespace {

constexpr int kBeamGroups = kBeamOversampling * kBeamOversampling;
constexpr int kGroupChoiceBits = 11;  // B1
constexpr int kStrongestAmplitude = 7;

// C(x, y) of Table 5.2.2.2.3-1, up to x = 16.
constexpr auto kBinomials = [] {
  std::array<std::array<uint16_t, 5>, 17> c{};
  for (size_t x = 0; x < c.size(); ++x) {
    c[x][0] = 1;
    for (size_t y = 1; x > 0 && y < c[x].size(); ++y) c[x][y] = c[x - 1][y - 1] + c[x - 1][y];
  }
  return c;
}();

// The `count` of `all` items that a combinatorial index stands for, in rising order.
std::array<uint8_t, 4> ItemsOfCombination(int index, int all, int count) {
  std::array<uint8_t, 4> items{};
  int x = all - 1;
  for (int i = 0; i < count; ++i, --x) {
    while (kBinomials[x][count - i] > index) --x;
    index -= kBinomials[x][count - i];
    items[i] = all - 1 - x;
  }
  return items;
}

bool HasPanelShape(const DlCodebook& codebook, bool several_panels) {
  return std::any_of(kPanelShapes.begin(), kPanelShapes.end(), [&](PanelShape shape) {
    return (shape.panels > 1) == several_panels && shape.n1 == codebook.n1 &&
           shape.n2 == codebook.n2 && 2 * shape.panels * shape.n1 * shape.n2 == codebook.ports;
  });
}

int PanelsOf(const DlCodebook& codebook) {
  return codebook.ports / (2 * codebook.n1 * codebook.n2);
}

bool HasValidShape(const DlCodebook& codebook) {
  const bool has_mode = codebook.mode == 1 || codebook.mode == 2;
  const bool has_type2_settings = codebook.beams >= 2 &&
                                  codebook.beams <= (codebook.ports == 4 ? 2 : 4) &&
                                  (codebook.psk == 4 || codebook.psk == 8);
  switch (codebook.type) {
    case DlCodebookType::kSinglePanel:
      if (codebook.ports > 2) return has_mode && HasPanelShape(codebook, false);
      return has_mode && codebook.ports > 0 && codebook.n1 == 1 && codebook.n2 == 1;
    case DlCodebookType::kMultiPanel:
      return has_mode && HasPanelShape(codebook, true) &&
             (codebook.mode == 1 || PanelsOf(codebook) == 2);
    case DlCodebookType::kType2:
      return has_type2_settings && HasPanelShape(codebook, false);
    case DlCodebookType::kPortSelection:
      return has_type2_settings && codebook.sampling_size >= 1 &&
             codebook.sampling_size <= codebook.beams &&
             std::any_of(kPanelShapes.begin(), kPanelShapes.end(), [&](PanelShape shape) {
               return 2 * shape.n1 * shape.n2 == codebook.ports;
             });
  }
  return false;
}

// Whether the coefficients of Type II are in range, and 0 where the rank or the type has none.
bool HasCoefficients(const DlCodebook& codebook, const WidebandPmi& pmi,
                     std::span<const SubbandPmi> subbands, int layer) {
  const int count = codebook.is_type2() && layer < pmi.layers ? 2 * codebook.beams : 0;
  const auto& amplitudes = pmi.amplitudes[layer];
  if (count == 0) {
    return std::bit_cast<uint64_t>(amplitudes) == 0 && pmi.strongest[layer] == 0 &&
           std::all_of(subbands.begin(), subbands.end(), [&](const SubbandPmi& subband) {
             return std::bit_cast<uint64_t>(subband.phases[layer]) == 0 &&
                    subband.half_power[layer] == 0;
           });
  }
  for (int i = 0; i < kMaxType2Coefficients; ++i) {
    if (amplitudes[i] > (i < count ? kStrongestAmplitude : 0)) return false;
  }
  const int strongest = pmi.strongest[layer];
  if (strongest >= count || amplitudes[strongest] != kStrongestAmplitude) return false;
  const Type2Resolution resolution = Type2ResolutionOf(codebook, pmi, layer);
  // The bits that no field has, for all phases at once.
  std::array<uint8_t, kMaxType2Coefficients> spare{};
  for (int i = 0; i < kMaxType2Coefficients; ++i) spare[i] = 0xff << resolution.phase_bits[i];
  return std::all_of(subbands.begin(), subbands.end(), [&](const SubbandPmi& subband) {
    return (std::bit_cast<uint64_t>(subband.phases[layer]) & std::bit_cast<uint64_t>(spare)) == 0 &&
           (subband.half_power[layer] & ~resolution.with_amplitude) == 0;
  });
}

bool AllowsType1Beams(const DlCodebook& codebook, const WidebandPmi& pmi, int i2) {
  if (codebook.ports <= 2) return !codebook.barred[4 * (pmi.layers - 1) + i2];
  const std::array<DftBeam, 4> beams = Type1Beams(codebook, pmi, i2);
  return std::none_of(beams.begin(), beams.begin() + Type1BeamCount(pmi.layers), [&](DftBeam beam) {
    return IsBarredBeam(codebook, beam, UsesHalfPanels(codebook, pmi.layers));
  });
}

int HighestAmplitude(const DlCodebook& codebook, DftBeam beam) {
  const int group = kBeamOversampling * (beam.m / codebook.n2) + beam.l / codebook.n1;
  const auto& groups = codebook.restricted_groups;
  const auto* found = std::find(groups.begin(), groups.end(), group);
  if (found == groups.end()) return kStrongestAmplitude;
  // The first group's bits are the leftmost.
  const int vector = codebook.n1 * (beam.m % codebook.n2) + beam.l % codebook.n1;
  const auto bit = (groups.end() - 1 - found) * codebook.ports + 2 * vector;
  return kType2MaxAmplitudes[(codebook.barred[bit + 1] ? 0 : 2) + (codebook.barred[bit] ? 0 : 1)];
}

bool AllowsType2Amplitudes(const DlCodebook& codebook, const WidebandPmi& pmi) {
  const std::array<DftBeam, 4> beams = Type2Beams(codebook, pmi);
  for (int i = 0; i < codebook.beams; ++i) {
    const int highest = HighestAmplitude(codebook, beams[i]);
    for (const auto& layer : pmi.amplitudes) {
      if (layer[i] > highest || layer[i + codebook.beams] > highest) return false;
    }
  }
  return true;
}

}  // namespace

bool IsValidDlCodebook(const DlCodebook& codebook) {
  return HasValidShape(codebook) && (codebook.allowed_ranks & ((1 << MaxRank(codebook)) - 1)) != 0;
}

int MaxRank(const DlCodebook& codebook) {
  if (codebook.is_type2()) return kMaxType2Rank;
  if (codebook.type == DlCodebookType::kMultiPanel) return 4;
  return std::min<int>(codebook.ports, kMaxCsiRank);
}

int SubsetRestrictionBits(const DlCodebook& codebook) {
  if (codebook.type == DlCodebookType::kPortSelection || codebook.ports == 1) return 0;
  if (codebook.ports == 2) return 6;
  if (!codebook.is_type2()) return BeamsAlong(codebook.n1) * BeamsAlong(codebook.n2);
  return (codebook.n2 > 1 ? kGroupChoiceBits : 0) + 4 * codebook.ports;
}

bool SetSubsetRestriction(std::string_view bits, DlCodebook& codebook) {
  if (!HasValidShape(codebook) || std::ssize(bits) != SubsetRestrictionBits(codebook) ||
      bits.find_first_not_of("01") != std::string_view::npos) {
    return false;
  }
  if (codebook.type == DlCodebookType::kType2 && codebook.n2 > 1) {
    int beta = 0;
    for (const char bit : bits.substr(0, kGroupChoiceBits)) beta = 2 * beta + (bit - '0');
    if (beta >= kBinomials[kBeamGroups][4]) return false;
    codebook.restricted_groups = ItemsOfCombination(beta, kBeamGroups, 4);
    bits.remove_prefix(kGroupChoiceBits);
  } else {
    codebook.restricted_groups = DlCodebook().restricted_groups;
  }
  codebook.barred.reset();
  for (size_t i = 0; i < bits.size(); ++i) codebook.barred[i] = bits[bits.size() - 1 - i] == '0';
  return true;
}

PmiRanges PmiRangesOf(const DlCodebook& codebook, int rank) {
  const int n1 = codebook.n1;
  const int n2 = codebook.n2;
  PmiRanges ranges;
  if (codebook.type == DlCodebookType::kPortSelection) {
    ranges.i11 = (codebook.ports / 2 + codebook.sampling_size - 1) / codebook.sampling_size;
    return ranges;
  }
  if (codebook.type == DlCodebookType::kType2) {
    ranges.i11 = kBeamOversampling * OversamplingOf(n2);
    ranges.i12 = kBinomials[n1 * n2][codebook.beams];
    return ranges;
  }
  if (codebook.ports > 1) ranges.i2 = CophasesOf(rank);
  if (codebook.ports <= 2) return ranges;

  const bool groups = UsesBeamGroups(codebook, rank);
  const bool halves = UsesHalfPanels(codebook, rank);
  const bool half_of_l = groups || halves || (rank >= 7 && n1 == 4 && n2 == 1);
  const bool half_of_m = (groups && n2 > 1) || (rank >= 7 && n1 > 2 && n2 == 2);
  ranges.i11 = BeamsAlong(n1) / (half_of_l ? 2 : 1);
  ranges.i12 = BeamsAlong(n2) / (half_of_m ? 2 : 1);
  if (rank == 2) ranges.i13 = TwoLayerBeamOffsets(n1, n2).count;
  if (rank == 3 || rank == 4) ranges.i13 = halves ? 4 : FourLayerBeamOffsets(n1, n2).count;
  if (groups) ranges.i2 *= 4;
  if (codebook.type == DlCodebookType::kMultiPanel) {
    std::fill_n(ranges.i14.begin(), codebook.mode == 2 ? 2 : PanelsOf(codebook) == 2 ? 1 : 3, 4);
    ranges.i21_and_i22 = codebook.mode;
  }
  return ranges;
}

Type2Resolution Type2ResolutionOf(const DlCodebook& codebook, const WidebandPmi& pmi, int layer) {
  const auto& amplitudes = pmi.amplitudes[layer];
  const int count = 2 * codebook.beams;
  const int strongest = pmi.strongest[layer];
  Type2Resolution resolution{.non_zero = 1};
  for (int i = 0; i < count; ++i) {
    if (i == strongest || amplitudes[i] == 0) continue;
    ++resolution.non_zero;
    resolution.phase_bits[i] = codebook.psk == 8 ? 3 : 2;
    if (!codebook.subband_amplitude) continue;
    int before = 0;  // The strongest, the stronger ones, and equal ones with a lower index.
    for (int j = 0; j < count; ++j) {
      before += j == strongest || amplitudes[j] + (j < i ? 1 : 0) > amplitudes[i] ? 1 : 0;
    }
    if (before < kType2FullResolutionCoefficients[codebook.beams - 2]) {
      resolution.with_amplitude |= 1 << i;
    } else {
      resolution.phase_bits[i] = 2;
    }
  }
  return resolution;
}

bool IsInCodebook(const DlCodebook& codebook, const WidebandPmi& pmi,
                  std::span<const SubbandPmi> subbands) {
  if (pmi.layers < 1 || pmi.layers > MaxRank(codebook)) return false;
  const PmiRanges ranges = PmiRangesOf(codebook, pmi.layers);
  const auto has_i2 = [&](const SubbandPmi& subband) {
    return subband.i2 < ranges.i2 && std::max(subband.i21, subband.i22) < ranges.i21_and_i22;
  };
  return pmi.i11 < ranges.i11 && pmi.i12 < ranges.i12 && pmi.i13 < ranges.i13 &&
         std::equal(pmi.i14.begin(), pmi.i14.end(), ranges.i14.begin(), std::less()) &&
         std::all_of(subbands.begin(), subbands.end(), has_i2) &&
         HasCoefficients(codebook, pmi, subbands, 0) && HasCoefficients(codebook, pmi, subbands, 1);
}

bool IsAllowedPmi(const DlCodebook& codebook, const WidebandPmi& pmi,
                  std::span<const SubbandPmi> subbands) {
  if (!IsInCodebook(codebook, pmi, subbands)) return false;
  if ((codebook.allowed_ranks >> (pmi.layers - 1) & 1) == 0) return false;
  if (codebook.barred.none() || codebook.type == DlCodebookType::kPortSelection) return true;
  if (codebook.type == DlCodebookType::kType2) return AllowsType2Amplitudes(codebook, pmi);
  uint32_t allowed = 0;  // By i_2.
  for (int i2 = PmiRangesOf(codebook, pmi.layers).i2 - 1; i2 >= 0; --i2) {
    if (AllowsType1Beams(codebook, pmi, i2)) allowed |= 1U << i2;
  }
  return allowed != 0 && std::all_of(subbands.begin(), subbands.end(), [&](const SubbandPmi& s) {
           return (allowed >> s.i2 & 1) != 0;
         });
}

std::array<DftBeam, 4> Type1Beams(const DlCodebook& codebook, const WidebandPmi& pmi, int i2) {
  DftBeam first = {pmi.i11, pmi.i12};
  if (UsesHalfPanels(codebook, pmi.layers)) {
    first.l *= 2;
    return {first, first};
  }
  if (UsesBeamGroups(codebook, pmi.layers)) {
    const int choice = i2 / CophasesOf(pmi.layers);
    first = codebook.n2 == 1 ? DftBeam{2 * first.l + choice, 0}
                             : DftBeam{2 * first.l + choice % 2, 2 * first.m + choice / 2};
  }
  const std::array<BeamOffset, 4> offsets = Type1BeamOffsets(codebook, pmi.layers, pmi.i13);
  std::array<DftBeam, 4> beams;
  for (int i = 0; i < Type1BeamCount(pmi.layers); ++i) {
    beams[i] = {(first.l + kBeamOversampling * offsets[i].k1) % BeamsAlong(codebook.n1),
                (first.m + kBeamOversampling * offsets[i].k2) % BeamsAlong(codebook.n2)};
  }
  return beams;
}

std::array<DftBeam, 4> Type2Beams(const DlCodebook& codebook, const WidebandPmi& pmi) {
  const int o2 = OversamplingOf(codebook.n2);
  const auto n = ItemsOfCombination(pmi.i12, codebook.n1 * codebook.n2, codebook.beams);
  std::array<DftBeam, 4> beams;
  for (int i = 0; i < codebook.beams; ++i) {
    beams[i] = {kBeamOversampling * (n[i] % codebook.n1) + pmi.i11 / o2,
                o2 * (n[i] / codebook.n1) + pmi.i11 % o2};
  }
  return beams;
}

bool IsBarredBeam(const DlCodebook& codebook, DftBeam beam, bool half_panels) {
  const auto bit = [&](int l) { return codebook.barred[BeamsAlong(codebook.n2) * l + beam.m]; };
  if (!half_panels) return bit(beam.l);
  return bit((beam.l == 0 ? BeamsAlong(codebook.n1) : beam.l) - 1) || bit(beam.l) ||
         bit(beam.l + 1);
}

}  // namespace nrsched::phy
