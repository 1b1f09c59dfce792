// CORESETs and search spaces.

#include <algorithm>
#include <bit>
#include <numeric>
#include <tuple>
#include <utility>

#include "phy_procs/pdcch/candidates.h"
#include "phy_procs/pdcch/monitoring.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kPdcchClause = "TS 38.213 10.1";
constexpr const char* kCoresetClause = "TS 38.331 ControlResourceSet";
constexpr const char* kCommonSpaces = "common_search_space_list";
constexpr const char* kDedicatedSpaces = "search_spaces_to_add_mod_list";

void CheckCoresetDuration(const Check& check, uint32_t duration, int least,
                          const v1::CellConfig& cell) {
  check.Range("duration", duration, least, 3);
  if (duration == 3 && cell.serving_cell_config_common().dmrs_type_a_position() != 3) {
    check.Fail("duration", duration, "below 3 unless dmrs_type_a_position is 3",
               "TS 38.211 7.3.2.2");
  }
}

void CheckCoresetZero(const Check& check, const v1::ControlResourceSetZero& zero, PrbInterval bwp,
                      const v1::CellConfig& cell) {
  check.OneOf("nrof_rbs", zero.nrof_rbs(), {24, 48, 96});
  CheckCoresetDuration(check, zero.duration(), zero.nrof_rbs() == 24 ? 2 : 1, cell);
  if (zero.start_rb() < bwp.start || int64_t{zero.start_rb()} + zero.nrof_rbs() > bwp.end()) {
    check.Fail("start_rb", absl::StrCat(zero.start_rb(), " with ", zero.nrof_rbs(), " RBs"),
               absl::StrCat("within the initial BWP, ", RunText("RB", bwp.start, bwp.length)),
               "TS 38.331 DownlinkConfigCommon");
  }
}

void CheckCoreset(const Check& check, const v1::ControlResourceSet& message, PrbInterval bwp,
                  const v1::CellConfig& cell, std::set<uint32_t>& ids) {
  check.NewId("control_resource_set_id", message.control_resource_set_id(), 1, 11, ids);
  check.Range("coreset_pool_index", message.coreset_pool_index(), 0, 1);
  check.Enum("apply_indicated_tci_state", message.apply_indicated_tci_state(),
             v1::APPLY_INDICATED_TCI_STATE_UNSPECIFIED, v1::ApplyIndicatedTciState_MAX);
  const std::string& groups = message.frequency_domain_resources();
  check.Bits("frequency_domain_resources", groups, 1, 45);
  CheckCoresetDuration(check, message.duration(), 1, cell);
  const Check in_interleaved = check.In("interleaved", "TS 38.211 7.3.2.2");
  const v1::ControlResourceSet::Interleaved& interleaved = message.interleaved();
  if (message.has_interleaved()) {
    in_interleaved.OneOf("reg_bundle_size", interleaved.reg_bundle_size(),
                         {message.duration() == 3 ? 3 : 2, 6});
    in_interleaved.OneOf("interleaver_size", interleaved.interleaver_size(), {2, 3, 6});
    in_interleaved.Range("shift_index", interleaved.shift_index(), 0, kMaxPrbs - 1);
  }
  if (!check.ok()) return;
  const phy::Coreset coreset = ToCoreset(message, bwp.start, 0);
  if (coreset.groups == 0 || !CoresetFits(coreset, bwp)) {
    check.Fail("frequency_domain_resources", Quoted(groups),
               absl::StrCat("one or more of the ", std::max(bwp.end() - coreset.first_crb, 0) / 6,
                            " groups of 6 RBs that the BWP holds"),
               kPdcchClause);
  } else if (!phy::IsValidCoreset(coreset)) {
    in_interleaved.Fail(
        "interleaver_size", interleaved.interleaver_size(),
        absl::StrCat("a divisor of the CORESET's ",
                     6 * phy::NumCces(coreset) / coreset.reg_bundle_size, " REG bundles"));
  }
}

