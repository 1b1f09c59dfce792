#include <array>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/csi/omission.h"
#include "phy_procs/csi/processing.h"
#include "phy_procs/uci/payload.h"
#include "tests/phy_procs/simd/spec_table.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

// The levels add up to 30, 70, 100, 120 and 130 bits.
constexpr std::array<CsiPart2Sizes, 2> kTwoReports = {{{10, 40, 30}, {20, 20, 10}}};

TEST(CsiOmission, BesideUlSch) {
  // 1,440 REs for 720 bits: with these offsets 4 REs a bit, of which part 1 takes 40.
  const auto fit = [](uint32_t scaling_x100, int harq_ack) {
    const UciOnPuschConfig config = {{2000, 2000, 2000}, {2000, 2000}, {2000, 2000}, scaling_x100};
    const CsiOnPusch kept = FitCsiToPusch(kTwoReports, [&](int part2) {
      return UciResOnPusch(config, {12, 10}, 10, 720, {harq_ack, 10, part2});
    });
    return std::vector{kept.levels, kept.part2_bits, kept.res.csi_part2};
  };
  EXPECT_EQ(fit(100, 0), (std::vector{5, 130, 141 * 4}));
  EXPECT_EQ(fit(50, 19), (std::vector{5, 130, 141 * 4}));
  EXPECT_EQ(fit(50, 20), (std::vector{4, 120, 131 * 4}));
  // 720 - 40 - 4 * 59 is just the 444 REs of three levels.
  EXPECT_EQ(fit(50, 48), (std::vector{3, 100, 444}));
  EXPECT_EQ(fit(50, 49), (std::vector{2, 70, 81 * 4}));
  EXPECT_EQ(fit(50, 150), (std::vector{0, 0, 0}));
}

TEST(CsiOmission, WithoutUlSch) {
  // QPSK at a rate of 1/2 with an offset of 2: the threshold is 1/4, or 2 REs a bit on one layer.
  const auto fit = [](int prbs, int part1, int layers) {
    const UciOnPuschConfig config = {{1000, 1000, 1000}, {2000, 2000}, {2000, 2000}};
    const CsiOnPusch kept = FitCsiToPusch(kTwoReports, [&](int part2) {
      return UciResOnPuschWithoutData(config, {10, 10}, prbs, 1024, 2,
                                      PaddedWithoutData({0, part1, part2}), layers);
    });
    return std::vector{kept.levels, kept.res.harq_ack, kept.res.csi_part1, kept.res.csi_part2};
  };
  EXPECT_EQ(fit(3, 9, 1), (std::vector{5, 0, 18, 342}));
  EXPECT_EQ(fit(2, 8, 1), (std::vector{3, 0, 16, 224}));
  EXPECT_EQ(fit(2, 9, 1), (std::vector{2, 0, 18, 222}));  // 111 bits would be at the threshold.
  EXPECT_EQ(fit(2, 9, 2), (std::vector{5, 0, 18, 222}));
  EXPECT_EQ(fit(1, 19, 1), (std::vector{0, 2, 118, 0}));
}

TEST(CsiOmission, CapacityOfPart2) {
  // 4 REs a bit in 1,440 REs, of which part 1 takes 4 (O + 11).
  const auto capacity = [](int part1) {
    const UciOnPuschConfig config = {{2000, 2000, 2000}, {2000, 2000}, {2000, 2000}};
    return CsiPart2Capacity(
        [&](int part2) { return UciResOnPusch(config, {12, 10}, 10, 720, {0, part1, part2}); });
  };
  EXPECT_EQ(capacity(49), 300 - 11);
  EXPECT_EQ(capacity(319), 19);
  EXPECT_EQ(capacity(332), 11);
  EXPECT_EQ(capacity(344), 5);
  EXPECT_EQ(capacity(400), 2);  // On the 8 REs that are reserved for HARQ-ACK.
}

TEST(CsiProcessing, Priority) {
  using enum CsiReportType;
  EXPECT_EQ(CsiPriority(kAperiodic, CsiQuantity::kRsrp, 0, 7), 7);
  EXPECT_EQ(CsiPriority(kSemiPersistentOnPucch, CsiQuantity::kCriRiCqi, 3, 5),
            6144 + 1536 + 144 + 5);
  EXPECT_TRUE(CollidingCsiIsMultiplexed(kPeriodic, kSemiPersistentOnPucch));
  EXPECT_FALSE(CollidingCsiIsMultiplexed(kPeriodic, kSemiPersistentOnPusch));
}

