// When a UE measures for a CSI report, and what computing it takes (TS 38.214 5.2.1.6, 5.2.2.5 and
// 5.4).
#pragma once

#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

class Terminal;
struct Grant;

// Of the reports that a DCI triggers or activates.
struct CsiCost {
  // L when the PDCCH ends, and the sum of O_CPU.
  int busy_cpus = 0;
  int cpus = 0;
  // In symbols.
  int z = 0;
  int z_prime = 0;
};

// N_CPU.
int CsiCpus(const UeSetup& ue);

// For a grant with reports that the terminal is about to add.
CsiCost CostOfReports(const Terminal& terminal, const Grant& grant);

// The slot of the latest occasion for channel measurement that counts for a report which starts on
// that symbol of `slot`. `z_prime` is for an aperiodic one.
int64_t MeasuredSlot(const Cell& cell, const CsiReport& report, int64_t slot, int symbol,
                     int z_prime);

}  // namespace nrsched::ue_model
