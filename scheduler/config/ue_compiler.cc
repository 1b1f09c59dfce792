#include "scheduler/config/ue_compiler.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "phy_procs/timing/bwp_switch.h"
#include "scheduler/config/compile_cell.h"
#include "scheduler/config/compile_flows.h"
#include "scheduler/config/compile_pucch.h"
#include "scheduler/config/compile_rate_matching.h"
#include "scheduler/config/compile_routes.h"
#include "scheduler/config/compile_spatial.h"
#include "scheduler/config/compile_srs.h"
#include "scheduler/config/compile_standing.h"
#include "scheduler/config/compile_timers.h"
#include "scheduler/config/compile_trps.h"

namespace nrsched::mac {
namespace {

std::string AckKey(const AckTables& acks) {
  std::string key =
      absl::StrCat(acks.simultaneous_harq_ack_csi, " ", absl::StrJoin(acks.max_payload_sizes, ","));
  std::vector<std::vector<PucchTables>> sets = acks.sets;
  sets.push_back(acks.sps);
  if (acks.multicast != nullptr) absl::StrAppend(&key, "{", AckKey(*acks.multicast), "}");
  for (const std::vector<PucchTables>& set : sets) {
    key += '|';
    for (const PucchTables& tables : set) {
      const phy::PucchResource& r = tables.resource;
      for (const int part :
           {static_cast<int>(r.format), int{tables.mask}, int{r.prbs.start}, int{r.prbs.length},
            r.hopping ? r.second_hop_prb : -1, int{r.initial_cyclic_shift}, int{r.time_domain_occ},
            int{r.occ_length}, int{r.occ_index}, int{r.additional_dmrs}, int{r.pi2_bpsk},
            int{tables.max_code_rate_x100}}) {
        absl::StrAppend(&key, part, ",");
      }
    }
  }
  return key;
}

void StripOwn(v1::ServingCellConfig& cell) {
  cell.clear_csi_meas_config();
  cell.clear_csi_rs_resource_list_mobility();
  cell.clear_ssb_index();
  cell.mutable_uplink_config()->clear_carrier_switching();
  const auto strip = [](v1::BwpUplinkDedicated& bwp) {
    bwp.clear_pucch_config();
    if (bwp.has_pucch_config_multicast1()) bwp.mutable_pucch_config_multicast1()->Clear();
    bwp.clear_srs_config();
    for (v1::ConfiguredGrantConfig& grant :
         *bwp.mutable_configured_grant_config_to_add_mod_list()) {
      if (grant.has_rrc_configured_uplink_grant())
        grant.mutable_rrc_configured_uplink_grant()->Clear();
    }
  };
  strip(*cell.mutable_uplink_config()->mutable_initial_uplink_bwp());
  for (v1::BwpUplink& bwp : *cell.mutable_uplink_config()->mutable_uplink_bwp_to_add_mod_list()) {
    strip(*bwp.mutable_bwp_dedicated());
  }
  const auto strip_sps = [](v1::BwpDownlinkDedicated& bwp) {
    for (v1::SpsConfig& sps : *bwp.mutable_sps_config_to_add_mod_list()) sps.clear_n1_pucch_an();
  };
  strip_sps(*cell.mutable_initial_downlink_bwp());
  for (v1::BwpDownlink& bwp : *cell.mutable_downlink_bwp_to_add_mod_list()) {
    strip_sps(*bwp.mutable_bwp_dedicated());
  }
}

// The configuration without what is a UE's own, and then the little of that which CompileShared
// reads.
std::string SharedKey(const CellTables& tables, const config::UeView& view, const AckTables& acks) {
  v1::UeConfig common = view.ue();
  common.clear_rnti();
  common.clear_rlc_bearer_to_add_mod_list();
  common.clear_mac_cell_group_config();
  common.clear_meas_gap_config();
  common.clear_starts_in_fallback();
  v1::PhysicalCellGroupConfig& group = *common.mutable_physical_cell_group_config();
  group.set_mcs_c_rnti(group.mcs_c_rnti() != 0 ? 1 : 0);
  group.clear_cs_rnti();
  group.clear_sp_csi_rnti();
  group.clear_tpc_srs_rnti();
  // The DCIs of one cell can have fields for the others.
  std::string others = absl::StrCat(
      view.place(), view.ue().mac_cell_group_config().g_rnti_config_to_add_mod_list().empty());
  for (int place = 0; place < common.serving_cells_size(); ++place) {
    StripOwn(*common.mutable_serving_cells(place));
    if (place == view.place()) continue;
    const config::UeView other = view.Serving(place);
    absl::StrAppend(&others, "|", SharedSrsKey(tables, other), other.cell().SerializeAsString());
  }
  std::set<SymbolMask> ack_symbols;
  for (const PucchTables& resource : acks.sets[0]) ack_symbols.insert(resource.mask);
  return absl::StrCat(others, CsiKey(view), view.downlink().id, ",", view.uplink().id, "|",
                      absl::StrJoin(ack_symbols, ","), "|",
                      absl::StrJoin(view.pucch().dl_data_to_ul_ack(), ","), "|",
                      absl::StrJoin(view.pucch().dl_data_to_ul_ack_dci_1_2(), ","), "|",
                      view.pucch().number_of_bits_for_pucch_resource_indicator_dci_1_2(), "|",
                      SharedSrsKey(tables, view), "|", common.SerializeAsString());
}

template <class Cache, class Tables>
void Remember(Cache& cache, const std::string& key, const std::shared_ptr<const Tables>& tables) {
  absl::erase_if(cache, [](const auto& entry) { return entry.second.expired(); });
  cache[key] = tables;
}

void CompilePeriodicUplink(const config::UeView& view, UeTables& tables) {
  const auto compile = [&](const phy::PucchResource& resource) {
    return CompilePucch(resource, config::PucchRateX100(view.pucch(), resource.format));
  };
  if (const std::optional<config::SchedulingRequest> sr = view.Sr()) {
    tables.sr_occasions = ToPeriodic(*sr->timing);
    tables.sr_resource = compile(sr->resource);
  }
}

// Whether some PUSCH ends before the UE's SRS in each of its slots.
bool HasRoomBeforeSrs(const UeTables& ue) {
  const auto fits = [&](const Timing& timing, int slot) {
    return std::ranges::none_of(ue.srs, [&](const SrsTables& srs) {
      return std::ranges::any_of(timing.occasions, [&](const Occasion& occasion) {
        return occasion.symbols.end() > srs.pdu.symbols.start &&
               srs.occasions.OccursIn(slot + occasion.slot_offset);
      });
    });
  };
  for (int slot = 0; slot < kLongestPeriod; ++slot) {
    for (const Route& route : ue.shared->links.uplink.routes) {
      for (const Timing& timing : route.reaches[slot % route.reaches.size()].timings) {
        if (fits(timing, slot)) return true;
      }
    }
  }
  return false;
}

}  // namespace

absl::StatusOr<UeTables> UeCompiler::CompileBwp(const CellTables& cell, const config::UeView& view,
                                                const LegRole& leg) {
  UeTables tables = {.rnti = static_cast<Rnti>(view.ue().rnti()),
                     .beam = static_cast<uint8_t>(view.Beam())};
  AckTables acks = CompileAcks(view);
  const std::string ack_key = AckKey(acks);
  tables.acks = acks_[ack_key].lock();
  if (tables.acks == nullptr) {
    tables.acks = std::make_shared<AckTables>(std::move(acks));
    Remember(acks_, ack_key, tables.acks);
  }

  const std::string shared_key =
      absl::StrCat(leg.pool.value_or(-1), SharedKey(cell, view, *tables.acks));
  if (const auto cached = shared_.find(shared_key); cached != shared_.end()) {
    tables.shared = cached->second.lock();
  }
  if (tables.shared == nullptr) {
    absl::StatusOr<std::shared_ptr<const SharedTables>> shared =
        CompileShared(cell, view, *tables.acks, false, leg);
    if (!shared.ok()) return shared.status();
    tables.shared = *std::move(shared);
    Remember(shared_, shared_key, tables.shared);
  }

  // Those of an SCell lie on the SpCell.
  if (view.secondary()) tables.acks = std::make_shared<AckTables>();
  tables.rate_matching = CompileRateMatching(cell, view);
  CompileCsi(cell, view, part2_store_, tables);
  CompilePeriodicUplink(view, tables);
  tables.spatial = MakeSpatialLinks(cell, view);
  if (leg.has_uplink || view.secondary()) CompileSrs(cell, view, tables);
  CompileTrps(cell, view, tables);
  absl::StatusOr<std::vector<Type1Tables>> grants = CompileType1Grants(cell, view, *tables.shared);
  if (!grants.ok()) return grants.status();
  tables.type1_grants = *std::move(grants);
  if (leg.has_uplink && !HasRoomBeforeSrs(tables)) {
    const SrsTables& srs = *std::ranges::find_if(
        tables.srs, [](const SrsTables& one) { return one.occasions.configured(); });
    return absl::InvalidArgumentError(
        absl::StrCat(DedicatedPath(view, Direction::kUplink), ".srs_config has an SRS of period ",
                     srs.occasions.period,
                     " in every slot that a PUSCH can be granted; allowed: a longer period, or a "
                     "row of pusch_time_domain_allocation_list that ends before symbol ",
                     srs.pdu.symbols.start, " (TS 38.214 6.2.1)"));
  }
  return tables;
}

absl::Status UeCompiler::CompileSwitch(const CellTables& cell, const config::UeView& from,
                                       const config::UeView& to, UeSetup& setup) {
  const UeTables& narrow = setup.bwps.front();
  const UeTables& wide = setup.bwps.back();
  const auto timer_ms = static_cast<int>(to.serving_cell().bwp_inactivity_timer());
  BwpSwitchTables& tables = setup.bwp_switch;
  tables.timer = cell.SlotsIn(timer_ms);
  tables.step = cell.SlotsIn(1) / (cell.analogue_beams ? 2 : 1);
  tables.delay = phy::BwpSwitchDelaySlots(
      cell.numerology, static_cast<int>(to.ue().capability().bwp_switching_delay()));
  const std::string key = SharedKey(cell, from, *narrow.acks) + SharedKey(cell, to, *wide.acks);
  tables.route = switches_[key].lock();
  if (tables.route == nullptr) {
    tables.route = CompileSwitchRoute(cell, from, to, narrow, wide, tables.delay);
    Remember(switches_, key, tables.route);
  }
  if (tables.route == nullptr) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "%s.pdsch_config.pdsch_time_domain_allocation_list has no row for a switch to this BWP; "
        "allowed: a row with a k0 of at least %d and a K1 that reaches the PUCCH, both of which "
        "DCI "
        "format 1_1 of the default BWP can name (TS 38.213 12)",
        DedicatedPath(to, Direction::kDownlink), tables.delay));
  }
  const int lookahead = std::max(wide.shared->lookahead, LookaheadOf(*tables.route));
  if (tables.timer >= lookahead) return absl::OkStatus();
  return absl::UnimplementedError(absl::StrFormat(
      "serving_cells[0].bwp_inactivity_timer is %d; allowed: at least the %d slots that a DCI can "
      "reach, as a switch with grants under way (TS 38.213 12) is not implemented",
      timer_ms, lookahead));
}

