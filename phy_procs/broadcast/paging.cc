#include "phy_procs/broadcast/paging.h"

#include <algorithm>
#include <bit>

#include "phy_procs/pdcch/monitoring.h"

namespace nrsched::phy {
namespace {

bool IsPowerOfTwoIn(int value, int least, int most) {
  return value >= least && value <= most && std::has_single_bit(static_cast<unsigned>(value));
}

bool IsPagingCycle(int frames) { return IsPowerOfTwoIn(frames, 32, 256); }

}  // namespace

bool IsValidPagingConfig(const PagingConfig& config) {
  return IsPagingCycle(config.default_cycle) && IsPowerOfTwoIn(config.frame_spacing, 1, 16) &&
         config.frame_offset >= 0 && config.frame_offset < config.frame_spacing &&
         IsPowerOfTwoIn(config.ns, 1, 4);
}

bool SuitsSearchSpaceZero(const PagingConfig& config, const Type0Config& type0) {
  // nAndPagingFrameOffset: paging frames are no closer together than search space 0's period.
  const std::optional<Type0Occasion> occasion = Type0OccasionOf(type0, 0);
  return occasion && config.ns <= 2 &&
         config.frame_spacing * SlotsPerFrame(type0.numerology) >= occasion->period;
}

std::optional<PagingOccasion> PagingOccasionOf(const PagingConfig& config, int ue_id,
                                               std::optional<int> ue_cycle) {
  if (ue_id < 0 || ue_id >= 1024 || (ue_cycle && !IsPagingCycle(*ue_cycle))) return std::nullopt;
  const int t = std::min(config.default_cycle, ue_cycle.value_or(config.default_cycle));
  const int n = t / config.frame_spacing;
  return PagingOccasion{t, (config.frame_spacing * (ue_id % n) - config.frame_offset + t) % t,
                        ue_id / n % config.ns};
}

std::optional<PagingPdcch> PagingPdcchOf(const PagingConfig& config, const PagingSearchSpace& space,
                                         int sfn, int i_s, int ssbs, int k) {
  if (i_s < 0 || i_s >= config.ns || k < 0 || k >= ssbs || ssbs > 64) return std::nullopt;
  const auto& firsts = config.first_monitoring_occasions;
  int to_skip = (firsts ? (*firsts)[i_s] : i_s * ssbs) + k;
  const Slot start(space.numerology, sfn, 0);
  for (int n = 0; n < config.default_cycle * SlotsPerFrame(space.numerology); ++n) {
    const Slot slot = start + n;
    if (!IsMonitoringSlot(space.period, space.offset, space.duration, slot.count())) continue;
    const SymbolMask uplink =
        space.pattern1.slots == 0
            ? 0
            : TddSlotFormat(space.pattern1, space.pattern2, slot.count()).uplink;
    for (unsigned rest = space.first_symbols; rest != 0; rest &= rest - 1) {
      const SymbolInterval symbols{static_cast<uint8_t>(std::countr_zero(rest)),
                                   static_cast<uint8_t>(space.coreset_symbols)};
      if ((symbols.mask() & uplink) != 0) continue;
      if (to_skip-- == 0) return PagingPdcch{slot, symbols};
    }
  }
  return std::nullopt;
}

std::optional<PagingPdcch> PagingPdcchInSearchSpaceZero(const PagingConfig& config,
                                                        const Type0Config& type0, int sfn, int i_s,
                                                        int ssb_index) {
  const std::optional<Type0Occasion> own = Type0OccasionOf(type0, ssb_index);
  if (!own || !SuitsSearchSpaceZero(config, type0) || i_s < 0 || i_s >= config.ns) {
    return std::nullopt;
  }
  const int sweep_offset = Type0OccasionOf(type0, 0)->offset;
  const int part = SlotsPerFrame(type0.numerology) / config.ns;
  const Slot start(type0.numerology, sfn, i_s * part);
  const int wait = (sweep_offset + own->period - start.count() % own->period) % own->period;
  if (wait >= part) return std::nullopt;
  const int within_sweep = (own->offset + own->period - sweep_offset) % own->period;
  return PagingPdcch{start + (wait + within_sweep), own->symbols};
}

}  // namespace nrsched::phy
