#include "phy_procs/csi/unpack.h"

#include <cstddef>
#include <optional>

#include "phy_procs/allocation/field_width.h"
#include "phy_procs/csi/internal/fields.h"

namespace nrsched::phy {
namespace {

// TS 38.133 Table 10.1.6.1-1, for L1-RSRP.
constexpr int kLowestRsrpValue = 16;
constexpr int kHighestRsrpValue = 113;
constexpr int kDbmOfRsrpZero = -157;

// Table 6.3.1.1.2-8.
bool ReadRsrps(const CsiConfig& config, BitSpan bits, CsiValues& values) {
  values.rsrp_count = config.reported_rsrps;
  values.part2_levels = CsiPart2Levels(1);
  uint64_t named = 0;
  for (int i = 0; i < values.rsrp_count; ++i) {
    const uint32_t resource = bits.Take(BitsFor(config.resources));
    if (resource >= config.resources || (named >> resource & 1) != 0) return false;
    named |= uint64_t{1} << resource;
    values.rsrp[i].resource = resource;
  }
  const int strongest = static_cast<int>(bits.Take(kRsrpBits));
  values.rsrp[0].dbm = kDbmOfRsrpZero + strongest;
  for (int i = 1; i < values.rsrp_count; ++i) {
    values.rsrp[i].dbm =
        values.rsrp[0].dbm - 2 * static_cast<int>(bits.Take(kDifferentialRsrpBits));
  }
  return strongest >= kLowestRsrpValue && strongest <= kHighestRsrpValue;
}

// Reads the fields of a report with a CQI, whose lengths have been checked, into default values.
class CsiFieldReader {
 public:
  CsiFieldReader(const CsiLayout& layout, CsiValues& values)
      : layout_(layout), config_(layout.config()), codebook_(config_.codebook), values_(values) {}

  // Table 6.3.1.1.2-7.
  bool ReadWhole(BitSpan bits) {
    if (!ReadCriAndRi(bits)) return false;
    values_.li = bits.Take(LiBits(config_.quantity, rank()));
    // The padding is what the fields after it leave.
    int padding = bits.size - kWidebandCqiBits * (HasSecondCqi(rank()) ? 2 : 1);
    if (layout_.has_pmi()) padding -= X1Bits(ranges_) + X2Bits(ranges_);
    if (bits.Take(padding) != 0) return false;
    if (layout_.has_pmi()) {
      ReadX1(bits);
      ReadX2(bits, values_.subband_pmi[values_.pmi_count++]);
    }
    values_.cqi[0] = bits.Take(kWidebandCqiBits);
    if (HasSecondCqi(rank())) values_.cqi[1] = bits.Take(kWidebandCqiBits);
    values_.part2_levels = CsiPart2Levels(1);
    return IsAllowed();
  }

  // `part2` holds the wideband bits, the even and the odd subbands, or the first of these.
  bool ReadSplit(BitSpan part1, std::span<const BitSpan> part2) {
    if (!ReadPart1(part1)) return false;
    values_.part2_levels = part2.size();
    if (part2.empty()) return true;
    if (!ReadWideband(part2[0])) return false;
    for (size_t level = 1; level < part2.size(); ++level) ReadSubbands(part2[level], level - 1);
    if (part2.size() == 2) RepeatEvenSubbands();
    return IsAllowed();
  }

 private:
  int rank() const { return values_.pmi.layers; }

  bool ReadCriAndRi(BitSpan& bits) {
    const CsiPart2Map& map = layout_.part2_map();
    values_.cri = bits.Take(map.ri_offset);
    values_.pmi.layers = map.by_ri[bits.Take(map.ri_bits)].rank;
    if (values_.cri >= config_.resources || rank() == 0) return false;
    ranges_ = PmiRangesOf(codebook_, rank());
    return true;
  }

  // Tables 6.3.1.1.2-9 and 6.3.2.1.2-3.
  bool ReadPart1(BitSpan bits) {
    if (!ReadCriAndRi(bits)) return false;
    values_.cqi[0] = bits.Take(kWidebandCqiBits);
    for (int i = 0; config_.subband_cqi && i < layout_.subbands(); ++i) {
      values_.differential_cqi[0][i] = bits.Take(kSubbandCqiBits);
    }
    if (!codebook_.is_type2()) return true;
    const CsiPart2Map& map = layout_.part2_map();
    for (int layer = 0; layer < rank(); ++layer) {
      const uint32_t count = bits.Take(map.count_bits);
      if (count >= map.count_values) return false;
      values_.non_zero_coefficients[layer] = count + 1;
    }
    return bits.Take(bits.size) == 0;  // The count of a layer that rank 1 does not have.
  }

