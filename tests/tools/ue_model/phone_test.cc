#include "tools/ue_model/phone.h"

#include <map>
#include <set>
#include <vector>

#include "gtest/gtest.h"
#include "tests/tools/ue_model/legal_trace.h"

namespace nrsched::ue_model {
namespace {

struct Air {
  // The slots whose PDCCHs the phone misses, and those whose PDSCH it cannot decode.
  std::set<int> lost;
  std::set<int> failed;
  bool sr = false;
};

struct Heard {
  std::map<int, PdschReception> received;
  std::map<int, Transmissions> sent;

  const Uci& pucch_uci(int slot) const { return sent.at(slot).pucchs.at(0).uci; }
  const v1::PucchPdu& pucch(int slot) const { return sent.at(slot).pucchs.at(0).pdu; }
  const PuschTransmission& pusch(int slot) const { return sent.at(slot).puschs.at(0); }
};

Heard Play(const LegalTrace& trace, const v1::UeConfig& ue, const Air& air = {}) {
  const std::unique_ptr<Phone> phone = Phone::Create(trace.cell, ue).value();
  phone->SetSchedulingRequest(air.sr);
  Heard heard;
  for (int slot = 0; slot < 10; ++slot) {
    std::vector<const v1::PdcchPdu*> pdcchs;
    for (const auto& pdcch : trace.slots[slot].dl_pdcchs()) pdcchs.push_back(&pdcch);
    for (const auto& pdcch : trace.slots[slot].ul_pdcchs()) pdcchs.push_back(&pdcch);
    if (air.lost.contains(slot)) pdcchs.clear();
    for (const PdschReception& reception : phone->Receive(slot, pdcchs)) {
      heard.received[slot] = reception;
      phone->SetDecoded(reception.pdu.harq_id(), !air.failed.contains(slot));
    }
    heard.sent[slot] = phone->Transmit(slot, [](const CsiRequest&) {
      return CsiValues{.rank = 2, .cophasing = {{1}}, .cqi = {9}};
    });
  }
  EXPECT_TRUE(phone->idle());
  return heard;
}

using Bits = std::vector<bool>;

TEST(Phone, ReceivesAndTransmitsWhatWasScheduled) {
  LegalTrace trace;
  const Heard heard = Play(trace, trace.a, {.failed = {0, 6}, .sr = true});
  EXPECT_EQ(heard.received.size(), 5u);
  EXPECT_EQ(heard.received.at(0).data_res, 20 * 132);
  EXPECT_EQ(heard.received.at(1).data_res, 20 * 130);
  EXPECT_EQ(heard.received.at(5).pdu.codewords(0).DebugString(),
            trace.pdsch(5)->codewords(0).DebugString());
  EXPECT_FALSE(heard.received.at(5).already_decoded[0]);
  EXPECT_EQ(heard.sent.at(3).srs.at(0).pdu.DebugString(), trace.slots[3].srs(0).DebugString());

  EXPECT_EQ(heard.pusch(4).pdu.DebugString(), trace.pusch(4)->DebugString());
  EXPECT_EQ(heard.pusch(4).uci.harq_ack, Bits({false, true}));
  // K is 3520, so the 2 bits take ceil(2 x 20 x 1200 / 3520) REs.
  EXPECT_EQ(heard.pusch(4).data_res[0], 1200 - 14);
  EXPECT_FALSE(heard.pusch(4).uci.scheduling_request);
  EXPECT_TRUE(heard.sent.at(4).pucchs.empty());

  EXPECT_EQ(heard.pucch(9).DebugString(), trace.pucch(9)->DebugString());
  EXPECT_EQ(heard.pucch_uci(9).harq_ack, Bits({true, false, true}));
  EXPECT_TRUE(heard.pucch_uci(9).scheduling_request);
  // RI, a bit of padding, the codebook index and the CQI.
  EXPECT_EQ(heard.pucch_uci(9).csi_part1, "1011001");
}

TEST(Phone, AcknowledgesABlockThatItAlreadyHas) {
  const LegalTrace trace;
  const Heard heard = Play(trace, trace.a, {.failed = {5}});
  EXPECT_TRUE(heard.received.at(5).already_decoded[0]);
  EXPECT_EQ(heard.pucch_uci(9).harq_ack, Bits({true, true, true}));
}

TEST(Phone, LearnsOfMissedAssignmentsOnlyFromALaterDai) {
  const LegalTrace trace;
  EXPECT_EQ(Play(trace, trace.a, {.lost = {6}}).pucch_uci(9).harq_ack, Bits({true, false, true}));
  EXPECT_EQ(Play(trace, trace.a, {.lost = {7}}).pucch_uci(9).harq_ack, Bits({true, true}));
  EXPECT_EQ(Play(trace, trace.a, {.lost = {1}}).pusch(4).uci.harq_ack, Bits({true, false}));
  EXPECT_EQ(Play(trace, trace.a, {.lost = {0, 1}}).pusch(4).uci.harq_ack, Bits({false, false}));
}

TEST(Phone, UsesThePucchWhenItMissesTheGrant) {
  const LegalTrace trace;
  const Heard heard = Play(trace, trace.a, {.lost = {2}});
  EXPECT_TRUE(heard.sent.at(4).puschs.empty());
  EXPECT_EQ(heard.pucch(4).format(), 1u);
  EXPECT_EQ(heard.pucch_uci(4).harq_ack, Bits({true, true}));
}

TEST(Phone, CannotReceiveAReservedMcsWithoutTheFirstTransmission) {
  const LegalTrace trace;
  const Heard heard = Play(trace, trace.a, {.lost = {0}});
  EXPECT_FALSE(heard.received.contains(5));
  EXPECT_EQ(heard.pucch_uci(9).harq_ack, Bits({false, true, true}));
}

TEST(Phone, SignalsAnSrOnFormat1ByTheResource) {
  LegalTrace trace;
  EXPECT_EQ(Play(trace, trace.b).pucch(4).DebugString(), trace.pucch(4, 0)->DebugString());
  EXPECT_EQ(Play(trace, trace.b, {.sr = true}).pucch(4).DebugString(),
            trace.pucch(4, 1)->DebugString());
  EXPECT_TRUE(Play(trace, trace.b, {.lost = {1}}).sent.at(4).pucchs.empty());
  EXPECT_TRUE(Play(trace, trace.b, {.lost = {1}, .sr = true}).pucch_uci(4).scheduling_request);
}

TEST(Phone, MultiplexesAnSrWithFormat0AsTheClauseSays) {
  for (const int resource : {0, 1}) {
    LegalTrace trace;
    Set(Uplink(trace.b)
            ->mutable_pucch_config()
            ->mutable_resource_to_add_mod_list(resource)
            ->mutable_format0(),
        "nrof_symbols: 2");
    const Heard heard = Play(trace, trace.b, {.sr = true});
    // HARQ-ACK on format 0 takes the SR in; on format 1 it displaces an SR of format 0.
    EXPECT_EQ(heard.sent.at(4).pucchs.size(), 1u);
    EXPECT_EQ(heard.pucch(4).format(), resource == 0 ? 0u : 1u);
    EXPECT_EQ(heard.pucch_uci(4).scheduling_request, resource == 0);
  }
}

TEST(Phone, DropsCsiThatMayNotOrCannotJoinHarqAck) {
  LegalTrace forbidden;
  Set(Uplink(forbidden.a), "pucch_config { format2 { simultaneous_harq_ack_csi: false } }");
  LegalTrace narrow;
  Set(Uplink(narrow.a)->mutable_pucch_config()->mutable_resource_to_add_mod_list(2),
      "format2 { nrof_prbs: 1 }");
  for (const LegalTrace* trace : {&forbidden, &narrow}) {
    const Heard heard = Play(*trace, trace->a);
    EXPECT_EQ(heard.pucch_uci(9).csi_part1, "");
    EXPECT_EQ(heard.pucch(9).harq_ack_bits(), 3u);
    EXPECT_EQ(heard.pucch(9).prbs().length(), 1u);
  }
}

TEST(Phone, SendsCsiAloneOnAllPrbsOfItsResource) {
  const LegalTrace trace;
  EXPECT_EQ(Play(trace, trace.b, {.lost = {6}}).pucch(9).prbs().ShortDebugString(),
            "start: 48 length: 2");
}

TEST(Phone, PicksFromALargeFirstSetByIndicatorAndCce) {
  LegalTrace trace;
  v1::PucchConfig& pucch = *Uplink(trace.b)->mutable_pucch_config();
  // Of 10 resources, indicator 1 names the third and fourth; CCE 4 of 8 picks the second of those.
  Set(pucch.mutable_resource_set_to_add_mod_list(0), "resource_list: [0, 0, 1, 0, 0, 0, 0, 0, 0]");
  SetDci(trace.dl(1, 1), "pucch_resource_indicator: 1");
  EXPECT_EQ(Play(trace, trace.b).pucch(4).time_domain_occ(), 1u);
  SetCce(trace.dl(1, 1), 0);
  EXPECT_EQ(Play(trace, trace.b).pucch(4).time_domain_occ(), 0u);
}

TEST(Phone, OmitsRepetitionsInDownlinkSlotsAndKeepsTheRvCycle) {
  LegalTrace trace;
  SetDci(trace.ul(2),
         "time_domain_resource_assignment: 4 precoding_information_and_number_of_layers: 0");
  const Heard heard = Play(trace, trace.a, {.lost = {5, 6, 7}});
  EXPECT_TRUE(heard.sent.at(8).puschs.empty());
  EXPECT_EQ(heard.pusch(4).pdu.nrof_occasions(), 2u);
  EXPECT_EQ(heard.pusch(9).pdu.occasion(), 1u);
  // Slot 9 is n = 5.
  EXPECT_EQ(heard.pusch(9).pdu.codewords(0).redundancy_version(), 2u);
  EXPECT_EQ(heard.pusch(9).uci.harq_ack, Bits({false, false}));
}

TEST(Phone, ShiftsTypeBDmrsPastTheCoresetAndRateMatchesItsPdcch) {
  LegalTrace trace;
  SetDci(trace.dl(7), "time_domain_resource_assignment: 2");
  const PdschReception reception = Play(trace, trace.a).received.at(7);
  EXPECT_EQ(reception.pdu.dmrs().symbol_mask(), 0b100010u);
  EXPECT_EQ(reception.data_res, 20 * 5 * 12 - 12 * 12);
}

TEST(Phone, SelectsTheMcsTable) {
  struct Case {
    v1::McsTable configured;
    bool has_mcs_c_rnti;
    bool scrambled_with_it;
    // By DCI 1_1, and by DCI 1_0 in the common search space.
    v1::McsIndexTable non_fallback;
    v1::McsIndexTable fallback;
  };
  constexpr auto k64 = v1::MCS_INDEX_TABLE_QAM64;
  constexpr auto kLow = v1::MCS_INDEX_TABLE_QAM64_LOW_SE;
  for (const Case& c : {Case{v1::MCS_TABLE_QAM256, false, false, v1::MCS_INDEX_TABLE_QAM256, k64},
                        Case{v1::MCS_TABLE_QAM1024, true, false, v1::MCS_INDEX_TABLE_QAM1024, k64},
                        Case{v1::MCS_TABLE_QAM256, true, true, kLow, kLow},
                        Case{v1::MCS_TABLE_QAM64_LOW_SE, false, false, kLow, k64},
                        Case{v1::MCS_TABLE_QAM64_LOW_SE, true, false, k64, k64}}) {
    LegalTrace trace;
    for (const int n : {0, 1}) {
      v1::UeConfig& ue = n == 0 ? trace.a : trace.b;
      Downlink(ue)->mutable_pdsch_config()->set_mcs_table(c.configured);
      if (c.has_mcs_c_rnti) ue.mutable_physical_cell_group_config()->set_mcs_c_rnti(100 + n);
      if (c.scrambled_with_it) trace.dl(1, n)->set_scrambling_rnti(100 + n);
      EXPECT_EQ(Play(trace, ue).received.at(1).pdu.codewords(0).mcs_table(),
                n == 0 ? c.non_fallback : c.fallback);
    }
  }
}

TEST(Phone, UsesPi2BpskWithTransformPrecoding) {
  LegalTrace trace;
  Set(&trace.cell,
      "serving_cell_config_common { uplink_config_common { initial_uplink_bwp {"
      "rach_config_common { msg3_transform_precoder: true } } } }");
  Set(Uplink(trace.b), "pusch_config { tp_pi2_bpsk: true }");
  SetDci(trace.ul(6), "modulation_and_coding_scheme: 0");
  const v1::PuschPdu pdu = Play(trace, trace.b).pusch(9).pdu;
  EXPECT_TRUE(pdu.transform_precoding());
  EXPECT_EQ(pdu.codewords(0).modulation_order(), 1u);
  // 1320 REs at 240 / 1024.
  EXPECT_EQ(pdu.codewords(0).tbs_bits(), 304u);
}

TEST(Phone, RefusesAConfigurationThatItCannotUse) {
  LegalTrace trace;
  trace.a.mutable_serving_cells(0)->set_first_active_downlink_bwp_id(2);
  EXPECT_EQ(Phone::Create(trace.cell, trace.a).status().message(),
            "first_active_downlink_bwp_id names no BWP");
}

}  // namespace
}  // namespace nrsched::ue_model
