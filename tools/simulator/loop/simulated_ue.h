// A UE in the cell, together with the base station's PHY and buffers for it. What the UE receives
// and sends is what the UE model's phone derives from the PDCCHs that reached it.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/indication.pb.h"
#include "tools/simulator/loop/harq_link.h"
#include "tools/simulator/loop/statistics.h"
#include "tools/simulator/loop/ue_radio.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/traffic/uplink_mac.h"
#include "tools/ue_model/phone.h"

namespace nrsched::sim {

// The PDUs of a decision that have one UE's RNTI.
struct UeSchedule {
  std::vector<const v1::PdcchPdu*> dl_pdcchs;
  std::vector<const v1::PdcchPdu*> ul_pdcchs;
  std::vector<const v1::PdschPdu*> pdschs;
  std::vector<const v1::PuschPdu*> puschs;
  std::vector<const v1::PucchPdu*> pucchs;
  std::vector<const v1::SrsPdu*> srs;
};

// Slots are those of the run. The plan and the statistics must outlive it.
class SimulatedUe {
 public:
  SimulatedUe(const Plan& plan, const PlannedUe& ue, std::unique_ptr<ue_model::Phone> phone,
              int64_t slot, UeStatistics& statistics);

  // Before the slot is scheduled: hands over the feedback that is due, and reports new data.
  void Indicate(int64_t slot, absl::FunctionRef<void(const v1::Indication&)> push);

  // To be filled in before each RunSlot, which empties it.
  UeSchedule& schedule() { return schedule_; }

  // In a `dropped` slot the base station sends, receives and reports nothing.
  void RunSlot(int64_t slot, bool dropped);

 private:
  struct UplinkProcess {
    HarqLink link;
    std::optional<BufferSizes> bsr;  // In the UE's block.
    // Over the occasions of the grant that the PHY detected.
    double capacity_sum = 0;
    int detected_occasions = 0;
  };

  struct Feedback {
    int64_t due_slot;
    v1::Indication indication;
  };

  static HarqLink::Reception ReceptionOf(const v1::Codeword& codeword, int data_res,
                                         uint32_t layers, std::span<const SinrSample> sinrs);

  void RunDownlink();
  void SendPdsch(const v1::PdschPdu& pdsch, const std::vector<ue_model::PdschReception>& expected);

  // In simulated_ue_uplink.cc.
  void RunUplink();
  void ReceivePusch(const v1::PuschPdu& pusch, const ue_model::Transmissions& sent);
  void ReceiveUciOnPusch(const v1::PuschPdu& pusch, const ue_model::PuschTransmission& sent,
                         const HarqLink::Reception& data);
  void FinishGrant(const v1::PuschPdu& pusch, UplinkProcess& process);
  void ReceivePucch(const v1::PucchPdu& pucch, const ue_model::Transmissions& sent);
  void ReportUci(const ue_model::Uci& uci);

  // Queues an indication about this UE and slot. `kind` is its member of v1::Indication.
  template <typename Message>
  Message& Report(Message* (v1::Indication::*kind)());

  const Plan& plan_;
  uint32_t rnti_;
  std::unique_ptr<ue_model::Phone> phone_;
  UeRadio radio_;
  UeStatistics& statistics_;
  std::vector<FlowQueue> dl_flows_;
  UplinkMac mac_;
  std::map<uint32_t, HarqLink> dl_processes_;
  std::map<uint32_t, UplinkProcess> ul_processes_;
  std::deque<Feedback> feedback_;

  // Of the slot that is running.
  int64_t slot_ = 0;
  bool dropped_ = false;
  UeSchedule schedule_;
  bool harq_ack_reported_ = false;
};

}  // namespace nrsched::sim
