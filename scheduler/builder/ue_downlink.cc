#include "scheduler/builder/ue_downlink.h"

#include <algorithm>
#include <bit>

#include "phy_procs/timing/bwp_switch.h"
#include "scheduler/builder/csi_rs_places.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/semi_persistent.h"
#include "scheduler/builder/ue_pdcch.h"
#include "scheduler/builder/ue_profile.h"
#include "scheduler/builder/ue_trps.h"
#include "scheduler/builder/ue_uplink.h"

namespace nrsched::config {
namespace {

void SetBundling(const v1::UeProfile& ue, PrbInterval bwp, v1::PdschConfig& pdsch) {
  pdsch.set_vrb_to_prb_interleaver(ue.vrb_to_prb_interleaver());
  if (ue.prb_bundling() == v1::PRB_BUNDLING_DYNAMIC) {
    v1::PdschConfig::DynamicBundling& bundling = *pdsch.mutable_dynamic_bundling();
    bundling.set_bundle_size_set1(v1::PRB_BUNDLE_SIZE_WIDEBAND);
    if (AllowsBundlesOfFour(ue, bwp)) bundling.set_bundle_size_set2(v1::PRB_BUNDLE_SIZE_N4);
  } else if (ue.prb_bundling() != 0) {
    pdsch.mutable_static_bundling()->set_bundle_size(ue.prb_bundling() == v1::PRB_BUNDLING_N4
                                                         ? v1::PRB_BUNDLE_SIZE_N4
                                                         : v1::PRB_BUNDLE_SIZE_WIDEBAND);
  }
}

void SetZpCsiRs(const v1::UeProfile& ue, const v1::CellConfig& cell, v1::PdschConfig& pdsch) {
  *pdsch.mutable_zp_csi_rs_resource_to_add_mod_list() = cell.zp_csi_rs_resources();
  v1::PdschConfig::ZpCsiRsResourceSet* set = pdsch.mutable_p_zp_csi_rs_resource_set();
  set->add_zp_csi_rs_resource_id_list(0);
  if (cell.zp_csi_rs_resources_size() == 1) return;
  if (ue.neighbour_zp_csi_rs() == v1::ZP_CSI_RS_TYPE_SEMI_PERSISTENT) {
    set = pdsch.add_sp_zp_csi_rs_resource_sets_to_add_mod_list();
    set->set_zp_csi_rs_resource_set_id(1);
  } else if (ue.neighbour_zp_csi_rs() == v1::ZP_CSI_RS_TYPE_APERIODIC) {
    pdsch.mutable_zp_csi_rs_resource_to_add_mod_list(1)->clear_periodicity_and_offset();
    set = pdsch.add_aperiodic_zp_csi_rs_resource_sets_to_add_mod_list();
    set->set_zp_csi_rs_resource_set_id(1);
  }
  set->add_zp_csi_rs_resource_id_list(1);
}

// The bitmaps themselves are in the ServingCellConfig.
void SetRateMatching(const v1::UeProfile& ue, const v1::CellConfig& cell,
                     v1::BwpDownlinkDedicated& bwp) {
  v1::PdschConfig& pdsch = *bwp.mutable_pdsch_config();
  if (ue.rate_matching() == v1::RATE_MATCHING_GROUPS) {
    pdsch.mutable_rate_match_pattern_group1()->add_cell_level(0);
    if (cell.rate_match_patterns_size() > 1) {
      pdsch.mutable_rate_match_pattern_group2()->add_cell_level(1);
    }
  }
  if (ue.coreset_rate_matching()) {
    pdsch.add_rate_match_pattern_to_add_mod_list()->set_control_resource_set(
        bwp.pdcch_config().search_spaces_to_add_mod_list(0).control_resource_set_id());
  }
}

// Mini-slots of 2 and 4 symbols and one up to the end of the slot after each PDCCH occasion, as
// far as their DM-RS miss the CSI-RS. None of the UE's rows of type B may start within an occasion.
void AddRowsOfOccasions(const v1::UeProfile& ue, const CellPlan& plan, std::vector<TimeRow>& rows) {
  const std::vector<SymbolInterval> occasions = LaterOccasions(ue, plan);
  SymbolMask monitored = 0;
  for (const SymbolInterval occasion : occasions) monitored |= occasion.mask();
  SymbolMask csi_rs = 0;
  for (const Recurring& signal : CsiRsOccasions(plan.cell)) csi_rs |= signal.symbols;
  const auto starts_in_coreset = [monitored](const TimeRow& row) {
    return row.allocation.mapping_type == MappingType::kTypeB &&
           (monitored >> row.allocation.symbols.start & 1) != 0;
  };
  std::erase_if(rows, starts_in_coreset);
  const bool extended = plan.frame.cp == CyclicPrefix::kExtended;
  for (const int longest : {2, 4, extended ? 6 : 7}) {
    for (const SymbolInterval occasion : occasions) {
      int length = std::min(longest, plan.frame.symbols() - occasion.end());
      // TS 38.214 Table 5.1.2.1-1.
      if (extended) length -= length % 2;
      const TimeRow row = MakeRow(0, MappingType::kTypeB, occasion.end(), length);
      if (!starts_in_coreset(row) && (DmrsSymbolsOf(plan, {row}, kSymbolsPerSlot) & csi_rs) == 0) {
        AddOnce(row, kMaxTimeRows, rows);
      }
    }
  }
}

// The first half of each row that fills a slot, for TDM scheme A (TS 38.214 5.1.2.1).
void AddHalfRows(std::vector<TimeRow>& rows) {
  std::vector<TimeRow> halves;
  for (const TimeRow& row : rows) {
    const phy::TimeAllocation& whole = row.allocation;
    if (whole.mapping_type != MappingType::kTypeA || whole.symbols.start == 0 ||
        whole.symbols.length < 4) {
      continue;
    }
    AddOnce(MakeRow(whole.slot_offset, MappingType::kTypeB, whole.symbols.start,
                    whole.symbols.length / 2),
            kMaxTimeRows / 2, halves);
  }
  rows.resize(std::min(rows.size(), kMaxTimeRows - halves.size()));
  for (const TimeRow& half : halves) AddOnce(half, kMaxTimeRows, rows);
}

// Those of one PDSCH in one slot.
std::vector<TimeRow> SinglePdschRows(const v1::UeProfile& ue, const CellPlan& plan) {
  PdschRowDemand demand{.mini_slots = ue.mapping_type_b() || ue.pdcch_occasions_per_slot() > 1,
                        .whole_slots = plan.dmrs_position == 0 ||
                                       (plan.dmrs_position == 1 && ue.additional_dmrs_dl_alt()),
                        .from_symbol_0 = ue.coreset_rate_matching()};
  const int offset = static_cast<int>(ue.minimum_scheduling_offset());
  if (offset != 0) demand.least_k0s.push_back(offset);
  if (ue.bwp_inactivity_timer() != 0) {
    const int type = static_cast<int>(ue.bwp_switching_delay());
    demand.least_k0s.push_back(
        std::max(offset, phy::BwpSwitchDelaySlots(plan.frame.numerology, type)));
  }
  if (LeastK0OfBeams(ue) != 0) demand.least_k0s.push_back(LeastK0OfBeams(ue));
  std::vector<TimeRow> rows = PdschRowsOfUe(plan.times, plan.frame, demand);
  if (ue.multi_trp().downlink() == v1::DOWNLINK_TRP_SCHEME_TDM_A) AddHalfRows(rows);
  if (ue.pdcch_occasions_per_slot() > 1) AddRowsOfOccasions(ue, plan, rows);
  return rows;
}

void SetFormat12(const v1::UeProfile& ue, const CellPlan& plan, PrbInterval bwp,
                 v1::PdschConfig& pdsch) {
  // The rows with repetitionNumber are for format 1_1 alone.
  if (ue.max_pdsch_repetitions() != 0) {
    AddRows(SinglePdschRows(ue, plan), *pdsch.mutable_pdsch_time_domain_allocation_list_dci_1_2());
  }
  pdsch.set_resource_allocation_dci_1_2(v1::RESOURCE_ALLOCATION_TYPE1);
  pdsch.set_resource_allocation_type1_granularity_dci_1_2(CompactGranularity(bwp));
  pdsch.set_mcs_table_dci_1_2(pdsch.mcs_table());
  pdsch.set_harq_process_number_size_dci_1_2(std::bit_width(ue.dl_harq_processes() - 1));
  pdsch.set_number_of_bits_for_rv_dci_1_2(1);
  pdsch.set_antenna_ports_field_presence_dci_1_2(true);
  *pdsch.mutable_dmrs_downlink_for_pdsch_mapping_type_a_dci_1_2() =
      *pdsch.mutable_dmrs_downlink_for_pdsch_mapping_type_b_dci_1_2() = DmrsOfUe(
          {}, static_cast<int>(
                  pdsch.dmrs_downlink_for_pdsch_mapping_type_a().dmrs_additional_position()));
}

}  // namespace

std::vector<TimeRow> OwnPdschRows(const v1::UeProfile& ue, const CellPlan& plan) {
  if (ue.default_tdra_tables()) return {};
  std::vector<TimeRow> rows = SinglePdschRows(ue, plan);
  if (ue.max_pdsch_repetitions() != 0) {
    return WithPdschRepetitions(rows, static_cast<int>(ue.max_pdsch_repetitions()),
                                LeastK0OfBeams(ue));
  }
  if (rows == plan.times.pdsch) rows.clear();
  return rows;
}

v1::BwpDownlinkDedicated DownlinkOfUe(const v1::UeProfile& ue, const CellPlan& plan,
                                      bool dedicated_bwp) {
  v1::BwpDownlinkDedicated bwp;
  *bwp.mutable_pdcch_config() = PdcchOfUe(ue, plan, dedicated_bwp);
  v1::PdschConfig& pdsch = *bwp.mutable_pdsch_config();
  // TS 38.214 Table 5.3-2.
  *pdsch.mutable_dmrs_downlink_for_pdsch_mapping_type_a() =
      DmrsOfUe(ue.dl_dmrs(), ue.processing_capability_2() ? 0 : plan.dmrs_position);
  *pdsch.mutable_dmrs_downlink_for_pdsch_mapping_type_b() =
      pdsch.dmrs_downlink_for_pdsch_mapping_type_a();
  pdsch.set_resource_allocation(ue.resource_allocation());
  if (NeedsTwoCodewords(DownlinkLayers(ue, plan)))
    pdsch.set_max_nrof_code_words_scheduled_by_dci(2);
  pdsch.set_rbg_size(ue.rbg_size());
  pdsch.set_mcs_table(ue.dl_mcs_table());
  AddRows(OwnPdschRows(ue, plan), *pdsch.mutable_pdsch_time_domain_allocation_list());
  if (ue.minimum_scheduling_offset() != 0) {
    pdsch.add_minimum_scheduling_offset_k0(ue.minimum_scheduling_offset());
  }
  pdsch.set_pdsch_aggregation_factor(ue.pdsch_aggregation_factor());
  if (ue.max_pdschs_per_dci() != 0) {
    AddRows(
        WithMultiPdschs(SinglePdschRows(ue, plan), static_cast<int>(ue.max_pdschs_per_dci()), plan),
        *pdsch.mutable_pdsch_time_domain_allocation_list_for_multi_pdsch());
  }
  if (HasFormat11(ue) && ue.dl_harq_processes() == 32)
    pdsch.set_harq_process_number_size_dci_1_1(5);
  if (HasFormat12(ue)) SetFormat12(ue, plan, plan.Bwp(dedicated_bwp), pdsch);
  AddSps(ue, plan, bwp);
  SetBundling(ue, plan.Bwp(dedicated_bwp), pdsch);
  SetZpCsiRs(ue, plan.cell, pdsch);
  SetRateMatching(ue, plan.cell, bwp);
  return bwp;
}

}  // namespace nrsched::config
