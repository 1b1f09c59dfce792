#include "scheduler/link_adaptation/reciprocity.h"

#include <algorithm>

#include "phy_procs/mu_mimo/srs_beams.h"
#include "scheduler/link_adaptation/decibels.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {
namespace {

// What eigenvectors by subband gain over the PMI behind a CQI.
constexpr float kEigenGainDb = 1.5F;
// Before any CQI, the array is trusted with this much less than its ports could gain.
constexpr float kUnreportedMarginDb = 3;
// The error of an estimate of one SRS port, as a share of the noise: it averages 4 resource blocks.
constexpr float kEstimateNoise = 1.0F / 48;
// The least MuChannel::error: for calibration, and what changes within a subband.
constexpr float kLeastBeamError = 0.02F;
// A layer gains nothing from more SINR than this beyond the highest MCS.
constexpr float kUsefulExcessDb = 3;
// A further layer must add this share to the rate, as it needs more DM-RS and ages sooner.
constexpr float kRankMargin = 1.05F;
// A channel that is no stronger than this shows nothing.
constexpr float kEmptyChannelDb = -40;
// The Type I search has this long for its subbands, of which it takes 1 to 3.
constexpr int kType1SearchNs = 30000;
constexpr int kMaxType1Subbands = 3;

int AntennasOf(const DownlinkSounding& sounding) {
  return sounding.channel.PortsOf({0, sounding.channel.resources()});
}

int Type1SubbandNs(const DownlinkSounding& sounding) {
  const int antennas = AntennasOf(sounding);
  return 20 * sounding.cell.dl_ports * antennas * antennas;
}

int Type1Subbands(const DownlinkSounding& sounding) {
  return std::clamp(kType1SearchNs / Type1SubbandNs(sounding), 1, kMaxType1Subbands);
}

// Up to a factor.
float RateOf(const DownlinkSounding& sounding, int layers, float sinr_db) {
  const float db = std::min(sinr_db + sounding.link.outer_loop.offset_db(),
                            sounding.highest_sinr_db + kUsefulExcessDb);
  return static_cast<float>(layers) * ToDb(1 + FromDb(db));
}

float MarginOf(int rank, int over) {
  return rank > 4 && over <= 4 ? kSecondCodewordMargin : kRankMargin;
}

}  // namespace

int DownlinkPrecoder::CostNs(const DownlinkSounding& sounding) {
  const int antennas = AntennasOf(sounding);
  const int subband_ns = 60 + 23 * antennas * antennas + 5 * sounding.cell.dl_ports * antennas / 2;
  const int search =
      sounding.cell.precoding_codebook ? Type1Subbands(sounding) * Type1SubbandNs(sounding) : 0;
  return sounding.cell.subbands.downlink.count * subband_ns + search;
}

// The factor by which the gains give the reported rank the reported SINR, and `gain_db` more.
float DownlinkPrecoder::LevelOf(const DownlinkSounding& sounding, int columns,
                                float gain_db) const {
  const SpatialLink& spatial = sounding.spatial;
  const Precoding reported =
      spatial.has_report ? spatial.reported : Precoding{.sinr_db = sounding.cell.coverage_sinr_db};
  const int rank = std::min<int>(reported.layers, columns);
  float sum_db = 0;
  for (int column = 0; column < rank; ++column) {
    for (int i = 0; i < subbands_.count; ++i) {
      // A subband or column that shows nothing must not raise the others without bound.
      sum_db += ToDb(std::max(gains_[column][i], gains_[0][i] / 100));
    }
  }
  return FromDb(reported.sinr_db + CountDb(reported.layers) + gain_db -
                sum_db / static_cast<float>(rank * subbands_.count));
}

float DownlinkPrecoder::SinrDbOf(int rank, int first, int end, float most) const {
  CapacityMean mean;
  for (int column = first; column < end; ++column) {
    for (int i = 0; i < subbands_.count; ++i) {
      mean.Add(std::min(gains_[column][i] / static_cast<float>(rank), most));
    }
  }
  return mean.SinrDb();
}

