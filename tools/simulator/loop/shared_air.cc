#include "tools/simulator/loop/shared_air.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace nrsched::sim {
namespace {

uint32_t MaskOf(uint32_t start, uint32_t length) { return ((1U << length) - 1) << start; }

std::vector<PrbRun> RunsOf(const PrbList& prbs) {
  std::vector<PrbRun> runs;
  for (const v1::PrbInterval& run : prbs) {
    runs.push_back({static_cast<int>(run.start()), static_cast<int>(run.start() + run.length())});
  }
  return runs;
}

Signal SignalOf(const v1::PdschPdu& pdsch) {
  const int layers = std::clamp(static_cast<int>(pdsch.nrof_layers()), 1, kMaxLayers);
  std::vector<Gain> precoder(pdsch.precoder_size() / 2);
  for (int i = 0; i < std::ssize(precoder); ++i) {
    precoder[i] = {pdsch.precoder(2 * i), pdsch.precoder(2 * i + 1)};
  }
  int ports = static_cast<int>(pdsch.nrof_ports());
  if (ports == 0) ports = static_cast<int>(precoder.size()) / layers;
  if (ports == 0 || std::ssize(precoder) < int64_t{ports} * layers) {
    ports = layers;
    precoder.assign(static_cast<size_t>(layers) * layers, 0);
    for (int n = 0; n < layers; ++n) {
      precoder[n * layers + n] = 1 / std::sqrt(static_cast<float>(layers));
    }
  }
  Footprint footprint = FootprintOf(pdsch);
  return {std::move(footprint.runs),
          footprint.symbol_mask,
          std::move(precoder),
          ports,
          layers,
          static_cast<int>(pdsch.precoder_subband_size())};
}

// The inverse DFT spreads the equaliser's squared errors evenly over all symbols.
SinrSample AfterInverseDft(std::span<const SinrSample> samples) {
  double error = 0;
  int prbs = 0;
  for (const SinrSample& sample : samples) {
    error += sample.prbs / (1 + sample.sinr);
    prbs += sample.prbs;
  }
  return {std::max(prbs / error - 1, 0.0), prbs};
}

}  // namespace

int CountPrbs(const PrbList& prbs) {
  uint32_t count = 0;
  for (const v1::PrbInterval& run : prbs) count += run.length();
  return static_cast<int>(count);
}

Footprint FootprintOf(const v1::PdschPdu& pdsch) {
  return {RunsOf(pdsch.prbs()), MaskOf(pdsch.symbols().start(), pdsch.symbols().length())};
}

std::vector<Footprint> FootprintsOf(const v1::PuschPdu& pusch) {
  const uint32_t start = pusch.symbols().start();
  const uint32_t length = pusch.symbols().length();
  const uint32_t first = pusch.has_second_hop_prb() ? length / 2 : length;
  std::vector<Footprint> hops;
  hops.push_back({RunsOf(pusch.prbs()), MaskOf(start, first)});
  if (pusch.has_second_hop_prb()) {
    const int prb = static_cast<int>(pusch.second_hop_prb());
    hops.push_back({{{prb, prb + CountPrbs(pusch.prbs())}}, MaskOf(start + first, length - first)});
  }
  return hops;
}

PdschSignal::PdschSignal(const v1::PdschPdu& pdsch) : pdu(&pdsch), signal(SignalOf(pdsch)) {}

std::vector<SinrSample> PuschSinrsAmong(int64_t slot, const v1::PuschPdu& pusch,
                                        std::span<const PuschSignal> all) {
  std::vector<SinrSample> samples;
  for (const PuschSignal& own : all) {
    if (own.pdu != &pusch) continue;
    std::vector<Arrival> others;
    for (const PuschSignal& other : all) {
      if (other.pdu == &pusch || !other.signal.Overlaps(own.signal)) continue;
      others.push_back({&other.signal, other.channel, other.snr});
    }
    const size_t first = samples.size();
    AddSinrs(slot, {&own.signal, own.channel, own.snr}, others, samples);
    if (pusch.transform_precoding() && samples.size() > first) {
      samples[first] = AfterInverseDft(std::span(samples).subspan(first));
      samples.resize(first + 1);
    }
    for (SinrSample& sample : std::span(samples).subspan(first)) sample.hop = own.hop;
  }
  return samples;
}

}  // namespace nrsched::sim
