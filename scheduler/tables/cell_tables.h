// A cell's configuration, compiled.
#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "phy_procs/codebook/dl_codebook.h"
#include "phy_procs/csi/csi_rs.h"
#include "phy_procs/timing/tdd.h"
#include "scheduler/decision.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {

struct SsbTables {
  Periodic occasions;
  SsbPdu pdu;
};

// REs that carry no PDSCH (TS 38.214 5.1.4).
struct ReservedRes {
  enum class Kind : uint8_t { kCsiRs, kPattern, kLteCrs };

  Kind kind = Kind::kCsiRs;
  phy::RePattern pattern;
  // A CSI-RS occurs at the offset, and the others in the slots of the period that are set.
  Periodic occasions;
  std::bitset<80> slots;
  CsiRsPdu pdu;
  uint8_t beam = 0;        // Of an NZP CSI-RS.
  uint8_t pattern_id = 0;  // In CellConfig.rate_match_patterns.

  bool OccursIn(Time slot) const {
    return kind == Kind::kCsiRs ? occasions.OccursIn(slot) : slots[slot % occasions.period];
  }
};

// Bit n stands for CellTables::reserved[n].
using ReservedMask = uint64_t;

// SchedulingOptions.Link, with its defaults filled in.
struct LinkOptions {
  float bler_target = 0.1F;
  int max_grants = 32;
  int backlogged_ues = 8;
  int max_transmissions = 4;
  int max_mu_layers = 0;
};

// In percent.
struct SliceRatios {
  uint8_t dedicated = 0;
  uint8_t min = 0;
  uint8_t max = 100;

  friend constexpr bool operator==(SliceRatios, SliceRatios) = default;
};

using SliceTables = std::array<SliceRatios, kNumSlices>;

// Where the channel is known by subband. Own choice: the narrowest of 4, 8 and 16 resource blocks
// that gives at most 19, counted from common resource block 0.
struct SubbandGrid {
  int size = 4;
  int count = 1;

  static constexpr SubbandGrid Of(int prbs) {
    int size = 4;
    while (prbs > 19 * size) size *= 2;
    return {size, (prbs + size - 1) / size};
  }
};

struct CommonTables;

struct CellTables {
  CellId id{};
  int numerology = 0;
  CyclicPrefix cyclic_prefix = CyclicPrefix::kNormal;
  bool tdd = false;
  // In FR2: the channels of a symbol share one beam.
  bool analogue_beams = false;
  bool two_trps = false;
  // By SS/PBCH block: its place among those of its TRP. Beams of one place can share a symbol.
  std::array<uint8_t, 64> beam_places{};
  // By phase, which is a slot's place in the TDD period. Paired spectrum has one phase.
  std::vector<phy::SlotFormat> formats;
  // By phase, the symbols that are far enough from the uplink for a PDCCH or PDSCH.
  std::vector<int> receivable_symbols;
  ByDirection<int> carrier_prbs{};
  ByDirection<SubbandGrid> subbands;
  int dl_ports = 1;
  int64_t timing_advance_tc = 0;
  int koffset = 0;        // In slots.
  int carrier_group = 0;  // 0 for none.
  int frame_offset = 0;   // In slots.
  std::vector<SsbTables> ssbs;
  std::vector<ReservedRes> reserved;           // Up to 64, with the CSI-RS first.
  std::shared_ptr<const CommonTables> common;  // Never null.

  ByDirection<LinkOptions> options;
  SliceTables slices;  // At creation.
  int feedback_timeout = 16;
  int rate_averaging_slots = 200;
  float coverage_sinr_db = 0;
  bool selective_uplink = false;
  std::optional<phy::DlCodebook> precoding_codebook;
  int max_channel_age = 0;  // In slots.
  // For the PUCCH of a downlink DCI, and the PUSCH of an uplink one.
  ByDirection<std::optional<float>> target_sinr_db;

  int period() const { return static_cast<int>(formats.size()); }
  const phy::SlotFormat& FormatOf(Time slot) const { return formats[slot % period()]; }
  // Whether UEs transmit in slots of this phase, here or on their other cells.
  bool HasPlansIn(int phase) const { return formats[phase].uplink != 0 || carrier_group != 0; }
  SymbolMask NonDownlinkSymbols(Time slot) const {
    return tdd ? kAllSymbols & ~FormatOf(slot).downlink : kAllSymbols;
  }
  bool CanReceive(Time slot, SymbolInterval symbols) const {
    return symbols.end() <= receivable_symbols[slot % period()];
  }
  // In units of max_channel_age.
  float AgeOf(Time measured, Time slot) const {
    return static_cast<float>(slot - measured) / static_cast<float>(max_channel_age);
  }
  int SlotsIn(int ms) const { return ms << numerology; }
  float slot_ms() const { return 1.0F / static_cast<float>(1 << numerology); }
  // From a DCI to its PDSCH or PUSCH, were K0 or K2 zero.
  int LeastLead(Direction direction) const { return direction == Direction::kUplink ? koffset : 0; }
  // The furthest that a DCI reaches, to its last occasion or its HARQ-ACK.
  int max_lookahead() const { return koffset + (tdd ? 191 : 95); }
  // The DCIs of one direction that every UE processes in a slot (feature 3-1 in TS 38.306).
  int MaxDcisPerSlot(Direction direction) const {
    return direction == Direction::kUplink && tdd ? 2 : 1;
  }
};

// What the UEs that a cell has at present need from it.
struct CellSummary {
  struct Phase {
    // Bit k: some UE gets a DCI in this phase with a K0 or K2 of k.
    ByDirection<uint64_t> leads{};
    // Some UE can be granted a slot of this phase.
    ByDirection<bool> fillable{};
    // The fewest slots from a DCI to a HARQ-ACK in this phase.
    int shortest_ack_lead = INT32_MAX;
  };

  std::vector<Phase> phases;
  int lookahead = 0;
  uint64_t later_pdschs = 0;  // Bit k, above 0: a PDSCH can come k slots after its DCI.
  // How many different SharedTables are in use.
  int kinds_of_ue = 0;
  // All that some UE's HARQ-ACK may use.
  PrbSet ack_prbs;
  SymbolMask ack_symbols = 0;
  // By symbol, all that SR, CSI, SRS, grants of Type 1 and random access use in any slot.
  std::array<PrbSet, kSymbolsPerSlot> periodic_prbs;
  std::vector<std::array<PrbSet, kSymbolsPerSlot>> periodic_prbs_by_phase;
};

}  // namespace nrsched::mac
