// A policy says who goes first. It cannot make a schedule illegal, whatever it returns.
//
//   class ShortestQueue : public Policy {
//     void Rank(const Candidates& candidates, const Ranking& ranking) override {
//       for (size_t i = 0; i < candidates.size(); ++i) {
//         ranking.priority[i] = -static_cast<float>(candidates.buffer_bytes[i]);
//       }
//     }
//   };
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

#include "absl/status/statusor.h"
#include "phy_procs/types/ids.h"
#include "phy_procs/types/slot.h"

namespace nrsched {

// Every UE of a cell that has new data in one direction, as arrays of equal length. The order has
// no meaning and changes between calls. Later releases add arrays.
struct Candidates {
  CellId cell_id{};
  Slot slot;  // Of the DCIs.
  Direction direction = Direction::kDownlink;

  std::span<const Rnti> rnti;
  std::span<const uint32_t> buffer_bytes;  // As far as maximum bit rates allow.
  // Bits in a slot: what the UE would get from its whole BWP, and the moving average of its grants.
  std::span<const float> achievable_rate;
  std::span<const float> average_rate;
  // Since the UE's last grant of new data in this direction, or since it was added.
  std::span<const float> slots_since_grant;
  // In the uplink, the time since the buffer became known not to be empty.
  std::span<const float> head_of_line_delay_ms;

  // These three take in all of the UE's logical channels, or uplink groups, that have data.
  // The highest priority, from 1 down to 16.
  std::span<const uint8_t> channel_priority;
  // The largest part of a packet delay budget that has passed; -1 without a budget.
  std::span<const float> delay_budget_used;
  // How far a guaranteed bit rate is behind, as the time in which it earns those bytes; else 0.
  std::span<const float> guarantee_lag_ms;

  std::span<const uint8_t> slice_id;  // 0 for none.

  size_t size() const { return rnti.size(); }
};

// The policy's answer, in the order of the candidates.
struct Ranking {
  // The policy writes every element. The highest goes first and NaN last; -infinity gets nothing.
  std::span<float> priority;
  // These two start as 0, which changes nothing. They bear on new data only.
  std::span<uint16_t> max_prbs;
  std::span<int8_t> mcs_offset;
};

class Policy {
 public:
  virtual ~Policy() = default;

  // Called within Schedule(), so it should not allocate or block, and must not throw.
  // Retransmissions and answers to scheduling requests go before all that it ranks.
  virtual void Rank(const Candidates& candidates, const Ranking& ranking) = 0;
};

// A built-in policy: "round_robin", "max_rate", "proportional_fair" or "qos".
absl::StatusOr<std::unique_ptr<Policy>> MakePolicy(std::string_view name);

}  // namespace nrsched
