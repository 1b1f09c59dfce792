#include "scheduler/recording/journal.h"

#include <cstring>
#include <span>
#include <type_traits>
#include <utility>
#include <variant>

#include "scheduler/codec.h"
#include "scheduler/recording/flat_copy.h"

namespace nrsched::recording {
namespace {

// The kinds of the ring's records begin with the alternatives of TappedCall.
constexpr uint8_t kChangeKind = 0;
constexpr uint8_t kAppliedKind = std::variant_size_v<mac::TappedCall>;
constexpr uint8_t kDecisionKind = kAppliedKind + 1;

template <size_t kKind = 1>
void UnflattenIndication(uint8_t kind, std::byte* in, v1::Indication& out) {
  if constexpr (kKind < kAppliedKind) {
    if (kind != kKind) return UnflattenIndication<kKind + 1>(kind, in, out);
    using Pointer = std::variant_alternative_t<kKind, mac::TappedCall>;
    ToProto(Unflatten<std::remove_cvref_t<decltype(*Pointer())>>(1, in).front(), out);
  }
}

}  // namespace

// A record is a number, which is a place or a count, and then the flat copy.
template <class Struct>
void Journal::Write(uint8_t kind, Place number, std::span<const Struct> contents) {
  if (stopped_.load(std::memory_order_relaxed)) return;
  const bool written = ring_.Push(kind, sizeof number + FlatBytes(contents), [&](std::byte* out) {
    std::memcpy(out, &number, sizeof number);
    out += sizeof number;
    Flatten(contents, out);
  });
  if (written) return;
  // The thread of Schedule sees this before it applies the call that has found no room.
  Stop();
  overflowed_.store(true, std::memory_order_release);
}

void Journal::Queued(const std::byte* place, mac::TappedCall call) {
  if (stopped_.load(std::memory_order_relaxed)) return;
  std::visit(
      [&]<class Call>(const Call* contents) {
        const auto number = reinterpret_cast<Place>(place);
        if constexpr (std::is_same_v<Call, v1::TraceRecord>) {
          const std::lock_guard lock(changes_mutex_);
          changes_.push_back(*contents);
          Write(kChangeKind, number, std::span<const Place>());
        } else {
          Write(call.index(), number, std::span(contents, 1));
        }
      },
      call);
}

void Journal::Applied(const std::byte* place) {
  applied_[applied_count_++] = reinterpret_cast<Place>(place);
  if (applied_count_ == applied_.size()) FlushApplied();
}

void Journal::FlushApplied() {
  const size_t count = std::exchange(applied_count_, 0);
  if (count > 0) Write(kAppliedKind, count, std::span<const Place>(applied_).first(count));
}

void Journal::Decided(const SlotDecision* decision) {
  FlushApplied();
  if (decision != nullptr) Write(kDecisionKind, 0, std::span(decision, 1));
}

void Journal::Take(uint8_t kind, const std::byte* payload, size_t bytes, Use use) {
  Place number = 0;
  std::memcpy(&number, payload, sizeof number);
  aligned_.resize(bytes / sizeof(uint64_t));
  auto* in = reinterpret_cast<std::byte*>(aligned_.data());
  std::memcpy(in, payload + sizeof number, bytes - sizeof number);
  if (kind == kDecisionKind) {
    ToProto(Unflatten<SlotDecision>(1, in).front(), *decision_.mutable_decision());
    use(decision_);
  } else if (kind == kAppliedKind) {
    for (const Place place : Unflatten<Place>(number, in)) {
      use(queued_.extract(queued_.lower_bound(place)).mapped());
    }
  } else if (kind == kChangeKind) {
    const std::lock_guard lock(changes_mutex_);
    queued_.emplace(number, std::move(changes_.front()));
    changes_.pop_front();
  } else {
    UnflattenIndication(kind, in,
                        *queued_.emplace(number, v1::TraceRecord())->second.mutable_indication());
  }
}

void Journal::Read(Use use) {
  ring_.Drain([&](uint8_t kind, const std::byte* payload, size_t bytes) {
    Take(kind, payload, bytes, use);
  });
}

}  // namespace nrsched::recording
