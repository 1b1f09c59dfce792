#include "tools/soak/soak.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <system_error>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tools/simulator/scenario_file.h"
#include "tools/simulator/simulator.h"
#include "tools/soak/random_repetition.h"

namespace nrsched::soak {
namespace {

// So good that only the scheduler can be at fault if nothing arrives.
bool HasGoodCoverage(const v1::Scenario& scenario, const v1::UeGroup& group,
                     const sim::UeSummary& ue) {
  return std::min(ue.dl_snr_db, ue.ul_snr_db) >= 12 && !group.has_distance() &&
         !group.snr().has_ul_power_limit_prbs() && group.snr_steps().empty() &&
         !group.has_faults() && !group.has_timing() &&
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

std::string FindStarvation(const v1::Scenario& scenario, const sim::Summary& summary,
                           bool downlink) {
  // Own choice: time for an SR and a few turns, even where the cell has one grant in ten slots.
  // Above 120 kHz its periods and delays have more slots, and a satellite adds its round trips.
  const int64_t patience = (300 + 20 * std::ssize(summary.ues)) * (summary.scs_khz > 120 ? 2 : 1) +
                           RoundTrips(6, scenario, summary);
  const char* direction = downlink ? "downlink" : "uplink";
  for (const sim::UeSummary& ue : summary.ues) {
    const v1::UeGroup& group = scenario.ue_groups(ue.group_index);
    if (std::min(ue.slots_connected, ue.slots_awake) < patience ||
        !HasGoodCoverage(scenario, group, ue) ||
        !IsBacklogged(downlink ? group.downlink() : group.uplink())) {
      continue;
    }
    const Claim claim =
        ClaimOf(scenario, summary, ue, downlink ? &sim::UeSummary::dl : &sim::UeSummary::ul);
    if (claim == Claim::kNothing) continue;
    if (claim == Claim::kAGrantToAnyUe) {
      if ((downlink ? summary.dl : summary.ul).first_transmissions > 0) continue;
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

absl::StatusOr<std::string> SaveFailure(const SoakOptions& options, const SoakFailure& failure,
                                        const v1::Scenario& scenario) {
  std::error_code ignored;  // Saving reports a folder that is still missing.
  std::filesystem::create_directories(options.failure_directory, ignored);
  std::string path = std::filesystem::path(options.failure_directory) /
                     absl::StrCat("soak_", options.seed, "_", failure.cell, ".txtpb");
  absl::Status status = sim::SaveScenario(scenario, failure.reason, path);
  if (!status.ok()) return status;
  return path;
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
  return FindLockedOutUe(scenario, summary);
}

absl::StatusOr<SoakReport> Soak(const SoakOptions& options) {
  constexpr int kMost = 1'000'000'000;
  if (options.cells < 1 || options.cells > kMost) {
    return absl::InvalidArgumentError(
        absl::StrCat("cells is ", options.cells, "; allowed: 1 to ", kMost));
  }
  if (options.first_cell < 0 || options.first_cell > kMost) {
    return absl::InvalidArgumentError(
        absl::StrCat("first_cell is ", options.first_cell, "; allowed: 0 to ", kMost));
  }
  SoakReport report;
  while (report.cells < options.cells) {
    SoakFailure failure{.cell = options.first_cell + report.cells};
    const v1::Scenario scenario = RandomScenario(options.seed, failure.cell);
    const absl::StatusOr<sim::Summary> summary = sim::Simulate(scenario);
    failure.reason =
        summary.ok() ? FindFault(scenario, *summary) : std::string(summary.status().message());
    if (summary.ok()) {
      report.slots += summary->slots;
      report.ues += static_cast<int64_t>(summary->ues.size());
      report.violations += summary->violations;
      for (const auto& [name, count] : summary->features) report.features[name] += count;
    }
    if (!failure.reason.empty()) {
      if (!options.failure_directory.empty()) {
        const absl::StatusOr<std::string> path = SaveFailure(options, failure, scenario);
        if (!path.ok()) return path.status();
        failure.scenario_path = *path;
      }
      report.failures.push_back(failure);
    }
    ++report.cells;
    if (options.progress) options.progress(report.cells, options.cells);
  }
  return report;
}

}  // namespace nrsched::soak
