// How likely a block is to be lost. The model is this project's own, and shares nothing with the
// scheduler's link curve: a block decodes if the information in its received bits exceeds its size,
// with that information taken as Gaussian (the normal approximation for finite blocks) and the SINR
// lessened by a fixed distance between a real code and an ideal one.
//
//   SoftBuffer buffer = SoftBuffer::ForTransportBlock(tbs_bits, base_graph);
//   buffer.Add(rv, coded_bits, MeanInformation(qm, sinrs));
//   const bool decoded = luck > buffer.ErrorProbability();
#pragma once

#include <span>
#include <vector>

#include "tools/simulator/radio/capacity.h"

namespace nrsched::sim {

// The SINR of one layer on some resource blocks.
struct SinrSample {
  double sinr;
  int prbs;
  int hop = 0;  // 1 for the second within a slot.
  int layer = 0;
};

// The layers of a codeword (TS 38.211 Table 7.3.1.3-1).
struct CodewordLayers {
  CodewordLayers(int layers, int codeword)
      : first(codeword == 0 ? 0 : layers / 2),
        count(CodewordsOf(layers) == 1 ? layers : (layers + codeword) / 2) {}

  static int CodewordsOf(int layers) { return layers > 4 ? 2 : 1; }
  // Those of `samples` that are of these layers.
  std::vector<SinrSample> Filter(std::span<const SinrSample> samples) const;

  int first;
  int count;
};

// What is left of a SINR, summed over `antennas`, if each estimates its channel by MMSE from
// `pilots` REs that are as strong as the data.
double SinrAfterEstimation(double sinr, int antennas, double pilots);

// What a real decoder gets out of a bit, on average over a transmission.
BitInformation MeanInformation(int qm, std::span<const SinrSample> samples);

// The circular buffers of a transport block (TS 38.212 5.4.2.1), with what each stretch has
// received. New bits add their information; bits that come again add their SINR.
class SoftBuffer {
 public:
  // `block_bits` includes CRCs. `base_graph` is 1 or 2.
  SoftBuffer(double block_bits, int code_blocks, int base_graph);
  static SoftBuffer ForTransportBlock(int tbs_bits, int base_graph);

  int code_blocks() const { return code_blocks_; }
  // With what it has received.
  SoftBuffer OneCodeBlock() const;

  // `coded_bits` are those of all code blocks together. They start `earlier_bits` after the
  // redundancy version does.
  void Add(int redundancy_version, double coded_bits, BitInformation information,
           double earlier_bits = 0);
  void Clear() { stretches_ = {{0}}; }

  // That any code block fails, after all that was added.
  double ErrorProbability() const;

 private:
  struct Stretch {
    double start;  // In bits. It ends where the next begins.
    double qpsk_sinr = 0;
  };

  void SplitAt(double position);
  void AddSinr(double from, double to, double qpsk_sinr);

  double block_bits_;
  int code_blocks_;
  int base_graph_;
  double size_;
  double variance_ratio_ = 1;  // Of the latest modulation, to QPSK with the same information.
  std::vector<Stretch> stretches_ = {{0}};
};

// For a DCI or UCI of `bits`, CRC included, in a polar or block code of `coded_bits`.
double ControlErrorProbability(int bits, double coded_bits, BitInformation information);

// For a sequence, as on PUCCH formats 0 and 1. `energy` is the sum of the SINRs of its REs.
double MissedDetectionProbability(double energy);

}  // namespace nrsched::sim
