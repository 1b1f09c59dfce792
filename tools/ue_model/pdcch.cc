#include "tools/ue_model/pdcch.h"

#include <algorithm>
#include <utility>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

constexpr size_t kUsualCandidates = 32;

struct Candidate {
  const SearchSpace* space;
  int symbol;
  int level;
  int cce;
  // Whether the limits of the slot leave room for its search space.
  bool monitored;
  // m.
  int index;
};

// Inserts into a small set.
void Note(std::vector<int>& set, int key) {
  if (std::find(set.begin(), set.end(), key) == set.end()) set.push_back(key);
}

// Whether more keys than `limit` differ. Most lists are too short to need sorting.
bool MoreDistinct(std::vector<int>& keys, size_t limit) {
  if (keys.size() <= limit) return false;
  std::ranges::sort(keys);
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  return keys.size() > limit;
}

// The same for runs of keys, each a start and an end.
bool MoreDistinct(std::vector<std::pair<int, int>>& runs, int limit) {
  int keys = 0;
  for (const auto& [start, end] : runs) keys += end - start;
  if (keys <= limit) return false;
  std::ranges::sort(runs);
  keys = 0;
  int counted_to = 0;
  for (const auto& [start, end] : runs) {
    keys += std::max(end - std::max(start, counted_to), 0);
    counted_to = std::max(counted_to, end);
  }
  return keys > limit;
}

// Counts the candidates and CCEs of a slot, or of a group of slots.
struct MonitoringLoad {
  // Equal CCEs and DCI size count once; CCEs differ by CORESET, slot and first symbol.
  void Add(const Candidate& candidate, int slot_in_group) {
    const int place =
        ((slot_in_group * 16 + candidate.space->coreset.id) * kSymbols + candidate.symbol) * 256 +
        candidate.cce;
    const int key = (place * 5 + CeilLog2(candidate.level)) * 256;
    decodes.reserve(2 * kUsualCandidates);
    cces.reserve(kUsualCandidates);
    for (const int size : sizes) decodes.push_back(key + size);
    cces.emplace_back(place, place + candidate.level);
  }

  bool Exceeds(const UeSetup& ue) {
    const int mu = ue.cell->mu;
    for (const phy::SlotGroupLimits& limits : phy::kSlotGroupLimits) {
      if (limits.numerology != mu || limits.slots != ue.monitoring_group) continue;
      return MoreDistinct(decodes, limits.candidates) || MoreDistinct(cces, limits.cces);
    }
    return MoreDistinct(decodes, phy::kMaxPdcchCandidatesPerSlot[mu]) ||
           MoreDistinct(cces, phy::kMaxNonOverlappedCcesPerSlot[mu]);
  }

  // Of the search space that is being added.
  std::vector<int> sizes;
  std::vector<int> decodes;
  std::vector<std::pair<int, int>> cces;
};

void AppendCandidates(const UeSetup& ue, const SearchSpace& space, int64_t slot,
                      std::vector<Candidate>& candidates) {
  const Cell& cell = *ue.cell;
  const Coreset& coreset = space.coreset;
  const int hash =
      space.common() || space.for_groups()
          ? 0
          : SearchSpaceHash(ue.rnti, coreset.id, slot % cell.slots_per_frame()) + space.n_ci;
  for (int symbol = 0; symbol < kSymbols; ++symbol) {
    if (!Has(space.first_symbols, symbol) ||
        (SymbolRange(symbol, coreset.duration) & cell.NoReception(slot)) != 0) {
      continue;
    }
    for (int i = 0; i < 5; ++i) {
      int m = 0;
      for (const int cce : CandidateCces(hash, coreset.nrof_cces(), 1 << i, space.candidates[i],
                                         space.most_candidates[i])) {
        candidates.push_back({&space, symbol, 1 << i, cce, true, m++});
      }
    }
  }
}

// An SCell without a PUSCH has no format 0_1.
bool HasUplinkFormat(const UeSetup& ue, const SearchSpace& space) {
  if (space.multi_cell()) return ue.dcis.multi_cell.uplink.multi_cell;
  return (space.scheduled_place > 0 ? *ue.secondaries[space.scheduled_place - 1] : ue).has_pusch;
}

