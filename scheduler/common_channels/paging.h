// Sends pages and short messages in the paging occasions, on every beam (TS 38.304 7.1, TS 38.331
// 6.5).
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "scheduler/common_channels/broadcaster.h"

namespace nrsched::mac {

class Paging {
 public:
  // For a cell that has PagingTables.
  Paging(CellState& cell, Broadcaster& broadcaster);

  void Add(const PagingIndication& indication);
  void Restart();

  // Plans the short messages for a change of system information, and returns the start of the
  // modification period that it holds from.
  Time AnnounceChange();
  // Whether every occasion since has had its short message.
  bool Announced() const { return !change_missed_; }
  void AnnounceWarning();

  // So many DCIs of system information cannot wait for a later slot.
  void LeaveRoomFor(int dcis) { later_dcis_ = dcis; }
  void Schedule();

  // Whether a later slot may be needed.
  bool Wants(Time slot) const {
    return (!pages_.empty() ||
            (cell_.tables.analogue_beams && slot < std::max(change_end_, warning_end_))) &&
           !tables_.occasions[slot - tables_.route.lead].empty();
  }

 private:
  struct Page {
    PagingRecord record;
    phy::PagingOccasion occasion;
    // The paging frame of the sweep over the beams that it takes part in, if any.
    Time frame = kLongAgo;
    uint8_t beams_sent = 0;
    uint8_t sweeps = 0;
    bool counted = false;
  };

  using Occasions = std::span<const PagingTables::Occasion>;

  // The beams that may have something to send in these occasions.
  BeamMask BeamsToServe(Occasions occasions) const;
  bool IsOccasionOf(const Page& page, const PagingTables::Occasion& occasion) const;
  Time FrameOf(const PagingTables::Occasion& occasion) const;
  // Fills due_ with the pages for occasions of one beam.
  void Gather(Occasions occasions);
  // Sends due_, and any short messages. It takes the beam out of `waiting`.
  void SendOn(int beam, BeamMask& waiting);
  uint8_t ShortMessages() const;

  CellState& cell_;
  const PagingTables& tables_;
  Broadcaster& broadcaster_;
  const int cycle_;  // The default one, in slots.

  std::vector<Page> pages_;
  std::vector<Page*> due_;
  int later_dcis_ = 0;
  Time change_end_ = kLongAgo;
  bool change_missed_ = false;
  Time warning_end_ = kLongAgo;
};

}  // namespace nrsched::mac
