#include "scheduler/c_api.h"

#include <cmath>
#include <cstring>
#include <string>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "scheduler/codec.h"
#include "tests/scheduler/api/heap_watch.h"
#include "tests/support/small_cell.h"
#include "tools/trace/trace_reader.h"

namespace nrsched::test {
namespace {

class CApi : public testing::Test {
 protected:
  ~CApi() override { nrsched_destroy(scheduler_); }

  void Create(const nrsched_options* options = nullptr) {
    const std::string config = cell_.config.SerializeAsString();
    ASSERT_EQ(nrsched_create(config.data(), config.size(), options, &scheduler_, &error_),
              NRSCHED_OK);
    const std::string ue = cell_.ues[0].SerializeAsString();
    ASSERT_EQ(nrsched_add_ue(scheduler_, ue.data(), ue.size(), &error_), NRSCHED_OK);
  }

  void ExpectError(nrsched_status status, nrsched_status expected, const std::string& text) {
    EXPECT_EQ(status, expected);
    EXPECT_THAT(error_.message, testing::HasSubstr(text));
  }

  const SmallCell cell_{2};
  nrsched_scheduler* scheduler_ = nullptr;
  nrsched_error error_{};
  nrsched_slot_decision decision_{};
};

// What static_assert cannot see: the insides of a span, an optional and a set of resource blocks.
TEST(CTypes, ReadTheStandardLibrarysMembers) {
  const MacCe ces[2] = {{.lcid = 61}, {.lcid = 62}};
  PdschPdu pdsch;
  pdsch.mac_ces = ces;
  pdsch.prbs.Add(65);
  const auto c_pdsch = std::bit_cast<nrsched_pdsch_pdu>(pdsch);
  ASSERT_EQ(c_pdsch.mac_ces.size, 2);
  EXPECT_EQ(c_pdsch.mac_ces.data[1].lcid, 62);
  EXPECT_EQ(c_pdsch.channel.prbs.words[1], 2);
  EXPECT_FALSE(std::bit_cast<nrsched_pucch_pdu>(PucchPdu()).second_hop_prb.present);
  const auto hopping = std::bit_cast<nrsched_pucch_pdu>(PucchPdu{.second_hop_prb = 270});
  EXPECT_TRUE(hopping.second_hop_prb.present);
  EXPECT_EQ(hopping.second_hop_prb.value, 270);
}

TEST_F(CApi, DecidesAsTheClassDoesWithoutTheHeap) {
  const nrsched_options options = {.policy = "round_robin", .trace_path = "/dev/null"};
  Create(&options);
  const std::unique_ptr<Scheduler> twin =
      *Scheduler::Create(cell_.config, *MakePolicy("round_robin"));
  ASSERT_EQ(twin->AddUe(cell_.ues[0]), absl::OkStatus());
  nrsched_slot slot = {1, 1023, 0};
  uint64_t blocks = 0;
  for (int i = 0; i < 60; ++i, slot = nrsched_slot_after(slot, 1)) {
    const nrsched_dl_buffer_indication buffer = {.rnti = 100, .lcid = 4, .bytes = 300};
    EXPECT_EQ(HeapCallsIn([&] {
                nrsched_push_dl_buffer(scheduler_, &buffer);
                nrsched_schedule(scheduler_, 0, slot, &decision_);
              }),
              0);
    ASSERT_TRUE(twin->Push(DlBufferIndication{Rnti{100}, 4, 300}).ok());
    const SlotDecision& expected = twin->Schedule(CellId{}, Slot(1, 1023, i));
    EXPECT_EQ(decision_.slot.sfn, expected.slot.sfn());
    EXPECT_EQ(decision_.ssbs.size, expected.ssbs.size());
    EXPECT_EQ(decision_.broadcasts.size, expected.broadcasts.size());
    EXPECT_EQ(decision_.pucchs.size, expected.pucchs.size());
    ASSERT_EQ(decision_.pdschs.size, expected.pdschs.size());
    if (expected.pdschs.empty()) continue;
    const nrsched_pdsch_pdu& pdsch = decision_.pdschs.data[0];
    EXPECT_EQ(pdsch.channel.codewords[0].tbs_bits, expected.pdschs[0].codewords[0].tbs_bits);
    EXPECT_EQ(pdsch.precoder.data[0].real, expected.pdschs[0].precoder[0].real());
    EXPECT_EQ(decision_.dl_pdcchs.data[0].payload.words[0], expected.dl_pdcchs[0].payload.words[0]);
    blocks += pdsch.channel.codewords[0].new_data ? 1 : 0;
  }
  nrsched_traffic_counters counters;
  ASSERT_EQ(nrsched_get_ue_counters(scheduler_, 100, &counters, nullptr), NRSCHED_OK);
  EXPECT_GT(blocks, 10);
  EXPECT_EQ(counters.downlink.first_transmissions, blocks);
}

// The trace shows what the scheduler was given.
TEST_F(CApi, PassesOnEveryMemberOfEveryIndication) {
  const std::string path = testing::TempDir() + "c.trace";
  const nrsched_options options = {.trace_path = path.c_str()};
  Create(&options);
  const nrsched_slot at = {1, 2, 3};
  const nrsched_received_sdu sdu = {4, 9};
  const uint8_t bits[] = {1, 0, 2};
  const nrsched_complex gains[] = {{1, 2}, {3, 4}};
  const uint16_t sizes[] = {30};
  std::vector<std::string> expected;
  const auto push = [&]<class Struct>(
                        nrsched_verdict (*function)(nrsched_scheduler*, const Struct*),
                        const std::type_identity_t<Struct>& indication, const std::string& text) {
    const nrsched_verdict verdict = function(scheduler_, &indication);
    EXPECT_EQ(verdict.code, NRSCHED_ACCEPTED) << verdict.field << ": " << verdict.allowed;
    expected.push_back(ParseText<v1::Indication>(text).DebugString());
  };
  const std::string from = " slot { sfn: 2 index: 3 } ";
  push(nrsched_push_dl_buffer, {5, 4, 6, 7},
       "dl_buffer { rnti: 5 lcid: 4 bytes: 6 head_of_line_delay_us: 7 }");
  push(nrsched_push_bsr, {0, at, 5, 3, {1, 2}},
       "bsr {" + from + "rnti: 5 reported_groups: 3 bytes: [1, 2] }");
  push(nrsched_push_crc, {0, at, 5, 6, true, {1, true}, {2, true}, 0, {&sdu, 1}, true, true},
       "crc {" + from +
           "rnti: 5 harq_id: 6 passed: true sinr_db: 1 timing_offset_ns: 2 sdus { lcid: 4 bytes: 9 "
           "} configured_grant_confirmation: true second_passed: true }");
  push(nrsched_push_crc, {.slot = at, .failed_cbgs = 3}, "crc {" + from + "failed_cbgs: 3 }");
  push(nrsched_push_uci, {0, at, 5, true, {bits, 3}, {bits, 2}, {1, true}, {2, false}, {bits, 1}},
       "uci {" + from +
           "rnti: 5 scheduling_request: true harq_ack: [HARQ_ACK_ACK, HARQ_ACK_NACK, HARQ_ACK_DTX] "
           "csi_part1: '10' sinr_db: 1 csi_part2: '1' }");
  push(nrsched_push_srs,
       {0, at, 5, 6, 2, 1, 3, {gains, 2}, {2, true}, NRSCHED_SRS_USAGE_NON_CODEBOOK, {4, 8}},
       "srs {" + from +
           "rnti: 5 srs_resource_id: 6 nrof_rx_ports: 2 nrof_srs_ports: 1 noise_variance: 3 "
           "channel: [1, 2, 3, 4] timing_offset_ns: 2 usage: SRS_USAGE_NON_CODEBOOK prbs { start: "
           "4 length: 8 } }");
  push(nrsched_push_dropped_slot, {0, at}, "dropped_slot {" + from + "}");
  push(nrsched_push_phr, {0, at, 5, 6}, "phr {" + from + "rnti: 5 headroom_db: 6 }");
  push(nrsched_push_mac_ce, {5, 47}, "mac_ce { rnti: 5 lcid: 47 }");
  push(nrsched_push_rach, {0, at, 1, 2, 3, 4, 5, 6, true, {7, true}},
       "rach {" + from +
           "prach_slot: 1 first_symbol: 2 frequency_index: 3 preamble: 4 timing_advance: 5 "
           "tc_rnti: 6 msg_a_decoded: true sinr_db: 7 }");
  push(nrsched_push_crnti, {0, at, 6, 5}, "crnti {" + from + "tc_rnti: 6 rnti: 5 }");
  push(nrsched_push_paging, {0, 1, 2, true, 32},
       "paging { ue_id: 1 identity: 2 full_i_rnti: true paging_cycle: 32 }");
  push(nrsched_push_system_information, {0, 1, 20, {sizes, 1}, true},
       "system_information { version: 1 sib1_bytes: 20 si_message_bytes: 30 warning: true }");
  nrsched_schedule(scheduler_, 0, at, &decision_);
  ASSERT_EQ(nrsched_close_trace(scheduler_, &error_), NRSCHED_OK);

  std::vector<std::string> recorded;
  tools::TraceReader reader = *tools::TraceReader::Open(path);
  for (v1::TraceRecord record; reader.Next(record);) {
    if (record.has_indication()) recorded.push_back(record.indication().DebugString());
  }
  EXPECT_EQ(recorded, expected);
}

TEST_F(CApi, ChangesCellsUesAndSlices) {
  Create();
  v1::CellConfig cell = cell_.config.cells(0);
  cell.set_cell_id(1);
  const std::string second = cell.SerializeAsString();
  const std::string ue = cell_.ues[0].SerializeAsString();
  nrsched_common_channel_counters common;
  nrsched_traffic_counters traffic;
  EXPECT_EQ(nrsched_add_cell(scheduler_, second.data(), second.size(), nullptr), NRSCHED_OK);
  EXPECT_EQ(nrsched_get_common_counters(scheduler_, 1, &common, nullptr), NRSCHED_OK);
  EXPECT_EQ(nrsched_set_slices(scheduler_, 1, nullptr, 0, nullptr), NRSCHED_OK);
  ExpectError(nrsched_get_slice_counters(scheduler_, 1, 16, &traffic, &error_),
              NRSCHED_INVALID_ARGUMENT, "slice_id is 16");
  EXPECT_EQ(nrsched_deactivate_cell(scheduler_, 1, nullptr), NRSCHED_OK);
  EXPECT_EQ(nrsched_activate_cell(scheduler_, 1, nullptr), NRSCHED_OK);
  ExpectError(nrsched_remove_cell(scheduler_, 1, &error_), NRSCHED_FAILED_PRECONDITION, "active");
  EXPECT_EQ(nrsched_deactivate_cell(scheduler_, 1, nullptr), NRSCHED_OK);
  EXPECT_EQ(nrsched_remove_cell(scheduler_, 1, &error_), NRSCHED_OK);
  EXPECT_STREQ(error_.message, "");
  ExpectError(nrsched_get_cell_counters(scheduler_, 1, &traffic, &error_), NRSCHED_NOT_FOUND,
              "cell_id is 1");
  ExpectError(nrsched_add_ue(scheduler_, ue.data(), ue.size(), &error_), NRSCHED_ALREADY_EXISTS,
              "rnti is 100");
  EXPECT_EQ(nrsched_reconfigure_ue(scheduler_, ue.data(), ue.size(), nullptr), NRSCHED_OK);
  EXPECT_EQ(nrsched_confirm_ue_config(scheduler_, 100, nullptr), NRSCHED_OK);
  EXPECT_EQ(nrsched_remove_ue(scheduler_, 100, nullptr), NRSCHED_OK);
  ExpectError(nrsched_remove_ue(scheduler_, 100, &error_), NRSCHED_NOT_FOUND, "rnti is 100");
}

TEST_F(CApi, RefusesBadBytesPointersAndSlots) {
  ExpectError(nrsched_create("\xff", 1, nullptr, &scheduler_, &error_), NRSCHED_INVALID_ARGUMENT,
              "a serialised nrsched.v1.SchedulerConfig");
  ExpectError(nrsched_create(nullptr, 1, nullptr, &scheduler_, &error_), NRSCHED_INVALID_ARGUMENT,
              "config is null");
  const std::string name(5000, 'x');
  const nrsched_options options = {.policy = name.c_str()};
  EXPECT_EQ(nrsched_create(nullptr, 0, &options, &scheduler_, &error_), NRSCHED_INVALID_ARGUMENT);
  EXPECT_LT(std::strlen(error_.message), sizeof error_.message);
  ASSERT_EQ(scheduler_, nullptr);
  ExpectError(nrsched_remove_ue(nullptr, 1, &error_), NRSCHED_INVALID_ARGUMENT,
              "scheduler is null");
  EXPECT_STREQ(nrsched_schedule(nullptr, 0, {}, &decision_).field, "scheduler");

  Create();
  ExpectError(nrsched_trace_status(scheduler_, &error_), NRSCHED_FAILED_PRECONDITION, "trace_path");
  EXPECT_STREQ(nrsched_push_crc(scheduler_, nullptr).field, "indication");
  EXPECT_STREQ(nrsched_schedule(scheduler_, 0, {1, 0, 0}, nullptr).field, "decision");
  EXPECT_STREQ(nrsched_schedule(scheduler_, 0, {1, 0, 20}, &decision_).field, "slot.index");
  EXPECT_STREQ(nrsched_schedule(scheduler_, 0, {9, 0, 0}, &decision_).field, "slot.numerology");
  const nrsched_uci_indication dangling = {.slot = {1, 0, 0}, .harq_ack = {nullptr, 2}};
  EXPECT_EQ(nrsched_push_uci(scheduler_, &dangling).code, NRSCHED_MALFORMED);
  const nrsched_phr_indication late = {.slot = {1, 1024, 0}};
  EXPECT_STREQ(nrsched_push_phr(scheduler_, &late).field, "slot.sfn");
  const nrsched_phr_indication not_finite = {.slot = {1, 0, 0}, .headroom_db = NAN};
  EXPECT_EQ(nrsched_push_phr(scheduler_, &not_finite).code, NRSCHED_NOT_FINITE);
  nrsched_input_faults faults;
  ASSERT_EQ(nrsched_get_input_faults(scheduler_, &faults, nullptr), NRSCHED_OK);
  EXPECT_EQ(faults.not_finite, 1);
}

}  // namespace
}  // namespace nrsched::test
