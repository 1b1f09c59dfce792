// How a Terminal follows the DCIs that trigger SRS (TS 38.214 6.2.1) and that activate CSI reports
// on the PUSCH (TS 38.214 5.2.1.5.2).

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "tools/ue_model/cross_carrier.h"
#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {
namespace {

Symbols SymbolsOfSet(const SrsSet& set) {
  Symbols symbols = 0;
  for (const SrsResource& resource : set.resources) symbols |= resource.symbols;
  return symbols;
}

double SoundingDelay(const UeSetup& ue, const SrsSet& set) {
  return PreparationSymbols(ue) + (set.config.usage() == v1::SRS_USAGE_NON_CODEBOOK ? 14 : 0);
}

// Nothing if no slot is ever available. Own choice: the timing advance, which the network knows
// only roughly, does not decide which slots are.
std::optional<int64_t> SoundingSlot(const UeSetup& ue, const SrsSet& set, const DetectedDci& dci) {
  const Cell& cell = *ue.cell;
  const int64_t first = dci.slot + set.config.slot_offset() + cell.koffset;
  if (ue.srs.slot_offsets == 0) return first;
  const auto& offsets = set.config.available_slot_offset_list();
  uint32_t passed = dci.values.srs_offset < offsets.size() ? offsets[dci.values.srs_offset] : 0;
  const Symbols symbols = SymbolsOfSet(set);
  const int64_t ready = cell.Time(dci.end()) + cell.Duration(SoundingDelay(ue, set));
  for (int64_t slot = first; slot < first + (200 << cell.mu); ++slot) {
    if ((symbols & cell.DownlinkSymbols(slot)) == 0 &&
        ready <= cell.Time(slot, FirstSymbol(symbols)) && passed-- == 0)
      return slot;
  }
  return std::nullopt;
}

// Table 5.2.1.5.2-2.
bool HasCsiReleaseFields(const UeSetup& ue, const DetectedDci& dci) {
  const int field = dci.values.frequency;
  const int ones = (1 << dci.layout->Bits(&DciValues::frequency)) - 1;
  return dci.values.mcs == 31 && field == (ue.ul.full.frequency.NamesType1(field) ? ones : 0);
}

}  // namespace

void Terminal::TriggerSrs(const DetectedDci& dci, Findings& findings) {
  if (dci.values.srs_request == 0 || released_) return;
  const Cell& cell = *setup->cell;
  for (const SrsSet& set : setup->srs.sets) {
    if (!set.TriggeredBy(dci.values.srs_request)) continue;
    const Symbols symbols = SymbolsOfSet(set);
    const std::optional<int64_t> slot = SoundingSlot(*setup, set, dci);
    const uint32_t id = set.config.srs_resource_set_id();
    if (!slot || (symbols & cell.DownlinkSymbols(*slot)) != 0) {
      findings.push_back(
          {Rule::kSlotDirection, absl::StrCat("SRS set ", id, " meets downlink symbols")});
      continue;
    }
    const int64_t start = *slot * kSymbols + FirstSymbol(symbols);
    if (!cell.Allows(SoundingDelay(*setup, set), dci.end(), start, RetuningTime(*setup))) {
      findings.push_back(
          {Rule::kSrsTriggerTime,
           absl::StrCat("SRS set ", id, " starts ", start - dci.end(),
                        " symbols after its PDCCH; needed: ", SoundingDelay(*setup, set),
                        setup->carrier_switching ? ", the switching time" : "",
                        " and the timing advance")});
      continue;
    }
    soundings.push_back({&set, *slot, dci.end()});
  }
}

// TS 38.213 11.4; TS 38.214 6.2.1.3.
std::optional<DciValues> Terminal::AcceptSwitching(const DetectedDci& dci, Findings& findings) {
  if (!setup->carrier_switching || lost_) return std::nullopt;
  DetectedDci own = OnCell(*setup->cell, dci);
  own.values = dci.blocks[setup->carrier_switching->starting_bit_of_format2_3() / 4];
  const int request = own.values.srs_request;
  if (own.values.padding_set) return Discard(findings, Rule::kDciContent, "a padding bit is 1");
  if (request != 0 && std::ranges::none_of(setup->srs.sets, [&](const SrsSet& set) {
        return set.TriggeredBy(request);
      }))
    return Discard(findings, Rule::kDciContent, "the SRS request names no aperiodic SRS set");
  if (own.slot >= 0) TriggerSrs(own, findings);
  return own.values;
}

