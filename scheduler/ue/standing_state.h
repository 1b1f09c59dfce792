// The SPS, or the configured grants, of one UE.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "scheduler/tables/standing_tables.h"
#include "scheduler/ue/rhythm.h"

namespace nrsched::mac {

struct StandingState {
  enum class Phase : uint8_t {
    kIdle,        // At least until `due`.
    kWanted,      // From `due` until `give_up`.
    kActivating,  // The DCI has not been answered yet.
    kActive,
    kToRelease,  // From `due` on.
    kReleasing,  // The DCI has not been answered yet, and counts as lost at `due`.
    kReleased,
  };

  Phase phase = Phase::kIdle;
  // Whether `grant` is in the calendar.
  bool recurs = false;
  uint8_t rhythm = 0;  // The one that it serves.
  uint8_t releases = 0;
  uint8_t strain = 0;  // From failures.
  Time due = kLongAgo;
  Time give_up = kLongAgo;
  Time release_dci = kLongAgo;
  Time bundle = kLongAgo;  // The start of the latest one that no DCI has overridden.
  StandingGrant grant;
};

struct StandingLink {
  // By StandingConfig::position, in the annex. Empty if the UE has none.
  std::span<StandingState> states;
  std::array<Rhythm, kMaxStandingConfigs> rhythms;
  bool in_queue = false;
  // Uplink.
  Time last_request = kLongAgo;
  Time last_occasion = kLongAgo;  // Of the bundles that have begun.
};

}  // namespace nrsched::mac
