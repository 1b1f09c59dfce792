#include "phy_procs/dci/size_alignment.h"

#include <algorithm>
#include <bitset>

#include "phy_procs/allocation/riv.h"

namespace nrsched::phy {
namespace {

// Step 0: format 0_0 takes the size of format 1_0, by padding or by losing the top of its RIV.
void AlignCommon(const DciConfig& config, DciLayouts& layouts) {
  const int dl_size = config.coreset0_size > 0 ? config.coreset0_size : config.initial_dl_bwp_size;
  layouts.common_1_0 = {Layout1_0(RivBits(dl_size)), dl_size};
  const int size = layouts.common_1_0.layout.size();
  const int room = size - Layout0_0(0).size();
  layouts.common_0_0 = {Layout0_0(std::min(RivBits(config.initial_ul_bwp_size), room)),
                        config.initial_ul_bwp_size};
  layouts.common_0_0.layout.PadTo(size);
}

// Step 1: the shorter is padded.
void AlignUeSpecificFallback(const DciConfig& config, DciLayouts& layouts) {
  const int dl_size = config.downlink.link.active_bwp.length;
  const int ul_size = config.uplink.link.active_bwp.length;
  layouts.ue_specific_0_0 = {Layout0_0(RivBits(ul_size)), ul_size};
  layouts.ue_specific_1_0 = {Layout1_0(RivBits(dl_size)), dl_size};
  layouts.ue_specific_0_0.layout.PadTo(layouts.ue_specific_1_0.layout.size());
  layouts.ue_specific_1_0.layout.PadTo(layouts.ue_specific_0_0.layout.size());
}

FallbackLayout ScaledTo(FallbackLayout common, const DciLinkConfig& link) {
  common.riv_scale = RivScale(link.active_bwp.length, common.riv_size);
  return common;
}

int CountSizes(const DciConfig& config, const DciLayouts& layouts) {
  std::bitset<256> sizes;
  if (config.common_search_space) sizes.set(layouts.common_1_0.layout.size());
  sizes.set(layouts.ue_specific_1_0.layout.size());
  sizes.set(layouts.format_0_1.size());
  sizes.set(layouts.format_1_1.size());
  return static_cast<int>(sizes.reset(0).count());
}

}  // namespace

DciLayouts AlignDciSizes(const DciConfig& config) {
  DciLayouts layouts;
  AlignCommon(config, layouts);
  if (config.ue_specific_fallback) AlignUeSpecificFallback(config, layouts);
  if (config.ue_specific_non_fallback) {
    // Step 2.
    layouts.format_0_1 = Layout0_1(config);
    layouts.format_1_1 = Layout1_1(config);
    for (DciLayout* layout : {&layouts.format_0_1, &layouts.format_1_1}) {
      if (layout->size() == layouts.ue_specific_1_0.layout.size()) {
        layout->PadTo(layout->size() + 1);
      }
    }

    // Step 3. These formats have four sizes at most, so only the limit for the C-RNTI can be
    // passed, and step 4A always meets it: steps 4B to 4D need further formats.
    if (CountSizes(config, layouts) > 3) {
      layouts.step_4a_applied = true;
      layouts.format_0_1 = Layout0_1(config);
      layouts.format_1_1 = Layout1_1(config);
      layouts.ue_specific_0_0 = ScaledTo(layouts.common_0_0, config.uplink.link);
      layouts.ue_specific_1_0 = ScaledTo(layouts.common_1_0, config.downlink.link);
    }
  }
  layouts.c_rnti_sizes = CountSizes(config, layouts);
  return layouts;
}

}  // namespace nrsched::phy
