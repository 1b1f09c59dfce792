// Compiles random access: its occasions, its response windows, and the grants of its responses.
#pragma once

#include "scheduler/config/compile_broadcast.h"

namespace nrsched::mac {

// For a cell with random access. `tables` must stay in place, as it points into itself.
void CompileRandomAccess(const CommonInputs& inputs, const UeTables& fallback,
                         RandomAccessTables& tables);

}  // namespace nrsched::mac
