#include "scheduler/cell/lost_feedback.h"

#include <algorithm>
#include <span>
#include <utility>

#include "scheduler/cell/feedback.h"
#include "scheduler/cell/outcomes.h"

namespace nrsched::mac {
namespace {

// Calls `visit(AckBit)` for each PDSCH that the plan answers.
template <class Visit>
void ForEachPdsch(const UplinkPlan& plan, Visit visit) {
  for (const AckBit bit : std::span(plan.acks).first(plan.answers)) {
    if (bit.kind != AckBit::kRelease) visit(bit);
  }
  if (plan.sps_process != UplinkPlan::kNoProcess) visit(AckBit{.process = plan.sps_process});
}

// Whether one of the plan's DCIs or earlier occasions lies in the slot.
bool DependsOn(const CellState& cell, const UplinkPlan& plan, Time planned, Time slot) {
  bool depends = plan.pusch_symbols != 0 &&
                 (slot == planned - plan.pusch_lead || slot >= planned - plan.pusch_offset);
  if (!plan.ack_awaited) return depends;
  ForEachPdsch(plan, [&](AckBit bit) {
    const Ue& ue = cell.ues[plan.ue];
    // The DCI of a leg may have been on this cell.
    if (bit.leg != 0) {
      const Ue& leg = *ue.leg.in_use[bit.leg];
      const HarqProcess& process = leg.links.downlink.harq.processes[bit.process];
      depends |= (process.route->joint || leg.leg.cell == &cell) &&
                 leg.leg.cell->TickOf(process.dci) == cell.TickOf(slot);
      return;
    }
    const HarqProcess& process = ue.links.downlink.harq.processes[bit.process];
    const Time first = process.dci + process.lead;
    depends |= slot == process.dci || (slot >= first && slot <= first + process.span);
  });
  return depends;
}

}  // namespace

void ApplyDroppedSlot(CellState& cell, SlotState& slot) {
  // The HARQ-ACK of a leg is in the plans of its head.
  for (const PdschPdu& pdsch : slot.pdschs) {
    if (pdsch.rnti_type != RntiType::kC ||
        cell.ue_by_rnti[static_cast<size_t>(pdsch.rnti)] >= kArriving)
      continue;
    if (Ue* ue = cell.OwnerOf(pdsch); ue != nullptr) ue->leg.spoiled |= 1U << pdsch.harq_id;
  }
  for (Time time = slot.time; time <= cell.ring.last(); ++time) {
    for (UplinkPlan& plan : cell.ring[time].plans.all()) {
      plan.spoiled |= time == slot.time || DependsOn(cell, plan, time, slot.time);
    }
  }
  ExpireFeedback(cell, slot);
}

void ApplySkippedSlot(CellState& cell, SlotState& slot) {
  for (const PdschPdu& pdsch : slot.pdschs) {
    if (!pdsch.codewords[0].new_data || pdsch.occasion > 0 ||
        pdsch.rnti_type == RntiType::kBroadcast)
      continue;
    Ue& ue = *cell.OwnerOf(pdsch);
    HarqProcess& process = ue.links.downlink.harq.processes[pdsch.harq_id];
    process.withdrawn = true;
    for (Time time = slot.time + 1; time <= slot.time + process.span; ++time) {
      std::erase_if(cell.ring[time].pdschs,
                    [&](const PdschPdu& pdu) { return pdu.rnti == ue.rnti; });
    }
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
    if (plan.ack_awaited) {
      ForEachPdsch(plan, [&](AckBit bit) { ConcludeAnswer(cell, ue, bit, outcome); });
    }
    if (plan.crc_awaited != UplinkPlan::kNoProcess) {
      Conclude(cell, ue, Direction::kUplink, plan.crc_awaited, outcome);
    }
    plan.ack_awaited = false;
    plan.crc_awaited = UplinkPlan::kNoProcess;
  }
}

}  // namespace nrsched::mac
