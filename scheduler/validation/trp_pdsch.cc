// The schemes in which one DCI schedules a PDSCH from two TRPs.

#include <algorithm>

#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kSchemeConfig = "repetition_scheme_config";
constexpr const char* kSchemeClause = "TS 38.214 5.1";

// That a DCI can give the PDSCH the two states that `field` needs.
void CheckTwoStatesInDci(const Check& check, std::string_view field, const UeView& view) {
  if (!CheckTwoStates(check, field, view) ||
      view.downlink().dedicated->tci_selection_present_in_dci())
    return;
  const auto names_states = [](const SearchSpace& space) {
    return space.tci_present && space.Has(DciFormat::kFormat1_1);
  };
  check.Absent(field, std::ranges::none_of(view.SearchSpaces(), names_states),
               "without DCI format 1_1 in a CORESET with tci_present_in_dci", "TS 38.214 5.1.5");
}

void CheckWithinSlot(const Check& check, const v1::RepetitionSchemeConfig::FdmTdm& config,
                     const UeView& view) {
  const v1::RepetitionScheme scheme = config.repetition_scheme();
  const char* field = "repetition_scheme";
  if (!check.Enum(field, scheme, v1::REPETITION_SCHEME_FDM_A, v1::RepetitionScheme_MAX)) return;
  if (std::ranges::count(view.ue().capability().multi_trp().repetition_schemes(), scheme) == 0) {
    check.Fail(field, v1::RepetitionScheme_Name(scheme),
               "one of capability.multi_trp.repetition_schemes", "TS 38.306 4.2.7");
  }
  const int row = FirstRepeatedRow(view.pdsch());
  check.Absent(field, row >= 0, absl::StrCat("with ", kPdschRows, "[", row, "].repetition_number"),
               kSchemeClause);
  field = "starting_symbol_offset_k";
  const uint32_t gap = config.starting_symbol_offset_k();
  if (scheme != v1::REPETITION_SCHEME_TDM_A) {
    check.Absent(field, gap != 0, "unless repetition_scheme is TDM scheme A");
    return;
  }
  if (!check.Range(field, gap, 0, 7)) return;
  const auto fits_twice = [gap](const TimeRow& of) {
    const SymbolInterval symbols = of.allocation.symbols;
    return symbols.end() + static_cast<int>(gap) + symbols.length <= kSymbolsPerSlot;
  };
  if (std::ranges::none_of(MonitoredRows(view, DciFormat::kFormat1_1), fits_twice)) {
    check.Fail(field, gap,
               absl::StrCat("such that a row of ", kPdschRows, " fits into a slot twice"),
               "TS 38.214 5.1.2.1");
  }
}

void CheckAcrossSlots(const Check& check, const v1::RepetitionSchemeConfig::SlotBased& config,
                      const UeView& view) {
  check.Enum("tci_mapping", config.tci_mapping(), v1::BEAM_MAPPING_CYCLIC, v1::BeamMapping_MAX);
  check.Range("sequence_offset_for_rv", config.sequence_offset_for_rv(), 0, 3);
  CheckCapable(check, "", view.ue().capability().multi_trp().support_inter_slot_tdm(),
               "multi_trp.support_inter_slot_tdm");
  check.Absent("", FirstRepeatedRow(view.pdsch()) < 0,
               absl::StrCat("without a repetition_number in ", kPdschRows), "TS 38.214 5.1.2.1");
}

// Takes the check of PdschConfig.
void CheckRepetitionScheme(const Check& outer, const UeView& view) {
  if (!view.pdsch().has_repetition_scheme_config()) return;
  const v1::RepetitionSchemeConfig& config = view.pdsch().repetition_scheme_config();
  const Check check = outer.In(kSchemeConfig, "TS 38.331 RepetitionSchemeConfig");
  check.Absent("", view.serving_cell().mimo_param().sfn_scheme_pdsch() != 0,
               "with mimo_param.sfn_scheme_pdsch", "TS 38.331 PDSCH-Config");
  CheckTwoStatesInDci(check, "", view);
  if (config.has_slot_based()) {
    CheckAcrossSlots(check.In("slot_based"), config.slot_based(), view);
  } else if (check.Present("fdm_tdm", config.has_fdm_tdm(),
                           "or slot_based; TS 38.331 RepetitionSchemeConfig")) {
    CheckWithinSlot(check.In("fdm_tdm"), config.fdm_tdm(), view);
  }
}

// Takes the check of MimoParam.
void CheckSfn(const Check& check, const UeView& view) {
  const v1::SfnScheme pdcch = view.serving_cell().mimo_param().sfn_scheme_pdcch();
  const v1::SfnScheme pdsch = view.serving_cell().mimo_param().sfn_scheme_pdsch();
  const char* field = "sfn_scheme_pdsch";
  check.Enum("sfn_scheme_pdcch", pdcch, v1::SFN_SCHEME_UNSPECIFIED, v1::SfnScheme_MAX);
  check.Enum(field, pdsch, v1::SFN_SCHEME_UNSPECIFIED, v1::SfnScheme_MAX);
  if (pdcch != 0 && pdsch != pdcch) {
    check.Fail(field, v1::SfnScheme_Name(pdsch),
               absl::StrCat("that of sfn_scheme_pdcch, ", v1::SfnScheme_Name(pdcch)));
  }
  if (pdsch == 0) return;
  if (std::ranges::count(view.ue().capability().multi_trp().sfn_schemes(), pdsch) == 0) {
    check.Fail(field, v1::SfnScheme_Name(pdsch), "one of capability.multi_trp.sfn_schemes",
               "TS 38.306 4.2.7");
  }
  check.Absent(field, view.downlink().id == 0, "with a first_active_downlink_bwp_id of 0");
  CheckTwoStatesInDci(check, field, view);
}

// Takes the check of PdschConfig. The second port is for the layers of the second TRP.
void CheckDownlinkPtrsPorts(const Check& outer, const UeView& view) {
  if (view.Dmrs(DciFormat::kFormat1_1).phase_tracking_rs().max_nrof_ports() < 2) return;
  const Check check =
      outer.In(DmrsFieldOf(view, DciFormat::kFormat1_1), "TS 38.331 PTRS-DownlinkConfig");
  const char* field = "phase_tracking_rs.max_nrof_ports";
  if (!view.ue().capability().multi_trp().support_two_port_dl_ptrs()) {
    check.Fail(field, 2, "1 without capability.multi_trp.support_two_port_dl_ptrs",
               "TS 38.306 4.2.7.2");
  }
  if (view.serving_cell().mimo_param().sfn_scheme_pdsch() != 0)
    check.Fail(field, 2, "1 with mimo_param.sfn_scheme_pdsch");
  CheckTwoStatesInDci(check, field, view);
}

}  // namespace

void CheckTrpPdsch(const ActiveChecks& checks, const UeView& view) {
  const Check check = checks.downlink.In("pdsch_config");
  CheckSfn(checks.serving.In("mimo_param", kSchemeClause), view);
  CheckRepetitionScheme(check, view);
  CheckDownlinkPtrsPorts(check, view);
}

}  // namespace nrsched::config
