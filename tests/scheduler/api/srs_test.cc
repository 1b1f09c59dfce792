// What the scheduler makes of given SRS channels, and of bad ones.
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <string>
#include <variant>
#include <vector>

#include "gtest/gtest.h"
#include "tests/scheduler/api/test_cell.h"
#include "tests/scheduler/api/watched_cell.h"

namespace nrsched::test {
namespace {

constexpr char kSoundingCell[] =
    "bandwidth_mhz: 20 dl_ports: 4 expected_ues: 4 srs_pool { ports_per_ue: 8 }";
constexpr int kSoundedPorts = 4;

// Gives each SRS of a usage the channel `gain(indication, receive port, SRS port)`.
void Sound(TestCell& cell, SrsUsage usage,
           std::function<std::complex<float>(const SrsIndication&, int, int)> gain) {
  cell.push = [usage, gain = std::move(gain), push = cell.push](bench::AnyIndication any) {
    std::vector<std::complex<float>> channel;
    if (auto* srs = std::get_if<SrsIndication>(&any); srs != nullptr && srs->usage == usage) {
      for (int rx = 0; rx < kSoundedPorts; ++rx) {
        for (int port = 0; port < srs->nrof_srs_ports; ++port) {
          channel.push_back(gain(*srs, rx, port));
        }
      }
      srs->channel = channel;
      srs->noise_variance = 0.001F;
    }
    push(any);
  };
}

// Orthogonal for different k.
std::complex<float> Steering(int k, int port) {
  return std::polar(1.0F, std::numbers::pi_v<float> / 2 * static_cast<float>(k * port));
}

TEST(SoundedChannel, ThePrecoderOfEachHopIsTheConjugateOfItsOnlyPath) {
  TestCell cell({.profile = kSoundingCell,
                 .ue_profile = "antenna_switching { tx: 1 rx: 2 srs { frequency_hops: 2 } }",
                 .ues = 1});
  // The lower hop of the 51 resource blocks comes from one direction, the upper from another.
  Sound(cell, SrsUsage::kAntennaSwitching, [](const SrsIndication& srs, int rx, int /*port*/) {
    return Steering(srs.prbs.start < 10 ? 1 : 3, rx) * Steering(1, srs.srs_resource_id);
  });
  cell.Run(200);
  const SlotDecision* decision = cell.RunUntil([](const SlotDecision& one) {
    return !one.pdschs.empty() && one.pdschs[0].prbs.size() > 45;
  });
  ASSERT_NE(decision, nullptr);
  const PdschPdu& pdsch = decision->pdschs[0];
  ASSERT_EQ(pdsch.nrof_layers, 1);
  ASSERT_GT(pdsch.precoder.size(), 2 * kSoundedPorts);
  const auto gain = [](std::span<const std::complex<float>> w, int k) {
    std::complex<float> sum;
    for (int port = 0; port < kSoundedPorts; ++port) sum += Steering(k, port) * w[port];
    return std::norm(sum);
  };
  EXPECT_NEAR(gain(pdsch.precoder.first(kSoundedPorts), 1), kSoundedPorts, 0.01);
  EXPECT_NEAR(gain(pdsch.precoder.last(kSoundedPorts), 3), kSoundedPorts, 0.01);
}

TEST(SoundedChannel, NonCodebookTakesTheResourcesThatArrive) {
  TestCell cell(
      {.profile = kSoundingCell, .ue_profile = "srs_ports: 4 non_codebook: true", .ues = 1});
  Sound(cell, SrsUsage::kNonCodebook, [](const SrsIndication& srs, int rx, int /*port*/) {
    return srs.srs_resource_id % 2 == 1 ? Steering(srs.srs_resource_id, rx) : 0;
  });
  cell.Run(200);
  const SlotDecision* decision =
      cell.RunUntil([](const SlotDecision& one) { return !one.puschs.empty(); });
  ASSERT_NE(decision, nullptr);
  EXPECT_EQ(decision->puschs[0].srs_resource_mask, 0b1010);
  EXPECT_EQ(decision->puschs[0].nrof_layers, 2);
}

TEST(SoundedChannel, ZeroSingularAndHugeOnesGiveOneLayer) {
  for (const float value : {0.0F, 1.0F, 1e14F}) {
    SCOPED_TRACE(value);
    TestCell cell({.profile = kSoundingCell,
                   .ue_profile = "srs_ports: 8 codebook_type_ul: CODEBOOK_TYPE_UL_CODEBOOK2"
                                 " antenna_switching { tx: 2 rx: 4 }",
                   .ues = 1});
    for (const SrsUsage usage : {SrsUsage::kCodebook, SrsUsage::kAntennaSwitching}) {
      Sound(cell, usage, [=](const SrsIndication&, int, int) { return value; });
    }
    cell.Run(200);
    int grants = 0;
    for (int slot = 0; slot < 40; ++slot) {
      const SlotDecision& decision = cell.Step();
      for (const PuschPdu& pusch : decision.puschs) EXPECT_EQ(pusch.nrof_layers, 1);
      for (const PdschPdu& pdsch : decision.pdschs) {
        ++grants;
        EXPECT_EQ(pdsch.nrof_layers, 1);
        float power = 0;
        for (const auto weight : pdsch.precoder.first(pdsch.nrof_ports)) power += std::norm(weight);
        EXPECT_NEAR(power, 1, 0.001);
      }
    }
    EXPECT_GT(grants, 10);
  }
}

TEST(BadSrs, IsRefusedByItsFieldOrCountedAndChangesNothing) {
  struct Case {
    std::function<void(SrsIndication&)> spoil;
    const char* field;  // Empty where only the slot path can tell.
  };
  const Case cases[] = {
      {[](SrsIndication& i) { i.nrof_srs_ports = 3; }, "SrsIndication.nrof_srs_ports"},
      {[](SrsIndication& i) { i.nrof_srs_ports = 16; }, "SrsIndication.nrof_srs_ports"},
      {[](SrsIndication& i) { i.usage = SrsUsage{3}; }, "SrsIndication.usage"},
      {[](SrsIndication& i) { i.usage = SrsUsage::kNonCodebook; }, "SrsIndication.nrof_srs_ports"},
      {[](SrsIndication& i) { i.nrof_rx_ports = 2; }, "SrsIndication.nrof_rx_ports"},
      {[](SrsIndication& i) { i.prbs = {40, 12}; }, "SrsIndication.prbs.end()"},
      {[](SrsIndication& i) { i.prbs = {65535, 65535}; }, "SrsIndication.prbs.end()"},
      {[](SrsIndication& i) { i.prbs = {}; }, ""},
      {[](SrsIndication& i) { i.prbs = {0, 51}; }, ""},
      {[](SrsIndication& i) { i.usage = SrsUsage::kCodebook; }, ""},
      {[](SrsIndication& i) { i.nrof_srs_ports = 1; }, ""},
  };
  const auto run = [&](bool spoiled) {
    TestCell cell({.profile = kSoundingCell,
                   .ue_profile = "antenna_switching { tx: 2 rx: 4 srs { frequency_hops: 2 } }",
                   .ues = 2});
    uint64_t pushed = 0;
    cell.push = [&, push = cell.push](const bench::AnyIndication& any) {
      push(any);
      const auto* srs = std::get_if<SrsIndication>(&any);
      if (!spoiled || srs == nullptr || srs->usage != SrsUsage::kAntennaSwitching) return;
      const std::vector<std::complex<float>> other(srs->channel.size(), 1);
      for (const Case& one : cases) {
        SrsIndication bad = *srs;
        bad.channel = other;
        one.spoil(bad);
        EXPECT_STREQ(cell.scheduler().Push(bad).field, one.field);
        ++pushed;
      }
    };
    cell.Run(150);
    EXPECT_EQ(pushed > 0, spoiled);
    EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{.malformed = pushed});
    return cell.history();
  };
  EXPECT_TRUE(run(true) == run(false));
}

TEST(SoundedChannel, NeverUsesTheHeap) {
  TestCell cell({.profile = "bandwidth_mhz: 20 dl_ports: 4 expected_ues: 4 srs_pool { aperiodic: "
                            "true ports_per_ue: 8 }"
                            " scheduling_options { frequency_selective_uplink: true }",
                 .ue_profile =
                     "srs_ports: 8 non_codebook: true srs { type: SRS_TYPE_SEMI_PERSISTENT }"
                     " antenna_switching { tx: 1 rx: 4 srs { type: SRS_TYPE_APERIODIC } }",
                 .ues = 4});
  int64_t heap_calls = 0;
  WatchHeap(cell, heap_calls);
  cell.Run(200);
  // With an SRS still to come.
  cell.RemoveUe(kFirstRnti);
  cell.Run(60);
  EXPECT_EQ(heap_calls, 0);
  EXPECT_GT(cell.feature("srs_aperiodic"), 0);
  EXPECT_GT(cell.feature("srs_semi_persistent"), 0);
}

}  // namespace
}  // namespace nrsched::test