TEST(CsiProcessing, UnitsAndDelays) {
  const auto load = [](const CsiConfig& config, int numerology, bool alone) {
    const CsiLoad l = CsiLoadOf(CsiLayout::Compile(config).value(), numerology, {5, 28, 48}, alone);
    return std::vector{l.processing_units, l.delay.z, l.delay.z_prime};
  };
  const CsiConfig simple = {.codebook = {.ports = 4, .n1 = 2}};
  EXPECT_EQ(load(simple, 1, true), (std::vector{5, 13, 11}));
  EXPECT_EQ(load(simple, 1, false), (std::vector{1, 33, 30}));
  EXPECT_EQ(load(simple, 5, true), (std::vector{1, 388, 340}));
  EXPECT_EQ(load({.resources = 3}, 1, true), (std::vector{3, 72, 69}));
  for (const CsiConfig& config :
       std::vector<CsiConfig>{{.subband_cqi = true, .reporting_band = 1},
                              {.codebook = {.ports = 8, .n1 = 4}},
                              {.codebook = {DlCodebookType::kType2, 4, 2}}}) {
    EXPECT_EQ(load(config, 0, true), (std::vector{1, 40, 37}));
  }
  const CsiConfig rsrp = {.quantity = CsiQuantity::kRsrp, .resources = 8};
  EXPECT_EQ(load(rsrp, 1, true), (std::vector{1, 33, 28}));
  EXPECT_EQ(load(rsrp, 2, true), (std::vector{1, 44, 28}));
  EXPECT_EQ(load(rsrp, 3, true), (std::vector{1, 76, 28}));

  const std::array<CsiLoad, 3> reports = {{{2}, {3}, {1}}};
  EXPECT_EQ(UpdatedCsiReports(reports, 4), 1);
  EXPECT_EQ(UpdatedCsiReports(reports, 6), 3);
}

TEST(CsiProcessing, ReferenceResource) {
  EXPECT_EQ(PeriodicCsiReferenceSlots(1, 1), 8);
  EXPECT_EQ(PeriodicCsiReferenceSlots(3, 2), 40);
  EXPECT_EQ(AperiodicCsiReferenceSlots({72, 69}, false), 4);
  EXPECT_EQ(AperiodicCsiReferenceSlots({72, 69}, true), 0);
  // A report in slot 19 of DDDSUUUUUU.
  const auto is_valid = [](int before) { return (19 - before) % 10 < 4; };
  EXPECT_EQ(CsiReferenceResource(8, 0, 10, is_valid), 8);
  EXPECT_EQ(CsiReferenceResource(8, 2, 10, is_valid), 16);
  EXPECT_FALSE(CsiReferenceResource(8, 0, 10, [](int) { return false; }));
}

TEST(CsiProcessing, TablesMatchTheSpecification) {
  if (!test::HaveSpecs()) GTEST_SKIP() << test::kNoReference;
  const auto number = [](const std::string& cell) {
    return std::stoi(cell.substr(cell.find_first_of("0123456789")));
  };
  for (const auto& row : test::SpecTable("38214", "5.4-1")) {
    EXPECT_EQ(kCsiDelaysRequirement1.at(number(row[0])),
              (CsiDelay{number(row[1]), number(row[2])}));
  }
  for (const auto& row : test::SpecTable("38214", "5.4-2")) {
    const CsiDelayEntry& entry = kCsiDelaysRequirement2.at(number(row[0]));
    EXPECT_EQ(entry.z1, (CsiDelay{number(row[1]), number(row[2])}));
    EXPECT_EQ(entry.z2, (CsiDelay{number(row[3]), number(row[4])}));
    EXPECT_EQ(entry.z3, number(row[5]));
  }
  size_t i = 0;
  for (const auto& row : test::SpecTable("38214", "5.2.1.4-2")) {
    const CsiSubbandSizeEntry& entry = kCsiSubbandSizes.at(i++);
    EXPECT_EQ(row[0],
              std::to_string(entry.min_bwp_size) + " – " + std::to_string(entry.max_bwp_size));
    EXPECT_EQ(row[1], std::to_string(entry.prbs[0]) + ", " + std::to_string(entry.prbs[1]));
  }
}

}  // namespace
}  // namespace nrsched::phy
