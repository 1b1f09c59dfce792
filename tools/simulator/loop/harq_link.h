// One HARQ process seen from both ends: the block that the transmitter holds, and the soft bits
// that the receiver has. After a lost DCI they may be of different blocks, and then nothing
// decodes.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "tools/simulator/loop/statistics.h"
#include "tools/simulator/radio/block_decoder.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

class HarqLink {
 public:
  // The transmitter gives its block up, which is lost if it has not been delivered.
  void Drop(LinkStatistics& statistics) {
    if (!std::exchange(delivered_, true)) statistics.lost_bytes += payload_.bytes;
  }

  // The transmitter takes a new block instead.
  void Load(Payload payload, LinkStatistics& statistics) {
    Drop(statistics);
    payload_ = std::move(payload);
    delivered_ = false;
    mixed_ = decoder_.has_value();
  }

  // The receiver expects a new block, with this luck for its BlockDecoder.
  void Flush(double luck) {
    decoder_.reset();
    mixed_ = false;
    luck_ = luck;
  }

  void Receive(const Reception& reception) {
    if (!decoder_) decoder_.emplace(reception.tbs_bits, reception.base_graph, luck_);
    if (!mixed_) decoder_->Add(reception);
  }

  bool Decodes() const { return decoder_ && !mixed_ && decoder_->Decodes(); }

  // Bit n is set if code block group n, of `groups`, is wrong.
  uint8_t FailedGroups(int groups) {
    return decoder_ && !mixed_ ? decoder_->FailedGroups(groups) : (1 << groups) - 1;
  }

  // Returns false if the block has been delivered before.
  bool Deliver(const Delivery& delivery, LinkStatistics& statistics) {
    if (std::exchange(delivered_, true)) return false;
    statistics.CountDelivery(delivery, payload_);
    return true;
  }

  const Payload& payload() const { return payload_; }
  // Whether the block has bytes of a flow or a session.
  bool has_data() const { return payload_.bytes > 0 || !payload_.session_parts.empty(); }

 private:
  Payload payload_;
  bool delivered_ = true;
  std::optional<BlockDecoder> decoder_;
  bool mixed_ = false;
  double luck_ = 0.5;
};

}  // namespace nrsched::sim
