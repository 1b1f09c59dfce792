#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "tests/support/text_proto.h"
#include "tests/tools/cli/program.h"

namespace nrsched::test {
namespace {

using absl::StrContains;

// A trace whose header has no cells.
void WriteRecords(const std::vector<std::string>& texts) {
  std::vector records = {ParseText<v1::TraceRecord>("header { format_version: 1 }")};
  for (const std::string& text : texts) records.push_back(ParseText<v1::TraceRecord>(text));
  WriteTrace("t", records);
}

std::string AddCellRecord(int khz) {
  return absl::StrCat(
      "add_cell { cell_id: 2 serving_cell_config_common { downlink_config_common {"
      "  frequency_info_dl { scs_specific_carrier { subcarrier_spacing: ",
      khz, " } } } } }");
}

// These columns of each row, with a space between rows.
std::string Columns(const std::string& csv, const std::vector<std::string>& names) {
  std::string text;
  for (const CsvRow& row : ParseCsv(csv)) {
    for (const std::string& name : names) text += row.at(name) + (name == names.back() ? " " : ",");
  }
  return text;
}

TEST(Dump, PrintsAJsonLineForEachRecord) {
  Succeed(kSmallRun + " --slots 40 --trace t");
  const std::vector<v1::TraceRecord> records = ReadTrace("t");
  const std::vector<std::string> lines =
      absl::StrSplit(Succeed("nrsched dump t"), '\n', absl::SkipEmpty());
  ASSERT_EQ(lines.size(), records.size());
  for (size_t i = 0; i < lines.size(); ++i) {
    const auto* kind = v1::TraceRecord::descriptor()->FindFieldByNumber(records[i].kind_case());
    EXPECT_TRUE(ParseJson(lines[i]).fields().contains(kind->name())) << lines[i];
  }
}

TEST(Dump, StopsQuietlyWhenThePipeCloses) {
  EXPECT_EQ(Succeed(kSmallRun + " --trace t >/dev/null && nrsched dump t | head -c 10"),
            "{\"header\":");
}

TEST(Dump, GrantsHaveARowForEachOccasionAndCodeword) {
  std::vector<v1::TraceRecord> records;
  for (const char* text :
       {"header { format_version: 1 config { cells { cell_id: 2 serving_cell_config_common {"
        "  downlink_config_common { frequency_info_dl { scs_specific_carrier {"
        "  subcarrier_spacing: 30 } } } } } } }",
        "decision { cell_id: 2 slot { sfn: 1023 index: 19 } pdschs {"
        "  rnti: 9 harq_id: 3 mapping_type: 1 symbols { start: 2 length: 12 } nrof_layers: 5"
        "  prbs { length: 16 } prbs { start: 32 length: 16 } x_overhead: 6"
        "  dmrs { symbol_mask: 0x804 port_mask: 31 cdm_groups_without_data: 3 type2: true }"
        "  ptrs { dmrs_port_mask: 4 }"
        "  codewords { mcs_table: 2 mcs_index: 20 modulation_order: 8 new_data: true"
        "              target_code_rate_x2048: 1365 tbs_bits: 80 }"
        "  codewords { mcs_table: 2 redundancy_version: 2 tbs_bits: 88 omitted_cbgs: 5"
        "              transport_block: 1 } } }",
        "decision { cell_id: 2 slot { index: 1 } puschs {"
        "  rnti: 8 mapping_type: 1 prbs { start: 7 length: 1 } transform_precoding: true"
        "  configured: true nrof_occasions: 8 tboms_slots: 4 tboms_slot: 1 nominal_symbols: 7"
        "  second_hop_prb: 30 continues_phase: true high_priority: true"
        "  occasion: 1 nrof_layers: 1 dmrs { port_mask: 4 enhanced: true }"
        "  uci { csi_part1_bits: 9 } codewords { mcs_table: 5 } } }",
        "decision { cell_id: 2 pdschs { rnti: 70000 } }"}) {
    records.push_back(ParseText<v1::TraceRecord>(text));
  }
  WriteTrace("t", records);
  const Outcome outcome = Shell("nrsched dump t --grants");
  EXPECT_EQ(
      outcome.out,
      "slot,air_slot,cell,channel,rnti,harq_id,occasion,codeword,new_tx,rv,start_symbol,"
      "n_symbols,prbs,dmrs_ports,transform_precoding,mcs_table,mcs,n_prb,n_dmrs_re_per_prb,"
      "n_oh_per_prb,qm,r_x1024,layers,scaling,tbs_bits,rnti_type,configured,n_occasions,"
      "omitted_cbgs,tboms_slots,tboms_slot,nominal_symbols,second_hop_prb,continues_phase,"
      "high_priority,transport_block,dmrs_type,dmrs_enhanced,ptrs_ports,csi_only,ssb_index,"
      "second_ssb_index,second_beam,second_beam_layers,coreset_pool,srs_resource_set\n"
      "0,20479,2,PDSCH,9,3,0,0,1,0,2,12,0-15 32-47,0 1 2 3 "
      "4,0,5.1.3.1-2,20,32,24,6,8,682.5,2,1,80,C,0,1,,1,0,12,,0,0,0,2,0,2,0,0,,,0,0,\n"
      "0,20479,2,PDSCH,9,3,0,1,0,2,2,12,0-15 32-47,0 1 2 3 4,0,5.1.3.1-2,0,32,24,6,0,0,3,1,88,C,"
      "0,1,0 2,1,0,12,,0,0,1,2,0,2,0,0,,,0,0,\n"
      "2,20481,2,PUSCH,8,0,1,0,0,0,0,0,7-7,2,1,6.1.4.1-1,0,1,0,0,0,0,1,1,0,C,1,8,,4,1,7,30,1,1,"
      "0,1,1,,1,0,,,0,0,0\n");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_TRUE(StrContains(outcome.err, "t: record 4 at") &&
              StrContains(outcome.err, "pdschs[0].rnti is 70000"));
}

TEST(Dump, GrantsOfNewDataGiveTheirSizeInTheCalculator) {
  const std::vector<CsvRow> grants =
      ParseCsv(Succeed(kSmallRun + " --trace t >/dev/null && nrsched dump --grants t | tee g.csv"));
  const std::vector<CsvRow> calculated = ParseCsv(Succeed("nrsched tbs g.csv"));
  ASSERT_GT(grants.size(), 300U);
  ASSERT_EQ(calculated.size(), grants.size());
  for (size_t i = 0; i < grants.size(); ++i) {
    if (grants[i].at("new_tx") == "1") {
      ASSERT_EQ(calculated[i], grants[i]);
    }
  }
}

TEST(Dump, GrantsIncludeBroadcastsAndMsg3) {
  const std::string block = R"(
      mapping_type: 1 symbols { start: 2 length: 12 } prbs { length: 10 } nrof_layers: 1
      dmrs { symbol_mask: 0x884 port_mask: 1 cdm_groups_without_data: 2 }
      codewords { mcs_table: 1 modulation_order: 2 target_code_rate_x2048: 240 new_data: true })";
  WriteRecords(
      {AddCellRecord(15),
       absl::StrCat("decision { cell_id: 2",
                    " broadcasts { pdsch { rnti: 65535 rnti_type: RNTI_TYPE_SI", block, "} }",
                    " broadcasts { tb_scaling: 1 pdsch { rnti: 65534 rnti_type: RNTI_TYPE_P", block,
                    "} }", " broadcasts { tb_scaling: 2 pdsch { rnti: 15 rnti_type: RNTI_TYPE_RA",
                    block, "} }", " puschs { rnti: 9 rnti_type: RNTI_TYPE_TC", block, "}",
                    " msg_a_puschs {", block, "} }")});
  // N_info is 253.1 before scaling (TS 38.214 5.1.3.2).
  EXPECT_EQ(
      Columns(Succeed("nrsched dump --grants t >g.csv && nrsched tbs g.csv"),
              {"channel", "rnti", "rnti_type", "harq_id", "scaling", "tbs_bits"}),
      "PDSCH,65535,SI,,1,256 PDSCH,65534,P,,0.5,120 PDSCH,15,RA,,0.25,56 PUSCH,9,TC,0,1,256 ");
}

// Ten resource blocks of it make a block of 256 bits, and twenty one of 504.
std::string Pdsch(const std::string& more) {
  return " pdschs { " + more + R"( mapping_type: 1 nrof_layers: 1
      dmrs { symbol_mask: 0x884 port_mask: 1 cdm_groups_without_data: 2 }
      codewords { mcs_table: 1 modulation_order: 2 target_code_rate_x2048: 240 } })";
}

