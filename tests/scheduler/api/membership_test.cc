// Adding and removing UEs, and slots that the DU misses.
#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/codec.h"
#include "tests/scheduler/api/test_cell.h"
#include "tests/support/expect_refusal.h"

namespace nrsched::test {
namespace {

v1::BwpUplinkDedicated& InitialUplink(v1::UeConfig& ue) {
  return *ue.mutable_serving_cells(0)->mutable_uplink_config()->mutable_initial_uplink_bwp();
}

std::unique_ptr<Scheduler> Unjudged(const v1::SchedulerConfig& config) {
  return *Scheduler::Create(config, *MakePolicy("round_robin"));
}

TEST(AddUe, RefusesAUeThatNoRowCanSchedule) {
  TestCell cell({.ues = 0});
  v1::UeConfig no_ack = *cell.BuildUe(200);
  for (auto& resource :
       *InitialUplink(no_ack).mutable_pucch_config()->mutable_dl_data_to_ul_ack()) {
    resource = 0;
  }
  // Format 1_0 has values of K1 of its own, so it takes a long way to the UE to rule those out too.
  v1::SchedulerConfig far = cell.config();
  far.mutable_cells(0)->set_max_timing_advance_us(2000);
  EXPECT_TRUE(cell.AddUe(no_ack).ok());
  ExpectRefusal(Unjudged(far)->AddUe(*cell.BuildUe(201)), absl::StatusCode::kInvalidArgument,
                "time_domain_allocation_list has no usable row");
  cell.Run(100);
  EXPECT_GT(cell.feature("dci_fallback"), 20);
}

TEST(AddUe, RefusesStandingGrantsThatItCannotServe) {
  TestCell cell({.profile = "bandwidth_mhz: 20 pattern: 'fdd' expected_ues: 8",
                 .ue_profile = "presets: PRESET_VOICE",
                 .ues = 0});
  const v1::UeConfig first = *cell.BuildUe(200);
  const v1::UeConfig second = *cell.BuildUe(201);
  ASSERT_TRUE(cell.AddUe(first).ok());
  const auto sps_of = [](v1::UeConfig& ue) {
    return ue.mutable_serving_cells(0)
        ->mutable_initial_downlink_bwp()
        ->mutable_sps_config_to_add_mod_list(0);
  };

  v1::UeConfig ue = second;
  ue.mutable_physical_cell_group_config()->set_cs_rnti(
      first.physical_cell_group_config().cs_rnti());
  ExpectRefusal(cell.AddUe(ue), absl::StatusCode::kAlreadyExists, "cs_rnti is");
  ue = second;
  sps_of(ue)->set_nrof_harq_processes(8);
  sps_of(ue)->set_harq_proc_id_offset(0);
  ue.mutable_serving_cells(0)
      ->mutable_pdsch_serving_cell_config()
      ->clear_nrof_harq_processes_for_pdsch();
  ExpectRefusal(cell.AddUe(ue), absl::StatusCode::kUnimplemented, "processes");
  // Its HARQ-ACK would lie on the resource blocks of the first UE's SR.
  ue = second;
  v1::PucchConfig& pucch = *InitialUplink(ue).mutable_pucch_config();
  const auto resource = [&](uint32_t id) -> v1::PucchResource& {
    return *std::ranges::find(*pucch.mutable_resource_to_add_mod_list(), id,
                              &v1::PucchResource::pucch_resource_id);
  };
  resource(sps_of(ue)->n1_pucch_an())
      .set_starting_prb(
          resource(pucch.scheduling_request_resource_to_add_mod_list(0).resource()).starting_prb());
  ExpectRefusal(cell.AddUe(ue), absl::StatusCode::kUnimplemented, "n1_pucch_an");
  EXPECT_EQ(cell.AddUe(second), absl::OkStatus());
}

TEST(AddUe, NamesThePeriodicResourceThatCollides) {
  TestCell cell({.ues = 0});
  v1::UeConfig first = *cell.BuildUe(200);
  const v1::UeConfig second = *cell.BuildUe(201);
  ASSERT_TRUE(cell.AddUe(first).ok());
  v1::UeConfig same_srs = second;
  *InitialUplink(same_srs).mutable_srs_config() = InitialUplink(first).srs_config();
  ExpectRefusal(cell.AddUe(same_srs), absl::StatusCode::kInvalidArgument,
                "SRS resource collides with the SRS resource of RNTI 200");
  v1::UeConfig same_sr = second;
  *InitialUplink(same_sr).mutable_pucch_config() = InitialUplink(first).pucch_config();
  ExpectRefusal(cell.AddUe(same_sr), absl::StatusCode::kInvalidArgument,
                "SR resource collides with the SR resource of RNTI 200");

  // They are free again at once, with the old UE's grants still under way.
  cell.Run(100);
  ASSERT_TRUE(cell.scheduler().RemoveUe(Rnti{200}).ok());
  EXPECT_TRUE(cell.scheduler().AddUe(same_srs).ok());
}

TEST(AddUe, WaitsForScheduleOnceChangesPileUp) {
  TestCell cell({.ues = 0, .max_ues = 4});
  const v1::UeConfig ue = *cell.BuildUe(200);
  const std::unique_ptr<Scheduler> scheduler = Unjudged(cell.config());
  size_t changes = 0;
  absl::Status status;
  for (; (status = scheduler->AddUe(ue)).ok() && changes < 1000; changes += 2) {
    ASSERT_TRUE(scheduler->RemoveUe(Rnti{200}).ok());
  }
  ExpectRefusal(status, absl::StatusCode::kUnavailable, "call Schedule first");
  EXPECT_EQ(scheduler->Schedule(CellId{0}, Slot(1, 0, 0)).ue_events.size(), changes);
  EXPECT_TRUE(scheduler->AddUe(ue).ok());
}

TEST(Schedule, DecidesEachOfTwoCellsAsIfItWereAlone) {
  const std::array<const char*, 2> profiles = {
      "cell_id: 3 bandwidth_mhz: 10 scs_khz: 15 pattern: 'fdd' expected_ues: 8",
      "cell_id: 7 bandwidth_mhz: 20 pattern: 'DDDSU' expected_ues: 8"};
  v1::SchedulerConfig both;
  std::vector<v1::UeConfig> ues;
  std::array<std::unique_ptr<Scheduler>, 2> alone;
  for (int i = 0; i < 2; ++i) {
    TestCell cell({.profile = profiles[i], .ues = 0});
    *both.add_cells() = cell.config().cells(0);
    alone[i] = Unjudged(cell.config());
    for (int n = 0; n < 4; ++n) {
      ASSERT_TRUE(alone[i]->AddUe(ues.emplace_back(*cell.BuildUe(200 + 4 * i + n))).ok());
    }
  }
  const std::unique_ptr<Scheduler> together = Unjudged(both);
  for (const v1::UeConfig& ue : ues) ASSERT_TRUE(together->AddUe(ue).ok());

  std::array<bench::ScriptedUes, 2> phones = {{{2, BusyUe}, {2, BusyUe}}};
  std::array<size_t, 2> grants{};
  const auto step = [&](int i, Slot slot) {
    for (Scheduler* scheduler : {together.get(), alone[i].get()}) {
      for (const auto& indication : phones[i].Due()) {
        ASSERT_TRUE(bench::Push(*scheduler, indication).ok());
      }
      const auto rnti = static_cast<Rnti>(200 + 4 * i + slot.count() % 4);
      ASSERT_TRUE(scheduler->Push(DlBufferIndication{rnti, kLcid, 3000}).ok());
    }
    const auto id = static_cast<CellId>(both.cells(i).cell_id());
    const SlotDecision& decision = together->Schedule(id, slot);
    std::array<v1::SlotDecision, 2> messages;
    ToProto(decision, messages[0]);
    ToProto(alone[i]->Schedule(id, slot), messages[1]);
    ASSERT_EQ(messages[0].SerializeAsString(), messages[1].SerializeAsString()) << slot.count();
    grants[i] += std::min(decision.pdschs.size(), size_t{1}) + decision.puschs.size();
    phones[i].Answer(decision);
  };
  for (int ms = 0; ms < 200 && !HasFailure(); ++ms) {
    step(1, Slot(1, 0, 2 * ms));
    step(0, Slot(0, 500, ms));
    step(1, Slot(1, 0, 2 * ms + 1));
  }
  EXPECT_GT(std::min(grants[0], grants[1]), 300);
  EXPECT_EQ(together->input_faults(), InputFaults{});
}

TEST(Schedule, FreesEveryProcessWithoutFeedbackAndAcrossSkippedSlots) {
  TestCell cell({.ues = 0});
  const v1::UeConfig ue = *cell.BuildUe(200);
  for (const int gap : {1, 7, 127, 128, 129, 5000}) {
    const std::unique_ptr<Scheduler> scheduler = Unjudged(cell.config());
    ASSERT_TRUE(scheduler->AddUe(ue).ok());
    ASSERT_TRUE(
        scheduler->Push(DlBufferIndication{.rnti = Rnti{200}, .lcid = kLcid, .bytes = 1U << 30})
            .ok());
    Slot slot(1, 1020, 0);
    int new_blocks = 0;
    for (int i = 0; i < 1000; ++i) {
      slot = slot + (i == 30 ? gap : 1);
      for (const PdschPdu& pdsch : scheduler->Schedule(CellId{0}, slot).pdschs) {
        new_blocks += i >= 500 && pdsch.codewords[0].new_data ? 1 : 0;
      }
    }
    // 16 processes, each for 4 transmissions that take under 30 slots to time out.
    EXPECT_GE(new_blocks, 16 * (500 / 120)) << gap;
    EXPECT_EQ(scheduler->input_faults(), InputFaults{});
  }
}

}  // namespace
}  // namespace nrsched::test
