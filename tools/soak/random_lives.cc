#include "tools/soak/random_lives.h"

#include <algorithm>

#include "tools/soak/random_repetition.h"

namespace nrsched::soak {
namespace {

using sim::Random;

int SlotsPerMs(const v1::CellProfile& cell) { return static_cast<int>(cell.scs_khz()) / 15; }

// So that the UE falls idle between its packets.
void MakeTrafficSparse(Random& random, v1::UeGroup& group) {
  for (auto* flows : {group.mutable_downlink(), group.mutable_uplink()}) {
    const int keep = flows == group.mutable_downlink() || random.Chance(0.3) ? 1 : 0;
    while (flows->size() > keep) flows->RemoveLast();
    for (v1::Flow& flow : *flows) {
      flow.clear_start_slot();
      flow.clear_stop_slot();
      flow.mutable_periodic()->set_bytes(random.Int(20, 3000));
      flow.mutable_periodic()->set_period_ms(random.Pick({90.0F, 150.0F, 400.0F}));
    }
  }
}

void DrawAccessFaults(Random& random, int slots, v1::UeFaults& faults) {
  const auto loss = [&] { return random.Chance(0.4) ? random.Pick({0.2F, 0.5F, 1.0F}) : 0.0F; };
  faults.set_preamble_loss(loss() / 2);
  faults.set_msg_a_loss(loss());
  faults.set_rar_loss(loss() / 2);
  faults.set_msg3_loss(loss());
  faults.set_msg4_loss(loss());
  faults.set_failed_msg4s(random.Pick({0, 0, 1, 5}));
  if (!random.Chance(0.3)) return;
  v1::FeedbackGap& gap = *faults.add_feedback_gaps();
  gap.set_slot(random.Int(0, slots / 2));
  gap.set_reports(random.Pick({1, 16, 100}));
}

void DrawConnection(Random& random, const v1::CellProfile& cell, int slots, v1::UeGroup& group) {
  v1::Connection& connection = *group.mutable_connection();
  connection.set_starts_idle(random.Chance(0.65));
  connection.set_two_step(cell.random_access().two_step() && random.Chance(0.7));
  if (connection.two_step() && random.Chance(0.3)) connection.set_msg_a_trans_max(random.Int(1, 3));
  if (random.Chance(0.2)) connection.set_preamble_trans_max(random.Pick({3, 5, 50}));
  if (random.Chance(0.3)) connection.set_sr_trans_max(random.Pick({4, 8, 64}));
  if (random.Chance(0.6)) connection.set_processing_delay_ms(random.Pick({0.0F, 2.0F, 4.0F}));
  connection.set_confirm_early(random.Chance(0.2));
  if (cell.has_paging() && random.Chance(slots >= 500 * SlotsPerMs(cell) ? 0.6 : 0.15)) {
    connection.set_release_after_ms(random.Pick({10, 20, 50}));
    connection.set_paging_cycle(random.Pick({0, 0, 32, 128}));
    MakeTrafficSparse(random, group);
  }
  if (random.Chance(0.25)) DrawAccessFaults(random, slots, *group.mutable_faults());
}

// Deep enough to lose everything, and at times long enough for the time alignment timer.
void DrawOutage(Random& random, int slots, v1::UeGroup& group) {
  group.clear_snr_steps();
  v1::SnrStep& start = *group.add_snr_steps();
  start.set_slot(random.Int(1, slots / 4));
  start.set_dl_offset_db(random.Pick({0.0F, -80.0F, -80.0F}));
  start.set_ul_offset_db(-80);
  group.add_snr_steps()->set_slot(start.slot() +
                                  random.Pick({slots / 20, slots / 4, 3 * slots / 5}));
}

void DrawLifeOfGroup(Random& random, const v1::CellProfile& cell, int slots, v1::UeGroup& group) {
  if (cell.has_random_access()) DrawConnection(random, cell, slots, group);
  if (!group.has_leave_slot() && random.Chance(0.3)) {
    group.set_join_spread_slots(random.Int(1, slots / 4));
  }
  if (random.Chance(0.3)) {
    const auto scale = static_cast<float>(SlotsPerMs(cell));
    group.mutable_timing()->set_initial_offset_ns(random.Pick({0, 0, -900, 2500}) / scale);
    group.mutable_timing()->set_ns_per_second(random.Pick({185, -4000, 12000}) / scale);
  }
  if (random.Chance(0.35)) group.set_phr_period_ms(random.Pick({10, 20, 100}));
  if (random.Chance(cell.time_alignment_timer() != 0 ? 0.25 : 0.04))
    DrawOutage(random, slots, group);
  if (group.profile().bwp_inactivity_timer() != 0 && random.Chance(0.2)) {
    group.mutable_faults()->set_bwp_switch_loss(random.Pick({0.3F, 1.0F}));
  }
  if (random.Chance(0.05)) group.mutable_faults()->set_feedback_loss(random.Pick({0.02F, 0.3F}));
}

void DrawLifeOfCell(Random& random, int slots, v1::SimulatedCell& cell) {
  const v1::CellProfile& profile = cell.profile();
  if (profile.has_random_access() && random.Chance(0.2)) {
    v1::PreambleFlood& flood = *cell.add_preamble_floods();
    flood.set_start_slot(random.Int(0, slots / 2));
    flood.set_stop_slot(flood.start_slot() + random.Int(1, slots / 2));
    flood.set_preambles_per_occasion(random.Pick({1, 8, 64}));
  }
  if (!profile.has_system_information()) return;
  for (int slot = random.Int(0, slots / 4); slot < slots && random.Chance(0.35);
       slot += random.Int(1, slots / 2)) {
    v1::SystemInformationStep& step = *cell.add_system_information_steps();
    step.set_slot(slot);
    // No larger than those that the builder has made room for.
    const v1::SystemInformationProfile& sizes = profile.system_information();
    step.set_sib1_bytes(
        random.Int(1, sizes.sib1_bytes() == 0 ? 100 : static_cast<int>(sizes.sib1_bytes())));
    for (const uint32_t bytes : sizes.si_message_bytes()) {
      step.add_si_message_bytes(random.Int(1, static_cast<int>(bytes)));
    }
    step.set_warning(random.Chance(0.3));
  }
}

}  // namespace

int DrawSlots(Random& random, const v1::SimulatedCell& simulated) {
  constexpr int kMostSlots = 2400;
  const v1::CellProfile& cell = simulated.profile();
  const int round_trips = 10 * static_cast<int>(RoundTripMs(simulated)) * SlotsPerMs(cell);
  const int slots =
      std::min(random.Int(550, 750) * (cell.scs_khz() > 120 ? 2 : 1) + round_trips, kMostSlots);
  if (!cell.has_random_access()) return slots;
  const bool has_slow_timers = cell.has_paging() || cell.time_alignment_timer() != 0;
  const int ms = has_slow_timers && random.Chance(0.35) ? random.Int(800, 1400) : 160;
  return std::clamp(ms * SlotsPerMs(cell), slots, kMostSlots);
}

void DrawLives(Random random, v1::Scenario& scenario) {
  const int slots = static_cast<int>(scenario.slots());
  for (v1::UeGroup& group : *scenario.mutable_ue_groups()) {
    DrawLifeOfGroup(random, scenario.cells(0).profile(), slots, group);
  }
  DrawLifeOfCell(random, slots, *scenario.mutable_cells(0));
}

}  // namespace nrsched::soak
