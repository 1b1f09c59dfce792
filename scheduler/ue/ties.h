// What a record keeps of those that it is tied to: see tables/ties.h.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "scheduler/tables/ties.h"

namespace nrsched::mac {

struct Ue;
struct OpenDci;

// The latest grant of one stream of a UE's blocks, which those of another must fit beside.
struct Load {
  Time first = kLongAgo;
  Time last = kLongAgo;
  Time dci = kLongAgo;
  uint8_t dci_end = 0;     // One past the last symbol of its PDCCH.
  SymbolInterval symbols;  // Of its last occasion.
  uint8_t layers = 1;
  bool again = false;  // It is a retransmission.
  bool sated = false;  // It has room for all the data.
};

struct LegState {
  // Null unless the configuration in use has legs. The head names itself.
  Ue* head = nullptr;
  CellState* cell = nullptr;
  uint8_t place = 0;
  // The latest slot of the SpCell with a HARQ-ACK of this record.
  Time last_ack = kLongAgo;
  ByDirection<Load> loads;
  // Between the reservation of a grant and the end of its pass.
  ByDirection<OpenDci*> dcis{};

  // Of a head: itself and its legs in use, by place. One whose cell has gone is null.
  std::array<Ue*, kMaxLegs> in_use{};
  // The legs of both of its configurations.
  std::array<Ue*, 2 * (kMaxLegs - 1)> records{};
  // The last of its own slots that a leg has something in; of a member, its groups.
  Time last_granted = kLongAgo;
  // Of a head: when the latest assignment on any of its cells starts, as by DciStart().
  Tick last_assignment = kLongAgo;

  // Of a leg: the banks of its cell's calendar that it is in.
  std::array<bool, 2> kept{};
  // Bit n: a slot that downlink process n depends on was dropped.
  uint32_t spoiled = 0;
  // The slots of the DCI and the SRS of carrier switching that are planned.
  Time switching_dci = kLongAgo;
  Time switching_srs = kLongAgo;
};

// Each mask is of downlink HARQ processes.
struct MemberState {
  struct Place {
    Ue* group = nullptr;
    Ue* next = nullptr;  // Among its members.
    uint32_t lent = 0;   // They hold a block of the group.
    uint32_t owed = 0;   // Their HARQ-ACK is to come.
    uint32_t received = 0;
    uint32_t refused = 0;  // With a NACK, so the UE may know their size.
    uint8_t ptp_lcid = 0;
  };

  std::array<Place, kMaxGroupsOfUe> places;
  Load load;             // Of all its groups together.
  bool listens = false;  // As of its last review.

  // Requires that it is a member.
  Place& In(const Ue& group) { return *std::ranges::find(places, &group, &Place::group); }
};

struct GroupSpsState {
  // Arrivals in a row that were a period apart.
  uint8_t regular = 0;
  Time last_arrival = kLongAgo;
  uint32_t packet_bytes = 0;
  // An occasion, once it is active; and the one from which it is activated again.
  Time origin = kLongAgo;
  Time renewal = kLongAgo;
  const Timing* timing = nullptr;
  PrbSet prbs;
  uint32_t tbs_bits = 0;
  uint8_t mcs = 0;

  bool active() const { return origin != kLongAgo; }
};

struct GroupState {
  Ue* members = nullptr;
  // Of its weakest listener, in bits a symbol.
  uint32_t peak_bits = 0;
  bool shares_slots = false;  // Some listener can have unicast beside it.
  bool by_unicast = false;
  bool has_listeners = false;
  Time measured = kLongAgo;
  Time had_room = kLongAgo;  // For copies, in the buffers of all its listeners.
  uint32_t lent = 0;         // The processes that its members hold for it.
  uint8_t dcis_in_last_ack = 0;
  GroupSpsState sps;
};

}  // namespace nrsched::mac
