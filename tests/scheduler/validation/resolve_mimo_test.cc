// What UeView makes of the CSI, SRS, layer and DM-RS configuration.

#include <tuple>

#include "gtest/gtest.h"
#include "scheduler/validation/resolve.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

TEST(ResolveMimoTest, LinksEachReportToItsResourcesAndStates) {
  const BuiltCell built = CsiReportsCell();
  const config::UeView view(built.ues[0], built.cell());
  const std::vector<config::ReportSetting> reports = view.CsiReports();
  ASSERT_EQ(reports.size(), 4U);
  EXPECT_EQ(view.CsiReport()->message, reports[0].message);
  EXPECT_EQ(
      std::tuple(reports[0].period, reports[0].resource.prbs.start, reports[0].config.for_pusch),
      std::tuple(20, 4, false));
  EXPECT_EQ(reports[0].config.codebook, (phy::DlCodebook{.ports = 32, .n1 = 8, .n2 = 2}));
  // 51 RBs are 13 subbands of 4, or 7 of 8.
  EXPECT_EQ(reports[1].config, (phy::CsiConfig{.for_pusch = true,
                                               .subband_cqi = true,
                                               .subband_pmi = true,
                                               .reporting_band = 0x1fff,
                                               .codebook = {.type = phy::DlCodebookType::kType2,
                                                            .ports = 32,
                                                            .n1 = 8,
                                                            .n2 = 2,
                                                            .beams = 4,
                                                            .psk = 8,
                                                            .subband_amplitude = true}}));
  EXPECT_EQ(reports[1].interference->symbol_location(), 12U);
  EXPECT_EQ(reports[2].config, (phy::CsiConfig{.quantity = phy::CsiQuantity::kRsrp,
                                               .for_pusch = true,
                                               .resources = 2,
                                               .reported_rsrps = 2}));
  EXPECT_EQ(reports[2].beams, (std::vector{0, 1}));
  EXPECT_EQ(reports[3].config.codebook, (phy::DlCodebook{.type = phy::DlCodebookType::kMultiPanel,
                                                         .ports = 32,
                                                         .n1 = 4,
                                                         .n2 = 2,
                                                         .mode = 2,
                                                         .allowed_ranks = 3}));
  EXPECT_EQ(std::tuple(reports[3].type, reports[3].period, reports[3].config.reporting_band,
                       reports[3].subbands->count()),
            std::tuple(phy::CsiReportType::kSemiPersistentOnPusch, 20, 0b0111101U, 7));
  // L1-RSRP goes first (TS 38.214 5.2.5).
  EXPECT_EQ(view.CsiTriggerStates(), (std::vector<std::vector<int>>{{1}, {2, 1}}));

  const std::vector<config::TrsBurst> trs = view.Trs();
  ASSERT_EQ(trs.size(), 1U);
  std::vector<uint32_t> ids;
  for (const v1::NzpCsiRsResource* member : trs[0]) ids.push_back(member->nzp_csi_rs_resource_id());
  EXPECT_EQ(ids, (std::vector<uint32_t>{1, 2, 3, 4}));
  const phy::RePattern res =
      config::ToRePattern(reports[0].channels[0]->resource_mapping(), view.downlink().prbs);
  EXPECT_EQ(std::tuple(res.symbols, res.subcarriers), std::tuple(0b1'1110'0000, 0xff));
}

TEST(ResolveMimoTest, GivesTheDownlinkItsLayersAndPtrs) {
  const BuiltCell built = CsiReportsCell();
  const config::UeView view(built.ues[0], built.cell());
  const phy::PtrsConfig ptrs{.configured = true,
                             .frequency_density = {{4, 24}},
                             .time_density = {{10, 17, 23}},
                             .resource_element_offset = 1,
                             .epre_ratio = 1};
  EXPECT_EQ(view.Ptrs(DciFormat::kFormat1_1), ptrs);
  EXPECT_EQ(view.Ptrs(DciFormat::kFormat1_0), ptrs);
  EXPECT_FALSE(view.Ptrs(DciFormat::kFormat0_1).configured);
  const phy::DciConfig dci = view.DciConfig();
  EXPECT_EQ(dci.downlink.link.dmrs_mapping_type_a, (phy::DmrsShape{2, 2, false}));
  EXPECT_EQ(std::tuple(dci.downlink.max_codewords, dci.uplink.report_trigger_size),
            std::tuple(2, 2));
  // TS 38.213 Table 9.3-2.
  EXPECT_EQ(config::ToUciOnPusch(view.pusch().uci_on_pusch()).csi_part2_beta,
            (std::array{1625U, 1750U}));

  // PT-RS rules out ports 6 to 11 of type 2 (TS 38.214 5.1.6.2).
  for (const auto& [edits, layers] : std::initializer_list<std::pair<const char*, int>>{
           {"$DOWNDMRS.max_length=2", 6},
           {"$DOWNDMRS.phase_tracking_rs=", 8},
           {"$DOWNDMRS={}", 4},
           {"$DOWN.max_nrof_code_words_scheduled_by_dci=", 4},
           {"$HARQDL.max_mimo_layers=5", 5}}) {
    const BuiltCell edited = Edited(built, edits);
    EXPECT_EQ(config::UeView(edited.ues[0], edited.cell()).MaxDownlinkLayers(), layers) << edits;
  }
}

