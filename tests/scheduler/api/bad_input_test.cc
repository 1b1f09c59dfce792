// Bad input is counted or refused, and leaves every later decision as it would have been.
#include <cmath>
#include <functional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "gtest/gtest.h"
#include "nrsched/v1/indication.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/codec.h"
#include "tests/scheduler/api/test_cell.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

using bench::AnyIndication;

constexpr int kSlots = 400;

const std::vector<size_t>& Undisturbed() {
  static const std::vector<size_t> kHistory = [] {
    TestCell cell({});
    cell.Run(kSlots);
    return cell.history();
  }();
  return kHistory;
}

// Turns a good indication around, so that it would change decisions if it were applied.
AnyIndication Opposite(AnyIndication indication) {
  static const std::vector<HarqAck> kNacks(kMaxUciBits, HarqAck::kNack);
  static const std::vector<uint8_t> kZeros(kMaxUciBits);
  if (auto* buffer = std::get_if<DlBufferIndication>(&indication)) buffer->bytes = 0;
  if (auto* bsr = std::get_if<BsrIndication>(&indication)) bsr->bytes = {};
  if (auto* crc = std::get_if<CrcIndication>(&indication)) {
    crc->passed = !crc->passed;
    crc->sinr_db = -10;
  }
  if (auto* uci = std::get_if<UciIndication>(&indication)) {
    uci->harq_ack = std::span(kNacks).first(uci->harq_ack.size());
    uci->csi_part1 = std::span(kZeros).first(uci->csi_part1.size());
  }
  if (auto* srs = std::get_if<SrsIndication>(&indication)) srs->noise_variance *= 1000;
  return indication;
}

// Spoils an indication, or returns false if it is not of a kind that this fault can have.
using Spoil = std::function<bool(AnyIndication&)>;

template <class Function>
Spoil Spoiler(Function spoil) {
  return [spoil](AnyIndication& any) {
    return std::visit(
        [&](auto& indication) {
          if constexpr (!std::is_invocable_v<Function, decltype(indication)>) {
            return false;
          } else if constexpr (std::is_void_v<decltype(spoil(indication))>) {
            spoil(indication);
            return true;
          } else {
            return spoil(indication);
          }
        },
        any);
  };
}

template <class T>
concept HasSlot = requires(T indication) { indication.slot; };

struct Fault {
  const char* name;
  uint64_t InputFaults::* counter;
  Spoil spoil;
  // The bad indication comes just after the good one, and not just before it.
  bool repeats = false;
};

std::vector<Fault> Faults() {
  static const std::vector<std::complex<float>> kLastIsNan = [] {
    std::vector<std::complex<float>> channel(16);
    channel.back() = {0, NAN};
    return channel;
  }();
  static const std::vector<HarqAck> kTooMany(99, HarqAck::kNack);
  return {
      {"unknown RNTI", &InputFaults::unknown_ue,
       Spoiler([](auto& i) -> decltype(void(i.rnti)) { i.rnti = Rnti{9}; })},
      {"unknown cell", &InputFaults::malformed,
       Spoiler([](HasSlot auto& i) { i.cell_id = CellId{7}; })},
      {"old slot", &InputFaults::stale_slot,
       Spoiler([](HasSlot auto& i) { i.slot = i.slot + -20; })},
      {"slot a ring ago", &InputFaults::stale_slot,
       Spoiler([](HasSlot auto& i) { i.slot = i.slot + -1280; })},
      {"future slot", &InputFaults::stale_slot,
       Spoiler([](HasSlot auto& i) { i.slot = i.slot + 2; })},
      {"CRC twice", &InputFaults::idle_harq, Spoiler([](CrcIndication&) {}), true},
      {"CRC of another process", &InputFaults::idle_harq,
       Spoiler([](CrcIndication& i) { i.harq_id ^= 8; })},
      {"HARQ-ACK twice", &InputFaults::idle_harq,
       Spoiler([](UciIndication& i) { return !i.harq_ack.empty(); }), true},
      {"NaN SINR", &InputFaults::not_finite, Spoiler([](CrcIndication& i) { i.sinr_db = NAN; })},
      {"infinite SINR", &InputFaults::not_finite,
       Spoiler([](CrcIndication& i) { i.sinr_db = INFINITY; })},
      {"NaN noise", &InputFaults::not_finite,
       Spoiler([](SrsIndication& i) { i.noise_variance = NAN; })},
      {"NaN channel", &InputFaults::not_finite,
       Spoiler([](SrsIndication& i) { i.channel = std::span(kLastIsNan).last(i.channel.size()); })},
      {"no noise", &InputFaults::malformed,
       Spoiler([](SrsIndication& i) { i.noise_variance = 0; })},
      {"short channel", &InputFaults::malformed,
       Spoiler([](SrsIndication& i) { i.channel = i.channel.subspan(1); })},
      {"unknown SRS resource", &InputFaults::malformed,
       Spoiler([](SrsIndication& i) { i.srs_resource_id = 9; })},
      {"unknown bearer", &InputFaults::malformed,
       Spoiler([](DlBufferIndication& i) { i.lcid = 5; })},
      {"long HARQ-ACK", &InputFaults::malformed,
       Spoiler([](UciIndication& i) { return !std::exchange(i.harq_ack, kTooMany).empty(); })},
      {"short CSI", &InputFaults::malformed, Spoiler([](UciIndication& i) {
         if (i.csi_part1.empty()) return false;
         // The rest of the indication would count.
         i = {.slot = i.slot, .rnti = i.rnti, .csi_part1 = i.csi_part1.subspan(1)};
         return true;
       })},
  };
}

