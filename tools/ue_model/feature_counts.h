// Counts the features that the UEs derive from their configurations and the DCI bits.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

class FeatureCounts {
 public:
  // Every feature is listed, with 0 until it is used.
  FeatureCounts();

  // On the blocks of a DCI that the terminal has just accepted, one by one.
  void Count(const Terminal& terminal, const Assignment& assignment);
  void Count(const Terminal& terminal, const Grant& grant);

  void CountUplink(const UeSetup& ue, const UplinkSlot& uplink);

  void Count(const char* name, bool occurred = true) {
    if (occurred) ++counts_[name];
  }

  const std::map<std::string, int64_t>& counts() const { return counts_; }

 private:
  void CountScheduled(const Terminal& terminal, const DetectedDci& dci,
                      const Allocation& allocation, const v1::Dmrs& dmrs,
                      const Codewords& codewords);
  void CountReport(const CsiReport& report);
  void CountSrs(const std::vector<SrsOccasion>& srs);

  std::map<std::string, int64_t> counts_;
};

}  // namespace nrsched::ue_model
