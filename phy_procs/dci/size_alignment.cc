#include "phy_procs/dci/size_alignment.h"

#include <algorithm>
#include <array>
#include <bitset>
#include <optional>

#include "phy_procs/allocation/riv.h"

namespace nrsched::phy {
namespace {

void PadToLonger(DciLayout& a, DciLayout& b) {
  if (a.size() == 0 || b.size() == 0) return;
  a.PadTo(b.size());
  b.PadTo(a.size());
}

// Steps 0 and 4A: format 0_0 takes the size of format 1_0, by padding or by losing the top of its
// RIV.
void AlignToInitialBwps(const DciConfig& config, int reserved_bits, FallbackLayout& format_0_0,
                        FallbackLayout& format_1_0) {
  const int dl_size = config.coreset0_size > 0 ? config.coreset0_size : config.initial_dl_bwp_size;
  format_1_0 = {Layout1_0(RivBits(dl_size)), dl_size};
  format_1_0.layout.Append(DciField::kReservedBits, reserved_bits);
  const int size = format_1_0.layout.size();
  const int room = size - Layout0_0(0).size();
  format_0_0 = {Layout0_0(std::min(RivBits(config.initial_ul_bwp_size), room)),
                config.initial_ul_bwp_size};
  format_0_0.layout.PadTo(size);
}

// Step 1: the shorter is padded.
void AlignUeSpecificFallback(const DciConfig& config, DciLayouts& layouts) {
  const int dl_size = config.downlink.link.active_bwp.length;
  const int ul_size = config.uplink.link.active_bwp.length;
  layouts.ue_specific_0_0 = {Layout0_0(RivBits(ul_size)), ul_size};
  layouts.ue_specific_1_0 = {Layout1_0(RivBits(dl_size)), dl_size};
  PadToLonger(layouts.ue_specific_0_0.layout, layouts.ue_specific_1_0.layout);
}

FallbackLayout ScaledTo(FallbackLayout common, const DciLinkConfig& link) {
  common.riv_scale = RivScale(link.active_bwp.length, common.riv_size);
  return common;
}

void CountSizes(const DciConfig& config, DciLayouts& layouts) {
  std::bitset<256> sizes;
  if (config.common_search_space) sizes.set(layouts.common_1_0.layout.size());
  sizes.set(layouts.ue_specific_1_0.layout.size());
  for (const DciLayout* layout :
       {&layouts.format_0_1, &layouts.format_1_1, &layouts.format_0_2, &layouts.format_1_2}) {
    sizes.set(layout->size());
  }
  // A size past the set is far above kMaxDciBits, and is refused for that.
  const auto add = [&sizes](int size) { sizes.set(std::min<size_t>(size, sizes.size() - 1)); };
  add(layouts.format_0_3_size);
  add(layouts.format_1_3_size);
  layouts.c_rnti_sizes = static_cast<int>(sizes.reset(0).count());
  if (config.group_common_formats) add(layouts.common_1_0.layout.size());
  add(config.format_4_2_size);
  layouts.sizes = static_cast<int>(sizes.reset(0).count());
}

void SetNonFallback(const DciConfig& config, DciLayouts& layouts) {
  if (config.has_pusch) layouts.format_0_1 = Layout0_1(config);
  layouts.format_1_1 = Layout1_1(config);
}

// Steps 3 and 4.
void ReduceSizes(const DciConfig& config, DciLayouts& layouts) {
  const auto over_budget = [&] {
    CountSizes(config, layouts);
    return !layouts.within_budget();
  };
  layouts.step_4a_applied = over_budget();
  if (layouts.step_4a_applied && config.ue_specific_fallback) {
    if (config.ue_specific_non_fallback) SetNonFallback(config, layouts);
    AlignToInitialBwps(config, 0, layouts.ue_specific_0_0, layouts.ue_specific_1_0);
    layouts.ue_specific_0_0 = ScaledTo(layouts.ue_specific_0_0, config.uplink.link);
    layouts.ue_specific_1_0 = ScaledTo(layouts.ue_specific_1_0, config.downlink.link);
  }
  layouts.step_4b_applied = over_budget();
  if (layouts.step_4b_applied) PadToLonger(layouts.format_0_2, layouts.format_1_2);
  layouts.step_4c_applied = over_budget();
  if (layouts.step_4c_applied) PadToLonger(layouts.format_0_1, layouts.format_1_1);
  layouts.step_4d_applied =
      over_budget() && layouts.format_0_3_size > 0 && layouts.format_1_3_size > 0;
  if (layouts.step_4d_applied) {
    layouts.format_0_3_size = layouts.format_1_3_size =
        std::max(layouts.format_0_3_size, layouts.format_1_3_size);
  }
}

void AddOtherForms(const DciConfig& config, DciLayouts& layouts) {
  if (config.has_pusch) layouts.format_0_1_multi = Layout0_1(config, Scheduled::kSeveralBlocks);
  layouts.format_0_1_multi.PadTo(layouts.format_0_1.size());
  const auto form_1_1 = [&](Scheduled scheduled, bool coreset_has_tci) {
    DciLayout layout = Layout1_1(config, scheduled, coreset_has_tci);
    layout.PadTo(layouts.format_1_1.size());
    return layout;
  };
  layouts.format_1_1_multi = form_1_1(Scheduled::kSeveralBlocks, true);
  layouts.format_1_1_without_tci = form_1_1(Scheduled::kOneBlock, false);
  layouts.format_1_1_multi_without_tci = form_1_1(Scheduled::kSeveralBlocks, false);
}

std::optional<DciSizeClash> FindClash(const DciLayouts& layouts) {
  using enum DciFormat;
  const auto size_of = [&layouts](DciFormat format) {
    if (format == kFormat0_1) return layouts.format_0_1.size();
    if (format == kFormat1_1) return layouts.format_1_1.size();
    if (format == kFormat0_2) return layouts.format_0_2.size();
    if (format == kFormat1_2) return layouts.format_1_2.size();
    if (format == kFormat0_3) return layouts.format_0_3_size;
    if (format == kFormat1_3) return layouts.format_1_3_size;
    return layouts.ue_specific_1_0.layout.size();
  };
  constexpr std::array<std::array<DciFormat, 2>, 12> kPairs = {{{kFormat0_0, kFormat0_1},
                                                                {kFormat1_0, kFormat1_1},
                                                                {kFormat0_0, kFormat0_2},
                                                                {kFormat1_0, kFormat1_2},
                                                                {kFormat0_1, kFormat0_2},
                                                                {kFormat1_1, kFormat1_2},
                                                                {kFormat0_0, kFormat0_3},
                                                                {kFormat1_0, kFormat1_3},
                                                                {kFormat0_1, kFormat0_3},
                                                                {kFormat1_1, kFormat1_3},
                                                                {kFormat0_2, kFormat0_3},
                                                                {kFormat1_2, kFormat1_3}}};
  for (const auto& [first, second] : kPairs) {
    const int size = size_of(first);
    if (size > 0 && size == size_of(second)) return DciSizeClash{first, second, size};
  }
  return std::nullopt;
}

}  // namespace

DciLayouts AlignDciSizes(const DciConfig& config) {
  DciLayouts layouts;
  // Only a common search space has the reserved bits (7.3.1.2.1).
  AlignToInitialBwps(config, config.fr2_2 ? 2 : 0, layouts.common_0_0, layouts.common_1_0);
  if (config.ue_specific_fallback) AlignUeSpecificFallback(config, layouts);
  if (config.ue_specific_non_fallback) {
    // Step 2.
    SetNonFallback(config, layouts);
    for (DciLayout* layout : {&layouts.format_0_1, &layouts.format_1_1}) {
      if (config.ue_specific_fallback && layout->size() == layouts.ue_specific_1_0.layout.size()) {
        layout->PadTo(layout->size() + 1);
      }
    }
  }
  if (config.ue_specific_compact) {
    // Step 2A.
    layouts.format_0_2 = Layout0_2(config);
    layouts.format_1_2 = Layout1_2(config);
  }
  // Step 2B.
  layouts.format_0_3_size = config.format_0_3_size;
  layouts.format_1_3_size = config.format_1_3_size;
  ReduceSizes(config, layouts);
  if (config.ue_specific_non_fallback) AddOtherForms(config, layouts);
  CountSizes(config, layouts);
  layouts.clash = FindClash(layouts);
  return layouts;
}

}  // namespace nrsched::phy
