// Whether a PDSCH or PUSCH has PT-RS, on which ports and how strong (TS 38.214 4.1, 5.1.6.3 and
// 6.2.3), and where (TS 38.211 6.4.1.2.2 and 7.4.1.2.2).
#pragma once

#include <vector>

#include "tools/ue_model/codewords.h"

namespace nrsched::ue_model {

// Both take a PDU that has all else, and set nothing if there is no PT-RS. The second returns a
// complaint, or null.
void SetPtrs(const UeSetup& ue, const DetectedDci& dci, InitialMcs initial, v1::PdschPdu& pdu);
const char* SetPtrs(const UeSetup& ue, const DetectedDci& dci, InitialMcs initial,
                    v1::PuschPdu& pdu);

// The same for a PDSCH that may have a second beam. False if its two sets of resource blocks differ
// in PT-RS.
bool SetPtrsByState(const UeSetup& ue, const DetectedDci& dci, InitialMcs initial,
                    v1::PdschPdu& pdu);

Symbols PtrsSymbols(const v1::Ptrs& ptrs, const v1::Dmrs& dmrs, Symbols allocated);
Res PtrsRes(const v1::PdschPdu& pdu);
// Likewise, for each port or each of those sets.
std::vector<Res> PtrsResByState(const v1::PdschPdu& pdu);
// The subcarriers, or the samples before transform precoding, in each of those symbols.
int PtrsPerSymbol(const v1::PuschPdu& pdu);

}  // namespace nrsched::ue_model