std::vector<Candidate> Candidates(const UeSetup& ue, int64_t slot) {
  const int64_t group_start = slot - slot % ue.monitoring_group;
  std::vector<Candidate> candidates;
  candidates.reserve(kUsualCandidates);
  // The limits hold for each scheduled cell.
  std::array<MonitoringLoad, 4> loads;
  for (const SearchSpace& space : ue.search_spaces) {
    MonitoringLoad& load = loads[space.scheduled_place];
    const size_t first = candidates.size();
    for (int n = 0; n < ue.monitoring_group; ++n) {
      if (!space.MonitoredIn(group_start + n)) continue;
      load.sizes.clear();
      for (const DciPair* pair : ue.Formats(space)) {
        if (pair == nullptr) continue;
        if (HasUplinkFormat(ue, space)) Note(load.sizes, pair->uplink.size());
        Note(load.sizes, pair->downlink.size());
      }
      const size_t before = candidates.size();
      AppendCandidates(ue, space, group_start + n, candidates);
      for (size_t i = before; i < candidates.size(); ++i) load.Add(candidates[i], n);
      if (group_start + n != slot) candidates.resize(before);
    }
    // The counts only grow, so every later search space is dropped too.
    if (!load.Exceeds(ue)) continue;
    for (size_t i = first; i < candidates.size(); ++i) candidates[i].monitored = false;
  }
  return candidates;
}

bool IsOn(const v1::PdcchPdu& pdcch, const Candidate& candidate) {
  return std::cmp_equal(candidate.space->coreset.id, pdcch.coreset_id()) &&
         std::cmp_equal(candidate.symbol, pdcch.symbols().start()) &&
         std::cmp_equal(candidate.level, pdcch.aggregation_level()) &&
         std::cmp_equal(candidate.cce, pdcch.cce_index());
}

const DciLayout& LayoutOf(const DciPair& pair, bool downlink) {
  return downlink ? pair.downlink : pair.uplink;
}

// Whether format 0_2, 1_2, 0_3 or 1_3 and another UE-specific format of its size share the
// candidate.
bool IsAmbiguous(const UeSetup& ue, const std::vector<Candidate>& candidates,
                 const v1::PdcchPdu& pdcch, const DciLayout& found) {
  for (const Candidate& candidate : candidates) {
    if (candidate.space->common() || candidate.space->for_groups() || !IsOn(pdcch, candidate))
      continue;
    for (const DciPair* pair : ue.Formats(*candidate.space)) {
      if (pair == nullptr) continue;
      const DciLayout& other = LayoutOf(*pair, found.downlink);
      if ((other.compact != found.compact || other.multi_cell != found.multi_cell) &&
          other.size() == found.size())
        return true;
    }
  }
  return false;
}

// Some values of the first fields make the rest another layout.
void ReadFields(const UeSetup& ue, const DciPair& formats, const std::string& payload,
                DetectedDci& dci) {
  const DciLayout& layout = *dci.layout;
  dci.values = layout.Unpack(payload);
  for (int n = 0; n < layout.blocks; ++n) dci.blocks.push_back(layout.Unpack(payload, n));
  if (layout.blocks > 0 || layout.multicast || dci.space->scheduled_place > 0) return;
  const TimeRows& rows = (layout.downlink ? ue.dl : ue.ul).Of(layout).rows;
  if (layout.downlink && layout.fallback && dci.scrambling_rnti == ue.rnti &&
      dci.values.frequency == (1 << RivBits(layout.riv_rbs)) - 1) {
    dci.layout = &formats.order;
  } else if (dci.values.time < std::ssize(rows) && !rows[dci.values.time].further.empty()) {
    dci.layout = layout.downlink ? &formats.multi_downlink : &formats.multi_uplink;
  }
  if (dci.layout != &layout) dci.values = dci.layout->Unpack(payload);
}

LinkedCandidate Locate(const Candidate& candidate) {
  const Coreset& coreset = candidate.space->coreset;
  return {candidate.space, candidate.level, candidate.cce,
          SymbolRange(candidate.symbol, coreset.duration),
          CcePrbs(coreset, candidate.cce, candidate.level)};
}

// Both have the same index in their search spaces.
void Link(const UeSetup& ue, const std::vector<Candidate>& candidates, const v1::PdcchPdu& pdcch,
          const v1::PdcchPdu* twin, DetectedDci& dci) {
  const SearchSpace* other = ue.LinkedTo(*dci.space);
  for (const Candidate& own : candidates) {
    if (own.space != dci.space || !IsOn(pdcch, own)) continue;
    for (const Candidate& candidate : candidates) {
      if (candidate.space == other && candidate.level == own.level &&
          candidate.index == own.index &&
          (dci.linked.empty() || (twin != nullptr && IsOn(*twin, candidate))))
        dci.linked = {Locate(own), Locate(candidate)};
    }
  }
  if (dci.linked.empty()) return;
  dci.air_symbols = dci.symbols |= dci.linked[1].symbols;
  if (other->id > dci.space->id) return;
  dci.space = other;
  dci.first_cce = dci.linked[1].cce;
}

}  // namespace

