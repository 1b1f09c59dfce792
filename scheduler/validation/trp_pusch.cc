// Two SRS resource sets, and the schemes in which a PUSCH goes to two TRPs.

#include <algorithm>

#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kTwoSets = "two SRS resource sets for codebook transmission";

// Takes the check of SrsConfig.
void CheckSrsBeams(const Check& check, const UeView& view) {
  const std::vector<SrsSet> sets = view.SrsSets();
  const std::vector<SrsSet> for_pusch = view.PuschSrsSets();
  const bool unified = !view.pdsch().dl_or_joint_tci_state_list().empty();
  for (int i = 0; i < std::ssize(sets) && check.ok(); ++i) {
    const v1::SrsResourceSet& set = *sets[i].message;
    const Check inner = check.At(kSrsSets, i);
    inner.Absent("ssb_index", set.has_ssb_index() && unified, absl::StrCat("with ", kUnifiedStates),
                 "TS 38.214 5.1.5");
    const bool second = for_pusch.size() == 2 && for_pusch[1].message == &set;
    const int beam = second ? view.OtherBeam().value_or(view.Beam()) : view.Beam();
    if (view.SrsBeam(sets[i]) == beam) continue;
    inner.Unimplemented(
        "ssb_index", set.has_ssb_index() ? absl::StrCat(set.ssb_index()) : "absent",
        absl::StrCat(second ? "the beam of the second TCI state, " : "the UE's own beam, ", beam,
                     second ? ", for the set with the higher ID" : ","));
  }
}

// Takes the check of SrsConfig.
void CheckSetsAlike(const Check& check, const std::vector<SrsSet>& sets, const UeView& view) {
  if (view.TciStates().size() < 2) {
    check.Unimplemented(kSrsSets, absl::StrCat("a list with ", kTwoSets),
                        "such a list with two TCI states");
  }
  CheckTwoStates(check, kSrsSets, view);
  const auto shape = [](const SrsSet& set) {
    return absl::StrCat(set.resources.size(), " resources of ", set.resources[0]->nrof_srs_ports(),
                        " ports");
  };
  if (shape(sets[0]) != shape(sets[1])) {
    check.Fail(
        kSrsSets, absl::StrCat("a list with sets of ", shape(sets[0]), " and of ", shape(sets[1])),
        "one with as many resources and the same nrof_srs_ports in both", "TS 38.214 6.1.1.1");
  }
  if (const char* lack = LackOfFormat01(view)) {
    check.Fail(kSrsSets, absl::StrCat("a list with ", kTwoSets),
               absl::StrCat("one with one ", lack), "TS 38.214 6.1.1.1");
  }
}

// The rest take the check of PuschConfig.
void CheckPanels(const Check& check, const char* field, bool capable, const char* capability,
                 const UeView& view) {
  check.Absent(field, view.PuschSrsSets().size() < 2, absl::StrCat("without ", kTwoSets));
  check.Absent(field, !IsFr2(view.cell()), "in FR1", "TS 38.306 4.2.7.8");
  CheckCapable(check, field, capable, capability);
}

void CheckPanelRank(const Check& check, const char* field, uint32_t rank, const UeView& view) {
  if (view.pdsch().dl_or_joint_tci_state_list().empty()) {
    check.Absent(field, true, absl::StrCat("without ", kUnifiedStates), "TS 38.214 6.1");
  }
  if (!check.ok()) return;
  check.Range(field, rank, 1,
              std::min(view.SrsResources()[0]->nrof_srs_ports(),
                       view.ue().capability().max_number_mimo_layers_cb_pusch()),
              "the SRS ports and the UE's capability; TS 38.214 6.1.1.1");
  if (rank > 1 && view.TransformPrecoding(/*fallback=*/false)) {
    check.Fail(field, rank, "1 with transform_precoder", "TS 38.211 6.3.1.4");
  }
}

