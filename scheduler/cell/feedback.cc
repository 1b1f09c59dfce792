#include "scheduler/cell/feedback.h"

#include <algorithm>
#include <optional>

#include "phy_procs/repetition/code_block_groups.h"
#include "scheduler/allocation/pools.h"
#include "scheduler/cell/outcomes.h"
#include "scheduler/connection/time_alignment.h"
#include "scheduler/csi/reception.h"
#include "scheduler/link_adaptation/measurements.h"
#include "scheduler/link_adaptation/trp_state.h"
#include "scheduler/standing/occasions.h"
#include "scheduler/standing/watch.h"
#include "scheduler/ue/prefetch.h"

namespace nrsched::mac {
namespace {

// Bit n: code block group n of the process's block has passed. Returns whether all have.
bool NoteCbgs(uint64_t passed, int max_groups, HarqProcess& process) {
  const phy::CodeBlockGroups groups(
      static_cast<int>(phy::NumCodeBlocks(process.tbs_bits, process.base_graph)), max_groups);
  const uint8_t received = passed & groups.all();
  process.received_cbgs = received != groups.all() ? received : 0;
  return received == groups.all();
}

[[gnu::flatten]] void ApplyAcks(CellState& cell, Ue& ue, SlotState& slot, UplinkPlan& plan,
                                const UciRecord& uci) {
  plan.ack_awaited = false;
  --slot.awaited;
  const auto conclude = [&](AckBit bit, int position, bool passed) {
    Outcome outcome = passed ? Outcome::kPassed : Outcome::kFailed;
    if ((uci.dtxs >> position & 1) != 0) outcome = Outcome::kUnanswered;
    ConcludeAnswer(cell, ue, bit, OutcomeOf(plan, outcome));
  };
  const int sps = plan.uci.dcis + plan.ack_padding;
  const int second = sps + (plan.uci.sps != 0 ? 1 : 0);
  for (const AckBit bit : std::span(plan.acks).first(plan.answers)) {
    const int position =
        plan.uci.lone_ack ? 0 : bit.position + (bit.kind >= AckBit::kSecond ? second : 0);
    bool passed = (uci.acks >> position & 1) != 0;
    if (bit.kind == AckBit::kCodeBlockGroups && (uci.dtxs >> position & 1) == 0) {
      passed = NoteCbgs(uci.acks >> position, plan.second_codebook_width,
                        ue.links.downlink.harq.processes[bit.process]);
    }
    if (plan.first_codebook_width > 1) {
      SecondBlock& block = ue.links.downlink.harq.processes[bit.process].second;
      block.passed = (uci.acks >> (position + 1) & 1) != 0;
    }
    if (bit.kind != AckBit::kRelease) {
      conclude(bit, position, passed);
    } else if (passed) {
      NoteSpsReleased(ue, bit.process);
    }
  }
  if (plan.sps_process != UplinkPlan::kNoProcess) {
    conclude({.process = plan.sps_process}, sps, (uci.acks >> sps & 1) != 0);
  }
  if (!plan.spoiled && plan.answers > 0) AdaptPdcch(ue, uci.dtxs == 0);
}

// The UE's record, or that of its second CORESET pool if only that has a PUSCH in the slot.
Ue& SenderIn(Ue& ue, const SlotState& slot) {
  Ue* second = ue.tied ? OtherPool(ue) : nullptr;
  const auto sends = [&](const Ue& record) {
    const UplinkPlan* plan = slot.plans.Find(record.index);
    return plan != nullptr && plan->pusch_symbols != 0;
  };
  return second != nullptr && !sends(ue) && sends(*second) ? *second : ue;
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
  if (ue.stage != Stage::kConnected || ue.is_leg()) return;
  ue.standing.uplink.last_request = slot;
  ue.ul_burst.NoteRequest();
  // Over a satellite, the UE asks again and again while its grant is on the way.
  if (cell.tables.koffset > 0 && ue.links.uplink.last_occasion > slot) return;
  // A PUSCH that has followed ends the request, and with it the UE's Active Time.
  const bool pending =
      ue.plain || (ue.links.uplink.last_occasion <= slot && slot >= ue.connection.tables_since);
  (pending ? ue.scheduling_request : ue.probe) = true;
  cell.QueueRequest(ue);
  PrefetchForOffer(ue, Direction::kUplink);
  Prefetch(ue.connection.applied);
  Prefetch(ue.connection.awake_until);
  Prefetch<1>(*ue.setup);
  if (!ue.ranked) cell.Wake(ue);
}

void MeasurePusch(CellState& cell, Ue& ue, Time slot, const HarqProcess& process, float sinr_db) {
  UeLink& link = ue.links.uplink;
  // A DCI of format 0_0 uses no precoder, and a grant of Type 1 may have several layers of its own.
  if (process.paired) return;
  // The SINR at two TRPs is not the one that a diverse grant was made for.
  const bool diverse = ue.has_trps && ue.tables->trps->links.uplink.choice.diverse;
  if (!diverse && process.link_measured == link.state.measured && !process.moved &&
      process.route->fallback == link.tables->routes.front().fallback &&
      (process.standing == 0 || process.precoding.layers == 1)) {
    PuschMeasurement pusch = {sinr_db, process.shortfall_db, process.prbs, process.precoding,
                              link.tables->lowest_sinr_db};
    if (link.tables->has_schemes && !link.state.heard) {
      pusch.floor_db += link.tables->routes.front().best_gain_db;
      pusch.narrowest = 1;
    }
    ApplyPuschSinr(pusch, link.state);
    cell.links.uplink.candidates.RefreshRate(ue);
  }
  MeasurePower(cell, ue, Direction::kUplink, slot,
               sinr_db + process.shortfall_db + CountDb(process.precoding.layers));
}

void ReadBlock(CellState& cell, Ue& ue, Time slot, const CrcRecord& crc) {
  if (crc.configured_grant_confirmation) NoteConfirmation(cell, ue, slot);
  for (const ReceivedSdu& sdu : std::span(crc.sdus).first(crc.sdu_count)) {
    NoteArrival(cell, ue, Direction::kUplink, sdu.lcid, sdu.bytes, slot);
  }
}

phy::CsiPayload PayloadOf(const UciRecord& uci, const std::byte* csi) {
  const std::span bytes(reinterpret_cast<const uint8_t*>(csi), uci.csi_bytes());
  return {.part1 = {bytes, uci.csi_part1_bits},
          .part2 = {bytes, uci.csi_part2_bits, 8 * uci.csi_part1_bytes()}};
}

}  // namespace

void ApplySrbBuffer(CellState& cell, Ue& ue, uint8_t lcid, uint32_t bytes) {
  ue.signalling.SetSrb(lcid, bytes);
  cell.QueueSignalling(ue);
  if (ue.stage == Stage::kContention) cell.Wake(ue);
}

void WatchDlBuffer(CellState& cell, Ue& ue, uint8_t lcid, uint32_t bytes) {
  for (const Queue& queue : ue.dl_buffers.queues()) {
    if (queue.id != lcid || bytes <= queue.bytes) continue;
    NoteArrival(cell, ue, Direction::kDownlink, lcid, bytes - queue.bytes, cell.now);
  }
}

Fault ApplyBsr(CellState& cell, Ue& ue, SlotState& slot, const BsrRecord& bsr) {
  if (ue.stand_in()) return Fault::kNone;
  const CandidateSet& candidates = cell.links.uplink.candidates;
  ue.ul_buffers.Report(bsr.groups, bsr.bytes, MarkAt(cell, SenderIn(ue, slot), slot.time),
                       candidates.next_us());
  // The grant that resolves a contention is still owed.
  ue.probe = UplinkSignallingBytes(ue) > 0 || (ue.probe && cell.now < ue.connection.awake_until);
  ue.probes = 0;
  if (ue.probe) cell.QueueRequest(ue);
  RefreshBacklog(cell, ue, Direction::kUplink);
  return Fault::kNone;
}

Fault ApplyPhr(CellState& /*cell*/, Ue& named, SlotState& slot, const PhrRecord& phr) {
  Ue& ue = SenderIn(named, slot);
  const UplinkPlan* plan = slot.plans.Find(ue.index);
  if (plan == nullptr || plan->pusch_prbs == 0) return Fault::kMalformed;
  if (ue.stand_in()) return Fault::kNone;
  SetHeadroom(
      ue, phr.headroom_db + CountDb(plan->pusch_prbs) - WaveformGainDb(plan->transform_precoding));
  return Fault::kNone;
}

Fault ApplyCrc(CellState& cell, Ue& ue, SlotState& slot, const CrcRecord& crc) {
  if (Ue* second = ue.tied && !ue.is_leg() ? OtherPool(ue) : nullptr; second != nullptr) {
    const UplinkPlan* its = slot.plans.Find(second->index);
    if (its != nullptr && its->crc_awaited == crc.harq_id)
      return ApplyCrc(cell, *second, slot, crc);
  }
  UplinkPlan* plan = slot.plans.Find(ue.index);
  if (plan == nullptr) return Fault::kIdleHarq;
  const bool answered = crc.passed || crc.second_passed || crc.detected;
  bool has_process = true;
  if (plan->crc_awaited == crc.harq_id) {
    plan->crc_awaited = UplinkPlan::kNoProcess;
    --slot.awaited;
    if (!plan->spoiled) AdaptPdcch(ue, answered);
  } else if (plan->configured_crc == crc.harq_id) {
    // A UE that had no data has skipped the bundle, which is no error.
    has_process = answered && StartConfiguredProcess(cell, ue, *plan, slot.time, crc.harq_id);
    plan->configured_crc = UplinkPlan::kNoProcess;
  } else {
    return Fault::kIdleHarq;
  }
  if (crc.timing_offset_ns) MeasureAlignment(cell, ue, slot.time, *crc.timing_offset_ns);
  for (int i = 0; i < crc.sdu_count; ++i) ue.ul_burst.AddBytes(crc.sdus[i].bytes);
  if (ue.has_standing.uplink) ReadBlock(cell, ue, slot.time, crc);
  if (!has_process) return Fault::kNone;

  HarqProcess& process = ue.links.uplink.harq.processes[crc.harq_id];
  ue.links.uplink.state.heard |= crc.passed;
  // A retransmission can have another precoder than the one that the process remembers.
  if (crc.detected && process.transmissions == 1) {
    MeasurePusch(cell, ue, slot.time, process, crc.sinr_db);
  }
  if (const int groups = process.route->code_block_groups; groups > 0 && crc.detected) {
    NoteCbgs(crc.failed_cbgs != 0 ? ~crc.failed_cbgs : 0, groups, process);
  }
  process.second.passed = crc.second_passed;
  Outcome outcome = crc.passed ? Outcome::kPassed : Outcome::kFailed;
  if (!answered) outcome = Outcome::kUnanswered;
  Conclude(cell, ue, Direction::kUplink, crc.harq_id, OutcomeOf(*plan, outcome));
  return Fault::kNone;
}

Fault ApplyUci(CellState& cell, Ue& ue, SlotState& slot, const UciRecord& uci,
               const std::byte* csi) {
  UplinkPlan* plan = slot.plans.Find(ue.index);
  if (uci.ack_bits > 0) {
    if (plan == nullptr || !plan->ack_awaited) return Fault::kIdleHarq;
    if (uci.ack_bits != plan->uci.ack_bits + plan->ack_padding + plan->second_ack_padding)
      return Fault::kMalformed;
  }

  if (uci.ack_bits > 0) ApplyAcks(cell, ue, slot, *plan, uci);
  const bool has_csi = uci.csi_part1_bits + uci.csi_part2_bits > 0;
  const bool well_formed =
      !has_csi || ReceiveCsi(cell, ue, slot, PayloadOf(uci, csi), uci.scheduling_request);
  if (uci.scheduling_request) ApplyRequest(cell, ue, slot.time);
  if (uci.sinr_db) MeasurePower(cell, ue, Direction::kDownlink, slot.time, *uci.sinr_db);
  if (uci.timing_offset_ns) MeasureAlignment(cell, ue, slot.time, *uci.timing_offset_ns);
  return well_formed ? Fault::kNone : Fault::kMalformed;
}

}  // namespace nrsched::mac