std::optional<DetectedDci> Detect(const UeSetup& ue, int64_t slot, const v1::PdcchPdu& pdcch,
                                  Findings& findings, const v1::PdcchPdu* twin) {
  const std::string& payload = pdcch.dci().payload();
  const int64_t bits = pdcch.dci().payload_bits();
  if (bits == 0 || std::ssize(payload) != (bits + 7) / 8) {
    findings.push_back(
        {Rule::kDciSize, absl::StrCat(payload.size(), " bytes do not hold ", bits, " bits")});
    return std::nullopt;
  }
  const bool downlink = (payload[0] & 0x80) != 0;

  // The complaint about the candidate that came closest.
  Finding miss = {Rule::kPdcchCandidate, "is no candidate of the UE in this slot"};
  // Own choice: of candidates that look alike, a common one wins in any CORESET, as in CORESET 0.
  const std::vector<Candidate> candidates = Candidates(ue, slot);
  for (const Candidate& candidate : candidates) {
    const Coreset& coreset = candidate.space->coreset;
    if (!IsOn(pdcch, candidate)) continue;
    if (!ue.Listens(*candidate.space, pdcch.scrambling_rnti())) {
      if (miss.rule != Rule::kPdcchCandidate) continue;
      miss.detail = absl::StrCat("is in search space ", candidate.space->id,
                                 ", where the UE need not monitor RNTI ", pdcch.scrambling_rnti());
      continue;
    }
    const auto [first, second] = ue.Formats(*candidate.space);
    const DciPair& formats =
        second != nullptr && LayoutOf(*second, downlink).size() == bits ? *second : *first;
    const DciLayout& layout = LayoutOf(formats, downlink);
    if (!downlink && !HasUplinkFormat(ue, *candidate.space)) continue;
    // The carrier indicator follows the identifier.
    if (layout.Bits(&DciValues::carrier) > 0 && (payload[0] >> 4 & 7) != candidate.space->n_ci)
      continue;
    if (layout.size() != bits) {
      if (miss.rule == Rule::kPdcchOverbooking) continue;
      miss = {Rule::kDciSize, absl::StrCat("has ", bits, " bits; search space ",
                                           candidate.space->id, " expects ", layout.size())};
      continue;
    }
    if (!candidate.monitored) {
      miss = {Rule::kPdcchOverbooking,
              absl::StrCat("is in search space ", candidate.space->id,
                           ", which the limits on candidates and CCEs drop in this slot")};
      continue;
    }
    if (!candidate.space->common() && !candidate.space->for_groups() &&
        IsAmbiguous(ue, candidates, pdcch, layout)) {
      miss = {Rule::kDciAmbiguity, absl::StrCat("can be read as two formats of ", bits, " bits")};
      break;
    }
    DetectedDci dci = {.slot = slot,
                       .symbols = SymbolRange(candidate.symbol, coreset.duration),
                       .prbs = CcePrbs(coreset, candidate.cce, candidate.level),
                       .first_cce = candidate.cce,
                       .scrambling_rnti = static_cast<int>(pdcch.scrambling_rnti()),
                       .space = candidate.space,
                       .layout = &layout,
                       .cell = ue.cell,
                       .air_slot = slot,
                       .lowest_place = ue.place};
    dci.air_symbols = dci.symbols;
    ReadFields(ue, formats, payload, dci);
    const std::vector<Ssb>& ssbs = ue.cell->Ssbs(slot);
    if (std::none_of(ssbs.begin(), ssbs.end(),
                     [&](const Ssb& ssb) { return ssb.res().Meets({dci.prbs, dci.symbols}); })) {
      if (dci.space->linking_id) Link(ue, candidates, pdcch, twin, dci);
      return dci;
    }
    miss = {Rule::kPdcchCandidate, "meets an SSB, so the UE does not monitor it"};
    break;
  }
  findings.push_back(
      {miss.rule, absl::StrCat("the PDCCH on CORESET ", pdcch.coreset_id(), ", symbol ",
                               pdcch.symbols().start(), ", level ", pdcch.aggregation_level(),
                               ", CCE ", pdcch.cce_index(), " ", miss.detail)});
  return std::nullopt;
}

bool IsOn(const v1::PdcchPdu& pdcch, const LinkedCandidate& candidate) {
  return IsOn(pdcch, Candidate{candidate.space, FirstSymbol(candidate.symbols), candidate.level,
                               candidate.cce});
}

Symbols CoresetSymbols(const UeSetup& ue, int64_t slot, const Prbs& prbs) {
  Symbols symbols = 0;
  for (const SearchSpace& space : ue.search_spaces) {
    if (!space.MonitoredIn(slot) || (space.coreset.prbs() & prbs).none()) continue;
    for (int l = 0; l < space.coreset.duration; ++l) symbols |= space.first_symbols << l;
  }
  return symbols;
}

}  // namespace nrsched::ue_model
