// Reads one file of a v1::Log.
#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "nrsched/v1/scenario.pb.h"

namespace nrsched::sim {

// What a column of values may hold.
struct LogQuantity {
  std::vector<std::string> usual_names;
  double lowest;
  double highest;
  // Each row has a whole number. Otherwise one without a value is passed over.
  bool counts = false;
};

struct LogRows {
  size_t quantity = 0;  // Its place among those that were asked for.
  // Of the rows that pass the filters: at least one, in order of time.
  std::vector<double> seconds;
  std::vector<double> values;
  // From the file's earliest row to its latest; and with one mean interval more, or 1 s if all have
  // one time.
  double span_s = 0;
  double length_s = 0;
};

// Takes the first of the quantities that the file has, or with a value_column the first of all. An
// error begins with the path and, where there is one, the line.
absl::StatusOr<LogRows> ReadLogFile(const std::string& path, const v1::Log& log,
                                    const std::vector<LogQuantity>& quantities);

}  // namespace nrsched::sim
