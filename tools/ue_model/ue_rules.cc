#include "tools/ue_model/ue_rules.h"

#include <algorithm>
#include <span>

#include "tools/ue_model/co_scheduling.h"
#include "tools/ue_model/csi_rules.h"
#include "tools/ue_model/data_rate.h"
#include "tools/ue_model/sharing_rules.h"
#include "tools/ue_model/timeline.h"
#include "tools/ue_model/transport_block.h"
#include "tools/ue_model/two_srs_sets.h"

namespace nrsched::ue_model {
namespace {

// `advance` is by how much the channels are early.
template <typename Scheduled>
int CountPending(const Cell& cell, const std::vector<Scheduled>& all, int64_t now,
                 int64_t advance) {
  int count = 0;
  const Scheduled* previous = nullptr;
  for (const Scheduled& one : all) {
    if (one.recurring || one.occasions.empty()) continue;
    const bool same_dci =
        previous != nullptr && one.allocation.channels > 1 && previous->dci.end() == one.dci.end();
    if (!same_dci && cell.Time(one.start()) - advance >= cell.Time(now)) ++count;
    previous = &one;
  }
  return count;
}

// Whether the later PDCCH schedules a channel that starts before the other channel has ended.
template <typename Scheduled>
bool Overtakes(const Scheduled& a, const Scheduled& b) {
  if (a.recurring || b.recurring) return false;
  return (a.dci.end_time() > b.dci.end_time() && a.start() < b.end()) ||
         (b.dci.end_time() > a.dci.end_time() && b.start() < a.end());
}

// Whether the PUSCHs of two DCIs that end together are interleaved, where one schedules several.
bool SharesSpan(const Grant& a, const Grant& b) {
  const auto spans = [](const Grant& multi, const Grant& other) {
    return other.start() >= multi.start() && other.allocation.slot < multi.allocation.last_slot;
  };
  return !a.recurring && !b.recurring && a.allocation.channels + b.allocation.channels > 2 &&
         a.dci.end() == b.dci.end() &&
         (a.dci.first_cce != b.dci.first_cce || a.dci.space != b.dci.space) &&
         (spans(a, b) || spans(b, a));
}

void CheckCodeRate(const Assignment& assignment, Findings& findings) {
  const Reception& first = assignment.occasions.front();
  for (int n = 0; n < first.pdu.codewords_size(); ++n) {
    const v1::Codeword& codeword = first.pdu.codewords(n);
    const int64_t bits = Segment(codeword.tbs_bits(), codeword.ldpc_base_graph()).bits_with_crc;
    const int64_t room = int64_t{first.data_res} * codeword.modulation_order() *
                         CodewordLayers(first.pdu.nrof_layers(), n);
    if (!codeword.new_data() || 100 * bits <= 95 * room) continue;
    findings.push_back({Rule::kCodeRate, absl::StrCat(bits, " bits with CRC in ", room,
                                                      " channel bits exceed a rate of 0.95")});
  }
}

// The cover code of enhanced type 1 spans two thirds of a resource block.
void CheckOrphanRes(const UeSetup& ue, const v1::PdschPdu& pdu, Findings& findings) {
  if (!pdu.dmrs().enhanced() || pdu.dmrs().type2() ||
      ue.capability.pdsch_reception_without_scheduling_restriction())
    return;
  for (const v1::PrbInterval& prbs : pdu.prbs()) {
    if (prbs.start() % 2 == 0 && prbs.length() % 2 == 0) continue;
    findings.push_back({Rule::kOrphanRes, absl::StrCat(prbs.length(), " PRBs from ", prbs.start(),
                                                       " are not whole pairs")});
    return;
  }
}

template <typename Pdu>
void CheckPtrsPorts(const Pdu& pdu, Findings& findings) {
  if (PtrsMeetsTimeCover(pdu.ptrs(), pdu.dmrs(), pdu.dmrs().port_mask()))
    findings.push_back({Rule::kPtrsPorts, "PT-RS comes with a port that has a cover code in time"});
}

void CheckHarqAckOccasion(const Terminal& terminal, const Assignment& assignment,
                          Findings& findings) {
  const std::vector<int64_t> slots =
      HarqAckSlot{terminal.setup, assignment.ack_slot, terminal.bwp().change()}.Occasions();
  if (std::find(slots.begin(), slots.end(), assignment.allocation.slot) != slots.end()) return;
  findings.push_back(
      {Rule::kHarqAckOccasion,
       absl::StrCat("the codebook of slot ", assignment.ack_slot,
                    " has no bit for the PDSCH of slot ", assignment.allocation.slot)});
}

// TS 38.213 9.1.3.1.
void CheckDais(const HarqAckSlot& due, int codebook, Findings& findings) {
  const Acknowledged counted = due.Counted(codebook);
  const char* name = codebook == 0 ? "" : codebook == 1 ? "second sub-" : "group's sub-";
  for (size_t i = 0; i < counted.size(); ++i) {
    const DetectedDci& dci = counted[i]->dci;
    if (std::cmp_not_equal(dci.counter_dai(), i % 4)) {
      findings.push_back(
          {Rule::kCounterDai,
           absl::StrCat("the DCI of slot ", dci.air_slot, " is number ", i + 1, " of its ", name,
                        "codebook but has DAI ", dci.counter_dai())});
    }
    if (!dci.has_total_dai()) continue;
    const auto total = std::ranges::count_if(
        counted, [&](const Assignment* one) { return one->dci.start_time() <= dci.start_time(); });
    if (dci.total_dai() == (total - 1) % 4) continue;
    findings.push_back({Rule::kTotalDai, absl::StrCat("up to the DCI of slot ", dci.air_slot,
                                                      " its ", name, "codebook has ", total,
                                                      ", but the total DAI is ", dci.total_dai())});
  }
}

void CheckAcknowledged(const Terminal& terminal, int64_t slot, const UplinkSlot& uplink,
                       Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  if (ue.fallback && uplink.due.assignments.size() > 1) {
    findings.push_back(
        {Rule::kFallbackState, absl::StrCat(uplink.due.assignments.size(),
                                            " PDSCHs are to be acknowledged with one bit")});
  }
  for (int codebook = 0; codebook <= kGroupCodebook && !ue.fallback && !ue.type_1_codebook;
       ++codebook) {
    if (uplink.due.Width(codebook) > 0) CheckDais(uplink.due, codebook, findings);
  }
  // Reuse in an earlier slot was found when its DCI came.
  for (const Assignment* assignment : uplink.due.assignments) {
    if (assignment->release() || !assignment->feedback) continue;
    const int place = assignment->ue->place;
    for (const Assignment& next :
         (place == 0 ? terminal : *terminal.secondaries[place - 1]).assignments) {
      if (&next <= assignment || next.release() ||
          next.allocation.harq_id != assignment->allocation.harq_id)
        continue;
      const int64_t start = next.ue->cell->Clock(next.start());
      if (start >= ue.cell->SlotStart(slot) &&
          start < ue.cell->Clock(slot * kSymbols + uplink.HarqAckEnd())) {
        findings.push_back(
            {Rule::kHarqReuse, absl::StrCat("downlink process ", next.allocation.harq_id,
                                            " is reused before its HARQ-ACK ends")});
      }
    }
  }
}

void CheckUplinkDai(const UplinkSlot& uplink, const PuschOccasion& pusch, Findings& findings) {
  const Grant& grant = *pusch.grant;
  const UeSetup& ue = *uplink.due.ue;
  const std::optional<UplinkDai> dai = DaiOf(grant);
  if (!dai) return;
  const size_t bits = pusch.pdu.uci().harq_ack_bits();
  const auto report = [&](int field, size_t assignments) {
    findings.push_back({Rule::kUplinkDai, absl::StrCat(field == 0   ? "DAI "
                                                       : field == 1 ? "the second DAI "
                                                                    : "the third DAI ",
                                                       (*dai)[field], " gives ", bits, " bits for ",
                                                       assignments, " assignments")});
  };
  if (ue.type_1_codebook) {
    if (pusch.took_harq_ack && bits == 0) report(0, uplink.due.assignments.size());
    return;
  }
  // One DAI serves all occasions and blocks, so it cannot be exact in each.
  if (bits == 0 || grant.occasions.size() > 1 || grant.allocation.channels > 1) return;
  const bool sps = !uplink.due.assignments.empty() && !uplink.due.assignments.front()->dynamic();
  for (int field = 0; field <= kGroupCodebook; ++field) {
    if (uplink.due.Width(field) == 0) continue;
    const size_t count = uplink.due.Counted(field).size();
    // Beside a bit for SPS, no value stands for none.
    if (field == 0 && count == 0 && sps) continue;
    if (std::cmp_not_equal((*dai)[field], (count + 3) % 4)) report(field, count);
  }
}

void CheckPusch(const UplinkSlot& uplink, const PuschOccasion& pusch, Findings& findings) {
  const Grant& grant = *pusch.grant;
  for (const Assignment* assignment : uplink.due.assignments) {
    if (!pusch.took_harq_ack || grant.recurring || !assignment->dynamic() ||
        !assignment->feedback || assignment->dci.start_time() <= grant.dci.start_time()) {
      continue;
    }
    findings.push_back(
        {Rule::kAssignmentAfterGrant,
         absl::StrCat("the assignment of slot ", assignment->dci.slot,
                      " is acknowledged on a PUSCH granted in slot ", grant.dci.slot)});
  }
  CheckUplinkDai(uplink, pusch, findings);
  for (const SrsOccasion& occasion : uplink.srs) {
    const v1::SrsPdu& srs = occasion.pdu;
    if (!pusch.pdu.high_priority() &&
        std::cmp_less(srs.symbols().start(), EndSymbol(pusch.symbols))) {
      findings.push_back(
          {Rule::kSrsBeforePusch, absl::StrCat("the SRS on symbol ", srs.symbols().start(),
                                               " does not follow the UE's PUSCH")});
    }
  }
}

}  // namespace

void CheckDemands(const UeSetup& ue, const Assignment& assignment, Findings& findings) {
  CheckCodeRate(assignment, findings);
  CheckDataRate(ue, assignment, findings);
  CheckOrphanRes(ue, assignment.pdu(), findings);
  if (assignment.scheme == TrpScheme::kFdmA || assignment.scheme == TrpScheme::kFdmB) {
    v1::PdschPdu second = assignment.pdu();
    second.clear_prbs();
    SetIntervals(second.mutable_prbs(), PrbsByState(assignment.allocation.frequency.prbs,
                                                    static_cast<int>(second.prb_bundle_size()))[1]);
    CheckOrphanRes(ue, second, findings);
  }
  CheckPtrsPorts(assignment.pdu(), findings);
  const uint32_t layers = assignment.pdu().nrof_layers();
  if (std::cmp_greater(layers, assignment.ue->dl_max_layers)) {
    findings.push_back({Rule::kCapability, absl::StrCat(layers, " PDSCH layers; the UE takes ",
                                                        assignment.ue->dl_max_layers)});
  }
  const v1::MulticastCapability& multicast = ue.capability.multicast();
  if (assignment.ue->multicast &&
      (!multicast.dynamic_multicast() ||
       (!assignment.dci.layout->fallback && !multicast.dynamic_multicast_dci_format4_2()) ||
       (assignment.feedback && !multicast.ack_nack_feedback_for_multicast()) ||
       (!assignment.dynamic() && !multicast.sps_multicast())))
    findings.push_back(
        {Rule::kCapability, "the UE lacks multicast, or its format, feedback or SPS"});
}

void CheckDemands(const UeSetup& ue, const Grant& grant, Findings& findings) {
  const v1::PuschPdu& pdu = grant.pdu;
  CheckDataRate(ue, grant, findings);
  CheckPtrsPorts(pdu, findings);
  const auto check = [&](const v1::PuschPdu& own) {
    if (CanPrecode(ue, own)) return;
    findings.push_back({Rule::kCapability, absl::StrCat("the UE cannot use TPMI ", own.tpmi(),
                                                        " with ", own.nrof_layers(), " layers")});
  };
  if (grant.second_set_pdu) check(*grant.second_set_pdu);
  if (!pdu.has_second_beam()) return check(pdu);
  for (const int panel : {0, 1}) check(PanelOf(pdu, panel));
}

void CheckAssignment(const Terminal& terminal, size_t place, Findings& findings) {
  const Assignment& last = terminal.assignments[place];
  const UeSetup& ue = *terminal.setup;
  if (ue.type_1_codebook && !last.ue->multicast) CheckHarqAckOccasion(terminal, last, findings);
  for (const Assignment& other : std::span(terminal.assignments).first(place)) {
    if (other.release()) continue;
    const auto report = [&](Rule rule, const char* what) {
      findings.push_back({rule, absl::StrCat("the ", last.recurring ? "SPS " : "", "PDSCH of slot ",
                                             last.allocation.slot, " ", what, " the ",
                                             other.recurring ? "SPS " : "", "PDSCH of slot ",
                                             other.allocation.slot)});
    };
    if (std::ranges::any_of(last.occasions,
                            [&](const Reception& one) { return other.In(one.slot) != nullptr; })) {
      const std::optional<Finding> complaint = SharedSlotComplaint(ue, last, other);
      if (complaint && complaint->rule == Rule::kChannelsPerSlot) {
        report(complaint->rule, complaint->detail.c_str());
      } else if (complaint) {
        findings.push_back(*complaint);
      }
    }
    if (other.feedback && other.allocation.harq_id == last.allocation.harq_id &&
        ue.cell->Clock(last.start()) <
            std::max(ue.cells[0]->SlotStart(other.ack_slot), other.ack_end)) {
      report(Rule::kHarqReuse, "reuses the process before the HARQ-ACK for");
    }
    if (MayBeOutOfOrder(ue, last.dci, other.dci)) continue;
    if (Overtakes(last, other)) report(Rule::kOutOfOrder, "overtakes");
    if (last.feedback && other.feedback &&
        ((last.start() > other.start() && last.ack_slot < other.ack_slot) ||
         (other.start() > last.start() && other.ack_slot < last.ack_slot))) {
      report(Rule::kOutOfOrder, "is acknowledged out of order with");
    }
  }
}

void CheckGrant(const Terminal& terminal, size_t place, Findings& findings) {
  const Grant& last = terminal.grants[place];
  CheckPreparationTime(*terminal.setup, last, findings);
  CheckCsiTrigger(terminal, place, findings);
  for (const Grant& other : std::span(terminal.grants).first(place)) {
    const auto report = [&](Rule rule, const char* what) {
      findings.push_back({rule, absl::StrCat("the PUSCH of slot ", last.allocation.slot, " ", what,
                                             " the PUSCH of slot ", other.allocation.slot)});
    };
    if (!other.recurring && other.ul_sch && last.ul_sch &&
        other.allocation.harq_id == last.allocation.harq_id && last.dci.end() <= other.end()) {
      report(Rule::kHarqReuse, "is granted on the same process before the end of");
    }
    if (MayBeOutOfOrder(*terminal.setup, last.dci, other.dci)) continue;
    if (Overtakes(last, other)) report(Rule::kOutOfOrder, "overtakes");
    if (SharesSpan(last, other)) report(Rule::kOutOfOrder, "shares the span of its DCI with");
  }
}

void CheckPendingDcis(const Terminal& terminal, const DetectedDci& dci, Findings& findings) {
  constexpr int kMostPending = 16;
  if (terminal.assignments.size() + terminal.grants.size() <= kMostPending) return;
  const Cell& cell = *terminal.setup->cell;
  const int count = dci.layout->downlink
                        ? CountPending(cell, terminal.assignments, dci.end(), 0)
                        : CountPending(cell, terminal.grants, dci.end(), cell.timing_advance);
  if (count <= kMostPending) return;
  findings.push_back(
      {Rule::kPendingDcis,
       absl::StrCat(count, " DCIs of one direction wait for their channels; the UE keeps ",
                    kMostPending)});
}

void CheckUplink(const Terminal& terminal, int64_t slot, const UplinkSlot& uplink,
                 Findings& findings) {
  if (terminal.setup->place == 0) {
    CheckAcknowledged(terminal, slot, uplink, findings);
    CheckUciTimes(*terminal.setup, slot, uplink, findings);
  }
  for (const PuschOccasion& pusch : uplink.puschs) CheckPusch(uplink, pusch, findings);
  if (std::optional<Finding> complaint = SharedSlotComplaint(*terminal.setup, uplink.puschs))
    findings.push_back(*std::move(complaint));
  const auto long_pucchs = std::count_if(uplink.pucchs.begin(), uplink.pucchs.end(),
                                         [](const Pucch& one) { return one.resource->is_long(); });
  if (uplink.pucchs.size() > 2 || long_pucchs > 1) {
    findings.push_back(
        {Rule::kPucchsPerSlot, absl::StrCat(uplink.pucchs.size(), " PUCCHs, ", long_pucchs,
                                            " of them long; allowed: 2, of which 1 long")});
  }
}

}  // namespace nrsched::ue_model
