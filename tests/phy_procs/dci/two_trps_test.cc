// The fields of formats 0_1 and 1_1 for two TRPs, written out from TS 38.212 7.3.1.1.2
// and 7.3.1.2.2.
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/dci/field_values.h"
#include "phy_procs/dci/two_srs_sets.h"
#include "tests/phy_procs/dci/expect_packed.h"

namespace nrsched::phy {
namespace {

constexpr CodebookSubset kCoherent = CodebookSubset::kFullyAndPartialAndNonCoherent;

// A RIV has 9 bits, and the time domain field 2.
DciConfig TwoSetCell(int ports, int max_rank, CodebookSubset subset = kCoherent) {
  DciConfig config;
  for (DciLinkConfig* link : {&config.downlink.link, &config.uplink.link}) {
    link->active_bwp = {0, 24};
    link->time_allocations = 4;
  }
  config.uplink.precoding = {.ports = ports, .max_rank = max_rank, .subset = subset};
  config.uplink.two_srs_resource_sets = true;
  config.uplink.srs_resources = 2;
  config.uplink.ptrs_ports = 1;
  return config;
}

TEST(TwoTrps, Format1_1HasTheCarrierTotalDaiAndTciSelection) {
  DciConfig config = TwoSetCell(1, 1);
  config.cif_presence = config.joint_ack_nack_feedback = true;
  config.downlink.tci_present_in_dci = config.downlink.tci_selection_present_in_dci = true;
  const DciLayout layout = Layout1_1(config);
  const DciFields fields = {.identifier_for_dci_formats = 1,
                            .downlink_assignment_index = DownlinkDai(layout, 1, 2),
                            .antenna_ports = 12,
                            .srs_request = 1,
                            .carrier_indicator = 5,
                            .transmission_configuration_indication = 3,
                            .tci_selection = static_cast<uint8_t>(TciSelection::kBoth)};
  ExpectPacked(layout, fields,
               "1 101 000000000 00 00000 0 00 0000 0110 00 000 000 1100 011 10 01 0");
  EXPECT_EQ(DownlinkDai(Layout1_1(TwoSetCell(1, 1)), 1, 2), 1);
}

TEST(TwoTrps, Format0_1HasTheFieldsOfTheSecondSet) {
  DciConfig config = TwoSetCell(4, 4);
  config.multi_cell_pdsch = config.multicast_harq_ack = true;
  DciFields fields = {.downlink_assignment_index = 1,
                      .tpc_command = 1,
                      .antenna_ports = 1,
                      .ul_sch_indicator = 1,
                      .second_downlink_assignment_index = 2,
                      .ptrs_dmrs_association = 1,
                      .third_downlink_assignment_index = 3,
                      .second_ptrs_dmrs_association = 2};
  const TwoSetFields sets(config.uplink);
  const std::string head = "0 000000000 00 00000 0 00 0000 01 10 11 01 ";
  const std::string tail = " 001 00 01 10 0 1";
  // Two layers with TPMI 6 are value 20 of Table 7.3.1.1.2-2.
  ASSERT_TRUE(sets.SetBoth({0, 2, 6}, {1, 2, 21}, /*leading_set=*/1, fields));
  ExpectPacked(Layout0_1(config), fields, head + "11 0 1 010100 10101" + tail);
  ASSERT_TRUE(sets.SetOne(1, {1, 4, 4}, fields));
  ExpectPacked(Layout0_1(config), fields, head + "01 1 0 111101 00000" + tail);
}

TEST(TwoTrps, WidthsFollowTheRanksOfEachScheme) {
  using enum CodebookSubset;
  using enum DciField;
  struct Case {
    int ports, max_rank;
    CodebookSubset subset;
    int sdm, sfn;
    bool transform_precoding;
    std::vector<int> bits;  // Both precoding fields, then both associations.
  };
  for (const Case& c : std::vector<Case>{{1, 1, kNonCoherent, 0, 0, false, {0, 0, 0, 0}},
                                         {2, 1, kCoherent, 0, 0, false, {3, 3, 0, 0}},
                                         {2, 2, kCoherent, 0, 0, false, {4, 3, 2, 0}},
                                         {2, 2, kNonCoherent, 0, 0, false, {2, 1, 2, 0}},
                                         {4, 1, kNonCoherent, 0, 0, false, {2, 2, 0, 0}},
                                         {4, 2, kNonCoherent, 0, 0, false, {4, 3, 2, 0}},
                                         {4, 3, kPartialAndNonCoherent, 0, 0, false, {5, 4, 2, 2}},
                                         {4, 4, kNonCoherent, 0, 0, true, {2, 2, 0, 0}},
                                         {1, 1, kNonCoherent, 1, 0, false, {0, 0, 2, 0}},
                                         {2, 1, kCoherent, 2, 0, false, {4, 4, 2, 0}},
                                         {4, 4, kCoherent, 1, 0, false, {6, 5, 2, 0}},
                                         {4, 4, kCoherent, 2, 0, false, {6, 6, 2, 0}},
                                         {2, 1, kCoherent, 0, 1, false, {3, 3, 0, 0}},
                                         {4, 1, kNonCoherent, 0, 2, false, {4, 3, 2, 0}},
                                         {4, 4, kNonCoherent, 0, 1, false, {4, 2, 2, 0}}}) {
    DciConfig config = TwoSetCell(c.ports, c.max_rank, c.subset);
    config.uplink.max_rank_sdm = c.sdm;
    config.uplink.max_rank_sfn = c.sfn;
    config.uplink.precoding.transform_precoding = c.transform_precoding;
    const DciLayout layout = Layout0_1(config);
    EXPECT_EQ(
        (std::vector{layout.bits(kPrecodingInformationAndNumberOfLayers),
                     layout.bits(kSecondPrecodingInformation), layout.bits(kPtrsDmrsAssociation),
                     layout.bits(kSecondPtrsDmrsAssociation)}),
        c.bits)
        << c.ports << " " << c.max_rank << " " << c.sdm << " " << c.sfn;
  }
}

TEST(TwoTrps, SdmWithALayerAndAPortForEachPanelHasNoAssociation) {
  DciConfig config = TwoSetCell(2, 1);
  config.uplink.max_rank_sdm = 1;
  config.uplink.ptrs_ports = 2;
  EXPECT_EQ(Layout0_1(config).bits(DciField::kPtrsDmrsAssociation), 0);
}

// In Table 7.3.1.1.2-4, one layer with TPMI 2 is value 3 and two with TPMI 1 are value 7.
TEST(TwoTrps, SdmTakesBothValuesFromTheTableOfItsRank) {
  DciConfig config = TwoSetCell(2, 1);
  config.uplink.max_rank_sdm = 2;
  const TwoSetFields sets(config.uplink);
  DciFields fields;
  ASSERT_TRUE(sets.SetBoth({1, 1, 2}, {0, 2, 1}, 0, fields));
  EXPECT_EQ(fields, (DciFields{.srs_resource_indicator = 1,
                               .precoding_information_and_number_of_layers = 3,
                               .srs_resource_set_indicator = 2,
                               .second_precoding_information = 7}));
  ASSERT_TRUE(sets.SetOne(0, {0, 1, 2}, fields));
  const DciFields alone = {.precoding_information_and_number_of_layers = 3};
  EXPECT_EQ(fields, alone);
  EXPECT_FALSE(sets.SetOne(0, {0, 2, 1}, fields));
  EXPECT_FALSE(sets.SetBoth({}, {}, /*leading_set=*/1, fields));
  EXPECT_EQ(fields, alone);
}

TEST(TwoTrps, SfnAndRepetitionHaveOneRank) {
  DciConfig config = TwoSetCell(2, 2, CodebookSubset::kNonCoherent);
  DciFields fields;
  const TwoSetFields repetition(config.uplink);
  EXPECT_TRUE(repetition.SetBoth({0, 2, 0}, {0, 2, 0}, 0, fields));
  EXPECT_FALSE(repetition.SetBoth({0, 1, 0}, {0, 2, 0}, 0, fields));
  EXPECT_FALSE(repetition.SetBoth({0, 1, 0}, {0, 1, 2}, 0, fields));
  EXPECT_FALSE(repetition.SetBoth({0, 1, 0}, {2, 1, 0}, 0, fields));
  config.uplink.max_rank_sfn = 1;
  const TwoSetFields sfn(config.uplink);
  EXPECT_FALSE(sfn.SetBoth({0, 2, 0}, {0, 2, 0}, 0, fields));
  EXPECT_TRUE(sfn.SetOne(1, {0, 2, 0}, fields));
  ASSERT_TRUE(sfn.SetBoth({0, 1, 0}, {0, 1, 1}, 0, fields));
  EXPECT_EQ(fields,
            (DciFields{.srs_resource_set_indicator = 2, .second_precoding_information = 1}));
  const TwoSetFields one_port(TwoSetCell(1, 1).uplink);
  EXPECT_TRUE(one_port.SetBoth({}, {}, 0, fields));
  EXPECT_FALSE(one_port.SetBoth({0, 2, 0}, {0, 2, 0}, 0, fields));
}

}  // namespace
}  // namespace nrsched::phy
