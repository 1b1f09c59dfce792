#include <map>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/dci/size_alignment.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

using test::ReferenceRow;

// `channel` is pdsch or pusch, `direction` dl or ul, and `format` 1_1 or 0_1.
DciLinkConfig LinkOf(const ReferenceRow& row, const std::string& channel,
                     const std::string& direction, const std::string& format) {
  const auto dmrs = [&](const std::string& type) {
    const std::string prefix = channel + "_mapping_type_" + type;
    return DmrsShape{row.IntOr(prefix + "_dmrs_type", 1), row.IntOr(prefix + "_max_length", 1)};
  };
  const std::string type = row.Text(channel + "_resource_allocation");
  return {.active_bwp = PrbInterval::Of(row.Int("active_" + direction + "_bwp_start_rb"),
                                        row.Int("active_" + direction + "_bwp_size_rb")),
          .dedicated_bwps = row.Int("n_" + direction + "_bwp_rrc"),
          .resource_allocation = type == "dynamicSwitch" ? ResourceAllocation::kDynamicSwitch
                                 : type.ends_with('0')   ? ResourceAllocation::kType0
                                                         : ResourceAllocation::kType1,
          .rbg_configuration = row.Text(channel + "_rbg_size") == "config2" ? 2 : 1,
          .time_allocations = row.IntOr(channel + "_time_domain_allocation_list_entries", 16),
          .harq_process_number_bits = row.IntOr("harq_process_number_size_dci_" + format, 4),
          .dmrs_mapping_type_a = dmrs("a"),
          .dmrs_mapping_type_b = dmrs("b"),
          .max_code_block_groups =
              row.IntOr(channel + "_max_code_block_groups_per_transport_block", 0)};
}

DciConfig ConfigOf(const ReferenceRow& row) {
  const auto flag = [&](const char* column) { return row.IntOr(column, 0) == 1; };
  const bool non_codebook = row.Text("tx_config") == "nonCodebook";
  const std::string subset = row.Text("codebook_subset");
  return {
      .coreset0_size = row.Int("coreset0_size_rb"),
      .initial_dl_bwp_size = row.Int("initial_dl_bwp_size_rb"),
      .initial_ul_bwp_size = row.Int("initial_ul_bwp_size_rb"),
      .ue_specific_fallback = flag("uss_formats0_0_and_1_0"),
      .ue_specific_non_fallback = flag("uss_formats0_1_and_1_1"),
      .cif_presence = flag("cif_presence"),
      .dl_serving_cells = row.IntOr("dl_serving_cells", 1),
      .dynamic_harq_ack_codebook = row.Text("pdsch_harq_ack_codebook") == "dynamic",
      .downlink = {.link = LinkOf(row, "pdsch", "dl", "1_1"),
                   .dl_data_to_ul_ack_entries = row.IntOr("dl_data_to_ul_ack_entries", 8),
                   .vrb_to_prb_interleaver = row.IntOr("vrb_to_prb_interleaver", 0) != 0,
                   .dynamic_prb_bundling = row.Text("prb_bundling_type") == "dynamicBundling",
                   .rate_match_pattern_groups =
                       flag("rate_match_pattern_group1") + flag("rate_match_pattern_group2"),
                   .aperiodic_zp_csi_rs_resource_sets =
                       row.IntOr("aperiodic_zp_csi_rs_resource_sets", 0),
                   .max_codewords = row.IntOr("max_nrof_code_words_scheduled_by_dci", 1),
                   .tci_present_in_dci = flag("tci_present_in_dci"),
                   .code_block_group_flush_indicator = flag("code_block_group_flush_indicator")},
      .uplink = {.link = LinkOf(row, "pusch", "ul", "0_1"),
                 .precoding = {.ports = row.IntOr("nrof_srs_ports", 1),
                               .max_rank = row.IntOr(
                                   non_codebook ? "pusch_max_mimo_layers" : "max_rank", 1),
                               .subset = subset.starts_with("fully")
                                             ? CodebookSubset::kFullyAndPartialAndNonCoherent
                                         : subset.starts_with("partial")
                                             ? CodebookSubset::kPartialAndNonCoherent
                                             : CodebookSubset::kNonCoherent,
                               .transform_precoding = flag("transform_precoder")},
                 .non_codebook = non_codebook,
                 .srs_resources = row.IntOr("srs_resources", 1),
                 .frequency_hopping = flag("frequency_hopping"),
                 .report_trigger_size = row.IntOr("report_trigger_size", 0),
                 .dynamic_beta_offsets = row.Text("beta_offsets") == "dynamic"}};
}

