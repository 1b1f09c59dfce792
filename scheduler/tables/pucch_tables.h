// PUCCH resources, compiled.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "phy_procs/uci/pucch_resource.h"

namespace nrsched::mac {

struct PucchTables {
  phy::PucchResource resource;  // In common resource blocks.
  SymbolMask mask = 0;
  // The most UCI bits that it holds under maxCodeRate.
  uint16_t capacity = 0;
  uint8_t max_code_rate_x100 = 0;
  // Formats 0 and 1: the cyclic shifts that it takes, by HARQ-ACK bits and SR bits. Format 4: the
  // cover codes of length 4.
  std::array<std::array<uint16_t, 2>, 3> shifts{};
  // Equal in resources that codes can separate; 0 with formats 2 and 3.
  uint64_t shape = 0;
  PrbSet prbs;  // Of both hops.

  phy::PucchFormat format() const { return resource.format; }
  int start() const { return resource.symbols.start; }
};

// A UE's resource sets for HARQ-ACK, which UEs of one group share.
struct AckTables {
  std::vector<std::vector<PucchTables>> sets;
  std::vector<uint16_t> max_payload_sizes;
  bool simultaneous_harq_ack_csi = false;
  std::vector<PucchTables> sps;  // n1PUCCH-AN, by StandingConfig::position.
  // For a slot in which all HARQ-ACK is for a multicast group; else null.
  std::shared_ptr<const AckTables> multicast;

  // In a slot with so many unicast DCIs.
  const AckTables& For(int dcis) const {
    return dcis == 0 && multicast != nullptr ? *multicast : *this;
  }
};

}  // namespace nrsched::mac
