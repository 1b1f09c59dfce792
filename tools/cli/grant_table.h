// The CSV of `dump --grants`: a row for each occasion and codeword of a PDSCH or PUSCH.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "nrsched/v1/trace.pb.h"
#include "tools/trace/cell_clocks.h"

namespace nrsched::cli {

class GrantTable {
 public:
  static std::string Header();

  // Takes every record of the trace, in order. Only decisions have rows.
  absl::StatusOr<std::string> Rows(const v1::TraceRecord& record);

 private:
  absl::StatusOr<std::string> DecisionRows(const v1::SlotDecision& message);

  tools::CellClocks clocks_;
};

}  // namespace nrsched::cli
