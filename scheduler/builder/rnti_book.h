// The RNTIs that are in use in a builder's cells.
#pragma once

#include <map>
#include <set>
#include <string_view>

#include "absl/status/status.h"
#include "nrsched/v1/profile.pb.h"

namespace nrsched::config {

class RntiBook {
 public:
  // Both give AlreadyExists. A UE that is not new may name what it has.
  absl::Status CheckIsFree(std::string_view field, uint32_t rnti) const;
  absl::Status CheckAreFree(const v1::UeProfile& ue, bool is_new) const;

  // The highest that is neither in use nor in the profile.
  uint32_t HighestFree(const v1::UeProfile& ue) const;
  // Gives a UE that needs them the CS-RNTI and SP-CSI-RNTI that it had, or else the highest that
  // are free.
  void ChooseOthers(v1::UeProfile& ue) const;

  void Record(const v1::UeProfile& ue);
  void Release(uint32_t c_rnti);
  // A G-RNTI, G-CS-RNTI or TPC-SRS-RNTI.
  void AddShared(uint32_t rnti) { shared_.insert(rnti); }

 private:
  struct Others {
    uint32_t mcs_c_rnti = 0;
    uint32_t cs_rnti = 0;
    uint32_t sp_csi_rnti = 0;
  };

  Others OthersOf(uint32_t c_rnti) const;

  // By C-RNTI.
  std::map<uint32_t, Others> ues_;
  std::set<uint32_t> others_;
  std::set<uint32_t> shared_;
};

}  // namespace nrsched::config