absl::StatusOr<std::shared_ptr<UeSetup>> UeCompiler::Compile(const LegSource& source,
                                                             config::CellList cells) {
  const CellTables& cell = *source.cell;
  const v1::UeConfig& ue = *source.ue;
  const v1::CellConfig& config = *config::FindCell(cells, static_cast<uint32_t>(cell.id));
  auto setup = std::make_shared<UeSetup>(
      UeSetup{.rnti = static_cast<Rnti>(ue.rnti()),
              .mcs_c_rnti = static_cast<Rnti>(ue.physical_cell_group_config().mcs_c_rnti()),
              .cs_rnti = static_cast<Rnti>(ue.physical_cell_group_config().cs_rnti()),
              .sp_csi_rnti = static_cast<Rnti>(ue.physical_cell_group_config().sp_csi_rnti()),
              .cell = cell.id,
              .starts_in_fallback = ue.starts_in_fallback(),
              .half_duplex = !cell.tdd && ue.capability().half_duplex_fdd_type_a_red_cap()});
  std::vector<config::UeView> views;
  for (const config::BwpPair bwps : config::ActiveBwps(ue, config, source.place)) {
    if (bwps == config::FirstActiveBwps(ue, source.place)) setup->first_bwp = views.size();
    absl::StatusOr<UeTables> tables =
        CompileBwp(cell, views.emplace_back(ue, cells, source.place, bwps), source.role);
    if (!tables.ok()) return tables.status();
    setup->bwps.push_back(*std::move(tables));
  }
  if (views.size() > 1) {
    if (absl::Status status = CompileSwitch(cell, views[0], views[1], *setup); !status.ok())
      return status;
  }
  setup->max_prbs = views[0].MaxPrbs();
  if (views[0].serving_cell().has_ssb_index()) setup->beam = views[0].Beam();
  CompileFlows(cell, ue, *setup);
  CompileTimers(cell, config, ue, *setup);
  absl::Status status = CheckDrxLeavesGrants(*setup, ue.mac_cell_group_config().drx_config());
  status.Update(CheckDrxBesideType1(*setup, ue.mac_cell_group_config().drx_config()));
  status.Update(CheckAlignmentTimer(cell, setup->alignment_timer, setup->bwps[0].shared->lookahead,
                                    "mac_cell_group_config.time_alignment_timer"));
  if (!status.ok()) return status;
  return setup;
}

}  // namespace nrsched::mac