TEST(ResolveMimoTest, GivesEachSrsResourceItsCodebook) {
  const BuiltCell built = EightPortCell();
  const config::UeView view(built.ues[0], built.cell());
  const std::vector<phy::UlCodebook> codebooks = view.UplinkCodebooks();
  ASSERT_EQ(codebooks.size(), 2U);
  EXPECT_EQ(std::tuple(codebooks[0].ports, codebooks[0].type, codebooks[0].full_power,
                       codebooks[0].full_power_groups),
            std::tuple(8, phy::CodebookTypeUl::kCodebook2, phy::FullPowerMode::kMode2, 0b10));
  EXPECT_EQ(std::tuple(codebooks[1].ports, codebooks[1].subset, codebooks[1].full_power_groups),
            std::tuple(2, phy::CodebookSubset::kNonCoherent, 0b10));
  EXPECT_EQ(std::tuple(view.MaxUplinkLayers(), view.UplinkCodewords()), std::tuple(8, 2));

  const std::vector<config::SrsSet> sets = view.SrsSets();
  ASSERT_EQ(sets.size(), 3U);
  EXPECT_EQ(sets[0].type, config::SrsType::kSemiPersistent);
  EXPECT_EQ(std::tuple(sets[2].first_antenna, view.Switching()->tx, view.Switching()->rx),
            std::tuple(2, 2, 4));
  // N2 is 12 symbols at 30 kHz (TS 38.214 Table 6.4-1).
  EXPECT_EQ(view.AperiodicSrs(sets[2]), (phy::AperiodicSrsSet{0b11 << 12, {24}, 1, true, {1, 3}}));
  EXPECT_EQ(view.DciConfig().srs_available_slot_offsets, 2);

  const std::vector<config::ReportSetting> reports = view.CsiReports();
  EXPECT_EQ(reports[0].config.codebook.barred, 0b11);
  EXPECT_EQ(reports[1].beams, (std::vector{1, 0}));
}

TEST(ResolveMimoTest, TakesNonCodebookResourcesAsPorts) {
  const BuiltCell built = NonCodebookCell();
  const config::UeView view(built.ues[0], built.cell());
  EXPECT_EQ(view.UplinkCodebooks(),
            (std::vector<phy::UlCodebook>{{.ports = 3, .max_rank = 2, .non_codebook = true}}));
  const phy::UplinkDciConfig dci = view.DciConfig().uplink;
  EXPECT_EQ(std::tuple(dci.non_codebook, dci.srs_resources, dci.precoding.max_rank, dci.ptrs_ports),
            std::tuple(true, 3, 2, 2));
  EXPECT_EQ(view.Ptrs(DciFormat::kFormat0_1).port_indices, 0b010);
  EXPECT_EQ(view.Srs(*view.SrsSets()[1].resources[1]),
            (phy::SrsResource{.comb_size = 4,
                              .start_position = 2,
                              .symbols = 2,
                              .c_srs = 13,
                              .b_srs = 1,
                              .b_hop = 0,
                              .repetition = 2,
                              .freq_scaling_factor = 2,
                              .start_rb_index = 1,
                              .start_rb_hopping = true,
                              .comb_offset_hopping = {true, 7, 0b0101, true},
                              .cyclic_shift_hopping = {true, 7},
                              .period = 10,
                              .offset = 8}));
  EXPECT_EQ(config::PrecodingCodebook(built.cell()),
            (phy::DlCodebook{.ports = 32, .n1 = 4, .n2 = 4}));
  EXPECT_EQ(config::MaxChannelAgeMs(built.cell()), 10);
}

}  // namespace
}  // namespace nrsched::test
