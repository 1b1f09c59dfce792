#include "scheduler/config/compile_schemes.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "phy_procs/dmrs/prb_pairs.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/config/compile_layering.h"
#include "scheduler/config/compile_routes.h"
#include "scheduler/config/data_rate.h"

namespace nrsched::mac {
namespace {

// Own choice: each TRP's repetitions have at least this part of the REs of a nominal one.
constexpr float kLeastTrpShare = 0.8F;
// TS 38.214 5.1.2.1, 5.1.2.3 and 5.1.6.2.
constexpr int kLayersPerTrp = 2;

CoresetStates StatesOfCoreset(const config::UeView& view, const v1::ControlResourceSet* coreset) {
  if (coreset == nullptr) return CoresetStates::kNone;
  if (TciStatesOf(view) != TrpTables::States::kRelease15) {
    const v1::ApplyIndicatedTciState applied = coreset->apply_indicated_tci_state();
    if (applied == v1::APPLY_INDICATED_TCI_STATE_BOTH) return CoresetStates::kBoth;
    return applied == v1::APPLY_INDICATED_TCI_STATE_SECOND ? CoresetStates::kSecond
                                                           : CoresetStates::kFirst;
  }
  const auto& listed = coreset->tci_states_pdcch_to_add_list();
  if (listed.empty()) return CoresetStates::kNone;
  if (listed.size() > 1) return CoresetStates::kBoth;
  return std::cmp_equal(listed[0], view.TciStates().front().id) ? CoresetStates::kFirst
                                                                : CoresetStates::kSecond;
}

std::vector<TrpScheme> PdschSchemes(const config::UeView& view) {
  if (view.TciStates().size() < 2 || TciStatesOf(view) == TrpTables::States::kOneIndicated)
    return {};
  std::vector<TrpScheme> schemes;
  if (!HasOnlySfn(view)) schemes.push_back(TrpScheme::kOne);
  if (view.serving_cell().mimo_param().sfn_scheme_pdsch() != v1::SFN_SCHEME_UNSPECIFIED) {
    schemes.push_back(TrpScheme::kSfn);
    return schemes;
  }
  if (view.ue().capability().multi_trp().single_dci_sdm_scheme())
    schemes.push_back(TrpScheme::kSdm);
  const v1::RepetitionSchemeConfig& config = view.pdsch().repetition_scheme_config();
  if (config.has_slot_based()) schemes.push_back(TrpScheme::kRepetition);
  const v1::RepetitionScheme scheme = config.fdm_tdm().repetition_scheme();
  if (scheme == v1::REPETITION_SCHEME_FDM_A) schemes.push_back(TrpScheme::kFdmA);
  if (scheme == v1::REPETITION_SCHEME_FDM_B) schemes.push_back(TrpScheme::kFdmB);
  if (scheme == v1::REPETITION_SCHEME_TDM_A) schemes.push_back(TrpScheme::kTdmA);
  return schemes;
}

std::vector<TrpScheme> PuschSchemes(const config::UeView& view) {
  if (view.PuschSrsSets().size() < 2) return {};
  if (RepeatsOnTwoSets(view)) return {TrpScheme::kOne, TrpScheme::kRepetition};
  return {TrpScheme::kOne, view.pusch().max_rank_sdm() > 0 ? TrpScheme::kSdm : TrpScheme::kSfn};
}

int LayersOfScheme(const config::UeView& view, TrpScheme scheme, const Route& route) {
  const bool uplink = config::IsUplinkFormat(route.pdcch.format);
  const int each = std::min<int>(route.max_layers, kLayersPerTrp);
  if (scheme == TrpScheme::kOne) return route.max_layers;
  if (scheme == TrpScheme::kSfn) {
    return uplink ? std::min<int>(route.max_layers, view.pusch().max_rank_sfn()) : route.max_layers;
  }
  if (scheme != TrpScheme::kSdm) return scheme == TrpScheme::kFdmB ? 1 : each;
  if (!uplink) return std::min(view.MaxDownlinkLayers(), 2 * each);
  return route.transform_precoding ? 0 : 2 * std::min<int>(each, view.pusch().max_rank_sdm());
}

// Own choice: whole pairs of bundles, so that the TRPs have equal halves whatever the bundle size,
// and each has whole pairs of resource blocks (TS 38.214 5.1.2.3 and 5.1.6.2).
void KeepHalvesEqual(Route& route) {
  FrequencyRule& rule = route.frequency;
  const bool of_four = std::ranges::any_of(route.bundles, [](phy::PrbBundle bundle) {
    return bundle == phy::PrbBundle::kN4 || bundle == phy::PrbBundle::kN4Wideband;
  });
  rule.type0 = !rule.type1;
  const int group = rule.type0 ? rule.groups.Group(rule.groups.count() / 2).length : 1;
  rule.grain = static_cast<uint8_t>(std::bit_ceil<unsigned>(std::max(of_four ? 8 : 4, group)));
  rule.pairs = true;
  rule.interleaver = {};
}

}  // namespace

bool HasTwoCoresetPools(const config::UeView& view) {
  return std::ranges::any_of(
      view.downlink().dedicated->pdcch_config().control_resource_set_to_add_mod_list(),
      [](const v1::ControlResourceSet& coreset) { return coreset.coreset_pool_index() != 0; });
}

TrpTables::States TciStatesOf(const config::UeView& view) {
  using States = TrpTables::States;
  if (view.TciStates().empty() || HasTwoCoresetPools(view)) return States::kNone;
  if (view.pdsch().dl_or_joint_tci_state_list().empty()) return States::kRelease15;
  return view.downlink().dedicated->tci_selection_present_in_dci() ? States::kTwoIndicated
                                                                   : States::kOneIndicated;
}

bool RepeatsOnTwoSets(const config::UeView& view) {
  return view.PuschSrsSets().size() == 2 && !HasTwoCoresetPools(view) &&
         view.pusch().max_rank_sdm() == 0 && view.pusch().max_rank_sfn() == 0;
}

int QclSymbols(const config::UeView& view) {
  if (!config::IsFr2(view.cell())) return 0;
  return static_cast<int>(view.ue().capability().multi_trp().time_duration_for_qcl());
}

bool HasTwoDefaultStates(const config::UeView& view) {
  return TciStatesOf(view) == TrpTables::States::kTwoIndicated
             ? view.ue().capability().multi_trp().default_qcl_two_tci()
             : view.serving_cell().enable_two_default_tci_states();
}

bool HasOnlySfn(const config::UeView& view) {
  const v1::MimoParam& mimo = view.serving_cell().mimo_param();
  return mimo.sfn_scheme_pdsch() != v1::SFN_SCHEME_UNSPECIFIED &&
         (mimo.sfn_scheme_pdcch() != v1::SFN_SCHEME_UNSPECIFIED ||
          !view.ue().capability().multi_trp().sfn_dynamic_switching());
}

int LeastQclGap(const RouteInputs& inputs, const Route& route) {
  const config::UeView& view = inputs.view;
  const bool beyond_default =
      route.pdcch.format == DciFormat::kFormat1_1 && (inputs.scheme || HasOnlySfn(view));
  return beyond_default && !HasTwoDefaultStates(view) ? QclSymbols(view) : 0;
}

void LinkSearchSpaces(const RouteInputs& inputs, SharedTables& shared) {
  if (TciStatesOf(inputs.view) == TrpTables::States::kNone) return;
  for (size_t i = 0; i < inputs.spaces.size(); ++i) {
    SearchSpaceTables& space = shared.spaces[i];
    space.states = StatesOfCoreset(inputs.view, inputs.spaces[i].own_coreset);
    space.c_rnti = inputs.spaces[i].c_rnti;
    for (size_t j = 0; j < i && inputs.spaces[i].linking_id; ++j) {
      if (inputs.spaces[j].linking_id != inputs.spaces[i].linking_id) continue;
      SearchSpaceTables& first = shared.spaces[j];
      first.linked = &space;
      const uint8_t start = std::min(first.symbols.start, space.symbols.start);
      const int end = std::max(first.symbols.end(), space.symbols.end());
      first.occasion = {start, static_cast<uint8_t>(end - start)};
      first.always_dropped |= space.always_dropped;
      std::erase_if(first.levels, [&](const SearchSpaceTables::Level& level) {
        return level.candidates.level() > space.cces;
      });
      space.repeats = true;
    }
  }
}

void CompileSchemes(const RouteInputs& inputs, SharedTables& shared) {
  const config::UeView& view = inputs.view;
  if (HasTwoCoresetPools(view)) return;
  for (const Direction direction : kDirections) {
    const bool downlink = direction == Direction::kDownlink;
    LinkTables& own = shared.links[direction];
    for (const TrpScheme scheme : downlink ? PdschSchemes(view) : PuschSchemes(view)) {
      RouteInputs of_scheme = inputs;
      of_scheme.scheme = scheme;

      LinkTables link = CompileLink(of_scheme, direction, 0);
      if (link.routes.empty()) continue;
      // The choice of a scheme keeps a block within Timing::most_bits.
      link.has_schemes |= own.has_schemes || scheme == TrpScheme::kFdmB;
      if (downlink) {
        own.peak_bits_per_symbol = std::max(own.peak_bits_per_symbol, link.peak_bits_per_symbol);
        own.soft_bits = std::max(own.soft_bits, link.soft_bits);
      }
      for (const Route& route : link.routes) {
        shared.lookahead = std::max(shared.lookahead, LookaheadOf(route));
      }
      shared.trp_links[direction].push_back(std::move(link));
    }
    // A block may be sent again while another scheme is in use.
    for (LinkTables& link : shared.trp_links[direction]) {
      link.peak_bits_per_symbol = own.peak_bits_per_symbol;
      link.soft_bits = own.soft_bits;
    }
  }
}

bool AdaptToScheme(const RouteInputs& inputs, Route& route) {
  const TrpScheme scheme = *inputs.scheme;
  const bool names_states =
      route.layout.bits(phy::DciField::kTransmissionConfigurationIndication) > 0 ||
      route.layout.bits(phy::DciField::kTciSelection) > 0;
  if (route.pdcch.format != DciFormat::kFormat0_1 &&
      (route.pdcch.format != DciFormat::kFormat1_1 || !names_states)) {
    return false;
  }
  route.scheme = scheme;
  route.max_layers = static_cast<uint8_t>(LayersOfScheme(inputs.view, scheme, route));
  CompileLayering(inputs.view, route);
  if (scheme == TrpScheme::kFdmA || scheme == TrpScheme::kFdmB) KeepHalvesEqual(route);
  return route.max_layers >= (scheme == TrpScheme::kSdm ? 2 : 1);
}

phy::RepetitionMask SecondTrpRepetitions(const TimingContext& context, const config::TimeRow& row) {
  const TrpScheme scheme = context.route.scheme;
  if (scheme == TrpScheme::kFdmB || scheme == TrpScheme::kTdmA) return 0b10;
  if (scheme != TrpScheme::kRepetition) return 0;
  const config::UeView& view = context.view;
  const v1::BeamMapping mapping =
      context.downlink() ? view.pdsch().repetition_scheme_config().slot_based().tci_mapping()
                         : view.pusch().mapping_pattern();
  return phy::SecondTrpRepetitions(mapping == v1::BEAM_MAPPING_SEQUENTIAL
                                       ? phy::BeamMapping::kSequential
                                       : phy::BeamMapping::kCyclic,
                                   row.repetitions);
}

std::optional<phy::OccasionList> ExpandForTwoTrps(const TimingContext& context,
                                                  const config::TimeRow& row,
                                                  const phy::OccasionList& plain) {
  const TrpScheme scheme = context.route.scheme;
  if (plain.empty()) return std::nullopt;
  if (scheme == TrpScheme::kRepetition) {
    if (plain[0].repetition != 0) return std::nullopt;
    return row.type_b ? plain : phy::CountVersionsApart(plain, SecondTrpRepetitions(context, row));
  }
  if (row.repetitions > 1 && (context.downlink() || scheme == TrpScheme::kSdm)) return std::nullopt;
  if (scheme == TrpScheme::kFdmB) return phy::ExpandFdmSchemeB(row.allocation.symbols);
  if (scheme != TrpScheme::kTdmA) return plain;
  if (row.allocation.mapping_type != MappingType::kTypeB) return std::nullopt;
  const auto& config = context.view.pdsch().repetition_scheme_config().fdm_tdm();
  return phy::ExpandTdmSchemeA(row.allocation.symbols,
                               static_cast<int>(config.starting_symbol_offset_k()));
}

uint8_t SecondTrpRvOffset(const TimingContext& context) {
  if (context.route.scheme != TrpScheme::kRepetition) return 0;
  const config::UeView& view = context.view;
  return context.downlink()
             ? view.pdsch().repetition_scheme_config().slot_based().sequence_offset_for_rv()
             : view.pusch().sequence_offset_for_rv();
}

bool SumUpForTwoTrps(const TimingContext& context, Timing& timing) {
  const TrpScheme scheme = context.route.scheme;
  if (context.route.frequency.grain > 2) {
    timing.usable = phy::PrbBlocksWithin(timing.usable, context.route.frequency.grain);
    if (timing.usable.empty()) return false;
  }
  if (scheme < TrpScheme::kFdmB) return true;

  // The gain is that of the TRP with fewer REs, which has to do alone if the other is blocked.
  std::array<int, 2> res{};
  for (const Occasion& occasion : timing.occasions) res[occasion.trp] += occasion.data_res;
  const float share =
      static_cast<float>(std::min(res[0], res[1])) / static_cast<float>(timing.data_res);
  if (share < kLeastTrpShare) return false;
  timing.gain_db = 10 * std::log10(std::max(share, 1.0F));
  // Each occasion of a slot counts towards the UE's data rate (TS 38.214 5.1.3).
  if (scheme == TrpScheme::kTdmA) timing.rate_symbols = timing.length;
  if (scheme != TrpScheme::kFdmB) return true;

  // TS 38.214 5.1.3.2 counts the first state's resource blocks. Those are half of all, which comes
  // to the same as half of the REs of each.
  timing.tbs_res = std::min<int>(timing.tbs_res, phy::kMaxTbsRePerPrb) / 2;
  timing.data_res /= 2;
  timing.all_symbols /= 2;
  timing.rate_symbols = kSymbolsPerSlot / 2;
  timing.most_bits = phy::kFdmSchemeBBits;
  return true;
}

}  // namespace nrsched::mac
