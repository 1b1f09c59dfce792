// The cells that the benchmarks time. docs/performance.md describes them.
#pragma once

#include <cstdint>
#include <functional>

#include "bench/scripted_ues.h"
#include "nrsched/v1/profile.pb.h"

namespace nrsched::bench {

inline constexpr uint32_t kFullBufferBytes = 1'000'000;
inline constexpr uint32_t kSmallBufferBytes = 1'000;

// The data of one UE in one direction.
struct Flow {
  // Its buffer is set to this before every slot.
  uint32_t standing_bytes = 0;
  // Or else packets of this size come at random, so many slots apart on average.
  uint32_t packet_bytes = 0;
  int mean_gap_slots = 0;

  bool has_data() const { return standing_bytes > 0 || packet_bytes > 0; }
};

struct WorkloadUe {
  v1::UeProfile profile;
  UeScript script;
  Flow downlink;
  Flow uplink;
};

struct Workload {
  v1::CellProfile cell;  // It has `expected_ues` UEs.
  std::function<WorkloadUe(int)> ue;
  uint32_t queue_bytes = 0;
};

// Every UE reports the best channel, and the first `active` have downlink data.
Workload ReferenceWorkload(int ues, uint32_t buffer_bytes, int active = INT32_MAX);

// 64 antennas, full buffers both ways, 5% errors, and UEs that switch antennas.
Workload MassiveWorkload(int ues);

// Mixed channels, packets both ways, 10% errors, SRS and CSI, and repetition at the edge.
Workload RealisticWorkload(int ues);

// A small cell of the same kind, for long runs.
Workload ChurnWorkload();

}  // namespace nrsched::bench
