// The fields that shape DCI formats x_1 and x_2, and the sizes that they come to.

#include <algorithm>

#include "google/protobuf/descriptor.h"
#include "phy_procs/dci/size_alignment.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

// What formats 0_2 and 1_2 have in common.
struct CompactFields {
  const char* suffix;
  v1::ResourceAllocation resource_allocation;
  uint32_t granularity;
  uint32_t harq_bits;
  uint32_t rv_bits;
  bool antenna_ports;
  bool dmrs;
  const char* dmrs_stem;
};

void CheckCompactFields(const Check& check, const CompactFields& fields) {
  const auto name = [&](const char* stem) { return absl::StrCat(stem, fields.suffix); };
  const v1::ResourceAllocation type = fields.resource_allocation;
  if (check.Enum(name("resource_allocation"), type, v1::RESOURCE_ALLOCATION_UNSPECIFIED,
                 v1::ResourceAllocation_MAX) &&
      ToResourceAllocation(type) != phy::ResourceAllocation::kType1) {
    check.Unimplemented(name("resource_allocation"), v1::ResourceAllocation_Name(type), "type 1");
  }
  if (fields.granularity != 0) {
    check.OneOf(name("resource_allocation_type1_granularity"), fields.granularity, {2, 4, 8, 16});
  }
  check.Range(name("harq_process_number_size"), fields.harq_bits, 0, 5);
  check.Range(name("number_of_bits_for_rv"), fields.rv_bits, 0, 2);
  check.Absent(
      name("antenna_ports_field_presence"), fields.antenna_ports && !fields.dmrs,
      absl::StrCat("without ", fields.dmrs_stem, name("_a"), " or ", fields.dmrs_stem, name("_b")));
}

// Refuses the fields of `message` that are set, and whose names have one of these endings.
void CheckUnread(const Check& check, const google::protobuf::Message& message,
                 std::initializer_list<std::string_view> endings, DciFormat format) {
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const google::protobuf::FieldDescriptor* field : fields) {
    const std::string_view name = field->name();
    if (std::ranges::none_of(endings, [&](auto ending) { return name.ends_with(ending); }))
      continue;
    check.Fail(
        name, "present",
        absl::StrCat("absent without a search_space_type for DCI format ", FormatName(format)),
        "TS 38.212 7.3.1");
  }
}

void CheckFieldsAreRead(const ActiveChecks& checks, const UeView& view) {
  using enum DciFormat;
  const Check in_pdsch = checks.downlink.In("pdsch_config");
  const Check in_pusch = checks.uplink.In("pusch_config");
  if (!view.Monitors(kFormat1_2)) {
    CheckUnread(in_pdsch, view.pdsch(), {"_dci_1_2"}, kFormat1_2);
    CheckUnread(checks.uplink.In("pucch_config"), view.pucch(), {"_dci_1_2"}, kFormat1_2);
    CheckUnread(in_pusch, view.pusch(), {"_dci_0_2"}, kFormat0_2);
  }
  if (view.Monitors(kFormat1_1)) return;
  CheckUnread(in_pdsch, view.pdsch(), {"_dci_1_1", "_multi_pdsch", "_scheduled_by_dci"},
              kFormat1_1);
  CheckUnread(in_pusch, view.pusch(),
              {"indicator_dci_0_1", "presence_dci_0_1", "size_dci_0_1", "_multi_pusch"},
              kFormat0_1);
  if (!view.Monitors(kFormat0_2)) {
    CheckUnread(in_pusch, view.pusch(), {"dmrs_bundling_pusch_config"}, kFormat0_1);
  }
}

// Takes the check of PdcchConfig.
void CheckTciPresence(const Check& check, const UeView& view) {
  std::vector<SearchSpace> spaces = view.SearchSpaces();
  std::erase_if(spaces, [](const SearchSpace& space) { return !space.Has(DciFormat::kFormat1_1); });
  const auto& coresets =
      view.downlink().dedicated->pdcch_config().control_resource_set_to_add_mod_list();
  for (int i = 0; i < coresets.size(); ++i) {
    if (!coresets[i].tci_present_in_dci()) continue;
    const Check inner = check.At("control_resource_set_to_add_mod_list", i);
    const auto id = static_cast<int>(coresets[i].control_resource_set_id());
    if (std::ranges::count(spaces, id, &SearchSpace::coreset_id) == 0) {
      inner.Fail("tci_present_in_dci", "true",
                 "false in a CORESET without a search_space_type for DCI format 1_1",
                 "TS 38.212 7.3.1.2.2");
    } else if (!std::ranges::all_of(spaces, &SearchSpace::tci_present)) {
      inner.Unimplemented("tci_present_in_dci", "true",
                          "one value in all CORESETs with a search_space_type for DCI format 1_1");
    }
  }
}

// Whether a candidate of one can ever lie on the CCEs of one of the other.
bool CanShareCandidate(const SearchSpace& a, const SearchSpace& b) {
  if (a.coreset_id != b.coreset_id || a.symbols != b.symbols ||
      !EverFollows(SignalOf(a), SignalOf(b), 0)) {
    return false;
  }
  for (size_t level = 0; level < a.candidates.size(); ++level) {
    if (a.candidates[level] > 0 && b.candidates[level] > 0) return true;
  }
  return false;
}

}  // namespace

