// The builder's power saving, RedCap and reconfiguration of UEs.
#include <set>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "phy_procs/uci/payload.h"
#include "scheduler/validation/resolve.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/builder/built_cell.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

ConfigBuilder BuilderOf(const std::string& cell) {
  return ConfigBuilder::Create(ParseText<v1::CellProfile>(cell)).value();
}

v1::UeProfile ProfileOf(int rnti, const std::string& rest = "") {
  return ParseText<v1::UeProfile>(absl::StrCat("rnti: ", rnti, " ", rest));
}

// How many occasions of the first 1,280 slots lie in `length` slots from `start` of each `period`.
int OccasionsIn(const v1::PeriodicityAndOffset& timing, int period, int start, int length) {
  int count = 0;
  for (int slot = timing.offset(); slot < 1280; slot += timing.periodicity()) {
    count += (slot + period - start) % period < length ? 1 : 0;
  }
  return count;
}

// When and where its SR, CSI and SRS are.
std::string PeriodicResources(const v1::UeConfig& ue, const v1::CellConfig& cell) {
  const config::UeView view(ue, cell);
  const v1::SrsResource& srs = *view.SrsResources().front();
  return absl::StrCat(
      view.Sr()->timing->offset(), " ", view.Sr()->resource.initial_cyclic_shift + 0, " ",
      view.CsiReport()->timing->offset(), " ", view.CsiReport()->resource.prbs.start, " ",
      srs.periodic().offset(), " ", srs.resource_mapping().start_position(), " ",
      srs.transmission_comb().ShortDebugString());
}

TEST(UeFeaturesTest, OnDurationsHoldCsiAndSrsAndGapsSpareThem) {
  const BuiltCell built = Build("expected_ues: 40", 40, "drx {} meas_gap {}");
  std::set<uint32_t> offsets;
  for (const v1::UeConfig& ue : built.ues) {
    const config::UeView view(ue, built.cell());
    const v1::DrxConfig& drx = ue.mac_cell_group_config().drx_config();
    offsets.insert(drx.drx_start_offset());
    const int awake = 2 * static_cast<int>(drx.drx_start_offset());
    const int gap = 2 * static_cast<int>(ue.meas_gap_config().gap_offset());
    // One in each of the 8 cycles of 160 slots.
    EXPECT_EQ(OccasionsIn(*view.CsiReport()->timing, 160, awake, 20), 8);
    EXPECT_EQ(OccasionsIn(view.SrsResources()[0]->periodic(), 160, awake, 20), 8);
    // Of 64.
    EXPECT_LE(OccasionsIn(*view.Sr()->timing, 80, gap, 12), 16);
    EXPECT_GE((gap - awake + 160) % 80, 12) << "the gap takes most of the on duration";
  }
  EXPECT_GE(offsets.size(), 15);
}

TEST(UeFeaturesTest, ANarrowDciCanNameARowThatOutlastsTheSwitch) {
  // TS 38.133 Table 8.6.2-1 at 30 kHz.
  for (const auto& [type, delay] : {std::pair(1, 2), {2, 5}}) {
    const BuiltCell built =
        Build("narrow_bwp: true expected_ues: 8", 8,
              absl::StrCat("bwp_inactivity_timer: 20 bwp_switching_delay: ", type));
    const v1::UeConfig& ue = built.ues.back();
    EXPECT_EQ(config::ValidateUe(ue, built.scheduler), absl::OkStatus());
    const config::UeView narrow(ue, built.cell(), {0, 0});
    const config::UeView wide(ue, built.cell(), {1, 1});
    EXPECT_EQ(narrow.downlink().prbs.length, 51);
    EXPECT_EQ(wide.downlink().prbs.length, 273);
    const std::vector<config::TimeRow> rows = wide.PdschRows(wide.SearchSpaces().back());
    EXPECT_EQ(narrow.PdschRows(narrow.SearchSpaces().back()).size(), rows.size());
    EXPECT_TRUE(
        std::ranges::any_of(rows, [&](auto& row) { return row.allocation.slot_offset == delay; }));
    for (const v1::UeConfig& other : built.ues) {
      const config::UeView view(other, built.cell(), {1, 1});
      EXPECT_FALSE(phy::SrsCollide(narrow.Srs(*narrow.SrsResources()[0]),
                                   view.Srs(*view.SrsResources()[0])));
    }
  }
}