// Returns the field of the scheme, or null if there is none.
const char* CheckSimultaneousPanels(const Check& check, const UeView& view) {
  const v1::PuschConfig& pusch = view.pusch();
  const v1::MultiTrpCapability& capability = view.ue().capability().multi_trp();
  const char* sdm = "max_rank_sdm";
  const char* sfn = "max_rank_sfn";
  const char* pools = "stx_2_panel";
  check.Absent(sfn, pusch.max_rank_sfn() != 0 && pusch.max_rank_sdm() != 0, "with max_rank_sdm");
  if (pusch.stx_2_panel()) {
    check.Absent(pools, !HasTwoPools(view.downlink().dedicated->pdcch_config()),
                 "without two values of coreset_pool_index", "TS 38.214 6.1");
    CheckPanels(check, pools, capability.stx2p_multi_dci(), "multi_trp.stx2p_multi_dci", view);
    if (view.Dmrs(DciFormat::kFormat0_1).phase_tracking_rs().max_nrof_ports() == 2) {
      check.In(DmrsFieldOf(view, DciFormat::kFormat0_1))
          .Fail("phase_tracking_rs.max_nrof_ports", 2, "1 with stx_2_panel", "TS 38.214 6.1");
    }
    return pools;
  }
  if (pusch.max_rank_sdm() != 0) {
    CheckPanels(check, sdm, capability.stx2p_sdm(), "multi_trp.stx2p_sdm", view);
    check.Absent(sdm, view.TransformPrecoding(/*fallback=*/false), "with transform_precoder",
                 "TS 38.211 6.3.1.4");
    CheckPanelRank(check, sdm, pusch.max_rank_sdm(), view);
    return sdm;
  }
  if (pusch.max_rank_sfn() == 0) return nullptr;
  CheckPanels(check, sfn, capability.stx2p_sfn(), "multi_trp.stx2p_sfn", view);
  CheckPanelRank(check, sfn, pusch.max_rank_sfn(), view);
  return sfn;
}

// `other` says why the PUSCH is not repeated towards two TRPs, and is empty if it is.
void CheckTurns(const Check& check, const std::string& other, const UeView& view) {
  const v1::PuschConfig& pusch = view.pusch();
  const char* field = "mapping_pattern";
  if (!other.empty()) {
    check.Absent(field, pusch.mapping_pattern() != 0, other);
    check.Absent("sequence_offset_for_rv", pusch.sequence_offset_for_rv() != 0, other);
    return;
  }
  if (HasTwoPools(view.downlink().dedicated->pdcch_config())) {
    check.Unimplemented("stx_2_panel", "false",
                        "one SRS resource set with two values of coreset_pool_index without it");
  }
  check.Present(field, pusch.mapping_pattern() != 0,
                "with two SRS resource sets; TS 38.331 PUSCH-Config");
  CheckCapable(check, field, view.ue().capability().multi_trp().mtrp_pusch_repetition(),
               "multi_trp.mtrp_pusch_repetition");
}

}  // namespace

void CheckTrpPusch(const ActiveChecks& checks, const UeView& view) {
  const std::vector<SrsSet> sets = view.PuschSrsSets();
  const Check in_srs = checks.uplink.In("srs_config", "TS 38.331 SRS-Config");
  if (sets.size() == 2) CheckSetsAlike(in_srs, sets, view);
  CheckSrsBeams(in_srs, view);
  const Check check = checks.uplink.In("pusch_config", "TS 38.331 PUSCH-Config");
  const char* panels = CheckSimultaneousPanels(check, view);
  std::string other;
  if (panels != nullptr) other = absl::StrCat("with ", panels);
  if (sets.size() < 2) other = absl::StrCat("without ", kTwoSets);
  CheckTurns(check, other, view);
  const auto& states = view.serving_cell().csi_meas_config().aperiodic_trigger_state_list();
  for (int i = 0; i < states.size(); ++i) {
    checks.serving.In("csi_meas_config")
        .At(kAperiodicStates, i)
        .Absent("ap_csi_multiplexing_mode", states[i].ap_csi_multiplexing_mode() && !other.empty(),
                other, "TS 38.214 6.1.2.1");
  }
}

}  // namespace nrsched::config
