#include "scheduler/allocation/two_trps.h"

#include <algorithm>
#include <tuple>

#include "phy_procs/dci/field_values.h"
#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/repetition/two_trps.h"
#include "scheduler/allocation/rate_matching.h"
#include "scheduler/allocation/tci_commands.h"
#include "scheduler/link_adaptation/trp_state.h"

namespace nrsched::mac {
namespace {

using States = TrpTables::States;

// With any scheme but kOne, `trp` is 0.
struct TrpUse {
  TrpScheme scheme = TrpScheme::kOne;
  int trp = 0;
};

TrpUse UseOfCoreset(const TrpState& state, const SearchSpaceTables& space, Time now) {
  if (state.tables.states == States::kOneIndicated) return {.trp = state.indicated.present[0]};
  // A single listed state needs no activation.
  if (space.states == CoresetStates::kSecond) {
    return {.trp = state.tables.states == States::kRelease15 || state.IsActiveIn(now) ? 1 : 0};
  }
  const bool both = space.states == CoresetStates::kBoth && state.IsActiveIn(now);
  return {both ? TrpScheme::kSfn : TrpScheme::kOne};
}

// Of the CORESET with the lowest ID in the latest slot that has any, from the DCI's on.
const SearchSpaceTables& DefaultSpace(Target target, const Route& route) {
  const SearchSpaceTables* lowest = nullptr;
  for (Time slot = target.slot.time; lowest == nullptr && slot >= target.cell.now; --slot) {
    for (const SearchSpaceTables& space : route.monitored) {
      if (space.c_rnti && (lowest == nullptr || space.coreset_id < lowest->coreset_id) &&
          phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration,
                                Slot::FromCount(target.cell.tables.numerology, slot).count()) &&
          target.cell.tables.CanReceive(slot, space.symbols)) {
        lowest = &space;
      }
    }
  }
  return lowest != nullptr ? *lowest : *route.space;
}

const SearchSpaceTables& LowerCoresetOf(const SearchSpaceTables& space) {
  return space.linked != nullptr && space.linked->coreset_id < space.coreset_id ? *space.linked
                                                                                : space;
}

// What the route and the precoding ask for. A block that is sent again keeps its route, and has the
// precoding of the present.
TrpUse WantedUse(const Grant& grant) {
  const Precoding& precoding = grant.link.precoding;
  const TrpScheme scheme = grant.route->scheme;
  const bool one =
      scheme == TrpScheme::kOne || (scheme == TrpScheme::kSdm && precoding.second_layers == 0);
  return one ? TrpUse{.trp = precoding.trp} : TrpUse{scheme};
}

bool HasTciField(const Route& route) {
  return route.layout.bits(phy::DciField::kTransmissionConfigurationIndication) > 0;
}

// TS 38.214 5.1.5.
TrpUse UseOfPdsch(Target target, const Grant& grant, const TrpState& state) {
  const TrpTables& tables = state.tables;
  const Route& route = *grant.route;
  if (tables.states == States::kOneIndicated) return {.trp = state.indicated.present[0]};

  const bool active = state.IsActiveIn(target.cell.now);
  const bool early = tables.qcl_symbols > 0 && target.lead * kSymbolsPerSlot +
                                                       grant.timing->first().symbols.start -
                                                       route.space->occasion.end() <
                                                   tables.qcl_symbols;
  const TrpUse wanted = tables.only_sfn ? TrpUse{TrpScheme::kSfn} : WantedUse(grant);
  if (tables.states == States::kTwoIndicated) {
    return !active || route.fallback || (early && !tables.two_default_states) ? TrpUse() : wanted;
  }
  TrpUse use = active ? wanted : TrpUse();
  if (!HasTciField(route)) use = UseOfCoreset(state, LowerCoresetOf(*route.space), target.cell.now);
  if (!early || (active && tables.two_default_states)) return use;
  const TrpUse defaults = UseOfCoreset(state, DefaultSpace(target, route), target.cell.now);
  return defaults.scheme == TrpScheme::kSfn ? use : defaults;
}

void NameStates(Target target, const Grant& grant, TrpUse use, DciFields& fields) {
  const TrpTables& tables = grant.ue->tables->trps->tables;
  const int choice = use.scheme == TrpScheme::kOne && !tables.only_sfn ? use.trp : 2;
  if (tables.states == States::kTwoIndicated && !grant.route->fallback) {
    static_assert(static_cast<int>(phy::TciSelection::kBoth) == 2);
    fields.tci_selection = choice;
  }
  if (!HasTciField(*grant.route)) return;
  fields.transmission_configuration_indication = tables.states == States::kOneIndicated
                                                     ? IndicateState(target, grant)
                                                     : tables.codepoints[choice];
}

// Calls `visit(const Occasion&, Pdu&)` for each PDU of the grant.
template <class Pdu, class Visit>
void ForEachPdu(Target target, const Grant& grant, std::vector<Pdu> SlotState::* list,
                Visit visit) {
  const std::vector<Occasion>& occasions = grant.timing->occasions;
  size_t from_end = 0;
  for (size_t i = occasions.size(); i-- > 0;) {
    const bool shares_slot =
        i + 1 < occasions.size() && occasions[i + 1].slot_offset == occasions[i].slot_offset;
    from_end = shares_slot ? from_end + 1 : 1;
    std::vector<Pdu>& pdus = target.SlotOf(occasions[i]).*list;
    visit(occasions[i], pdus[pdus.size() - from_end]);
  }
}

phy::PtrsGrant PtrsGrantOf(const Grant& grant, const SharedChannelPdu& pdu, uint8_t initial_mcs,
                           int prbs) {
  return {.symbols = pdu.symbols.length,
          .prbs = prbs,
          .dmrs_ports = pdu.dmrs.port_mask,
          .mcs_table = grant.link.table,
          .mcs = {grant.mcs},
          .initial_mcs = {initial_mcs}};
}

// What a PDSCH and a PUSCH have alike. Returns the TRP of `ssb_index`.
int PutOnBeams(const Grant& grant, const Occasion& occasion, TrpUse use,
               const std::array<uint8_t, 2>& beams, DciFields& fields, SharedChannelPdu& pdu) {
  using Use = SecondBeam::Use;
  const int trp = use.trp + occasion.trp;
  pdu.ssb_index = beams[trp];
  Codeword& codeword = pdu.codewords[0];
  if (codeword.tbs_bits != 0) {
    codeword.redundancy_version =
        phy::ShiftedVersion(codeword.redundancy_version, occasion.rv_offset);
  }
  if (use.scheme == TrpScheme::kSfn) pdu.second_beam = {Use::kSameSignal, beams[1]};
  if (use.scheme == TrpScheme::kFdmA) pdu.second_beam = {Use::kBundles, beams[1]};
  if (use.scheme != TrpScheme::kSdm) return trp;

  const Layering& layering = grant.route->layering;
  const uint8_t second = grant.link.precoding.second_layers;
  pdu.second_beam = {Use::kLayers, beams[1], second};
  if (const auto row =
          phy::SdmRow(layering.link, layering.shape, pdu.nrof_layers - second, second)) {
    fields.antenna_ports = row->value;
    pdu.dmrs.port_mask = row->ports;
  }
  return trp;
}

// An occasion of FDM scheme B has half of the resource blocks, and meets only what lies on those.
void KeepOwnHalf(Target target, const Grant& grant, const Occasion& occasion, DciFields& fields,
                 PdschPdu& pdu) {
  const PrbSet second = phy::SecondTrpPrbs(pdu.prbs, pdu.prb_bundle_size);
  pdu.prbs = occasion.trp == 0 ? pdu.prbs.Without(second) : second;
  Grant half = grant;
  half.placement.prbs = pdu.prbs;
  pdu.rate_matched_csi_rs = pdu.rate_matched_coresets = pdu.rate_matched_patterns = 0;
  pdu.rate_matched_lte_crs = false;
  SignalRateMatching(target, half, occasion, fields, pdu);
}

void PutPdschsOnTrps(Target target, const Grant& grant, DciFields& fields) {
  const TrpState& state = *grant.ue->tables->trps;
  const Route& route = *grant.route;
  const TrpUse use = UseOfPdsch(target, grant, state);
  const uint8_t initial_mcs = grant.ue->links.downlink.harq.processes[grant.harq_id].mcs;
  NameStates(target, grant, use, fields);
  NoteActivationSent(target, grant);
  ForEachPdu(target, grant, &SlotState::pdschs, [&](const Occasion& occasion, PdschPdu& pdu) {
    const int trp = PutOnBeams(grant, occasion, use, state.tables.beams.downlink, fields, pdu);
    pdu.power_offset_db = state.tables.power_offset_db[trp];
    pdu.precoder = {};
    target.SlotOf(occasion).awaits_precoders = true;
    if (use.scheme == TrpScheme::kFdmB) KeepOwnHalf(target, grant, occasion, fields, pdu);
    if (!route.has_ptrs) return;

    // TS 38.214 5.1.6.3. The FDM schemes are placed so that the halves are equal.
    const int prbs = grant.placement.count;
    if (use.scheme == TrpScheme::kFdmA || use.scheme == TrpScheme::kFdmB) {
      pdu.ptrs = phy::PdschPtrs(route.layering.ptrs, PtrsGrantOf(grant, pdu, initial_mcs, prbs / 2))
                     .As<Ptrs>();
    } else if (use.scheme == TrpScheme::kSdm) {
      pdu.ptrs = phy::PdschSdmPtrs(route.layering.ptrs, PtrsGrantOf(grant, pdu, initial_mcs, prbs),
                                   pdu.nrof_layers - pdu.second_beam.nrof_layers)
                     .As<Ptrs>();
    }
  });
}

// By SRS resource set.
std::array<phy::SetChoice, 2> SetChoicesOf(const Grant& grant, TrpUse use, const TrpState& state) {
  const Precoding& precoding = grant.link.precoding;
  std::array<int, 2> ranks = {precoding.layers, precoding.layers};
  if (use.scheme == TrpScheme::kSdm) {
    ranks = {precoding.layers - precoding.second_layers, precoding.second_layers};
  }
  std::array<phy::SetChoice, 2> choices;
  for (const int set : {0, 1}) {
    const Precoding& own = state.links.uplink.channels[set].by_rank[ranks[set] - 1];
    choices[set] = {own.sri, ranks[set], own.tpmi};
  }
  return choices;
}

// TS 38.214 6.2.3.1.
void FillTwoSetPtrs(const Grant& grant, TrpUse use, const std::array<phy::SetChoice, 2>& choices,
                    DciFields& fields, PuschPdu& pdu) {
  const Layering& layering = grant.route->layering;
  const bool has_block = pdu.codewords[0].tbs_bits != 0;
  const uint8_t initial_mcs =
      has_block ? grant.ue->links.uplink.harq.processes[grant.harq_id].mcs : grant.mcs;
  const phy::PtrsGrant ptrs = PtrsGrantOf(grant, pdu, initial_mcs, grant.placement.count);
  const auto precoding = [&](int set) {
    return phy::PtrsPrecoding{layering.codebooks[choices[set].sri], choices[set].tpmi};
  };
  const phy::PtrsPattern pattern =
      use.scheme == TrpScheme::kSdm
          ? phy::PuschSdmPtrs(layering.ptrs, ptrs, choices[0].rank, precoding(0), precoding(1),
                              grant.link.precoding.trp)
          : phy::PuschPtrs(layering.ptrs, ptrs, precoding(pdu.srs_resource_set));
  pdu.ptrs = pattern.As<Ptrs>();
  // Repetitions have one layer, whose port each set's field names by 0.
  const bool named = use.scheme != TrpScheme::kRepetition &&
                     grant.route->layout.bits(phy::DciField::kPtrsDmrsAssociation) > 0;
  fields.ptrs_dmrs_association = named ? pattern.association : 0;
}

void PutPuschsOnTrps(Target target, const Grant& grant, DciFields& fields) {
  const TrpState& state = *grant.ue->tables->trps;
  const TrpTables& tables = state.tables;
  // These are on Ue::beam.
  if (grant.route->fallback || tables.states == States::kOneIndicated) return;

  const TrpUse use = WantedUse(grant);
  const std::array<phy::SetChoice, 2> choices = SetChoicesOf(grant, use, state);
  // The routes keep to the ranks that the fields can name, and the search to their precoders.
  if (tables.two_srs_sets) {
    std::ignore = use.scheme == TrpScheme::kOne
                      ? tables.set_fields.SetOne(use.trp, choices[use.trp], fields)
                      : tables.set_fields.SetBoth(choices[0], choices[1], 0, fields);
  }
  ForEachPdu(target, grant, &SlotState::puschs, [&](const Occasion& occasion, PuschPdu& pdu) {
    const int set = PutOnBeams(grant, occasion, use, tables.beams.uplink, fields, pdu);
    if (!tables.two_srs_sets) return;
    pdu.srs_resource_set = set;
    pdu.srs_resource_indicator = choices[set].sri;
    pdu.tpmi = choices[set].tpmi;
    if (pdu.second_beam.use != SecondBeam::Use::kNone) {
      pdu.second_srs_resource_indicator = choices[1].sri;
      pdu.second_tpmi = choices[1].tpmi;
    }
    if (grant.route->has_ptrs) FillTwoSetPtrs(grant, use, choices, fields, pdu);
  });
}

void SetPdcchBeams(const TrpState& state, const SearchSpaceTables& space, Time now, PdcchPdu& pdu) {
  const TrpUse use = UseOfCoreset(state, space, now);
  const std::array<uint8_t, 2>& beams = state.tables.beams.downlink;
  pdu.ssb_index = beams[use.trp];
  if (use.scheme == TrpScheme::kSfn) pdu.second_ssb_index = beams[1];
}

}  // namespace

