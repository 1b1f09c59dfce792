#include "scheduler/builder/multipoint_profile.h"

#include <set>

#include "scheduler/builder/multipoint_settings.h"
#include "scheduler/builder/settings.h"

namespace nrsched::config {
namespace {

constexpr uint32_t kUsualTrpRepetitions = 4;

bool IsSingleDciStxmp(const v1::MultiTrpProfile& trps) {
  return trps.uplink() == v1::UPLINK_TRP_SCHEME_STXMP_SDM ||
         trps.uplink() == v1::UPLINK_TRP_SCHEME_STXMP_SFN;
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
  RefuseWith(
      check, groups,
      {s.drx, s.gaps, {"pdcch_occasions_per_slot above 1", ue.pdcch_occasions_per_slot() > 1}});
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
