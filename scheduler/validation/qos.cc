// The QoS and slices of a UE's bearers, and a cell's slices.

#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

// Own choices.
constexpr int kHighestSliceId = 15;
constexpr uint64_t kLowestBitRate = 1'000;
constexpr uint64_t kHighestBitRate = 10'000'000'000;

void CheckBitRate(const Check& check, const char* field, uint64_t rate) {
  if (rate == 0 || (rate >= kLowestBitRate && rate <= kHighestBitRate)) return;
  check.Fail(field, rate, absl::StrCat(kLowestBitRate, " to ", kHighestBitRate, " bit/s"));
}

void CheckBitRates(const Check& check, const v1::FlowBitRates& rates) {
  CheckBitRate(check, "guaranteed", rates.guaranteed());
  CheckBitRate(check, "maximum", rates.maximum());
  if (rates.maximum() != 0 && rates.maximum() < rates.guaranteed()) {
    check.Fail("maximum", rates.maximum(),
               absl::StrCat("at least the guaranteed ", rates.guaranteed()), "TS 23.501");
  }
}

}  // namespace

void CheckBearerQos(const Check& check, const v1::RlcBearerConfig& bearer, uint32_t& slice_of_ue) {
  const Check in_qos = check.In("qos", "");
  const float budget = bearer.qos().packet_delay_budget_ms();
  if (budget != 0 && !(budget >= 0.5F && budget <= 10000)) {
    in_qos.Fail("packet_delay_budget_ms", budget, "0.5 to 10000");
  }
  const float losses = bearer.qos().packet_error_rate();
  if (losses != 0 && !(losses >= 0.000001F && losses <= 0.1F)) {
    in_qos.Fail("packet_error_rate", losses, "0.000001 to 0.1");
  }
  in_qos.Absent("packet_error_rate", losses != 0 && budget == 0, "without packet_delay_budget_ms");
  CheckBitRates(in_qos.In("downlink"), bearer.qos().downlink());
  CheckBitRates(in_qos.In("uplink"), bearer.qos().uplink());

  const uint32_t slice = bearer.slice_id();
  if (slice == 0 || !check.Range("slice_id", slice, 1, kHighestSliceId, "")) return;
  if (slice_of_ue != 0 && slice != slice_of_ue) {
    check.Unimplemented("slice_id", slice,
                        absl::StrCat("one slice for a UE, here ", slice_of_ue, ","));
  }
  slice_of_ue = slice;
}

void CheckSlices(const Check& check, const v1::SliceConfig& config) {
  const char* clause = "TS 28.541 RRMPolicyRatio";
  std::set<uint32_t> ids;
  uint32_t promised = 0;
  for (int i = 0; i < config.slices_size() && check.ok(); ++i) {
    const v1::Slice& slice = config.slices(i);
    const Check inner = check.At("slices", i);
    inner.NewId("slice_id", slice.slice_id(), 1, kHighestSliceId, ids);
    const uint32_t dedicated = slice.rrm_policy_dedicated_ratio();
    const uint32_t min = slice.rrm_policy_min_ratio();
    const uint32_t max = slice.has_rrm_policy_max_ratio() ? slice.rrm_policy_max_ratio() : 100;
    inner.Range("rrm_policy_dedicated_ratio", dedicated, 0, 100, clause);
    inner.Range("rrm_policy_min_ratio", min, 0, 100, clause);
    inner.Range("rrm_policy_max_ratio", max, 0, 100, clause);
    if (min < dedicated) {
      inner.Fail("rrm_policy_min_ratio", min,
                 absl::StrCat("at least the dedicated ratio of ", dedicated, ", which it includes"),
                 clause);
    }
    if (max < min) {
      inner.Fail("rrm_policy_max_ratio", max, absl::StrCat("at least the minimum ratio of ", min),
                 clause);
    }
    if (min > 100 - promised) {
      inner.Fail("rrm_policy_min_ratio", min,
                 absl::StrCat("at most the ", 100 - promised,
                              " that the slices before it leave of the cell"),
                 clause);
    }
    promised += min;
  }
}

}  // namespace nrsched::config
