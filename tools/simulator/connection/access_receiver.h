// The base station's PHY for what UEs send before it knows who they are: preambles, the PUSCH of a
// MsgA, and Msg3. UEs that send the same thing interfere.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "tools/simulator/connection/air.h"
#include "tools/simulator/loop/device.h"
#include "tools/simulator/loop/harq_link.h"
#include "tools/ue_model/access_phone.h"

namespace nrsched::sim {

// UEs are named by their place in Plan::ues, and slots are those of the run.
struct PreambleReport {
  int64_t due_slot = 0;
  ue_model::Attempt attempt;
  int timing_advance = 0;
  std::optional<float> sinr_db;     // Absent if no UE has sent it.
  std::optional<int> msg_a_sender;  // Whose PUSCH was decoded.
};

struct Msg3Report {
  int64_t slot = 0;
  uint32_t tc_rnti = 0;
  std::optional<float> sinr_db;
  std::optional<int> sender;  // Whose Msg3 was decoded.
  uint32_t c_rnti = 0;        // Of its C-RNTI MAC CE; 0 if it had a CCCH SDU.
};

class AccessReceiver {
 public:
  AccessReceiver(const CellPlan& plan, const v1::SimulatedCell& cell,
                 const ue_model::AccessPhone& phone);

  // What UEs transmit in the slot, before Receive. `boost_db` is the UE's power ramping.
  void SendPreamble(Device& sender, const ue_model::Attempt& attempt, double boost_db);
  void SendMsgA(Device& sender, const ue_model::Attempt& attempt, double boost_db);
  // One occasion.
  void SendMsg3(Device& sender, const v1::PuschPdu& pdu, int data_res, double boost_db,
                uint32_t c_rnti);

  void Receive(const AirSlot& air);

  // The reports that reach the DU before `slot` is decided.
  std::vector<PreambleReport> TakePreambles(int64_t slot);
  std::vector<Msg3Report> TakeMsg3s(int64_t slot);

  // Clears the soft bits of a TC-RNTI.
  void Forget(uint32_t tc_rnti) { contenders_.erase(tc_rnti); }

 private:
  struct Preamble {
    Device* sender;
    ue_model::Attempt attempt;
    double boost_db;
  };

  struct Pusch {
    Device* sender;
    v1::PuschPdu pdu;
    int data_res;
    double boost_db;
    uint32_t c_rnti = 0;
    std::optional<ue_model::Attempt> attempt;  // Of a MsgA.
  };

  // The Msg3 of one UE.
  struct Contender {
    HarqLink link;
    // Over the occasions of the grant that the PHY detected.
    double capacity_sum = 0;
    int detected_occasions = 0;
  };

  void DetectPreambles(const AirSlot& air);
  void DetectFalsePreambles(const AirSlot& air, int per_occasion);
  void Detect(const ue_model::Attempt& attempt, double round_trip_ns, std::optional<float> sinr_db);
  void ReceiveMsgAs(const AirSlot& air);
  void ReceiveMsg3(const AirSlot& air, const v1::PuschPdu& listed);
  // After the last occasion. `heard` are those that sent that one.
  void FinishMsg3(int64_t slot, uint32_t tc_rnti, std::span<const Pusch* const> heard);
  // Those of each, beside the others.
  static std::vector<std::vector<SinrSample>> SinrsOf(int64_t slot,
                                                      std::span<const Pusch* const> all);

  const CellPlan& plan_;
  const v1::SimulatedCell& cell_;
  const ue_model::AccessPhone& phone_;
  Random random_;
  // On air in this slot.
  std::vector<Preamble> preambles_;
  std::vector<Pusch> msg_as_;
  std::vector<Pusch> msg3s_;

  std::map<uint32_t, std::map<int, Contender>> contenders_;  // By TC-RNTI, then sender.
  std::vector<PreambleReport> preamble_reports_;
  std::vector<Msg3Report> msg3_reports_;
};

}  // namespace nrsched::sim
