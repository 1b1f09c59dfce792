// From DCI format 1_0 or 1_1 to the PDSCH that the UE receives (TS 38.214 5.1).
#pragma once

#include <optional>
#include <vector>

#include "tools/ue_model/rate_matching.h"
#include "tools/ue_model/shared_channel.h"

namespace nrsched::ue_model {

struct Assignment {
  DetectedDci dci;
  Allocation allocation;
  v1::PdschPdu pdu;
  // What it is rate-matched around: its DM-RS first, then all that is left out.
  std::vector<Res> unavailable;
  LeftOut left_out;
  // Of one layer.
  int data_res = 0;
  int64_t ack_slot = 0;
  bool ack = false;

  Res res() const { return {allocation.frequency.prbs, allocation.symbols()}; }
  // Both count symbols from slot 0.
  int64_t start() const { return allocation.slot * kSymbols + allocation.row.start; }
  int64_t end() const { return start() + allocation.row.length; }
};

// Nothing if the UE discards the DCI; `process`, the one that the DCI names, is then unchanged.
std::optional<Assignment> DeriveAssignment(const UeSetup& ue, const SemiPersistentZp& activated,
                                           const DetectedDci& dci, HarqProcess& process,
                                           Findings& findings);

}  // namespace nrsched::ue_model
