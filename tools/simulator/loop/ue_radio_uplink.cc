// The uplink half of UeRadio.

#include <algorithm>
#include <cmath>
#include <complex>

#include "phy_procs/tables/ul_codebook.h"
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

}  // namespace

// Own choice: the receiver's window starts in the middle of the cyclic prefix. What lies outside it
// is lost to the signal and adds to the noise.
double UeRadio::UlSnr(int64_t slot, int prbs, double boost_db, double back_off_db) const {
  const double snr = budget_.UlSnr(slot, prbs, boost_db, back_off_db);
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
  const uint32_t width = prach.prbs().length() / prach.nrof_occasions();
  PrbList prbs;
  prbs.Add()->set_start(prach.prbs().start() + occasion * width);
  prbs[0].set_length(width);
  const double snr = budget_.UlSnr(slot, static_cast<int>(width), boost_db);
  double sinr = 0;
  for (const SinrSample& sample : SinrsOn(uplinks_[0].channel, slot, prbs, Precoder(), snr)) {
    sinr += sample.sinr * sample.prbs / width;
  }
  const double missed = MissedDetectionProbability(sinr * kPreambleRes[prach.format()]);
  if (!random_.Chance((1 - missed) * (1 - faults_.preamble_loss()))) return std::nullopt;
  return FlatSinrDb(std::log2(1 + sinr / snr * budget_.FullPowerUlSnr(slot)));
}

std::optional<float> UeRadio::ReceivePucch(int64_t slot, const v1::PucchPdu& pucch,
                                           double boost_db) {
  const int prbs = static_cast<int>(pucch.prbs().length());
  PrbList hops;
  *hops.Add() = pucch.prbs();
  if (pucch.has_second_hop_prb()) (*hops.Add() = pucch.prbs()).set_start(pucch.second_hop_prb());
  std::vector<SinrSample> samples =
      SinrsOn(uplinks_[0].channel, slot, hops, Precoder(), UlSnr(slot, prbs, boost_db));
  if (random_.Chance(faults_.pucch_loss()) || !Hears(pucch.ssb_index())) return std::nullopt;

  double energy = 0;
  for (const SinrSample& sample : samples) energy += sample.sinr * sample.prbs / hops.size();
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

std::vector<SinrSample> UeRadio::PuschSinrs(int64_t slot, const v1::PuschPdu& pusch,
                                            double boost_db) {
  Precoder precoder{.ports = static_cast<int>(pusch.nrof_ports()),
                    .layers = static_cast<int>(pusch.nrof_layers())};
  const auto codebook =
      phy::UlPrecoders(precoder.ports, precoder.layers, pusch.transform_precoding());
  if (pusch.tpmi() >= codebook.size() || pusch.srs_resource_indicator() >= uplinks_.size())
    return {};
  const phy::UlPrecoder& w = codebook[pusch.tpmi()];
  for (int port = 0; port < precoder.ports; ++port) {
    for (int layer = 0; layer < precoder.layers; ++layer) {
      precoder.at[port][layer] =
          std::complex<float>(w.re(port, layer), w.im(port, layer)) / std::sqrt(1.0F * w.norm);
    }
  }
  const int prbs = CountPrbs(pusch.prbs());
  const double snr = UlSnr(slot, prbs, boost_db, BackOffDb(pusch));
  const auto sinrs_on = [&](const PrbList& hop) {
    std::vector<SinrSample> samples =
        SinrsOn(uplinks_[pusch.srs_resource_indicator()].channel, slot, hop, precoder, snr);
    if (!pusch.transform_precoding() || samples.empty()) return samples;
    // The inverse DFT spreads the equaliser's squared errors evenly over all symbols.
    double error = 0;
    for (const SinrSample& sample : samples) error += sample.prbs / (1 + sample.sinr);
    return std::vector<SinrSample>{{std::max(prbs / error - 1, 0.0), prbs}};
  };
  std::vector<SinrSample> samples = sinrs_on(pusch.prbs());
  if (!pusch.has_second_hop_prb()) return samples;
  PrbList second;
  second.Add()->set_start(pusch.second_hop_prb());
  second[0].set_length(prbs);
  for (const SinrSample& sample : sinrs_on(second))
    samples.push_back({sample.sinr, sample.prbs, 1});
  return samples;
}

void UeRadio::Sound(int64_t slot, const v1::SrsPdu& srs, double boost_db,
                    v1::SrsIndication& indication) {
  const auto panel = std::ranges::find(uplinks_, srs.srs_resource_id(), &Panel::srs_resource_id);
  FadingChannel& channel = (panel == uplinks_.end() ? uplinks_[0] : *panel).channel;
  const int prbs = static_cast<int>(srs.prbs().length());
  std::vector<int> subbands;
  ForEachSubband(channel, srs.prbs().start(), prbs,
                 [&](int subband, int /*width*/) { subbands.push_back(subband); });

  // Own choices: up to 8 matrices, evenly spaced, each averaged over up to 16 PRBs. The ports share
  // the UE's power, and the comb concentrates it without changing its sum.
  const size_t matrices = std::min<size_t>(subbands.size(), 8);
  const int averaged_prbs = std::min({channel.subband_prbs(), prbs, 16});
  const auto error = static_cast<float>(std::sqrt(
      channel.tx_ports() / (1.0 * kSubcarriersPerPrb * averaged_prbs * srs.symbols().length())));
  const auto amplitude = static_cast<float>(std::sqrt(UlSnr(slot, prbs, boost_db)));
  indication.set_srs_resource_id(srs.srs_resource_id());
  indication.set_nrof_rx_ports(channel.rx_antennas());
  indication.set_nrof_srs_ports(channel.tx_ports());
  indication.set_noise_variance(1);
  for (size_t i = 0; i < matrices; ++i) {
    const int subband = subbands[(2 * i + 1) * subbands.size() / (2 * matrices)];
    for (const std::complex<float> gain : channel.MatrixAt(slot, subband)) {
      const std::complex<float> estimate = amplitude * gain + error * random_.ComplexGaussian();
      indication.add_channel(estimate.real());
      indication.add_channel(estimate.imag());
    }
  }
}

}  // namespace nrsched::sim
