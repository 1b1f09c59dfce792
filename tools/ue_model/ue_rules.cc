#include "tools/ue_model/ue_rules.h"

#include <algorithm>
#include <span>

#include "phy_procs/tables/ul_codebook.h"
#include "tools/ue_model/data_rate.h"
#include "tools/ue_model/timeline.h"
#include "tools/ue_model/transport_block.h"

namespace nrsched::ue_model {
namespace {

// For the last of the assignments or grants. The limits are those of a UE that reports no optional
// capability for more.
template <typename Scheduled>
void CheckDciCount(const std::vector<Scheduled>& all, int limit, Findings& findings) {
  const auto count = std::count_if(all.begin(), all.end(), [&](const Scheduled& one) {
    return one.dci.slot == all.back().dci.slot;
  });
  if (count > limit) {
    findings.push_back({Rule::kDcisPerSlot,
                        absl::StrCat(count, " DCIs of one direction; the UE processes ", limit)});
  }
}

// Whether the later PDCCH schedules a channel that starts before the other channel has ended.
template <typename Scheduled>
bool Overtakes(const Scheduled& a, const Scheduled& b) {
  return (a.dci.end() > b.dci.end() && a.start() < b.end()) ||
         (b.dci.end() > a.dci.end() && b.start() < a.end());
}

void CheckCodeRate(const Assignment& assignment, Findings& findings) {
  const v1::Codeword& codeword = assignment.pdu.codewords(0);
  const int64_t bits = Segment(codeword.tbs_bits(), codeword.ldpc_base_graph()).bits_with_crc;
  const int64_t room =
      int64_t{assignment.data_res} * codeword.modulation_order() * assignment.pdu.nrof_layers();
  if (codeword.new_data() && 100 * bits > 95 * room) {
    findings.push_back({Rule::kCodeRate, absl::StrCat(bits, " bits with CRC in ", room,
                                                      " channel bits exceed a rate of 0.95")});
  }
}

// The precoders that the UE's coherence allows. Two ports are coherent fully or not at all.
int UsablePrecoders(const v1::UeCapability& capability, int ports, int layers) {
  phy::CodebookSubset subset = phy::CodebookSubset::kNonCoherent;
  if (capability.pusch_trans_coherence() ==
      v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT) {
    subset = phy::CodebookSubset::kFullyAndPartialAndNonCoherent;
  } else if (capability.pusch_trans_coherence() == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT &&
             ports == 4) {
    subset = phy::CodebookSubset::kPartialAndNonCoherent;
  }
  return phy::NumUlPrecoders(ports, layers, subset);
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
  for (size_t i = 0; i < uplink.due.assignments.size(); ++i) {
    const Assignment& assignment = *uplink.due.assignments[i];
    if (!ue.fallback && !ue.type_1_codebook &&
        std::cmp_not_equal(assignment.dci.values.dai, i % 4)) {
      findings.push_back(
          {Rule::kCounterDai,
           absl::StrCat("the DCI of slot ", assignment.dci.slot, " is number ", i + 1,
                        " of its codebook but has DAI ", assignment.dci.values.dai)});
    }
    // Reuse in an earlier slot was found when its DCI came.
    for (const Assignment& next : terminal.assignments) {
      if (&next > &assignment && next.pdu.harq_id() == assignment.pdu.harq_id() &&
          next.allocation.slot == slot && next.allocation.row.start < uplink.HarqAckEnd()) {
        findings.push_back({Rule::kHarqReuse, absl::StrCat("downlink process ", next.pdu.harq_id(),
                                                           " is reused before its HARQ-ACK ends")});
      }
    }
  }
}

void CheckPusch(const UplinkSlot& uplink, const PuschOccasion& pusch, Findings& findings) {
  const Grant& grant = *pusch.grant;
  if (pusch.took_harq_ack && uplink.due.assignments.back()->dci.start() > grant.dci.start()) {
    findings.push_back(
        {Rule::kAssignmentAfterGrant,
         absl::StrCat("the assignment of slot ", uplink.due.assignments.back()->dci.slot,
                      " is acknowledged on a PUSCH granted in slot ", grant.dci.slot)});
  }
  // One DAI serves all repetitions, so it cannot be exact in each.
  const size_t bits = pusch.pdu.uci().harq_ack_bits();
  const bool miscounts = uplink.due.ue->type_1_codebook ? pusch.took_harq_ack && bits == 0
                                                        : grant.occasions.size() == 1 && bits > 0 &&
                                                              bits != uplink.due.assignments.size();
  if (!grant.dci.layout->fallback && miscounts) {
    findings.push_back(
        {Rule::kUplinkDai, absl::StrCat("DAI ", grant.dci.values.dai, " gives ", bits, " bits for ",
                                        uplink.due.assignments.size(), " assignments")});
  }
  for (const v1::SrsPdu& srs : uplink.srs) {
    if (std::cmp_less(srs.symbols().start(), EndSymbol(grant.allocation.symbols()))) {
      findings.push_back(
          {Rule::kSrsBeforePusch, absl::StrCat("the SRS on symbol ", srs.symbols().start(),
                                               " does not follow the UE's PUSCH")});
    }
  }
}

}  // namespace

void CheckLastAssignment(const Terminal& terminal, Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  const Assignment& last = terminal.assignments.back();
  CheckDciCount(terminal.assignments, 1, findings);
  CheckCodeRate(last, findings);
  CheckDataRate(ue, last, findings);
  if (ue.type_1_codebook) CheckHarqAckOccasion(terminal, last, findings);
  if (std::cmp_greater(last.pdu.nrof_layers(), ue.dl_max_layers)) {
    findings.push_back(
        {Rule::kCapability,
         absl::StrCat(last.pdu.nrof_layers(), " PDSCH layers; the UE takes ", ue.dl_max_layers)});
  }
  for (const Assignment& other :
       std::span(terminal.assignments).first(terminal.assignments.size() - 1)) {
    const auto report = [&](Rule rule, const char* what) {
      findings.push_back({rule, absl::StrCat("the PDSCH of slot ", last.allocation.slot, " ", what,
                                             " the PDSCH of slot ", other.allocation.slot)});
    };
    if (other.allocation.slot == last.allocation.slot) {
      report(Rule::kChannelsPerSlot, "shares its slot with");
    }
    if (other.pdu.harq_id() == last.pdu.harq_id() && last.allocation.slot < other.ack_slot) {
      report(Rule::kHarqReuse, "reuses the process before the HARQ-ACK for");
    }
    if (Overtakes(last, other)) report(Rule::kOutOfOrder, "overtakes");
    if ((last.start() > other.start() && last.ack_slot < other.ack_slot) ||
        (other.start() > last.start() && other.ack_slot < last.ack_slot)) {
      report(Rule::kOutOfOrder, "is acknowledged out of order with");
    }
  }
}

void CheckLastGrant(const Terminal& terminal, Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  const Grant& last = terminal.grants.back();
  const v1::PuschPdu& pdu = last.pdu;
  CheckDciCount(terminal.grants, ue.cell->tdd() ? 2 : 1, findings);
  CheckPreparationTime(ue, last, findings);
  CheckDataRate(ue, last, findings);
  if (pdu.nrof_layers() > std::max(1u, ue.capability.max_number_mimo_layers_cb_pusch()) ||
      std::cmp_greater_equal(pdu.tpmi(),
                             UsablePrecoders(ue.capability, pdu.nrof_ports(), pdu.nrof_layers()))) {
    findings.push_back({Rule::kCapability, absl::StrCat("the UE cannot use TPMI ", pdu.tpmi(),
                                                        " with ", pdu.nrof_layers(), " layers")});
  }
  for (const Grant& other : std::span(terminal.grants).first(terminal.grants.size() - 1)) {
    const auto report = [&](Rule rule, const char* what) {
      findings.push_back({rule, absl::StrCat("the PUSCH of slot ", last.allocation.slot, " ", what,
                                             " the PUSCH of slot ", other.allocation.slot)});
    };
    if (other.pdu.harq_id() == pdu.harq_id() && last.dci.end() <= other.end()) {
      report(Rule::kHarqReuse, "is granted on the same process before the end of");
    }
    if (Overtakes(last, other)) report(Rule::kOutOfOrder, "overtakes");
  }
}

void CheckUplink(const Terminal& terminal, int64_t slot, const UplinkSlot& uplink,
                 Findings& findings) {
  CheckAcknowledged(terminal, slot, uplink, findings);
  CheckUciTimes(*terminal.setup, slot, uplink, findings);
  for (const PuschOccasion& pusch : uplink.puschs) CheckPusch(uplink, pusch, findings);
  if (uplink.puschs.size() > 1) {
    findings.push_back({Rule::kChannelsPerSlot, absl::StrCat(uplink.puschs.size(), " PUSCHs")});
  }
  const auto long_pucchs = std::count_if(uplink.pucchs.begin(), uplink.pucchs.end(),
                                         [](const Pucch& one) { return one.resource->is_long(); });
  if (uplink.pucchs.size() > 2 || long_pucchs > 1) {
    findings.push_back(
        {Rule::kPucchsPerSlot, absl::StrCat(uplink.pucchs.size(), " PUCCHs, ", long_pucchs,
                                            " of them long; allowed: 2, of which 1 long")});
  }
}

}  // namespace nrsched::ue_model
