// Follows each random access from its indicated preamble to Msg4 or the ACK of MsgB.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "nrsched/v1/indication.pb.h"
#include "tools/ue_model/arrival.h"
#include "tools/ue_model/random_access.h"
#include "tools/ue_model/verdicts.h"

namespace nrsched::ue_model {

class AccessJudge {
 public:
  AccessJudge(const CommonSetup& setup, CellLog& log) : setup_(setup), log_(log) {}

  // `slot` is the indication's own, unwrapped.
  void Observe(int64_t slot, const v1::RachIndication& indication);

  // What a UE that is added in fallback with this RNTI has from random access.
  std::optional<AccessResult> Arrive(uint32_t rnti);
  // The same for a Msg3 that held a C-RNTI, which ends the access.
  std::optional<AccessResult> Identify(uint32_t tc_rnti);
  // The scheduler has given the access up. False if it never had one with this RNTI.
  bool Fail(uint32_t tc_rnti);
  // The access is over, and the PHY need not listen for what is outstanding.
  void End(uint32_t rnti);
  // The cell is no longer active.
  void Stop();

  // Whether a preamble waits for this RAR or MsgB.
  bool IsAwaited(const CommonAssignment& assignment, Findings& findings) const;
  void ObservePdu(const CommonAssignment& assignment, const v1::BroadcastPdu& pdu);

  void ObserveRetransmission(const CommonDci& dci, const v1::PdcchPdu& told, Findings& findings);
  // A PDCCH for a UE that has been added.
  void ObserveUePdcch(const v1::PdcchPdu& pdcch, Findings& findings);

  // Checks the slot's Msg3, Msg4 and ACKs of MsgB. Returns the PUCCHs that it took for the last.
  std::vector<const v1::PucchPdu*> ObserveSlot(const v1::SlotDecision& decision);

 private:
  struct Detection {
    Attempt attempt;
    v1::RachIndication indication;
  };
  struct Access {
    AccessResult result;
    // The latest that was granted.
    std::optional<Msg3> msg3;
    bool msg4_sent = false;
  };
  template <typename Pdu>
  struct Due {
    Pdu pdu;
    bool optional = false;
  };

  void Follow(const Detection& detection, const CommonReception& reception,
              const v1::RandomAccessResponse& response, Findings& findings);
  void Await(const Msg3& msg3);
  void CompareMsg3s(const v1::SlotDecision& decision);
  std::vector<const v1::PucchPdu*> CompareAcks(const v1::SlotDecision& decision);

  const CommonSetup& setup_;
  CellLog& log_;
  // In the order of their indication, until their window is past.
  std::deque<Detection> detections_;
  std::set<uint32_t> tc_rntis_;
  std::map<uint32_t, Access> accesses_;
  // UEs that were added on their MsgA, and have had no MsgB yet.
  std::set<uint32_t> unanswered_;
  // By slot.
  std::multimap<int64_t, Due<v1::PuschPdu>> msg3s_;
  std::multimap<int64_t, Due<v1::PucchPdu>> acks_;
};

}  // namespace nrsched::ue_model
