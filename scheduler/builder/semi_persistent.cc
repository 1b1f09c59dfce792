#include "scheduler/builder/semi_persistent.h"

#include <algorithm>
#include <span>

#include "scheduler/builder/ue_pucch.h"

namespace nrsched::config {
namespace {

// TS 38.331 SPS-Config.
constexpr int kMostSpsProcesses = 8;

// Own choice: a block has 40 ms and two round trips for its retransmissions before its process
// recurs, as far as the configurations fit into half of the `pool` that a DCI of 4 bits names.
int ProcessesOf(uint32_t period, int configurations, int pool, const CellPlan& plan) {
  const int slots = plan.frame.SlotsIn(40) + 2 * Koffset(plan.cell);
  return std::min(DivideUp(slots, static_cast<int>(period)), pool / 2 / configurations);
}

int SpsPool(const v1::UeProfile& ue) {
  return std::min(static_cast<int>(ue.dl_harq_processes()), 16);
}

}  // namespace

int SlotsOfSpsBundle(const v1::SpsProfile& sps, const v1::UeProfile& ue) {
  return static_cast<int>(
      std::max(sps.repetitions() != 0 ? sps.repetitions() : ue.pdsch_aggregation_factor(), 1U));
}

int SlotsToSpsAck(const v1::SpsProfile& sps, const v1::UeProfile& ue, const CellPlan& plan) {
  const K1Values k1 = TimesOfUe(ue, plan).k1;
  return SlotsOfSpsBundle(sps, ue) - 1 + Koffset(plan.cell) +
         std::ranges::max(std::span(k1.values).first(k1.needed));
}

int SpsProcesses(const v1::SpsProfile& sps, const v1::UeProfile& ue, const CellPlan& plan) {
  const int period = static_cast<int>(sps.period_slots());
  const int wanted = ProcessesOf(period, ue.sps_size(), SpsPool(ue), plan);
  const int ack = SlotsToSpsAck(sps, ue, plan);
  // The processes start over with the SFN, which may cut their last round short (TS 38.321 5.3.1).
  const int bundles = plan.frame.SlotsIn(10 * kFramesPerHyperframe) / period;
  const int most = std::min((SpsPool(ue) - 1) / ue.sps_size(), kMostSpsProcesses);
  int best = 0;
  for (int count = 1; count <= most && best < wanted; ++count) {
    if (((bundles - 1) % count + 1) * period <= ack) continue;
    if (best == 0 || count <= SpsPool(ue) / 2 / ue.sps_size()) best = count;
  }
  return best;
}

void AddSps(const v1::UeProfile& ue, const CellPlan& plan, v1::BwpDownlinkDedicated& bwp) {
  int first = SpsPool(ue);
  for (const v1::SpsProfile& profile : ue.sps()) {
    const int processes = SpsProcesses(profile, ue, plan);
    first -= processes;
    v1::SpsConfig& sps = *bwp.add_sps_config_to_add_mod_list();
    sps.set_sps_config_index(bwp.sps_config_to_add_mod_list_size() - 1);
    sps.set_periodicity(profile.period_slots());
    sps.set_nrof_harq_processes(processes);
    sps.set_harq_proc_id_offset(first);
    sps.set_n1_pucch_an(kSpsResourceId);
    if (ue.dl_mcs_table() == v1::MCS_TABLE_QAM64_LOW_SE) sps.set_mcs_table(ue.dl_mcs_table());
    sps.set_pdsch_aggregation_factor(profile.repetitions());
  }
}

std::vector<Type1Place> AddConfiguredGrants(const Check& check, const v1::UeProfile& ue,
                                            const CellPlan& plan, Seat seat, const UplinkRows& rows,
                                            const Type1Places& taken, v1::BwpUplinkDedicated& bwp) {
  const bool counts_repetitions =
      std::ranges::any_of(rows.counted, [](const TimeRow& row) { return row.repetitions > 1; });
  std::vector<Type1Place> places;
  constexpr int kPool = 16;
  int first = kPool;
  for (int i = 0; i < ue.configured_grants_size(); ++i) {
    const v1::ConfiguredGrantProfile& profile = ue.configured_grants(i);
    const int processes =
        ProcessesOf(profile.period_slots(), ue.configured_grants_size(), kPool, plan);
    first -= processes;
    v1::ConfiguredGrantConfig& grant = *bwp.add_configured_grant_config_to_add_mod_list();
    grant.set_configured_grant_config_index(i);
    grant.set_periodicity(profile.period_slots());
    grant.set_nrof_harq_processes(processes);
    grant.set_harq_proc_id_offset2(first);
    grant.set_rep_k(profile.repetitions());
    if (profile.repetitions() > 1 || (counts_repetitions && !profile.has_type1())) {
      grant.set_rep_k_rv(v1::REP_K_RV_S1_0231);
    }
    grant.mutable_cg_dmrs_configuration()->set_dmrs_additional_position(plan.dmrs_position);
    const bool narrows = profile.has_type1() && ue.ul_mcs_table() == v1::MCS_TABLE_QAM256;
    grant.set_mcs_table(narrows ? v1::MCS_TABLE_QAM64 : ue.ul_mcs_table());
    grant.set_mcs_table_transform_precoder(grant.mcs_table());
    grant.set_resource_allocation(bwp.pusch_config().resource_allocation());
    if (!profile.has_type1()) {
      // With Type B it hops as the activating format does (TS 38.214 6.3.2).
      if (!ue.pusch_repetition_type_b()) grant.set_frequency_hopping(ue.frequency_hopping());
    } else if (!PlaceType1Grant(profile, ue, plan, seat, rows, taken, places, grant)) {
      check.At("configured_grants", i)
          .Exhausted("period_slots", profile.period_slots(),
                     absl::StrCat("no slot of that period has ",
                                  ShapesOf(profile, ue, plan, rows).front().prbs,
                                  " RBs beside the grants of Type 1 of other UEs, and is free of "
                                  "this UE's own",
                                  ue.has_drx() ? " and, with drx, of its CSI report" : ""));
    }
  }
  return places;
}

}  // namespace nrsched::config
