// The settings of a UE's profile that two TRPs, SCells or multicast rule out.
#pragma once

#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/settings.h"
#include "scheduler/builder/ue_profile.h"

namespace nrsched::config {

struct MultipointSettings {
  const v1::UeProfile& ue;
  const CellPlan& plan;

  Setting drx{"drx", ue.has_drx()};
  Setting gaps{"meas_gap", ue.has_meas_gap()};
  Setting timer{"bwp_inactivity_timer", ue.bwp_inactivity_timer() != 0};
  Setting offset{"minimum_scheduling_offset", ue.minimum_scheduling_offset() != 0};
  Setting red_cap{"red_cap", ue.red_cap() != 0};
  Setting sps{"sps", !ue.sps().empty()};
  Setting grants{"configured_grants", !ue.configured_grants().empty()};
  Setting compact{"dci_formats with 0_2 and 1_2", HasFormat12(ue)};
  Setting dl_multi{"max_pdschs_per_dci", ue.max_pdschs_per_dci() != 0};
  Setting ul_multi{"max_puschs_per_dci", ue.max_puschs_per_dci() != 0};
  Setting dl_two{"dl_layers above 4", NeedsTwoCodewords(DownlinkLayers(ue, plan))};
  Setting ul_two{"ul_layers above 4", NeedsTwoCodewords(UplinkLayers(ue))};
  Setting dl_groups{"dl_code_block_groups", ue.dl_code_block_groups() != 0};
  Setting ul_groups{"ul_code_block_groups", ue.ul_code_block_groups() != 0};
  Setting codebook{"semi_static_harq_ack", ue.semi_static_harq_ack()};
  Setting fast{"processing_capability_2", ue.processing_capability_2()};
  Setting occasions{"pdcch_occasions_per_slot", ue.pdcch_occasions_per_slot() > 1};
  Setting dl_rows{"max_pdsch_repetitions", ue.max_pdsch_repetitions() != 0};
  Setting dl_factor{"pdsch_aggregation_factor", ue.pdsch_aggregation_factor() != 0};
  Setting ul_rows{"max_pusch_repetitions", ue.max_pusch_repetitions() > 1};
  Setting schemes{"pusch_schemes", !ue.pusch_schemes().empty()};
  Setting ul_factor{"pusch_aggregation_factor", ue.pusch_aggregation_factor() != 0};
  Setting waveform{"dynamic_waveform", ue.dynamic_waveform()};
  Setting precoded{"transform_precoding", ue.transform_precoding()};
  Setting default_rows{"default_tdra_tables", ue.default_tdra_tables()};
  Setting no_x_1{"dci_formats that lack 0_1 and 1_1", !HasFormat11(ue)};
};

// What none of the three features goes with.
inline void RefuseBesideMultipoint(const Check& check, Setting feature,
                                   const MultipointSettings& s) {
  const Frame& frame = s.plan.frame;
  for (const Setting cause :
       {Setting{"the cell's satellite", IsNtn(s.plan.cell)},
        {"an scs_khz of 480 or 960", frame.fr2_2()},
        {"the cell's extended_cyclic_prefix", frame.cp == CyclicPrefix::kExtended}}) {
    RefuseWith(check, cause, {feature});
  }
  RefuseWith(check, feature, {s.timer, s.offset, s.red_cap, s.sps, s.dl_multi});
}

// What has no place in a HARQ-ACK of several parts.
inline void RefuseBesideJointFeedback(const Check& check, Setting feature,
                                      const MultipointSettings& s) {
  RefuseWith(check, feature,
             {s.codebook, s.dl_groups, s.ul_groups, s.dl_two, s.ul_two, s.compact, s.grants,
              s.ul_multi, s.fast, s.occasions});
}

}  // namespace nrsched::config
