#include "tools/simulator/radio/block_decoder.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "tools/simulator/radio/random.h"

namespace nrsched::sim {
namespace {

bool IsSent(int code_block, int code_blocks, int groups, uint8_t omitted_groups) {
  return groups == 0 ||
         ((omitted_groups >> GroupOfCodeBlock(code_block, code_blocks, groups)) & 1) == 0;
}

}  // namespace

BitInformation Reception::Information(double from, double to) const {
  BitInformation mean;
  double start = 0;
  for (const Span& span : spans) {
    const double overlap = std::min(to, start + span.share) - std::max(from, start);
    const double weight = std::max(overlap, 0.0) / (to - from);
    mean.mean += weight * span.information.mean;
    mean.variance += weight * span.information.variance;
    start += span.share;
  }
  return mean;
}

int GroupOfCodeBlock(int code_block, int code_blocks, int groups) {
  const int size = code_blocks / groups;
  const int larger = code_blocks % groups;
  return code_block < larger * (size + 1) ? code_block / (size + 1) : (code_block - larger) / size;
}

int CodeBlocksSent(int code_blocks, int groups, uint8_t omitted_groups) {
  int sent = 0;
  for (int i = 0; i < code_blocks; ++i) sent += IsSent(i, code_blocks, groups, omitted_groups);
  return sent;
}

BlockDecoder::BlockDecoder(int tbs_bits, int base_graph, double luck)
    : parts_{{SoftBuffer::ForTransportBlock(tbs_bits, base_graph), luck}} {
  code_blocks_ = parts_[0].soft_bits.code_blocks();
}

// The block's luck is that of its unluckiest code block, so splitting changes no outcome.
void BlockDecoder::Split() {
  if (std::ssize(parts_) == code_blocks_) return;
  const Part whole = parts_[0];
  const double least = -std::expm1(std::log1p(-whole.luck) / code_blocks_);
  Random random(std::bit_cast<uint64_t>(whole.luck));
  const int unluckiest = random.Int(0, code_blocks_ - 1);
  const SoftBuffer one = whole.soft_bits.OneCodeBlock();
  const double error = one.ErrorProbability();
  parts_.clear();
  for (int i = 0; i < code_blocks_; ++i) {
    const double luck = i == unluckiest ? least : random.Uniform(least, 1);
    parts_.push_back({one, luck, whole.decoded || error < luck});
  }
}

void BlockDecoder::Add(const Reception& r) {
  if (r.spans.size() > 1 || r.omitted_groups != 0 || r.flush) Split();
  const int parts = static_cast<int>(parts_.size());
  const int groups = r.omitted_groups == 0 ? 0 : r.groups;
  // TS 38.212 5.4.2.1: the code blocks that are sent share the coded bits equally.
  const double sent = CodeBlocksSent(parts, groups, r.omitted_groups);
  for (int i = 0, place = 0; i < parts; ++i) {
    if (!IsSent(i, parts, groups, r.omitted_groups)) continue;
    const BitInformation information = r.Information(place / sent, (place + 1) / sent);
    ++place;
    Part& part = parts_[i];
    if (part.decoded) continue;
    if (r.flush) part.soft_bits.Clear();
    part.soft_bits.Add(r.redundancy_version, r.coded_bits / sent, information,
                       r.earlier_bits / sent);
    part.decoded = part.soft_bits.ErrorProbability() < part.luck;
  }
}

bool BlockDecoder::Decodes() const { return std::ranges::all_of(parts_, &Part::decoded); }

uint8_t BlockDecoder::FailedGroups(int groups) {
  Split();
  uint8_t failed = 0;
  for (int i = 0; i < code_blocks_; ++i) {
    if (!parts_[i].decoded) failed |= 1 << GroupOfCodeBlock(i, code_blocks_, groups);
  }
  return failed;
}

}  // namespace nrsched::sim
