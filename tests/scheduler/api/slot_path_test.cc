// What the slot path promises: no heap, the same decisions on every target, safety from its policy,
// and its capacity.
#include <hwy/targets.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <memory>
#include <random>
#include <set>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "gtest/gtest.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tests/scheduler/api/test_cell.h"
#include "tests/scheduler/api/watched_cell.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

struct Variant {
  const char* cell;
  const char* ue;
};

constexpr Variant kVariants[] = {
    {"bandwidth_mhz: 40 pattern: 'DDDSU' expected_ues: 16",
     "srs_ports: 4 srs_resources: 2 coherence: CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT"},
    {"bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' expected_ues: 16",
     "resource_allocation: RESOURCE_ALLOCATION_TYPE0 mapping_type_b: true max_pusch_repetitions: "
     "8"},
    {"bandwidth_mhz: 20 pattern: 'DSUUU' expected_ues: 16 coreset_zero_rbs: 48",
     "transform_precoding: true pi2_bpsk: true dci_formats: DCI_FORMATS_ALL"},
};

TEST(HeapWatch, SeesEveryKindOfCall) {
  struct alignas(128) Aligned {};
  EXPECT_EQ(HeapCallsIn([] { std::string(100, 'x').clear(); }), 2);
  EXPECT_EQ(HeapCallsIn([] { std::make_unique<Aligned>().reset(); }), 2);
  EXPECT_EQ(HeapCallsIn([] {
              void* volatile block = std::calloc(1, 1);
              std::free(block);
            }),
            2);
}

// Every other UE has QoS, and two in three have a slice.
void GiveQosAndSlice(v1::UeConfig& ue) {
  v1::RlcBearerConfig& bearer = *ue.mutable_rlc_bearer_to_add_mod_list(0);
  bearer.set_slice_id(ue.rnti() % 3);
  if (ue.rnti() % 2 == 0) return;
  *bearer.mutable_qos() = ParseText<v1::BearerQos>(
      "packet_delay_budget_ms: 20 downlink { guaranteed: 100000 maximum: 2000000 }"
      " uplink { guaranteed: 100000 maximum: 500000 }");
}

TEST(SlotPath, NeverUsesTheHeap) {
  const v1::SliceConfig slices[] = {
      ParseText<v1::SliceConfig>(
          "slices { slice_id: 1 rrm_policy_dedicated_ratio: 10 rrm_policy_min_ratio: 40 }"
          " slices { slice_id: 2 rrm_policy_max_ratio: 10 }"),
      {}};
  int run = 0;
  for (const char* policy : {"proportional_fair", "round_robin", "max_rate", "qos"}) {
    SCOPED_TRACE(policy);
    const Variant& variant = kVariants[run++ % 3];
    TestCell cell({.profile = variant.cell,
                   .ue_profile = variant.ue,
                   .policy = *MakePolicy(policy),
                   .edit_ue = GiveQosAndSlice});
    int64_t heap_calls = 0;
    WatchHeap(cell, heap_calls);
    std::set<std::string> seen;
    for (int slot = 0; slot < 1000; ++slot) {
      if (slot % 70 == 69) {
        const int rnti = kFirstRnti + slot / 70;
        cell.RemoveUe(rnti);
        cell.AddUe(rnti + 8);
        cell.push(CrcIndication{.slot = cell.slot(), .rnti = Rnti{9}, .sinr_db = NAN});
        ASSERT_EQ(cell.scheduler().SetSlices(CellId{}, slices[slot / 70 % 2]), absl::OkStatus());
        const DroppedSlotIndication dropped{.slot = cell.slot() + -1};
        heap_calls += HeapCallsIn([&] { (void)cell.scheduler().Push(dropped); });
      }
      const SlotDecision& decision = cell.Step();
      for (const PdschPdu& pdsch : decision.pdschs) {
        seen.insert(pdsch.codewords[0].new_data ? "dl new" : "dl again");
      }
      for (const PuschPdu& pusch : decision.puschs) {
        seen.insert(pusch.codewords[0].new_data ? "ul new" : "ul again");
      }
      if (!decision.srs.empty()) seen.insert("srs");
      if (slot > 100 && !decision.ue_events.empty()) seen.insert("ue event");
    }
    EXPECT_EQ(heap_calls, 0);
    EXPECT_EQ(seen, (std::set<std::string>{"dl new", "dl again", "ul new", "ul again", "srs",
                                           "ue event"}));
    EXPECT_GT(cell.feature("csi_periodic"), 0);
    EXPECT_GT(cell.scheduler().SliceCounters(CellId{}, 2)->downlink.waits.slice, 0U);
  }
}