std::map<std::string, DciLayout> ByName(const DciLayouts& layouts) {
  return {{"0_0_css", layouts.common_0_0.layout},
          {"1_0_css", layouts.common_1_0.layout},
          {"0_0_uss", layouts.ue_specific_0_0.layout},
          {"1_0_uss", layouts.ue_specific_1_0.layout},
          {"0_1", layouts.format_0_1},
          {"1_1", layouts.format_1_1}};
}

TEST(DciReference, Sizes) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const ReferenceRow& row : test::ReadReference("dci_sizes.csv")) {
    SCOPED_TRACE(row.line());
    const DciLayouts layouts = AlignDciSizes(ConfigOf(row));
    for (const auto& [name, layout] : ByName(layouts)) {
      EXPECT_EQ(layout.size(), row.IntOr("size_" + name, 0)) << name;
      EXPECT_EQ(layout.bits(DciField::kFrequencyDomainResourceAssignment),
                row.IntOr("fdra_bits_" + name, 0))
          << name;
    }
    EXPECT_EQ(layouts.format_0_1.padding_bits(), row.IntOr("padding_bits_0_1", 0));
    EXPECT_EQ(layouts.format_1_1.padding_bits(), row.IntOr("padding_bits_1_1", 0));
    EXPECT_EQ(layouts.step_4a_applied, row.Int("step_4a_applied") == 1);
    EXPECT_EQ(HasTwoSubCodebooks(ConfigOf(row)), row.IntOr("harq_ack_sub_codebooks", 1) == 2);
    EXPECT_FALSE(layouts.clash);
  }
}

DciField FieldNamed(const std::string& name) {
  using enum DciField;
  static const std::map<std::string, DciField> kFields = {
      {"antenna_ports", kAntennaPorts},
      {"bandwidth_part_indicator", kBandwidthPartIndicator},
      {"beta_offset_indicator", kBetaOffsetIndicator},
      {"carrier_indicator", kCarrierIndicator},
      {"cbg_flushing_out_information", kCbgFlushingOutInformation},
      {"cbg_transmission_information", kCbgTransmissionInformation},
      {"csi_request", kCsiRequest},
      {"dmrs_sequence_initialization", kDmrsSequenceInitialization},
      {"downlink_assignment_index", kDownlinkAssignmentIndex},
      {"first_downlink_assignment_index", kDownlinkAssignmentIndex},
      {"frequency_domain_resource_assignment", kFrequencyDomainResourceAssignment},
      {"frequency_hopping_flag", kFrequencyHoppingFlag},
      {"harq_process_number", kHarqProcessNumber},
      {"identifier_for_dci_formats", kIdentifierForDciFormats},
      {"modulation_and_coding_scheme", kModulationAndCodingScheme},
      {"new_data_indicator", kNewDataIndicator},
      {"pdsch_to_harq_feedback_timing_indicator", kPdschToHarqFeedbackTimingIndicator},
      {"prb_bundling_size_indicator", kPrbBundlingSizeIndicator},
      {"precoding_information_and_number_of_layers", kPrecodingInformationAndNumberOfLayers},
      {"pucch_resource_indicator", kPucchResourceIndicator},
      {"rate_matching_indicator", kRateMatchingIndicator},
      {"redundancy_version", kRedundancyVersion},
      {"reserved_bits", kReservedBits},
      {"second_downlink_assignment_index", kSecondDownlinkAssignmentIndex},
      {"short_messages", kShortMessages},
      {"short_messages_indicator", kShortMessagesIndicator},
      {"srs_request", kSrsRequest},
      {"srs_resource_indicator", kSrsResourceIndicator},
      {"system_information_indicator", kSystemInformationIndicator},
      {"tb2_modulation_and_coding_scheme", kTb2ModulationAndCodingScheme},
      {"tb2_new_data_indicator", kTb2NewDataIndicator},
      {"tb2_redundancy_version", kTb2RedundancyVersion},
      {"tb_scaling", kTbScaling},
      {"time_domain_resource_assignment", kTimeDomainResourceAssignment},
      {"tpc_command_for_scheduled_pucch", kTpcCommand},
      {"tpc_command_for_scheduled_pusch", kTpcCommand},
      {"transmission_configuration_indication", kTransmissionConfigurationIndication},
      {"ul_sch_indicator", kUlSchIndicator},
      {"vrb_to_prb_mapping", kVrbToPrbMapping},
      {"zp_csi_rs_trigger", kZpCsiRsTrigger}};
  return kFields.at(name.starts_with("tb1_") ? name.substr(4) : name);
}

