// The DCI formats for several cells and for several UEs (TS 38.212 7.3.1).
#pragma once

#include <vector>

#include "tools/ue_model/dci.h"

namespace nrsched::ue_model {

// Format 1_3 or 0_3 for cells with these parameters, and a list of so many rows of time
// allocations.
DciLayout Format13(const std::vector<DciParameters>& cells, int rows);
DciLayout Format03(const std::vector<DciParameters>& cells, int rows);

// `size` is that of format 1_0 in a common search space.
DciLayout Format23(int size);

// `rbs` is the size of CORESET 0, or else of the initial BWP.
DciLayout Format41(int rbs);
// It takes the widths that format 1_1 also has, and is padded up to `size`.
DciLayout Format42(const DciParameters& parameters, int size);

}  // namespace nrsched::ue_model
