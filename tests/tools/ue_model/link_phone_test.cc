// A phone in the states and features of a connected UE, and the calculations behind them.

#include <map>
#include <random>
#include <set>

#include "gtest/gtest.h"
#include "tests/tools/ue_model/link_examples.h"
#include "tools/ue_model/common_pucch.h"
#include "tools/ue_model/dmrs.h"
#include "tools/ue_model/harq_ack_codebook.h"
#include "tools/ue_model/phone.h"
#include "tools/ue_model/uci_size.h"

namespace nrsched::ue_model::link_phone {
namespace {

using Slots = std::set<int>;

struct Channel {
  // The slots whose PDCCHs are missed, and those whose PDSCH cannot be decoded.
  Slots lost;
  Slots failed;
  // The SR is pending from this slot until a PUSCH.
  int sr_from = -1;
  bool at_maximum_power = false;
  bool hears_of_sync = true;
};

struct Log {
  std::map<int, PdschReception> received;
  std::map<int, Transmissions> sent;
  Slots awake;
  Slots ordered;
  Slots aligned;
  Slots on_bwp_1;
  Slots with_pucch;
};

Log Live(const LinkTrace& trace, const Channel& channel = {}) {
  const std::unique_ptr<Phone> phone =
      Phone::Create(trace.cell, trace.ue, {0, trace.access}).value();
  phone->SetAtMaximumPower(channel.at_maximum_power, channel.at_maximum_power);
  Log log;
  int slot = 0;
  for (const v1::SlotDecision& decision : trace.Decisions()) {
    for (const v1::UeEvent& event : decision.ue_events()) {
      if (event.kind() == v1::UE_EVENT_KIND_OUT_OF_SYNC && channel.hears_of_sync)
        phone->LoseSync(slot);
      if (event.kind() != v1::UE_EVENT_KIND_CONFIGURED) continue;
      EXPECT_TRUE(phone->Configure(slot, trace.ue).ok());
    }
    if (slot == channel.sr_from) phone->SetSchedulingRequest(true);
    std::vector<const v1::PdcchPdu*> pdcchs;
    for (const auto& pdcch : decision.dl_pdcchs()) pdcchs.push_back(&pdcch);
    for (const auto& pdcch : decision.ul_pdcchs()) pdcchs.push_back(&pdcch);
    if (channel.lost.contains(slot)) pdcchs.clear();
    for (const PdschReception& reception : phone->Receive(slot, pdcchs)) {
      log.received[slot] = reception;
      if (channel.failed.contains(slot)) continue;
      phone->SetDecoded(static_cast<int>(reception.pdu.harq_id()), true);
      for (const v1::MacCe& ce : decision.pdschs(0).mac_ces()) phone->ApplyMacCe(ce);
    }
    if (phone->awake()) log.awake.insert(slot);
    if (phone->ordered_to_access()) log.ordered.insert(slot);
    if (phone->time_aligned()) log.aligned.insert(slot);
    if (phone->bwp_indicator() == 1) log.on_bwp_1.insert(slot);
    log.sent[slot] = phone->Transmit(slot);
    if (!log.sent[slot].pucchs.empty()) log.with_pucch.insert(slot);
    if (!log.sent[slot].puschs.empty()) phone->SetSchedulingRequest(false);
    if (slot == trace.crnti_slot) phone->CompleteAccess(slot, {.response_slot = slot - 4});
    ++slot;
  }
  return log;
}

TEST(LinkPhone, KnowsARepeatedMsg4) {
  const Log log = Live(examples::Msg4());
  EXPECT_EQ(log.received.at(4).pdu.rnti_type(), v1::RNTI_TYPE_TC);
  EXPECT_TRUE(log.received.at(4).already_decoded[0]);
  EXPECT_TRUE(Live(examples::Msg4(), {.lost = {0}}).received.at(4).pdu.codewords(0).new_data());
}

TEST(LinkPhone, KeepsItsSoftBuffersAndGetsItsSrWhenConfigured) {
  const Log log = Live(examples::Fallback(), {.sr_from = 0});
  EXPECT_TRUE(log.received.at(6).already_decoded[0]);
  EXPECT_EQ(log.with_pucch, Slots({4, 10}));
  EXPECT_EQ(Live(examples::Fallback(), {.sr_from = 6}).with_pucch, Slots({4, 7, 10}));
}

TEST(LinkPhone, RunsItsOwnTimeAlignmentTimer) {
  const Log log = Live(examples::OutOfSync(), {.sr_from = 5, .hears_of_sync = false});
  EXPECT_TRUE(log.aligned.contains(13));
  EXPECT_FALSE(log.aligned.contains(14));
  EXPECT_TRUE(log.aligned.contains(23));
  EXPECT_EQ(log.with_pucch, Slots({7, 8, 13}));
  EXPECT_EQ(log.ordered, Slots({15}));
  EXPECT_TRUE(log.sent.at(25).puschs.at(0).pdu.codewords(0).new_data());
  // k is ceil(1 + 0.71 + 2 + 0.5) slots, and a step 1024 T_c.
  EXPECT_EQ(log.sent.at(8).timing_adjustment_ns, 0);
  EXPECT_NEAR(log.sent.at(9).timing_adjustment_ns, 2 * 520.83, 0.1);
  EXPECT_EQ(log.sent.at(25).timing_adjustment_ns, 0);

  const Log missed = Live(examples::OutOfSync(), {.failed = {3}, .hears_of_sync = false});
  EXPECT_TRUE(missed.aligned.contains(10));
  EXPECT_FALSE(missed.aligned.contains(11));
}

TEST(LinkPhone, AccumulatesTheTpcCommandsThatItHears) {
  const Log log = Live(examples::PowerControl());
  EXPECT_EQ(log.sent.at(4).pucchs.at(0).closed_loop_db, -1);
  EXPECT_EQ(log.sent.at(6).puschs.at(0).closed_loop_db, 3);
  EXPECT_EQ(log.sent.at(7).puschs.at(0).closed_loop_db, 4);
  EXPECT_EQ(Live(examples::PowerControl(), {.lost = {1}}).sent.at(7).puschs.at(0).closed_loop_db,
            1);
  const Log limited = Live(examples::PowerControl(), {.at_maximum_power = true});
  EXPECT_EQ(limited.sent.at(4).pucchs.at(0).closed_loop_db, -1);
  EXPECT_EQ(limited.sent.at(7).puschs.at(0).closed_loop_db, 0);
}

TEST(LinkPhone, SleepsOutsideActiveTime) {
  const Log log = Live(examples::Sleeping(), {.failed = {1}, .sr_from = 10});
  EXPECT_EQ(log.awake, Slots({0, 1, 2, 3, 4, 5, 7, 8, 14, 15, 16, 17, 18, 19, 21, 22}));
  // Without the first DCI no timer starts, and the others come while it sleeps.
  const Log missed = Live(examples::Sleeping(), {.lost = {1}});
  EXPECT_EQ(missed.awake, Slots({0, 1}));
  EXPECT_TRUE(missed.received.empty());
  EXPECT_EQ(Live(examples::SleepingWithCsi()).with_pucch, Slots({0, 1, 3, 5, 6, 7, 8, 9, 10}));
}

TEST(LinkPhone, IsDeafAndSilentInAGap) {
  const Log log = Live(examples::MeasurementGaps(), {.sr_from = 3});
  EXPECT_EQ(log.awake, Slots({0, 1, 2, 3, 4, 5, 10, 11, 12, 13}));
  EXPECT_EQ(log.with_pucch, Slots({4, 5, 10, 12, 13}));
}

TEST(LinkPhone, SwitchesItsBwpByWhatItHears) {
  const Log log = Live(examples::TwoBwps());
  EXPECT_EQ(log.on_bwp_1, Slots({0, 1, 2, 3, 4, 5, 6, 7, 8}));
  EXPECT_EQ(log.awake, Slots({3, 4, 5, 6, 7, 8, 12, 13, 14, 15, 16}));
  EXPECT_EQ(log.with_pucch, Slots({5, 8, 16}));
  EXPECT_EQ(Live(examples::TwoBwps(), {.lost = {0}}).with_pucch, Slots({16}));
  // The timer expires before the HARQ-ACK of slot 5.
  EXPECT_EQ(Live(examples::TwoBwps(), {.lost = {4}}).with_pucch, Slots({16}));
}

TEST(LinkPhone, CatchesUpWithAMissedMinimumOffset) {
  LinkTrace trace = examples::MinimumOffsets();
  trace.Assign(5,
               {.k1 = 6, .harq_id = 3, .dci = "minimum_applicable_scheduling_offset_indicator: 1"});
  const Log log = Live(trace, {.lost = {1}});
  EXPECT_TRUE(log.sent.at(5).puschs.empty());
  EXPECT_FALSE(log.received.contains(4));
  EXPECT_TRUE(log.received.contains(5));
}

TEST(LinkPhone, CountsTheResThatAreLeft) {
  const Log patterns = Live(examples::Patterns());
  EXPECT_EQ(patterns.received.at(0).data_res, 1080 - 2 * 24);
  EXPECT_EQ(patterns.received.at(3).data_res, 1200 - 4 * 12);
  // 6 PRBs have 4 REs of CRS on each of symbols 4, 7 and 11.
  EXPECT_EQ(Live(examples::LteCrs()).received.at(0).data_res, 1080 - 6 * 12);
  EXPECT_EQ(Live(examples::ZpCsiRs()).received.at(9).data_res, 1080 - 10);
  EXPECT_EQ(Live(examples::ZpCsiRs(), {.failed = {1}}).received.at(9).data_res, 1080);
}

TEST(LinkPhone, KeepsTheSizeOfAType1CodebookWhenItMissesADci) {
  using Acks = std::vector<bool>;
  const Log log = Live(examples::Type1());
  EXPECT_EQ(log.sent.at(4).pucchs.at(0).uci.harq_ack, Acks({true, true, false}));
  EXPECT_EQ(log.sent.at(9).pucchs.at(0).uci.harq_ack, Acks({true}));
  EXPECT_EQ(log.sent.at(11).puschs.at(0).uci.harq_ack, Acks({true, false, false}));
  EXPECT_EQ(Live(examples::Type1(), {.lost = {0}}).sent.at(4).pucchs.at(0).uci.harq_ack,
            Acks({false, true, false}));
}

TEST(LinkPhone, RefusesABadConfigurationAndKeepsItsOwn) {
  LinkTrace trace;
  trace.AddSr(5, 0);
  const std::unique_ptr<Phone> phone = Phone::Create(trace.cell, trace.ue).value();
  trace.pucch_config()->clear_scheduling_request_resource_to_add_mod_list();
  Set(&trace.ue, "meas_gap_config { mgl: 3 mgrp: 20 gap_offset: 20 }");
  EXPECT_EQ(phone->Configure(1, trace.ue).message(), "gap_offset is 20; allowed: 0 to 19");
  EXPECT_TRUE(phone->has_scheduling_request());
}

// DDDSU with K1 of 0 to 5, 9 and 14. The uplink slots have no occasion.
TEST(Type1Codebook, LeavesOutUplinkSlotsAndThoseBeforeABwpChange) {
  const LegalTrace trace;
  const Cell cell = Cell::Create(trace.cell).value();
  const std::unique_ptr<UeSetup> ue = UeSetup::Create(cell, trace.a).value();
  using Occasions = std::vector<int64_t>;
  EXPECT_EQ((HarqAckSlot{ue.get(), 9}.Occasions()), Occasions({-5, 0, 5, 6, 7, 8}));
  EXPECT_EQ((HarqAckSlot{ue.get(), 9, 6}.Occasions()), Occasions({6, 7, 8}));
}

// Row 2 has 3 shifts from PRB 3.
TEST(CommonPucch, HopsBetweenTheEdgesOfTheInitialBwp) {
  LinkTrace trace;
  Set(trace.common(), R"pb(uplink_config_common {
                             initial_uplink_bwp {
                               generic_parameters { start_rb: 2 nrof_rbs: 48 }
                               pucch_config_common { pucch_resource_common: 2 }
                             }
                           })pb");
  const Cell cell = Cell::Create(trace.cell).value();
  const auto place = [&](int cce, int indicator) {
    const PucchResource resource = CommonPucchResource(cell, cce, 8, indicator);
    return std::tuple(resource.first_prb, resource.second_hop_prb.value(), resource.cyclic_shift);
  };
  EXPECT_EQ(place(3, 0), std::tuple(5, 46, 0));
  EXPECT_EQ(place(4, 2), std::tuple(6, 45, 8));
  EXPECT_EQ(place(4, 7), std::tuple(44, 7, 4));
}

TEST(LongPucch, TakesTheFewestPrbsThatSuitTheTransform) {
  // 12 x 12 x 2 x 0.08 = 23.04 bits in a PRB, and 11 of CRC.
  EXPECT_EQ(LongPucchPrbs(35, {.symbols = 14, .max_code_rate_x100 = 8}), 2);
  EXPECT_EQ(LongPucchPrbs(36, {.symbols = 14, .max_code_rate_x100 = 8}), 3);
  EXPECT_EQ(LongPucchPrbs(130, {.symbols = 14, .max_code_rate_x100 = 8}), 8);
  EXPECT_EQ(LongPucchPrbs(35, {.symbols = 14, .additional_dmrs = true, .max_code_rate_x100 = 8}),
            3);
  // 3 x 3 x 2 x 0.25 = 4.5 bits, and 3 with hopping.
  EXPECT_EQ(LongPucchPrbs(4, {.symbols = 4, .occ_length = 4, .max_code_rate_x100 = 25}), 1);
  EXPECT_EQ(
      LongPucchPrbs(4, {.symbols = 4, .hopping = true, .occ_length = 4, .max_code_rate_x100 = 25}),
      2);
}

TEST(PdschDmrs, MovesOffTheLteCrs) {
  constexpr Symbols kCrs = 1 << 0 | 1 << 4 | 1 << 7 | 1 << 11;
  DmrsQuery query = {.start = 3,
                     .length = 11,
                     .type_a_position = 3,
                     .additional_position = 1,
                     .lte_crs_symbols = kCrs};
  EXPECT_EQ(PdschDmrsSymbols(query, 0), 1u << 3 | 1u << 11);
  query.alternative = true;
  EXPECT_EQ(PdschDmrsSymbols(query, 0), 1u << 3 | 1u << 12);
  query = {
      .type_b = true, .start = 4, .length = 10, .additional_position = 1, .lte_crs_symbols = kCrs};
  EXPECT_EQ(PdschDmrsSymbols(query, 0), 1u << 5 | 1u << 12);
}

TEST(VrbInterleaving, PermutesAnyBandAndKeepsItsEnds) {
  std::mt19937 random(1);
  for (int n = 0; n < 100; ++n) {
    const Band band = {static_cast<int>(random() % 100), static_cast<int>(1 + random() % 175)};
    const int size = random() % 2 == 0 ? 2 : 4;
    EXPECT_EQ(InterleaveVrbs(band.prbs(), band, size), band.prbs());
    const Prbs ends = PrbRange(band.start, 1) | PrbRange(band.start + band.size - 1, 1);
    EXPECT_EQ(InterleaveVrbs(ends, band, size), ends);
  }
  // From block 3, the bundles of 4 are 3, 4 to 7, 8 to 11, 12 to 15 and 16; the second goes third.
  EXPECT_EQ(InterleaveVrbs(PrbRange(5, 2), {3, 14}, 4), PrbRange(9, 2));
}

}  // namespace
}  // namespace nrsched::ue_model::link_phone
