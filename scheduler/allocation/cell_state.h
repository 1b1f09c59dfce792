// All that the stages of a slot read and change in one cell.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "scheduler/allocation/dci_budget.h"
#include "scheduler/allocation/slice_shares.h"
#include "scheduler/decision.h"
#include "scheduler/grid/slot_ring.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/ue/candidate_set.h"
#include "scheduler/ue/ue.h"
#include "scheduler/ue/ue_queue.h"

namespace nrsched::mac {

struct CellLink {
  // More DCIs of one direction than a slot has CCEs for in practice.
  static constexpr size_t kMaxDcis = 128;

  CellLink(const CellTables& cell, Direction direction, std::span<Ue> ues)
      : tallies(ues.size()),
        candidates(cell, direction, ues, tallies),
        metered(static_cast<int>(ues.size())),
        retransmissions(static_cast<int>(ues.size())),
        slices(cell.slices, cell.carrier_prbs[direction]),
        budget(cell.options[direction].backlogged_ues),
        pdcchs(WithCapacity<PdcchPdu>(kMaxDcis)) {}

  Tallies tallies;
  CandidateSet candidates;
  UeQueue metered;  // UEs with QoS and data.
  UeQueue retransmissions;
  SliceShares slices;
  DciBudget budget;
  Time last_turn = kLongAgo;  // The latest slot that a pass has filled.
  // How many candidates the last pass looked at, as a guess for the next.
  int examined = 0;
  // That of the latest DCI, as a guess for the next.
  int aggregation_level = 2;

  // Of the present slot.
  std::vector<PdcchPdu> pdcchs;
  int cces = 0;

  // It left resource blocks empty for want of a PDCCH.
  bool starved = false;
  // One of its UEs has found no PDCCH for long.
  bool overdue = false;
};

struct CellState {
  CellState(const CellTables& cell, std::span<Ue> all_ues, std::span<const UeIndex> index_by_rnti)
      : tables(cell),
        ues(all_ues),
        ue_by_rnti(index_by_rnti),
        summary{.phases = std::vector<CellSummary::Phase>(cell.period())},
        ring(cell, static_cast<int>(ues.size())),
        links{{cell, Direction::kDownlink, ues}, {cell, Direction::kUplink, ues}},
        requests(static_cast<int>(ues.size())) {}

  const CellTables& tables;
  const std::span<Ue> ues;  // Of all cells.
  const std::span<const UeIndex> ue_by_rnti;
  CellSummary summary;

  // The slot being scheduled, or else the last one that was.
  Time now = kLongAgo;
  Slot slot;
  int slot_in_frame = 0;
  // No PUSCH or HARQ-ACK has been granted after this slot.
  Time uplink_frontier = kLongAgo;
  // Whether downlink DCIs of this slot are still to come.
  bool downlink_pending = false;
  // By CORESET, the CCEs that this slot's DCIs have taken.
  std::array<uint8_t, 12> cces_taken{};
  // Once a pass has a grant, it leaves later passes this many CCEs, or this many halves of a
  // CORESET if that is more.
  int cces_kept = 0;
  int halves_kept = 0;

  SlotRing ring;
  ByDirection<CellLink> links;
  UeQueue requests;  // Scheduling requests.
};

}  // namespace nrsched::mac
