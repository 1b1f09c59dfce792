#include "tools/ue_model/access_phone.h"

#include <random>
#include <set>
#include <tuple>

#include "absl/strings/substitute.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/access_trace.h"
#include "tests/tools/ue_model/legal_trace.h"

namespace nrsched::ue_model {
namespace {

std::unique_ptr<AccessPhone> PhoneOf(const AccessTrace& trace) {
  return AccessPhone::Create(trace.cell).value();
}

// Slot, first symbol, f_id and first preamble.
using Offers = std::vector<std::tuple<int, int, int, int>>;

Offers OffersOf(const AccessPhone& phone, int ssb, int slots) {
  Offers offers;
  for (int slot = 0; slot < slots; ++slot) {
    for (const Preambles& offer : phone.PreamblesIn(slot, ssb, false)) {
      offers.emplace_back(slot, offer.occasion.first_symbol, offer.occasion.frequency_index,
                          offer.first);
    }
  }
  return offers;
}

AccessTrace FourStepCell(const char* ssbs, int index, int fdm, float per_occasion) {
  AccessTrace trace;
  trace.common()->set_ssb_positions_in_burst(ssbs);
  trace.uplink()->clear_msg_a_config_common();
  Set(trace.uplink()->mutable_rach_config_common(),
      absl::Substitute("rach_config_generic { prach_configuration_index: $0 msg1_fdm: $1 } "
                       "ssb_per_rach_occasion: $2 cb_preambles_per_ssb: 4",
                       index, fdm, per_occasion));
  return trace;
}

TEST(AccessPhone, FindsSystemInformationOnItsBeam) {
  AccessTrace trace;
  const auto phone = PhoneOf(trace);
  EXPECT_EQ(phone->beams(), (std::vector<int>{0, 1}));
  const CommonReception sib1 = phone->FindSystemInformation(0, 10, *trace.dl(10)).value();
  EXPECT_EQ(sib1.si_message, 0);
  EXPECT_EQ(sib1.data_res, 864);
  EXPECT_EQ(sib1.pdu.codewords(0).tbs_bits(), 208);
  EXPECT_FALSE(phone->FindSystemInformation(1, 10, *trace.dl(10)));
  EXPECT_EQ(phone->FindSystemInformation(1, 1, *trace.dl(1)).value().si_message, 1);
  EXPECT_FALSE(phone->FindSystemInformation(0, 1, *trace.dl(1)));
  EXPECT_FALSE(phone->FindSystemInformation(0, 10, *trace.dl(20)));
}

// The second window starts at x = 10, and has a period of its own.
TEST(AccessPhone, TellsSiMessagesByTheirWindows) {
  AccessTrace trace;
  Set(trace.common(), "si_scheduling_info { scheduling_info_list { si_periodicity: 16 } }");
  const auto phone = PhoneOf(trace);
  EXPECT_EQ(phone->FindSystemInformation(1, 11, *trace.dl(1)).value().si_message, 2);
  EXPECT_EQ(phone->FindSystemInformation(1, 161, *trace.dl(1)).value().si_message, 1);
  EXPECT_FALSE(phone->FindSystemInformation(1, 171, *trace.dl(1)));
  EXPECT_EQ(phone->FindSystemInformation(1, 331, *trace.dl(1)).value().si_message, 2);
}

TEST(AccessPhone, WakesForItsPagingOccasion) {
  AccessTrace trace;
  auto phone = PhoneOf(trace);
  EXPECT_EQ(phone->NextPagingSlot({1}, 0, 0), 20);
  EXPECT_EQ(phone->NextPagingSlot({1}, 0, 21), 20 + 640);
  EXPECT_EQ(phone->NextPagingSlot({9}, 1, 0), 23);
  EXPECT_EQ(phone->NextPagingSlot({0}, 0, 0), 29 * 20);
  EXPECT_EQ(phone->NextPagingSlot({1}, 2, 0), std::nullopt);
  EXPECT_EQ(phone->FindPaging({1}, 0, 20, *trace.dl(20)).value().tb_scaling, 1);
  EXPECT_FALSE(phone->FindPaging({9}, 0, 20, *trace.dl(20)));

  // A frame has 16 monitoring occasions, so number 50 of frame 1021 is in slot 2 of frame 0.
  Set(trace.common(),
      "downlink_config_common { pcch_config { default_paging_cycle: 64 "
      "first_pdcch_monitoring_occasion_of_po: [ 50, 0 ] } }");
  phone = PhoneOf(trace);
  EXPECT_EQ(phone->NextPagingSlot({0}, 0, 0), 2);
  EXPECT_TRUE(phone->FindPaging({0}, 0, 2, *trace.dl(20)));
  EXPECT_EQ(phone->NextPagingSlot({0, 128}, 0, 3), 2 + 1280);
  EXPECT_EQ(phone->NextPagingSlot({0, 32}, 0, 3), 2 + 640);
}

TEST(AccessPhone, TakesFourSteps) {
  AccessTrace trace;
  const auto phone = PhoneOf(trace);
  EXPECT_EQ(OffersOf(*phone, 1, 40), (Offers{{19, 0, 1, 0}, {39, 0, 1, 0}}));
  EXPECT_FALSE(phone->Send({19, 19, 0, 0}, 40));
  const Attempt attempt = phone->Send({19, 19, 0, 0}, 5).value();
  EXPECT_EQ(attempt.rnti, kRaRnti);
  EXPECT_EQ(attempt.last_window_slot, 29);
  EXPECT_FALSE(phone->FindResponse(attempt, 30, *trace.dl(22)));
  const CommonReception rar = phone->FindResponse(attempt, 22, *trace.dl(22)).value();
  const Msg3 first = phone->DeriveMsg3(attempt, rar, *trace.response(22)).value();
  EXPECT_EQ(std::tuple(first.slot, first.data_res, first.tpc_db, first.last_contention_slot),
            std::tuple(29, 396, 0, 45));
  const v1::PdcchPdu& grant = trace.slots[31].ul_pdcchs(0);
  const Msg3 second = phone->FindRetransmission(first, 31, grant).value();
  EXPECT_EQ(std::tuple(second.slot, second.tpc_db), std::tuple(34, -1));
  EXPECT_EQ(second.pdu.codewords(0).DebugString(),
            trace.slots[34].puschs(0).codewords(0).DebugString());
  EXPECT_FALSE(phone->FindRetransmission(first, 46, grant));
  EXPECT_FALSE(phone->FindRetransmission(first, 36, *trace.dl(36)));
  EXPECT_EQ(phone->BackoffSlots(2), 40);
}

// 16 preambles share 8 resources, so the twelfth has the sixth: the second occasion and port 2.
TEST(AccessPhone, TakesTwoSteps) {
  AccessTrace trace;
  const auto phone = PhoneOf(trace);
  const Preambles offer = phone->PreamblesIn(19, 1, true).at(0);
  EXPECT_EQ(std::tuple(offer.first, offer.count), std::tuple(32, 8));
  const Attempt attempt = phone->Send(offer.occasion, 35).value();
  EXPECT_EQ(attempt.rnti, kMsgBRnti);
  const MsgAPusch& pusch = attempt.msg_a.value();
  EXPECT_EQ(std::tuple(pusch.slot, pusch.frequency_index), std::tuple(24, 1));
  EXPECT_EQ(pusch.pdu.dmrs().port_mask(), 1 << 2);
  EXPECT_EQ(attempt.window_start, 26 * 14);
  const CommonReception msg_b = phone->FindResponse(attempt, 27, *trace.dl(27)).value();
  const SuccessAck ack = phone->DeriveAck(attempt, msg_b, *trace.response(27)).value();
  EXPECT_EQ(ack.slot, 34);
  EXPECT_EQ(ack.pdu.DebugString(), trace.slots[34].pucchs(0).DebugString());
}

TEST(AccessPhone, MapsSsbsToOccasions) {
  // Three SSBs need four frames, whose last occasion is left over.
  auto phone = PhoneOf(FourStepCell("1011", 159, 1, 1));
  EXPECT_EQ(OffersOf(*phone, 0, 160), (Offers{{19, 0, 0, 0}, {99, 0, 0, 0}}));
  EXPECT_EQ(OffersOf(*phone, 3, 160), (Offers{{59, 0, 0, 0}, {139, 0, 0, 0}}));
  EXPECT_FALSE(phone->Send({79, 19, 0, 0}, 0));
  phone = PhoneOf(FourStepCell("1100", 159, 2, 0.5));
  EXPECT_EQ(OffersOf(*phone, 1, 40), (Offers{{39, 0, 0, 0}, {39, 0, 1, 0}}));
  phone = PhoneOf(FourStepCell("1111", 159, 1, 2));
  EXPECT_EQ(OffersOf(*phone, 3, 40), (Offers{{39, 0, 0, 32}}));
}

// Configuration 77 has six occasions of two symbols in slots 18 and 19. The downlink ends before
// symbol 6 of slot 18.
TEST(AccessPhone, KeepsTheGapAfterTheDownlink) {
  const auto phone = PhoneOf(FourStepCell("1000", 77, 1, 1));
  const Offers offers = OffersOf(*phone, 0, 20);
  ASSERT_EQ(offers.size(), 8);
  EXPECT_EQ(offers.front(), std::tuple(18, 8, 0, 0));
}

// Format 1 lasts 2.28 ms, and starts in subframe 1 of frame 1 in configuration 28.
TEST(AccessPhone, WaitsForALongPreambleToEnd) {
  AccessTrace trace = FourStepCell("1000", 28, 1, 1);
  trace.common()->clear_tdd_ul_dl_configuration_common();
  const Attempt attempt = PhoneOf(trace)->Send({22, 1, 0, 0}, 0).value();
  EXPECT_EQ(attempt.end_slot, 26);
  EXPECT_EQ(attempt.window_start, 27 * 14);
  EXPECT_EQ(attempt.rnti, 1 + 14);
}

TEST(AccessPhone, GivesEveryBeamEquallyManyPreamblesOfItsOwn) {
  std::mt19937 random(3);
  int offered = 0;
  for (int run = 0; run < 100; ++run) {
    std::string ssbs = "1";
    for (int n = 1; n < 8; ++n) ssbs += random() % 2 == 0 ? '1' : '0';
    const int index = random() % 256;
    const int fdm = 1 << random() % 3;
    const auto phone = PhoneOf(FourStepCell(ssbs.c_str(), index, fdm, (1 << random() % 8) / 8.0F));
    std::set<Offers::value_type> all;
    const size_t count = OffersOf(*phone, 0, 320).size();
    for (const int ssb : phone->beams()) {
      const Offers offers = OffersOf(*phone, ssb, 320);
      EXPECT_EQ(offers.size(), count) << "run " << run;
      all.insert(offers.begin(), offers.end());
      if (offers.empty()) continue;
      const Preambles last = phone->PreamblesIn(std::get<0>(offers.back()) + 320, ssb, false).at(0);
      EXPECT_EQ(phone->Send(last.occasion, last.first + 3).value().ssb, ssb) << "run " << run;
    }
    EXPECT_EQ(all.size(), count * phone->beams().size()) << "run " << run;
    offered += count > 0 ? 1 : 0;
  }
  EXPECT_GT(offered, 40);
}

TEST(AccessPhone, NamesWhatItCannotComputeWith) {
  EXPECT_EQ(AccessPhone::Create(FourStepCell("1000", 263, 1, 1).cell).status().message(),
            "prach_configuration_index is 263; allowed: 0 to 262");
}

}  // namespace
}  // namespace nrsched::ue_model
