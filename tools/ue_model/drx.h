// The Active Time of a UE with discontinuous reception (TS 38.321 5.7).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/ue_model/pdsch.h"
#include "tools/ue_model/pusch.h"

namespace nrsched::ue_model {

// Own choice: an on duration that is under way when DRX is configured counts.
class Drx {
 public:
  // Without a configuration, all time is Active Time.
  Drx(const Cell& cell, std::optional<v1::DrxConfig> config)
      : cell_(&cell), config_(std::move(config)) {}

  bool configured() const { return config_.has_value(); }

  // Both are true if all of the symbols are Active Time. The second leaves out what the UE has
  // learnt in the last 4 ms, and decides on its CSI and SRS.
  bool Active(int64_t slot, Symbols symbols) const { return Covers(slot, symbols, 0); }
  bool ExpectedActive(int64_t slot, Symbols symbols) const {
    return Covers(slot, symbols, Milliseconds(4));
  }

  void Schedule(const Assignment& assignment);
  void Schedule(const Grant& grant);
  // A configured grant was used, and its first occasion ended on that symbol from slot 0.
  void Transmit(int harq_id, int64_t end);
  // The NACK for a DCI of `dci_slot` was sent until symbol `end` of `slot`.
  void Nack(int harq_id, int64_t dci_slot, int64_t slot, int end);
  // An SR that was sent in the slot is pending until the start of another.
  void StartRequest(int64_t slot);
  void EndRequest(int64_t slot);
  // ra-ContentionResolutionTimer, after a Msg3 in the slot. A new uplink grant stops it.
  void AwaitGrant(int64_t slot);

 private:
  enum class Timer : uint8_t { kInactivity, kDownlink, kUplink, kRequest, kContention };

  // One run of a timer. Times count the symbols that really exist, from slot 0.
  struct Run {
    Timer timer;
    int harq_id = 0;
    // When the UE learnt of it.
    int64_t cause = 0;
    int64_t from = 0;
    int64_t until = INT64_MAX;
    int64_t stopped = INT64_MAX;
  };

  int64_t At(int64_t slot, int symbol) const { return slot * cell_->symbols_per_slot + symbol; }
  int64_t Milliseconds(int64_t ms) const { return At(ms << cell_->mu, 0); }
  bool Covers(int64_t slot, Symbols symbols, int64_t lag) const;
  void Stop(Timer timer, int harq_id, int64_t now);
  void Forget(int64_t slot);
  void Hear(const DetectedDci& dci, int harq_id, bool new_data);
  void StartUplinkTimer(int harq_id, int64_t cause, int64_t end);

  const Cell* cell_;
  std::optional<v1::DrxConfig> config_;
  std::vector<Run> runs_;
};

}  // namespace nrsched::ue_model
