// PT-RS.

#include <algorithm>

#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

void CheckThresholds(const Check& check, const char* field, absl::Span<const uint32_t> values,
                     int size, int min, int max, const char* clause = nullptr) {
  if (values.empty() || !check.Size(field, static_cast<int>(values.size()), size, size)) return;
  for (int i = 0; i < size && check.ok(); ++i) {
    const Check inner = check.At(field, i, clause);
    inner.Range("", values[i], min, max);
    if (i > 0 && values[i] < values[i - 1]) {
      inner.Fail("", values[i], absl::StrCat("at least the threshold before it, ", values[i - 1]));
    }
  }
}

bool IsCoherent(const v1::UeCapability& capability) {
  return capability.pusch_trans_coherence() ==
             v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT ||
         std::ranges::any_of(capability.codebook_types_ul(),
                             [](int type) { return type <= v1::CODEBOOK_TYPE_UL_CODEBOOK1_N2_N2; });
}

}  // namespace

void CheckPtrsFields(const Check& check, const v1::PtrsConfig& ptrs, bool uplink,
                     v1::McsTable table) {
  const int last_mcs = table == v1::MCS_TABLE_QAM1024  ? 27
                       : table == v1::MCS_TABLE_QAM256 ? 28
                                                       : 29;
  CheckThresholds(check, "frequency_density", ptrs.frequency_density(), 2, 1, kMaxPrbs + 1);
  CheckThresholds(check, "time_density", ptrs.time_density(), 3, 0, last_mcs,
                  "with its mcs_table; TS 38.214 5.1.6.3 and 6.2.3.1");
  check.Range("resource_element_offset", ptrs.resource_element_offset(), 0, 3);
  const char* slow = "time_density_transform_precoding";
  if (!uplink) {
    check.Range("epre_ratio", ptrs.epre_ratio(), 0, 1, "TS 38.214 Table 4.1-2");
    const char* when = "in the downlink";
    check.Range("max_nrof_ports", ptrs.max_nrof_ports(), 0, 2);
    check.Absent("ptrs_power", ptrs.ptrs_power() != 0, when);
    check.Absent("sample_density", !ptrs.sample_density().empty(), when);
    check.Absent(slow, ptrs.time_density_transform_precoding(), when);
    return;
  }
  check.Absent("epre_ratio", ptrs.epre_ratio() != 0, "in the uplink");
  check.Range("max_nrof_ports", ptrs.max_nrof_ports(), 0, 2);
  check.Range("ptrs_power", ptrs.ptrs_power(), 0, 1, "TS 38.214 Table 6.2.3.1-3");
  CheckThresholds(check, "sample_density", ptrs.sample_density(), 5, 1, kMaxPrbs + 1);
  check.Absent(slow, ptrs.time_density_transform_precoding() && ptrs.sample_density().empty(),
               "without sample_density");
}

void CheckUplinkPtrs(const Check& check, const UeView& view) {
  const v1::PtrsConfig& ptrs = view.Dmrs(DciFormat::kFormat0_1).phase_tracking_rs();
  if (ptrs.max_nrof_ports() == 2 && IsCoherent(view.ue().capability())) {
    check.Fail("max_nrof_ports", 2,
               "1 with full coherence in capability.pusch_trans_coherence or codebook_types_ul",
               "TS 38.214 6.2.3.1");
  }
  const bool fallback = view.TransformPrecoding(/*fallback=*/true);
  const bool has_0_1 = LackOfFormat01(view) == nullptr;
  const bool mixed = has_0_1 && (view.TransformPrecoding(/*fallback=*/false) != fallback ||
                                 view.pusch().dynamic_transform_precoder_field_presence_dci_0_1());
  if (mixed) return;
  if (!fallback) {
    check.Absent("sample_density", !ptrs.sample_density().empty(),
                 "where neither transform_precoder nor msg3_transform_precoder applies",
                 "TS 38.214 6.2.3.2");
    return;
  }
  const Check inner = check.In("", "TS 38.214 6.2.3");
  const char* when = "where transform_precoder and msg3_transform_precoder leave no CP-OFDM";
  inner.Present("sample_density", !ptrs.sample_density().empty(),
                "with transform_precoder and msg3_transform_precoder; TS 38.214 6.2.3.2");
  inner.Absent("frequency_density", !ptrs.frequency_density().empty(), when);
  inner.Absent("time_density", !ptrs.time_density().empty(), when);
  inner.Absent("resource_element_offset", ptrs.resource_element_offset() != 0, when);
  inner.Absent("max_nrof_ports", ptrs.max_nrof_ports() > 1, when);
  inner.Absent("ptrs_power", ptrs.ptrs_power() != 0, when);
}

}  // namespace nrsched::config
