#include "tools/cli/access_output.h"

#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace nrsched::cli {
namespace {

template <typename Member>
struct NamedCount {
  const char* key;
  const char* label;
  Member member;
};

using sim::AccessSummary;

constexpr NamedCount<int64_t AccessSummary::*> kAccessCounts[] = {
    {"powered_on", "UEs powered on", &AccessSummary::powered_on},
    {"attached", "UEs attached", &AccessSummary::attached},
    {"attempts", "Preambles sent", &AccessSummary::attempts},
    {"backoffs", "Back-offs", &AccessSummary::backoffs},
    {"lost_contentions", "Contentions lost", &AccessSummary::lost_contentions},
    {"two_step_successes", "Two-step successes", &AccessSummary::two_step_successes},
    {"two_step_fallbacks", "Fallbacks to Msg3", &AccessSummary::two_step_fallbacks},
    {"failures", "Procedures out of preambles", &AccessSummary::failures},
    {"recoveries", "Accesses of connected UEs", &AccessSummary::recoveries},
    {"connections", "Connections set up", &AccessSummary::connections},
    {"reconfigurations", "Reconfigurations", &AccessSummary::reconfigurations},
    {"beam_changes", "Changes of beam", &AccessSummary::beam_changes},
    {"releases", "Releases", &AccessSummary::releases},
    {"timeouts", "Connections timed out", &AccessSummary::timeouts},
    {"pages", "Pages received", &AccessSummary::pages},
    {"longest_access_slots", "Longest access, slots", &AccessSummary::longest_access_slots},
    {"longest_page_slots", "Longest wait for a page or order, slots",
     &AccessSummary::longest_page_slots},
};

constexpr NamedCount<uint64_t CommonChannelCounters::*> kCommonCounts[] = {
    {"preambles", "Preambles detected", &CommonChannelCounters::preambles},
    {"unanswered_preambles", "Preambles not answered",
     &CommonChannelCounters::unanswered_preambles},
    {"accesses", "Msg3s decoded and successRARs", &CommonChannelCounters::accesses},
    {"missing_msg3s", "Msg3s given up", &CommonChannelCounters::missing_msg3s},
    {"pdcch_orders", "PDCCH orders", &CommonChannelCounters::pdcch_orders},
    {"pages", "Pages sent", &CommonChannelCounters::pages},
    {"dropped_pages", "Pages dropped", &CommonChannelCounters::dropped_pages},
    {"missed_system_information", "System information without room",
     &CommonChannelCounters::missed_system_information},
};

}  // namespace

std::string AccessTable(const sim::Summary& summary) {
  std::string rows;
  const auto add_counts = [&rows](const auto& names, const auto& counts) {
    for (const auto& name : names) {
      if (counts.*name.member == 0) continue;
      absl::StrAppendFormat(&rows, "  %-41s %10d\n", name.label, counts.*name.member);
    }
  };
  const auto add_figure = [&rows](const char* label, double value) {
    if (value > 0) absl::StrAppendFormat(&rows, "  %-41s %10.1f\n", label, value);
  };
  add_counts(kAccessCounts, summary.access);
  add_figure("Median attach time, ms", summary.access.median_attach_ms);
  add_figure("Its 95th percentile, ms", summary.access.p95_attach_ms);
  add_figure("Its maximum, ms", summary.access.max_attach_ms);
  add_counts(kCommonCounts, summary.common_counters);
  if (summary.awake_share < 1) add_figure("Time awake, %", 100 * summary.awake_share);
  return rows.empty() ? "" : absl::StrCat("Access and sleep\n", rows, "\n");
}

JsonObject AccessJson(const AccessSummary& access) {
  JsonObject json;
  for (const auto& name : kAccessCounts) json.Add(name.key, access.*name.member);
  return json.Add("median_attach_ms", access.median_attach_ms)
      .Add("p95_attach_ms", access.p95_attach_ms)
      .Add("max_attach_ms", access.max_attach_ms);
}

JsonObject CommonCountersJson(const CommonChannelCounters& counters) {
  JsonObject json;
  for (const auto& name : kCommonCounts) json.Add(name.key, counters.*name.member);
  return json;
}

}  // namespace nrsched::cli
