// The beams of CORESETs, linked search spaces and CORESET pools.

#include <algorithm>

#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kListedStates = "tci_states_pdcch_to_add_list";
constexpr const char* kAppliedState = "apply_indicated_tci_state";
constexpr const char* kLinkField = "search_space_linking_id";
constexpr const char* kPoolField = "coreset_pool_index";
constexpr const char* kSfnPdcch = "mimo_param.sfn_scheme_pdcch";
constexpr const char* kMonitoringClause = "TS 38.213 10.1";

enum class CoresetBeam : uint8_t { kOwn, kOther, kBoth };

CoresetBeam BeamOfCoreset(const v1::ControlResourceSet* coreset, const UeView& view) {
  if (coreset == nullptr) return CoresetBeam::kOwn;
  const auto& listed = coreset->tci_states_pdcch_to_add_list();
  if (listed.size() == 2 ||
      coreset->apply_indicated_tci_state() == v1::APPLY_INDICATED_TCI_STATE_BOTH) {
    return CoresetBeam::kBoth;
  }
  const bool other =
      listed.empty() ? coreset->apply_indicated_tci_state() == v1::APPLY_INDICATED_TCI_STATE_SECOND
                     : static_cast<int>(listed[0]) != view.TciStates()[0].id;
  return other ? CoresetBeam::kOther : CoresetBeam::kOwn;
}

void CheckCoresetStates(const Check& check, const v1::ControlResourceSet& coreset,
                        const UeView& view) {
  const bool sfn = view.serving_cell().mimo_param().sfn_scheme_pdcch() != 0;
  std::set<uint32_t> ids;
  for (const v1::TciState& state : view.pdsch().tci_states_to_add_mod_list())
    ids.insert(state.tci_state_id());
  const auto& listed = coreset.tci_states_pdcch_to_add_list();
  check.KnownIds(kListedStates, listed, ids, "pdsch_config.tci_states_to_add_mod_list");
  if (listed.size() > 1 && !sfn) {
    check.Unimplemented(kListedStates, absl::StrCat("a list of ", listed.size()),
                        absl::StrCat("a list of one without ", kSfnPdcch));
  }
  const v1::ApplyIndicatedTciState applied = coreset.apply_indicated_tci_state();
  check.Absent(
      kAppliedState, applied != 0 && !view.downlink().dedicated->tci_selection_present_in_dci(),
      "without the two indicated states of tci_selection_present_in_dci", kMonitoringClause);
  if (applied == v1::APPLY_INDICATED_TCI_STATE_BOTH && !sfn) {
    check.Fail(kAppliedState, "APPLY_INDICATED_TCI_STATE_BOTH",
               absl::StrCat("another without ", kSfnPdcch));
  }
}

// Takes the check of the UE. In FR2 a UE monitors one beam at a time, unless `field` is set.
void CheckTwoBeamsAtOnce(const Check& check, const char* field, bool enabled,
                         const std::vector<SearchSpace>& pair, const char* feature,
                         const UeView& view) {
  const Check inner = check.In("physical_cell_group_config", kMonitoringClause);
  inner.Absent(field, enabled && pair.empty(), absl::StrCat("without ", feature));
  inner.Absent(field, enabled && !IsFr2(view.cell()), "in FR1", "TS 38.306 4.2.7.2");
  if (enabled || !IsFr2(view.cell()) || pair.size() != 2 ||
      (pair[0].symbols.mask() & pair[1].symbols.mask()) == 0 ||
      !EverFollows(SignalOf(pair[0]), SignalOf(pair[1]), 0)) {
    return;
  }
  inner.Fail(field, "false",
             absl::StrCat("true in FR2, where search spaces ", pair[0].id, " and ", pair[1].id,
                          " share symbols"));
}

