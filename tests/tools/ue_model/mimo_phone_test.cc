// A phone with the MIMO features, and the bits of its reports.

#include <map>

#include "absl/strings/str_replace.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/mimo_examples.h"
#include "tools/ue_model/csi_report.h"
#include "tools/ue_model/limited_buffer.h"
#include "tools/ue_model/phone.h"
#include "tools/ue_model/ptrs.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model::mimo_phone {
namespace {

using namespace examples;  // NOLINT(google-build-using-namespace)
using Kind = CsiFormat::Kind;
using Res2 = std::array<int, 2>;

struct Diary {
  std::map<int, PdschReception> received;
  std::map<int, Transmissions> sent;
  // Each report's slot, ID and measured slot.
  std::vector<std::array<int64_t, 3>> requests;
};

// The codewords at the place `failing` are never decoded.
Diary Follow(const LinkTrace& trace, const CsiValues& values = {}, int failing = -1) {
  const std::unique_ptr<Phone> phone = Phone::Create(trace.cell, trace.ue).value();
  Diary diary;
  int slot = 0;
  for (const v1::SlotDecision& decision : trace.Decisions()) {
    std::vector<const v1::PdcchPdu*> pdcchs;
    for (const auto& pdcch : decision.dl_pdcchs()) pdcchs.push_back(&pdcch);
    for (const auto& pdcch : decision.ul_pdcchs()) pdcchs.push_back(&pdcch);
    for (const PdschReception& reception : phone->Receive(slot, pdcchs)) {
      diary.received[slot] = reception;
      for (const int n : {0, 1}) phone->SetDecoded(reception.pdu.harq_id(), n != failing, n);
      for (const v1::MacCe& ce : decision.pdschs(0).mac_ces()) phone->ApplyMacCe(ce);
    }
    diary.sent[slot] = phone->Transmit(slot, [&](const CsiRequest& request) {
      diary.requests.push_back({slot, request.format.report_id, request.measured_slot});
      return values;
    });
    ++slot;
  }
  return diary;
}

std::string Bits(const std::string& spaced) { return absl::StrReplaceAll(spaced, {{" ", ""}}); }

TEST(MimoPhone, ALoneBlockHasTheFirstHarqAckBit) {
  const auto acks = [](const Diary& diary, int slot) {
    return diary.sent.at(slot).pucchs.at(0).uci.harq_ack;
  };
  const Diary second_fails = Follow(TwoCodewords(), {}, 1);
  EXPECT_EQ(acks(second_fails, 4), (std::vector{true, false}));
  EXPECT_FALSE(second_fails.received.at(5).already_decoded[0]);
  EXPECT_EQ(acks(second_fails, 9), (std::vector{true, false}));

  const Diary first_fails = Follow(TwoCodewords(), {}, 0);
  EXPECT_EQ(acks(first_fails, 4), (std::vector{false, true}));
  EXPECT_TRUE(first_fails.received.at(5).already_decoded[0]);
}

TEST(MimoPhone, ReferenceSignalsTakeTheirRes) {
  // Symbols 1, 4, 6, 8 and 11 of PRBs 0, 4 and 8; and two ports in 5 PRBs of 10 symbols.
  const Diary ptrs = Follow(Ptrs());
  const Res res = PtrsRes(ptrs.received.at(0).pdu);
  EXPECT_EQ(res, Res(Prbs(0x111), 0x952, 1 << 2));
  EXPECT_EQ(ptrs.received.at(0).data_res, 1080 - 15);
  EXPECT_EQ(ptrs.sent.at(5).puschs.at(0).data_res, (Res2{1200 - 100, 0}));
  // 8 samples in symbols 0, 4, 6, 8 and 11.
  EXPECT_EQ(Follow(PtrsWithTransformPrecoding()).sent.at(4).puschs.at(0).data_res[0], 1200 - 40);
  EXPECT_EQ(Follow(WideCsiRs()).received.at(1).data_res, 1080 - 10 * (32 + 6));
}

// Beta is 20, and the 3,256 bits with CRC are a code block of 3,520.
TEST(MimoPhone, UciGoesOnTheCodewordOfTheHigherMcs) {
  const PuschTransmission pusch = Follow(EightPorts()).sent.at(5).puschs.at(0);
  EXPECT_EQ(pusch.uci_place.codeword, 1);
  EXPECT_EQ(pusch.data_res, (Res2{1200, 1200 - 7}));
  EXPECT_EQ(pusch.power_scaling, 5.0 / 8);
  ASSERT_EQ(pusch.precoder.size(), 8 * 5);
  EXPECT_EQ(std::ranges::count(pusch.precoder, std::complex<float>()), 8 * 5 - 5);
}

// TS 38.213 7.1, for a UE of 4 ports and of 2 that has full power on TPMI group G1.
TEST(MimoPhone, ScalesItsPowerByTheFullPowerMode) {
  const auto scaling = [](v1::UlFullPowerTransmission mode, const std::string& text) {
    LinkTrace t = FullPowerMode1();
    PuschConfigOf(t)->set_ul_full_power_transmission(mode);
    Set(t.ue.mutable_capability(),
        "full_power_tpmi_group_four_ports: 1 full_power_tpmis_two_ports: '01'");
    const Cell cell = Cell::Create(t.cell).value();
    v1::PuschPdu pdu;
    Set(&pdu, "nrof_layers: 1 " + text);
    return PowerScaling(*UeSetup::Create(cell, t.ue).value(), pdu);
  };
  EXPECT_EQ(scaling(v1::UL_FULL_POWER_TRANSMISSION_UNSPECIFIED, "nrof_ports: 4 tpmi: 2"), 0.25);
  EXPECT_EQ(scaling(v1::UL_FULL_POWER_TRANSMISSION_FULLPOWER, "nrof_ports: 4 tpmi: 2"), 1);
  EXPECT_EQ(scaling(v1::UL_FULL_POWER_TRANSMISSION_MODE1, "nrof_ports: 4 tpmi: 2"), 0.25);
  EXPECT_EQ(scaling(v1::UL_FULL_POWER_TRANSMISSION_MODE1, "nrof_ports: 4 tpmi: 13"), 1);
  EXPECT_EQ(scaling(v1::UL_FULL_POWER_TRANSMISSION_MODE2, "nrof_ports: 4 tpmi: 2"), 1);
  EXPECT_EQ(scaling(v1::UL_FULL_POWER_TRANSMISSION_MODE2, "nrof_ports: 4 tpmi: 1"), 0.25);
  EXPECT_EQ(scaling(v1::UL_FULL_POWER_TRANSMISSION_MODE2, "nrof_ports: 2 tpmi: 0"), 0.5);
  EXPECT_EQ(scaling(v1::UL_FULL_POWER_TRANSMISSION_MODE2, "nrof_ports: 2 tpmi: 1"), 1);
}

// TS 38.212 5.4.2.1: 66 PRBs of 156 REs at 64QAM on 4 of the 8 layers have an N_info of 228,760.
TEST(MimoPhone, TheLimitedBufferIsThatOfOneBlock) {
  const LinkTrace t = TwoCodewords();
  const Cell cell = Cell::Create(t.cell).value();
  EXPECT_EQ(TbsLbrm(*UeSetup::Create(cell, t.ue).value()), 229576);
}

// With M_1 = 3, part 2 has 16 + 16 + 12 bits. A beta of 15.875 leaves room for 41.
TEST(MimoPhone, OmitsTheOddSubbandsFirst) {
  const CsiValues values = {.amplitudes = {{{7, 3, 0, 5}}}, .cqi = {9}, .beams = {{1, -80}}};
  LinkTrace t = AperiodicCsi();
  const Diary whole = Follow(t, values);
  EXPECT_EQ(whole.sent.at(4).puschs.at(0).uci.csi_part1, Bits("1 1001101 1001 10"));
  EXPECT_EQ(whole.sent.at(4).puschs.at(0).uci.csi_part2.size(), 44);
  EXPECT_EQ(whole.sent.at(10).puschs.at(0).uci_place.csi_part2_res, 1200 - 169);
  using Requests = std::vector<std::array<int64_t, 3>>;
  EXPECT_EQ(whole.requests, (Requests{{4, 2, -10}, {4, 1, -10}, {10, 2, -10}, {10, 1, -10}}));

  Set(PuschConfigOf(t), "uci_on_pusch { semi_static { beta_offset_csi_part2_index2: 17 } }");
  const PuschTransmission cut = Follow(t, values).sent.at(4).puschs.at(0);
  EXPECT_EQ(cut.uci.csi_part2.size(), 32);
  EXPECT_EQ(cut.data_res[0], 1200 - 157 - 854);
}

TEST(MimoPhone, ReportsAndSoundsWhileItIsActivated) {
  using Requests = std::vector<std::array<int64_t, 3>>;
  EXPECT_EQ(Follow(CsiActivatedOnPucch()).requests, (Requests{{12, 0, -10}, {17, 0, -10}}));
  EXPECT_EQ(Follow(CsiActivatedOnPusch()).requests, (Requests{{4, 0, -10}, {14, 0, -10}}));
  // The CSI-RS of slot 1 is 4 ms or more before the report.
  EXPECT_EQ(Follow(WideCsiRs()).requests, (Requests{{8, 0, 1}}));

  const Diary hopping = Follow(HoppingSrs());
  for (const auto& [slot, sent] : hopping.sent)
    EXPECT_EQ(sent.srs.size(), slot == 12 || slot == 22 ? 2 : 0) << slot;
  const std::vector<SrsTransmission> switched = Follow(AntennaSwitching()).sent.at(3).srs;
  ASSERT_EQ(switched.size(), 2);
  EXPECT_EQ(std::pair(switched[0].first_antenna, switched[1].first_antenna), std::pair(0, 1));
}

// Of layer 1, coefficients 1, 3 and 4 have full resolution beside the strongest, 2: 4 wins its tie
// with 5. Coefficient 0 is zero.
TEST(CsiBits, OfType2WithSubbandAmplitudes) {
  const CsiFormat format = {.kind = Kind::kType2,
                            .ports = 16,
                            .ranks = {1, 2},
                            .layer_indicator = true,
                            .subband_cqi = true,
                            .subband_pmi = true,
                            .subbands = {{}, {}},
                            .n1 = 4,
                            .n2 = 2,
                            .beams = 3,
                            .phases = 8,
                            .subband_amplitude = true};
  const CsiCophasing first = {.phases = {{{0, 5, 0, 6, 7, 3}, {0, 1}}},
                              .amplitudes = {{{0, 1, 0, 0, 1, 1}, {0, 1}}}};
  const CsiBits bits = PackForPusch(format, {.rank = 2,
                                             .li = 1,
                                             .i_1_1 = 9,
                                             .i_1_2 = 55,
                                             .strongest = {2, 0},
                                             .amplitudes = {{{0, 6, 7, 5, 2, 2}, {7, 1}}},
                                             .cophasing = {first, {}},
                                             .cqi = {10},
                                             .subband_cqis = {{14}, {7}}});
  EXPECT_EQ(bits.part1, Bits("1 1010 10 11 100 001"));
  EXPECT_EQ(bits.part2[0], Bits("1 1001 110111 010 000 110 101 010 010 000 001 000 000 000 000"));
  EXPECT_EQ(bits.part2[1], Bits("101 110 111 11 001 1 0 1 1"));
  EXPECT_EQ(bits.part2[2], std::string(18, '0'));
}

TEST(CsiBits, OfTheTypeIFieldsThatTheReferenceLacks) {
  const CsiValues values = {.rank = 2,
                            .i_1_1 = 5,
                            .i_1_2 = 2,
                            .i_1_3 = 3,
                            .i_1_4 = {1, 2, 3},
                            .cophasing = {{1, 0, 1}, {0, 1, 1}, {1, 1, 0}},
                            .cqi = {12}};
  CsiFormat panels = {.kind = Kind::kMultiPanel,
                      .ports = 16,
                      .ranks = {1, 2},
                      .subband_pmi = true,
                      .subbands = {{}, {}, {}},
                      .panels = 2,
                      .n1 = 2,
                      .n2 = 2,
                      .codebook_mode = 2};
  EXPECT_EQ(PackForPusch(panels, values).part2,
            (std::array{Bits("101 010 11 01 10"), Bits("101 110"), Bits("011")}));
  panels = {.kind = Kind::kMultiPanel, .ports = 32, .ranks = {1, 2}, .panels = 4, .n1 = 2, .n2 = 2};
  EXPECT_EQ(PackForPucch(panels, values).part1, Bits("1 101 010 11 01 10 11 1 1100"));

  // Mode 2 halves both indices up to rank 2; rank 3 of 32 ports halves only the first.
  CsiFormat wide = {.ports = 32, .ranks = {2}, .n1 = 4, .n2 = 4, .codebook_mode = 2};
  EXPECT_EQ(PackForPusch(wide, values).part2[0], Bits("101 010 11 001"));
  wide.ranks = {3};
  EXPECT_EQ(PackForPusch(wide, values).part2[0], Bits("101 0010 11 1"));
}

TEST(CsiBits, OfBeamsInOrderOfPower) {
  const CsiFormat format = {
      .kind = Kind::kSsbRsrp, .resources = {0, 2, 4, 6, 7}, .reported_beams = 3};
  EXPECT_EQ(PackForPucch(format, {.beams = {{0, -130}, {1, -96.4}, {3, -91.5}, {4, -140}}}).part1,
            Bits("011 001 000 1000001 0010 1111"));
}

TEST(CsiBits, AreOmittedFromTheLastReportBack) {
  const CsiBits reports[] = {{.part2 = {"A", "b", "c"}}, {.part2 = {"D", "e", "ff"}}};
  const auto within = [&](int room) {
    return JoinPart2(reports, [&](int bits) { return bits <= room; });
  };
  EXPECT_EQ(within(7), "ADbceff");
  EXPECT_EQ(within(6), "ADbce");
  EXPECT_EQ(within(3), "ADb");
  EXPECT_EQ(within(1), "");
}

}  // namespace
}  // namespace nrsched::ue_model::mimo_phone
