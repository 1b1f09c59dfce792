#include "tools/simulator/loop/shared_air.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tools/simulator/loop/neighbours.h"

namespace nrsched::sim {
namespace {

std::vector<PrbRun> RunsOf(const PrbList& prbs) {
  std::vector<PrbRun> runs;
  for (const v1::PrbInterval& run : prbs) runs.push_back(RunOf(run));
  return runs;
}

// Of a PUSCH or PUCCH that has `runs` in its first hop.
std::vector<Footprint> HopsOf(const auto& pdu, std::vector<PrbRun> runs, int prbs) {
  const uint32_t start = pdu.symbols().start();
  const uint32_t length = pdu.symbols().length();
  const uint32_t first = pdu.has_second_hop_prb() ? length / 2 : length;
  std::vector<Footprint> hops;
  hops.push_back({std::move(runs), MaskOf(start, first)});
  if (pdu.has_second_hop_prb()) {
    const int prb = static_cast<int>(pdu.second_hop_prb());
    hops.push_back({{{prb, prb + prbs}}, MaskOf(start + first, length - first)});
  }
  return hops;
}

// One for each TRP that sends it.
std::vector<Signal> SignalsOf(const v1::PdschPdu& pdsch) {
  const v1::SecondBeam::Use use = pdsch.second_beam().use();
  // Where both TRPs send a layer, each has its own matrices.
  int copies = use == v1::SecondBeam::USE_BUNDLES || use == v1::SecondBeam::USE_SAME_SIGNAL ? 2 : 1;
  const int layers = std::clamp(static_cast<int>(pdsch.nrof_layers()), 1, kMaxLayers);
  std::vector<Gain> precoder(pdsch.precoder_size() / 2);
  for (int i = 0; i < std::ssize(precoder); ++i) {
    precoder[i] = {pdsch.precoder(2 * i), pdsch.precoder(2 * i + 1)};
  }
  int ports = static_cast<int>(pdsch.nrof_ports());
  if (ports == 0) ports = static_cast<int>(precoder.size()) / (layers * copies);
  if (ports == 0 || std::ssize(precoder) < int64_t{ports} * layers * copies) {
    copies = 1;
    ports = layers;
    precoder.assign(static_cast<size_t>(layers) * layers, 0);
    for (int n = 0; n < layers; ++n) {
      precoder[n * layers + n] = 1 / std::sqrt(static_cast<float>(layers));
    }
  }
  Footprint footprint = FootprintOf(pdsch);
  std::vector<Signal> signals;
  const auto add = [&](std::vector<PrbRun> runs, std::vector<Gain> weights, int count) {
    signals.emplace_back(std::move(runs), footprint.symbol_mask, std::move(weights), ports, count,
                         static_cast<int>(pdsch.precoder_subband_size()));
  };
  const int last = static_cast<int>(pdsch.second_beam().nrof_layers());
  if (use == v1::SecondBeam::USE_LAYERS && last > 0 && last < layers) {
    add(footprint.runs, LayersOf(precoder, layers, 0, layers - last), layers - last);
    add(footprint.runs, LayersOf(precoder, layers, layers - last, last), last);
  } else if (use == v1::SecondBeam::USE_BUNDLES || use == v1::SecondBeam::USE_SAME_SIGNAL) {
    std::array<std::vector<PrbRun>, 2> runs = {footprint.runs, footprint.runs};
    if (use == v1::SecondBeam::USE_BUNDLES) {
      runs = SplitIntoBundles(footprint.runs, static_cast<int>(pdsch.prb_bundle_size()));
    }
    const int64_t size = std::ssize(precoder) / copies;
    add(std::move(runs[0]), {precoder.begin(), precoder.begin() + size}, layers);
    add(std::move(runs[1]), {precoder.end() - size, precoder.end()}, layers);
  } else {
    add(std::move(footprint.runs), std::move(precoder), layers);
  }
  return signals;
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
  return {RunsOf(pdsch.prbs()), MaskOf(pdsch.symbols())};
}

std::vector<Footprint> FootprintsOf(const v1::PuschPdu& pusch) {
  return HopsOf(pusch, RunsOf(pusch.prbs()), CountPrbs(pusch.prbs()));
}

std::vector<Footprint> FootprintsOf(const v1::PucchPdu& pucch) {
  return HopsOf(pucch, {RunOf(pucch.prbs())}, static_cast<int>(pucch.prbs().length()));
}

std::array<std::vector<PrbRun>, 2> SplitIntoBundles(std::span<const PrbRun> runs, int bundle_size) {
  int all = 0;
  for (const PrbRun run : runs) all += run.end - run.start;
  const bool wideband = bundle_size != 2 && bundle_size != 4;
  std::array<std::vector<PrbRun>, 2> halves;
  int prbs = 0;
  int bundles = 0;
  int last_bundle = -1;
  for (const PrbRun run : runs) {
    for (int prb = run.start; prb < run.end; ++prb, ++prbs) {
      if (!wideband && std::exchange(last_bundle, prb / bundle_size) != prb / bundle_size)
        ++bundles;
      const bool second = wideband ? prbs >= (all + 1) / 2 : bundles % 2 == 0;
      std::vector<PrbRun>& half = halves[second ? 1 : 0];
      if (half.empty() || half.back().end != prb) half.push_back({prb, prb});
      ++half.back().end;
    }
  }
  return halves;
}

std::vector<Gain> LayersOf(std::span<const Gain> precoder, int layers, int first, int count) {
  std::vector<Gain> columns;
  for (size_t row = 0; row + layers <= precoder.size(); row += layers) {
    const std::span<const Gain> part = precoder.subspan(row + first, count);
    columns.insert(columns.end(), part.begin(), part.end());
  }
  return columns;
}

PdschSignal::PdschSignal(const v1::PdschPdu& pdsch) : PdschSignal(pdsch, SignalsOf(pdsch)) {}

PdschSignal::PdschSignal(const v1::PdschPdu& pdsch, std::vector<Signal> parts)
    : pdu(&pdsch), signal(std::move(parts[0])) {
  if (parts.size() > 1) second = std::move(parts[1]);
}

std::vector<SinrSample> PuschSinrsAmong(int64_t slot, const v1::PuschPdu& pusch,
                                        std::span<const PuschSignal> all,
                                        const Neighbours* neighbours) {
  const bool same_signal = pusch.second_beam().use() == v1::SecondBeam::USE_SAME_SIGNAL;
  std::vector<SinrSample> samples;
  for (const PuschSignal& own : all) {
    if (own.pdu != &pusch) continue;
    std::vector<Arrival> others;
    for (const PuschSignal& other : all) {
      if (&other == &own || (other.pdu == &pusch && same_signal) ||
          !other.signal.Overlaps(own.signal))
        continue;
      const bool leaks = other.trp != own.trp && other.leak_channel != nullptr;
      others.push_back({&other.signal, leaks ? other.leak_channel : other.channel,
                        leaks ? other.leak_snr : other.snr});
    }
    const size_t first = samples.size();
    AddSinrs(slot, {&own.signal, own.channel, own.snr}, others, samples,
             neighbours == nullptr ? NoiseRise() : neighbours->AtCell(own.signal.symbol_mask()));
    if (pusch.transform_precoding() && samples.size() > first) {
      samples[first] = AfterInverseDft(std::span(samples).subspan(first));
      samples.resize(first + 1);
    }
    for (SinrSample& sample : std::span(samples).subspan(first)) {
      sample.hop = own.hop;
      sample.layer += own.first_layer;
    }
  }
  if (same_signal && samples.size() % 2 == 0) {
    const size_t half = samples.size() / 2;
    for (size_t i = 0; i < half; ++i) samples[i].sinr += samples[half + i].sinr;
    samples.resize(half);
  }
  return samples;
}

}  // namespace nrsched::sim
