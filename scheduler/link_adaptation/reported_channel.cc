#include "scheduler/link_adaptation/reported_channel.h"

#include <algorithm>
#include <array>

#include "phy_procs/codebook/dl_type1.h"
#include "phy_procs/dci/codewords.h"
#include "scheduler/link_adaptation/decibels.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {
namespace {

// Own choices: the share of the channel that a fresh precoder misses.
constexpr float kType1Error = 0.3F;
constexpr float kType2Error = 0.1F;

// What the loop learnt about the guess says nothing about the reports.
void MarkMeasured(LinkState& link) {
  if (!link.measured) link.outer_loop = {};
  link.measured = true;
}

// The precoder of fewer layers whose first column is that of `pmi` (TS 38.214 5.2.2.2.1).
phy::Type1Pmi WithFewerLayers(const phy::Type1Pmi& pmi, uint8_t layers) {
  phy::Type1Pmi fewer = {.ports = pmi.ports, .layers = layers, .i11 = pmi.i11, .i2 = pmi.i2};
  if (pmi.ports == 4 && pmi.codebook_mode == 2 && pmi.layers == 2) {
    fewer.i11 = (2 * pmi.i11 + pmi.i2 / 2) % 8;
    fewer.i2 = pmi.i2 % 2;
  }
  return fewer;
}

Precoding PrecodingOf(const phy::Type1Pmi& pmi, float sinr_db, int max_layers) {
  const uint8_t layers = std::min<int>(pmi.layers, max_layers);
  return {
      .matrix = phy::Type1Precoder(layers < pmi.layers ? WithFewerLayers(pmi, layers) : pmi).data(),
      .sinr_db = sinr_db + (CountDb(pmi.layers) - CountDb(layers)),
      .layers = layers,
      .ports = pmi.ports};
}

// The SINRs of a report's layers, by codeword.
struct CodewordSinrs {
  int rank = 1;
  std::array<float, 2> db{};

  // TS 38.211 Table 7.3.1.3-1.
  float OfLayer(int layer) const {
    return db[rank > phy::kMaxCodewordLayers && layer >= rank / 2 ? 1 : 0];
  }
  // With all the power on the first so many.
  float With(int layers) const {
    return (db[0] + OfLayer(layers - 1)) / 2 + (CountDb(rank) - CountDb(layers));
  }
};

// Of a reported subband, or of the whole band.
CodewordSinrs SinrsOf(const ChannelReport& report, std::optional<int> subband) {
  CodewordSinrs sinrs = {report.values.pmi.layers};
  for (const int codeword : {0, 1}) {
    sinrs.db[codeword] = phy::CqiToSinrDb(
        report.tables.cqi_table,
        subband ? report.values.SubbandCqi(*subband, codeword) : report.values.cqi[codeword]);
  }
  return sinrs;
}

Precoding BeamPrecoding(const CodewordSinrs& sinrs, int layers) {
  const float gap_db =
      layers > phy::kMaxCodewordLayers ? sinrs.OfLayer(layers - 1) - sinrs.db[0] : 0;
  return {.sinr_db = sinrs.With(layers),
          .layers = static_cast<uint8_t>(layers),
          .codeword_gap_db = static_cast<int8_t>(gap_db + (gap_db < 0 ? -0.5F : 0.5F))};
}

void WriteReportedBeams(const ChannelReport& report, std::span<const std::complex<float>> matrices,
                        int layers, SpatialLink& spatial) {
  const ReportTables& tables = report.tables;
  const phy::CsiConfig& config = tables.layout.config();
  const int ports = config.codebook.ports;
  const int rank = report.values.pmi.layers;
  const CodewordSinrs wideband = SinrsOf(report, std::nullopt);
  std::array<std::complex<float>, phy::kMaxCsiRsPorts> column;
  for (int subband = 0; subband < spatial.beams->subbands(); ++subband) {
    const int nearest = tables.nearest_subband[subband];
    const bool has_cqi = config.subband_cqi && (tables.covered_subbands >> subband & 1) != 0;
    const CodewordSinrs sinrs = has_cqi ? SinrsOf(report, nearest) : wideband;
    spatial.subband_db[subband] = sinrs.With(layers) - wideband.With(layers);
    const int first = report.values.pmi_count > 1 ? nearest * ports * rank : 0;
    for (int layer = 0; layer < layers; ++layer) {
      for (int port = 0; port < ports; ++port) column[port] = matrices[first + port * rank + layer];
      phy::WriteBeam(std::span(column).first(ports),
                     FromDb(sinrs.OfLayer(layer)) * static_cast<float>(rank), subband, layer,
                     *spatial.beams);
    }
  }
}

}  // namespace

void ApplyCsi(const ChannelReport& report, LinkState& link) {
  const phy::DlCodebook& codebook = report.tables.layout.config().codebook;
  const phy::CsiValues& values = report.values;
  const phy::Type1Pmi pmi = {codebook.ports, codebook.mode,  values.pmi.layers,
                             values.pmi.i11, values.pmi.i13, values.subband_pmi[0].i2};
  const float sinr_db = phy::CqiToSinrDb(report.tables.cqi_table, values.cqi[0]);
  link.best = PrecodingOf(pmi, sinr_db, report.max_layers);
  link.single_layer = PrecodingOf(pmi, sinr_db, 1);
  MarkMeasured(link);
}

void ApplyCsi(const ChannelReport& report, std::span<std::complex<float>> scratch, LinkState& link,
              SpatialLink& spatial) {
  const phy::CsiConfig& config = report.tables.layout.config();
  const phy::CsiValues& values = report.values;
  const CodewordSinrs sinrs = SinrsOf(report, std::nullopt);
  const int layers = std::min<int>({sinrs.rank, report.max_layers, spatial.beams->columns()});
  spatial.reported = BeamPrecoding(sinrs, layers);
  spatial.has_report = true;
  if (spatial.from_srs) return;

  scratch[0] = 1;
  if (config.codebook.ports > 1 &&
      !phy::BuildDlPrecoders(config.codebook, values.pmi, values.subband_pmis(), scratch)) {
    return;
  }
  if (spatial.beams->ports() != config.codebook.ports) {
    spatial.beams.Reshape(
        {config.codebook.ports, spatial.beams->columns(), spatial.beams->subbands()});
  }
  WriteReportedBeams(report, scratch, layers, spatial);
  spatial.has_beams = true;
  spatial.rank = layers;
  spatial.error = config.codebook.is_type2() ? kType2Error : kType1Error;
  spatial.measured = report.slot;
  spatial.selective = config.subband_cqi;
  link.best = spatial.reported;
  link.single_layer = BeamPrecoding(sinrs, 1);
  link.beam_gain_db = ReportedBeamGainDb(config.codebook.ports);
  MarkMeasured(link);
}

}  // namespace nrsched::mac
