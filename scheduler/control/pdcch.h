// Finds a free PDCCH candidate that a UE monitors (TS 38.213 10.1).
#pragma once

#include <cstdint>
#include <span>

#include "scheduler/grid/slot_grid.h"
#include "scheduler/tables/ue_tables.h"

namespace nrsched::mac {

struct PdcchChoice {
  const PrbSet* prbs = nullptr;  // Null if there is none.
  uint8_t aggregation_level = 0;
  uint8_t first_cce = 0;
  uint8_t linked_cce = 0;  // The same in a linked search space.
};

struct PdcchRequest {
  Slot slot;
  int slot_in_frame = 0;
  Rnti rnti{};
  float sinr_db = 0;
  int max_cces = 0;
};

// At the lowest aggregation level that the SINR allows, or at one of the next two if it is blocked.
// The route's search space must have a monitoring occasion in the slot.
PdcchChoice FindPdcch(const Route& route, const PdcchRequest& request, const SlotGrid& grid);

// For a DCI that schedules another cell, whose size is not aligned with those of the cell that
// sends it. It avoids the candidates on which it would read as a fallback format of that cell's
// routes.
PdcchChoice FindPdcchUnlike(const Route& route, std::span<const Route> others,
                            const PdcchRequest& request, const SlotGrid& grid);

}  // namespace nrsched::mac
