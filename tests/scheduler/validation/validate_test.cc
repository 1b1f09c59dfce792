#include "scheduler/validation/validate.h"

#include <random>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "gtest/gtest.h"
#include "phy_procs/dci/size_alignment.h"
#include "scheduler/validation/resolve.h"
#include "tests/scheduler/builder/built_cell.h"
#include "tests/scheduler/validation/field_paths.h"

namespace nrsched::test {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

constexpr absl::StatusCode kIllegal = absl::StatusCode::kInvalidArgument;
constexpr absl::StatusCode kNotDone = absl::StatusCode::kUnimplemented;

// Edits are "path=value", separated by semicolons. $NAME is short for a path, there and in the
// message.
struct BadField {
  const char* edits;
  absl::StatusCode code;
  const char* message;
};

std::string Expand(std::string text) {
  for (int depth = 0; depth < 4; ++depth) {
    text = absl::StrReplaceAll(
        text, {{"$COMMON", "cells[0].serving_cell_config_common"},
               {"$TDD", "$COMMON.tdd_ul_dl_configuration_common"},
               {"$INFO", "$COMMON.downlink_config_common.frequency_info_dl"},
               {"$BWP", "$COMMON.downlink_config_common.initial_downlink_bwp"},
               {"$CORESET", "$BWP.pdcch_config_common.common_control_resource_set"},
               {"$CSS", "$BWP.pdcch_config_common.common_search_space_list"},
               {"$ROW", "$BWP.pdsch_config_common.pdsch_time_domain_allocation_list[0]"},
               {"$NZP", "cells[0].nzp_csi_rs_resources[0]"},
               {"$SLICES", "cells[0].slice_config.slices"},
               {"$BEARERS", "rlc_bearer_to_add_mod_list"},
               {"$DL", "serving_cells[0].initial_downlink_bwp"},
               {"$USS", "$DL.pdcch_config.search_spaces_to_add_mod_list[0]"},
               {"$UL", "serving_cells[0].uplink_config.initial_uplink_bwp"},
               {"$PUCCH", "$UL.pucch_config"},
               {"$PUSCH", "$UL.pusch_config"},
               {"$SR.", "$PUCCH.scheduling_request_resource_to_add_mod_list[0]."},
               {"$SRS", "$UL.srs_config.srs_resource_to_add_mod_list"},
               {"$CSI", "serving_cells[0].csi_meas_config"},
               {"$REPORT", "$CSI.csi_report_config_to_add_mod_list[0]"}});
  }
  return text;
}

template <class Config>
Config Edited(Config config, const std::string& edits) {
  const std::vector<std::string> list = absl::StrSplit(Expand(edits), "; ");
  for (const std::string& edit : list) {
    const size_t equals = edit.find('=');
    EXPECT_TRUE(SetField(config, edit.substr(0, equals), edit.substr(equals + 1))) << edit;
  }
  return config;
}

// The cell is DSUUU with a 6:4:4 special slot at 30 kHz, and has an SSB on symbols 2 to 5 of slot
// 0.
constexpr BadField kCellFaults[] = {
    {"cells=", kIllegal, "cells is a list of 0, but must be a list of 1 to 32"},
    {"cells=+", kIllegal, "cells[1].cell_id is 0, but must be an ID that no other entry has"},
    {"$INFO.scs_specific_carrier.subcarrier_spacing=120", kNotDone, "subcarrier_spacing is 120"},
    {"$INFO.scs_specific_carrier.subcarrier_spacing=15", kNotDone,
     "frequency_info_ul.scs_specific_carrier.subcarrier_spacing is 30, but only the downlink's 15"},
    {"$TDD.pattern1.dl_ul_transmission_periodicity=1.25", kIllegal,
     "is 1.25, but must be 0.5, 1, 2, 2.5, 3, 4, 5 or 10 (TS 38.213 11.1)"},
    {"$TDD.pattern1.dl_ul_transmission_periodicity=3", kIllegal, "a divisor of 20 ms"},
    {"$TDD.pattern2={dl_ul_transmission_periodicity: 10}", kIllegal,
     "$TDD.pattern2.dl_ul_transmission_periodicity is 10, but must be such that its sum"},
    {"$TDD.pattern1.nrof_uplink_symbols=9", kIllegal,
     "nrof_uplink_symbols is 9, but must be 0 to 8"},
    {"$COMMON.ssb_positions_in_burst='00001000'", kIllegal,
     "$COMMON.ssb_positions_in_burst is \"00001000\", which puts SSB 4 on symbols 2 to 5 of slot "
     "2, "
     "but must be clear of uplink symbols (TS 38.213 11.1)"},
    {"$COMMON.ssb_positions_in_burst='0010'; $TDD.pattern1.nrof_downlink_symbols=4", kNotDone,
     "only an SSB in downlink symbols"},
    {"$COMMON.ssb_positions_in_burst='0000'", kIllegal, "at least one is 1"},
    {"$INFO.ssb_pattern=SSB_PATTERN_CASE_A", kIllegal, "SSB_PATTERN_CASE_B or SSB_PATTERN_CASE_C"},
    {"$INFO.ssb_first_subcarrier=3037", kIllegal, "is 3037, but must be 0 to 3036"},
    {"$NZP.periodicity_and_offset.offset=2", kNotDone, "$NZP is on symbol 13 of slot 2"},
    {"$NZP.periodicity_and_offset={periodicity: 8}", kNotDone, "of slot 8"},
    {"$NZP.periodicity_and_offset.offset=0; "
     "$NZP.resource_mapping.first_ofdm_symbol_in_time_domain=4",
     kNotDone, "$NZP is on resource elements of SSB 0"},
    {"$NZP.resource_mapping.frequency_domain_allocation='010'", kNotDone,
     "cells[0].zp_csi_rs_resources[0] is on resource elements of nzp_csi_rs_resources[0]"},
    {"$NZP.resource_mapping.first_ofdm_symbol_in_time_domain=1", kNotDone,
     "$CSS[0] is monitored where CORESET 1 overlaps nzp_csi_rs_resources[0]"},
    {"$NZP.resource_mapping.frequency_domain_allocation='011'", kIllegal, "exactly one is 1"},
    {"$NZP.resource_mapping.density=CSI_RS_DENSITY_THREE", kIllegal, "must be CSI_RS_DENSITY_ONE"},
    {"$NZP.resource_mapping.nrof_ports=8", kNotDone, "nrof_ports is 8"},
    {"$NZP.resource_mapping.freq_band.nrof_rbs=273", kIllegal, "a multiple of 4"},
    {"$BWP.generic_parameters.nrof_rbs=100", kIllegal, "of the 16 groups of 6 RBs"},
    {"$COMMON.uplink_config_common.initial_uplink_bwp.generic_parameters.nrof_rbs=100", kIllegal,
     "centred on the downlink BWP"},
    {"$CORESET.duration=3", kIllegal, "below 3 unless dmrs_type_a_position is 3"},
    {"$CORESET.duration=3; $COMMON.dmrs_type_a_position=3", kNotDone, "overlaps SSB 0"},
    {"$CORESET.duration=1; $CORESET.interleaved={reg_bundle_size: 6 interleaver_size: 2}", kIllegal,
     "interleaver_size is 2, but must be a divisor of the CORESET's 45 REG bundles"},
    {"$CORESET.frequency_domain_resources='11'", kIllegal,
     "aggregation_level8 is 1, but must be 0 in a CORESET of 4 CCEs"},
    {"$CSS[0].control_resource_set_id=0", kIllegal, "the ID of a CORESET within the BWP"},
    {"$CSS[0].nrof_candidates.aggregation_level16=4", kIllegal, "at most 36 on 56"},
    {"$CSS[0].nrof_candidates.aggregation_level1=7", kIllegal, "0, 1, 2, 3, 4, 5, 6 or 8"},
    {"$CSS[0].search_space_type=SEARCH_SPACE_TYPE_UE_SPECIFIC", kIllegal, "search_space_type"},
    {"$CSS[0].monitoring_symbols_within_slot='001'", kNotDone, "within symbols 0 to 2"},
    {"$CSS[0].monitoring_symbols_within_slot='10000001'", kNotDone, "one monitoring occasion"},
    {"$ROW.start_symbol=3; $ROW.length=11", kIllegal, "$ROW is start_symbol 3 with length 11"},
    {"$SLICES={}", kIllegal, "$SLICES[0].slice_id is 0, but must be 1 to 15"},
    {"$SLICES={slice_id: 2}; $SLICES=+", kIllegal, "$SLICES[1].slice_id is 2"},
    {"$SLICES={slice_id: 1 rrm_policy_dedicated_ratio: 5}", kIllegal,
     "rrm_policy_min_ratio is 0, but must be at least the dedicated ratio of 5"},
    {"$SLICES={slice_id: 1 rrm_policy_min_ratio: 5 rrm_policy_max_ratio: 0}", kIllegal,
     "rrm_policy_max_ratio is 0, but must be at least the minimum ratio of 5"},
    {"$SLICES={slice_id: 1 rrm_policy_min_ratio: 60}; $SLICES={slice_id: 2 rrm_policy_min_ratio: "
     "41}",
     kIllegal, "$SLICES[1].rrm_policy_min_ratio is 41, but must be at most the 40"},
};

constexpr BadField kUeFaults[] = {
    {"serving_cells=+", kNotDone, "serving_cells is a list of 2"},
    {"serving_cells[0].cell_id=3", kIllegal, "one of the scheduler's cells"},
    {"rlc_bearer_to_add_mod_list=+", kIllegal, "[1].logical_channel_identity is 4"},
    {"$BEARERS[0].qos.packet_delay_budget_ms=0.4", kIllegal, "is 0.4, but must be 0.5 to 10000"},
    {"$BEARERS[0].qos.uplink.guaranteed=999", kIllegal, "is 999, but must be 1000 to 10000000000"},
    {"$BEARERS[0].qos.downlink={guaranteed: 2000 maximum: 1999}", kIllegal,
     "$BEARERS[0].qos.downlink.maximum is 1999, but must be at least the guaranteed 2000"},
    {"$BEARERS[0].slice_id=1; $BEARERS=+; $BEARERS[1].logical_channel_identity=5; "
     "$BEARERS[1].slice_id=2",
     kNotDone, "$BEARERS[1].slice_id is 2, but only one slice for a UE"},
    {"capability.max_number_mimo_layers_pdsch=2", kIllegal,
     "max_mimo_layers is 4, but must be 0 to 2"},
    {"serving_cells[0].first_active_downlink_bwp_id=1", kIllegal, "downlink_bwp_to_add_mod_list"},
    {"$USS.search_space_id=1", kIllegal, "$USS.search_space_id is 1"},
    {"$DL.pdsch_config=", kIllegal, "$DL.pdsch_config is absent"},
    {"$DL.pdsch_config.p_zp_csi_rs_resource_set=", kNotDone, "p_zp_csi_rs_resource_set covers"},
    {"$CSI.csi_im_resource_to_add_mod_list[0].periodicity_and_offset.offset=3", kNotDone,
     "every occasion in downlink symbols"},
    {"$CSI.nzp_csi_rs_resource_to_add_mod_list[0].periodicity_and_offset.offset=10", kIllegal,
     "equal to an entry of the cell's nzp_csi_rs_resources"},
    {"$CSI.csi_report_config_to_add_mod_list=+", kNotDone, "only one CSI report"},
    {"$REPORT.resources_for_channel_measurement=1", kIllegal, "a resource setting with NZP CSI-RS"},
    {"$REPORT.codebook_config=", kIllegal, "type_i_single_panel is absent"},
    {"$REPORT.codebook_config.type_i_single_panel.ri_restriction='11110000'", kIllegal,
     "one that allows a rank up to 4"},
    {"$REPORT.periodic.pucch_resource=0", kIllegal, "a resource of format 2"},
    {"$REPORT.periodic.report_slot_config.offset=0", kNotDone, "every occasion in uplink symbols"},
    {"$PUCCH.format2.max_code_rate=0.25", kIllegal,
     "holds 8 bits at its max_code_rate, but must be one that holds the report's 11"},
    {"$PUCCH=", kNotDone, "$PUCCH is absent"},
    {"$PUCCH.dl_data_to_ul_ack=", kIllegal, "dl_data_to_ul_ack is a list of 0"},
    {"$PUCCH.resource_set_to_add_mod_list[0].resource_list[0]=8", kIllegal, "format 0 or 1"},
    {"$PUCCH.resource_set_to_add_mod_list[1].max_payload_size=20", kIllegal, "and in the last"},
    {"$PUCCH.resource_to_add_mod_list[3].second_hop_prb=272", kIllegal,
     "time_domain_occ is 3, but must be 0 to 2 (TS 38.211 Table 6.3.2.4.1-1)"},
    {"$PUCCH.resource_to_add_mod_list[8].starting_prb=272", kIllegal, "starting_prb is 272"},
    {"$PUCCH.scheduling_request_resource_to_add_mod_list=+", kNotDone, "only one SR resource"},
    {"$SR.periodicity_and_offset.periodicity=320", kIllegal,
     "$SR.periodicity_and_offset.periodicity is 320, but must be 1, 2, 4, 5, 8, 10, 16, 20, 40, 80 "
     "or "
     "160 (TS 38.331 SchedulingRequestResourceConfig)"},
    {"$SR.periodicity_and_offset={periodicity: 4 offset: 2}", kNotDone, "of slot 6"},
    {"$SR.resource=17", kIllegal, "format 0 or 1"},
    {"$PUSCH.transform_precoder=true; $PUSCH.resource_allocation=1", kIllegal, "TS 38.214 6.1.2.2"},
    {"$PUSCH.mcs_table=MCS_TABLE_QAM1024", kIllegal, "$PUSCH.mcs_table is MCS_TABLE_QAM1024"},
    {"$PUSCH.max_rank=3", kIllegal, "max_rank is 3, but must be 1 to 2"},
    {"$PUSCH.codebook_subset=3", kIllegal, "must be CODEBOOK_SUBSET_NON_COHERENT"},
    {"$PUSCH.codebook_subset=2; capability.pusch_trans_coherence=3", kIllegal, "two SRS ports"},
    {"$PUSCH.tx_config=", kIllegal, "absent without tx_config"},
    {"$PUSCH.pusch_time_domain_allocation_list={mapping_type: 1 start_symbol: 2 length: 8}",
     kIllegal, "TS 38.214 Table 6.1.2.1-1"},
    {"$PUSCH.pusch_time_domain_allocation_list_dci_0_1={mapping_type: 1 length: 8}", kIllegal,
     "number_of_repetitions is 0"},
    {"$UL.srs_config=", kIllegal, "without an SRS resource set"},
    {"$UL.srs_config.srs_resource_set_to_add_mod_list=+", kNotDone, "one SRS resource set"},
    {"$SRS[0].freq_hopping.b_srs=1", kNotDone, "b_hop is 0"},
    {"$SRS[0].freq_domain_shift=2", kIllegal, "is on RBs 2 to 273"},
    {"$SRS[0].resource_mapping.start_position=4", kNotDone, "$SRS[0] is on symbol 9 of slot 1"},
    {"$SRS[1].nrof_srs_ports=4", kIllegal, "the same nrof_srs_ports"},
    {"$SRS[1].periodic.offset=1", kNotDone, "one SRS resource at a time"},
};

BuiltCell UplinkHeavyCell() {
  return Build("pattern: 'DSUUU' expected_ues: 8", 1, "srs_resources: 2");
}

// Between them they have every kind of message.
std::vector<BuiltCell> VariedCells() {
  std::vector<BuiltCell> cells = {
      UplinkHeavyCell(),
      Build("pattern: 'DDDSUDDSUU' coreset_zero_rbs: 48 initial_bwp_rbs: 51 coreset_interleaved: "
            "true "
            "pucch_format0: true scheduling_options { downlink {} uplink {} } "
            "slice_config { slices { slice_id: 1 rrm_policy_min_ratio: 100 } }",
            1,
            "mapping_type_b: true max_pusch_repetitions: 4 dci_formats: DCI_FORMATS_ALL "
            "logical_channels { logical_channel_identity: 4 mac_logical_channel_config { priority: "
            "1 } "
            "qos { downlink {} uplink {} } }")};
  return cells;
}

TEST(ValidateTest, NamesWhatIsWrongWithACell) {
  const BuiltCell built = UplinkHeavyCell();
  for (const auto& [edits, code, message] : kCellFaults) {
    const absl::Status status = config::ValidateScheduler(Edited(built.scheduler, edits));
    EXPECT_TRUE(Refused(status, code, Expand(message))) << edits;
  }
}

TEST(ValidateTest, NamesWhatIsWrongWithAUe) {
  const BuiltCell built = UplinkHeavyCell();
  for (const auto& [edits, code, message] : kUeFaults) {
    const absl::Status status = config::ValidateUe(Edited(built.ues[0], edits), built.scheduler);
    EXPECT_TRUE(Refused(status, code, Expand(message))) << edits;
  }
}

TEST(ValidateTest, AcceptsWhatTheBuilderNeverMakes) {
  const BuiltCell built = UplinkHeavyCell();
  for (const char* edits :
       {"$TDD=", "$INFO.ssb_pattern=SSB_PATTERN_CASE_B; $INFO.ssb_first_subcarrier=3035",
        "$TDD.pattern1={dl_ul_transmission_periodicity: 10 nrof_downlink_slots: 14}; "
        "$TDD.pattern2={dl_ul_transmission_periodicity: 10 nrof_uplink_slots: 9}",
        // The CSI-RS is in odd slots only, and the search space in even ones.
        "$NZP.resource_mapping.first_ofdm_symbol_in_time_domain=1; "
        "$CSS[0].monitoring_slot_periodicity_and_offset.periodicity=2"}) {
    EXPECT_EQ(config::ValidateScheduler(Edited(built.scheduler, edits)), absl::OkStatus()) << edits;
  }
  for (const char* edits :
       {"$CSI=; $DL=; $PUSCH=; $UL.srs_config=; $PUCCH.dl_data_to_ul_ack=",
        "$PUCCH.resource_to_add_mod_list[0].second_hop_prb=272",
        "$REPORT.csi_im_resources_for_interference=; $REPORT.report_quantity=2; "
        "$PUCCH.format2.max_code_rate=0.8"}) {
    EXPECT_EQ(config::ValidateUe(Edited(built.ues[0], edits), built.scheduler), absl::OkStatus())
        << edits;
  }
}

// A field that nothing looks at would pass, so this also finds one that the schema has gained.
template <class Config, class Validate>
void ExpectEveryFieldChecked(const Config& good, const Validate& validate) {
  for (const auto& [path, field] : FieldPaths(good)) {
    const FieldDescriptor::CppType type = field->cpp_type();
    if (type == FieldDescriptor::CPPTYPE_MESSAGE || type == FieldDescriptor::CPPTYPE_BOOL) continue;
    const char* value = type == FieldDescriptor::CPPTYPE_FLOAT    ? "nan"
                        : type == FieldDescriptor::CPPTYPE_STRING ? "'1x01'"
                        : type == FieldDescriptor::CPPTYPE_ENUM   ? "-1"
                        : type == FieldDescriptor::CPPTYPE_UINT64 ? "18446744073709551615"
                                                                  : "4294967295";
    Config bad = good;
    ASSERT_TRUE(SetField(bad, path, value)) << path;
    // A UE's copy of a CSI-RS is compared whole with the cell's.
    const size_t copy = path.find("csi_rs_resource_to_add_mod_list[0]");
    const std::string named = copy == std::string::npos ? path + " is " : path.substr(0, copy);
    EXPECT_TRUE(Refused(validate(bad), kIllegal, ": " + named));
  }
}

TEST(ValidateTest, RefusesAnAbsurdValueInAnyFieldByItsPath) {
  for (const BuiltCell& built : VariedCells()) {
    ExpectEveryFieldChecked(built.scheduler, config::ValidateScheduler);
    ExpectEveryFieldChecked(built.ues[0], [&built](const v1::UeConfig& ue) {
      return config::ValidateUe(ue, built.scheduler);
    });
  }
}

// Does nothing if an earlier edit has removed the field.
void Mutate(Message& message, const std::vector<FieldPath>& paths, std::mt19937& random) {
  const auto& [path, field] = paths[random() % paths.size()];
  std::string value = std::to_string(random() % (2U << random() % 6));
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
    value = "'";
    for (int bits = random() % 13; bits > 0; --bits) value += "01"[random() % 2];
    value += "'";
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_BOOL) {
    value = std::to_string(random() % 2);
  } else if (field->message_type() != nullptr) {
    value = random() % 2 == 0 ? "" : "{}";
  }
  SetField(message, path, value);
}

