// The fields of a UE's profile for CSI reports.

#include <algorithm>

#include "phy_procs/csi/subbands.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/repetition_rows.h"
#include "scheduler/builder/ue_csi.h"
#include "scheduler/builder/ue_profile.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/measurements.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr int kMultiPanelRanks = 4;

bool HasType2(const v1::CsiProfile& csi) {
  return csi.codebook().has_type_ii() || csi.codebook().has_type_ii_port_selection();
}

bool HasSubbands(const v1::CsiProfile& csi) { return csi.subband_cqi() || csi.subband_pmi(); }

template <class Codebook>
void FillCodebook(const std::string& ranks, int n1, int n2, Codebook& codebook) {
  if (codebook.ri_restriction().empty()) codebook.set_ri_restriction(ranks);
  if (codebook.n1() == 0) codebook.set_n1(n1);
  if (codebook.n2() == 0) codebook.set_n2(n2);
}

void FillType2(int layers, int n1, int n2, v1::CodebookConfig::TypeII& codebook) {
  FillCodebook(RanksUpTo(layers, phy::kMaxType2Rank), n1, n2, codebook);
  if (codebook.number_of_beams() == 0) codebook.set_number_of_beams(2);
  if (codebook.phase_alphabet_size() == 0) codebook.set_phase_alphabet_size(4);
}

void FillCodebookOfUe(const Panel& panel, int layers, v1::CodebookConfig& codebook) {
  if (codebook.has_type_i_multi_panel()) {
    auto& multi = *codebook.mutable_type_i_multi_panel();
    FillCodebook(RanksUpTo(layers, kMultiPanelRanks), panel.n1, panel.n2, multi);
    if (multi.ng() == 0) multi.set_ng(panel.ng);
  } else if (codebook.has_type_ii()) {
    FillType2(layers, panel.ng * panel.n1, panel.n2, *codebook.mutable_type_ii());
  } else if (codebook.has_type_ii_port_selection()) {
    auto& selection = *codebook.mutable_type_ii_port_selection();
    FillType2(layers, 0, 0, selection);
    if (selection.port_selection_sampling_size() == 0)
      selection.set_port_selection_sampling_size(1);
  } else {
    const auto usual = SinglePanelCodebook(panel, layers).type_i_single_panel();
    FillCodebook(usual.ri_restriction(), static_cast<int>(usual.n1()), static_cast<int>(usual.n2()),
                 *codebook.mutable_type_i_single_panel());
  }
}

void CheckCodebookOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  const v1::CodebookConfig& codebook = ue.csi().codebook();
  const Panel& panel = plan.panel;
  if (panel.ports == 1) {
    check.Absent("", ue.csi().has_codebook(), "with one port", "TS 38.214 5.2.2.2");
    return;
  }
  check.Absent("type_i_multi_panel", codebook.has_type_i_multi_panel() && panel.ng == 1,
               "in a cell whose panel has no ng", "TS 38.214 5.2.2.2.2");
  if (!codebook.has_type_i_single_panel() && plan.Bwp(!UsesInitialBwp(ue)).length < 24) {
    check.Fail("", "present", "of Type I single panel in a BWP of fewer than 24 RBs",
               "TS 38.214 5.2.1.4");
  }
  if (check.ok()) CheckCodebookFields(check, codebook, panel.ports, DownlinkLayers(ue, plan));
  if (!check.ok() || codebook.has_type_ii_port_selection()) return;
  const phy::DlCodebook own = ToDlCodebook(codebook, panel.ports);
  const int n1 = (codebook.has_type_i_multi_panel() ? 1 : panel.ng) * panel.n1;
  if (own.n1 == n1 && own.n2 == panel.n2) return;
  check.Fail(
      "", absl::StrCat("of ", +own.n1, " by ", +own.n2),
      absl::StrCat("without n1 and n2, or of the ", n1, " by ", panel.n2, " of the cell's panel"));
}

void CheckSubbandsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  const v1::CsiProfile& csi = ue.csi();
  if (!HasSubbands(csi)) {
    const char* when = "without subband_cqi or subband_pmi";
    check.Absent("subband_size", csi.subband_size() != 0, when);
    check.Absent("csi_reporting_band", !csi.csi_reporting_band().empty(), when);
    return;
  }
  const char* clause = "TS 38.214 5.2.1.4";
  check.Absent("subband_pmi", csi.subband_pmi() && plan.panel.ports == 1, "with one port", clause);
  if (!check.Range("subband_size", csi.subband_size(), 0, 2, clause)) return;
  const std::optional<phy::RbgGrid> grid = phy::CsiSubbandGrid(
      plan.Bwp(ue.dedicated_bwp()), std::max(static_cast<int>(csi.subband_size()), 1));
  const std::string& band = csi.csi_reporting_band();
  if (!check.Absent(csi.subband_cqi() ? "subband_cqi" : "subband_pmi", !grid,
                    "in a BWP of fewer than 24 RBs", clause) ||
      band.empty() || !check.Bits("csi_reporting_band", band, grid->count(), grid->count())) {
    return;
  }
  if (band.find('1') == std::string::npos) {
    check.Fail("csi_reporting_band", Quoted(band), "one with a subband", clause);
  }
}

