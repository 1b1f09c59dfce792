// Whether the two ends of a transmission mean the same one. A UE derives its side from the DCIs
// that it decoded; if that is not what the PHY was told, the receiver gets nothing.
#pragma once

#include "nrsched/v1/decision.pb.h"

namespace nrsched::sim {

// The same REs, reference signals and scrambling, so that the receiver can equalise.
bool SameSignal(const v1::PdschPdu& a, const v1::PdschPdu& b);
bool SameSignal(const v1::PuschPdu& a, const v1::PuschPdu& b);
bool SameSignal(const v1::SrsPdu& a, const v1::SrsPdu& b);

// With the same numbers of bits too.
bool SameSignal(const v1::PucchPdu& a, const v1::PucchPdu& b);

// The same code and the same part of it.
bool SameCoding(const v1::Codeword& a, const v1::Codeword& b);

// HARQ-ACK and part 1 of CSI leave the rest in the same REs.
bool SameDataPlacement(const v1::UciOnPuschPdu& a, const v1::UciOnPuschPdu& b);

}  // namespace nrsched::sim
