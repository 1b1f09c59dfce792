// Converts the DCI of a PDCCH: its format, its fields and its packed bits.
#pragma once

#include "nrsched/v1/dci.pb.h"
#include "scheduler/codec/pdu_reader.h"
#include "scheduler/codec/wire.h"
#include "scheduler/decision.h"

namespace nrsched::codec {

// The fields of a v1::Dci.
Wire WriteDci(const PdcchPdu& in, Wire out);

// `out` already has its rnti_type, which the format must suit. The reader is left in the DCI.
void ReadDci(const v1::Dci& in, PduReader& reader, PdcchPdu& out);

}  // namespace nrsched::codec
