#include "tools/ue_model/csi_format.h"

#include <algorithm>

#include "phy_procs/tables/csi_reporting.h"

namespace nrsched::ue_model {
namespace {

// What all codebooks have: N1 and N2, and the two restrictions.
template <typename Codebook>
void SetUpPanel(const Codebook& codebook, int most_layers, CsiFormat& format,
                Requirements& require) {
  format.subset_restriction = codebook.codebook_subset_restriction();
  const std::string& allowed = codebook.ri_restriction();
  require.That(
      allowed.empty() || std::ssize(allowed) == most_layers,
      absl::StrCat("ri_restriction has ", allowed.size(), " bits; allowed: ", most_layers));
  format.ranks.clear();
  for (int rank = 1; rank <= std::min(format.ports, most_layers) && require.ok(); ++rank) {
    if (allowed.empty() || allowed[most_layers - rank] == '1') format.ranks.push_back(rank);
  }
  require.That(!format.ranks.empty(), "ri_restriction allows no rank");
  if (format.ports <= 2 || format.kind == CsiFormat::Kind::kPortSelection) return;
  const bool implied = format.ports == 4 && codebook.n1() == 0;
  format.n1 = implied ? 2 : static_cast<int>(std::min(codebook.n1(), 32u));
  format.n2 = implied ? 1 : static_cast<int>(std::min(codebook.n2(), 32u));
  require.That(2 * format.panels * format.n1 * format.n2 == format.ports,
               absl::StrCat("n1 and n2 do not make the ", format.ports, " ports of the CSI-RS"));
}

void SetUpType2(const v1::CodebookConfig::TypeII& codebook, CsiFormat& format,
                Requirements& require) {
  SetUpPanel(codebook, 2, format, require);
  format.beams = static_cast<int>(codebook.number_of_beams());
  format.phases = codebook.phase_alphabet_size() == 8 ? 8 : 4;
  format.subband_amplitude = codebook.subband_amplitude();
  require.InRange("number_of_beams", codebook.number_of_beams(), 2, std::min(4, format.ports / 2));
  if (format.kind != CsiFormat::Kind::kPortSelection) return;
  format.sampling_size = static_cast<int>(codebook.port_selection_sampling_size());
  require.InRange("port_selection_sampling_size", codebook.port_selection_sampling_size(), 1, 4);
}

// Subbands are counted from common resource block 0.
void SetUpSubbands(const v1::CsiReportConfig& config, Band bwp, CsiFormat& format,
                   Requirements& require) {
  const auto& frequency = config.report_freq_configuration();
  format.subband_cqi = frequency.subband_cqi();
  format.subband_pmi = frequency.subband_pmi();
  int size = kMaxRbs;
  for (const phy::CsiSubbandSizeEntry& entry : phy::kCsiSubbandSizes) {
    if (bwp.size >= entry.min_bwp_size) size = entry.prbs[config.subband_size() == 2 ? 1 : 0];
  }
  const int first = bwp.start / size;
  const int count = CeilDiv(bwp.start + bwp.size, size) - first;
  const std::string& band = frequency.csi_reporting_band();
  // The band of a wideband report is of one BWP, and does not change its bits on the others.
  const bool fits = std::ssize(band) == count;
  for (int n = 0; n < count; ++n) {
    if (fits && band[count - 1 - n] != '1') continue;
    const int start = std::max(bwp.start, (first + n) * size);
    format.subbands.push_back(
        {start, std::min(bwp.start + bwp.size, (first + n + 1) * size) - start});
  }
  require.That(!format.subbands.empty(), "csi_reporting_band has no subband");
  if (!format.subband_cqi && !format.subband_pmi) return;
  require.InRange("the PRBs of a BWP with subband reports", bwp.size, 24, kMaxRbs);
  require.That(band.empty() || fits,
               absl::StrCat("csi_reporting_band has ", band.size(), " bits; allowed: ", count));
}

}  // namespace

void SetUpCodebook(const v1::CsiReportConfig& config, Band bwp, CsiFormat& format,
                   Requirements& require) {
  format.cqi_table = static_cast<int>(config.cqi_table());
  format.layer_indicator = config.report_quantity() == v1::REPORT_QUANTITY_CRI_RI_LI_PMI_CQI;
  SetUpSubbands(config, bwp, format, require);
  const v1::CodebookConfig& codebook = config.codebook_config();
  if (codebook.has_type_ii()) {
    format.kind = CsiFormat::Kind::kType2;
    SetUpType2(codebook.type_ii(), format, require);
  } else if (codebook.has_type_ii_port_selection()) {
    format.kind = CsiFormat::Kind::kPortSelection;
    SetUpType2(codebook.type_ii_port_selection(), format, require);
  } else if (codebook.has_type_i_multi_panel()) {
    format.kind = CsiFormat::Kind::kMultiPanel;
    format.panels = codebook.type_i_multi_panel().ng() == 4 ? 4 : 2;
    format.codebook_mode = codebook.type_i_multi_panel().codebook_mode() == 2 ? 2 : 1;
    require.InRange("nrof_ports of several panels", format.ports, 8, 32);
    SetUpPanel(codebook.type_i_multi_panel(), 4, format, require);
  } else {
    format.codebook_mode = codebook.type_i_single_panel().codebook_mode() == 2 ? 2 : 1;
    SetUpPanel(codebook.type_i_single_panel(), 8, format, require);
  }
}

}  // namespace nrsched::ue_model
