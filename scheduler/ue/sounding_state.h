// What a UE has been asked for of its SRS, and what is still to be made of it.
#pragma once

#include <optional>

#include "scheduler/tables/basics.h"

namespace nrsched::mac {

struct SoundingState {
  // Of the SRS that serves one direction.
  struct Demand {
    // Aperiodic: from when it is asked for again, and since when that has found no room.
    Time stale_from = kLongAgo;
    Time refused_since = kFarAhead;
    // Semi-persistent: the latest DCI for data, and the slots in which the UE sounds.
    Time last_data = kLongAgo;
    Time active_from = kFarAhead;
    Time active_until = kFarAhead;
    bool wanted = false;
    // A command went unacknowledged, so the UE may or may not have followed it.
    bool in_doubt = false;

    bool activated() const { return active_from != kFarAhead && active_until == kFarAhead; }
    bool IsActiveIn(Time slot) const { return slot >= active_from && slot < active_until; }
  };

  struct Command {
    Direction serves = Direction::kUplink;
    bool activates = false;
  };

  ByDirection<Demand> demands;
  Time last_triggered = kLongAgo;  // The slot of its latest aperiodic SRS.
  Time displaces_from = kLongAgo;  // One may take symbols from its other SRS again.
  // One MAC CE at a time waits or is under way, and the next follows once that applies.
  std::optional<Command> command;
  Time commands_from = kLongAgo;
  // Its SoundedChannel is newer than its link.
  ByDirection<bool> awaits_work{};
};

}  // namespace nrsched::mac