TEST(UeFeaturesTest, EverySlotCanBeGrantedAtTheMinimumOffsetAndBelow) {
  const BuiltCell built = Build("pattern: 'DDDSU'", 1, "minimum_scheduling_offset: 4");
  const config::UeView view(built.ues[0], built.cell());
  const config::SearchSpace space = view.SearchSpaces().back();
  const auto reaches = [](const std::vector<config::TimeRow>& rows, int slot, int end, int least,
                          int most) {
    return std::ranges::any_of(rows, [&](const config::TimeRow& row) {
      const int k = row.allocation.slot_offset;
      return k >= least && k <= most && row.allocation.symbols.end() == end &&
             (slot + 40 - k) % 5 != 4;
    });
  };
  for (const auto& [least, most] : {std::pair(0, 3), {4, 32}}) {
    for (int slot = 0; slot < 4; ++slot) {
      EXPECT_TRUE(reaches(view.PdschRows(space), slot, slot < 3 ? 14 : 6, least, most)) << slot;
    }
    EXPECT_TRUE(reaches(view.PuschRows(space), 4, 14, least, most));
  }
}

TEST(UeFeaturesTest, EachFormatHoldsAType1CodebookWithSrAndCsi) {
  for (const int format : {2, 3, 4}) {
    const BuiltCell built =
        Build("", 1, absl::StrCat("semi_static_harq_ack: true harq_ack_pucch_format: ", format));
    const config::UeView view(built.ues[0], built.cell());
    for (const uint32_t id : view.pucch().resource_set_to_add_mod_list(1).resource_list()) {
      const phy::PucchResource resource = view.PucchResource(id);
      EXPECT_EQ(static_cast<int>(resource.format), format);
      // A bit for each K1, one of SR, and a report of RI 2, PMI 5 and CQI 4.
      EXPECT_GE(phy::PucchCapacity(resource, config::PucchRateX100(view.pucch(), resource.format)),
                view.pucch().dl_data_to_ul_ack_size() + 1 + 11);
    }
  }
}

TEST(UeFeaturesTest, AHalfDuplexUeTransmitsBetweenItsCoresets) {
  const BuiltCell built =
      Build("pattern: 'fdd' narrow_bwp: true half_duplex_ues: true ssb_beams: 4 expected_ues: 60",
            60, "red_cap: RED_CAP_R18 half_duplex: true");
  for (const v1::UeConfig& ue : built.ues) {
    ASSERT_EQ(config::ValidateUe(ue, built.scheduler), absl::OkStatus());
    const config::UeView view(ue, built.cell());
    EXPECT_EQ(view.uplink().prbs.length, 51);
    // Two symbols of CORESET, and one of 36 us for a timing advance of 20 and a switch of 13.
    for (const SymbolInterval symbols :
         {view.Sr()->resource.symbols, view.CsiReport()->resource.symbols,
          phy::SrsSymbols(view.Srs(*view.SrsResources()[0]))}) {
      EXPECT_GE(symbols.start, 3);
      EXPECT_LE(symbols.end(), 13);
    }
    // The SSBs are in slots 0 and 1.
    EXPECT_EQ(OccasionsIn(*view.Sr()->timing, 40, 0, 2), 0);
    EXPECT_EQ(OccasionsIn(*view.CsiReport()->timing, 40, 0, 2), 0);
  }
}

TEST(UeFeaturesTest, ReconfigurationKeepsThePeriodicResources) {
  ConfigBuilder builder = BuilderOf("ssb_beams: 2 random_access {} expected_ues: 4");
  const v1::CellConfig& cell = builder.cell_config();
  ASSERT_TRUE(builder.AddUe(ProfileOf(40001, "mcs_c_rnti: 50001")).ok());
  const v1::UeConfig before = builder.AddUe(ProfileOf(40002, "mcs_c_rnti: 50002")).value();
  ASSERT_TRUE(builder.RemoveUe(Rnti{40001}).ok());

  EXPECT_TRUE(Refused(builder.ReconfigureUe(ProfileOf(40001)).status(), absl::StatusCode::kNotFound,
                      "40001"));
  EXPECT_TRUE(Refused(builder.ReconfigureUe(ProfileOf(40002, "dl_layers: 9")).status(),
                      absl::StatusCode::kInvalidArgument, "dl_layers is 9"));
  EXPECT_TRUE(absl::IsAlreadyExists(builder.AddUe(ProfileOf(50002)).status()));
  const v1::UeConfig after =
      builder.ReconfigureUe(ProfileOf(40002, "drx {} dedicated_bwp: true")).value();
  EXPECT_TRUE(after.mac_cell_group_config().has_drx_config());
  EXPECT_EQ(PeriodicResources(after, cell), PeriodicResources(before, cell));
  EXPECT_EQ(after.serving_cells(0).ssb_index(), 1);
  // Its MCS-C-RNTI is free again.
  EXPECT_NE(PeriodicResources(builder.AddUe(ProfileOf(50002)).value(), cell),
            PeriodicResources(after, cell));
}

