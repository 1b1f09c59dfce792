#include "tools/ue_model/timeline.h"

#include <algorithm>
#include <bit>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

// N1 + d_1,1, or for a release N of TS 38.213 10.2.
double PdschSymbols(const Assignment& assignment, bool capability_2, int mu) {
  const UeSetup& ue = *assignment.ue;
  if (assignment.release()) {
    constexpr int kRelease[] = {10, 12, 22, 25, 0, 100, 200};
    return capability_2 ? phy::kN2Capability2Halves[mu] / 2.0 : kRelease[mu];
  }
  // Table 5.3-2 has no column for additional DM-RS.
  capability_2 &= ue.front_loaded_dmrs;
  double n1 = (ue.front_loaded_dmrs ? phy::kN1FrontLoadedDmrs : phy::kN1AdditionalDmrs)[mu];
  if (capability_2) n1 = phy::kN1Capability2Halves[mu] / 2.0;
  const TimeRow& row = assignment.allocation.row;
  const Reception& last = assignment.occasions.back();
  // N_1,0 is 14 if l_1 is 12.
  if (!row.type_b && Has(last.pdu.dmrs().symbol_mask(), 12)) ++n1;
  if (!row.type_b) return n1 + std::max(0, 7 - (row.start + row.length - 1));
  if (row.length >= 7) return n1;
  const Symbols pdcch =
      assignment.dci.slot + assignment.dci.shift == last.slot ? assignment.dci.symbols : 0;
  const int overlap = std::popcount(pdcch & row.symbols());
  if (capability_2)
    return n1 + (row.length == 2 && pdcch == SymbolRange(row.start, 3) ? 3 : overlap);
  if (row.length >= 4) return n1 + 7 - row.length;
  return n1 + 3 + (row.length == 3 ? std::min(overlap, 1) : overlap);
}

// What the processing time of an assignment starts from, in symbols from slot 0.
int64_t ReceptionEnd(const Assignment& assignment) {
  return assignment.release() ? assignment.dci.end() : assignment.end();
}

// The lowest numerology of a PDSCH and its PDCCH.
int NumerologyOf(const Assignment& assignment) {
  return std::min(assignment.ue->cell->mu, assignment.dci.cell->mu);
}

// The start of an uplink symbol, before which the UE must have finished something.
struct Deadline {
  const Cell& cell;
  int64_t slot;
  int symbol;
  Rule rule;
  Findings& findings;

  // `end` counts symbols from slot 0 of `source`, and `symbols` are of the numerology `mu`.
  void Allow(double symbols, int mu, const char* what, const Cell& source, int64_t end,
             bool half_ms_more = false) const {
    const int64_t ready = source.Clock(end) + (cell.Duration(symbols) << cell.mu >> mu) +
                          (half_ms_more ? kMillisecond / 2 : 0);
    const int64_t start = slot * kSymbols + symbol;
    if (ready + cell.timing_advance <= cell.Clock(start)) return;
    const int64_t gap =
        &source == &cell
            ? start - end
            : ((cell.Clock(start) - source.Clock(end)) << mu >> cell.mu) / cell.Duration(1);
    findings.push_back(
        {rule,
         absl::StrCat("symbol ", symbol, " of slot ", slot, " is ", gap, " symbols after the ",
                      what, " of slot ", (end - 1) / kSymbols,
                      &source == &cell ? "" : absl::StrCat(" of cell ", source.config.cell_id()),
                      "; needed: ", symbols,
                      mu == cell.mu ? "" : absl::StrCat(" at ", 15 << mu, " kHz"),
                      half_ms_more ? ", 0.5 ms" : "", " and the timing advance")});
  }
  void Allow(double symbols, int mu, const char* what, const DetectedDci& dci) const {
    Allow(symbols, mu, what, *dci.cell, dci.air_end());
  }
  // `mu` is the lowest of the uplink channels.
  void Allow(const Assignment& assignment, int mu, int more) const {
    mu = std::min(mu, NumerologyOf(assignment));
    Allow(PdschSymbols(assignment, assignment.ue->dl.capability_2, mu) + more, mu,
          assignment.release() ? "release" : "PDSCH", *assignment.ue->cell,
          ReceptionEnd(assignment));
  }
};

// N2 at a numerology that may be lower than the cell's.
double PreparationSymbolsAt(const UeSetup& ue, int mu) {
  return mu == ue.cell->mu ? PreparationSymbols(ue) : phy::kN2[mu];
}

// `grant` is null in a group of PUCCHs alone. `mu` is the lowest of the uplink channels.
void CheckGroup(const UeSetup& ue, const Deadline& s0, int mu, const Acknowledged& assignments,
                const Grant* grant) {
  int lowest = grant != nullptr && !grant->recurring ? std::min(mu, grant->dci.cell->mu) : mu;
  for (const Assignment* assignment : assignments)
    lowest = std::min(lowest, assignment->dci.cell->mu);
  double after_pdcch =
      PreparationSymbolsAt(ue, lowest) + 1 + (grant != nullptr ? FirstSymbolDelay(*grant) : 0);
  if (grant != nullptr && !grant->reports.empty() && grant->occasions.front().slot == s0.slot &&
      grant->reports.front()->type == CsiReport::Type::kAperiodic) {
    after_pdcch = grant->cost.z + std::clamp(ue.cell->mu + 1, 2, 4);
  }
  if (grant != nullptr && !grant->recurring)
    s0.Allow(after_pdcch, lowest, "uplink grant", grant->dci);
  for (const Assignment* assignment : assignments) {
    if (!assignment->feedback) continue;
    s0.Allow(*assignment, mu, 1);
    if (!assignment->recurring) s0.Allow(after_pdcch, lowest, "assignment", assignment->dci);
  }
}

