#include "scheduler/csi/units.h"

#include <algorithm>

namespace nrsched::mac {
namespace {

// The slot from which a periodic or semi-persistent report in `slot` holds its unit.
Time FirstHeldSlot(const ReportTables& report, Time slot) {
  const Time reference = slot - report.reference_slots;
  Time first = reference;
  for (const Periodic resource : report.measured) {
    first = std::min(first, resource.FirstFrom(reference + 1) - resource.period);
  }
  return first;
}

// One that is semi-persistent on the PUCCH may be activated meanwhile, so it always counts.
int UnitsHeld(const Ue& ue, Time first, Time last) {
  const CsiTables& csi = ue.tables->csi;
  const auto holds = [&](int report, Periodic occasions) {
    return occasions.configured() &&
           FirstHeldSlot(csi.reports[report], occasions.FirstFrom(first)) <= last;
  };
  int units = 0;
  for (const PucchReport& report : csi.on_pucch) units += holds(report.report, report.occasions);
  const std::optional<CsiTrigger>& recurring = csi[TriggerKind::kSemiPersistent];
  if (recurring) units += holds(recurring->reports.front(), ue.csi.on_pusch.occasions);
  return units;
}

}  // namespace

bool HasUnits(const Ue& ue, TriggerKind kind, Time dci, Time slot) {
  const CsiTables& csi = ue.tables->csi;
  const std::optional<CsiTrigger>& trigger = csi[kind];
  if (!trigger) return false;
  if (std::ssize(csi.reports) <= csi.processing_units) return true;
  const int spare = csi.processing_units - static_cast<int>(trigger->reports.size());
  if (UnitsHeld(ue, dci, slot) > spare) return false;
  if (kind != TriggerKind::kSemiPersistent) return true;
  const ReportTables& report = csi.reports[trigger->reports.front()];
  for (Time later = slot + csi.pusch_period; later <= slot + kLongestPeriod;
       later += csi.pusch_period) {
    if (UnitsHeld(ue, FirstHeldSlot(report, later), later) > spare) return false;
  }
  return true;
}

}  // namespace nrsched::mac
