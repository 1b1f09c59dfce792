// Chooses a cell's time-domain allocation rows and values of K1 and K2, so that every downlink slot
// can be acknowledged and every uplink slot granted. Times allow for multiplexing (TS 38.213 9.2.5)
// from the first uplink symbol of a slot.
#pragma once

#include <vector>

#include "scheduler/builder/frame.h"
#include "scheduler/builder/srs_plan.h"
#include "scheduler/validation/convert.h"

namespace nrsched::config {

struct TimeDemand {
  int coreset_symbols = 0;
  int timing_advance_us = 0;
  // The first symbol of the PUCCH, in the slots in which it is uplink.
  int pucch_start = 0;
};

struct TimePlan {
  std::vector<TimeRow> pdsch;
  std::vector<TimeRow> pusch;
  // Those, followed by mini-slots.
  std::vector<TimeRow> pdsch_with_type_b;
  std::vector<TimeRow> pusch_with_type_b;
  // Ascending.
  std::vector<int> k1;
};

// A list is empty if the pattern and the timing advance allow nothing.
TimePlan PlanTimes(const TimeDemand& demand, const SrsPlan& srs, const Frame& frame);

// `rows`, followed by those of the longest with 2, 4, 8 ... and `most` repetitions.
std::vector<TimeRow> WithRepetitions(std::vector<TimeRow> rows, int most);

// Append rows to a list of the configuration.
void AddRows(const std::vector<TimeRow>& rows,
             google::protobuf::RepeatedPtrField<v1::PdschTimeDomainResourceAllocation>& list);
void AddRows(const std::vector<TimeRow>& rows, bool with_repetitions,
             google::protobuf::RepeatedPtrField<v1::PuschTimeDomainResourceAllocation>& list);

}  // namespace nrsched::config
