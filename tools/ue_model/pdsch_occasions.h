// The occasions of one PDSCH: their slots, resources and redundancy versions (TS 38.214 5.1.2).
#pragma once

#include "tools/ue_model/pdsch.h"

namespace nrsched::ue_model {

// Adds an occasion for each slot that the slot format leaves open.
void AddReceptions(const UeSetup& ue, const SemiPersistentZp& activated, const v1::PdschPdu& base,
                   Assignment& assignment);

// An omitted occasion keeps its place in the cycle of TS 38.214 Table 5.1.2.1-2.
void SetCodewords(const Codewords& codewords, Assignment& assignment);

// For an occasion whose PDU is complete.
void TakePtrsFromData(Reception& reception);

}  // namespace nrsched::ue_model
