#include "scheduler/link_adaptation/trp_choice.h"

#include <array>
#include <cmath>
#include <initializer_list>

#include "gtest/gtest.h"
#include "scheduler/grid/beam_plan.h"

namespace nrsched::mac {
namespace {

// Each has this SINR on one layer, and two layers at best.
TrpChannels ChannelsAt(float first_db, float second_db) {
  TrpChannels channels;
  for (const int trp : {0, 1}) {
    channels[trp].rank = channels[trp].ranks = 2;
    for (Precoding& precoding : channels[trp].by_rank) {
      precoding.sinr_db =
          (trp == 0 ? first_db : second_db) - 10 * std::log10(static_cast<float>(precoding.layers));
    }
  }
  return channels;
}

TrpOptions OptionsWith(std::initializer_list<TrpScheme> schemes, bool diversity = false) {
  TrpOptions options = {.diversity = diversity, .highest_sinr_db = 25};
  for (const TrpScheme scheme : schemes) {
    options.layers[static_cast<size_t>(scheme)] = scheme == TrpScheme::kSdm ? 4 : 2;
  }
  return options;
}

TEST(TrpChoice, TakesTheBetterTrpOnceItIsClearlySo) {
  const TrpOptions options = OptionsWith({TrpScheme::kOne, TrpScheme::kFdmB});
  EXPECT_EQ(ChooseTrps(ChannelsAt(15, 15.5F), options, {}).best.trp, 0);
  const TrpChoice moved = ChooseTrps(ChannelsAt(15, 18), options, {});
  EXPECT_EQ(moved.scheme, TrpScheme::kOne);
  EXPECT_EQ(moved.best.trp, 1);
  EXPECT_FLOAT_EQ(moved.single_layer.sinr_db, 18);
  EXPECT_EQ(ChooseTrps(ChannelsAt(15.5F, 15), options, moved).best.trp, 1);
  EXPECT_EQ(ChooseTrps(ChannelsAt(5, 25), OptionsWith({}), {}).best.trp, 0);
}

TEST(TrpChoice, AddsLayersWithinTheLimitsWhereBothAreStrong) {
  TrpOptions options = OptionsWith({TrpScheme::kOne, TrpScheme::kSdm});
  const TrpChoice four = ChooseTrps(ChannelsAt(22, 20), options, {});
  EXPECT_EQ(four.scheme, TrpScheme::kSdm);
  EXPECT_EQ(four.best.layers, 4);
  EXPECT_EQ(four.best.second_layers, 2);
  EXPECT_EQ(four.single_layer.second_layers, 0);
  EXPECT_EQ(ChooseTrps(ChannelsAt(22, 5), options, {}).scheme, TrpScheme::kOne);

  options.layers[static_cast<size_t>(TrpScheme::kSdm)] = 3;
  EXPECT_EQ(ChooseTrps(ChannelsAt(22, 20), options, {}).best.layers, 3);
  // Its outer loop has found that the layers disturb each other.
  options.sdm_offset_db = -10;
  EXPECT_EQ(ChooseTrps(ChannelsAt(22, 20), options, {}).scheme, TrpScheme::kOne);
}

TEST(TrpChoice, RepeatsForWhatEitherTrpDeliversAlone) {
  for (const TrpScheme scheme : {TrpScheme::kRepetition, TrpScheme::kSfn}) {
    const TrpOptions options = OptionsWith({TrpScheme::kOne, TrpScheme::kSdm, scheme}, true);
    const TrpChoice choice = ChooseTrps(ChannelsAt(20, 14), options, {});
    EXPECT_EQ(choice.scheme, scheme);
    EXPECT_FLOAT_EQ(choice.single_layer.sinr_db, 14);
    EXPECT_FLOAT_EQ(ChooseTrps(ChannelsAt(-10, 14), options, choice).single_layer.sinr_db, 14);
  }
  // Half of log2(1 + 8) is log2(1 + 2).
  for (const TrpScheme scheme :
       {TrpScheme::kFdmA, TrpScheme::kFdmB, TrpScheme::kTdmA, TrpScheme::kRepetition}) {
    TrpOptions options = OptionsWith({scheme}, true);
    options.rv_offset = 2;
    EXPECT_NEAR(ChooseTrps(ChannelsAt(12, 9.03F), options, {}).single_layer.sinr_db, 3.01, 0.02);
  }
  EXPECT_EQ(ChooseTrps(ChannelsAt(22, 20), OptionsWith({TrpScheme::kSdm}, true), {}).scheme,
            TrpScheme::kOne);
}

TEST(TrpChoice, AddsThePowersOfOneSignal) {
  const TrpChoice choice =
      ChooseTrps(ChannelsAt(6, 6), OptionsWith({TrpScheme::kOne, TrpScheme::kSfn}), {});
  EXPECT_EQ(choice.scheme, TrpScheme::kSfn);
  EXPECT_NEAR(choice.single_layer.sinr_db, 9.01, 0.02);
}

TEST(BeamPlan, LetsBeamsOfOnePlaceShareASymbol) {
  const std::array<uint8_t, 4> places = {0, 1, 0, 1};
  BeamPlan plan(true, places.data());
  plan.Take(0b0011, 0);
  EXPECT_TRUE(plan.Admits(0b0110, 2));
  EXPECT_FALSE(plan.Admits(0b0110, 1));
  EXPECT_FALSE(plan.Admits(0b0110, 3));
  plan.Fix(0b1100, 0);
  plan.Fix(0b1000, 3);
  EXPECT_TRUE(plan.Admits(0b0100, 0));
  for (uint8_t beam = 0; beam < 4; ++beam) EXPECT_FALSE(plan.Admits(0b1000, beam));
}

}  // namespace
}  // namespace nrsched::mac
