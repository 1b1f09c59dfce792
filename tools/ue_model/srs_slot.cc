#include "tools/ue_model/srs_slot.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "phy_procs/tables/srs_bandwidths.h"

namespace nrsched::ue_model {
namespace {

// The resources of one set that fall in the slot.
struct DueSet {
  const SrsSet* set = nullptr;
  std::vector<const SrsResource*> resources;
  Symbols symbols = 0;
  Symbols guard = 0;
};

// A downlink symbol cancels the whole resource (TS 38.213 11.1).
std::vector<DueSet> DueSets(const Terminal& terminal) {
  std::vector<DueSet> due;
  for (const SrsSet& set : terminal.setup->srs.sets) {
    for (const SrsResource& resource : set.resources) {
      if (!terminal.Sounds(set, resource) ||
          (resource.symbols & terminal.setup->cell->DownlinkSymbols(terminal.slot())) != 0)
        continue;
      if (due.empty() || due.back().set != &set) due.push_back({&set});
      due.back().resources.push_back(&resource);
      due.back().symbols |= resource.symbols;
    }
  }
  return due;
}

// Own choice: in a longer gap, the guard period is the first place that `others` leave free.
void SetGuard(const Cell& cell, Symbols others, DueSet& due, Findings& findings) {
  const int y = phy::kSrsGuardSymbols[cell.mu];
  std::vector<const SrsResource*> in_time = due.resources;
  std::ranges::sort(in_time, {}, [](const SrsResource* one) { return FirstSymbol(one->symbols); });
  for (size_t n = 1; n < in_time.size(); ++n) {
    int start = EndSymbol(in_time[n - 1]->symbols);
    const int gap = FirstSymbol(in_time[n]->symbols) - start;
    if (gap < y) {
      findings.push_back(
          {Rule::kSrsSwitching, absl::StrCat("SRS resource ", in_time[n]->config.srs_resource_id(),
                                             " follows the one before after ", gap,
                                             " symbols; the guard period is ", y)});
      continue;
    }
    for (const int last = start + gap - y; start < last && (SymbolRange(start, y) & others) != 0;)
      ++start;
    due.guard |= SymbolRange(start, y);
  }
}

void CheckDueSets(const UeSetup& ue, std::vector<DueSet>& due, Findings& findings) {
  Symbols all = 0;
  for (const DueSet& one : due) all |= one.symbols;
  for (DueSet& one : due) {
    if (one.set->switches_antennas()) SetGuard(*ue.cell, all, one, findings);
  }
  for (size_t later = 1; later < due.size(); ++later) {
    for (const DueSet& a : std::span(due).first(later)) {
      const DueSet& b = due[later];
      const auto report = [&](Rule rule, const char* what) {
        findings.push_back(
            {rule, absl::StrCat("SRS sets ", a.set->config.srs_resource_set_id(), " and ",
                                b.set->config.srs_resource_set_id(), what)});
      };
      if (a.set->switches_antennas() && b.set->switches_antennas() &&
          ue.capability.srs_tx_port_switch_tx() != ue.capability.srs_tx_port_switch_rx()) {
        report(Rule::kSrsSwitching, " switch antennas in one slot");
      } else if (a.set->type == b.set->type &&
                 ((a.symbols | a.guard) & (b.symbols | b.guard)) != 0) {
        report(Rule::kSrsOverlap, " have one priority, and share a symbol or guard period");
      }
    }
  }
}

// An aperiodic set takes the place of a PUCCH with CSI alone.
void DropLoneCsi(const Terminal& terminal, const DueSet& due, UplinkSlot& uplink,
                 Findings& findings) {
  const UeSetup& ue = *terminal.setup;
  const auto sounding = std::ranges::find_if(terminal.soundings, [&](const Sounding& one) {
    return one.set == due.set && one.slot == terminal.slot();
  });
  std::erase_if(uplink.pucchs, [&](const Pucch& pucch) {
    if (pucch.harq_ack_bits + pucch.sr_bits > 0 ||
        (pucch.resource->symbols() & (due.symbols | due.guard)) == 0)
      return false;
    if (ue.cell->Allows(PreparationSymbols(ue) + 1, sounding->pdcch_end,
                        terminal.slot() * kSymbols + pucch.resource->start))
      return true;
    findings.push_back({Rule::kSrsTriggerTime,
                        "the PDCCH is too late to cancel the CSI report that its SRS overlaps"});
    return false;
  });
}

}  // namespace

void AddSrs(const Terminal& terminal, absl::FunctionRef<bool(int)> cancelled, UplinkSlot& uplink,
            Findings& findings) {
  std::vector<DueSet> due = DueSets(terminal);
  if (due.empty()) return;
  const UeSetup& ue = *terminal.setup;
  const int64_t slot = terminal.slot();
  CheckDueSets(ue, due, findings);
  for (const DueSet& one : due) {
    if (one.set->type == SrsSet::Type::kAperiodic) DropLoneCsi(terminal, one, uplink, findings);
  }
  // Each of these takes away single symbols, as does a set of a higher priority.
  Symbols taken = ue.NoTransmission(slot);
  for (const Pucch& pucch : uplink.pucchs) taken |= pucch.resource->symbols();
  for (const PuschOccasion& pusch : uplink.puschs)
    taken |= pusch.pdu.high_priority() ? pusch.symbols : 0;

  for (const DueSet& one : due) {
    Symbols sent = one.symbols & ~taken;
    for (int l = 0; l < kSymbols && one.set->type != SrsSet::Type::kAperiodic; ++l) {
      if (Has(sent, l) && (!terminal.drx().ExpectedActive(slot, 1u << l) || cancelled(l)))
        sent &= ~(1u << l);
    }
    for (const SrsResource* resource : one.resources) {
      for (v1::SrsPdu& pdu : SrsPdus(*ue.cell, *resource, slot, sent)) {
        pdu.set_rnti(ue.rnti);
        pdu.set_ssb_index(terminal.tci.OfUplink(ue, one.set, slot));
        if (one.set->config.usage() != v1::SRS_USAGE_CODEBOOK)
          pdu.set_usage(one.set->config.usage());
        uplink.srs.push_back({std::move(pdu), one.set, resource});
      }
    }
    if (sent != 0) taken |= sent | one.guard;
  }
}

}  // namespace nrsched::ue_model
