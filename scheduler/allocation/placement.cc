#include "scheduler/allocation/placement.h"

#include <algorithm>

#include "phy_procs/allocation/riv.h"
#include "phy_procs/allocation/transform_precoding.h"
#include "phy_procs/dmrs/prb_pairs.h"

namespace nrsched::mac {
namespace {

// Lengths that a RIV can have.
int RoundDown(const FrequencyRule& rule, int length) {
  const int steps = std::min(length, rule.longest_run) >> rule.riv_shift;
  return (rule.smooth_lengths ? phy::TransformPrecodingSizeAtMost(steps) : steps) << rule.riv_shift;
}

int RoundUp(const FrequencyRule& rule, int length) {
  const int steps = ((std::min(length, kMaxPrbs) - 1) >> rule.riv_shift) + 1;
  return (rule.smooth_lengths ? phy::TransformPrecodingSizeAtLeast(steps) : steps)
         << rule.riv_shift;
}

PrbInterval FindRun(const FrequencyRule& rule, const PrbSet& free, PrbWish wish) {
  const int limit = RoundDown(rule, wish.limit);
  const int wanted = std::min(RoundUp(rule, wish.wanted), limit);
  int start = 0;
  int room = 0;
  for (PrbInterval run = free.NextRun(0); run.length > 0; run = free.NextRun(run.end())) {
    const int aligned = run.start + ((rule.riv_origin - run.start) & ((1 << rule.riv_shift) - 1));
    if (run.end() - aligned <= room) continue;
    start = aligned;
    room = run.end() - aligned;
    if (room >= wanted) break;
  }
  int length = wanted;
  if (2 * room < 3 * wanted) {
    const int useful = std::max(wanted, RoundUp(rule, wish.useful));
    length = std::min({RoundDown(rule, room), useful, limit});
  }
  return PrbInterval::Of(start, length);
}

// For a run that is not empty.
void NameRun(const FrequencyRule& rule, PrbInterval run, Placement& placement) {
  placement.field = phy::ScaledRiv(rule.riv_size, 1 << rule.riv_shift,
                                   PrbInterval::Of(run.start - rule.riv_origin, run.length)) |
                    rule.type1_marker;
  placement.prbs = PrbSet(run);
  placement.count = run.length;
  placement.interleaved = false;
}

Placement PlaceRun(const FrequencyRule& rule, const PrbSet& free, PrbWish wish) {
  Placement placement;
  if (const PrbInterval run = FindRun(rule, free, wish); run.length > 0)
    NameRun(rule, run, placement);
  return placement;
}

// Own choice: a small allocation is interleaved, for the diversity, and a large one is not, as it
// has that anyway. Either takes the other mapping if it finds more room there.
Placement PlaceMapped(const FrequencyRule& rule, const PrbSet& free, PrbWish wish) {
  const Placement plain = PlaceRun(rule, free, wish);
  const int bundle = rule.interleaver.bundle_size();
  if (bundle == 0) return plain;
  const bool small = wish.wanted > bundle && 4 * wish.wanted <= rule.riv_size;
  if (!small && plain.count >= wish.wanted) return plain;
  Placement spread = PlaceRun(rule, rule.interleaver.ToVrbs(free), wish);
  if (spread.count < wish.wanted && spread.count <= plain.count) return plain;
  spread.prbs = rule.interleaver.ToPrbs(spread.prbs);
  spread.interleaved = true;
  return spread;
}

// Whole groups at or above `from`.
[[gnu::noinline]] Placement PlaceGroups(const FrequencyRule& rule, const PrbSet& free, PrbWish wish,
                                        int from) {
  Placement best;
  Placement gathered;
  const int wanted = std::min(wish.wanted, wish.limit);
  for (PrbInterval run = free.NextRun(from); run.length > 0; run = free.NextRun(run.end())) {
    if (rule.contiguous) gathered = {};
    const PrbInterval whole = rule.groups.Shrink(run);
    if (whole.length == 0) continue;
    const int missing = std::min<int>(wanted - gathered.count, whole.length);
    PrbInterval part = rule.groups.Grow(PrbInterval::Of(whole.start, missing));
    if (gathered.count + part.length > wish.limit) {
      part = rule.groups.Shrink(PrbInterval::Of(whole.start, wish.limit - gathered.count));
    }
    gathered.prbs |= PrbSet(part);
    gathered.field |= rule.groups.Bitmap(part);
    gathered.count += part.length;
    if (gathered.count > best.count) best = gathered;
    if (best.count >= wanted) break;
  }
  return best;
}

// One run of whole groups, at or above `from`.
[[gnu::noinline]] Placement PlaceGroupRun(const FrequencyRule& rule, const PrbSet& free,
                                          PrbWish wish, int from) {
  const int limit = std::min(wish.limit, rule.longest_run);
  PrbInterval best;
  for (PrbInterval run = free.NextRun(from); run.length > 0; run = free.NextRun(run.end())) {
    const PrbInterval whole = rule.groups.Shrink(run);
    if (whole.length == 0) continue;
    PrbInterval part =
        rule.groups.Grow(PrbInterval::Of(whole.start, std::min<int>(wish.wanted, whole.length)));
    while (part.length > 0 && (part.length > limit ||
                               (rule.smooth_lengths &&
                                phy::TransformPrecodingSizeAtMost(part.length) != part.length))) {
      part = rule.groups.Shrink(PrbInterval::Of(part.start, std::min(part.length - 1, limit)));
    }
    if (part.length > best.length) best = part;
    if (best.length >= wish.wanted) break;
  }
  if (best.length == 0) return {};
  return {PrbSet(best), rule.groups.GroupRiv(best) | rule.type1_marker, best.length};
}

Placement PlaceAny(const FrequencyRule& rule, const PrbSet& free, PrbWish wish) {
  if (wish.wanted <= 0 || wish.limit <= 0) return {};
  if (rule.group_riv) return PlaceGroupRun(rule, free, wish, 0);
  if (!rule.type1) return PlaceGroups(rule, free, wish, 0);
  const Placement run = PlaceMapped(rule, free, wish);
  if (!rule.type0 || run.count >= wish.wanted) return run;
  const Placement groups = PlaceGroups(rule, free, wish, 0);
  return groups.count > run.count ? groups : run;
}

// Places whole steps of an uneven scale as if they were resource blocks.
[[gnu::noinline]] Placement PlaceSteps(const FrequencyRule& rule, const PrbSet& free,
                                       PrbWish wish) {
  const int scale = rule.uneven_scale;
  const auto prbs_of = [&](PrbInterval steps) {
    return PrbSet(PrbInterval::Of(rule.riv_origin + steps.start * scale, steps.length * scale));
  };
  PrbSet steps;
  for (int step = 0; step < rule.riv_size; ++step) {
    const PrbInterval one = PrbInterval::Of(step, 1);
    if (prbs_of(one).Without(free).empty()) steps |= PrbSet(one);
  }
  Placement placement = PlaceRun(
      {.riv_size = rule.riv_size, .longest_run = rule.riv_size}, steps,
      {(wish.wanted + scale - 1) / scale, (wish.useful + scale - 1) / scale, wish.limit / scale});
  if (placement.count == 0) return {};
  placement.prbs = prbs_of(placement.prbs.NextRun(0));
  placement.count *= scale;
  return placement;
}

}  // namespace

void Place(const FrequencyRule& rule, const PrbSet& free, PrbWish wish, Placement& placement) {
  if (rule.type1 && !rule.pairs && !rule.group_riv && rule.interleaver.bundle_size() == 0 &&
      wish.wanted > 0 && wish.limit > 0) [[likely]] {
    const PrbInterval run = FindRun(rule, free, wish);
    if (run.length >= (rule.type0 ? wish.wanted : 1)) return NameRun(rule, run, placement);
  }
  placement = Place(rule, free, wish);
}

[[gnu::noinline]] Placement Place(const FrequencyRule& rule, const PrbSet& free, PrbWish wish) {
  if (!rule.pairs) return PlaceAny(rule, free, wish);
  if (rule.uneven_scale != 0) return PlaceSteps(rule, free, wish);
  const int grain = rule.grain;
  return PlaceAny(rule, phy::PrbBlocksWithin(free, grain),
                  {(wish.wanted + grain - 1) & -grain, (wish.useful + grain - 1) & -grain,
                   std::min(wish.limit, rule.longest_run) & -grain});
}

Placement PlaceExactly(const FrequencyRule& rule, const PrbSet& all_free, int count) {
  if (rule.uneven_scale != 0) {
    const Placement steps = PlaceSteps(rule, all_free, {count, count, count});
    return steps.count == count ? steps : Placement();
  }
  if (rule.pairs && count % rule.grain != 0) return {};
  const PrbSet free = rule.pairs ? phy::PrbBlocksWithin(all_free, rule.grain) : all_free;
  const PrbWish wish = {count, count, count};
  if (rule.type1 && !rule.group_riv) {
    if (const Placement run = PlaceMapped(rule, free, wish); run.count == count) return run;
  }
  // The groups at the edges of a BWP can be smaller, so the count depends on the first group.
  for (int first = 0; (rule.type0 || rule.group_riv) && first < rule.groups.count(); ++first) {
    const Placement groups = (rule.group_riv ? PlaceGroupRun : PlaceGroups)(
        rule, free, wish, rule.groups.Group(first).start);
    if (groups.count == count) return groups;
  }
  return {};
}

}  // namespace nrsched::mac
