// The antennas of a scenario's cell and UEs, and those that a UE's SRS sounds.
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

  // Those for the PUSCH, in the order of the SRI.
  std::vector<Resource> resources;
  bool non_codebook = false;
  // From which the UE takes the precoders of those resources.
  std::optional<v1::NzpCsiRsResource> associated_csi_rs;
};

SoundingSetup FindSoundingSetup(const v1::UeConfig& ue);

// Fills in the antennas of a plan that has its configurations. An error starts with the path of the
// field at fault.
absl::Status PlanAntennas(const v1::SimulatedCell& cell, Plan& plan);

}  // namespace nrsched::sim
