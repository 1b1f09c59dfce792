// What ties the records of the slot path to each other, compiled.
//
// A UE has a record for each SCell and for a second CORESET pool: its legs. Each has the routes,
// link and HARQ processes of a UE of its own. The record of the SpCell is their head. A multicast
// group is a record too, to which its members are tied.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "phy_procs/dci/multi_cell.h"
#include "scheduler/tables/basics.h"
#include "scheduler/tables/route.h"

namespace nrsched::mac {

// With the head, which has place 0.
inline constexpr int kMaxLegs = 4;
inline constexpr int kMaxGroupsOfUe = 4;

// A time on the clock of a carrier group, in slots of 120 kHz.
using Tick = int64_t;
inline constexpr int kTickNumerology = 3;

constexpr int TicksPerSlot(int numerology) { return 1 << (kTickNumerology - numerology); }

struct CellState;
struct UeSetup;

struct LegSetup {
  std::shared_ptr<const UeSetup> setup;
  // Admission fills in these two. The cell is null if it was not active then.
  CellState* cell = nullptr;
  UeIndex index = kNoUe;
};

// Format 1_3 or 0_3.
struct MultiCellTables {
  phy::MultiCellLayout layout;
  uint8_t bwp_indicator = 0;
  // By place: the cell's block of the fields.
  std::array<uint8_t, kMaxLegs> blocks{};
  // By block.
  std::array<DciFields, kMaxLegs> unscheduled;
  // By block and row: bit n is set if entry n of the joint table has that row for the cell.
  std::array<std::array<uint64_t, 64>, kMaxLegs> entries{};
};

// Of a UE with two CORESET pools.
struct PoolTables {
  ByDirection<bool> out_of_order{};
  bool overlaps = false;  // Two PDSCHs may have the same resources.
  uint8_t max_layers = 1;
};

// Of an SCell that is sounded by carrier switching. Its route points into it.
struct SwitchingTables {
  SearchSpaceTables space;
  Route route;         // Of format 2_3, on the SpCell.
  uint8_t source = 0;  // The place of the cell that is interrupted.
  int64_t switching_tc = 0;
};

struct GroupSpsTables {
  Route route;  // Of the DCI that activates it, with a lead of 0.
  Rnti rnti{};
  int period = 1;
  uint8_t configurations = 1;
  uint8_t index = 0;
  uint8_t first_process = 0;
  uint8_t processes = 1;
};

// A UE's part in a multicast group.
struct GroupMembership {
  std::shared_ptr<const UeSetup> group;
  UeIndex index = kNoUe;
  uint8_t ptp_lcid = 0;  // 0 without such a bearer.
};

struct TieTables {
  // Of a head. The first has place 1.
  std::vector<LegSetup> legs;
  ByDirection<std::shared_ptr<const MultiCellTables>> multi_cell;
  PoolTables pools;
  int lookahead = 0;  // What its legs reach, in its own slots.
  // Of a leg.
  std::shared_ptr<const SwitchingTables> switching;
  // Of a member.
  std::vector<GroupMembership> groups;
  bool shares_slot_with_group = false;
  bool takes_ptp_retransmissions = false;
  // Of a group.
  std::shared_ptr<const GroupSpsTables> sps;
};

}  // namespace nrsched::mac
