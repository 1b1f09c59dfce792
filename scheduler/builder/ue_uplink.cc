#include "scheduler/builder/ue_uplink.h"

#include <algorithm>
#include <string>

#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/ue_profile.h"

namespace nrsched::config {
namespace {

// Within the widest run of resource blocks without PUCCH, the first of each pair leads from its
// lower part to its upper part, and the second back. TS 38.214 6.3.1 sets their number.
std::vector<int> HoppingOffsets(const CellPlan& plan, bool dedicated_bwp) {
  const PrbSet free = plan.PuschPrbs(dedicated_bwp);
  int width = 2;
  for (PrbInterval run = free.NextRun(0); run.length > 0; run = free.NextRun(run.end())) {
    width = std::max<int>(width, run.length);
  }
  const int size = plan.Bwp(dedicated_bwp).length;
  std::vector<int> offsets = {width / 2, size - width / 2};
  if (size >= 50) offsets.insert(offsets.end(), {3 * width / 4, size - 3 * width / 4});
  return offsets;
}

// Repetitions of Type B pass over what recurs at the end of uplink slots, and over the guard.
void SetInvalidSymbols(const CellPlan& plan, v1::PuschConfig& pusch) {
  const Frame& frame = plan.frame;
  const PuschEnds& ends = plan.times.pusch_ends;
  if (const int end = frame.HasFullUplinkSlot() ? ends.early : ends.special;
      end < kSymbolsPerSlot) {
    pusch.mutable_invalid_symbol_pattern()->set_symbols(std::string(end, '0') +
                                                        std::string(kSymbolsPerSlot - end, '1'));
  }
  if (frame.paired) return;
  int guard = 4;
  for (int slot = 0; slot < frame.period(); ++slot) {
    const int downlink = frame.DownlinkSymbols(slot);
    if (downlink == 0 || (downlink == kSymbolsPerSlot && frame.DownlinkSymbols(slot + 1) > 0))
      continue;
    const int flexible = kSymbolsPerSlot - downlink - frame.UplinkSymbols(slot);
    const bool goes_on = frame.UplinkSymbols(slot) == 0;
    guard =
        std::min(guard, flexible + (goes_on ? kSymbolsPerSlot - frame.UplinkSymbols(slot + 1) : 0));
  }
  pusch.set_number_of_invalid_symbols_for_dl_ul_switching(guard);
}

void SetFormat01(const v1::UeProfile& ue, const UplinkRows& rows, const std::vector<int>& offsets,
                 v1::PuschConfig& pusch) {
  AddRows(rows.counted, /*with_repetitions=*/true,
          *pusch.mutable_pusch_time_domain_allocation_list_dci_0_1());
  AddRows(rows.multi, *pusch.mutable_pusch_time_domain_allocation_list_for_multi_pusch());
  if (ue.pusch_repetition_type_b()) {
    pusch.set_pusch_rep_type_indicator_dci_0_1(v1::PUSCH_REP_TYPE_B);
    pusch.set_frequency_hopping_dci_0_1(ue.frequency_hopping());
  } else {
    pusch.set_frequency_hopping(ue.frequency_hopping());
  }
  pusch.mutable_frequency_hopping_offset_lists()->Add(offsets.begin(), offsets.end());
  pusch.set_dynamic_transform_precoder_field_presence_dci_0_1(ue.dynamic_waveform());
  pusch.set_priority_indicator_dci_0_1(ue.priority_indicator());
  if (ue.ul_harq_processes() == 32) pusch.set_harq_process_number_size_dci_0_1(5);
}

void SetFormat02(const v1::UeProfile& ue, const UplinkRows& rows, const std::vector<int>& offsets,
                 PrbInterval bwp, v1::PuschConfig& pusch) {
  AddRows(rows.multi.empty() ? rows.counted : rows.single, /*with_repetitions=*/true,
          *pusch.mutable_pusch_time_domain_allocation_list_dci_0_2());
  if (ue.pusch_repetition_type_b())
    pusch.set_pusch_rep_type_indicator_dci_0_2(v1::PUSCH_REP_TYPE_B);
  pusch.set_frequency_hopping_dci_0_2(ue.frequency_hopping());
  pusch.mutable_frequency_hopping_offset_lists_dci_0_2()->Add(offsets.begin(), offsets.end());
  pusch.set_resource_allocation_dci_0_2(v1::RESOURCE_ALLOCATION_TYPE1);
  pusch.set_resource_allocation_type1_granularity_dci_0_2(CompactGranularity(bwp));
  pusch.set_mcs_table_dci_0_2(pusch.mcs_table());
  pusch.set_mcs_table_transform_precoder_dci_0_2(pusch.mcs_table());
  pusch.set_harq_process_number_size_dci_0_2(ue.ul_harq_processes() == 32 ? 5 : 4);
  pusch.set_number_of_bits_for_rv_dci_0_2(1);
  pusch.set_antenna_ports_field_presence_dci_0_2(true);
  *pusch.mutable_dmrs_uplink_for_pusch_mapping_type_a_dci_0_2() =
      *pusch.mutable_dmrs_uplink_for_pusch_mapping_type_b_dci_0_2() = DmrsOfUe(
          {}, static_cast<int>(
                  pusch.dmrs_uplink_for_pusch_mapping_type_a().dmrs_additional_position()));
  pusch.set_codebook_subset_dci_0_2(pusch.codebook_subset());
  pusch.set_max_rank_dci_0_2(pusch.max_rank());
  pusch.set_priority_indicator_dci_0_2(ue.priority_indicator());
}

void SetPrecoding(const v1::UeProfile& ue, v1::PuschConfig& pusch) {
  if (ue.non_codebook()) return pusch.set_tx_config(v1::TX_CONFIG_NON_CODEBOOK);
  pusch.set_tx_config(v1::TX_CONFIG_CODEBOOK);
  pusch.set_max_rank(UplinkLayers(ue));
  pusch.set_ul_full_power_transmission(ue.ul_full_power_transmission());
  if (ue.srs_ports() == 8) return pusch.set_codebook_type_ul(ue.codebook_type_ul());
  // Two ports have no partially coherent subset (TS 38.214 6.1.1.1).
  const bool partial = ue.coherence() == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT;
  const bool narrowed = ue.srs_ports() == 1 || (ue.srs_ports() == 2 && partial);
  pusch.set_codebook_subset(narrowed ? v1::CODEBOOK_SUBSET_NON_COHERENT : ue.coherence());
}

// TS 38.214 6.1.2.2 and 6.3.1. The builder gives a grant of Type 1 one run of resource blocks.
bool NeedsAllocationType1(const v1::UeProfile& ue) {
  return ue.transform_precoding() || ue.dynamic_waveform() || ue.frequency_hopping() != 0 ||
         std::ranges::any_of(ue.configured_grants(), &v1::ConfiguredGrantProfile::has_type1) ||
         ue.dci_formats() == v1::DCI_FORMATS_COMPACT;
}

}  // namespace

int CompactGranularity(PrbInterval bwp) { return bwp.length > 144 ? 4 : bwp.length > 72 ? 2 : 0; }

v1::PuschConfig PuschOfUe(const v1::UeProfile& ue, const CellPlan& plan, const UplinkRows& rows,
                          bool dedicated_bwp) {
  v1::PuschConfig pusch;
  *pusch.mutable_dmrs_uplink_for_pusch_mapping_type_a() =
      DmrsOfUe(ue.ul_dmrs(), plan.dmrs_position);
  *pusch.mutable_dmrs_uplink_for_pusch_mapping_type_b() =
      pusch.dmrs_uplink_for_pusch_mapping_type_a();
  pusch.set_resource_allocation(NeedsAllocationType1(ue) ? v1::RESOURCE_ALLOCATION_TYPE1
                                                         : ue.resource_allocation());
  pusch.set_rbg_size(ue.rbg_size());
  pusch.set_mcs_table(ue.ul_mcs_table());
  pusch.set_mcs_table_transform_precoder(ue.ul_mcs_table());
  pusch.set_transform_precoder(ue.transform_precoding());
  pusch.set_tp_pi2_bpsk(ue.pi2_bpsk());
  pusch.set_pusch_aggregation_factor(ue.pusch_aggregation_factor());
  pusch.mutable_uci_on_pusch()->mutable_semi_static();
  if (plan.srs.period != 0) SetPrecoding(ue, pusch);
  if (ue.minimum_scheduling_offset() != 0) {
    pusch.add_minimum_scheduling_offset_k2(ue.minimum_scheduling_offset());
  }
  if (rows.own_list) {
    AddRows(rows.single, /*with_repetitions=*/false,
            *pusch.mutable_pusch_time_domain_allocation_list());
  }

  pusch.set_available_slot_counting(ue.available_slot_counting());
  if (ue.pusch_repetition_type_b()) SetInvalidSymbols(plan, pusch);
  if (ue.dmrs_bundling_slots() != 0) {
    pusch.mutable_dmrs_bundling_pusch_config()->set_pusch_time_domain_window_length(
        ue.dmrs_bundling_slots());
  }
  const std::vector<int> offsets =
      ue.frequency_hopping() != 0 ? HoppingOffsets(plan, dedicated_bwp) : std::vector<int>();
  if (HasFormat11(ue)) SetFormat01(ue, rows, offsets, pusch);
  if (HasFormat12(ue)) SetFormat02(ue, rows, offsets, plan.Bwp(dedicated_bwp), pusch);
  return pusch;
}

}  // namespace nrsched::config
