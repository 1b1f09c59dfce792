#include "tools/simulator/radio/shared_signal.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace nrsched::sim {
namespace {

int NextMultiple(int prb, int size) { return (prb / size + 1) * size; }

// Appends what the antennas receive of each layer.
void AddLayers(int64_t slot, int prb, const Arrival& arrival, std::vector<Gain>& layers) {
  Channel& channel = *arrival.channel;
  AddReceivedLayers(channel.MatrixAt(slot, channel.SubbandOf(prb)), channel.tx_ports(),
                    arrival.signal->WeightsAt(prb), arrival.snr, layers);
  if (arrival.echo == nullptr) return;
  const size_t end = layers.size();
  AddLayers(slot, prb, *arrival.echo, layers);
  const size_t size = layers.size() - end;
  const Gain turn = Phasor(prb / 4.0);
  for (size_t i = 0; i < size; ++i) layers[end - size + i] += Times(turn, layers[end + i]);
  layers.resize(end);
}

}  // namespace

Signal::Signal(std::vector<PrbRun> runs, uint32_t symbol_mask, std::vector<Gain> precoder,
               int ports, int layers, int subband_prbs)
    : runs_(std::move(runs)),
      symbol_mask_(symbol_mask),
      precoder_(std::move(precoder)),
      ports_(ports),
      layers_(layers),
      subband_prbs_(subband_prbs) {
  if (subband_prbs > 0 && !runs_.empty()) {
    first_subband_ = std::ranges::min(runs_, {}, &PrbRun::start).start / subband_prbs;
  }
}

bool Signal::Overlaps(const Signal& other) const {
  if ((symbol_mask_ & other.symbol_mask_) == 0) return false;
  for (const PrbRun a : runs_) {
    for (const PrbRun b : other.runs_) {
      if (a.start < b.end && b.start < a.end) return true;
    }
  }
  return false;
}

bool Signal::Covers(int prb) const {
  return std::ranges::any_of(runs_, [&](PrbRun run) { return prb >= run.start && prb < run.end; });
}

int Signal::NextChange(int prb) const {
  int next = std::numeric_limits<int>::max();
  for (const PrbRun run : runs_) {
    if (run.end > prb) next = std::min(next, run.start > prb ? run.start : run.end);
  }
  return subband_prbs_ == 0 ? next : std::min(next, NextMultiple(prb, subband_prbs_));
}

int Signal::MatrixOf(int prb) const {
  if (subband_prbs_ == 0) return 0;
  const int matrices = static_cast<int>(precoder_.size()) / (ports_ * layers_);
  return std::min(prb / subband_prbs_ - first_subband_, matrices - 1);
}

std::span<const Gain> Signal::PrecoderAt(int prb) const {
  const size_t size = static_cast<size_t>(ports_) * layers_;
  return std::span(precoder_).subspan(MatrixOf(prb) * size, size);
}

const Weights& Signal::WeightsAt(int prb) const {
  const int matrix = MatrixOf(prb);
  if (std::ssize(weights_) <= matrix) weights_.resize(matrix + 1);
  if (weights_[matrix].columns() == 0) weights_[matrix] = Weights(PrecoderAt(prb), layers_);
  return weights_[matrix];
}

void AddSinrs(int64_t slot, const Arrival& wanted, std::span<const Arrival> others,
              std::vector<SinrSample>& samples, const NoiseRise& rise) {
  const Signal& signal = *wanted.signal;
  Channel& channel = *wanted.channel;
  const bool small = others.empty() && wanted.echo == nullptr &&
                     std::max(signal.ports(), signal.layers()) <= kMaxGramPorts;
  std::vector<Gain> layers;
  for (const PrbRun run : signal.runs()) {
    const int end = std::min(run.end, channel.shape().prbs);
    for (int prb = run.start, next = 0; prb < end; prb = next) {
      next = std::min({end, signal.NextChange(prb), NextMultiple(prb, channel.subband_prbs())});
      if (wanted.echo != nullptr) next = prb + 1;
      const double noise = MeanRise(rise, prb, 1);
      next = EndOfSameNoise(rise, prb, next);
      LayerSinrs sinrs;
      if (small) {
        sinrs =
            MmseSinrs(channel.GramAt(slot, channel.SubbandOf(prb)),
                      Precoder::Of(signal.PrecoderAt(prb), signal.layers()), wanted.snr / noise);
      } else {
        layers.clear();
        AddLayers(slot, prb, wanted, layers);
        for (const Arrival& other : others) {
          next = std::min(next, other.signal->NextChange(prb));
          if (!other.signal->Covers(prb)) continue;
          next = std::min(next, NextMultiple(prb, other.channel->subband_prbs()));
          AddLayers(slot, prb, other, layers);
        }
        if (noise != 1) {
          for (Gain& gain : layers) gain /= static_cast<float>(std::sqrt(noise));
        }
        sinrs = MmseSinrs(layers, channel.rx_antennas(), signal.layers());
      }
      for (int layer = 0; layer < signal.layers(); ++layer) {
        samples.push_back({.sinr = sinrs[layer], .prbs = next - prb, .layer = layer});
      }
    }
  }
}

}  // namespace nrsched::sim
