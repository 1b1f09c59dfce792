// The order and widths of fields, written out from TS 38.212 7.3.1.
#include <string>

#include "gtest/gtest.h"
#include "phy_procs/dci/formats.h"

namespace nrsched::phy {
namespace {

// `bits` has a space between fields.
void ExpectPacked(const DciLayout& layout, const DciFields& fields, std::string bits) {
  std::erase(bits, ' ');
  const DciPayload payload = Pack(layout, fields);
  std::string packed;
  for (int i = 0; i < payload.size; ++i) packed += payload.bit(i) ? '1' : '0';
  EXPECT_EQ(packed, bits);
}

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
  for (const auto layout : {Layout0_1, Layout1_1}) {
    ExpectPacked(layout(with), {.minimum_applicable_scheduling_offset_indicator = 1},
                 std::string(layout(config).size(), '0') + "1");
  }
}

TEST(NonFallbackFormats, ASemiStaticCodebookLeavesOneBitOfDaiInTheUplink) {
  DciConfig config = {.dynamic_harq_ack_codebook = false};
  config.downlink.link.active_bwp = config.uplink.link.active_bwp = {0, 52};
  EXPECT_EQ(Layout0_1(config).bits(DciField::kDownlinkAssignmentIndex), 1);
  EXPECT_EQ(Layout1_1(config).bits(DciField::kDownlinkAssignmentIndex), 0);
}

}  // namespace
}  // namespace nrsched::phy
