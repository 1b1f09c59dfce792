// Expected losses are the formulas of TR 38.901 7.3 and 7.4, worked out separately.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "gtest/gtest.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/hex_layout.h"
#include "tools/simulator/radio/neighbour_air.h"

namespace nrsched::sim {
namespace {

Position Towards(double degrees, double meters) {
  return std::polar(meters, degrees * std::numbers::pi / 180);
}

// There a mast of 25 m is seen 12 degrees above the horizon.
constexpr double kInMainLobeM = 110.56;

TEST(LargeScale, RuralLossSightAndWallsFollowTheTables) {
  using enum Environment;
  EXPECT_NEAR(ComputePathLoss(kRuralMacro, true, 3.5, 1000).mean_db, 105.46, 0.01);
  EXPECT_NEAR(ComputePathLoss(kRuralMacro, true, 0.7, 2000).mean_db, 105.42, 0.01);
  EXPECT_NEAR(ComputePathLoss(kRuralMacro, false, 3.5, 1000).mean_db, 130.42, 0.01);
  EXPECT_EQ(ComputePathLoss(kRuralMacro, true, 3.5, 1000).shadow_fading_db, 4);
  EXPECT_EQ(ComputePathLoss(kRuralMacro, true, 0.7, 2000).shadow_fading_db, 6);
  EXPECT_EQ(ComputePathLoss(kRuralMacro, false, 3.5, 1000).shadow_fading_db, 8);
  EXPECT_NEAR(LineOfSightProbability(kUrbanMacro, 100), 0.3477, 1e-4);
  EXPECT_NEAR(LineOfSightProbability(kUrbanMicro, 100), 0.2310, 1e-4);
  EXPECT_NEAR(LineOfSightProbability(kRuralMacro, 100), 0.9139, 1e-4);
  EXPECT_EQ(LineOfSightProbability(kUrbanMicro, 18), 1);
  EXPECT_NEAR(ComputeWallLoss(false, 3.5).mean_db, 12.70, 0.01);
  EXPECT_NEAR(ComputeWallLoss(true, 3.5).mean_db, 26.85, 0.01);
}

TEST(HexLayout, EverySiteHasTheOtherSixAroundIt) {
  const HexLayout layout({}, Random(1));
  for (int own = 0; own < HexLayout::kSites; ++own) {
    Position sum;
    for (int other = 0; other < HexLayout::kSites; ++other) {
      const Position way = layout.WayFrom(other, layout.SiteAt(own));
      EXPECT_NEAR(std::abs(way), other == own ? 0 : 500, 1e-6);
      sum += way;
    }
    EXPECT_NEAR(std::abs(sum), 0, 1e-6);
  }
  // No place is farther from a site than the corner of a hexagon of seven times the area.
  Random random(2);
  for (int i = 0; i < 1000; ++i) {
    const Position place(random.Uniform(-1500, 1500), random.Uniform(-1500, 1500));
    ASSERT_LE(std::abs(layout.WayFrom(i % 7, place)), 500 * std::sqrt(7.0 / 3) + 1e-3);
  }
}

TEST(HexLayout, ASectorHasTheElementsPatternAndTheColumnsGain) {
  const HexLayout layout({}, Random(1));
  // 10 dB of the column and 8 dBi, less 12 (12 / 65)^2 dB.
  EXPECT_NEAR(layout.AntennaGainDb(0, Towards(30, kInMainLobeM)), 17.59, 0.01);
  EXPECT_NEAR(layout.AntennaGainDb(1, Towards(150 + 32.5, kInMainLobeM)), 14.59, 0.01);
  EXPECT_NEAR(layout.AntennaGainDb(2, Towards(90, kInMainLobeM)), -12, 0.01);
  EXPECT_NEAR(HexLayout({.sectors = 1}, Random(1)).AntennaGainDb(0, Towards(77, kInMainLobeM)), 10,
              0.01);
  // The first null of ten elements is where the sine is 0.2 more.
  const double sine = std::sin(12 * std::numbers::pi / 180) + 0.2;
  EXPECT_LT(layout.AntennaGainDb(0, Towards(30, 23.5 / std::tan(std::asin(sine)))), -60);
}

TEST(HexLayout, PlacesAreUniformOverTheHexagonsAndCellsGetEqualShares) {
  constexpr int kUes = 6300;
  const HexLayout layout({.shadow_fading = false}, Random(3));
  std::vector<int> served(21);
  int near = 0;
  int indoor = 0;
  for (int i = 0; i < kUes; ++i) {
    const Position place = layout.DrawPlace(Random(i));
    double least = 1e9;
    for (int site = 0; site < 7; ++site)
      least = std::min(least, std::abs(place - layout.SiteAt(site)));
    ASSERT_GE(least, 35);
    ASSERT_LE(least, 500 / std::numbers::sqrt3);
    near += least < 200 ? 1 : 0;
    const Drop drop = layout.DropAt(place, {.indoor_share = 0.8}, Random(kUes + i));
    ASSERT_EQ(std::ranges::max(drop.relative_gains), 1);
    ASSERT_EQ(drop.relative_gains[drop.cell], 1);
    ASSERT_LE(std::abs(drop.azimuth_deg), 60.001);
    ++served[drop.cell];
    indoor += drop.indoor ? 1 : 0;
  }
  // A ring from 35 to 200 m, of a hexagon of 216,506 square metres without its centre.
  EXPECT_NEAR(1.0 * near / kUes, 0.5728, 0.02);
  EXPECT_NEAR(1.0 * indoor / kUes, 0.8, 0.02);
  for (const int ues : served) EXPECT_NEAR(ues, 300, 60);
}

// Sites 3 km apart leave no doubt about the cell.
TEST(HexLayout, ALinkHasItsSightShadowAndWall) {
  constexpr int kDrops = 1500;
  struct Moments {
    double count = 0, sum = 0, squares = 0;
    double mean() const { return sum / count; }
    double deviation() const { return std::sqrt(squares / count - mean() * mean()); }
  };
  Moments clear, blocked, indoor_clear;
  for (int i = 0; i < kDrops; ++i) {
    const HexLayout layout({.inter_site_distance_m = 3000}, Random(i));
    for (const double share : {0, 1}) {
      const Drop drop = layout.DropAt(Towards(30, kInMainLobeM), {share}, Random(kDrops + i));
      if (drop.cell != 0 || (drop.indoor && !drop.line_of_sight)) continue;
      Moments& moments = drop.indoor ? indoor_clear : drop.line_of_sight ? clear : blocked;
      moments = {moments.count + 1, moments.sum + drop.coupling_loss_db,
                 moments.squares + std::pow(drop.coupling_loss_db, 2)};
    }
  }
  EXPECT_NEAR(clear.count / kDrops, 0.3075, 0.04);
  EXPECT_NEAR(clear.mean(), 84.05 - 17.59, 0.6);
  EXPECT_NEAR(clear.deviation(), 4, 0.4);
  EXPECT_NEAR(blocked.mean(), 104.66 - 17.59, 0.6);
  EXPECT_NEAR(blocked.deviation(), 6, 0.4);
  // The lesser of two depths up to 25 m has a mean of 8.33 m and a deviation of 5.9 m.
  EXPECT_NEAR(indoor_clear.mean(), 84.05 - 17.59 + 12.70 + 4.17, 1.2);
  EXPECT_NEAR(indoor_clear.deviation(), std::hypot(7, 4.4, 2.95), 0.8);
}

TEST(ShadowField, ItsCorrelationFallsExponentially) {
  for (const double meters : {0, 10, 50, 150}) {
    double product = 0;
    for (int i = 0; i < 4000; ++i) {
      const ShadowField field(50, Random(i));
      product += field.At({70, -20}) * field.At(Position(70, -20) + Towards(i, meters)) / 4000;
    }
    EXPECT_NEAR(product, std::exp(-meters / 50), 0.06) << meters;
  }
}

TEST(NeighbourAir, OnlyOtherCellsCountAndOnlyWhereTheyOverlap) {
  const Drop ue{.cell = 0, .relative_gains = {1, 0.5, 0.25}};
  NeighbourAir air(4);
  air.StartSlot(7);
  air.AddDownlink({.run = {0, 4}, .symbol_mask = 0xf, .power = 1, .cell = 0, .is_pdsch = true});
  air.AddDownlink({.run = {1, 3}, .symbol_mask = 0xf, .power = 1, .cell = 1, .is_pdsch = true});
  air.AddDownlink({.run = {2, 9}, .symbol_mask = 0x3, .power = 0.5, .cell = 2});
  air.AddUplink({.run = {3, 4}, .symbol_mask = 0xc, .power = 40, .cell = 0, .sender = &ue});
  air.KeepForCsi();
  air.StartSlot(7);
  EXPECT_EQ(air.AtUe(ue, 16, 0xf), (NoiseRise{1, 9, 10, 2}));
  EXPECT_EQ(air.AtUe(ue, 16, 0x30), (NoiseRise{1, 1, 1, 1}));
  EXPECT_EQ(air.AtCell(0, 0xf), (NoiseRise{1, 1, 1, 1}));
  EXPECT_EQ(air.AtCell(2, 0xf), (NoiseRise{1, 1, 1, 6}));

  air.StartSlot(8);
  air.AddDownlink({.run = {0, 1}, .symbol_mask = 0xf, .power = 1, .cell = 1, .is_pdsch = true});
  air.StartSlot(9);
  EXPECT_EQ(air.AtUe(ue, 16, 0xf), (NoiseRise{1, 1, 1, 1}));
  EXPECT_EQ(air.MeasuredAtUe(ue, 16, 8), (NoiseRise{1, 9, 9, 1}));
  EXPECT_TRUE(air.MeasuredAtUe(ue, 16, 6).empty());
}

}  // namespace
}  // namespace nrsched::sim
