#include "tools/simulator/radio/error_model.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "phy_procs/tbs/ldpc.h"

namespace nrsched::sim {
namespace {

// 0.9 dB, fitted to simulations of the LDPC code in white noise.
constexpr double kCodingLoss = 0.8128;

// That a Gaussian exceeds its mean by x standard deviations.
double GaussianTail(double x) { return std::erfc(x / std::numbers::sqrt2) / 2; }

double Shortfall(double needed_bits, double information, double variance) {
  return GaussianTail((information - needed_bits) / std::sqrt(variance + 1e-9));
}

}  // namespace

std::vector<SinrSample> CodewordLayers::Filter(std::span<const SinrSample> samples) const {
  std::vector<SinrSample> own;
  own.reserve(samples.size());
  for (const SinrSample& sample : samples) {
    if (sample.layer >= first && sample.layer < first + count) own.push_back(sample);
  }
  return own;
}

// The estimate misses the share e = 1 / (1 + pilots * snr) of the channel's power, which is lost to
// the signal and adds to the noise: snr (1 - e) / (1 + snr e).
double SinrAfterEstimation(double sinr, int antennas, double pilots) {
  const double snr = sinr / antennas;
  return sinr * pilots * snr / (1 + snr + pilots * snr);
}

BitInformation MeanInformation(int qm, std::span<const SinrSample> samples) {
  BitInformation sum;
  int prbs = 0;
  for (const SinrSample& sample : samples) {
    const BitInformation bit = InformationPerBit(qm, sample.sinr * kCodingLoss);
    sum.mean += bit.mean * sample.prbs;
    sum.variance += bit.variance * sample.prbs;
    prbs += sample.prbs;
  }
  return prbs == 0 ? sum : BitInformation{sum.mean / prbs, sum.variance / prbs};
}

// The mother codes have rates of 1/3 and 1/5 (TS 38.212 5.3.2). Filler bits are left out of
// account.
SoftBuffer::SoftBuffer(double block_bits, int code_blocks, int base_graph)
    : block_bits_(block_bits),
      code_blocks_(code_blocks),
      base_graph_(base_graph),
      size_(block_bits * (base_graph == 1 ? 3 : 5)) {}

SoftBuffer SoftBuffer::ForTransportBlock(int tbs_bits, int base_graph) {
  const phy::BaseGraph graph = base_graph == 1 ? phy::BaseGraph::k1 : phy::BaseGraph::k2;
  const int blocks = static_cast<int>(phy::NumCodeBlocks(tbs_bits, graph));
  return {static_cast<double>(phy::BitsWithCrcs(tbs_bits, graph)) / blocks, blocks, base_graph};
}

SoftBuffer SoftBuffer::OneCodeBlock() const {
  SoftBuffer one = *this;
  one.code_blocks_ = 1;
  return one;
}

void SoftBuffer::SplitAt(double position) {
  const auto next = std::partition_point(stretches_.begin(), stretches_.end(),
                                         [&](const Stretch& s) { return s.start <= position; });
  const Stretch holder = *(next - 1);
  if (holder.start < position && position < size_) {
    stretches_.insert(next, {position, holder.qpsk_sinr});
  }
}

void SoftBuffer::AddSinr(double from, double to, double qpsk_sinr) {
  SplitAt(from);
  SplitAt(to);
  for (Stretch& stretch : stretches_) {
    if (stretch.start >= from && stretch.start < to) stretch.qpsk_sinr += qpsk_sinr;
  }
}

void SoftBuffer::Add(int redundancy_version, double coded_bits, BitInformation information,
                     double earlier_bits) {
  if (coded_bits <= 0 || information.mean <= 0) return;
  // TS 38.212 Table 5.4.2.1-2.
  constexpr double kStart[2][4] = {{0, 17.0 / 66, 33.0 / 66, 56.0 / 66},
                                   {0, 13.0 / 50, 25.0 / 50, 43.0 / 50}};
  const double sinr = QpskSinrOfInformation(information.mean);
  variance_ratio_ = information.variance / InformationPerBit(2, sinr).variance;

  const double bits = coded_bits / code_blocks_;
  const double laps = std::floor(bits / size_);
  const double start = size_ * kStart[base_graph_ == 1 ? 0 : 1][redundancy_version & 3];
  const double from = std::fmod(start + earlier_bits / code_blocks_, size_);
  const double to = from + std::max(bits - laps * size_, 0.0);
  if (laps > 0) AddSinr(0, size_, laps * sinr);
  AddSinr(from, to, sinr);
  if (to > size_) AddSinr(0, to - size_, sinr);
}

double SoftBuffer::ErrorProbability() const {
  // Two columns of systematic bits are never sent: 2 of 22, or 2 of 10.
  const double systematic = block_bits_ * (base_graph_ == 1 ? 20.0 / 22 : 8.0 / 10);
  double information = 0;
  double variance = 0;
  double missing = 0;
  for (size_t i = 0; i < stretches_.size(); ++i) {
    const Stretch& stretch = stretches_[i];
    const double end = i + 1 < stretches_.size() ? stretches_[i + 1].start : size_;
    if (stretch.qpsk_sinr == 0) {
      missing += std::max(std::min(end, systematic) - stretch.start, 0.0);
      continue;
    }
    const BitInformation bit = InformationPerBit(2, stretch.qpsk_sinr);
    information += (end - stretch.start) * bit.mean;
    variance += (end - stretch.start) * bit.variance;
  }
  // Own choice: a systematic bit that never came costs a further bit of information, so RV 1 and
  // RV 2 decode by themselves only at low code rates.
  const double block = Shortfall(block_bits_ + missing, information, variance * variance_ratio_);
  return block >= 1 ? 1 : -std::expm1(code_blocks_ * std::log1p(-block));
}

double ControlErrorProbability(int bits, double coded_bits, BitInformation information) {
  if (coded_bits < bits) return 1;
  return Shortfall(bits, coded_bits * information.mean, coded_bits * information.variance);
}

double MissedDetectionProbability(double energy) {
  // Own choice: the envelope, taken as Gaussian, must pass what noise alone passes once in 1,000.
  const double threshold = std::sqrt(2 * std::log(1000.0));
  return GaussianTail(std::sqrt(2 * energy) - threshold);
}

}  // namespace nrsched::sim
