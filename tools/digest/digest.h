// Reduces a trace, in one pass, to the tables that a report draws and a packed resource grid. Its
// memory does not grow with the length of the trace.
//
//   absl::StatusOr<Digest> digest = DigestTrace(path, [](const GridChunk& chunk) { ... });
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace nrsched::digest {

// Columns by name. A `direction` is 0 for the downlink and 1 for the uplink.
using Table = std::map<std::string, std::vector<double>>;

// The slots from `first_slot` on of one row of the table "cells". grid_writer.h has the format.
struct GridChunk {
  int cell = 0;
  int64_t first_slot = 0;
  int64_t slots = 0;
  std::string bytes;
};

// The names of what a group of the grid's streams holds.
struct GridGroup {
  std::string name;
  std::vector<std::string> fields;
  std::vector<std::string> block_fields;
};

struct Digest {
  std::string policy;
  // Where throughput, block errors and waits come from: the trace's "measurements"; else the
  // counters of a "replay" that decided alike; else the "grants" alone, which tell of no waits.
  std::string source;
  std::string notice;  // If the file is cut off.
  double duration_ms = 0;
  double measured_ms = 0;  // After the warm-up.
  double warm_up_ms = 0;
  std::map<std::string, Table> tables;
  std::map<uint32_t, std::string> ue_groups;  // By the column `ue` of the table "ues".
  std::map<int, GridGroup> grid_groups;
};

// An error names the file and the record.
absl::StatusOr<Digest> DigestTrace(const std::string& path,
                                   const std::function<void(const GridChunk&)>& take_chunk);

}  // namespace nrsched::digest