TEST(UeFeaturesTest, AUeThatChangesItsBeamHoldsItsOldResourcesForAWhile) {
  ConfigBuilder builder = BuilderOf("scs_khz: 120 ssb_beams: 2 expected_ues: 8");
  const auto add = [&](int rnti) {
    return PeriodicResources(builder.AddUe(ProfileOf(rnti, "ssb_index: 0")).value(),
                             builder.cell_config());
  };
  const auto move = [&](const char* beam) {
    return PeriodicResources(builder.ReconfigureUe(ProfileOf(1, beam)).value(),
                             builder.cell_config());
  };
  const std::string first = add(1);
  const std::string moved = move("ssb_index: 1");
  EXPECT_NE(moved, first);
  EXPECT_NE(add(2), first);
  EXPECT_EQ(move("ssb_index: 0"), first);
  EXPECT_EQ(move("ssb_index: 1"), moved);
  EXPECT_EQ(move(""), moved);
  EXPECT_EQ(add(3), first);
}

TEST(UeFeaturesTest, RefusesByFieldName) {
  struct Case {
    const char* cell;
    const char* ue;
    const char* message;
  };
  for (const Case& c : std::vector<Case>{
           {"", "starts_in_fallback: true", "starts_in_fallback is"},
           {"ssb_beams: 2", "ssb_index: 2", "ssb_index is 2, but must be 0 or 1"},
           {"", "red_cap: RED_CAP_R17", "red_cap is"},
           {"narrow_bwp: true", "red_cap: RED_CAP_R17 dl_layers: 4",
            "dl_layers is 4, but must be 1 to 2"},
           {"bandwidth_mhz: 20 pattern: 'fdd'", "red_cap: RED_CAP_R17 half_duplex: true",
            "half_duplex is"},
           {"", "bwp_inactivity_timer: 20", "bwp_inactivity_timer is"},
           {"narrow_bwp: true", "bwp_inactivity_timer: 2",
            "bwp_inactivity_timer is 2, but must be at least"},
           {"", "drx { long_cycle: 20 on_duration: 20 }",
            "drx.on_duration is 20, but must be 1 to 19"},
           {"", "meas_gap { mgl: 5.5 }", "meas_gap.mgl is 5.5"},
           {"", "vrb_to_prb_interleaver: 2 prb_bundling: PRB_BUNDLING_N4", "prb_bundling is"},
           {"", "vrb_to_prb_interleaver: 2 resource_allocation: RESOURCE_ALLOCATION_TYPE0",
            "vrb_to_prb_interleaver is"},
           {"", "rate_matching: RATE_MATCHING_STATIC", "rate_matching is"},
           {"neighbour_zp_csi_rs: true",
            "neighbour_zp_csi_rs: ZP_CSI_RS_TYPE_APERIODIC dci_formats: "
            "DCI_FORMATS_FALLBACK_COMMON",
            "neighbour_zp_csi_rs is"},
           {"", "minimum_scheduling_offset: 2 default_tdra_tables: true",
            "minimum_scheduling_offset is"},
           {"pattern: 'DDDS' special_slot: '10:2:2' no_srs: true expected_ues: 4",
            "harq_ack_pucch_format: 3", "harq_ack_pucch_format is 3"}}) {
    EXPECT_TRUE(Refused(BuilderOf(c.cell).AddUe(ProfileOf(40000, c.ue)).status(),
                        absl::StatusCode::kInvalidArgument, c.message))
        << c.ue;
  }
  // Format 0 in subframe 9 of an FDD cell: 1 + 14 * 9 (TS 38.321 5.1.3).
  EXPECT_TRUE(Refused(BuilderOf("pattern: 'fdd' random_access { prach_configuration_index: 15 }")
                          .AddUe(ProfileOf(127))
                          .status(),
                      absl::StatusCode::kInvalidArgument, "rnti is 127"));
}

}  // namespace
}  // namespace nrsched::test
