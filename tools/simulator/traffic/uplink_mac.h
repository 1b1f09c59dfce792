// A UE's MAC in the uplink: it fills transport blocks by logical channel prioritisation (TS 38.321
// 5.4.3.1), reports its buffers (5.4.5) and its power (5.4.6), and asks for grants (5.4.4).
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "tools/simulator/traffic/flow_queue.h"
#include "tools/simulator/traffic/message_queue.h"

namespace nrsched::sim {

// By logical channel group, as the base station reads them: the top of each reported level.
using BufferSizes = std::array<uint32_t, 8>;

struct UplinkPdu {
  Payload payload;
  std::optional<BufferSizes> bsr;
  bool has_phr = false;
};

class UplinkMac {
 public:
  // Own choices of periodicBSR-Timer and retxBSR-Timer.
  static constexpr int kPeriodicBsrMs = 5;
  static constexpr int kRetxBsrMs = 40;
  // Own choices: bucketSizeDuration, and a prioritisedBitRate that is exactly the guaranteed rate.
  static constexpr int kBucketMs = 100;
  // Own choice: the t-PollRetransmit of SRB1.
  static constexpr int ResendSlots(int numerology, int koffset) {
    return (80 << numerology) + 4 * koffset;
  }

  using ArrivalObserver = absl::FunctionRef<void(const FlowQueue&, const FlowQueue::Arrivals&)>;

  // Without a period there is no power headroom report. The timers that wait for the base station
  // allow for `koffset` slots more.
  UplinkMac(std::vector<FlowQueue> flows, int numerology, int phr_period_ms = 0, int koffset = 0);

  // Replaces the flows.
  void SetFlows(std::vector<FlowQueue> flows);

  // For a new connection (5.12). Only SRB1 is served until ResumeBearers.
  void Reset();
  void ResumeBearers() { suspended_ = false; }

  // It goes before all flows, in logical channel group 0.
  MessageQueue& srb1() { return srb1_; }

  // Takes in the slot's new data, and runs the timers.
  void Advance(int64_t slot, ArrivalObserver observe);
  // Takes in what has arrived since, up to a time within that slot.
  void TakeIn(double now, ArrivalObserver observe);

  // For a grant of new data. With `confirms`, the block has a Configured Grant Confirmation MAC CE.
  UplinkPdu BuildPdu(int64_t slot, int tbs_bytes, bool confirms = false);
  // The first of two new blocks on one PUSCH, which leaves the reports to the second.
  UplinkPdu BuildFirstOfTwo(int tbs_bytes);

  // Of flows, even while they are suspended.
  bool has_data() const;
  // A block that is built now would have an SDU.
  bool has_sdu() const { return HighestWaitingPriority().has_value(); }

  // Bit n is set if the data of logical channel n triggers no SR for now.
  void MaskChannels(uint64_t channels) { masked_channels_ = channels; }
  bool scheduling_request_pending() const { return (bsr_triggers_ & ~masked_channels_) != 0; }
  // sr-ProhibitTimer runs, which by own choice is as long as Koffset.
  bool scheduling_request_prohibited(int64_t slot) const { return slot < next_sr_slot_; }
  // For each SR that is transmitted. Returns SR_COUNTER.
  int CountSchedulingRequest(int64_t slot);
  int sr_counter() const { return sr_counter_; }
  void ClearSrCounter() { sr_counter_ = 0; }

 private:
  std::optional<int> HighestWaitingPriority() const;
  void TriggerRegularBsr(int priority);
  int64_t RoomForAllData() const;
  std::array<int64_t, 8> BytesByGroup() const;
  int BsrBytes() const;
  // Takes SDUs, and takes them and their subheaders off `room`.
  void Fill(int64_t& room, Payload& payload);
  BufferSizes Report() const;
  // The bytes of each flow. It takes them and their subheaders off `room`.
  std::vector<int64_t> Prioritize(int64_t& room);

  std::vector<FlowQueue> flows_;  // In order of priority.
  std::vector<double> buckets_;   // Bj of each, in bytes.
  MessageQueue srb1_;
  int numerology_;
  int phr_period_ms_;
  int koffset_;
  int64_t phr_slot_ = 0;
  bool suspended_ = false;
  std::optional<int> waiting_priority_;  // The highest, before the slot's new data.
  int sr_counter_ = 0;
  int64_t next_sr_slot_ = 0;
  uint64_t bsr_triggers_ = 0;  // The channels that have triggered the pending regular BSR.
  uint64_t masked_channels_ = 0;
  std::optional<int64_t> periodic_bsr_slot_;
  std::optional<int64_t> retx_bsr_slot_;
};

}  // namespace nrsched::sim
