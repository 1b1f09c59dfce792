#include "tools/ue_model/csi_report.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "phy_procs/tables/dl_codebooks.h"
#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {
namespace {

std::string Binary(int value, int width) {
  std::string bits;
  for (int i = width - 1; i >= 0; --i) bits += ((value >> i) & 1) != 0 ? '1' : '0';
  return bits;
}

// A field that can hold so many values.
std::string OneOf(int count, int value) { return Binary(value, CeilLog2(count)); }

int Combinations(int n, int k) { return k == 0 ? 1 : Combinations(n - 1, k - 1) * n / k; }

// Table 6.3.1.1.2-8. The steps are those of TS 38.133 10.1.6.1, where value 17 starts at -140 dBm.
std::string PackRsrp(const CsiFormat& format, const CsiValues& values) {
  const int count = static_cast<int>(format.resources.size());
  std::vector<CsiValues::Beam> beams;
  beams.reserve(count);
  for (int n = 0; n < count; ++n) beams.push_back({n, -200});
  for (const CsiValues::Beam& beam : values.beams) {
    if (beam.resource >= 0 && beam.resource < count && beam.rsrp_dbm > -200)
      beams[beam.resource].rsrp_dbm = std::min(beam.rsrp_dbm, 0.0);
  }
  std::ranges::stable_sort(beams, std::greater<>(), &CsiValues::Beam::rsrp_dbm);
  beams.resize(format.reported_beams);
  std::string bits;
  for (const CsiValues::Beam& beam : beams) bits += OneOf(count, beam.resource);
  const double best = beams.front().rsrp_dbm;
  bits += Binary(std::clamp(static_cast<int>(std::floor(best)) + 157, 16, 113), 7);
  for (size_t n = 1; n < beams.size(); ++n)
    bits += Binary(std::min(static_cast<int>((best - beams[n].rsrp_dbm) / 2), 15), 4);
  return bits;
}

// The fields of a report of CSI at one rank.
struct CsiFields {
  const CsiFormat& format;
  const CsiValues& values;
  int rank;

  int beams_1() const { return format.n1 * phy::kBeamOversampling; }
  int beams_2() const { return format.n2 > 1 ? format.n2 * phy::kBeamOversampling : 1; }
  bool mode_2() const { return format.codebook_mode == 2; }

  // Tables 6.3.1.1.2-3 to -5.
  std::string CriAndRank() const {
    const auto place = std::ranges::find(format.ranks, rank) - format.ranks.begin();
    return OneOf(static_cast<int>(format.resources.size()), values.cri) +
           OneOf(static_cast<int>(format.ranks.size()), static_cast<int>(place));
  }
  std::string LayerIndicator() const {
    return format.layer_indicator ? OneOf(std::min(rank, 4), values.li) : "";
  }
  bool HasBlock(int block) const { return block == 0 || rank > 4; }
  std::string Cqi(int block) const { return HasBlock(block) ? Binary(values.cqi[block], 4) : ""; }
  // TS 38.214 Table 5.2.2.1-1.
  std::string SubbandCqi(int block, size_t subband) const {
    if (!format.subband_cqi || !HasBlock(block)) return "";
    const int offset = subband < values.subband_cqis.size()
                           ? values.subband_cqis[subband][block] - values.cqi[block]
                           : 0;
    return Binary(offset < 0 ? 3 : std::min(offset, 2), 2);
  }

  // Table 6.3.1.1.2-1.
  std::string SinglePanelX1() const {
    if (format.ports <= 2) return "";
    const bool paired = mode_2() && rank <= 2;
    const bool half_1 = paired || ((rank == 3 || rank == 4) && format.ports >= 16) ||
                        (rank >= 7 && format.n1 == 4 && format.n2 == 1);
    const bool half_2 = paired || (rank >= 7 && format.n1 > 2 && format.n2 == 2);
    return OneOf(beams_1() / (half_1 ? 2 : 1), values.i_1_1) +
           OneOf(beams_2() / (half_2 ? 2 : 1), values.i_1_2) + SecondBeam();
  }
  // i_1,3, which is alike in Tables 6.3.1.1.2-1 and -2.
  std::string SecondBeam() const {
    if (rank == 1 || rank > 4) return "";
    return Binary(values.i_1_3, format.n1 * format.n2 > 2 ? 2 : rank == 2 ? 1 : 0);
  }

  // Table 6.3.1.1.2-2.
  std::string MultiPanelX1() const {
    std::string bits =
        OneOf(beams_1(), values.i_1_1) + OneOf(beams_2(), values.i_1_2) + SecondBeam();
    for (int n = 0; n < (mode_2() ? 2 : format.panels - 1); ++n) bits += Binary(values.i_1_4[n], 2);
    return bits;
  }

  // The coefficients of a layer but the strongest that are not zero, ascending (TS 38.214
  // 5.2.2.2.3). There are M_l - 1.
  std::vector<int> OtherCoefficients(int layer) const {
    std::vector<int> others;
    for (int i = 0; i < 2 * format.beams; ++i) {
      if (i != Strongest(layer) && Amplitude(layer, i) > 0) others.push_back(i);
    }
    return others;
  }
  int Strongest(int layer) const {
    return std::clamp(values.strongest[layer], 0, 2 * format.beams - 1);
  }
  int Amplitude(int layer, int i) const { return values.amplitudes[layer][i] % 8; }

