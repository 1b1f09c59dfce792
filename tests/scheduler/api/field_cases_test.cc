// Situations in which other schedulers failed their users, with scripted feedback.
#include <algorithm>
#include <bit>
#include <map>
#include <set>
#include <string>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tests/scheduler/api/test_cell.h"

namespace nrsched::test {
namespace {

using bench::UeScript;

v1::BwpUplinkDedicated& UplinkOf(v1::UeConfig& ue) {
  return *ue.mutable_serving_cells(0)->mutable_uplink_config()->mutable_initial_uplink_bwp();
}

// The UE model checks that no two PUCCHs of a slot collide.
TEST(FieldCase, ADefaultCellGives1024UesTheirOwnSrAndCsiResources) {
  TestCell cell({.profile = "", .ues = 1024});
  cell.script = [](Rnti) { return UeScript{}; };
  cell.dl_buffer_bytes = 0;
  std::set<Rnti> with_sr;
  std::set<Rnti> with_csi;
  for (int slot = 0; slot < 700; ++slot) {
    for (const PucchPdu& pucch : cell.Step().pucchs) {
      if (pucch.sr_bits > 0) with_sr.insert(pucch.rnti);
      if (pucch.csi_part1_bits > 0) with_csi.insert(pucch.rnti);
    }
  }
  EXPECT_EQ(with_sr.size(), 1024U);
  EXPECT_EQ(with_csi.size(), 1024U);

  absl::Status status;
  for (int rnti = 2000; rnti < 20000 && status.ok(); ++rnti) status = cell.BuildUe(rnti).status();
  EXPECT_TRUE(absl::IsResourceExhausted(status)) << status;
  EXPECT_TRUE(absl::StrContains(status.message(), "SR") ||
              absl::StrContains(status.message(), "CSI"))
      << status;
}

// TS 38.213 9.2.5. The HARQ-ACK resources lie on symbols 12 and 13.
TEST(FieldCase, AnAckThatOverlapsAPuschIsMultiplexedOrMoved) {
  for (const SymbolInterval pusch : {SymbolInterval{10, 3}, {12, 2}, {2, 12}, {8, 4}}) {
    SCOPED_TRACE(absl::StrCat("PUSCH from ", pusch.start, " for ", pusch.length));
    const auto edit_ue = [&](v1::UeConfig& ue) {
      v1::PuschConfig& config = *UplinkOf(ue).mutable_pusch_config();
      config.mutable_dmrs_uplink_for_pusch_mapping_type_b();
      config.clear_pusch_time_domain_allocation_list();
      auto& row = *config.add_pusch_time_domain_allocation_list();
      row.set_k2(3);
      row.set_mapping_type(v1::MAPPING_TYPE_B);
      row.set_start_symbol(pusch.start);
      row.set_length(pusch.length);
      for (auto& resource :
           *UplinkOf(ue).mutable_pucch_config()->mutable_resource_to_add_mod_list()) {
        const auto move = [](auto& format) {
          format.set_starting_symbol_index(12);
          format.set_nrof_symbols(2);
        };
        resource.has_format2() ? move(*resource.mutable_format2())
                               : move(*resource.mutable_format0());
      }
      ue.mutable_serving_cells(0)->clear_csi_meas_config();
    };
    TestCell cell(
        {.profile = "bandwidth_mhz: 20 scs_khz: 15 pattern: 'fdd' pucch_format0: true no_srs: true",
         .ues = 1,
         .edit_ue = edit_ue});
    int multiplexed = 0;
    int side_by_side = 0;
    for (int slot = 0; slot < 400; ++slot) {
      const SlotDecision& decision = cell.Step();
      for (const PuschPdu& sent : decision.puschs) {
        if (sent.symbols != pusch) continue;
        multiplexed += sent.uci.harq_ack_bits > 0;
        for (const PucchPdu& pucch : decision.pucchs) {
          ASSERT_EQ(pucch.symbols.mask() & sent.symbols.mask(), 0);
          side_by_side += pucch.harq_ack_bits > 0;
        }
      }
    }
    EXPECT_GT(pusch.end() > 12 ? multiplexed : side_by_side, 50);
    EXPECT_EQ(pusch.end() > 12 ? side_by_side : multiplexed, 0);
    EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{});
  }
}

// 52 PRBs of 132 REs. With 4 of them taken, MCS 27 would have a code rate of 0.965 and MCS 26 has
// 0.93 (TS 38.214 5.1.3). Without a CSI-RS in the slot, MCS 27 stays.
TEST(FieldCase, CsiRsLowersTheMcsJustBelowTheCodeRateLimit) {
  const auto edit_ue = [](v1::UeConfig& ue) {
    v1::ServingCellConfig& serving = *ue.mutable_serving_cells(0);
    v1::PdschConfig& pdsch = *serving.mutable_initial_downlink_bwp()->mutable_pdsch_config();
    pdsch.clear_zp_csi_rs_resource_to_add_mod_list();
    pdsch.clear_p_zp_csi_rs_resource_set();
    v1::CsiMeasConfig& csi = *serving.mutable_csi_meas_config();
    csi.clear_csi_im_resource_to_add_mod_list();
    csi.clear_csi_im_resource_set_to_add_mod_list();
    csi.mutable_csi_resource_config_to_add_mod_list()->RemoveLast();
    csi.mutable_csi_report_config_to_add_mod_list(0)->clear_csi_im_resources_for_interference();
  };
  TestCell cell(
      {.profile = "bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' coreset_symbols: 1 expected_ues: 4",
       .ues = 1,
       .edit_cell = [](v1::CellConfig& config) { config.clear_zp_csi_rs_resources(); },
       .edit_ue = edit_ue});
  cell.script = [](Rnti) { return UeScript{}; };
  cell.Run(200);
  std::map<int, std::set<int>> mcs_by_csi_rs;
  for (int slot = 0; slot < 400; ++slot) {
    for (const PdschPdu& pdsch : cell.Step().pdschs) {
      const int dmrs_res =
          6 * pdsch.dmrs.cdm_groups_without_data * std::popcount(pdsch.dmrs.symbol_mask);
      if (pdsch.prbs.size() != 52 || 12 * pdsch.symbols.length - dmrs_res != 132) continue;
      mcs_by_csi_rs[std::popcount(pdsch.rate_matched_csi_rs)].insert(pdsch.codewords[0].mcs_index);
    }
  }
  EXPECT_EQ(mcs_by_csi_rs, (std::map<int, std::set<int>>{{0, {27}}, {1, {26}}}));
}

TEST(FieldCase, ARetransmissionKeepsItsSizeWhenRankAndSymbolsShrink) {
  for (const char* pattern : {"DSUUU", "DDDSU"}) {
    SCOPED_TRACE(pattern);
    TestCell cell({.profile = absl::StrCat("bandwidth_mhz: 20 special_slot: '10:2:2' expected_ues: "
                                           "4 csi_report_period_slots: 20 pattern: '",
                                           pattern, "'"),
                   .ues = 2});
    cell.script = [&](Rnti) {
      return UeScript{.rank = 2 - cell.slot().count() / 20 % 2, .nack_rate = 0.5};
    };
    std::map<Rnti, int> reported_rank;
    cell.push = [&, push = cell.push](const bench::AnyIndication& indication) {
      const auto* uci = std::get_if<UciIndication>(&indication);
      if (uci != nullptr && !uci->csi_part1.empty())
        reported_rank[uci->rnti] = 1 + uci->csi_part1[1];
      push(indication);
    };
    struct Block {
      uint32_t tbs_bits;
      int layers;
      int symbols;
    };
    std::map<std::pair<Rnti, int>, Block> blocks;

    int after_rank_fell = 0;
    int in_fewer_symbols = 0;
    int late_new_blocks = 0;
    for (int slot = 0; slot < 2000; ++slot) {
      for (const PdschPdu& pdsch : cell.Step().pdschs) {
        Block& block = blocks[{pdsch.rnti, pdsch.harq_id}];
        if (pdsch.codewords[0].new_data) {
          block = {pdsch.codewords[0].tbs_bits, pdsch.nrof_layers, pdsch.symbols.length};

          late_new_blocks += slot > 1800;
        } else {
          ASSERT_EQ(pdsch.codewords[0].tbs_bits, block.tbs_bits);
          in_fewer_symbols += pdsch.symbols.length < block.symbols;
          after_rank_fell += block.layers == 2 && reported_rank[pdsch.rnti] == 1;
        }
      }
    }
    EXPECT_GT(after_rank_fell, 10);
    EXPECT_GT(in_fewer_symbols, 0);
    EXPECT_GT(late_new_blocks, 20) << "waiting retransmissions must not block the UEs";
  }
}

TEST(FieldCase, APdschBeforeTheSfnWrapIsAcknowledgedAfterIt) {
  const auto only_k1_of_4 = [](v1::UeConfig& ue) {
    v1::PucchConfig& pucch = *UplinkOf(ue).mutable_pucch_config();
    pucch.clear_dl_data_to_ul_ack();
    pucch.add_dl_data_to_ul_ack(4);
  };
  TestCell cell({.profile = "bandwidth_mhz: 20 pattern: 'fdd' expected_ues: 4",
                 .ues = 1,
                 .first_sfn = 1016,
                 .edit_ue = only_k1_of_4});
  cell.script = [](Rnti) { return UeScript{.nack_rate = 1}; };
  cell.dl_buffer_bytes = 0;
  while (cell.slot() != Slot(1, 1023, 18)) cell.Step();
  cell.dl_buffer_bytes = 10;
  ASSERT_EQ(cell.Step().pdschs.size(), 1U);
  cell.dl_buffer_bytes = 0;
  while (cell.slot() != Slot(1, 0, 2)) cell.Step();
  EXPECT_EQ(std::ranges::count(cell.Step().pucchs, 1, &PucchPdu::harq_ack_bits), 1);
  cell.Step();
  const SlotDecision& after_nack = cell.Step();
  ASSERT_EQ(after_nack.pdschs.size(), 1U);
  EXPECT_FALSE(after_nack.pdschs[0].codewords[0].new_data);
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{});
}

// Every period divides 512 frames, so timers, averages and calendars must run alike in both.
TEST(FieldCase, ARunAcrossTheSfnWrapIsLikeAnyOther) {
  const auto run = [](int first_sfn) {
    TestCell cell({.first_sfn = first_sfn});
    int count = 0;
    cell.push = [&, push = cell.push](const bench::AnyIndication& indication) {
      if (++count % 7 != 0) push(indication);  // Lost feedback starts time-outs.
    };
    cell.Run(500);
    return cell.history();
  };
  EXPECT_TRUE(run(1012) == run(500));
}

}  // namespace
}  // namespace nrsched::test
