// Admission of what spans several cells or UEs: carriers, CORESET pools, groups and sessions.
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "scheduler/config_builder.h"
#include "scheduler/scheduler.h"
#include "tests/support/expect_refusal.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

constexpr char kCarrier[] =
    "bandwidth_mhz: 20 pattern: 'fdd' expected_ues: 8 carrier_group { carrier_group_id: 1 } ";
constexpr char kGroup[] = "multicast { groups { g_rnti: 2000 members_with_feedback: 8 } }";
constexpr char kWithScell[] = "secondary_cells { cell_id: 1 }";
constexpr CellId kSpCell{0};
constexpr CellId kScell{1};

// Two carriers, without UEs that answer.
class TwoCarriers {
 public:
  explicit TwoCarriers(const std::string& first, int max_ues = 16)
      : builder(*ConfigBuilder::Create(ParseText<v1::CellProfile>(kCarrier + first))) {
    v1::SchedulerConfig config;
    config.set_max_ues(max_ues);
    *config.add_cells() = builder.cell_config();
    *config.add_cells() =
        *builder.AddCell(ParseText<v1::CellProfile>(absl::StrCat(kCarrier, "cell_id: 1")));
    scheduler = *Scheduler::Create(config, *MakePolicy("proportional_fair"));
  }

  v1::UeConfig Build(int rnti, const std::string& profile) {
    return *builder.AddUe(ParseText<v1::UeProfile>(absl::StrCat("rnti: ", rnti, " ", profile)));
  }

  // Returns the bytes that were granted on the logical channels of each cell.
  std::vector<uint64_t> Run(int slots, bool scell_first = false) {
    std::vector<uint64_t> bytes(2);
    for (; slots > 0; --slots, slot = slot + 1) {
      for (const CellId cell : {scell_first ? kScell : kSpCell, scell_first ? kSpCell : kScell}) {
        for (const PdschPdu& pdsch : scheduler->Schedule(cell, slot).pdschs) {
          for (const LogicalChannelGrant& grant : pdsch.logical_channels)
            bytes[static_cast<int>(cell)] += grant.bytes;
        }
      }
    }
    return bytes;
  }

  ConfigBuilder builder;
  std::unique_ptr<Scheduler> scheduler;
  Slot slot{1, 1020, 0};
};

TEST(SharedRecords, NoByteIsGrantedOnTwoCarriersInEitherOrderOfCalls) {
  std::vector<std::vector<uint64_t>> runs;
  for (const bool scell_first : {false, true}) {
    TwoCarriers site("");
    ASSERT_EQ(site.scheduler->AddUe(site.Build(100, kWithScell)), absl::OkStatus());
    site.Run(40, scell_first);
    ASSERT_TRUE(site.scheduler->Push(DlBufferIndication{Rnti{100}, 4, 1500}).ok());
    const std::vector<uint64_t> bytes = site.Run(400, scell_first);
    EXPECT_GT(bytes[0], 0);
    EXPECT_GT(bytes[1], 0);
    // Each further segment has an RLC header.
    EXPECT_GE(bytes[0] + bytes[1], 1500);
    EXPECT_LT(bytes[0] + bytes[1], 1600);
    EXPECT_TRUE(site.scheduler->input_faults() == InputFaults());
    runs.push_back(bytes);
  }
  EXPECT_EQ(runs[0], runs[1]);
}

TEST(SharedRecords, ScellsAndGroupsCountAmongMaxUesUntilTheyAreGone) {
  TwoCarriers site(kGroup, /*max_ues=*/3);
  const v1::UeConfig member = site.Build(101, "g_rntis: 2000");
  ASSERT_EQ(site.scheduler->AddUe(site.Build(100, kWithScell)), absl::OkStatus());
  ExpectRefusal(site.scheduler->AddUe(member), absl::StatusCode::kResourceExhausted,
                "SchedulerConfig.max_ues, which is 3");
  EXPECT_EQ(site.scheduler->UeCounters(Rnti{2000}).status().code(), absl::StatusCode::kNotFound);
  site.Run(20);
  ASSERT_EQ(site.scheduler->RemoveUe(Rnti{100}), absl::OkStatus());
  for (int round = 0; round < 10; ++round) {
    site.Run(20);
    ASSERT_EQ(site.scheduler->AddUe(member), absl::OkStatus());
    site.Run(20);
    EXPECT_EQ(site.scheduler->UeCounters(Rnti{2000}).status(), absl::OkStatus());
    ASSERT_EQ(site.scheduler->RemoveUe(Rnti{101}), absl::OkStatus());
  }
}

