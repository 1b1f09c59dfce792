#include "scheduler/builder/ue_profile.h"

#include <algorithm>

#include "phy_procs/allocation/rbg.h"
#include "scheduler/builder/cell_profile.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/repetition_profile.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

bool HasOnlyFallbackFormats(const v1::UeProfile& ue) {
  return !HasFormat11(ue) && !HasFormat12(ue);
}

void CheckLinksOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  CheckRntis(check, ue.rnti(), "mcs_c_rnti", ue.mcs_c_rnti());
  CheckAntennasOfUe(check, ue, plan);
  check.Enum("dl_mcs_table", ue.dl_mcs_table(), v1::MCS_TABLE_QAM64, v1::MCS_TABLE_QAM1024);
  check.Enum("ul_mcs_table", ue.ul_mcs_table(), v1::MCS_TABLE_QAM64, v1::MCS_TABLE_QAM64_LOW_SE);
  check.Enum("resource_allocation", ue.resource_allocation(), v1::RESOURCE_ALLOCATION_TYPE0,
             v1::ResourceAllocation_MAX);
  check.Enum("rbg_size", ue.rbg_size(), v1::RBG_SIZE_UNSPECIFIED, v1::RbgSize_MAX);
  check.Enum("dci_formats", ue.dci_formats(), v1::DCI_FORMATS_UNSPECIFIED, v1::DciFormats_MAX);
  if (ue.pi2_bpsk() && !ue.transform_precoding() &&
      !InitialUplinkBwp(plan.cell).rach_config_common().msg3_transform_precoder()) {
    check.Fail("pi2_bpsk", "true", "false without transform precoding", "TS 38.214 6.1.4.1");
  }
  if (plan.srs.period == 0 || HasOnlyFallbackFormats(ue)) {
    const char* without = "without DCI format 0_1, which needs SRS and dci_formats that include it";
    check.Absent("transform_precoding", ue.transform_precoding(), without, "TS 38.214 6.1.3");
    check.Absent("max_pusch_repetitions", ue.max_pusch_repetitions() > 1, without,
                 "TS 38.214 6.1.2.1");
    check.Absent("pusch_aggregation_factor", ue.pusch_aggregation_factor() != 0, without,
                 "TS 38.214 6.1.2.1");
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
}

void CheckAccessOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  for (const auto& [field, rnti] : {std::pair("rnti", ue.rnti()),
                                    {"mcs_c_rnti", ue.mcs_c_rnti()},
                                    {"cs_rnti", ue.cs_rnti()},
                                    {"sp_csi_rnti", ue.sp_csi_rnti()}}) {
    if (!plan.access.response_rntis.contains(rnti)) continue;
    check.Fail(field, rnti, "none of the cell's RA-RNTIs and MsgB-RNTIs, which are all below 35841",
               "TS 38.321 5.1.3");
  }
  check.Absent("starts_in_fallback", ue.starts_in_fallback() && plan.access.rbs == 0,
               "in a cell without random_access");
  if (ue.has_ssb_index()) {
    check.Absent("ssb_index", plan.beams.empty(), "in a cell without an SSB");
    check.OneOf("ssb_index", ue.ssb_index(), plan.beams, "the cell's SS/PBCH blocks");
  }
  if (ue.time_alignment_timer() != 0) {
    check.OneOf("time_alignment_timer", ue.time_alignment_timer(), kTimeAlignmentTimers,
                "TS 38.331 TimeAlignmentTimer");
    CheckNtnAlignment(check, "time_alignment_timer", ue.time_alignment_timer(), plan.cell);
  }
  if (ue.harq_ack_pucch_format() != 0) {
    const bool long_fits = plan.pucch.ack_set1.symbols.length >= 4;
    check.Range("harq_ack_pucch_format", ue.harq_ack_pucch_format(), 2, long_fits ? 4 : 2,
                "formats 3 and 4 need 4 uplink symbols; TS 38.211 6.3.2.1");
  }
}

void CheckRedCapOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  check.Enum("red_cap", ue.red_cap(), v1::RED_CAP_UNSPECIFIED, v1::RedCap_MAX);
  check.Absent("half_duplex", ue.half_duplex() && (ue.red_cap() == 0 || !plan.half_duplex_ues),
               "without red_cap and the cell's half_duplex_ues", "TS 38.213 17.2");
  if (ue.red_cap() == 0) return;
  if (!check.Absent("red_cap", plan.frame.fr2_2(), "at 480 and 960 kHz", "TS 38.306 4.2.21.1"))
    return;
  const char* clause = "with red_cap; TS 38.306 4.2.21.1";
  check.Range("dl_layers", ue.dl_layers(), 1, 2, clause);
  check.OneOf("srs_ports", ue.srs_ports(), {1}, clause);
  check.Absent("dl_mcs_table", ue.dl_mcs_table() == v1::MCS_TABLE_QAM1024,
               "or another than 1024QAM with red_cap");
  check.Absent(
      "red_cap", !plan.narrow_bwp && plan.active_bwp.length > RedCapRbs(plan.frame.numerology),
      "in a cell of more than 20 MHz (100 MHz in FR2) without narrow_bwp", "TS 38.306 4.2.21.1");
  if (plan.frame.numerology > 1) {
    check.Enum("red_cap", ue.red_cap(), v1::RED_CAP_UNSPECIFIED, v1::RED_CAP_R17);
  }
  if (!plan.narrow_bwp) return;
  const char* when = "for a RedCap UE, which stays on the cell's narrow_bwp";
  check.Absent("dedicated_bwp", ue.dedicated_bwp(), when);
  check.Absent("default_tdra_tables", ue.default_tdra_tables(), when);
  check.Absent("bwp_inactivity_timer", ue.bwp_inactivity_timer() != 0, when);
}

void CheckPowerSavingOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  if (ue.has_drx()) {
    const Check inner = check.In("drx", "TS 38.331 DRX-Config");
    inner.OneOf("long_cycle", ue.drx().long_cycle(), {10, 20, 40, 80, 160, 320, 640, 1280});
    inner.OneOf("on_duration", ue.drx().on_duration(), kDrxOnDurations);
    inner.Range("on_duration", ue.drx().on_duration(), 1, ue.drx().long_cycle() - 1);
    inner.OneOf("inactivity_timer", ue.drx().inactivity_timer(), kDrxInactivityTimers);
  }
  if (ue.has_meas_gap()) {
    const Check inner = check.In("meas_gap", "TS 38.331 MeasGapConfig");
    inner.OneOf("mgrp", ue.meas_gap().mgrp(), {20, 40, 80, 160});
    inner.OneOfReals(
        "mgl", ue.meas_gap().mgl(),
        plan.frame.fr2() ? std::array{1.5F, 3.5F, 5.5F} : std::array{3.0F, 4.0F, 6.0F});
  }
  check.Range("minimum_scheduling_offset", ue.minimum_scheduling_offset(), 0, 8);
  if (ue.bwp_inactivity_timer() == 0) {
    const char* when = "without bwp_inactivity_timer";
    check.Absent("bwp_switching_delay", ue.bwp_switching_delay() != 0, when);
    check.Absent("starts_on_narrow_bwp", ue.starts_on_narrow_bwp(), when);
    return;
  }
  check.OneOf("bwp_inactivity_timer", ue.bwp_inactivity_timer(), kBwpInactivityTimers,
              "TS 38.331 ServingCellConfig");
  check.Absent("bwp_inactivity_timer", !plan.narrow_bwp, "in a cell without narrow_bwp");
  check.Range("bwp_switching_delay", ue.bwp_switching_delay(), 1, 2, "TS 38.133 8.6.2");
}

void CheckPdschMappingOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  if (ue.vrb_to_prb_interleaver() != 0) {
    check.OneOf("vrb_to_prb_interleaver", ue.vrb_to_prb_interleaver(), {2, 4},
                "TS 38.331 PDSCH-Config");
    check.Absent("vrb_to_prb_interleaver",
                 ue.resource_allocation() == v1::RESOURCE_ALLOCATION_TYPE0,
                 "with resource allocation type 0", "TS 38.212 7.3.1.2.2");
  }
  check.Enum("prb_bundling", ue.prb_bundling(), v1::PRB_BUNDLING_UNSPECIFIED, v1::PrbBundling_MAX);
  if (ue.prb_bundling() == v1::PRB_BUNDLING_N4 &&
      !AllowsBundlesOfFour(ue, UsesInitialBwp(ue) ? plan.initial_bwp : plan.active_bwp)) {
    check.Fail("prb_bundling", "PRB_BUNDLING_N4",
               "another with RBGs of 2 RBs or a vrb_to_prb_interleaver of 2", "TS 38.214 5.1.2.3");
  }
  check.Enum("rate_matching", ue.rate_matching(), v1::RATE_MATCHING_UNSPECIFIED,
             v1::RateMatching_MAX);
  check.Absent("rate_matching", ue.rate_matching() != 0 && plan.cell.rate_match_patterns().empty(),
               "in a cell without rate_match_patterns");
  check.Enum("neighbour_zp_csi_rs", ue.neighbour_zp_csi_rs(), v1::ZP_CSI_RS_TYPE_UNSPECIFIED,
             v1::ZpCsiRsType_MAX);
  check.Absent("neighbour_zp_csi_rs",
               ue.neighbour_zp_csi_rs() != 0 && plan.cell.zp_csi_rs_resources_size() < 2,
               "in a cell without one");
  check.Absent("additional_dmrs_dl_alt",
               ue.additional_dmrs_dl_alt() && !plan.common().has_lte_crs_to_match_around(),
               "in a cell without lte_crs", "TS 38.211 7.4.1.1.2");
}

