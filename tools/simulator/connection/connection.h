// What the DU has set up for a UE, which may or may not be using it: a link in each serving cell.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>

#include "absl/status/status.h"
#include "tools/simulator/loop/device.h"
#include "tools/simulator/loop/radio_link.h"

namespace nrsched::sim {

// Slots are those of the SpCell. The device must outlive it.
class Connection {
 public:
  Connection(Device& device, int64_t slot, const v1::UeConfig& first);

  // Both ends have `config` from this slot on.
  absl::Status Configure(int64_t slot);
  // The UE starts to use the connection, and gives it up.
  absl::Status Attach(int64_t slot, const ue_model::Arrival& arrival);
  void Detach();
  // The cell has been deactivated. What is under way on it is lost.
  void Lose(const CellPlan& cell);

  // Null unless that is an active SCell of the UE.
  RadioLink* secondary(int cell);

  RadioLink link;       // In the SpCell.
  v1::UeConfig config;  // The one in effect; it starts in fallback until the first is confirmed.
  std::optional<int64_t> added_slot;
  bool by_access = false;

 private:
  void UpdateSecondaries(int64_t slot);

  Device& device_;
  std::unique_ptr<ue_model::Phone> phone_;
  std::map<int, RadioLink> secondaries_;  // By their place in Plan::cells.
};

}  // namespace nrsched::sim
