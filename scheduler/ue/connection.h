// The state of a UE's connection, beside its data and its channel.
#pragma once

#include <cstdint>

#include "scheduler/tables/ue_setup.h"
#include "scheduler/ue/drx_timer.h"

namespace nrsched::mac {

enum class Stage : uint8_t {
  // Of a UE that has been added.
  kAwaitingAccess,  // Its Msg3 or MsgB is still under way.
  kContention,      // Msg4 is to be sent, or under way.
  kFallback,
  kConnected,
  kOutOfSync,
  kLost,  // Its access has failed.

  // Of the stand-in that holds the HARQ process of a random access procedure.
  kAccessUnderWay,
  kAccessPassed,
  kAccessFailed,

  // Of the stand-in for all UEs on a beam.
  kBroadcast,
};

// TS 38.321 5.2.
struct Alignment {
  Time expiry = kFarAhead;
  Time command_slot = kLongAgo;  // Of the first transmission of the command that is under way.
  int command_timer = 0;         // The length of the timer then.
  bool commanding = false;       // One waits or is under way.
  Time measure_from = kLongAgo;
  float offset_ns = 0;
  uint8_t samples = 0;
};

// TS 38.213 12.
struct BwpState {
  // The UE has more data than its default BWP should carry, and gets no DCI until it is switched.
  bool switch_wanted = false;
  Time give_up = kLongAgo;
  Time retry = kLongAgo;
  Time timer_start = kLongAgo;
  // It is deaf and silent before this slot, which is that of the last change.
  Time changed = kLongAgo;
};

// The minimum applicable scheduling offset indicator (TS 38.214 5.3.1).
struct OffsetState {
  bool wanted = false;
  bool sent = false;
  bool applied = false;  // SharedTables::hurried_links are in use.
  uint8_t loaded_grants = 0;
  Time sent_since = kLongAgo;
  Time last_sent = kLongAgo;
  Time last_loaded = kLongAgo;
  Time certain_from = kFarAhead;  // Once the UE has answered a DCI that asked for it.
};

struct Connection {
  // The configuration that the UE works by; null in fallback. Ue::setup is the latest.
  const UeSetup* applied = nullptr;
  // Which of the calendar's two places for the UE has the latest configuration.
  uint8_t bank = 0;
  // The latest one's periodic resources are kept free from this slot on.
  Time kept_from = kLongAgo;
  // Change::serial of a confirmation that has not taken effect; else 0.
  uint64_t confirmation = 0;
  // The UE has released its SR, CSI and SRS.
  bool released = false;
  Time tables_since = kLongAgo;

  Time contention_deadline = kLongAgo;
  uint8_t missing_reports = 0;  // On Msg4.
  Time next_poll = kLongAgo;    // Or PDCCH order.
  Time answered_dci = kLongAgo;
  InactivityTimer inactivity;
  // Its contention resolution timer runs until then, or until its next uplink grant.
  Time awake_until = kLongAgo;

  Alignment alignment;
  BwpState bwp;
  OffsetState offsets;

  // How many of RateMatchTables::activations the UE has acknowledged, and when the last applies.
  uint8_t activations = 0;
  Time semi_persistent_from = kFarAhead;
};

}  // namespace nrsched::mac
