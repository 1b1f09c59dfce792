#include "scheduler/allocation/subbands.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>

namespace nrsched::mac {
namespace {

float SumDb(PrbInterval run, const SpatialLink& link, SubbandGrid grid) {
  float sum = 0;
  for (int prb = run.start; prb < run.end();) {
    const int subband = prb / grid.size;
    const int end = std::min((subband + 1) * grid.size, run.end());
    sum += link.subband_db[subband] * static_cast<float>(end - prb);
    prb = end;
  }
  return sum;
}

Placement PlaceScattered(const FrequencyRule& rule, const PrbSet& free, PrbWish wish,
                         const SpatialLink& link, SubbandGrid grid) {
  std::array<uint8_t, phy::kMaxBeamSubbands> order;
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.begin() + grid.count, [&](uint8_t a, uint8_t b) {
    return link.subband_db[a] != link.subband_db[b] ? link.subband_db[a] > link.subband_db[b]
                                                    : a < b;
  });
  PrbSet chosen;
  for (int i = 0; i < grid.count; ++i) {
    const int start = order[i] * grid.size;
    chosen |= free & PrbSet(PrbInterval::Of(start, std::min(grid.size, kMaxPrbs - start)));
    if (CountPrbs(chosen) < wish.wanted) continue;
    if (const Placement placement = Place(rule, chosen, wish); placement.count >= wish.wanted)
      return placement;
  }
  return {};
}

// A window keeps to an end of a free run, or leaves room for one as wide on both sides.
Placement PlaceWindow(const FrequencyRule& rule, const PrbSet& free, int width,
                      const SpatialLink& link, SubbandGrid grid) {
  PrbInterval best;
  float best_db = 0;
  const auto consider = [&](int start) {
    const PrbInterval window = PrbInterval::Of(start, width);
    const float db = SumDb(window, link, grid);
    if (best.length > 0 && db <= best_db) return;
    best = window;
    best_db = db;
  };
  for (PrbInterval run = free.NextRun(0); run.length > 0; run = free.NextRun(run.end())) {
    if (run.length < width) continue;
    for (int start = run.start; start + 2 * width <= run.end(); start += width) consider(start);
    consider(run.end() - width);
  }
  return Place(rule, PrbSet(best), {width, width, width});
}

}  // namespace

[[gnu::noinline]] Placement PlaceOnBestSubbands(const FrequencyRule& rule, const PrbSet& free,
                                                PrbWish wish, const SpatialLink& link,
                                                SubbandGrid grid) {
  const Placement plain = Place(rule, free, wish);
  if (plain.count == 0 || rule.hop_offset != 0 || plain.interleaved) return plain;
  wish.wanted = std::min<int>(wish.wanted, plain.count);
  const Placement best = rule.type0 && !rule.contiguous
                             ? PlaceScattered(rule, free, wish, link, grid)
                             : PlaceWindow(rule, free, plain.count, link, grid);
  return best.count >= wish.wanted ? best : plain;
}

phy::SubbandRange SubbandsSpanned(const PrbSet& prbs, SubbandGrid grid) {
  const int first = prbs.NextRun(0).start / grid.size;
  int end = 0;
  for (PrbInterval run = prbs.NextRun(0); run.length > 0; run = prbs.NextRun(run.end()))
    end = run.end();
  return {first, (end - 1) / grid.size - first + 1};
}

float SubbandGainDb(const PrbSet& prbs, const SpatialLink& link, SubbandGrid grid) {
  float sum = 0;
  int count = 0;
  for (PrbInterval run = prbs.NextRun(0); run.length > 0; run = prbs.NextRun(run.end())) {
    sum += SumDb(run, link, grid);
    count += run.length;
  }
  return sum / static_cast<float>(std::max(count, 1));
}

}  // namespace nrsched::mac
