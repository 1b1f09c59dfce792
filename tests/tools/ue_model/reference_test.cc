// The model's derivations against the known answers of other implementations.

#include "tests/support/reference.h"

#include <cmath>
#include <functional>
#include <iostream>
#include <map>
#include <string>

#include "absl/strings/substitute.h"
#include "gtest/gtest.h"
#include "tests/tools/ue_model/legal_trace.h"
#include "tools/ue_model/csi_report.h"
#include "tools/ue_model/dmrs.h"
#include "tools/ue_model/transport_block.h"
#include "tools/ue_model/uci_size.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {
namespace {

using test::ReferenceRow;

class UeModelReference : public testing::Test {
 protected:
  void SetUp() override {
    if (!test::HaveReference()) GTEST_SKIP() << test::kNoReference;
  }

  // `check` tells whether the row is within the model's scope; at least `least` must be.
  static void ForRows(const std::string& file, int least,
                      const std::function<bool(const ReferenceRow&)>& check) {
    int checked = 0;
    for (const ReferenceRow& row : test::ReadReference(file)) {
      SCOPED_TRACE(file + ":" + std::to_string(row.line()));
      checked += check(row) ? 1 : 0;
    }
    EXPECT_GE(checked, least) << file;
    std::cout << file << ": " << checked << " rows\n";
  }
};

template <typename Bits>
Bits FromList(const std::vector<int>& members) {
  Bits bits{};
  for (const int member : members) bits |= Bits(1) << member;
  return bits;
}

int Scaled(const ReferenceRow& row, const std::string& column, int factor) {
  return static_cast<int>(std::lround(row.Double(column) * factor));
}

// Whether the configuration messages can say all that the row of dci_sizes.csv does. The common
// search space does not depend on the rest.
bool Expressible(const ReferenceRow& row) {
  if (row.Int("uss_formats0_1_and_1_1") == 0) return true;
  const std::map<std::string, std::string> fixed = {{"vrb_to_prb_interleaver", "0"},
                                                    {"prb_bundling_type", "staticBundling"},
                                                    {"rate_match_pattern_group1", "0"},
                                                    {"rate_match_pattern_group2", "0"},
                                                    {"aperiodic_zp_csi_rs_resource_sets", "0"},
                                                    {"max_nrof_code_words_scheduled_by_dci", "1"},
                                                    {"tx_config", "codebook"},
                                                    {"report_trigger_size", "0"},
                                                    {"beta_offsets", "semiStatic"}};
  for (const auto& [column, value] : fixed) {
    if (row.Text(column) != value) return false;
  }
  const bool cbgs = row.IntOr("pdsch_max_code_block_groups_per_transport_block", 0) > 0;
  if (row.IntOr("harq_ack_sub_codebooks", 1) != (cbgs ? 2 : 1)) return false;
  for (const std::string prefix : {"pdsch_mapping_type_a", "pdsch_mapping_type_b",
                                   "pusch_mapping_type_a", "pusch_mapping_type_b"}) {
    if (row.IntOr(prefix + "_dmrs_type", 1) != 1 || row.IntOr(prefix + "_max_length", 1) != 1)
      return false;
  }
  return true;
}

std::string Repeat(const std::string& text, int times) {
  std::string all;
  for (int n = 0; n < times; ++n) all += absl::Substitute(text, n + 1) + " ";
  return all;
}

// The fields that PdschConfig and PuschConfig have alike.
std::string SharedConfig(const ReferenceRow& row, const std::string& channel) {
  const std::string type = row.Text(channel + "_resource_allocation");
  return absl::Substitute("resource_allocation: $0 rbg_size: $1 $2",
                          type == "dynamicSwitch" ? 3
                          : type.ends_with("0")   ? 1
                                                  : 2,
                          row.Text(channel + "_rbg_size") == "config2" ? 2 : 1,
                          Repeat(channel + "_time_domain_allocation_list { length: 14 }",
                                 row.IntOr(channel + "_time_domain_allocation_list_entries", 0)));
}

// The text of a direction's BWPs in a ServingCellConfig or UplinkConfig.
std::string Bwps(const ReferenceRow& row, const std::string& link, const std::string& d,
                 const std::string& dedicated) {
  const int further = row.Int("n_" + d + "_bwp_rrc");
  if (further == 0) return absl::Substitute("initial_$0_bwp { $1 }", link, dedicated);
  return "first_active_" + link + "_bwp_id: 1 " +
         Repeat(link + "_bwp_to_add_mod_list { bwp_id: $0 " +
                    absl::Substitute("bwp_common { generic_parameters { start_rb: $0 nrof_rbs: $1 "
                                     "} } bwp_dedicated { $2 } }",
                                     row.Int("active_" + d + "_bwp_start_rb"),
                                     row.Int("active_" + d + "_bwp_size_rb"), dedicated),
                further);
}

v1::CellConfig CellOf(const ReferenceRow& row) {
  const auto initial = [&](const std::string& d) {
    return absl::Substitute(
        "generic_parameters { start_rb: $0 nrof_rbs: $1 }",
        row.Int("n_" + d + "_bwp_rrc") == 0 ? row.Int("active_" + d + "_bwp_start_rb") : 0,
        row.Int("initial_" + d + "_bwp_size_rb"));
  };
  const int coreset_0 = row.Int("coreset0_size_rb");
  v1::CellConfig cell;
  Set(&cell,
      absl::Substitute(
          "serving_cell_config_common { dmrs_type_a_position: 2 "
          "downlink_config_common { frequency_info_dl { $0 } initial_downlink_bwp { $1 $2 } } "
          "uplink_config_common { frequency_info_ul { $0 } initial_uplink_bwp { $3 } } }",
          "scs_specific_carrier { subcarrier_spacing: 30 carrier_bandwidth: 275 }", initial("dl"),
          coreset_0 == 0 ? ""
                         : absl::Substitute(
                               "pdcch_config_common { control_resource_set_zero { nrof_rbs: $0 } }",
                               coreset_0),
          initial("ul")));
  return cell;
}

v1::UeConfig UeOf(const ReferenceRow& row) {
  const auto space = [](int type) {
    return absl::Substitute(
        "search_spaces_to_add_mod_list { search_space_type: $0 control_resource_set_id: 1 "
        "monitoring_slot_periodicity_and_offset { periodicity: 1 } }",
        type);
  };
  const std::string downlink = absl::Substitute(
      "pdcch_config { control_resource_set_to_add_mod_list { control_resource_set_id: 1 "
      "frequency_domain_resources: '1' duration: 1 tci_present_in_dci: $4 } $0 $1 $2 } "
      "pdsch_config { $3 harq_process_number_size_dci_1_1: $5 }",
      space(1), row.Int("uss_formats0_0_and_1_0") == 1 ? space(2) : "",
      row.Int("uss_formats0_1_and_1_1") == 1 ? space(3) : "", SharedConfig(row, "pdsch"),
      row.IntOr("tci_present_in_dci", 0), row.IntOr("harq_process_number_size_dci_1_1", 0));
  const std::string subset = row.Text("codebook_subset");
  const std::string uplink = absl::Substitute(
      "pucch_config { $0 } pusch_config { $1 tx_config: 1 transform_precoder: $2 max_rank: $3 "
      "codebook_subset: $4 harq_process_number_size_dci_0_1: $7 frequency_hopping: $8 $9 } "
      "srs_config { srs_resource_set_to_add_mod_list { $5 } srs_resource_to_add_mod_list { "
      "nrof_srs_ports: $6 transmission_comb { size: 2 } "
      "resource_mapping { nrof_symbols: 1 } periodic { periodicity: 10 } } }",
      Repeat("dl_data_to_ul_ack: $0", row.IntOr("dl_data_to_ul_ack_entries", 0)),
      SharedConfig(row, "pusch"), row.IntOr("transform_precoder", 0), row.IntOr("max_rank", 1),
      subset.starts_with("fully")     ? 3
      : subset.starts_with("partial") ? 2
                                      : 1,
      Repeat("srs_resource_id_list: 0", row.IntOr("srs_resources", 1)),
      row.IntOr("nrof_srs_ports", 1), row.IntOr("harq_process_number_size_dci_0_1", 0),
      row.IntOr("frequency_hopping", 0),
      Repeat("frequency_hopping_offset_lists: $0",
             row.IntOr("frequency_hopping_offset_lists_entries", 0)));
  v1::UeConfig ue;
  Set(&ue,
      absl::Substitute("rnti: 1 capability { max_number_mimo_layers_pdsch: 1 } serving_cells { $0 "
                       "uplink_config { $1 } }",
                       Bwps(row, "downlink", "dl", downlink), Bwps(row, "uplink", "ul", uplink)));
  // The model has no Type-1 codebook with code block groups.
  if (row.Text("pdsch_harq_ack_codebook") == "semiStatic" &&
      row.IntOr("pdsch_max_code_block_groups_per_transport_block", 0) == 0) {
    Set(&ue,
        "physical_cell_group_config { pdsch_harq_ack_codebook: PDSCH_HARQ_ACK_CODEBOOK_SEMI_STATIC "
        "}");
  }
  Set(ue.mutable_serving_cells(0),
      absl::Substitute(
          "pdsch_serving_cell_config { code_block_group_transmission { "
          "max_code_block_groups_per_transport_block: $0 code_block_group_flush_indicator: $1 } } "
          "uplink_config { pusch_serving_cell_config { code_block_group_transmission { "
          "max_code_block_groups_per_transport_block: $2 } } }",
          row.IntOr("pdsch_max_code_block_groups_per_transport_block", 0),
          row.IntOr("code_block_group_flush_indicator", 0),
          row.IntOr("pusch_max_code_block_groups_per_transport_block", 0)));
  return ue;
}

struct Derived {
  DciLayouts dcis;
  FrequencyConfig dl;
  FrequencyConfig ul;
};

Derived Derive(const ReferenceRow& row) {
  const Cell cell = Cell::Create(CellOf(row)).value();
  const std::unique_ptr<UeSetup> ue = UeSetup::Create(cell, UeOf(row)).value();
  // All that other serving cells change.
  DciParameters dci = ue->dci;
  dci.total_dai = row.IntOr("dl_serving_cells", 1) > 1;
  dci.carrier_bits = 3 * row.IntOr("cif_presence", 0);
  return {dci.total_dai ? AlignDcis(dci) : ue->dcis, ue->dl.full.frequency, ue->ul.full.frequency};
}

TEST_F(UeModelReference, DciSizes) {
  ForRows("dci_sizes.csv", 300, [](const ReferenceRow& row) {
    const DciLayouts dcis = Derive(row).dcis;
    const std::map<std::string, const DciLayout*> layouts = {
        {"0_0_css", &dcis.common.uplink},      {"1_0_css", &dcis.common.downlink},
        {"0_0_uss", &dcis.ue_fallback.uplink}, {"1_0_uss", &dcis.ue_fallback.downlink},
        {"0_1", &dcis.ue_non_fallback.uplink}, {"1_1", &dcis.ue_non_fallback.downlink}};
    for (const auto& [suffix, layout] : layouts) {
      if (row.Empty("size_" + suffix) || !(suffix.ends_with("css") || Expressible(row))) continue;
      EXPECT_EQ(layout->size(), row.Int("size_" + suffix)) << suffix;
      EXPECT_EQ(layout->Bits(&DciValues::frequency), row.Int("fdra_bits_" + suffix)) << suffix;
    }
    return true;
  });
}

// Covers the other rows too, by giving formats 0_1 and 1_1 their sizes before alignment.
TEST_F(UeModelReference, DciSizeAlignment) {
  ForRows("dci_sizes.csv", 150, [](const ReferenceRow& row) {
    if (row.Empty("size_0_1") || row.Empty("size_0_0_uss")) return false;
    const int coreset_0 = row.Int("coreset0_size_rb");
    DciParameters p = {
        .initial_dl_rbs = coreset_0 > 0 ? coreset_0 : row.Int("initial_dl_bwp_size_rb"),
        .initial_ul_rbs = row.Int("initial_ul_bwp_size_rb"),
        .active_dl_rbs = row.Int("active_dl_bwp_size_rb"),
        .active_ul_rbs = row.Int("active_ul_bwp_size_rb"),
        .common = true,
        .ue_non_fallback = true};
    const DciPair bare = AlignDcis(p).ue_non_fallback;
    p.ul_time_bits = row.Int("size_0_1") - row.Int("padding_bits_0_1") - bare.uplink.size();
    p.dl_time_bits = row.Int("size_1_1") - row.Int("padding_bits_1_1") - bare.downlink.size();
    p.ue_fallback = true;
    const DciLayouts dcis = AlignDcis(p);
    EXPECT_EQ(dcis.ue_fallback.uplink.size(), row.Int("size_0_0_uss"));
    EXPECT_EQ(dcis.ue_fallback.downlink.size(), row.Int("size_1_0_uss"));
    EXPECT_EQ(dcis.ue_fallback.uplink.fields[1].bits, row.Int("fdra_bits_0_0_uss"));
    EXPECT_EQ(dcis.ue_non_fallback.uplink.padding, row.Int("padding_bits_0_1"));
    EXPECT_EQ(dcis.ue_non_fallback.downlink.padding, row.Int("padding_bits_1_1"));
    return true;
  });
}

TEST_F(UeModelReference, DciPayloads) {
  const std::vector<ReferenceRow> configurations = test::ReadReference("dci_sizes.csv");
  ForRows("dci_payloads.csv", 40, [&](const ReferenceRow& row) {
    const ReferenceRow& configuration = configurations.at(row.Int("dci_sizes_id"));
    if (row.Text("rnti_type") != "C-RNTI") return false;
    if (row.Text("search_space") != "css" && !Expressible(configuration)) return false;
    const Derived derived = Derive(configuration);
    const std::string format = row.Text("format");
    const DciPair& pair = format.ends_with("1")               ? derived.dcis.ue_non_fallback
                          : row.Text("search_space") == "css" ? derived.dcis.common
                                                              : derived.dcis.ue_fallback;
    const DciLayout& layout = format.starts_with("1") ? pair.downlink : pair.uplink;
    const std::string bits = row.Text("payload");
    EXPECT_EQ(layout.size(), std::ssize(bits));
    std::string payload(32, 0);
    for (size_t i = 0; i < bits.size(); ++i) payload[i / 8] |= (bits[i] - '0') << (7 - i % 8);
    const DciValues values = layout.Unpack(payload);
    std::vector<std::string> fields;
    for (const DciLayout::Field& field : layout.fields) {
      if (field.bits > 0)
        fields.push_back(absl::Substitute("$0=$1", field.name, values.*field.value));
    }
    EXPECT_EQ(fields, row.Words("fields"));

    if (values.hopping != 0) return true;
    const FrequencyConfig& config = layout.downlink ? derived.dl : derived.ul;
    const std::optional<FrequencyAllocation> allocation =
        layout.fallback ? DecodeRiv(values.frequency, layout.riv_rbs, 0, false, {0, kMaxRbs})
                        : DecodeFrequency(config, values.frequency);
    EXPECT_EQ(allocation.value().type_0, row.Int("resource_allocation_type") == 0);
    if (!allocation->type_0) {
      const int origin = layout.fallback ? 0 : config.bwp.start;
      EXPECT_EQ(allocation->prbs, PrbRange(origin + row.Int("rb_start"), row.Int("l_rbs")));
    }
    return true;
  });
}

TEST_F(UeModelReference, PdcchCandidates) {
  ForRows("pdcch_candidates.csv", 400, [](const ReferenceRow& row) {
    const int hash = row.Text("search_space_type") == "common"
                         ? 0
                         : SearchSpaceHash(row.Int("rnti"), row.Int("coreset_id"), row.Int("slot"));
    EXPECT_EQ(CandidateCces(hash, row.Int("n_cce"), row.Int("aggregation_level"),
                            row.Int("n_candidates")),
              row.Ints("first_cce_indices"));
    return true;
  });
}

TEST_F(UeModelReference, CceMapping) {
  ForRows("cce_to_prb.csv", 120, [](const ReferenceRow& row) {
    const bool zero = row.Int("is_coreset0") == 1;
    Cell cell;
    Set(cell.config.mutable_serving_cell_config_common(),
        absl::Substitute(
            "phys_cell_id: $0 downlink_config_common { initial_downlink_bwp { pdcch_config_common "
            "{ "
            "control_resource_set_zero { start_rb: $1 nrof_rbs: $2 duration: $3 } } } }",
            row.Int("phys_cell_id"), row.IntOr("coreset0_start_crb", 0),
            row.IntOr("coreset0_size_rb", 0), row.Int("duration")));
    v1::PdcchConfigCommon common;
    Set(&common, absl::Substitute(
                     "common_control_resource_set { control_resource_set_id: 1 "
                     "frequency_domain_resources: '$0' duration: $1 } "
                     "common_search_space_list { control_resource_set_id: $2 search_space_type: 1 "
                     "monitoring_slot_periodicity_and_offset { periodicity: 1 } }",
                     row.Text("frequency_domain_resources"), row.Int("duration"), zero ? 0 : 1));
    if (row.Text("cce_reg_mapping_type") == "interleaved") {
      auto& mapping = *common.mutable_common_control_resource_set()->mutable_interleaved();
      mapping.set_reg_bundle_size(row.Int("reg_bundle_size"));
      mapping.set_interleaver_size(row.Int("interleaver_size"));
      if (!row.Empty("shift_index")) mapping.set_shift_index(row.Int("shift_index"));
    }
    Requirements require;
    const Band bwp = {row.IntOr("bwp_start_crb", 0), row.IntOr("bwp_size_rb", kMaxRbs)};
    const Coreset coreset = MakeSearchSpaces(cell, common, {}, bwp, require).at(0).coreset;
    EXPECT_TRUE(require.ok()) << require.status();
    EXPECT_EQ(CcePrbs(coreset, row.Int("first_cce"), row.Int("aggregation_level")),
              FromList<Prbs>(row.Ints("crbs")));
    return true;
  });
}

TEST_F(UeModelReference, DmrsSymbols) {
  ForRows("dmrs_symbols.csv", 250, [](const ReferenceRow& row) {
    if (row.IntOr("lte_crs_to_match_around", 0) == 1) return false;
    const DmrsQuery query = {false, row.Int("start_symbol"), row.Int("length"),
                             row.Int("dmrs_type_a_position"), row.Int("dmrs_additional_position")};
    EXPECT_EQ(row.Text("channel") == "PDSCH" ? PdschDmrsSymbols(query, 0) : PuschDmrsSymbols(query),
              FromList<Symbols>(row.Ints("dmrs_symbols")));
    return true;
  });
}

TEST_F(UeModelReference, TransportBlockSizes) {
  for (const char* file : {"tbs_3gpp_38101_1.csv", "tbs_ocudu_ulsch.csv", "tbs_sionna.csv"}) {
    ForRows(file, 10, [](const ReferenceRow& row) {
      const int rate = Scaled(row, "r_x1024", 2);
      if (row.Double("scaling") != 1 || rate != row.Double("r_x1024") * 2) return false;
      EXPECT_EQ(TransportBlockSize({row.Int("n_prb"), row.Int("n_symbols"),
                                    row.Int("n_dmrs_re_per_prb") + row.Int("n_oh_per_prb"),
                                    row.Int("qm"), rate, row.Int("layers")}),
                row.Int("tbs_bits"));
      return true;
    });
  }
}

TEST_F(UeModelReference, Segmentation) {
  ForRows("ldpc_segmentation.csv", 11, [](const ReferenceRow& row) {
    const CodeBlocks blocks = Segment(row.Int("tbs_bits"), row.Int("base_graph"));
    EXPECT_EQ(blocks.count, row.Int("n_cb"));
    EXPECT_EQ(blocks.size, row.Int("k"));
    return true;
  });
}

TEST_F(UeModelReference, UciOnPusch) {
  ForRows("ulsch_uci_info.csv", 100, [](const ReferenceRow& row) {
    const int tbs = row.Int("tbs_bits");
    if (tbs == 0) return false;
    const int base_graph = BaseGraph(tbs, Scaled(row, "r_x1024", 2));
    EXPECT_EQ(base_graph, row.Int("base_graph"));
    const CodeBlocks blocks = Segment(tbs, base_graph);
    const UciRes res =
        UciResOnPusch({row.Int("n_prb"), SymbolRange(row.Int("start_symbol"), row.Int("n_symbols")),
                       FromList<Symbols>(row.Ints("dmrs_symbols")), blocks.count * blocks.size,
                       row.Int("o_ack"), row.Int("o_csi1"), Scaled(row, "beta_ack", 1000),
                       Scaled(row, "beta_csi1", 1000), Scaled(row, "alpha", 100)});
    EXPECT_EQ(res.harq_ack, row.Int("q_ack"));
    EXPECT_EQ(res.csi, row.Int("q_csi1"));
    return true;
  });
}

TEST_F(UeModelReference, PucchFormat2) {
  ForRows("pucch_format2.csv", 10, [](const ReferenceRow& row) {
    if (row.Text("expected_column") != "n_prb") return false;
    EXPECT_EQ(Format2Prbs(row.Int("uci_bits"), row.Int("n_symbols"), Scaled(row, "code_rate", 100)),
              row.Int("n_prb"));
    return true;
  });
}

CsiValues CsiValuesOf(const ReferenceRow& row) {
  CsiValues values = {.cri = row.Int("cri"),
                      .rank = row.Int("rank"),
                      .li = row.IntOr("li", 0),
                      .i_1_1 = row.IntOr("i_1_1", 0),
                      .i_1_2 = row.IntOr("i_1_2", 0),
                      .i_1_3 = row.IntOr("i_1_3", 0),
                      .cophasing = {{row.IntOr("i_2", row.IntOr("codebook_index", 0))}},
                      .cqi = {row.Int("wideband_cqi_tb1"), row.IntOr("wideband_cqi_tb2", 0)}};
  values.subband_cqis.resize(row.IntOr("subbands", 0));
  for (int block = 0; block < 2; ++block) {
    const std::vector<int> steps =
        row.Ints(block == 0 ? "subband_differential_cqi_tb1" : "subband_differential_cqi_tb2");
    for (size_t n = 0; n < steps.size(); ++n)
      values.subband_cqis[n][block] = values.cqi[block] + (steps[n] == 3 ? -1 : steps[n]);
  }
  return values;
}

// With subband CQIs, Type I has the same two parts on the PUCCH as on the PUSCH.
TEST_F(UeModelReference, CsiReports) {
  ForRows("csi_reports.csv", 150, [](const ReferenceRow& row) {
    const std::string quantity = row.Text("report_quantity");
    if (quantity == "cri-RI-CQI") return false;
    const CsiFormat format = {.resources = std::vector<int>(row.Int("csi_rs_resources")),
                              .ports = row.Int("nrof_ports"),
                              .ranks = row.Ints("allowed_ranks"),
                              .layer_indicator = quantity == "cri-RI-LI-PMI-CQI",
                              .subband_cqi = row.Text("cqi_format_indicator") == "subbandCQI",
                              .subbands = std::vector<CsiFormat::Subband>(row.IntOr("subbands", 0)),
                              .n1 = row.IntOr("n1", 1),
                              .n2 = row.IntOr("n2", 1)};
    const bool one_part = row.Text("channel") == "PUCCH" && !format.subband_cqi;
    const CsiBits bits = (one_part ? PackForPucch : PackForPusch)(format, CsiValuesOf(row));
    EXPECT_EQ(bits.part1, row.Text("part1_bits"));
    EXPECT_EQ(JoinPart2({&bits, 1}, [](int) { return true; }), row.Text("part2_bits"));
    return true;
  });
}

// No reference rows cover these two; the answers are worked out from TS 38.214 5.1.2.2.
TEST(FrequencyAllocation, RbgsFollowTheCommonGrid) {
  // P is 4, so RBG 0 is common RBs 5 to 7 and the last, RBG 10, is 44 alone.
  const FrequencyConfig config = {.bwp = {5, 40}, .type_0 = true, .type_1 = false};
  EXPECT_EQ(config.FieldBits(), 11);
  EXPECT_EQ(DecodeFrequency(config, 0b10100000001).value().prbs,
            FromList<Prbs>({5, 6, 7, 12, 13, 14, 15, 44}));
  EXPECT_FALSE(DecodeFrequency(config, 0).has_value());
}

TEST(FrequencyAllocation, AFallbackRivScalesToTheActiveBwp) {
  // Start 3 and length 5 of 48; floor(273 / 48) is 5, so K is 4.
  EXPECT_EQ(DecodeRiv(48 * 4 + 3, 48, 0, true, {0, 273}).value().prbs, PrbRange(12, 20));
  EXPECT_EQ(DecodeRiv(48 * 4 + 3, 48, 10, true, {10, 52}).value().prbs, PrbRange(13, 5));
  EXPECT_FALSE(DecodeRiv(48 * 4 + 30, 48, 0, true, {0, 24}).has_value());
}

}  // namespace
}  // namespace nrsched::ue_model
