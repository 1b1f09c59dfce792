// Formats 0_3, 1_3, 2_3 and 4_0 to 4_2, written out from TS 38.212 7.3.1, and their alignment.
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/dci/group_formats.h"
#include "phy_procs/dci/multi_cell.h"
#include "phy_procs/dci/size_alignment.h"
#include "tests/phy_procs/dci/expect_packed.h"

namespace nrsched::phy {
namespace {

// Format 1_0 has 37 bits in a common search space.
DciConfig CarrierOf(int prbs) {
  DciConfig config = {
      .coreset0_size = 24, .initial_dl_bwp_size = prbs, .initial_ul_bwp_size = prbs};
  config.downlink.link.active_bwp = config.uplink.link.active_bwp = PrbInterval::Of(0, prbs);
  return config;
}

// Their frequency assignments are a RIV of 9 bits, a bitmap of 13, and a RIV of 16.
std::vector<DciConfig> ThreeCarriers() {
  std::vector cells = {CarrierOf(24), CarrierOf(52), CarrierOf(273)};
  cells[1].downlink.link.resource_allocation = ResourceAllocation::kType0;
  cells[1].uplink.link.resource_allocation = ResourceAllocation::kType0;
  return cells;
}

constexpr DciFields kFirstBlock = {.frequency_domain_resource_assignment = 0b100000011,
                                   .modulation_and_coding_scheme = 0b10001,
                                   .new_data_indicator = 1,
                                   .redundancy_version = 0b10,
                                   .harq_process_number = 0b1001,
                                   .tpc_command = 0b01,
                                   .antenna_ports = 0b101};
constexpr DciFields kLastBlock = {.frequency_domain_resource_assignment = 0x8001,
                                  .modulation_and_coding_scheme = 0b11011,
                                  .redundancy_version = 0b11,
                                  .harq_process_number = 0b0111,
                                  .tpc_command = 0b11,
                                  .antenna_ports = 0b10001,
                                  .srs_resource_indicator = 1,
                                  .precoding_information_and_number_of_layers = 0b1011};
constexpr DciFields kForAllCells = {.bandwidth_part_indicator = 1,
                                    .time_domain_resource_assignment = 0b101,
                                    .downlink_assignment_index = 0b11,
                                    .tpc_command = 0b10,
                                    .dmrs_sequence_initialization = 1,
                                    .pucch_resource_indicator = 0b110,
                                    .pdsch_to_harq_feedback_timing_indicator = 0b01,
                                    .ul_sch_indicator = 1,
                                    .second_downlink_assignment_index = 0b01};

TEST(Format1_3, HasEachFieldForAllCellsInTurn) {
  std::vector<DciConfig> cells = ThreeCarriers();
  cells[0].downlink.dl_data_to_ul_ack_entries = 4;
  cells[1].downlink.link.dedicated_bwps = 1;
  cells[2].downlink.link.dmrs_mapping_type_a.type = 2;
  MultiCellLayout layout = Layout1_3(cells, /*tdra_entries=*/5);
  DciFields common = kForAllCells;
  common.identifier_for_dci_formats = 1;
  const std::vector blocks = {kFirstBlock, UnscheduledBlock(layout, 1, ResourceAllocation::kType0),
                              kLastBlock};
  const std::string bits =
      "1 1 100000011 0000000000000 1000000000000001 101 10001 00000 11011 1 0 0 10 00 11 "
      "1001 0000 0111 0011 10 110 01 0101 0000 10001 1";
  ExpectBits(Pack(layout, common, blocks), bits);
  layout.PadTo(130);
  ExpectBits(Pack(layout, common, blocks), bits + std::string(130 - 104, '0'));
}

TEST(Format0_3, HasEachFieldForAllCellsInTurn) {
  std::vector<DciConfig> cells = ThreeCarriers();
  cells[2].uplink.srs_resources = 2;
  cells[2].uplink.precoding = {.ports = 4, .max_rank = 2};
  cells[2].uplink.link.dmrs_mapping_type_b = {2, 2};
  const MultiCellLayout layout = Layout0_3(cells, /*tdra_entries=*/64);
  const std::vector blocks = {UnscheduledBlock(layout, 0, ResourceAllocation::kType1), kFirstBlock,
                              kLastBlock};
  ExpectBits(Pack(layout, kForAllCells, blocks),
             "0 111111111 0000100000011 1000000000000001 000101 00000 10001 11011 0 1 0 00 10 11 "
             "0000 1001 0111 11 01 00 01 11 1 1011 000 101 10001 1 1");
}

TEST(Format0_3, CanBeTooLongForAPdcch) {
  DciConfig cell = CarrierOf(273);
  cell.uplink.precoding = {.ports = 2, .max_rank = 2};
  // Each cell has 16 + 12 + 2 + 2 + 3 bits, and 1 + 2 + 4 + 2 are for all.
  EXPECT_EQ(Layout0_3(std::vector(4, cell), 4).size(), 149);
}

TEST(Format2_3, HasBlocksOfFourBitsAndThenZeros) {
  const std::vector<DciFields> blocks = {
      {.tpc_command = 1, .srs_request = 2}, {}, {.tpc_command = 2, .srs_request = 1}};
  ExpectBits(Pack2_3(37, blocks), "10 01 00 00 01 10" + std::string(25, '0'));
  EXPECT_EQ(Format23Blocks(31), 7);
  EXPECT_EQ(Format23Blocks(44), 8);
  EXPECT_EQ(Format23BlockOf(1), 0);
  EXPECT_EQ(Format23BlockOf(29), 7);
}

TEST(GroupFormats, PackTheirFields) {
  DciFields fields = kFirstBlock;
  fields.time_domain_resource_assignment = fields.downlink_assignment_index = 0b11;
  fields.vrb_to_prb_mapping = fields.dmrs_sequence_initialization = 1;
  fields.pucch_resource_indicator = 0b110;
  fields.pdsch_to_harq_feedback_timing_indicator = 0b01;
  ExpectPacked(Layout4_0(24), fields, "100000011 0011 1 10001 10 00" + std::string(14, '0'));
  ExpectPacked(Layout4_1(24), fields, "100000011 0011 1 10001 1 10 1001 11 110 001 000");
  MulticastDciConfig config = {.link = {.active_bwp = {10, 52}, .time_allocations = 4},
                               .dynamic_harq_ack_codebook = true,
                               .dl_data_to_ul_ack_entries = 2,
                               .size_dci_4_2 = 40};
  ExpectPacked(Layout4_2(config), fields, "00100000011 11 10001 1 10 1001 11 110 1 0101 1 0000");
  // The groups are aligned to common resource blocks, so 52 from the tenth on make 14 of them.
  config.link.resource_allocation = ResourceAllocation::kType0;
  config.dynamic_harq_ack_codebook = false;
  config.size_dci_4_2 = 20;
  ExpectPacked(Layout4_2(config), fields, "00000100000011 11 10001 1 10 1001 110 1 0101 1");
}

TEST(GroupFormats, ScaleTheirRivByTheLargestFactorThatFits) {
  for (int cfr = 1; cfr <= 275; ++cfr) {
    for (const int initial : {11, 24, 48, 96}) {
      int expected = 1;
      for (const int k : {2, 4, 6, 8, 10, 12}) expected = k * initial <= cfr ? k : expected;
      ASSERT_EQ(MbsRivScale(cfr, initial), expected);
    }
  }
  EXPECT_EQ(MbsRiv(24, 6, {.start = 12, .length = 18}), 24U * 2 + 2);
  EXPECT_EQ(MbsRiv(24, 10, {.start = 10, .length = 230}), 24U * 2 + 22);
}

// With 106 resource blocks, formats 0_1 and 1_1 have 41 and 47 bits.
TEST(SizeAlignment, ACellThatAnotherSchedulesHasTheCarrierIndicator) {
  DciConfig config = CarrierOf(106);
  config.common_search_space = false;
  config.cif_presence = true;
  config.dl_serving_cells = 2;
  const DciLayouts both = AlignDciSizes(config);
  EXPECT_EQ(both.format_0_1.size(), 41 + 3);
  EXPECT_EQ(both.format_1_1.size(), 47 + 3 + 2);
  config.has_pusch = false;
  config.uplink = {};
  config.initial_ul_bwp_size = 0;
  const DciLayouts downlink = AlignDciSizes(config);
  EXPECT_EQ(downlink.format_0_1.size(), 0);
  EXPECT_EQ(downlink.format_1_1, both.format_1_1);
  EXPECT_EQ(downlink.c_rnti_sizes, 1);
}

TEST(SizeAlignment, PadsFormats0_3And1_3Last) {
  DciConfig config = CarrierOf(106);
  config.format_0_3_size = 80;
  config.format_1_3_size = 90;
  config.ue_specific_non_fallback = false;
  DciLayouts layouts = AlignDciSizes(config);
  EXPECT_TRUE(!layouts.step_4a_applied && layouts.format_0_3_size == 80);
  config.ue_specific_non_fallback = true;
  layouts = AlignDciSizes(config);
  EXPECT_TRUE(layouts.step_4d_applied && layouts.within_budget());
  EXPECT_EQ(layouts.format_0_1.size(), 47);
  EXPECT_TRUE(layouts.format_0_3_size == 90 && layouts.format_1_3_size == 90);
  config.format_0_3_size = 0;
  layouts = AlignDciSizes(config);
  EXPECT_TRUE(layouts.step_4c_applied && !layouts.step_4d_applied && !layouts.clash);
  EXPECT_EQ(layouts.format_0_3_size, 0);
  config.ue_specific_compact = true;
  EXPECT_FALSE(AlignDciSizes(config).within_budget());
  config.ue_specific_compact = false;
  config.format_1_3_size = 47;
  EXPECT_EQ(AlignDciSizes(config).clash,
            (DciSizeClash{DciFormat::kFormat1_1, DciFormat::kFormat1_3, 47}));
}

TEST(SizeAlignment, Format4_2IsTheFourthSize) {
  DciConfig config = CarrierOf(106);
  config.format_4_2_size = 60;
  config.group_common_formats = true;
  DciLayouts layouts = AlignDciSizes(config);
  EXPECT_TRUE(!layouts.step_4a_applied && layouts.c_rnti_sizes == 3 && layouts.sizes == 4);
  config.common_search_space = false;
  config.format_1_3_size = 90;
  layouts = AlignDciSizes(config);
  EXPECT_TRUE(layouts.step_4c_applied && layouts.c_rnti_sizes == 2 && layouts.sizes == 4);
}

}  // namespace
}  // namespace nrsched::phy
