// The PUCCH resources of a UE that has no dedicated ones (TS 38.213 9.2.1).
#pragma once

#include <vector>

#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

// The 16 of pucch-ResourceCommon, or none if the cell has no usable set.
std::vector<PucchResource> CommonPucchResources(const Cell& cell, Requirements& require);

// r_PUCCH, from a PDCCH's first CCE, the size of its CORESET and the resource indicator.
inline int CommonPucchIndex(int first_cce, int nrof_cces, int indicator) {
  return 2 * first_cce / nrof_cces + 2 * indicator;
}

// Of length 0 if the cell has no usable set.
PucchResource CommonPucchResource(const Cell& cell, int first_cce, int nrof_cces, int indicator);

}  // namespace nrsched::ue_model