// What needs fields of DCI format 1_1, or rows of its own.
void CheckDciOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  if (!HasFormat11(ue)) {
    check.Absent(
        "dci_formats",
        HasOnlyFallbackFormats(ue) && plan.frame.numerology == 3 && !plan.times.k1.SuitFallback(),
        "or include format 1_1, as the cell's timing advance needs a K1 above 8",
        "TS 38.213 9.2.3");
    const char* when = "without DCI format 1_1";
    const char* clause = "TS 38.212 7.3.1.2.2";
    check.Absent("bwp_inactivity_timer", ue.bwp_inactivity_timer() != 0, when, clause);
    check.Absent("minimum_scheduling_offset", ue.minimum_scheduling_offset() != 0, when, clause);
    check.Absent("prb_bundling", ue.prb_bundling() != 0, when, clause);
    check.Absent("vrb_to_prb_interleaver", HasFormat12(ue) && ue.vrb_to_prb_interleaver() != 0,
                 when, clause);
    check.Absent("rate_matching", ue.rate_matching() == v1::RATE_MATCHING_GROUPS,
                 "or static without DCI format 1_1", clause);
    check.Absent("neighbour_zp_csi_rs", ue.neighbour_zp_csi_rs() == v1::ZP_CSI_RS_TYPE_APERIODIC,
                 "or semi-persistent without DCI format 1_1", clause);
    check.Absent("coreset_rate_matching",
                 ue.coreset_rate_matching() && ue.dci_formats() == v1::DCI_FORMATS_FALLBACK_COMMON,
                 "without a UE-specific search space");
  }
  if (ue.default_tdra_tables()) {
    const char* when = "with default_tdra_tables";
    check.Absent("bwp_inactivity_timer", ue.bwp_inactivity_timer() != 0, when);
    check.Absent("minimum_scheduling_offset", ue.minimum_scheduling_offset() != 0, when);
    check.Absent("coreset_rate_matching", ue.coreset_rate_matching(), when);
  }
}

}  // namespace

