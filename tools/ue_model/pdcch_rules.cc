#include "tools/ue_model/pdcch_rules.h"

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"

namespace nrsched::ue_model {
namespace {

// The member of dci.proto's `format` that a layout has.
const char* MessageName(const DciLayout& layout) {
  if (layout.order) return "format_1_0_order";
  if (layout.srs_switching) return "format_2_3";
  if (layout.multicast) return layout.fallback ? "format_4_1" : "format_4_2";
  if (layout.multi_cell) return layout.downlink ? "format_1_3" : "format_0_3";
  if (layout.compact) return layout.downlink ? "format_1_2" : "format_0_2";
  if (layout.fallback) return layout.downlink ? "format_1_0" : "format_0_0";
  return layout.downlink ? "format_1_1" : "format_0_1";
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

void CompareFields(const DetectedDci& dci, const google::protobuf::Message& message,
                   Findings& findings) {
  const DciLayout& layout = *dci.layout;
  const auto* blocks = layout.blocks > 0 ? NamedField(message.GetDescriptor(), "blocks") : nullptr;
  if (const int told = blocks != nullptr ? message.GetReflection()->FieldSize(message, blocks) : 0;
      told != layout.blocks) {
    findings.push_back(
        {Rule::kDciFields,
         absl::StrCat("there are ", told, " blocks, but the bits have ", layout.blocks)});
    return;
  }
  const auto* reflection = message.GetReflection();
  for (const DciLayout::Field& field : layout.fields) {
    if (field.name == nullptr) continue;
    const google::protobuf::Message& own =
        field.block < 0 ? message : reflection->GetRepeatedMessage(message, blocks, field.block);
    const uint32_t value =
        own.GetReflection()->GetUInt32(own, NamedField(own.GetDescriptor(), field.name));
    const int read = (field.block < 0 ? dci.values : dci.blocks[field.block]).*field.value;
    if (std::cmp_equal(value, read)) continue;
    findings.push_back(
        {Rule::kDciFields, absl::StrCat(field.name, " is ", value, ", but the bits say ", read)});
  }
}

}  // namespace

void ComparePdcch(const UeSetup& ue, const DetectedDci& dci, const v1::PdcchPdu& told,
                  bool listed_as_downlink, Findings& findings) {
  const DciLayout& layout = *dci.layout;
  std::pair<v1::RntiType, const char*> type = {v1::RNTI_TYPE_UNSPECIFIED, "C-RNTI"};
  int rnti = ue.rnti;
  if (dci.temporary) type = {v1::RNTI_TYPE_TC, "TC-RNTI"};
  if (layout.srs_switching) {
    type = {v1::RNTI_TYPE_TPC_SRS, "TPC-SRS-RNTI"};
    rnti = ue.tpc_srs_rnti;
  } else if (layout.multicast) {
    type = {v1::RNTI_TYPE_MULTICAST, "G-RNTI"};
    rnti = ue.GroupOf(dci.scrambling_rnti)->rnti;
  }
  if (told.rnti_type() != type.first) {
    findings.push_back(
        {Rule::kDciFields, absl::StrCat("rnti_type is ", told.rnti_type(),
                                        ", but the UE takes it for its ", type.second)});
  }
  const SearchSpace& found = dci.linked.empty() ? *dci.space : *dci.linked[0].space;
  if (ToPrbs(told.prbs()) != dci.prbs ||
      ToSymbols(told.symbols()) != (dci.linked.empty() ? dci.symbols : dci.linked[0].symbols)) {
    findings.push_back(
        {Rule::kPdcchResources, absl::StrCat("the PRBs or symbols are not those of CCE ",
                                             told.cce_index(), " of CORESET ", found.coreset.id)});
  }
  const bool space_fits = std::ranges::any_of(ue.search_spaces, [&](const SearchSpace& space) {
    return std::cmp_equal(space.id, told.search_space_id()) &&
           space.coreset.id == found.coreset.id && space.MonitoredIn(dci.slot) &&
           ue.Listens(space, dci.scrambling_rnti);
  });
  if (!space_fits || std::cmp_not_equal(told.rnti(), rnti)) {
    findings.push_back({Rule::kPdcchCandidate,
                        absl::StrCat("the PDU names RNTI ", told.rnti(), " and search space ",
                                     told.search_space_id(), ", but is found in ", found.id)});
  }

  const char* name = MessageName(layout);
  const auto* member = NamedField(v1::Dci::descriptor(), name);
  if (!v1::Dci::GetReflection()->HasField(told.dci(), member) ||
      layout.downlink != listed_as_downlink) {
    findings.push_back(
        {Rule::kDciFields,
         absl::StrCat("in search space ", found.id, " the bits read as format ",
                      std::string(name).substr(7, 3), layout.order ? ", a PDCCH order" : "")});
    return;
  }
  CompareFields(dci, v1::Dci::GetReflection()->GetMessage(told.dci(), member), findings);
}

void CheckLinking(const UeSetup& ue, const DetectedDci& dci, const v1::PdcchPdu& told,
                  const v1::PdcchPdu* twin, Findings& findings) {
  if (dci.linked.empty()) {
    if (told.linked())
      findings.push_back({Rule::kPdcchRepetition,
                          absl::StrCat("search space ", dci.space->id, " is linked to none")});
  } else if (twin == nullptr || !IsOn(*twin, dci.linked[1])) {
    findings.push_back({Rule::kPdcchRepetition,
                        absl::StrCat("no linked PDCCH has the same DCI on CCE ", dci.linked[1].cce,
                                     " of search space ", dci.linked[1].space->id)});
  } else if (!ue.capability.multi_trp().mtrp_pdcch_repetition()) {
    findings.push_back({Rule::kCapability, "the UE lacks PDCCH repetition"});
  }
}

void ComparePdcchBeams(const Terminal& terminal, const DetectedDci& dci, const v1::PdcchPdu& told,
                       Findings& findings) {
  const Beams own = terminal.tci.OfCoreset(
      *terminal.setup, dci.linked.empty() ? *dci.space : *dci.linked[0].space, dci.slot);
  const uint32_t undoubted =
      terminal.tci.Undoubted(*terminal.setup, true, told.ssb_index(), dci.slot);
  if ((std::cmp_equal(told.ssb_index(), own.first) || std::cmp_equal(undoubted, own.first)) &&
      told.has_second_ssb_index() == own.two() &&
      (!own.two() || std::cmp_equal(told.second_ssb_index(), own.second)))
    return;
  findings.push_back(
      {Rule::kPdcchResources,
       absl::StrCat(
           "the PDCCH is on beam ", told.ssb_index(),
           told.has_second_ssb_index() ? absl::StrCat(" and ", told.second_ssb_index()) : "",
           ", and the UE on ", own.first, own.two() ? absl::StrCat(" and ", own.second) : "")});
}

}  // namespace nrsched::ue_model