TEST(SharedRecords, MembersOfAGroupMustAgree) {
  TwoCarriers site(kGroup);
  ASSERT_EQ(site.scheduler->AddUe(site.Build(100, "g_rntis: 2000")), absl::OkStatus());
  const v1::UeConfig second = site.Build(101, "g_rntis: 2000");
  v1::UeConfig odd = second;
  odd.mutable_mac_cell_group_config()
      ->mutable_g_rnti_config_to_add_mod_list(0)
      ->set_pdsch_aggregation_factor(2);
  ExpectRefusal(site.scheduler->AddUe(odd), absl::StatusCode::kInvalidArgument,
                "g_rnti is 2000, whose members differ from this UE in the entry of "
                "g_rnti_config_to_add_mod_list");
  EXPECT_EQ(site.scheduler->AddUe(second), absl::OkStatus());
}

TEST(SharedRecords, AGroupOrSessionHasItsRntiAlone) {
  TwoCarriers site(absl::StrCat(kGroup, " system_information {} mbs_broadcast { g_rntis: 1000 }"));
  v1::UeConfig plain = site.Build(101, "");
  const v1::UeConfig member = site.Build(100, "g_rntis: 2000");
  plain.set_rnti(1000);
  ExpectRefusal(site.scheduler->AddUe(plain), absl::StatusCode::kAlreadyExists, "rnti is 1000");

  plain.set_rnti(2000);
  ASSERT_EQ(site.scheduler->AddUe(plain), absl::OkStatus());
  ExpectRefusal(site.scheduler->AddUe(member), absl::StatusCode::kAlreadyExists,
                "g_rnti_config_to_add_mod_list[0].g_rnti is 2000");
  ASSERT_EQ(site.scheduler->RemoveUe(Rnti{2000}), absl::OkStatus());
  ASSERT_EQ(site.scheduler->AddUe(member), absl::OkStatus());
  ExpectRefusal(site.scheduler->AddUe(plain), absl::StatusCode::kAlreadyExists, "rnti is 2000");
  EXPECT_EQ(site.scheduler->RemoveUe(Rnti{2000}).code(), absl::StatusCode::kNotFound);

  v1::CellConfig twin = site.builder.cell_config();
  twin.set_cell_id(2);
  ExpectRefusal(site.scheduler->AddCell(twin), absl::StatusCode::kAlreadyExists,
                "mbs_session_info_list[0].g_rnti is 1000");
}

TEST(SharedRecords, AnScellMustExist) {
  TwoCarriers site("");
  v1::UeConfig ue = site.Build(100, kWithScell);
  ue.mutable_serving_cells(1)->set_cell_id(5);
  ExpectRefusal(site.scheduler->AddUe(ue), absl::StatusCode::kInvalidArgument,
                "serving_cells[1].cell_id is 5");
  ue.mutable_serving_cells(1)->set_cell_id(1);
  EXPECT_EQ(site.scheduler->AddUe(ue), absl::OkStatus());
}

TEST(SharedRecords, AUeOutlivesTheCellOfItsScell) {
  TwoCarriers site("");
  ASSERT_EQ(site.scheduler->AddUe(site.Build(100, kWithScell)), absl::OkStatus());
  site.Run(40);
  ASSERT_TRUE(site.scheduler->Push(DlBufferIndication{Rnti{100}, 4, 1'000'000}).ok());
  ASSERT_GT(site.Run(4)[1], 0);
  ASSERT_EQ(site.scheduler->DeactivateCell(kScell), absl::OkStatus());
  ASSERT_EQ(site.scheduler->RemoveCell(kScell), absl::OkStatus());
  const std::vector<uint64_t> bytes = site.Run(1000);
  EXPECT_GT(bytes[0], 0);
  EXPECT_EQ(bytes[1], 0);
  EXPECT_EQ(site.scheduler->RemoveUe(Rnti{100}), absl::OkStatus());
  EXPECT_EQ(site.Run(100)[0], 0);
}

}  // namespace
}  // namespace nrsched::test