TEST(Dump, GrantsIncludeGroupsAndTheMcch) {
  const std::string place = " symbols { start: 2 length: 12 } prbs { length: 10 }";
  WriteRecords(
      {AddCellRecord(15),
       absl::StrCat("decision { cell_id: 2 broadcasts { pdsch { rnti: 65533 mapping_type: 1"
                    " rnti_type: RNTI_TYPE_MCCH codewords { mcs_table: 1 } } }",
                    Pdsch("rnti: 7 rnti_type: RNTI_TYPE_BROADCAST ssb_index: 3" + place),
                    Pdsch("rnti: 8 rnti_type: RNTI_TYPE_MULTICAST harq_id: 5" + place), "}")});
  EXPECT_EQ(
      Columns(Succeed("nrsched dump --grants t"), {"rnti", "rnti_type", "harq_id", "ssb_index"}),
      "65533,MCCH,,0 7,broadcast,,3 8,multicast,5,0 ");
}

TEST(Dump, GrantsOfTwoTrpsNameTheirBeams) {
  const std::string all = "symbols { start: 2 length: 12 } ";
  const std::string pair = "nrof_occasions: 2 ";
  const std::string second = pair + "occasion: 1 ssb_index: 4 ";
  WriteRecords(
      {AddCellRecord(15),
       absl::StrCat("decision { cell_id: 2", Pdsch(pair + all + "rnti: 1 prbs { length: 10 }"),
                    Pdsch(second + all + "rnti: 1 prbs { start: 10 length: 9 }"),
                    Pdsch(all + "rnti: 2 prbs { start: 20 length: 20 } coreset_pool_index: 1"
                                " second_beam { use: USE_BUNDLES ssb_index: 4 }"),
                    "}"),
       absl::StrCat("decision { cell_id: 2 slot { index: 1 }",
                    Pdsch(pair + "symbols { start: 2 length: 4 } prbs { length: 5 }"),
                    Pdsch(second + "symbols { start: 7 length: 4 } prbs { length: 5 }"),
                    " puschs { mapping_type: 1 srs_resource_set: 1 codewords { mcs_table: 1 }"
                    " second_beam { use: USE_LAYERS ssb_index: 6 nrof_layers: 2 } } }")});
  EXPECT_EQ(Columns(Succeed("nrsched dump --grants t"),
                    {"occasion", "start_symbol", "prbs", "ssb_index", "second_ssb_index",
                     "second_beam", "second_beam_layers", "coreset_pool", "srs_resource_set"}),
            "0,2,0-9,0,,,0,0, 1,2,10-18,4,,,0,0, 0,2,20-39,0,4,bundles,0,1, "
            "0,2,0-4,0,,,0,0, 1,7,0-4,4,,,0,0, 0,0,,0,6,layers,2,0,1 ");
  EXPECT_EQ(
      Columns(
          Succeed(
              "nrsched dump --grants t >all.csv && head -4 all.csv >g.csv && nrsched tbs g.csv"),
          {"n_prb", "tbs_bits"}),
      "10,256 10,256 20,504 ");
}

