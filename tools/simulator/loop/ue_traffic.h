// A UE's queues at both ends, which outlast its connections. Slots are those of the run.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "absl/functional/function_ref.h"
#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/indication.pb.h"
#include "tools/simulator/loop/statistics.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/traffic/message_queue.h"
#include "tools/simulator/traffic/uplink_mac.h"

namespace nrsched::sim {

using IndicationSink = absl::FunctionRef<void(const v1::Indication&)>;

v1::Indication BufferIndication(uint32_t rnti, int lcid, int64_t bytes, double age_ms);

class UeTraffic {
 public:
  UeTraffic(const CellPlan& plan, const PlannedUe& ue, UeStatistics& statistics);

  // The flows run from the slot after the first call on.
  void ResumeBearers(int64_t slot);
  // Drops all signalling, and holds back the flows' data.
  void SuspendBearers();
  bool bearers_active() const { return active_; }

  // RRCSetup goes on SRB0, and all else on SRB1.
  void SendDownlink(RrcMessage message);
  bool setup_sent() const { return srbs_[0].bytes() == 0; }
  // What has arrived at the UE.
  std::optional<RrcMessage> ReceiveDownlink();

  // Each slot: the first before it is scheduled, and the last after its transmissions.
  void AdvanceDownlink(int64_t slot);
  void AdvanceUplink(int64_t slot);
  void EndSlot(int64_t slot);
  // Takes in the uplink data that has come by a time within the slot.
  void AdvanceUplinkTo(double time);

  // Indicates the downlink buffers that have changed.
  void ReportBuffers(int64_t slot, uint32_t rnti, IndicationSink push);
  Payload TakeDownlink(const v1::PdschPdu& pdsch, int codeword);

  // Queues what a group sends by unicast on a PTP bearer. The scheduler knows of it already.
  void AddCopies(int lcid, std::span<const SessionPart> parts);
  // Drops those of the bearers that a new configuration lacks.
  void KeepCopiesOf(const v1::UeConfig& config);

  // Of flows and of those copies.
  bool has_downlink_data() const;
  UplinkMac& mac() { return mac_; }

 private:
  void ReportBuffer(int64_t slot, uint32_t rnti, int lcid, IndicationSink push);
  void TakeCopies(int lcid, int64_t room, Payload& payload);

  const CellPlan& plan_;
  const PlannedUe& ue_;
  UeStatistics& statistics_;
  bool started_ = false;
  bool active_ = false;
  std::array<MessageQueue, 2> srbs_;
  std::vector<FlowQueue> dl_flows_;
  std::map<int, std::deque<SessionPart>> copies_;  // By logical channel; none is empty.
  uint64_t changed_ = 0;                           // Bit n for logical channel n.
  UplinkMac mac_;
};

}  // namespace nrsched::sim
