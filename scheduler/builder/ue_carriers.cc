#include "scheduler/builder/ue_carriers.h"

#include <algorithm>
#include <set>

#include "phy_procs/timing/symbol_time.h"
#include "scheduler/builder/carrier_times.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/srs_shapes.h"
#include "scheduler/builder/ue_csi.h"
#include "scheduler/builder/ue_profile.h"
#include "scheduler/builder/ue_pucch.h"

namespace nrsched::config {
namespace {

// TS 38.331 ServingCellConfig.
constexpr int64_t kLongestCaOffsetTc = 5 * phy::kTcPerMillisecond / 2;

// Positive if the SCell is later (TS 38.211 4.5).
int64_t CaOffsetTc(const CellPlan& primary, const CellPlan& cell) {
  return FrameOffsetTc(cell) - FrameOffsetTc(primary);
}

v1::UeProfile ProfileOnCarrier(const v1::UeProfile& ue, const CellPlan& primary,
                               const Carrier& carrier) {
  const CellPlan& plan = *carrier.plan;
  v1::UeProfile own;
  own.set_rnti(ue.rnti());
  own.set_mcs_c_rnti(ue.mcs_c_rnti());
  own.set_dci_formats(v1::DCI_FORMATS_NON_FALLBACK);
  own.set_dl_layers(ue.dl_layers());
  own.set_dl_mcs_table(ue.dl_mcs_table());
  own.set_dl_harq_processes(ue.dl_harq_processes());
  if (plan.beams.size() > 1) {
    const int place = ue.has_ssb_index() ? primary.PlaceOfBeam(ue.ssb_index()) : 0;
    own.set_ssb_index(plan.beams[place % plan.beams.size()]);
  }
  if (carrier.profile.uplink()) {
    own.set_ul_layers(std::min(ue.ul_layers(), 4U));
    own.set_coherence(ue.coherence());
    own.set_ul_mcs_table(ue.ul_mcs_table());
    own.set_ul_harq_processes(ue.ul_harq_processes());
    own.set_srs_ports(std::min(ue.srs_ports(), 4U));
  } else if (carrier.profile.srs_carrier_switching()) {
    own.set_srs_ports(ue.srs_ports());
    v1::AntennaSwitchingProfile& switching = *own.mutable_antenna_switching();
    switching.set_tx(ue.antenna_switching().tx());
    switching.set_rx(ue.antenna_switching().rx());
    switching.mutable_srs()->set_type(v1::SRS_TYPE_APERIODIC);
  }
  return WithDefaults(std::move(own), plan);
}

void CheckCellOfCarrier(const Check& check, const v1::UeProfile& ue, const CellPlan& primary,
                        const Carrier& carrier) {
  const CellPlan& plan = *carrier.plan;
  const uint32_t id = plan.cell.cell_id();
  const uint32_t group = primary.cell.carrier_group().carrier_group_id();
  if (plan.cell.carrier_group().carrier_group_id() != group) {
    check.Fail("cell_id", id, absl::StrCat("that of a cell of carrier group ", group));
    return;
  }
  if (IsNtn(plan.cell) || plan.frame.cp == CyclicPrefix::kExtended) {
    check.Fail("cell_id", id, "that of a cell without satellite and extended_cyclic_prefix");
  }
  if (std::abs(CaOffsetTc(primary, plan)) > kLongestCaOffsetTc) {
    check.Fail("cell_id", id, "that of a cell whose frames are within 2.5 ms of the UE's own",
               "TS 38.331 ServingCellConfig");
  }
  const bool aligned =
      plan.frame.numerology == primary.frame.numerology && CaOffsetTc(primary, plan) == 0;
  if (ue.multi_cell_dci() && (!aligned || plan.frame.paired != primary.frame.paired)) {
    check.Fail(
        "cell_id", id,
        "that of a cell with the scs_khz, duplex mode and frame offset of the UE's own, with "
        "multi_cell_dci");
  }
  check.Absent("uplink", carrier.profile.uplink() && plan.srs.period == 0, "in a cell with no_srs",
               "TS 38.214 6.1.1");
  if (!carrier.profile.srs_carrier_switching()) return;
  const char* field = "srs_carrier_switching";
  check.Absent(field, carrier.profile.uplink(), "with uplink", "TS 38.214 6.2.1.3");
  check.Absent(field, plan.frame.paired, "with pattern \"fdd\"", "TS 38.214 6.2.1.3");
  check.Absent(field, !plan.srs.pool || !plan.srs.pool->aperiodic,
               "unless that cell has an srs_pool that is aperiodic");
  check.Absent(field, !aligned, "unless both cells have the same scs_khz and frame offset");
}

absl::Status CompleteCarrier(int index, const v1::UeProfile& ue, const CellPlan& primary,
                             Carrier& carrier) {
  absl::Status status;
  const Check check = Check(&status).At("secondary_cells", index);
  const CellPlan& plan = *carrier.plan;
  CheckCellOfCarrier(check, ue, primary, carrier);
  if (!check.ok()) return status;
  carrier.ue = ProfileOnCarrier(ue, primary, carrier);
  if (NeedsTwoCodewords(DownlinkLayers(carrier.ue, plan))) {
    Check(&status).Absent("dl_layers above 4", true, "with secondary_cells");
    return status;
  }
  if (const absl::Status own = CheckUeProfile(carrier.ue, plan); !own.ok()) {
    return {own.code(), absl::StrCat("on ", check.path(), ", ", own.message())};
  }
  const v1::AntennaSwitchingProfile& switching = carrier.ue.antenna_switching();
  if (carrier.ue.has_antenna_switching() && AperiodicSwitchingSets(switching, plan) > 1) {
    check.Fail("srs_carrier_switching",
               absl::StrCat("of ", switching.tx(), "T", switching.rx(), "R"),
               "of antennas that fit one slot of that cell's srs_pool, as with more srs_ports or "
               "fewer dl_layers",
               "TS 38.214 6.2.1.2");
  }
  return status;
}

// The cell's search space then has only candidates (TS 38.331 SearchSpace).
void ScheduleFromSpCell(const Check& check, const v1::UeProfile& ue, const CellPlan& primary,
                        const Carrier& carrier, const v1::SearchSpace& source,
                        v1::ServingCellConfig& serving) {
  v1::BwpDownlinkDedicated& downlink = WorkingDownlink(serving);
  downlink.clear_pdcch_config();
  const auto check_rows = [&check](const std::vector<TimeRow>& rows) {
    check.Absent("cross_carrier", rows.empty(),
                 "unless a PDCCH of the UE's own cell starts with a slot of that cell, in time for "
                 "a slot offset up to 32",
                 "TS 38.214 5.5 and 6.4");
    return rows;
  };
  if (carrier.profile.uplink()) {
    auto& list =
        *WorkingUplink(serving).mutable_pusch_config()->mutable_pusch_time_domain_allocation_list();
    list.Clear();
    AddRows(check_rows(CrossCarrierPuschRows(primary, *carrier.plan)), /*with_repetitions=*/false,
            list);
  }
  if (ue.multi_cell_dci()) return;
  auto& list = *downlink.mutable_pdsch_config()->mutable_pdsch_time_domain_allocation_list();
  list.Clear();
  AddRows(check_rows(CrossCarrierPdschRows(primary, *carrier.plan)), list);
  v1::SearchSpace& space = *downlink.mutable_pdcch_config()->add_search_spaces_to_add_mod_list();
  space.set_search_space_id(source.search_space_id());
  *space.mutable_nrof_candidates() = source.nrof_candidates();
  serving.mutable_cross_carrier_scheduling_config()->mutable_other()->set_cif_in_scheduling_cell(
      serving.serv_cell_index());
}

void AddSwitching(const Check& check, const v1::UeProfile& ue, const CellPlan& primary,
                  const Carrier& carrier, v1::ServingCellConfig& serving, v1::UeConfig& config) {
  v1::UplinkConfig& uplink = *serving.mutable_uplink_config();
  if (carrier.ue.dedicated_bwp()) {
    v1::BwpUplink& bwp = *uplink.add_uplink_bwp_to_add_mod_list();
    bwp.set_bwp_id(1);
    *bwp.mutable_bwp_common()->mutable_generic_parameters() =
        MakeBwp(carrier.plan->active_bwp, carrier.plan->frame.cp);
    uplink.set_first_active_uplink_bwp_id(1);
  }
  *WorkingUplink(serving).mutable_srs_config() =
      SwitchedSrs(check, ue, primary, carrier, *config.mutable_serving_cells(0));
  uplink.mutable_carrier_switching()->set_starting_bit_of_format2_3(
      1 + kSwitchingBlockBits * (carrier.block % kSwitchingBlocks));
  v1::UeCapability& capability = *config.mutable_capability();
  capability.set_srs_tx_port_switch_tx(carrier.ue.antenna_switching().tx());
  capability.set_srs_tx_port_switch_rx(carrier.ue.antenna_switching().rx());
  capability.mutable_carrier_aggregation()->set_srs_switching_time_us(ue.srs_switching_time_us());
}

void SetAggregationCapability(const v1::UeProfile& ue, const CellPlan& primary,
                              const std::vector<Carrier>& carriers,
                              v1::CarrierAggregationCapability& capability) {
  capability.set_carriers_dl(1 + carriers.size());
  capability.set_carriers_ul(1);
  for (const Carrier& carrier : carriers) {
    if (carrier.profile.uplink()) capability.set_carriers_ul(capability.carriers_ul() + 1);
    if (carrier.plan->frame.numerology != primary.frame.numerology) {
      capability.set_diff_numerology_within_pucch_group(true);
    }
    if (CaOffsetTc(primary, *carrier.plan) != 0) capability.set_inter_ca_non_aligned_frame(true);
  }
  capability.set_cross_carrier_scheduling(HasCarrierIndicator(ue));
  capability.set_multi_cell_pdsch_dci_1_3(ue.multi_cell_dci());
  capability.set_multi_cell_pusch_dci_0_3(ue.multi_cell_dci() && capability.carriers_ul() > 1);
}

}  // namespace

absl::Status CompleteCarriers(const v1::UeProfile& ue, const CellPlan& primary,
                              std::vector<Carrier>& carriers) {
  absl::Status status;
  std::set<const CellPlan*> cells = {&primary};
  std::set<int64_t> offsets = {0};
  for (int i = 0; i < std::ssize(carriers) && status.ok(); ++i) {
    const Check check = Check(&status).At("secondary_cells", i);
    const CellPlan& plan = *carriers[i].plan;
    if (!cells.insert(&plan).second) {
      check.Fail("cell_id", plan.cell.cell_id(), "another than those of the UE's other cells");
    }
    if (status.ok()) status = CompleteCarrier(i, ue, primary, carriers[i]);
    offsets.insert(CaOffsetTc(primary, plan));
    if (offsets.size() <= 2) continue;
    check.Fail(
        "cell_id", plan.cell.cell_id(),
        "that of a cell with the frame offset of one of the UE's other cells, which have two",
        "TS 38.331 ServingCellConfig");
  }
  return status;
}

void AddCarriers(const Check& check, const v1::UeProfile& ue, const CellPlan& primary,
                 const Placement& placement, BuiltUe& built) {
  const std::vector<Carrier>& carriers = placement.carriers;
  if (carriers.empty()) return;
  v1::UeConfig& config = built.config;
  v1::ServingCellConfig& own = *config.mutable_serving_cells(0);
  for (int i = 0; i < std::ssize(carriers); ++i) {
    const Carrier& carrier = carriers[i];
    const Check inner = check.At("secondary_cells", i);
    v1::ServingCellConfig& serving = *config.add_serving_cells() =
        SecondaryCell(inner, carrier, built.carrier_srs_shares.emplace_back());
    serving.set_serv_cell_index(i + 1);
    const int numerology = std::max(primary.frame.numerology, carrier.plan->frame.numerology);
    serving.set_ca_slot_offset(static_cast<int>(CaOffsetTc(primary, *carrier.plan) /
                                                (phy::kTcPerMillisecond >> numerology)));
    MoveReport(CsiReportOfSeat(primary.pucch, placement.reports[i], i + 1), serving,
               *own.mutable_csi_meas_config());
    if (carrier.profile.cross_carrier() || ue.multi_cell_dci()) {
      ScheduleFromSpCell(inner, ue, primary, carrier,
                         WorkingDownlink(own).pdcch_config().search_spaces_to_add_mod_list(0),
                         serving);
    }
    if (carrier.profile.srs_carrier_switching()) {
      AddSwitching(inner, ue, primary, carrier, serving, config);
    }
  }
  if (HasCarrierIndicator(ue)) {
    own.mutable_cross_carrier_scheduling_config()->mutable_own()->set_cif_presence(true);
  }
  config.mutable_physical_cell_group_config()->set_tpc_srs_rnti(placement.tpc_srs_rnti);
  SetAggregationCapability(ue, primary, carriers,
                           *config.mutable_capability()->mutable_carrier_aggregation());
  if (ue.multi_cell_dci() && check.ok()) AddMultiCellDci(check, ue, primary, carriers, config);
}

}  // namespace nrsched::config
