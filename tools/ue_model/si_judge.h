// The rules on system information as a whole: that every beam gets it, that it fits, and that it
// changes only when the UEs know (TS 38.331 5.2.2).
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <vector>

#include "nrsched/v1/indication.pb.h"
#include "tools/ue_model/common_pdsch.h"
#include "tools/ue_model/verdicts.h"

namespace nrsched::ue_model {

class SiJudge {
 public:
  SiJudge(const CommonSetup& setup, CellLog& log);

  void Observe(const v1::SystemInformationIndication& indication);

  // The slot of the log is the first since the cell became active.
  void Start();
  void BeginSlot();
  void ObserveDci(const CommonAssignment& assignment);
  void ObserveShortMessage(const CommonAssignment& assignment, int ssb);
  void ObservePdu(const CommonAssignment& assignment, const v1::BroadcastPdu& pdu);

 private:
  struct Contents {
    // By CommonReception::si_message.
    std::vector<uint32_t> bytes;
    bool warning = false;
  };
  // A paging frame's place in the default cycle, i_s, and an SSB.
  using Listeners = std::tuple<int64_t, int, int>;

  int64_t ModificationPeriod(int64_t slot) const;
  void CheckChange(int64_t slot, uint32_t version);

  const CommonSetup& setup_;
  CellLog& log_;
  // A version number may be used again.
  std::map<uint32_t, std::vector<Contents>> versions_;
  bool change_indicated_ = false;
  bool warning_indicated_ = false;

  // By message, then by the rank of the SSB: the slot after its latest DCI.
  std::vector<std::vector<int64_t>> missing_since_;
  // The version on air and the slot of its latest DCI.
  std::optional<uint32_t> version_;
  int64_t version_slot_ = 0;
  // Who has been told of a change, by modification period.
  std::map<int64_t, std::set<Listeners>> told_;
};

}  // namespace nrsched::ue_model
