#include "scheduler/builder/ue_plan.h"

#include <algorithm>
#include <string>

#include "scheduler/builder/downlink_signals.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

v1::UeProfile WithDefaults(v1::UeProfile ue, const CellPlan& plan) {
  if (ue.dl_layers() == 0) ue.set_dl_layers(4);
  if (ue.srs_ports() == 0) ue.set_srs_ports(2);
  if (ue.ul_layers() == 0) ue.set_ul_layers(ue.srs_ports());
  if (ue.srs_resources() == 0) ue.set_srs_resources(1);
  if (ue.coherence() == 0) ue.set_coherence(v1::CODEBOOK_SUBSET_NON_COHERENT);
  if (ue.dl_mcs_table() == 0) ue.set_dl_mcs_table(v1::MCS_TABLE_QAM256);
  if (ue.ul_mcs_table() == 0) ue.set_ul_mcs_table(v1::MCS_TABLE_QAM256);
  if (ue.resource_allocation() == 0) ue.set_resource_allocation(v1::RESOURCE_ALLOCATION_TYPE1);
  if (ue.dci_formats() == 0) {
    ue.set_dci_formats(plan.srs.period == 0 ? v1::DCI_FORMATS_ALL : v1::DCI_FORMATS_NON_FALLBACK);
  }
  if (ue.dl_harq_processes() == 0) ue.set_dl_harq_processes(16);
  if (ue.default_tdra_tables() || plan.initial_bwp != plan.active_bwp) ue.set_dedicated_bwp(true);
  if (ue.logical_channels().empty()) {
    v1::RlcBearerConfig& bearer = *ue.add_logical_channels();
    bearer.set_logical_channel_identity(4);
    bearer.mutable_mac_logical_channel_config()->set_priority(8);
    bearer.mutable_mac_logical_channel_config()->set_logical_channel_group(1);
  }
  return ue;
}

v1::BwpDownlinkDedicated DownlinkOfUe(const v1::UeProfile& ue, const CellPlan& plan) {
  v1::BwpDownlinkDedicated bwp;
  *bwp.mutable_pdcch_config() = PdcchOfUe(plan.pdcch, ue.dci_formats(), ue.dedicated_bwp());
  v1::PdschConfig& pdsch = *bwp.mutable_pdsch_config();
  pdsch.mutable_dmrs_downlink_for_pdsch_mapping_type_a()->set_dmrs_additional_position(
      plan.dmrs_position);
  *pdsch.mutable_dmrs_downlink_for_pdsch_mapping_type_b() =
      pdsch.dmrs_downlink_for_pdsch_mapping_type_a();
  pdsch.set_resource_allocation(ue.resource_allocation());
  pdsch.set_rbg_size(ue.rbg_size());
  pdsch.set_mcs_table(ue.dl_mcs_table());
  if (ue.mapping_type_b() && !ue.default_tdra_tables()) {
    AddRows(plan.times.pdsch_with_type_b, *pdsch.mutable_pdsch_time_domain_allocation_list());
  }
  *pdsch.mutable_zp_csi_rs_resource_to_add_mod_list() = plan.cell.zp_csi_rs_resources();
  pdsch.mutable_p_zp_csi_rs_resource_set()->add_zp_csi_rs_resource_id_list(0);
  return bwp;
}

