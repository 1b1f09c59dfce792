#include "tools/ue_model/pdcch.h"

#include <algorithm>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

struct Candidate {
  const SearchSpace* space;
  int symbol;
  int level;
  int cce;
  // Whether the limits of the slot leave room for its search space.
  bool monitored;
};

// Inserts into a small set.
void Note(std::vector<int>& set, int key) {
  if (std::find(set.begin(), set.end(), key) == set.end()) set.push_back(key);
}

std::vector<Candidate> Candidates(const UeSetup& ue, int64_t slot) {
  const Cell& cell = *ue.cell;
  std::vector<Candidate> candidates;
  std::vector<int> decodes;
  std::vector<int> cces;
  for (const SearchSpace& space : ue.search_spaces) {
    if (!space.MonitoredIn(slot)) continue;
    const Coreset& coreset = space.coreset;
    const int hash =
        space.common() ? 0 : SearchSpaceHash(ue.rnti, coreset.id, slot % cell.slots_per_frame());
    const int sizes[] = {ue.Formats(space).uplink.size(), ue.Formats(space).downlink.size()};
    const size_t first = candidates.size();
    for (int symbol = 0; symbol < kSymbols; ++symbol) {
      if (!Has(space.first_symbols, symbol) ||
          (SymbolRange(symbol, coreset.duration) & cell.NoReception(slot)) != 0) {
        continue;
      }
      for (int i = 0; i < 5; ++i) {
        for (const int cce :
             CandidateCces(hash, coreset.nrof_cces(), 1 << i, space.candidates[i])) {
          candidates.push_back({&space, symbol, 1 << i, cce, true});
          // Equal CCEs and DCI size count once; CCEs differ by CORESET and first symbol.
          const int place = (coreset.id * kSymbols + symbol) * 256 + cce;
          for (const int size : sizes) Note(decodes, (place * 5 + i) * 256 + size);
          for (int n = 0; n < 1 << i; ++n) Note(cces, place + n);
        }
      }
    }
    // The counts only grow, so every later search space is dropped too.
    if (decodes.size() > phy::kMaxPdcchCandidatesPerSlot[cell.mu] ||
        cces.size() > phy::kMaxNonOverlappedCcesPerSlot[cell.mu]) {
      for (size_t i = first; i < candidates.size(); ++i) candidates[i].monitored = false;
    }
  }
  return candidates;
}

}  // namespace

std::optional<DetectedDci> Detect(const UeSetup& ue, int64_t slot, const v1::PdcchPdu& pdcch,
                                  Findings& findings) {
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
  for (const Candidate& candidate : Candidates(ue, slot)) {
    const Coreset& coreset = candidate.space->coreset;
    if (std::cmp_not_equal(coreset.id, pdcch.coreset_id()) ||
        std::cmp_not_equal(candidate.symbol, pdcch.symbols().start()) ||
        std::cmp_not_equal(candidate.level, pdcch.aggregation_level()) ||
        std::cmp_not_equal(candidate.cce, pdcch.cce_index())) {
      continue;
    }
    if (!ue.Listens(*candidate.space, pdcch.scrambling_rnti())) {
      if (miss.rule != Rule::kPdcchCandidate) continue;
      miss.detail = absl::StrCat("is in search space ", candidate.space->id,
                                 ", where the UE need not monitor RNTI ", pdcch.scrambling_rnti());
      continue;
    }
    const DciPair& formats = ue.Formats(*candidate.space);
    const DciLayout& layout = downlink ? formats.downlink : formats.uplink;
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
    DetectedDci dci = {.slot = slot,
                       .symbols = SymbolRange(candidate.symbol, coreset.duration),
                       .prbs = CcePrbs(coreset, candidate.cce, candidate.level),
                       .first_cce = candidate.cce,
                       .scrambling_rnti = static_cast<int>(pdcch.scrambling_rnti()),
                       .space = candidate.space,
                       .layout = &layout,
                       .values = layout.Unpack(payload)};
    if (downlink && layout.fallback && dci.scrambling_rnti == ue.rnti &&
        dci.values.frequency == (1 << RivBits(layout.riv_rbs)) - 1) {
      dci.layout = &formats.order;
      dci.values = formats.order.Unpack(payload);
    }
    const std::vector<Ssb>& ssbs = ue.cell->Ssbs(slot);
    if (std::none_of(ssbs.begin(), ssbs.end(),
                     [&](const Ssb& ssb) { return ssb.res().Meets({dci.prbs, dci.symbols}); })) {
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

Symbols CoresetSymbols(const UeSetup& ue, int64_t slot, const Prbs& prbs) {
  Symbols symbols = 0;
  for (const SearchSpace& space : ue.search_spaces) {
    if (!space.MonitoredIn(slot) || (space.coreset.prbs() & prbs).none()) continue;
    for (int l = 0; l < space.coreset.duration; ++l) symbols |= space.first_symbols << l;
  }
  return symbols;
}

}  // namespace nrsched::ue_model
