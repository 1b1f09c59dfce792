// The inactivity timer, and the two BWPs between which it lets a UE move.

#include <algorithm>
#include <bit>

#include "phy_procs/timing/bwp_switch.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"
#include "scheduler/validation/uplink_spans.h"

namespace nrsched::config {
namespace {

constexpr const char* kBwpTimerField = "bwp_inactivity_timer";
constexpr const char* kDefaultBwpField = "default_downlink_bwp_id";

int LongestOffset(const std::vector<TimeRow>& rows) {
  int longest = 0;
  for (const TimeRow& row : rows) longest = std::max<int>(longest, row.allocation.slot_offset);
  return longest;
}

// The slots from a DCI to the last uplink that it causes.
int LongestTransaction(const UeView& view) {
  const UplinkSpans spans(view.cell());
  int longest = 0;
  for (const SearchSpace& space : view.SearchSpaces()) {
    const int k1 = std::ranges::max(view.Parameters(space.formats().front()).k1);
    for (const TimeRow& row : view.PdschRows(space)) {
      longest = std::max(longest, row.allocation.slot_offset + row.repetitions - 1 + k1);
    }
    for (const TimeRow& row : view.PuschRows(space)) {
      const int slots = spans.SpanOf(row, view.pusch().available_slot_counting()).longest;
      longest = std::max(longest, row.allocation.slot_offset + slots - 1);
    }
  }
  return longest + Koffset(view.cell());
}

}  // namespace

void CheckBwpTimer(const Check& check, const v1::UeConfig& ue, const v1::CellConfig& cell) {
  const v1::ServingCellConfig& serving = ue.serving_cells(0);
  const List<v1::BwpDownlink>& downlinks = serving.downlink_bwp_to_add_mod_list();
  const uint32_t default_id = serving.default_downlink_bwp_id();
  if (default_id != 0 && FindById(downlinks, &v1::BwpDownlink::bwp_id, default_id) == nullptr) {
    check.Fail(kDefaultBwpField, default_id, "the ID of an entry of downlink_bwp_to_add_mod_list");
  }
  const uint32_t timer = serving.bwp_inactivity_timer();
  if (timer == 0) return;
  check.OneOf(kBwpTimerField, timer, kBwpInactivityTimers);
  check.Absent(kBwpTimerField, ue.capability().bwp_switching_delay() == 0,
               "without capability.bwp_switching_delay", "TS 38.306 4.2.7.10");
  if (!check.ok()) return;

  const std::vector<BwpPair> pairs = ActiveBwps(ue, cell);
  if (UeView(ue, cell, pairs[0]).downlink().prbs.length ==
      UeView(ue, cell, pairs[1]).downlink().prbs.length) {
    check.Unimplemented(kDefaultBwpField, absl::StrCat(default_id, ", and no BWP is wider"),
                        "a bwp_inactivity_timer whose default BWP is narrower than the widest");
  }
  if (std::ranges::count(pairs, FirstActiveBwps(ue)) == 0) {
    check.Unimplemented("first_active_downlink_bwp_id", serving.first_active_downlink_bwp_id(),
                        absl::StrCat("the default BWP ", default_id, " or the widest, ",
                                     pairs[1].downlink, ", with bwp_inactivity_timer"));
  }
  for (const BwpPair pair : pairs) {
    const std::string value = absl::StrCat(timer, ", which moves the UE to BWP ", pair.downlink);
    if (pair.downlink == 0 && downlinks.size() == 4) {
      check.Fail(kBwpTimerField, value,
                 "between BWPs 1 to 4 with four entries in downlink_bwp_to_add_mod_list",
                 "TS 38.212 7.3.1.2.2");
    }
    const List<v1::BwpUplink>& uplinks = serving.uplink_config().uplink_bwp_to_add_mod_list();
    if (pair.uplink == 0 ? uplinks.size() == 4
                         : FindById(uplinks, &v1::BwpUplink::bwp_id, pair.uplink) == nullptr) {
      check.Fail(kBwpTimerField, value,
                 "between BWPs that a DCI can also name in uplink_config, in unpaired spectrum",
                 "TS 38.213 12");
    }
  }
}

void CheckBwpSwitch(const Check& check, const UeView& narrow, const UeView& wide) {
  const uint32_t timer = narrow.serving_cell().bwp_inactivity_timer();
  for (const UeView* view : {&narrow, &wide}) {
    if (std::ranges::all_of(view->SearchSpaces(), &SearchSpace::fallback)) {
      check.Unimplemented(
          kBwpTimerField,
          absl::StrCat(timer, ", and BWP ", view->downlink().id, " has only DCI format 1_0"),
          "a switch between BWPs that have a search space for format 1_1");
      return;
    }
  }
  // TS 38.213 12: the field has the width that the old BWP gives it.
  const SearchSpace non_fallback{.type = v1::SEARCH_SPACE_TYPE_UE_SPECIFIC};
  std::vector<TimeRow> rows = wide.PdschRows(non_fallback);
  rows.resize(std::min(rows.size(), std::bit_ceil(narrow.PdschRows(non_fallback).size())));
  const int numerology = Numerology(wide.cell());
  const int delay =
      phy::BwpSwitchDelaySlots(numerology, wide.ue().capability().bwp_switching_delay());
  if (LongestOffset(rows) < delay) {
    check.Fail(
        kBwpTimerField, timer,
        absl::StrCat("absent unless one of the ", rows.size(), " rows of BWP ", wide.downlink().id,
                     "'s pdsch_time_domain_allocation_list that a DCI of the default BWP "
                     "can name has a k0 of at least capability.bwp_switching_delay, ",
                     delay, " slots"),
        "TS 38.213 12");
  }
  if (const int longest = LongestTransaction(wide);
      static_cast<int>(timer << numerology) < longest) {
    check.Unimplemented(
        kBwpTimerField, timer,
        absl::StrCat("a timer that covers the ", longest, " slots from a DCI of BWP ",
                     wide.downlink().id, " to its HARQ-ACK or last PUSCH"));
  }
}

}  // namespace nrsched::config