v1::PuschConfig PuschOfUe(const v1::UeProfile& ue, const CellPlan& plan) {
  v1::PuschConfig pusch;
  pusch.mutable_dmrs_uplink_for_pusch_mapping_type_a()->set_dmrs_additional_position(
      plan.dmrs_position);
  *pusch.mutable_dmrs_uplink_for_pusch_mapping_type_b() =
      pusch.dmrs_uplink_for_pusch_mapping_type_a();
  // TS 38.214 6.1.2.2.
  pusch.set_resource_allocation(ue.transform_precoding() ? v1::RESOURCE_ALLOCATION_TYPE1
                                                         : ue.resource_allocation());
  pusch.set_rbg_size(ue.rbg_size());
  pusch.set_mcs_table(ue.ul_mcs_table());
  pusch.set_mcs_table_transform_precoder(ue.ul_mcs_table());
  pusch.set_transform_precoder(ue.transform_precoding());
  pusch.set_tp_pi2_bpsk(ue.pi2_bpsk());
  pusch.set_pusch_aggregation_factor(ue.pusch_aggregation_factor());
  pusch.mutable_uci_on_pusch()->mutable_semi_static();
  if (plan.srs.period != 0) {
    pusch.set_tx_config(v1::TX_CONFIG_CODEBOOK);
    pusch.set_max_rank(ue.transform_precoding() ? 1 : ue.ul_layers());
    // Two ports have no partially coherent subset (TS 38.214 6.1.1.1).
    const bool partial = ue.coherence() == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT;
    const bool narrowed = ue.srs_ports() == 1 || (ue.srs_ports() == 2 && partial);
    pusch.set_codebook_subset(narrowed ? v1::CODEBOOK_SUBSET_NON_COHERENT : ue.coherence());
  }
  const TimePlan& times = plan.times;
  const std::vector<TimeRow>& rows = ue.mapping_type_b() ? times.pusch_with_type_b : times.pusch;
  if (ue.max_pusch_repetitions() > 1) {
    AddRows(WithRepetitions(rows, static_cast<int>(ue.max_pusch_repetitions())),
            /*with_repetitions=*/true, *pusch.mutable_pusch_time_domain_allocation_list_dci_0_1());
  } else if (ue.mapping_type_b() && !ue.default_tdra_tables()) {
    AddRows(rows, /*with_repetitions=*/false, *pusch.mutable_pusch_time_domain_allocation_list());
  }
  return pusch;
}

v1::BwpUplinkDedicated UplinkOfUe(const v1::UeProfile& ue, const CellPlan& plan, int seat) {
  v1::BwpUplinkDedicated bwp;
  *bwp.mutable_pucch_config() = PucchOfSeat(plan.pucch, seat);
  for (const int k1 : plan.times.k1) bwp.mutable_pucch_config()->add_dl_data_to_ul_ack(k1);
  *bwp.mutable_pusch_config() = PuschOfUe(ue, plan);
  if (plan.srs.period != 0) {
    *bwp.mutable_srs_config() = SrsOfSeat(plan.srs, seat, static_cast<int>(ue.srs_ports()),
                                          static_cast<int>(ue.srs_resources()));
  }
  return bwp;
}

// TS 38.214 5.2.2.1.
int CqiTableFor(v1::McsTable table) {
  switch (table) {
    case v1::MCS_TABLE_QAM256:
      return 2;
    case v1::MCS_TABLE_QAM64_LOW_SE:
      return 3;
    case v1::MCS_TABLE_QAM1024:
      return 4;
    default:
      return 1;
  }
}

// Every resource and set has ID 0; resource setting 0 is the channel's and 1 the interference's.
v1::CsiMeasConfig CsiOfUe(const v1::UeProfile& ue, const CellPlan& plan, int seat, int layers) {
  v1::CsiMeasConfig csi;
  *csi.mutable_nzp_csi_rs_resource_to_add_mod_list() = plan.cell.nzp_csi_rs_resources();
  csi.add_nzp_csi_rs_resource_set_to_add_mod_list()->add_nzp_csi_rs_resources(0);
  *csi.add_csi_im_resource_to_add_mod_list() = CsiImOf(plan.cell);
  csi.add_csi_im_resource_set_to_add_mod_list()->add_csi_im_resources(0);
  csi.add_csi_resource_config_to_add_mod_list()->add_nzp_csi_rs_resource_set_list(0);
  v1::CsiResourceConfig& interference = *csi.add_csi_resource_config_to_add_mod_list();
  interference.set_csi_resource_config_id(1);
  interference.add_csi_im_resource_set_list(0);

  v1::CsiReportConfig& report = *csi.add_csi_report_config_to_add_mod_list();
  report.set_csi_im_resources_for_interference(1);
  *report.mutable_periodic() = CsiReportOfSeat(plan.pucch, seat);
  report.set_report_quantity(v1::REPORT_QUANTITY_CRI_RI_PMI_CQI);
  report.set_cqi_table(CqiTableFor(ue.dl_mcs_table()));
  if (plan.cell.nrof_dl_ports() > 1) {
    report.mutable_codebook_config()->mutable_type_i_single_panel()->set_ri_restriction(
        std::string(8 - layers, '0') + std::string(layers, '1'));
  }
  return csi;
}

