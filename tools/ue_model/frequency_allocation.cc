#include "tools/ue_model/frequency_allocation.h"

#include <algorithm>

#include "phy_procs/tables/resource_allocation.h"
#include "tools/ue_model/dci.h"

namespace nrsched::ue_model {
namespace {

int NumGroups(Band bwp, int p) { return CeilDiv(bwp.size + bwp.start % p, p); }

int NumRbgs(const FrequencyConfig& config) { return NumGroups(config.bwp, config.RbgSize()); }

}  // namespace

int FrequencyConfig::RbgSize() const {
  for (const phy::NominalRbgSizeEntry& entry : phy::kNominalRbgSizes) {
    if (bwp.size <= entry.max_bwp_size) return entry.p[rbg_config_2 ? 1 : 0];
  }
  return 16;
}

int FrequencyConfig::FieldBits() const {
  if (type_0 && type_1) return std::max(NumRbgs(*this), Type1Bits()) + 1;
  return type_0 ? NumRbgs(*this) : Type1Bits();
}

int FrequencyConfig::Type1Bits() const { return RivBits(NumGroups(bwp, granularity)); }

std::optional<FrequencyAllocation> DecodeFrequency(const FrequencyConfig& config, int field) {
  const Band bwp = config.bwp;
  // With dynamicSwitch the top bit is the type, and each type takes the lowest bits.
  if (config.NamesType1(field)) {
    const int riv = field % (1 << config.Type1Bits());
    const int size = config.granularity;
    if (size == 1) return DecodeRiv(riv, bwp.size, bwp.start, false, bwp);
    const int groups = NumGroups(bwp, size);
    const std::optional<FrequencyAllocation> chosen = DecodeRiv(riv, groups, 0, false, {0, groups});
    if (!chosen) return std::nullopt;
    const int first = (bwp.start / size + FirstPrb(chosen->prbs)) * size;
    return FrequencyAllocation{PrbRange(first, chosen->prbs.count() * size) & bwp.prbs(), false};
  }
  const int p = config.RbgSize();
  const int rbgs = NumRbgs(config);
  Prbs prbs;
  for (int rbg = 0; rbg < rbgs; ++rbg) {
    if (((field >> (rbgs - 1 - rbg)) & 1) != 0) prbs |= PrbRange((bwp.start / p + rbg) * p, p);
  }
  if (prbs.none()) return std::nullopt;
  return FrequencyAllocation{prbs & bwp.prbs(), true};
}

std::optional<FrequencyAllocation> DecodeRiv(int riv, int riv_rbs, int origin, bool scaled,
                                             Band bwp) {
  if (riv >= riv_rbs * (riv_rbs + 1) / 2) return std::nullopt;
  int length = riv / riv_rbs + 1;
  int start = riv % riv_rbs;
  if (start + length > riv_rbs) {
    length = riv_rbs + 2 - length;
    start = riv_rbs - 1 - start;
  }
  int k = 1;
  while (scaled && k < 8 && 2 * k <= bwp.size / riv_rbs) k *= 2;
  const int first = origin + k * start;
  if (first < bwp.start || first + k * length > bwp.start + bwp.size) return std::nullopt;
  return FrequencyAllocation{PrbRange(first, k * length), false};
}

std::optional<FrequencyAllocation> DecodeMbsRiv(int riv, int riv_rbs, Band cfr) {
  const std::optional<FrequencyAllocation> units = DecodeRiv(riv, riv_rbs, 0, false, {0, riv_rbs});
  if (!units) return std::nullopt;
  const int k = std::clamp(cfr.size / riv_rbs / 2 * 2, 1, 12);
  const int start = k * FirstPrb(units->prbs);
  const int length = k * static_cast<int>(units->prbs.count());
  if (start + length > cfr.size) return std::nullopt;
  return FrequencyAllocation{PrbRange(cfr.start + start, length), false};
}

Prbs InterleaveVrbs(const Prbs& vrbs, Band band, int bundle_size, bool aligned_to_crb) {
  const int origin = band.start - (aligned_to_crb ? band.start % bundle_size : 0);
  const int end = std::min(band.start + band.size, kMaxRbs);
  const int bundles = CeilDiv(end - origin, bundle_size);
  Prbs prbs;
  for (int vrb = band.start; vrb < end; ++vrb) {
    if (!vrbs[vrb]) continue;
    const int j = (vrb - origin) / bundle_size;
    const int f = j == bundles - 1 ? j : j % 2 * (bundles / 2) + j / 2;
    prbs.set(vrb + (f - j) * bundle_size);
  }
  return prbs;
}

bool IsDftSize(size_t prbs) {
  for (const size_t factor : {2, 3, 5}) {
    while (prbs % factor == 0) prbs /= factor;
  }
  return prbs == 1;
}

}  // namespace nrsched::ue_model