TEST(BadIndications, TheirContentsWouldMatter) {
  for (size_t kind = 0; kind <= AnyIndication(SrsIndication()).index(); ++kind) {
    TestCell cell({});
    cell.push = [kind, push = cell.push](const AnyIndication& good) {
      push(good.index() == kind ? Opposite(good) : good);
    };
    cell.Run(kSlots);
    EXPECT_FALSE(cell.history() == Undisturbed()) << kind;
  }
}

TEST(BadIndications, AreCountedAndChangeNothing) {
  for (const Fault& fault : Faults()) {
    SCOPED_TRACE(fault.name);
    TestCell cell({});
    InputFaults expected;
    const auto push_spoiled = [&](const AnyIndication& good) {
      AnyIndication bad = Opposite(good);
      if (!fault.spoil(bad)) return;
      (void)bench::Push(cell.scheduler(), bad);
      ++(expected.*fault.counter);
    };
    cell.push = [&, push = cell.push](const AnyIndication& good) {
      if (!fault.repeats) push_spoiled(good);
      push(good);
      if (fault.repeats) push_spoiled(good);
    };
    cell.Run(kSlots);
    const InputFaults counted = cell.scheduler().input_faults();
    EXPECT_GT(expected.*fault.counter, 0U);
    EXPECT_EQ(counted.*fault.counter, expected.*fault.counter);
    EXPECT_TRUE(counted == expected);
    EXPECT_TRUE(cell.history() == Undisturbed());
  }
}

TEST(BadSlots, GetAnEmptyDecisionAndChangeNothing) {
  TestCell cell({});
  cell.Step();
  for (int i = 1; i < kSlots; ++i) {
    const std::pair<CellId, Slot> calls[] = {{CellId{7}, cell.slot()},
                                             {CellId{}, cell.slot() + -1},
                                             {CellId{}, Slot::FromCount(0, cell.slot().count())}};
    const SlotDecision& refused =
        cell.scheduler().Schedule(calls[i % 3].first, calls[i % 3].second);
    EXPECT_TRUE(refused.pdschs.empty() && refused.puschs.empty() && refused.pucchs.empty());
    cell.Step();
  }
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{.refused_slots = kSlots - 1});
  EXPECT_TRUE(cell.history() == Undisturbed());
}

TEST(BadUes, AreRefusedAndChangeNothing) {
  const auto run = [](bool with_refusals) {
    TestCell cell({.ues = 7, .max_ues = 9});
    const v1::UeConfig present = *cell.BuildUe(200);
    const v1::UeConfig next = *cell.BuildUe(201);
    const v1::UeConfig one_too_many = *cell.BuildUe(202);
    EXPECT_TRUE(cell.AddUe(present).ok());
    cell.Run(100);
    const auto refuse = [&](v1::UeConfig ue, const std::string& text, const std::string& named) {
      if (!with_refusals) return;
      ue.MergeFrom(ParseText<v1::UeConfig>(text));
      const std::string message(cell.AddUe(ue).message());
      EXPECT_TRUE(!message.empty() && message.find(named) != std::string::npos)
          << text << ": " << message;
      EXPECT_FALSE(cell.scheduler().RemoveUe(Rnti{203}).ok());
    };
    refuse(next, "rnti: 200", "rnti");
    refuse(next, "rnti: 65520", "65520");
    refuse(next, "physical_cell_group_config { mcs_c_rnti: 200 }", "mcs_c_rnti");
    refuse(next, "capability { max_number_mimo_layers_pdsch: 9 }", "max_number_mimo_layers_pdsch");
    refuse(present, "rnti: 203", "serving_cells[0]");  // Another UE has its periodic resources.
    refuse({}, "rnti: 203", "");
    cell.Run(50);
    EXPECT_TRUE(cell.AddUe(next).ok());
    refuse(one_too_many, "", "max_ues");
    cell.Run(200);
    return cell.history();
  };
  EXPECT_TRUE(run(true) == run(false));
}

