#include "scheduler/builder/cell_plan.h"

#include <algorithm>

#include "scheduler/builder/access_plan.h"
#include "scheduler/builder/beam_plan.h"
#include "scheduler/builder/broadcast_plan.h"
#include "scheduler/builder/cell_profile.h"
#include "scheduler/builder/downlink_signals.h"
#include "scheduler/builder/mbs_plan.h"
#include "scheduler/builder/reserved_plan.h"
#include "scheduler/builder/uplink_plan.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/common_channels.h"
#include "scheduler/validation/uplink_spans.h"

namespace nrsched::config {
namespace {

void PlanPdcchAndPdsch(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  plan.pdcch = PlanPdcch(check, profile, plan.frame, plan.initial_bwp, plan.active_bwp);
  if (!check.ok()) return;
  // Only beside a first DM-RS on symbol 3 can the second leave the LTE CRS (TS 38.211 7.4.1.1.2).
  plan.mutable_common().set_dmrs_type_a_position(
      profile.has_lte_crs() ? 3 : std::max(plan.pdcch.end, 2));
  plan.times.demand = {
      .coreset_end = plan.pdcch.end,
      .timing_advance_us =
          profile.has_satellite() ? 0 : static_cast<int>(plan.cell.max_timing_advance_us()),
      .lte_crs = profile.has_lte_crs(),
      .least_offset = plan.half_duplex_ues ? 2 : 0};
  PlanPdschRows(plan.frame, plan.times);
  if (plan.times.pdsch.empty()) {
    check.Fail("pattern", Quoted(profile.pattern()),
               "one with a D, or with an S of at least 2 downlink symbols after the CORESET");
  }
}

void SetInitialBwps(const Check& /*check*/, const v1::CellProfile& profile, CellPlan& plan) {
  v1::BwpDownlinkCommon& downlink =
      *plan.mutable_common().mutable_downlink_config_common()->mutable_initial_downlink_bwp();
  v1::PdcchConfigCommon& pdcch = *downlink.mutable_pdcch_config_common();
  pdcch = plan.pdcch.initial_bwp.common;
  if (plan.common().has_si_scheduling_info()) {
    pdcch.set_search_space_other_system_information(kCommonSearchSpaceId);
  }
  if (profile.has_paging()) pdcch.set_paging_search_space(kCommonSearchSpaceId);
  if (profile.has_random_access()) pdcch.set_ra_search_space(kCommonSearchSpaceId);
  AddRows(plan.times.pdsch,
          *downlink.mutable_pdsch_config_common()->mutable_pdsch_time_domain_allocation_list());
  v1::BwpUplinkCommon& uplink =
      *plan.mutable_common().mutable_uplink_config_common()->mutable_initial_uplink_bwp();
  AddRows(plan.times.pusch, /*with_repetitions=*/false,
          *uplink.mutable_pusch_config_common()->mutable_pusch_time_domain_allocation_list());
  if (!profile.has_random_access()) return;
  for (const auto rnti : ResponseRntis(plan.cell)) {
    plan.access.response_rntis.insert(static_cast<uint32_t>(rnti));
  }
}

void CheckMsg3Span(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  const uint32_t most = profile.random_access().max_msg3_repetitions();
  if (most == 0) return;
  const UplinkSpans spans(plan.cell);
  for (TimeRow row : plan.times.pusch) {
    row.repetitions = static_cast<int>(most);
    const int span = spans.SpanOf(row, /*available_slot_counting=*/true).longest;
    if (span <= kMaxGrantSlots) continue;
    check.Fail("random_access.max_msg3_repetitions",
               absl::StrCat(most, ", which spans ", span, " slots of the cell's pattern"),
               absl::StrCat("within ", kMaxGrantSlots));
    return;
  }
}

}  // namespace

v1::Bwp MakeBwp(PrbInterval prbs, CyclicPrefix cp) {
  v1::Bwp bwp;
  bwp.set_start_rb(prbs.start);
  bwp.set_nrof_rbs(prbs.length);
  bwp.set_extended_cyclic_prefix(cp == CyclicPrefix::kExtended);
  return bwp;
}

absl::StatusOr<CellPlan> PlanCell(const v1::CellProfile& given) {
  v1::CellProfile profile = WithMassiveMimo(given);
  if (profile.two_trps() && profile.ssb_beams() == 0) profile.set_ssb_beams(2);
  absl::Status status;
  const Check check(&status);
  CellPlan plan;
  // Each step keeps clear of what those before it have placed.
  for (const auto step : {StartPlan, PlanMulticast, PlanPdcchAndPdsch, PlaceLteCarrier, PlaceBeams,
                          PlaceCsiRs, PlaceFurtherCsiRs, PlaceRateMatchPatterns, PlanAccess,
                          PlanPaging, PlanSiMessages, PlanUplink, SetInitialBwps, CheckMsg3Span,
                          PlanMbsBroadcast, CheckGroupFeedback, CheckGroupRntis}) {
    step(check, profile, plan);
    if (!check.ok()) return status;
  }
  return plan;
}

}  // namespace nrsched::config
