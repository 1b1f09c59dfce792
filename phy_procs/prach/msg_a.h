// The PUSCH occasions of two-step random access (TS 38.213 8.1A), with one time instance for each
// PRACH slot.
#pragma once

#include <span>

#include "phy_procs/prach/association.h"
#include "phy_procs/prach/occasions.h"

namespace nrsched::phy {

struct MsgAConfig {
  int time_offset = 1;  // msgA-PUSCH-TimeDomainOffset: 1 to 32.
  SymbolInterval symbols;
  int frequency_start = 0;  // frequencyStartMsgA-PUSCH
  int prbs = 1;             // nrofPRBs-PerMsgA-PO
  int guard = 0;            // guardBandMsgA-PUSCH
  int fdm = 1;              // nrofMsgA-PO-FDM
};

// The resource blocks, in the BWP, of the occasion of frequency index `f`.
constexpr PrbInterval MsgAPrbs(const MsgAConfig& msg_a, int f) {
  return PrbInterval::Of(msg_a.frequency_start + f * (msg_a.prbs + msg_a.guard), msg_a.prbs);
}

// The slot of the PUSCH occasions of a PRACH occasion. It counts from slot 0 of SFN 0, as the
// occasion's symbols do, and can lie past the association pattern period.
int MsgASlotOf(const PrachConfig& prach, const MsgAConfig& msg_a, const PrachOccasion& occasion);

// Whether two PRACH slots of the plan have their PUSCH occasions in one slot, where they overlap.
bool DoMsgAOccasionsCoincide(const PrachPlan& plan, const MsgAConfig& msg_a);

// Whether the PUSCH occasions of each of the plan's PRACH occasions lie in a later slot and N
// symbols after it, meet no valid PRACH occasion, and do not coincide. Own choice: in unpaired
// spectrum they must be wholly in uplink symbols. `slots` are those of MakePrachPlan(). For use at
// configuration.
bool AreMsgAOccasionsValid(const PrachPlan& plan, const MsgAConfig& msg_a,
                           std::span<const UnpairedSlot> slots);

}  // namespace nrsched::phy
