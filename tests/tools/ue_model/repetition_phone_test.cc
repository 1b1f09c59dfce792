// A phone with repetition, SPS and configured grants, and the expansion of Type B.

#include <map>
#include <random>
#include <set>

#include "absl/strings/substitute.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/access_trace.h"
#include "tests/tools/ue_model/repetition_examples.h"
#include "tools/ue_model/access_phone.h"
#include "tools/ue_model/judge.h"
#include "tools/ue_model/phone.h"
#include "tools/ue_model/repetition.h"

namespace nrsched::ue_model::repetition_phone {
namespace {

using namespace examples;  // NOLINT(google-build-using-namespace)
using Bits = std::vector<bool>;

struct Channel {
  // The slots whose PDCCHs are missed, and the groups that are right in a PDSCH that is not.
  std::set<int> lost;
  std::map<int, int> failed;
  // The slots in which the phone has no data.
  std::set<int> silent;
};

struct Log {
  std::map<int, std::vector<PdschReception>> received;
  std::map<int, Transmissions> sent;
  std::set<int> with_configured_grant;

  Bits Acks(int slot) const { return sent.at(slot).pucchs.at(0).uci.harq_ack; }
  const PuschTransmission& Pusch(int slot, int n = 0) const { return sent.at(slot).puschs.at(n); }
};

Log Live(const LinkTrace& trace, const Channel& channel = {}) {
  const std::unique_ptr<Phone> phone = Phone::Create(trace.cell, trace.ue).value();
  Log log;
  int slot = 0;
  for (const v1::SlotDecision& decision : trace.Decisions()) {
    std::vector<const v1::PdcchPdu*> pdcchs;
    for (const auto* list : {&decision.dl_pdcchs(), &decision.ul_pdcchs()}) {
      for (const v1::PdcchPdu& pdcch : *list) {
        if (!channel.lost.contains(slot)) pdcchs.push_back(&pdcch);
      }
    }
    if (!pdcchs.empty() || !phone->idle()) log.received[slot] = phone->Receive(slot, pdcchs);
    for (const PdschReception& reception : log.received[slot]) {
      const auto failed = channel.failed.find(slot);
      phone->SetDecoded(reception.pdu.harq_id(),
                        !decision.pdschs().empty() && failed == channel.failed.end());
      if (failed != channel.failed.end())
        phone->SetDecodedCbgs(reception.pdu.harq_id(), failed->second);
    }
    phone->SetUplinkData(!channel.silent.contains(slot));
    phone->WithholdConfiguredGrants(slot < 40 && decision.puschs().empty());
    log.sent[slot] = phone->Transmit(slot);
    if (phone->has_configured_grant()) log.with_configured_grant.insert(slot);
    ++slot;
  }
  return log;
}

TEST(RepetitionPhone, DerivesTheOccasionsOfEachExample) {
  for (const RepetitionExample& example : RepetitionExamples()) {
    LinkTrace trace = example.make();
    // The phone has cleared its grant by then.
    if (example.make == ConfiguredType2) trace.at(35).clear_puschs();
    const Log log = Live(trace);
    for (const auto& [slot, sent] : log.sent) {
      SCOPED_TRACE(absl::Substitute("$0, slot $1", example.name, slot));
      v1::SlotDecision& told = trace.at(slot);
      ASSERT_EQ(std::ssize(sent.puschs), told.puschs_size());
      for (int n = 0; n < told.puschs_size(); ++n) {
        told.mutable_puschs(n)->mutable_uci();
        EXPECT_EQ(sent.puschs[n].pdu.DebugString(), told.puschs(n).DebugString());
      }
      for (v1::PdschPdu& pdsch : *told.mutable_pdschs()) {
        pdsch.clear_precoder();
        pdsch.clear_logical_channels();
        EXPECT_EQ(log.received.at(slot).at(0).pdu.DebugString(), pdsch.DebugString());
      }
    }
  }
}

TEST(RepetitionPhone, AcknowledgesABlockThatAnyOccasionHasDecoded) {
  const Log log = Live(PdschAggregation(), {.failed = {{1, 0}, {6, 0}}});
  EXPECT_FALSE(log.received.at(5).at(0).already_decoded[0]);
  EXPECT_TRUE(log.received.at(6).at(0).already_decoded[0]);
  EXPECT_EQ(log.Acks(9), Bits({true}));
}

TEST(RepetitionPhone, GivesEachPdschOfARowItsBit) {
  EXPECT_EQ(Live(MultiPdsch(), {.failed = {{1, 0}}}).Acks(8),
            Bits({true, true, false, false, true}));
  EXPECT_EQ(Live(MultiPdsch(), {.lost = {0}}).Acks(8), Bits({true}));
}

TEST(RepetitionPhone, AppliesOneTpcCommandForAllBlocksOfADci) {
  LinkTrace trace = MultiPusch();
  Set(trace.ul_dci(0), "tpc_command_for_scheduled_pusch: 3");
  EXPECT_EQ(Live(trace).Pusch(7).closed_loop_db, 3);
}

TEST(RepetitionPhone, KeepsTheGroupsThatItHasDecoded) {
  const Log log = Live(Cbgs(), {.failed = {{0, 0b101}}});
  EXPECT_EQ(log.Acks(4), Bits({true, false, true, false}));
  const PdschReception& again = log.received.at(6).at(0);
  EXPECT_EQ(again.parts[0].code_blocks, 3);
  EXPECT_EQ(again.parts[0].groups, 3);
  EXPECT_EQ(again.decoded_cbgs, 0b101);
  EXPECT_TRUE(again.flush);
  EXPECT_EQ(log.Acks(10), Bits({true, true, true, true, false}));
  // Every group is right, but the block is not.
  EXPECT_EQ(Live(Cbgs(), {.failed = {{0, 0b111}}}).Acks(4), Bits(4, false));
}

// Two symbols with one DM-RS have 120 REs. The report takes 4 x 6.25 x 360 / 360 of them, by the
// nominal repetition and its code block.
TEST(RepetitionPhone, SizesUciByTheNominalRepetition) {
  const Log log = Live(TypeB());
  EXPECT_EQ(log.Pusch(5, 0).data_res[0], 240);
  EXPECT_EQ(log.Pusch(5, 2).data_res[0], 120 - 25);
}

TEST(RepetitionPhone, PutsTheBitOfSpsAfterTheDynamicOnes) {
  const Log log = Live(Sps(), {.failed = {{11, 0}}});
  EXPECT_EQ(log.Acks(5), Bits({true}));
  EXPECT_EQ(log.Acks(15), Bits({true, false}));
  EXPECT_FALSE(log.received.at(16).at(0).already_decoded[0]);
  EXPECT_EQ(log.Acks(25), Bits({false}));
  EXPECT_EQ(log.Acks(41), Bits({true}));
  EXPECT_TRUE(log.received.at(41).empty());
  EXPECT_EQ(Live(TwoSps(), {.failed = {{12, 0}}}).Acks(15), Bits({true, false}));
  EXPECT_EQ(Live(SpsWithOtherUci(), {}).Pusch(25).uci.harq_ack, Bits(5, false));
}

TEST(RepetitionPhone, FollowsSpsOnlyAsFarAsItHasHeard) {
  EXPECT_TRUE(Live(Sps(), {.lost = {1}}).received.at(11).empty());
  EXPECT_TRUE(Live(Sps(), {.lost = {37}}).received.at(41).at(0).pdu.configured());
}

TEST(RepetitionPhone, SkipsAWholePeriodAndThenUsesThePucch) {
  const Log log = Live(ConfiguredType1(), {.silent = {44, 54}});
  // Nor has it anything to retransmit.
  for (const int slot : {44, 45, 49, 54, 55}) EXPECT_TRUE(log.sent.at(slot).puschs.empty()) << slot;
  EXPECT_EQ(log.Acks(55), Bits({true}));
  EXPECT_TRUE(Live(ConfiguredType1()).sent.at(55).pucchs.empty());
}

TEST(RepetitionPhone, ConfirmsWithoutDataAndThenClearsAReleasedGrant) {
  const Log log = Live(ConfiguredType2(), {.silent = {5, 15, 25}});
  EXPECT_TRUE(log.Pusch(5).confirms_configured_grant);
  EXPECT_TRUE(log.sent.at(15).puschs.empty());
  EXPECT_TRUE(log.Pusch(25).confirms_configured_grant);
  EXPECT_TRUE(log.sent.at(35).puschs.empty());
  EXPECT_EQ(*log.with_configured_grant.begin(), 1);
  EXPECT_EQ(*log.with_configured_grant.rbegin(), 24);
  EXPECT_FALSE(Live(ConfiguredType2(), {.lost = {18}}).Pusch(45).confirms_configured_grant);
}

// The occasions are what is left of the nominal repetitions, cut only where they must be.
TEST(TypeBExpansion, CoversTheValidSymbolsOfRandomAllocations) {
  std::mt19937 random(5);
  for (int run = 0; run < 200; ++run) {
    LinkTrace trace = TypeB();
    Set(trace.common(),
        "tdd_ul_dl_configuration_common { pattern1 { dl_ul_transmission_periodicity: 2 "
        "nrof_downlink_symbols: 3 nrof_uplink_slots: 1 } }");
    std::string pattern(28, '0');
    for (int n = 0; n < 4; ++n) pattern[random() % 28] = '1';
    Set(PuschConfigOf(trace),
        absl::Substitute(
            "number_of_invalid_symbols_for_dl_ul_switching: 2 invalid_symbol_pattern { "
            "symbols: '$0' periodicity_and_pattern: '10' }",
            pattern));
    const Cell cell = Cell::Create(trace.cell).value();
    const std::unique_ptr<UeSetup> ue = UeSetup::Create(cell, trace.ue).value();
    const int length = 2 + random() % 13;
    const int count = 1 + random() % 16;
    const int first = random() % 100;
    const int end = first + count * length;
    const auto valid = [&](int l) {
      return l >= first && l < end && l % 28 >= 5 && (l % 56 >= 28 || pattern[l % 28] == '0');
    };
    const auto joined = [&](int l) {
      return valid(l - 1) && valid(l) && l % 14 != 0 && (l - first) % length != 0;
    };

    std::vector<std::pair<int64_t, int64_t>> expected;
    for (int l = first; l < end; ++l) {
      if (joined(l)) ++expected.back().second;
      if (!joined(l) && joined(l + 1)) expected.emplace_back(l, l + 1);
    }
    std::vector<std::pair<int64_t, int64_t>> found;
    const Allocation allocation = {.row = {0, true, first % 14, length}, .slot = first / 14};
    for (const Occasion& occasion : Expand(*ue, allocation, {.type_b = true, .count = count})) {
      found.emplace_back(occasion.start(), occasion.end());
    }
    ASSERT_EQ(found, expected) << run;
  }
}

// Search space 0 of SSBs 0 and 1 has symbol 0 of slots 10 to 12 of every other frame.
TEST(TypeBExpansion, KeepsOffTheSymbolsOfType0) {
  const Cell cell = Cell::Create(AccessTrace().cell).value();
  Requirements require;
  const std::vector<Symbols> invalid = MakeInvalidSymbols(cell, {}, require);
  for (int slot = 0; slot < 80; ++slot)
    EXPECT_EQ(invalid.at(slot), slot % 40 >= 10 && slot % 40 <= 12 ? 1u : 0) << slot;
}

// Preambles 40 to 43 ask for repetition. The RAR's MCS field of 0101 is the second K, 2, and the
// second index, 0. The uplink slots are 29 and 34.
AccessTrace RepeatedMsg3() {
  AccessTrace trace;
  Set(trace.uplink(),
      "rach_config_common { feature_combination_preambles_list { feature_combination { "
      "msg3_repetitions: true } "
      "start_preamble_for_this_partition: 40 number_of_preambles_per_ssb_for_this_partition: 4 } } "
      "number_of_msg3_repetitions_list: [ 1, 2, 4, 7 ] mcs_msg3_repetitions: [ 1, 0, 2, 3, 4, 0, "
      "6, 7 ]");
  trace.indication(20)->mutable_rach()->set_preamble(41);
  Set(trace.response(22),
      absl::Substitute("preamble: 41 ul_grant: $0", RarGrant(5, 3, 14, 0b0101)));
  trace.slots[31].clear_ul_pdcchs();
  trace.slots[29].mutable_puschs(0)->set_nrof_occasions(2);
  Set(trace.slots[34].mutable_puschs(0), "occasion: 1 nrof_occasions: 2");
  trace.slots[34].mutable_puschs(0)->mutable_codewords(0)->set_new_data(true);
  return trace;
}

std::vector<std::string> RulesBrokenBy(const AccessTrace& trace, int64_t& repeated) {
  Judge judge;
  for (const v1::TraceRecord& record : trace.Records()) judge.Observe(record);
  std::vector<std::string> rules;
  for (const Violation& violation : judge.violations())
    rules.push_back(absl::Substitute("$0 $1", violation.slot, violation.rule));
  repeated = judge.features().at("msg3_repetition");
  return rules;
}

TEST(Msg3Repetition, TheJudgeWaitsForEveryOccasion) {
  using Rules = std::vector<std::string>;
  int64_t repeated = 0;
  AccessTrace trace = RepeatedMsg3();
  EXPECT_EQ(RulesBrokenBy(trace, repeated), Rules());
  EXPECT_EQ(repeated, 1);
  *trace.slots[31].add_ul_pdcchs() = AccessTrace().slots[31].ul_pdcchs(0);
  trace.slots[34].mutable_puschs()->DeleteSubrange(0, 1);
  EXPECT_EQ(RulesBrokenBy(trace, repeated), Rules({"31 contention_resolution", "34 pusch_pdus"}));
}

TEST(Msg3Repetition, ARetransmissionHasThreeBitsForItsIndex) {
  AccessTrace trace = RepeatedMsg3();
  const std::unique_ptr<AccessPhone> phone = AccessPhone::Create(trace.cell).value();
  const Preambles offer = phone->RepetitionPreamblesIn(19, 0).at(0);
  EXPECT_EQ(std::pair(offer.first, offer.count), std::pair(40, 4));
  EXPECT_FALSE(phone->Send(offer.occasion, 44));
  const Attempt attempt = phone->Send(offer.occasion, 41).value();
  const Msg3 msg3 =
      phone
          ->DeriveMsg3(attempt, phone->FindResponse(attempt, 22, *trace.dl(22)).value(),
                       *trace.response(22))
          .value();
  EXPECT_EQ(msg3.last_contention_slot, 34 + 16);

  // K2 = 3 from slot 35 is a special slot, which does not count. 10 101 is K = 4 and the sixth
  // index.
  v1::PdcchPdu grant = AccessTrace().slots[31].ul_pdcchs(0);
  SetCommonDci(&grant, "modulation_and_coding_scheme: 21");
  const Msg3 again = phone->FindRetransmission(msg3, 35, grant).value();
  EXPECT_EQ(again.slot, 39);
  std::vector<std::pair<int64_t, uint32_t>> later;
  later.reserve(again.repetitions.size());
  for (const Msg3::Repetition& one : again.repetitions)
    later.emplace_back(one.slot, one.pdu.codewords(0).redundancy_version());
  EXPECT_EQ(later, (std::vector<std::pair<int64_t, uint32_t>>{{44, 3}, {49, 1}, {54, 0}}));
}

// With a Koffset of 10 ms, Msg3 and the ACK of a successRAR come 20 slots later.
TEST(Koffset, DelaysMsg3AndTheAckOfMsgB) {
  AccessTrace trace;
  trace.common()->mutable_ntn_config()->set_cell_specific_koffset(10);
  trace.cell.set_max_timing_advance_us(10000);
  const std::unique_ptr<AccessPhone> phone = AccessPhone::Create(trace.cell).value();
  const Attempt four = phone->Send({19, 19, 0, 0}, 5).value();
  const CommonReception rar = phone->FindResponse(four, 22, *trace.dl(22)).value();
  EXPECT_EQ(phone->DeriveMsg3(four, rar, *trace.response(22)).value().slot, 49);
  const Attempt two = phone->Send({19, 19, 0, 1}, 35).value();
  const CommonReception msg_b = phone->FindResponse(two, 27, *trace.dl(27)).value();
  EXPECT_EQ(phone->DeriveAck(two, msg_b, *trace.response(27)).value().slot, 54);

  trace.cell.set_max_timing_advance_us(12500);
  EXPECT_FALSE(AccessPhone::Create(trace.cell).value()->DeriveMsg3(four, rar, *trace.response(22)));
}

}  // namespace
}  // namespace nrsched::ue_model::repetition_phone
