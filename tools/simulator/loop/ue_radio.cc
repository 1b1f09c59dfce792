#include "tools/simulator/loop/ue_radio.h"

#include <algorithm>
#include <cmath>
#include <complex>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

FadingParameters FadingOf(const Plan& plan, const v1::UeGroup& group, bool downlink, int ports) {
  constexpr DelayProfile kProfiles[v1::FadingModel_ARRAYSIZE] = {
      DelayProfile::kAwgn, DelayProfile::kAwgn, DelayProfile::kFlatRayleigh, DelayProfile::kTdlA,
      DelayProfile::kTdlB, DelayProfile::kTdlC, DelayProfile::kTdlD,         DelayProfile::kTdlE};
  // TS 38.101-4 Table B.2.3.1.2-1: alpha at the base station, and beta at the UE.
  constexpr double kAlpha[v1::AntennaCorrelation_ARRAYSIZE] = {0, 0, 0.3, 0.3, 0.9};
  constexpr double kBeta[v1::AntennaCorrelation_ARRAYSIZE] = {0, 0, 0.9, 0.3874, 0.9};
  const v1::Fading& fading = group.fading();
  const int ue_antennas = group.has_rx_antennas() ? static_cast<int>(group.rx_antennas()) : 4;
  return {.profile = kProfiles[fading.model()],
          .delay_spread_ns = fading.has_delay_spread_ns() ? fading.delay_spread_ns() : 30,
          .max_doppler_hz = fading.has_max_doppler_hz() ? fading.max_doppler_hz() : 10,
          .rx_antennas = downlink ? ue_antennas : plan.rx_antennas,
          .tx_ports = ports,
          .rx_correlation = (downlink ? kBeta : kAlpha)[fading.correlation()],
          .tx_correlation = (downlink ? kAlpha : kBeta)[fading.correlation()],
          .numerology = plan.numerology,
          .prbs = downlink ? plan.dl_prbs : plan.ul_prbs};
}

Demodulator DemodulatorOf(const Plan& plan, const v1::UeGroup& group) {
  const FadingParameters fading = FadingOf(plan, group, true, 1);
  return {plan, fading.rx_antennas,
          fading.profile == DelayProfile::kAwgn ? 0 : fading.max_doppler_hz};
}

const v1::SrsConfig& ActiveSrsConfig(const v1::UeConfig& ue) {
  const v1::UplinkConfig& uplink = ue.serving_cells(0).uplink_config();
  for (const v1::BwpUplink& bwp : uplink.uplink_bwp_to_add_mod_list()) {
    if (bwp.bwp_id() == uplink.first_active_uplink_bwp_id())
      return bwp.bwp_dedicated().srs_config();
  }
  return uplink.initial_uplink_bwp().srs_config();
}

// Slots since the latest occasion.
int64_t Since(const v1::PeriodicityAndOffset& timing, int64_t count) {
  const int64_t period = std::max(timing.periodicity(), 1U);
  return ((count - timing.offset()) % period + period) % period;
}

}  // namespace

int CountPrbs(const PrbList& prbs) {
  uint32_t count = 0;
  for (const v1::PrbInterval& run : prbs) count += run.length();
  return static_cast<int>(count);
}

double MeanCapacity(std::span<const SinrSample> samples) {
  double sum = 0;
  int prbs = 0;
  for (const SinrSample& sample : samples) {
    sum += std::log2(1 + sample.sinr) * sample.prbs;
    prbs += sample.prbs;
  }
  return prbs == 0 ? 0 : sum / prbs;
}

float FlatSinrDb(double capacity) {
  return static_cast<float>(std::max(ToDb(std::exp2(capacity) - 1), -40.0));
}

std::vector<SinrSample> UeRadio::SinrsOn(FadingChannel& channel, int64_t slot, const PrbList& prbs,
                                         const Precoder& precoder, double snr) {
  std::vector<SinrSample> samples;
  for (const v1::PrbInterval& run : prbs) {
    ForEachSubband(channel, run.start(), run.length(), [&](int subband, int width) {
      const LayerSinrs sinrs = MmseSinrs(channel.GramAt(slot, subband), precoder, snr);
      for (int layer = 0; layer < std::min(precoder.layers, kMaxPorts); ++layer) {
        samples.push_back({sinrs[layer], width});
      }
    });
  }
  return samples;
}

UeRadio::UeRadio(const Plan& plan, const PlannedUe& ue)
    : plan_(plan),
      ue_(ue),
      faults_(ue.group->faults()),
      budget_(plan, ue),
      demodulator_(DemodulatorOf(plan, *ue.group)),
      random_(RandomOf(plan, ue, Stream::kReception)),
      downlink_(FadingOf(plan, *ue.group, true, static_cast<int>(plan.cell().nrof_dl_ports())),
                RandomOf(plan, ue, Stream::kDlFading)) {
  Configure(ue.config);
}

