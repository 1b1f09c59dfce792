// What a phone fills its PUSCHs and CSI reports with.
#pragma once

#include "tools/ue_model/csi_report.h"
#include "tools/ue_model/phone.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

using Measure = absl::FunctionRef<CsiValues(const CsiRequest&)>;

std::array<BlockParts, 2> PartsOf(const Codewords& codewords, int groups);

// For a report that starts on that symbol of the terminal's slot.
CsiBits MeasureAndPack(const Terminal& terminal, const CsiReport& report, int symbol, int z_prime,
                       Measure measure);

// All but the HARQ-ACK and the closed loop.
PuschTransmission SendPusch(const Terminal& terminal, const PuschOccasion& pusch, Measure measure);

}  // namespace nrsched::ue_model
