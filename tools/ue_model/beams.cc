#include "tools/ue_model/beams.h"

#include <array>

namespace nrsched::ue_model {
namespace {

struct BeamPlan {
  void Claim(const char* name, uint32_t rnti, uint32_t ssb, Symbols symbols) {
    bool reported = false;
    std::array<Owner, kSymbols>& owners = by_trp[cell.TrpOf(ssb)];
    for (int l = 0; l < kSymbols; ++l) {
      if (!Has(symbols, l)) continue;
      if (owners[l].name == nullptr) owners[l] = {name, ssb};
      if (owners[l].ssb == ssb || std::exchange(reported, true)) continue;
      conflicts.push_back(
          {rnti,
           {Rule::kOneBeam, absl::StrCat("symbol ", l, " has a ", name, " on SSB ", ssb, " and a ",
                                         owners[l].name, " on SSB ", owners[l].ssb)}});
    }
  }

  template <typename Pdus>
  void ClaimAll(const char* name, const Pdus& pdus) {
    for (const auto& pdu : pdus) {
      const Symbols symbols = ToSymbols(pdu.symbols());
      Claim(name, pdu.rnti(), pdu.ssb_index(), symbols);
      if constexpr (requires { pdu.second_beam(); }) {
        if (pdu.second_beam().use() != v1::SecondBeam::USE_UNSPECIFIED)
          Claim(name, pdu.rnti(), pdu.second_beam().ssb_index(), symbols);
      } else if constexpr (requires { pdu.second_ssb_index(); }) {
        if (pdu.has_second_ssb_index()) Claim(name, pdu.rnti(), pdu.second_ssb_index(), symbols);
      }
    }
  }

  struct Owner {
    const char* name = nullptr;
    uint32_t ssb = 0;
  };
  const Cell& cell;
  std::array<std::array<Owner, kSymbols>, 2> by_trp;
  std::vector<Collision> conflicts;
};

void ClaimForAccess(const CommonSetup& setup, int64_t slot, BeamPlan& plan) {
  if (!setup.prach) return;
  const Prach& prach = *setup.prach;
  for (const int t : prach.touching[slot % prach.period]) {
    for (const std::vector<int>& occasion : prach.times[t].ssbs) {
      for (const int ssb : occasion) {
        if (ssb >= 0) plan.Claim("PRACH", 0, ssb, prach.SymbolsOf(prach.times[t], slot));
      }
    }
  }
  if (!setup.msg_a) return;
  for (const MsgA::Occasion& occasion : setup.msg_a->In(slot)) {
    if (!occasion.several_beams) continue;
    plan.conflicts.push_back({0, {Rule::kOneBeam, "preambles of several SSBs share a MsgA PUSCH"}});
  }
}

}  // namespace

std::vector<Collision> FindBeamConflicts(const CommonSetup& setup, int64_t slot,
                                         const v1::SlotDecision& decision) {
  const Cell& cell = *setup.cell;
  if (!cell.fr2()) return {};
  BeamPlan plan = {cell};
  for (const Ssb& ssb : cell.Ssbs(slot)) plan.Claim("block", 0, ssb.index, ssb.res().symbols());
  // Those of non-zero power come first in the cell's list.
  for (int n = 0; n < cell.config.nzp_csi_rs_resources_size(); ++n) {
    const v1::NzpCsiRsResource& config = cell.config.nzp_csi_rs_resources(n);
    if (!cell.Occurs(cell.csi_rs[n], slot)) continue;
    const bool first = !config.has_ssb_index() && !cell.beams.empty();
    plan.Claim("CSI-RS", 0, first ? cell.beams.front() : config.ssb_index(),
               cell.csi_rs[n].res.symbols());
  }
  ClaimForAccess(setup, slot, plan);
  plan.ClaimAll("MsgA PUSCH", decision.msg_a_puschs());
  plan.ClaimAll("PDCCH", decision.dl_pdcchs());
  plan.ClaimAll("PDCCH", decision.ul_pdcchs());
  for (const v1::BroadcastPdu& pdu : decision.broadcasts()) {
    plan.Claim("PDSCH", pdu.pdsch().rnti(), pdu.pdsch().ssb_index(),
               ToSymbols(pdu.pdsch().symbols()));
  }
  plan.ClaimAll("PDSCH", decision.pdschs());
  plan.ClaimAll("PUCCH", decision.pucchs());
  plan.ClaimAll("sounding signal", decision.srs());
  plan.ClaimAll("PUSCH", decision.puschs());
  return std::move(plan.conflicts);
}

}  // namespace nrsched::ue_model
