// One HARQ process seen from both ends: the block that the transmitter holds, and the soft bits
// that the receiver has. After a lost DCI they may be of different blocks, and then nothing
// decodes.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <utility>

#include "nrsched/v1/decision.pb.h"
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

  static Reception ReceptionOf(const v1::Codeword& codeword, int data_res, uint32_t layers,
                               std::span<const SinrSample> sinrs) {
    const int qm = static_cast<int>(codeword.modulation_order());
    return {.tbs_bits = static_cast<int>(codeword.tbs_bits()),
            .base_graph = static_cast<int>(codeword.ldpc_base_graph()),
            .redundancy_version = static_cast<int>(codeword.redundancy_version()),
            .coded_bits = 1.0 * data_res * layers * qm,
            .information = MeanInformation(qm, sinrs)};
  }

  // The transmitter gives its block up, which is lost if it has not been delivered.
  void Drop(LinkStatistics& statistics) {
    if (!std::exchange(delivered_, true)) statistics.lost_bytes += payload_.bytes;
  }

  // The transmitter takes a new block instead.
  void Load(Payload payload, LinkStatistics& statistics) {
    Drop(statistics);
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

  // Whether the block has bytes of a flow.
  bool has_data() const { return payload_.bytes > 0; }

 private:
  Payload payload_;
  bool delivered_ = true;
  std::optional<SoftBuffer> soft_bits_;
  bool mixed_ = false;
  double luck_ = 0.5;
};

}  // namespace nrsched::sim
