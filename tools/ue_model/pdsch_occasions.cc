#include "tools/ue_model/pdsch_occasions.h"

#include "phy_procs/tables/resource_allocation.h"
#include "tools/ue_model/ptrs.h"

namespace nrsched::ue_model {
namespace {

// Where each occasion is, with any that the slot format omits (TS 38.214 5.1.2.1 and 5.1.2.3).
std::vector<Reception> PlaceOccasions(const UeSetup& ue, const v1::PdschPdu& base,
                                      const Assignment& assignment) {
  const Allocation& allocation = assignment.allocation;
  std::vector<Reception> occasions;
  std::array<int, 2> turns{};
  for (int n = 0; n < assignment.repetitions; ++n) {
    const int state =
        assignment.scheme == TrpScheme::kInterSlot
            ? TurnOf(n, assignment.repetitions, ue.tci.repetition.slot_based().tci_mapping())
            : 0;
    occasions.push_back({allocation.slot + n, base, allocation.frequency.prbs, allocation.symbols(),
                         state, turns[state]++});
  }
  if (assignment.scheme != TrpScheme::kFdmB && assignment.scheme != TrpScheme::kTdmA)
    return occasions;
  occasions = {occasions.front(), occasions.front()};
  occasions[1].state = occasions[1].turn = 1;
  if (assignment.scheme == TrpScheme::kTdmA) {
    occasions[1].symbols <<=
        allocation.row.length + ue.tci.repetition.fdm_tdm().starting_symbol_offset_k();
    occasions[1].pdu.mutable_symbols()->set_start(FirstSymbol(occasions[1].symbols));
    // Neither is received if one meets uplink symbols.
    if (((occasions[0].symbols | occasions[1].symbols) & ue.cell->NoReception(allocation.slot)) !=
        0)
      return {};
    return occasions;
  }
  const std::array<Prbs, 2> parts =
      PrbsByState(allocation.frequency.prbs, static_cast<int>(base.prb_bundle_size()));
  for (Reception& occasion : occasions) {
    occasion.prbs = parts[occasion.state];
    occasion.pdu.clear_prbs();
    SetIntervals(occasion.pdu.mutable_prbs(), occasion.prbs);
  }
  return occasions;
}

}  // namespace

const Reception* Assignment::In(int64_t slot) const {
  for (const Reception& reception : occasions) {
    if (reception.slot == slot) return &reception;
  }
  return nullptr;
}

void Assignment::Renumber() {
  for (size_t n = 0; n < occasions.size(); ++n) {
    occasions[n].pdu.set_occasion(n);
    occasions[n].pdu.set_nrof_occasions(occasions.size());
  }
}

void AddReceptions(const UeSetup& ue, const SemiPersistentZp& activated, const v1::PdschPdu& base,
                   Assignment& assignment) {
  DmrsQuery query = assignment.allocation.dmrs;
  query.double_symbol = base.dmrs().double_symbol();
  query.extended_cp = ue.cell->extended_cp();
  query.alternative = ue.capability.additional_dmrs_dl_alt();
  if (ue.rate_matching.lte_crs) {
    for (const Res& res : ue.cell->lte_crs) query.lte_crs_symbols |= res.symbols();
  }
  for (Reception& placed : PlaceOccasions(ue, base, assignment)) {
    const int64_t slot = placed.slot;
    if ((placed.symbols & ue.cell->NoReception(slot)) != 0) continue;
    Reception& reception = assignment.occasions.emplace_back(std::move(placed));
    const Prbs& prbs = reception.prbs;
    v1::PdschPdu& pdu = reception.pdu;
    SetBeams(assignment.scheme, assignment.states.beams, reception.state, pdu);
    query.start = FirstSymbol(reception.symbols);
    pdu.mutable_dmrs()->set_symbol_mask(
        PdschDmrsSymbols(query, query.type_b ? CoresetSymbols(ue, slot, prbs) : 0));
    const LeftOut& left_out = reception.left_out =
        RateMatch(ue, activated, assignment.dci, slot, reception.res());
    pdu.set_rate_matched_patterns(left_out.patterns);
    pdu.set_rate_matched_coresets(left_out.coresets);
    pdu.set_rate_matched_lte_crs(left_out.lte_crs);
    reception.unavailable = {DmrsRes(prbs, pdu.dmrs())};
    reception.unavailable.insert(reception.unavailable.end(), left_out.res.begin(),
                                 left_out.res.end());
    reception.data_res = reception.res().CountWithout(reception.unavailable);
  }
  assignment.Renumber();
}

void SetCodewords(const Codewords& codewords, Assignment& assignment) {
  for (Reception& reception : assignment.occasions) {
    // Table 5.1.2.1-3.
    const uint32_t offset =
        reception.state * assignment.ue->tci.repetition.slot_based().sequence_offset_for_rv();
    for (v1::Codeword& own : *reception.pdu.mutable_codewords() = codewords) {
      own.set_redundancy_version(
          (phy::kRepetitionRvCycle[own.redundancy_version()][reception.turn % 4] + offset) % 4);
    }
  }
}

void TakePtrsFromData(Reception& reception) {
  if (!reception.pdu.has_ptrs()) return;
  for (const Res& res : PtrsResByState(reception.pdu))
    reception.ptrs_res += res.CountWithout(reception.unavailable);
  reception.data_res -= reception.ptrs_res;
}

bool CheckDmrs(const Reception& reception, Findings& findings) {
  if (reception.pdu.dmrs().symbol_mask() == 0) {
    findings.push_back({Rule::kDmrsPosition, "the PDSCH's symbols allow no DM-RS"});
    return false;
  }
  for (const Res& res : reception.left_out.res) {
    if (!res.Meets(reception.unavailable.front())) continue;
    findings.push_back(
        {Rule::kDmrsPosition, absl::StrCat("the DM-RS of slot ", reception.slot,
                                           " meets an SSB, a CSI-RS, reserved REs or its PDCCH")});
    return false;
  }
  return true;
}

}  // namespace nrsched::ue_model
