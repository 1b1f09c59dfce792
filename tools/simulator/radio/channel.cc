#include "tools/simulator/radio/channel.h"

#include <limits>
#include <utility>

namespace nrsched::sim {

std::span<const Gain> Channel::MatrixAt(int64_t slot, int subband) {
  const size_t links = static_cast<size_t>(rx_antennas()) * tx_ports();
  if (slots_.empty()) {
    slots_.resize(subbands(), std::numeric_limits<int64_t>::min());
    matrices_.resize(slots_.size() * links);
  }
  if (!shape_.varies) slot = 0;
  const std::span<Gain> matrix(&matrices_[subband * links], links);
  if (std::exchange(slots_[subband], slot) != slot) {
    Compute(slot, subband, matrix);
    gram_subband_ = -1;
  }
  return matrix;
}

const Gram& Channel::GramAt(int64_t slot, int subband) {
  const std::span<const Gain> matrix = MatrixAt(slot, subband);
  if (std::exchange(gram_subband_, subband) != subband) gram_ = GramOf(matrix, tx_ports());
  return gram_;
}

double Channel::MeanPortGain(int64_t slot, int subband) {
  double sum = 0;
  for (const Gain gain : MatrixAt(slot, subband)) sum += std::norm(std::complex<double>(gain));
  return sum / tx_ports();
}

void Channel::Forget() { slots_.clear(); }

ReverseChannel::ReverseChannel(Channel& forward, int ports, std::vector<Gain> weights)
    : Channel({.rx_antennas = forward.tx_ports(),
               .tx_ports = ports,
               .prbs = forward.shape().prbs,
               .subband_prbs = forward.subband_prbs(),
               .varies = forward.shape().varies}),
      forward_(forward),
      weights_(std::move(weights)) {}

std::vector<Gain> ReverseChannel::Selection(int antennas, std::span<const int> antenna_of_port) {
  const size_t ports = antenna_of_port.size();
  std::vector<Gain> weights(antennas * ports);
  for (size_t port = 0; port < ports; ++port) weights[antenna_of_port[port] * ports + port] = 1;
  return weights;
}

void ReverseChannel::set_weights(std::vector<Gain> weights) {
  weights_ = std::move(weights);
  Forget();
}

void ReverseChannel::Compute(int64_t slot, int subband, std::span<Gain> matrix) {
  const std::span<const Gain> forward = forward_.MatrixAt(slot, subband);
  const int ports = tx_ports();
  const int far_antennas = rx_antennas();
  std::ranges::fill(matrix, 0);
  for (int antenna = 0; antenna < forward_.rx_antennas(); ++antenna) {
    for (int port = 0; port < ports; ++port) {
      const Gain weight = weights_[antenna * ports + port];
      if (weight == Gain()) continue;
      for (int i = 0; i < far_antennas; ++i) {
        matrix[i * ports + port] += Times(weight, forward[antenna * far_antennas + i]);
      }
    }
  }
}

}  // namespace nrsched::sim