  // Tables 6.3.2.1.2-1 and -2.
  std::string Type2X1() const {
    std::string bits =
        format.kind == CsiFormat::Kind::kPortSelection
            ? OneOf(CeilDiv(format.ports, 2 * format.sampling_size), values.i_1_1)
            : OneOf(beams_1() / format.n1 * (beams_2() / format.n2), values.i_1_1) +
                  OneOf(Combinations(format.n1 * format.n2, format.beams), values.i_1_2);
    for (int layer = 0; layer < rank; ++layer) {
      bits += OneOf(2 * format.beams, Strongest(layer));
      for (int i = 0; i < 2 * format.beams; ++i) {
        if (i != Strongest(layer)) bits += Binary(Amplitude(layer, i), 3);
      }
    }
    return bits;
  }
  std::string Type2X2(const CsiCophasing& own) const {
    std::string phases;
    std::string amplitudes;
    for (int layer = 0; layer < rank; ++layer) {
      const std::vector<int> others = OtherCoefficients(layer);
      for (const int i : others) {
        const auto stronger = std::ranges::count_if(others, [&](int j) {
          return std::pair(Amplitude(layer, j), -j) > std::pair(Amplitude(layer, i), -i);
        });
        const bool weak = format.subband_amplitude &&
                          stronger >= phy::kType2FullResolutionCoefficients[format.beams - 2] - 1;
        phases += OneOf(weak ? 4 : format.phases, own.phases[layer][i]);
        if (format.subband_amplitude && !weak) amplitudes += Binary(own.amplitudes[layer][i], 1);
      }
    }
    return phases + amplitudes;
  }
  // The last two rows of Table 6.3.2.1.2-3.
  std::string CoefficientCounts() const {
    std::string bits;
    for (int layer = 0; format.type_2() && layer < format.ranks.back(); ++layer) {
      bits += OneOf(2 * format.beams - 1,
                    layer < rank ? static_cast<int>(OtherCoefficients(layer).size()) : 0);
    }
    return bits;
  }

  std::string X1() const {
    if (format.type_2()) return Type2X1();
    return format.kind == CsiFormat::Kind::kMultiPanel ? MultiPanelX1() : SinglePanelX1();
  }
  std::string X2(size_t subband) const {
    const CsiCophasing own =
        subband < values.cophasing.size() ? values.cophasing[subband] : CsiCophasing();
    if (format.type_2()) return Type2X2(own);
    if (format.ports == 1) return "";
    const int bits = rank == 1 ? 2 : 1;
    if (format.kind == CsiFormat::Kind::kMultiPanel && mode_2())
      return Binary(own.i_2, bits) + Binary(own.i_2_1, 1) + Binary(own.i_2_2, 1);
    return Binary(own.i_2, bits + (mode_2() && rank <= 2 && format.ports > 2 ? 2 : 0));
  }

  // B(r) of Table 6.3.1.1.2-7.
  size_t RankBits() const { return (LayerIndicator() + X1() + X2(0) + Cqi(0) + Cqi(1)).size(); }
};

CsiFields FieldsAtReportedRank(const CsiFormat& format, const CsiValues& values) {
  int reported = format.ranks.front();
  for (const int rank : format.ranks) {
    if (rank <= values.rank) reported = rank;
  }
  return {format, values, reported};
}

}  // namespace

// Table 6.3.1.1.2-7.
CsiBits PackForPucch(const CsiFormat& format, const CsiValues& values) {
  if (format.rsrp()) return {PackRsrp(format, values)};
  const CsiFields fields = FieldsAtReportedRank(format, values);
  size_t most = 0;
  for (const int rank : format.ranks)
    most = std::max(most, CsiFields{format, values, rank}.RankBits());
  return {fields.CriAndRank() + fields.LayerIndicator() +
          std::string(most - fields.RankBits(), '0') + fields.X1() + fields.X2(0) + fields.Cqi(0) +
          fields.Cqi(1)};
}

// Tables 6.3.2.1.2-3 to -5.
CsiBits PackForPusch(const CsiFormat& format, const CsiValues& values) {
  if (format.rsrp()) return {PackRsrp(format, values)};
  const CsiFields fields = FieldsAtReportedRank(format, values);
  const size_t subbands = format.subbands.size();
  CsiBits bits = {fields.CriAndRank() + fields.Cqi(0)};
  for (size_t n = 0; n < subbands; ++n) bits.part1 += fields.SubbandCqi(0, n);
  bits.part1 += fields.CoefficientCounts();

  bits.part2[0] = fields.Cqi(1) + fields.LayerIndicator() + fields.X1();
  if (!format.subband_pmi) bits.part2[0] += fields.X2(0);
  for (size_t n = 0; n < subbands; ++n) bits.part2[1 + n % 2] += fields.SubbandCqi(1, n);
  for (size_t n = 0; n < subbands && format.subband_pmi; ++n) bits.part2[1 + n % 2] += fields.X2(n);
  return bits;
}

// Table 6.3.2.1.2-7 has the same order as the levels.
std::string JoinPart2(std::span<const CsiBits> reports, absl::FunctionRef<bool(int)> fits) {
  std::string bits;
  for (const CsiBits& report : reports) bits += report.part2[0];
  std::vector<size_t> ends = {bits.size()};
  for (const CsiBits& report : reports) {
    ends.push_back((bits += report.part2[1]).size());
    ends.push_back((bits += report.part2[2]).size());
  }
  while (!ends.empty() && !fits(static_cast<int>(ends.back()))) ends.pop_back();
  return bits.substr(0, ends.empty() ? 0 : ends.back());
}

}  // namespace nrsched::ue_model
