#include "tools/ue_model/uplink_slot.h"

#include <algorithm>
#include <cmath>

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

std::vector<PuschOccasion> PuschsOf(const Terminal& terminal, bool skipping) {
  std::vector<PuschOccasion> puschs;
  for (const Grant& grant : terminal.grants) {
    for (size_t n = 0; n < grant.occasions.size() && !(skipping && grant.recurring); ++n) {
      if (grant.occasions[n].slot != terminal.slot()) continue;
      puschs.emplace_back(&grant, grant.occasions[n].symbols(), grant.Pdu(*terminal.setup, n));
    }
  }
  std::stable_sort(puschs.begin(), puschs.end(), [](const auto& a, const auto& b) {
    return a.pdu.symbols().start() < b.pdu.symbols().start();
  });
  return puschs;
}

Acknowledged DueAssignments(const Terminal& terminal) {
  Acknowledged due;
  for (const Assignment& assignment : terminal.assignments) {
    if (assignment.ack_slot == terminal.slot()) due.push_back(&assignment);
  }
  const auto key = [](const Assignment* one) {
    return one->dynamic() ? std::pair(UINT32_MAX, one->dci.start())
                          : std::pair(one->sps->config.sps_config_index(), one->allocation.slot);
  };
  std::stable_sort(due.begin(), due.end(),
                   [&](const auto* a, const auto* b) { return key(a) < key(b); });
  return due;
}

bool TakesUci(const PuschOccasion& pusch) {
  return !pusch.pdu.high_priority() &&
         !(pusch.grant->repetition.type_b && std::has_single_bit(pusch.symbols));
}

// Moves the UCI of a PUCCH onto the earliest PUSCH that it overlaps and that can take it. An SR is
// not sent, and a PUSCH of the higher priority cancels all. False if it overlaps none.
bool MoveToPusch(const UeSetup& ue, const Pucch& pucch, UplinkSlot& uplink, Findings& findings) {
  const bool has_bits = pucch.harq_ack_bits + pucch.csi_bits > 0;
  PuschOccasion* carrier = nullptr;
  Symbols overlapped = 0;
  bool cancelled = false;
  for (PuschOccasion& pusch : uplink.puschs) {
    if ((pusch.symbols & pucch.resource->symbols()) == 0) continue;
    cancelled |= pusch.pdu.high_priority();
    overlapped |= pusch.symbols;
    if (carrier == nullptr && TakesUci(pusch)) carrier = &pusch;
  }
  if (carrier == nullptr) {
    if (overlapped != 0 && !cancelled && has_bits) {
      findings.push_back(
          {Rule::kUciRepetition, "the PUCCH overlaps only actual repetitions of one symbol"});
    }
    return overlapped != 0;
  }
  if (pucch.harq_ack_bits > 0) {
    uplink.harq_ack = uplink.due.MakeCodebook(DaiOf(*carrier->grant));
    carrier->took_harq_ack = true;
  }
  if (has_bits) carrier->group_symbols |= pucch.group_symbols | overlapped;
  SetUci(ue.pusch.uci_on_pusch(), pucch.harq_ack_bits > 0 ? uplink.harq_ack.size() : 0,
         pucch.csi_bits, *carrier->pdu.mutable_uci());
  return true;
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
                            cell.Duration(PreparationSymbols(*terminal.setup) + 1);
      if (!assignment.recurring && assignment.In(slot) != nullptr &&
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

  // A PUCCH, a PUSCH of the higher priority or an SSB takes away single symbols; a downlink symbol
  // cancels the whole resource.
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
      for (const PuschOccasion& pusch : uplink.puschs)
        left &= pusch.pdu.high_priority() ? ~pusch.symbols : left;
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
    if (pusch.took_harq_ack) return EndSymbol(pusch.symbols);
  }
  return 0;
}

std::optional<UplinkDai> DaiOf(const Grant& grant) {
  const DetectedDci& dci = grant.dci;
  if (dci.layout->fallback || grant.recurring) return std::nullopt;
  if (dci.layout->Bits(&DciValues::dai) == 4)
    return UplinkDai{dci.values.dai / 4, dci.values.dai % 4};
  return UplinkDai{dci.values.dai, dci.values.second_dai};
}

UplinkSlot DeriveUplink(const Terminal& terminal, UplinkCase which, Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  const int64_t slot = terminal.slot();
  UplinkSlot uplink = {.due = {&ue, slot, terminal.bwp().change()}};
  if (!terminal.time_aligned() || terminal.away()) return uplink;
  uplink.due.assignments = DueAssignments(terminal);
  uplink.harq_ack = uplink.due.MakeCodebook();
  const bool nothing_due = std::ranges::none_of(uplink.due.assignments, &Assignment::feedback);
  uplink.puschs = PuschsOf(terminal, which.skipping);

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
    if (MoveToPusch(ue, pucch, uplink, findings)) continue;
    if ((pucch.resource->symbols() & ue.NoTransmission(slot)) != 0) {
      findings.push_back({Rule::kSlotDirection, "the PUCCH meets downlink or SSB symbols"});
      continue;
    }
    uplink.pucchs.push_back(pucch);
  }
  // With no assignment detected, the DAI of a lone PUSCH tells how many were missed.
  if (nothing_due && uplink.puschs.size() == 1 && TakesUci(uplink.puschs.front())) {
    PuschOccasion& pusch = uplink.puschs.front();
    uplink.harq_ack = uplink.due.MakeCodebook(DaiOf(*pusch.grant));
    SetUci(ue.pusch.uci_on_pusch(), uplink.harq_ack.size(), 0, *pusch.pdu.mutable_uci());
  }
  if (!terminal.released()) gate.AddSrs(uplink);
  return uplink;
}

}  // namespace nrsched::ue_model
