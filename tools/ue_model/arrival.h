// How a UE comes to be served.
#pragma once

#include <cstdint>
#include <optional>

namespace nrsched::ue_model {

// What random access has left the UE with.
struct AccessResult {
  int ssb_index = 0;
  // That of the PDSCH with its timing advance command.
  int64_t response_slot = 0;
  // Whether its RNTI is a TC-RNTI until Msg4: false after a successRAR or with a C-RNTI MAC CE.
  bool awaits_msg4 = false;
};

struct Arrival {
  // That of the event which announces the UE as added.
  int64_t slot = 0;
  std::optional<AccessResult> access;
};

}  // namespace nrsched::ue_model
