#include "tools/ue_model/uplink_slot.h"

#include <algorithm>
#include <cmath>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

// TS 38.213 9.3, with the defaults of TS 38.331.
void SetUci(const v1::UciOnPusch& config, int harq_ack_bits, int csi_bits, v1::UciOnPuschPdu& uci) {
  const v1::BetaOffsets& beta = config.semi_static();
  const auto index = [](bool present, uint32_t value, uint32_t otherwise) {
    return present ? value : otherwise;
  };
  if (harq_ack_bits > 0) {
    uci.set_harq_ack_bits(harq_ack_bits);
    uci.set_beta_offset_harq_ack(
        harq_ack_bits <= 2
            ? index(beta.has_beta_offset_ack_index1(), beta.beta_offset_ack_index1(), 11)
        : harq_ack_bits <= 11
            ? index(beta.has_beta_offset_ack_index2(), beta.beta_offset_ack_index2(), 11)
            : index(beta.has_beta_offset_ack_index3(), beta.beta_offset_ack_index3(), 11));
  }
  if (csi_bits > 0) {
    uci.set_csi_part1_bits(csi_bits);
    uci.set_beta_offset_csi_part1(csi_bits <= 11 ? index(beta.has_beta_offset_csi_part1_index1(),
                                                         beta.beta_offset_csi_part1_index1(), 13)
                                                 : index(beta.has_beta_offset_csi_part1_index2(),
                                                         beta.beta_offset_csi_part1_index2(), 13));
  }
  if (harq_ack_bits + csi_bits > 0) {
    uci.set_scaling_percent(config.scaling() == 0 ? 100 : std::lround(config.scaling() * 100));
  }
}

std::vector<PuschOccasion> PuschsOf(const std::vector<Grant>& grants, int64_t slot) {
  std::vector<PuschOccasion> puschs;
  for (const Grant& grant : grants) {
    for (size_t n = 0; n < grant.occasions.size(); ++n) {
      if (grant.occasions[n].slot != slot) continue;
      v1::PuschPdu& pdu = puschs.emplace_back(&grant, grant.pdu).pdu;
      pdu.set_occasion(n);
      pdu.mutable_codewords(0)->set_redundancy_version(grant.occasions[n].rv);
      pdu.mutable_uci();
    }
  }
  std::stable_sort(puschs.begin(), puschs.end(), [](const auto& a, const auto& b) {
    return a.pdu.symbols().start() < b.pdu.symbols().start();
  });
  return puschs;
}

std::optional<int> UplinkDai(const Grant& grant) {
  if (grant.dci.layout->fallback) return std::nullopt;
  return grant.dci.values.dai;
}

// Moves the UCI of a PUCCH onto the earliest PUSCH that it overlaps, if any. An SR is not sent.
bool MoveToPusch(const UeSetup& ue, const Pucch& pucch, UplinkSlot& uplink) {
  for (PuschOccasion& pusch : uplink.puschs) {
    if ((pusch.grant->allocation.symbols() & pucch.resource->symbols()) == 0) continue;
    if (pucch.harq_ack_bits > 0) {
      uplink.harq_ack = uplink.due.MakeCodebook(UplinkDai(*pusch.grant));
      pusch.took_harq_ack = true;
    }
    if (pucch.harq_ack_bits + pucch.csi_bits > 0) pusch.group_symbols |= pucch.group_symbols;
    SetUci(ue.pusch.uci_on_pusch(), pucch.harq_ack_bits > 0 ? uplink.harq_ack.size() : 0,
           pucch.csi_bits, *pusch.pdu.mutable_uci());
    return true;
  }
  return false;
}

// Decides whether the UE uses a periodic resource that occurs in the slot.
struct PeriodicGate {
  const Terminal& terminal;
  int64_t slot;

  // The symbols of a half-duplex UE's PDSCHs whose DCI came in time to cancel a transmission that
  // starts on `symbol` (TS 38.213 17.2).
  Symbols Cancelled(int symbol) const {
    if (!terminal.setup->half_duplex()) return 0;
    const Cell& cell = *terminal.setup->cell;
    Symbols symbols = 0;
    for (const Assignment& assignment : terminal.assignments) {
      const int64_t ready = cell.Time(assignment.dci.slot, EndSymbol(assignment.dci.symbols)) +
                            cell.Duration(phy::kN2[cell.mu] + 1);
      if (assignment.allocation.slot == slot &&
          ready + cell.timing_advance <= cell.Time(slot, symbol)) {
        symbols |= assignment.allocation.symbols();
      }
    }
    return symbols;
  }

