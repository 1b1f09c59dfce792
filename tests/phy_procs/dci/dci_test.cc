#include <map>
#include <random>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/dci/size_alignment.h"

namespace nrsched::phy {
namespace {

DciConfig CellOf(int coreset0, int prbs) {
  DciConfig config = {.coreset0_size = coreset0,
                      .initial_dl_bwp_size = prbs,
                      .initial_ul_bwp_size = prbs,
                      .ue_specific_fallback = true};
  config.downlink.link.active_bwp = config.uplink.link.active_bwp = PrbInterval::Of(0, prbs);
  return config;
}

DciConfig RandomConfig(std::mt19937& random) {
  const auto below = [&](int n) { return static_cast<int>(random() % n); };
  DciConfig config = CellOf(24 << below(3), 11 + below(265));
  config.common_search_space = below(4) > 0;
  config.ue_specific_fallback = below(4) > 0;
  for (DciLinkConfig* link : {&config.downlink.link, &config.uplink.link}) {
    link->active_bwp = PrbInterval::Of(below(16), 11 + below(249));
    link->dedicated_bwps = below(5);
    link->resource_allocation = static_cast<ResourceAllocation>(below(3));
    link->time_allocations = 1 + below(16);
    link->max_code_block_groups = 8 * below(2);
    link->minimum_scheduling_offset = below(3) == 0;
  }
  config.downlink.max_codewords = 1 + below(2);
  config.downlink.vrb_to_prb_interleaver = config.uplink.frequency_hopping = below(2) == 1;
  if (below(2) == 0) {
    config.downlink.dynamic_prb_bundling = below(2) == 1;
    config.downlink.rate_match_pattern_groups = below(3);
    config.downlink.aperiodic_zp_csi_rs_resource_sets = below(4);
  }
  config.uplink.srs_resources = 1 + below(2);
  config.uplink.precoding = {1 << below(3), 1 + below(2), static_cast<CodebookSubset>(below(3))};
  return config;
}

std::vector<DciLayout> AllOf(const DciLayouts& layouts) {
  return {layouts.common_0_0.layout,      layouts.common_1_0.layout, layouts.ue_specific_0_0.layout,
          layouts.ue_specific_1_0.layout, layouts.format_0_1,        layouts.format_1_1};
}

TEST(SizeAlignment, Coreset0Of48PrbsLeavesThreeSizes) {
  // By BWP size. Besides a RIV of 11, 13 or 16 bits, formats 1_0, 0_1 and 1_1 have 28, 28 and 34.
  // With 52 PRBs, step 2 pads format 0_1.
  const std::map<int, std::vector<int>> sizes = {{52, {39, 39, 39, 39, 40, 45}},
                                                 {106, {39, 39, 39, 39, 41, 47}},
                                                 {273, {39, 39, 39, 39, 44, 50}}};
  for (const auto& [prbs, expected] : sizes) {
    const DciLayouts layouts = AlignDciSizes(CellOf(48, prbs));
    std::vector<int> actual;
    for (const DciLayout& layout : AllOf(layouts)) actual.push_back(layout.size());
    EXPECT_EQ(actual, expected) << prbs;
    EXPECT_EQ(layouts.c_rnti_sizes, 3);
    EXPECT_EQ(layouts.step_4a_applied, prbs != 52);
    EXPECT_EQ(layouts.ue_specific_1_0.riv_size, prbs == 52 ? 52 : 48);
    EXPECT_EQ(layouts.ue_specific_1_0.riv_scale, prbs == 52 ? 1 : prbs == 106 ? 2 : 4);
    EXPECT_EQ(layouts.ue_specific_0_0.riv_scale, 1);
  }
}

TEST(SizeAlignment, Step4aRemovesThePaddingOfStep2) {
  DciConfig config = CellOf(48, 273);
  // Format 0_1 has 44 bits, as 1_0 has in the BWP.
  EXPECT_EQ(AlignDciSizes(config).format_0_1.size(), 44);
  config.common_search_space = false;
  EXPECT_EQ(AlignDciSizes(config).format_0_1.size(), 45);
}

TEST(SizeAlignment, Format0_1MayShareTheSizeOfTheCommonSearchSpace) {
  DciConfig config = CellOf(48, 52);
  // Format 0_1 has 39 bits, as 1_0 has in CORESET 0.
  EXPECT_EQ(AlignDciSizes(config).format_0_1.size(), 40);
  config.downlink.link.active_bwp.length = 106;
  EXPECT_EQ(AlignDciSizes(config).format_0_1.size(), 39);
  EXPECT_FALSE(AlignDciSizes(config).step_4a_applied);
}

TEST(SizeAlignment, KeepsTheBudget) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 3000; ++trial) {
    const DciConfig config = RandomConfig(random);
    const DciLayouts layouts = AlignDciSizes(config);
    const std::vector<DciLayout> all = AllOf(layouts);
    ASSERT_EQ(all[0].size(), all[1].size());
    ASSERT_EQ(all[2].size(), all[3].size());
    ASSERT_NE(all[3].size(), all[4].size());
    ASSERT_NE(all[3].size(), all[5].size());
    std::set<int> sizes = {config.common_search_space ? all[0].size() : 0, all[2].size(),
                           all[4].size(), all[5].size()};
    sizes.erase(0);
    ASSERT_EQ(layouts.c_rnti_sizes, std::ssize(sizes));
    ASSERT_LE(layouts.c_rnti_sizes, 3);
  }
}