TEST(SlotPath, NeverUsesTheHeapForRepetitionOrWithoutADci) {
  constexpr char kFdd[] = "bandwidth_mhz: 20 pattern: 'fdd' expected_ues: 8";
  const std::pair<Variant, std::vector<std::string>> cases[] = {
      {{kFdd, "presets: PRESET_COVERAGE"}, {"tboms", "dynamic_waveform"}},
      {{kFdd, "pusch_repetition_type_b: true max_pusch_repetitions: 4"}, {"pusch_repetition_b"}},
      {{kFdd, "presets: PRESET_VOICE"}, {"sps"}},
      {{"pattern: 'fdd' expected_ues: 8", "presets: PRESET_LOW_LATENCY"},
       {"processing_capability_2"}},
      {{"bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' satellite {}", "presets: PRESET_SATELLITE"},
       {"ntn"}},
      {{"bandwidth_mhz: 400 scs_khz: 480", "max_pdschs_per_dci: 4 max_puschs_per_dci: 4"},
       {"multi_pdsch"}}};
  for (const auto& [variant, features] : cases) {
    SCOPED_TRACE(variant.ue);
    TestCell cell({.profile = variant.cell, .ue_profile = variant.ue, .ues = 4});
    cell.script = [](Rnti rnti) {
      bench::UeScript script = BusyUe(rnti);
      if (rnti == Rnti{kFirstRnti}) script.ul_snr_db = -10;
      return script;
    };
    int64_t heap_calls = 0;
    const bool voice = features.front() == "sps";
    cell.push = [&](bench::AnyIndication indication) {
      if (auto* buffer = std::get_if<DlBufferIndication>(&indication); buffer != nullptr && voice) {
        if (cell.slot().index() != 0 || cell.slot().sfn() % 2 != 0) return;
        buffer->bytes = 40;
      }
      heap_calls += HeapCallsIn([&] { (void)bench::Push(cell.scheduler(), indication); });
    };
    cell.schedule = [&](Slot slot) -> const SlotDecision& {
      const SlotDecision* decision = nullptr;
      heap_calls += HeapCallsIn([&] { decision = &cell.scheduler().Schedule(CellId{}, slot); });
      return *decision;
    };
    cell.Run(600);
    EXPECT_EQ(heap_calls, 0);
    for (const std::string& feature : features) EXPECT_GT(cell.feature(feature), 0) << feature;
  }
}

// The targets without FMA may choose other precoders, and only have to satisfy the UE model.
TEST(SlotPath, DecidesAlikeOnEveryTargetWithFma) {
  constexpr int64_t kWithoutFma = HWY_SSE4 | HWY_SSSE3 | HWY_EMU128 | HWY_SCALAR;
  const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (const Variant& variant : kVariants) {
    const auto run = [&](int64_t target) {
      hwy::SetSupportedTargetsForTest(target);
      TestCell cell({.profile = variant.cell, .ue_profile = variant.ue, .ues = 16});
      cell.Run(300);
      hwy::SetSupportedTargetsForTest(0);
      return cell.history();
    };
    const std::vector<size_t> best = run(targets.front());
    for (const int64_t target : targets) {
      SCOPED_TRACE(testing::Message() << hwy::TargetName(target) << ", " << variant.cell);
      const bool alike = run(target) == best;
      EXPECT_TRUE(alike || (target & kWithoutFma) != 0);
    }
  }
}