// Takes the check of the later search space.
void CheckLinkedPair(const Check& check, const SearchSpace& first, const SearchSpace& space,
                     const UeView& view) {
  const std::string same =
      absl::StrCat("that of search_space_id ", first.id, ", which it is linked to");
  if (space.period != first.period || space.offset != first.offset) {
    check.Fail("monitoring_slot_periodicity_and_offset",
               absl::StrCat(space.period, " with offset ", space.offset), same);
  }
  if (space.duration != first.duration) check.Fail("duration", space.duration, same);
  if (space.candidates != first.candidates) check.Fail("nrof_candidates", "different", same);
  if (space.tci_present != first.tci_present) {
    check.Fail("control_resource_set_id", space.coreset_id,
               absl::StrCat("a CORESET whose tci_present_in_dci is ", same));
  }
  const std::set beams = {BeamOfCoreset(first.own_coreset, view),
                          BeamOfCoreset(space.own_coreset, view)};
  if (beams != std::set{CoresetBeam::kOwn, CoresetBeam::kOther}) {
    check.Unimplemented("control_resource_set_id", space.coreset_id,
                        "a pair of linked search spaces with a CORESET on each of two TCI states");
  }
}

// Takes the check of PdcchConfig, and returns the pair.
std::vector<SearchSpace> CheckLinks(const Check& check, const UeView& view) {
  const auto& list = view.downlink().dedicated->pdcch_config().search_spaces_to_add_mod_list();
  const std::vector<SearchSpace> spaces = view.SearchSpaces();
  std::vector<SearchSpace> pair;
  int last = 0;
  for (int i = 0; i < list.size() && check.ok(); ++i) {
    if (!list[i].has_search_space_linking_id()) continue;
    last = i;
    const Check inner = check.At(kOwnSpaces, i, kMonitoringClause);
    const uint32_t id = list[i].search_space_linking_id();
    CheckCapable(inner, kLinkField, view.ue().capability().multi_trp().mtrp_pdcch_repetition(),
                 "multi_trp.mtrp_pdcch_repetition");
    if (!pair.empty() && pair[0].linking_id != static_cast<int>(id)) {
      inner.Unimplemented(kLinkField, id,
                          absl::StrCat("one pair of search spaces, here with ",
                                       pair[0].linking_id.value_or(0), ","));
    }
    if (pair.size() == 2)
      inner.Fail(kLinkField, id, "that of only two search spaces", "TS 38.331 SearchSpace");
    if (!check.ok()) return {};
    pair.push_back(
        *std::ranges::find(spaces, static_cast<int>(list[i].search_space_id()), &SearchSpace::id));
    if (pair.size() == 2) CheckLinkedPair(inner, pair[0], pair[1], view);
  }
  if (pair.size() == 1) {
    check.At(kOwnSpaces, last, "TS 38.331 SearchSpace")
        .Fail(kLinkField, list[last].search_space_linking_id(),
              "that of a second search space too");
  }
  return pair;
}

// Takes the check of PdcchConfig, and returns the search space of each pool.
std::vector<SearchSpace> CheckPoolSpaces(const Check& check, const UeView& view) {
  const auto& coresets =
      view.downlink().dedicated->pdcch_config().control_resource_set_to_add_mod_list();
  std::vector<SearchSpace> pair = view.SearchSpaces();
  std::erase_if(
      pair, [](const SearchSpace& space) { return space.fallback() && space.coreset_pool == 0; });
  for (int i = 0; i < coresets.size(); ++i) {
    const v1::ControlResourceSet& coreset = coresets[i];
    const Check inner = check.At(kOwnCoresets, i);
    const bool second = coreset.coreset_pool_index() == 1;
    if (second) {
      CheckCapable(inner, kPoolField, view.ue().capability().multi_trp().multi_dci_multi_trp(),
                   "multi_trp.multi_dci_multi_trp");
    }
    if (coreset.tci_present_in_dci()) {
      inner.Unimplemented("tci_present_in_dci", "true",
                          absl::StrCat("one state for each value of ", kPoolField));
    }
    if (BeamOfCoreset(&coreset, view) != (second ? CoresetBeam::kOther : CoresetBeam::kOwn) ||
        (coreset.tci_states_pdcch_to_add_list().empty() &&
         std::ranges::count(pair, &coreset, &SearchSpace::own_coreset) > 0)) {
      inner.Unimplemented(kListedStates,
                          coreset.tci_states_pdcch_to_add_list().empty()
                              ? "empty"
                              : absl::StrCat(coreset.tci_states_pdcch_to_add_list(0)),
                          absl::StrCat("the ", second ? "second" : "first", " TCI state with a ",
                                       kPoolField, " of ", coreset.coreset_pool_index()));
    }
  }
  const auto usable = [](const SearchSpace& space) {
    return space.type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC && space.own_coreset != nullptr;
  };
  if (pair.size() != 2 || pair[0].coreset_pool == pair[1].coreset_pool ||
      !std::ranges::all_of(pair, usable)) {
    check.Unimplemented(
        kOwnSpaces,
        absl::StrCat("a list with ", std::ranges::count(pair, 0, &SearchSpace::coreset_pool),
                     " in pool 0 and ", std::ranges::count(pair, 1, &SearchSpace::coreset_pool),
                     " in pool 1"),
        absl::StrCat("one search space of DCI formats 0_1 and 1_1 in a dedicated CORESET of each ",
                     kPoolField, ", beside those of formats 0_0 and 1_0 in pool 0,"));
  }
  return pair;
}

