// The preambles with which a UE asks for Msg3 to be repeated, and the repetitions that it can get.

#include <algorithm>

#include "phy_procs/tables/mcs.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"
#include "scheduler/validation/uplink_spans.h"

namespace nrsched::config {
namespace {

constexpr const char* kPartitions = "rach_config_common.feature_combination_preambles_list";
constexpr const char* kMsg3Counts = "number_of_msg3_repetitions_list";
constexpr const char* kMsg3Mcs = "mcs_msg3_repetitions";

void CheckPartition(const Check& check, const v1::FeatureCombinationPreambles& partition,
                    const v1::CellConfig& cell) {
  if (!partition.feature_combination().msg3_repetitions()) {
    check.Fail("feature_combination.msg3_repetitions", "false",
               "true, as there is no other feature");
  }
  const phy::PreambleConfig preambles = PreamblesOf(cell);
  const int share = preambles.total / preambles.ssbs_per_occasion;
  const int taken = preambles.contention_based + preambles.shared_msg_a;
  const char* field = "start_preamble_for_this_partition";
  const uint32_t start = partition.start_preamble_for_this_partition();
  if (check.Range(field, start, 0, 63) && static_cast<int>(start) < taken) {
    check.Fail(
        field, start,
        absl::StrCat("past the ", taken,
                     " of cb_preambles_per_ssb and msg_a_cb_preambles_per_ssb_per_shared_ro"),
        "TS 38.213 8.1");
  }
  field = "number_of_preambles_per_ssb_for_this_partition";
  const uint32_t count = partition.number_of_preambles_per_ssb_for_this_partition();
  if (check.Range(field, count, 1, 64) && static_cast<int>(start + count) > share) {
    check.Fail(
        field, absl::StrCat(count, " from start_preamble_for_this_partition ", start),
        absl::StrCat("within the ", share,
                     " that total_number_of_ra_preambles and ssb_per_rach_occasion give a block"),
        "TS 38.213 8.1");
  }
}

void CheckMsg3Mcs(const Check& check, const v1::BwpUplinkCommon& bwp) {
  const auto& indices = bwp.mcs_msg3_repetitions();
  if (!indices.empty()) check.Size(kMsg3Mcs, indices.size(), 8, 8);
  const int highest = phy::MaxMcs(bwp.rach_config_common().msg3_transform_precoder()
                                      ? phy::McsTable::kTransformPrecoding
                                      : phy::McsTable::kQam64);
  for (int i = 0; i < indices.size() && check.ok(); ++i) {
    const Check inner = check.At(kMsg3Mcs, i);
    // A RAR has the first four, and so they need a code rate.
    if (i < 4) inner.Range("", indices[i], 0, highest, "TS 38.214 6.1.4.1");
    if (inner.Range("", indices[i], 0, 31) && static_cast<int>(indices[i]) > highest) {
      inner.Unimplemented("", indices[i], "an index that is not reserved");
    }
  }
}

void CheckMsg3Counts(const Check& check, const v1::CellConfig& cell) {
  const auto& counts = InitialUplinkBwp(cell).number_of_msg3_repetitions_list();
  if (counts.empty()) return;
  check.Size(kMsg3Counts, counts.size(), 4, 4);
  const v1::UeConfig ue = CommonUeConfig(cell);
  const std::vector<TimeRow> rows = UeView(ue, cell).PuschRows({});
  const UplinkSpans spans(cell);
  for (int i = 0; i < counts.size() && check.ok(); ++i) {
    const Check inner = check.At(kMsg3Counts, i);
    if (!inner.OneOf("", counts[i], kRepetitionCounts)) return;
    for (TimeRow row : rows) {
      row.repetitions = static_cast<int>(counts[i]);
      const int longest = spans.SpanOf(row, /*available_slot_counting=*/true).longest;
      if (longest <= kMaxGrantSlots) continue;
      inner.Unimplemented("",
                          absl::StrCat(counts[i], ", which spans ", longest,
                                       " slots of tdd_ul_dl_configuration_common"),
                          absl::StrCat("a grant of up to ", kMaxGrantSlots, " slots"));
    }
  }
}

}  // namespace

void CheckMsg3Repetition(const Check& outer, const v1::CellConfig& cell) {
  const Check check = outer.In("", "TS 38.331 BWP-UplinkCommon");
  const v1::BwpUplinkCommon& bwp = InitialUplinkBwp(cell);
  const auto& partitions = bwp.rach_config_common().feature_combination_preambles_list();
  if (partitions.empty()) {
    const std::string when = absl::StrCat("without ", kPartitions);
    check.Absent(kMsg3Counts, !bwp.number_of_msg3_repetitions_list().empty(), when);
    check.Absent(kMsg3Mcs, !bwp.mcs_msg3_repetitions().empty(), when);
    return;
  }
  if (!check.Absent(kPartitions, !HasRandomAccess(cell), "without rach_config_generic")) return;
  if (partitions.size() > 1) {
    check.Unimplemented(kPartitions, absl::StrCat("a list of ", partitions.size()),
                        "one partition");
  }
  CheckPartition(check.At(kPartitions, 0, "TS 38.331 FeatureCombinationPreambles"), partitions[0],
                 cell);
  CheckMsg3Mcs(check, bwp);
  CheckMsg3Counts(check, cell);
}

}  // namespace nrsched::config
