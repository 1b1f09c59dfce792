#include "scheduler/cell/feedback.h"

#include <algorithm>
#include <optional>

#include "scheduler/allocation/reservation.h"
#include "scheduler/link_adaptation/measurements.h"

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

enum class Outcome : uint8_t {
  kPassed,
  kFailed,
  kUnanswered,  // The PHY found nothing, so the UE may have missed the DCI.
  kUnknown,     // No report came.
  kSpoiled,     // By a slot that the PHY dropped.
};

Outcome OutcomeOf(const UplinkPlan& plan, Outcome reported) {
  return plan.spoiled && reported != Outcome::kPassed ? Outcome::kSpoiled : reported;
}

void QueueRequest(CellState& cell, Ue& ue) {
  if (!ue.in_request_queue) cell.requests.Push(ue.index);
  ue.in_request_queue = true;
}

// A UE whose last PUSCH brought no BSR had filled it, or was not heard. It may have more data, and
// would not say so until its retxBSR-Timer expires (TS 38.321 5.4.5). A BSR calls the probe off.
void ProbeIfInDoubt(CellState& cell, Ue& ue) {
  const UeLink& link = ue.links.uplink;
  const bool under_way = link.harq.idle != (1U << link.tables->harq_processes) - 1;
  if (under_way || ue.probes == kMaxProbes || BacklogOf(ue.ul_buffers.queues()).bytes > 0) return;
  ue.probe = true;
  ++ue.probes;
  QueueRequest(cell, ue);
}

// Returns whether the link's state changed.
bool AdaptLink(const LinkOptions& options, const HarqProcess& process, bool passed, UeLink& link) {
  LinkState& state = link.state;
  if (process.transmissions > 1 || process.mcs_shifted || process.link_measured != state.measured) {
    return false;
  }
  const bool can_matter =
      passed ? state.SinrDb(state.best) < link.tables->highest_sinr_db + kOuterLoopSlackDb
             : state.SinrDb(state.single_layer) > link.tables->lowest_sinr_db - kOuterLoopSlackDb;
  return state.outer_loop.Update({passed, process.outer_loop_offset_db, can_matter},
                                 options.bler_target);
}

void Conclude(CellState& cell, Ue& ue, Direction direction, int harq_id, Outcome outcome) {
  const LinkOptions& options = cell.tables.options[direction];
  UeLink& link = ue.links[direction];
  HarqProcess& process = link.harq.processes[harq_id];
  const bool passed = outcome == Outcome::kPassed;
  if (process.withdrawn) {
    link.harq.idle |= 1U << harq_id;
    return;
  }
  const Tallies::Account account = cell.links[direction].tallies.Of(ue.index, ue.slice);
  if (outcome == Outcome::kSpoiled) {
    process.last_was_reserved = false;
    --process.transmissions;
  } else if (process.transmissions == 1 && outcome != Outcome::kUnknown) {
    account.Add(Tally::kFirstResults);
    if (!passed) account.Add(Tally::kFirstFailures);
  }
  if (passed || outcome == Outcome::kFailed) {
    ++process.noticed;
    if (AdaptLink(options, process, passed, link)) cell.links[direction].candidates.RefreshRate(ue);
  }
  if (passed || process.transmissions >= options.max_transmissions) {
    link.harq.idle |= 1U << harq_id;
    account.Add(passed ? Tally::kAcknowledgedBytes : Tally::kAbandonedBytes, process.tbs_bits / 8);
    if (direction == Direction::kUplink) ProbeIfInDoubt(cell, ue);
    return;
  }
  process.failed_at = cell.now;
  link.harq.failed |= 1U << harq_id;
  if (!link.in_retransmission_queue) cell.links[direction].retransmissions.Push(ue.index);
  link.in_retransmission_queue = true;
}

void AdaptPdcch(Ue& ue, bool answered) {
  if (answered) {
    ue.pdcch_offset_db = std::min(0.0F, ue.pdcch_offset_db * (1 - kAnsweredLeak) + kAnsweredStepDb);
  } else if (PdcchSinrDb(ue) >
             ue.links.downlink.tables->routes.front().pdcch_reach_db() - kPdcchSlackDb) {
    ue.pdcch_offset_db -= kUnansweredStepDb;
  }
}

void ApplyAcks(CellState& cell, Ue& ue, SlotState& slot, UplinkPlan& plan, const UciRecord& uci) {
  plan.ack_awaited = false;
  --slot.awaited;
  for (int i = 0; i < plan.uci.ack_bits; ++i) {
    Outcome outcome = (uci.acks >> i & 1) != 0 ? Outcome::kPassed : Outcome::kFailed;
    if ((uci.dtxs >> i & 1) != 0) outcome = Outcome::kUnanswered;
    Conclude(cell, ue, Direction::kDownlink, plan.ack_processes[i], OutcomeOf(plan, outcome));
  }
  if (!plan.spoiled) AdaptPdcch(ue, uci.dtxs == 0);
}

// For a BSR that no PUSCH of ours is known to have carried: the mark of the last one before.
uint32_t MarkAt(const CellState& cell, const Ue& ue, Time time) {
  for (const Time earliest = cell.now - cell.tables.feedback_timeout; time > earliest; --time) {
    const UplinkPlan* plan = cell.ring[time].plans.Find(ue.index);
    if (plan != nullptr && plan->pusch_symbols != 0) return plan->buffer_mark;
  }
  return ue.ul_buffers.mark();
}

}  // namespace