void CheckPools(const ActiveChecks& checks, const UeView& view) {
  const v1::PhysicalCellGroupConfig& group = view.ue().physical_cell_group_config();
  const bool pools = HasTwoPools(view.downlink().dedicated->pdcch_config());
  const char* feature = "two values of coreset_pool_index";
  std::vector<SearchSpace> pair;
  if (pools) pair = CheckPoolSpaces(checks.downlink.In("pdcch_config"), view);
  const Check in_group = checks.ue.In("physical_cell_group_config", "TS 38.213 9");
  const char* mode = "ack_nack_feedback_mode";
  in_group.Enum(mode, group.ack_nack_feedback_mode(), v1::ACK_NACK_FEEDBACK_MODE_UNSPECIFIED,
                v1::AckNackFeedbackMode_MAX);
  in_group.Absent(mode, !pools && group.ack_nack_feedback_mode() != 0,
                  absl::StrCat("without ", feature));
  if (pools && group.ack_nack_feedback_mode() == 0) {
    in_group.Unimplemented(mode, "absent", absl::StrCat("joint feedback with ", feature));
  }
  const char* field = "enable_default_tci_state_per_coreset_pool_index";
  const bool enabled = view.serving_cell().enable_default_tci_state_per_coreset_pool_index();
  checks.serving.Absent(field, enabled && !pools, absl::StrCat("without ", feature),
                        "TS 38.214 5.1.5");
  checks.serving.Absent(field, enabled && !IsFr2(view.cell()), "in FR1", "TS 38.306 4.2.7.2");
  if (pools && !enabled && IsFr2(view.cell())) {
    checks.serving.Unimplemented(field, "false",
                                 absl::StrCat("a default state for each of ", feature, " in FR2"));
  }
  if (pools && view.DownlinkHarqProcesses() < 4) {
    checks.serving.Unimplemented("pdsch_serving_cell_config.nrof_harq_processes_for_pdsch",
                                 view.DownlinkHarqProcesses(),
                                 absl::StrCat("a number from 4 on with ", feature));
  }
  CheckTwoBeamsAtOnce(checks.ue, "two_qcl_type_d_for_multi_dci",
                      group.two_qcl_type_d_for_multi_dci(), pair, feature, view);
}

}  // namespace

void CheckTrpPdcch(const ActiveChecks& checks, const UeView& view) {
  const Check check = checks.downlink.In("pdcch_config");
  const auto& coresets =
      view.downlink().dedicated->pdcch_config().control_resource_set_to_add_mod_list();
  for (int i = 0; i < coresets.size(); ++i) {
    CheckCoresetStates(check.At(kOwnCoresets, i, "TS 38.331 ControlResourceSet"), coresets[i],
                       view);
  }
  if (!check.ok()) return;
  if (view.serving_cell().mimo_param().sfn_scheme_pdcch() != 0) {
    const auto both = [&view](const SearchSpace& space) {
      return BeamOfCoreset(space.own_coreset, view) == CoresetBeam::kBoth;
    };
    checks.serving.Absent(
        kSfnPdcch, std::ranges::none_of(view.SearchSpaces(), both),
        absl::StrCat("without a search space in a CORESET that has two states by ", kListedStates,
                     " or ", kAppliedState),
        kMonitoringClause);
  }
  const std::vector<SearchSpace> linked = CheckLinks(check, view);
  CheckTwoBeamsAtOnce(checks.ue, "two_qcl_type_d_for_pdcch_repetition",
                      view.ue().physical_cell_group_config().two_qcl_type_d_for_pdcch_repetition(),
                      linked, kLinkField, view);
  CheckPools(checks, view);
}

}  // namespace nrsched::config
