// The buffers of a workload's UEs, as their RLC would keep them.
#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "bench/workload.h"
#include "scheduler/scheduler.h"

namespace nrsched::bench {

inline constexpr int kFirstRnti = 0x4601;

constexpr Rnti RntiOf(int index) { return static_cast<Rnti>(kFirstRnti + index); }
constexpr int IndexOf(Rnti rnti) { return static_cast<int>(rnti) - kFirstRnti; }

class Traffic {
 public:
  void Add(Flow downlink, Flow uplink);
  // For a UE that starts over.
  void Empty(int index);

  // Takes a slot's new blocks off the buffers, and draws the packets of the next.
  void Serve(const SlotDecision& decision);

  // What to push before the next slot.
  std::span<const DlBufferIndication> buffer_states() const { return states_; }
  uint32_t uplink_bytes(int index) const;
  bool has_downlink(int index) const { return downlink_[index].flow.has_data(); }
  // What waits of the packets, in both directions.
  uint64_t queued_bytes() const;

 private:
  struct Buffer {
    Flow flow;
    uint32_t bytes = 0;
  };

  // A packet that is to come.
  struct Arrival {
    int64_t slot = 0;
    int index = 0;
    Direction direction = Direction::kDownlink;

    friend auto operator<=>(const Arrival&, const Arrival&) = default;
  };

  Buffer& BufferOf(const Arrival& arrival) {
    return (arrival.direction == Direction::kDownlink ? downlink_ : uplink_)[arrival.index];
  }
  // Plans the one after this.
  void Follow(Arrival arrival);

  std::vector<Buffer> downlink_;
  std::vector<Buffer> uplink_;
  std::vector<Arrival> arrivals_;  // A heap, with the earliest on top.
  // Those of standing buffers come first.
  std::vector<DlBufferIndication> states_;
  size_t standing_ = 0;
  int64_t slot_ = 0;
  std::mt19937 random_;
};

}  // namespace nrsched::bench
