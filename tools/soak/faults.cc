// FindFault: what a run must have done, beside keeping to the rules.

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tools/simulator/scenario/validation.h"
#include "tools/simulator/summary.h"
#include "tools/soak/random_repetition.h"
#include "tools/soak/soak.h"

namespace nrsched::soak {
namespace {

// So good that only the scheduler can be at fault if nothing arrives.
bool HasGoodCoverage(const v1::Scenario& scenario, const v1::UeGroup& group,
                     const sim::UeSummary& ue) {
  return std::min(ue.dl_snr_db, ue.ul_snr_db) >= 12 && !group.has_distance() &&
         !group.snr().has_ul_power_limit_prbs() && group.snr_steps().empty() &&
         !group.has_blockage() && !group.has_faults() && !group.has_timing() &&
         group.fading().model() != v1::FADING_MODEL_FLAT &&
         (group.fading().model() <= v1::FADING_MODEL_AWGN ||
          (group.rx_antennas() != 1 && scenario.cells(0).rx_antennas() != 1));
}

bool IsBacklogged(const google::protobuf::RepeatedPtrField<v1::Flow>& flows) {
  return std::ranges::any_of(flows, [](const v1::Flow& flow) {
    return flow.has_full_buffer() && flow.start_slot() == 0 && !flow.has_stop_slot();
  });
}

// In slots.
int64_t RoundTrips(int count, const v1::Scenario& scenario, const sim::Summary& summary) {
  return count * std::lround(RoundTripMs(scenario.cells(0))) * summary.scs_khz / 15;
}

// What a backlogged UE may expect, beside others that rightly go before it.
enum class Claim { kNothing, kAGrantToAnyUe, kGrants };

// Own choices: caps that still leave a grant every few slots.
constexpr uint32_t kAmpleSlicePercent = 10;
constexpr double kAmpleMbps = 1;

Claim ClaimInSlices(const v1::SimulatedCell& cell, const sim::Summary& summary, int slice_id) {
  std::vector<const v1::SliceConfig*> configs = {&cell.profile().slice_config(),
                                                 &cell.config().slice_config()};
  for (const v1::SliceStep& step : cell.slice_steps()) configs.push_back(&step.slice_config());
  Claim claim = Claim::kGrants;
  for (const v1::SliceConfig* config : configs) {
    uint32_t closed = 0;
    for (const v1::Slice& slice : config->slices()) {
      const int id = static_cast<int>(slice.slice_id());
      if (id == slice_id) {
        if (slice.has_rrm_policy_max_ratio() && slice.rrm_policy_max_ratio() < kAmpleSlicePercent) {
          return Claim::kNothing;
        }
        continue;
      }
      closed += slice.rrm_policy_dedicated_ratio();
      // A minimum that its UEs cannot reach, for want of DCIs or power, keeps them in front.
      if (slice.rrm_policy_min_ratio() > 0 &&
          std::ranges::count(summary.ues, id, &sim::UeSummary::slice_id) > 0) {
        claim = Claim::kAGrantToAnyUe;
      }
    }
    // The SSB, CSI-RS and PUCCH need some of what is left.
    if (closed > 50) return Claim::kNothing;
  }
  return claim;
}

Claim ClaimOf(const v1::Scenario& scenario, const sim::Summary& summary, const sim::UeSummary& ue,
              sim::LinkSummary sim::UeSummary::* link) {
  if (std::ranges::any_of((ue.*link).flows, [](const sim::FlowSummary& flow) {
        return flow.maximum_mbps > 0 && flow.maximum_mbps < kAmpleMbps;
      })) {
    return Claim::kNothing;
  }
  const auto goes_first = [&](const sim::UeSummary& other) {
    return &other != &ue &&
           std::ranges::any_of((other.*link).flows, [&](const sim::FlowSummary& flow) {
             const bool pressing = flow.guaranteed_mbps > 0 || flow.delay_budget_ms > 0;
             const bool on_srb1 = flow.lcid == 1;
             return on_srb1 || (pressing && summary.policy == "qos");
           });
  };
  const bool outranked =
      summary.policy == "max_rate" || std::ranges::any_of(summary.ues, goes_first);
  return std::min(outranked ? Claim::kAGrantToAnyUe : Claim::kGrants,
                  ClaimInSlices(scenario.cells(0), summary, ue.slice_id));
}

// Own choice: time for an SR and a few turns, even where the cell has one grant in ten slots.
// Above 120 kHz its periods and delays have more slots, and a satellite adds its round trips. Slots
// are those of the first cell, of which another cell's may last several.
int64_t PatienceOf(const v1::Scenario& scenario, const sim::Summary& summary) {
  int scale = summary.scs_khz > 120 ? 2 : 1;
  for (const sim::CellSummary& cell : summary.cells)
    scale = std::max(scale, summary.scs_khz / cell.scs_khz);
  return (300 + 20 * (std::ssize(summary.ues) + std::ssize(summary.sessions))) * scale +
         RoundTrips(6, scenario, summary);
}

bool MustBeServed(const v1::Scenario& scenario, const sim::Summary& summary,
                  const sim::UeSummary& ue, bool downlink) {
  const v1::UeGroup& group = scenario.ue_groups(ue.group_index);
  return std::min(ue.slots_connected, ue.slots_awake) >= PatienceOf(scenario, summary) &&
         HasGoodCoverage(scenario, group, ue) &&
         IsBacklogged(downlink ? group.downlink() : group.uplink());
}

std::string FindStarvation(const v1::Scenario& scenario, const sim::Summary& summary,
                           bool downlink) {
  const int64_t patience = PatienceOf(scenario, summary);
  const char* direction = downlink ? "downlink" : "uplink";
  for (const sim::UeSummary& ue : summary.ues) {
    if (!MustBeServed(scenario, summary, ue, downlink)) continue;
    const Claim claim =
        ClaimOf(scenario, summary, ue, downlink ? &sim::UeSummary::dl : &sim::UeSummary::ul);
    if (claim == Claim::kNothing) continue;
    if (claim == Claim::kAGrantToAnyUe) {
      if ((downlink ? summary.dl : summary.ul).first_transmissions > 0) continue;
      if (downlink && std::ranges::any_of(summary.sessions, &sim::SessionSummary::prbs)) continue;
      return absl::StrCat("no UE got a grant in the ", direction);
    }
    const sim::LinkSummary& link = downlink ? ue.dl : ue.ul;
    if (link.delivered_bytes == 0 || link.longest_wait_slots >= patience) {
      return absl::StrCat("rnti ", ue.rnti, " is backlogged in good coverage, but its ", direction,
                          " carried ", link.delivered_bytes, " bytes and waited up to ",
                          link.longest_wait_slots, " slots for a grant");
    }
  }
  return "";
}

// Own choice: 400 ms are time for SIB1, a few rare PRACH occasions and the setup.
std::string FindLockedOutUe(const v1::Scenario& scenario, const sim::Summary& summary) {
  if (!scenario.cells(0).preamble_floods().empty() || summary.dropped_slots > 0) return "";
  const int64_t patience = (400 + 5 * std::ssize(summary.ues)) * summary.scs_khz / 15 +
                           RoundTrips(20, scenario, summary);
  for (const sim::UeSummary& ue : summary.ues) {
    const v1::UeGroup& group = scenario.ue_groups(ue.group_index);
    if (!group.connection().starts_idle() || ue.access.attached > 0 ||
        ue.slots_in_cell < patience || !HasGoodCoverage(scenario, group, ue)) {
      continue;
    }
    return absl::StrCat("a UE of group ", ue.group_index,
                        " is in good coverage, but did not attach in ", ue.slots_in_cell,
                        " slots and ", ue.access.attempts, " attempts");
  }
  return "";
}

// The SCells that a UE has for good, on links that are no worse than that of its SpCell.
std::vector<uint32_t> GoodSecondariesOf(const v1::Scenario& scenario, const v1::UeGroup& group) {
  std::vector<uint32_t> cells;
  if (!group.reconfiguration_steps().empty()) return cells;
  for (const auto& cell : group.profile().secondary_cells()) cells.push_back(cell.cell_id());
  for (const v1::ServingCellConfig& cell : group.config().serving_cells()) {
    if (cell.serv_cell_index() != 0) cells.push_back(cell.cell_id());
  }
  for (const v1::SecondaryCellLink& link : group.secondary_cell_links()) {
    if (link.dl_offset_db() < 0) std::erase(cells, link.cell_id());
  }
  for (const v1::SimulatedCell& cell : scenario.cells()) {
    if (cell.has_deactivation_slot()) std::erase(cells, sim::CellIdOf(cell));
  }
  return cells;
}

std::string FindIdleCarrier(const v1::Scenario& scenario, const sim::Summary& summary) {
  for (const sim::UeSummary& ue : summary.ues) {
    const v1::UeGroup& group = scenario.ue_groups(ue.group_index);
    if (!MustBeServed(scenario, summary, ue, true) ||
        ClaimOf(scenario, summary, ue, &sim::UeSummary::dl) != Claim::kGrants) {
      continue;
    }
    // With a maximum rate, one carrier may be enough.
    if (std::ranges::any_of(ue.dl.flows, [](const auto& flow) { return flow.maximum_mbps > 0; }))
      continue;
    const std::vector<uint32_t> cells = GoodSecondariesOf(scenario, group);
    for (const sim::CellSummary& cell : summary.cells) {
      if (cell.dl_mbps > 0 || std::ranges::count(cells, static_cast<uint32_t>(cell.cell_id)) == 0)
        continue;
      return absl::StrCat("rnti ", ue.rnti, " is backlogged in good coverage, but its SCell ",
                          cell.cell_id, " carried nothing");
    }
  }
  return "";
}

// Only where no UE and no slice may rightly go before it.
std::string FindStarvedSession(const v1::Scenario& scenario, const sim::Summary& summary) {
  const auto is_sliced = [](const sim::UeSummary& ue) { return ue.slice_id != 0; };
  if (summary.sessions.empty() || std::ranges::any_of(summary.ues, is_sliced) ||
      ClaimOf(scenario, summary, {}, &sim::UeSummary::dl) != Claim::kGrants) {
    return "";
  }
  for (const sim::SessionSummary& session : summary.sessions) {
    if (session.longest_wait_slots < PatienceOf(scenario, summary)) continue;
    return absl::StrCat("the session of G-RNTI ", session.g_rnti,
                        " had receivers and data, but waited ", session.longest_wait_slots,
                        " slots");
  }
  return "";
}

std::string FindFaultOfReceiver(const v1::Scenario& scenario, const sim::Summary& summary,
                                const sim::UeSummary& ue) {
  // Own choice: by then some block must have come through.
  constexpr int64_t kManyBlocks = 50;
  const v1::UeGroup& group = scenario.ue_groups(ue.group_index);
  const bool stays = !group.has_leave_slot() && group.reconfiguration_steps().empty() &&
                     group.join_slot() + group.join_spread_slots() == 0 && !group.has_connection();
  for (const sim::ReceiverSummary& got : ue.sessions) {
    const auto session =
        std::ranges::find(summary.sessions, got.g_rnti, &sim::SessionSummary::g_rnti);
    const bool deaf =
        got.delivered_bytes == 0 && stays && HasGoodCoverage(scenario, group, ue) &&
        session != summary.sessions.end() && session->first_transmissions >= kManyBlocks &&
        2 * got.due_bytes > session->sent_bytes + session->copied_bytes + session->discarded_bytes;
    if (!deaf && got.delivered_bytes <= got.due_bytes) continue;
    return absl::StrCat("a UE of group ", ue.group_index, " decoded ", got.delivered_bytes,
                        " of the ", got.due_bytes, " bytes that G-RNTI ", got.g_rnti, " sent it");
  }
  if (!group.listens_only() || !ue.sessions.empty() || summary.dropped_slots > 0) return "";
  const v1::SimulatedCell& cell = scenario.cells(sim::SpCellOf(scenario, group));
  const int64_t frames =
      std::max(cell.profile().mbs_broadcast().mcch_repetition_period(),
               cell.config().mbs_broadcast_config().mcch_config().mcch_repetition_period());
  const int64_t slots =
      (group.has_leave_slot() ? group.leave_slot() : summary.slots) - group.join_slot();
  const int64_t period = (frames == 0 ? 8 : frames) * 10 * summary.scs_khz / 15;
  if (slots < 3 * period || !HasGoodCoverage(scenario, group, ue)) return "";
  return absl::StrCat("a UE of group ", ue.group_index, " is in good coverage, but got no MCCH in ",
                      slots, " slots");
}

}  // namespace

std::string FindFault(const v1::Scenario& scenario, const sim::Summary& summary) {
  if (summary.violations > 0) {
    return absl::StrCat(summary.violations, " violations",
                        summary.first_violations.empty()
                            ? ""
                            : ", the first: " + ToString(summary.first_violations.front()));
  }
  InputFaults f = summary.input_faults;
  const auto garbles = [](const v1::UeGroup& group) { return group.faults().malformed_csi() > 0; };
  if (std::ranges::any_of(scenario.ue_groups(), garbles)) f.malformed = 0;
  if (f != InputFaults()) {
    return absl::StrCat("the scheduler ignored inputs: queue_full ", f.queue_full, ", not_finite ",
                        f.not_finite, ", malformed ", f.malformed, ", unknown_ue ", f.unknown_ue,
                        ", stale_slot ", f.stale_slot, ", idle_harq ", f.idle_harq,
                        ", refused_slots ", f.refused_slots);
  }
  for (const bool downlink : {true, false}) {
    std::string starved = FindStarvation(scenario, summary, downlink);
    if (!starved.empty()) return starved;
  }
  for (const sim::UeSummary& ue : summary.ues) {
    std::string fault = FindFaultOfReceiver(scenario, summary, ue);
    if (!fault.empty()) return fault;
  }
  for (const auto find : {FindIdleCarrier, FindStarvedSession, FindLockedOutUe}) {
    std::string fault = find(scenario, summary);
    if (!fault.empty()) return fault;
  }
  return "";
}

}  // namespace nrsched::soak