void CheckSearchSpace(const Check& check, const v1::SearchSpace& space,
                      const std::optional<phy::Coreset>& coreset, PrbInterval bwp,
                      const v1::CellConfig& cell) {
  if (!coreset || !CoresetFits(*coreset, bwp)) {
    check.Fail("control_resource_set_id", space.control_resource_set_id(),
               "the ID of a CORESET within the BWP");
    return;
  }
  CheckMonitoringSlots(check, space, cell);
  check.Range("search_space_linking_id", space.search_space_linking_id(), 0, 39);
  if (space.has_search_space_linking_id() &&
      space.search_space_type() != v1::SEARCH_SPACE_TYPE_UE_SPECIFIC) {
    check.Unimplemented("search_space_linking_id", space.search_space_linking_id(),
                        "a link between search spaces of DCI formats 0_1 and 1_1");
  }
  CheckCandidateCounts(check.In("nrof_candidates"), space.nrof_candidates(),
                       phy::NumCces(*coreset));

  const char* field = "monitoring_symbols_within_slot";
  const std::string& symbols = space.monitoring_symbols_within_slot();
  if (!check.Bits(field, symbols, 1, kSymbolsPerSlot)) return;
  const uint64_t starts = LeftmostFirst(symbols);
  const int end = static_cast<int>(std::bit_width(starts)) - 1 + coreset->duration;
  if (starts == 0 || end > SymbolsPerSlot(CyclicPrefixOf(cell))) {
    check.Fail(field, Quoted(symbols), "the start of a CORESET that ends within the slot",
               kPdcchClause);
  } else if (std::popcount(starts) > 1) {
    check.Unimplemented(field, Quoted(symbols), "one monitoring occasion in a search space");
  } else if (end > 3 &&
             (SearchSpace{.type = space.search_space_type()}.common() || IsFr2Part2(cell))) {
    check.Unimplemented(field, Quoted(symbols),
                        "an occasion within symbols 0 to 2 in a common search space, and with a "
                        "subcarrier_spacing of 480 or 960,");
  }
}

// A UE drops UE-specific search spaces that pass its limits, but never common ones.
void CheckCommonLoad(const Check& check, const char* field, std::vector<SearchSpace> spaces,
                     int numerology) {
  std::erase_if(spaces, [](const SearchSpace& space) {
    return !space.common() || space.type == v1::SEARCH_SPACE_TYPE_BROADCAST;
  });
  int period = 1;
  for (const SearchSpace& space : spaces) period = std::lcm(period, space.period);
  for (int slot = 0; slot < period && check.ok(); ++slot) {
    std::set<std::tuple<int, int, int, int>> decodes;
    std::set<std::tuple<int, int, int>> cces;
    for (const SearchSpace& space : spaces) {
      if (!phy::IsMonitoringSlot(space.period, space.offset, space.duration, slot)) continue;
      for (size_t i = 0; i < space.candidates.size(); ++i) {
        const phy::CandidateSet set(phy::NumCces(space.coreset), phy::kAggregationLevels[i],
                                    space.candidates[i]);
        for (int m = 0; m < set.count(); ++m) {
          const int first = set.FirstCce(0, m);
          decodes.emplace(space.coreset_id, space.symbols.start, set.level(), first);
          for (int cce = first; cce < first + set.level(); ++cce) {
            cces.emplace(space.coreset_id, space.symbols.start, cce);
          }
        }
      }
    }
    const int max_decodes = phy::MaxBlindDecodes(numerology);
    const int max_cces = phy::MaxMonitoredCces(numerology);
    if (std::ssize(decodes) > max_decodes || std::ssize(cces) > max_cces) {
      check.Fail(field,
                 absl::StrCat(decodes.size(), " common candidates on ", cces.size(),
                              " CCEs in slot ", slot),
                 absl::StrCat("at most ", max_decodes, " on ", max_cces),
                 "TS 38.213 Tables 10.1-2 and 10.1-3");
    }
  }
}

void CheckSpaceType(const Check& check, const v1::SearchSpace& space, bool is_common) {
  const char* field = "search_space_type";
  const v1::SearchSpaceType type = space.search_space_type();
  if (type != v1::SEARCH_SPACE_TYPE_BROADCAST) {
    check.Enum(field, type, v1::SEARCH_SPACE_TYPE_COMMON,
               is_common ? v1::SEARCH_SPACE_TYPE_COMMON : v1::SEARCH_SPACE_TYPE_SRS_SWITCHING);
  } else if (!is_common) {
    check.Unimplemented(field, "SEARCH_SPACE_TYPE_BROADCAST",
                        absl::StrCat("such a search space in ", kCommonSpaces));
  }
}