TEST(Pack, PutsEachMemberWhereTheLayoutSays) {
  using enum DciField;
  const std::map<DciField, uint8_t DciFields::*> members = {
      {kIdentifierForDciFormats, &DciFields::identifier_for_dci_formats},
      {kBandwidthPartIndicator, &DciFields::bandwidth_part_indicator},
      {kTimeDomainResourceAssignment, &DciFields::time_domain_resource_assignment},
      {kModulationAndCodingScheme, &DciFields::modulation_and_coding_scheme},
      {kNewDataIndicator, &DciFields::new_data_indicator},
      {kRedundancyVersion, &DciFields::redundancy_version},
      {kHarqProcessNumber, &DciFields::harq_process_number},
      {kDownlinkAssignmentIndex, &DciFields::downlink_assignment_index},
      {kTpcCommand, &DciFields::tpc_command},
      {kAntennaPorts, &DciFields::antenna_ports},
      {kSrsRequest, &DciFields::srs_request},
      {kDmrsSequenceInitialization, &DciFields::dmrs_sequence_initialization},
      {kVrbToPrbMapping, &DciFields::vrb_to_prb_mapping},
      {kPucchResourceIndicator, &DciFields::pucch_resource_indicator},
      {kPdschToHarqFeedbackTimingIndicator, &DciFields::pdsch_to_harq_feedback_timing_indicator},
      {kFrequencyHoppingFlag, &DciFields::frequency_hopping_flag},
      {kSrsResourceIndicator, &DciFields::srs_resource_indicator},
      {kPrecodingInformationAndNumberOfLayers,
       &DciFields::precoding_information_and_number_of_layers},
      {kUlSchIndicator, &DciFields::ul_sch_indicator},
      {kMinimumApplicableSchedulingOffsetIndicator,
       &DciFields::minimum_applicable_scheduling_offset_indicator},
      {kPrbBundlingSizeIndicator, &DciFields::prb_bundling_size_indicator},
      {kRateMatchingIndicator, &DciFields::rate_matching_indicator},
      {kZpCsiRsTrigger, &DciFields::zp_csi_rs_trigger}};
  std::mt19937 random(1);
  int long_payloads = 0;
  for (int trial = 0; trial < 300; ++trial) {
    for (const DciLayout& layout : AllOf(AlignDciSizes(RandomConfig(random)))) {
      DciPayload expected{.size = static_cast<uint8_t>(layout.size())};
      // A field without bits gets a value too, which must not show.
      const auto draw = [&](DciField field) {
        const int bits = layout.bits(field);
        const uint32_t value = bits == 0 ? random() : random() % (1U << bits);
        for (int i = 0, at = layout.offset(field); i < bits; ++i, ++at) {
          expected.words[at / 64] |= uint64_t{value >> (bits - 1 - i) & 1} << (63 - at % 64);
        }
        return value;
      };
      DciFields fields{.frequency_domain_resource_assignment =
                           draw(kFrequencyDomainResourceAssignment)};
      for (const auto& [field, member] : members) fields.*member = draw(field);
      ASSERT_EQ(Pack(layout, fields), expected);
      long_payloads += layout.size() > 64;
    }
  }
  EXPECT_GT(long_payloads, 0);
}

TEST(PrecodingField, HasOneValueForEachPrecoderOfTheSubset) {
  for (const int ports : {2, 4}) {
    for (int choice = 0; choice < 3 * 2 * ports; ++choice) {
      const UlPrecodingConfig config = {ports, 1 + choice / 6,
                                        static_cast<CodebookSubset>(choice % 3), choice % 2 == 1};
      const PrecodingField field(config);
      std::set<int> values;
      for (int rank = 1; rank <= 4; ++rank) {
        const bool usable = rank <= (config.transform_precoding ? 1 : config.max_rank);
        const int precoders = usable ? NumUlPrecoders(ports, rank, config.subset) : 0;
        for (int tpmi = 0; tpmi < 28; ++tpmi) {
          const int value = field.Value(rank, tpmi);
          ASSERT_EQ(value != PrecodingField::kNotAllowed, tpmi < precoders);
          if (tpmi >= precoders) continue;
          ASSERT_LT(value, 1 << field.bits());
          ASSERT_TRUE(values.insert(value).second);
        }
      }
    }
  }
}

TEST(PrecodingField, Examples) {
  constexpr CodebookSubset kAll = CodebookSubset::kFullyAndPartialAndNonCoherent;
  EXPECT_EQ(PrecodingField().bits(), 0);
  EXPECT_EQ(PrecodingField().Value(1, 0), 0);
  EXPECT_EQ(PrecodingField({4, 4, kAll}).Value(1, 12), 32);
  EXPECT_EQ(PrecodingField({4, 4, kAll}).Value(4, 4), 61);
  EXPECT_EQ(PrecodingField({4, 4, kAll, true}).Value(1, 12), 12);
  EXPECT_EQ(PrecodingField({4, 4, kAll, true}).bits(), 5);
  EXPECT_EQ(PrecodingField({2, 2, kAll}).Value(1, 2), 3);
}

TEST(BandwidthPartIndicator, LeavesOutTheInitialBwpOnlyWithFourOthers) {
  EXPECT_EQ(BandwidthPartIndicator(3, 3), 3);
  EXPECT_EQ(BandwidthPartIndicator(4, 1), 0);
}

}  // namespace
}  // namespace nrsched::phy
