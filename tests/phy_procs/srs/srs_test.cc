#include "phy_procs/srs/srs.h"

#include <map>
#include <random>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

TEST(Srs, BandwidthsMatchReference) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  for (const test::ReferenceRow& row : test::ReadReference("srs_bandwidth.csv")) {
    const int width = row.Int("m_srs");
    // The last of the N_b parts within the first part of the level above.
    const int start = width * (row.Int("n_b") - 1);
    EXPECT_EQ(SrsPrbs({.c_srs = row.Int("c_srs"),
                       .b_srs = row.Int("b_srs"),
                       .freq_domain_position = start / 4}),
              PrbInterval::Of(start, width))
        << row.line();
  }
}

TEST(Srs, Position) {
  EXPECT_EQ(SrsSymbols({.start_position = 3, .symbols = 2}), (SymbolInterval{10, 2}));
  EXPECT_EQ(SrsPrbs({.c_srs = 9, .freq_domain_shift = 10, .bwp_start = 10}), (PrbInterval{10, 32}));
  EXPECT_EQ(SrsPrbs({.c_srs = 9, .freq_domain_shift = 9, .bwp_start = 10}), (PrbInterval{19, 32}));
  EXPECT_EQ(SrsPrbs({.c_srs = 9, .b_srs = 2, .freq_domain_position = 15}), (PrbInterval{24, 8}));
  EXPECT_EQ(WidestSrsBandwidth(3), -1);
  EXPECT_EQ(WidestSrsBandwidth(25), 7);
  EXPECT_EQ(WidestSrsBandwidth(273), 63);
}

TEST(Srs, PartialSoundingNeedsASequenceOfAMultipleOf6) {
  EXPECT_TRUE(HasSrsSequence({.comb_size = 4, .freq_scaling_factor = 2}));
  EXPECT_FALSE(HasSrsSequence({.comb_size = 4, .freq_scaling_factor = 4}));
  EXPECT_FALSE(HasSrsSequence({.comb_size = 8, .c_srs = 2, .freq_scaling_factor = 2}));
}

TEST(Srs, Ports) {
  const auto ports = [](const SrsResource& resource) {
    std::vector<SrsPort> all(resource.ports);
    for (int i = 0; i < resource.ports; ++i) all[i] = SrsPortOf(resource, i);
    return all;
  };
  using Ports = std::vector<SrsPort>;
  EXPECT_EQ(ports({2, 2, 1, 5}), (Ports{{1, 5}, {1, 1}}));
  EXPECT_EQ(ports({4, 2, 0, 3}), (Ports{{0, 3}, {0, 5}, {0, 7}, {0, 1}}));
  EXPECT_EQ(ports({4, 4, 3, 6}), (Ports{{3, 6}, {1, 9}, {3, 0}, {1, 3}}));
  EXPECT_EQ(ports({4, 8, 1, 1}), (Ports{{1, 1}, {5, 1}, {1, 4}, {5, 4}}));
  EXPECT_EQ(ports({8, 2, 1, 0}),
            (Ports{{1, 0}, {1, 1}, {1, 2}, {1, 3}, {1, 4}, {1, 5}, {1, 6}, {1, 7}}));
  EXPECT_EQ(ports({8, 2, 0, 4}),
            (Ports{{0, 4}, {1, 5}, {0, 6}, {1, 7}, {0, 0}, {1, 1}, {0, 2}, {1, 3}}));
  EXPECT_EQ(ports({8, 4, 1, 1}),
            (Ports{{1, 1}, {3, 1}, {1, 4}, {3, 4}, {1, 7}, {3, 7}, {1, 10}, {3, 10}}));
  EXPECT_EQ(ports({8, 8, 3, 4}),
            (Ports{{3, 4}, {5, 4}, {7, 4}, {1, 4}, {3, 1}, {5, 1}, {7, 1}, {1, 1}}));
  EXPECT_EQ(ports({.ports = 8, .ports8_tdm = true}),
            (Ports{{0, 0}, {0, 2}, {0, 0}, {0, 2}, {0, 4}, {0, 6}, {0, 4}, {0, 6}}));
  EXPECT_EQ(NumSrsCyclicShifts(3), 0);
}

// For each resource element, what each port sends there: its sequence and cyclic shift.
std::multimap<int, std::pair<std::vector<int>, int>> Paint(const SrsResource& resource) {
  std::multimap<int, std::pair<std::vector<int>, int>> elements;
  const PrbInterval prbs = SrsPrbs(resource);
  const std::vector<int> sequence = {prbs.start, prbs.length, resource.comb_size};
  for (int i = 0; i < resource.ports; ++i) {
    const SrsPort port = SrsPortOf(resource, i);
    for (int k = 12 * prbs.start + port.comb_offset; k < 12 * prbs.end(); k += resource.comb_size) {
      for (int l = 0; l < resource.symbols; ++l) {
        elements.insert({14 * k + resource.start_position - l, {sequence, port.cyclic_shift}});
      }
    }
  }
  return elements;
}

TEST(Srs, CollidesAsItsResourceElementsDo) {
  std::mt19937 random(1);
  const auto below = [&](int n) { return static_cast<int>(random() % n); };
  const auto draw = [&] {
    const int comb = 2 << below(3);
    return SrsResource{.ports = 1 << below(4),
                       .comb_size = comb,
                       .comb_offset = below(comb),
                       .cyclic_shift = below(NumSrsCyclicShifts(comb)),
                       .start_position = 1 + below(2),
                       .symbols = 1 + below(2),
                       .freq_domain_shift = below(2) * below(6)};
  };
  for (int trial = 0; trial < 2000; ++trial) {
    const SrsResource a = draw();
    const SrsResource b = draw();
    const auto of_b = Paint(b);
    bool expected = false;
    for (const auto& [element, sent] : Paint(a)) {
      for (auto [other, end] = of_b.equal_range(element); other != end; ++other) {
        expected |= sent.first != other->second.first || sent.second == other->second.second;
      }
    }
    ASSERT_EQ(SrsCollide(a, b), expected) << trial;
  }
}

TEST(Srs, CountsBackFromSymbol11WithTheExtendedPrefix) {
  EXPECT_EQ(SrsSymbols({.start_position = 3, .symbols = 2, .cp = CyclicPrefix::kExtended}),
            (SymbolInterval{8, 2}));
}

}  // namespace
}  // namespace nrsched::phy