void SetBwpsOfUe(const v1::UeProfile& ue, const CellPlan& plan, int seat,
                 v1::ServingCellConfig& serving) {
  v1::UplinkConfig& uplink_config = *serving.mutable_uplink_config();
  if (!ue.dedicated_bwp()) {
    *serving.mutable_initial_downlink_bwp() = DownlinkOfUe(ue, plan);
    *uplink_config.mutable_initial_uplink_bwp() = UplinkOfUe(ue, plan, seat);
    return;
  }
  serving.set_first_active_downlink_bwp_id(1);
  uplink_config.set_first_active_uplink_bwp_id(1);
  v1::BwpDownlink& downlink = *serving.add_downlink_bwp_to_add_mod_list();
  v1::BwpUplink& uplink = *uplink_config.add_uplink_bwp_to_add_mod_list();
  downlink.set_bwp_id(1);
  uplink.set_bwp_id(1);
  *downlink.mutable_bwp_common()->mutable_generic_parameters() = MakeBwp(plan.active_bwp);
  *uplink.mutable_bwp_common()->mutable_generic_parameters() = MakeBwp(plan.active_bwp);
  *downlink.mutable_bwp_dedicated() = DownlinkOfUe(ue, plan);
  *uplink.mutable_bwp_dedicated() = UplinkOfUe(ue, plan, seat);
  *downlink.mutable_bwp_common()->mutable_pdcch_config_common() = plan.pdcch.dedicated_bwp;
  if (ue.default_tdra_tables()) return;
  const v1::ServingCellConfigCommon& common = plan.cell.serving_cell_config_common();
  *downlink.mutable_bwp_common()->mutable_pdsch_config_common() =
      common.downlink_config_common().initial_downlink_bwp().pdsch_config_common();
  *uplink.mutable_bwp_common()->mutable_pusch_config_common() =
      common.uplink_config_common().initial_uplink_bwp().pusch_config_common();
}

}  // namespace

v1::UeConfig BuildUe(const v1::UeProfile& profile, const CellPlan& plan, int seat) {
  const v1::UeProfile ue = WithDefaults(profile, plan);
  v1::UeConfig config;
  config.set_rnti(ue.rnti());
  config.mutable_capability()->set_max_number_mimo_layers_pdsch(ue.dl_layers());
  config.mutable_capability()->set_max_number_mimo_layers_cb_pusch(ue.ul_layers());
  config.mutable_capability()->set_pusch_trans_coherence(ue.coherence());
  v1::PhysicalCellGroupConfig& group = *config.mutable_physical_cell_group_config();
  group.set_pdsch_harq_ack_codebook(v1::PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC);
  group.set_mcs_c_rnti(ue.mcs_c_rnti());
  *config.mutable_rlc_bearer_to_add_mod_list() = ue.logical_channels();

  v1::ServingCellConfig& serving = *config.add_serving_cells();
  serving.set_cell_id(plan.cell.cell_id());
  SetBwpsOfUe(ue, plan, seat, serving);
  const int layers = static_cast<int>(std::min(ue.dl_layers(), plan.cell.nrof_dl_ports()));
  v1::PdschServingCellConfig& pdsch = *serving.mutable_pdsch_serving_cell_config();
  pdsch.set_x_overhead(ue.x_overhead());
  pdsch.set_nrof_harq_processes_for_pdsch(ue.dl_harq_processes());
  pdsch.set_max_mimo_layers(layers);
  serving.mutable_uplink_config()->mutable_pusch_serving_cell_config()->set_x_overhead(
      ue.x_overhead());
  *serving.mutable_csi_meas_config() = CsiOfUe(ue, plan, seat, layers);
  return config;
}

