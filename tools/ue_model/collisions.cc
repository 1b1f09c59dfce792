#include "tools/ue_model/collisions.h"
#include <set>

#include "tools/ue_model/precoder_rules.h"
#include "tools/ue_model/srs_ports.h"

namespace nrsched::ue_model {
namespace {

// A transmission, or one hop or comb of it.
struct Use {
  const char* name = "";
  uint32_t rnti = 0;
  Res res;
  const ReceivedPdsch* pdsch = nullptr;
  const v1::PucchPdu* pucch = nullptr;
  const v1::SrsPdu* srs = nullptr;
  const v1::PuschPdu* pusch = nullptr;
  // Bit n is set if it may use cyclic shift n.
  uint32_t cyclic_shifts = 0;
  // Nothing is sent on a zero-power CSI-RS or a reserved pattern.
  bool silent = false;
  bool csi_rs = false;
  bool prach = false;
};

std::vector<Use> DownlinkUses(const Cell& cell, int64_t slot, const v1::SlotDecision& decision,
                              const std::vector<ReceivedPdsch>& pdschs) {
  std::vector<Use> uses;
  for (const Res& crs : cell.lte_crs) {
    // In unpaired spectrum it pauses for the uplink.
    Use& use = uses.emplace_back(Use{"LTE CRS", 0, crs});
    for (int l = 0; l < kSymbols; ++l) {
      if (cell.tdd() && !Has(cell.formats[slot % cell.formats.size()].downlink, l)) {
        use.res.subcarriers[l] = 0;
      }
    }
  }
  for (const ReservedPattern& pattern : cell.patterns) {
    uses.push_back({.name = "reserved pattern", .res = pattern.In(slot), .silent = true});
  }
  for (const Ssb& ssb : cell.Ssbs(slot)) uses.push_back({"SSB", 0, ssb.res()});
  for (const CsiRs& resource : cell.csi_rs) {
    if (!cell.Occurs(resource, slot)) continue;
    uses.push_back(
        {.name = "CSI-RS", .res = resource.res, .silent = resource.zero_power, .csi_rs = true});
  }
  for (const auto* list : {&decision.dl_pdcchs(), &decision.ul_pdcchs()}) {
    for (const v1::PdcchPdu& pdu : *list) {
      uses.push_back({"PDCCH", pdu.rnti(), {ToPrbs(pdu.prbs()), ToSymbols(pdu.symbols())}});
    }
  }
  for (const ReceivedPdsch& pdsch : pdschs)
    uses.push_back({"PDSCH", pdsch.rnti, pdsch.res, &pdsch});
  return uses;
}

// `later` comes after `earlier` in DownlinkUses, so it is a PDSCH if either is.
bool CollideInDownlink(const Use& earlier, const Use& later) {
  if (!earlier.res.Meets(later.res)) return false;
  // The rules of their UE tell when the PDSCHs of two CORESET pools may overlap.
  if (earlier.pdsch != nullptr && earlier.rnti == later.rnti &&
      earlier.pdsch->unicast.pdu != nullptr && later.pdsch->unicast.pdu != nullptr &&
      earlier.pdsch->unicast.pdu->coreset_pool_index() !=
          later.pdsch->unicast.pdu->coreset_pool_index())
    return false;
  if (later.pdsch == nullptr) {
    // A reserved pattern keeps out PDCCHs and SSBs too, but a zero-power CSI-RS only PDSCHs.
    if (earlier.silent && !earlier.csi_rs) return !later.csi_rs && !later.silent;
    return !earlier.silent && !later.silent;
  }
  std::vector<Res> unused = *later.pdsch->unavailable;
  if (earlier.res.Meets(unused.front())) return true;
  unused.push_back(earlier.res);
  return later.res.CountWithout(unused) < later.pdsch->data_res;
}

// TS 38.213 Tables 9.2.3-3, 9.2.3-4, 9.2.5-1 and 9.2.5-2; formats 2 to 4 leave no shift free.
uint32_t PucchShifts(const v1::PucchPdu& pdu) {
  if (pdu.format() > 1) return ~0u;
  uint32_t m_cs = 1;
  if (pdu.format() == 0 && pdu.harq_ack_bits() == 1) m_cs = pdu.sr_bits() > 0 ? 0x249 : 0x041;
  if (pdu.format() == 0 && pdu.harq_ack_bits() > 1) m_cs = pdu.sr_bits() > 0 ? 0x6db : 0x249;
  const uint32_t shifted = m_cs << (pdu.initial_cyclic_shift() % 12);
  return (shifted | shifted >> 12) & 0xfff;
}

// TS 38.211 6.3.2.4.2 and 6.3.2.5.3: the first hop has half of the symbols, rounded down.
void AddPucch(const v1::PucchPdu& pdu, std::vector<Use>& uses) {
  const auto add = [&](uint32_t prb, Symbols symbols) {
    uses.push_back({.name = "PUCCH",
                    .rnti = pdu.rnti(),
                    .res = {PrbRange(prb, pdu.prbs().length()), symbols},
                    .pucch = &pdu,
                    .cyclic_shifts = PucchShifts(pdu)});
  };
  const Symbols all = ToSymbols(pdu.symbols());
  const Symbols first = pdu.has_second_hop_prb()
                            ? SymbolRange(pdu.symbols().start(), pdu.symbols().length() / 2)
                            : all;
  add(pdu.prbs().start(), first);
  if (pdu.has_second_hop_prb()) add(pdu.second_hop_prb(), all & ~first);
}

// TS 38.214 6.3.1: likewise.
void AddPusch(const v1::PuschPdu& pdu, std::vector<Use>& uses) {
  const Prbs prbs = ToPrbs(pdu.prbs());
  const Symbols all = ToSymbols(pdu.symbols());
  const Symbols first = pdu.has_second_hop_prb()
                            ? SymbolRange(pdu.symbols().start(), pdu.symbols().length() / 2)
                            : all;
  uses.push_back({.name = "PUSCH", .rnti = pdu.rnti(), .res = {prbs, first}, .pusch = &pdu});
  if (!pdu.has_second_hop_prb()) return;
  uses.push_back(uses.back());
  uses.back().res = {PrbRange(pdu.second_hop_prb(), prbs.count()), all & ~first};
}

void AddSrsCombs(const v1::SrsPdu& pdu, uint32_t configured_shift, std::vector<Use>& uses) {
  for (const SrsComb& comb : SrsCombs(pdu, configured_shift)) {
    uses.push_back({.name = "SRS",
                    .rnti = pdu.rnti(),
                    .res = {PrbRange(pdu.prbs().start(), pdu.prbs().length()),
                            ToSymbols(pdu.symbols()), comb.subcarriers},
                    .srs = &pdu,
                    .cyclic_shifts = comb.cyclic_shifts});
  }
}

std::vector<Use> UplinkUses(const CommonSetup& setup, int64_t slot,
                            const v1::SlotDecision& decision,
                            absl::FunctionRef<uint32_t(const v1::SrsPdu&)> configured_shift) {
  std::vector<Use> uses;
  if (const std::optional<Prach>& prach = setup.prach) {
    for (const int t : prach->touching[slot % prach->period]) {
      uses.push_back({.name = "PRACH",
                      .res = {prach->band.prbs(), prach->SymbolsOf(prach->times[t], slot)},
                      .prach = true});
    }
  }
  for (const v1::PuschPdu& pdu : decision.msg_a_puschs()) {
    uses.push_back({"MsgA PUSCH", 0, {ToPrbs(pdu.prbs()), ToSymbols(pdu.symbols())}});
  }
  for (const v1::PuschPdu& pdu : decision.puschs()) AddPusch(pdu, uses);
  for (const v1::PucchPdu& pdu : decision.pucchs()) AddPucch(pdu, uses);
  for (const v1::SrsPdu& pdu : decision.srs()) AddSrsCombs(pdu, configured_shift(pdu), uses);
  return uses;
}

// Whether two PUCCHs on the same symbols have orthogonal cover codes. Those of format 4 put the
// PUCCH on every second or fourth subcarrier (TS 38.211 6.3.2.6.3).
bool AreCovered(const v1::PucchPdu& a, const v1::PucchPdu& b) {
  if (a.format() != b.format()) return false;
  if (a.format() == 1) return a.time_domain_occ() != b.time_domain_occ();
  const uint32_t comb = a.occ_length() == 4 && b.occ_length() == 4 ? 4 : 2;
  return a.format() == 4 && a.additional_dmrs() == b.additional_dmrs() &&
         a.occ_index() % comb != b.occ_index() % comb;
}

// A UE's own channels are alternatives, or else break a rule of that UE. Short preambles of a wider
// spacing follow one another within a symbol.
bool CollideInUplink(const Use& a, const Use& b) {
  if ((a.rnti == b.rnti && a.rnti != 0) || (a.prach && b.prach) || !a.res.Meets(b.res))
    return false;
  const bool shifted = (a.cyclic_shifts & b.cyclic_shifts) == 0;
  if (a.srs != nullptr && b.srs != nullptr) {
    // Cyclic shifts are orthogonal only on the same sequence.
    return !(shifted && a.res.prbs == b.res.prbs && a.srs->comb_size() == b.srs->comb_size());
  }
  if (a.pucch != nullptr && b.pucch != nullptr) {
    const bool covered = ToSymbols(a.pucch->symbols()) == ToSymbols(b.pucch->symbols()) &&
                         a.res.symbols() == b.res.symbols() && AreCovered(*a.pucch, *b.pucch);
    return !shifted && !covered;
  }
  return true;
}

// Whether they are the PDSCHs or PUSCHs of two connected UEs, on different DM-RS ports of one TRP.
bool AreCoScheduled(const Cell& cell, const Use& a, const Use& b) {
  // -1 for both.
  const auto trp_of = [&](const auto& pdu) {
    return pdu.second_beam().use() != v1::SecondBeam::USE_UNSPECIFIED ? -1
                                                                      : cell.TrpOf(pdu.ssb_index());
  };
  const auto trp = [&](const Use& use) {
    return use.pusch != nullptr ? trp_of(*use.pusch) : trp_of(*use.pdsch->unicast.pdu);
  };
  const auto ports = [](const Use& use) -> uint32_t {
    if (use.pdsch != nullptr && use.pdsch->unicast.pdu != nullptr)
      return use.pdsch->unicast.pdu->dmrs().port_mask();
    return use.pusch != nullptr && use.pusch->rnti_type() != v1::RNTI_TYPE_TC
               ? use.pusch->dmrs().port_mask()
               : 0;
  };
  return a.rnti != b.rnti && ports(a) != 0 && ports(b) != 0 && (ports(a) & ports(b)) == 0 &&
         trp(a) >= 0 && trp(a) == trp(b);
}

// On what the first expects of the second.
void CheckCoScheduling(const Use& own, const Use& other, std::vector<Collision>& collisions) {
  const bool downlink = own.pdsch != nullptr;
  const char* complaint = downlink ? CoSchedulingComplaint(own.pdsch->unicast, other.pdsch->unicast)
                                   : CoSchedulingComplaint(*own.pusch, *other.pusch);
  if (complaint == nullptr) return;
  collisions.push_back(
      {own.rnti,
       {downlink ? Rule::kDownlinkCoScheduling : Rule::kUplinkCoScheduling,
        absl::StrCat("the ", other.name, " of RNTI ", other.rnti, " ", complaint)}});
}

// Reports each use once, with the first that it collides with. Returns how many UEs are
// co-scheduled.
int CollidePairs(const Cell& cell, const std::vector<Use>& uses,
                 bool (*collide)(const Use&, const Use&), Rule rule,
                 std::vector<Collision>& collisions) {
  std::set<uint32_t> sharing;
  for (size_t later = 0; later < uses.size(); ++later) {
    for (size_t earlier = 0; earlier < later; ++earlier) {
      const Use& other = uses[earlier];
      if (!collide(other, uses[later])) continue;
      if (AreCoScheduled(cell, other, uses[later])) {
        CheckCoScheduling(other, uses[later], collisions);
        CheckCoScheduling(uses[later], other, collisions);
        sharing.insert({other.rnti, uses[later].rnti});
        continue;
      }
      collisions.push_back(
          {uses[later].rnti,
           {rule, absl::StrCat("the ", uses[later].name, " meets the ", other.name, " of ",
                               other.rnti == 0 ? "the cell" : absl::StrCat("RNTI ", other.rnti))}});
      break;
    }
  }
  return static_cast<int>(sharing.size());
}

}  // namespace

SharedRes FindCollisions(const CommonSetup& setup, int64_t slot, const v1::SlotDecision& decision,
                         const std::vector<ReceivedPdsch>& pdschs,
                         absl::FunctionRef<uint32_t(const v1::SrsPdu&)> configured_shift) {
  const Cell& cell = *setup.cell;
  const std::vector<Use> downlink = DownlinkUses(cell, slot, decision, pdschs);
  const std::vector<Use> uplink = UplinkUses(setup, slot, decision, configured_shift);
  SharedRes found;
  std::vector<Collision>& collisions = found.collisions;
  found.pdschs =
      CollidePairs(cell, downlink, CollideInDownlink, Rule::kDownlinkCollision, collisions);
  found.puschs = CollidePairs(cell, uplink, CollideInUplink, Rule::kUplinkCollision, collisions);
  if (found.pdschs > 0) {
    if (std::optional<Finding> excess = ExcessPower(cell, decision))
      collisions.push_back({0, *std::move(excess)});
  }
  if (!cell.tdd()) return found;

  Symbols sending = 0;
  const Symbols guarded = setup.prach ? setup.prach->guarded[slot % setup.prach->period] : 0;
  for (const Use& use : downlink) {
    sending |= use.silent ? 0 : use.res.symbols();
    // Of the downlink, only PDCCHs and PDSCHs have an RNTI.
    if (use.rnti != 0 && (use.res.symbols() & guarded) != 0) {
      collisions.push_back(
          {use.rnti,
           {Rule::kDuplexCollision,
            absl::StrCat("the ", use.name, " meets a PRACH occasion or the gap before it")}});
    }
  }
  for (const Use& use : uplink) {
    if (const Symbols both = use.res.symbols() & sending; both != 0) {
      collisions.push_back(
          {use.rnti,
           {Rule::kDuplexCollision, absl::StrCat("the cell transmits on symbol ", FirstSymbol(both),
                                                 " of the ", use.name)}});
    }
  }
  return found;
}

}  // namespace nrsched::ue_model
