#include "tools/simulator/scenario/timing.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "tools/simulator/scenario/fields.h"

namespace nrsched::sim {
namespace {

constexpr int64_t kTicksOfAllFrames = int64_t{10240} * kTicksPerMs;

void ReadCarrier(CellPlan& cell) {
  const v1::ServingCellConfigCommon& common = cell.config.serving_cell_config_common();
  const v1::ScsSpecificCarrier& carrier =
      common.downlink_config_common().frequency_info_dl().scs_specific_carrier();
  while (cell.numerology < 6 && (15U << cell.numerology) < carrier.subcarrier_spacing()) {
    ++cell.numerology;
  }
  cell.dl_prbs = static_cast<int>(carrier.carrier_bandwidth());
  cell.ul_prbs = static_cast<int>(
      common.uplink_config_common().frequency_info_ul().scs_specific_carrier().carrier_bandwidth());
  cell.koffset = static_cast<int>(common.ntn_config().cell_specific_koffset()) << cell.numerology;
}

int64_t OffsetTicks(const CellPlan& cell) {
  return int64_t{cell.config.carrier_group().frame_offset_slots()} * cell.slot_ticks();
}

// A cell whose frames start later may be at the end of the SFN's cycle before. All cells then count
// from that cycle, so that no count is negative.
void PlaceOnClock(int64_t first_slot, std::vector<CellPlan>& cells) {
  int64_t start = first_slot * cells[0].slot_ticks() + OffsetTicks(cells[0]);
  if (std::ranges::any_of(cells, [&](const CellPlan& cell) { return start < OffsetTicks(cell); })) {
    start += kTicksOfAllFrames;
  }
  for (CellPlan& cell : cells) {
    const int64_t ticks = std::max<int64_t>(start - OffsetTicks(cell), 0);
    cell.first_slot = (ticks + cell.slot_ticks() - 1) / cell.slot_ticks();
    cell.first_tick = cell.first_slot * cell.slot_ticks() - ticks;
    cell.scenario_slot_ticks = cells[0].slot_ticks();
  }
}

void PlanFeedbackDelay(const v1::Scenario& scenario, const Fields& f, CellPlan& cell) {
  uint32_t timeout = cell.config.scheduling_options().feedback_timeout_slots();
  if (timeout == 0) timeout = 16;
  const uint32_t delay =
      scenario.has_feedback_delay_slots() ? scenario.feedback_delay_slots() : std::min(2U, timeout);
  f.Range("feedback_delay_slots", delay, 1, timeout, ", the cell's feedback_timeout_slots");
  cell.feedback_delay_slots = static_cast<int>(delay);
}

}  // namespace

absl::Status PlanTiming(const v1::Scenario& scenario, Plan& plan) {
  absl::Status status;
  const Fields f("", status);
  for (CellPlan& cell : plan.cells) ReadCarrier(cell);
  const uint32_t per_frame = 10U << plan.cells[0].numerology;
  const v1::Slot& first = scenario.first_slot();
  f.Require(first.index() < per_frame, "first_slot.index",
            absl::StrCat(" is ", first.index(), "; allowed at ", 15 << plan.cells[0].numerology,
                         " kHz: 0 to ", per_frame - 1));
  PlaceOnClock(int64_t{first.sfn()} * per_frame + first.index(), plan.cells);

  for (CellPlan& cell : plan.cells) {
    cell.slots = cell.SlotOfStep(plan.slots);
    const v1::SimulatedCell& given = *cell.given;
    if (given.has_deactivation_slot()) {
      cell.deactivation_tick = plan.cells[0].TickOf(given.deactivation_slot());
      cell.slots = std::min(cell.slots, cell.SlotOfStep(given.deactivation_slot()));
    }
    cell.warm_up_slots = std::min(cell.slots, cell.SlotOfStep(plan.warm_up_slots));
    PlanFeedbackDelay(scenario, f, cell);
  }
  for (PlannedUe& ue : plan.ues) {
    const CellPlan& cell = plan.cells[ue.cell];
    ue.join_slot = cell.SlotOfStep(ue.join_slot);
    for (PlannedReconfiguration& step : ue.reconfigurations) step.slot = cell.SlotOfStep(step.slot);
    const uint32_t us = ue.group->has_round_trip_us() ? ue.group->round_trip_us()
                                                      : cell.config.max_timing_advance_us();
    if (cell.koffset > 0) ue.round_trip_slots = us / (1000 * cell.slot_ms());
  }
  return status;
}

}  // namespace nrsched::sim