uint32_t BytesGrantedAhead(const CellState& cell, const Ue& ue, uint8_t lcid) {
  uint32_t bytes = 0;
  for (Time time = cell.now + 1; time <= ue.links.downlink.last_occasion; ++time) {
    for (const PdschPdu& pdsch : cell.ring[time].pdschs) {
      if (pdsch.rnti != ue.rnti) continue;
      for (const LogicalChannelGrant& grant : pdsch.logical_channels)
        bytes += grant.lcid == lcid ? grant.bytes : 0;
    }
  }
  return bytes;
}

Fault ApplyBsr(CellState& cell, Ue& ue, SlotState& slot, const BsrRecord& bsr) {
  const CandidateSet& candidates = cell.links.uplink.candidates;
  ue.ul_buffers.Report(bsr.groups, bsr.bytes, MarkAt(cell, ue, slot.time), candidates.next_us());
  ue.probe = false;
  ue.probes = 0;
  RefreshBacklog(cell, ue, Direction::kUplink);
  return Fault::kNone;
}

Fault ApplyCrc(CellState& cell, Ue& ue, SlotState& slot, const CrcRecord& crc) {
  UplinkPlan* plan = slot.plans.Find(ue.index);
  if (plan == nullptr || plan->crc_awaited != crc.harq_id) return Fault::kIdleHarq;
  plan->crc_awaited = UplinkPlan::kNoCrc;
  --slot.awaited;

  UeLink& link = ue.links.uplink;
  const HarqProcess& process = link.harq.processes[crc.harq_id];
  // A retransmission can have another precoder than the one that the process remembers, and a DCI
  // of format 0_0 uses none.
  if (crc.detected && process.transmissions == 1 && process.link_measured == link.state.measured &&
      process.route->fallback == link.tables->routes.front().fallback) {
    ApplyPuschSinr({crc.sinr_db, process.prbs, process.precoding, link.tables->lowest_sinr_db},
                   link.state);
    cell.links.uplink.candidates.RefreshRate(ue);
  }
  const bool answered = crc.passed || crc.detected;
  if (!plan->spoiled) AdaptPdcch(ue, answered);
  Outcome outcome = crc.passed ? Outcome::kPassed : Outcome::kFailed;
  if (!answered) outcome = Outcome::kUnanswered;
  Conclude(cell, ue, Direction::kUplink, crc.harq_id, OutcomeOf(*plan, outcome));
  return Fault::kNone;
}

Fault ApplyUci(CellState& cell, Ue& ue, SlotState& slot, const UciRecord& uci) {
  UplinkPlan* plan = slot.plans.Find(ue.index);
  if (uci.ack_bits > 0) {
    if (plan == nullptr || !plan->ack_awaited) return Fault::kIdleHarq;
    if (uci.ack_bits != plan->uci.ack_bits + plan->ack_padding) return Fault::kMalformed;
  }
  std::optional<phy::CsiReport> report;
  if (uci.csi_bits > 0) {
    const UeTables& tables = *ue.tables;
    if (tables.csi_occasions.configured() && uci.csi_bits == tables.csi_layout.size()) {
      report = tables.csi_layout.Unpack(uci.csi);
    }
    if (!report) return Fault::kMalformed;
  }

  if (uci.ack_bits > 0) ApplyAcks(cell, ue, slot, *plan, uci);
  if (report) {
    UeLink& link = ue.links.downlink;
    ApplyCsi(*report, ue.tables->cqi_table, link.tables->routes.front().max_layers, link.state);
    cell.links.downlink.candidates.RefreshRate(ue);
  }
  if (uci.scheduling_request) {
    ue.scheduling_request = true;
    QueueRequest(cell, ue);
  }
  return Fault::kNone;
}

void ApplyDroppedSlot(CellState& cell, SlotState& slot) {
  for (int later = 0; later <= kMaxLookahead; ++later) {
    SlotState& dependent = cell.ring[slot.time + later];
    if (dependent.time != slot.time + later) break;
    for (UplinkPlan& plan : dependent.plans.all()) {
      plan.spoiled |= later == 0 || (plan.sources >> later & 1) != 0;
    }
  }
  ExpireFeedback(cell, slot);
}

void ApplySkippedSlot(CellState& cell, SlotState& slot) {
  for (const PdschPdu& pdsch : slot.pdschs) {
    if (!pdsch.codewords[0].new_data) continue;
    Ue& ue = cell.ues[cell.ue_by_rnti[static_cast<size_t>(pdsch.rnti)]];
    ue.links.downlink.harq.processes[pdsch.harq_id].withdrawn = true;
    for (const LogicalChannelGrant& grant : pdsch.logical_channels) ue.dl_buffers.GiveBack(grant);
    RefreshBacklog(cell, ue, Direction::kDownlink);
  }
  ApplyDroppedSlot(cell, slot);
}

void ExpireFeedback(CellState& cell, SlotState& slot) {
  if (slot.awaited == 0) return;
  slot.awaited = 0;
  for (UplinkPlan& plan : slot.plans.all()) {
    Ue& ue = cell.ues[plan.ue];
    const Outcome outcome = OutcomeOf(plan, Outcome::kUnknown);
    for (int i = 0; plan.ack_awaited && i < plan.uci.ack_bits; ++i) {
      Conclude(cell, ue, Direction::kDownlink, plan.ack_processes[i], outcome);
    }
    if (plan.crc_awaited != UplinkPlan::kNoCrc) {
      Conclude(cell, ue, Direction::kUplink, plan.crc_awaited, outcome);
    }
    plan.ack_awaited = false;
    plan.crc_awaited = UplinkPlan::kNoCrc;
  }
}

}  // namespace nrsched::mac
