#include "tools/simulator/loop/csi_reporter.h"

#include <algorithm>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

using ue_model::CsiFormat;

phy::DlCodebook CodebookOf(const CsiFormat& format, unsigned ranks) {
  using enum phy::DlCodebookType;
  const auto byte = [](auto value) { return static_cast<uint8_t>(value); };
  phy::DlCodebook codebook{.type = format.kind == CsiFormat::Kind::kMultiPanel      ? kMultiPanel
                                   : format.kind == CsiFormat::Kind::kType2         ? kType2
                                   : format.kind == CsiFormat::Kind::kPortSelection ? kPortSelection
                                                                                    : kSinglePanel,
                           .ports = byte(format.ports),
                           .n1 = byte(format.n1),
                           .n2 = byte(format.n2),
                           .mode = byte(format.codebook_mode),
                           .allowed_ranks = byte(ranks),
                           .beams = byte(format.beams),
                           .psk = byte(format.phases),
                           .subband_amplitude = format.subband_amplitude,
                           .sampling_size = byte(format.sampling_size)};
  phy::SetSubsetRestriction(format.subset_restriction, codebook);  // An empty one changes nothing.
  return codebook;
}

ue_model::CsiCophasing CophasingOf(const phy::SubbandPmi& pmi) {
  ue_model::CsiCophasing values{
      .i_2 = pmi.i2, .i_2_1 = pmi.i21, .i_2_2 = pmi.i22, .phases = pmi.phases};
  for (int layer = 0; layer < phy::kMaxType2Rank; ++layer) {
    for (int i = 0; i < phy::kMaxType2Coefficients; ++i) {
      values.amplitudes[layer][i] = ~pmi.half_power[layer] >> i & 1;
    }
  }
  return values;
}

ue_model::CsiValues ValuesOf(const CsiChoice& choice) {
  const phy::WidebandPmi& pmi = choice.pmi.wideband;
  ue_model::CsiValues values{.rank = pmi.layers,
                             .li = choice.strongest_layer,
                             .i_1_1 = pmi.i11,
                             .i_1_2 = pmi.i12,
                             .i_1_3 = pmi.i13,
                             .i_1_4 = {pmi.i14[0], pmi.i14[1], pmi.i14[2]},
                             .strongest = {pmi.strongest[0], pmi.strongest[1]},
                             .amplitudes = pmi.amplitudes,
                             .cqi = choice.cqi,
                             .subband_cqis = choice.subband_cqis};
  for (const phy::SubbandPmi& subband : choice.pmi.subbands) {
    values.cophasing.push_back(CophasingOf(subband));
  }
  return values;
}

}  // namespace

void CsiReporter::Configure(const v1::UeConfig& config) {
  setup_ = FindCsiSetup(config, ServingCellOf(config, plan_.cell_id()));
  searches_.clear();
}

CsiSearch& CsiReporter::SearchOf(const CsiFormat& format) {
  if (const auto known = searches_.find(format.report_id); known != searches_.end()) {
    return known->second;
  }
  const unsigned ranks = faults_.has_fixed_rank() ? 1U << (faults_.fixed_rank() - 1)
                                                  : setup_.reports[format.report_id].allowed_ranks;
  const CsiQuestion question{.codebook = CodebookOf(format, ranks),
                             .cqi_table = static_cast<phy::CqiTable>(format.cqi_table - 1),
                             .subband_cqi = format.subband_cqi,
                             .subband_pmi = format.subband_pmi};
  return searches_.try_emplace(format.report_id, question).first->second;
}

int CsiReporter::BeamOf(const v1::NzpCsiRsResource& csi_rs) const {
  return csi_rs.has_ssb_index() || plan_.beams.empty() ? static_cast<int>(csi_rs.ssb_index())
                                                       : plan_.beams.front();
}

MeasuredBand CsiReporter::MeasureBand(const CsiFormat& format, int64_t slot) {
  const CsiSetup::Report& report = setup_.reports[format.report_id];
  TrpLink& trp = trps_[plan_.TrpOf(BeamOf(setup_.csi_rs[report.csi_rs]))];
  Channel& channel = trp.channels.Downlink(format.ports);
  MeasuredBand band{.ports = format.ports,
                    .snr = trp.budget.DlSnr(slot) * FromDb(format.power_offset_db)};
  const NoiseRise rise = neighbours_.Measured(slot);
  const v1::CsiFrequencyOccupation& whole = report.whole_band;
  if (whole.nrof_rbs() > 0) {
    band.Add(channel, slot, static_cast<int>(whole.starting_rb()),
             static_cast<int>(whole.nrof_rbs()), 0, rise);
    return band;
  }
  for (int n = 0; n < std::ssize(format.subbands); ++n) {
    band.Add(channel, slot, format.subbands[n].first_prb, format.subbands[n].prbs, n, rise);
  }
  return band;
}

// A TRP's beams fade alike.
ue_model::CsiValues CsiReporter::MeasureBeams(const CsiFormat& format, int64_t slot) {
  std::vector<double> gains;
  for (TrpLink& trp : trps_) {
    Channel& channel = trp.channels.Broadcast();
    double& gain = gains.emplace_back(0);
    for (int subband = 0; subband < channel.subbands(); ++subband) {
      gain += channel.MeanPortGain(slot, subband) / (channel.subbands() * channel.rx_antennas());
    }
  }
  ue_model::CsiValues values;
  for (int n = 0; n < std::ssize(format.resources); ++n) {
    int beam = format.resources[n];
    double offset_db = 0;
    if (format.kind == CsiFormat::Kind::kCriRsrp) {
      const v1::NzpCsiRsResource& csi_rs = setup_.csi_rs[format.resources[n]];
      beam = BeamOf(csi_rs);
      offset_db = csi_rs.power_control_offset_ss();
    }
    const int trp = plan_.TrpOf(beam);
    values.beams.push_back(
        {n, trps_[trp].budget.RsrpDbm(slot, beam) + offset_db + ToDb(gains[trp])});
  }
  return values;
}

ue_model::CsiValues CsiReporter::Measure(const ue_model::CsiRequest& request) {
  const CsiFormat& format = request.format;
  const int64_t slot = request.measured_slot - plan_.first_slot;
  if (format.rsrp()) return MeasureBeams(format, slot);
  CsiChoice choice = SearchOf(format).Choose(MeasureBand(format, slot));
  if (faults_.has_fixed_cqi()) {
    choice.cqi.fill(static_cast<int>(faults_.fixed_cqi()));
    choice.subband_cqis.clear();
  }
  return ValuesOf(choice);
}

}  // namespace nrsched::sim