TEST(PushIndication, GivesTheDecisionsOfTheStructs) {
  TestCell cell({});
  v1::Indication message;
  cell.push = [&](const AnyIndication& indication) {
    std::visit([&](const auto& kind) { ToProto(kind, message); }, indication);
    ASSERT_EQ(PushIndication(message, cell.config(), cell.scheduler()), absl::OkStatus());
  };
  cell.Run(kSlots);
  EXPECT_TRUE(cell.history() == Undisturbed());
}

TEST(PushIndication, RefusesWhatAStructCannotHold) {
  const std::pair<const char*, const char*> cases[] = {
      {"",
       "kind is absent; allowed: dl_buffer, bsr, crc, uci, srs, dropped_slot, phr, mac_ce, rach, "
       "crnti, paging, system_information"},
      {"dl_buffer { rnti: 65636 lcid: 4 }", "dl_buffer.rnti is 65636; allowed: 0 to 65535"},
      {"dl_buffer { rnti: 100 lcid: 260 }", "dl_buffer.lcid is 260; allowed: 0 to 255"},
      {"bsr { cell_id: 256 }", "bsr.cell_id is 256; allowed: 0 to 255"},
      {"bsr { cell_id: 1 }",
       "bsr.cell_id is 1; allowed: a configured cell with a valid subcarrier spacing"},
      {"bsr { reported_groups: 256 }", "bsr.reported_groups is 256; allowed: 0 to 255"},
      {"bsr { bytes: [1, 2, 3, 4, 5, 6, 7, 8, 9] }", "bsr.bytes.size is 9; allowed: 0 to 8"},
      {"crc { slot { sfn: 1024 } }", "crc.slot.sfn is 1024; allowed: 0 to 1023"},
      {"crc { slot { index: 20 } }", "crc.slot.index is 20; allowed: 0 to 19"},
      {"crc { rnti: 65536 }", "crc.rnti is 65536; allowed: 0 to 65535"},
      {"crc { harq_id: 256 }", "crc.harq_id is 256; allowed: 0 to 255"},
      {"uci { harq_ack: [HARQ_ACK_UNSPECIFIED] }", "uci.harq_ack is 0; allowed: 1 to 3"},
      {"uci { harq_ack: [258] }", "uci.harq_ack is 258; allowed: 1 to 3"},
      {"uci { csi_part1: '012' }", "uci.csi_part1 is \"2\" at 2; allowed: a string of 0 and 1"},
      {"dropped_slot { slot { index: 20 } }", "dropped_slot.slot.index is 20; allowed: 0 to 19"},
      {"srs { srs_resource_id: 256 }", "srs.srs_resource_id is 256; allowed: 0 to 255"},
      {"srs { nrof_rx_ports: 260 }", "srs.nrof_rx_ports is 260; allowed: 0 to 255"},
      {"srs { nrof_srs_ports: 257 }", "srs.nrof_srs_ports is 257; allowed: 0 to 255"},
      {"srs { channel: [1, 2, 3] }",
       "srs.channel is 3 numbers; allowed: pairs of a real and an imaginary part"},
  };
  TestCell cell({});
  for (const auto& [text, error] : cases) {
    EXPECT_EQ(PushIndication(ParseText<v1::Indication>(text), cell.config(), cell.scheduler()),
              absl::InvalidArgumentError(error));
  }
  cell.Run(kSlots);
  EXPECT_EQ(cell.scheduler().input_faults(), InputFaults{});
  EXPECT_TRUE(cell.history() == Undisturbed());
}

TEST(PushIndication, PassesOnTheVerdict) {
  TestCell cell({.queue_bytes = 1 << 16});
  const auto push = [&](const v1::Indication& message) {
    return PushIndication(message, cell.config(), cell.scheduler());
  };
  EXPECT_TRUE(
      absl::IsInvalidArgument(push(ParseText<v1::Indication>("crc { rnti: 100 sinr_db: nan }"))));
  const auto buffer = ParseText<v1::Indication>("dl_buffer { rnti: 100 lcid: 4 }");
  absl::Status status;
  for (int i = 0; i < 1 << 16 && status.ok(); ++i) status = push(buffer);
  EXPECT_TRUE(absl::IsResourceExhausted(status)) << status;
  EXPECT_EQ(cell.scheduler().input_faults(), (InputFaults{.queue_full = 1, .not_finite = 1}));
  cell.scheduler().Schedule(CellId{}, cell.slot());
  EXPECT_TRUE(push(buffer).ok());
}

}  // namespace
}  // namespace nrsched::test
