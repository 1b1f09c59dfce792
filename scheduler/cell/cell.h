// One cell's slot, from the fixed channels to the decision.
#pragma once

#include <atomic>
#include <optional>
#include <span>
#include <vector>

#include "scheduler/allocation/cce_contest.h"
#include "scheduler/allocation/cell_state.h"
#include "scheduler/allocation/pass.h"
#include "scheduler/cell/membership.h"
#include "scheduler/cell/precoders.h"
#include "scheduler/common_channels/common_channels.h"
#include "scheduler/control/uplink_pdus.h"
#include "scheduler/decision.h"
#include "scheduler/standing/occasions.h"

namespace nrsched::mac {

class Cell {
 public:
  // What the cells of a scheduler share.
  struct Shared {
    std::span<Ue> ues;
    std::span<UeIndex> ue_by_rnti;
    // By UE: the Change::serial of its last confirmation that has taken effect.
    std::span<std::atomic<uint64_t>> confirmations;
    Pass& pass;
  };

  Cell(CellTables tables, const Shared& shared);

  const CellTables& tables() const { return tables_; }
  CommonChannels& common_channels() { return common_channels_; }
  CellState& state() { return state_; }
  const CellState& state() const { return state_; }
  Membership& membership() { return membership_; }
  const Membership& membership() const { return membership_; }

  bool active() const { return active_; }
  // For a cell that has no UEs.
  void Deactivate();
  void Activate() { active_ = true; }

  // Whether Schedule takes this slot: it has the cell's numerology and comes after the last.
  bool Accepts(Slot slot) const;
  const SlotDecision& Schedule(Slot slot);

  // The stages of Schedule, which a CarrierGroup runs for its cells in turn. `us` is the time on
  // the group's clock.
  void OpenInGroup(Slot slot, Tick start, int64_t us);
  void ServeCommon();
  void ServeTimers();
  void AllocateFirst();
  void AllocateSecond();
  void Close();
  // Whether those have decided this slot, and the DU has not had it.
  bool Holds(Slot slot) const { return held_ && state_.slot == slot; }
  const SlotDecision& HandOut();

  // A slot that has been scheduled, less than half a turn of the SFN ago.
  [[gnu::always_inline]] std::optional<Time> PastSlot(Slot slot) const {
    if (first_ == kLongAgo || slot.numerology() != tables_.numerology) return std::nullopt;
    const int age = state_.slot - slot;
    if (age < 0 || state_.now - age < first_) return std::nullopt;
    return state_.now - age;
  }

  // A slot that has been scheduled and whose feedback is not overdue; else null.
  [[gnu::always_inline]] SlotState* RecentSlot(Slot slot) {
    const std::optional<Time> time = PastSlot(slot);
    return time && state_.now - *time < tables_.feedback_timeout ? &state_.ring[*time] : nullptr;
  }

 private:
  // Sets the clock to just before `slot`.
  void StartClock(Slot slot);
  void Open(Slot slot);
  void Advance();
  void BeginDcis();
  // Bit k: the slot of a K0 or K2 of k is to be filled.
  uint64_t LeadsWithWork(Direction direction) const;
  void RunPasses(Direction direction, uint64_t leads, int kept_for_other);

  const CellTables tables_;
  CellState state_;
  Pass& pass_;
  const std::span<std::atomic<uint64_t>> confirmations_;
  CommonChannels common_channels_;
  Membership membership_;
  UplinkPdus uplink_pdus_;
  PuschList puschs_;
  Precoders precoders_;
  SlotDecision decision_;

  bool active_ = true;
  bool held_ = false;
  ByDirection<uint64_t> leads_{};     // With work, in the present slot.
  Time first_ = kLongAgo;             // While the clock stands.
  std::vector<CceContest> contests_;  // By phase.
};

}  // namespace nrsched::mac
