#include "tools/ue_model/timeline.h"

#include <algorithm>
#include <bit>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

// N1 + d_1,1.
int PdschSymbols(const UeSetup& ue, const Assignment& assignment) {
  const TimeRow& row = assignment.allocation.row;
  int n1 = (ue.front_loaded_dmrs ? phy::kN1FrontLoadedDmrs : phy::kN1AdditionalDmrs)[ue.cell->mu];
  // N_1,0 is 14 if l_1 is 12.
  if (!row.type_b && Has(assignment.pdu.dmrs().symbol_mask(), 12)) ++n1;
  if (!row.type_b) return n1 + std::max(0, 7 - (row.start + row.length - 1));
  if (row.length >= 4) return n1 + std::max(0, 7 - row.length);
  const int overlap = row.slot_offset > 0
                          ? 0
                          : std::popcount(assignment.dci.symbols & assignment.allocation.symbols());
  return n1 + 3 + (row.length == 3 ? std::min(overlap, 1) : overlap);
}

// N2 + d_2,1.
int PuschSymbols(const UeSetup& ue, const Grant& grant) {
  const v1::Dmrs& dmrs = grant.pdu.dmrs();
  const bool dmrs_only =
      Has(dmrs.symbol_mask(), grant.allocation.row.start) && dmrs.cdm_groups_without_data() == 2;
  return phy::kN2[ue.cell->mu] + (dmrs_only ? 0 : 1);
}

// The start of an uplink symbol, before which the UE must have finished something.
struct Deadline {
  const Cell& cell;
  int64_t slot;
  int symbol;
  Rule rule;
  Findings& findings;

  // `end` counts symbols from slot 0.
  void Allow(int symbols, const char* what, int64_t end, bool half_ms_more = false) const {
    const int64_t more = half_ms_more ? cell.Time(1 << cell.mu, 0) / 2 : 0;
    const int64_t ready = cell.Time(end / kSymbols, end % kSymbols) + cell.Duration(symbols) + more;
    if (ready + cell.timing_advance <= cell.Time(slot, symbol)) return;
    findings.push_back(
        {rule, absl::StrCat("symbol ", symbol, " of slot ", slot, " is ",
                            slot * kSymbols + symbol - end, " symbols after the ", what,
                            " of slot ", (end - 1) / kSymbols, "; needed: ", symbols,
                            half_ms_more ? ", 0.5 ms" : "", " and the timing advance")});
  }
};

// `grant` is null in a group of PUCCHs alone.
void CheckGroup(const UeSetup& ue, int64_t slot, Symbols symbols, const Acknowledged& assignments,
                const Grant* grant, Findings& findings) {
  const Deadline s0 = {*ue.cell, slot, FirstSymbol(symbols), Rule::kMultiplexingTime, findings};
  const int after_pdcch = 1 + (grant != nullptr ? PuschSymbols(ue, *grant) : phy::kN2[ue.cell->mu]);
  if (grant != nullptr) s0.Allow(after_pdcch, "uplink grant", grant->dci.end());
  for (const Assignment* assignment : assignments) {
    s0.Allow(PdschSymbols(ue, *assignment) + 1, "PDSCH", assignment->end());
    s0.Allow(after_pdcch, "assignment", assignment->dci.end());
  }
}

}  // namespace

void CheckPreparationTime(const UeSetup& ue, const Grant& grant, Findings& findings) {
  Deadline{*ue.cell, grant.allocation.slot, grant.allocation.row.start, Rule::kPuschPreparationTime,
           findings}
      .Allow(PuschSymbols(ue, grant), "uplink grant", grant.dci.end());
}

void CheckUciTimes(const UeSetup& ue, int64_t slot, const UplinkSlot& uplink, Findings& findings) {
  // The HARQ-ACK resource as each DCI leaves it.
  const PucchResource* resource = nullptr;
  HarqAckSlot so_far = uplink.due;
  so_far.assignments.clear();
  for (const Assignment* assignment : uplink.due.assignments) {
    if (resource != nullptr) {
      // N3 equals N1 for front-loaded DM-RS.
      Deadline{*ue.cell, slot, resource->start, Rule::kPucchOverrideTime, findings}.Allow(
          phy::kN1FrontLoadedDmrs[ue.cell->mu], "assignment", assignment->dci.end());
    }
    so_far.assignments.push_back(assignment);
    resource = HarqAckResource(ue.pucch, assignment->dci, so_far.MakeCodebook().size());
  }
  for (const Assignment* assignment : uplink.due.assignments) {
    if (resource == nullptr) break;
    const Deadline pucch = {*ue.cell, slot, resource->start, Rule::kPdschProcessingTime, findings};
    pucch.Allow(PdschSymbols(ue, *assignment), "PDSCH", assignment->end());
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
    CheckGroup(ue, slot, pusch.group_symbols | pusch.grant->allocation.symbols(),
               pusch.took_harq_ack ? uplink.due.assignments : Acknowledged(), pusch.grant,
               findings);
  }
}

}  // namespace nrsched::ue_model