void DownlinkPrecoder::UseEigenBeams(const DownlinkSounding& sounding, int columns) {
  LinkState& link = sounding.link;
  const float most =
      FromDb(sounding.highest_sinr_db + kUsefulExcessDb - link.outer_loop.offset_db());
  link.best = link.single_layer = {.sinr_db = SinrDbOf(1, 0, 1, phy::kMaxBeamGain)};
  float best_rate = RateOf(sounding, 1, link.best.sinr_db);
  for (int rank = 2; rank <= columns; ++rank) {
    const int split = rank > 4 ? rank / 2 : rank;
    const float first_db = SinrDbOf(rank, 0, split, most);
    const float second_db = rank > 4 ? SinrDbOf(rank, split, rank, most) : first_db;
    const float rate =
        RateOf(sounding, split, first_db) + RateOf(sounding, rank - split, second_db);
    if (rate <= MarginOf(rank, link.best.layers) * best_rate) continue;
    best_rate = rate;
    link.best = {.sinr_db = (first_db + second_db) / 2,
                 .layers = static_cast<uint8_t>(rank),
                 .codeword_gap_db = static_cast<int8_t>(std::max(second_db - first_db, -40.F))};
  }
  const phy::Beams& beams = *sounding.spatial.beams;
  for (int subband = 0; subband < beams.subbands(); ++subband) {
    for (int column = 0; column < columns; ++column) {
      beams.set_gain(subband, column, gains_[column][subbands_.nearest[subband]]);
    }
  }
}

bool DownlinkPrecoder::UseCodebook(const DownlinkSounding& sounding,
                                   std::span<const std::complex<float>> h, float level) {
  const phy::DlCodebook& codebook = *sounding.cell.precoding_codebook;
  const int ports = sounding.cell.dl_ports;
  const int antennas = AntennasOf(sounding);
  const int samples = std::min(Type1Subbands(sounding), subbands_.count);
  std::array<std::complex<float>, size_t{kMaxType1Subbands} * phy::kMaxDlPrecoderSize> transposed;
  for (int i = 0; i < samples; ++i) {
    const int from = (2 * i + 1) * subbands_.count / (2 * samples);
    for (int port = 0; port < ports; ++port) {
      for (int antenna = 0; antenna < antennas; ++antenna) {
        transposed[(i * antennas + antenna) * ports + port] =
            h[(from * ports + port) * antennas + antenna];
      }
    }
  }
  const float noise = 1 / level;
  phy::DlSearchResult result;
  if (!phy::SearchDlCodebook(codebook, {antennas, samples, transposed, {&noise, 1}},
                             phy::PmiFormat::kWideband, *workspace_, result)) {
    return false;
  }
  int rank = 1;
  const auto rate_of = [&](int layers) {
    return RateOf(sounding, layers, result.ranks[layers - 1].sinr_db);
  };
  for (int more = 2; more <= sounding.max_layers; ++more) {
    if (result.ranks[more - 1].found && rate_of(more) > MarginOf(more, rank) * rate_of(rank))
      rank = more;
  }
  const phy::DlRankChoice& best = result.ranks[rank - 1];
  const phy::SubbandPmi i2 = {.i2 = best.i2[0]};
  std::array<std::complex<float>, phy::kMaxDlPrecoderSize> w;
  if (!phy::BuildDlPrecoders(codebook, best.pmi, {&i2, 1}, w)) return false;

  const float alone_db = best.sinr_db + CountDb(rank);
  const phy::Beams& beams = *sounding.spatial.beams;
  std::array<std::complex<float>, phy::kMaxCsiRsPorts> values;
  for (int column = 0; column < rank; ++column) {
    for (int port = 0; port < ports; ++port) values[port] = w[port * rank + column];
    phy::WriteBeam(values, FromDb(alone_db), 0, column, beams);
  }
  sounding.link.best = {.sinr_db = best.sinr_db, .layers = static_cast<uint8_t>(rank)};
  sounding.link.single_layer = {.sinr_db = alone_db};
  return true;
}

void DownlinkPrecoder::NoteSubbands(const DownlinkSounding& sounding, int rank) const {
  SpatialLink& spatial = sounding.spatial;
  spatial.selective = subbands_.count > 1;
  const float wideband_db = SinrDbOf(rank, 0, rank, phy::kMaxBeamGain);
  for (int subband = 0; subband < sounding.cell.subbands.downlink.count; ++subband) {
    CapacityMean mean;
    for (int column = 0; column < rank; ++column) {
      mean.Add(gains_[column][subbands_.nearest[subband]] / static_cast<float>(rank));
    }
    spatial.subband_db[subband] = subbands_.Has(subband) ? mean.SinrDb() - wideband_db : 0;
  }
}

