// The part of JudgedUe that concerns its cells together.

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "tools/ue_model/judged_ue.h"

namespace nrsched::ue_model {

// An SCell that stays keeps its HARQ processes.
void JudgedUe::SetUpSecondaries(int64_t slot, Findings& findings) {
  std::vector<std::shared_ptr<JudgedUe>> old = std::exchange(secondaries_, {});
  terminal_.secondaries.clear();
  interruptions_.clear();
  loads_ = {};
  if (terminal_.setup->fallback) return;
  const Cell& cell = *terminal_.setup->cell;
  for (const std::shared_ptr<const UeProfile>& profile : terminal_.profile().secondaries) {
    const int64_t own_slot = std::max<int64_t>(0, cell.FirstSlotOn(*profile->secondary_cell, slot));
    const auto same = std::ranges::find_if(old, [&](const std::shared_ptr<JudgedUe>& one) {
      return !one->terminal_.lost() &&
             one->terminal_.profile().secondary_cell == profile->secondary_cell;
    });
    if (same != old.end()) {
      secondaries_.emplace_back(*same)->Configure(profile, own_slot, findings);
      old.erase(same);
    } else {
      secondaries_.push_back(
          std::make_shared<JudgedUe>(profile, Arrival{own_slot}, *features_, this));
    }
    terminal_.secondaries.push_back(&secondaries_.back()->terminal_);
  }
  for (const std::shared_ptr<JudgedUe>& gone : old) {
    gone->terminal_.Forget(cell.FirstSlotOn(*gone->terminal_.setup->cell, slot));
    if (!gone->terminal_.idle())
      findings.push_back(
          {Rule::kReconfiguration, "a channel or HARQ-ACK of an SCell that goes is outstanding"});
  }
}

bool JudgedUe::ObserveSwitching(const DetectedDci& dci, Findings& findings) {
  bool requested = false;
  for (const std::shared_ptr<JudgedUe>& other : secondaries_) {
    const size_t soundings = other->terminal_.soundings.size();
    const std::optional<DciValues> block = other->terminal_.AcceptSwitching(dci, findings);
    requested |= block && block->srs_request != 0;
    other->Interrupt(soundings, findings);
  }
  return requested;
}

// TS 38.214 6.2.1.3.
void JudgedUe::Interrupt(size_t first, Findings& findings) {
  const UeSetup& ue = *terminal_.setup;
  if (!ue.carrier_switching) return;
  const Cell& cell = *ue.cell;
  std::vector<Interruption>& all = primary_->interruptions_;
  const int64_t now = ue.cells[0]->SlotStart(primary_->terminal_.slot());
  std::erase_if(all, [&](const Interruption& past) { return past.end <= now; });
  for (const Sounding& sounding : std::span(terminal_.soundings).subspan(first)) {
    Symbols symbols = 0;
    for (const SrsResource& resource : sounding.set->resources) symbols |= resource.symbols;
    const Interruption own = {
        ue.switches_from,
        cell.Clock(sounding.slot * kSymbols + FirstSymbol(symbols)) - RetuningTime(ue),
        cell.Clock(sounding.slot * kSymbols + EndSymbol(symbols)) + RetuningTime(ue)};
    if (std::ranges::any_of(all, [&](const Interruption& other) {
          return other.start < own.end && own.start < other.end;
        }))
      findings.push_back(
          {Rule::kCarrierSwitching, absl::StrCat("the SRS of slot ", sounding.slot,
                                                 " meets another, or its switching time")});
    if (!ue.capability.carrier_aggregation().has_srs_switching_time_us())
      findings.push_back({Rule::kCapability, "the UE cannot switch its SRS between carriers"});
    all.push_back(own);
  }
}

// The clause has the UE drop one of the two, so the PHY would listen for it in vain.
void JudgedUe::CheckInterruptions(const UePdus& told, Findings& findings) {
  const UeSetup& ue = *terminal_.setup;
  Symbols closed = 0;
  for (const Interruption& interruption : primary_->interruptions_) {
    if (interruption.place == ue.place)
      closed |= ue.cell->SymbolsBetween(terminal_.slot(), interruption.start, interruption.end);
  }
  const auto check = [&](const char* what, const auto& pdus) {
    for (const auto* pdu : pdus) {
      if ((ToSymbols(pdu->symbols()) & closed) == 0) continue;
      findings.push_back(
          {Rule::kCarrierSwitching,
           absl::StrCat("the ", what, " meets an SRS on another carrier, or its switching time")});
    }
  };
  check("PUSCH", told.puschs);
  check("PUCCH", told.pucchs);
  check("SRS", told.srs);
}

void JudgedUe::CheckLoad(bool downlink, int64_t bits, Findings& findings) {
  if (bits == 0) return;
  const UeSetup& ue = *terminal_.setup;
  std::array<SlotLoad, 4>& loads = primary_->loads_[downlink ? 1 : 0];
  loads[ue.place] = {terminal_.slot(), bits};
  CheckTotalDataRate(*primary_->terminal_.setup, downlink, ue.place,
                     std::span(loads).first(ue.cells.size()), findings);
}

}  // namespace nrsched::ue_model
