// The builder's carrier groups and SCells.
#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "phy_procs/uci/payload.h"
#include "tests/scheduler/builder/site.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

Site GroupOf(std::vector<std::string> cells) {
  for (std::string& cell : cells) {
    if (cell.find("carrier_group") == std::string::npos)
      cell += " carrier_group { carrier_group_id: 1 }";
  }
  return Site(cells);
}

std::string SecondaryCells(int count, const std::string& fields = "") {
  std::string text;
  for (int id = 1; id <= count; ++id) {
    absl::StrAppend(&text, " secondary_cells { cell_id: ", id, " ", fields, " }");
  }
  return text;
}

TEST(CarriersBuilderTest, EachExpectedUeHasFourReportsInFourSlotsAndSoundsEverywhere) {
  for (const char* cell : {"", "pattern: 'fdd' srs_pool {}", "scs_khz: 120 ssb_beams: 4"}) {
    SCOPED_TRACE(cell);
    Site site = GroupOf(std::vector<std::string>(4, absl::StrCat("expected_ues: 100 ", cell)));
    site.Add(SecondaryCells(3, "uplink: true"), 100);
    ExpectPeriodicSignalsApart(site.built());
    for (const v1::UeConfig& ue : site.built().ues) {
      std::set<uint32_t> slots;
      for (const auto& report : site.View(ue).AllCsiReports())
        slots.insert(report.timing->offset());
      EXPECT_EQ(slots.size(), 4);
    }
  }
}

TEST(CarriersBuilderTest, ThePucchHoldsTheBitsOfAllCarriersAtFullLoad) {
  // Its one U in 5 ms takes 4 PDSCHs of its own and 20 of each SCell: 44 bits, an SR and a report.
  const char* fast = "scs_khz: 60 pattern: 'fdd'";
  Site site = GroupOf({"scs_khz: 15 pattern: 'DDDSU'", fast, fast});
  const v1::UeConfig ue = site.Add(SecondaryCells(2));
  const config::UeView view = site.View(ue);
  const phy::PucchResource largest =
      view.PucchResource(view.pucch().resource_set_to_add_mod_list().rbegin()->resource_list(0));
  EXPECT_GE(phy::PucchCapacity(largest, config::PucchRateX100(view.pucch(), largest.format)),
            44 + 1 + 11);
  // N1 of 13 symbols rules out a K1 of 1 after a whole slot, so the SCells need 2 to 6.
  for (const uint32_t k1 : {2, 3, 4, 5, 6}) {
    EXPECT_EQ(std::ranges::count(view.pucch().dl_data_to_ul_ack(), k1), 1) << k1;
  }
}

TEST(CarriersBuilderTest, CrossCarrierRowsLeaveThePreparationTime) {
  // From a CORESET that ends with symbol 1. TS 38.214 5.5 gives 4, 5 and 10 symbols of the PDCCH,
  // and 6.4 for the PUSCH 12 symbols of 15 kHz, or 14 of 30 kHz, beside the timing advance.
  struct Case {
    int from_khz, to_khz, k0, k2;
  };
  for (const Case c :
       {Case{30, 30, 0, 2}, {15, 30, 1, 3}, {15, 60, 2, 5}, {30, 15, 1, 1}, {60, 15, 1, 1}}) {
    SCOPED_TRACE(absl::StrCat(c.from_khz, " to ", c.to_khz));
    Site site = GroupOf({absl::StrCat("pattern: 'fdd' scs_khz: ", c.from_khz),
                         absl::StrCat("pattern: 'fdd' scs_khz: ", c.to_khz)});
    const v1::UeConfig ue = site.Add(SecondaryCells(1, "cross_carrier: true uplink: true"));
    const config::UeView view = site.View(ue, 1);
    const auto offset = [](const config::TimeRow& row) { return int{row.allocation.slot_offset}; };
    const config::SearchSpace space = view.SearchSpaces().front();
    EXPECT_EQ(space.n_ci, 1);
    EXPECT_EQ(offset(std::ranges::min(view.PdschRows(space), {}, offset)), c.k0);
    EXPECT_EQ(offset(std::ranges::min(view.PuschRows(space), {}, offset)), c.k2);
  }
}

