#include "tools/ue_model/pdcch.h"

#include <algorithm>
#include <tuple>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

Coreset MakeCoresetZero(const Cell& cell, Requirements& require) {
  const v1::ControlResourceSetZero& config = cell.common()
                                                 .downlink_config_common()
                                                 .initial_downlink_bwp()
                                                 .pdcch_config_common()
                                                 .control_resource_set_zero();
  Coreset coreset = {.duration = static_cast<int>(config.duration()),
                     .interleaver_size = 2,
                     .shift = static_cast<int>(cell.common().phys_cell_id())};
  if (require.InRange("control_resource_set_zero.nrof_rbs", config.nrof_rbs(), 24, 96) &&
      require.InRange("control_resource_set_zero.start_rb", config.start_rb(), 0, kMaxRbs)) {
    for (uint32_t rb = 0; rb < config.nrof_rbs(); ++rb)
      coreset.rbs.push_back(config.start_rb() + rb);
  }
  return coreset;
}

Coreset MakeCoreset(const Cell& cell, const v1::ControlResourceSet& config, Band bwp,
                    Requirements& require) {
  Coreset coreset = {.id = static_cast<int>(config.control_resource_set_id()),
                     .duration = static_cast<int>(config.duration())};
  require.InRange("control_resource_set_id", coreset.id, 1, 15);
  const std::string& groups = config.frequency_domain_resources();
  for (int rb = 0; rb < 6 * std::ssize(groups); ++rb) {
    if (groups[rb / 6] == '1') coreset.rbs.push_back(6 * CeilDiv(bwp.start, 6) + rb);
  }
  if (config.has_interleaved()) {
    const v1::ControlResourceSet::Interleaved& mapping = config.interleaved();
    coreset.reg_bundle_size = mapping.reg_bundle_size();
    coreset.interleaver_size = mapping.interleaver_size();
    coreset.shift =
        mapping.has_shift_index() ? mapping.shift_index() : cell.common().phys_cell_id();
    require.InRange("interleaver_size", coreset.interleaver_size, 2, 6);
    require.InRange("shift_index", coreset.shift, 0, 1007);
  }
  return coreset;
}

// TS 38.211 7.3.2.2.
void RequireMapping(const Coreset& coreset, Band bwp, Requirements& require) {
  const int size = coreset.reg_bundle_size;
  if (!require.InRange("a CORESET's duration", coreset.duration, 1, 3) ||
      !require.That(size == 6 || size == std::max(2, coreset.duration),
                    "reg_bundle_size does not suit the CORESET's duration")) {
    return;
  }
  require.That(!coreset.rbs.empty() && coreset.rbs.front() >= bwp.start &&
                   coreset.rbs.back() < bwp.start + bwp.size,
               "a CORESET is empty or not within the active BWP");
  require.That(
      coreset.rbs.size() * coreset.duration % (size * std::max(1, coreset.interleaver_size)) == 0,
      "a CORESET's REG bundles do not fill its interleaver");
}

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

std::vector<SearchSpace> MakeSearchSpaces(const Cell& cell, const v1::PdcchConfigCommon& common,
                                          const v1::PdcchConfig& dedicated, Band bwp,
                                          Requirements& require) {
  std::vector<SearchSpace> spaces;
  const auto add = [&](const v1::SearchSpace& config) {
    SearchSpace& space = spaces.emplace_back();
    space.id = config.search_space_id();
    space.type = config.search_space_type();
    require.InRange("search_space_type", space.type, 1, 3);

    const uint32_t id = config.control_resource_set_id();
    const v1::ControlResourceSet* coreset =
        FindById(dedicated.control_resource_set_to_add_mod_list(),
                 &v1::ControlResourceSet::control_resource_set_id, id);
    if (coreset == nullptr) coreset = &common.common_control_resource_set();
    require.That(id == 0 || coreset->control_resource_set_id() == id,
                 absl::StrCat("control_resource_set_id ", id, " names no CORESET"));
    space.coreset =
        id == 0 ? MakeCoresetZero(cell, require) : MakeCoreset(cell, *coreset, bwp, require);
    RequireMapping(space.coreset, bwp, require);

    space.slots = require.Period("monitoring_slot_periodicity_and_offset",
                                 config.monitoring_slot_periodicity_and_offset());
    space.duration = std::clamp<uint32_t>(config.duration(), 1, 2560);
    const std::string& symbols = config.monitoring_symbols_within_slot();
    for (int l = 0; l < std::ssize(symbols); ++l) {
      if (symbols[l] == '1' && require.InRange("the end of a monitoring occasion",
                                               int64_t{l} + space.coreset.duration, 1, kSymbols)) {
        space.first_symbols |= 1u << l;
      }
    }
    const v1::SearchSpace::NrofCandidates& n = config.nrof_candidates();
    int level = 0;
    for (const uint32_t count :
         {n.aggregation_level1(), n.aggregation_level2(), n.aggregation_level4(),
          n.aggregation_level8(), n.aggregation_level16()}) {
      require.InRange("nrof_candidates", count, 0, 8);
      space.candidates[level++] = count;
    }
  };
  for (const v1::SearchSpace& config : common.common_search_space_list()) add(config);
  for (const v1::SearchSpace& config : dedicated.search_spaces_to_add_mod_list()) add(config);
  std::sort(spaces.begin(), spaces.end(), [](const SearchSpace& a, const SearchSpace& b) {
    return std::tuple(!a.common(), a.id) < std::tuple(!b.common(), b.id);
  });
  return spaces;
}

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
    const std::vector<Ssb> ssbs = ue.cell->Ssbs(slot);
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
