#include "tools/cli/csi_output.h"

#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace nrsched::cli {
namespace {

struct CsiCount {
  const char* key;
  const char* label;
  int64_t sim::CsiSummary::* member;
};

constexpr CsiCount kCsiCounts[] = {
    {"single_panel", "Reports of Type I single panel", &sim::CsiSummary::single_panel},
    {"multi_panel", "Reports of Type I multi-panel", &sim::CsiSummary::multi_panel},
    {"type_2", "Reports of Type II", &sim::CsiSummary::type_2},
    {"port_selection", "Reports of Type II port selection", &sim::CsiSummary::port_selection},
    {"l1_rsrp", "Reports of L1-RSRP", &sim::CsiSummary::l1_rsrp},
    {"with_subbands", "Reports with subbands", &sim::CsiSummary::with_subbands},
    {"payloads", "PUCCHs and PUSCHs with CSI", &sim::CsiSummary::payloads},
    {"without_data", "PUSCHs of CSI alone", &sim::CsiSummary::without_data},
    {"lost", "CSI lost", &sim::CsiSummary::lost},
    {"lost_part_2", "Part 2 alone lost", &sim::CsiSummary::lost_part_2},
    {"malformed", "CSI made malformed", &sim::CsiSummary::malformed},
    {"soundings", "SRS received", &sim::CsiSummary::soundings},
};

}  // namespace

std::string CsiTable(const sim::Summary& summary) {
  std::string rows;
  const auto add = [&rows](const char* label, auto count) {
    if (count != 0) absl::StrAppendFormat(&rows, "  %-41s %10d\n", label, count);
  };
  for (const CsiCount& count : kCsiCounts) add(count.label, summary.csi.*count.member);
  add("Inputs ignored as malformed", summary.input_faults.malformed);
  return rows.empty() ? "" : absl::StrCat("Measurements\n", rows, "\n");
}

JsonObject CsiJson(const sim::CsiSummary& csi) {
  JsonObject json;
  for (const CsiCount& count : kCsiCounts) json.Add(count.key, csi.*count.member);
  return json;
}

}  // namespace nrsched::cli
