// CheckRepetitionRoom: whether a UE's rows, grants and PDCCH occasions fit its cell.

#include <algorithm>

#include "scheduler/builder/repetition_profile.h"
#include "scheduler/builder/semi_persistent.h"
#include "scheduler/builder/type1_grants.h"
#include "scheduler/builder/ue_downlink.h"
#include "scheduler/builder/ue_pdcch.h"
#include "scheduler/builder/ue_profile.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/uplink_spans.h"

namespace nrsched::config {
namespace {

// TS 38.213 17.1A.
int MostPrbsOf(const v1::UeProfile& ue, const Frame& frame) {
  return ue.red_cap() != v1::RED_CAP_R18 ? kMaxPrbs : frame.numerology == 0 ? 25 : 12;
}

// The rows by which formats 0_1 and 0_2 grant one block.
std::vector<TimeRow> RowsOfOneBlock(const UplinkRows& rows, uint32_t repetitions) {
  if (!rows.counted.empty()) return rows.counted;
  std::vector<TimeRow> repeated = rows.single;
  for (TimeRow& row : repeated) row.repetitions = std::max(static_cast<int>(repetitions), 1);
  return repeated;
}

// In slots.
int LongestSpan(const std::vector<TimeRow>& rows, const v1::UeProfile& ue,
                const UplinkSpans& spans) {
  int longest = 0;
  for (const TimeRow& row : rows) {
    longest = std::max(longest, spans.SpanOf(row, ue.available_slot_counting()).longest);
  }
  return longest;
}

void CheckSchemeRoom(const Check& check, const v1::UeProfile& ue, const UplinkRows& rows,
                     const UplinkSpans& spans) {
  const auto check_span = [&](const Check& inner, const char* field, uint32_t value,
                              const std::vector<TimeRow>& own) {
    const int span = LongestSpan(own, ue, spans);
    if (span <= kMaxGrantSlots) return;
    inner.Fail(
        field, absl::StrCat(value, ", which spans ", span, " slots of the cell's pattern"),
        absl::StrCat("within ", kMaxGrantSlots, " with available_slot_counting or tboms_slots"));
  };
  for (int i = 0; i < ue.pusch_schemes_size(); ++i) {
    const v1::PuschScheme& scheme = ue.pusch_schemes(i);
    const Check inner = check.At("pusch_schemes", i);
    const std::vector<TimeRow> own =
        RowsOfScheme(scheme, ue.pusch_repetition_type_b(), rows.single);
    if (own.empty()) inner.Fail("symbols", scheme.symbols(), "few enough for an uplink slot");
    check_span(inner, "repetitions", std::max(scheme.repetitions(), 1U), own);
  }
  if (!ue.available_slot_counting() || !ue.pusch_schemes().empty()) return;
  const bool counted = !rows.counted.empty();
  check_span(check, counted ? "max_pusch_repetitions" : "pusch_aggregation_factor",
             counted ? ue.max_pusch_repetitions() : ue.pusch_aggregation_factor(),
             RowsOfOneBlock(rows, ue.pusch_aggregation_factor()));
}

void CheckType1Room(const Check& check, const v1::ConfiguredGrantProfile& grant,
                    const v1::UeProfile& ue, const CellPlan& plan, const UplinkRows& rows) {
  const std::vector<Type1Shape> shapes = ShapesOf(grant, ue, plan, rows);
  if (shapes.empty()) {
    check.Fail("type1.symbols", grant.type1().symbols(),
               "few enough for an uplink slot before its SRS, more than DM-RS and x_overhead "
               "take, and with room among the UE's 16 rows");
    return;
  }
  const Type1Shape& shape = shapes.front();
  const PrbSet band = plan.PuschPrbs(ue.dedicated_bwp());
  int most = 0;
  for (PrbInterval run = band.NextRun(0); run.length > 0; run = band.NextRun(run.end())) {
    most = std::max(most, run.length / (shape.hopping != 0 ? 2 : 1));
  }
  most = std::min(most, MostPrbsOf(ue, plan.frame));
  if (shape.prbs <= most) return;
  check.Fail("type1.bytes",
             absl::StrCat(grant.type1().bytes(), ", which need ", shape.prbs, " RBs"),
             absl::StrCat("within ", most, " RBs at its mcs and symbols"));
}

void CheckGrantRoom(const Check& check, const v1::ConfiguredGrantProfile& grant,
                    const v1::UeProfile& ue, const CellPlan& plan, const UplinkRows& rows,
                    const UplinkSpans& spans) {
  std::vector<TimeRow> usable = RowsOfOneBlock(rows, grant.repetitions());
  const char* cause = rows.counted.empty() ? "repetitions" : "pusch_schemes";
  if (grant.has_type1()) {
    CheckType1Room(check, grant, ue, plan, rows);
    cause = "repetitions";
    usable.clear();
    for (const Type1Shape& shape : ShapesOf(grant, ue, plan, rows)) {
      usable.push_back({shape.allocation, std::max(static_cast<int>(grant.repetitions()), 1)});
    }
  }
  const auto is_cut = [&](const TimeRow& row) {
    return row.type_b && row.allocation.symbols.end() > plan.times.pusch_ends.special;
  };
  if (!grant.has_type1() && !plan.frame.HasFullUplinkSlot() &&
      std::ranges::all_of(usable, is_cut)) {
    check.Fail("", "a grant of Type 2 with pusch_repetition_type_b",
               "one of Type 1, unless the symbols of one of pusch_schemes fit the special "
               "slot before its SRS");
  }
  int shortest = std::numeric_limits<int>::max();
  for (const TimeRow& row : usable) {
    shortest = std::min(shortest, spans.SpanOf(row, ue.available_slot_counting()).shortest);
  }
  if (shortest > static_cast<int>(grant.period_slots())) {
    check.Fail("period_slots", grant.period_slots(),
               absl::StrCat("at least the ", shortest, " slots that its ", cause, " span"),
               "TS 38.214 6.1.2.3.1");
  } else if (shortest > kMaxBundleSlots) {
    check.Fail("", absl::StrCat("a grant whose ", cause, " span ", shortest, " slots"),
               absl::StrCat("one of up to ", kMaxBundleSlots));
  }
}

void CheckGrantBesideDrx(const Check& check, const v1::ConfiguredGrantProfile& grant,
                         v1::UeProfile ue, const CellPlan& plan, const UplinkRows& rows) {
  const auto has_place = [&] {
    std::vector<Type1Place> own;
    v1::ConfiguredGrantConfig config;
    return PlaceType1Grant(grant, ue, plan, Seat(), rows, {}, own, config);
  };
  if (has_place()) return;
  ue.clear_drx();
  if (!has_place()) return;
  check.Fail("period_slots", grant.period_slots(),
             "long enough to leave out the slot of the CSI report, with type1 and drx");
}

// The scheduler needs a slot between two bundles for other DCIs.
void CheckSpsRoom(const Check& check, const v1::SpsProfile& sps, const v1::UeProfile& ue,
                  const CellPlan& plan) {
  const int slots = SlotsOfSpsBundle(sps, ue);
  if (slots >= static_cast<int>(sps.period_slots())) {
    const char* cause =
        sps.repetitions() != 0 ? " slots of its repetitions" : " slots of pdsch_aggregation_factor";
    check.Fail("period_slots", sps.period_slots(),
               slots == 1 ? "more than 1" : absl::StrCat("more than the ", slots, cause));
  } else if (SpsProcesses(sps, ue, plan) == 0) {
    check.Fail("period_slots", sps.period_slots(),
               absl::StrCat("long enough that its share of dl_harq_processes outlasts the ",
                            SlotsToSpsAck(sps, ue, plan), " slots up to a HARQ-ACK"),
               "TS 38.214 5.1");
  }
}

void CheckOccasionRoom(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  const uint32_t count = ue.pdcch_occasions_per_slot();
  if (count < 2) return;
  if (LaterOccasions(ue, plan).size() + 1 < count ||
      LaterCoresetGroups(ue, plan, !UsesInitialBwp(ue)).find('1') == std::string::npos) {
    check.Fail("pdcch_occasions_per_slot", count,
               "few enough that each has symbols without CSI-RS, and 6 RBs beside the SSB and the "
               "rate-match patterns",
               "TS 38.213 10");
  }
}

// The timer must outlast every grant and its HARQ-ACK.
void CheckBwpTimerOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan,
                       const UplinkRows& rows, const UplinkSpans& spans) {
  if (ue.bwp_inactivity_timer() == 0) return;
  const auto longest = [](const std::vector<TimeRow>& list) {
    int offset = 0;
    for (const TimeRow& row : list) offset = std::max<int>(offset, row.allocation.slot_offset);
    return offset;
  };
  const int k1 = std::max(std::ranges::max(TimesOfUe(ue, plan).k1.values), kLongestFallbackK1);
  const auto pdsch =
      static_cast<int>(std::max({ue.max_pdsch_repetitions(), ue.pdsch_aggregation_factor(), 1U}));
  const int pusch = LongestSpan(RowsOfOneBlock(rows, ue.pusch_aggregation_factor()), ue, spans);
  const int k2 = std::max(longest(rows.single), longest(plan.times.pusch));
  const int slots = Koffset(plan.cell) + std::max(longest(OwnPdschRows(ue, plan)) + pdsch - 1 + k1,
                                                  k2 + (pusch > 1 ? pusch : 0));
  if (plan.frame.SlotsIn(static_cast<int>(ue.bwp_inactivity_timer())) >= slots) return;
  check.Fail("bwp_inactivity_timer", ue.bwp_inactivity_timer(),
             absl::StrCat("at least the ", slots, " slots that the UE's longest grant lasts"));
}

}  // namespace

void CheckRepetitionRoom(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  CheckOccasionRoom(check, ue, plan);
  for (int i = 0; i < ue.sps_size(); ++i) CheckSpsRoom(check.At("sps", i), ue.sps(i), ue, plan);
  if (ue.pusch_schemes().empty() && !ue.available_slot_counting() &&
      ue.configured_grants().empty() && ue.bwp_inactivity_timer() == 0) {
    return;
  }
  const UplinkRows rows = UplinkRowsOf(ue, plan);
  const UplinkSpans spans(plan.cell);
  CheckSchemeRoom(check, ue, rows, spans);
  for (int i = 0; i < ue.configured_grants_size() && check.ok(); ++i) {
    CheckGrantRoom(check.At("configured_grants", i), ue.configured_grants(i), ue, plan, rows,
                   spans);
    if (!check.ok() || !ue.has_drx() || !ue.configured_grants(i).has_type1()) continue;
    CheckGrantBesideDrx(check.At("configured_grants", i), ue.configured_grants(i), ue, plan, rows);
  }
  if (check.ok()) CheckBwpTimerOfUe(check, ue, plan, rows, spans);
}

}  // namespace nrsched::config