void CheckSizesDiffer(const Check& check, const UeView& view) {
  using enum DciFormat;
  const phy::DciLayouts layouts = phy::AlignDciSizes(view.DciConfig());
  if (!layouts.clash) return;
  if (const auto [first, second, size] = *layouts.clash;
      second == kFormat0_1 || second == kFormat1_1) {
    check.Fail("search_spaces_to_add_mod_list",
               absl::StrCat("a list that gives DCI formats ", FormatName(first), " and ",
                            FormatName(second), " ", size, " bits"),
               "one whose search_space_type values leave them different sizes",
               "TS 38.212 7.3.1.0");
  }
  // The clash is only the first, and another pair's candidates may meet where its own do not.
  struct Pair {
    DciFormat compact;
    int compact_size;
    DciFormat other;
    int other_size;
  };
  const int downlink = layouts.format_1_2.size();
  const int uplink = layouts.format_0_2.size();
  const std::vector<SearchSpace> spaces = view.SearchSpaces();
  const auto& list = view.downlink().dedicated->pdcch_config().search_spaces_to_add_mod_list();
  for (const Pair& pair :
       {Pair{kFormat1_2, downlink, kFormat1_0, layouts.ue_specific_1_0.layout.size()},
        Pair{kFormat1_2, downlink, kFormat1_1, layouts.format_1_1.size()},
        Pair{kFormat0_2, uplink, kFormat0_0, layouts.ue_specific_0_0.layout.size()},
        Pair{kFormat0_2, uplink, kFormat0_1, layouts.format_0_1.size()},
        Pair{kFormat1_3, layouts.format_1_3_size, kFormat1_0,
             layouts.ue_specific_1_0.layout.size()},
        Pair{kFormat1_3, layouts.format_1_3_size, kFormat1_1, layouts.format_1_1.size()},
        Pair{kFormat0_3, layouts.format_0_3_size, kFormat0_0,
             layouts.ue_specific_0_0.layout.size()},
        Pair{kFormat0_3, layouts.format_0_3_size, kFormat0_1, layouts.format_0_1.size()}}) {
    if (pair.compact_size != pair.other_size) continue;
    for (int i = 0; i < list.size(); ++i) {
      const auto own =
          std::ranges::find(spaces, static_cast<int>(list[i].search_space_id()), &SearchSpace::id);
      if (own == spaces.end()) continue;
      const SearchSpace& space = *own;
      for (const SearchSpace& other : spaces) {
        if (!space.Has(pair.compact) || other.common() || !other.Has(pair.other) ||
            !CanShareCandidate(space, other)) {
          continue;
        }
        check.At("search_spaces_to_add_mod_list", i)
            .Fail("search_space_type",
                  absl::StrCat("one with DCI format ", FormatName(pair.compact), " of ",
                               pair.compact_size, " bits"),
                  absl::StrCat("of another size than format ", FormatName(pair.other),
                               " of search_space_id ", other.id, ", which can share a candidate"),
                  "TS 38.212 7.3.1.0");
      }
    }
  }
}

void CheckDciFields(const Check& check, const v1::PdschConfig& pdsch) {
  if (pdsch.harq_process_number_size_dci_1_1() != 0) {
    check.Range("harq_process_number_size_dci_1_1", pdsch.harq_process_number_size_dci_1_1(), 5, 5);
  }
  check.Enum("mcs_table_dci_1_2", pdsch.mcs_table_dci_1_2(), v1::MCS_TABLE_UNSPECIFIED,
             v1::MCS_TABLE_QAM1024);
  CheckCompactFields(
      check, {"_dci_1_2", pdsch.resource_allocation_dci_1_2(),
              pdsch.resource_allocation_type1_granularity_dci_1_2(),
              pdsch.harq_process_number_size_dci_1_2(), pdsch.number_of_bits_for_rv_dci_1_2(),
              pdsch.antenna_ports_field_presence_dci_1_2(),
              pdsch.has_dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2() ||
                  pdsch.has_dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2(),
              "dmrs_downlink_for_pdsch_mapping_type"});
}

void CheckDciFields(const Check& check, const v1::PuschConfig& pusch) {
  if (pusch.harq_process_number_size_dci_0_1() != 0) {
    check.Range("harq_process_number_size_dci_0_1", pusch.harq_process_number_size_dci_0_1(), 5, 5);
  }
  check.Absent("dynamic_transform_precoder_field_presence_dci_0_1",
               pusch.dynamic_transform_precoder_field_presence_dci_0_1() &&
                   pusch.resource_allocation() == v1::RESOURCE_ALLOCATION_TYPE0,
               "with a resource_allocation of type 0", "TS 38.214 6.1.3");
  check.Enum("mcs_table_dci_0_2", pusch.mcs_table_dci_0_2(), v1::MCS_TABLE_UNSPECIFIED,
             v1::MCS_TABLE_QAM64_LOW_SE);
  check.Enum("mcs_table_transform_precoder_dci_0_2", pusch.mcs_table_transform_precoder_dci_0_2(),
             v1::MCS_TABLE_UNSPECIFIED, v1::MCS_TABLE_QAM64_LOW_SE);
  CheckCompactFields(
      check, {"_dci_0_2", pusch.resource_allocation_dci_0_2(),
              pusch.resource_allocation_type1_granularity_dci_0_2(),
              pusch.harq_process_number_size_dci_0_2(), pusch.number_of_bits_for_rv_dci_0_2(),
              pusch.antenna_ports_field_presence_dci_0_2(),
              pusch.has_dmrs_uplink_for_pusch_mapping_type_a_dci_0_2() ||
                  pusch.has_dmrs_uplink_for_pusch_mapping_type_b_dci_0_2(),
              "dmrs_uplink_for_pusch_mapping_type"});
}

void CheckDciFormats(const ActiveChecks& checks, const UeView& view) {
  const Check in_pdcch = checks.downlink.In("pdcch_config");
  CheckFieldsAreRead(checks, view);
  CheckTciPresence(in_pdcch, view);
  if (in_pdcch.ok() && view.Monitors(DciFormat::kFormat1_2)) CheckSizesDiffer(in_pdcch, view);
}

}  // namespace nrsched::config
