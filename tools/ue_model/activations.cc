#include "tools/ue_model/activations.h"

namespace nrsched::ue_model {

void Activations::Apply(const Cell& cell, ActivationCommand command, int64_t ack_slot) {
  if (command.cell != 0) return;
  // The phone learns of a command well before its HARQ-ACK, so what is older must last that long.
  const int64_t past = ack_slot - (1024 << cell.mu);
  std::vector<Change> kept;
  for (const Change& change : changes_) {
    const ActivationCommand& old = change.command;
    if (change.from > past || InForce(old.srs, old.bwp_indicator, old.last_bits, past) == &old)
      kept.push_back(change);
  }
  kept.push_back({command, ack_slot + (3 << cell.mu) + 1});
  changes_ = std::move(kept);
}

const ActivationCommand* Activations::InForce(bool srs, int bwp_indicator, int set_id,
                                              int64_t slot) const {
  for (auto change = changes_.rbegin(); change != changes_.rend(); ++change) {
    const ActivationCommand& command = change->command;
    if (change->from <= slot && command.srs == srs && command.bwp_indicator == bwp_indicator &&
        (!srs || command.last_bits == set_id))
      return &command;
  }
  return nullptr;
}

bool Activations::Sounds(int bwp_indicator, int set_id, int64_t slot) const {
  const ActivationCommand* command = InForce(true, bwp_indicator, set_id, slot);
  return command != nullptr && command->activate;
}

bool Activations::Reports(int bwp_indicator, int place, int64_t slot) const {
  const ActivationCommand* command = InForce(false, bwp_indicator, 0, slot);
  return command != nullptr && (command->last_bits >> place & 1) != 0;
}

}  // namespace nrsched::ue_model
