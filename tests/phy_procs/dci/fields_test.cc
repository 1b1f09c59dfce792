// The order and widths of fields, written out from TS 38.212 7.3.1.
#include <algorithm>
#include <array>
#include <string>

#include "gtest/gtest.h"
#include "phy_procs/dci/field_values.h"
#include "phy_procs/dci/formats.h"
#include "tests/phy_procs/dci/expect_packed.h"

namespace nrsched::phy {
namespace {

TEST(Format1_0, PacksTheFieldsOfEachRntiAndOfAnOrder) {
  using enum BroadcastRnti;
  const DciFields fields = {.frequency_domain_resource_assignment = 0b111111111,
                            .identifier_for_dci_formats = 1,
                            .time_domain_resource_assignment = 0b0011,
                            .modulation_and_coding_scheme = 0b00101,
                            .redundancy_version = 0b11,
                            .system_information_indicator = 1,
                            .short_messages_indicator = 0b11,
                            .short_messages = 0b10000001,
                            .tb_scaling = 0b10,
                            .lsbs_of_sfn = 0b01,
                            .random_access_preamble_index = 0b100011,
                            .ss_pbch_index = 0b110001,
                            .prach_mask_index = 0b1001};
  const std::string grant = "111111111 0011 0 00101 ";
  ExpectPacked(BroadcastLayout1_0(kSiRnti, 9), fields, grant + "11 1" + std::string(15, '0'));
  ExpectPacked(BroadcastLayout1_0(kPRnti, 9), fields, "11 10000001 " + grant + "10 000000");
  ExpectPacked(BroadcastLayout1_0(kRaRnti, 9), fields, grant + "10" + std::string(16, '0'));
  ExpectPacked(BroadcastLayout1_0(kMsgBRnti, 9), fields, grant + "10 01" + std::string(14, '0'));
  ExpectPacked(OrderLayout1_0(9), fields, "1 111111111 100011 0 110001 1001 0000000000");
  EXPECT_EQ(OrderLayout1_0(9).size(), Layout1_0(9).size());
}

TEST(NonFallbackFormats, EndWithTheMinimumOffsetIndicator) {
  DciConfig config;
  config.downlink.link.active_bwp = config.uplink.link.active_bwp = {0, 52};
  DciConfig with = config;
  with.downlink.link.minimum_scheduling_offset = with.uplink.link.minimum_scheduling_offset = true;
  const DciFields fields = {.minimum_applicable_scheduling_offset_indicator = 1};
  ExpectPacked(Layout0_1(with), fields, std::string(Layout0_1(config).size(), '0') + "1");
  ExpectPacked(Layout1_1(with), fields, std::string(Layout1_1(config).size(), '0') + "1");
}

TEST(NonFallbackFormats, ASemiStaticCodebookLeavesOneBitOfDaiInTheUplink) {
  DciConfig config = {.dynamic_harq_ack_codebook = false};
  config.downlink.link.active_bwp = config.uplink.link.active_bwp = {0, 52};
  EXPECT_EQ(Layout0_1(config).bits(DciField::kDownlinkAssignmentIndex), 1);
  EXPECT_EQ(Layout1_1(config).bits(DciField::kDownlinkAssignmentIndex), 0);
}

// A RIV has 9 bits, and the time domain field 2.
DciConfig NarrowCell() {
  DciConfig config;
  for (DciLinkConfig* link : {&config.downlink.link, &config.uplink.link}) {
    link->active_bwp = {3, 24};
    link->time_allocations = 4;
  }
  return config;
}

constexpr DciFields kGrant = {.frequency_domain_resource_assignment = 0b10011,
                              .time_domain_resource_assignment = 0b10,
                              .modulation_and_coding_scheme = 0b10001,
                              .harq_process_number = 0b101,
                              .downlink_assignment_index = 0b11,
                              .tpc_command = 0b01,
                              .antenna_ports = 0b10,
                              .dmrs_sequence_initialization = 1,
                              .cbg_transmission_information = 0b1101,
                              .pucch_resource_indicator = 0b1,
                              .pdsch_to_harq_feedback_timing_indicator = 0b10,
                              .transmission_configuration_indication = 0b101,
                              .cbg_flushing_out_information = 1,
                              .frequency_hopping_flag = 1,
                              .precoding_information_and_number_of_layers = 1,
                              .ul_sch_indicator = 1,
                              .second_downlink_assignment_index = 0b10,
                              .transform_precoder_indicator = 1,
                              .priority_indicator = 1};

TEST(Format0_1, HasOtherFieldsForSeveralPuschs) {
  DciConfig config = NarrowCell();
  config.downlink.link.max_scheduled_blocks = 1;
  config.uplink.link.max_scheduled_blocks = 3;
  config.uplink.link.max_code_block_groups = 4;
  config.uplink.link.harq_process_number_bits = 5;
  config.uplink.dynamic_transform_precoder = config.uplink.priority_indicator = true;
  const std::string head = "0 000010011 10 10001 ";
  const std::string middle = " 1 00101 11 10 01 010 00 ";
  ExpectPacked(Layout0_1(config), kGrant, head + "0 00" + middle + "1101 1 1 1");
  DciFields two = kGrant;
  AddScheduledBlock(0, 2, true, 0, two);
  AddScheduledBlock(1, 2, false, 2, two);
  ExpectPacked(Layout0_1(config, Scheduled::kSeveralBlocks), two,
               head + "010 001" + middle + "1 1 00");
  config.uplink.link.max_scheduled_blocks = 8;
  ExpectPacked(Layout0_1(config), kGrant, head + "0 00" + middle + "1101 1 1 1 00000000");
}

TEST(Format0_1, WithTheWaveformIndicatorEachFieldHasItsLargerWidth) {
  for (int choice = 0; choice < 3 * 4 * 3 * 4; ++choice) {
    DciConfig config = NarrowCell();
    UlPrecodingConfig& precoding = config.uplink.precoding;
    precoding.ports = 1 << choice % 3;
    precoding.max_rank = std::min(1 + choice / 3 % 4, precoding.ports);
    precoding.subset = static_cast<CodebookSubset>(choice / 12 % 3);
    config.uplink.link.dmrs_mapping_type_b = {1 + choice / 36 % 2, 1 + choice / 72};
    const DciLayout without = Layout0_1(config);
    precoding.transform_precoding = true;
    const DciLayout with = Layout0_1(config);
    config.uplink.dynamic_transform_precoder = true;
    const DciLayout dynamic = Layout0_1(config);
    for (size_t i = 0; i < kNumDciFields; ++i) {
      const auto field = static_cast<DciField>(i);
      ASSERT_EQ(dynamic.bits(field), field == DciField::kTransformPrecoderIndicator
                                         ? 1
                                         : std::max(with.bits(field), without.bits(field)))
          << choice << " " << i;
    }
  }
  EXPECT_EQ(TransformPrecoderIndicator(true), 0);
}

TEST(Format1_1, HasOneSizeInEveryCoresetAndForSeveralPdschs) {
  DciConfig config = NarrowCell();
  config.downlink.tci_present_in_dci = config.downlink.code_block_group_flush_indicator = true;
  config.downlink.link.max_code_block_groups = 4;
  const std::string head = "0 000010011 10 10001 ";
  const std::string middle = " 0101 11 01 001 010 0010 ";
  ExpectPacked(Layout1_1(config), kGrant, head + "0 00" + middle + "101 00 1101 1 1");
  ExpectPacked(Layout1_1(config, Scheduled::kOneBlock, false), kGrant,
               head + "0 00" + middle + "00 1101 1 1 000");
  config.downlink.code_block_group_flush_indicator = false;
  config.downlink.link.max_code_block_groups = 0;
  config.downlink.link.max_scheduled_blocks = 4;
  DciFields four = kGrant;
  for (int i = 0; i < 4; ++i) AddScheduledBlock(i, 4, i != 1, i == 0 ? 2 : 0, four);
  ExpectPacked(Layout1_1(config, Scheduled::kSeveralBlocks), four,
               head + "1011 1000" + middle + "101 00 1");
  ExpectPacked(Layout1_1(config), kGrant, head + "0 00" + middle + "101 00 1 00000");
}

DciConfig MimoCell() {
  DciConfig config = NarrowCell();
  config.srs_available_slot_offsets = 3;
  config.downlink.max_codewords = 2;
  config.downlink.link.dmrs_mapping_type_b = config.uplink.link.dmrs_mapping_type_a = {2, 2, true};
  config.uplink.precoding = {.ports = 8, .max_rank = 8, .type = CodebookTypeUl::kCodebook3};
  config.uplink.srs_resources = config.uplink.ptrs_ports = 2;
  config.uplink.report_trigger_size = 3;
  return config;
}

TEST(NonFallbackFormats, PackTheFieldsOfMimo) {
  DciConfig config = MimoCell();
  DciFields fields = kGrant;
  SetTransportBlock(1, 0b00111, true, 2, fields);
  fields.precoding_information_and_number_of_layers = 0b1100000001;
  fields.srs_resource_indicator = fields.srs_offset_indicator = 1;
  fields.srs_request = 3;
  fields.csi_request = 0b101;
  fields.ptrs_dmrs_association = 0b1001;
  ExpectPacked(
      Layout0_1(config), fields,
      "0 000010011 10 10001 0 00 00111 1 10 0101 11 01 1 1100000001 000010 11 01 101 1001 1 1");
  DisableTransportBlock(0, fields);
  ExpectPacked(Layout1_1(config), fields,
               "0 000010011 10 11010 0 01 00111 1 10 0101 11 01 001 010 00000010 11 01 1");

  const auto association_bits = [&config](int ports, int max_rank) {
    config.uplink.ptrs_ports = ports;
    config.uplink.precoding.max_rank = max_rank;
    return Layout0_1(config).bits(DciField::kPtrsDmrsAssociation);
  };
  EXPECT_EQ((std::array{association_bits(1, 8), association_bits(0, 8), association_bits(2, 1),
                        association_bits(2, 4)}),
            (std::array{2, 0, 0, 2}));
  EXPECT_EQ(Layout0_1(config).bits(DciField::kTb2NewDataIndicator), 0);
  config.uplink.precoding.transform_precoding = true;
  EXPECT_EQ(association_bits(2, 4), 0);
}

// TS 38.214 Tables 5.2.1.5.2-1 and -2.
TEST(FieldValues, OfSemiPersistentCsi) {
  const DciLayout layout = Layout0_1(MimoCell());
  DciFields fields = kGrant;
  fields.redundancy_version = 3;
  const std::string tail = " 0 00 11010 0 01 0000 11 01 0 0000000001 000010 00 00 110 0000 1 0";
  SetSpCsiActivationFields(layout, 6, fields);
  ExpectPacked(layout, fields, "0 000010011 10 10001" + tail);
  SetSpCsiReleaseFields(layout, ResourceAllocation::kType0, 6, fields);
  ExpectPacked(layout, fields, "0 000000000 10 11111" + tail);
  SetSpCsiReleaseFields(layout, ResourceAllocation::kDynamicSwitch, 6, fields);
  ExpectPacked(layout, fields, "0 111111111 10 11111" + tail);
}

// TS 38.211 Table 7.3.1.3-1.
TEST(Codewords, ShareTheLayersFromFiveOn) {
  constexpr int kFirst[] = {1, 2, 3, 4, 2, 3, 3, 4};
  for (int layers = 1; layers <= 8; ++layers) {
    EXPECT_EQ(CodewordLayers(layers, 0), kFirst[layers - 1]);
    EXPECT_EQ(CodewordLayers(layers, 1), layers - kFirst[layers - 1]);
  }
  EXPECT_TRUE(DisablesTransportBlock(26, 1));
  EXPECT_FALSE(DisablesTransportBlock(26, 2) || DisablesTransportBlock(25, 1));
}

TEST(CompactFormats, PackWhatIsConfigured) {
  DciConfig config = NarrowCell();
  // Resource blocks 3 to 26 touch 7 groups of 4, whose RIV has 5 bits.
  const CompactLinkConfig link = {.type1_granularity = 4,
                                  .time_allocations = 3,
                                  .rv_bits = 1,
                                  .harq_process_number_bits = 3,
                                  .antenna_ports_field = true};
  config.downlink.compact = {link, 1, 4};
  config.uplink.compact = {link, 1, true, true};
  config.uplink.precoding = {.ports = 2, .max_rank = 2};
  DciFields fields = kGrant;
  fields.redundancy_version = CompactRvField(1, 3).value();
  ExpectPacked(Layout1_2(config), fields, "0 10011 10 10001 0 1 101 11 01 1 10 0010");
  ExpectPacked(Layout0_2(config), fields, "0 10011 10 1 10001 0 1 101 11 01 1 010 1 1");

  config.downlink.link.max_code_block_groups = 2;
  SetUplinkDais(Layout0_2(config), 0b01, 0b10, fields);
  EXPECT_EQ(fields.second_downlink_assignment_index, 0);
  ExpectPacked(Layout0_2(config), fields, "0 10011 10 1 10001 0 1 101 01 10 01 1 010 1 1");
  SetUplinkDais(Layout0_1(config), 0b01, 0b10, fields);
  EXPECT_TRUE(fields.downlink_assignment_index == 0b01 &&
              fields.second_downlink_assignment_index == 0b10);
}

TEST(CompactFormats, HaveAtLeast12Bits) {
  DciConfig config = NarrowCell();
  config.downlink.link.active_bwp = {0, 16};
  config.downlink.compact.link = {.type1_granularity = 16, .time_allocations = 1};
  ExpectPacked(Layout1_2(config), kGrant, "0 10001 0 11 01 0");
}

TEST(FieldValues, OfVersionsGroupsAndTimings) {
  for (int rv = 0; rv < 4; ++rv) {
    EXPECT_EQ(CompactRvField(0, rv).value_or(9), rv == 0 ? 0 : 9);
    EXPECT_EQ(CompactRvField(1, rv).value_or(9), (std::array{0, 9, 9, 1})[rv]);
    EXPECT_EQ(CompactRvField(2, rv).value_or(9), rv);
  }
  EXPECT_EQ(CbgTransmissionInformation(4, 0b0001), 0b1000);
  EXPECT_EQ(CbgTransmissionInformation(8, 0b00000110), 0b01100000);
  EXPECT_EQ(FallbackK1(3)[7], 8);
  EXPECT_EQ(FallbackK1(5), (std::array<uint8_t, 8>{7, 8, 12, 16, 20, 24, 28, 32}));
  EXPECT_EQ(FallbackK1(6), (std::array<uint8_t, 8>{13, 16, 24, 32, 40, 48, 56, 64}));
}

// TS 38.213 Tables 10.2-1 to -4.
TEST(FieldValues, OfAnActivationAndARelease) {
  DciFields fields = kGrant;
  fields.new_data_indicator = fields.redundancy_version = 1;
  SetActivationFields(1, 6, fields);
  EXPECT_EQ(fields.transform_precoder_indicator, 0);
  ExpectPacked(Layout0_0(6), fields, "0 010011 0010 1 10001 0 00 0000 01");
  SetActivationFields(2, 6, fields);
  ExpectPacked(Layout0_0(6), fields, "0 010011 0010 1 10001 0 00 0110 01");
  SetReleaseFields(Layout0_0(6), ResourceAllocation::kType1, 2, 3, fields);
  ExpectPacked(Layout0_0(6), fields, "0 111111 0010 1 11111 0 00 0011 01");
  using enum ResourceAllocation;
  for (const ResourceAllocation type : {kType0, kType1, kDynamicSwitch}) {
    for (const uint8_t downlink : {0, 1}) {
      fields.identifier_for_dci_formats = downlink;
      SetReleaseFields(Layout1_0(6), type, 1, 3, fields);
      EXPECT_EQ(fields.frequency_domain_resource_assignment, downlink && type != kType1 ? 0U : 63U);
    }
  }
}

}  // namespace
}  // namespace nrsched::phy
