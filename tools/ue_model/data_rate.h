// The DataRateCC condition on a PDSCH or PUSCH with a reserved MCS index, capability 2 or
// repetition Type B, the DataRate condition on any of an eRedCap UE (TS 38.214 5.1.3 and 6.1.4),
// and the bandwidths of reduced capability.
#pragma once

#include <span>

#include "tools/ue_model/pdsch.h"
#include "tools/ue_model/pusch.h"

namespace nrsched::ue_model {

void CheckDataRate(const UeSetup& ue, const Assignment& assignment, Findings& findings);
void CheckDataRate(const UeSetup& ue, const Grant& grant, Findings& findings);

// The sum of V of TS 38.214 5.1.3 and 6.1.4 over the blocks of one occasion.
int64_t ScheduledBits(const Codewords& codewords, int groups);

// What a UE handles in a slot of one carrier.
struct SlotLoad {
  int64_t slot = -1;
  int64_t bits = 0;
};

// The DataRate condition at the start of a slot of the cell at `place`. `loads` are the latest of
// each of the UE's cells.
void CheckTotalDataRate(const UeSetup& primary, bool downlink, int place,
                        std::span<const SlotLoad> loads, Findings& findings);

// The DataRateCC condition on the PDSCHs of a slot, for a UE that takes unicast beside multicast.
void CheckFdmDataRate(const UeSetup& ue, int64_t bits, Symbols symbols, Findings& findings);

}  // namespace nrsched::ue_model
