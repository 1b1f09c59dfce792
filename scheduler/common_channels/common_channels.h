// The common channels that a cell has. They reserve before all unicast.
#pragma once

#include <optional>

#include "scheduler/common_channels/mbs_broadcast.h"
#include "scheduler/common_channels/paging.h"
#include "scheduler/common_channels/random_access.h"
#include "scheduler/common_channels/system_information.h"

namespace nrsched::mac {

class CommonChannels {
 public:
  explicit CommonChannels(CellState& cell);

  // Each is null if the cell lacks it.
  Paging* paging() { return paging_ ? &*paging_ : nullptr; }
  SystemInformation* system_information() {
    return system_information_ ? &*system_information_ : nullptr;
  }
  RandomAccess* random_access() { return random_access_ ? &*random_access_ : nullptr; }

  MbsBroadcast* mbs_broadcast() { return mbs_broadcast_ ? &*mbs_broadcast_ : nullptr; }

  // Also sets CellState::band_wanted.
  void Schedule();

  // Drops all that is under way.
  void Restart();

 private:
  CellState& cell_;
  Broadcaster broadcaster_;
  std::optional<Paging> paging_;
  std::optional<SystemInformation> system_information_;
  std::optional<RandomAccess> random_access_;
  std::optional<MbsBroadcast> mbs_broadcast_;
};

}  // namespace nrsched::mac
