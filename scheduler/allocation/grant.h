// A grant on its way from a wish to a DCI.
#pragma once

#include <algorithm>
#include <cstdint>

#include "phy_procs/dci/codewords.h"
#include "phy_procs/tbs/ldpc.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/allocation/cell_state.h"
#include "scheduler/allocation/placement.h"
#include "scheduler/control/harq_ack.h"
#include "scheduler/control/pdcch.h"
#include "scheduler/control/uci_on_pusch.h"
#include "scheduler/link_adaptation/link_state.h"

namespace nrsched::mac {

// The slot and direction that a pass fills, with DCIs of the present slot. It is passed by value,
// so that the compiler knows that no store changes it.
struct Target {
  Target(CellState& its_cell, Direction its_direction, int its_lead, SlotState& its_slot)
      : cell(its_cell), direction(its_direction), lead(its_lead), slot(its_slot) {}
  // The default would load in one piece what has just been stored in several, which stalls.
  Target(const Target& other) : Target(other.cell, other.direction, other.lead, other.slot) {}
  Target& operator=(const Target&) = delete;

  CellState& cell;
  Direction direction;
  int lead;  // K0, or K2 and Koffset.
  SlotState& slot;

  bool downlink() const { return direction == Direction::kDownlink; }
  CellLink& link() const { return cell.links[direction]; }
  SlotState& SlotOf(const Occasion& occasion) const {
    return occasion.slot_offset == 0 ? slot : cell.ring[slot.time + occasion.slot_offset];
  }

  // Calls `work(Target)`. A flattened caller gets a copy of it for each direction, without the
  // branches on that.
  template <class Work>
  auto ForDirection(const Work& work) const {
    return downlink() ? work(Target{cell, Direction::kDownlink, lead, slot})
                      : work(Target{cell, Direction::kUplink, lead, slot});
  }

  const Reach& ReachOf(const Route& route) const {
    return route.reaches[route.by_phase ? slot.phase : slot.time % route.reaches.size()];
  }
};

// Why a UE got nothing.
enum class Refusal : uint8_t { kNone, kPrbs, kPdcch, kUci, kHarq };

struct Grant {
  // What is wanted. A route without a search space needs no DCI, and a DCI alone has no timing.
  Ue* ue = nullptr;
  const Route* route = nullptr;
  const Timing* timing = nullptr;
  LinkChoice link;
  Placement placement;
  PuschUci uci;
  bool new_data = true;
  // It shares its resources with other UEs, and has these DM-RS ports.
  bool paired = false;
  phy::AntennaPortsRow paired_ports;
  uint8_t standing = 0;  // As in HarqProcess.
  uint8_t omitted_cbgs = 0;
  uint8_t link_mcs = 0;  // What the link supports, with the policy's offset.
  int8_t mcs_offset = 0;
  // The resource blocks that the UE's data could fill, and the most that it may have.
  uint16_t needed_prbs = 0;
  uint16_t max_prbs = 0;
  uint32_t enough_bytes = UINT32_MAX / 8;  // Room for more goes to a safer MCS.

  // What the reservation gave it. A retransmission comes with its process.
  uint8_t harq_id = 0;  // Of the first block.
  PdcchChoice pdcch;
  uint8_t dai = 0;
  uint8_t pucch_resource_indicator = 0;
  uint8_t feedback_timing_indicator = 0;

  // Settled when its resource blocks are final.
  uint8_t mcs = 0;
  uint32_t tbs_bits = 0;  // Of the first block.
  // Of the second codeword, from 5 layers on.
  uint8_t second_mcs = 0;
  uint32_t second_tbs_bits = 0;
  uint32_t data_res = 0;  // Of one layer and occasion.

  int prbs_in_all_slots() const {
    return placement.count * (timing->span == 0 || timing->type_b
                                  ? timing->span + 1
                                  : static_cast<int>(timing->occasions.size()));
  }
  bool two_codewords() const { return link.precoding.layers > phy::kMaxCodewordLayers; }
  // What the TBS of the first codeword counts as layers: a block over several slots has one layer,
  // and N times the REs.
  int tbs_layers() const { return link.precoding.first_layers() * timing->tboms_slots; }
  // Of the block that has the occasion, at that MCS.
  uint32_t TbsBitsOf(const Occasion& occasion, int mcs_index) const {
    return phy::TransportBlockSize(
        {phy::LookUpMcs(link.table, mcs_index), tbs_layers(), occasion.tbs_res}, placement.count);
  }
};

// A UE's place on resources that it shares with others.
struct Seat {
  const Timing* timing = nullptr;
  Placement placement;
  PuschUci uci;
  phy::AntennaPortsRow ports;

  void Give(Grant& grant) const {
    grant.timing = timing;
    grant.placement = placement;
    grant.uci = uci;
    grant.paired = true;
    grant.paired_ports = ports;
  }
};

// The UE's data rate (TS 38.214 5.1.3 and 6.1.4), which a whole carrier with few DM-RS exceeds; and
// for a block over several slots, one code block (TS 38.212 6.2.3).
inline uint32_t MaxTbsBits(const LinkTables& link, const Timing& timing) {
  const uint32_t peak = timing.rate_symbols * link.peak_bits_per_symbol;
  return timing.tboms_slots > 1 ? std::min(peak, phy::MaxTbomsBits(0))
                                : std::min(peak, timing.most_bits);
}

}  // namespace nrsched::mac
