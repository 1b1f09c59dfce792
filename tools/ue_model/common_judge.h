// One cell's common channels in the judge: it reads their PDCCHs, compares their PDUs, and hands
// the contents to the judge of each topic.
#pragma once

#include <vector>

#include "tools/ue_model/access_judge.h"
#include "tools/ue_model/mbs_judge.h"
#include "tools/ue_model/paging_judge.h"
#include "tools/ue_model/si_judge.h"

namespace nrsched::ue_model {

// Whether the PDCCH is a broadcast's, or grants a Msg3.
bool IsCommonPdcch(const v1::PdcchPdu& pdcch);

// In each slot: BeginSlot, the PDCCHs, ObservePdus.
class CommonJudge {
 public:
  CommonJudge(const CommonSetup& setup, CellLog& log)
      : setup_(setup),
        log_(log),
        si_(setup, log),
        paging_(setup, log),
        access_(setup, log),
        mbs_(setup, log) {}

  // `first` holds in the first slot since the cell became active.
  void BeginSlot(bool first);
  void ObservePdcch(const v1::PdcchPdu& pdcch, bool listed_as_downlink);
  // Broadcasts, PRACH and MsgA.
  void ObservePdus(const v1::SlotDecision& decision);
  // The cell is no longer active.
  void Stop();

  // Those of this slot and later ones.
  const std::vector<CommonAssignment>& assignments() const { return assignments_; }
  SiJudge& si() { return si_; }
  PagingJudge& paging() { return paging_; }
  AccessJudge& access() { return access_; }

 private:
  std::optional<CommonAssignment> Receive(const v1::PdcchPdu& pdcch, Findings& findings);
  void ObserveBroadcasts(const v1::SlotDecision& decision);

  const CommonSetup& setup_;
  CellLog& log_;
  SiJudge si_;
  PagingJudge paging_;
  AccessJudge access_;
  MbsJudge mbs_;
  std::vector<CommonAssignment> assignments_;
};

}  // namespace nrsched::ue_model
