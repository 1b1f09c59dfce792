// One cell's MCCH and MTCHs in the judge: that every beam gets them, and what they hold
// (TS 38.331 5.9).
#pragma once

#include <deque>
#include <map>
#include <vector>

#include "tools/ue_model/common_pdsch.h"
#include "tools/ue_model/verdicts.h"

namespace nrsched::ue_model {

class MbsJudge {
 public:
  MbsJudge(const CommonSetup& setup, CellLog& log) : setup_(setup), log_(log) {}

  // `first` holds in the first slot since the cell became active.
  void BeginSlot(bool first);
  void ObserveDci(const CommonAssignment& assignment);
  // For a PDU of either channel that has been compared with its assignment.
  void ObservePdu(const CommonAssignment& assignment, const v1::PdschPdu& told);

 private:
  void ObserveMtch(const v1::PdschPdu& pdu, Findings& findings);

  const CommonSetup& setup_;
  CellLog& log_;
  // Bit n is set if the beam of rank n awaits the MCCH of this window.
  uint64_t awaiting_ = 0;
  // By G-RNTI, then rank: the sizes of the blocks that the first beam has had and this has not.
  std::map<uint32_t, std::vector<std::deque<uint32_t>>> owed_;
};

}  // namespace nrsched::ue_model
