// The codebook of a CSI report, and the one that a cell precodes with.

#include <algorithm>
#include <bit>

#include "phy_procs/tables/dl_codebooks.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kSubsetField = "codebook_subset_restriction";

// `ng` is 1 for one panel. An absent n2 is 1.
void CheckPanel(const Check& check, uint32_t ng, uint32_t n1, uint32_t n2, int ports,
                const char* ports_field) {
  check.Range("n1", n1, 0, 16);
  check.Range("n2", n2, 0, 4);
  const bool several = ng > 1;
  std::string allowed;
  for (const phy::PanelShape shape : phy::kPanelShapes) {
    if (2 * shape.panels * shape.n1 * shape.n2 != ports || (shape.panels > 1) != several) continue;
    if (shape.panels == ng && shape.n1 == n1 && shape.n2 == std::max(n2, 1U)) return;
    absl::StrAppend(&allowed, allowed.empty() ? "" : " or ", "(",
                    several ? absl::StrCat(shape.panels, ", ") : "", shape.n1, ", ", shape.n2, ")");
  }
  if (ports == 2) {
    if (n1 <= 1 && n2 <= 1) return;
    allowed = "(1, 1)";
  }
  check.Fail("",
             several ? absl::StrCat("(ng, n1, n2) = (", ng, ", ", n1, ", ", n2, ")")
                     : absl::StrCat("(n1, n2) = (", n1, ", ", n2, ")"),
             absl::StrCat(allowed, " with ", ports_field, " ", ports),
             several ? "TS 38.214 Table 5.2.2.2.2-1" : "TS 38.214 Table 5.2.2.2.1-2");
}

constexpr const char* kCsiRsPorts = "a CSI-RS of nrof_ports";

void CheckSinglePanel(const Check& check, const v1::CodebookConfig::TypeISinglePanel& codebook,
                      int ports) {
  check.Range("codebook_mode", codebook.codebook_mode(), 0, 2);
  CheckPanel(check, 1, ports == 4 && codebook.n1() == 0 ? 2 : codebook.n1(), codebook.n2(), ports,
             kCsiRsPorts);
}

void CheckMultiPanel(const Check& check, const v1::CodebookConfig::TypeIMultiPanel& codebook,
                     int ports) {
  check.Absent("", ports < 8 || !std::has_single_bit(static_cast<unsigned>(ports)),
               absl::StrCat("with ", kCsiRsPorts, " ", ports), "TS 38.214 5.2.2.2.2");
  check.OneOf("ng", codebook.ng(), {2, 4});
  check.Range("codebook_mode", codebook.codebook_mode(), 0, 2);
  if (codebook.ng() == 4 && codebook.codebook_mode() == 2) {
    check.Fail("codebook_mode", 2, "1 with an ng of 4", "TS 38.214 5.2.2.2.2");
  }
  CheckPanel(check, codebook.ng(), codebook.n1(), codebook.n2(), ports, kCsiRsPorts);
}

void CheckType2(const Check& check, const v1::CodebookConfig::TypeII& codebook, bool selection,
                int ports) {
  const char* clause = selection ? "TS 38.214 5.2.2.2.4" : "TS 38.214 5.2.2.2.3";
  check.Absent("", ports < 4, absl::StrCat("with ", kCsiRsPorts, " ", ports), clause);
  check.OneOf("phase_alphabet_size", codebook.phase_alphabet_size(), {4, 8});
  check.Range("number_of_beams", codebook.number_of_beams(), 2, 4);
  if (ports == 4 && codebook.number_of_beams() != 2) {
    check.Fail("number_of_beams", codebook.number_of_beams(),
               absl::StrCat("2 with ", kCsiRsPorts, " 4"), clause);
  }
  const char* sampling = "port_selection_sampling_size";
  if (!selection) {
    check.Absent(sampling, codebook.port_selection_sampling_size() != 0,
                 "outside type_ii_port_selection");
    CheckPanel(check, 1, codebook.n1(), codebook.n2(), ports, kCsiRsPorts);
    return;
  }
  const char* when = "in type_ii_port_selection";
  check.Absent("n1", codebook.n1() != 0, when);
  check.Absent("n2", codebook.n2() != 0, when);
  check.Absent(kSubsetField, !codebook.codebook_subset_restriction().empty(), when);
  check.Range(sampling, codebook.port_selection_sampling_size(), 1, codebook.number_of_beams(),
              "up to number_of_beams; TS 38.214 5.2.2.2.4");
}

// Type II needs one beam at full amplitude, and may leave out the others.
bool AllowsSomeCoefficient(const phy::DlCodebook& codebook, phy::WidebandPmi pmi) {
  constexpr uint8_t kFullAmplitude = 7;
  for (uint8_t beam = 0; beam < codebook.beams; ++beam) {
    pmi.amplitudes = {};
    for (int layer = 0; layer < pmi.layers; ++layer) {
      pmi.strongest[layer] = beam;
      pmi.amplitudes[layer][beam] = kFullAmplitude;
    }
    if (phy::IsAllowedPmi(codebook, pmi, {})) return true;
  }
  return false;
}

bool AllowsSomePrecoder(const phy::DlCodebook& codebook, int ranks) {
  for (int rank = 1; rank <= ranks; ++rank) {
    const phy::PmiRanges ranges = phy::PmiRangesOf(codebook, rank);
    for (int i = 0; i < ranges.i11 * ranges.i12 * ranges.i13; ++i) {
      const phy::WidebandPmi pmi{.layers = static_cast<uint8_t>(rank),
                                 .i11 = static_cast<uint8_t>(i % ranges.i11),
                                 .i12 = static_cast<uint16_t>(i / ranges.i11 % ranges.i12),
                                 .i13 = static_cast<uint8_t>(i / ranges.i11 / ranges.i12)};
      if (codebook.is_type2() ? AllowsSomeCoefficient(codebook, pmi)
                              : phy::IsAllowedPmi(codebook, pmi, {})) {
        return true;
      }
    }
  }
  return false;
}

