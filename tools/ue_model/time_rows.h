// The tables of time domain resource allocation (TS 38.214 5.1.2.1.1 and 6.1.2.1.1).
#pragma once

#include <vector>

#include "tools/ue_model/cell.h"

namespace nrsched::ue_model {

// Its symbols lie within a slot, but with repetition Type B.
struct TimeRow {
  // K0 or K2.
  int slot_offset = 0;
  bool type_b = false;
  int start = 0;
  int length = 0;
  // 0 if the row does not say.
  int repetitions = 0;
  // N of a block over several slots.
  int tboms_slots = 1;
  // The second and later channels of a row that schedules several, each with its own offset.
  std::vector<TimeRow> further;

  Symbols symbols() const { return SymbolRange(start, length); }
};
using TimeRows = std::vector<TimeRow>;

// Table A for the cell's cyclic prefix.
TimeRows DefaultPdschRows(const Cell& cell);
TimeRows DefaultPuschRows(const Cell& cell);

// The rows of `list`, or `otherwise` if it is empty.
TimeRows ConfiguredRows(
    const Cell& cell,
    const google::protobuf::RepeatedPtrField<v1::PdschTimeDomainResourceAllocation>& list,
    const TimeRows& otherwise, Requirements& require);
TimeRows ConfiguredRows(
    const Cell& cell,
    const google::protobuf::RepeatedPtrField<v1::PuschTimeDomainResourceAllocation>& list,
    const TimeRows& otherwise, Requirements& require, bool repetition_b = false);
TimeRows ConfiguredRows(const Cell& cell,
                        const google::protobuf::RepeatedPtrField<v1::MultiPdschTdra>& list,
                        const TimeRows& otherwise, Requirements& require);
TimeRows ConfiguredRows(const Cell& cell,
                        const google::protobuf::RepeatedPtrField<v1::MultiPuschTdra>& list,
                        const TimeRows& otherwise, Requirements& require);

// The most channels that one of the rows schedules.
int MostChannels(const TimeRows& rows);

// Tables 5.1.2.1-1 and 6.1.2.1-1.
bool ValidSymbols(const Cell& cell, const TimeRow& row, bool downlink);

}  // namespace nrsched::ue_model
