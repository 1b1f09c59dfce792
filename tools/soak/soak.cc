#include "tools/soak/soak.h"

#include <algorithm>
#include <filesystem>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "tools/simulator/scenario_file.h"
#include "tools/simulator/simulator.h"

namespace nrsched::soak {
namespace {

// So good that only the scheduler can be at fault if nothing arrives.
bool HasGoodCoverage(const v1::Scenario& scenario, const v1::UeGroup& group,
                     const sim::UeSummary& ue) {
  return std::min(ue.dl_snr_db, ue.ul_snr_db) >= 12 && !group.has_distance() &&
         !group.snr().has_ul_power_limit_prbs() && group.snr_steps().empty() &&
         !group.has_faults() && group.fading().model() != v1::FADING_MODEL_FLAT &&
         (group.fading().model() <= v1::FADING_MODEL_AWGN ||
          (group.rx_antennas() != 1 && scenario.cells(0).rx_antennas() != 1));
}

bool IsBacklogged(const google::protobuf::RepeatedPtrField<v1::Flow>& flows) {
  return std::ranges::any_of(flows, [](const v1::Flow& flow) {
    return flow.has_full_buffer() && flow.start_slot() == 0 && !flow.has_stop_slot();
  });
}

std::string FindStarvation(const v1::Scenario& scenario, const sim::Summary& summary,
                           bool downlink) {
  // Own choice: time for an SR and a few turns, even where the cell has one grant in ten slots.
  const int64_t patience = 300 + 20 * static_cast<int64_t>(summary.ues.size());
  const char* direction = downlink ? "downlink" : "uplink";
  for (const sim::UeSummary& ue : summary.ues) {
    const v1::UeGroup& group = scenario.ue_groups(ue.group_index);
    if (ue.slots_in_cell < patience || !HasGoodCoverage(scenario, group, ue) ||
        !IsBacklogged(downlink ? group.downlink() : group.uplink())) {
      continue;
    }
    if (summary.policy == "max_rate") {  // It may starve any UE, but not all.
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
  if (const InputFaults& f = summary.input_faults; f != InputFaults()) {
    return absl::StrCat("the scheduler ignored inputs: queue_full ", f.queue_full, ", not_finite ",
                        f.not_finite, ", malformed ", f.malformed, ", unknown_ue ", f.unknown_ue,
                        ", stale_slot ", f.stale_slot, ", idle_harq ", f.idle_harq,
                        ", refused_slots ", f.refused_slots);
  }
  const std::string downlink = FindStarvation(scenario, summary, true);
  return downlink.empty() ? FindStarvation(scenario, summary, false) : downlink;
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
