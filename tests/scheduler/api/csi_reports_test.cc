// Reports on the PUSCH, as a DU hands them in.
#include <functional>
#include <variant>
#include <vector>

#include "gtest/gtest.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tests/scheduler/api/heap_watch.h"
#include "tests/scheduler/api/test_cell.h"

namespace nrsched::test {
namespace {

struct ReportBits {
  std::vector<uint8_t> part1;
  std::vector<uint8_t> part2;
};

// 8 ports and up to 3 layers, with beam 1 barred. Part 1 has an RI of 2 bits and the CQI. At rank
// 1, part 2 has 4 bits of i_1,1 and 2 of i_2 (TS 38.212 Table 6.3.1.1.2-1).
class ReportingCell {
 public:
  explicit ReportingCell(const std::function<void(ReportBits&)>& edit,
                         const std::string& reporting = "CSI_REPORTING_APERIODIC")
      : cell({.profile = "bandwidth_mhz: 20 pattern: 'DDDSU' expected_ues: 16 dl_ports: 8 "
                         "panel { n1: 4 n2: 1 }",
              .ue_profile = "dl_layers: 3 csi { codebook { type_i_single_panel { "
                            "codebook_subset_restriction: '1111111111111101' } } reporting: " +
                            reporting + " }",
              .ues = 4}) {
    cell.script = [](Rnti) { return bench::UeScript{.rank = 1, .cqi = 12, .nack_rate = 0.1}; };
    cell.push = [this, edit, push = cell.push](bench::AnyIndication indication) {
      // No PUSCH here has a transport block.
      if (std::holds_alternative<CrcIndication>(indication) ||
          std::holds_alternative<BsrIndication>(indication)) {
        return;
      }
      ReportBits bits;
      auto* uci = std::get_if<UciIndication>(&indication);
      if (uci != nullptr && !uci->csi_part1.empty()) {
        bits = {{uci->csi_part1.begin(), uci->csi_part1.end()}, {0, 0, 1, 0, 0, 1}};
        edit(bits);
        uci->csi_part1 = bits.part1;
        uci->csi_part2 = bits.part2;
        ++reports;
        reports_with_acks += uci->harq_ack.empty() ? 0 : 1;
      }
      heap_calls += HeapCallsIn([&] { push(indication); });
    };
    cell.schedule = [this](Slot slot) -> const SlotDecision& {
      const SlotDecision* decision = nullptr;
      heap_calls += HeapCallsIn([&] { decision = &cell.scheduler().Schedule(CellId{}, slot); });
      return *decision;
    };
  }

  TestCell cell;
  uint64_t reports = 0;
  int reports_with_acks = 0;
  int64_t heap_calls = 0;
};

constexpr int kReportSlots = 150;

TEST(CsiReports, AMalformedOneCountsAsLostAndItsHarqAckAsReceived) {
  ReportingCell lost([](ReportBits& bits) { bits = {}; });
  lost.cell.Run(kReportSlots);
  ASSERT_GT(lost.reports_with_acks, 0);
  ReportingCell good([](ReportBits&) {});
  good.cell.Run(kReportSlots);
  EXPECT_EQ(good.cell.scheduler().input_faults(), InputFaults{});
  EXPECT_FALSE(good.cell.history() == lost.cell.history());

  const std::vector<std::pair<const char*, std::function<void(ReportBits&)>>> faults = {
      {"short part 1", [](ReportBits& bits) { bits.part1.pop_back(); }},
      {"part 2 alone", [](ReportBits& bits) { bits.part1.clear(); }},
      {"short part 2", [](ReportBits& bits) { bits.part2.pop_back(); }},
      {"long part 2", [](ReportBits& bits) { bits.part2.resize(8192); }},
      {"restricted rank", [](ReportBits& bits) { bits.part1[0] = bits.part1[1] = 1; }},
      {"restricted beam", [](ReportBits& bits) { bits.part2 = {0, 0, 0, 1, 0, 0}; }},
  };
  for (const auto& [name, spoil] : faults) {
    SCOPED_TRACE(name);
    ReportingCell bad(spoil);
    bad.cell.Run(kReportSlots);
    EXPECT_EQ(bad.cell.scheduler().input_faults(), InputFaults{.malformed = bad.reports});
    EXPECT_TRUE(bad.cell.history() == lost.cell.history());
  }

  ReportingCell omitted([](ReportBits& bits) { bits.part2.clear(); });
  omitted.cell.Run(kReportSlots);
  EXPECT_EQ(omitted.cell.scheduler().input_faults(), InputFaults{});
  EXPECT_TRUE(omitted.cell.history() == lost.cell.history());
}

TEST(CsiReports, PushNamesWhatIsWrongWithPart2) {
  TestCell cell({.ues = 1});
  const auto push = [&](const std::vector<uint8_t>& part2) {
    return cell.scheduler().Push(
        UciIndication{.slot = cell.slot(), .rnti = Rnti{kFirstRnti}, .csi_part2 = part2});
  };
  EXPECT_STREQ(push({0, 2}).field, "UciIndication.csi_part2[]");
  EXPECT_STREQ(push(std::vector<uint8_t>(8193)).field, "UciIndication.csi_part2.size()");
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{.malformed = 2});
}

// Beam 2 of 16 over 4 columns turns by an eighth from port to port, and i_2 = 1 by a quarter from
// one polarisation to the other (TS 38.214 Table 5.2.2.2.1-5).
TEST(CsiReports, ThePdschHasTheReportedPrecoderWithoutTheHeap) {
  for (const char* reporting :
       {"CSI_REPORTING_APERIODIC", "CSI_REPORTING_SEMI_PERSISTENT_ON_PUSCH"}) {
    SCOPED_TRACE(reporting);
    ReportingCell good([](ReportBits&) {}, reporting);
    good.cell.Run(kReportSlots);
    const SlotDecision* decision =
        good.cell.RunUntil([](const SlotDecision& slot) { return !slot.pdschs.empty(); });
    ASSERT_NE(decision, nullptr);
    const std::span<const std::complex<float>> w = decision->pdschs[0].precoder;
    ASSERT_EQ(w.size(), 8U);
    for (int port = 0; port < 8; ++port) {
      const int eighths = port % 4 + port / 4 * 2;
      const auto expected = std::polar(1 / std::sqrt(8.0F), std::atan(1.0F) * eighths);
      EXPECT_LT(std::abs(w[port] - expected), 1e-5F) << port;
    }
    EXPECT_EQ(good.heap_calls, 0);
  }
}

TEST(CsiReports, AnSpCsiRntiIsNoOtherUes) {
  ReportingCell good([](ReportBits&) {}, "CSI_REPORTING_SEMI_PERSISTENT_ON_PUSCH");
  absl::StatusOr<v1::UeConfig> ue = good.cell.BuildUe(200);
  ASSERT_TRUE(ue.ok()) << ue.status();
  ue->mutable_physical_cell_group_config()->set_sp_csi_rnti(kFirstRnti);
  EXPECT_EQ(good.cell.AddUe(*ue).code(), absl::StatusCode::kAlreadyExists);
}

}  // namespace
}  // namespace nrsched::test
