// SetSlices and the counters, as a DU calls them.
#include <cstdint>
#include <utility>

#include "gtest/gtest.h"
#include "nrsched/v1/cell_config.pb.h"
#include "tests/scheduler/api/test_cell.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

TestCell::Options CappedCell() {
  return {.profile =
              "bandwidth_mhz: 20 pattern: 'DDDSU' expected_ues: 16"
              " slice_config { slices { slice_id: 1 rrm_policy_max_ratio: 40 } }",
          .ue_profile =
              "logical_channels { logical_channel_identity: 4 slice_id: 1"
              " mac_logical_channel_config { priority: 8 logical_channel_group: 1 } }"};
}

TEST(SetSlices, ChangesNothingIfItIsRefused) {
  const auto run = [](int cell_id, const char* slices, absl::StatusCode code) {
    TestCell cell(CappedCell());
    cell.Run(100);
    if (slices != nullptr) {
      EXPECT_EQ(cell.scheduler()
                    .SetSlices(static_cast<CellId>(cell_id), ParseText<v1::SliceConfig>(slices))
                    .code(),
                code);
    }
    cell.Run(100);
    return cell.history();
  };
  const auto undisturbed = run(0, nullptr, absl::StatusCode::kOk);
  const char* good = "slices { slice_id: 1 rrm_policy_min_ratio: 60 }";
  const char* too_much =
      "slices { slice_id: 1 rrm_policy_min_ratio: 60 } slices { slice_id: 2 rrm_policy_min_ratio: "
      "41 }";
  EXPECT_FALSE(run(0, good, absl::StatusCode::kOk) == undisturbed);
  EXPECT_TRUE(run(0, too_much, absl::StatusCode::kInvalidArgument) == undisturbed);
  EXPECT_TRUE(run(1, good, absl::StatusCode::kNotFound) == undisturbed);
}

TEST(Counters, OfAUeEndWithItAndStayInThoseOfItsCellAndSlice) {
  TestCell cell(CappedCell());
  const Scheduler& scheduler = cell.scheduler();
  cell.Run(200);
  uint64_t sum = 0;
  for (int rnti = kFirstRnti; rnti < kFirstRnti + 8; ++rnti) {
    sum += scheduler.UeCounters(static_cast<Rnti>(rnti))->downlink.first_transmissions;
    cell.RemoveUe(rnti);
  }
  cell.Run(50);
  EXPECT_GT(sum, 0U);
  EXPECT_EQ(scheduler.CellCounters(CellId{})->downlink.first_transmissions, sum);
  EXPECT_EQ(scheduler.SliceCounters(CellId{}, 1)->downlink.first_transmissions, sum);
  EXPECT_EQ(scheduler.SliceCounters(CellId{}, 0)->downlink.first_transmissions, 0U);
  EXPECT_TRUE(absl::IsNotFound(scheduler.UeCounters(Rnti{kFirstRnti}).status()));
  EXPECT_TRUE(absl::IsNotFound(scheduler.CellCounters(CellId{1}).status()));
  EXPECT_FALSE(scheduler.SliceCounters(CellId{}, 16).ok());
  EXPECT_FALSE(scheduler.SliceCounters(CellId{}, -1).ok());
  cell.AddUe(kFirstRnti);
  EXPECT_EQ(scheduler.UeCounters(Rnti{kFirstRnti})->downlink.first_transmissions, 0U);
}

}  // namespace
}  // namespace nrsched::test
