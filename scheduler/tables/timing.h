// A row of a time-domain allocation table, as it falls from one slot on.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "phy_procs/dmrs/port_choice.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/symbols.h"
#include "phy_procs/uci/on_pusch.h"

namespace nrsched::mac {

inline constexpr int kMaxOccasions = 32;

// A CORESET that a PDSCH may span and is rate-matched around (TS 38.214 5.1.4.1).
struct CoresetHole {
  PrbSet prbs;
  SymbolMask symbols = 0;  // 0 if there is none.
  uint8_t coreset_id = 0;
  uint8_t indicator = 0;  // The bit of its group in the DCI; 0 if it is in none.
};

// The earliest uplink symbols of a slot at which a UE is ready.
struct ReadyFrom {
  uint8_t alone = 0;        // TS 38.214 5.3 and 6.4.
  uint8_t multiplexed = 0;  // TS 38.213 9.2.5.
};

struct AckTiming {
  uint16_t slots = 0;  // From the first occasion: K1 with Koffset and the length of the grant.
  uint8_t field = 0;   // The PDSCH-to-HARQ_feedback timing indicator.
  ReadyFrom ready;
};

// TS 38.214 6.3: the second hop lies so far up, counted around the BWP.
struct Hop {
  PrbInterval bwp;
  int offset = 0;  // 0 without hopping.

  PrbInterval Of(PrbInterval first) const {
    return PrbInterval::Of(bwp.start + (first.start - bwp.start + offset) % bwp.length,
                           first.length);
  }

  // The resource blocks whose second hop is one of these.
  PrbSet Before(const PrbSet& second) const {
    const PrbSet within = second & PrbSet(bwp);
    PrbSet first;
    for (PrbInterval run = within.NextRun(0); run.length > 0; run = within.NextRun(run.end())) {
      for (const int start : {run.start - offset, run.start - offset + bwp.length}) {
        const int end = start + run.length;
        if (end > 0) first |= PrbSet(PrbInterval::Of(std::max(start, 0), end - std::max(start, 0)));
      }
    }
    return first;
  }
};

// One PDSCH or PUSCH that is really transmitted.
struct Occasion {
  uint8_t slot_offset = 0;
  uint8_t rv_step = 0;  // Its place in the cycle of redundancy versions.
  // With several blocks: its place among them, and among the row's allocations.
  uint8_t block = 0;
  uint8_t allocation = 0;
  uint8_t tboms_slot = 0;
  bool continues_phase = false;
  // Where two TRPs take turns: its own, and what that adds to the redundancy version.
  uint8_t trp = 0;
  uint8_t rv_offset = 0;
  MappingType mapping_type = MappingType::kTypeA;
  SymbolInterval symbols;
  SymbolMask mask = 0;
  SymbolMask hopped = 0;  // The symbols that are on the second hop.
  SymbolMask dmrs_symbols = 0;
  uint8_t tbs_res = 0;   // N'_RE of a resource block.
  uint8_t data_res = 0;  // The same without xOverhead.
  phy::UciSymbols uci_symbols;
};

struct Timing {
  uint8_t row = 0;
  // Of the first block; with repetition Type B, of a nominal repetition.
  uint8_t length = 0;
  uint8_t tbs_res = 0;
  uint8_t data_res = 0;
  uint8_t cdm_groups = 2;
  uint8_t front_load_symbols = 1;
  // One occasion, on one hop, whose size only the slot limits.
  bool simple = true;
  bool single_layer = false;
  bool type_b = false;
  uint8_t repetitions = 1;
  uint8_t tboms_slots = 1;
  uint8_t blocks = 1;
  uint8_t allocations = 1;  // Of the row, with those that are omitted.
  uint8_t span = 0;         // The last occasion's slot_offset.
  // The UE's data rate times this many symbols bounds a block (TS 38.214 5.1.3 and 6.1.4).
  uint8_t rate_symbols = kSymbolsPerSlot;
  uint8_t msg3_codepoint = 0;  // Of its K, in the MCS field.
  // Whether the DCI can switch on groups of patterns and aperiodic ZP CSI-RS.
  bool dynamic_rate_matching = false;
  bool standing = false;            // It is for SPS or a configured grant.
  uint32_t most_bits = UINT32_MAX;  // A bound of a block by its code blocks.
  const CoresetHole* hole = nullptr;
  float gain_db = 0;  // Of combining the repetitions.
  // Uplink: the energy of the DM-RS behind one channel estimate, in REs of one resource block.
  float pilot_db = 100;
  // In time order, the first in the slot itself.
  std::vector<Occasion> occasions;
  PrbSet usable;  // What the route can name, without the UE's CORESETs.

  // For the choice among timings: the symbols of all occasions; the REs of all blocks over those of
  // the first; and the time until the route can start again, in slots, of which those of the other
  // direction are shared out evenly.
  uint16_t all_symbols = 0;
  float block_factor = 1;
  float turn_slots = 1;

  // Downlink: the earliest first.
  uint8_t ack_count = 0;
  std::array<AckTiming, 8> acks;
  // Uplink.
  ReadyFrom ready;
  phy::UciSymbols nominal_uci_symbols;
  Hop hop;

  // The same row with room for more DM-RS ports, by rising overhead.
  std::vector<Timing> wider;

  phy::DmrsOverhead overhead() const { return {cdm_groups, front_load_symbols}; }
  // Itself or one of `wider`; null if none has that overhead.
  const Timing* With(phy::DmrsOverhead wanted) const {
    if (overhead() == wanted) return this;
    const auto found = std::ranges::find(wider, wanted, &Timing::overhead);
    return found != wider.end() ? &*found : nullptr;
  }
  const Occasion& first() const { return occasions.front(); }
  // Whether one can take the other's place at the same MCS.
  bool IsLike(const Timing& other) const {
    return gain_db == other.gain_db && single_layer == other.single_layer &&
           tboms_slots == other.tboms_slots && blocks == other.blocks;
  }
};

}  // namespace nrsched::mac
