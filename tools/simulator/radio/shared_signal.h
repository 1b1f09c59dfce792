// PDSCHs and PUSCHs on air, and the SINR that each layer has among the others.
//
//   const Signal signal({{0, 24}}, symbols, precoder, ports, layers);
//   AddSinrs(slot, {&signal, &channel, snr}, others, samples);
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "tools/simulator/radio/channel.h"
#include "tools/simulator/radio/error_model.h"
#include "tools/simulator/radio/noise.h"

namespace nrsched::sim {

struct PrbRun {
  int start;
  int end;
};

// The first resource block after `prb` at which the noise differs, or else `end`.
inline int EndOfSameNoise(const NoiseRise& rise, int prb, int end) {
  for (int next = prb + 1; next < std::min(end, static_cast<int>(rise.size())); ++next) {
    if (rise[next] != rise[prb]) return next;
  }
  return end;
}

// Calls visit(subband, prbs, noise) for each part of a run that has one channel and one noise.
template <typename Visit>
void ForEachStretch(const Channel& channel, PrbRun run, const NoiseRise& rise, Visit visit) {
  int prb = run.start;
  channel.ForEachSubband(run.start, run.end - run.start, [&](int subband, int width) {
    for (const int end = prb + width; prb < end;) {
      const int next = EndOfSameNoise(rise, prb, end);
      visit(subband, next - prb, MeanRise(rise, prb, 1));
      prb = next;
    }
  });
}

// Precoded layers on the same resource blocks in some symbols of a slot.
class Signal {
 public:
  // `precoder` is by subband, then port, then layer, and has at least one matrix. Its subbands are
  // as PdschPdu has them; those that it lacks take its last.
  Signal(std::vector<PrbRun> runs, uint32_t symbol_mask, std::vector<Gain> precoder, int ports,
         int layers, int subband_prbs = 0);

  std::span<const PrbRun> runs() const { return runs_; }
  uint32_t symbol_mask() const { return symbol_mask_; }
  int ports() const { return ports_; }
  int layers() const { return layers_; }

  bool Overlaps(const Signal& other) const;
  bool Covers(int prb) const;
  // The first resource block above `prb` at which it starts, ends or changes its precoder.
  int NextChange(int prb) const;

  std::span<const Gain> PrecoderAt(int prb) const;
  const Weights& WeightsAt(int prb) const;

 private:
  int MatrixOf(int prb) const;

  std::vector<PrbRun> runs_;
  uint32_t symbol_mask_;
  std::vector<Gain> precoder_;
  int ports_;
  int layers_;
  int subband_prbs_;
  int first_subband_ = 0;
  mutable std::vector<Weights> weights_;  // Made on first use.
};

// How a signal reaches a receiver, from the first ports of the channel. `snr` is the ratio of
// powers at one antenna for a channel gain and a precoder power of 1.
struct Arrival {
  const Signal* signal;
  Channel* channel;
  double snr;
  // The same layers on the same resource blocks from another TRP, which add up on air. Own choice:
  // they come so much later that their phase turns by a quarter from block to block.
  const Arrival* echo = nullptr;
};

// Appends a sample for each layer of `wanted` and each stretch over which nothing changes. The
// receiver is linear MMSE and knows all channels, so it rejects `others` as far as its antennas
// allow. They count on the resource blocks that they share, in all symbols.
void AddSinrs(int64_t slot, const Arrival& wanted, std::span<const Arrival> others,
              std::vector<SinrSample>& samples, const NoiseRise& rise = {});

}  // namespace nrsched::sim
