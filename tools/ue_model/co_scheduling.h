// When the PDSCHs or PUSCHs of two UEs may share resource elements (TS 38.214 5.1.6.2 and 6.2.2).
#pragma once

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/pdsch.h"

namespace nrsched::ue_model {

// A PDSCH of one UE.
struct ScheduledPdsch {
  const Assignment* assignment = nullptr;
  // The UE's derivation, and what the PHY was told, which may be null.
  const v1::PdschPdu* pdu = nullptr;
  const v1::PdschPdu* told = nullptr;
};

// Each tells what the first does not expect of the second, on other DM-RS ports; or gives null.
const char* CoSchedulingComplaint(const ScheduledPdsch& own, const ScheduledPdsch& other);
const char* CoSchedulingComplaint(const v1::PuschPdu& own, const v1::PuschPdu& other);

// Whether there is PT-RS although these ports, which share a CDM group with the channel's own, are
// parted by the cover code in time.
bool PtrsMeetsTimeCover(const v1::Ptrs& ptrs, const v1::Dmrs& dmrs, uint32_t ports);

}  // namespace nrsched::ue_model
