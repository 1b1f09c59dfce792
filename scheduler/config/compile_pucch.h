// Compiles PUCCH resources (TS 38.213 9.2.1).
#pragma once

#include "scheduler/tables/pucch_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

PucchTables CompilePucch(const phy::PucchResource& resource, int max_code_rate_x100);

AckTables CompileAcks(const config::UeView& view);

// For a cell that has pucch_config_common: one set, for one bit.
AckTables CompileCommonAcks(const v1::CellConfig& cell);

}  // namespace nrsched::mac
