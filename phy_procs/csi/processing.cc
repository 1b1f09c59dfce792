#include "phy_procs/csi/processing.h"

#include <algorithm>
#include <iterator>

namespace nrsched::phy {

CsiLoad CsiLoadOf(const CsiLayout& layout, int numerology, const CsiUeCapability& ue, bool alone) {
  const CsiConfig& config = layout.config();
  const CsiDelayEntry& delays = kCsiDelaysRequirement2[numerology];
  if (config.quantity == CsiQuantity::kRsrp) {
    const int with_switch = ue.beam_report_timing + ue.beam_switch_timing;
    return {1,
            {numerology < 2 ? delays.z3 : std::min(delays.z3, with_switch), ue.beam_report_timing}};
  }
  const bool simple = layout.is_wideband() && config.resources == 1 && config.codebook.ports <= 4 &&
                      config.codebook.type == DlCodebookType::kSinglePanel;
  if (simple && alone && numerology < std::ssize(kCsiDelaysRequirement1)) {
    return {ue.processing_units, kCsiDelaysRequirement1[numerology]};
  }
  return {config.resources, simple ? delays.z1 : delays.z2};
}

}  // namespace nrsched::phy
