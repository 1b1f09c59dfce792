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

enum class Outcome : uint8_t {
  kPassed,
  kFailed,
  kUnanswered,  // The PHY found nothing, so the UE may have missed the DCI.
  kUnknown,     // No report came.
};

void RequestGrant(CellState& cell, Ue& ue) {
  ue.scheduling_request = true;
  if (!ue.in_request_queue) cell.requests.Push(ue.index);
  ue.in_request_queue = true;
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
  if (passed || outcome == Outcome::kFailed) {
    ++process.noticed;
    if (AdaptLink(options, process, passed, link)) cell.links[direction].candidates.RefreshRate(ue);
  }
  if (passed || process.transmissions >= options.max_transmissions) {
    link.harq.idle |= 1U << harq_id;
    // The UE may still hold bytes that the scheduler took for sent, so it is asked for a new BSR.
    if (!passed && direction == Direction::kUplink && !process.answers_request)
      RequestGrant(cell, ue);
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
    Conclude(cell, ue, Direction::kDownlink, plan.ack_processes[i], outcome);
  }
  AdaptPdcch(ue, uci.dtxs == 0);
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

Fault ApplyBsr(CellState& cell, Ue& ue, SlotState& slot, const BsrRecord& bsr) {
  CandidateSet& candidates = cell.links.uplink.candidates;
  ue.ul_buffers.Report(bsr.groups, bsr.bytes, MarkAt(cell, ue, slot.time), candidates.now_us());
  candidates.SetBacklog(ue, ue.ul_buffers.backlog());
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
  AdaptPdcch(ue, answered);
  Outcome outcome = crc.passed ? Outcome::kPassed : Outcome::kFailed;
  if (!answered) outcome = Outcome::kUnanswered;
  Conclude(cell, ue, Direction::kUplink, crc.harq_id, outcome);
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
  if (uci.scheduling_request) RequestGrant(cell, ue);
  return Fault::kNone;
}

void ExpireFeedback(CellState& cell, SlotState& slot) {
  if (slot.awaited == 0) return;
  slot.awaited = 0;
  for (UplinkPlan& plan : slot.plans.all()) {
    Ue& ue = cell.ues[plan.ue];
    for (int i = 0; plan.ack_awaited && i < plan.uci.ack_bits; ++i) {
      Conclude(cell, ue, Direction::kDownlink, plan.ack_processes[i], Outcome::kUnknown);
    }
    if (plan.crc_awaited != UplinkPlan::kNoCrc) {
      Conclude(cell, ue, Direction::kUplink, plan.crc_awaited, Outcome::kUnknown);
    }
    plan.ack_awaited = false;
    plan.crc_awaited = UplinkPlan::kNoCrc;
  }
}

}  // namespace nrsched::mac