TEST(CarriersBuilderTest, TheSlotOffsetCountsInTheWiderSpacing) {
  Site site = GroupOf({"carrier_group { carrier_group_id: 1 frame_offset_slots: 1 }",
                       "carrier_group { carrier_group_id: 1 frame_offset_slots: 2 } scs_khz: 15",
                       "carrier_group { carrier_group_id: 1 frame_offset_slots: -2 } scs_khz: 60"});
  EXPECT_EQ(site.Add("secondary_cells { cell_id: 1 }").serving_cells(1).ca_slot_offset(), 3);
  EXPECT_EQ(site.Add("secondary_cells { cell_id: 2 }").serving_cells(1).ca_slot_offset(), -4);
  EXPECT_TRUE(Refused(site.TryAdd(SecondaryCells(2)), absl::StatusCode::kInvalidArgument,
                      "secondary_cells[1].cell_id is 2"));
}

TEST(CarriersBuilderTest, JointRowsFillEveryKindOfSlotInAllCells) {
  Site site =
      GroupOf({"pattern: 'DDDSU'", "pattern: 'DDDSU' special_slot: '10:2:2' coreset_symbols: 3"});
  const v1::UeConfig ue = site.Add("multi_cell_dci: true" + SecondaryCells(1, "uplink: true"));
  const config::UeView view = site.View(ue);
  const auto rows_of = [&](int place, DciFormat format) {
    const config::UeView cell = view.Serving(place);
    return cell.Rows(cell.SearchSpaces().back(), format);
  };
  std::set<std::pair<int, int>> ends;
  for (const auto& entry : view.set_of_cells().tdra_field_index_list_dci_1_3()) {
    ends.insert({rows_of(0, DciFormat::kFormat1_3)[entry.rows(0)].allocation.symbols.end(),
                 rows_of(1, DciFormat::kFormat1_3)[entry.rows(1)].allocation.symbols.end()});
  }
  EXPECT_TRUE(ends.contains({14, 14}));
  EXPECT_TRUE(ends.contains({6, 10}));
  const auto fills_both = [&](const v1::McDciSetOfCells::TdraFieldIndex& entry) {
    const phy::TimeAllocation a = rows_of(0, DciFormat::kFormat0_3)[entry.rows(0)].allocation;
    const phy::TimeAllocation b = rows_of(1, DciFormat::kFormat0_3)[entry.rows(1)].allocation;
    return a.slot_offset == b.slot_offset && a.symbols.length == 14 && b.symbols.length == 14;
  };
  EXPECT_TRUE(std::ranges::any_of(view.set_of_cells().tdra_field_index_list_dci_0_3(), fills_both));
  site.Add("multi_cell_dci: true" + SecondaryCells(1));
}

TEST(CarriersBuilderTest, ASwitchedSrsLeavesTheNextSlotToThePucch) {
  Site site = GroupOf({"pattern: 'DDDSU'", "pattern: 'DDDSU' srs_pool { aperiodic: true }"});
  site.Add(SecondaryCells(1, "srs_carrier_switching: true"), 12);
  std::set<std::pair<uint32_t, uint32_t>> blocks;
  for (const v1::UeConfig& ue : site.built().ues) {
    const v1::UplinkConfig& uplink = ue.serving_cells(1).uplink_config();
    blocks.insert({ue.physical_cell_group_config().tpc_srs_rnti(),
                   uplink.carrier_switching().starting_bit_of_format2_3()});
    const v1::SrsConfig& srs = uplink.initial_uplink_bwp().srs_config();
    // A D leads to the S, whose last symbol outlasts 30 us.
    EXPECT_LT((3 + 35 - srs.srs_resource_set_to_add_mod_list(0).slot_offset()) % 5, 4);
    for (const v1::SrsResource& resource : srs.srs_resource_to_add_mod_list()) {
      EXPECT_GE(resource.resource_mapping().start_position(), 1);
    }
  }
  EXPECT_EQ(blocks.size(), 12);
  EXPECT_EQ(blocks.rbegin()->first - blocks.begin()->first, 1);
}

