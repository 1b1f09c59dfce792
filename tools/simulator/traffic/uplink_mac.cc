#include "tools/simulator/traffic/uplink_mac.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "phy_procs/tables/buffer_size_levels.h"

namespace nrsched::sim {
namespace {

// A single entry with its subheader (6.1.3.8).
constexpr int kPhrBytes = 3;
// Multiple entries with their subheader, which has an eLCID (6.1.3.31).
constexpr int kConfirmationBytes = 6;
// The bit of logical channel 0, which is no bearer's and so is never masked.
constexpr uint64_t kSrb1Trigger = 1;

int GroupsWithData(const std::array<int64_t, 8>& bytes) {
  return static_cast<int>(std::ranges::count_if(bytes, [](int64_t n) { return n > 0; }));
}

// Own choice: the level without a top reads as four times its bottom.
uint32_t TopOfLevel(std::span<const uint32_t> levels, int64_t bytes) {
  const auto level = std::lower_bound(levels.begin(), levels.end(), bytes);
  return level == levels.end() ? 4 * levels.back() : *level;
}

// A subheader has 2 bytes, or 3 for an SDU of more than 255 (6.1.2).
int64_t WithSubheader(int64_t bytes) { return bytes == 0 ? 0 : bytes + (bytes > 255 ? 3 : 2); }
int64_t LargestSdu(int64_t room) { return room - (room > 257 ? 3 : 2); }

}  // namespace

UplinkMac::UplinkMac(std::vector<FlowQueue> flows, int numerology, int phr_period_ms, int koffset)
    : srb1_(ResendSlots(numerology, koffset)),
      numerology_(numerology),
      phr_period_ms_(phr_period_ms),
      koffset_(koffset) {
  SetFlows(std::move(flows));
}

void UplinkMac::SetFlows(std::vector<FlowQueue> flows) {
  flows_ = std::move(flows);
  buckets_.assign(flows_.size(), 0);
  std::ranges::stable_sort(flows_, {}, [](const FlowQueue& f) { return f.parameters().priority; });
}

void UplinkMac::Reset() {
  *this = UplinkMac(std::move(flows_), numerology_, phr_period_ms_, koffset_);
  suspended_ = true;
}

bool UplinkMac::has_data() const {
  return std::ranges::any_of(flows_, [](const FlowQueue& flow) { return flow.bytes() > 0; });
}

std::optional<int> UplinkMac::HighestWaitingPriority() const {
  if (srb1_.bytes() > 0) return 0;
  if (suspended_) return std::nullopt;
  for (const FlowQueue& flow : flows_) {
    if (flow.bytes() > 0) return flow.parameters().priority;
  }
  return std::nullopt;
}

void UplinkMac::Advance(int64_t slot, ArrivalObserver observe) {
  srb1_.Advance(slot);
  for (size_t i = 0; i < flows_.size(); ++i) {
    const double bytes_per_ms = flows_[i].parameters().guaranteed_mbps * 1000 / 8;
    buckets_[i] =
        std::min(buckets_[i] + bytes_per_ms / (1 << numerology_), bytes_per_ms * kBucketMs);
  }
  TakeIn(static_cast<double>(slot), observe);
  if (waiting_priority_ && retx_bsr_slot_ == slot) TriggerRegularBsr(*waiting_priority_);
}

void UplinkMac::TakeIn(double now, ArrivalObserver observe) {
  for (FlowQueue& flow : flows_) observe(flow, flow.Advance(now));
  const std::optional<int> highest = HighestWaitingPriority();
  const std::optional<int> before = std::exchange(waiting_priority_, highest);
  if (highest && (!before || *highest < *before)) TriggerRegularBsr(*highest);
}

void UplinkMac::TriggerRegularBsr(int priority) {
  if (priority == 0) bsr_triggers_ |= kSrb1Trigger;
  for (const FlowQueue& flow : flows_) {
    if (flow.bytes() > 0 && flow.parameters().priority == priority) {
      bsr_triggers_ |= uint64_t{1} << flow.parameters().lcid;
    }
  }
}

int UplinkMac::CountSchedulingRequest(int64_t slot) {
  next_sr_slot_ = slot + koffset_;
  return ++sr_counter_;
}

int64_t UplinkMac::RoomForAllData() const {
  int64_t room = WithSubheader(srb1_.bytes());
  for (const FlowQueue& flow : flows_) room += suspended_ ? 0 : WithSubheader(flow.bytes());
  return room;
}

std::array<int64_t, 8> UplinkMac::BytesByGroup() const {
  std::array<int64_t, 8> bytes{srb1_.bytes()};
  if (suspended_) return bytes;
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

std::vector<int64_t> UplinkMac::Prioritize(int64_t& room) {
  std::vector<int64_t> shares(flows_.size());
  const auto serve = [&](size_t i, int64_t most_bytes, int64_t most_room) {
    const int64_t taken = WithSubheader(shares[i]);
    shares[i] = std::max(shares[i], std::min(most_bytes, LargestSdu(taken + most_room)));
    room -= WithSubheader(shares[i]) - taken;
  };
  // 5.4.3.1.3: first the channels with Bj > 0.
  for (size_t i = 0; i < flows_.size(); ++i) {
    serve(i, std::min(flows_[i].bytes(), static_cast<int64_t>(std::ceil(buckets_[i]))), room);
    buckets_[i] -= static_cast<double>(shares[i]);
  }
  // Then all by priority. Equals get equal parts, and then what one of them has left.
  for (size_t first = 0; first < flows_.size();) {
    const int priority = flows_[first].parameters().priority;
    std::vector<size_t> equals;
    for (; first < flows_.size() && flows_[first].parameters().priority == priority; ++first) {
      if (flows_[first].bytes() > shares[first]) equals.push_back(first);
    }
    int64_t left = std::ssize(equals);
    for (const size_t i : equals) serve(i, flows_[i].bytes(), room / left--);
    for (const size_t i : equals) serve(i, flows_[i].bytes(), room);
  }
  return shares;
}

void UplinkMac::Fill(int64_t& room, Payload& payload) {
  room -= WithSubheader(srb1_.Take(LargestSdu(room), payload));
  if (!suspended_) {
    const std::vector<int64_t> shares = Prioritize(room);
    for (size_t i = 0; i < flows_.size(); ++i) flows_[i].Take(shares[i], payload);
  }
  waiting_priority_ = HighestWaitingPriority();
}

UplinkPdu UplinkMac::BuildFirstOfTwo(int tbs_bytes) {
  UplinkPdu pdu;
  int64_t room = tbs_bytes;
  Fill(room, pdu.payload);
  return pdu;
}

UplinkPdu UplinkMac::BuildPdu(int64_t slot, int tbs_bytes, bool confirms) {
  int64_t room = std::max(tbs_bytes - (confirms ? kConfirmationBytes : 0), 0);
  const bool due = bsr_triggers_ != 0 || (periodic_bsr_slot_ && slot >= *periodic_bsr_slot_);
  const bool phr_due = phr_period_ms_ > 0 && !suspended_ && slot >= phr_slot_;
  // 5.4.5: a BSR may be cancelled where it alone would keep data from fitting.
  const int64_t spare = room - RoomForAllData() - (phr_due ? kPhrBytes : 0);
  const bool cancelled = has_sdu() && spare >= 0 && spare < BsrBytes();
  const bool reserved = due && !cancelled && room >= BsrBytes();
  if (reserved) room -= BsrBytes();

  UplinkPdu pdu;
  if (phr_due && room >= kPhrBytes) {
    pdu.has_phr = true;
    room -= kPhrBytes;
    phr_slot_ = slot + (phr_period_ms_ << numerology_);
  }
  Fill(room, pdu.payload);
  if (reserved || room >= BsrBytes()) {  // The latter is a padding BSR.
    pdu.bsr = Report();
    periodic_bsr_slot_ = slot + (kPeriodicBsrMs << numerology_);
  }
  if (pdu.bsr || cancelled) {
    bsr_triggers_ = 0;
    sr_counter_ = 0;
    next_sr_slot_ = 0;
  }
  retx_bsr_slot_ = slot + (kRetxBsrMs << numerology_) + koffset_;
  return pdu;
}

}  // namespace nrsched::sim
