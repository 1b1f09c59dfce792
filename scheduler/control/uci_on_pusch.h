// The UCI that moves from a UE's PUCCHs onto its PUSCH (TS 38.213 9, 9.1.2.2, 9.1.3.2 and 9.3).
#pragma once

#include <cstdint>
#include <optional>

#include "phy_procs/uci/on_pusch.h"
#include "scheduler/grid/slot_ring.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

// What an occasion carries, before a DAI pads the codebook: that of the PUCCHs which meet it and no
// earlier occasion of the timing.
phy::UciBits UciOnOccasion(const Ue& ue, const UciDue& due, const Timing& timing,
                           const Occasion& occasion);

// The HARQ-ACK that moves onto a PUSCH without a DCI, on these symbols.
int AckBitsMeeting(const Ue& ue, const UciDue& due, SymbolMask symbols);

// All occasions of a grant.
struct PuschUci {
  struct Padding {
    uint8_t first = 0;
    uint8_t second = 0;
  };

  // The largest of each part, with padding, and how many occasions have any.
  phy::UciBits most;
  uint8_t occasions = 0;
  // One DAI holds for a sub-codebook in every slot (TS 38.213 9). Unless they all count as many
  // DCIs, it is the value that also stands for none, and pads each to a multiple of 4.
  uint8_t dai = 0;
  uint8_t second_dai = 0;
  bool pads = false;  // The DAI of a Type-1 codebook does not.
  bool high_priority = false;

  bool any() const { return occasions > 0; }
  // For an occasion with HARQ-ACK.
  Padding PaddingOf(const UplinkPlan& plan) const;
};

// Empty if the UE cannot send the PUSCH: it does not end before the UE's SRS (TS 38.214 6.2.1), it
// comes too early for multiplexing, or it is in the slot of a configured grant that it does not
// override.
std::optional<PuschUci> UciOnPusch(const Ue& ue, const Route& route, const Timing& timing,
                                   Time first_slot, const SlotRing& ring);

UciOnPuschPdu UciPdu(const SharedTables& shared, const phy::UciBits& bits);

}  // namespace nrsched::mac
