// The random access procedures that a cell has under way (TS 38.321 5.1), and its back-off.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "scheduler/common_channels/access.h"
#include "scheduler/common_channels/broadcaster.h"
#include "scheduler/connection/life.h"
#include "scheduler/indications.h"

namespace nrsched::mac {

class RandomAccess {
 public:
  enum class Intake : uint8_t { kTaken, kMalformed, kStale, kOverflow };

  // For a cell that has RandomAccessTables.
  RandomAccess(CellState& cell, Broadcaster& broadcaster);

  // `slot` is that of the indication, if it has been scheduled. A TC-RNTI that is not taken, and
  // not in use, is given back by an event.
  Intake Add(const RachIndication& indication, std::optional<Time> slot);

  // The stand-in of a procedure that has this TC-RNTI, or null.
  Ue* FindStandIn(Rnti rnti);

  // Returns false if no Msg3 with that TC-RNTI has passed.
  bool Identify(Rnti tc_rnti, Ue& ue);

  // A UE with this RNTI has been added in fallback, or removed. Returns whether a procedure has
  // the RNTI.
  bool SetOwned(Rnti rnti, bool owned);
  void Restart();

  // Hands finished procedures to their UEs, ends those that have failed, and answers preambles.
  void Schedule();

  // Whether a later slot may be needed.
  bool Wants(Time slot) const;

 private:
  // Fills in all but the stand-in; empty if the cell has no such preamble.
  std::optional<Access> Locate(const RachIndication& indication, Time slot, uint8_t& beam) const;
  std::vector<Access>::iterator Find(Rnti rnti);
  AccessOutcome OutcomeOf(const Access& access) const;
  // Returns whether the procedure has ended.
  bool Follow(Access& access);
  bool Fail(const Access& access);
  void Release(const Access& access);
  std::optional<uint8_t> BackoffIndicator() const;

  CellState& cell_;
  const RandomAccessTables& tables_;
  Broadcaster& broadcaster_;
  std::vector<Access> accesses_;  // In order of arrival.
  std::vector<UeIndex> free_;
  size_t refused_ = 0;  // Since the last slot.
  // Preambles that were not answered, or whose Msg3 did not come; halved now and then.
  int losses_ = 0;
  Time next_halving_ = kLongAgo;
  Time last_response_ = kLongAgo;
};

}  // namespace nrsched::mac
