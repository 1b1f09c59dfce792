#include "scheduler/builder/multipoint_profile.h"

#include <set>

#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/settings.h"
#include "scheduler/builder/ue_profile.h"

namespace nrsched::config {
namespace {

constexpr uint32_t kUsualTrpRepetitions = 4;

bool IsSingleDciStxmp(const v1::MultiTrpProfile& trps) {
  return trps.uplink() == v1::UPLINK_TRP_SCHEME_STXMP_SDM ||
         trps.uplink() == v1::UPLINK_TRP_SCHEME_STXMP_SFN;
}

bool HasSchemeOfTwoTrps(const v1::MultiTrpProfile& trps) {
  return trps.downlink() != 0 || trps.sdm() || trps.uplink() != 0 || trps.pdcch_repetition();
}

// The settings that have a say in what goes with these features.
struct MultipointSettings {
  const v1::UeProfile& ue;
  const CellPlan& plan;

  Setting drx{"drx", ue.has_drx()};
  Setting gaps{"meas_gap", ue.has_meas_gap()};
  Setting timer{"bwp_inactivity_timer", ue.bwp_inactivity_timer() != 0};
  Setting offset{"minimum_scheduling_offset", ue.minimum_scheduling_offset() != 0};
  Setting red_cap{"red_cap", ue.red_cap() != 0};
  Setting sps{"sps", !ue.sps().empty()};
  Setting grants{"configured_grants", !ue.configured_grants().empty()};
  Setting compact{"dci_formats with 0_2 and 1_2", HasFormat12(ue)};
  Setting dl_multi{"max_pdschs_per_dci", ue.max_pdschs_per_dci() != 0};
  Setting ul_multi{"max_puschs_per_dci", ue.max_puschs_per_dci() != 0};
  Setting dl_two{"dl_layers above 4", NeedsTwoCodewords(DownlinkLayers(ue, plan))};
  Setting ul_two{"ul_layers above 4", NeedsTwoCodewords(UplinkLayers(ue))};
  Setting dl_groups{"dl_code_block_groups", ue.dl_code_block_groups() != 0};
  Setting ul_groups{"ul_code_block_groups", ue.ul_code_block_groups() != 0};
  Setting codebook{"semi_static_harq_ack", ue.semi_static_harq_ack()};
  Setting fast{"processing_capability_2", ue.processing_capability_2()};
  Setting occasions{"pdcch_occasions_per_slot", ue.pdcch_occasions_per_slot() > 1};
  Setting dl_rows{"max_pdsch_repetitions", ue.max_pdsch_repetitions() != 0};
  Setting dl_factor{"pdsch_aggregation_factor", ue.pdsch_aggregation_factor() != 0};
  Setting ul_rows{"max_pusch_repetitions", ue.max_pusch_repetitions() > 1};
  Setting schemes{"pusch_schemes", !ue.pusch_schemes().empty()};
  Setting ul_factor{"pusch_aggregation_factor", ue.pusch_aggregation_factor() != 0};
  Setting waveform{"dynamic_waveform", ue.dynamic_waveform()};
  Setting precoded{"transform_precoding", ue.transform_precoding()};
  Setting default_rows{"default_tdra_tables", ue.default_tdra_tables()};
  Setting no_x_1{"dci_formats that lack 0_1 and 1_1", !HasFormat11(ue)};
};

// What none of the three features goes with.
void RefuseBesideMultipoint(const Check& check, Setting feature, const MultipointSettings& s) {
  const Frame& frame = s.plan.frame;
  for (const Setting cause :
       {Setting{"the cell's satellite", IsNtn(s.plan.cell)},
        {"an scs_khz of 480 or 960", frame.fr2_2()},
        {"the cell's extended_cyclic_prefix", frame.cp == CyclicPrefix::kExtended}}) {
    RefuseWith(check, cause, {feature});
  }
  RefuseWith(check, feature, {s.timer, s.offset, s.red_cap, s.sps, s.dl_multi});
}

// What has no place in a HARQ-ACK of several parts.
void RefuseBesideJointFeedback(const Check& check, Setting feature, const MultipointSettings& s) {
  RefuseWith(check, feature,
             {s.codebook, s.dl_groups, s.ul_groups, s.dl_two, s.ul_two, s.compact, s.grants,
              s.ul_multi, s.fast, s.occasions});
}

void CheckTrpFields(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  const v1::MultiTrpProfile& trps = ue.multi_trp();
  check.Absent("", !plan.two_trps, "in a cell without two_trps");
  check.Enum("unified_tci", trps.unified_tci(), v1::UNIFIED_TCI_STATE_TYPE_UNSPECIFIED,
             v1::UnifiedTciStateType_MAX);
  check.Enum("downlink", trps.downlink(), v1::DOWNLINK_TRP_SCHEME_UNSPECIFIED,
             v1::DownlinkTrpScheme_MAX);
  check.Enum("uplink", trps.uplink(), v1::UPLINK_TRP_SCHEME_UNSPECIFIED,
             plan.frame.fr2() ? v1::UplinkTrpScheme_MAX : v1::UPLINK_TRP_SCHEME_REPETITION);
  check.Enum("mapping", trps.mapping(), v1::BEAM_MAPPING_UNSPECIFIED, v1::BeamMapping_MAX);
  check.Range("sequence_offset_for_rv", trps.sequence_offset_for_rv(), 0, 3,
              "TS 38.331 RepetitionSchemeConfig");
  if (plan.frame.fr2()) {
    check.OneOf("time_duration_for_qcl", trps.time_duration_for_qcl(), {14, 28},
                "TS 38.331 FeatureSetDownlink");
  }
  RefuseWith(check, {"a cell in FR1", !plan.frame.fr2()},
             {{"time_duration_for_qcl", trps.time_duration_for_qcl() != 0},
              {"one_default_beam", trps.one_default_beam()}},
             "TS 38.214 5.1.5");
  const bool repeats = trps.downlink() == v1::DOWNLINK_TRP_SCHEME_INTER_SLOT ||
                       trps.uplink() == v1::UPLINK_TRP_SCHEME_REPETITION;
  RefuseWith(check, {"no scheme that repeats over slots", !repeats},
             {{"mapping", trps.mapping() != 0},
              {"sequence_offset_for_rv", trps.sequence_offset_for_rv() != 0}});
  check.Absent("in_order", trps.in_order() && !HasTwoPools(ue), "without two CORESET pools");
  check.Absent("tci_selection",
               trps.tci_selection() && trps.unified_tci() != v1::UNIFIED_TCI_STATE_TYPE_JOINT,
               "without joint unified_tci");
  if (trps.unified_tci() == v1::UNIFIED_TCI_STATE_TYPE_SEPARATE && HasSchemeOfTwoTrps(trps)) {
    check.Fail("unified_tci", "UNIFIED_TCI_STATE_TYPE_SEPARATE",
               "joint or absent with downlink, sdm, uplink or pdcch_repetition");
  }
  if (trps.uplink() == v1::UPLINK_TRP_SCHEME_STXMP_MULTI_DCI && !HasTwoPools(ue)) {
    check.Fail("downlink", v1::DownlinkTrpScheme_Name(trps.downlink()),
               "DOWNLINK_TRP_SCHEME_MULTI_DCI with UPLINK_TRP_SCHEME_STXMP_MULTI_DCI");
  }
}

void CheckDownlinkOfTrps(const Check& check, const MultipointSettings& s) {
  const v1::UeProfile& ue = s.ue;
  const v1::MultiTrpProfile& trps = ue.multi_trp();
  const Setting sdm{"multi_trp.sdm", trps.sdm()};
  const Setting linked{"multi_trp.pdcch_repetition", trps.pdcch_repetition()};
  const Setting pools{"two CORESET pools", HasTwoPools(ue)};
  RefuseWith(check, {"an SFN scheme", HasSfn(ue)}, {sdm, linked}, "TS 38.214 5.1");
  RefuseWith(check, {"dl_layers of 1", ue.dl_layers() == 1}, {sdm}, "TS 38.214 5.1.6.2");
  RefuseWith(check,
             {"two TCI states for a PDSCH, but for DOWNLINK_TRP_SCHEME_INTER_SLOT",
              (HasTwoStatePdschs(ue) || trps.tci_selection()) &&
                  trps.downlink() != v1::DOWNLINK_TRP_SCHEME_INTER_SLOT},
             {s.dl_rows}, "TS 38.214 5.1");
  RefuseWith(check, pools,
             {sdm,
              linked,
              {"multi_trp.uplink of a single DCI",
               trps.uplink() != 0 && trps.uplink() != v1::UPLINK_TRP_SCHEME_STXMP_MULTI_DCI},
              {"multi_trp.unified_tci", trps.unified_tci() != 0},
              {"multi_trp.one_default_beam", trps.one_default_beam()},
              s.drx,
              s.gaps,
              s.dl_rows,
              s.ul_rows,
              s.schemes,
              s.ul_factor});
  if (pools.on) {
    check.Range("dl_harq_processes", ue.dl_harq_processes(), 4, 32, "with two CORESET pools");
  }
  RefuseWith(check,
             {"TDM scheme A, or multi_trp in FR2",
              trps.downlink() == v1::DOWNLINK_TRP_SCHEME_TDM_A || s.plan.frame.fr2()},
             {s.default_rows});
  if (!HasCoresetPerTrp(ue)) return;
  check.Absent("coreset_rate_matching", ue.coreset_rate_matching(), "with a CORESET for each TRP");
  const std::string& groups = s.plan.pdcch.dedicated_bwp.coreset.frequency_domain_resources();
  RefuseWith(check, {"a cell whose CORESET has 6 RBs", groups.size() < 2},
             {linked, {"multi_trp.downlink of two CORESET pools", pools.on}});
}

void CheckUplinkOfTrps(const Check& check, const MultipointSettings& s) {
  const v1::UeProfile& ue = s.ue;
  const Setting sets{"multi_trp.uplink", HasTwoSrsSets(ue)};
  RefuseWith(check, {"the cell's no_srs", s.plan.srs.period == 0}, {sets}, "TS 38.214 6.1.1");
  const auto tboms = [](const v1::PuschScheme& scheme) { return scheme.tboms_slots() > 1; };
  RefuseWith(check, sets,
             {{"pusch_schemes.tboms_slots", std::ranges::any_of(ue.pusch_schemes(), tboms)},
              {"dmrs_bundling_slots", ue.dmrs_bundling_slots() != 0},
              s.waveform,
              s.ul_factor});
  RefuseWith(
      check,
      {"UPLINK_TRP_SCHEME_STXMP_SDM", ue.multi_trp().uplink() == v1::UPLINK_TRP_SCHEME_STXMP_SDM},
      {s.precoded, {"ul_layers of 1", ue.ul_layers() == 1}}, "TS 38.214 6.1.1.1");
  const v1::CsiReporting reporting = ue.csi().reporting();
  if (reporting != v1::CSI_REPORTING_PERIODIC &&
      (reporting != v1::CSI_REPORTING_APERIODIC || !sets.on)) {
    check.Fail("csi.reporting", v1::CsiReporting_Name(reporting),
               "periodic with multi_trp, or aperiodic with multi_trp.uplink");
  }
}

void CheckMultiCellDci(const Check& check, const MultipointSettings& s) {
  const v1::UeProfile& ue = s.ue;
  RefuseWith(check, {"multi_cell_dci", ue.multi_cell_dci()},
             {{"dci_formats of DCI_FORMATS_ALL", ue.dci_formats() == v1::DCI_FORMATS_ALL},
              {"vrb_to_prb_interleaver", ue.vrb_to_prb_interleaver() != 0},
              {"prb_bundling that is dynamic", ue.prb_bundling() == v1::PRB_BUNDLING_DYNAMIC},
              {"rate_matching with groups", ue.rate_matching() == v1::RATE_MATCHING_GROUPS},
              {"neighbour_zp_csi_rs that is aperiodic",
               ue.neighbour_zp_csi_rs() == v1::ZP_CSI_RS_TYPE_APERIODIC},
              {"frequency_hopping", ue.frequency_hopping() != 0},
              {"dl_dmrs.phase_tracking_rs", ue.dl_dmrs().has_phase_tracking_rs()},
              {"ul_dmrs.phase_tracking_rs", ue.ul_dmrs().has_phase_tracking_rs()},
              {"dl_harq_processes of 32", ue.dl_harq_processes() == 32},
              {"ul_harq_processes of 32", ue.ul_harq_processes() == 32},
              s.dl_rows,
              s.dl_factor,
              s.ul_rows,
              s.schemes,
              s.ul_factor,
              s.precoded,
              s.waveform,
              s.default_rows});
  RefuseWith(check,
             {"multi_cell_dci for an uplink of several cells",
              ue.multi_cell_dci() && HasCarrierWith(ue, &v1::SecondaryCellProfile::uplink)},
             {{"priority_indicator", ue.priority_indicator()},
              {"available_slot_counting", ue.available_slot_counting()},
              {"dmrs_bundling_slots", ue.dmrs_bundling_slots() != 0},
              {"srs.type that is aperiodic", ue.srs().type() == v1::SRS_TYPE_APERIODIC},
              {"antenna_switching.srs.type that is aperiodic",
               ue.antenna_switching().srs().type() == v1::SRS_TYPE_APERIODIC}});
}

}  // namespace

void FillMultipointDefaults(const CellPlan& plan, v1::UeProfile& ue) {
  // So that all members have the same CORESET.
  if (!ue.g_rntis().empty()) ue.set_dedicated_bwp(true);
  if (ue.multi_cell_dci() && ue.dci_formats() == 0)
    ue.set_dci_formats(v1::DCI_FORMATS_NON_FALLBACK);
  if (HasCarrierWith(ue, &v1::SecondaryCellProfile::srs_carrier_switching) &&
      !ue.has_srs_switching_time_us()) {
    ue.set_srs_switching_time_us(30);
  }
  if (!ue.has_multi_trp()) return;
  v1::MultiTrpProfile& trps = *ue.mutable_multi_trp();
  if (trps.uplink() == v1::UPLINK_TRP_SCHEME_STXMP_MULTI_DCI && trps.downlink() == 0) {
    trps.set_downlink(v1::DOWNLINK_TRP_SCHEME_MULTI_DCI);
  }
  if (IsSingleDciStxmp(trps) && trps.unified_tci() == 0) {
    trps.set_unified_tci(v1::UNIFIED_TCI_STATE_TYPE_JOINT);
  }
  if (trps.unified_tci() == v1::UNIFIED_TCI_STATE_TYPE_JOINT && HasSchemeOfTwoTrps(trps)) {
    trps.set_tci_selection(true);
  }
  if (plan.frame.fr2() && trps.time_duration_for_qcl() == 0) trps.set_time_duration_for_qcl(14);
  if (trps.downlink() == v1::DOWNLINK_TRP_SCHEME_INTER_SLOT && ue.max_pdsch_repetitions() == 0) {
    ue.set_max_pdsch_repetitions(kUsualTrpRepetitions);
  }
  if (trps.uplink() == v1::UPLINK_TRP_SCHEME_REPETITION && ue.max_pusch_repetitions() == 0 &&
      ue.pusch_schemes().empty() && ue.pusch_aggregation_factor() == 0 && plan.srs.period != 0) {
    ue.set_max_pusch_repetitions(kUsualTrpRepetitions);
  }
  // The initial BWP has no SFN (TS 38.214 5.1).
  if (HasSfn(ue)) ue.set_dedicated_bwp(true);
}

void CheckTrpsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  if (!ue.has_multi_trp()) return;
  CheckTrpFields(check.In("multi_trp"), ue, plan);
  const MultipointSettings s{ue, plan};
  const Setting trps{"multi_trp", true};
  RefuseWith(check, s.no_x_1, {trps}, "TS 38.214 5.1.5");
  RefuseBesideMultipoint(check, trps, s);
  RefuseBesideJointFeedback(check, trps, s);
  RefuseWith(check, trps,
             {{"secondary_cells", !ue.secondary_cells().empty()},
              {"g_rntis", !ue.g_rntis().empty()},
              {"antenna_switching", ue.has_antenna_switching()},
              {"non_codebook", ue.non_codebook()},
              {"srs_ports of 8", ue.srs_ports() == 8},
              {"ul_full_power_transmission", ue.ul_full_power_transmission() != 0},
              {"beam_report", ue.beam_report() != 0},
              {"srs.type", ue.srs().type() != 0},
              s.dl_factor});
  CheckDownlinkOfTrps(check, s);
  CheckUplinkOfTrps(check, s);
}

void CheckAggregationOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  if (ue.scaling_factor() != 0) {
    check.OneOfReals("scaling_factor", ue.scaling_factor(), {0.4F, 0.75F, 0.8F, 1.0F});
  }
  if (ue.has_srs_switching_time_us()) {
    check.Absent("srs_switching_time_us",
                 !HasCarrierWith(ue, &v1::SecondaryCellProfile::srs_carrier_switching),
                 "without srs_carrier_switching");
    check.OneOf("srs_switching_time_us", ue.srs_switching_time_us(),
                {0, 30, 100, 140, 200, 300, 500, 900}, "TS 38.331 SRS-SwitchingTimeNR");
  }
  if (ue.secondary_cells().empty()) {
    check.Absent("multi_cell_dci", ue.multi_cell_dci(), "without secondary_cells");
    return;
  }
  check.Size("secondary_cells", ue.secondary_cells_size(), 0, kMostCarriers - 1);
  check.Absent("secondary_cells", !plan.cell.has_carrier_group(),
               "in a cell without carrier_group");
  const MultipointSettings s{ue, plan};
  const Setting cells{"secondary_cells", true};
  RefuseWith(check, s.no_x_1, {cells}, "TS 38.212 7.3.1");
  RefuseBesideMultipoint(check, cells, s);
  RefuseBesideJointFeedback(check, cells, s);
  RefuseWith(check,
             {"the cell's time_alignment_timer",
              plan.common().uplink_config_common().time_alignment_timer_common() != 0},
             {cells});
  RefuseWith(
      check, cells,
      {s.drx,
       s.gaps,
       {"csi.reporting other than periodic", ue.csi().reporting() > v1::CSI_REPORTING_PERIODIC},
       {"beam_report other than periodic", ue.beam_report() > v1::CSI_REPORTING_PERIODIC},
       {"g_rntis of a group with feedback", HasMulticastFeedback(ue, plan)},
       {"time_alignment_timer", ue.time_alignment_timer() != 0}});
  RefuseWith(check,
             {"secondary_cells.uplink", HasCarrierWith(ue, &v1::SecondaryCellProfile::uplink)},
             {s.ul_rows, s.schemes, s.ul_factor});
  CheckMultiCellDci(check, s);
}

void CheckGroupsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  for (int i = 0; i < ue.logical_channels_size(); ++i) {
    check.At("logical_channels", i)
        .Absent("multicast_rlc_bearer_config",
                ue.logical_channels(i).has_multicast_rlc_bearer_config(),
                "here, as g_rntis adds those bearers");
  }
  if (ue.g_rntis().empty()) {
    check.Absent("fdm_multicast_unicast", ue.fdm_multicast_unicast(), "without g_rntis");
    return;
  }
  std::set<uint32_t> known;
  int with_feedback = 0;
  bool has_sps = false;
  for (int n = 0; n < plan.multicast.groups_size(); ++n) {
    const v1::MulticastGroupProfile& group = plan.multicast.groups(n);
    known.insert(group.g_rnti());
    has_sps |= group.g_cs_rnti() != 0;
    if (!IsMember(ue, group)) continue;
    with_feedback += group.members_with_feedback() != 0 ? 1 : 0;
    for (int i = 0; i < ue.logical_channels_size(); ++i) {
      const uint32_t id = ue.logical_channels(i).logical_channel_identity();
      if (id != PtmChannelOf(n) && (id != PtmChannelOf(n) + 1 || group.ptm_only())) continue;
      check.At("logical_channels", i)
          .Fail("logical_channel_identity", id,
                absl::StrCat("another than those of group ", group.g_rnti()));
    }
  }
  check.KnownIds("g_rntis", ue.g_rntis(), known, "the cell's multicast.groups");
  if (with_feedback > 1) {
    check.Fail("g_rntis", absl::StrCat("of ", with_feedback, " groups with feedback"),
               "of at most one such");
  }
  check.Range("dl_harq_processes", ue.dl_harq_processes(), has_sps ? 16 : 8, 32,
              "8 with g_rntis, and 16 if a group of the cell has SPS");
  const MultipointSettings s{ue, plan};
  const Setting groups{"g_rntis", true};
  RefuseBesideMultipoint(check, groups, s);
  RefuseWith(check, groups, {s.drx, s.gaps});
  const Setting feedback{"g_rntis of a group with feedback", with_feedback > 0};
  RefuseBesideJointFeedback(check, feedback, s);
  RefuseWith(check, feedback, {s.ul_rows, s.schemes, s.ul_factor});
}

bool HasMulticastFeedback(const v1::UeProfile& ue, const CellPlan& plan) {
  return std::ranges::any_of(plan.multicast.groups(), [&](const v1::MulticastGroupProfile& group) {
    return group.members_with_feedback() != 0 && IsMember(ue, group);
  });
}

}  // namespace nrsched::config
