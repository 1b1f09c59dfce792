// The semi-persistent SRS and CSI reports on the PUCCH that MAC CEs have activated (TS 38.321
// 6.1.3.16 and 6.1.3.17).
#pragma once

#include <vector>

#include "tools/ue_model/cell.h"

namespace nrsched::ue_model {

// The first two octets of either CE.
struct ActivationCommand {
  ActivationCommand(bool of_srs, uint32_t octets)
      : srs(of_srs),
        activate((octets >> 15 & 1) != 0),
        cell(octets >> 10 & 31),
        bwp_indicator(octets >> 8 & 3),
        last_bits(octets & 15) {}

  bool srs;
  // Of SRS.
  bool activate;
  int cell;
  int bwp_indicator;
  // The ID of the SRS set, or S_3 to S_0.
  int last_bits;
};

class Activations {
 public:
  // For a CE whose HARQ-ACK is in `ack_slot`. It acts 3 ms after that slot has ended.
  void Apply(const Cell& cell, ActivationCommand command, int64_t ack_slot);

  bool Sounds(int bwp_indicator, int set_id, int64_t slot) const;
  bool Reports(int bwp_indicator, int place, int64_t slot) const;

 private:
  struct Change {
    ActivationCommand command;
    int64_t from;
  };
  // The latest command for the same things that is in force in the slot, or null.
  const ActivationCommand* InForce(bool srs, int bwp_indicator, int set_id, int64_t slot) const;

  // In the order of their arrival.
  std::vector<Change> changes_;
};

}  // namespace nrsched::ue_model
