#include <algorithm>
#include <map>
#include <random>
#include <set>
#include <tuple>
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
    link->max_code_block_groups = 4 * below(2);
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

// The compact formats, and the other forms of formats 0_1 and 1_1.
void AddRandomFormats(std::mt19937& random, DciConfig& config) {
  const auto below = [&](int n) { return static_cast<int>(random() % n); };
  config.ue_specific_compact = true;
  config.ue_specific_non_fallback = below(4) > 0;
  for (CompactLinkConfig* link : {&config.downlink.compact.link, &config.uplink.compact.link}) {
    *link = {ResourceAllocation::kType1,
             1 << below(3),
             1 + below(16),
             below(3),
             below(6),
             below(2) == 1};
  }
  config.downlink.link.max_scheduled_blocks = below(2) * below(9);
  config.uplink.link.max_scheduled_blocks = below(2) * below(9);
  config.downlink.tci_present_in_dci = config.downlink.code_block_group_flush_indicator =
      below(2) == 1;
  config.uplink.dynamic_transform_precoder = config.uplink.priority_indicator = below(2) == 1;
}

std::vector<DciLayout> AllOf(const DciLayouts& layouts) {
  return {layouts.common_0_0.layout,      layouts.common_1_0.layout, layouts.ue_specific_0_0.layout,
          layouts.ue_specific_1_0.layout, layouts.format_0_1,        layouts.format_1_1};
}

TEST(SizeAlignment, Fr2Part2ReservesTwoBitsInCommonSearchSpacesAlone) {
  DciConfig config = CellOf(48, 273);
  config.fr2_2 = true;
  const DciLayouts layouts = AlignDciSizes(config);
  // 28 bits beside a RIV of 11.
  EXPECT_EQ(layouts.common_1_0.layout.size(), 41);
  EXPECT_EQ(layouts.common_0_0.layout.size(), 41);
  EXPECT_TRUE(layouts.step_4a_applied);
  EXPECT_EQ(layouts.ue_specific_1_0.layout.size(), 39);
  EXPECT_EQ(layouts.ue_specific_0_0.layout.size(), 39);
}

