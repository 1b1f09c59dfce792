#include "tools/ue_model/tci_states.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "tools/ue_model/shared_channel.h"

namespace nrsched::ue_model {
namespace {

// What a codepoint lacks stays as it is.
void Update(const Codepoint& by, Codepoint& states) {
  if (by.beams.first >= 0) states.beams.first = by.beams.first;
  if (by.beams.second >= 0) states.beams.second = by.beams.second;
  if (by.uplink >= 0) states.uplink = by.uplink;
}

int64_t ApplicationSlot(const UeSetup& ue, int64_t ack_end) {
  return (ack_end + ue.tci.beam_app_time + kSymbols - 1) / kSymbols;
}

bool IsBeforeThreshold(const UeSetup& ue, const DetectedDci& dci, int64_t start) {
  return ue.tci.type_d && start - dci.end() < ue.tci.time_duration;
}

// The symbols of the slot in which the UE monitors a search space for its C-RNTI.
Symbols HeardSymbols(const UeSetup& ue, const SearchSpace& space, int64_t slot) {
  if (!space.MonitoredIn(slot) || !ue.Listens(space, ue.rnti)) return 0;
  const Symbols symbols = SymbolRange(FirstSymbol(space.first_symbols), space.coreset.duration);
  return (symbols & ue.cell->NoReception(slot)) == 0 ? symbols : 0;
}

}  // namespace

void TciStates::Activate(const UeSetup& ue, TciCommand command, int64_t ack_slot) {
  const int64_t from = ack_slot + (3 << ue.cell->mu) + 1;
  // A single codepoint needs no DCI.
  if (ue.tci.unified && command.codepoints.size() == 1)
    indications_.insert(std::ranges::upper_bound(indications_, from, {}, &Indication::from),
                        {from, from, 0});
  activations_.insert(std::ranges::upper_bound(activations_, from, {}, &Activation::from),
                      {from, std::move(command)});
}

void TciStates::Indicate(const UeSetup& ue, int codepoint, int64_t dci_slot, int64_t ack_end) {
  // Own choice: a DCI that comes before any activation applies indicates nothing.
  if (!ue.tci.unified || CodepointsIn(dci_slot).empty()) return;
  const Indication indication = {ApplicationSlot(ue, ack_end), dci_slot, codepoint};
  const auto order = [](const Indication& one) { return std::pair(one.from, one.dci_slot); };
  indications_.insert(std::ranges::upper_bound(indications_, order(indication), {}, order),
                      indication);
}

void TciStates::Doubt(const UeSetup& ue, int codepoint, int64_t dci_slot, int64_t ack_end) {
  if (!ue.tci.unified || CodepointsIn(dci_slot).empty()) return;
  // Of a codepoint's many, the first tells since when and the last ones tell until when.
  const auto same = [&](const Indication& one) { return one.codepoint == codepoint; };
  if (std::ranges::count_if(doubts_, same) > 32)
    doubts_.erase(std::find_if(std::ranges::find_if(doubts_, same) + 1, doubts_.end(), same));
  doubts_.push_back({ApplicationSlot(ue, ack_end), dci_slot, codepoint});
}

void TciStates::Settle(int64_t dci_slot) {
  std::erase_if(doubts_, [&](const Indication& one) { return one.dci_slot == dci_slot; });
}

uint32_t TciStates::Undoubted(const UeSetup& ue, bool downlink, uint32_t beam, int64_t slot) const {
  for (const Indication& one : doubts_) {
    const std::vector<Codepoint>& codepoints = CodepointsIn(one.from);
    if (one.from > slot || one.codepoint >= std::ssize(codepoints)) continue;
    const Codepoint& states = codepoints[one.codepoint];
    if (std::cmp_equal(beam, downlink || !ue.tci.separate ? states.beams.first : states.uplink))
      return downlink ? Indicated(slot).beams.first : OfUplink(ue, nullptr, slot);
  }
  return beam;
}

void TciStates::AdvanceTo(int64_t slot) {
  if (indications_.empty() || indications_.front().from > slot) return;
  indicated_ = Indicated(slot);
  has_indicated_ = true;
  for (const Indication& applied : indications_) {
    if (applied.from > slot) break;
    std::erase_if(doubts_, [&](const Indication& one) { return one.dci_slot < applied.dci_slot; });
  }
  std::erase_if(indications_, [&](const Indication& one) { return one.from <= slot; });
}

const std::vector<Codepoint>& TciStates::CodepointsIn(int64_t slot) const {
  static const std::vector<Codepoint> kNone;
  for (auto one = activations_.rbegin(); one != activations_.rend(); ++one) {
    if (one->from <= slot && !one->command.coreset_id) return one->command.codepoints;
  }
  return kNone;
}

Codepoint TciStates::Indicated(int64_t slot) const {
  Codepoint states = indicated_;
  for (const Indication& one : indications_) {
    const std::vector<Codepoint>& codepoints = CodepointsIn(one.from);
    if (one.from <= slot && one.codepoint < std::ssize(codepoints))
      Update(codepoints[one.codepoint], states);
  }
  return states;
}

bool TciStates::HasIndicated(int64_t slot) const {
  return has_indicated_ || (!indications_.empty() && indications_.front().from <= slot);
}

Beams TciStates::OfCoreset(const UeSetup& ue, const SearchSpace& space, int64_t slot) const {
  if (space.tci_states.size() == 1) return {ue.tci.beams.at(space.tci_states.front())};
  if (ue.tci.unified) {
    const Beams beams = Indicated(slot).beams;
    if (beams.two() && space.follows == v1::APPLY_INDICATED_TCI_STATE_BOTH) return beams;
    return {beams.two() && space.follows == v1::APPLY_INDICATED_TCI_STATE_SECOND ? beams.second
                                                                                 : beams.first};
  }
  for (auto one = activations_.rbegin(); one != activations_.rend(); ++one) {
    if (one->from <= slot && one->command.coreset_id == space.coreset.id)
      return one->command.codepoints.front().beams;
  }
  return {own_beam_};
}

bool TciStates::Monitors(const UeSetup& ue, const DetectedDci& dci) const {
  if (!ue.tci.type_d) return true;
  const SearchSpace& own = dci.linked.empty() ? *dci.space : *dci.linked[0].space;
  const Beams beams = OfCoreset(ue, own, dci.slot);
  // They are in order of priority.
  for (const SearchSpace& space : ue.search_spaces) {
    if ((HeardSymbols(ue, space, dci.slot) & HeardSymbols(ue, own, dci.slot)) == 0 ||
        (ue.tci.monitors_pools && space.pool != own.pool))
      continue;
    const Beams first = OfCoreset(ue, space, dci.slot);
    return first.Has(beams.first) || (beams.two() && first.Has(beams.second)) ||
           (ue.tci.monitors_linked && own.linking_id);
  }
  return true;
}

Beams TciStates::Defaults(const UeSetup& ue, const DetectedDci& dci, int64_t slot) const {
  const TciSetup& tci = ue.tci;
  for (const Codepoint& codepoint : CodepointsIn(slot)) {
    if (tci.two_defaults && codepoint.beams.two() &&
        codepoint.beams.first != codepoint.beams.second)
      return codepoint.beams;
  }
  for (int64_t latest = slot; latest >= dci.slot; --latest) {
    const SearchSpace* lowest = nullptr;
    for (const SearchSpace& space : ue.search_spaces) {
      if (HeardSymbols(ue, space, latest) != 0 &&
          (!tci.default_per_pool || space.pool == dci.space->pool) &&
          (lowest == nullptr || space.coreset.id < lowest->coreset.id))
        lowest = &space;
    }
    if (lowest != nullptr) return OfCoreset(ue, *lowest, latest);
  }
  return {own_beam_};
}

std::optional<PdschStates> TciStates::OfUnified(const UeSetup& ue, const DetectedDci& dci,
                                                int64_t start, Findings& findings) const {
  const int64_t slot = start / kSymbols;
  const Beams beams = Indicated(slot).beams;
  PdschStates states = {
      .beams = {beams.first},
      .source = HasIndicated(slot) ? PdschStates::Source::kIndicated : PdschStates::Source::kNone,
      .two_state_table = beams.two()};
  const size_t codepoints = CodepointsIn(dci.slot).size();
  if (codepoints > 1 && std::cmp_greater_equal(dci.values.tci, codepoints))
    return Discard(findings, Rule::kTciState,
                   absl::StrCat("codepoint ", dci.values.tci, " is not activated"));
  if (dci.values.tci_selection == 3)
    return Discard(findings, Rule::kDciContent, "TCI selection 3 is reserved");
  if (!beams.two() || dci.layout->fallback ||
      (IsBeforeThreshold(ue, dci, start) && !ue.capability.multi_trp().default_qcl_two_tci()))
    return states;
  const int selection =
      dci.layout->Bits(&DciValues::tci_selection) > 0 ? dci.values.tci_selection : 2;
  states.second_indicated = selection == 1;
  if (selection > 0) states.beams = selection == 1 ? Beams{beams.second} : beams;
  return states;
}

std::optional<PdschStates> TciStates::OfActivated(const UeSetup& ue, const DetectedDci& dci,
                                                  int64_t start, Findings& findings) const {
  const int64_t slot = start / kSymbols;
  const std::vector<Codepoint>& codepoints = CodepointsIn(slot);
  PdschStates states = {
      .beams = {own_beam_},
      .two_state_table = std::ranges::any_of(codepoints, &Beams::two, &Codepoint::beams)};
  const bool sfn = ue.tci.sfn_pdsch != v1::SFN_SCHEME_UNSPECIFIED;
  const bool has_field = dci.layout->Bits(&DciValues::tci) > 0;
  if (!has_field) {
    const SearchSpace* space = dci.space;
    for (const LinkedCandidate& candidate : dci.linked) {
      if (candidate.space->coreset.id < space->coreset.id) space = candidate.space;
    }
    states.beams = OfCoreset(ue, *space, dci.slot);
    if (!sfn) states.beams.second = -1;
  } else if (dci.values.tci < std::ssize(codepoints)) {
    states.beams = codepoints[dci.values.tci].beams;
    states.source = PdschStates::Source::kActivated;
  } else if (!codepoints.empty()) {
    return Discard(findings, Rule::kTciState,
                   absl::StrCat("codepoint ", dci.values.tci, " is not activated"));
  }
  if (!IsBeforeThreshold(ue, dci, start)) return states;

  // Own choice: with two default states, the DCI still tells whether the PDSCH has one of them or
  // both.
  const Beams defaults = Defaults(ue, dci, slot);
  if (states.beams.two() && !defaults.two() && has_field) {
    return Discard(findings, Rule::kTciState,
                   absl::StrCat("a PDSCH of two states starts ", start - dci.end(),
                                " symbols after its PDCCH, and the UE has one default beam for ",
                                ue.tci.time_duration));
  }
  if (states.beams.two() || !defaults.Has(states.beams.first))
    states.beams = states.beams.two() ? defaults : Beams{defaults.first};
  states.source = PdschStates::Source::kActivated;
  return states;
}

std::optional<PdschStates> TciStates::OfPdsch(const UeSetup& ue, const DetectedDci& dci,
                                              int64_t start, Findings& findings) const {
  if (!ue.tci.configured()) return PdschStates{{own_beam_}};
  std::optional<PdschStates> states =
      ue.tci.unified ? OfUnified(ue, dci, start, findings) : OfActivated(ue, dci, start, findings);
  // TS 38.214 5.1.
  if (!states || states->beams.two() || !states->two_state_table || dci.layout->fallback ||
      ue.tci.sfn_pdsch == v1::SFN_SCHEME_UNSPECIFIED)
    return states;
  if (OfCoreset(ue, *dci.space, dci.slot).two())
    return Discard(findings, Rule::kTrpScheme, "a PDCCH of two states schedules a PDSCH of one");
  if (!ue.capability.multi_trp().sfn_dynamic_switching())
    return Discard(findings, Rule::kTrpScheme,
                   "the PDSCH has one state, and the UE cannot switch from SFN");
  return states;
}

int TciStates::OfUplink(const UeSetup& ue, const SrsSet* set, int64_t slot) const {
  if (set != nullptr && set->config.has_ssb_index())
    return static_cast<int>(set->config.ssb_index());
  if (!ue.tci.unified) return own_beam_;
  const Codepoint states = Indicated(slot);
  if (ue.tci.separate) return states.uplink >= 0 ? states.uplink : own_beam_;
  return set != nullptr && set->place == 1 && states.beams.two() ? states.beams.second
                                                                 : states.beams.first;
}

}  // namespace nrsched::ue_model
