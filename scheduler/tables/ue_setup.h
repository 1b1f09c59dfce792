// One configuration of a UE, compiled: its BWPs, and what holds on all of them.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "scheduler/tables/ties.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

// A logical channel in the downlink, and a logical channel group in the uplink.
struct FlowTables {
  uint8_t id = 0;
  uint8_t priority = 0;
  // Each is 0 for none. Rates are in bytes a microsecond.
  float budget_us = 0;
  float guaranteed = 0;
  float maximum = 0;
  float error_rate = 0;

  bool has_qos() const { return budget_us > 0 || guaranteed > 0 || maximum > 0; }
};

// What the flows of one direction ask of the link.
struct FlowNeeds {
  float budget_slots = 0;  // The shortest; 0 for none.
  float bler_target = 0;
  float margin_db = 0;      // What that target needs beyond the cell's.
  bool one_chance = false;  // A retransmission would be late, and a loss counts.
  bool diversity = false;   // So would a change of TRP.
};

// The first `length` slots from each occurrence on.
struct Windows {
  Periodic starts;
  int length = 0;

  constexpr bool configured() const { return starts.configured(); }
  constexpr int SlotsInto(Time slot) const {
    return static_cast<int>((slot + starts.period - starts.offset) % starts.period);
  }
  constexpr bool Contain(Time slot) const { return configured() && SlotsInto(slot) < length; }
};

// In slots.
struct DrxTables {
  // After the slot of a HARQ-ACK or PUSCH: those in which the retransmission timer surely runs.
  struct Retransmission {
    int first = 0;
    int end = 0;
  };

  Windows on_durations;
  int inactivity = 0;
  ByDirection<Retransmission> retransmission;
};

struct BwpSwitchTables {
  // In slots. The timer counts in steps of a subframe, or of half of one.
  int timer = 0;
  int step = 1;
  int delay = 0;
  // From the default BWP to the wide one.
  std::shared_ptr<const Route> route;
};

struct UeAnnex;

struct UeSetup {
  Rnti rnti{};
  Rnti mcs_c_rnti{};
  Rnti cs_rnti{};
  Rnti sp_csi_rnti{};
  CellId cell{};
  uint8_t slice = 0;
  bool starts_in_fallback = false;
  bool half_duplex = false;
  uint16_t max_prbs = kMaxPrbs;
  std::optional<uint8_t> beam;
  // The logical channel group that only SRBs are in.
  std::optional<uint8_t> srb_group;
  // In order of priority. The uplink has every group, and the downlink neither SRB0 nor SRB1.
  ByDirection<std::vector<FlowTables>> flows;
  ByDirection<FlowNeeds> needs;
  // The bearers whose uplink data triggers no SR while there is a configured grant.
  std::vector<FlowTables> masked_bearers;

  // One, or the default BWP and then the wide one.
  std::vector<UeTables> bwps;
  size_t first_bwp = 0;
  BwpSwitchTables bwp_switch;

  DrxTables drx;
  Windows gaps;
  int alignment_timer = 0;  // In slots; 0 for infinity.
  TieTables ties;
  UeAnnex* annex = nullptr;  // That of its place, if it needs one.
};

}  // namespace nrsched::mac
