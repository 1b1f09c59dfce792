#include "phy_procs/tbs/inverse.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

#include "tests/phy_procs/simd/targets.h"
#include "tests/phy_procs/tbs/plain_tbs.h"
#include "tests/support/reference.h"

namespace nrsched::phy {
namespace {

struct Link {
  int Usable(int index) const { return std::min(index, MaxMcs(table)); }
  int64_t Plain(int index, int prbs) const {
    const Mcs m = LookUpMcs(table, Usable(index));
    return test::PlainTbs(re_per_prb, prbs, m.qm, m.rate_x2048, layers, tb_scaling);
  }

  McsTable table;
  int mcs, layers, re_per_prb, tb_scaling;
};

Link RandomLink(std::mt19937& random) {
  const auto below = [&](int limit) { return static_cast<int>(random() % limit); };
  return {static_cast<McsTable>(below(kNumMcsTables)), below(34), below(30) == 0 ? 0 : 1 + below(4),
          below(169), below(2) * below(3)};
}

// A question to either inverse: `amount` is the payload or the available REs. The answer is a
// number of PRBs or an MCS, and a size.
struct Question {
  Link link;
  int prbs;
  uint32_t amount;
  int answer = 0;
  int64_t tbs_bits = 0;
};

// Asks in batches of every length up to 40 on every target.
template <typename Answer, typename Ask>
void CheckBatches(const std::vector<Question>& questions, const Ask& ask) {
  std::vector<McsTable> table;
  std::vector<uint8_t> mcs, layers, re, scaling;
  std::vector<uint16_t> prbs;
  std::vector<uint32_t> amount;
  for (const Question& q : questions) {
    table.push_back(q.link.table);
    mcs.push_back(q.link.mcs);
    layers.push_back(q.link.layers);
    re.push_back(q.link.re_per_prb);
    scaling.push_back(q.link.tb_scaling);
    prbs.push_back(q.prbs);
    amount.push_back(q.amount);
  }
  test::ForEachTarget([&] {
    for (size_t first = 0, step = 0; first < questions.size(); ++step) {
      const size_t size = std::min(step % 41, questions.size() - first);
      const auto of = [&](const auto& field) { return std::span(field).subspan(first, size); };
      const bool scaled = std::ranges::any_of(of(scaling), [](int field) { return field != 0; });
      std::vector<Answer> answers(size + 1, 77);
      std::vector<uint32_t> sizes(size + 1, 77);
      ask(FitBatch{of(table), of(mcs), of(layers), of(prbs), of(re), of(amount),
                   of(scaling).first(scaled ? size : 0)},
          std::span(answers).first(size), std::span(sizes).first(size));
      for (size_t i = 0; i < size; ++i, ++first) {
        ASSERT_EQ(answers[i], questions[first].answer) << "question " << first;
        ASSERT_EQ(sizes[i], questions[first].tbs_bits) << "question " << first;
      }
      ASSERT_TRUE(answers.back() == 77 && sizes.back() == 77);
    }
  });
}

void CheckPayloads(const std::vector<Question>& questions) {
  for (const Question& q : questions) {
    const Link& l = q.link;
    ASSERT_EQ(
        PrbsForPayload({LookUpMcs(l.table, l.Usable(l.mcs)), l.layers, l.re_per_prb, l.tb_scaling},
                       q.amount, q.prbs),
        q.answer)
        << q.amount << " bytes";
  }
  CheckBatches<uint16_t>(questions, [](const FitBatch& b, auto n_prb, auto tbs_bits) {
    PrbsForPayloads({b.table, b.mcs, b.layers, b.re_per_prb, b.available_re, b.n_prb, b.tb_scaling},
                    n_prb, tbs_bits);
  });
}

void CheckFits(const std::vector<Question>& questions) {
  for (const Question& q : questions) {
    const Link& l = q.link;
    const FittedMcs fitted =
        FitMcs({l.table, l.mcs, l.layers, q.prbs, l.re_per_prb, q.amount, l.tb_scaling});
    ASSERT_EQ(fitted.mcs, q.answer);
    ASSERT_EQ(fitted.tbs_bits, q.tbs_bits);
  }
  CheckBatches<uint8_t>(
      questions, [](const FitBatch& b, auto mcs, auto tbs_bits) { FitMcs(b, mcs, tbs_bits); });
}

TEST(PrbsForPayload, MatchesBruteForceOnBothSidesOfEverySize) {
  std::mt19937 random(3);
  std::vector<Question> questions;
  for (int i = 0; i < 1200; ++i) {
    Link link = RandomLink(random);
    if (i < 200) link.tb_scaling = 0;
    std::vector<int64_t> sizes;
    std::vector<uint32_t> payloads = {478, 479, 480, 481, 482, 1 << 19, 1 << 29, 0xffffffff};
    for (int prbs = 0; prbs <= 275; ++prbs) {
      sizes.push_back(link.Plain(link.mcs, prbs));
      payloads.insert(payloads.end(), {static_cast<uint32_t>(sizes.back() / 8),
                                       static_cast<uint32_t>(sizes.back() / 8 + 1)});
    }
    for (const uint32_t bytes : payloads) {
      const int most = random() % 4 == 0 ? static_cast<int>(random() % 276) : 275;
      int prbs = 0;
      while (prbs < most && sizes[prbs] < std::max(int64_t{1}, int64_t{8} * bytes)) ++prbs;
      questions.push_back({link, most, bytes, prbs, sizes[prbs]});
    }
  }
  CheckPayloads(questions);
  std::shuffle(questions.begin(), questions.end(), random);
  CheckPayloads(questions);
}

TEST(PrbsForPayload, MatchesEveryReferenceRow) {
  if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  std::vector<Question> questions;
  for (const test::ReferenceRow& row : test::ReadReference("prbs_for_payload.csv")) {
    const Mcs mcs = {static_cast<uint16_t>(row.Int("qm")),
                     static_cast<uint16_t>(2 * row.Int("r_x1024"))};
    const McsTable table = mcs.qm == 8 ? McsTable::kQam256 : McsTable::kQam64;
    int index = 0;
    while (index <= MaxMcs(table) && LookUpMcs(table, index) != mcs) ++index;
    ASSERT_LE(index, MaxMcs(table)) << row.line();
    ASSERT_EQ(row.Int("scaling"), 1);
    const int re =
        RePerPrb(row.Int("n_symbols"), row.Int("n_dmrs_re_per_prb"), row.Int("n_oh_per_prb"));
    // Repeated, so that the row also meets the vector code.
    questions.insert(questions.end(), 40,
                     {{table, index, row.Int("layers"), re, 0},
                      275,
                      static_cast<uint32_t>(row.Int("payload_bytes")),
                      row.Int("n_prb"),
                      row.Int("tbs_bits")});
  }
  CheckPayloads(questions);
}

TEST(FitMcs, MatchesBruteForceOnBothSidesOfTheLimit) {
  std::mt19937 random(4);
  std::vector<Question> questions;
  for (int i = 0; i < 100'000; ++i) {
    const Link link = RandomLink(random);
    const int prbs = static_cast<int>(random() % (i % 2 == 0 ? 276 : 12));
    // The fewest REs on which an index is within the limit.
    const auto needed = [&](int index) {
      const Mcs mcs = LookUpMcs(link.table, index);
      const int64_t bits =
          test::PlainSegment(link.Plain(index, prbs), mcs.rate_x2048).bits_with_crcs;
      const int64_t per_re = int64_t{95} * mcs.qm * std::max(1, link.layers);
      return static_cast<uint32_t>((100 * bits + per_re - 1) / per_re);
    };
    const uint32_t edge = needed(link.Usable(static_cast<int>(random() % 32)));
    const uint32_t amounts[] = {edge, edge - 1, static_cast<uint32_t>(link.re_per_prb * prbs), edge,
                                i % 16 < 8 ? 0U : (1U << 21) - 1};
    Question q = {link, prbs, amounts[random() % 5]};
    for (int index = 0; index <= link.Usable(link.mcs); ++index) {
      if (link.Plain(index, prbs) == 0 || needed(index) > q.amount) continue;
      q.answer = index;
      q.tbs_bits = link.Plain(index, prbs);
    }
    questions.push_back(q);
  }
  CheckFits(questions);
}

// N_RE is N * min(156, N'_RE) * n_PRB (TS 38.214 6.1.4.2), and TS 38.212 6.2.3 bounds B.
TEST(Tboms, HasItsSlotsInPlaceOfLayersAndIsOneCodeBlock) {
  std::mt19937 random(5);
  std::vector<Question> payloads, fits;
  for (int i = 0; i < 300; ++i) {
    Link link = {RandomLink(random).table, static_cast<int>(random() % 28), 2 << i % 3,
                 static_cast<int>(6 + random() % 163), 0};
    if (i < 3) link = {McsTable::kQam256, 27, 8, 168, 0};
    if (link.table == McsTable::kQam1024) continue;
    const Mcs mcs = LookUpMcs(link.table, link.mcs);
    const TbsParams params = {mcs, link.layers, link.re_per_prb};
    int most = 0;
    int fewest = 0;
    for (int64_t prbs = 1, before = 0; prbs <= 275; ++prbs) {
      const int64_t n_re = link.layers * std::min(156, link.re_per_prb) * prbs;
      const int64_t bits =
          test::PlainTbs(n_re * mcs.qm * mcs.rate_x2048, 2048, mcs.rate_x2048 <= 512);
      ASSERT_EQ(TransportBlockSize(params, prbs), bits);
      if (bits + (bits > 3824 ? 24 : 16) <= (mcs.rate_x2048 <= 512 ? 3840 : 8448)) most = prbs;
      if (bits > before) fewest = prbs;
      before = bits;
      if (prbs > 226) continue;
      if (fewest == prbs)
        payloads.push_back({link, 226, static_cast<uint32_t>(bits / 8), fewest, bits});
      // With so many REs, no size is over the limit.
      if (prbs % 16 == 2)
        fits.push_back(
            {link, static_cast<int>(prbs), static_cast<uint32_t>(prbs * 400), link.mcs, bits});
    }
    ASSERT_EQ(MaxTbomsPrbs(params, 275), most);
    ASSERT_EQ(MaxTbomsPrbs(params, 3), std::min(most, 3));
  }
  CheckPayloads(payloads);
  CheckFits(fits);
}

// Field case 20.
TEST(FitMcs, StepsDownWhenCsiRsTakesRes) {
  const Link link = {McsTable::kQam256, 27, 1, 132, 0};
  EXPECT_NEAR(test::PlainSegment(link.Plain(27, 52), 1896).bits_with_crcs / (52.0 * 128 * 8), 0.965,
              5e-4);
  std::vector<Question> questions;
  for (int i = 0; i < 200; ++i) {
    questions.push_back({link, 52, 52 * 132, 27, link.Plain(27, 52)});
    questions.push_back({link, 52, 52 * 128, 26, link.Plain(26, 52)});
  }
  CheckFits(questions);
}

}  // namespace
}  // namespace nrsched::phy
