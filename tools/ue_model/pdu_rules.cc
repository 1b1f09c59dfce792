#include "tools/ue_model/pdu_rules.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <string>

#include "tools/ue_model/compare.h"
#include "tools/ue_model/precoder_rules.h"

namespace nrsched::ue_model {
namespace {

using google::protobuf::Message;

// The bit of a resource among the decision's CSI-RS, or 0.
uint32_t CsiRsBit(const CsiRs& resource, const v1::SlotDecision& decision) {
  for (int n = 0; n < std::min(decision.csi_rs_size(), 32); ++n) {
    const v1::CsiRsPdu& pdu = decision.csi_rs(n);
    if (resource.zero_power == pdu.zero_power() && resource.id == pdu.resource_id()) return 1u << n;
  }
  return 0;
}

// An aperiodic resource stands for those of the cell that have its REs.
uint32_t RateMatchedCsiRs(const Cell& cell, const LeftOut& left_out,
                          const v1::SlotDecision& decision, Findings& findings) {
  uint32_t mask = 0;
  for (const CsiRs* own : left_out.csi_rs) mask |= CsiRsBit(*own, decision);
  for (const CsiRs* own : left_out.aperiodic_csi_rs) {
    uint32_t bits = 0;
    for (const CsiRs& resource : cell.csi_rs) {
      if (resource.res.prbs == own->res.prbs && resource.res.subcarriers == own->res.subcarriers) {
        bits |= CsiRsBit(resource, decision);
      }
    }
    if (bits == 0) {
      findings.push_back(
          {Rule::kZpCsiRsTrigger, absl::StrCat("the UE leaves out resource ", own->id,
                                               ", which is none of the slot's CSI-RS")});
    }
    mask |= bits;
  }
  return mask;
}

// Without what the UE does not derive. CSI alone has no HARQ process and no channel code of its
// own.
v1::PuschPdu VisiblePusch(const v1::PuschPdu& told) {
  v1::PuschPdu pdu = WithJoinedPrbs(told);
  pdu.mutable_uci()->clear_csi_part2();
  if (pdu.codewords_size() != 1 || pdu.codewords(0).tbs_bits() > 0) return pdu;
  pdu.clear_harq_id();
  pdu.mutable_codewords(0)->clear_redundancy_version();
  pdu.mutable_codewords(0)->clear_new_data();
  pdu.mutable_codewords(0)->clear_ldpc_base_graph();
  return pdu;
}

// Own choice: after an indication whose HARQ-ACK was not heard, the network may try either state.
template <typename Pdu>
void Undoubt(const Terminal& terminal, bool downlink, Pdu& pdu) {
  if (terminal.tci.in_doubt())
    pdu.set_ssb_index(
        terminal.tci.Undoubted(*terminal.setup, downlink, pdu.ssb_index(), terminal.slot()));
}

// Own choice: an SRS that only some cases displace may be listed either way. Where the network is
// unsure of Active Time, it need listen only for the aperiodic ones.
void CompareSrs(const Terminal& terminal, const std::vector<UplinkSlot>& sending,
                const std::vector<UplinkSlot>& skipping, const UePdus& told, Findings& findings) {
  std::vector<v1::SrsPdu> visible;
  for (const v1::SrsPdu* pdu : told.srs) {
    v1::SrsPdu& copy = visible.emplace_back(*pdu);
    if (copy.usage() == v1::SRS_USAGE_CODEBOOK) copy.clear_usage();
    if (copy.usage() == v1::SRS_USAGE_UNSPECIFIED) Undoubt(terminal, false, copy);
  }
  const auto differences = [&](const UplinkSlot& uplink, bool only_aperiodic) {
    Messages derived;
    for (const SrsOccasion& srs : uplink.srs) {
      if (!only_aperiodic || srs.set->type == SrsSet::Type::kAperiodic) derived.push_back(&srs.pdu);
    }
    Findings found;
    CompareLists(Rule::kSrsPdus, derived, Pointers(visible), found);
    return found;
  };
  for (const std::vector<UplinkSlot>* cases : {&sending, &skipping}) {
    for (const UplinkSlot& uplink : *cases) {
      if ((terminal.drx().configured() && differences(uplink, true).empty()) ||
          differences(uplink, false).empty())
        return;
    }
  }
  for (Finding& finding : differences(sending.front(), false))
    findings.push_back(std::move(finding));
}

}  // namespace

void CompareCellPdus(const Cell& cell, int64_t slot, const v1::SlotDecision& decision,
                     Findings& findings) {
  std::vector<v1::SsbPdu> ssbs;
  for (const Ssb& ssb : cell.Ssbs(slot)) {
    v1::SsbPdu& pdu = ssbs.emplace_back();
    pdu.set_ssb_index(ssb.index);
    SetInterval(pdu.mutable_symbols(), ssb.first_symbol, 4);
    SetInterval(pdu.mutable_prbs(), ssb.band.start, ssb.band.size);
    if ((ssb.res().symbols() & cell.NoReception(slot)) != 0) {
      findings.push_back(
          {Rule::kSlotDirection, absl::StrCat("SSB ", ssb.index, " meets uplink symbols")});
    }
  }
  CompareLists(Rule::kSsbPdus, Pointers(ssbs), Pointers(decision.ssbs()), findings);

  std::vector<v1::CsiRsPdu> csi_rs;
  for (const CsiRs& resource : cell.csi_rs) {
    if (!cell.Occurs(resource, slot)) continue;
    v1::CsiRsPdu& pdu = csi_rs.emplace_back();
    pdu.set_zero_power(resource.zero_power);
    pdu.set_resource_id(resource.id);
  }
  CompareLists(Rule::kCsiRsPdus, Pointers(csi_rs), Pointers(decision.csi_rs()), findings);
}

void ComparePdschs(const Terminal& terminal, int64_t slot, const v1::SlotDecision& decision,
                   const UePdus& told, Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  std::vector<v1::PdschPdu> derived;
  for (const Assignment& assignment : terminal.assignments) {
    for (const Reception& reception : assignment.occasions) {
      if (reception.slot != slot || assignment.empty) continue;
      v1::PdschPdu& own = derived.emplace_back(reception.pdu);
      own.set_rate_matched_csi_rs(
          RateMatchedCsiRs(*ue.cell, reception.left_out, decision, findings));
      // A member that has missed the first transmission takes a later one for it.
      for (const v1::PdschPdu* pdu : told.pdschs) {
        if (!assignment.fresh || !assignment.dynamic() || pdu->rnti() != own.rnti() ||
            pdu->codewords_size() != 1 || pdu->codewords(0).new_data())
          continue;
        own.mutable_codewords(0)->clear_new_data();
        own.mutable_codewords(0)->set_ldpc_base_graph(pdu->codewords(0).ldpc_base_graph());
      }
    }
  }
  std::vector<v1::PdschPdu> visible;
  for (const v1::PdschPdu* pdu : told.pdschs) {
    CheckPrecoder(ue, *pdu, findings);
    v1::PdschPdu& copy = visible.emplace_back(WithJoinedPrbs(*pdu));
    copy.clear_precoder();
    copy.clear_nrof_ports();
    copy.clear_precoder_subband_size();
    copy.clear_logical_channels();
    copy.clear_mac_ces();

    Undoubt(terminal, true, copy);
  }
  CompareLists(Rule::kPdschPdus, Pointers(derived), Pointers(visible), findings);
}

void CompareUplink(const Terminal& terminal, const std::vector<UplinkSlot>& sending,
                   const std::vector<UplinkSlot>& skipping, const UePdus& told,
                   Findings& findings) {
  std::vector<v1::PuschPdu> puschs;
  puschs.reserve(told.puschs.size());
  for (const v1::PuschPdu* pdu : told.puschs)
    Undoubt(terminal, false, puschs.emplace_back(VisiblePusch(*pdu)));
  for (const UplinkSlot& uplink : sending) {
    if (uplink.csi_gave_way) continue;
    std::vector<const Message*> derived;
    derived.reserve(uplink.puschs.size());
    for (const PuschOccasion& pusch : uplink.puschs) derived.push_back(&pusch.pdu);
    CompareLists(Rule::kPuschPdus, derived, Pointers(puschs), findings);
  }

  std::vector<v1::PucchPdu> pucchs;
  std::set<std::string> seen;
  for (const std::vector<UplinkSlot>* cases : {&sending, &skipping}) {
    for (const UplinkSlot& uplink : *cases) {
      for (const Pucch& pucch : uplink.pucchs) {
        v1::PucchPdu pdu =
            ToPdu(*terminal.setup, terminal.tci.OfUplink(*terminal.setup, nullptr, terminal.slot()),
                  pucch);
        if (seen.insert(pdu.SerializeAsString()).second) pucchs.push_back(std::move(pdu));
      }
    }
  }
  std::vector<v1::PucchPdu> undoubted;
  if (terminal.tci.in_doubt()) {
    for (const v1::PucchPdu* pdu : told.pucchs)
      Undoubt(terminal, false, undoubted.emplace_back(*pdu));
  }
  CompareLists(Rule::kPucchPdus, Pointers(pucchs),
               undoubted.empty() ? Pointers(told.pucchs) : Pointers(undoubted), findings);
  CompareSrs(terminal, sending, skipping, told, findings);
}

}  // namespace nrsched::ue_model
