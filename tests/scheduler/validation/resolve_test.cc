#include "scheduler/validation/resolve.h"

#include <random>

#include "gtest/gtest.h"
#include "scheduler/validation/common_channels.h"
#include "scheduler/validation/reserved.h"
#include "scheduler/validation/signals.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

TEST(ResolveTest, CommonChannels) {
  const BuiltCell sample = SharedSpectrumCell();
  const v1::CellConfig& cell = sample.cell();
  EXPECT_EQ(config::SsbIndices(cell), (std::vector{0, 1}));
  EXPECT_EQ(config::Type0Of(cell)->k_ssb, 3);
  EXPECT_EQ(config::Type0Of(Fr2Cell().cell())->k_ssb, 5);
  EXPECT_EQ(
      config::Type0Of(Edited(sample, "$INFO.scs_specific_carrier.subcarrier_spacing=30").cell())
          ->k_ssb,
      6);
  EXPECT_EQ(phy::SiWindowStart(config::SiWindowsOf(cell)[1]), 20);
  // Occasion 1 starts at monitoring occasion 8, and the second block has the next.
  EXPECT_EQ(
      phy::PagingPdcchOf(config::PagingOf(cell), config::PagingSpaceOf(cell), 1, 1, 2, 1)->slot,
      Slot(0, 1, 9));
  EXPECT_EQ(phy::MsgAPrbs(*config::MsgAOf(cell), 1), PrbInterval::Of(13, 2));
  EXPECT_EQ(config::ResponseRntis(cell), (std::vector{Rnti{15}, Rnti{17935}}));

  const BuiltCell plain = ExtendedPrefixCell();
  EXPECT_FALSE(config::Type0Of(plain.cell()) || config::PrachPlanOf(plain.cell()) ||
               config::MsgAOf(plain.cell()));
}

TEST(ResolveTest, AUeWithOnlyTheCommonConfiguration) {
  const BuiltCell sample = SharedSpectrumCell();
  const v1::UeConfig ue = config::CommonUeConfig(sample.cell());
  const config::UeView view(ue, sample.cell());
  ASSERT_EQ(view.SearchSpaces().size(), 1);
  EXPECT_EQ(view.PdschRows(view.SearchSpaces()[0])[0].allocation.symbols, (SymbolInterval{2, 12}));
  EXPECT_EQ(view.DownlinkHarqProcesses(), 8);
  EXPECT_EQ(view.MaxPrbs(), 275);
  EXPECT_EQ(view.LteCrsSymbols(), 0);
  EXPECT_FALSE(view.DciConfig().ue_specific_non_fallback);
  EXPECT_EQ(config::TimeAlignmentMs(ue, sample.cell()), 10240);
}

TEST(ResolveTest, BothBwpsOfAUe) {
  const BuiltCell sample = SharedSpectrumCell();
  const v1::UeConfig& ue = sample.ues[0];
  const std::vector<config::BwpPair> pairs = config::ActiveBwps(ue, sample.cell());
  ASSERT_EQ(pairs, (std::vector<config::BwpPair>{{0, 0}, {1, 0}}));
  const config::UeView wide(ue, sample.cell(), pairs[1]);
  const phy::DciConfig dci = wide.DciConfig();
  EXPECT_EQ(dci.downlink.link.active_bwp, PrbInterval::Of(0, 106));
  EXPECT_EQ(dci.downlink.rate_match_pattern_groups, 2);
  EXPECT_EQ(dci.downlink.aperiodic_zp_csi_rs_resource_sets, 1);
  EXPECT_TRUE(dci.downlink.vrb_to_prb_interleaver && dci.downlink.dynamic_prb_bundling);
  EXPECT_TRUE(dci.downlink.link.minimum_scheduling_offset &&
              dci.uplink.link.minimum_scheduling_offset);
  EXPECT_FALSE(dci.dynamic_harq_ack_codebook);
  EXPECT_FALSE(
      config::UeView(ue, sample.cell()).DciConfig().downlink.link.minimum_scheduling_offset);

  const phy::PucchResource pucch = wide.PucchResource(1);
  EXPECT_EQ(pucch.prbs, PrbInterval::Of(1, 2));
  EXPECT_TRUE(pucch.additional_dmrs && pucch.pi2_bpsk);
  EXPECT_EQ(config::PucchRateX100(wide.pucch(), pucch.format), 15);
  EXPECT_EQ(wide.MaxPrbs(), 25);
  EXPECT_EQ(wide.Beam(), 1);
  EXPECT_TRUE(wide.AvoidsLteCrs());
  EXPECT_EQ(wide.LteCrsSymbols(), 1 << 0 | 1 << 4 | 1 << 7 | 1 << 11);
  EXPECT_EQ(config::TimeAlignmentMs(ue, sample.cell()), 500);
}

