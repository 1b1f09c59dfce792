#include "scheduler/cell/outcomes.h"

#include <algorithm>
#include <bit>

#include "phy_procs/dci/codewords.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/multicast_results.h"
#include "scheduler/allocation/power_saving.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/cell/second_block.h"
#include "scheduler/standing/watch.h"
#include "scheduler/trp/tci_states.h"

namespace nrsched::mac {
namespace {

// Own choices. An unanswered DCI costs a hundred times what an answered one earns, which holds
// their share near 1%. A large offset also leaks away, since its cause may have gone.
constexpr float kUnansweredStepDb = 1;
constexpr float kAnsweredStepDb = 0.01F;
constexpr float kAnsweredLeak = 0.001F;
// The offset goes this far past what the highest aggregation level needs.
constexpr float kPdcchSlackDb = 3;
// The outer loop goes this far past the ends of the MCS tables.
constexpr float kOuterLoopSlackDb = 1;
// Grants in a row that ask for a BSR in vain.
constexpr int kMaxProbes = 4;
// Reports on Msg4 that may go missing. They do not count as attempts, as RLC cannot recover Msg4.
constexpr int kMaxMissingMsg4Reports = 24;

// A UE whose last PUSCH brought no BSR had filled it, or was not heard. It may have more data, and
// would not say so until its retxBSR-Timer expires (TS 38.321 5.4.5). A BSR calls the probe off.
void ProbeIfInDoubt(CellState& cell, Ue& ue) {
  const UeLink& link = ue.links.uplink;
  const bool under_way = link.harq.idle != HarqEntity::kAll || ue.stage != Stage::kConnected;
  if (under_way || ue.probes == kMaxProbes || BacklogOf(ue.ul_buffers.queues()).bytes > 0) return;
  ue.probe = true;
  ++ue.probes;
  cell.QueueRequest(ue);
}

// Returns whether the link's state changed.
bool AdaptLink(float bler_target, bool distant, const HarqProcess& process, bool passed,
               UeLink& link) {
  LinkState& state = link.state;
  if (process.transmissions > 1 || process.mcs_shifted || process.standing != 0 ||
      process.link_measured != state.measured || (process.short_of_sinr && !passed)) {
    return false;
  }
  if (process.paired) {
    const bool can_matter = process.mcs != (passed ? phy::MaxMcs(process.table) : 0);
    if (link.spatial != nullptr)
      link.spatial->paired_loop.Update({passed, process.outer_loop_offset_db, can_matter},
                                       bler_target);
    return false;
  }
  const float lack_db = std::max(0.0F, -state.headroom_db);
  const bool can_matter = passed ? state.SinrDb(state.best) - process.shortfall_db <
                                       link.tables->highest_sinr_db + kOuterLoopSlackDb
                                 : state.SinrDb(state.single_layer) - lack_db >
                                       link.tables->lowest_sinr_db - kOuterLoopSlackDb;
  return state.outer_loop.Update({passed, process.outer_loop_offset_db, can_matter,
                                  distant ? std::popcount(~link.harq.idle) : 1},
                                 bler_target);
}

// Whether the UE's present configuration has no use for the block.
bool IsFlushed(const Ue& ue, const UeLink& link, int harq_id) {
  const HarqProcess& process = link.harq.processes[harq_id];
  if (ue.stage == Stage::kOutOfSync) return true;
  return process.standing != 0
             ? process.moved
             : ((link.harq.usable | link.tables->group_processes) >> harq_id & 1) == 0;
}

}  // namespace

void Conclude(CellState& cell, Ue& ue, Direction direction, int harq_id, Outcome outcome) {
  const LinkOptions& options = cell.tables.options[direction];
  UeLink& link = ue.links[direction];
  HarqProcess& process = link.harq.processes[harq_id];
  const bool passed = outcome == Outcome::kPassed;
  const bool answered = passed || outcome == Outcome::kFailed;
  if (ue.has_trps && direction == Direction::kDownlink)
    NotePdschOutcome(cell, ue, harq_id, answered, passed);
  const bool starts_standing = process.standing != 0 && process.new_data;
  if (starts_standing) NoteResult(cell, ue, direction, process, answered, passed);
  // Without its activation, the UE has nothing to send again.
  if (process.withdrawn || (starts_standing && !answered && direction == Direction::kUplink)) {
    Finish(cell, ue, direction, harq_id, false);
    if (direction == Direction::kUplink) ProbeIfInDoubt(cell, ue);
    return;
  }
  if (!ue.plain && ue.connection.applied != nullptr) {
    if (!process.configured) NoteAnswer(cell, ue, process, answered);
    // A grant from before the configuration has started none of its timers.
    // Nor does a PDSCH that was decoded whole, though the process has a second block to send.
    const bool decoded = passed && direction == Direction::kDownlink &&
                         process.precoding.layers <= phy::kMaxCodewordLayers;
    process.keeps_awake = answered && !decoded && process.dci >= ue.connection.tables_since;
  }
  const Tallies::Account account = cell.links[direction].tallies.Of(ue.account, ue.slice);
  const bool excused = outcome == Outcome::kUnknown && ue.stage == Stage::kContention &&
                       ++ue.connection.missing_reports <= kMaxMissingMsg4Reports;
  if (outcome == Outcome::kSpoiled || excused) {
    process.last_was_reserved = false;
    --process.transmissions;
  } else if (process.transmissions == 1 && outcome != Outcome::kUnknown) {
    account.Add(Tally::kFirstResults);
    if (!passed) account.Add(Tally::kFirstFailures);
  }
  if (answered) {
    ++process.noticed;
    const float target =
        ue.setup != nullptr ? ue.setup->needs[direction].bler_target : options.bler_target;
    if (AdaptLink(target, cell.tables.koffset > 0, process, passed, link))
      cell.links[direction].candidates.RefreshRate(ue);
  }
  const bool over = passed || process.transmissions >= options.max_transmissions;
  if (process.precoding.layers > phy::kMaxCodewordLayers)
    PartBlocks(cell, ue, direction, answered, process);
  if (over && process.second.tbs_bits != 0 && !IsFlushed(ue, link, harq_id)) {
    TurnToSecondBlock(cell, ue, direction, harq_id, passed);
  } else if (over || IsFlushed(ue, link, harq_id)) {
    Finish(cell, ue, direction, harq_id, passed);
    if (direction == Direction::kUplink && process.standing == 0) ProbeIfInDoubt(cell, ue);
    return;
  }
  QueueRetransmission(cell, ue, direction, harq_id);
}

[[gnu::noinline]] void ConcludeForeign(CellState& cell, Ue& ue, AckBit bit, Outcome outcome) {
  const bool passed = outcome == Outcome::kPassed;
  if (bit.of_group()) {
    const MemberAnswer failure =
        outcome == Outcome::kFailed ? MemberAnswer::kNack : MemberAnswer::kNone;
    return NoteMemberAnswer(cell, ue, bit.process, passed ? MemberAnswer::kAck : failure);
  }
  if (bit.leg == 0) return;
  Ue& leg = *ue.leg.in_use[bit.leg];
  if (!passed && (leg.leg.spoiled >> bit.process & 1) != 0) outcome = Outcome::kSpoiled;
  if (passed || outcome == Outcome::kUnanswered) AdaptPdcch(leg, passed);
  Conclude(*leg.leg.cell, leg, Direction::kDownlink, bit.process, outcome);
}

void AdaptPdcch(Ue& ue, bool answered) {
  if (answered) {
    ue.pdcch_offset_db = std::min(0.0F, ue.pdcch_offset_db * (1 - kAnsweredLeak) + kAnsweredStepDb);
  } else if (PdcchSinrDb(ue) >
             ue.links.downlink.tables->routes.front().pdcch_reach_db() - kPdcchSlackDb) {
    ue.pdcch_offset_db -= kUnansweredStepDb;
  }
}

}  // namespace nrsched::mac
