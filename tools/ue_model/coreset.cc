#include "tools/ue_model/coreset.h"

#include <algorithm>
#include <cstdint>

namespace nrsched::ue_model {

Prbs Coreset::prbs() const {
  Prbs all;
  for (const int rb : rbs) all.set(rb);
  return all;
}

Prbs CcePrbs(const Coreset& coreset, int first_cce, int aggregation_level) {
  const int size = coreset.reg_bundle_size;
  const int bundles = 6 * coreset.nrof_cces() / size;
  Prbs prbs;
  for (int x = 6 * first_cce / size; x < 6 * (first_cce + aggregation_level) / size; ++x) {
    int bundle = x;
    if (const int rows = coreset.interleaver_size; rows > 0) {
      bundle = (x % rows * (bundles / rows) + x / rows + coreset.shift) % bundles;
    }
    // REGs are numbered time first.
    for (int reg = bundle * size; reg < (bundle + 1) * size; ++reg) {
      prbs.set(coreset.rbs[reg / coreset.duration]);
    }
  }
  return prbs;
}

int SearchSpaceHash(int rnti, int coreset_id, int slot_in_frame) {
  constexpr int64_t kA[] = {39827, 39829, 39839};
  int64_t y = rnti;
  for (int slot = 0; slot <= slot_in_frame; ++slot) y = kA[coreset_id % 3] * y % 65537;
  return static_cast<int>(y);
}

std::vector<int> CandidateCces(int hash, int nrof_cces, int aggregation_level, int candidates,
                               int most) {
  std::vector<int> cces;
  cces.reserve(std::max(candidates, 0));
  const int places = nrof_cces / aggregation_level;
  for (int m = 0; places > 0 && m < candidates; ++m) {
    cces.push_back(
        aggregation_level *
        ((hash + m * nrof_cces / (aggregation_level * std::max(candidates, most))) % places));
  }
  return cces;
}

}  // namespace nrsched::ue_model
