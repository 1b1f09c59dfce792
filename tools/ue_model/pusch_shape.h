// What the occasions of a PUSCH have alike: waveform, precoder, DM-RS and transport block.
#pragma once

#include <optional>

#include "tools/ue_model/pusch.h"

namespace nrsched::ue_model {

// Completes a grant that has its DCI, allocation and repetition, or gives nothing if the UE cannot
// send it. `config` is as for DeriveGrants.
std::optional<Grant> ShapeGrant(const UeSetup& ue, Grant grant,
                                const v1::ConfiguredGrantConfig* config, HarqProcess& process,
                                Findings& findings);

}  // namespace nrsched::ue_model