void CheckSpCsiRnti(const Check& check, const v1::UeProfile& ue) {
  const uint32_t rnti = ue.sp_csi_rnti();
  if (rnti == 0) return;
  check.Range("sp_csi_rnti", rnti, 1, kMaxRnti, "TS 38.321 Table 7.1-1");
  check.Absent("sp_csi_rnti", !NeedsSpCsiRnti(ue), "without a semi-persistent report on the PUSCH");
  if (rnti == ue.rnti() || rnti == ue.mcs_c_rnti() || rnti == ue.cs_rnti()) {
    check.Fail("sp_csi_rnti", rnti, "other than rnti, mcs_c_rnti and cs_rnti", "TS 38.321 7.1");
  }
}

}  // namespace

void FillCsiDefaults(const CellPlan& plan, v1::UeProfile& ue) {
  v1::CsiProfile& csi = *ue.mutable_csi();
  if (csi.reporting() == v1::CSI_REPORTING_UNSPECIFIED) {
    csi.set_reporting(HasType2(csi) || HasSubbands(csi) ? v1::CSI_REPORTING_APERIODIC
                                                        : v1::CSI_REPORTING_PERIODIC);
  }
  if (ue.has_multi_trp() && IsOnPusch(csi.reporting())) csi.set_with_periodic_report(true);
  if (plan.panel.ports > 1) {
    FillCodebookOfUe(plan.panel, DownlinkLayers(ue, plan), *csi.mutable_codebook());
  }
}

void CheckCsiOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  const v1::CsiProfile& csi = ue.csi();
  const Check inner = check.In("csi");
  inner.Enum("reporting", csi.reporting(), v1::CSI_REPORTING_PERIODIC, v1::CsiReporting_MAX);
  check.Enum("beam_report", ue.beam_report(), v1::CSI_REPORTING_UNSPECIFIED, v1::CsiReporting_MAX);
  if (!check.ok()) return;
  if (!IsOnPusch(csi.reporting())) {
    inner.Absent("with_periodic_report", csi.with_periodic_report(), "with a report on the PUCCH");
    if (HasType2(csi) || HasSubbands(csi)) {
      inner.Fail("reporting", v1::CsiReporting_Name(csi.reporting()),
                 "one on the PUSCH for Type II or subbands");
    }
  }
  CheckCodebookOfUe(inner.In("codebook"), ue, plan);
  CheckSubbandsOfUe(inner, ue, plan);
  inner.Absent("layer_indicator", csi.layer_indicator() && plan.panel.ports == 1, "with one port");
  check.Absent("beam_report", ue.beam_report() != 0 && plan.reported_beams == 0,
               "in a cell without beam_management");
  if (const int period = plan.pucch.csi.period;
      ReportsOnPucch(ue) == 2 && std::ranges::count(kCsiReportPeriods, 2 * period) == 0) {
    check.Fail("beam_report", v1::CsiReporting_Name(ue.beam_report()),
               absl::StrCat("one on the PUSCH, as twice the cell's CSI period of ", period,
                            " slots is not a period"),
               "TS 38.331 CSI-ReportConfig");
  }
  CheckSpCsiRnti(check, ue);
}

void CheckReportRows(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  if (!LongestCsiDelay(ue, plan) || UplinkRowsOf(ue, plan).has_report_rows) return;
  const bool csi = IsOnPusch(ue.csi().reporting());
  check.Fail(csi ? "csi.reporting" : "beam_report",
             v1::CsiReporting_Name(csi ? ue.csi().reporting() : ue.beam_report()),
             "one on the PUCCH, unless pusch_schemes has one of a single occasion and a K2 up to "
             "32 leaves the time for the report",
             "TS 38.214 5.4");
}

int ReportsOnPucch(const v1::UeProfile& ue) {
  const bool csi = !IsOnPusch(ue.csi().reporting()) || ue.csi().with_periodic_report();
  const bool beams = ue.beam_report() != 0 && !IsOnPusch(ue.beam_report());
  return (csi ? 1 : 0) + (beams ? 1 : 0);
}

bool NeedsSpCsiRnti(const v1::UeProfile& ue) {
  return ue.csi().reporting() == v1::CSI_REPORTING_SEMI_PERSISTENT_ON_PUSCH ||
         ue.beam_report() == v1::CSI_REPORTING_SEMI_PERSISTENT_ON_PUSCH;
}

std::string RanksUpTo(int rank, int bits) {
  const int ones = std::min(rank, bits);
  return std::string(bits - ones, '0') + std::string(ones, '1');
}

}  // namespace nrsched::config
