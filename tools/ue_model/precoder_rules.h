// The form of a PDSCH's precoder. It is transparent to the UE, but it must carry the layers and
// keep to the PRGs (TS 38.214 5.1.2.3).
#pragma once

#include <optional>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/rules.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

// nrof_ports, or all that the weights have room for.
int64_t PrecoderPorts(const v1::PdschPdu& pdu);

void CheckPrecoder(const UeSetup& ue, const v1::PdschPdu& pdu, Findings& findings);

// On the PDSCHs of a slot together, at each TRP.
std::optional<Finding> ExcessPower(const Cell& cell, const v1::SlotDecision& decision);

}  // namespace nrsched::ue_model
