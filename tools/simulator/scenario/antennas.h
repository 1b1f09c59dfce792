// The antennas of a scenario's cells and UEs, and those that a UE's SRS sounds.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// Of the first active BWP.
struct SoundingSetup {
  struct Resource {
    uint32_t id;
    int ports;
  };

  // Those for the PUSCH, in the order of their sets and then of the SRI.
  std::vector<Resource> resources;
  size_t second_set = 0;  // Where that starts; 0 without one.
  bool non_codebook = false;
  // From which the UE takes the precoders of those resources.
  std::optional<v1::NzpCsiRsResource> associated_csi_rs;
};

SoundingSetup FindSoundingSetup(const v1::ServingCellConfig& cell);

// Fills in the antennas of a plan that has its configurations. An error starts with the path of the
// field at fault.
absl::Status PlanAntennas(Plan& plan);

}  // namespace nrsched::sim
