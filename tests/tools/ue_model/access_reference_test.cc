// The model's PRACH occasions, CORESET 0 and reserved REs against answers from elsewhere.

#include <algorithm>
#include <string>
#include <tuple>

#include "absl/strings/substitute.h"
#include "gtest/gtest.h"
#include "tests/support/reference.h"
#include "tests/tools/ue_model/legal_trace.h"
#include "tools/ue_model/prach.h"
#include "tools/ue_model/type0.h"

namespace nrsched::ue_model {
namespace {

// 264 PRBs, with SSB 0 from resource block 100 on.
Cell BareCell(int khz, const std::string& more) {
  v1::CellConfig config;
  Set(config.mutable_serving_cell_config_common(),
      absl::Substitute(R"pb(
                         ssb_positions_in_burst: "1"
                         ssb_periodicity_serving_cell: 20
                         dmrs_type_a_position: 2
                         downlink_config_common {
                           frequency_info_dl {
                             scs_specific_carrier { subcarrier_spacing: $0 carrier_bandwidth: 264 }
                             ssb_first_subcarrier: 1206
                           }
                         }
                         uplink_config_common {
                           frequency_info_ul {
                             scs_specific_carrier { subcarrier_spacing: $0 carrier_bandwidth: 264 }
                           }
                           initial_uplink_bwp { generic_parameters { nrof_rbs: 264 } }
                         }
                       )pb",
                       khz));
  Set(config.mutable_serving_cell_config_common(), more);
  return Cell::Create(config).value();
}

// Frame, t_id, s_id and format.
using Occasions = std::vector<std::tuple<int, int, int, std::string>>;

// For preambles of 30 or 120 kHz, of which a unit of the tables has two slots.
Occasions OccasionsOfRow(const test::ReferenceRow& row) {
  const std::string format = row.Text("preamble_format");
  const bool is_long = format.size() == 1;
  const int count = is_long ? 1 : row.Int("n_occasions_per_slot");
  const std::vector<int> y = row.Ints("y");
  Occasions occasions;
  for (int frame = 0; frame < 16; ++frame) {
    if (std::ranges::count(y, frame % row.Int("x")) == 0) continue;
    for (const int unit : row.Ints("subframes_or_slots")) {
      for (int half = row.Int("n_prach_slots") == 2 ? 0 : 1; half < 2; ++half) {
        for (int n = 0; n < count; ++n) {
          occasions.emplace_back(frame, is_long ? unit : 2 * unit + half,
                                 row.Int("starting_symbol") + n * row.Int("duration"),
                                 format.substr(format.size() > 2 && n + 1 == count ? 3 : 0, 2));
        }
      }
    }
  }
  return occasions;
}

TEST(AccessReference, PrachConfigurations) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  int checked = 0;
  for (const test::ReferenceRow& row : test::ReadReference("prach_configuration.csv")) {
    const int khz = row.Text("frequency_range") == "FR2" ? 120 : 30;
    std::string more = absl::Substitute(
        "uplink_config_common { initial_uplink_bwp { rach_config_common { rach_config_generic { "
        "prach_configuration_index: $0 msg1_fdm: 1 } ssb_per_rach_occasion: 1 "
        "cb_preambles_per_ssb: 4 msg1_subcarrier_spacing: $1 } } }",
        row.Int("prach_configuration_index"), khz);
    // All symbols are for the uplink, so every occasion is valid.
    if (row.Text("duplex") == "TDD") {
      more += absl::Substitute(
          "tdd_ul_dl_configuration_common { pattern1 { "
          "dl_ul_transmission_periodicity: 1 nrof_uplink_slots: $0 } }",
          khz / 15);
    }
    const Cell cell = BareCell(khz, more);
    Requirements require;
    const Prach prach = Prach::Create(cell, require).value();
    Occasions occasions;
    for (const PrachTime& time : prach.times) {
      occasions.emplace_back(time.start / kSymbols / cell.slots_per_frame(), time.prach_slot,
                             time.first_symbol, v1::PrachFormat_Name(time.format).substr(13));
    }
    EXPECT_EQ(occasions, OccasionsOfRow(row)) << "line " << row.line();
    ++checked;
  }
  EXPECT_EQ(checked, 256 + 263 + 256);
}

