#include "scheduler/validation/resolve.h"

#include <algorithm>
#include <bit>
#include <tuple>
#include <utility>

#include "phy_procs/pdcch/monitoring.h"

namespace nrsched::config {

namespace {

std::vector<DciFormat> FormatsOfType(v1::SearchSpaceType type) {
  using enum DciFormat;
  switch (type) {
    case v1::SEARCH_SPACE_TYPE_UE_SPECIFIC:
      return {kFormat1_1, kFormat0_1};
    case v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_COMPACT:
      return {kFormat1_2, kFormat0_2};
    case v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_AND_COMPACT:
      return {kFormat1_1, kFormat0_1, kFormat1_2, kFormat0_2};
    case v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL:
      return {kFormat1_3, kFormat0_3};
    case v1::SEARCH_SPACE_TYPE_SRS_SWITCHING:
      return {kFormat2_3};
    case v1::SEARCH_SPACE_TYPE_BROADCAST:
      return {kFormat4_0};
    case v1::SEARCH_SPACE_TYPE_MULTICAST_FALLBACK:
      return {kFormat4_1};
    case v1::SEARCH_SPACE_TYPE_MULTICAST:
      return {kFormat4_2};
    default:
      return {kFormat1_0, kFormat0_0};
  }
}

}  // namespace

const v1::CellConfig* FindCell(CellList cells, uint32_t cell_id) {
  const auto cell = std::ranges::find(cells, cell_id, &v1::CellConfig::cell_id);
  return cell != cells.end() ? *cell : nullptr;
}

int PlaceOfServingCell(const v1::UeConfig& ue, uint32_t serv_cell_index) {
  for (int place = 0; place < ue.serving_cells_size(); ++place) {
    if (ue.serving_cells(place).serv_cell_index() == serv_cell_index) return place;
  }
  return -1;
}

int TrpOf(const v1::CellConfig& cell, int ssb_index) {
  return std::ranges::count(cell.second_trp_ssb_indices(), static_cast<uint32_t>(ssb_index)) > 0
             ? 1
             : 0;
}

int PlaceOnTrp(const v1::CellConfig& cell, int beam) {
  return static_cast<int>(std::ranges::count_if(SsbIndices(cell), [&](int other) {
    return other < beam && TrpOf(cell, other) == TrpOf(cell, beam);
  }));
}

std::vector<DciFormat> SearchSpace::formats() const {
  std::vector<DciFormat> all = FormatsOfType(type);
  if (downlink_only) std::erase_if(all, IsUplinkFormat);
  return all;
}

bool SearchSpace::Has(DciFormat format) const { return std::ranges::count(formats(), format) > 0; }

std::optional<phy::Coreset> FindCoreset(const v1::CellConfig& cell,
                                        const v1::BwpDownlinkCommon& common,
                                        const v1::PdcchConfig& dedicated, uint32_t id) {
  if (id == 0) return CoresetZero(cell);
  const v1::ControlResourceSet* coreset =
      FindById(dedicated.control_resource_set_to_add_mod_list(),
               &v1::ControlResourceSet::control_resource_set_id, id);
  if (coreset == nullptr) coreset = &common.pdcch_config_common().common_control_resource_set();
  if (coreset->control_resource_set_id() != id) return std::nullopt;
  return ToCoreset(*coreset, common.generic_parameters().start_rb(),
                   cell.serving_cell_config_common().phys_cell_id());
}

std::vector<SearchSpace> AllSearchSpacesOf(const v1::CellConfig& cell,
                                           const v1::BwpDownlinkCommon& common,
                                           const v1::PdcchConfig& dedicated) {
  std::vector<SearchSpace> spaces;
  for (const auto* list : {&common.pdcch_config_common().common_search_space_list(),
                           &dedicated.search_spaces_to_add_mod_list()}) {
    for (const v1::SearchSpace& space : *list) {
      const phy::Coreset coreset =
          *FindCoreset(cell, common, dedicated, space.control_resource_set_id());
      const int first = std::countr_zero(LeftmostFirst(space.monitoring_symbols_within_slot()));
      const v1::PeriodicityAndOffset& timing = space.monitoring_slot_periodicity_and_offset();
      const std::string& group = space.monitoring_slots_within_slot_group();
      const v1::ControlResourceSet* own = FindById(dedicated.control_resource_set_to_add_mod_list(),
                                                   &v1::ControlResourceSet::control_resource_set_id,
                                                   space.control_resource_set_id());
      spaces.push_back({
          .id = static_cast<int>(space.search_space_id()),
          .type = space.search_space_type(),
          .coreset_id = static_cast<int>(space.control_resource_set_id()),
          .coreset = coreset,
          .symbols = {static_cast<uint8_t>(first), static_cast<uint8_t>(coreset.duration)},
          .period = static_cast<int>(timing.periodicity()),
          .offset = static_cast<int>(timing.offset() + (group.empty() ? 0 : group.find('1'))),
          .duration = group.empty() ? std::max<int>(space.duration(), 1) : 1,
          .candidates = ToCandidates(space.nrof_candidates()),
          .tci_present = own != nullptr && own->tci_present_in_dci(),
          .slot_group = phy::MonitoringLimits(Numerology(cell)).slots,
          .own_coreset = own,
          .coreset_pool = own != nullptr ? static_cast<int>(own->coreset_pool_index()) : 0,
      });
      if (space.has_search_space_linking_id()) {
        spaces.back().linking_id = static_cast<int>(space.search_space_linking_id());
      }
    }
  }
  const v1::PdcchConfigCommon& shared = common.pdcch_config_common();
  const auto own = spaces.begin() + shared.common_search_space_list_size();
  const auto ra = static_cast<int>(shared.ra_search_space());
  for (auto space = spaces.begin(); space != own; ++space) {
    space->c_rnti = own == spaces.end() && (ra == 0 || space->id == ra);
  }
  const auto monitoring = [](const SearchSpace& space) {
    return std::tie(space.type, space.coreset_id, space.symbols, space.period, space.offset,
                    space.duration, space.candidates);
  };
  const auto has_twin = [&](const SearchSpace& space) {
    return std::any_of(own, spaces.end(), [&](const SearchSpace& other) {
      return monitoring(other) == monitoring(space);
    });
  };
  spaces.erase(std::remove_if(spaces.begin(), own, has_twin), own);
  std::sort(spaces.begin(), spaces.end(), [](const SearchSpace& a, const SearchSpace& b) {
    return std::pair(!a.common(), a.id) < std::pair(!b.common(), b.id);
  });
  return spaces;
}

std::vector<SearchSpace> SearchSpacesOf(const v1::CellConfig& cell,
                                        const v1::BwpDownlinkCommon& common,
                                        const v1::PdcchConfig& dedicated) {
  std::vector<SearchSpace> spaces = AllSearchSpacesOf(cell, common, dedicated);
  std::erase_if(spaces, [](const SearchSpace& space) { return space.of_group(); });
  return spaces;
}

bool UsesTransformPrecoding(const v1::PuschConfig& pusch, const v1::CellConfig& cell) {
  if (pusch.has_transform_precoder()) return pusch.transform_precoder();
  const v1::UplinkConfigCommon& common = cell.serving_cell_config_common().uplink_config_common();
  return common.initial_uplink_bwp().rach_config_common().msg3_transform_precoder();
}

BwpPair FirstActiveBwps(const v1::UeConfig& ue, int place) {
  const v1::ServingCellConfig& serving = ue.serving_cells(place);
  return {static_cast<int>(serving.first_active_downlink_bwp_id()),
          static_cast<int>(serving.uplink_config().first_active_uplink_bwp_id())};
}

std::vector<BwpPair> ActiveBwps(const v1::UeConfig& ue, const v1::CellConfig& cell, int place) {
  const v1::ServingCellConfig& serving = ue.serving_cells(place);
  const BwpPair first = FirstActiveBwps(ue, place);
  if (serving.bwp_inactivity_timer() == 0) return {first};
  const auto rank = [first](int id, const v1::BwpDownlinkCommon& bwp) {
    return std::tuple(bwp.generic_parameters().nrof_rbs(), id == first.downlink, -id);
  };
  auto widest = rank(0, InitialDownlinkBwp(cell));
  for (const v1::BwpDownlink& bwp : serving.downlink_bwp_to_add_mod_list()) {
    widest = std::max(widest, rank(static_cast<int>(bwp.bwp_id()), bwp.bwp_common()));
  }
  const auto pair = [&](int id) { return BwpPair{id, IsUnpaired(cell) ? id : first.uplink}; };
  return {pair(static_cast<int>(serving.default_downlink_bwp_id())), pair(-std::get<2>(widest))};
}

int TimeAlignmentMs(const v1::UeConfig& ue, const v1::CellConfig& cell) {
  const uint32_t own = ue.mac_cell_group_config().time_alignment_timer();
  const v1::UplinkConfigCommon& common = cell.serving_cell_config_common().uplink_config_common();
  return static_cast<int>(own != 0 ? own : common.time_alignment_timer_common());
}

}  // namespace nrsched::config
