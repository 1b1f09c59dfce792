#include "tests/scheduler/validation/edits.h"

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/validation/field_paths.h"

namespace nrsched::test {
namespace {

std::string Expand(std::string text) {
  for (int depth = 0; depth < 4; ++depth) {
    text = absl::StrReplaceAll(
        text,
        {{"$COMMON", "cells[0].serving_cell_config_common"},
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
         {"$SIB1", "$COMMON.pdcch_config_sib1"},
         {"$SI.", "$COMMON.si_scheduling_info."},
         {"$PCCH", "$COMMON.downlink_config_common.pcch_config"},
         {"$ACCESS", "$COMMON.uplink_config_common.initial_uplink_bwp"},
         {"$RACH", "$ACCESS.rach_config_common"},
         {"$PRACH", "$RACH.rach_config_generic"},
         {"$MSGA", "$ACCESS.msg_a_config_common"},
         {"$PO.", "$MSGA.msg_a_pusch_resource_group_a."},
         {"$BITMAPS", "cells[0].rate_match_patterns[0].bitmaps"},
         {"$DRX", "mac_cell_group_config.drx_config"},
         {"$SERVING", "serving_cells[0]"},
         {"$WIDE", "$SERVING.downlink_bwp_to_add_mod_list[0]"},
         {"$PDSCH", "$WIDE.bwp_dedicated.pdsch_config"},
         {"$DOWN", "$DL.pdsch_config"},
         {"$ALLOCATIONS", "$DOWN.pdsch_time_domain_allocation_list"},
         {"$MULTIDOWN", "$DOWN.pdsch_time_domain_allocation_list_for_multi_pdsch"},
         {"$LIST01", "$PUSCH.pusch_time_domain_allocation_list_dci_0_1"},
         {"$LIST02", "$PUSCH.pusch_time_domain_allocation_list_dci_0_2"},
         {"$MULTIUP", "$PUSCH.pusch_time_domain_allocation_list_for_multi_pusch"},
         {"$TCI", "$DL.pdcch_config.control_resource_set_to_add_mod_list[0].tci_present_in_dci"},
         {"$HARQDL", "$SERVING.pdsch_serving_cell_config"},
         {"$HARQUL", "$SERVING.uplink_config.pusch_serving_cell_config"},
         {"$GROUP", "physical_cell_group_config"},
         {"$SPS", "$DL.sps_config_to_add_mod_list"},
         {"$GRANTS", "$UL.configured_grant_config_to_add_mod_list"},
         {"$RRC", "$GRANTS[0].rrc_configured_uplink_grant"},
         {"$PARTITION", "$RACH.feature_combination_preambles_list"},
         {"$MAP", "$NZP.resource_mapping"},
         {"$OPTIONS", "cells[0].scheduling_options"},
         {"$NZPSETS", "$CSI.nzp_csi_rs_resource_set_to_add_mod_list"},
         {"$SSBSET", "$CSI.csi_ssb_resource_set_to_add_mod_list[0]"},
         {"$SETTINGS", "$CSI.csi_resource_config_to_add_mod_list"},
         {"$STATES", "$CSI.aperiodic_trigger_state_list"},
         {"$SINGLE", "$REPORT.codebook_config.type_i_single_panel"},
         {"$SELECTION", "$REPORT.codebook_config.type_ii_port_selection"},
         {"$TYPE2", "$REPORTS[1].codebook_config.type_ii"},
         {"$MULTI", "$REPORTS[3].codebook_config.type_i_multi_panel"},
         {"$SETS", "$UL.srs_config.srs_resource_set_to_add_mod_list"},
         {"$DOWNDMRS", "$DOWN.dmrs_downlink_for_pdsch_mapping_type_a"},
         {"$UPDMRS", "$PUSCH.dmrs_uplink_for_pusch_mapping_type_a"},
         {"$TRPS", "capability.multi_trp"},
         {"$CARRIERS", "capability.carrier_aggregation"},
         {"$MIMO", "$SERVING.mimo_param"},
         {"$PLAIN", "$DOWN.tci_states_to_add_mod_list"},
         {"$JOINT", "$DOWN.dl_or_joint_tci_state_list"},
         {"$SCHEME", "$DOWN.repetition_scheme_config"},
         {"$OWNSETS", "$DL.pdcch_config.control_resource_set_to_add_mod_list"},
         {"$SPACES", "$DL.pdcch_config.search_spaces_to_add_mod_list"},
         {"$SECOND", "serving_cells[1]"},
         {"$THIRD", "serving_cells[2]"},
         {".$PDCCH", ".initial_downlink_bwp.pdcch_config"},
         {".$LIST", ".search_spaces_to_add_mod_list"},
         {".$OWNDOWN", ".initial_downlink_bwp.pdsch_config"},
         {".$OWNUP", ".uplink_config.initial_uplink_bwp"},
         {"$CELLSET", "$SERVING.mc_dci_set_of_cells"},
         {"$MBS", "cells[0].mbs_broadcast_config"},
         {"$MEMBER", "mac_cell_group_config.g_rnti_config_to_add_mod_list"},
         {"$CFR", "$DL.cfr_config_multicast"},
         {"$REPORTS", "$CSI.csi_report_config_to_add_mod_list"},
         {"$REPORT", "$CSI.csi_report_config_to_add_mod_list[0]"}});
  }
  return text;
}

}  // namespace

BuiltCell Edited(BuiltCell built, const std::string& edits) {
  const std::vector<std::string> list = absl::StrSplit(Expand(edits), "; ");
  for (const std::string& edit : list) {
    const size_t equals = edit.find('=');
    google::protobuf::Message* message = &built.ues[0];
    if (edit.starts_with("cells")) message = &built.scheduler;
    EXPECT_TRUE(SetField(*message, edit.substr(0, equals), edit.substr(equals + 1))) << edit;
  }
  return built;
}

absl::Status Validate(const BuiltCell& built) {
  const absl::Status status = config::ValidateScheduler(built.scheduler);
  return status.ok() ? config::ValidateUe(built.ues[0], built.scheduler) : status;
}

void ExpectRefusals(const BuiltCell& good, std::span<const BadField> faults) {
  ASSERT_EQ(Validate(good), absl::OkStatus());
  for (const auto& [edits, code, message] : faults) {
    EXPECT_TRUE(Refused(Validate(Edited(good, edits)), code, Expand(message))) << edits;
  }
}

void ExpectRefused(const BuiltCell& good, const std::string& edits, absl::StatusCode code,
                   const char* message) {
  const BadField fault[] = {{edits.c_str(), code, message}};
  ExpectRefusals(good, fault);
}

void ExpectAccepted(const BuiltCell& good, std::initializer_list<const char*> edits) {
  for (const char* edit : edits) EXPECT_EQ(Validate(Edited(good, edit)), absl::OkStatus()) << edit;
}

}  // namespace nrsched::test
