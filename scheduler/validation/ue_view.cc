// UeView: the BWPs and the shared channels.

#include <algorithm>

#include "phy_procs/csi/lte_crs.h"
#include "phy_procs/dmrs/port_choice.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::config {
namespace {

template <class View, class Common, class Dedicated, class List>
View ActiveBwp(const Common& initial, const Dedicated& dedicated, const List& others, uint32_t id) {
  View view{.id = static_cast<int>(id),
            .dedicated_bwps = others.size(),
            .common = &initial,
            .dedicated = &dedicated};
  for (const auto& bwp : others) {
    if (bwp.bwp_id() <= id) ++view.position;
    if (bwp.bwp_id() != id) continue;
    view.common = &bwp.bwp_common();
    view.dedicated = &bwp.bwp_dedicated();
  }
  view.prbs = ToPrbs(view.common->generic_parameters());
  return view;
}

std::array<const v1::CellConfig*, kMaxUeCells> CellsByPlace(const v1::UeConfig& ue,
                                                            CellList cells) {
  std::array<const v1::CellConfig*, kMaxUeCells> by_place{};
  for (int place = 0; place < ue.serving_cells_size(); ++place) {
    by_place[place] = FindCell(cells, ue.serving_cells(place).cell_id());
  }
  return by_place;
}

int MostDmrsPorts(phy::DmrsLink link, const v1::DmrsConfig& dmrs) {
  return phy::MaxDmrsRank(link, ToDmrsShape(dmrs), dmrs.has_phase_tracking_rs());
}

}  // namespace

UeView::UeView(const v1::UeConfig& ue, const v1::CellConfig& cell)
    : UeView(ue, cell, FirstActiveBwps(ue)) {}

UeView::UeView(const v1::UeConfig& ue, const v1::CellConfig& cell, BwpPair bwps)
    : UeView(ue, 0, bwps, {&cell}) {}

UeView::UeView(const v1::UeConfig& ue, CellList cells, int place)
    : UeView(ue, cells, place, FirstActiveBwps(ue, place)) {}

UeView::UeView(const v1::UeConfig& ue, CellList cells, int place, BwpPair bwps)
    : UeView(ue, place, bwps, CellsByPlace(ue, cells)) {}

UeView::UeView(const v1::UeConfig& ue, int place, BwpPair bwps, const Cells& cells)
    : ue_(&ue), cells_(cells), place_(place), cell_(cells[place]) {
  const v1::ServingCellConfig& serving = serving_cell();
  downlink_ = ActiveBwp<DownlinkBwp>(InitialDownlinkBwp(*cell_), serving.initial_downlink_bwp(),
                                     serving.downlink_bwp_to_add_mod_list(), bwps.downlink);
  const auto uplink_of = [&](int of, int id) {
    const v1::UplinkConfig& uplink = ue.serving_cells(of).uplink_config();
    return ActiveBwp<UplinkBwp>(InitialUplinkBwp(*cells[of]), uplink.initial_uplink_bwp(),
                                uplink.uplink_bwp_to_add_mod_list(), id);
  };
  uplink_ = uplink_of(place, bwps.uplink);
  pucch_bwp_ = secondary() ? uplink_of(0, FirstActiveBwps(ue).uplink) : uplink_;
}

UeView UeView::Serving(int place) const {
  return place == place_ ? *this : UeView(*ue_, place, FirstActiveBwps(*ue_, place), cells_);
}

bool UeView::Monitors(DciFormat format) const {
  return std::ranges::any_of(SearchSpaces(),
                             [format](const SearchSpace& space) { return space.Has(format); });
}

bool UeView::TransformPrecoding(bool fallback) const {
  return UsesTransformPrecoding(fallback ? v1::PuschConfig::default_instance() : pusch(), *cell_);
}

int UeView::MaxDownlinkLayers() const {
  const int configured = serving_cell().pdsch_serving_cell_config().max_mimo_layers();
  const int layers = configured > 0 ? configured : ue_->capability().max_number_mimo_layers_pdsch();
  return std::min({layers, 4 * DownlinkCodewords(),
                   MostDmrsPorts(phy::DmrsLink::kDownlink, Dmrs(DciFormat::kFormat1_1))});
}

int UeView::MaxUplinkLayers() const {
  int layers = 1;
  for (const phy::UlCodebook& codebook : UplinkCodebooks()) {
    layers = std::max(layers, codebook.ranks());
  }
  return std::min(layers, MostDmrsPorts(phy::DmrsLink::kUplink, Dmrs(DciFormat::kFormat0_1)));
}

int UeView::DownlinkCodewords() const {
  return std::max<int>(pdsch().max_nrof_code_words_scheduled_by_dci(), 1);
}

int UeView::UplinkCodewords() const {
  return Parameters(DciFormat::kFormat0_1).max_rank > 4 ? 2 : 1;
}

int UeView::DownlinkHarqProcesses() const {
  const int configured = serving_cell().pdsch_serving_cell_config().nrof_harq_processes_for_pdsch();
  return configured > 0 ? configured : 8;
}

int UeView::UplinkHarqProcesses() const {
  const int configured =
      serving_cell().uplink_config().pusch_serving_cell_config().nrof_harq_processes_for_pusch();
  return configured > 0 ? configured : 16;
}

uint32_t UeView::DisabledFeedback() const {
  return static_cast<uint32_t>(
      LeftmostFirst(serving_cell().pdsch_serving_cell_config().downlink_harq_feedback_disabled()));
}

int UeView::MaxPrbs() const {
  if (ue_->capability().red_cap() != v1::RED_CAP_R18) return kMaxPrbs;
  return Numerology(*cell_) == 0 ? 25 : 12;
}

int UeView::Beam() const {
  return serving_cell().has_ssb_index() ? static_cast<int>(serving_cell().ssb_index())
                                        : FirstSsb(*cell_);
}

bool UeView::AvoidsLteCrs() const {
  return serving_cell().has_lte_crs_to_match_around() && ue_->capability().additional_dmrs_dl_alt();
}

SymbolMask UeView::LteCrsSymbols() const {
  if (!serving_cell().has_lte_crs_to_match_around()) return 0;
  return phy::LteCrsSymbols(serving_cell().lte_crs_to_match_around().nrof_crs_ports());
}

}  // namespace nrsched::config