  bool Open(const Periodic& slots, const PucchResource& resource) const {
    return slots.Occurs(slot) && (resource.symbols() & (terminal.setup->NoTransmission(slot) |
                                                        Cancelled(resource.start))) == 0;
  }

  // A PUCCH or an SSB takes away single symbols; a downlink symbol cancels the whole resource.
  void AddSrs(UplinkSlot& uplink) const {
    const UeSetup& ue = *terminal.setup;
    const Cell& cell = *ue.cell;
    for (const PeriodicSrs& srs : ue.srs) {
      if (!srs.slots.Occurs(slot)) continue;
      Symbols left = ToSymbols(srs.pdu.symbols());
      if (cell.tdd() && (left & cell.formats[slot % cell.formats.size()].downlink) != 0) continue;
      for (int l = FirstSymbol(left); l < EndSymbol(left); ++l) {
        if (!terminal.drx().ExpectedActive(slot, 1u << l)) left &= ~(1u << l);
        if (Has(Cancelled(l), l)) left &= ~(1u << l);
      }
      left &= ~ue.NoTransmission(slot);
      for (const Pucch& pucch : uplink.pucchs) left &= ~pucch.resource->symbols();
      while (left != 0) {
        const int start = FirstSymbol(left);
        const int length = std::countr_one(left >> start);
        v1::SrsPdu& pdu = uplink.srs.emplace_back(srs.pdu);
        SetInterval(pdu.mutable_symbols(), start, length);
        pdu.set_ssb_index(terminal.ssb_index());
        left &= ~SymbolRange(start, length);
      }
    }
  }
};

}  // namespace

int UplinkSlot::HarqAckEnd() const {
  for (const Pucch& pucch : pucchs) {
    if (pucch.harq_ack_bits > 0) return EndSymbol(pucch.resource->symbols());
  }
  for (const PuschOccasion& pusch : puschs) {
    if (pusch.took_harq_ack) return EndSymbol(pusch.grant->allocation.symbols());
  }
  return 0;
}

UplinkSlot DeriveUplink(const Terminal& terminal, UplinkCase which, Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  const int64_t slot = terminal.slot();
  UplinkSlot uplink = {.due = {&ue, slot, terminal.bwp().change()}};
  if (!terminal.time_aligned() || terminal.away()) return uplink;
  Acknowledged& assignments = uplink.due.assignments;
  for (const Assignment& assignment : terminal.assignments) {
    if (assignment.ack_slot == slot) assignments.push_back(&assignment);
  }
  std::stable_sort(assignments.begin(), assignments.end(),
                   [](const auto* a, const auto* b) { return a->dci.start() < b->dci.start(); });
  uplink.harq_ack = uplink.due.MakeCodebook();
  uplink.puschs = PuschsOf(terminal.grants, slot);

  const PeriodicGate gate = {terminal, slot};
  const PucchSetup& setup = ue.pucch;
  PeriodicUci periodic = {.positive_sr = which.positive_sr};
  if (!terminal.released()) {
    periodic.sr_occasion = gate.Open(setup.sr_slots, setup.sr_resource);
    // Own choice: outside Active Time, CSI does not go with other UCI either.
    periodic.csi = !which.without_csi && gate.Open(setup.csi_slots, setup.csi_resource) &&
                   terminal.drx().ExpectedActive(slot, setup.csi_resource.symbols());
  }
  for (const Pucch& pucch : ResolvePucchs(uplink.due, periodic, findings)) {
    if (MoveToPusch(ue, pucch, uplink)) continue;
    if ((pucch.resource->symbols() & ue.NoTransmission(slot)) != 0) {
      findings.push_back({Rule::kSlotDirection, "the PUCCH meets downlink or SSB symbols"});
      continue;
    }
    uplink.pucchs.push_back(pucch);
  }
  // With no assignment detected, the DAI of a lone PUSCH tells how many were missed.
  if (assignments.empty() && uplink.puschs.size() == 1) {
    PuschOccasion& pusch = uplink.puschs.front();
    uplink.harq_ack = uplink.due.MakeCodebook(UplinkDai(*pusch.grant));
    SetUci(ue.pusch.uci_on_pusch(), uplink.harq_ack.size(), 0, *pusch.pdu.mutable_uci());
  }
  if (!terminal.released()) gate.AddSrs(uplink);
  return uplink;
}

}  // namespace nrsched::ue_model
