// A cell's system information, paging and random access as the plain structs of phy_procs. Each
// function expects the fields that it reads to be within their ranges.
#pragma once

#include <optional>
#include <vector>

#include "phy_procs/broadcast/paging.h"
#include "phy_procs/broadcast/si_window.h"
#include "phy_procs/broadcast/type0_pdcch.h"
#include "phy_procs/prach/association.h"
#include "phy_procs/prach/msg_a.h"
#include "phy_procs/types/ids.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::config {

// An entry of the initial BWP's common_search_space_list; empty if it has none with this ID.
std::optional<SearchSpace> CommonSearchSpace(const v1::CellConfig& cell, uint32_t id);

// Empty if the cell sends no SIB1.
std::optional<phy::Type0Config> Type0Of(const v1::CellConfig& cell);
// In the order of scheduling_info_list.
std::vector<phy::SiWindow> SiWindowsOf(const v1::CellConfig& cell);

// These two expect a cell with paging.
phy::PagingConfig PagingOf(const v1::CellConfig& cell);
phy::PagingSearchSpace PagingSpaceOf(const v1::CellConfig& cell);

bool HasRandomAccess(const v1::CellConfig& cell);
// These two expect a cell with random access.
phy::PrachConfig PrachOf(const v1::CellConfig& cell);
phy::PreambleConfig PreamblesOf(const v1::CellConfig& cell);
// One period of the TDD pattern and the SSBs; empty in paired spectrum.
std::vector<phy::UnpairedSlot> UnpairedSlotsOf(const v1::CellConfig& cell);
// Empty without random access, or if 160 ms have too few valid occasions for the SSBs.
std::optional<phy::PrachPlan> PrachPlanOf(const v1::CellConfig& cell);
// Empty without two-step access.
std::optional<phy::MsgAConfig> MsgAOf(const v1::CellConfig& cell);

// The RA-RNTIs and MsgB-RNTIs of the cell's occasions, which no UE may have, in ascending order.
std::vector<Rnti> ResponseRntis(const v1::CellConfig& cell);
std::vector<Rnti> ResponseRntis(const phy::PrachPlan& plan);

// A UE of one layer on the initial BWPs, with nothing dedicated and no RNTI. It is for a UeView,
// and does not pass validation.
v1::UeConfig CommonUeConfig(const v1::CellConfig& cell);

}  // namespace nrsched::config
