// A cell's antenna array, and what it does with it.
#pragma once

#include "nrsched/v1/profile.pb.h"
#include "scheduler/validation/check.h"

namespace nrsched::config {

// The ports of the CSI-RS.
struct Panel {
  int ports = 1;
  int ng = 1;
  int n1 = 1;
  int n2 = 1;
};

// The profile with what massive_mimo fills in.
v1::CellProfile WithMassiveMimo(v1::CellProfile profile);

uint32_t DlPortsOf(const v1::CellProfile& profile);

// Checks dl_ports too.
Panel PlanPanel(const Check& check, const v1::CellProfile& profile);

bool HasMuMimo(const v1::SchedulingOptions& options);

}  // namespace nrsched::config
