// One HARQ process seen from both ends: the block that the transmitter holds, and the soft bits
// that the receiver has. After a lost DCI they may be of different blocks, and then nothing
// decodes.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "tools/simulator/loop/statistics.h"
#include "tools/simulator/radio/error_model.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

class HarqLink {
 public:
  struct Reception {
    int tbs_bits;
    int base_graph;
    int redundancy_version;
    double coded_bits;
    BitInformation information;
  };

  // The transmitter takes a new block. The one before is lost if it has not been delivered.
  void Load(Payload payload, LinkStatistics& statistics) {
    if (!delivered_) statistics.lost_bytes += payload_.bytes;
    payload_ = std::move(payload);
    delivered_ = false;
    mixed_ = soft_bits_.has_value();
  }

  // The receiver expects a new block. `luck`, from 0 to 1, stays with it: it decodes once its error
  // probability is below that, so a retransmission that adds nothing changes nothing.
  void Flush(double luck) {
    soft_bits_.reset();
    mixed_ = false;
    luck_ = luck;
  }

  void Receive(const Reception& r) {
    if (!soft_bits_) soft_bits_ = SoftBuffer::ForTransportBlock(r.tbs_bits, r.base_graph);
    soft_bits_->Add(r.redundancy_version, r.coded_bits, r.information);
  }

  bool Decodes() const { return soft_bits_ && !mixed_ && soft_bits_->ErrorProbability() < luck_; }

  // Returns false if the block has been delivered before.
  bool Deliver(int64_t slot, LinkStatistics& statistics) {
    if (std::exchange(delivered_, true)) return false;
    statistics.CountDelivery(slot, payload_);
    return true;
  }

 private:
  Payload payload_;
  bool delivered_ = true;
  std::optional<SoftBuffer> soft_bits_;
  bool mixed_ = false;
  double luck_ = 0.5;
};

}  // namespace nrsched::sim
