// The uplink half of UeRadio.

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "phy_procs/types/prbs.h"
#include "tools/simulator/loop/ue_radio.h"

namespace nrsched::sim {
namespace {

// TS 38.212 Table 6.3.1.4-1, with the DM-RS of TS 38.211 Table 6.4.1.3.3.2-1.
double CodedBitsOf(const v1::PucchPdu& pucch) {
  const double prbs = pucch.prbs().length();
  const uint32_t symbols = pucch.symbols().length();
  if (pucch.format() == 2) return 16 * prbs * symbols;
  int dmrs = symbols >= 10 && pucch.additional_dmrs() ? 4 : 2;
  if (symbols == 4 && !pucch.has_second_hop_prb()) dmrs = 1;
  return (pucch.pi2_bpsk() ? 12 : 24) * prbs * (symbols - dmrs) / std::max(pucch.occ_length(), 1U);
}

// The length of the sequence times its repetitions (TS 38.211 Tables 6.3.3.1-1 and -2), by
// v1::PrachFormat.
constexpr int kPreambleRes[v1::PrachFormat_ARRAYSIZE] = {
    0,       839,     839 * 2, 839 * 4, 839 * 4,  139 * 2, 139 * 4,
    139 * 6, 139 * 2, 139 * 4, 139 * 6, 139 * 12, 139,     139 * 4};

// The subbands of the channel that an SRS is estimated on, and the resource blocks that each
// estimate averages.
struct SrsEstimates {
  std::vector<int> subbands;
  int averaged_prbs;
};

// Own choice: up to 8, evenly spaced.
SrsEstimates CoarseEstimates(const Channel& channel, int start, int prbs) {
  std::vector<int> all;
  channel.ForEachSubband(start, prbs, [&](int subband, int /*width*/) { all.push_back(subband); });
  SrsEstimates estimates{std::vector<int>(std::min<size_t>(all.size(), 8)),
                         std::min({channel.subband_prbs(), prbs, 16})};
  for (size_t i = 0; i < estimates.subbands.size(); ++i) {
    estimates.subbands[i] = all[(2 * i + 1) * all.size() / (2 * estimates.subbands.size())];
  }
  return estimates;
}

// Own choice: equal parts of 4 to 16 resource blocks as the channel allows, each by its middle.
SrsEstimates FineEstimates(const Channel& channel, int start, int prbs) {
  int width = std::clamp(channel.subband_prbs(), 4, 16);
  while (prbs % width != 0) --width;
  SrsEstimates estimates{.averaged_prbs = width};
  for (int prb = start + width / 2; prb < std::min(start + prbs, channel.shape().prbs);
       prb += width) {
    estimates.subbands.push_back(channel.SubbandOf(prb));
  }
  return estimates;
}

bool NeedsFineEstimates(const v1::SchedulingOptions& options, v1::SrsUsage usage) {
  return usage == v1::SRS_USAGE_ANTENNA_SWITCHING || options.frequency_selective_uplink() ||
         options.uplink().max_mu_mimo_layers() > 0;
}

// The port of each layer is one of the resources that the PDU names.
std::vector<Gain> NonCodebookPrecoder(const ue_model::PuschTransmission& pusch, int resources) {
  const size_t layers = pusch.pdu.nrof_layers();
  std::vector<Gain> precoder(resources * layers);
  size_t layer = 0;
  for (int port = 0; port < resources && layer < layers; ++port) {
    if ((pusch.pdu.srs_resource_mask() >> port & 1) != 0) precoder[port * layers + layer++] = 1;
  }
  return precoder;
}

void AddHops(const v1::PuschPdu& pusch, const std::vector<Gain>& precoder, int layers,
             Channel& channel, double snr, std::vector<PuschSignal>& air) {
  int hop = 0;
  for (Footprint& footprint : FootprintsOf(pusch)) {
    air.push_back({&pusch, hop++,
                   Signal(std::move(footprint.runs), footprint.symbol_mask, precoder,
                          static_cast<int>(precoder.size()) / layers, layers),
                   &channel, snr});
  }
}

}  // namespace

void UeRadio::AddControlSinrs(TrpLink& trp, int64_t slot, PrbRun run, uint32_t symbol_mask,
                              double snr, std::vector<SinrSample>& samples) const {
  Channel& channel = *trp.channels.Uplink();
  const NoiseRise rise = neighbours_.AtCell(symbol_mask);
  ForEachStretch(channel, run, rise, [&](int subband, int width, double noise) {
    samples.push_back(
        {MmseSinrs(channel.GramAt(slot, subband), Precoder(), snr / noise)[0], width});
  });
}

// Own choice: the receiver's window starts in the middle of the cyclic prefix. What lies outside it
// is lost to the signal and adds to the noise.
double UeRadio::UlSnr(const TrpLink& trp, int64_t slot, int prbs, double boost_db,
                      double back_off_db) const {
  const double snr = trp.budget.UlSnr(slot, prbs, boost_db, back_off_db);
  const double useful_ns = 1e6 * plan_.slot_ms() / 15;
  const double prefix_ns = useful_ns * (plan_.symbols_per_slot == 12 ? 512 : 144) / 2048;
  const double outside = (std::abs(timing_offset_ns_) - prefix_ns / 2) / useful_ns;
  if (outside <= 0) return snr;
  const double kept = std::pow(std::max(1 - outside, 0.0), 2);
  return kept * snr / (1 + (1 - kept) * snr);
}

std::optional<float> UeRadio::ReceivePreamble(int64_t slot, const v1::PrachPdu& prach, int occasion,
                                              double boost_db) {
  if (!Hears(prach.ssb_index())) return std::nullopt;
  TrpLink& trp = LinkOf(prach.ssb_index());
  const uint32_t width = prach.prbs().length() / prach.nrof_occasions();
  const double snr = trp.budget.UlSnr(slot, static_cast<int>(width), boost_db);
  std::vector<SinrSample> samples;
  const auto start = static_cast<int>(prach.prbs().start() + occasion * width);
  // Own choice: a preamble meets the other cells' signals from its first symbol to the slot's end.
  AddControlSinrs(trp, slot, {start, start + static_cast<int>(width)},
                  MaskOf(0, plan_.symbols_per_slot) & ~MaskOf(0, prach.first_symbol()), snr,
                  samples);
  double sinr = 0;
  for (const SinrSample& sample : samples) sinr += sample.sinr * sample.prbs / width;
  const double missed = MissedDetectionProbability(sinr * kPreambleRes[prach.format()]);
  if (!random_.Chance((1 - missed) * (1 - faults_.preamble_loss()))) return std::nullopt;
  return FlatSinrDb(std::log2(1 + sinr / snr * trp.budget.FullPowerUlSnr(slot)));
}

std::vector<SinrSample> UeRadio::PucchSinrs(TrpLink& trp, int64_t slot, const v1::PucchPdu& pucch,
                                            double boost_db) const {
  const int prbs = static_cast<int>(pucch.prbs().length());
  const double snr = UlSnr(trp, slot, prbs, boost_db);
  std::vector<SinrSample> samples;
  for (const Footprint& hop : FootprintsOf(pucch)) {
    AddControlSinrs(trp, slot, hop.runs[0], hop.symbol_mask, snr, samples);
  }
  return samples;
}

std::optional<float> UeRadio::ReceivePucch(int64_t slot, const v1::PucchPdu& pucch,
                                           double boost_db) {
  const int hops = pucch.has_second_hop_prb() ? 2 : 1;
  const int trp = plan_.TrpOf(pucch.ssb_index());
  std::vector<SinrSample> samples = PucchSinrs(trps_[trp], slot, pucch, boost_db);
  // In FR1 both TRPs listen.
  if (trps_.size() == 2 && !plan_.fr2()) {
    const std::vector<SinrSample> other = PucchSinrs(trps_[1 - trp], slot, pucch, boost_db);
    for (size_t i = 0; i < samples.size(); ++i) samples[i].sinr += other[i].sinr;
  }
  if (random_.Chance(faults_.pucch_loss()) || !Hears(pucch.ssb_index())) return std::nullopt;

  double energy = 0;
  for (const SinrSample& sample : samples) energy += sample.sinr * sample.prbs / hops;
  energy *= kSubcarriersPerPrb * pucch.symbols().length();
  // Half the symbols of format 1 are DM-RS.
  if (random_.Chance(MissedDetectionProbability(pucch.format() == 1 ? energy / 2 : energy))) {
    return std::nullopt;
  }
  const float sinr_db = FlatSinrDb(MeanCapacity(samples));
  if (pucch.format() < 2) return sinr_db;

  // Despreading format 4 adds up the SINRs of a symbol's copies.
  for (SinrSample& sample : samples) sample.sinr *= std::max(pucch.occ_length(), 1U);
  const uint32_t bits = pucch.harq_ack_bits() + pucch.sr_bits() + pucch.csi_part1_bits();
  if (!ReceivesUci(static_cast<int>(bits), CodedBitsOf(pucch),
                   MeanInformation(pucch.pi2_bpsk() ? 1 : 2, samples))) {
    return std::nullopt;
  }
  return sinr_db;
}

// TS 38.213 7.1: the UE scales the power that it has, so only the closed loop can make up for it.
void UeRadio::EmitPanel(int64_t slot, const ue_model::PuschTransmission& pusch, const Panel& panel,
                        int all_prbs, std::vector<PuschSignal>& air) {
  const int own = plan_.TrpOf(panel.ssb_index);
  Channel* channel = trps_[own].channels.Uplink(panel.resource);
  double power = 0;
  for (const Gain weight : panel.precoder) power += std::norm(weight);
  if (channel == nullptr || power == 0) return;
  const auto snr_at = [&](int trp) {
    return UlSnr(trps_[trp], slot, all_prbs, pusch.closed_loop_db, BackOffDb(pusch.pdu)) *
           pusch.power_scaling / power;
  };
  const size_t first = air.size();
  AddHops(pusch.pdu, panel.precoder, panel.layers, *channel, snr_at(own), air);
  for (PuschSignal& hop : std::span(air).subspan(first)) {
    hop.trp = own;
    hop.first_layer = panel.first_layer;
    if (trps_.size() == 1 || all_prbs == CountPrbs(pusch.pdu.prbs())) continue;
    hop.leak_channel = trps_[1 - own].channels.Uplink(panel.resource);
    hop.leak_snr = snr_at(1 - own) * Leakage();
  }
}

void UeRadio::Emit(int64_t slot, const ue_model::PuschTransmission& pusch,
                   const v1::PuschPdu& listed, std::vector<PuschSignal>& air, int other_prbs) {
  const v1::PuschPdu& pdu = pusch.pdu;
  UeChannels& channels = LinkOf(listed.ssb_index()).channels;
  const int prbs = CountPrbs(pdu.prbs());
  const int layers = static_cast<int>(pdu.nrof_layers());
  Panel first{
      .ssb_index = listed.ssb_index(),
      .resource = channels.FirstOfSet(pdu.srs_resource_set()) + pdu.srs_resource_indicator(),
      .precoder = pdu.srs_resource_mask() != 0
                      ? NonCodebookPrecoder(pusch, channels.Uplink()->tx_ports())
                      : pusch.precoder,
      .first_layer = 0,
      .layers = layers};
  if (pdu.second_beam().use() == v1::SecondBeam::USE_UNSPECIFIED) {
    return EmitPanel(slot, pusch, first, prbs + other_prbs, air);
  }
  // The upper half of the precoder's rows is of the first panel.
  const std::span<const Gain> rows(pusch.precoder);
  Panel second{.ssb_index = listed.second_beam().ssb_index(),
               .resource = channels.FirstOfSet(1) + pdu.second_srs_resource_indicator(),
               .first_layer = 0,
               .layers = layers};
  if (pdu.second_beam().use() == v1::SecondBeam::USE_LAYERS) {
    second.layers = std::min(static_cast<int>(pdu.second_beam().nrof_layers()), layers);
    second.first_layer = first.layers = layers - second.layers;
  }
  first.precoder = LayersOf(rows.first(rows.size() / 2), layers, 0, first.layers);
  second.precoder = LayersOf(rows.last(rows.size() / 2), layers, second.first_layer, second.layers);
  EmitPanel(slot, pusch, first, 2 * prbs, air);
  EmitPanel(slot, pusch, second, 2 * prbs, air);
}

std::vector<SinrSample> UeRadio::PuschSinrs(int64_t slot, const v1::PuschPdu& pusch,
                                            double boost_db) {
  TrpLink& trp = LinkOf(beam_);
  std::vector<PuschSignal> hops;
  AddHops(pusch, {1}, 1, *trp.channels.Uplink(),
          UlSnr(trp, slot, CountPrbs(pusch.prbs()), boost_db, BackOffDb(pusch)), hops);
  return PuschSinrsAmong(slot, pusch, hops, &neighbours_);
}

void UeRadio::Sound(int64_t slot, const ue_model::SrsTransmission& sent, double boost_db,
                    v1::SrsIndication& indication) {
  const v1::SrsPdu& srs = sent.pdu;
  TrpLink& trp = LinkOf(srs.ssb_index());
  if (srs.usage() == v1::SRS_USAGE_NON_CODEBOOK && sent.first_antenna == 0)
    trp.channels.AimResources(slot);
  Channel& channel = srs.usage() == v1::SRS_USAGE_ANTENNA_SWITCHING
                         ? trp.channels.ReversedDownlink()
                         : trp.channels.UplinkOfResource(srs.srs_resource_id());
  const int start = static_cast<int>(srs.prbs().start());
  const int prbs = static_cast<int>(srs.prbs().length());
  const int ports = static_cast<int>(srs.nrof_ports());
  const SrsEstimates estimates = NeedsFineEstimates(plan_.config.scheduling_options(), srs.usage())
                                     ? FineEstimates(channel, start, prbs)
                                     : CoarseEstimates(channel, start, prbs);

  // The ports share the UE's power. Neither the comb nor taking turns in time changes its sum.
  const auto error = static_cast<float>(std::sqrt(
      ports / (1.0 * kSubcarriersPerPrb * estimates.averaged_prbs * srs.symbols().length())));
  const double noise = MeanRise(neighbours_.AtCell(MaskOf(srs.symbols())), start, prbs);
  const auto amplitude = static_cast<float>(std::sqrt(UlSnr(trp, slot, prbs, boost_db) / noise));
  indication.set_srs_resource_id(srs.srs_resource_id());
  indication.set_usage(srs.usage());
  *indication.mutable_prbs() = srs.prbs();
  indication.set_nrof_rx_ports(channel.rx_antennas());
  indication.set_nrof_srs_ports(ports);
  indication.set_noise_variance(1);
  for (const int subband : estimates.subbands) {
    const std::span<const Gain> matrix = channel.MatrixAt(slot, subband);
    for (size_t row = 0; row < matrix.size(); row += channel.tx_ports()) {
      for (int port = sent.first_antenna; port < sent.first_antenna + ports; ++port) {
        const Gain gain = matrix[row + port % channel.tx_ports()];
        const Gain estimate = amplitude * gain + error * random_.ComplexGaussian();
        indication.add_channel(estimate.real());
        indication.add_channel(estimate.imag());
      }
    }
  }
}

}  // namespace nrsched::sim
