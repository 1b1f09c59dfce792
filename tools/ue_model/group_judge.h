// One cell's multicast PDSCHs in the judge: each is compared by the members that expect it, and
// one must (TS 38.214 5.1).
#pragma once

#include <map>
#include <vector>

#include "tools/ue_model/terminal.h"
#include "tools/ue_model/verdicts.h"

namespace nrsched::ue_model {

// In each slot: AddPdschs and Receive for each member, then EndSlot.
class GroupJudge {
 public:
  explicit GroupJudge(CellLog& log) : log_(log) {}

  // The UE is about to stop listening for its groups.
  void Leave(const Terminal& terminal);
  // Whether one has so lately that the group's channels may have been meant for it.
  bool HasLostMember(uint32_t g_rnti) const;

  // Adds the PDUs that the UE expects.
  static void AddPdschs(const Terminal& terminal, const v1::SlotDecision& decision,
                        std::vector<const v1::PdschPdu*>& pdschs);
  // True for the first member that receives the group's PDSCH.
  bool Receive(const Assignment& assignment, const Reception& reception);
  void EndSlot(const Cell& cell, const v1::SlotDecision& decision);

 private:
  CellLog& log_;
  // By G-RNTI: the slot in which a member last left.
  std::map<uint32_t, int64_t> left_;
  // The G-RNTIs whose PDSCHs members receive in this slot.
  std::vector<uint32_t> received_;
};

}  // namespace nrsched::ue_model
