#include "tools/ue_model/csi_timing.h"

#include <algorithm>

#include "phy_procs/tables/csi_reporting.h"
#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {
namespace {

int64_t WithinPeriod(int64_t value, int64_t period) { return (value % period + period) % period; }

int64_t LatestOccasion(const Periodic& slots, int64_t slot) {
  return slot - WithinPeriod(slot - slots.offset, slots.period);
}

// The CSI reference resource of a report in the slot. Measurement gaps are left aside.
int64_t ReferenceSlot(const Cell& cell, const CsiReport& report, int64_t slot, int z_prime) {
  const int least = report.type == CsiReport::Type::kAperiodic
                        ? z_prime / cell.symbols_per_slot
                        : (report.channel.size() > 1 ? 5 : 4) << cell.mu;
  const int64_t latest = slot - cell.koffset - least;
  for (int64_t back = 0; back < std::ssize(cell.formats); ++back) {
    if (cell.NoReception(WithinPeriod(latest - back, std::ssize(cell.formats))) !=
        SymbolRange(0, kSymbols))
      return latest - back;
  }
  return latest;
}

// O_CPU, but for the case of Table 5.4-1.
int OwnCpus(const CsiReport& report) {
  return report.format.rsrp() ? 1 : static_cast<int>(report.channel.size());
}

bool IsLowComplexity(const CsiReport& report) {
  return report.format.kind == CsiFormat::Kind::kSinglePanel && report.format.ports <= 4 &&
         !report.subbands() && report.channel.size() == 1;
}

// Table 5.4-2. Own choice: for want of beamSwitchTiming, Z3 is its upper bound.
phy::CsiDelay DelayRequirement2(const UeSetup& ue, const CsiReport& report) {
  const phy::CsiDelayEntry& entry = phy::kCsiDelaysRequirement2[ue.cell->mu];
  if (!report.format.rsrp()) return IsLowComplexity(report) ? entry.z1 : entry.z2;
  return {entry.z3, static_cast<int>(std::min(ue.capability.beam_report_timing(), 1000u))};
}

// The first of the slots in which the symbols end after `now`, which counts symbols from slot 0.
int64_t NextReportSlot(const Periodic& slots, Symbols symbols, int64_t now) {
  return LatestOccasion(slots, (now + kSymbols - EndSymbol(symbols)) / kSymbols - 1) + slots.period;
}

// Whether the UE has started on the periodic or semi-persistent report of the slot before `now`.
bool HasStarted(const Cell& cell, const CsiReport& report, int64_t slot, int64_t now) {
  const int64_t reference = ReferenceSlot(cell, report, slot, 0);
  const auto started = [&](const CsiReport::Measured& resource) {
    return LatestOccasion(resource.slots, reference) * kSymbols + FirstSymbol(resource.symbols) <
           now;
  };
  return std::ranges::any_of(report.channel, started) ||
         std::ranges::any_of(report.interference, started);
}

// Own choice: a report holds its CPUs once, however many of its periods are under way.
int BusyCpus(const Terminal& terminal, int64_t now) {
  const Cell& cell = *terminal.setup->cell;
  int busy = 0;
  for (const CsiReport& report : terminal.setup->csi.reports) {
    if (!report.on_pucch()) continue;
    const int64_t slot = NextReportSlot(report.slots, report.resource.symbols(), now);
    if (terminal.Reports(report, slot) && HasStarted(cell, report, slot, now))
      busy += OwnCpus(report);
  }
  for (const Grant& grant : terminal.grants) {
    if (!grant.recurring && grant.occasions.front().end() > now) busy += grant.cost.cpus;
  }
  for (const StoredGrant& stored : terminal.activated_csi()) {
    const Grant& first = stored.first;
    const CsiReport& report = *first.reports.front();
    const Periodic slots = {stored.period, static_cast<int>(stored.from % stored.period)};
    const int64_t slot = NextReportSlot(slots, first.allocation.symbols(), now);
    if (stored.StartsIn(slot) && HasStarted(cell, report, slot, now)) busy += OwnCpus(report);
  }
  return busy;
}

}  // namespace

int CsiCpus(const UeSetup& ue) {
  const uint32_t reported = ue.capability.simultaneous_csi_reports_per_cc();
  return reported == 0 ? 2 : static_cast<int>(std::min(reported, 8u));
}

CsiCost CostOfReports(const Terminal& terminal, const Grant& grant) {
  const UeSetup& ue = *terminal.setup;
  CsiCost cost = {.busy_cpus = BusyCpus(terminal, grant.dci.end())};
  const CsiReport& first = *grant.reports.front();
  const bool harq_ack = std::ranges::any_of(terminal.assignments, [&](const Assignment& one) {
    return one.feedback && one.ack_slot == grant.occasions.front().slot;
  });
  if (first.type == CsiReport::Type::kAperiodic && grant.reports.size() == 1 &&
      IsLowComplexity(first) && !grant.ul_sch && !harq_ack && cost.busy_cpus == 0 &&
      ue.cell->mu <= 3) {
    const phy::CsiDelay delay = phy::kCsiDelaysRequirement1[ue.cell->mu];
    return {0, CsiCpus(ue), delay.z, delay.z_prime};
  }
  for (const CsiReport* report : grant.reports) {
    const phy::CsiDelay delay = DelayRequirement2(ue, *report);
    cost.cpus += OwnCpus(*report);
    cost.z = std::max(cost.z, delay.z);
    cost.z_prime = std::max(cost.z_prime, delay.z_prime);
  }
  return cost;
}

int64_t MeasuredSlot(const Cell& cell, const CsiReport& report, int64_t slot, int symbol,
                     int z_prime) {
  const int64_t reference = ReferenceSlot(cell, report, slot, z_prime);
  int64_t latest = INT64_MIN;
  for (const CsiReport::Measured& resource : report.channel) {
    int64_t own = LatestOccasion(resource.slots, reference);
    while (report.type == CsiReport::Type::kAperiodic &&
           own * kSymbols + EndSymbol(resource.symbols) + z_prime > slot * kSymbols + symbol)
      own -= resource.slots.period;
    latest = std::max(latest, own);
  }
  return latest;
}

}  // namespace nrsched::ue_model
