#include "scheduler/cell/feedback.h"

#include <algorithm>
#include <optional>

#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/power_saving.h"
#include "scheduler/allocation/reservation.h"
#include "scheduler/connection/time_alignment.h"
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
// Reports on Msg4 that may go missing. They do not count as attempts, as RLC cannot recover Msg4.
constexpr int kMaxMissingMsg4Reports = 24;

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
  if (process.withdrawn) return Finish(cell, ue, direction, harq_id, false);
  const bool answered = passed || outcome == Outcome::kFailed;
  if (!ue.plain && ue.connection.applied != nullptr) {
    NoteAnswer(cell, ue, process, answered);
    // A grant from before the configuration has started none of its timers.
    process.keeps_awake = answered && process.dci >= ue.connection.tables_since;
  }
  const Tallies::Account account = cell.links[direction].tallies.Of(ue.index, ue.slice);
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
    if (AdaptLink(options, process, passed, link)) cell.links[direction].candidates.RefreshRate(ue);
  }
  const bool flushed = (link.harq.usable >> harq_id & 1) == 0 || ue.stage == Stage::kOutOfSync;
  if (passed || flushed || process.transmissions >= options.max_transmissions) {
    Finish(cell, ue, direction, harq_id, passed);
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
  for (const AckBit bit : std::span(plan.acks).first(plan.pdschs)) {
    const int position = plan.uci.lone_ack ? 0 : bit.position;
    Outcome outcome = (uci.acks >> position & 1) != 0 ? Outcome::kPassed : Outcome::kFailed;
    if ((uci.dtxs >> position & 1) != 0) outcome = Outcome::kUnanswered;
    Conclude(cell, ue, Direction::kDownlink, bit.process, OutcomeOf(plan, outcome));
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

void MeasurePower(const CellState& cell, Ue& ue, Direction direction, Time slot, float sinr_db) {
  const std::optional<float>& target_db = cell.tables.target_sinr_db[direction];
  if (!target_db || ue.stage != Stage::kConnected) return;
  // The headroom that is left on the narrowest grant.
  const bool at_full_power = ue.headroom_db && *ue.headroom_db < CountDb(kNarrowestPrbs) + 1;
  ue.links[direction].power.Measure(*target_db - sinr_db, slot, at_full_power);
}

void ApplyRequest(CellState& cell, Ue& ue, Time slot) {
  if (ue.stage != Stage::kConnected) return;
  // A PUSCH that has followed ends the request, and with it the UE's Active Time.
  const bool pending =
      ue.plain || (ue.links.uplink.last_occasion <= slot && slot >= ue.connection.tables_since);
  (pending ? ue.scheduling_request : ue.probe) = true;
  cell.QueueRequest(ue);
  if (!ue.ranked) cell.Wake(ue);
}

}  // namespace

void ApplySrbBuffer(CellState& cell, Ue& ue, uint8_t lcid, uint32_t bytes) {
  ue.signalling.SetSrb(lcid, bytes);
  cell.QueueSignalling(ue);
  if (ue.stage == Stage::kContention) cell.Wake(ue);
}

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
  if (ue.stand_in()) return Fault::kNone;
  const CandidateSet& candidates = cell.links.uplink.candidates;
  ue.ul_buffers.Report(bsr.groups, bsr.bytes, MarkAt(cell, ue, slot.time), candidates.next_us());
  // The grant that resolves a contention is still owed.
  ue.probe = UplinkSignallingBytes(ue) > 0 || (ue.probe && cell.now < ue.connection.awake_until);
  ue.probes = 0;
  if (ue.probe) cell.QueueRequest(ue);
  RefreshBacklog(cell, ue, Direction::kUplink);
  return Fault::kNone;
}

Fault ApplyPhr(CellState& /*cell*/, Ue& ue, SlotState& slot, const PhrRecord& phr) {
  const UplinkPlan* plan = slot.plans.Find(ue.index);
  if (plan == nullptr || plan->pusch_symbols == 0) return Fault::kMalformed;
  if (!ue.stand_in()) SetHeadroom(ue, phr.headroom_db + CountDb(plan->pusch_prbs));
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
      process.route->fallback == link.tables->routes.front().fallback && !process.moved) {
    ApplyPuschSinr({crc.sinr_db, process.prbs, process.precoding, link.tables->lowest_sinr_db},
                   link.state);
    cell.links.uplink.candidates.RefreshRate(ue);
  }
  if (crc.detected && process.transmissions == 1) {
    MeasurePower(cell, ue, Direction::kUplink, slot.time,
                 crc.sinr_db + CountDb(process.precoding.layers));
  }
  if (crc.timing_offset_ns) MeasureAlignment(cell, ue, slot.time, *crc.timing_offset_ns);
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
  // A report from before a change of BWP or configuration may have another layout.
  if (uci.csi_bits > 0 && slot.time >= ue.connection.tables_since) {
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
  if (uci.scheduling_request) ApplyRequest(cell, ue, slot.time);
  if (uci.sinr_db) MeasurePower(cell, ue, Direction::kDownlink, slot.time, *uci.sinr_db);
  if (uci.timing_offset_ns) MeasureAlignment(cell, ue, slot.time, *uci.timing_offset_ns);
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
    for (const LogicalChannelGrant& grant : pdsch.logical_channels) {
      if (grant.lcid >= Signalling::kNumSrbs) {
        ue.dl_buffers.GiveBack(grant);
      } else {
        const uint32_t left = ue.signalling.srb_bytes(grant.lcid);
        // SRB0 has one message, which a later indication may have brought back already.
        ApplySrbBuffer(
            cell, ue, grant.lcid,
            grant.lcid == 0 ? grant.bytes : left + std::min(grant.bytes, UINT32_MAX - left));
      }
    }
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
    for (int i = 0; plan.ack_awaited && i < plan.pdschs; ++i) {
      Conclude(cell, ue, Direction::kDownlink, plan.acks[i].process, outcome);
    }
    if (plan.crc_awaited != UplinkPlan::kNoCrc) {
      Conclude(cell, ue, Direction::kUplink, plan.crc_awaited, outcome);
    }
    plan.ack_awaited = false;
    plan.crc_awaited = UplinkPlan::kNoCrc;
  }
}

}  // namespace nrsched::mac