void ExpectWhateverPassesWithinItsBwps(const BuiltCell& good) {
  std::mt19937 random(1);
  const std::vector<FieldPath> cell_paths = FieldPaths(good.scheduler);
  const std::vector<FieldPath> ue_paths = FieldPaths(good.ues[0]);
  int passed = 0;
  constexpr int kTrials = 5000;
  for (int trial = 0; trial < kTrials; ++trial) {
    BuiltCell built = good;
    for (int edits = 1 + random() % 3; edits > 0; --edits) {
      if (random() % 3 == 0) {
        Mutate(built.scheduler, cell_paths, random);
      } else {
        Mutate(built.ues[0], ue_paths, random);
      }
    }
    if (!config::ValidateScheduler(built.scheduler).ok() ||
        !config::ValidateUe(built.ues[0], built.scheduler).ok()) {
      continue;
    }
    ++passed;
    const config::UeView view(built.ues[0], built.cell());
    const PrbSet downlink(view.downlink().prbs);
    for (const config::SearchSpace& space : view.SearchSpaces()) {
      ASSERT_TRUE(phy::CoresetPrbs(space.coreset).Without(downlink).empty()) << trial;
      for (const auto& rows : {view.PdschRows(space), view.PuschRows(space)}) {
        for (const config::TimeRow& row : rows)
          ASSERT_LE(row.allocation.symbols.end(), 14) << trial;
      }
    }
    for (const v1::PucchResourceSet& set : view.pucch().resource_set_to_add_mod_list()) {
      for (const uint32_t id : set.resource_list()) {
        ASSERT_LE(view.PucchResource(id).prbs.end(), view.uplink().prbs.end()) << trial;
      }
    }
    ASSERT_LE(phy::AlignDciSizes(view.DciConfig()).c_rnti_sizes, 3) << trial;
  }
  EXPECT_GT(passed, kTrials / 20);
  EXPECT_LT(passed, kTrials / 2);
}

TEST(ValidateTest, WhateverPassesLiesWithinItsBwps) {
  for (const BuiltCell& built : VariedCells()) ExpectWhateverPassesWithinItsBwps(built);
}

}  // namespace
}  // namespace nrsched::test
