#include "tools/simulator/traffic/uplink_mac.h"

#include <algorithm>
#include <span>
#include <utility>

#include "phy_procs/tables/buffer_size_levels.h"

namespace nrsched::sim {
namespace {

int GroupsWithData(const std::array<int64_t, 8>& bytes) {
  return static_cast<int>(std::ranges::count_if(bytes, [](int64_t n) { return n > 0; }));
}

// Own choice: the level without a top reads as four times its bottom.
uint32_t TopOfLevel(std::span<const uint32_t> levels, int64_t bytes) {
  const auto level = std::lower_bound(levels.begin(), levels.end(), bytes);
  return level == levels.end() ? 4 * levels.back() : *level;
}

}  // namespace

UplinkMac::UplinkMac(std::vector<FlowQueue> flows, int numerology)
    : flows_(std::move(flows)), numerology_(numerology) {
  std::ranges::stable_sort(flows_, {}, [](const FlowQueue& f) { return f.parameters().priority; });
}

std::optional<int> UplinkMac::HighestWaitingPriority() const {
  for (const FlowQueue& flow : flows_) {
    if (flow.bytes() > 0) return flow.parameters().priority;
  }
  return std::nullopt;
}

int64_t UplinkMac::Advance(int64_t slot) {
  const std::optional<int> before = HighestWaitingPriority();
  int64_t dropped = 0;
  for (FlowQueue& flow : flows_) dropped += flow.Advance(slot).dropped_bytes;
  const std::optional<int> now = HighestWaitingPriority();
  const bool timed_out = retx_bsr_slot_ == slot;
  if (now && (!before || *now < *before || timed_out)) regular_bsr_ = true;
  return dropped;
}

std::array<int64_t, 8> UplinkMac::BytesByGroup() const {
  std::array<int64_t, 8> bytes{};
  for (const FlowQueue& flow : flows_) {
    bytes[flow.parameters().logical_channel_group] += flow.bytes();
  }
  return bytes;
}

// A short or long BSR with its subheader (6.1.2, 6.1.3.1).
int UplinkMac::BsrBytes() const {
  const int groups = GroupsWithData(BytesByGroup());
  return groups > 1 ? 3 + groups : 2;
}

BufferSizes UplinkMac::Report() const {
  const std::array<int64_t, 8> bytes = BytesByGroup();
  std::span<const uint32_t> levels = phy::kBufferSizeLevels5Bit;
  if (GroupsWithData(bytes) > 1) levels = phy::kBufferSizeLevels8Bit;
  BufferSizes sizes;
  std::ranges::transform(bytes, sizes.begin(), [&](int64_t n) { return TopOfLevel(levels, n); });
  return sizes;
}

UplinkPdu UplinkMac::BuildPdu(int64_t slot, int tbs_bytes) {
  const bool due = regular_bsr_ || (periodic_bsr_slot_ && slot >= *periodic_bsr_slot_);
  const bool reserved = due && tbs_bytes >= BsrBytes();
  int64_t room = tbs_bytes - (reserved ? BsrBytes() : 0);

  UplinkPdu pdu;
  for (FlowQueue& flow : flows_) {
    // A subheader has 2 bytes, or 3 for an SDU of more than 255.
    int64_t bytes = std::min(flow.bytes(), room - 2);
    if (bytes > 255) bytes = std::min(bytes, room - 3);
    if (bytes <= 0) continue;
    flow.Take(bytes, pdu.payload);
    room -= bytes + (bytes > 255 ? 3 : 2);
  }
  if (reserved || room >= BsrBytes()) {  // The latter is a padding BSR.
    pdu.bsr = Report();
    regular_bsr_ = false;
    periodic_bsr_slot_ = slot + (kPeriodicBsrMs << numerology_);
  }
  retx_bsr_slot_ = slot + (kRetxBsrMs << numerology_);
  return pdu;
}

}  // namespace nrsched::sim