  // Tables 6.3.1.1.2-10 and 6.3.2.1.2-4.
  bool ReadWideband(BitSpan bits) {
    if (HasSecondCqi(rank())) values_.cqi[1] = bits.Take(kWidebandCqiBits);
    values_.li = bits.Take(LiBits(config_.quantity, rank()));
    if (!layout_.has_pmi()) return true;
    ReadX1(bits);
    for (int layer = 0; codebook_.is_type2() && layer < rank(); ++layer) {
      if (!ReadAmplitudes(bits, layer)) return false;
    }
    if (!config_.subband_pmi) ReadX2(bits, values_.subband_pmi[values_.pmi_count++]);
    return true;
  }

  // Tables 6.3.1.1.2-11 and 6.3.2.1.2-5.
  void ReadSubbands(BitSpan bits, size_t first) {
    const size_t subbands = layout_.subbands();
    for (size_t i = first; config_.subband_cqi && HasSecondCqi(rank()) && i < subbands; i += 2) {
      values_.differential_cqi[1][i] = bits.Take(kSubbandCqiBits);
    }
    if (!config_.subband_pmi) return;
    values_.pmi_count = subbands;
    for (size_t i = first; i < subbands; i += 2) ReadX2(bits, values_.subband_pmi[i]);
  }

  void RepeatEvenSubbands() {
    for (int i = 1; i < layout_.subbands(); i += 2) {
      values_.differential_cqi[1][i] = values_.differential_cqi[1][i - 1];
      if (config_.subband_pmi) values_.subband_pmi[i] = values_.subband_pmi[i - 1];
    }
  }

  // The indices that every type begins with.
  void ReadX1(BitSpan& bits) {
    WidebandPmi& pmi = values_.pmi;
    pmi.i11 = bits.Take(BitsFor(ranges_.i11));
    pmi.i12 = bits.Take(BitsFor(ranges_.i12));
    pmi.i13 = bits.Take(BitsFor(ranges_.i13));
    for (size_t i = 0; i < pmi.i14.size(); ++i) pmi.i14[i] = bits.Take(BitsFor(ranges_.i14[i]));
  }

  // They must agree with the count of part 1, from which the length of X2 was taken.
  bool ReadAmplitudes(BitSpan& bits, int layer) {
    const uint32_t count = 2 * codebook_.beams;
    const uint32_t strongest = bits.Take(BitsFor(count));
    if (strongest >= count) return false;
    values_.pmi.strongest[layer] = strongest;
    for (uint32_t i = 0; i < count; ++i) {
      values_.pmi.amplitudes[layer][i] = i == strongest ? 7 : bits.Take(kType2AmplitudeBits);
    }
    resolutions_[layer] = Type2ResolutionOf(codebook_, values_.pmi, layer);
    return resolutions_[layer].non_zero == values_.non_zero_coefficients[layer];
  }

  void ReadX2(BitSpan& bits, SubbandPmi& pmi) {
    if (!codebook_.is_type2()) {
      pmi.i2 = bits.Take(BitsFor(ranges_.i2));
      pmi.i21 = bits.Take(BitsFor(ranges_.i21_and_i22));
      pmi.i22 = bits.Take(BitsFor(ranges_.i21_and_i22));
      return;
    }
    for (int layer = 0; layer < rank(); ++layer) {
      for (int i = 0; i < 2 * codebook_.beams; ++i) {
        pmi.phases[layer][i] = bits.Take(resolutions_[layer].phase_bits[i]);
      }
    }
    for (int layer = 0; layer < rank(); ++layer) {
      for (unsigned left = resolutions_[layer].with_amplitude; left != 0; left &= left - 1) {
        pmi.half_power[layer] |= (1 - bits.Take(1)) * (left & -left);
      }
    }
  }

  bool IsAllowed() const {
    return values_.li < rank() &&
           (!layout_.has_pmi() || IsAllowedPmi(codebook_, values_.pmi, values_.subband_pmis()));
  }

