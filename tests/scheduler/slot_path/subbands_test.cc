#include "scheduler/allocation/subbands.h"

#include <cmath>

#include "gtest/gtest.h"
#include "scheduler/link_adaptation/decibels.h"

namespace nrsched::mac {
namespace {

constexpr PrbInterval kBand = PrbInterval::Of(0, 48);
constexpr SubbandGrid kGrid = {4, 12};

TEST(Decibels, AgreeWithTheMathsLibrary) {
  for (int step = -990; step <= 990; step += 7) {
    const float db = static_cast<float>(step) / 10;
    EXPECT_NEAR(10 * std::log10(FromDb(db)), db, 0.001);
    EXPECT_NEAR(ToDb(std::pow(10.0F, db / 10)), db, 0.001);
  }
  EXPECT_NEAR(ToDb(NAN), -100, 0.001);
}

TEST(Subbands, TypeZeroTakesTheBestThatAreFreeAndTypeOneTheBestWindow) {
  SpatialLink link({}, {});
  link.subband_db = {0, 9, -3, 0, 1, 2, 0, 6, -9, 0, 3, 4};
  const PrbSet free = PrbSet(kBand).Without(PrbSet(PrbInterval::Of(4, 4)));
  const FrequencyRule groups = {
      .type0 = true, .type1 = false, .groups = phy::RbgGrid::OfSize(kBand, 4)};
  const Placement scattered = PlaceOnBestSubbands(groups, free, {8, 8, 8}, link, kGrid);
  EXPECT_EQ(scattered.prbs, PrbSet(PrbInterval::Of(28, 4)) | PrbSet(PrbInterval::Of(44, 4)));
  EXPECT_FLOAT_EQ(SubbandGainDb(scattered.prbs, link, kGrid), 5);
  EXPECT_EQ(SubbandsSpanned(scattered.prbs, kGrid).first, 7);
  EXPECT_EQ(SubbandsSpanned(scattered.prbs, kGrid).count, 5);

  const FrequencyRule run = {.riv_size = 48, .longest_run = 48};
  EXPECT_EQ(PlaceOnBestSubbands(run, free, {8, 8, 8}, link, kGrid).prbs,
            PrbSet(PrbInterval::Of(40, 8)));
}

// TS 38.214 5.1.6.2.
TEST(Placement, KeepsToPairsOfResourceBlocks) {
  const FrequencyRule rule = {.pairs = true, .riv_size = 48, .longest_run = 48};
  const PrbSet free(PrbInterval::Of(3, 10));
  EXPECT_EQ(Place(rule, free, {3, 3, 48}).prbs, PrbSet(PrbInterval::Of(4, 4)));
  EXPECT_EQ(Place(rule, free, {20, 20, 48}).prbs, PrbSet(PrbInterval::Of(4, 8)));
  EXPECT_EQ(Place(rule, free, {3, 3, 3}).prbs, PrbSet(PrbInterval::Of(4, 2)));
  EXPECT_EQ(PlaceExactly(rule, free, 3).count, 0);
}

}  // namespace
}  // namespace nrsched::mac
