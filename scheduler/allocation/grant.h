// A grant on its way from a wish to a DCI.
#pragma once

#include <cstdint>

#include "scheduler/allocation/cell_state.h"
#include "scheduler/allocation/placement.h"
#include "scheduler/control/harq_ack.h"
#include "scheduler/control/pdcch.h"
#include "scheduler/control/uci_on_pusch.h"
#include "scheduler/link_adaptation/link_state.h"

namespace nrsched::mac {

// The slot and direction that a pass fills, with DCIs of the present slot.
struct Target {
  CellState& cell;
  Direction direction;
  int lead;  // K0 or K2.
  SlotState& slot;

  bool downlink() const { return direction == Direction::kDownlink; }
  CellLink& link() const { return cell.links[direction]; }

  const Reach& ReachOf(const Route& route) const {
    const size_t period = route.reaches.size();
    return route.reaches[period == cell.tables.formats.size() ? slot.phase : slot.time % period];
  }
};

// Why a UE got nothing.
enum class Refusal : uint8_t { kNone, kPrbs, kPdcch, kUci };

struct Grant {
  // What is wanted. A route without a search space needs no DCI, and a DCI alone has no timing.
  Ue* ue = nullptr;
  const Route* route = nullptr;
  const Timing* timing = nullptr;
  LinkChoice link;
  Placement placement;
  PuschUci uci;
  bool new_data = true;
  uint8_t link_mcs = 0;  // What the link supports, with the policy's offset.
  int8_t mcs_offset = 0;
  // The resource blocks that the UE's data could fill, and the most that it may have.
  uint16_t needed_prbs = 0;
  uint16_t max_prbs = 0;

  // What the reservation gave it. A retransmission comes with its process.
  uint8_t harq_id = 0;
  PdcchChoice pdcch;
  uint8_t dai = 0;
  uint8_t pucch_resource_indicator = 0;
  uint8_t feedback_timing_indicator = 0;

  // Settled when its resource blocks are final.
  uint8_t mcs = 0;
  uint32_t tbs_bits = 0;
  uint32_t data_res = 0;  // Of one layer and occasion.

  int prbs_in_all_occasions() const { return placement.count * timing->occasions.size(); }
};

}  // namespace nrsched::mac