v1::UeProfile WithDefaults(v1::UeProfile ue, const CellPlan& plan) {
  FillMultipointDefaults(plan, ue);
  const bool red_cap = ue.red_cap() != 0;
  const v1::McsTable table = red_cap ? v1::MCS_TABLE_QAM64 : v1::MCS_TABLE_QAM256;
  const uint32_t antennas = ue.antenna_switching().rx();
  if (ue.dl_layers() == 0)
    ue.set_dl_layers(red_cap ? 1 : antennas == 0 ? 4 : std::min(antennas, 4U));
  if (ue.srs_ports() == 0) ue.set_srs_ports(red_cap ? 1 : 2);
  if (ue.srs_resources() == 0) ue.set_srs_resources(ue.non_codebook() ? ue.srs_ports() : 1);
  if (ue.ul_layers() == 0)
    ue.set_ul_layers(ue.non_codebook() ? ue.srs_resources() : ue.srs_ports());
  if (ue.coherence() == 0) ue.set_coherence(v1::CODEBOOK_SUBSET_NON_COHERENT);
  if (ue.dl_mcs_table() == 0) ue.set_dl_mcs_table(table);
  if (ue.ul_mcs_table() == 0) ue.set_ul_mcs_table(table);
  if (ue.resource_allocation() == 0) ue.set_resource_allocation(v1::RESOURCE_ALLOCATION_TYPE1);
  if (ue.dci_formats() == 0) {
    ue.set_dci_formats(plan.srs.period == 0 ? v1::DCI_FORMATS_ALL : v1::DCI_FORMATS_NON_FALLBACK);
  }
  if (ue.dl_harq_processes() == 0) ue.set_dl_harq_processes(16);
  if (!(red_cap && plan.narrow_bwp) &&
      (ue.default_tdra_tables() || plan.initial_bwp != plan.active_bwp)) {
    ue.set_dedicated_bwp(true);
  }
  if (ue.bwp_inactivity_timer() != 0 && ue.bwp_switching_delay() == 0)
    ue.set_bwp_switching_delay(1);
  if (ue.has_drx()) {
    v1::DrxProfile& drx = *ue.mutable_drx();
    if (drx.long_cycle() == 0) drx.set_long_cycle(80);
    if (drx.on_duration() == 0) drx.set_on_duration(drx.long_cycle() == 10 ? 5 : 10);
    if (drx.inactivity_timer() == 0) drx.set_inactivity_timer(10);
  }
  if (ue.has_meas_gap()) {
    v1::GapProfile& gap = *ue.mutable_meas_gap();
    if (gap.mgrp() == 0) gap.set_mgrp(40);
    if (gap.mgl() == 0) gap.set_mgl(plan.frame.fr2() ? 5.5F : 6.0F);
  }
  const auto set_period = [&plan](auto& profile) {
    if (profile.period_slots() == 0) profile.set_period_slots(plan.frame.SlotsIn(20));
  };
  std::ranges::for_each(*ue.mutable_sps(), set_period);
  for (v1::ConfiguredGrantProfile& grant : *ue.mutable_configured_grants()) {
    set_period(grant);
    if (!grant.has_type1()) continue;
    if (grant.type1().bytes() == 0) grant.mutable_type1()->set_bytes(40);
    if (!grant.type1().has_mcs()) grant.mutable_type1()->set_mcs(4);
  }
  if (ue.logical_channels().empty()) {
    v1::RlcBearerConfig& bearer = *ue.add_logical_channels();
    bearer.set_logical_channel_identity(4);
    bearer.mutable_mac_logical_channel_config()->set_priority(8);
    bearer.mutable_mac_logical_channel_config()->set_logical_channel_group(1);
    bearer.mutable_mac_logical_channel_config()->set_logical_channel_sr_mask(
        !ue.configured_grants().empty());
  }
  FillCsiDefaults(plan, ue);
  FillSrsDefaults(plan, ue);
  FillDmrsDefaults(plan, ue);
  return ue;
}

bool HasFormat11(const v1::UeProfile& ue) {
  return ue.dci_formats() == v1::DCI_FORMATS_NON_FALLBACK ||
         ue.dci_formats() == v1::DCI_FORMATS_ALL ||
         ue.dci_formats() == v1::DCI_FORMATS_NON_FALLBACK_AND_COMPACT;
}

bool HasFormat12(const v1::UeProfile& ue) {
  return ue.dci_formats() == v1::DCI_FORMATS_COMPACT ||
         ue.dci_formats() == v1::DCI_FORMATS_NON_FALLBACK_AND_COMPACT;
}

bool UsesInitialBwp(const v1::UeProfile& ue) {
  return !ue.dedicated_bwp() || ue.bwp_inactivity_timer() != 0;
}

bool AllowsBundlesOfFour(const v1::UeProfile& ue, PrbInterval bwp) {
  return ue.vrb_to_prb_interleaver() != 2 &&
         phy::NominalRbgSize(bwp.length, RbgConfiguration(ue.rbg_size())) > 2;
}

absl::Status CheckUeProfile(const v1::UeProfile& ue, const CellPlan& plan) {
  absl::Status status;
  const Check check(&status);
  for (const auto part :
       {CheckTrpsOfUe, CheckAggregationOfUe, CheckGroupsOfUe, CheckLinksOfUe, CheckAccessOfUe,
        CheckRedCapOfUe, CheckPowerSavingOfUe, CheckPdschMappingOfUe, CheckDciOfUe,
        CheckRepetitionFields, CheckRepetitionCombinations, CheckDmrsOfUe, CheckCsiOfUe,
        CheckSrsOfUe, CheckMimoSettings, CheckReportRows, CheckRepetitionRoom}) {
    if (check.ok()) part(check, ue, plan);
  }
  return status;
}

}  // namespace nrsched::config
