// CheckTrpsOfUe: the fields of a UE's profile for two TRPs.

#include <algorithm>
#include <string>

#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/multipoint_settings.h"

namespace nrsched::config {
namespace {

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

}  // namespace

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

}  // namespace nrsched::config
