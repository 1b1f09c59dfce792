#include "tools/simulator/connection/cell_steps.h"

namespace nrsched::sim {
namespace {

// No group of UEs has this index, so the stream is the PHY's alone.
constexpr uint64_t kDropStream = ~uint64_t{0};

}  // namespace

CellSteps::CellSteps(const CellPlan& plan, const v1::SimulatedCell& cell,
                     RecordedScheduler& scheduler)
    : plan_(plan),
      cell_(cell),
      scheduler_(scheduler),
      drop_random_(Random(plan.seed).Fork(kDropStream)) {}

bool CellSteps::Take(int64_t slot) {
  const auto& slices = cell_.slice_steps();
  for (; slice_steps_ < slices.size() && IsDue(slices[slice_steps_].slot(), slot); ++slice_steps_) {
    const absl::Status status = scheduler_.SetSlices(plan_, slices[slice_steps_].slice_config());
    scheduler_.Check(BlameSliceStep(plan_.given_index, slice_steps_, status));
  }
  const auto& updates = cell_.system_information_steps();
  while (si_steps_ < updates.size() && IsDue(updates[si_steps_].slot(), slot))
    ChangeSystemInformation();
  return RunDrops(slot);
}

void CellSteps::ChangeSystemInformation() {
  const v1::SystemInformationStep& step = cell_.system_information_steps(si_steps_++);
  const v1::SystemInformation& first = plan_.config.system_information();
  v1::Indication indication;
  v1::SystemInformationIndication& update = *indication.mutable_system_information();
  update.set_cell_id(plan_.cell_id());
  update.set_version(si_steps_);
  update.set_sib1_bytes(step.sib1_bytes() != 0 ? step.sib1_bytes() : first.sib1_bytes());
  *update.mutable_si_message_bytes() =
      step.si_message_bytes().empty() ? first.si_message_bytes() : step.si_message_bytes();
  update.set_warning(step.warning());
  scheduler_.Push(indication);
}

// Draws whether the PHY drops this slot, and reports an earlier one that it has dropped.
bool CellSteps::RunDrops(int64_t slot) {
  if (!unreported_drops_.empty() &&
      unreported_drops_.front() + plan_.feedback_delay_slots == slot) {
    v1::Indication indication;
    plan_.Stamp(*indication.mutable_dropped_slot(), unreported_drops_.front());
    scheduler_.Push(indication);
    unreported_drops_.pop_front();
  }
  bool dropped = drop_random_.Chance(cell_.slot_drop_probability());
  const auto& listed = cell_.dropped_slots();
  for (; listed_drops_ < listed.size() && IsDue(listed[listed_drops_], slot); ++listed_drops_)
    dropped = true;
  if (dropped) unreported_drops_.push_back(slot);
  return dropped;
}

}  // namespace nrsched::sim
