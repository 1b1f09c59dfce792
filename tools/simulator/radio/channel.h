// A MIMO channel that varies in time and frequency. It is a function of time: only the slots and
// subbands that are asked for are computed, and the order of asking changes nothing.
//
//   const std::span<const Gain> h = channel.MatrixAt(slot, channel.SubbandOf(prb));
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "tools/simulator/radio/matrix.h"
#include "tools/simulator/radio/mmse.h"

namespace nrsched::sim {

class Channel {
 public:
  struct Shape {
    int rx_antennas;
    int tx_ports;
    int prbs;
    // The channel is constant over a subband and a slot. Subbands are narrow beside the coherence
    // bandwidth.
    int subband_prbs;
    bool varies;  // In time.
  };

  virtual ~Channel() = default;

  const Shape& shape() const { return shape_; }
  int rx_antennas() const { return shape_.rx_antennas; }
  int tx_ports() const { return shape_.tx_ports; }
  int subband_prbs() const { return shape_.subband_prbs; }
  int subbands() const { return SubbandOf(shape_.prbs - 1) + 1; }
  int SubbandOf(int prb) const { return prb / shape_.subband_prbs; }

  // Element antenna * tx_ports + port. Valid until another slot is asked for.
  std::span<const Gain> MatrixAt(int64_t slot, int subband);
  // Of the first kMaxGramPorts ports. Valid until the next call.
  const Gram& GramAt(int64_t slot, int subband);
  // The power that all antennas receive from one port, averaged over the ports.
  double MeanPortGain(int64_t slot, int subband);

  // Calls visit(subband, prbs) for each part of a run of resource blocks that lies on the carrier.
  template <typename Visit>
  void ForEachSubband(int64_t start, int64_t length, Visit visit) const {
    const int end = static_cast<int>(std::min<int64_t>(start + length, shape_.prbs));
    for (int prb = static_cast<int>(std::min<int64_t>(start, end)); prb < end;) {
      const int subband = SubbandOf(prb);
      const int next = std::min(end, (subband + 1) * subband_prbs());
      visit(subband, next - prb);
      prb = next;
    }
  }

 protected:
  explicit Channel(const Shape& shape) : shape_(shape) {}

  // `slot` is 0 if the channel does not vary.
  virtual void Compute(int64_t slot, int subband, std::span<Gain> matrix) = 0;
  // Drops what has been computed.
  void Forget();

 private:
  Shape shape_;
  // The latest matrix of each subband, and its slot.
  std::vector<Gain> matrices_;
  std::vector<int64_t> slots_;
  int gram_subband_ = -1;
  Gram gram_;
};

// The way back over a channel, from ports that are weighted sums of its receive antennas.
class ReverseChannel final : public Channel {
 public:
  // `forward` must outlive it. `weights` holds element antenna * ports + port.
  ReverseChannel(Channel& forward, int ports, std::vector<Gain> weights);

  // Those that put each port on one of the antennas.
  static std::vector<Gain> Selection(int antennas, std::span<const int> antenna_of_port);

  void set_weights(std::vector<Gain> weights);

 private:
  void Compute(int64_t slot, int subband, std::span<Gain> matrix) override;

  Channel& forward_;
  std::vector<Gain> weights_;
};

}  // namespace nrsched::sim