DciLayout LayoutOf(const ReferenceRow& row, const DciLayouts& layouts) {
  const std::map<std::string, BroadcastRnti> broadcast = {{"SI-RNTI", BroadcastRnti::kSiRnti},
                                                          {"RA-RNTI", BroadcastRnti::kRaRnti},
                                                          {"P-RNTI", BroadcastRnti::kPRnti}};
  if (const auto found = broadcast.find(row.Text("rnti_type")); found != broadcast.end()) {
    return BroadcastLayout1_0(found->second, RivBits(layouts.common_1_0.riv_size));
  }
  const std::string format = row.Text("format");
  return ByName(layouts).at(format.ends_with('1') ? format
                                                  : format + "_" + row.Text("search_space"));
}

// Builds the frequency domain resource assignment of a row from its parts.
void ExpectAllocation(const ReferenceRow& row, const DciConfig& config, const DciLayouts& layouts,
                      int bits, uint32_t field) {
  if (row.Empty("resource_allocation_type")) return;
  const std::string format = row.Text("format");
  const bool uplink = format[0] == '0';
  const DciLinkConfig& link = uplink ? config.uplink.link : config.downlink.link;
  if (row.Int("resource_allocation_type") == 0) {
    const RbgGrid grid(link.active_bwp, link.rbg_configuration);
    const std::string groups = row.Text("rbg_bitmap");
    ASSERT_EQ(grid.count(), std::ssize(groups));
    uint32_t bitmap = 0;
    for (int i = 0; i < grid.count(); ++i) {
      bitmap |= groups[i] == '1' ? grid.Bitmap(grid.Group(i)) : 0;
    }
    EXPECT_EQ(bitmap, field);
    return;
  }
  const PrbInterval run = PrbInterval::Of(row.Int("rb_start"), row.Int("l_rbs"));
  if (const int hopping_bits = row.IntOr("n_ul_hop", 0); hopping_bits > 0) {
    const int size = row.Int("riv_bwp_size_rb");
    const uint32_t marker = format == "0_1" ? Type1Marker(link.resource_allocation, bits) : 0;
    EXPECT_EQ(
        HoppingRiv(RivBits(size), hopping_bits, row.Int("frequency_offset_index"), Riv(size, run)),
        field - marker);
    if (format == "0_1") {
      EXPECT_EQ(HoppingBits(size), hopping_bits);
    }
  } else if (format.ends_with('1')) {
    EXPECT_EQ(Riv(link.active_bwp.length, run) + Type1Marker(link.resource_allocation, bits),
              field);
  } else if (row.Text("search_space") == "css") {
    EXPECT_EQ(Riv((uplink ? layouts.common_0_0 : layouts.common_1_0).riv_size, run), field);
  } else {
    EXPECT_EQ(Riv((uplink ? layouts.ue_specific_0_0 : layouts.ue_specific_1_0).riv_size, run),
              field);
  }
}

TEST(DciReference, Payloads) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  const std::vector<ReferenceRow> configs = test::ReadReference("dci_sizes.csv");
  for (const ReferenceRow& row : test::ReadReference("dci_payloads.csv")) {
    SCOPED_TRACE(row.line());
    const DciConfig config = ConfigOf(configs.at(row.Int("dci_sizes_id")));
    const DciLayouts layouts = AlignDciSizes(config);
    const DciLayout layout = LayoutOf(row, layouts);
    const std::vector<std::string> assignments = row.Words("fields");
    const std::vector<int> widths = row.Ints("field_bits");
    DciValues values{};
    int offset = 0;
    for (size_t i = 0; i < assignments.size(); offset += widths[i++]) {
      const size_t equals = assignments[i].find('=');
      const DciField field = FieldNamed(assignments[i].substr(0, equals));
      values[static_cast<size_t>(field)] = std::stoul(assignments[i].substr(equals + 1));
      EXPECT_EQ(layout.bits(field), widths[i]) << assignments[i];
      EXPECT_EQ(layout.offset(field), offset) << assignments[i];
    }
    EXPECT_EQ(layout.padding_bits(), row.Int("padding_bits"));
    const DciPayload payload = PackValues(layout, values);
    std::string bits;
    for (int i = 0; i < payload.size; ++i) bits += payload.bit(i) ? '1' : '0';
    EXPECT_EQ(bits, row.Text("payload"));

    constexpr DciField kAllocation = DciField::kFrequencyDomainResourceAssignment;
    ExpectAllocation(row, config, layouts, layout.bits(kAllocation),
                     values[static_cast<size_t>(kAllocation)]);
  }
}

}  // namespace
}  // namespace nrsched::phy
