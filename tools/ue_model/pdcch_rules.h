// Compares the PDU of a PDCCH with the DCI that a UE has found in it.
#pragma once

#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {

// `listed_as_downlink` tells which list of the decision the PDCCH is in.
void ComparePdcch(const UeSetup& ue, const DetectedDci& dci, const v1::PdcchPdu& told,
                  bool listed_as_downlink, Findings& findings);
// `twin` is the other PDU of the slot that is linked and has the same DCI, or null.
void CheckLinking(const UeSetup& ue, const DetectedDci& dci, const v1::PdcchPdu& told,
                  const v1::PdcchPdu* twin, Findings& findings);
void ComparePdcchBeams(const Terminal& terminal, const DetectedDci& dci, const v1::PdcchPdu& told,
                       Findings& findings);

}  // namespace nrsched::ue_model
