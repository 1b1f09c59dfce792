// A scenario's seven sites: what may go with them, and where its UEs are.
#pragma once

#include "tools/simulator/scenario/fields.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// For a scenario that has a cell, with or without a layout. The fields are the scenario's.
void CheckLayout(const v1::Scenario& scenario, const Fields& f);

// With a value in each field.
v1::Layout WithDefaults(const v1::Layout& layout);

// Places the UEs of a plan whose cells have a layout, and gives each its cell.
void DropUes(Plan& plan);

}  // namespace nrsched::sim
