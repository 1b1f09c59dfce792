#include "scheduler/control/uplink_pdus.h"

#include <algorithm>
#include <bit>

#include "phy_procs/uci/payload.h"
#include "scheduler/control/availability.h"
#include "scheduler/control/pucch_multiplexing.h"
#include "scheduler/link_adaptation/sounded_channel.h"
#include "scheduler/link_adaptation/trp_state.h"
#include "scheduler/ue/prefetch.h"

namespace nrsched::mac {
namespace {

void FillPucchPdu(const Ue& ue, const PucchUse& use, PucchPdu& pdu) {
  const phy::PucchResource& resource = use.resource->resource;
  pdu.rnti = ue.rnti;
  pdu.format = static_cast<uint8_t>(resource.format);
  pdu.symbols = resource.symbols;
  pdu.prbs = resource.prbs;
  if (resource.hopping) pdu.second_hop_prb = resource.second_hop_prb;
  pdu.initial_cyclic_shift = resource.initial_cyclic_shift;
  pdu.time_domain_occ = resource.time_domain_occ;
  pdu.occ_length = resource.occ_length;
  pdu.occ_index = resource.occ_index;
  pdu.additional_dmrs = resource.additional_dmrs;
  pdu.pi2_bpsk = resource.pi2_bpsk;
  pdu.ssb_index = ue.beam;
  pdu.harq_ack_bits = use.ack_bits;
  pdu.sr_bits = use.sr ? 1 : 0;
  pdu.csi_part1_bits = use.csi_bits;
  // TS 38.213 9.2.3 and 9.2.5.2 cut the resource to the payload only where there is HARQ-ACK.
  if (resource.prbs.length > 1 && use.ack_bits > 0) {
    pdu.prbs.length = phy::PucchPrbsFor(use.bits(), resource, use.resource->max_code_rate_x100);
  }
}

// A positive SR there makes the UE send its PUCCHs in place of a PUSCH without UL-SCH (TS 38.213
// 9).
bool MeetsSr(const Pucchs& pucchs, SymbolMask symbols) {
  return std::ranges::any_of(
      pucchs, [&](const PucchUse& use) { return use.sr && (use.resource->mask & symbols) != 0; });
}

// Non-codebook resources can be side by side, and those for antenna switching follow each other.
constexpr size_t kMaxSrsPdusOfUe = 8 * phy::kMaxSrsSymbols + kSymbolsPerSlot;

// TS 38.214 6.2.1: a set that follows a unified state is on Ue::beam, unless that is the second.
uint8_t BeamOfSrs(const Ue& ue, const SrsTables& srs, Time slot) {
  using States = TrpTables::States;
  const TrpState& state = *ue.tables->trps;
  const States states = state.tables.states;
  if (srs.serves() == Direction::kDownlink || states == States::kOneIndicated ||
      (states == States::kTwoIndicated && !state.IsActiveIn(slot))) {
    return ue.beam;
  }
  return state.tables.beams.uplink[state.tables.SetOfResource(srs.place)];
}

void ListSrs(const CellTables& cell, const Ue& ue, unsigned resources, Time slot,
             std::vector<SrsPdu>& pdus) {
  const bool asleep = !ue.plain && !IsSurelyActive(cell, ue, slot);
  // TS 38.214 6.2.1: an aperiodic SRS takes its symbols from the others.
  SymbolMask triggered = 0;
  for (unsigned rest = ue.srs_on_request ? resources : 0; rest != 0; rest &= rest - 1) {
    const SrsTables& srs = ue.tables->srs[std::countr_zero(rest)];
    if (!srs.occasions.configured()) triggered |= srs.symbols;
  }
  for (; resources != 0; resources &= resources - 1) {
    const SrsTables& srs = ue.tables->srs[std::countr_zero(resources)];
    // DRX has no say in aperiodic SRS (TS 38.321 5.7).
    if (asleep && srs.occasions.configured()) continue;
    if (ue.srs_on_request && ue.tables->sounding[srs.serves()].commands &&
        !ue.sounding.demands[srs.serves()].IsActiveIn(slot)) {
      continue;
    }
    srs.ForEachRun(
        cell.numerology, slot,
        [&](const phy::SrsRun& run) {
          SrsPdu& pdu = pdus.emplace_back(srs.pdu);
          pdu.symbols = run.symbols;
          pdu.prbs = run.prbs;
          pdu.comb_offset = run.comb_offset;
          pdu.cyclic_shift = run.cyclic_shift;
          pdu.ssb_index = ue.has_trps ? BeamOfSrs(ue, srs, slot) : ue.beam;
        },
        srs.occasions.configured() ? triggered : 0);
  }
}

// What the indications for a UE's periodic resources will need, a few slots from now.
void PrefetchForFeedback(const Ue& ue, const UplinkPlan& plan) {
  const UeTables& tables = *ue.tables;
  Prefetch(ue.start);
  if (plan.uci.sr) Prefetch(ue.ul_burst);
  if (plan.uci.csi == 0 && plan.srs_resources == 0) return;
  Prefetch(ue.connection.tables_since);
  if (plan.uci.csi != 0) {
    Prefetch<128>(tables.csi.reports[tables.csi.on_pucch[plan.uci.csi - 1].report]);
    Prefetch(tables.csi.on_demand);
    Prefetch<kLinkHeadBytes>(ue.links.downlink);
  }
  if (plan.srs_resources != 0 && tables.sounded.uplink != nullptr) {
    if (!tables.sounding.uplink.codebooks.empty()) Prefetch(tables.sounding.uplink.codebooks[0]);
    Prefetch<64>(tables.sounded.uplink->results);
    Prefetch(tables.sounded.uplink->scaled_by_report);
    Prefetch<kLinkHeadBytes>(ue.links.uplink);
  }
}

}  // namespace

UplinkPdus::UplinkPdus(int max_ues) {
  const size_t plans = std::min(max_ues, kMaxUesPerUplinkSlot);
  pucchs_ = WithCapacity<PucchPdu>(plans * Pucchs().uses.size());
  srs_ = WithCapacity<SrsPdu>(plans * kMaxSrsPdusOfUe);
}

void UplinkPdus::List(const CellTables& cell, const SlotState& slot, const UeStore& ues) {
  pucchs_.clear();
  srs_.clear();
  for (const UplinkPlan& plan : slot.plans.all()) {
    const Ue& ue = ues[plan.ue];
    if (plan.uci.sr || plan.uci.csi != 0 || plan.srs_resources != 0) PrefetchForFeedback(ue, plan);
    Pucchs pucchs;
    if (plan.uci.sr || plan.uci.csi != 0) {
      MultiplexUci(*ue.tables, UciSent(cell, ue, plan, slot.time), pucchs);
    } else if (plan.uci.ack_bits > 0) {
      pucchs.uses[pucchs.count++] = {plan.ack_hold.resource, plan.uci.ack_bits};
    }
    const bool gives_way = plan.csi_alone && MeetsSr(pucchs, plan.pusch_symbols);
    for (const PucchUse& use : pucchs) {
      const bool with_sr = gives_way && !(pucchs.alternatives && &use == pucchs.begin());
      if ((use.resource->mask & plan.pusch_symbols) != 0 && !with_sr) continue;
      FillPucchPdu(ue, use, pucchs_.emplace_back());
    }
    if (plan.srs_resources != 0) ListSrs(cell, ue, plan.srs_resources, slot.time, srs_);
  }
}

}  // namespace nrsched::mac
