#include "tools/ue_model/ue_rules.h"

#include <algorithm>
#include <set>
#include <span>

#include "tools/ue_model/co_scheduling.h"
#include "tools/ue_model/csi_rules.h"
#include "tools/ue_model/data_rate.h"
#include "tools/ue_model/timeline.h"
#include "tools/ue_model/transport_block.h"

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
  return (a.dci.end() > b.dci.end() && a.start() < b.end()) ||
         (b.dci.end() > a.dci.end() && b.start() < a.end());
}

// Whether the PUSCHs of two DCIs that end together are interleaved, where one schedules several.
bool SharesSpan(const Grant& a, const Grant& b) {
  const auto spans = [](const Grant& multi, const Grant& other) {
    return other.start() >= multi.start() && other.allocation.slot < multi.allocation.last_slot;
  };
  return !a.recurring && !b.recurring && a.dci.end() == b.dci.end() &&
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

void CheckAcknowledged(const Terminal& terminal, int64_t slot, const UplinkSlot& uplink,
                       Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  if (ue.fallback && uplink.due.assignments.size() > 1) {
    findings.push_back(
        {Rule::kFallbackState, absl::StrCat(uplink.due.assignments.size(),
                                            " PDSCHs are to be acknowledged with one bit")});
  }
  for (const bool second : {false, true}) {
    if (ue.fallback || ue.type_1_codebook || (second && ue.second_codebook_bits == 0)) break;
    const Acknowledged counted = uplink.due.Counted(second);
    for (size_t i = 0; i < counted.size(); ++i) {
      const DetectedDci& dci = counted[i]->dci;
      if (std::cmp_equal(dci.values.dai, i % 4)) continue;
      findings.push_back(
          {Rule::kCounterDai,
           absl::StrCat("the DCI of slot ", dci.slot, " is number ", i + 1, " of its ",
                        second ? "second sub-" : "", "codebook but has DAI ", dci.values.dai)});
    }
  }
  // Reuse in an earlier slot was found when its DCI came.
  for (const Assignment* assignment : uplink.due.assignments) {
    if (assignment->release() || !assignment->feedback) continue;
    for (const Assignment& next : terminal.assignments) {
      if (&next > assignment && !next.release() &&
          next.allocation.harq_id == assignment->allocation.harq_id &&
          next.occasions.front().slot == slot && next.allocation.row.start < uplink.HarqAckEnd()) {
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
    findings.push_back({Rule::kUplinkDai,
                        absl::StrCat(field == 0 ? "DAI " : "the second DAI ", (*dai)[field],
                                     " gives ", bits, " bits for ", assignments, " assignments")});
  };
  if (ue.type_1_codebook) {
    if (pusch.took_harq_ack && bits == 0) report(0, uplink.due.assignments.size());
    return;
  }
  // One DAI serves all occasions and blocks, so it cannot be exact in each.
  if (bits == 0 || grant.occasions.size() > 1 || grant.allocation.channels > 1) return;
  const bool sps = !uplink.due.assignments.empty() && !uplink.due.assignments.front()->dynamic();
  for (int field = 0; field < (ue.second_codebook_bits > 0 ? 2 : 1); ++field) {
    const size_t count = uplink.due.Counted(field == 1).size();
    // Beside a bit for SPS, no value stands for none.
    if (field == 0 && count == 0 && sps) continue;
    if (std::cmp_not_equal((*dai)[field], (count + 3) % 4)) report(field, count);
  }
}

void CheckPusch(const UplinkSlot& uplink, const PuschOccasion& pusch, Findings& findings) {
  const Grant& grant = *pusch.grant;
  for (const Assignment* assignment : uplink.due.assignments) {
    if (!pusch.took_harq_ack || grant.recurring || !assignment->dynamic() ||
        !assignment->feedback || assignment->dci.start() <= grant.dci.start()) {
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
  CheckPtrsPorts(assignment.pdu(), findings);
  const uint32_t layers = assignment.pdu().nrof_layers();
  if (std::cmp_greater(layers, ue.dl_max_layers)) {
    findings.push_back({Rule::kCapability,
                        absl::StrCat(layers, " PDSCH layers; the UE takes ", ue.dl_max_layers)});
  }
}

void CheckDemands(const UeSetup& ue, const Grant& grant, Findings& findings) {
  const v1::PuschPdu& pdu = grant.pdu;
  CheckDataRate(ue, grant, findings);
  CheckPtrsPorts(pdu, findings);
  if (!CanPrecode(ue, pdu)) {
    findings.push_back({Rule::kCapability, absl::StrCat("the UE cannot use TPMI ", pdu.tpmi(),
                                                        " with ", pdu.nrof_layers(), " layers")});
  }
}

void CheckAssignment(const Terminal& terminal, size_t place, Findings& findings) {
  const Assignment& last = terminal.assignments[place];
  if (terminal.setup->type_1_codebook) CheckHarqAckOccasion(terminal, last, findings);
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
      report(Rule::kChannelsPerSlot, "shares its slot with");
    }
    if (other.feedback && other.allocation.harq_id == last.allocation.harq_id &&
        last.occasions.front().slot < other.ack_slot) {
      report(Rule::kHarqReuse, "reuses the process before the HARQ-ACK for");
    }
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
  CheckAcknowledged(terminal, slot, uplink, findings);
  CheckUciTimes(*terminal.setup, slot, uplink, findings);
  // The actual repetitions of a block count as one.
  std::set<const Grant*> blocks;
  for (const PuschOccasion& pusch : uplink.puschs) {
    CheckPusch(uplink, pusch, findings);
    blocks.insert(pusch.grant);
  }
  if (blocks.size() > 1)
    findings.push_back({Rule::kChannelsPerSlot, absl::StrCat(blocks.size(), " PUSCHs")});
  const auto long_pucchs = std::count_if(uplink.pucchs.begin(), uplink.pucchs.end(),
                                         [](const Pucch& one) { return one.resource->is_long(); });
  if (uplink.pucchs.size() > 2 || long_pucchs > 1) {
    findings.push_back(
        {Rule::kPucchsPerSlot, absl::StrCat(uplink.pucchs.size(), " PUCCHs, ", long_pucchs,
                                            " of them long; allowed: 2, of which 1 long")});
  }
}

}  // namespace nrsched::ue_model
