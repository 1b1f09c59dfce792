// The UCI of a PUSCH: its offsets (TS 38.213 9.3), and the REs that it leaves to the data.
#pragma once

#include <array>

#include "tools/ue_model/uci_size.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

// Completes the PDU of a PUSCH that has its reports, but for the sizes of part 2's levels.
void SetUci(const UeSetup& ue, int harq_ack_bits, PuschOccasion& pusch);

// For one whose UCI is set.
UciOnPuschQuery UciQueryOf(const UeSetup& ue, const PuschOccasion& pusch);

// By codeword, of one layer.
std::array<int, 2> UlSchRes(const PuschOccasion& pusch, const UciRes& taken);

}  // namespace nrsched::ue_model
