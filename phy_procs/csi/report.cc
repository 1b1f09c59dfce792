#include "phy_procs/csi/report.h"

#include <algorithm>

#include "phy_procs/allocation/field_width.h"

namespace nrsched::phy {
namespace {

CsiRankFields FieldsOfRank(const CsiReportConfig& config, int rank) {
  CsiRankFields fields{.rank = static_cast<uint8_t>(rank)};
  if (config.quantity == CsiQuantity::kCriRiCqi || config.ports == 1) return fields;
  if (config.quantity == CsiQuantity::kCriRiLiPmiCqi) fields.li_bits = BitsFor(rank);
  fields.i2_bits = rank == 1 ? 2 : 1;
  if (config.ports == 4) {
    // N1 * O1 is 8. Mode 2 takes every second beam, and adds a choice among four to i_2.
    const bool mode2 = config.codebook_mode == 2 && rank <= 2;
    fields.i11_bits = mode2 ? 2 : 3;
    fields.i13_bits = rank == 2 ? 1 : 0;
    fields.i2_bits += mode2 ? 2 : 0;
  }
  return fields;
}

// Removes the last `count` bits, and returns them.
uint32_t TakeLast(uint32_t& bits, int count) {
  const uint32_t last = bits & ((1U << count) - 1);
  bits >>= count;
  return last;
}

}  // namespace

CsiReportLayout::CsiReportLayout(const CsiReportConfig& config)
    : ports_(config.ports),
      codebook_mode_(config.codebook_mode),
      resources_(config.resources),
      cri_bits_(BitsFor(config.resources)) {
  // With a PMI the RI counts the allowed ranks; without one it counts all.
  int values = 0;
  int widest = 0;
  for (int rank = 1; rank <= config.ports; ++rank) {
    if ((config.allowed_ranks >> (rank - 1) & 1) != 0) {
      by_ri_[values] = FieldsOfRank(config, rank);
      widest = std::max(widest, by_ri_[values].li_bits + by_ri_[values].pmi_bits());
      ++values;
    } else if (config.quantity == CsiQuantity::kCriRiCqi) {
      ++values;
    }
  }
  ri_bits_ = BitsFor(values);
  size_ = cri_bits_ + ri_bits_ + widest + kCqiBits;
}

// Table 6.3.1.1.2-7: CRI, RI, LI, padding, PMI, CQI.
std::optional<CsiReport> CsiReportLayout::Unpack(uint32_t bits) const {
  const uint32_t cqi = TakeLast(bits, kCqiBits);
  const int by_rank_bits = size_ - cri_bits_ - ri_bits_ - kCqiBits;
  uint32_t by_rank = TakeLast(bits, by_rank_bits);
  const uint32_t ri = TakeLast(bits, ri_bits_);
  const CsiRankFields& fields = by_ri_[ri];
  const uint32_t pmi = TakeLast(by_rank, fields.pmi_bits());
  if (TakeLast(by_rank, by_rank_bits - fields.li_bits - fields.pmi_bits()) != 0) {
    return std::nullopt;
  }
  return Interpret(/*cri=*/bits, ri, /*li=*/by_rank, pmi, cqi);
}

std::optional<CsiReport> CsiReportLayout::Unpack(std::span<const uint8_t> bits) const {
  if (bits.size() != size_) return std::nullopt;
  uint32_t word = 0;
  for (const uint8_t bit : bits) {
    if (bit > 1) return std::nullopt;
    word = word << 1 | bit;
  }
  return Unpack(word);
}

std::optional<CsiReport> CsiReportLayout::Interpret(uint32_t cri, uint32_t ri, uint32_t li,
                                                    uint32_t pmi, uint32_t cqi) const {
  // No LI is below the rank 0 of an unused RI.
  if (cri >= resources_ || ri >= by_ri_.size() || li >= by_ri_[ri].rank) return std::nullopt;
  const CsiRankFields& fields = by_ri_[ri];
  CsiReport report{
      .cri = static_cast<uint8_t>(cri),
      .li = static_cast<uint8_t>(li),
      .cqi = static_cast<uint8_t>(cqi),
      .pmi = {.ports = ports_, .codebook_mode = codebook_mode_, .layers = fields.rank}};
  report.pmi.i2 = TakeLast(pmi, fields.i2_bits);
  report.pmi.i13 = TakeLast(pmi, fields.i13_bits);
  report.pmi.i11 = pmi;
  return report;
}

}  // namespace nrsched::phy
