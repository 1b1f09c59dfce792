// A channel whose matrices a test writes.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "tools/simulator/radio/channel.h"

namespace nrsched::sim {

// One matrix for each subband of 4 resource blocks.
class GivenChannel final : public Channel {
 public:
  GivenChannel(int ports, std::vector<std::vector<Gain>> matrices)
      : Channel({.rx_antennas = static_cast<int>(matrices[0].size()) / ports,
                 .tx_ports = ports,
                 .prbs = 4 * static_cast<int>(matrices.size()),
                 .subband_prbs = 4,
                 .varies = false}),
        matrices_(std::move(matrices)) {}

 private:
  void Compute(int64_t /*slot*/, int subband, std::span<Gain> matrix) override {
    std::ranges::copy(matrices_[subband], matrix.begin());
  }

  std::vector<std::vector<Gain>> matrices_;
};

}  // namespace nrsched::sim