// Expects the other fields to have passed.
template <class Message>
void CheckRestrictions(const Check& check, const Message& message, int rank_bits,
                       const v1::CodebookConfig& config, int ports, int max_layers) {
  const std::string& rank_mask = message.ri_restriction();
  if (!rank_mask.empty()) check.Bits("ri_restriction", rank_mask, rank_bits, rank_bits);
  if (!check.ok()) return;
  phy::DlCodebook codebook = ToDlCodebook(config, ports);
  const int ranks = std::min(phy::MaxRank(codebook), max_layers);
  const char* clause = "TS 38.214 5.2.2.2";
  if ((codebook.allowed_ranks & ((1 << ranks) - 1)) == 0) {
    check.Fail("ri_restriction", Quoted(rank_mask),
               absl::StrCat("one that allows a rank up to ", ranks), clause);
    return;
  }
  const std::string& subset = message.codebook_subset_restriction();
  const int bits = phy::SubsetRestrictionBits(codebook);
  if (subset.empty() || !check.Bits(kSubsetField, subset, bits, bits)) return;
  if (!phy::SetSubsetRestriction(subset, codebook)) {
    check.Fail(kSubsetField, Quoted(subset), "one whose first 11 bits are below 1,820",
               "TS 38.214 5.2.2.2.3");
  } else if (!AllowsSomePrecoder(codebook, ranks)) {
    check.Fail(kSubsetField, Quoted(subset),
               absl::StrCat("one that leaves a precoder of a rank up to ", ranks,
                            " that ri_restriction allows"),
               clause);
  }
}

}  // namespace

void CheckCodebookFields(const Check& check, const v1::CodebookConfig& config, int ports,
                         int max_layers) {
  if (config.has_type_i_multi_panel()) {
    const Check inner = check.In("type_i_multi_panel");
    CheckMultiPanel(inner, config.type_i_multi_panel(), ports);
    CheckRestrictions(inner, config.type_i_multi_panel(), 4, config, ports, max_layers);
  } else if (config.has_type_ii() || config.has_type_ii_port_selection()) {
    const bool selection = config.has_type_ii_port_selection();
    const auto& type2 = selection ? config.type_ii_port_selection() : config.type_ii();
    const Check inner = check.In(selection ? "type_ii_port_selection" : "type_ii");
    CheckType2(inner, type2, selection, ports);
    CheckRestrictions(inner, type2, 2, config, ports, max_layers);
  } else {
    check.Present("type_i_single_panel", config.has_type_i_single_panel(),
                  "or another codebook; TS 38.214 5.2.2.2");
    const Check inner = check.In("type_i_single_panel");
    CheckSinglePanel(inner, config.type_i_single_panel(), ports);
    CheckRestrictions(inner, config.type_i_single_panel(), 8, config, ports, max_layers);
  }
}

void CheckDlCodebook(const Check& outer, const v1::CsiReportConfig& report, int ports,
                     const UeView& view) {
  const v1::CodebookConfig& config = report.codebook_config();
  if (ports == 1) {
    outer.Absent("codebook_config", report.has_codebook_config(), "with one port",
                 "TS 38.214 5.2.2.2.1");
    return;
  }
  const Check check = outer.In("codebook_config", "TS 38.331 CodebookConfig");
  const v1::UeCapability& capability = view.ue().capability();
  const auto check_usable = [&](const char* field, bool present, const char* name, bool capable) {
    check.Absent(field, present && !capable, absl::StrCat("without capability.", name),
                 "TS 38.306 4.2.7.2");
    check.Absent(field, present && view.downlink().prbs.length < 24,
                 absl::StrCat("in BWP ", view.downlink().id, ", whose nrof_rbs is below 24"),
                 "TS 38.214 5.2.1.4");
  };
  check_usable("type_i_multi_panel", config.has_type_i_multi_panel(), "type1_multi_panel",
               capability.type1_multi_panel());
  check_usable("type_ii", config.has_type_ii(), "type2", capability.type2());
  check_usable("type_ii_port_selection", config.has_type_ii_port_selection(),
               "type2_port_selection", capability.type2_port_selection());
  CheckCodebookFields(check, config, ports, view.MaxDownlinkLayers());
}

void CheckCellPrecoding(const Check& check, const v1::CellConfig& cell) {
  const v1::SchedulingOptions& options = cell.scheduling_options();
  const auto ports = static_cast<int>(cell.nrof_dl_ports());
  const bool pairs = options.downlink().max_mu_mimo_layers() > 1;
  check.Absent("downlink.max_mu_mimo_layers", pairs && ports == 1, "with an nrof_dl_ports of 1");
  if (!options.has_precoding_codebook()) return;
  const Check inner = check.In("precoding_codebook");
  inner.Absent("", ports == 1 || ports > phy::kMaxCsiRsPorts,
               absl::StrCat("with an nrof_dl_ports of ", ports), "TS 38.214 5.2.2.2.1");
  CheckPanel(inner, 1, options.precoding_codebook().n1(), options.precoding_codebook().n2(), ports,
             "nrof_dl_ports");
  inner.Absent("", !IsUnpaired(cell),
               "without tdd_ul_dl_configuration_common, as no downlink is then learnt from SRS");
  inner.Absent("", pairs, "with downlink.max_mu_mimo_layers");
}

}  // namespace nrsched::config
