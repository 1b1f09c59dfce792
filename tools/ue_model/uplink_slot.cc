#include "tools/ue_model/uplink_slot.h"

#include <algorithm>
#include <cmath>
#include "tools/ue_model/srs_slot.h"
#include "tools/ue_model/uci_on_pusch.h"

namespace nrsched::ue_model {
namespace {

std::vector<PuschOccasion> PuschsOf(const Terminal& terminal, bool skipping) {
  std::vector<PuschOccasion> puschs;
  for (const Grant& grant : terminal.grants) {
    for (size_t n = 0; n < grant.occasions.size() && !(skipping && grant.recurring && grant.ul_sch);
         ++n) {
      if (grant.occasions[n].slot != terminal.slot()) continue;
      puschs.emplace_back(&grant, grant.occasions[n].symbols(), grant.Pdu(*terminal.setup, n));
      if (n == 0) puschs.back().reports = grant.reports;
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
  const PeriodicUci periodic = {.sr_occasion = !terminal.released() &&
                                               ue.pucch.sr_slots.Occurs(slot) &&
                                               gate.Open(ue.pucch.sr_resource),
                                .positive_sr = which.positive_sr,
                                .report = which.without_csi ? nullptr : gate.Report()};
  const std::vector<Pucch> pucchs = ResolvePucchs(uplink.due, periodic, findings);
  if (which.positive_sr) GiveWayToSr(pucchs, uplink);
  for (const Pucch& pucch : pucchs) {
    if (MoveToPusch(pucch, uplink, findings)) continue;
    if ((pucch.resource->symbols() & ue.NoTransmission(slot)) != 0) {
      findings.push_back({Rule::kSlotDirection, "the PUCCH meets downlink or SSB symbols"});
      continue;
    }
    uplink.pucchs.push_back(pucch);
  }
  // With no assignment detected, the DAI of a lone PUSCH tells how many were missed.
  const bool lone = nothing_due && uplink.puschs.size() == 1 && TakesUci(uplink.puschs.front());
  if (lone) uplink.harq_ack = uplink.due.MakeCodebook(DaiOf(*uplink.puschs.front().grant));
  for (PuschOccasion& pusch : uplink.puschs)
    SetUci(ue, lone || pusch.took_harq_ack ? uplink.harq_ack.size() : 0, pusch);
  AddSrs(terminal, [&](int l) { return Has(gate.Cancelled(l), l); }, uplink, findings);
  return uplink;
}

}  // namespace nrsched::ue_model
