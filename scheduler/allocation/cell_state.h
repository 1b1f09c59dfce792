// All that the stages of a slot read and change in one cell.
#pragma once

#include <array>
#include <span>
#include <utility>
#include <vector>

#include "scheduler/allocation/dci_budget.h"
#include "scheduler/allocation/open_dci.h"
#include "scheduler/allocation/slice_shares.h"
#include "scheduler/control/calendar.h"
#include "scheduler/decision.h"
#include "scheduler/grid/slot_ring.h"
#include "scheduler/link_adaptation/reported_channel.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/common_tables.h"
#include "scheduler/ue/alarms.h"
#include "scheduler/ue/candidate_set.h"
#include "scheduler/ue/ue_queue.h"
#include "scheduler/ue/ue_store.h"

namespace nrsched::mac {

// The second PDCCH of a DCI, until the first is complete.
struct LinkedPdcch {
  const SearchSpaceTables* space = nullptr;
  uint8_t first = 0;  // In CellLink::pdcchs.
  uint8_t cce = 0;
  uint8_t beam = 0;
};

struct CellLink {
  // More DCIs of one direction than a slot has CCEs for in practice.
  static constexpr size_t kMaxDcis = 128;

  CellLink(const CellTables& cell, Direction direction, const UeStore& ues)
      : tallies(ues.size()),
        candidates(cell, direction, ues.added(), tallies),
        metered(ues.size()),
        retransmissions(ues.size()),
        standing(ues.size()),
        slices(cell.slices, cell.carrier_prbs[direction]),
        budget(cell.options[direction].backlogged_ues),
        pdcchs(WithCapacity<PdcchPdu>(cell.two_trps ? 2 * kMaxDcis : kMaxDcis)),
        linked_pdcchs(WithCapacity<LinkedPdcch>(cell.two_trps ? kMaxDcis : 0)) {}

  Tallies tallies;
  CandidateSet candidates;
  UeQueue metered;  // UEs with QoS and data.
  UeQueue retransmissions;
  UeQueue standing;  // UEs with a standing grant to activate or release.
  SliceShares slices;
  DciBudget budget;
  Time last_turn = kLongAgo;   // The latest slot that a pass has filled.
  Time last_group = kLongAgo;  // The latest slot in which UEs were granted the same resources.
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
  std::vector<LinkedPdcch> linked_pdcchs;
};

// A semi-persistent report on the PUSCH, and the next slot to be opened that has it.
struct RecurringReport {
  Time due = 0;
  Periodic occasions;
  UeIndex ue = kNoUe;
};

struct CellState {
  // Admission lets no more additions and removals than this wait for their decision.
  static constexpr size_t MaxMembershipEvents(size_t max_ues) { return 3 * max_ues + 64; }
  // Preambles that can be turned away between two slots: all 64 of 8 occasions in frequency and 14
  // in time, which is the most that a slot has.
  static constexpr size_t kMaxRefusedPreambles = size_t{64} * 8 * 14;
  static constexpr size_t MaxEvents(size_t max_ues) {
    return MaxMembershipEvents(max_ues) + 5 * max_ues + kMaxAccesses + kMaxRefusedPreambles;
  }

  CellState(const CellTables& cell, std::span<Ue> all_ues, std::span<UeIndex> index_by_rnti)
      : tables(cell),
        common(*cell.common),
        ues(all_ues, (common.random_access ? kMaxAccesses : 0) +
                         (common.mbs_broadcast ? common.mbs_broadcast->sessions.size() : 0)),
        ue_by_rnti(index_by_rnti),
        summary{.phases = std::vector<CellSummary::Phase>(cell.period()),
                .periodic_prbs_by_phase = decltype(summary.periodic_prbs_by_phase)(cell.period())},
        ring(cell, ues.size()),
        calendar(all_ues, ring),
        links{{cell, Direction::kDownlink, ues}, {cell, Direction::kUplink, ues}},
        requests(ues.size()),
        signalling(ues.size()),
        csi_requests(ues.size()),
        recurring_reports(WithCapacity<RecurringReport>(all_ues.size())),
        report_scratch(kReportScratchSize),
        sounded{UeQueue(ues.size()), UeQueue(ues.size())},
        alarms(ues.size()),
        events(WithCapacity<UeEvent>(MaxEvents(all_ues.size()))),
        dcis_of_heads(WithCapacity<OpenDci>(
            cell.carrier_group != 0 || cell.two_trps ? 4 * CellLink::kMaxDcis : 0)),
        unicast_copies(WithCapacity<UnicastCopy>(kMaxGrantsPerSlot)),
        hold_changes(WithCapacity<std::pair<PucchHold, PucchHold>>(all_ues.size())) {}