[[gnu::noinline]] void PutPdcchOnTrps(Target target, const Grant& grant, PdcchPdu& pdu) {
  const TrpState& state = *grant.ue->tables->trps;
  const SearchSpaceTables& space = *grant.route->space;
  if (state.tables.states != States::kNone) SetPdcchBeams(state, space, target.cell.now, pdu);
  if (space.linked == nullptr) return;
  pdu.linked = true;
  const int trp = UseOfCoreset(state, *space.linked, target.cell.now).trp;
  CellLink& link = target.link();
  link.linked_pdcchs.push_back({.space = space.linked,
                                .first = static_cast<uint8_t>(link.pdcchs.size() - 1),
                                .cce = grant.pdcch.linked_cce,
                                .beam = state.tables.beams.downlink[trp]});
}

[[gnu::noinline]] void PutGrantOnTrps(Target target, const Grant& grant, DciFields& fields) {
  if (!target.downlink()) return PutPuschsOnTrps(target, grant, fields);
  if (grant.ue->tables->trps->tables.states != States::kNone)
    PutPdschsOnTrps(target, grant, fields);
}

void AddLinkedPdcchs(CellLink& link) {
  for (const LinkedPdcch& linked : link.linked_pdcchs) {
    PdcchPdu& pdu = link.pdcchs.emplace_back(link.pdcchs[linked.first]);
    pdu.ssb_index = linked.beam;
    pdu.coreset_id = linked.space->coreset_id;
    pdu.search_space_id = linked.space->id;
    pdu.symbols = linked.space->symbols;
    pdu.cce_index = linked.cce;
    pdu.prbs = linked.space->PrbsOf(pdu.aggregation_level, linked.cce);
  }
  link.linked_pdcchs.clear();
}

}  // namespace nrsched::mac
