#include "tools/calculators/tpmi_calculator.h"

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "absl/strings/str_format.h"
#include "phy_procs/codebook/gram.h"
#include "phy_procs/codebook/ul_search.h"
#include "tools/csv/table.h"

namespace nrsched::tools {
namespace {

using GramsOfRow = std::array<phy::Gram, phy::GramsPerMatrix(phy::kMaxSrsPorts)>;

// With 8 ports the column names CodebookTypeUL.
phy::UlCodebook ReadCodebook(csv::RowReader& row) {
  phy::UlCodebook codebook = {.ports =
                                  static_cast<uint8_t>(1 << row.OneOf("tx_ports", {1, 2, 4, 8}))};
  if (codebook.ports == 8) {
    const size_t word = row.Word("codebook_subset", {"ng1n4n1", "ng1n2n2", "ng2", "ng4", "ng8",
                                                     "codebook2", "codebook3", "codebook4"});
    codebook.type = static_cast<phy::CodebookTypeUl>(word < 5 ? word : word - 3);
  } else {
    codebook.subset = static_cast<phy::CodebookSubset>(
        row.Word("codebook_subset",
                 {"nonCoherent", "partialAndNonCoherent", "fullyAndPartialAndNonCoherent"}));
  }
  return codebook;
}

// The row's `layers` is the highest rank of the codebook.
phy::UlSearchRequest ReadChannel(csv::RowReader& row, GramsOfRow& storage) {
  const int rx_ports = row.Int("rx_ports", 1, phy::kMaxSrsRxPorts);
  phy::UlCodebook codebook = ReadCodebook(row);
  if (!row.status().ok()) return {};
  const int tx_ports = codebook.ports;
  const double noise = row.Between("noise_variance", 0, std::numeric_limits<double>::infinity());
  const std::vector<double> re = row.Numbers("h_re", rx_ports * tx_ports);
  const std::vector<double> im = row.Numbers("h_im", rx_ports * tx_ports);
  const int layers = row.Int("layers", 1, tx_ports);
  if (!row.status().ok()) return {};

  // In units of the noise, a channel of any scale fits the kernel's single precision.
  std::vector<std::complex<float>> h;
  double snr = 0;
  for (size_t i = 0; i < re.size(); ++i) {
    const std::complex<double> entry(re[i] / std::sqrt(noise), im[i] / std::sqrt(noise));
    snr += std::norm(entry);
    if (!(snr <= phy::kMaxGramTrace)) {
      row.Refuse("noise_variance", "a value at most 90 dB below the total power of h_re and h_im");
      return {};
    }
    h.emplace_back(entry);
  }
  const float unit_noise = 1;
  const std::span<phy::Gram> grams = std::span(storage).first(phy::GramsPerMatrix(tx_ports));
  phy::ComputeGrams({rx_ports, tx_ports, h, {&unit_noise, 1}}, grams);
  codebook.max_rank = static_cast<uint8_t>(layers);
  return {codebook, grams};
}

}  // namespace

absl::Status RunTpmiCalculator(const std::string& path, const std::string& metric,
                               std::ostream& out) {
  if (metric != "capacity" && metric != "mean_sinr") {
    return absl::InvalidArgumentError(
        absl::StrFormat("--metric is \"%s\"; expected capacity or mean_sinr", metric));
  }
  absl::StatusOr<csv::Table> table = csv::Table::Read(
      path,
      {"rx_ports", "tx_ports", "codebook_subset", "noise_variance", "h_re", "h_im", "layers"});
  if (!table.ok()) return table.status();
  std::vector<GramsOfRow> grams(table->size());
  std::vector<phy::UlSearchRequest> requests;
  for (size_t i = 0; i < table->size(); ++i) {
    csv::RowReader row(*table, i);
    requests.push_back(ReadChannel(row, grams[i]));
    if (!row.status().ok()) return row.status();
  }

  std::vector<phy::UlSearchResult> results(requests.size());
  phy::SearchUlCodebook(requests,
                        metric == "capacity" ? phy::UlMetric::kCapacity : phy::UlMetric::kMeanSinr,
                        results);
  std::vector<std::string> tpmi;
  std::vector<std::string> sinr_db;
  for (const phy::UlSearchResult& result : results) {
    tpmi.push_back(std::to_string(result.tpmi[result.max_rank - 1]));
    sinr_db.push_back(absl::StrFormat("%.4f", result.sinr_db[result.max_rank - 1]));
  }
  table->Fill("tpmi", tpmi);
  table->Fill("sinr_db", sinr_db);
  return table->Write(out);
}

}  // namespace nrsched::tools