TEST(ResolveTest, SlotsOfFr2AndOfTheExtendedPrefix) {
  // The guard of 2 symbols is 17.8 us, of which the switch takes 7 us.
  EXPECT_EQ(config::ReceivableSymbols(Fr2Cell().cell()), (std::vector{14, 14, 14, 10, 0}));
  EXPECT_EQ(
      config::ReceivableSymbols(Edited(Fr2Cell(), "cells[0].max_timing_advance_us=11").cell())[3],
      9);

  const BuiltCell sample = ExtendedPrefixCell();
  EXPECT_EQ(config::ReceivableSymbols(sample.cell()), std::vector{12});
  EXPECT_EQ(config::SlotFormats(sample.cell())[0].uplink, 0xfff);
  const config::UeView view(sample.ues[0], sample.cell());
  EXPECT_EQ(view.PuschRows({})[1].allocation.symbols, (SymbolInterval{0, 12}));
  const v1::SrsResource& srs =
      view.uplink().dedicated->srs_config().srs_resource_to_add_mod_list(0);
  EXPECT_EQ(phy::SrsSymbols(view.Srs(srs)), (SymbolInterval{11, 1}));
}

TEST(ResolveTest, ReservedPatternsAreWhatTheirBitsSay) {
  std::mt19937 random(3);
  const auto bits = [&random](int size) {
    std::string text;
    while (size-- > 0) text += "01"[random() % 2];
    return text;
  };
  for (int trial = 0; trial < 200; ++trial) {
    const int unit = 1 + trial % 2;
    const CyclicPrefix cp = trial % 3 == 0 ? CyclicPrefix::kExtended : CyclicPrefix::kNormal;
    const int symbols = trial % 3 == 0 ? 12 : 14;
    v1::RateMatchPattern::Bitmaps bitmaps;
    bitmaps.set_resource_blocks(bits(8));
    bitmaps.set_symbols_in_resource_block(trial % 5 == 0 ? std::string(14 * unit, '1')
                                                         : bits(14 * unit));
    bitmaps.set_periodicity_and_pattern(bits(std::array{0, 2, 5, 40}[random() % 4]));
    const std::string& units = bitmaps.periodicity_and_pattern();
    const std::vector<config::ReservedPattern> entries =
        config::ToReserved(bitmaps, 3, PrbInterval::Of(0, 9), cp);
    ASSERT_LE(entries.size(), 2);
    for (int probe = 0; probe < 200; ++probe) {
      const int slot = random() % 200;
      const int symbol = random() % 14;
      const int crb = random() % 12;
      const bool expected =
          crb >= 3 && crb < 9 && bitmaps.resource_blocks()[crb - 3] == '1' && symbol < symbols &&
          bitmaps.symbols_in_resource_block()[slot % unit * symbols + symbol] == '1' &&
          (units.empty() || units[slot / unit % units.size()] == '1');
      ASSERT_EQ(std::ranges::count_if(entries,
                                      [&](const config::ReservedPattern& entry) {
                                        return entry.slots[slot % entry.period] &&
                                               entry.pattern.prbs.Contains(crb) &&
                                               (entry.pattern.symbols >> symbol & 1) != 0;
                                      }),
                expected)
          << trial;
    }
  }
}

TEST(ResolveTest, SignalsFollowEachOtherIfTheyDoInSomeSlot) {
  std::mt19937 random(4);
  const auto draw = [&random] {
    const int period = std::array{1, 4, 5, 8, 10, 16, 40}[random() % 7];
    return config::Signal{
        .period = period,
        .offsets = {static_cast<int>(random() % period), static_cast<int>(random() % period)}};
  };
  for (int trial = 0; trial < 1000; ++trial) {
    const config::Signal a = draw();
    const config::Signal b = draw();
    const int later = trial % 5 - 1;
    bool expected = false;
    for (int slot = 1; slot <= 80; ++slot) expected |= a.OccursIn(slot) && b.OccursIn(slot + later);
    ASSERT_EQ(config::EverFollows(a, b, later), expected) << trial;
  }
}

}  // namespace
}  // namespace nrsched::test
