#include "tools/ue_model/pdu_rules.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <string>

#include "tools/ue_model/compare.h"
#include "tools/ue_model/precoder_rules.h"

namespace nrsched::ue_model {
namespace {

using google::protobuf::Message;

// The message of the layout's format, or null if the DCI has another.
const Message* FieldMessage(const v1::Dci& dci, const DciLayout& layout) {
  if (layout.order) return dci.has_format_1_0_order() ? &dci.format_1_0_order() : nullptr;
  if (layout.downlink && layout.compact) return dci.has_format_1_2() ? &dci.format_1_2() : nullptr;
  if (layout.compact) return dci.has_format_0_2() ? &dci.format_0_2() : nullptr;
  if (layout.downlink && layout.fallback) return dci.has_format_1_0() ? &dci.format_1_0() : nullptr;
  if (layout.downlink) return dci.has_format_1_1() ? &dci.format_1_1() : nullptr;
  if (layout.fallback) return dci.has_format_0_0() ? &dci.format_0_0() : nullptr;
  return dci.has_format_0_1() ? &dci.format_0_1() : nullptr;
}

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

// Own choice: an SRS that only some cases displace may be listed either way. Where the network is
// unsure of Active Time, it need listen only for the aperiodic ones.
void CompareSrs(const Terminal& terminal, const std::vector<UplinkSlot>& sending,
                const std::vector<UplinkSlot>& skipping, const UePdus& told, Findings& findings) {
  std::vector<v1::SrsPdu> visible;
  for (const v1::SrsPdu* pdu : told.srs) {
    if (visible.emplace_back(*pdu).usage() == v1::SRS_USAGE_CODEBOOK) visible.back().clear_usage();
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

// The search by name is slow, and `name` is a literal.
const google::protobuf::FieldDescriptor* NamedField(const google::protobuf::Descriptor* message,
                                                    const char* name) {
  thread_local std::map<std::pair<const void*, const void*>,
                        const google::protobuf::FieldDescriptor*>
      known;
  auto& field = known[{message, name}];
  if (field == nullptr) field = message->FindFieldByName(name);
  return field;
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

void ComparePdcch(const Terminal& terminal, const DetectedDci& dci, const v1::PdcchPdu& told,
                  bool listed_as_downlink, Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  if (std::cmp_not_equal(told.ssb_index(), terminal.ssb_index())) {
    findings.push_back(
        {Rule::kPdcchResources, absl::StrCat("the PDCCH is on beam ", told.ssb_index(),
                                             ", and the UE on ", terminal.ssb_index())});
  }
  if (told.rnti_type() != (dci.temporary ? v1::RNTI_TYPE_TC : v1::RNTI_TYPE_UNSPECIFIED)) {
    findings.push_back({Rule::kDciFields, absl::StrCat("rnti_type is ", told.rnti_type(),
                                                       ", but the UE takes it for its ",
                                                       dci.temporary ? "TC-RNTI" : "C-RNTI")});
  }
  if (ToPrbs(told.prbs()) != dci.prbs || ToSymbols(told.symbols()) != dci.symbols) {
    findings.push_back({Rule::kPdcchResources,
                        absl::StrCat("the PRBs or symbols are not those of CCE ", dci.first_cce,
                                     " of CORESET ", dci.space->coreset.id)});
  }
  const bool space_fits =
      std::any_of(ue.search_spaces.begin(), ue.search_spaces.end(), [&](const SearchSpace& space) {
        return std::cmp_equal(space.id, told.search_space_id()) &&
               space.coreset.id == dci.space->coreset.id && space.MonitoredIn(dci.slot) &&
               ue.Listens(space, dci.scrambling_rnti);
      });
  if (!space_fits || std::cmp_not_equal(told.rnti(), ue.rnti)) {
    findings.push_back({Rule::kPdcchCandidate,
                        absl::StrCat("the PDU names RNTI ", told.rnti(), " and search space ",
                                     told.search_space_id(), ", but is found in ", dci.space->id)});
  }

  const DciLayout& layout = *dci.layout;
  const Message* message = FieldMessage(told.dci(), layout);
  if (message == nullptr || layout.downlink != listed_as_downlink) {
    findings.push_back(
        {Rule::kDciFields, absl::StrCat("in search space ", dci.space->id,
                                        " the bits read as format ", layout.downlink ? "1_" : "0_",
                                        layout.fallback  ? "0"
                                        : layout.compact ? "2"
                                                         : "1",
                                        layout.order ? ", a PDCCH order" : "")});
    return;
  }
  const auto* reflection = message->GetReflection();
  const auto* descriptor = message->GetDescriptor();
  for (const DciLayout::Field& field : layout.fields) {
    if (field.name == nullptr) continue;
    const uint32_t value = reflection->GetUInt32(*message, NamedField(descriptor, field.name));
    if (std::cmp_not_equal(value, dci.values.*field.value)) {
      findings.push_back(
          {Rule::kDciFields, absl::StrCat(field.name, " is ", value, ", but the bits say ",
                                          dci.values.*field.value)});
    }
  }
}

void ComparePdschs(const Terminal& terminal, int64_t slot, const v1::SlotDecision& decision,
                   const UePdus& told, Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  std::vector<v1::PdschPdu> derived;
  for (const Assignment& assignment : terminal.assignments) {
    const Reception* reception = assignment.In(slot);
    if (reception == nullptr || assignment.empty) continue;
    derived.emplace_back(reception->pdu)
        .set_rate_matched_csi_rs(
            RateMatchedCsiRs(*ue.cell, reception->left_out, decision, findings));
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
  }
  CompareLists(Rule::kPdschPdus, Pointers(derived), Pointers(visible), findings);
}

void CompareUplink(const Terminal& terminal, const std::vector<UplinkSlot>& sending,
                   const std::vector<UplinkSlot>& skipping, const UePdus& told,
                   Findings& findings) {
  std::vector<v1::PuschPdu> puschs;
  puschs.reserve(told.puschs.size());
  for (const v1::PuschPdu* pdu : told.puschs) puschs.push_back(VisiblePusch(*pdu));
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
        v1::PucchPdu pdu = ToPdu(*terminal.setup, terminal.ssb_index(), pucch);
        if (seen.insert(pdu.SerializeAsString()).second) pucchs.push_back(std::move(pdu));
      }
    }
  }
  CompareLists(Rule::kPucchPdus, Pointers(pucchs), Pointers(told.pucchs), findings);
  CompareSrs(terminal, sending, skipping, told, findings);
}

}  // namespace nrsched::ue_model
