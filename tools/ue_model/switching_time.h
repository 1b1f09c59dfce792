// A UE in TDD or of half duplex does not transmit while it receives, or right after (TS 38.211
// 4.3.2; TS 38.213 17.2).
#pragma once

#include <cstdint>
#include <optional>

#include "tools/ue_model/rules.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

// Follows one UE. Slots come in ascending order, and a slot's receptions before its transmissions.
class SwitchingTime {
 public:
  // For each of the UE's PDCCHs and PDSCHs.
  void Receive(int64_t slot, Symbols symbols);

  void Check(const UeSetup& ue, int64_t slot, const UplinkSlot& uplink, Findings& findings) const;

 private:
  // The end of the last received symbol before this one, counted in symbols from slot 0.
  std::optional<int64_t> EndBefore(int64_t slot, int symbol) const;

  // The latest slot with a reception, what was received in it, and the end of all before it.
  int64_t slot_ = 0;
  Symbols received_ = 0;
  std::optional<int64_t> earlier_end_;
};

}  // namespace nrsched::ue_model