// Checks the list `field`, which is the dedicated one or else the common one.
void CheckSearchSpaces(const Check& check, const char* field, const v1::PdcchConfig& dedicated,
                       const v1::BwpDownlinkCommon& bwp, const v1::CellConfig& cell) {
  const List<v1::SearchSpace>& common = bwp.pdcch_config_common().common_search_space_list();
  const bool is_common = std::string_view(field) == kCommonSpaces;
  const List<v1::SearchSpace>& list =
      is_common ? common : dedicated.search_spaces_to_add_mod_list();
  check.Size(field, list.size(), 0, is_common ? 4 : 10 - common.size());
  std::set<uint32_t> ids;
  if (!is_common) {
    for (const v1::SearchSpace& space : common) ids.insert(space.search_space_id());
  }
  for (int i = 0; i < list.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i, "TS 38.331 SearchSpace");
    inner.NewId("search_space_id", list[i].search_space_id(), 1, 39, ids);
    CheckSpaceType(inner, list[i], is_common);
    CheckSearchSpace(inner, list[i],
                     FindCoreset(cell, bwp, dedicated, list[i].control_resource_set_id()),
                     ToPrbs(bwp.generic_parameters()), cell);
  }
  if (!check.ok()) return;

  const std::vector<SearchSpace> spaces = AllSearchSpacesOf(cell, bwp, dedicated);
  const std::vector<Signal> signals = DownlinkSignals(cell);
  for (int i = 0; i < list.size(); ++i) {
    for (const SearchSpace& space : spaces) {
      if (space.id != static_cast<int>(list[i].search_space_id())) continue;
      CheckClearOfSignals(check.At(field, i), SignalOf(space), space.coreset_id, signals);
      CheckSlotOfGroup(check.At(field, i), list[i], space, spaces);
    }
  }
  CheckCommonLoad(check, field, spaces, Numerology(cell));
}

// The fields that name the search spaces of the common channels.
void CheckCommonSpaceIds(const Check& check, const v1::PdcchConfigCommon& pdcch, bool initial) {
  for (const auto& [field, id] : {std::pair("search_space_other_system_information",
                                            pdcch.search_space_other_system_information()),
                                  std::pair("paging_search_space", pdcch.paging_search_space()),
                                  std::pair("ra_search_space", pdcch.ra_search_space()),
                                  std::pair("search_space_mcch", pdcch.search_space_mcch()),
                                  std::pair("search_space_mtch", pdcch.search_space_mtch())}) {
    if (id == 0) continue;
    const v1::SearchSpace* space =
        FindById(pdcch.common_search_space_list(), &v1::SearchSpace::search_space_id, id);
    const v1::SearchSpaceType type = std::string_view(field).ends_with("ch")
                                         ? v1::SEARCH_SPACE_TYPE_BROADCAST
                                         : v1::SEARCH_SPACE_TYPE_COMMON;
    if (space == nullptr) {
      check.Fail(field, id, absl::StrCat("the ID of an entry of ", kCommonSpaces));
    } else if (space->search_space_type() != type) {
      check.Fail(field, id,
                 absl::StrCat("the ID of a search space of ", v1::SearchSpaceType_Name(type)),
                 kPdcchClause);
    }
    if (!initial) check.Unimplemented(field, id, "that of the initial BWP");
  }
  for (int i = 0; i < pdcch.common_search_space_list_size(); ++i) {
    const v1::SearchSpace& space = pdcch.common_search_space_list(i);
    if (space.search_space_type() != v1::SEARCH_SPACE_TYPE_BROADCAST ||
        space.search_space_id() == pdcch.search_space_mcch() ||
        space.search_space_id() == pdcch.search_space_mtch()) {
      continue;
    }
    check.At(kCommonSpaces, i, kPdcchClause)
        .Fail("search_space_type", "SEARCH_SPACE_TYPE_BROADCAST",
              "another unless search_space_mcch or search_space_mtch names the search space");
  }
}

}  // namespace

void CheckCandidateCounts(const Check& check, const v1::SearchSpace::NrofCandidates& counts,
                          int cces) {
  const std::array<int, 5> candidates = ToCandidates(counts);
  for (size_t i = 0; i < candidates.size(); ++i) {
    const int level = phy::kAggregationLevels[i];
    const std::string field = absl::StrCat("aggregation_level", level);
    check.OneOf(field, static_cast<uint32_t>(candidates[i]), {0, 1, 2, 3, 4, 5, 6, 8});
    if (candidates[i] != 0 && level > cces) {
      check.Fail(field, candidates[i], absl::StrCat("0 in a CORESET of ", cces, " CCEs"),
                 kPdcchClause);
    }
  }
  if (candidates == std::array<int, 5>{}) check.Fail("", "all 0", "at least one candidate");
}

bool CoresetFits(const phy::Coreset& coreset, PrbInterval bwp) {
  const int end = coreset.first_crb + 6 * static_cast<int>(std::bit_width(coreset.groups));
  return coreset.first_crb >= bwp.start && end <= bwp.end();
}

