// A PUSCH with aperiodic or semi-persistent reports (TS 38.214 5.2.3): its size, DCI and PDU.
#pragma once

#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

// Where a PUSCH may lie.
struct ReportRoom {
  PrbSet free;
  int limit = kMaxPrbs;  // In resource blocks.
  // Whether less than a whole part 2 will do. It does anyway if the UE lacks the power.
  bool may_omit = false;
};

// Both complete a grant that has its UE, route, timing and the UCI of UciOf. The first is for
// reports alone.
bool ShapeReports(const CsiTrigger& trigger, const ReportRoom& room, Grant& grant);
// Beside a new transport block of `data_prbs`, or wider so that the reports take little of it.
bool ShapeReportsWithData(Target target, const CsiTrigger& trigger, const ReportRoom& room,
                          int data_prbs, Grant& grant);

// For a grant that has been reserved. Returns the PDU.
const PuschPdu& IssueReports(Target target, TriggerKind kind, const CsiTrigger& trigger,
                             const Grant& grant);

// Lists a DCI of format 0_1 without UL-SCH, which the caller completes and packs.
PdcchPdu& AddCsiPdcch(Target target, const Grant& grant, Rnti scrambling_rnti);

// Gives a PDU that is otherwise complete its UCI.
void FillReportUci(const SharedTables& shared, const CsiTrigger& trigger, int harq_ack_bits,
                   PuschPdu& pdu);

}  // namespace nrsched::mac
