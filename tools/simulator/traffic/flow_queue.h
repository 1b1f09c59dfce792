// The data of one logical channel in one direction: where it comes from, and where it waits.
//
// Times are in slots from the start of the run. A packet that arrives in the course of one slot can
// be scheduled in the next.
#pragma once

#include <cstdint>
#include <deque>
#include <limits>
#include <memory>
#include <vector>

#include "tools/simulator/radio/random.h"
#include "tools/simulator/traffic/packet_log.h"

namespace nrsched::sim {

struct FlowParameters {
  enum class Kind { kFullBuffer, kPoisson, kPeriodic, kLogged };

  int lcid = 0;
  int priority = 1;  // 1 is the highest.
  int logical_channel_group = 0;
  Kind kind = Kind::kFullBuffer;
  int64_t packet_bytes = 0;
  double mean_interval_slots = 0;
  // Of periodic packets; 0 if they never pause.
  double mean_talk_slots = 0;
  double mean_silence_slots = 0;
  PacketReplay replay;  // Of logged packets.
  double discard_slots = std::numeric_limits<double>::infinity();
  int64_t start_slot = 0;
  int64_t stop_slot = std::numeric_limits<int64_t>::max();
  // Of its bearer, in this direction; 0 for none.
  double delay_budget_ms = 0;
  double guaranteed_mbps = 0;
  double maximum_mbps = 0;
};

// Part of a packet, or of a full buffer.
struct Segment {
  int lcid = 0;
  int64_t bytes = 0;
  double arrival = 0;
  // What the receiver still lacks of the packet; null for a full buffer.
  std::shared_ptr<int64_t> missing_bytes;
};

// Part of a packet or of the full buffer of a session, which has many receivers.
struct SessionPart {
  uint32_t g_rnti = 0;
  int64_t bytes = 0;
  double arrival = 0;      // Names its packet.
  int64_t taken_slot = 0;  // From the session's queue.
};

// The SDUs of a transport block.
struct Payload {
  int64_t bytes = 0;
  std::vector<double> arrivals;  // Of the packets that end in it.
  std::vector<Segment> segments;
  // Parts of RRC messages and of sessions, which `bytes` leaves out.
  std::vector<Segment> signalling;
  std::vector<SessionPart> session_parts;
};

class FlowQueue {
 public:
  // Own choices. A packet that finds kMaxPackets waiting is dropped. A full buffer is filled up
  // when half of it has gone.
  static constexpr size_t kMaxPackets = 10000;
  static constexpr int64_t kFullBufferBytes = 16'000'000;

  struct Arrivals {
    bool changed = false;       // Whether bytes() did.
    std::vector<double> times;  // Of the packets, with those that were dropped.
    int64_t dropped_bytes = 0;
  };

  FlowQueue(const FlowParameters& parameters, Random random);

  // Takes in what arrives before `now`, and discards what is late. Call it for each slot from
  // start_slot on.
  Arrivals Advance(double now);

  // Moves up to `most_bytes` into `payload`, oldest first.
  void Take(int64_t most_bytes, Payload& payload);

  const FlowParameters& parameters() const { return parameters_; }
  int64_t bytes() const { return bytes_; }
  // 0 for a full buffer, whose data has no age.
  double HeadOfLineSlots(double now) const {
    return packets_.empty() ? 0 : now - packets_.front().arrival;
  }

 private:
  struct Packet {
    double arrival;
    int64_t bytes_left;
    std::shared_ptr<int64_t> missing_bytes;
  };

  void PassPacket();
  double NextInterval();
  double TalkShare() const;
  double ChanceToForget() const;
  double Silence();

  FlowParameters parameters_;
  Random random_;
  double next_arrival_;
  int64_t bytes_ = 0;
  std::deque<Packet> packets_;
};

}  // namespace nrsched::sim
