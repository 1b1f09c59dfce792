// Time-domain allocation rows that repeat a block, or that grant several.
#pragma once

#include <vector>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// The PUSCH rows of one UE.
struct UplinkRows {
  // Of one PUSCH in one slot.
  std::vector<TimeRow> single;
  // Whether the UE is configured with `single`, in place of the common list or the default table.
  bool own_list = false;
  // Those of formats 0_1 and 0_2, with numberOfRepetitions; or empty.
  std::vector<TimeRow> counted;
  // Those of format 0_1, with several PUSCHs; or empty.
  std::vector<TimeRow> multi;
  // Whether format 0_1 has rows that leave the time for CSI reports on the PUSCH.
  bool has_report_rows = false;
};

// These take a profile with its defaults, whose fields are within their ranges.
TimePlan TimesOfUe(const v1::UeProfile& ue, const CellPlan& plan);
UplinkRows UplinkRowsOf(const v1::UeProfile& ue, const CellPlan& plan);
// Whether the UE has a list of Release 16, beside which it may have no other (TS 38.331
// PUSCH-Config).
bool HasRelease16Rows(const v1::UeProfile& ue);
// The rows of `single` that one scheme repeats; none if its symbols fit no slot.
std::vector<TimeRow> RowsOfScheme(const v1::PuschScheme& scheme, bool type_b,
                                  const std::vector<TimeRow>& single);

// `rows`, with the longest at 2, 4, 8 ... and `most` repetitions, if need be in place of the last.
// With a `least_k0`, those come again with that K0.
std::vector<TimeRow> WithPdschRepetitions(std::vector<TimeRow> rows, int most, int least_k0);

// `rows`, followed by runs of 2, 4 and `most` PDSCHs.
std::vector<TimeRow> WithMultiPdschs(std::vector<TimeRow> rows, int most, const CellPlan& plan);

}  // namespace nrsched::config
