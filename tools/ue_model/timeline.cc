#include "tools/ue_model/timeline.h"

#include <algorithm>
#include <bit>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

// N1 + d_1,1.
int PdschSymbols(const UeSetup& ue, const Assignment& assignment) {
  const int n1 =
      (ue.front_loaded_dmrs ? phy::kN1FrontLoadedDmrs : phy::kN1AdditionalDmrs)[ue.cell->mu];
  const TimeRow& row = assignment.allocation.row;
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
  void Allow(int symbols, const char* what, int64_t end) const {
    const int64_t ready = cell.Time(end / kSymbols, end % kSymbols) + cell.Duration(symbols);
    if (ready + cell.timing_advance <= cell.Time(slot, symbol)) return;
    findings.push_back({rule, absl::StrCat("symbol ", symbol, " of slot ", slot, " is ",
                                           slot * kSymbols + symbol - end, " symbols after the ",
                                           what, " of slot ", (end - 1) / kSymbols,
                                           "; needed: ", symbols, " and the timing advance")});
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
  int bits = 0;
  for (const Assignment* assignment : uplink.assignments) {
    if (resource != nullptr) {
      // N3 equals N1 for front-loaded DM-RS.
      Deadline{*ue.cell, slot, resource->start, Rule::kPucchOverrideTime, findings}.Allow(
          phy::kN1FrontLoadedDmrs[ue.cell->mu], "assignment", assignment->dci.end());
    }
    resource = HarqAckResource(ue.pucch, assignment->dci, ++bits);
  }
  for (const Assignment* assignment : uplink.assignments) {
    if (resource == nullptr) break;
    Deadline{*ue.cell, slot, resource->start, Rule::kPdschProcessingTime, findings}.Allow(
        PdschSymbols(ue, *assignment), "PDSCH", assignment->end());
  }

  for (const Pucch& pucch : uplink.pucchs) {
    if (pucch.merged && pucch.harq_ack_bits > 0) {
      CheckGroup(ue, slot, pucch.group_symbols, uplink.assignments, nullptr, findings);
    }
  }
  for (const PuschOccasion& pusch : uplink.puschs) {
    if (pusch.group_symbols == 0) continue;
    CheckGroup(ue, slot, pusch.group_symbols | pusch.grant->allocation.symbols(),
               pusch.took_harq_ack ? uplink.assignments : Acknowledged(), pusch.grant, findings);
  }
}

}  // namespace nrsched::ue_model
