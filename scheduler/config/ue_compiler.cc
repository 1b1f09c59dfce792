#include "scheduler/config/ue_compiler.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "scheduler/config/compile_cell.h"
#include "scheduler/config/compile_flows.h"
#include "scheduler/config/compile_pucch.h"
#include "scheduler/config/compile_routes.h"

namespace nrsched::mac {
namespace {

std::string AckKey(const AckTables& acks) {
  std::string key = absl::StrCat(acks.max_code_rate_x100, " ", acks.simultaneous_harq_ack_csi, " ",
                                 absl::StrJoin(acks.max_payload_sizes, ","));
  for (const std::vector<PucchTables>& set : acks.sets) {
    key += '|';
    for (const PucchTables& tables : set) {
      const phy::PucchResource& r = tables.resource;
      for (const int part : {static_cast<int>(r.format), int{tables.mask}, int{r.prbs.start},
                             int{r.prbs.length}, r.hopping ? r.second_hop_prb : -1,
                             int{r.initial_cyclic_shift}, int{r.time_domain_occ}}) {
        absl::StrAppend(&key, part, ",");
      }
    }
  }
  return key;
}

// The configuration without what is a UE's own, and then the little of that which CompileShared
// reads.
std::string SharedKey(const config::UeView& view, const AckTables& acks) {
  v1::UeConfig common = view.ue();
  common.clear_rnti();
  common.clear_rlc_bearer_to_add_mod_list();
  v1::PhysicalCellGroupConfig& group = *common.mutable_physical_cell_group_config();
  group.set_mcs_c_rnti(group.mcs_c_rnti() != 0 ? 1 : 0);
  v1::ServingCellConfig& cell = *common.mutable_serving_cells(0);
  cell.clear_csi_meas_config();
  const auto strip = [](v1::BwpUplinkDedicated& bwp) {
    bwp.clear_pucch_config();
    bwp.clear_srs_config();
  };
  strip(*cell.mutable_uplink_config()->mutable_initial_uplink_bwp());
  for (v1::BwpUplink& bwp : *cell.mutable_uplink_config()->mutable_uplink_bwp_to_add_mod_list()) {
    strip(*bwp.mutable_bwp_dedicated());
  }

  std::set<SymbolMask> ack_symbols;
  for (const PucchTables& resource : acks.sets[0]) ack_symbols.insert(resource.mask);
  const phy::UplinkDciConfig uplink = view.DciConfig().uplink;
  return absl::StrCat(
      absl::StrJoin(ack_symbols, ","), "|", absl::StrJoin(view.pucch().dl_data_to_ul_ack(), ","),
      "|", uplink.srs_resources, "|", uplink.precoding.ports, "|", common.SerializeAsString());
}

template <class Cache, class Tables>
void Remember(Cache& cache, const std::string& key, const std::shared_ptr<const Tables>& tables) {
  absl::erase_if(cache, [](const auto& entry) { return entry.second.expired(); });
  cache[key] = tables;
}

uint32_t KnownCsiRs(const CellTables& cell, const config::UeView& view) {
  uint32_t known = 0;
  const auto mark = [&](bool zero_power, uint32_t id) {
    for (size_t i = 0; i < cell.csi_rs.size(); ++i) {
      const CsiRsPdu& pdu = cell.csi_rs[i].pdu;
      if (pdu.zero_power == zero_power && pdu.resource_id == id) known |= 1U << i;
    }
  };
  for (const auto& nzp :
       view.serving_cell().csi_meas_config().nzp_csi_rs_resource_to_add_mod_list()) {
    mark(false, nzp.nzp_csi_rs_resource_id());
  }
  for (const v1::ZpCsiRsResource* zp : view.ZpCsiRs()) mark(true, zp->zp_csi_rs_resource_id());
  return known;
}

void CompilePeriodicUplink(const config::UeView& view, UeTables& tables) {
  const int rate = tables.acks->max_code_rate_x100;
  if (const std::optional<config::SchedulingRequest> sr = view.Sr()) {
    tables.sr_occasions = ToPeriodic(*sr->timing);
    tables.sr_resource = CompilePucch(sr->resource, rate);
  }
  if (const std::optional<config::PeriodicCsiReport> csi = view.CsiReport()) {
    tables.csi_occasions = ToPeriodic(*csi->timing);
    tables.csi_resource = CompilePucch(csi->resource, rate);
    tables.csi_layout = phy::CsiReportLayout(csi->config);
    tables.cqi_table = static_cast<phy::CqiTable>(csi->message->cqi_table() - 1);
  }
  for (const v1::SrsResource* message : view.SrsResources()) {
    const phy::SrsResource srs = config::ToSrsResource(*message, view.uplink().prbs.start);
    tables.srs.push_back(
        {.occasions = ToPeriodic(message->periodic()),
         .resource = srs,
         .pdu = {.rnti = tables.rnti,
                 .srs_resource_id = static_cast<uint8_t>(message->srs_resource_id()),
                 .nrof_ports = static_cast<uint8_t>(srs.ports),
                 .symbols = phy::SrsSymbols(srs),
                 .prbs = phy::SrsPrbs(srs),
                 .comb_size = static_cast<uint8_t>(srs.comb_size),
                 .comb_offset = static_cast<uint8_t>(srs.comb_offset),
                 .cyclic_shift = static_cast<uint8_t>(srs.cyclic_shift)}});
  }
}

// Whether some PUSCH ends before the UE's SRS in each of its slots.
bool HasRoomBeforeSrs(const UeTables& ue) {
  const auto fits = [&](const Timing& timing, int slot) {
    return std::ranges::none_of(ue.srs, [&](const SrsTables& srs) {
      return timing.symbols.end() > srs.pdu.symbols.start &&
             std::any_of(timing.occasions.begin(), timing.occasions.end(),
                         [&](const phy::Occasion& occasion) {
                           return (slot + occasion.slot_offset) % srs.occasions.period ==
                                  srs.occasions.offset;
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

absl::StatusOr<std::shared_ptr<const UeTables>> UeCompiler::Compile(const CellTables& cell,
                                                                    const config::UeView& view) {
  auto tables = std::make_shared<UeTables>();
  tables->rnti = static_cast<Rnti>(view.ue().rnti());
  tables->mcs_c_rnti = static_cast<Rnti>(view.ue().physical_cell_group_config().mcs_c_rnti());
  tables->cell = cell.id;

  AckTables acks = CompileAcks(view);
  const std::string ack_key = AckKey(acks);
  tables->acks = acks_[ack_key].lock();
  if (tables->acks == nullptr) {
    tables->acks = std::make_shared<AckTables>(std::move(acks));
    Remember(acks_, ack_key, tables->acks);
  }

  const std::string shared_key = SharedKey(view, *tables->acks);
  if (const auto cached = shared_.find(shared_key); cached != shared_.end()) {
    tables->shared = cached->second.lock();
  }
  if (tables->shared == nullptr) {
    absl::StatusOr<std::shared_ptr<const SharedTables>> shared =
        CompileShared(cell, view, *tables->acks);
    if (!shared.ok()) return shared.status();
    tables->shared = *std::move(shared);
    Remember(shared_, shared_key, tables->shared);
  }

  tables->known_csi_rs = KnownCsiRs(cell, view);
  CompileFlows(view.ue(), *tables);
  CompilePeriodicUplink(view, *tables);
  if (!HasRoomBeforeSrs(*tables)) {
    return absl::InvalidArgumentError(
        absl::StrCat(DedicatedPath(view, Direction::kUplink), ".srs_config has an SRS of period ",
                     tables->srs[0].occasions.period,
                     " in every slot that a PUSCH can be granted; allowed: a longer period, or a "
                     "row of pusch_time_domain_allocation_list that ends before symbol ",
                     tables->srs[0].pdu.symbols.start, " (TS 38.214 6.2.1)"));
  }
  return tables;
}

}  // namespace nrsched::mac
