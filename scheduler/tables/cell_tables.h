// A cell's configuration, compiled.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "phy_procs/csi/csi_rs.h"
#include "phy_procs/timing/tdd.h"
#include "scheduler/decision.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {

struct SsbTables {
  Periodic occasions;
  SsbPdu pdu;
};

struct CsiRsTables {
  Periodic occasions;
  CsiRsPdu pdu;
  phy::RePattern pattern;
};

// SchedulingOptions.Link, with its defaults filled in.
struct LinkOptions {
  float bler_target = 0.1F;
  int max_grants = 32;
  int backlogged_ues = 8;
  int max_transmissions = 4;
};

// In percent.
struct SliceRatios {
  uint8_t dedicated = 0;
  uint8_t min = 0;
  uint8_t max = 100;

  friend constexpr bool operator==(SliceRatios, SliceRatios) = default;
};

using SliceTables = std::array<SliceRatios, kNumSlices>;

struct CellTables {
  CellId id{};
  int numerology = 0;
  bool tdd = false;
  // By phase, which is a slot's place in the TDD period. Paired spectrum has one phase.
  std::vector<phy::SlotFormat> formats;
  // By phase, the symbols that are far enough from the uplink for a PDCCH or PDSCH.
  std::vector<int> receivable_symbols;
  ByDirection<int> carrier_prbs{};
  int dl_ports = 1;
  int64_t timing_advance_tc = 0;
  std::vector<SsbTables> ssbs;
  std::vector<CsiRsTables> csi_rs;  // Up to 32, so that a mask can name them.

  ByDirection<LinkOptions> options;
  SliceTables slices;  // At creation.
  int feedback_timeout = 16;
  int rate_averaging_slots = 200;

  int period() const { return static_cast<int>(formats.size()); }
  const phy::SlotFormat& FormatOf(Time slot) const { return formats[slot % period()]; }
  bool CanReceive(Time slot, SymbolInterval symbols) const {
    return symbols.end() <= receivable_symbols[slot % period()];
  }
  float slot_ms() const { return 1.0F / static_cast<float>(1 << numerology); }
  // The DCIs of one direction that every UE processes in a slot (feature 3-1 in TS 38.306).
  int MaxDcisPerSlot(Direction direction) const {
    return direction == Direction::kUplink && tdd ? 2 : 1;
  }
};

// What the UEs that a cell has at present need from it.
struct CellSummary {
  struct Phase {
    // Bit k: some UE gets a DCI in this phase for the slot k later.
    ByDirection<uint64_t> leads{};
    // Some UE can be granted a slot of this phase.
    ByDirection<bool> fillable{};
    // The fewest slots from a DCI to a HARQ-ACK in this phase.
    int shortest_ack_lead = kMaxLookahead + 1;
  };

  std::vector<Phase> phases;
  int lookahead = 0;
  bool has_later_pdschs = false;  // K0 can be above 0.
  // How many different SharedTables are in use.
  int kinds_of_ue = 0;
  // All that some UE's HARQ-ACK may use.
  PrbSet ack_prbs;
  SymbolMask ack_symbols = 0;
};

}  // namespace nrsched::mac
