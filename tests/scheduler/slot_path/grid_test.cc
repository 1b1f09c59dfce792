#include <algorithm>
#include <array>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "scheduler/config/compile_pucch.h"
#include "scheduler/grid/pucch_occupancy.h"
#include "scheduler/grid/slot_grid.h"

namespace nrsched::mac {
namespace {

uint8_t Below(std::mt19937& random, int end) { return random() % end; }

TEST(SlotGrid, NeverForgetsAndIsExactWithFewSymbolRanges) {
  std::mt19937 random(3);
  for (const int ranges : {5, 60}) {
    SlotGrid grid;
    std::array<PrbSet, kSymbolsPerSlot> by_symbol;
    for (int i = 0; i < ranges; ++i) {
      const uint8_t start = Below(random, 14);
      const SymbolInterval symbols = {start, static_cast<uint8_t>(1 + Below(random, 14 - start))};
      const PrbSet prbs(PrbInterval{Below(random, 250), 3});
      grid.Take(symbols.mask(), prbs);
      for (int symbol = start; symbol < symbols.end(); ++symbol) by_symbol[symbol] |= prbs;
    }
    for (int symbol = 0; symbol < kSymbolsPerSlot; ++symbol) {
      const PrbSet taken = grid.Taken(1 << symbol);
      EXPECT_TRUE(by_symbol[symbol].Without(taken).empty());
      EXPECT_TRUE(ranges > 14 || taken == by_symbol[symbol]);
    }
  }
}

// Crowded onto three resource blocks, so that most pairs meet.
phy::PucchResource RandomPucch(std::mt19937& random) {
  phy::PucchResource resource = {.format = static_cast<phy::PucchFormat>(Below(random, 3)),
                                 .symbols = {static_cast<uint8_t>(6 + 2 * Below(random, 4)), 2},
                                 .prbs = {Below(random, 3), 1},
                                 .hopping = Below(random, 4) == 0};
  if (resource.hopping) resource.second_hop_prb = Below(random, 3);
  if (resource.format != phy::PucchFormat::kFormat2) {
    resource.initial_cyclic_shift = Below(random, 12);
  }
  if (resource.format == phy::PucchFormat::kFormat1) {
    resource.symbols = {0, static_cast<uint8_t>(Below(random, 4) == 0 ? 14 : 8)};
    resource.time_domain_occ = Below(random, 2);
  }
  return resource;
}

TEST(PucchOccupancy, AgreesWithComparingEveryPair) {
  struct Held {
    PucchHold hold;
    phy::PucchLoad load;
  };
  std::mt19937 random(4);
  std::vector<PucchTables> resources(300);
  for (PucchTables& resource : resources) resource = CompilePucch(RandomPucch(random), 35);
  PucchOccupancy occupancy;
  std::vector<Held> held;
  std::array<int, 2> answers{};
  for (int step = 0; step < 20000; ++step) {
    if (!held.empty() && Below(random, 4) == 0) {
      std::swap(held[random() % held.size()], held.back());
      occupancy.Release(held.back().hold);
      held.pop_back();
    }
    const PucchTables& resource = resources[random() % resources.size()];
    const int acks = Below(random, 3);
    const phy::PucchLoad load = {acks, acks == 0 || Below(random, 2) == 0};
    const bool free = std::all_of(held.begin(), held.end(), [&](const Held& other) {
      return phy::AreOrthogonal(resource.resource, load, other.hold.resource->resource, other.load);
    });
    const PucchHold hold = PucchHold::Of(resource, acks, load.sr);
    ASSERT_EQ(occupancy.IsFree(hold), free) << step;
    ++answers[free ? 1 : 0];
    if (!free) continue;
    occupancy.Take(hold);
    held.push_back({hold, load});
  }
  EXPECT_GT(std::min(answers[0], answers[1]), 2000);
}

}  // namespace
}  // namespace nrsched::mac
