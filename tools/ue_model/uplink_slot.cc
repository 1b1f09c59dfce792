#include "tools/ue_model/uplink_slot.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "tools/ue_model/srs_slot.h"
#include "tools/ue_model/uci_on_pusch.h"

namespace nrsched::ue_model {
namespace {

std::vector<PuschOccasion> PuschsOf(const Terminal& terminal, int64_t slot, bool skipping) {
  const UeSetup& ue = *terminal.setup;
  std::vector<PuschOccasion> puschs;
  for (const Grant& grant : terminal.grants) {
    for (size_t n = 0; n < grant.occasions.size() && !(skipping && grant.recurring && grant.ul_sch);
         ++n) {
      const Occasion& occasion = grant.occasions[n];
      if (occasion.slot != slot) continue;
      v1::PuschPdu& pdu = puschs.emplace_back(&grant, occasion.symbols(), grant.Pdu(ue, n)).pdu;
      if (n == 0) puschs.back().reports = grant.reports;
      pdu.set_ssb_index(terminal.tci.OfUplink(
          ue, grant.dci.layout->fallback ? nullptr : ue.srs.PuschSet(occasion.srs_set), slot));
      if (pdu.has_second_beam())
        pdu.mutable_second_beam()->set_ssb_index(
            terminal.tci.OfUplink(ue, ue.srs.PuschSet(1), slot));
    }
  }
  std::ranges::stable_sort(puschs, {}, [](const PuschOccasion& pusch) {
    return std::pair(pusch.pdu.symbols().start(), pusch.pdu.coreset_pool_index());
  });
  return puschs;
}

// Those of the SCells that have a part in a slot of the SpCell, by cell and then time.
std::vector<SecondaryPusch> SecondaryPuschsIn(const Terminal& terminal, int64_t slot) {
  const Cell& own = *terminal.setup->cell;
  std::vector<SecondaryPusch> puschs;
  for (const Terminal* other : terminal.secondaries) {
    const Cell& cell = *other->setup->cell;
    for (const Grant& grant : other->grants) {
      for (const Occasion& occasion : grant.occasions) {
        if (occasion.slot >= own.FirstSlotOn(cell, slot) &&
            occasion.slot <= own.LastSlotOn(cell, slot))
          puschs.push_back({other, &grant, &occasion});
      }
    }
  }
  return puschs;
}

Symbols SymbolsOnPrimary(const SecondaryPusch& pusch, const HarqAckSlot& due) {
  const Cell& cell = *pusch.terminal->setup->cell;
  return due.ue->cell->SymbolsBetween(due.slot, cell.Clock(pusch.occasion->start()),
                                      cell.Clock(pusch.occasion->end()));
}

Acknowledged DueAssignments(const Terminal& terminal, int64_t slot) {
  Acknowledged due;
  const auto add = [&](const Terminal& carrier) {
    for (const Assignment& assignment : carrier.assignments) {
      if (assignment.ack_slot == slot && (assignment.feedback || !assignment.ue->multicast))
        due.push_back(&assignment);
    }
  };
  add(terminal);
  for (const Terminal* other : terminal.secondaries) add(*other);
  std::ranges::stable_sort(due, {}, [](const Assignment* one) {
    const DetectedDci& dci = one->dci;
    return one->dynamic()
               ? std::tuple(UINT32_MAX, dci.start_time(), dci.lowest_place, dci.space->pool)
               : std::tuple(one->sps->config.sps_config_index(), one->allocation.slot, 0, 0);
  });
  return due;
}

bool TakesUci(const PuschOccasion& pusch) {
  return !pusch.pdu.high_priority() &&
         !(pusch.grant->repetition.type_b && std::has_single_bit(pusch.symbols));
}

// Moves the UCI of a PUCCH onto the earliest PUSCH that it overlaps and that can take it. An SR is
// not sent, and a PUSCH of the higher priority cancels all. False if it overlaps none.
bool MoveToPusch(const Pucch& pucch, UplinkSlot& uplink, Findings& findings) {
  const bool has_bits = pucch.harq_ack_bits + pucch.csi_bits() > 0;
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
  if (pucch.report != nullptr && carrier->reports.empty()) carrier->reports = {pucch.report};
  return true;
}

// The same for the SCells, of which that with the lowest index takes the UCI unless it is `taken`
// by the SpCell.
bool MoveToSecondary(const Pucch& pucch, bool taken, UplinkSlot& uplink) {
  for (SecondaryPusch& pusch : uplink.secondary_puschs) {
    if ((SymbolsOnPrimary(pusch, uplink.due) & pucch.resource->symbols()) == 0) continue;
    if (pucch.harq_ack_bits + pucch.csi_bits() > 0) pusch.group_symbols |= pucch.group_symbols;
    pusch.meets_harq_ack |= pucch.harq_ack_bits > 0;
    if (std::exchange(taken, true)) continue;
    if (pucch.report != nullptr) pusch.report = pucch.report;
    if (pucch.harq_ack_bits == 0) continue;
    uplink.harq_ack = uplink.due.MakeCodebook(DaiOf(*pusch.grant));
    pusch.has_codebook = pusch.took_harq_ack = true;
  }
  return taken;
}

// TS 38.214 6.1.2.1.
void AddSecondCsi(UplinkSlot& uplink) {
  for (const PuschOccasion& pusch : uplink.puschs) {
    if (pusch.pdu.occasion() == 0)
      pusch.grant->first_had_harq_ack = pusch.pdu.uci().harq_ack_bits() > 0;
  }
  for (PuschOccasion& pusch : uplink.puschs) {
    const Grant& grant = *pusch.grant;
    if (grant.second_csi_occasion == 0 || pusch.pdu.occasion() != grant.second_csi_occasion ||
        grant.first_had_harq_ack || pusch.pdu.uci().harq_ack_bits() > 0)
      continue;
    pusch.reports = grant.reports;
    SetUci(*uplink.due.ue, 0, pusch);
  }
  std::erase_if(uplink.puschs, [](const PuschOccasion& pusch) {
    return !pusch.grant->ul_sch && pusch.reports.empty() && !pusch.took_harq_ack;
  });
}

// TS 38.213 9.
void GiveWayToSr(const std::vector<Pucch>& pucchs, UplinkSlot& uplink) {
  for (const Pucch& pucch : pucchs) {
    if (pucch.sr_bits == 0) continue;
    uplink.csi_gave_way |=
        std::erase_if(uplink.puschs, [&](const PuschOccasion& pusch) {
          return !pusch.grant->ul_sch && (pusch.symbols & pucch.resource->symbols()) != 0;
        }) > 0;
  }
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

  bool Open(const PucchResource& resource) const {
    return (resource.symbols() &
            (terminal.setup->NoTransmission(slot) | Cancelled(resource.start))) == 0;
  }

  // Or null. Own choice: outside Active Time, CSI does not go with other UCI either.
  const CsiReport* Report() const {
    for (const CsiReport& report : terminal.setup->csi.reports) {
      if (terminal.Reports(report, slot) && Open(report.resource) &&
          terminal.drx().ExpectedActive(slot, report.resource.symbols()))
        return &report;
    }
    return nullptr;
  }
};

// Without the SRS.
UplinkSlot DeriveOnPrimary(const Terminal& terminal, int64_t slot, UplinkCase which,
                           Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  UplinkSlot uplink = {.due = {&ue, slot, terminal.bwp().change(), DueAssignments(terminal, slot)}};
  uplink.harq_ack = uplink.due.MakeCodebook();
  const bool nothing_due = std::ranges::none_of(uplink.due.assignments, &Assignment::feedback);
  uplink.puschs = PuschsOf(terminal, slot, which.skipping);
  uplink.secondary_puschs = SecondaryPuschsIn(terminal, slot);

  const PeriodicGate gate = {terminal, slot};
  const PeriodicUci periodic = {.sr_occasion = !terminal.released() &&
                                               ue.pucch.sr_slots.Occurs(slot) &&
                                               gate.Open(ue.pucch.sr_resource),
                                .positive_sr = which.positive_sr,
                                .report = which.without_csi ? nullptr : gate.Report()};
  const std::vector<Pucch> pucchs = ResolvePucchs(uplink.due, periodic, findings);
  if (which.positive_sr) GiveWayToSr(pucchs, uplink);
  for (const Pucch& pucch : pucchs) {
    if (MoveToSecondary(pucch, MoveToPusch(pucch, uplink, findings), uplink)) continue;
    if ((pucch.resource->symbols() & ue.NoTransmission(slot)) != 0) {
      findings.push_back({Rule::kSlotDirection, "the PUCCH meets downlink or SSB symbols"});
      continue;
    }
    uplink.pucchs.push_back(pucch);
  }

  // With no assignment detected, the DAI of a lone PUSCH tells how many were missed.
  const bool alone = nothing_due && uplink.puschs.size() + uplink.secondary_puschs.size() == 1;
  const bool lone = alone && !uplink.puschs.empty() && TakesUci(uplink.puschs.front());
  if (lone) uplink.harq_ack = uplink.due.MakeCodebook(DaiOf(*uplink.puschs.front().grant));
  if (alone && uplink.puschs.empty()) {
    uplink.harq_ack = uplink.due.MakeCodebook(DaiOf(*uplink.secondary_puschs.front().grant));
    uplink.secondary_puschs.front().has_codebook = true;
  }
  for (PuschOccasion& pusch : uplink.puschs)
    SetUci(ue, lone || pusch.took_harq_ack ? uplink.harq_ack.size() : 0, pusch);
  if (ue.dci.two_srs_sets) AddSecondCsi(uplink);
  return uplink;
}

// Likewise. What is wrong with the SpCell's slots is found in their own turn.
UplinkSlot DeriveOnSecondary(const Terminal& terminal, UplinkCase which) {
  const UeSetup& ue = *terminal.setup;
  const Terminal& primary = terminal.primary();
  const int64_t slot = terminal.slot();
  UplinkSlot uplink = {.due = {primary.setup, slot}, .puschs = PuschsOf(terminal, slot, false)};
  const int64_t last = ue.cell->LastSlotOn(*primary.setup->cell, slot);
  for (int64_t n = std::max<int64_t>(0, ue.cell->FirstSlotOn(*primary.setup->cell, slot));
       n <= last && !uplink.puschs.empty(); ++n) {
    Findings reported;
    const UplinkSlot control = DeriveOnPrimary(primary, n, which, reported);
    for (const SecondaryPusch& own : control.secondary_puschs) {
      const auto pusch = std::ranges::find(uplink.puschs, own.grant, &PuschOccasion::grant);
      if (pusch == uplink.puschs.end() || own.occasion->slot != slot) continue;
      if (own.report != nullptr) pusch->reports = {own.report};
      if (!own.has_codebook || (pusch->took_harq_ack && !own.took_harq_ack)) continue;
      pusch->took_harq_ack = own.took_harq_ack;
      uplink.due = control.due;
      uplink.harq_ack = control.harq_ack;
    }
  }
  for (PuschOccasion& pusch : uplink.puschs) SetUci(ue, uplink.harq_ack.size(), pusch);
  return uplink;
}

}  // namespace

int UplinkSlot::HarqAckEnd() const {
  for (const Pucch& pucch : pucchs) {
    if (pucch.harq_ack_bits > 0) return EndSymbol(pucch.resource->symbols());
  }
  for (const PuschOccasion& pusch : puschs) {
    if (pusch.took_harq_ack) return EndSymbol(pusch.symbols);
  }
  for (const SecondaryPusch& pusch : secondary_puschs) {
    if (pusch.took_harq_ack) return EndSymbol(SymbolsOnPrimary(pusch, due));
  }
  return 0;
}

std::optional<UplinkDai> DaiOf(const Grant& grant) {
  const DetectedDci& dci = grant.dci;
  if (dci.layout->fallback || grant.recurring) return std::nullopt;
  if (dci.layout->Bits(&DciValues::dai) == 4)
    return UplinkDai{dci.values.dai / 4, dci.values.dai % 4, 3};
  return UplinkDai{dci.values.dai, dci.values.second_dai, dci.values.third_dai};
}

UplinkSlot DeriveUplink(const Terminal& terminal, UplinkCase which, Findings& findings) {
  const int64_t slot = terminal.slot();
  if (!terminal.primary().time_aligned() || terminal.away() || terminal.lost())
    return {.due = {terminal.setup, slot, terminal.bwp().change()}};
  UplinkSlot uplink = terminal.setup->place == 0 ? DeriveOnPrimary(terminal, slot, which, findings)
                                                 : DeriveOnSecondary(terminal, which);
  const PeriodicGate gate = {terminal, slot};
  AddSrs(terminal, [&](int l) { return Has(gate.Cancelled(l), l); }, uplink, findings);
  return uplink;
}

}  // namespace nrsched::ue_model
