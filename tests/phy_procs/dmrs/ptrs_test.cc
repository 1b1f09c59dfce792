#include "phy_procs/ptrs/ptrs.h"

#include <algorithm>
#include <vector>

#include "gtest/gtest.h"
#include "phy_procs/dmrs/positions.h"

namespace nrsched::phy {
namespace {

constexpr PtrsConfig kPlain = {.configured = true};
constexpr PtrsConfig kGraded = {
    .configured = true, .frequency_density = {{4, 20}}, .time_density = {{5, 10, 20}}};
constexpr PtrsConfig kTwoPorts = {.configured = true, .max_ports = 2};

PtrsGrant Grant(uint8_t mcs, int prbs = 10, int symbols = 12, uint32_t ports = 1) {
  return {.symbols = symbols,
          .prbs = prbs,
          .dmrs_ports = ports,
          .mcs = {mcs, mcs},
          .initial_mcs = {mcs, mcs}};
}

TEST(Ptrs, WithoutThresholdsOnlyThePdschNeedsAnMcsAndAWidth) {
  EXPECT_EQ(PdschPtrs(kPlain, Grant(10, 3)), (PtrsPattern{1, 1, 2}));
  EXPECT_EQ(PdschPtrs(kPlain, Grant(10, 2)), PtrsPattern{});
  EXPECT_EQ(PuschPtrs(kPlain, Grant(0, 1)), (PtrsPattern{1, 1, 2}));
  for (const auto& [table, least] : {std::pair{McsTable::kQam64, 10},
                                     {McsTable::kQam256, 5},
                                     {McsTable::kQam64LowSe, 15},
                                     {McsTable::kQam1024, 3}}) {
    for (const int mcs : {least - 1, least}) {
      PtrsGrant grant = Grant(mcs);
      grant.mcs_table = table;
      EXPECT_EQ(PdschPtrs(kPlain, grant).present(), mcs == least);
    }
  }
  EXPECT_TRUE(
      PdschPtrs({.configured = true, .frequency_density = {{1, 9}}}, Grant(0, 1)).present());
  PtrsGrant grant = Grant(20);
  EXPECT_FALSE(PdschPtrs({}, grant).present() || PuschPtrs({}, grant).present());
  grant.dedicated_rnti = false;
  EXPECT_FALSE(PdschPtrs(kPlain, grant).present() || PuschPtrs(kPlain, grant).present());
}

TEST(Ptrs, DensitiesFollowTheThresholds) {
  for (const auto& [mcs, prbs, symbols, down, up, frequency] :
       std::vector<std::array<int, 6>>{{4, 10, 12, 0, 0, 0},
                                       {5, 4, 12, 4, 4, 2},
                                       {10, 19, 12, 2, 2, 2},
                                       {28, 20, 12, 1, 1, 4},
                                       {20, 3, 12, 0, 0, 0},
                                       {10, 10, 2, 0, 0, 0},
                                       {20, 10, 2, 1, 1, 2},
                                       {5, 10, 4, 0, 0, 0},
                                       {10, 10, 4, 2, 2, 2},
                                       {5, 10, 3, 4, 0, 2}}) {
    const PtrsPattern pdsch = PdschPtrs(kGraded, Grant(mcs, prbs, symbols));
    EXPECT_EQ(pdsch.time_density, down) << mcs << " " << prbs << " " << symbols;
    EXPECT_EQ(pdsch.frequency_density, frequency);
    EXPECT_EQ(PuschPtrs(kGraded, Grant(mcs, prbs, symbols)).time_density, up);
  }
  EXPECT_EQ(PuschPtrs({.configured = true, .time_density = {{5, 5, 20}}}, Grant(5)).time_density,
            2);
}

TEST(Ptrs, OnlyAReservedMcsTakesTheInitialOne) {
  PtrsGrant grant = Grant(5);
  grant.mcs[0] = 28;
  EXPECT_EQ(PdschPtrs(kGraded, grant).time_density, 1);
  grant.mcs_table = McsTable::kQam256;
  EXPECT_EQ(PdschPtrs(kGraded, grant).time_density, 4);
  EXPECT_EQ(PuschPtrs(kGraded, grant).time_density, 4);
}

TEST(Ptrs, OfAPdschLieOnTheBetterCodeword) {
  PtrsGrant grant = Grant(10, 10, 12, 0x10f);
  EXPECT_EQ(PdschPtrs(kGraded, grant), (PtrsPattern{0x1, 2, 2, 0, 700}));
  grant.mcs[1] = 20;
  EXPECT_EQ(PdschPtrs(kGraded, grant), (PtrsPattern{0x4, 1, 2, 0, 700}));
  grant.dmrs_ports = 0xc;
  EXPECT_EQ(PdschPtrs(kGraded, grant), (PtrsPattern{0x4, 2, 2, 0, 300}));
  EXPECT_EQ(PdschPtrs({.configured = true, .resource_element_offset = 3, .epre_ratio = 1}, grant),
            (PtrsPattern{0x4, 1, 2, 3, 0}));
}

// The ports, the two powers and the field.
using Sent = std::array<int, 4>;

Sent Send(const PtrsConfig& config, uint32_t ports, const PtrsPrecoding& precoding,
          std::array<uint8_t, 2> initial_mcs = {}) {
  PtrsGrant grant = Grant(10, 10, 12, ports);
  grant.initial_mcs = initial_mcs;
  const PtrsPattern ptrs = PuschPtrs(config, grant, precoding);
  return {static_cast<int>(ptrs.dmrs_port_mask), ptrs.boost_centi_db, ptrs.second_boost_centi_db,
          ptrs.association};
}

// The TPMIs are those of TS 38.211 Tables 6.3.1.5-3 to -7.
TEST(Ptrs, OfAPuschWithUpTo4PortsFollowItsCoherence) {
  const UlCodebook two = {.ports = 2, .max_rank = 2};
  const UlCodebook four = {.ports = 4, .max_rank = 4};
  EXPECT_EQ(Send(kPlain, 0x3, {two, 1, 1}), (Sent{0x2, 300, 0, 1}));
  EXPECT_EQ(Send(kPlain, 0x3, {two, 0}), (Sent{0x1, 0, 0, 0}));
  EXPECT_EQ(Send(kTwoPorts, 0xc, {two, 0}), (Sent{0xc, 300, 300, 0}));
  EXPECT_EQ(Send(kTwoPorts, 0x1, {four, 1}), (Sent{0x1, 0, 0, 0}));
  // Antenna ports 0 and 2 share PT-RS port 0, and 1 and 3 port 1.
  EXPECT_EQ(Send(kTwoPorts, 0x3, {four, 1, 1}), (Sent{0x2, 0, 0, 0b10}));
  EXPECT_EQ(Send(kTwoPorts, 0x3, {four, 4, 1}), (Sent{0x2, 0, 0, 0b01}));
  EXPECT_EQ(Send(kPlain, 0x3, {four, 6}), (Sent{0x1, 0, 0, 0}));
  EXPECT_EQ(Send(kPlain, 0x7, {four, 1}), (Sent{0x1, 0, 0, 0}));
  EXPECT_EQ(Send(kPlain, 0x7, {four, 3}), (Sent{0x1, 477, 0, 0}));
  EXPECT_EQ(Send(kTwoPorts, 0xf, {four, 0, 3}), (Sent{0x9, 300, 300, 0b01}));
  EXPECT_EQ(Send(kPlain, 0xf, {four, 1, 3}), (Sent{0x8, 300, 0, 3}));
  EXPECT_EQ(Send(kTwoPorts, 0xf, {four, 1}), (Sent{0x5, 600, 600, 0}));
  EXPECT_EQ(Send(kPlain, 0xf, {four, 3}), (Sent{0x1, 600, 0, 0}));
  EXPECT_EQ(Send({.configured = true, .ptrs_power = 1}, 0x7, {four, 0}), (Sent{0x1, 477, 0, 0}));
}

TEST(Ptrs, OfAPuschWith8Ports) {
  using enum CodebookTypeUl;
  const auto eight = [](CodebookTypeUl type) { return UlCodebook{.ports = 8, .type = type}; };
  // The field counts within the codeword whose first MCS was higher.
  EXPECT_EQ(Send(kPlain, 0x10f, {eight(kCodebook1N4N1), 0, 4}, {9, 9}), (Sent{0x1, 699, 0, 0}));
  EXPECT_EQ(Send(kPlain, 0x10f, {eight(kCodebook1N4N1), 0, 4}, {8, 9}), (Sent{0x100, 699, 0, 2}));
  // Five layers are two of one port group and three of the other.
  EXPECT_EQ(Send(kTwoPorts, 0x10f, {eight(kCodebook2), 0, 4}), (Sent{0x101, 602, 778, 0b0010}));
  // Layer n is on antenna port n.
  EXPECT_EQ(Send(kTwoPorts, 0xf0f, {eight(kCodebook4), 254, 5}), (Sent{0x204, 301, 301, 0b1100}));

  PtrsConfig config = kGraded;
  PtrsGrant grant = Grant(5, 10, 12, 0xf0f);
  grant.initial_mcs = {10, 20};
  EXPECT_EQ(PuschPtrs(config, grant, {eight(kCodebook4), 254}).time_density, 4);
  config.max_ports = 2;
  EXPECT_EQ(PuschPtrs(config, grant, {eight(kCodebook4), 254}).time_density, 1);
}

TEST(Ptrs, OfNonCodebookTransmissionFollowThePortIndices) {
  const PtrsConfig config = {
      .configured = true, .max_ports = 2, .ptrs_power = 1, .port_indices = 0b1000};
  const auto of = [](unsigned resources, int strongest) {
    return PtrsPrecoding{
        {.ports = 4, .max_rank = 4, .non_codebook = true}, NonCodebookSri(4, resources), strongest};
  };
  EXPECT_EQ(Send(config, 0x7, of(0b1101, 1)), (Sent{0x6, 300, 300, 0b10}));
  // One bit cannot name the third layer of a port.
  EXPECT_EQ(Send(config, 0x7, of(0b0111, 2)), (Sent{0x1, 0, 0, 0}));
}

TEST(Ptrs, WithTransformPrecoding) {
  const PtrsConfig config = {.configured = true,
                             .sample_density = {{2, 8, 8, 32, 100}},
                             .time_density_transform_precoding = true};
  const PtrsPrecoding precoding = {{.transform_precoding = true}};
  EXPECT_FALSE(PuschPtrs(kPlain, Grant(9), precoding).present());
  EXPECT_FALSE(PuschPtrs(config, Grant(9, 1), precoding).present());
  EXPECT_EQ(PuschPtrs(config, Grant(9, 8), precoding), (PtrsPattern{1, 2, 0, 0, 0, 4, 2}));
  // Symbols 0, 4, 6, 8, 10 and 13.
  EXPECT_EQ(PtrsRes(PuschPtrs(config, Grant(9, 100), precoding), {0, 14}, 0x804, 100), 6 * 32);
}

// The steps of TS 38.211 7.4.1.2.2.
SymbolMask SymbolsByTheSteps(int density, SymbolInterval symbols, SymbolMask dmrs) {
  SymbolMask mask = 0;
  for (int i = 0, reference = 0; reference + i * density < symbols.length;) {
    int met = -1;
    for (int l = std::max(reference + (i - 1) * density + 1, reference);
         l <= reference + i * density; ++l) {
      if ((dmrs >> (symbols.start + l) & 1) != 0) met = l;
    }
    if (met >= 0) {
      i = 1;
      reference = met;
    } else {
      mask |= 1 << (symbols.start + reference + i++ * density);
    }
  }
  return mask;
}

TEST(Ptrs, TakeTheSymbolsAndSubcarriersOfTheClause) {
  for (const uint8_t density : {1, 2, 4}) {
    for (uint8_t i = 0; i < 16; ++i) {
      for (uint8_t length = 4; length <= 12; ++length) {
        const SymbolInterval symbols = {static_cast<uint8_t>(length % 3), length};
        const SymbolMask dmrs = PdschDmrsSymbols(
            i % 2 == 0 ? MappingType::kTypeA : MappingType::kTypeB, symbols,
            {.additional_position = static_cast<uint8_t>(i / 4), .double_symbol = i % 4 >= 2});
        EXPECT_EQ(PtrsSymbols({1, density, 2}, symbols, dmrs),
                  SymbolsByTheSteps(density, symbols, dmrs));
      }
    }
  }
  for (const uint8_t k : {2, 4}) {
    for (int prbs = 1; prbs < 10; ++prbs) {
      for (int rnti = 0; rnti < 12; ++rnti) {
        int count = 0;
        for (int prb = rnti % (prbs % k == 0 ? k : prbs % k); prb < prbs; prb += k) ++count;
        EXPECT_EQ(PtrsSubcarriers({0x5, 1, k}, prbs), 2 * count);
      }
    }
  }
  EXPECT_EQ(PtrsRes({}, {0, 14}, 0x4, 10), 0);
}

}  // namespace
}  // namespace nrsched::phy
