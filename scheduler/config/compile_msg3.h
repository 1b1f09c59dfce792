// Compiles the grants that a random access response can give (TS 38.213 8.3).
#pragma once

#include <optional>

#include "scheduler/config/compile_broadcast.h"

namespace nrsched::mac {

// Fills in the members for Msg3, from `responses` and `msg3_retransmission`. `space` is that of the
// responses, and `msg_a` what a MsgA PUSCH carries.
void CompileMsg3s(const CommonInputs& inputs, size_t space, std::optional<Codeword> msg_a,
                  RandomAccessTables& tables);

}  // namespace nrsched::mac
