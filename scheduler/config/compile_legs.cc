#include "scheduler/config/compile_legs.h"

#include <algorithm>
#include <array>
#include <utility>

#include "phy_procs/dci/group_formats.h"
#include "phy_procs/timing/symbol_time.h"
#include "scheduler/config/compile_multi_cell.h"
#include "scheduler/config/compile_pdcch.h"

namespace nrsched::mac {
namespace {

template <class List, class Predicate>
void EraseEntries(List& list, Predicate predicate) {
  list.erase(std::remove_if(list.begin(), list.end(), predicate), list.end());
}

// A pool is then a UE on one beam, with that beam's reports and SRS.
v1::UeConfig ConfigOfPool(const config::UeView& view, int pool) {
  v1::UeConfig ue = view.ue();
  v1::ServingCellConfig& cell = *ue.mutable_serving_cells(0);
  const int other_beam = view.OtherBeam().value_or(view.Beam());
  cell.set_ssb_index(pool == 0 ? view.Beam() : other_beam);

  v1::CsiMeasConfig& csi = *cell.mutable_csi_meas_config();
  for (const config::ReportSetting& report : view.CsiReports()) {
    const bool second = !report.is_rsrp() && report.beams.front() != view.Beam();
    EraseEntries(*csi.mutable_csi_report_config_to_add_mod_list(),
                 [&](const v1::CsiReportConfig& own) {
                   return own.report_config_id() == report.message->report_config_id() &&
                          second != (pool == 1);
                 });
  }
  if (pool == 1) csi.clear_aperiodic_trigger_state_list();

  cell.mutable_initial_downlink_bwp()->mutable_pdsch_config()->clear_tci_states_to_add_mod_list();
  for (v1::BwpDownlink& bwp : *cell.mutable_downlink_bwp_to_add_mod_list()) {
    bwp.mutable_bwp_dedicated()->mutable_pdsch_config()->clear_tci_states_to_add_mod_list();
  }
  const std::vector<config::SrsSet> sets = view.PuschSrsSets();
  if (sets.size() < 2) return ue;
  const auto drop_other_set = [&](v1::BwpUplinkDedicated& bwp) {
    EraseEntries(*bwp.mutable_srs_config()->mutable_srs_resource_set_to_add_mod_list(),
                 [&](const v1::SrsResourceSet& set) {
                   return set.srs_resource_set_id() ==
                          sets[1 - pool].message->srs_resource_set_id();
                 });
  };
  drop_other_set(*cell.mutable_uplink_config()->mutable_initial_uplink_bwp());
  for (v1::BwpUplink& bwp : *cell.mutable_uplink_config()->mutable_uplink_bwp_to_add_mod_list()) {
    drop_other_set(*bwp.mutable_bwp_dedicated());
  }
  return ue;
}

void MoveReports(CsiTables& leg, int place, CsiTables& head) {
  for (PucchReport& report : leg.on_pucch) {
    if (!report.occasions.configured()) continue;
    PucchReport& moved = head.on_pucch[head.pucch_reports++] = report;
    moved.leg = place;
    moved.report = head.reports.size();
    head.reports.push_back(leg.reports[report.report]);
    report = {};
  }
  leg.pucch_reports = 0;
}

// In slots of the SpCell.
int LookaheadFor(const CellTables& sp_cell, const CellTables& cell, const UeSetup& leg) {
  const int ticks = TicksPerSlot(sp_cell.numerology);
  const auto slots = [&](int own) { return own * TicksPerSlot(cell.numerology) / ticks + 2; };
  const SharedTables& shared = *leg.bwps.front().shared;
  int lookahead = leg.ties.switching != nullptr ? slots(shared.lookahead) : 0;
  for (const Direction direction : kDirections) {
    for (const Route& route : shared.links[direction].routes) {
      for (const Reach& reach : route.reaches) {
        for (const Timing& timing : reach.timings) {
          const int ack = timing.ack_count > 0 ? timing.acks[timing.ack_count - 1].slots : 0;
          lookahead = std::max(lookahead, slots(reach.lead + 1) + ack);
        }
      }
    }
  }
  return std::min(lookahead, sp_cell.max_lookahead());
}

// The blocks of a DCI that asks one UE for its SRS. They outlast every decision that lists them.
std::span<const DciFields> SrsRequestBlocks(int block, int request) {
  using Blocks = std::array<DciFields, phy::kMaxFormat23Blocks>;
  static constexpr auto kAll = [] {
    std::array<std::array<Blocks, 4>, phy::kMaxFormat23Blocks> all{};
    for (size_t own = 0; own < all.size(); ++own) {
      for (size_t value = 0; value < all[own].size(); ++value) {
        all[own][value].fill({.tpc_command = kNoPowerChange});
        all[own][value][own].srs_request = value;
      }
    }
    return all;
  }();
  return kAll[block][request];
}

std::shared_ptr<const SwitchingTables> CompileSwitching(const config::UeView& view,
                                                        const UeSetup& leg) {
  const v1::SrsCarrierSwitching& switching =
      view.serving_cell().uplink_config().carrier_switching();
  const config::UeView sp_cell = view.Serving(0);
  const std::vector<config::SearchSpace> spaces = sp_cell.GroupSearchSpaces();
  const config::SearchSpace& space =
      *std::ranges::find(spaces, v1::SEARCH_SPACE_TYPE_SRS_SWITCHING, &config::SearchSpace::type);
  auto tables = std::make_shared<SwitchingTables>();
  tables->space = CompileSearchSpace(space, 1);
  const auto rnti = static_cast<Rnti>(view.ue().physical_cell_group_config().tpc_srs_rnti());
  const int block = phy::Format23BlockOf(static_cast<int>(switching.starting_bit_of_format2_3()));
  tables->source =
      config::PlaceOfServingCell(view.ue(), switching.srs_switch_from_serv_cell_index());
  tables->switching_tc =
      phy::TcFromMicroseconds(view.ue().capability().carrier_aggregation().srs_switching_time_us());

  Route& route = tables->route;
  route.space = &tables->space;
  route.layout = phy::AlignDciSizes(sp_cell.DciConfig()).common_1_0.layout;
  CompileRoutePdcch({}, route.layout.size(), route);
  const std::span<const DciFields> blocks =
      SrsRequestBlocks(block, leg.bwps.front().sounding.downlink.trigger->request)
          .first(phy::Format23Blocks(route.layout.size()));
  route.pdcch = {.rnti = rnti,
                 .scrambling_rnti = rnti,
                 .rnti_type = RntiType::kTpcSrs,
                 .coreset_id = tables->space.coreset_id,
                 .search_space_id = tables->space.id,
                 .symbols = space.symbols,
                 .format = DciFormat::kFormat2_3,
                 .payload = phy::Pack2_3(route.layout.size(), blocks),
                 .blocks = blocks};
  return tables;
}

}  // namespace

std::vector<LegSource> LegSourcesOf(const v1::UeConfig& ue, config::CellList cells,
                                    std::span<const CellTables* const> tables) {
  const config::UeView view(ue, cells, 0);
  std::vector<LegSource> sources;
  if (std::ranges::count(view.SearchSpaces(), 1, &config::SearchSpace::coreset_pool) > 0) {
    const bool two_panels = view.pusch().stx_2_panel();
    for (const int pool : {0, 1}) {
      sources.push_back({std::make_shared<v1::UeConfig>(ConfigOfPool(view, pool)),
                         0,
                         tables[0],
                         {.pool = pool,
                          .has_uplink = pool == 0 || two_panels,
                          .both_pools_have_uplink = two_panels}});
    }
    return sources;
  }
  const std::shared_ptr<const v1::UeConfig> borrowed(std::shared_ptr<void>(), &ue);
  const int slowest = std::ranges::min(tables, {}, &CellTables::numerology)->numerology;
  const int64_t advance =
      std::ranges::max(tables, {}, &CellTables::timing_advance_tc)->timing_advance_tc;
  for (int place = 0; place < ue.serving_cells_size(); ++place) {
    sources.push_back({borrowed,
                       place,
                       tables[place],
                       {.sp_cell = tables.size() > 1 ? tables[0] : nullptr,
                        .slowest = slowest,
                        .timing_advance_tc = advance,
                        .has_uplink = view.Serving(place).HasPusch()}});
  }
  return sources;
}

void TieLegs(config::CellList cells, std::span<const LegSource> sources,
             std::span<const std::shared_ptr<UeSetup>> setups) {
  if (sources.size() == 1) return;
  UeSetup& head = *setups.front();
  TieTables& ties = head.ties;
  for (size_t place = 1; place < sources.size(); ++place) {
    const LegSource& source = sources[place];
    const config::UeView view(*source.ue, cells, source.place);
    UeSetup& leg = *setups[place];
    MoveReports(leg.bwps.front().csi, static_cast<int>(place), head.bwps.front().csi);
    leg.bwps.front().sr_occasions = {};
    if (view.serving_cell().uplink_config().has_carrier_switching()) {
      leg.ties.switching = CompileSwitching(view, leg);
    }
    ties.lookahead =
        std::max(ties.lookahead, LookaheadFor(*sources.front().cell, *source.cell, leg));
    ties.legs.push_back({setups[place]});
  }
  const config::UeView view(*sources.front().ue, cells, 0);
  ties.multi_cell = {CompileMultiCell(view, DciFormat::kFormat1_3),
                     CompileMultiCell(view, DciFormat::kFormat0_3)};
  const v1::MultiTrpCapability& capability = view.ue().capability().multi_trp();
  ties.pools = {
      {capability.out_of_order_operation_dl(), capability.out_of_order_operation_ul()},
      capability.overlap_pdschs_fully_freq_time() && !view.Ptrs(DciFormat::kFormat1_1).configured,
      static_cast<uint8_t>(view.MaxDownlinkLayers())};
}

}  // namespace nrsched::mac