void UeRadio::Configure(const v1::UeConfig& config) {
  uplinks_.clear();
  const auto add_panel = [&](uint32_t id, uint32_t ports) {
    uplinks_.push_back(
        {id, FadingChannel(FadingOf(plan_, *ue_.group, false, static_cast<int>(ports)),
                           RandomOf(plan_, ue_, Stream::kUlFading).Fork(id))});
  };
  const v1::SrsConfig& srs = ActiveSrsConfig(config);
  for (const v1::SrsResourceSet& set : srs.srs_resource_set_to_add_mod_list()) {
    for (const uint32_t id : set.srs_resource_id_list()) {
      for (const v1::SrsResource& resource : srs.srs_resource_to_add_mod_list()) {
        if (resource.srs_resource_id() == id) add_panel(id, resource.nrof_srs_ports());
      }
    }
  }
  if (uplinks_.empty()) add_panel(0, 1);
  csi_ = FindCsiSetup(config);
  if (csi_) {
    csi_search_.emplace(
        csi_->ports, csi_->codebook_mode,
        faults_.has_fixed_rank() ? 1U << (faults_.fixed_rank() - 1) : csi_->allowed_ranks,
        csi_->cqi_table);
  }
}

bool UeRadio::ReceivesPdcch(int64_t slot, const v1::PdcchPdu& pdcch) {
  if (!Hears(pdcch.ssb_index())) return false;
  // Own choice: the cell cycles through precoders, which gives diversity and no beamforming gain.
  const double snr = budget_.DlSnr(slot);
  std::vector<SinrSample> samples;
  for (const v1::PrbInterval& run : pdcch.prbs()) {
    ForEachSubband(downlink_, run.start(), run.length(), [&](int subband, int width) {
      samples.push_back({snr * downlink_.GramAt(slot, subband).MeanPortGain(), width});
    });
  }
  // A CCE carries 108 bits, and a DCI has a CRC of 24 (TS 38.211 7.3.2, TS 38.212 7.3.2).
  const double error =
      ControlErrorProbability(static_cast<int>(pdcch.dci().payload_bits()) + 24,
                              108.0 * pdcch.aggregation_level(), MeanInformation(2, samples));
  return random_.Chance((1 - error) * (1 - faults_.pdcch_loss()));
}

bool UeRadio::ReceivesUci(int bits, double coded_bits, BitInformation information) {
  return !random_.Chance(ControlErrorProbability(bits + UciCrcBits(bits), coded_bits, information));
}

std::vector<SinrSample> UeRadio::PdschSinrs(int64_t slot, const v1::PdschPdu& pdsch) {
  std::vector<std::complex<float>> weights;
  for (int i = 0; i + 1 < pdsch.precoder_size(); i += 2) {
    weights.emplace_back(pdsch.precoder(i), pdsch.precoder(i + 1));
  }
  if (pdsch.nrof_layers() == 0 || !Hears(pdsch.ssb_index())) return {};
  return SinrsOn(downlink_, slot, pdsch.prbs(),
                 Precoder::Of(weights, static_cast<int>(pdsch.nrof_layers())),
                 budget_.DlSnr(slot) * FromDb(pdsch.power_offset_db()));
}

std::optional<ue_model::CsiValues> UeRadio::MeasureCsi(int64_t slot) {
  const auto due = [&](const auto& report) { return Since(report, plan_.first_slot + slot) == 0; };
  if (!csi_ || std::ranges::none_of(csi_->reports, due)) return std::nullopt;

  // The latest CSI-RS that is no later than the reference resource (TS 38.214 5.2.2.5). The UE has
  // been listening since before it joined.
  int64_t measured = slot - (4 << plan_.numerology) - plan_.koffset;
  measured -= Since(csi_->csi_rs, plan_.first_slot + measured);
  std::vector<BandPart> band;
  ForEachSubband(downlink_, csi_->band.starting_rb(), csi_->band.nrof_rbs(),
                 [&](int subband, int width) {
                   band.push_back({downlink_.GramAt(measured, subband), width});
                 });
  const CsiChoice choice =
      csi_search_->Choose(band, budget_.DlSnr(measured) * FromDb(csi_->power_offset_db));
  return ue_model::CsiValues{
      .rank = choice.pmi.layers,
      .li = choice.strongest_layer,
      .i_1_1 = choice.pmi.i11,
      .i_1_3 = choice.pmi.i13,
      .i_2 = choice.pmi.i2,
      .cqi = faults_.has_fixed_cqi() ? static_cast<int>(faults_.fixed_cqi()) : choice.cqi};
}

}  // namespace nrsched::sim
