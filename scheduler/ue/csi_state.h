// What the scheduler has asked a UE to report, and what it waits for.
#pragma once

#include <cstdint>

#include "scheduler/decision.h"
#include "scheduler/tables/csi_tables.h"

namespace nrsched::mac {

// The semi-persistent reports on the PUCCH, which one MAC CE switches together.
struct PucchActivation {
  enum class Phase : uint8_t {
    kSettled,
    kClearing,  // Grants that were made for the old state pass, until `due`.
    kCommanding,
    kAcknowledged,  // The plans do not show it yet.
  };

  Phase phase = Phase::kSettled;
  bool commanded = false;
  // From `since` on, and before it.
  bool active = false;
  bool was_active = false;
  Time since = kLongAgo;
  Time due = kLongAgo;
  // From this slot on, the command may or may not have applied.
  Time doubt_from = kFarAhead;

  bool ActiveIn(Time slot) const { return slot >= since ? active : was_active; }
};

// The semi-persistent report on the PUSCH.
struct PuschActivation {
  enum class Phase : uint8_t { kIdle, kActive, kToRelease, kReleasing };

  Phase phase = Phase::kIdle;
  uint8_t unheard = 0;   // Reports in a row.
  uint8_t releases = 0;  // DCIs so far.
  Time first = kLongAgo;
  Time due = kLongAgo;  // Of the next DCI.
  Periodic occasions;
  uint8_t row = 0;
  PuschPdu pdu;  // But for its UCI.

  // Whether the UE is taken to send it.
  bool reporting() const { return phase == Phase::kActive || phase == Phase::kToRelease; }
};

struct CsiState {
  // The last slot with a report of Type II or with subbands.
  Time fine_report = kLongAgo;

  // The latest run of downlink data.
  Time first_data = kLongAgo;
  Time last_data = kLongAgo;
  // No alarm is set for the reports, so data has to wake the UE.
  bool dormant = false;

  bool in_queue = false;
  uint8_t refusals = 0;
  uint8_t blocked_streak = 0;  // As in UeLink, of its requests.
  Time retry = kLongAgo;       // No PUSCH is asked for before it.
  // Of the next DCI for each aperiodic report.
  Time channel_due = kLongAgo;
  Time beams_due = kLongAgo;
  uint8_t lead = 0;  // Of the last.

  // The beam that reports of L1-RSRP favour over the UE's own, and how strongly so far.
  uint8_t rival_beam = 0;
  uint8_t rival_votes = 0;
  Time beam_event = kLongAgo;

  PucchActivation on_pucch;
  PuschActivation on_pusch;
};

}  // namespace nrsched::mac
