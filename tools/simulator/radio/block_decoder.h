// The receiver of one transport block, over all its occasions and retransmissions. Code blocks
// follow each other in time, so each has the quality of its own symbols.
//
//   BlockDecoder decoder(tbs_bits, base_graph, random.Uniform());
//   decoder.Add(reception);
//   if (!decoder.Decodes()) Report(decoder.FailedGroups(groups));
#pragma once

#include <cstdint>
#include <vector>

#include "tools/simulator/radio/error_model.h"

namespace nrsched::sim {

// What one occasion brings.
struct Reception {
  // Symbols of one quality.
  struct Span {
    double share;  // Of the coded bits.
    BitInformation information;
  };

  int tbs_bits = 0;
  int base_graph = 1;
  int redundancy_version = 0;
  double coded_bits = 0;
  std::vector<Span> spans;  // In order of time. Their shares add up to 1.
  // Of a block over several slots: the coded bits of the slots before (TS 38.212 6.2.5).
  double earlier_bits = 0;
  // The block's code block groups, or 0, and a bit for each that is left out.
  int groups = 0;
  uint8_t omitted_groups = 0;
  // The soft bits of the groups that are sent are discarded first.
  bool flush = false;

  // The mean between two shares of the coded bits.
  BitInformation Information(double from = 0, double to = 1) const;
};

// The group, of `groups`, that holds a code block (TS 38.214 5.1.7.1 and 6.1.5.1).
int GroupOfCodeBlock(int code_block, int code_blocks, int groups);

// Those that a transmission carries; all if `groups` is 0.
int CodeBlocksSent(int code_blocks, int groups, uint8_t omitted_groups);

class BlockDecoder {
 public:
  // `luck`, from 0 to 1, stays with the block: it decodes once its error probability is below that,
  // so a retransmission that adds nothing changes nothing.
  BlockDecoder(int tbs_bits, int base_graph, double luck);

  void Add(const Reception& reception);

  bool Decodes() const;
  // Bit n is set if group n has a code block that fails.
  uint8_t FailedGroups(int groups);

 private:
  struct Part {
    SoftBuffer soft_bits;
    double luck;
    bool decoded = false;
  };

  void Split();

  int code_blocks_;
  // One while all code blocks have fared alike, and then one for each.
  std::vector<Part> parts_;
};

}  // namespace nrsched::sim