class HostilePolicy : public Policy {
  void Rank(const Candidates& candidates, const Ranking& ranking) override {
    constexpr float kPriorities[] = {NAN,   -NAN,   INFINITY, -INFINITY, 0,
                                     -0.0F, 1e-45F, 3e38F,    -3e38F};
    constexpr uint16_t kBounds[] = {0, 1, 2, 7, 275, 276, 32768, 65535};
    constexpr int8_t kOffsets[] = {-128, -29, -1, 0, 1, 29, 127};
    const auto any = [&](const auto& values) { return values[random_() % std::size(values)]; };
    const bool all_alike = random_() % 4 == 0;
    for (size_t i = 0; i < candidates.size(); ++i) {
      ranking.priority[i] = all_alike && i > 0 ? ranking.priority[0] : any(kPriorities);
      ranking.max_prbs[i] = any(kBounds);
      ranking.mcs_offset[i] = any(kOffsets);
    }
  }

  std::mt19937 random_;
};

TEST(SlotPath, AHostilePolicyCausesNoViolation) {
  for (const Variant& variant : kVariants) {
    SCOPED_TRACE(variant.cell);
    TestCell cell({.profile = variant.cell,
                   .ue_profile = variant.ue,
                   .ues = 16,
                   .policy = std::make_unique<HostilePolicy>()});
    size_t pdschs = 0;
    size_t puschs = 0;
    for (int slot = 0; slot < 800; ++slot) {
      const SlotDecision& decision = cell.Step();
      pdschs += decision.pdschs.size();
      puschs += decision.puschs.size();
    }
    EXPECT_GT(pdschs, 200U);
    EXPECT_GT(puschs, 200U);
  }
}

// The first UE gets nothing; the others at most 5 PRBs and the lowest MCS.
class StrictPolicy : public Policy {
  void Rank(const Candidates& candidates, const Ranking& ranking) override {
    for (size_t i = 0; i < candidates.size(); ++i) {
      ranking.priority[i] =
          candidates.rnti[i] == Rnti{kFirstRnti} ? -INFINITY : candidates.slots_since_grant[i];
      ranking.max_prbs[i] = 5;
      ranking.mcs_offset[i] = -128;
    }
  }
};

TEST(SlotPath, APolicysBoundsHold) {
  TestCell cell({.policy = std::make_unique<StrictPolicy>()});
  std::set<Rnti> served;
  for (int slot = 0; slot < 400; ++slot) {
    for (const PdschPdu& pdsch : cell.Step().pdschs) {
      if (!pdsch.codewords[0].new_data) continue;
      served.insert(pdsch.rnti);
      ASSERT_LE(pdsch.prbs.size(), 5);
      ASSERT_EQ(pdsch.codewords[0].mcs_index, 0);
    }
  }
  EXPECT_EQ(served.size(), 7U);
  EXPECT_FALSE(served.contains(Rnti{kFirstRnti}));
}

TEST(SlotPath, Serves4096UesWith32GrantsADirectionInASlot) {
  TestCell cell({.profile =
                     "pattern: 'fdd' expected_ues: 4096 coreset_symbols: 3 scheduling_options {"
                     "  downlink { backlogged_ues_per_slot: 32 }"
                     "  uplink { backlogged_ues_per_slot: 32 } }",
                 .ues = 4096});
  cell.script = [](Rnti) { return bench::UeScript{.ul_buffer_bytes = 50'000}; };
  std::set<Rnti> downlink;
  std::set<Rnti> uplink;
  size_t most_both_ways = 0;
  for (int slot = 0;
       slot < 2000 && (downlink.size() < 4096 || uplink.size() < 4096 || most_both_ways < 32);
       ++slot) {
    const SlotDecision& decision = cell.Step();
    for (const PdschPdu& pdsch : decision.pdschs) downlink.insert(pdsch.rnti);
    for (const PuschPdu& pusch : decision.puschs) uplink.insert(pusch.rnti);
    most_both_ways =
        std::max(most_both_ways, std::min(decision.dl_pdcchs.size(), decision.ul_pdcchs.size()));
  }
  EXPECT_EQ(downlink.size(), 4096U);
  EXPECT_EQ(uplink.size(), 4096U);
  EXPECT_EQ(most_both_ways, 32U);
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{});
}

}  // namespace
}  // namespace nrsched::test
