// UeView: the search spaces of a cell and of groups, and the beams of two TRPs.

#include <algorithm>

#include "scheduler/validation/resolve.h"

namespace nrsched::config {
namespace {

std::vector<SearchSpace> SpCellSpaces(const UeView& view) {
  std::vector<SearchSpace> spaces = SearchSpacesOf(view.cell(), *view.downlink().common,
                                                   view.downlink().dedicated->pdcch_config());
  for (SearchSpace& space : spaces) {
    if (space.type != v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL) continue;
    space.n_ci = static_cast<int>(view.set_of_cells().n_ci_value());
    space.downlink_only = view.set_of_cells().scheduled_cell_list_dci_0_3().empty();
  }
  return spaces;
}

std::vector<SearchSpace> SCellSpaces(const UeView& view) {
  const v1::PdcchConfig& pdcch = view.downlink().dedicated->pdcch_config();
  const v1::CrossCarrierSchedulingConfig& cross =
      view.serving_cell().cross_carrier_scheduling_config();
  const auto lists = [&view](const auto& indices) {
    return std::ranges::count(indices, view.serving_cell().serv_cell_index()) > 0;
  };
  std::vector<SearchSpace> spaces;
  if (!cross.has_other()) {
    spaces = SearchSpacesOf(view.cell(), *view.downlink().common, pdcch);
    std::erase_if(spaces, [](const SearchSpace& space) { return space.common(); });
  }
  for (SearchSpace space : SpCellSpaces(view.Serving(0))) {
    space.cross_carrier = true;
    const v1::SearchSpace* own = FindById(pdcch.search_spaces_to_add_mod_list(),
                                          &v1::SearchSpace::search_space_id, space.id);
    if (space.type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_MULTI_CELL) {
      space.downlink_only = !lists(view.set_of_cells().scheduled_cell_list_dci_0_3());
      if (lists(view.set_of_cells().scheduled_cell_list_dci_1_3())) spaces.push_back(space);
    } else if (cross.has_other() && own != nullptr) {
      space.candidates = ToCandidates(own->nrof_candidates());
      space.n_ci = static_cast<int>(cross.other().cif_in_scheduling_cell());
      spaces.push_back(space);
    }
  }
  for (SearchSpace& space : spaces) space.downlink_only |= !view.HasPusch();
  return spaces;
}

}  // namespace

std::vector<SearchSpace> UeView::SearchSpaces() const {
  return secondary() ? SCellSpaces(*this) : SpCellSpaces(*this);
}

std::vector<SearchSpace> UeView::GroupSearchSpaces() const {
  if (secondary()) return {};
  const v1::PdcchConfig& unicast = downlink_.dedicated->pdcch_config();
  v1::PdcchConfig both = unicast;
  both.MergeFrom(cfr().pdcch_config_multicast());
  std::vector<SearchSpace> spaces = AllSearchSpacesOf(*cell_, *downlink_.common, both);
  std::erase_if(spaces, [](const SearchSpace& space) {
    return !space.of_group() || space.type == v1::SEARCH_SPACE_TYPE_BROADCAST;
  });
  for (SearchSpace& space : spaces) {
    space.c_rnti = false;
    // Not that of the copy.
    space.own_coreset =
        FindById(unicast.control_resource_set_to_add_mod_list(),
                 &v1::ControlResourceSet::control_resource_set_id, space.coreset_id);
  }
  return spaces;
}

PrbInterval UeView::MulticastPrbs() const {
  return cfr().has_location_and_bandwidth_multicast()
             ? ToPrbs(cfr().location_and_bandwidth_multicast())
             : downlink_.prbs;
}

std::vector<TciBeam> UeView::TciStates() const {
  std::vector<TciBeam> states;
  for (const auto* list :
       {&pdsch().tci_states_to_add_mod_list(), &pdsch().dl_or_joint_tci_state_list()}) {
    for (const v1::TciState& state : *list) {
      const v1::NzpCsiRsResource& signal =
          *FindById(serving_cell().csi_meas_config().nzp_csi_rs_resource_to_add_mod_list(),
                    &v1::NzpCsiRsResource::nzp_csi_rs_resource_id, state.csi_rs());
      states.push_back({static_cast<int>(state.tci_state_id()), BeamOf(signal, *cell_)});
    }
  }
  return states;
}

std::optional<int> UeView::OtherBeam() const {
  for (const TciBeam state : TciStates()) {
    if (state.ssb_index != Beam()) return state.ssb_index;
  }
  for (const v1::TciUlState& state : uplink_.dedicated->ul_tci_state_list()) {
    if (static_cast<int>(state.ssb_index()) != Beam()) return state.ssb_index();
  }
  return std::nullopt;
}

int UeView::SrsBeam(const SrsSet& set) const {
  if (set.message->has_ssb_index()) return static_cast<int>(set.message->ssb_index());
  const std::vector<SrsSet> sets = PuschSrsSets();
  const bool unified = !pdsch().dl_or_joint_tci_state_list().empty();
  if (!unified || sets.size() < 2 || sets[1].message != set.message) return Beam();
  return OtherBeam().value_or(Beam());
}

}  // namespace nrsched::config