TEST(Dump, GrantsOfEachCellCountItsOwnSlots) {
  std::string other = AddCellRecord(30);
  other.replace(other.find("cell_id: 2"), 10, "cell_id: 5");
  const auto grant = [](int cell, int index) {
    return absl::StrCat("decision { cell_id: ", cell, " slot { sfn: 1 index: ", index, " }",
                        Pdsch("rnti: 9"), "}");
  };
  WriteRecords(
      {AddCellRecord(15), other, grant(2, 0), grant(5, 0), grant(5, 1), grant(5, 2), grant(2, 1)});
  EXPECT_EQ(Columns(Succeed("nrsched dump --grants t"), {"cell", "slot", "air_slot"}),
            "2,0,10 5,0,20 5,1,21 5,2,22 2,1,11 ");
}

TEST(Dump, GrantsFollowCellsThatComeAndGo) {
  const auto grant = [](const std::string& slot) {
    return "decision { cell_id: 2 slot { " + slot +
           " } pdschs { mapping_type: 1 codewords { mcs_table: 1 } } }";
  };
  const auto change = [](const std::string& kind) {
    return "change_cell { cell_id: 2 kind: KIND_" + kind + " }";
  };
  WriteRecords({AddCellRecord(15), grant("sfn: 5"), change("DEACTIVATE"), change("ACTIVATE"),
                grant("sfn: 4"), grant("sfn: 4 index: 1"), change("DEACTIVATE"), change("REMOVE"),
                AddCellRecord(120), grant("sfn: 1 index: 79"), change("DEACTIVATE"),
                change("REMOVE"), grant("")});
  const Outcome outcome = Shell("nrsched dump --grants t");
  EXPECT_EQ(Columns(outcome.out, {"slot", "air_slot"}), "0,50 10230,10280 10231,10281 0,159 ");
  EXPECT_EQ(outcome.status, 2);
  EXPECT_TRUE(StrContains(outcome.err, "cell_id is 2; allowed: a configured cell")) << outcome.err;
}

}  // namespace
}  // namespace nrsched::test
