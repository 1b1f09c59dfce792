// A phone with two TRPs, several carriers or a group, which loses some PDCCHs.

#include <map>

#include "gtest/gtest.h"
#include "tests/tools/ue_model/multi_point_examples.h"
#include "tools/ue_model/phone.h"

namespace nrsched::ue_model::multi_point_phone {
namespace {

using namespace examples;  // NOLINT(google-build-using-namespace)

// A cell, its slot and a place among that slot's downlink PDCCHs.
using Place = std::array<int, 3>;

// By cell and slot.
struct Diary {
  std::map<std::pair<int, int>, std::vector<PdschReception>> received;
  std::map<std::pair<int, int>, Transmissions> sent;

  std::vector<bool> Acks(int slot) const { return sent.at({0, slot}).pucchs.at(0).uci.harq_ack; }
};

// Every PDSCH that the phone knows of is decoded.
Diary Follow(const LinkTrace& trace, Place lost = {-1}) {
  std::vector<const v1::CellConfig*> others;
  others.reserve(trace.secondaries.size());
  for (const LinkTrace& secondary : trace.secondaries) others.push_back(&secondary.cell);
  const auto primary = Phone::Create(trace.cell, trace.WholeUe(), {}, others).value();
  Diary diary;
  std::array<int, 2> slots{};
  for (const v1::TraceRecord& record : trace.Records()) {
    if (!record.has_decision()) continue;
    const v1::SlotDecision& decision = record.decision();
    const int cell = static_cast<int>(decision.cell_id());
    const int slot = slots[cell]++;
    Phone& phone = cell == 0 ? *primary : *primary->secondary(cell);
    std::vector<const v1::PdcchPdu*> pdcchs;
    for (int n = 0; n < decision.dl_pdcchs_size(); ++n) {
      if (lost != Place{cell, slot, n}) pdcchs.push_back(&decision.dl_pdcchs(n));
    }
    for (const auto& pdcch : decision.ul_pdcchs()) pdcchs.push_back(&pdcch);
    for (const PdschReception& one : diary.received[{cell, slot}] = phone.Receive(slot, pdcchs)) {
      phone.SetDecoded(one.pdu.harq_id(), true);
      for (const v1::MacCe& ce : decision.pdschs(0).mac_ces()) phone.ApplyMacCe(ce);
    }
    diary.sent[{cell, slot}] = phone.Transmit(slot);
  }
  return diary;
}

TEST(MultiPointPhone, AMissedIndicationLeavesItOnTheOldBeam) {
  const auto beam = [](const Diary& diary) {
    return diary.sent.at({0, 17}).puschs.at(0).pdu.ssb_index();
  };
  EXPECT_EQ(beam(Follow(UnifiedStates())), 1);
  EXPECT_EQ(beam(Follow(UnifiedStates(), {0, 9, 0})), 0);
}

TEST(MultiPointPhone, TheOccasionsOfFdmSchemeBHaveOneBit) {
  const Diary diary = Follow(FdmB());
  const std::vector<PdschReception>& both = diary.received.at({0, 9});
  ASSERT_EQ(both.size(), 2);
  EXPECT_EQ(both[0].data_res, 648);
  EXPECT_EQ(both[1].data_res, 432);
  EXPECT_EQ(diary.Acks(13), std::vector{true});
}

TEST(MultiPointPhone, OneOfTwoLinkedPdcchsIsEnough) {
  for (const int lost : {-1, 0, 1}) {
    const Diary diary = Follow(LinkedPdcchs(), {0, 1, lost});
    ASSERT_EQ(diary.received.at({0, 1}).size(), 1);
    EXPECT_EQ(diary.received.at({0, 1})[0].pdu.ssb_index(), 0);
    EXPECT_EQ(diary.Acks(5), std::vector{true});
  }
}

TEST(MultiPointPhone, TheTotalDaiTellsOfTheOtherPoolsLostDci) {
  EXPECT_EQ(Follow(TwoPools(), {0, 1, 1}).Acks(5), (std::vector{true, false}));
  EXPECT_EQ(Follow(TwoPools(), {0, 1, 0}).Acks(5), (std::vector{false, true}));
}

TEST(MultiPointPhone, EachPanelHasItsOwnRowsOfThePrecoder) {
  using Weights = std::vector<std::complex<float>>;
  EXPECT_EQ(Follow(PanelsSdm()).sent.at({0, 13}).puschs.at(0).precoder, (Weights{1, 0, 0, 1}));
  EXPECT_EQ(Follow(PanelsSfn()).sent.at({0, 13}).puschs.at(0).precoder, (Weights{1, 1}));
}

TEST(MultiPointPhone, OneCodebookCoversAllCarriers) {
  EXPECT_EQ(Follow(TwoCarriers(), {1, 2, 0}).Acks(5), (std::vector{true, false, true}));
  const Diary last_lost = Follow(TwoCarriers(), {1, 3, 0});
  EXPECT_EQ(last_lost.Acks(5), (std::vector{true, true}));
  EXPECT_TRUE(last_lost.sent.at({0, 6}).pucchs.empty());
  EXPECT_EQ(last_lost.sent.at({1, 13}).puschs.at(0).uci.harq_ack, std::vector{true});
}

TEST(MultiPointPhone, ALostDciForSeveralCellsLosesThemAll) {
  EXPECT_EQ(Follow(MultiCellDci()).Acks(6), (std::vector{true, true, true}));
  const Diary diary = Follow(MultiCellDci(), {0, 1, 0});
  EXPECT_TRUE(diary.received.at({1, 2}).empty());
  EXPECT_EQ(diary.Acks(6), std::vector{true});
}

TEST(MultiPointPhone, SoundsTheCarrierThatFormat23AsksFor) {
  EXPECT_EQ(Follow(CarrierSwitching()).sent.at({1, 4}).srs.size(), 1);
}

TEST(MultiPointPhone, TheCRntiRetransmitsTheBlockOfAGroup) {
  const Diary diary = Follow(Multicast());
  EXPECT_TRUE(diary.received.at({0, 6}).at(0).already_decoded[0]);
  EXPECT_FALSE(diary.received.at({0, 6}).at(1).already_decoded[0]);
  EXPECT_TRUE(Follow(Multicast(), {0, 1, 0}).received.at({0, 6}).at(0).pdu.codewords(0).new_data());
}

}  // namespace
}  // namespace nrsched::ue_model::multi_point_phone
