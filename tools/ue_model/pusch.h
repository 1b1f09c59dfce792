// From DCI format 0_0 or 0_1 to the PUSCH occasions that the UE transmits (TS 38.214 6.1).
#pragma once

#include <optional>
#include <vector>

#include "tools/ue_model/shared_channel.h"

namespace nrsched::ue_model {

struct Occasion {
  int64_t slot = 0;
  int rv = 0;
};

struct Grant {
  DetectedDci dci;
  Allocation allocation;
  // What the occasions have alike.
  v1::PuschPdu pdu;
  // K, with any omitted occasions.
  int repetitions = 1;
  // Those that are transmitted: at least one.
  std::vector<Occasion> occasions;

  // Both count symbols from slot 0.
  int64_t start() const { return occasions.front().slot * kSymbols + allocation.row.start; }
  int64_t end() const { return occasions.back().slot * kSymbols + EndSymbol(allocation.symbols()); }
};

// Nothing if the UE discards the DCI; `process`, the one that the DCI names, is then unchanged.
std::optional<Grant> DeriveGrant(const UeSetup& ue, const DetectedDci& dci, HarqProcess& process,
                                 Findings& findings);

}  // namespace nrsched::ue_model
