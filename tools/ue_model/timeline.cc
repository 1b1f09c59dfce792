#include "tools/ue_model/timeline.h"

#include <algorithm>
#include <bit>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

// N1 + d_1,1, or for a release N of TS 38.213 10.2.
double PdschSymbols(const UeSetup& ue, const Assignment& assignment, bool capability_2) {
  const int mu = ue.cell->mu;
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
  const Symbols pdcch = assignment.dci.slot == last.slot ? assignment.dci.symbols : 0;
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

// The start of an uplink symbol, before which the UE must have finished something.
struct Deadline {
  const Cell& cell;
  int64_t slot;
  int symbol;
  Rule rule;
  Findings& findings;

  // `end` counts symbols from slot 0.
  void Allow(double symbols, const char* what, int64_t end, bool half_ms_more = false) const {
    const int64_t more = half_ms_more ? cell.Time(1 << cell.mu, 0) / 2 : 0;
    const int64_t ready = cell.Time(end) + cell.Duration(symbols) + more;
    if (ready + cell.timing_advance <= cell.Time(slot, symbol)) return;
    findings.push_back(
        {rule, absl::StrCat("symbol ", symbol, " of slot ", slot, " is ",
                            slot * kSymbols + symbol - end, " symbols after the ", what,
                            " of slot ", (end - 1) / kSymbols, "; needed: ", symbols,
                            half_ms_more ? ", 0.5 ms" : "", " and the timing advance")});
  }

  void Allow(const UeSetup& ue, const Assignment& assignment, int more) const {
    Allow(PdschSymbols(ue, assignment, ue.dl.capability_2) + more,
          assignment.release() ? "release" : "PDSCH", ReceptionEnd(assignment));
  }
};

// `grant` is null in a group of PUCCHs alone.
void CheckGroup(const UeSetup& ue, int64_t slot, Symbols symbols, const Acknowledged& assignments,
                const Grant* grant, Findings& findings) {
  const Deadline s0 = {*ue.cell, slot, FirstSymbol(symbols), Rule::kMultiplexingTime, findings};
  double after_pdcch =
      PreparationSymbols(ue) + 1 + (grant != nullptr ? FirstSymbolDelay(*grant) : 0);
  if (grant != nullptr && !grant->reports.empty() && grant->occasions.front().slot == slot &&
      grant->reports.front()->type == CsiReport::Type::kAperiodic) {
    after_pdcch = grant->cost.z + std::clamp(ue.cell->mu + 1, 2, 4);
  }
  if (grant != nullptr && !grant->recurring)
    s0.Allow(after_pdcch, "uplink grant", grant->dci.end());
  for (const Assignment* assignment : assignments) {
    if (!assignment->feedback) continue;
    s0.Allow(ue, *assignment, 1);
    if (!assignment->recurring) s0.Allow(after_pdcch, "assignment", assignment->dci.end());
  }
}

// Checks N3 for each DCI that finds a resource determined, and returns the last resource.
const PucchResource* CheckOverrides(const HarqAckSlot& due, Findings& findings) {
  const UeSetup& ue = *due.ue;
  // N3 equals N1 for front-loaded DM-RS.
  const double n3 = ue.dl.capability_2 ? phy::kN1Capability2Halves[ue.cell->mu] / 2.0
                                       : phy::kN1FrontLoadedDmrs[ue.cell->mu];
  const PucchResource* resource = nullptr;
  HarqAckSlot so_far = due;
  so_far.assignments.clear();
  for (const Assignment* assignment : due.assignments) {
    // The blocks of one DCI come together.
    const bool another = so_far.assignments.empty() || !so_far.assignments.back()->dynamic() ||
                         assignment->allocation.channels == 1 ||
                         so_far.assignments.back()->dci.end() != assignment->dci.end();
    if (resource != nullptr && assignment->dynamic() && another) {
      Deadline{*ue.cell, due.slot, resource->start, Rule::kPucchOverrideTime, findings}.Allow(
          n3, "assignment", assignment->dci.end());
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
  Deadline{*ue.cell, grant.allocation.slot, grant.allocation.row.start, Rule::kPuschPreparationTime,
           findings}
      .Allow(PreparationSymbols(ue) + FirstSymbolDelay(grant), "uplink grant", grant.dci.end());
}

void CheckUciTimes(const UeSetup& ue, int64_t slot, const UplinkSlot& uplink, Findings& findings) {
  const PucchResource* resource = CheckOverrides(uplink.due, findings);
  for (const Assignment* assignment : uplink.due.assignments) {
    if (resource == nullptr || !assignment->feedback) continue;
    const Deadline pucch = {*ue.cell, slot, resource->start, Rule::kPdschProcessingTime, findings};
    pucch.Allow(ue, *assignment, 0);
    if (!assignment->dci.temporary) continue;
    pucch.Allow(ue.cell->mu == 0 ? 14 : phy::kN1AdditionalDmrs[ue.cell->mu], "Msg4",
                assignment->end(), true);
  }

  for (const Pucch& pucch : uplink.pucchs) {
    if (pucch.merged && pucch.harq_ack_bits > 0) {
      CheckGroup(ue, slot, pucch.group_symbols, uplink.due.assignments, nullptr, findings);
    }
  }
  for (const PuschOccasion& pusch : uplink.puschs) {
    if (pusch.group_symbols == 0) continue;
    CheckGroup(ue, slot, pusch.group_symbols,
               pusch.took_harq_ack ? uplink.due.assignments : Acknowledged(), pusch.grant,
               findings);
  }
}

int64_t DecodingEnd(const UeSetup& ue, const Assignment& assignment) {
  return ue.cell->Time(assignment.end()) +
         ue.cell->Duration(PdschSymbols(ue, assignment, ue.dl.capability_2));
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
                  !due.ue->cell->Allows(PdschSymbols(*due.ue, *one, false), ReceptionEnd(*one),
                                        due.slot * kSymbols + resource->start);
         });
}

}  // namespace nrsched::ue_model
