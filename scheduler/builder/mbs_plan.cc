#include "scheduler/builder/mbs_plan.h"

#include <algorithm>
#include <set>

#include "phy_procs/types/slot.h"
#include "scheduler/builder/broadcast_plan.h"
#include "scheduler/builder/repetition_profile.h"
#include "scheduler/builder/settings.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

// Own limits of the scheduler.
constexpr int kMostBroadcastSessions = 8;
constexpr int kMostMulticastGroups = 4;
constexpr int kMostMembersWithFeedback = 128;

void CheckGroup(const Check& check, const Frame& frame, const v1::MulticastGroupProfile& group) {
  OneOfIfGiven(check, "pdsch_aggregation_factor", group.pdsch_aggregation_factor(),
               kAggregationFactors, "TS 38.331 MBS-RNTI-SpecificConfig");
  if (group.g_cs_rnti() == 0) {
    check.Absent("sps_period_slots", group.sps_period_slots() != 0, "without g_cs_rnti");
  } else if (check.Present("sps_period_slots", group.sps_period_slots() != 0)) {
    CheckGrantPeriod(check, "sps_period_slots", group.sps_period_slots(), frame);
    if (group.sps_period_slots() == 1) check.Fail("sps_period_slots", 1, "more than 1");
  }
}

// The shortest window, and the earliest of those, in which each beam has room in every frame that
// can have it (TS 38.331 5.9.1.2). If possible each has a second chance, and it must if an SI
// message can take the first.
bool ChooseMcchWindow(const CellPlan& plan, int needed, v1::McchConfig& mcch) {
  const int frame = SlotsPerFrame(plan.frame.numerology);
  const int period = frame * static_cast<int>(mcch.mcch_repetition_period());
  const int least = plan.common().has_si_scheduling_info() ? 2 : 1;
  for (int chances = 2; chances >= least; --chances) {
    for (const int bytes : AmpleThenNeeded(plan, plan.times.pdsch, needed)) {
      for (const int length : {2, 4, 8, 10, 20, 40, 80, 160}) {
        for (int start = 0; start < frame && length <= period; ++start) {
          if (ChancesOfEachBeam(plan, start, length, bytes) < chances ||
              ChancesOfEachBeam(plan, start + period, length, bytes) < chances) {
            continue;
          }
          mcch.set_mcch_window_start_slot(start);
          mcch.set_mcch_window_duration(length);
          return true;
        }
      }
    }
  }
  return false;
}

// K1 counts from the last of the aggregated slots, whatever its direction.
bool CanBeAcknowledged(const CellPlan& plan, int slots) {
  for (int slot = 0; slot < plan.frame.period(); ++slot) {
    if (plan.frame.ReceivableSymbols(slot) <= plan.pdcch.end) continue;
    for (const int k1 : plan.times.k1.values) {
      if (plan.frame.UplinkSymbols(slot + slots - 1 + k1) == plan.frame.symbols()) return true;
    }
  }
  return false;
}

}  // namespace

void CheckGroupFeedback(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  for (int i = 0; i < profile.multicast().groups_size(); ++i) {
    const v1::MulticastGroupProfile& group = profile.multicast().groups(i);
    const int slots = static_cast<int>(group.pdsch_aggregation_factor());
    if (slots == 0 || group.members_with_feedback() == 0 || CanBeAcknowledged(plan, slots))
      continue;
    check.In("multicast")
        .At("groups", i)
        .Fail("pdsch_aggregation_factor", slots,
              "with feedback, one whose last slot has an uplink slot at some K1 of the cell",
              "TS 38.213 18");
  }
}

void PlanMulticast(const Check& outer, const v1::CellProfile& profile, CellPlan& plan) {
  if (!profile.has_multicast()) return;
  const Setting multicast{"multicast", true};
  RefuseWith(outer, {"satellite", profile.has_satellite()}, {multicast});
  RefuseWith(outer, {"an scs_khz of 480 or 960", plan.frame.fr2_2()}, {multicast});
  RefuseWith(outer, {"extended_cyclic_prefix", profile.extended_cyclic_prefix()}, {multicast});
  const Check check = outer.In("multicast");
  plan.multicast = profile.multicast();
  check.Size("groups", plan.multicast.groups_size(), 1, kMostMulticastGroups);
  uint32_t members = 0;
  for (int i = 0; i < plan.multicast.groups_size() && check.ok(); ++i) {
    const v1::MulticastGroupProfile& group = plan.multicast.groups(i);
    const Check inner = check.At("groups", i);
    CheckGroup(inner, plan.frame, group);
    inner.Range("members_with_feedback", group.members_with_feedback(), 0,
                kMostMembersWithFeedback - members, "128 in all groups together");
    members += group.members_with_feedback();
  }
  if (plan.multicast.cfr_rbs() != 0) {
    check.Range("cfr_rbs", plan.multicast.cfr_rbs(), 2 * kCoresetGroupRbs - 1,
                plan.active_bwp.length, "within the active BWP; TS 38.213 18");
  }
}

