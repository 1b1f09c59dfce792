// The DU's end of a broadcast session or a multicast group: its queue, its blocks and its
// receivers. Slots are those of its cell.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "tools/simulator/connection/air.h"
#include "tools/simulator/loop/device.h"
#include "tools/simulator/loop/radio_link.h"
#include "tools/simulator/loop/results.h"

namespace nrsched::sim {

// What the constructor is given must outlive it.
class SessionSender {
 public:
  SessionSender(const CellPlan& plan, const PlannedSession& session);

  const PlannedSession& planned() const { return session_; }

  // The UE is a receiver from this slot on, until it leaves. A member of a group has a link, and
  // may have a PTP bearer.
  void Join(int64_t slot, Device& device, RadioLink* link = nullptr, int ptp_lcid = 0);
  // One that is no receiver is passed over.
  void Leave(int64_t slot, int ue);

  // Before the slot is scheduled: takes in new data, and indicates the buffer if it has changed.
  void Advance(int64_t slot, IndicationSink push);
  // Acts on the slot's decision: copies go to the members' bearers, PDSCHs to the members' links,
  // and those of a broadcast into `air`.
  void Serve(AirSlot& air);

  SessionStatistics statistics() const;

 private:
  struct Receiver {
    Device* device;
    RadioLink* link;
    int ptp_lcid;
    ReceiverMeter* meter;
  };

  struct Block {
    int64_t number = 0;
    uint32_t tbs_bits = 0;
    std::shared_ptr<const Payload> payload = std::make_shared<Payload>();
  };

  // `count` is the member of the summary that the bytes add to.
  std::vector<SessionPart> Take(int64_t slot, int64_t most_bytes, int64_t SessionSummary::* count);
  void CountDeparture(int64_t slot, int64_t bytes, int64_t SessionSummary::* count);
  Block Fill(int64_t slot, const v1::PdschPdu& pdsch);
  Block BroadcastBlock(int64_t slot, const v1::PdschPdu& pdsch);
  Block GroupBlock(int64_t slot, const v1::PdschPdu& pdsch);

  const CellPlan& plan_;
  const PlannedSession& session_;
  std::optional<FlowQueue> queue_;
  bool changed_ = false;
  std::map<int, Receiver> receivers_;  // By their place in Plan::ues.
  int64_t blocks_ = 0;
  std::map<uint32_t, Block> processes_;
  std::map<uint32_t, std::deque<Block>> copies_;  // That each beam has still to send.
  SessionStatistics statistics_;
};

// Null if there is none.
SessionSender* FindSession(std::span<SessionSender> sessions, uint32_t g_rnti);

}  // namespace nrsched::sim
