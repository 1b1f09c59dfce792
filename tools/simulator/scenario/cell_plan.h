// One cell of a scenario, made ready to run.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "nrsched/v1/scenario.pb.h"
#include "tools/simulator/radio/antenna_array.h"
#include "tools/simulator/traffic/flow_queue.h"

namespace nrsched::sim {

// Those that a scenario lists, and those of a layout.
inline constexpr int kMaxListedCells = 8;
inline constexpr int kMaxCells = 21;
// The cells share a clock, which counts the shortest slots there are from the start of the run.
inline constexpr int kTicksPerMs = 64;

// A broadcast session or a multicast group.
struct PlannedSession {
  uint32_t g_rnti = 0;
  bool broadcast = false;
  int lcid = 0;  // Of its MTCH or PTM bearer.
  double delay_budget_ms = 0;
  std::optional<FlowParameters> flow;
};

// Slots are the cell's own, from the first that starts in the run. Those that a scenario names are
// the first cell's.
struct CellPlan {
  int index = 0;  // In Plan::cells.
  // In the scenario, and its place there. The cells of a layout are copies of the first.
  const v1::SimulatedCell* given = nullptr;
  int given_index = 0;
  std::optional<v1::Layout> layout;  // With its defaults.
  int64_t slots = 0;
  int64_t warm_up_slots = 0;
  uint64_t seed = 0;      // Its own.
  uint64_t run_seed = 0;  // For what a UE's carriers have in common.
  int feedback_delay_slots = 0;

  v1::CellConfig config;
  int numerology = 0;
  int dl_prbs = 0;
  int ul_prbs = 0;
  int symbols_per_slot = 14;
  bool tdd = false;
  int dl_ports = 0;
  int rx_antennas = 0;
  AntennaArray array;
  std::vector<int> beams;         // The SS/PBCH blocks that are transmitted.
  uint64_t second_trp_beams = 0;  // Bit n for block n.
  bool has_sib1 = false;
  bool has_random_access = false;
  bool has_two_step_access = false;
  int paging_cycle = 0;    // The default one, in radio frames; 0 without paging.
  int64_t first_slot = 0;  // Counted from slot 0 of SFN 0.
  int koffset = 0;         // In slots; 0 without a satellite.
  v1::Interference interference;
  bool channel_estimation_loss = false;
  std::vector<PlannedSession> sessions;

  int64_t first_tick = 0;  // Of its slot 0.
  int scenario_slot_ticks = kTicksPerMs;
  std::optional<int64_t> deactivation_tick;

  uint32_t cell_id() const { return config.cell_id(); }
  double slot_ms() const { return 1.0 / (1 << numerology); }
  int64_t SlotsIn(double ms) const { return static_cast<int64_t>(std::ceil(ms / slot_ms())); }
  // In slots, at the start of a symbol.
  double TimeOf(int64_t slot, uint32_t symbol) const {
    return static_cast<double>(slot) + 1.0 * symbol / symbols_per_slot;
  }
  // In FR2 a TRP has one beam at a time.
  bool fr2() const { return numerology >= 3; }
  int trps() const { return second_trp_beams == 0 ? 1 : 2; }
  int TrpOf(uint32_t ssb_index) const {
    return static_cast<int>(second_trp_beams >> ssb_index % 64 & 1);
  }

  int slot_ticks() const { return kTicksPerMs >> numerology; }
  int64_t TickOf(int64_t slot) const { return first_tick + slot * slot_ticks(); }
  bool ActiveAt(int64_t tick) const { return !deactivation_tick || tick < *deactivation_tick; }
  // The scenario's slot in which a slot starts.
  int64_t ScenarioSlot(int64_t slot) const { return TickOf(slot) / scenario_slot_ticks; }
  // The first slot that starts no earlier than a slot of the scenario.
  int64_t SlotOfStep(int64_t scenario_slot) const {
    return (scenario_slot * scenario_slot_ticks - first_tick + slot_ticks() - 1) / slot_ticks();
  }
  // A time in this cell's slots, in those of another.
  double TimeIn(const CellPlan& other, double time) const {
    if (other.index == index) return time;
    return (static_cast<double>(first_tick - other.first_tick) + time * slot_ticks()) /
           other.slot_ticks();
  }

  // Sets the cell and the slot of an indication.
  template <typename Message>
  Message& Stamp(Message& message, int64_t slot) const {
    const int per_frame = 10 << numerology;
    message.set_cell_id(cell_id());
    message.mutable_slot()->set_sfn((first_slot + slot) / per_frame % 1024);
    message.mutable_slot()->set_index((first_slot + slot) % per_frame);
    return message;
  }
};

}  // namespace nrsched::sim