void CheckPdcch(const Check& outer, const v1::BwpDownlinkCommon& bwp, const v1::CellConfig& cell,
                bool initial) {
  const Check check = outer.In("", "TS 38.331 PDCCH-ConfigCommon");
  const v1::PdcchConfigCommon& pdcch = bwp.pdcch_config_common();
  const PrbInterval prbs = ToPrbs(bwp.generic_parameters());
  if (pdcch.has_control_resource_set_zero()) {
    check.Absent("control_resource_set_zero", !initial, "outside the initial BWP");
    CheckCoresetZero(check.In("control_resource_set_zero", "TS 38.213 13"),
                     pdcch.control_resource_set_zero(), prbs, cell);
  }
  if (pdcch.has_common_control_resource_set()) {
    std::set<uint32_t> ids;
    CheckCoreset(check.In("common_control_resource_set", kCoresetClause),
                 pdcch.common_control_resource_set(), prbs, cell, ids);
    const std::string field = FirstSetAmong(pdcch.common_control_resource_set(),
                                            {"tci_present_in_dci", "tci_states_pdcch_to_add_list",
                                             "coreset_pool_index", "apply_indicated_tci_state"});
    if (!field.empty()) {
      check.In("common_control_resource_set")
          .Unimplemented(field, field == "tci_present_in_dci" ? "true" : "present",
                         "that of a dedicated CORESET");
    }
  }
  CheckSearchSpaces(check, kCommonSpaces, v1::PdcchConfig::default_instance(), bwp, cell);
  CheckCommonSpaceIds(check, pdcch, initial);
}

void CheckPdcch(const Check& check, const v1::PdcchConfig& pdcch, const v1::BwpDownlinkCommon& bwp,
                const v1::CellConfig& cell) {
  const char* field = "control_resource_set_to_add_mod_list";
  const List<v1::ControlResourceSet>& coresets = pdcch.control_resource_set_to_add_mod_list();
  const v1::PdcchConfigCommon& common = bwp.pdcch_config_common();
  const auto uses_zero = [](const List<v1::SearchSpace>& spaces) {
    return FindById(spaces, &v1::SearchSpace::control_resource_set_id, 0) != nullptr;
  };
  const bool zero = uses_zero(common.common_search_space_list()) ||
                    uses_zero(pdcch.search_spaces_to_add_mod_list());
  const bool pools = HasTwoPools(pdcch);
  check.Size(field, coresets.size(), 0,
             (pools ? 5 : 3) - zero - common.has_common_control_resource_set(),
             pools ? "five CORESETs in a BWP with two pools; TS 38.213 10.1"
                   : "three CORESETs in a BWP; TS 38.213 10.1");
  std::set<uint32_t> ids;
  for (int i = 0; i < coresets.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i, kCoresetClause);
    CheckCoreset(inner, coresets[i], ToPrbs(bwp.generic_parameters()), cell, ids);
    const uint32_t id = coresets[i].control_resource_set_id();
    if (id == common.common_control_resource_set().control_resource_set_id()) {
      inner.Unimplemented("control_resource_set_id", id, "an ID other than the common CORESET's");
    }
  }
  CheckSearchSpaces(check, kDedicatedSpaces, pdcch, bwp, cell);
}

void CheckMulticastSpace(const Check& outer, const UeView& view) {
  const v1::PdcchConfig& unicast = view.downlink().dedicated->pdcch_config();
  const v1::BwpDownlinkCommon& bwp = *view.downlink().common;
  const v1::SearchSpace& message =
      view.cfr().pdcch_config_multicast().search_spaces_to_add_mod_list(0);
  std::set<uint32_t> ids;
  for (const auto* list : {&bwp.pdcch_config_common().common_search_space_list(),
                           &unicast.search_spaces_to_add_mod_list()}) {
    for (const v1::SearchSpace& space : *list) ids.insert(space.search_space_id());
  }
  outer.Size(kDedicatedSpaces, 1, 0, 10 - static_cast<int>(ids.size()),
             "ten search spaces in a BWP; TS 38.213 10.1");
  const Check check = outer.At(kDedicatedSpaces, 0, "TS 38.331 SearchSpace");
  check.NewId("search_space_id", message.search_space_id(), 1, 39, ids);
  check.Enum("search_space_type", message.search_space_type(),
             v1::SEARCH_SPACE_TYPE_MULTICAST_FALLBACK, v1::SEARCH_SPACE_TYPE_MULTICAST);
  CheckSearchSpace(check, message,
                   FindCoreset(view.cell(), bwp, unicast, message.control_resource_set_id()),
                   view.downlink().prbs, view.cell());
  if (!check.ok()) return;
  for (const SearchSpace& space : view.GroupSearchSpaces()) {
    if (space.id != static_cast<int>(message.search_space_id())) continue;
    CheckClearOfSignals(check, SignalOf(space), space.coreset_id, DownlinkSignals(view.cell()));
  }
}

}  // namespace nrsched::config
