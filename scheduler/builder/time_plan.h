// Chooses the time-domain allocation rows of a cell and of its UEs.
#pragma once

#include <vector>

#include "scheduler/builder/slot_offsets.h"

namespace nrsched::config {

// The symbols before which PUSCH rows end.
struct PuschEnds {
  // In a full slot: before what recurs in some of those slots, and as late as any may.
  int early = 0;
  int late = 0;
  // Before the SRS of a special slot.
  int special = 0;
};

struct TimePlan {
  TimeDemand demand;
  PuschEnds pusch_ends;
  // The common lists.
  std::vector<TimeRow> pdsch;
  std::vector<TimeRow> pusch;
  bool has_msg3_rows = false;
  std::vector<TimeRow> pdsch_mini_slots;
  std::vector<TimeRow> pusch_mini_slots;
  K1Values k1;
};

// These two leave a list empty if the pattern and the timing advance allow nothing. The first needs
// the plan's `demand`, and the second its `pusch_ends` too.
void PlanPdschRows(const Frame& frame, TimePlan& plan);
void PlanUplinkTimes(const Frame& frame, const std::vector<int>& response_slots, TimePlan& plan);

void AddPdschRowEndingAt(int k0, int symbol, TimePlan& plan);

// A cell's plan with the K1, K2 and PUSCH rows of processing capability 2.
TimePlan ForCapability2(const TimePlan& plan, const Frame& frame);

struct PdschRowDemand {
  bool mini_slots = false;
  // Its DM-RS misses the LTE CRS even in a row up to the end of the slot.
  bool whole_slots = false;
  bool from_symbol_0 = false;
  // Each gets rows that reach the slots with a K0 of at least that.
  std::vector<int> least_k0s;
};

// The common rows, and those that the UE needs beside them.
std::vector<TimeRow> PdschRowsOfUe(const TimePlan& plan, const Frame& frame,
                                   const PdschRowDemand& demand);
std::vector<TimeRow> PuschRowsOfUe(const TimePlan& plan, const Frame& frame, int least_k2,
                                   bool mini_slots);

// Unless `rows` has it already, or has `most`.
void AddOnce(const TimeRow& row, size_t most, std::vector<TimeRow>& rows);

// Append rows to a list of the configuration.
void AddRows(const std::vector<TimeRow>& rows,
             google::protobuf::RepeatedPtrField<v1::PdschTimeDomainResourceAllocation>& list);
void AddRows(const std::vector<TimeRow>& rows, bool with_repetitions,
             google::protobuf::RepeatedPtrField<v1::PuschTimeDomainResourceAllocation>& list);
void AddRows(const std::vector<TimeRow>& rows,
             google::protobuf::RepeatedPtrField<v1::MultiPdschTdra>& list);
void AddRows(const std::vector<TimeRow>& rows,
             google::protobuf::RepeatedPtrField<v1::MultiPuschTdra>& list);

}  // namespace nrsched::config
