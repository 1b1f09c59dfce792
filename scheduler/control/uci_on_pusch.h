// The UCI that moves from a UE's PUCCHs onto its PUSCH (TS 38.213 9, 9.1.2.2, 9.1.3.2 and 9.3).
#pragma once

#include <cstdint>
#include <optional>

#include "phy_procs/uci/on_pusch.h"
#include "scheduler/grid/slot_ring.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

// What one occasion would carry, before the DAI pads the codebook. Empty if the UE cannot send it:
// it does not end before the UE's SRS (TS 38.214 6.2.1), or it comes too early for multiplexing.
std::optional<phy::UciBits> UciOnOccasion(const Ue& ue, const Timing& timing, int slot_offset,
                                          const SlotState& slot);

// All occasions of a grant.
struct PuschUci {
  // The largest of each part, with padding.
  phy::UciBits most;
  // The one DAI holds for every occasion (TS 38.213 9). Unless they all have as many HARQ-ACK bits,
  // it is the value that also stands for none, and pads each codebook to a multiple of 4.
  uint8_t dai = 0;
  bool pads = true;  // The DAI of a Type-1 codebook does not.

  bool any() const { return most.harq_ack + most.csi_part1 > 0; }
  int Padded(int ack_bits) const {
    return ack_bits == 0 || !pads ? ack_bits : ack_bits + ((dai + 1 - ack_bits) & 3);
  }
};

// `has_dai` tells whether the DCI format has the field.
std::optional<PuschUci> UciOnPusch(const Ue& ue, const Timing& timing, bool has_dai,
                                   Time first_slot, const SlotRing& ring);

UciOnPuschPdu UciPdu(const SharedTables& shared, const phy::UciBits& bits);

}  // namespace nrsched::mac