TEST(CarriersBuilderTest, AFailedCallTakesNothingOfAnyCellAndARemovalFreesAll) {
  const std::vector<std::string> cells = {"expected_ues: 100", "expected_ues: 100",
                                          "expected_ues: 1"};
  const std::string both = SecondaryCells(2, "uplink: true");
  Site site = GroupOf(cells);
  Site twin = GroupOf(cells);
  absl::Status status;
  while (status.ok()) status = site.TryAdd(both);
  EXPECT_TRUE(Refused(status, absl::StatusCode::kResourceExhausted, "SRS resources"));
  twin.Add(both, static_cast<int>(site.built().ues.size()));
  const std::string one = SecondaryCells(1, "uplink: true");
  const v1::UeConfig last = site.Add(one);
  EXPECT_EQ(last.DebugString(), twin.Add(one).DebugString());
  EXPECT_FALSE(site.Reconfigure(static_cast<int>(last.rnti()), both).ok());
  EXPECT_EQ(site.Reconfigure(static_cast<int>(last.rnti()), one)->DebugString(),
            last.DebugString());

  // What a UE gives up is free only after its next reconfiguration.
  ASSERT_TRUE(site.Reconfigure(40001, "").ok());
  EXPECT_FALSE(site.TryAdd(both).ok());
  ASSERT_TRUE(site.Reconfigure(40001, "").ok());
  site.Add(both);
  ExpectPeriodicSignalsApart(site.built());
  EXPECT_FALSE(site.TryAdd(both).ok());
  ASSERT_EQ(site.builder().RemoveUe(Rnti{40002}), absl::OkStatus());
  site.Add(both);
}

TEST(CarriersBuilderTest, AddCellRefusesWhatIsInUse) {
  Site site = GroupOf({"multicast { groups { g_rnti: 9 } }"});
  site.Add("");
  const auto add = [&site](const char* cell) {
    return site.builder().AddCell(ParseText<v1::CellProfile>(cell)).status();
  };
  const auto exists = absl::StatusCode::kAlreadyExists;
  EXPECT_TRUE(Refused(add(""), exists, "cell_id is 0"));
  EXPECT_TRUE(Refused(add("cell_id: 1 multicast { groups { g_rnti: 8 } groups { g_rnti: 9 } }"),
                      exists, "groups[1].g_rnti is 9"));
  EXPECT_TRUE(Refused(add("cell_id: 1 multicast { groups { g_rnti: 40001 } }"), exists, "40001"));
  EXPECT_TRUE(Refused(add("cell_id: 1 scs_khz: 120 carrier_group { carrier_group_id: 1 }"),
                      absl::StatusCode::kInvalidArgument, "carrier_group.carrier_group_id is 1"));
  EXPECT_EQ(add("cell_id: 1 multicast { groups { g_rnti: 8 } }"), absl::OkStatus());
  EXPECT_TRUE(Refused(site.Reconfigure(40001, "cell_id: 1").status(),
                      absl::StatusCode::kInvalidArgument, "cell_id is 1"));
}

TEST(CarriersBuilderTest, RefusalsNameTheField) {
  const std::string one = SecondaryCells(1);
  const std::string switched = SecondaryCells(1, "srs_carrier_switching: true");
  for (const auto& [cell, ue, text] : std::initializer_list<std::array<std::string, 3>>{
           {"carrier_group {}", "", "carrier_group.carrier_group_id is 0"},
           {"carrier_group { carrier_group_id: 1 frame_offset_slots: 6 }", "",
            "frame_offset_slots is 6"},
           {"carrier_group { carrier_group_id: 2 }", one, "secondary_cells[0].cell_id is 1"},
           {"", "cell_id: 7", "cell_id is 7"},
           {"", "secondary_cells { cell_id: 7 }", "secondary_cells[0].cell_id is 7"},
           {"", "secondary_cells { cell_id: 0 }", "secondary_cells[0].cell_id is 0"},
           {"", one + " drx {}", "drx is present, but must be absent with secondary_cells"},
           {"dl_ports: 8", one + " dl_layers: 8", "dl_layers above 4"},
           {"", SecondaryCells(1, "uplink: true") + " max_pusch_repetitions: 4",
            "max_pusch_repetitions"},
           {"no_srs: true", SecondaryCells(1, "uplink: true"), "secondary_cells[0].uplink"},
           {"", "multi_cell_dci: true", "multi_cell_dci is present"},
           {"scs_khz: 15", one + " multi_cell_dci: true", "with multi_cell_dci"},
           {"", SecondaryCells(3, "uplink: true") + " multi_cell_dci: true", "140"},
           {"", switched, "secondary_cells[0].srs_carrier_switching"},
           {"srs_pool { aperiodic: true }", switched + " srs_ports: 1", "is of 1T4R"},
           {"", "srs_switching_time_us: 30", "srs_switching_time_us is present"},
           {"", "scaling_factor: 0.5", "scaling_factor is 0.5"}}) {
    EXPECT_TRUE(
        Refused(GroupOf({"", cell, "", ""}).TryAdd(ue), absl::StatusCode::kInvalidArgument, text))
        << cell << " " << ue;
  }
}

}  // namespace
}  // namespace nrsched::test