  const CsiLayout& layout_;
  const CsiConfig& config_;
  const DlCodebook& codebook_;
  CsiValues& values_;
  PmiRanges ranges_;
  std::array<Type2Resolution, kMaxType2Rank> resolutions_;
};

bool ReadCsiReport(const CsiLayout& layout, BitSpan part1, std::span<const BitSpan> part2,
                   CsiValues& result) {
  const CsiConfig& config = layout.config();
  if (config.codebook.is_type2() && !config.for_pusch) part2 = {};
  CsiValues values;
  CsiFieldReader reader(layout, values);
  const bool good = config.quantity == CsiQuantity::kRsrp ? ReadRsrps(config, part1, values)
                    : layout.is_split()                   ? reader.ReadSplit(part1, part2)
                                                          : reader.ReadWhole(part1);
  if (good) result = values;
  return good;
}

// The levels that part 2 holds; empty if its length or its padding fits none.
std::optional<int> LevelsReceived(std::span<const CsiPart2Sizes> sizes, const CsiPayload& payload) {
  const int all = CsiPart2Levels(static_cast<int>(sizes.size()));
  for (int levels = std::min(payload.max_levels, all); levels >= 0; --levels) {
    const int bits = CsiPart2Bits(sizes, levels);
    if (payload.part2.size != (payload.on_pucch ? PaddedPucchPart2Bits(bits) : bits)) continue;
    const int padding = payload.part2.size - bits;
    if (payload.part2.Sub(bits, padding).Take(padding) != 0) break;
    return levels;
  }
  return std::nullopt;
}

}  // namespace

bool UnpackCsi(const CsiLayout& layout, const CsiPayload& payload, CsiValues& values) {
  // The usual report has one part.
  if (payload.part2.size == 0 && layout.max_part2().total() == 0 && payload.max_levels > 0 &&
      !layout.is_split()) {
    return payload.part1.is_valid() && payload.part2.is_valid() &&
           payload.part1.size == layout.part1_bits() &&
           ReadCsiReport(layout, payload.part1, {}, values);
  }
  const std::array<const CsiLayout*, 1> layouts = {&layout};
  return UnpackCsi(layouts, payload, {&values, 1}) != 0;
}

uint32_t UnpackCsi(std::span<const CsiLayout* const> layouts, const CsiPayload& payload,
                   std::span<CsiValues> values) {
  const size_t count = layouts.size();
  if (count > kMaxMultiplexedCsiReports || values.size() < count) return 0;
  int part1_bits = 0;
  for (const CsiLayout* layout : layouts) part1_bits += layout->part1_bits();
  if (!payload.part1.is_valid() || !payload.part2.is_valid() || payload.part1.size != part1_bits) {
    return 0;
  }

  std::array<CsiPart2Sizes, kMaxMultiplexedCsiReports> storage;
  const std::span<CsiPart2Sizes> sizes = std::span(storage).first(count);
  int part1_at = 0;
  for (size_t n = 0; n < count; part1_at += layouts[n++]->part1_bits()) {
    const CsiLayout& layout = *layouts[n];
    if (layout.max_part2().total() == 0) continue;
    const std::optional<CsiPart2Sizes> own =
        CsiPart2SizesOf(layout.part2_map(), payload.part1.Sub(part1_at, layout.part1_bits()));
    if (!own) return 0;
    sizes[n] = *own;
  }
  const std::optional<int> levels = LevelsReceived(sizes, payload);
  if (!levels) return 0;

  uint32_t written = 0;
  int wideband_at = 0;
  int subbands_at = CsiPart2Bits(sizes, 1);
  part1_at = 0;
  for (size_t n = 0; n < count; part1_at += layouts[n++]->part1_bits()) {
    const CsiPart2Sizes own = sizes[n];
    const std::array<BitSpan, 3> part2 = {
        payload.part2.Sub(wideband_at, own.wideband),
        payload.part2.Sub(subbands_at, own.even_subbands),
        payload.part2.Sub(subbands_at + own.even_subbands, own.odd_subbands)};
    wideband_at += own.wideband;
    subbands_at += own.even_subbands + own.odd_subbands;
    // A level without bits is never missing.
    size_t received = *levels == 0 ? 0 : std::clamp(*levels - 2 * static_cast<int>(n), 1, 3);
    while (received < part2.size() && part2[received].size == 0) ++received;
    if (ReadCsiReport(*layouts[n], payload.part1.Sub(part1_at, layouts[n]->part1_bits()),
                      std::span(part2).first(received), values[n])) {
      written |= 1U << n;
    }
  }
  return written;
}

}  // namespace nrsched::phy
