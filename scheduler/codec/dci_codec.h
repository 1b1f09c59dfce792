// Converts the DCI of a PDCCH: its format, its fields and its packed bits.
#pragma once

#include "nrsched/v1/dci.pb.h"
#include "scheduler/codec/pdu_reader.h"
#include "scheduler/decision.h"

namespace nrsched::codec {

void WriteDci(const PdcchPdu& in, v1::Dci& out);

// `out` already has its rnti_type, which the format must suit. The reader is left in the DCI.
void ReadDci(const v1::Dci& in, PduReader& reader, PdcchPdu& out);

}  // namespace nrsched::codec