TEST(SizeAlignment, CompactFormatsHaveTheSrsOffsetIndicatorWithoutAnSrsRequest) {
  DciConfig config = CellOf(48, 106);
  const int uplink = Layout0_2(config).size();
  const int downlink = Layout1_2(config).size();
  config.srs_available_slot_offsets = 3;
  EXPECT_EQ(Layout0_2(config).size(), uplink + 2);
  EXPECT_EQ(Layout1_2(config).size(), downlink + 2);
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

TEST(SizeAlignment, PadsTheCompactFormatsBeforeTheOthers) {
  DciConfig config = CellOf(48, 106);
  config.ue_specific_compact = true;
  // Besides a RIV of 13 bits, formats 0_2 and 1_2 have 16 and 15.
  DciLayouts layouts = AlignDciSizes(config);
  EXPECT_TRUE(layouts.step_4a_applied && layouts.step_4b_applied && layouts.step_4c_applied);
  EXPECT_EQ(layouts.ue_specific_0_0.layout.size(), 39);
  EXPECT_EQ(layouts.format_1_2.size(), 29);
  EXPECT_EQ(layouts.format_1_2.padding_bits(), 1);
  EXPECT_EQ(layouts.format_0_1.size(), 47);
  EXPECT_FALSE(layouts.clash);

  config.common_search_space = config.ue_specific_fallback = false;
  layouts = AlignDciSizes(config);
  EXPECT_TRUE(layouts.step_4b_applied && !layouts.step_4c_applied);
  EXPECT_EQ(layouts.format_0_1.size(), 41);
  EXPECT_EQ(layouts.ue_specific_0_0.layout.size(), 0);
}

TEST(SizeAlignment, ReportsFormatsThatEndUpWithOneSize) {
  DciConfig config = CellOf(48, 106);
  config.ue_specific_compact = true;
  // Format 0_2 grows from 29 bits to the 39 of the fallback formats after step 4A.
  config.uplink.compact.link = {
      .rv_bits = 2, .harq_process_number_bits = 5, .antenna_ports_field = true};
  EXPECT_EQ(AlignDciSizes(config).clash,
            (DciSizeClash{DciFormat::kFormat0_0, DciFormat::kFormat0_2, 39}));
}

// The steps of TS 38.212 7.3.1.0 on the sizes alone.
TEST(SizeAlignment, FollowsTheStepsWithAllSixFormats) {
  std::mt19937 random(2);
  int clashes = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    DciConfig config = RandomConfig(random);
    AddRandomFormats(random, config);
    const int common = 28 + RivBits(config.coreset0_size);
    int fallback = config.ue_specific_fallback
                       ? std::max(28 + RivBits(config.downlink.link.active_bwp.length),
                                  20 + RivBits(config.uplink.link.active_bwp.length))
                       : 0;
    const int plain_ul = config.ue_specific_non_fallback ? Layout0_1(config).size() : 0;
    const int plain_dl = config.ue_specific_non_fallback ? Layout1_1(config).size() : 0;
    int ul = plain_ul + (plain_ul > 0 && plain_ul == fallback);
    int dl = plain_dl + (plain_dl > 0 && plain_dl == fallback);
    int compact_ul = Layout0_2(config).size();
    int compact_dl = Layout1_2(config).size();
    const auto count = [&] {
      return std::ssize(std::set{0, config.common_search_space ? common : 0, fallback, ul, dl,
                                 compact_ul, compact_dl}) -
             1;
    };
    if (count() > 3)
      std::tie(ul, dl, fallback) = std::tuple(plain_ul, plain_dl, fallback > 0 ? common : 0);
    if (count() > 3) compact_ul = compact_dl = std::max(compact_ul, compact_dl);
    if (count() > 3) ul = dl = std::max(ul, dl);

    const DciLayouts l = AlignDciSizes(config);
    ASSERT_EQ((std::vector{l.ue_specific_0_0.layout.size(), l.format_0_2.size(),
                           l.format_1_2.size(), l.format_0_1.size(), l.format_0_1_multi.size(),
                           l.format_1_1.size(), l.format_1_1_multi.size(),
                           l.format_1_1_without_tci.size(), l.format_1_1_multi_without_tci.size()}),
              (std::vector{fallback, compact_ul, compact_dl, ul, ul, dl, dl, dl, dl}));
    ASSERT_EQ(l.c_rnti_sizes, count());
    ASSERT_LE(l.c_rnti_sizes, 3);
    const bool always = fallback > 0 && (fallback == ul || fallback == dl);
    ASSERT_EQ(l.clash.has_value(), always || fallback == compact_ul || fallback == compact_dl ||
                                       ul == compact_ul || dl == compact_dl);
    if (!l.clash) continue;
    ++clashes;
    ASSERT_EQ(always,
              l.clash->second == DciFormat::kFormat0_1 || l.clash->second == DciFormat::kFormat1_1);
  }
  EXPECT_GT(clashes, 20);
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
      {kUlSchIndicator, &DciFields::ul_sch_indicator},
      {kMinimumApplicableSchedulingOffsetIndicator,
       &DciFields::minimum_applicable_scheduling_offset_indicator},
      {kPrbBundlingSizeIndicator, &DciFields::prb_bundling_size_indicator},
      {kRateMatchingIndicator, &DciFields::rate_matching_indicator},
      {kZpCsiRsTrigger, &DciFields::zp_csi_rs_trigger},
      {kTransmissionConfigurationIndication, &DciFields::transmission_configuration_indication},
      {kCbgTransmissionInformation, &DciFields::cbg_transmission_information},
      {kCbgFlushingOutInformation, &DciFields::cbg_flushing_out_information},
      {kSecondDownlinkAssignmentIndex, &DciFields::second_downlink_assignment_index},
      {kTransformPrecoderIndicator, &DciFields::transform_precoder_indicator},
      {kPriorityIndicator, &DciFields::priority_indicator},
      {kTb2ModulationAndCodingScheme, &DciFields::tb2_modulation_and_coding_scheme},
      {kTb2NewDataIndicator, &DciFields::tb2_new_data_indicator},
      {kTb2RedundancyVersion, &DciFields::tb2_redundancy_version},
      {kSrsOffsetIndicator, &DciFields::srs_offset_indicator},
      {kCsiRequest, &DciFields::csi_request},
      {kPtrsDmrsAssociation, &DciFields::ptrs_dmrs_association}};
  std::mt19937 random(1);
  int long_payloads = 0;
  for (int trial = 0; trial < 300; ++trial) {
    DciConfig config = RandomConfig(random);
    AddRandomFormats(random, config);
    if (trial % 2 == 0) {
      config.downlink.max_codewords = 2;
      config.srs_available_slot_offsets = random() % 5;
      config.uplink.precoding = {.ports = 8, .max_rank = 8, .type = CodebookTypeUl::kCodebook3};
      config.uplink.report_trigger_size = random() % 7;
      config.uplink.ptrs_ports = random() % 3;
    }
    const DciLayouts layouts = AlignDciSizes(config);
    std::vector<DciLayout> all = AllOf(layouts);
    all.insert(all.end(), {layouts.format_0_2, layouts.format_1_2, layouts.format_0_1_multi,
                           layouts.format_1_1_multi_without_tci});
    for (const DciLayout& layout : all) {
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
      fields.precoding_information_and_number_of_layers =
          draw(kPrecodingInformationAndNumberOfLayers);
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