TEST(AccessReference, Type0Pdcch) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  int checked = 0;
  for (const test::ReferenceRow& row : test::ReadReference("type0_pdcch.csv")) {
    if (row.Int("ssb_scs_khz") != row.Int("pdcch_scs_khz")) continue;
    SCOPED_TRACE(row.line());
    const Cell cell = BareCell(
        row.Int("pdcch_scs_khz"),
        absl::Substitute("pdcch_config_sib1 { control_resource_set_zero: $0 search_space_zero: $1 "
                         "wide_channel_band: $2 }",
                         row.Int("control_resource_set_zero"), row.IntOr("search_space_zero", 0),
                         row.Int("coreset_table") == 6));
    Requirements require;
    const std::optional<Type0> type0 = Type0::Create(cell, require);
    EXPECT_EQ(type0.has_value(), row.Int("multiplexing_pattern") == 1);
    if (!type0) continue;
    const Coreset& coreset = type0->space.coreset;
    const int ssb = row.Int("ssb_index");
    EXPECT_EQ(coreset.prbs(), PrbRange(100 - row.Int("offset_rb"), row.Int("n_rb_coreset")));
    EXPECT_EQ(coreset.duration, row.Int("n_symb_coreset"));
    EXPECT_EQ(type0->FirstSymbolOf(ssb), row.Int("first_symbol_index"));
    EXPECT_EQ(type0->FirstSlot(ssb),
              row.Int("sfn_c_mod_2") * cell.slots_per_frame() + row.Int("n0"));
    ++checked;
  }
  EXPECT_GE(checked, 100);
}

// Block 16 has n = 5, and block 63 has n = 18 (TS 38.213 4.1).
TEST(Cell, PlacesTheBlocksOfCaseD) {
  const Cell cell = BareCell(
      120,
      "ssb_positions_in_burst: '" + std::string(64, '1') +
          "' downlink_config_common { frequency_info_dl { ssb_pattern: SSB_PATTERN_CASE_D } }");
  EXPECT_TRUE(cell.Ssbs(8).empty() && cell.Ssbs(9).empty());
  EXPECT_EQ(std::tuple(cell.Ssbs(10).at(0).index, cell.Ssbs(10)[0].first_symbol),
            std::tuple(16, 4));
  EXPECT_EQ(std::tuple(cell.Ssbs(37).at(1).index, cell.Ssbs(37)[1].first_symbol),
            std::tuple(63, 6));
}

// A slot of 60 kHz lasts 491,520 T_c.
TEST(Cell, HasTwelveEqualSymbolsWithTheExtendedPrefix) {
  const Cell cell = BareCell(60,
                             "downlink_config_common { initial_downlink_bwp { generic_parameters { "
                             "extended_cyclic_prefix: true } } }");
  EXPECT_EQ(cell.Time(3, 1), 3 * 491520 + 491520 / 12);
  EXPECT_EQ(cell.Time(3, 12), 4 * 491520);
  EXPECT_EQ(cell.Time(3, 14), 4 * 491520);
}

// The carrier has the subcarriers 0 to 72. Those above its centre lie one higher than their number.
TEST(Cell, SkipsTheCentreOfAnLteCarrier) {
  const Cell cell = BareCell(15,
                             "lte_crs_to_match_around { carrier_freq_dl: 36 carrier_bandwidth_dl: "
                             "6 nrof_crs_ports: 1 v_shift: 2 }");
  const auto crs = [&](int prb, int symbol) {
    int mask = 0;
    for (const Res& res : cell.lte_crs) mask |= res.prbs[prb] ? res.subcarriers[symbol] : 0;
    return mask;
  };
  EXPECT_EQ(crs(2, 0), 1 << 2 | 1 << 8);
  EXPECT_EQ(crs(3, 7), 1 << 3 | 1 << 9);
  EXPECT_EQ(crs(3, 4), 1 << 6);
  EXPECT_EQ(crs(6, 11), 1 << 0);
  EXPECT_EQ(crs(2, 1), 0);
}

}  // namespace
}  // namespace nrsched::ue_model
