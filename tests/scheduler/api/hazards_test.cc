// Situations that give a legal schedule either way, but where a careless one loses or repeats data,
// or serves a UE never.
#include <string>

#include "gtest/gtest.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tests/scheduler/api/test_cell.h"

namespace nrsched::test {
namespace {

constexpr Rnti kOnlyUe{kFirstRnti};

// A scheduler with one UE whose PDSCHs come four slots after their DCIs. Nothing is acknowledged.
std::unique_ptr<Scheduler> WithLatePdschs() {
  TestCell cell({.profile = "bandwidth_mhz: 20 pattern: 'fdd'",
                 .ue_profile = "mapping_type_b: true",
                 .ues = 0});
  v1::UeConfig ue = *cell.BuildUe(kFirstRnti);
  v1::PdschConfig& pdsch =
      *ue.mutable_serving_cells(0)->mutable_initial_downlink_bwp()->mutable_pdsch_config();
  for (auto& row : *pdsch.mutable_pdsch_time_domain_allocation_list()) row.set_k0(4);
  // The common search space is to use the same rows.
  v1::SchedulerConfig config = cell.config();
  *config.mutable_cells(0)
       ->mutable_serving_cell_config_common()
       ->mutable_downlink_config_common()
       ->mutable_initial_downlink_bwp()
       ->mutable_pdsch_config_common()
       ->mutable_pdsch_time_domain_allocation_list() = pdsch.pdsch_time_domain_allocation_list();
  std::unique_ptr<Scheduler> scheduler = *Scheduler::Create(config, *MakePolicy("round_robin"));
  EXPECT_TRUE(scheduler->AddUe(ue).ok());
  return scheduler;
}

uint32_t BytesIn(const SlotDecision& decision) {
  uint32_t bytes = 0;
  for (const PdschPdu& pdsch : decision.pdschs) {
    for (const LogicalChannelGrant& grant : pdsch.logical_channels) bytes += grant.bytes;
  }
  return bytes;
}

TEST(LatePdsch, ABufferStateBeforeItDoesNotGrantItsBytesAgain) {
  const std::unique_ptr<Scheduler> scheduler = WithLatePdschs();
  constexpr uint32_t kBytes = 1500;
  uint32_t sent = 0;
  for (int slot = 0; slot < 40 && sent <= kBytes; ++slot) {
    ASSERT_TRUE(scheduler->Push(DlBufferIndication{kOnlyUe, kLcid, kBytes - sent}).ok());
    sent += BytesIn(scheduler->Schedule(CellId{0}, Slot(1, 0, slot)));
  }
  EXPECT_EQ(sent, kBytes);
}

TEST(LatePdsch, InASkippedSlotIsGrantedAnewAndNeverRetransmitted) {
  const std::unique_ptr<Scheduler> scheduler = WithLatePdschs();
  ASSERT_TRUE(scheduler->Push(DlBufferIndication{kOnlyUe, kLcid, 50}).ok());
  ASSERT_EQ(scheduler->Schedule(CellId{0}, Slot(1, 0, 0)).dl_pdcchs.size(), 1);
  uint32_t sent = 0;
  for (int slot = 5; slot < 100; ++slot) {
    const SlotDecision& decision = scheduler->Schedule(CellId{0}, Slot(1, 0, slot));
    sent += BytesIn(decision);
    // Process 0 has the block that the DU never saw.
    for (const PdschPdu& pdsch : decision.pdschs) EXPECT_NE(pdsch.harq_id, 0);
  }
  EXPECT_EQ(sent, 50);
}

TEST(ReusedRnti, DoesNotInheritTheReportsOfItsEarlierHolder) {
  TestCell cell({.ues = 0});
  const v1::UeConfig ue = *cell.BuildUe(kFirstRnti);
  const std::unique_ptr<Scheduler> scheduler =
      *Scheduler::Create(cell.config(), *MakePolicy("round_robin"));
  ASSERT_TRUE(scheduler->AddUe(ue).ok());
  for (int slot = 0; slot < 5; ++slot) scheduler->Schedule(CellId{0}, Slot(1, 0, slot));
  ASSERT_TRUE(scheduler->RemoveUe(kOnlyUe).ok());
  ASSERT_TRUE(scheduler->AddUe(ue).ok());
  for (int slot = 5; slot < 15; ++slot) {
    ASSERT_TRUE(
        scheduler->Push(BsrIndication{.slot = Slot(1, 0, 4), .rnti = kOnlyUe, .bytes = {9000}})
            .ok());
    EXPECT_TRUE(scheduler->Schedule(CellId{0}, Slot(1, 0, slot)).ul_pdcchs.empty());
  }
  EXPECT_EQ(scheduler->input_faults(), InputFaults{.stale_slot = 10});
}

TEST(AddUe, RefusesAUeWhoseSrsLeavesNoPusch) {
  TestCell cell({.profile = "bandwidth_mhz: 20 pattern: 'DDDSU' special_slot: '10:4:0' "
                            "srs_period_slots: 5 expected_ues: 4",
                 .ues = 0});
  v1::SchedulerConfig config = cell.config();
  auto& rows = *config.mutable_cells(0)
                    ->mutable_serving_cell_config_common()
                    ->mutable_uplink_config_common()
                    ->mutable_initial_uplink_bwp()
                    ->mutable_pusch_config_common()
                    ->mutable_pusch_time_domain_allocation_list();
  for (auto& row : rows) row.set_length(14);
  const absl::Status status =
      (*Scheduler::Create(config, *MakePolicy("round_robin")))->AddUe(*cell.BuildUe(kFirstRnti));
  EXPECT_NE(status.message().find("srs_config has an SRS of period 5"), std::string::npos)
      << status;
}

TEST(AddUe, RefusesAnActiveBwpWithoutACommonSearchSpace) {
  TestCell cell({.ue_profile = "dedicated_bwp: true", .ues = 0});
  v1::UeConfig ue = *cell.BuildUe(kFirstRnti);
  ue.mutable_serving_cells(0)
      ->mutable_downlink_bwp_to_add_mod_list(0)
      ->mutable_bwp_common()
      ->mutable_pdcch_config_common()
      ->clear_common_search_space_list();
  ue.mutable_serving_cells(0)
      ->mutable_downlink_bwp_to_add_mod_list(0)
      ->mutable_bwp_dedicated()
      ->mutable_pdcch_config()
      ->mutable_search_spaces_to_add_mod_list()
      ->RemoveLast();
  EXPECT_NE(cell.AddUe(ue).message().find("a list with a common one"), std::string::npos);
}

// The judge checks the time to switch; this checks that the slot before the uplink is still used.
TEST(ShortGuard, ShortensThePdschBeforeTheUplink) {
  for (const char* frame : {"pattern: 'DDDU'", "pattern: 'DDSU' special_slot: '10:0:4'",
                            "pattern: 'DDSU' special_slot: '9:1:4' max_timing_advance_us: 100"}) {
    TestCell cell({.profile = std::string("bandwidth_mhz: 20 expected_ues: 4 ") + frame, .ues = 2});
    int last_before_uplink = 0;
    for (int slot = 0; slot < 200; ++slot) {
      const bool used = !cell.Step().pdschs.empty();
      last_before_uplink += used && slot % 4 == 2 ? 1 : 0;
    }
    EXPECT_GT(last_before_uplink, 25) << frame;
  }
}

}  // namespace
}  // namespace nrsched::test
