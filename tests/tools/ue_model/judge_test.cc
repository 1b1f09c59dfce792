#include "tools/ue_model/judge.h"

#include <cmath>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "gtest/gtest.h"
#include "tests/tools/ue_model/access_trace.h"
#include "tests/tools/ue_model/legal_trace.h"
#include "tests/tools/ue_model/link_examples.h"
#include "tests/tools/ue_model/mimo_examples.h"

namespace nrsched::ue_model {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

std::string Complaints(const Judge& judge) {
  std::string text;
  for (const Violation& violation : judge.violations()) text += ToString(violation) + "\n";
  return text;
}

std::map<std::string, int64_t> FeaturesOf(const LegalTrace& trace) {
  Judge judge;
  for (const v1::TraceRecord& record : trace.Records()) judge.Observe(record);
  return judge.features();
}

TEST(Judge, AcceptsTheLegalTraceAndCountsItsFeatures) {
  Judge judge;
  for (const v1::TraceRecord& record : LegalTrace().Records()) judge.Observe(record);
  EXPECT_EQ(Complaints(judge), "");
  const std::map<std::string, int64_t> expected = {{"dci_fallback", 2},
                                                   {"dci_x_1", 6},
                                                   {"tdd", 8},
                                                   {"fdd", 0},
                                                   {"mapping_type_b", 0},
                                                   {"ra_type_0", 0},
                                                   {"ra_type_1", 8},
                                                   {"qam256", 0},
                                                   {"qam1024", 0},
                                                   {"qam64_low_se", 0},
                                                   {"harq_retransmission", 1},
                                                   {"harq_ack_type_2", 3},
                                                   {"uci_on_pusch", 2},
                                                   {"csi_periodic", 2},
                                                   {"srs_periodic", 2},
                                                   {"ul_codebook", 1},
                                                   {"transform_precoding", 0},
                                                   {"pusch_repetition_a", 0},
                                                   // Each TPC field is 0, which is -1 dB.
                                                   {"power_control", 8}};
  for (const auto& [name, count] : expected) EXPECT_EQ(judge.features().at(name), count) << name;
  for (const auto& [name, count] : judge.features()) {
    EXPECT_TRUE(count == 0 || expected.contains(name)) << name;
  }
}

TEST(Judge, CountsAModulationOnlyWhenItIsUsed) {
  LegalTrace trace;
  Downlink(trace.a)->mutable_pdsch_config()->set_mcs_table(v1::MCS_TABLE_QAM1024);
  trace.slots.resize(2);
  EXPECT_EQ(FeaturesOf(trace)["qam256"] + FeaturesOf(trace)["qam1024"], 0);
  SetDci(trace.dl(0), "tb1_modulation_and_coding_scheme: 22");
  SetDci(trace.dl(1), "tb1_modulation_and_coding_scheme: 23");
  EXPECT_EQ(FeaturesOf(trace)["qam256"], 1);
  EXPECT_EQ(FeaturesOf(trace)["qam1024"], 1);
}

// Shifts the trace so that SFN 1023 ends after slot 4; the CSI-RS and uplink move with it. One
// wrong PDU shows how the last slot is numbered.
TEST(Judge, FollowsSlotsAcrossTheEndOfAnSfnCycle) {
  LegalTrace trace;
  trace.slots[0].clear_ssbs();
  trace.cell.mutable_serving_cell_config_common()->set_ssb_positions_in_burst("0000");
  Set(trace.cell.mutable_nzp_csi_rs_resources(0), "periodicity_and_offset { offset: 16 }");
  for (v1::UeConfig* ue : {&trace.a, &trace.b}) {
    v1::CsiMeasConfig& csi = *ue->mutable_serving_cells(0)->mutable_csi_meas_config();
    *csi.mutable_nzp_csi_rs_resource_to_add_mod_list(0) = trace.cell.nzp_csi_rs_resources(0);
    Set(csi.mutable_csi_report_config_to_add_mod_list(0),
        "periodic { report_slot_config { offset: 4 } }");
    Set(Uplink(*ue)->mutable_srs_config()->mutable_srs_resource_to_add_mod_list(0),
        "periodic { offset: 8 }");
  }
  for (int n = 0; n < 10; ++n) {
    trace.slots[n].mutable_slot()->set_sfn(n < 5 ? 1023 : 0);
    trace.slots[n].mutable_slot()->set_index((15 + n) % 20);
  }
  trace.slots[9].add_csi_rs();
  Judge judge;
  for (const v1::TraceRecord& record : trace.Records()) judge.Observe(record);
  EXPECT_EQ(Complaints(judge),
            "slot 20484 cell 0 rnti 0: csi_rs_pdus (TS 38.211 7.4.1.5.3): no UE expects: \n");
}

TEST(Judge, FollowsEachCellOnItsOwn) {
  const LegalTrace first;
  LegalTrace second;
  second.cell.set_cell_id(7);
  second.a.mutable_serving_cells(0)->set_cell_id(7);
  second.b.mutable_serving_cells(0)->set_cell_id(7);
  v1::SchedulerConfig config;
  *config.add_cells() = first.cell;
  *config.add_cells() = second.cell;
  Judge judge;
  judge.Start(config);
  for (const v1::UeConfig& ue : {first.a, first.b, second.a, second.b}) judge.AddUe(ue);
  for (int n = 0; n < 10; ++n) {
    second.slots[n].set_cell_id(7);
    judge.Observe(first.slots[n]);
    judge.Observe(second.slots[n]);
  }
  EXPECT_EQ(Complaints(judge), "");
  EXPECT_EQ(judge.features()["tdd"], 16);
}

TEST(Judge, CountsViolationsPastThoseItKeeps) {
  Judge judge;
  for (int n = 0; n < Judge::kMaxKeptViolations + 5; ++n) judge.Observe(v1::SlotDecision());
  EXPECT_EQ(judge.violation_count(), Judge::kMaxKeptViolations + 5);
  EXPECT_EQ(std::ssize(judge.violations()), Judge::kMaxKeptViolations);
}

// Walks down the fields, mostly those that are set, and gives the one it ends at a wild value.
void Spoil(Message& message, std::mt19937& random) {
  const google::protobuf::Reflection& access = *message.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  if (message.GetDescriptor()->field_count() == 0) return;
  access.ListFields(message, &fields);
  if (fields.empty() || random() % 6 == 0) {
    fields = {message.GetDescriptor()->field(random() % message.GetDescriptor()->field_count())};
  }
  const FieldDescriptor* field = fields[random() % fields.size()];
  constexpr uint32_t kWild[] = {0,  1,  2,   3,     4,          6,          13,        14,
                                15, 32, 275, 65536, 0x7fffffff, 0x80000000, 0xffffffff};
  const uint32_t value = kWild[random() % std::size(kWild)];
  if (random() % 30 == 0) {
    access.ClearField(&message, field);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE) {
    const int size = field->is_repeated() ? access.FieldSize(message, field) : 0;
    Spoil(size > 0               ? *access.MutableRepeatedMessage(&message, field, random() % size)
          : field->is_repeated() ? *access.AddMessage(&message, field)
                                 : *access.MutableMessage(&message, field),
          random);
  } else if (field->is_repeated()) {
    if (field->cpp_type() == FieldDescriptor::CPPTYPE_UINT32)
      access.AddUInt32(&message, field, value);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_UINT32) {
    access.SetUInt32(&message, field, value);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_ENUM) {
    access.SetEnumValue(&message, field, static_cast<int>(value));
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_FLOAT) {
    access.SetFloat(&message, field, value == 3 ? NAN : static_cast<float>(value));
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
    std::string text = access.GetString(message, field);
    if (text.empty() || value % 2 == 0) text.resize(value % 300, '1');
    if (!text.empty()) text[random() % text.size()] ^= static_cast<char>(1 << random() % 7);
    access.SetString(&message, field, text);
  }
}

TEST(Judge, SurvivesNonsenseAndObjectsToMostOfIt) {
  const std::vector<v1::TraceRecord> legal = LegalTrace().Records();
  std::mt19937 random(1);
  constexpr int kRuns = 2000;
  int objections = 0;
  for (int run = 0; run < kRuns; ++run) {
    std::vector<v1::TraceRecord> records = legal;
    for (int n = 0; n < 3; ++n)
      Spoil(records[random() % (run % 2 == 0 ? 3 : records.size())], random);
    Judge judge;
    for (const v1::TraceRecord& record : records) judge.Observe(record);
    objections += judge.violation_count() > 0 ? 1 : 0;
  }
  EXPECT_GT(objections, kRuns / 2);
}

TEST(Judge, SurvivesNonsenseInTheFeaturesOfAUe) {
  std::mt19937 random(3);
  constexpr int kRuns = 150;
  for (const auto make : {examples::Fallback, examples::Sleeping, examples::SleepingWithCsi,
                          examples::MeasurementGaps, examples::TwoBwps, examples::MinimumOffsets,
                          examples::Interleaved, examples::Patterns, examples::ZpCsiRs,
                          examples::LteCrs, examples::Type1, examples::Format3, examples::Format4,
                          examples::HalfDuplexRedCap, examples::ExtendedCp, examples::Fr2}) {
    const std::vector<v1::TraceRecord> legal = make().Records();
    int objections = 0;
    for (int run = 0; run < kRuns; ++run) {
      std::vector<v1::TraceRecord> records = legal;
      for (int n = 0; n < 3; ++n)
        Spoil(records[random() % (run % 2 == 0 ? 2 : records.size())], random);
      Judge judge;
      for (const v1::TraceRecord& record : records) judge.Observe(record);
      objections += judge.violation_count() > 0 ? 1 : 0;
    }
    EXPECT_GT(objections, kRuns / 2);
  }
}

TEST(Judge, SurvivesNonsenseInRepetitionConfiguredGrantsAndMimo) {
  std::mt19937 random(4);
  constexpr int kRuns = 60;
  std::vector<examples::RepetitionExample> all = examples::RepetitionExamples();
  all.insert(all.end(), examples::MimoExamples().begin(), examples::MimoExamples().end());
  for (const examples::RepetitionExample& example : all) {
    std::vector<v1::TraceRecord> legal = example.make().Records();
    legal.resize(std::min<size_t>(legal.size(), 70));
    int objections = 0;
    for (int run = 0; run < kRuns; ++run) {
      std::vector<v1::TraceRecord> records = legal;
      for (int n = 0; n < 3; ++n)
        Spoil(records[random() % (run % 4 != 0 ? 2 : records.size())], random);
      Judge judge;
      for (const v1::TraceRecord& record : records) judge.Observe(record);
      objections += judge.violation_count() > 0 ? 1 : 0;
    }
    EXPECT_GT(objections, kRuns / 3) << example.name;
  }
}

TEST(Judge, SurvivesNonsenseOnTheCommonChannels) {
  const std::vector<v1::TraceRecord> legal = AccessTrace().Records();
  std::mt19937 random(2);
  constexpr int kRuns = 2000;
  int objections = 0;
  for (int run = 0; run < kRuns; ++run) {
    std::vector<v1::TraceRecord> records = legal;
    for (int n = 0; n < 3; ++n)
      Spoil(records[run % 2 == 0 ? 0 : random() % records.size()], random);
    Judge judge;
    for (const v1::TraceRecord& record : records) judge.Observe(record);
    objections += judge.violation_count() > 0 ? 1 : 0;
  }
  EXPECT_GT(objections, kRuns / 2);
}

}  // namespace
}  // namespace nrsched::ue_model