Terminal::Accepted Terminal::AcceptCsiCommand(const DetectedDci& dci, Findings& findings) {
  const auto complain = [&](std::string detail) {
    findings.push_back({Rule::kSpCsiRnti, std::move(detail)});
    return Accepted();
  };
  const DciValues& values = dci.values;
  if (dci.layout != &setup->Formats(*dci.space)[0]->uplink || !dci.space->full())
    return complain("the DCI is not of format 0_1 for one PUSCH");
  if (values.harq_id != 0 || values.rv != 0)
    return complain("the HARQ process number or the redundancy version is not 0");
  if (values.csi_request >= std::ssize(setup->csi.semi_persistent_states))
    return complain(absl::StrCat("the CSI request ", values.csi_request, " names no state"));

  const CsiReports& reports = setup->csi.semi_persistent_states[values.csi_request];
  const auto end_active = [&] {
    bool any = false;
    for (StoredGrant& stored : activated_csi_) {
      if (stored.first.reports != reports || stored.releasing) continue;
      any = stored.releasing = true;
      // Own choice: the UE may still send a report that starts within N2.
      stored.until = slot_;
      while (!setup->cell->Allows(PreparationSymbols(*setup), dci.end(),
                                  stored.until * kSymbols + stored.first.allocation.row.start))
        ++stored.until;
    }
    return any;
  };
  if (HasCsiReleaseFields(*setup, dci)) {
    end_active();
    return {Accepted::Kind::kRelease};
  }
  const Accepted accepted = AcceptGrants(dci, nullptr, findings);
  if (accepted.kind == Accepted::Kind::kNothing) return accepted;
  if (end_active()) complain("the report is active already");
  const int period = reports.front()->slots.period;
  activated_csi_.push_back(
      {.first = grants.back(), .period = period, .from = grants.back().allocation.slot + period});
  return accepted;
}

// TS 38.214 5.2.5 and TS 38.321 5.7.
void Terminal::RecurCsi(Findings& findings) {
  std::erase_if(activated_csi_, [&](const StoredGrant& stored) { return stored.until <= slot_; });
  for (const StoredGrant& stored : activated_csi_) {
    if (!stored.StartsIn(slot_)) continue;
    Grant next = stored.first;
    next.recurring = true;
    next.allocation.slot = next.allocation.last_slot = slot_;
    next.occasions = Expand(*setup, next.allocation, next.repetition);
    if (!IsOneWholeOccasion(next) || !drx_.ExpectedActive(slot_, next.allocation.symbols()))
      continue;
    // The network may be unsure of Active Time, but not where its HARQ-ACK is.
    next.optional = stored.releasing ||
                    (drx_.configured() && std::ranges::none_of(assignments, [&](const auto& one) {
                       return one.ack_slot == slot_;
                     }));
    if (!YieldsToData(*setup, next, grants, findings)) grants.push_back(std::move(next));
  }
}

bool Terminal::Reports(const CsiReport& report, int64_t slot) const {
  return !released_ && report.on_pucch() && report.slots.Occurs(slot) &&
         (report.type == CsiReport::Type::kPeriodic ||
          activations.Reports(setup->ul.bwp_indicator, report.place, slot));
}

bool Terminal::Sounds(const SrsSet& set, const SrsResource& resource) const {
  if (set.type == SrsSet::Type::kAperiodic) {
    return std::ranges::any_of(
        soundings, [&](const Sounding& one) { return one.set == &set && one.slot == slot_; });
  }
  return !released_ && resource.slots.Occurs(slot_) &&
         (set.type == SrsSet::Type::kPeriodic ||
          activations.Sounds(setup->ul.bwp_indicator,
                             static_cast<int>(set.config.srs_resource_set_id()), slot_));
}

}  // namespace nrsched::ue_model
