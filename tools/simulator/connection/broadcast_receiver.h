// A UE's reception of PDSCHs without HARQ: system information, pages, random access responses and
// the MCCH.
#pragma once

#include <optional>
#include <vector>

#include "absl/functional/function_ref.h"
#include "tools/simulator/connection/air.h"
#include "tools/simulator/loop/ue_radio.h"
#include "tools/ue_model/access_types.h"

namespace nrsched::sim {

struct DecodedBroadcast {
  ue_model::CommonReception reception;
  const v1::BroadcastPdu* pdu;  // In the slot's decision.
};

// For a block that is sent once.
bool DecodesAlone(int64_t slot, const v1::PdschPdu& sent, const ue_model::CommonReception& expected,
                  UeRadio& radio);

class BroadcastReceiver {
 public:
  using Finder = absl::FunctionRef<std::optional<ue_model::CommonReception>(const v1::PdcchPdu&)>;

  // Searches the slot's PDCCHs of that type, and keeps what those that reach the UE assign.
  void Monitor(const AirSlot& air, v1::RntiType type, UeRadio& radio, Finder find);

  // The PDSCH of this slot, if one was assigned and it decodes.
  std::optional<DecodedBroadcast> Decode(const AirSlot& air, UeRadio& radio);

  bool idle() const { return assigned_.empty(); }
  void Clear() { assigned_.clear(); }

 private:
  std::vector<ue_model::CommonReception> assigned_;
};

}  // namespace nrsched::sim
