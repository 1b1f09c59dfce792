// Compares what the PHY was told with what the UEs derive: nothing missing, nothing extra.
#pragma once

#include <cstdint>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/rules.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

// The PDUs of a decision that name one UE.
struct UePdus {
  std::vector<const v1::PdschPdu*> pdschs;
  std::vector<const v1::PuschPdu*> puschs;
  std::vector<const v1::PucchPdu*> pucchs;
  std::vector<const v1::SrsPdu*> srs;
};

void CompareCellPdus(const Cell& cell, int64_t slot, const v1::SlotDecision& decision,
                     Findings& findings);

void ComparePdschs(const Terminal& terminal, int64_t slot, const v1::SlotDecision& decision,
                   const UePdus& told, Findings& findings);

// The PHY must be ready for each case: those in which the UE is `sending` all of its PUSCHs,
// without and with a positive SR, and those in which it is `skipping` its configured grant.
void CompareUplink(const Terminal& terminal, const std::vector<UplinkSlot>& sending,
                   const std::vector<UplinkSlot>& skipping, const UePdus& told, Findings& findings);

}  // namespace nrsched::ue_model
