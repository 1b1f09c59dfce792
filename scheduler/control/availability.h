// When a UE that is not plain can receive and transmit. Each answer errs towards "no".
#pragma once

#include <optional>

#include "scheduler/grid/slot_ring.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/ue/ue.h"

namespace nrsched::mac {

inline bool IsOnWideBwp(const Ue& ue) {
  const UeSetup* setup = ue.connection.applied;
  return setup != nullptr && ue.tables != setup->bwps.data();
}

// The slot in which the switch to the default BWP starts, if this DCI is the last (TS 38.213 12).
inline Time BwpTimerExpiry(const BwpSwitchTables& tables, Time dci) {
  return (dci / tables.step + 1) * tables.step + tables.timer;
}

// Whether something other than time keeps DCIs from the UE: its stage, or a change that waits for
// its grants to pass.
bool IsHeld(const Ue& ue, Time now);

// The first slot from `now` on in which the UE monitors the PDCCH, for all that is known: with DRX
// (TS 38.321 5.7), measurement gaps (5.14) and the delay of a BWP switch.
Time NextMonitoredSlot(const Ue& ue, Time now);

// Whether it does so now for the sake of one HARQ process.
bool AwaitsRetransmission(const Ue& ue, Direction direction, const HarqProcess& process, Time now);

// Whether DRX lets the UE send its CSI and SRS in a slot, whatever DCIs are still to come.
bool IsSurelyActive(const CellTables& cell, const Ue& ue, Time slot);

// Whether the UE has its periodic uplink in a slot, but for DRX.
bool HasPeriodicUplink(const Ue& ue, Time slot);

// For a PDCCH or PDSCH that ends before symbol `end`: gaps, and half duplex (TS 38.213 17.2).
bool MayReceive(const CellTables& cell, const SlotRing& ring, const Ue& ue, Time slot, int end);

// For a PUSCH or HARQ-ACK. `last_pdsch` counts the one that is being granted.
bool MayTransmit(const CellTables& cell, const SlotRing& ring, const Ue& ue, Time slot,
                 Time last_pdsch);

// The slots that a HARQ-ACK may have.
struct AckWindow {
  Time earliest = kLongAgo;
  Time latest = kFarAhead;
};

// For what has a DCI and lasts from `first` to `last`: HARQ-ACKs go in the order of their PDSCHs,
// those of SPS included (TS 38.214 5.1). Empty if an SPS occasion is in one of the slots.
std::optional<AckWindow> AckWindowBesideSps(const Ue& ue, Time first, Time last);

// The UCI of a plan, without a CSI report that DRX may suppress.
UciDue UciSent(const CellTables& cell, const Ue& ue, const UplinkPlan& plan, Time slot);

}  // namespace nrsched::mac