void PlanMbsBroadcast(const Check& outer, const v1::CellProfile& profile, CellPlan& plan) {
  if (!profile.has_mbs_broadcast()) return;
  const v1::MbsBroadcastProfile& mbs = profile.mbs_broadcast();
  const Check check = outer.In("mbs_broadcast");
  check.Absent("", !profile.has_system_information(), "without system_information");
  v1::MbsBroadcastConfig& config = *plan.cell.mutable_mbs_broadcast_config();
  v1::McchConfig& mcch = *config.mutable_mcch_config();
  config.set_mcch_bytes(mbs.mcch_bytes() == 0 ? 40 : mbs.mcch_bytes());
  mcch.set_mcch_repetition_period(mbs.mcch_repetition_period() == 0 ? 8
                                                                    : mbs.mcch_repetition_period());
  check.Size("g_rntis", mbs.g_rntis_size(), 1, kMostBroadcastSessions);
  check.Range("mcch_bytes", config.mcch_bytes(), 1, kMaxSiBytes);
  check.OneOf("mcch_repetition_period", mcch.mcch_repetition_period(),
              {1, 2, 4, 8, 16, 32, 64, 128, 256}, "TS 38.331 SIB20");
  check.Range("rate_match_patterns", mbs.rate_match_patterns(), 0,
              plan.cell.rate_match_patterns_size(), "up to the cell's");
  if (!check.ok()) return;
  if (!ChooseMcchWindow(plan, static_cast<int>(config.mcch_bytes()), mcch)) {
    check.Fail("mcch_bytes", config.mcch_bytes(),
               "few enough for a slot on each beam that SSB, SIB1, CSI-RS and paging leave within "
               "mcch_repetition_period",
               "TS 38.331 5.9.1.2");
    return;
  }

  if (plan.initial_bwp.length > plan.pdcch.ZeroRbs()) {
    *config.mutable_location_and_bandwidth_broadcast() = MakeBwp(plan.initial_bwp, plan.frame.cp);
  }
  config.mutable_pdsch_config_mcch();
  for (int i = 0; i < static_cast<int>(mbs.rate_match_patterns()); ++i) {
    *config.mutable_pdsch_config_mtch()->add_rate_match_pattern_to_add_mod_list() =
        plan.cell.rate_match_patterns(i);
  }
  for (const uint32_t g_rnti : mbs.g_rntis()) {
    v1::BroadcastSession& session = *config.add_mbs_session_info_list();
    session.set_g_rnti(g_rnti);
    session.set_logical_channel_identity(1);
  }
  if (plan.beams.size() > 1)
    config.mutable_mtch_ssb_mapping_window()->set_periodicity(kSsbPeriodMs);
  v1::PdcchConfigCommon& pdcch = *plan.mutable_common()
                                      .mutable_downlink_config_common()
                                      ->mutable_initial_downlink_bwp()
                                      ->mutable_pdcch_config_common();
  *pdcch.add_common_search_space_list() = TwinOfCommonSpace(
      plan.pdcch.initial_bwp, kBroadcastSearchSpaceId, v1::SEARCH_SPACE_TYPE_BROADCAST);
  pdcch.set_search_space_mcch(kBroadcastSearchSpaceId);
}

void CheckGroupRntis(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  std::set<uint32_t> seen;
  for (const auto& [field, rnti] : GroupRntisOf(profile)) {
    check.Range(field, rnti, 1, kMaxRnti, "TS 38.321 Table 7.1-1");
    if (!seen.insert(rnti).second) {
      check.Fail(field, rnti, "other than the cell's other G-RNTIs and G-CS-RNTIs");
    }
    if (!plan.access.response_rntis.contains(rnti)) continue;
    check.Fail(field, rnti, "none of the cell's RA-RNTIs and MsgB-RNTIs, which are all below 35841",
               "TS 38.321 5.1.3");
  }
}

std::vector<std::pair<std::string, uint32_t>> GroupRntisOf(const v1::CellProfile& profile) {
  std::vector<std::pair<std::string, uint32_t>> rntis;
  rntis.reserve(profile.mbs_broadcast().g_rntis_size());
  for (int i = 0; i < profile.mbs_broadcast().g_rntis_size(); ++i) {
    rntis.emplace_back(absl::StrCat("mbs_broadcast.g_rntis[", i, "]"),
                       profile.mbs_broadcast().g_rntis(i));
  }
  for (int i = 0; i < profile.multicast().groups_size(); ++i) {
    const v1::MulticastGroupProfile& group = profile.multicast().groups(i);
    const std::string path = absl::StrCat("multicast.groups[", i, "]");
    rntis.emplace_back(path + ".g_rnti", group.g_rnti());
    if (group.g_cs_rnti() != 0) rntis.emplace_back(path + ".g_cs_rnti", group.g_cs_rnti());
  }
  return rntis;
}

}  // namespace nrsched::config
