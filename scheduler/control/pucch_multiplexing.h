// The PUCCHs into which a UE merges the HARQ-ACK, SR and CSI of a slot (TS 38.213 9.2.5).
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/uci/pucch_selection.h"
#include "scheduler/grid/uplink_plans.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

struct PucchUse {
  const PucchTables* resource = nullptr;
  uint8_t ack_bits = 0;
  bool sr = false;
  uint8_t csi_bits = 0;

  int bits() const { return ack_bits + (sr ? 1 : 0) + csi_bits; }
};

struct Pucchs {
  std::array<PucchUse, 3> uses;  // The one with HARQ-ACK is the first.
  uint8_t count = 0;
  // The UE sends its HARQ-ACK on uses[1] in place of uses[0] if its SR is positive.
  bool alternatives = false;
  // Whether the HARQ-ACK met other UCI, so that the timeline of multiplexing applies.
  bool merged = false;
  // The earliest symbol of any resource that took part.
  uint8_t first_symbol = kSymbolsPerSlot;

  const PucchUse* begin() const { return uses.data(); }
  const PucchUse* end() const { return uses.data() + count; }
};

// The resource that the last DCI selects for so many bits, or else that of SPS; null if none holds
// them.
inline const PucchTables* AckResource(const AckTables& own, const UciDue& due, int bits) {
  if (due.only_sps()) return bits <= 2 ? &own.sps[due.sps - 1] : nullptr;
  const AckTables& tables = own.For(due.dcis);
  const int set = phy::PucchResourceSetFor(bits, tables.max_payload_sizes);
  if (set < 0) return nullptr;
  const size_t index = set == 0 ? due.first_set_index : due.indicator;
  if (index >= tables.sets[set].size()) return nullptr;
  const PucchTables& resource = tables.sets[set][index];
  return bits <= resource.capacity ? &resource : nullptr;
}

// Returns false if the UCI has no resource, needs more PUCCHs than a slot may have (TS 38.213 9.2),
// or would be merged in several steps. The last is own choice: the outcome of those can depend on
// whether the SR is positive, which the PHY cannot know. Without HARQ-ACK it never fails.
bool MultiplexUci(const UeTables& ue, const UciDue& due, Pucchs& pucchs);

}  // namespace nrsched::mac
