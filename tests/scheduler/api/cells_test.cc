// Cells that are added, deactivated, activated and removed while the scheduler runs.
#include <memory>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "scheduler/config_builder.h"
#include "scheduler/scheduler.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

class Cells : public ::testing::Test {
 protected:
  static constexpr CellId kCell{3};
  static constexpr Rnti kRnti{40000};

  void SetUp() override {
    ASSERT_TRUE(scheduler_->AddCell(builder_.cell_config()).ok());
    ASSERT_TRUE(scheduler_->AddUe(ue_).ok());
  }

  // The PDSCHs and broadcasts of so many slots, in which the UE has data.
  std::pair<size_t, size_t> Sent(Slot first, int slots) {
    std::pair<size_t, size_t> sent;
    for (int i = 0; i < slots; ++i) {
      (void)scheduler_->Push(DlBufferIndication{.rnti = kRnti, .lcid = 4, .bytes = 1000});
      const SlotDecision& decision = scheduler_->Schedule(kCell, first + i);
      sent.first += decision.pdschs.size();
      sent.second += decision.broadcasts.size();
    }
    return sent;
  }

  ConfigBuilder builder_ = *ConfigBuilder::Create(ParseText<v1::CellProfile>(
      "cell_id: 3 bandwidth_mhz: 20 expected_ues: 4 system_information {} paging {}"));
  v1::UeConfig ue_ = *builder_.AddUe(ParseText<v1::UeProfile>("rnti: 40000"));
  std::unique_ptr<Scheduler> scheduler_ =
      *Scheduler::Create(ParseText<v1::SchedulerConfig>("max_ues: 4"), *MakePolicy("round_robin"));
};

TEST_F(Cells, ADeactivatedCellIsSilentAndStartsAgainAtAnySlot) {
  const auto [pdschs, broadcasts] = Sent(Slot(1, 500, 0), 80);
  EXPECT_GT(pdschs, 0);
  EXPECT_EQ(broadcasts, 2);

  ASSERT_TRUE(scheduler_->Push(PagingIndication{.cell_id = kCell}).ok());
  ASSERT_TRUE(scheduler_->DeactivateCell(kCell).ok());
  EXPECT_EQ(scheduler_->AddUe(ue_).code(), absl::StatusCode::kFailedPrecondition);
  EXPECT_EQ(scheduler_->RemoveUe(kRnti).code(), absl::StatusCode::kNotFound);
  const SlotDecision& decision = scheduler_->Schedule(kCell, Slot(1, 504, 0));
  ASSERT_EQ(decision.ue_events.size(), 1);
  EXPECT_EQ(decision.ue_events[0].kind, UeEvent::Kind::kRemoved);
  EXPECT_TRUE(decision.ssbs.empty());
  EXPECT_EQ(Sent(Slot(1, 504, 1), 80), (std::pair<size_t, size_t>()));

  // Earlier on air than before, and in the same place of every period.
  ASSERT_TRUE(scheduler_->ActivateCell(kCell).ok());
  ASSERT_TRUE(scheduler_->AddUe(ue_).ok());
  EXPECT_EQ(Sent(Slot(1, 500 - 256, 0), 80), std::pair(pdschs, broadcasts));
  Sent(Slot(1, 504 - 256, 0), 6000);
  EXPECT_EQ(scheduler_->CommonCounters(kCell)->pages, 0);
  EXPECT_EQ(scheduler_->input_faults().refused_slots, 0);
}

TEST_F(Cells, ARemovedCellsIdServesAnotherNumerology) {
  EXPECT_EQ(scheduler_->AddCell(builder_.cell_config()).code(), absl::StatusCode::kAlreadyExists);
  EXPECT_EQ(scheduler_->RemoveCell(kCell).code(), absl::StatusCode::kFailedPrecondition);
  Sent(Slot(1, 0, 0), 20);
  ASSERT_TRUE(scheduler_->DeactivateCell(kCell).ok());
  ASSERT_TRUE(scheduler_->RemoveCell(kCell).ok());
  EXPECT_FALSE(scheduler_->Push(PagingIndication{.cell_id = kCell}).ok());
  EXPECT_EQ(scheduler_->CellCounters(kCell).status().code(), absl::StatusCode::kNotFound);
  EXPECT_EQ(scheduler_->ActivateCell(kCell).code(), absl::StatusCode::kNotFound);
  EXPECT_EQ(Sent(Slot(1, 1, 0), 1), (std::pair<size_t, size_t>()));
  EXPECT_EQ(scheduler_->input_faults().refused_slots, 1);

  ConfigBuilder other = *ConfigBuilder::Create(ParseText<v1::CellProfile>(
      "cell_id: 3 scs_khz: 15 pattern: 'fdd' bandwidth_mhz: 10 expected_ues: 4"));
  ASSERT_TRUE(scheduler_->AddCell(other.cell_config()).ok());
  ASSERT_TRUE(scheduler_->AddUe(*other.AddUe(ParseText<v1::UeProfile>("rnti: 40000"))).ok());
  EXPECT_GT(Sent(Slot(0, 0, 0), 20).first, 0);
}

TEST_F(Cells, AnIllegalCellIsRefusedByItsField) {
  v1::CellConfig cell = builder_.cell_config();
  cell.set_cell_id(4);
  cell.set_nrof_dl_ports(3);
  EXPECT_THAT(scheduler_->AddCell(cell).ToString(), ::testing::HasSubstr("nrof_dl_ports is 3"));
  EXPECT_EQ(scheduler_->CellCounters(CellId{4}).status().code(), absl::StatusCode::kNotFound);
}

// In a window of five slots, the second beam has only slot 1, where SSBs fill 20 of the 24 RBs.
TEST_F(Cells, AnSiMessageMustFindRoomOnEveryBeam) {
  v1::CellConfig cell =
      ConfigBuilder::Create(
          ParseText<v1::CellProfile>(
              "cell_id: 4 bandwidth_mhz: 5 scs_khz: 15 pattern: 'fdd' ssb_beams: 4"
              " system_information { si_message_bytes: 100 }"))
          ->cell_config();
  v1::CellConfig hurried = cell;
  hurried.mutable_serving_cell_config_common()->mutable_si_scheduling_info()->set_si_window_length(
      5);
  EXPECT_THAT(scheduler_->AddCell(hurried).ToString(),
              ::testing::HasSubstr("si_message_bytes[0] is 100; allowed: up to"));
  EXPECT_EQ(scheduler_->AddCell(cell), absl::OkStatus());
}

}  // namespace
}  // namespace nrsched::test
