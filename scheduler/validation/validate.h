// Checks a configuration once, so that the code that compiles it needs no checks of its own.
//
// What TS 38.331 or the physical layer forbids is InvalidArgument; what they allow and the
// scheduler does not do is Unimplemented. The message gives the path of the first field at fault,
// its value, what is allowed and the clause.
#pragma once

#include <span>

#include "absl/status/status.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/ue_config.pb.h"

namespace nrsched::config {

absl::Status ValidateScheduler(const v1::SchedulerConfig& scheduler);

// Paths start within the cell. Other cells are not looked at.
absl::Status ValidateCell(const v1::CellConfig& cell);

// That a cell can join its carrier group. It must have passed, and so must `others`, which may be
// of any group.
absl::Status ValidateCellAmong(const v1::CellConfig& cell,
                               std::span<const v1::CellConfig* const> others);

// The cells, among which are all of the UE's, must have passed. Other UEs are not looked at.
absl::Status ValidateUe(const v1::UeConfig& ue, std::span<const v1::CellConfig* const> cells);
absl::Status ValidateUe(const v1::UeConfig& ue, const v1::SchedulerConfig& scheduler);

absl::Status ValidateSlices(const v1::SliceConfig& slices);

}  // namespace nrsched::config
