// A configured grant of Type 2, which some row of one PUSCH must be able to activate
// (TS 38.214 6.1.2.3).

#include <algorithm>

#include "scheduler/validation/rules.h"
#include "scheduler/validation/uplink_spans.h"

namespace nrsched::config {

void CheckType2Grant(const Check& check, const v1::ConfiguredGrantConfig& grant,
                     const std::vector<DciFormat>& formats, const UeView& view) {
  const v1::PuschConfig& pusch = view.pusch();
  const UplinkSpans spans(view.cell());
  const char* counted = nullptr;
  bool reads_rep_k = false;
  bool repeats = false;
  bool hops = false;
  UplinkSpans::Span best;
  for (const DciFormat format : formats) {
    const FormatParameters parameters = view.Parameters(format);
    hops |= parameters.hopping != 0 && !parameters.type_b;
    const char* list = CountedListOf(pusch, format);
    if (list != nullptr) counted = list;
    reads_rep_k |= list == nullptr;
    for (TimeRow row : MonitoredRows(view, format)) {
      if (!row.further.empty()) continue;
      if (list == nullptr) row.repetitions = std::max<int>(grant.rep_k(), 1);
      repeats |= row.repetitions > 1;
      const UplinkSpans::Span span = spans.SpanOf(row, pusch.available_slot_counting());
      if (span.shortest < best.shortest) best = span;
    }
  }
  if (!reads_rep_k) {
    check.Absent("rep_k", grant.rep_k() > 1,
                 absl::StrCat("in a grant of Type 2 with the number_of_repetitions of ", counted),
                 "TS 38.214 6.1.2.3");
  }
  check.Absent("rep_k_rv", grant.rep_k_rv() != 0 && !repeats,
               "without a rep_k or number_of_repetitions above 1");
  check.Absent("frequency_hopping", grant.frequency_hopping() != 0 && !hops,
               "in a grant of Type 2 unless pusch_config has frequency_hopping with Type A",
               "TS 38.212 7.3.1");
  if (!view.Monitors(DciFormat::kFormat0_1) &&
      pusch.resource_allocation() != v1::RESOURCE_ALLOCATION_TYPE1) {
    check.Unimplemented("resource_allocation",
                        v1::ResourceAllocation_Name(pusch.resource_allocation()),
                        "type 1 without a search_space_type for DCI format 0_1");
  }
  if (!best.exists()) {
    check.Fail("", "of Type 2",
               "absent unless a time domain allocation has one PUSCH, clear of downlink symbols",
               "TS 38.213 10.2");
    return;
  }
  CheckBundleLength(check, grant, best.shortest, reads_rep_k ? "rep_k" : "number_of_repetitions");
}

}  // namespace nrsched::config