void DownlinkPrecoder::Run(const DownlinkSounding& sounding,
                           std::span<std::complex<float>, SoundedChannel::kMaxEntries> room) {
  const CellTables& cell = sounding.cell;
  SoundedChannel& channel = sounding.channel;
  SpatialLink& spatial = sounding.spatial;
  LinkState& link = sounding.link;
  channel.TakeFresh();
  const SoundedChannel::Span all = {0, channel.resources()};
  subbands_ = channel.SubbandsOf(all);
  const std::span<const std::complex<float>> h = channel.Matrices(all, subbands_, room);
  const int antennas = AntennasOf(sounding);
  const int columns = std::min(sounding.max_layers, antennas);
  const int subbands = cell.subbands.downlink.count;

  const bool by_codebook = cell.precoding_codebook.has_value();
  spatial.beams.Reshape({cell.dl_ports, sounding.max_layers, by_codebook ? 1 : subbands});
  if (by_codebook && !spatial.from_srs) {
    // A zero column stands for one port alone, until the search writes a better one.
    static constexpr std::array<std::complex<float>, phy::kMaxCsiRsPorts> kZeros{};
    for (int column = 0; column < sounding.max_layers; ++column) {
      phy::WriteBeam(kZeros, 0, 0, column, *spatial.beams);
    }
  }
  BeamStore& eigen = by_codebook ? eigen_beams_ : spatial.beams;
  eigen.Reshape({cell.dl_ports, sounding.max_layers, subbands});
  if (!phy::ComputeEigenBeams({cell.dl_ports, antennas, h, 1, subbands_.nearest}, columns,
                              {0, subbands}, *eigen)) {
    return;
  }

  // The estimate's error adds to each gain, and turns its beam away by as much.
  const float error = kEstimateNoise * static_cast<float>(cell.dl_ports * channel.PortsOf({}));
  for (int column = 0; column < columns; ++column) {
    for (int i = 0; i < subbands_.count; ++i) {
      const float gain = eigen->gain(subbands_.index[i], column);
      const float share = gain > error / 0.7F ? 1 - error / gain : 0.3F;
      gains_[column][i] = gain * share * share;
    }
  }
  const float strongest_db = SinrDbOf(1, 0, 1, phy::kMaxBeamGain);
  const bool shows_nothing = strongest_db < kEmptyChannelDb;

  // What the loop learnt about one level says nothing about another.
  if (!spatial.from_srs || channel.scaled_by_report != spatial.has_report) {
    link.outer_loop = {};
  }
  channel.scaled_by_report = spatial.has_report;
  const float gain_db =
      std::max(0.0F, spatial.has_report
                         ? CountDb(cell.dl_ports) - CountDb(sounding.csi_rs_ports) + kEigenGainDb
                         : CountDb(cell.dl_ports) - kUnreportedMarginDb);
  const float level = LevelOf(sounding, columns, gain_db);
  for (int column = 0; column < columns; ++column) {
    for (int i = 0; i < subbands_.count; ++i) gains_[column][i] *= level;
  }
  const float plain_db = spatial.has_report
                             ? spatial.reported.sinr_db + CountDb(spatial.reported.layers)
                             : cell.coverage_sinr_db;
  if (shows_nothing || (by_codebook && !UseCodebook(sounding, h, level))) {
    // The beams are then not trusted with any gain.
    link.best = link.single_layer = {
        .sinr_db = plain_db - (spatial.has_report ? CountDb(sounding.csi_rs_ports) : 0)};
    spatial.selective = false;
  } else {
    if (!by_codebook) UseEigenBeams(sounding, columns);
    NoteSubbands(sounding, std::min<int>(link.best.layers, columns));
  }
  link.beam_gain_db = link.single_layer.sinr_db - plain_db +
                      (spatial.has_report ? ReportedBeamGainDb(sounding.csi_rs_ports) : 0);
  link.measured = spatial.has_beams = spatial.from_srs = true;
  spatial.rank = link.best.layers;
  spatial.measured = channel.latest();
  spatial.error = std::min(
      1.0F,
      kLeastBeamError +
          error / FromDb(SinrDbOf(1, 0, std::min(spatial.rank, 2), phy::kMaxBeamGain)) * level);
}

}  // namespace nrsched::mac