  // The record in this cell of the UE that has been added with the RNTI, or null.
  Ue* FindUe(Rnti rnti) {
    const UeIndex index = ue_by_rnti[static_cast<size_t>(rnti)];
    if (index >= kArriving) return nullptr;
    Ue& ue = ues[index];
    if (ue.cell != tables.id) return FindLeg(ue);
    return ue.is_group() ? nullptr : &ue;
  }
  [[gnu::noinline]] Ue* FindLeg(const Ue& ue) const {
    for (Ue* leg : ue.leg.in_use) {
      if (leg != nullptr && leg->cell == tables.id) return leg;
    }
    return nullptr;
  }
  // The same for a PDSCH of a UE or a multicast group that is still there.
  Ue* OwnerOf(const PdschPdu& pdsch) {
    Ue& ue = ues[ue_by_rnti[static_cast<size_t>(pdsch.rnti)]];
    if (pdsch.coreset_pool_index == 1) return ue.leg.in_use[1];
    return ue.is_group() ? &ue : FindUe(pdsch.rnti);
  }

  bool HasRoomForDci() const { return dcis_of_heads.size() < dcis_of_heads.capacity(); }
  std::span<OpenDci> open_dcis() { return std::span(dcis_of_heads).subspan(closed_dcis); }

  void StartTallies(UeIndex ue) {
    for (const Direction direction : kDirections) links[direction].tallies.StartUe(ue);
  }
  // Where a broadcast session is counted.
  UeIndex SessionAccount(size_t session) const { return ues.added().size() + session; }

  // For a cell that has legs or their heads: when a slot starts, and the slot at that time.
  Tick TickOf(Time time) const { return origin + time * TicksPerSlot(tables.numerology); }
  Time SlotAt(Tick tick) const { return (tick - origin) >> (kTickNumerology - tables.numerology); }

  // Has the UE's Connection looked at in the coming slot.
  void Wake(const Ue& ue) {
    if (ue.active && !ue.stand_in()) alarms.Set(ue.index, now);
  }
  void QueueRequest(Ue& ue) {
    if (!std::exchange(ue.in_request_queue, true)) requests.Push(ue.index);
  }
  void QueueSignalling(Ue& ue) {
    if (!std::exchange(ue.in_signalling_queue, true)) signalling.Push(ue.index);
  }

  const CellTables& tables;
  const CommonTables& common;
  UeStore ues;
  const std::span<UeIndex> ue_by_rnti;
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

  // Bit k: a common channel or a UE in fallback may need CommonTables::band k slots later.
  uint64_t band_wanted = 0;
  // When a broadcast session last kept a multicast group out of a slot.
  Time group_met_mtch = kLongAgo;

  SlotRing ring;
  Calendar calendar;
  ByDirection<CellLink> links;
  UeQueue requests;  // Scheduling requests.
  UeQueue signalling;
  UeQueue csi_requests;            // UEs that wait for a DCI about their reports.
  Time last_csi_pusch = kLongAgo;  // That one of those has granted.
  std::vector<RecurringReport> recurring_reports;
  std::vector<std::complex<float>> report_scratch;
  // UEs whose SRS waits to be worked on: those that had data when it came, and the others.
  std::array<UeQueue, 2> sounded;
  Alarms alarms;
  std::vector<UeEvent> events;  // For the coming decision.
  CommonSheet common_tallies;

  // Whether its clock runs, and when its slot 0 started.
  bool running = false;
  Tick origin = 0;
  int heads = 0;  // Its UEs that have legs.
  // Of the present slot. Faster cells go on adding DCIs to it, after those that are closed.
  std::vector<OpenDci> dcis_of_heads;
  size_t closed_dcis = 0;
  std::vector<UnicastCopy> unicast_copies;
  // While a group looks for its HARQ-ACKs: what members had, and what they have instead.
  std::vector<std::pair<PucchHold, PucchHold>> hold_changes;
};

}  // namespace nrsched::mac
