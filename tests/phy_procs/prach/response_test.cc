// What follows a preamble: the response, its UL grant and the common PUCCH.

#include "phy_procs/prach/response.h"

#include <cmath>
#include <random>
#include <string>

#include "gtest/gtest.h"
#include "phy_procs/prach/common_pucch.h"
#include "phy_procs/prach/rar_grant.h"

namespace nrsched::phy {
namespace {

TEST(Response, RntisAndBackoff) {
  EXPECT_EQ(static_cast<int>(RaRnti({}, 0)), 1);
  EXPECT_EQ(static_cast<int>(RaRnti({.t_id = 19, .s_id = 2}, 3)), 1 + 2 + 266 + 3360);
  EXPECT_EQ(static_cast<int>(RaRnti({.t_id = 79, .s_id = 13}, 7, true)), 17920);
  EXPECT_EQ(static_cast<int>(MsgBRnti({}, 0)), 17921);
  EXPECT_EQ(static_cast<int>(MsgBRnti({.t_id = 79, .s_id = 13}, 7, true)), 35840);
  EXPECT_EQ(BackoffIndicatorFor(0), 0);
  EXPECT_EQ(BackoffIndicatorFor(40), 4);
  EXPECT_EQ(BackoffIndicatorFor(41), 5);
  EXPECT_EQ(BackoffIndicatorFor(5000), 13);
}

TEST(RarGrant, PacksFromTheMostSignificantBit) {
  EXPECT_EQ(PackRarGrant({true, 0b10000000000011, 0b1001, 0b0110, 0b101}).value(),
            0b1'10000000000011'1001'0110'101'0);
  EXPECT_EQ(PackRarGrant({true, 16383, 15, 15, 7}).value(), (1 << kRarGrantBits) - 2);
  EXPECT_FALSE(PackRarGrant({false, 16384}) || PackRarGrant({false, 0, 16}) ||
               PackRarGrant({false, 0, 0, 16}) || PackRarGrant({false, 0, 0, 0, 8}));
}

// What a UE reads, by the steps of TS 38.213 8.3: the hopping bits, the start and the length.
std::array<int, 3> ReadFrequencyField(int size, int field, bool hopping) {
  std::string bits;
  for (int bit = 13; bit >= 0; --bit) bits += (field >> bit & 1) != 0 ? '1' : '0';
  const int width = std::ceil(std::log2(size * (size + 1) / 2.0));
  const int hop_width = !hopping ? 0 : size < 50 ? 1 : 2;
  if (size <= 180) {
    bits.erase(0, 14 - width);
  } else {
    bits.insert(hop_width, width - 14, '0');
  }
  const int hop = std::stoi("0" + bits.substr(0, hop_width), nullptr, 2);
  const int riv = std::stoi(bits.substr(hop_width), nullptr, 2);
  if (riv / size + riv % size < size) return {hop, riv % size, riv / size + 1};
  return {hop, size - 1 - riv % size, size + 1 - riv / size};
}

TEST(RarGrant, AUeReadsBackTheFrequencyField) {
  std::mt19937 random(3);
  for (int size = 11; size <= kMaxPrbs; ++size) {
    for (int round = 0; round < 60; ++round) {
      const int length = 1 + random() % (round % 2 == 0 ? size : 2);
      const PrbInterval run = PrbInterval::Of(random() % (size - length + 1), length);
      const int hop = static_cast<int>(random() % 4) - 1;
      const auto field = RarFrequencyField(size, run, hop < 0 ? std::nullopt : std::optional(hop));
      // Without hopping, any run fits a narrow BWP's field, and 59 resource blocks any BWP's.
      ASSERT_TRUE(field || hop >= 0 || (size > 180 && length > 59)) << size << " " << length;
      ASSERT_TRUE(field || length > 1 || (hop == 2 && size < 50)) << size << " " << hop;
      if (!field) continue;
      ASSERT_LT(*field, 1 << 14);
      ASSERT_EQ(ReadFrequencyField(size, *field, hop >= 0),
                (std::array<int, 3>{std::max(hop, 0), run.start, length}))
          << size;
    }
  }
  EXPECT_FALSE(RarFrequencyField(273, {0, 62}) || RarFrequencyField(51, {50, 2}) ||
               RarFrequencyField(51, {0, 0}) || RarFrequencyField(276, {0, 1}));
}

TEST(RarGrant, SecondHop) {
  EXPECT_EQ(Msg3SecondHopPrb(51, {30, 3}, 0).value(), 4);
  EXPECT_EQ(Msg3SecondHopPrb(51, {30, 3}, 1).value(), 42);
  EXPECT_EQ(Msg3SecondHopPrb(50, {2, 3}, 2).value(), 40);
  EXPECT_FALSE(Msg3SecondHopPrb(49, {2, 3}, 2) || Msg3SecondHopPrb(51, {2, 3}, 3) ||
               Msg3SecondHopPrb(51, {2, 3}, -1) || Msg3SecondHopPrb(51, {24, 3}, 0));
}

TEST(RarGrant, Msg3Timing) {
  EXPECT_EQ(Msg3SlotOffset(0, 2, 478), 482);
  EXPECT_EQ(Msg3SlotOffset(1, 2, 478), 961);
  // 14 + 10 symbols and 7 for 0.5 ms; at 30 kHz, 13 + 12 and 14.
  EXPECT_EQ(EarliestMsg3Symbol(0, 13, 0), 14 + 31);
  EXPECT_EQ(EarliestMsg3Symbol(1, 13, 0), 14 + 39);
  EXPECT_EQ(EarliestMsg3Symbol(1, 13, 25600), 14 + 40);
}

TEST(CommonPucch, IndexFollowsTheClause) {
  for (int cces = 1; cces <= 48; ++cces) {
    for (int cce = 0; cce < cces; ++cce) {
      ASSERT_EQ(CommonPucchIndex(cce % 8, cce, cces), 2 * cce / cces + 2 * (cce % 8));
    }
  }
}

TEST(CommonPucch, ResourcesOfASetNeverCollide) {
  const PucchLoad one_bit{1, false};
  for (int set = 0; set < 16; ++set) {
    for (int size = 1; size <= 25; ++size) {
      if (!CommonPucchResource(set, size, 0)) {
        ASSERT_LT(size, 12) << set;
        continue;
      }
      for (int a = 0; a < kCommonPucchResources; ++a) {
        for (int b = 0; b < a; ++b) {
          ASSERT_TRUE(AreOrthogonal(CommonPucchResource(set, size, a).value(), one_bit,
                                    CommonPucchResource(set, size, b).value(), one_bit))
              << set << " " << size;
        }
      }
    }
  }
  EXPECT_FALSE(CommonPucchResource(16, 51, 0) || CommonPucchResource(-1, 51, 0) ||
               CommonPucchResource(0, 51, 16) || CommonPucchResource(0, 51, -1));
}

TEST(Response, RepetitionsAndKoffset) {
  EXPECT_EQ(RepeatedMsg3RarMcs(0b10, 0b01), 0b1001);
  EXPECT_EQ(RepeatedMsg3DciMcs(0b10, 0b101), 0b10101);
  EXPECT_EQ(MsgBAckSlotOffset(1, 2, 40), 3 + 3 + 80);
}

}  // namespace
}  // namespace nrsched::phy