// Checks N3 for each DCI that finds a resource determined, and returns the last resource.
const PucchResource* CheckOverrides(const HarqAckSlot& due, Findings& findings) {
  const UeSetup& ue = *due.ue;
  int mu = ue.cell->mu;
  const PucchResource* resource = nullptr;
  HarqAckSlot so_far = due;
  so_far.assignments.clear();
  for (const Assignment* assignment : due.assignments) {
    // The blocks of one DCI come together, as do DCIs that end together.
    const bool another = so_far.assignments.empty() || !so_far.assignments.back()->dynamic() ||
                         so_far.assignments.back()->dci.end_time() != assignment->dci.end_time();
    mu = std::min(mu, assignment->dci.cell->mu);
    // N3 equals N1 for front-loaded DM-RS.
    const double n3 =
        ue.dl.capability_2 ? phy::kN1Capability2Halves[mu] / 2.0 : phy::kN1FrontLoadedDmrs[mu];
    if (resource != nullptr && assignment->dynamic() && another) {
      Deadline{*ue.cell, due.slot, resource->start, Rule::kPucchOverrideTime, findings}.Allow(
          n3, mu, "assignment", assignment->dci);
    }
    so_far.assignments.push_back(assignment);
    if (std::ranges::any_of(so_far.assignments, &Assignment::feedback)) {
      resource = HarqAckResource(so_far, so_far.MakeCodebook().size());
    }
  }
  return resource;
}

}  // namespace

void CheckPreparationTime(const UeSetup& ue, const Grant& grant, Findings& findings) {
  const int mu = std::min(ue.cell->mu, grant.dci.cell->mu);
  Deadline{*ue.cell, grant.allocation.slot, grant.allocation.row.start, Rule::kPuschPreparationTime,
           findings}
      .Allow(PreparationSymbolsAt(ue, mu) + FirstSymbolDelay(grant), mu, "uplink grant", grant.dci);
}

void CheckUciTimes(const UeSetup& ue, int64_t slot, const UplinkSlot& uplink, Findings& findings) {
  const PucchResource* resource = CheckOverrides(uplink.due, findings);
  const int mu = ue.cell->mu;
  const auto s0 = [&](Symbols symbols) {
    return Deadline{*ue.cell, slot, FirstSymbol(symbols), Rule::kMultiplexingTime, findings};
  };
  for (const Assignment* assignment : uplink.due.assignments) {
    if (resource == nullptr || !assignment->feedback) continue;
    const Deadline pucch = {*ue.cell, slot, resource->start, Rule::kPdschProcessingTime, findings};
    pucch.Allow(*assignment, mu, 0);
    if (!assignment->dci.temporary) continue;
    pucch.Allow(ue.cell->mu == 0 ? 14 : phy::kN1AdditionalDmrs[mu], mu, "Msg4", *ue.cell,
                assignment->end(), true);
  }

  for (const Pucch& pucch : uplink.pucchs) {
    if (pucch.merged && pucch.harq_ack_bits > 0) {
      CheckGroup(ue, s0(pucch.group_symbols), mu, uplink.due.assignments, nullptr);
    }
  }
  for (const PuschOccasion& pusch : uplink.puschs) {
    if (pusch.group_symbols == 0) continue;
    CheckGroup(ue, s0(pusch.group_symbols), mu,
               pusch.took_harq_ack ? uplink.due.assignments : Acknowledged(), pusch.grant);
  }
  for (const SecondaryPusch& pusch : uplink.secondary_puschs) {
    if (pusch.group_symbols == 0) continue;
    const Cell& cell = *pusch.terminal->setup->cell;
    const Deadline own = {cell, pusch.occasion->slot, pusch.occasion->first_symbol,
                          Rule::kMultiplexingTime, findings};
    const bool is_earlier = cell.Clock(pusch.occasion->start()) <
                            ue.cell->Clock(slot * kSymbols + FirstSymbol(pusch.group_symbols));
    CheckGroup(ue, is_earlier ? own : s0(pusch.group_symbols), std::min(mu, cell.mu),
               pusch.meets_harq_ack ? uplink.due.assignments : Acknowledged(), pusch.grant);
  }
}

int64_t DecodingEnd(const UeSetup& ue, const Assignment& assignment) {
  return ue.cell->Time(assignment.end()) +
         ue.cell->Duration(PdschSymbols(assignment, assignment.ue->dl.capability_2, ue.cell->mu));
}

bool NeedsCapability2(const UeSetup& ue, const Grant& grant) {
  return ue.ul.capability_2 && !ue.cell->Allows(phy::kN2[ue.cell->mu] + FirstSymbolDelay(grant),
                                                grant.dci.end(), grant.start());
}

bool NeedsCapability2(const UplinkSlot& uplink) {
  const HarqAckSlot& due = uplink.due;
  if (!due.ue->dl.capability_2 || uplink.HarqAckEnd() == 0) return false;
  const PucchResource* resource = HarqAckResource(due, due.MakeCodebook().size());
  return resource != nullptr && std::ranges::any_of(due.assignments, [&](const Assignment* one) {
           return one->feedback &&
                  !due.ue->cell->Allows(PdschSymbols(*one, false, due.ue->cell->mu),
                                        ReceptionEnd(*one), due.slot * kSymbols + resource->start);
         });
}

}  // namespace nrsched::ue_model