absl::Status CheckUeProfile(const v1::UeProfile& profile, const CellPlan& plan) {
  const v1::UeProfile ue = WithDefaults(profile, plan);
  absl::Status status;
  const Check check(&status);
  CheckRntis(check, ue.rnti(), "mcs_c_rnti", ue.mcs_c_rnti());
  check.Range("dl_layers", ue.dl_layers(), 1, 4);
  check.OneOf("srs_ports", ue.srs_ports(), kPortCounts, "TS 38.331 SRS-Config");
  check.Range("ul_layers", ue.ul_layers(), 1, ue.srs_ports(), "TS 38.214 6.1.1.1");
  check.Range("srs_resources", ue.srs_resources(), 1, 2, "TS 38.214 6.1.1.1");
  if (ue.srs_resources() == 2 && plan.srs.period != 0 &&
      std::count(kSrsPeriods.begin(), kSrsPeriods.end(), 2 * plan.srs.period) == 0) {
    check.Fail("srs_resources", 2,
               absl::StrCat("1, as twice the cell's SRS period of ", plan.srs.period,
                            " slots is not a period"),
               "TS 38.331 SRS-Config");
  }
  check.Enum("coherence", ue.coherence(), v1::CODEBOOK_SUBSET_UNSPECIFIED, v1::CodebookSubset_MAX);
  check.Enum("dl_mcs_table", ue.dl_mcs_table(), v1::MCS_TABLE_QAM64, v1::MCS_TABLE_QAM1024);
  check.Enum("ul_mcs_table", ue.ul_mcs_table(), v1::MCS_TABLE_QAM64, v1::MCS_TABLE_QAM64_LOW_SE);
  check.Enum("resource_allocation", ue.resource_allocation(), v1::RESOURCE_ALLOCATION_TYPE0,
             v1::ResourceAllocation_MAX);
  check.Enum("rbg_size", ue.rbg_size(), v1::RBG_SIZE_UNSPECIFIED, v1::RbgSize_MAX);
  check.Enum("dci_formats", ue.dci_formats(), v1::DCI_FORMATS_UNSPECIFIED, v1::DciFormats_MAX);
  const v1::UplinkConfigCommon& uplink =
      plan.cell.serving_cell_config_common().uplink_config_common();
  if (ue.pi2_bpsk() && !ue.transform_precoding() &&
      !uplink.initial_uplink_bwp().rach_config_common().msg3_transform_precoder()) {
    check.Fail("pi2_bpsk", "true", "false without transform precoding", "TS 38.214 6.1.4.1");
  }
  if (plan.srs.period == 0 || ue.dci_formats() == v1::DCI_FORMATS_FALLBACK_COMMON ||
      ue.dci_formats() == v1::DCI_FORMATS_FALLBACK_UE_SPECIFIC) {
    const char* without = "without DCI format 0_1, which needs SRS and dci_formats that include it";
    check.Absent("transform_precoding", ue.transform_precoding(), without, "TS 38.214 6.1.3");
    check.Absent("max_pusch_repetitions", ue.max_pusch_repetitions() > 1, without,
                 "TS 38.214 6.1.2.1");
    check.Absent("pusch_aggregation_factor", ue.pusch_aggregation_factor() != 0, without,
                 "TS 38.214 6.1.2.1");
  }
  if (ue.max_pusch_repetitions() != 0) {
    check.OneOf("max_pusch_repetitions", ue.max_pusch_repetitions(), kRepetitionCounts,
                "TS 38.331 PUSCH-TimeDomainResourceAllocationList");
  }
  if (ue.max_pusch_repetitions() > 1) {
    check.Absent("pusch_aggregation_factor", ue.pusch_aggregation_factor() != 0,
                 "with max_pusch_repetitions", "TS 38.214 6.1.2.1");
    check.Absent("default_tdra_tables", ue.default_tdra_tables(), "with max_pusch_repetitions",
                 "TS 38.214 6.1.2.1.1");
  }
  if (ue.pusch_aggregation_factor() != 0) {
    check.OneOf("pusch_aggregation_factor", ue.pusch_aggregation_factor(), kAggregationFactors,
                "TS 38.331 PUSCH-Config");
  }
  const char* clause = "TS 38.331 PDSCH-ServingCellConfig";
  check.OneOf("x_overhead", ue.x_overhead(), kXOverheads, clause);
  check.OneOf("dl_harq_processes", ue.dl_harq_processes(), kDownlinkHarqProcesses, clause);
  CheckBearers(check, "logical_channels", ue.logical_channels());
  return status;
}

}  // namespace nrsched::config
