// The CORESETs and search spaces of a BWP.

#include <algorithm>
#include <tuple>

#include "tools/ue_model/link_setup.h"
#include "tools/ue_model/ue_setup.h"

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

}  // namespace

std::array<int, 5> CandidatesOf(const v1::SearchSpace& config, Requirements& require) {
  const v1::SearchSpace::NrofCandidates& n = config.nrof_candidates();
  std::array<int, 5> candidates{};
  int level = 0;
  for (const uint32_t count :
       {n.aggregation_level1(), n.aggregation_level2(), n.aggregation_level4(),
        n.aggregation_level8(), n.aggregation_level16()})
    candidates[level++] = AtMost("nrof_candidates", count, 8, require);
  return candidates;
}

// TS 38.213 10.1 drops those of broadcast and multicast as it does the UE-specific ones.
void SortSearchSpaces(std::vector<SearchSpace>& spaces) {
  std::ranges::stable_sort(spaces, {}, [](const SearchSpace& space) {
    return std::tuple(!space.common() && space.type != v1::SEARCH_SPACE_TYPE_SRS_SWITCHING,
                      space.id);
  });
}

std::vector<SearchSpace> MakeSearchSpaces(const Cell& cell, const v1::PdcchConfigCommon& common,
                                          const v1::PdcchConfig& dedicated, Band bwp,
                                          Requirements& require) {
  std::vector<SearchSpace> spaces;
  const auto add = [&](const v1::SearchSpace& config) {
    SearchSpace& space = spaces.emplace_back();
    space.id = config.search_space_id();
    space.type = config.search_space_type();
    require.InRange("search_space_type", space.type, 1, v1::SEARCH_SPACE_TYPE_MULTICAST);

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
    space.tci = id != 0 && coreset->tci_present_in_dci();
    if (id != 0) {
      space.pool = AtMost("coreset_pool_index", coreset->coreset_pool_index(), 1, require);
      space.tci_states.assign(coreset->tci_states_pdcch_to_add_list().begin(),
                              coreset->tci_states_pdcch_to_add_list().end());
      space.follows = coreset->apply_indicated_tci_state();
    }
    if (config.has_search_space_linking_id()) space.linking_id = config.search_space_linking_id();

    space.slots = require.Period("monitoring_slot_periodicity_and_offset",
                                 config.monitoring_slot_periodicity_and_offset());
    const std::string& group = config.monitoring_slots_within_slot_group();
    if (require.InRange("monitoring_slots_within_slot_group's length", group.size(), 0, 8) &&
        !group.empty()) {
      space.group_size = static_cast<int>(group.size());
      space.group_slots = 0;
      for (size_t n = 0; n < group.size(); ++n)
        space.group_slots |= (group[n] == '1' ? 1u : 0) << n;
    }
    space.duration = std::clamp<uint32_t>(config.duration(), space.group_size, 20480);
    const std::string& symbols = config.monitoring_symbols_within_slot();
    for (int l = 0; l < std::ssize(symbols); ++l) {
      if (symbols[l] == '1' &&
          require.InRange("the end of a monitoring occasion", int64_t{l} + space.coreset.duration,
                          1, cell.symbols_per_slot)) {
        space.first_symbols |= 1u << l;
      }
    }
    space.candidates = CandidatesOf(config, require);
  };
  // Own choice: where no Type1 search space is named, each common one counts as such.
  const uint32_t type1 = common.ra_search_space();
  for (const v1::SearchSpace& config : common.common_search_space_list()) {
    add(config);
    spaces.back().stands_in = spaces.back().common() &&
                              dedicated.search_spaces_to_add_mod_list().empty() &&
                              (type1 == 0 || type1 == config.search_space_id());
  }
  for (const v1::SearchSpace& config : dedicated.search_spaces_to_add_mod_list()) {
    add(config);
    spaces.back().dedicated = true;
  }
  SortSearchSpaces(spaces);
  return spaces;
}

}  // namespace nrsched::ue_model
