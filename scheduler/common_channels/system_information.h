// Sends SIB1 and the SI messages on every beam (TS 38.213 13, TS 38.331 5.2.2.3), and changes their
// contents when the UEs have been told.
#pragma once

#include <optional>

#include "scheduler/common_channels/broadcaster.h"
#include "scheduler/common_channels/paging.h"

namespace nrsched::mac {

class SystemInformation {
 public:
  // For a cell that has SystemInformationTables. `paging` is null if it has none.
  SystemInformation(CellState& cell, Broadcaster& broadcaster, Paging* paging);

  // Returns false if there are not as many sizes as messages, or one cannot fit.
  bool Update(const SiSizes& sizes, bool warning);

  // For a cell whose clock starts anew. A change that waits applies at once.
  void Restart();

  // In each slot: the first before paging, which announces the change and leaves room for what
  // cannot wait.
  void FollowChange();
  void Schedule();

  // Whether a later slot may be needed.
  bool Wants(Time slot) const;

 private:
  struct Change {
    SiSizes sizes;
    bool warning = false;
    Time due = kLongAgo;  // Until it has been planned.
  };

  // What is owed on the beam whose occasion is in this slot.
  struct DueMessage {
    int message = 0;
    int beam = 0;
    int later_occasions = 0;
  };

  void ApplyChange();
  std::optional<DueMessage> FollowWindows();
  // It takes two more occasions to wait for, as one may lie in a slot with few downlink symbols.
  int PressingMessages() const { return due_ && due_->later_occasions < 2 ? 1 : 0; }
  BeamMask Sib1BeamsIn(Time slot) const {
    return tables_.sib1_beams[slot % tables_.sib1_beams.size()];
  }
  // `after_message` if one has gone before it in this slot.
  void SendSib1(BeamMask due, bool after_message);
  // Returns whether it has sent due_, which leaves room for `later_dcis` if it cannot wait.
  bool SendMessage(int later_dcis);
  bool Send(const BroadcastRoute& route, int beam, int message, bool last_chance,
            int pressing_dcis);

  // Up to two, for the beam whose occasion is in this slot.
  int LaterOccasions(Time window_end) const;

  CellState& cell_;
  const SystemInformationTables& tables_;
  Broadcaster& broadcaster_;
  Paging* paging_;

  SiSizes sizes_;
  std::optional<Change> change_;

  // The beams that SIB1 is owed on, and those of them that have missed an occasion.
  Time next_repetition_ = kLongAgo;
  BeamMask sib1_owed_ = 0;
  BeamMask sib1_late_ = 0;

  Time window_start_ = kLongAgo;
  BeamMask message_owed_ = 0;
  std::optional<DueMessage> due_;
};

}  // namespace nrsched::mac
