// For those who make v1::Measurements from the scheduler's counters.
#pragma once

#include "nrsched/v1/counters.pb.h"
#include "scheduler/counters.h"

namespace nrsched::tools {

inline v1::Waits WaitsBetween(const Waits& before, const Waits& now) {
  v1::Waits waits;
  waits.set_pdcch(now.pdcch - before.pdcch);
  waits.set_pucch(now.pucch - before.pucch);
  waits.set_harq(now.harq - before.harq);
  waits.set_slice(now.slice - before.slice);
  waits.set_drx(now.drx - before.drx);
  waits.set_prbs(now.prbs - before.prbs);
  return waits;
}

}  // namespace nrsched::tools
