#include "scheduler/builder/repetition_profile.h"

#include <algorithm>

#include "scheduler/builder/settings.h"
#include "scheduler/builder/ue_profile.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

void CheckSchemeFields(const Check& check, const v1::UeProfile& ue) {
  const char* clause = "TS 38.331 PUSCH-TimeDomainResourceAllocationList";
  const bool type_b = ue.pusch_repetition_type_b();
  const absl::Span<const int> counts =
      type_b ? absl::Span<const int>(kRepetitionCounts) : kTypeARepetitionCounts;
  const char* of_count = type_b ? "with pusch_repetition_type_b; TS 38.331 PUSCH-Config" : clause;
  OneOfIfGiven(check, "max_pusch_repetitions", ue.max_pusch_repetitions(), counts, of_count);
  check.Size("pusch_schemes", ue.pusch_schemes_size(), 0, 16);
  for (int i = 0; i < ue.pusch_schemes_size() && check.ok(); ++i) {
    const v1::PuschScheme& scheme = ue.pusch_schemes(i);
    const Check inner = check.At("pusch_schemes", i);
    OneOfIfGiven(inner, "repetitions", scheme.repetitions(), counts, of_count);
    OneOfIfGiven(inner, "tboms_slots", scheme.tboms_slots(), kTbomsSlots, clause);
    inner.Absent("tboms_slots", type_b && scheme.tboms_slots() > 1, "with pusch_repetition_type_b",
                 "TS 38.214 6.1.2.1");
    if (scheme.symbols() != 0) inner.Range("symbols", scheme.symbols(), 2, kSymbolsPerSlot);
    if (check.ok() && scheme.repetitions() * scheme.tboms_slots() > kMaxPuschSlots) {
      inner.Fail("repetitions", scheme.repetitions(),
                 absl::StrCat("at most ", kMaxPuschSlots / scheme.tboms_slots(),
                              " with tboms_slots of ", scheme.tboms_slots()),
                 "TS 38.214 6.1.2.1");
    }
  }
}

void CheckPeriodicFields(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  check.Size("sps", ue.sps_size(), 0, std::min(4, static_cast<int>(ue.dl_harq_processes()) / 2),
             "4, and half of dl_harq_processes");
  for (int i = 0; i < ue.sps_size() && check.ok(); ++i) {
    const Check inner = check.At("sps", i);
    CheckGrantPeriod(inner, "period_slots", ue.sps(i).period_slots(), plan.frame);
    OneOfIfGiven(inner, "repetitions", ue.sps(i).repetitions(), {1, 2, 4, 8},
                 "TS 38.331 SPS-Config");
  }
  check.Size("configured_grants", ue.configured_grants_size(), 0, 4);
  for (int i = 0; i < ue.configured_grants_size() && check.ok(); ++i) {
    const v1::ConfiguredGrantProfile& grant = ue.configured_grants(i);
    const Check inner = check.At("configured_grants", i);
    CheckGrantPeriod(inner, "period_slots", grant.period_slots(), plan.frame);
    OneOfIfGiven(inner, "repetitions", grant.repetitions(), kRepKs,
                 "TS 38.331 ConfiguredGrantConfig");
    if (!grant.has_type1()) continue;
    inner.Range("type1.bytes", grant.type1().bytes(), 1, 1000);
    inner.Range("type1.mcs", grant.type1().mcs(), 0, 27, "TS 38.214 6.1.4.1");
    if (grant.type1().symbols() != 0) {
      inner.Range("type1.symbols", grant.type1().symbols(), 2, kSymbolsPerSlot);
    }
  }
  check.Range("cs_rnti", ue.cs_rnti(), 0, kMaxRnti, "TS 38.321 Table 7.1-1");
  if (ue.cs_rnti() != 0 && (ue.cs_rnti() == ue.rnti() || ue.cs_rnti() == ue.mcs_c_rnti())) {
    check.Fail("cs_rnti", ue.cs_rnti(), "other than rnti and mcs_c_rnti", "TS 38.321 7.1");
  }
}

// The settings of a profile and of its cell that have a say in what goes together.
struct Settings {
  const v1::UeProfile& ue;
  const CellPlan& plan;

  Setting most{"max_pusch_repetitions", ue.max_pusch_repetitions() > 1};
  Setting schemes{"pusch_schemes", !ue.pusch_schemes().empty()};
  Setting tboms{"pusch_schemes.tboms_slots",
                std::ranges::any_of(ue.pusch_schemes(),
                                    [](const auto& scheme) { return scheme.tboms_slots() > 1; })};
  Setting ul_factor{"pusch_aggregation_factor", ue.pusch_aggregation_factor() != 0};
  Setting type_b{"pusch_repetition_type_b", ue.pusch_repetition_type_b()};
  Setting counting{"available_slot_counting", ue.available_slot_counting()};
  Setting hopping{"frequency_hopping", ue.frequency_hopping() != 0};
  Setting bundling{"dmrs_bundling_slots", ue.dmrs_bundling_slots() != 0};
  Setting waveform{"dynamic_waveform", ue.dynamic_waveform()};
  Setting dl_rows{"max_pdsch_repetitions", ue.max_pdsch_repetitions() != 0};
  Setting dl_factor{"pdsch_aggregation_factor", ue.pdsch_aggregation_factor() != 0};
  Setting dl_multi{"max_pdschs_per_dci", ue.max_pdschs_per_dci() != 0};
  Setting ul_multi{"max_puschs_per_dci", ue.max_puschs_per_dci() != 0};
  Setting dl_groups{"dl_code_block_groups", ue.dl_code_block_groups() != 0};
  Setting ul_groups{"ul_code_block_groups", ue.ul_code_block_groups() != 0};
  Setting sps{"sps", !ue.sps().empty()};
  Setting sps_factor{"sps.repetitions", std::ranges::any_of(ue.sps(), [](const auto& s) {
                       return s.repetitions() > 1;
                     })};
  Setting grants{"configured_grants", !ue.configured_grants().empty()};
  Setting type1{
      "configured_grants.type1",
      std::ranges::any_of(ue.configured_grants(), &v1::ConfiguredGrantProfile::has_type1)};
  Setting type1_symbols{"configured_grants.type1.symbols",
                        std::ranges::any_of(ue.configured_grants(), [](const auto& g) {
                          return g.type1().symbols() != 0;
                        })};
  Setting type2_factor{"configured_grants.repetitions of Type 2",
                       std::ranges::any_of(ue.configured_grants(), [](const auto& g) {
                         return !g.has_type1() && g.repetitions() > 1;
                       })};
  Setting fast{"processing_capability_2", ue.processing_capability_2()};
  Setting occasions{"pdcch_occasions_per_slot", ue.pdcch_occasions_per_slot() > 1};
  Setting priority{"priority_indicator", ue.priority_indicator()};
  Setting dl_32{"dl_harq_processes of 32", ue.dl_harq_processes() == 32};
  Setting ul_32{"ul_harq_processes of 32", ue.ul_harq_processes() == 32};
  Setting silent{"dl_harq_processes_without_feedback",
                 ue.dl_harq_processes_without_feedback() != 0};
  Setting compact{"dci_formats with 0_2 and 1_2", HasFormat12(ue)};
  Setting satellite{"the cell's satellite", IsNtn(plan.cell)};
  Setting fr2_2{"an scs_khz of 480 or 960", plan.frame.fr2_2()};
};

void CheckFormatsOfSettings(const Check& check, const Settings& s) {
  const bool x_1 = HasFormat11(s.ue);
  const bool srs = s.plan.srs.period != 0;
  RefuseWith(check, {"dci_formats that lack 0_1 and 1_1", !x_1},
             {s.waveform, s.dl_rows, s.dl_multi, s.ul_multi, s.dl_groups, s.ul_groups},
             "TS 38.212 7.3.1");
  const std::initializer_list<Setting> uplink = {s.schemes,  s.type_b, s.counting, s.hopping,
                                                 s.bundling, s.grants, s.priority, s.ul_32};
  const Setting fallback{"dci_formats that are only 0_0 and 1_0", !x_1 && !s.compact.on};
  RefuseWith(check, fallback, uplink, "TS 38.212 7.3.1");
  RefuseWith(check, fallback, {s.dl_factor, s.sps, s.dl_32, s.occasions}, "TS 38.212 7.3.1");
  const Setting no_srs{"the cell's no_srs", !srs};
  RefuseWith(check, no_srs, uplink, "TS 38.214 6.1.1");
  RefuseWith(check, no_srs, {s.waveform, s.ul_multi, s.ul_groups, s.compact}, "TS 38.214 6.1.1");
}

// What TS 38.214 and TS 38.331 forbid.
void CheckForbiddenSettings(const Check& check, const Settings& s) {
  const char* clause = "TS 38.214 6.1.2.1";
  RefuseWith(check, s.schemes, {s.most, s.ul_factor}, clause);
  RefuseWith(check, s.ul_multi, {s.most, s.schemes, s.ul_factor}, clause);
  RefuseWith(check, s.type_b, {s.counting}, clause);
  check.Absent("pusch_repetition_type_b", s.type_b.on && !s.most.on && !s.schemes.on,
               "without max_pusch_repetitions or pusch_schemes", clause);
  const v1::FrequencyHopping mode = s.ue.frequency_hopping();
  if (mode ==
      (s.type_b.on ? v1::FREQUENCY_HOPPING_INTRA_SLOT : v1::FREQUENCY_HOPPING_INTER_REPETITION)) {
    check.Fail("frequency_hopping", v1::FrequencyHopping_Name(mode),
               s.type_b.on ? "inter-repetition or inter-slot with pusch_repetition_type_b"
                           : "intra-slot or inter-slot without pusch_repetition_type_b",
               "TS 38.214 6.3");
  }
  RefuseWith(check, s.dl_rows, {s.dl_factor, s.sps_factor}, "TS 38.214 5.1.2.1");
  RefuseWith(check, s.dl_multi, {s.dl_rows, s.dl_factor, s.sps_factor}, "TS 38.214 5.1.2.1");
  RefuseWith(check, s.dl_multi, {s.dl_groups}, "TS 38.331 PDSCH-ServingCellConfig");
  for (const Setting rows : {s.most, s.schemes}) {
    RefuseWith(check, rows, {s.type2_factor}, "TS 38.214 6.1.2.3");
  }
  for (const Setting rows : {s.most, s.schemes, s.ul_multi}) {
    RefuseWith(check, rows, {s.type1_symbols}, "TS 38.331 PUSCH-Config");
  }
  RefuseWith(check, {"an scs_khz above 60", s.plan.frame.fr2()}, {s.fast}, "TS 38.214 5.3");
  RefuseWith(check, s.fr2_2, {s.dl_groups, s.ul_groups, s.bundling}, "TS 38.331");
  check.Absent(s.silent.field, s.silent.on && !s.satellite.on, "in a cell without satellite");
  check.Absent("cs_rnti", s.ue.cs_rnti() != 0 && !s.sps.on && !s.grants.on,
               "without sps or configured_grants");
}

// What the scheduler, or the builder's layout, cannot do together.
void CheckUnimplementedSettings(const Check& check, const Settings& s) {
  const v1::UeProfile& ue = s.ue;
  const Setting codebook{"semi_static_harq_ack", ue.semi_static_harq_ack()};
  const Setting gaps{"meas_gap", ue.has_meas_gap()};
  RefuseWith(check, codebook, {s.sps, s.dl_groups, s.dl_multi, s.dl_rows, s.dl_factor, s.compact});
  RefuseWith(check, s.satellite, {codebook, gaps, {"drx", ue.has_drx()}});
  RefuseWith(check, s.fr2_2,
             {codebook,
              s.type_b,
              s.compact,
              s.occasions,
              {"minimum_scheduling_offset", ue.minimum_scheduling_offset() != 0}});
  RefuseWith(check, s.sps, {s.silent});
  RefuseWith(check, gaps, {s.sps, s.grants});
  RefuseWith(check, {"several ssb_beams in FR2", s.plan.AnalogueBeams() > 1},
             {s.sps, s.grants, s.occasions});
  RefuseWith(check, {"bwp_inactivity_timer", ue.bwp_inactivity_timer() != 0},
             {s.sps, s.grants, s.dl_multi, s.ul_multi, s.compact, s.waveform});
  RefuseWith(check, {"half_duplex", ue.half_duplex()},
             {s.sps, s.grants, s.counting, s.tboms, s.type_b, s.dl_multi, s.ul_multi, s.dl_rows,
              s.dl_factor, s.occasions});
  RefuseWith(check, {"default_tdra_tables", ue.default_tdra_tables()},
             {s.schemes, s.dl_rows, s.dl_multi, s.ul_multi, s.type1, s.occasions});
  RefuseWith(check,
             {"the cell's extended_cyclic_prefix", s.plan.frame.cp == CyclicPrefix::kExtended},
             {s.type_b});
  RefuseWith(check, {"the cell's lte_crs", s.plan.common().has_lte_crs_to_match_around()},
             {s.occasions});
}

}  // namespace

void CheckGrantPeriod(const Check& check, const char* field, uint32_t period, const Frame& frame) {
  if (2560 % period == 0 && period % frame.period() == 0 &&
      static_cast<int>(period) <= frame.SlotsIn(640)) {
    return;
  }
  check.Fail(field, period,
             absl::StrCat("a divisor of 2560 up to 640 ms, and a multiple of the pattern's ",
                          frame.period(), " slots"));
}

void CheckRepetitionFields(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  for (int i = 0; i < ue.presets_size() && check.ok(); ++i) {
    const Check inner = check.At("presets", i);
    inner.Enum("", ue.presets(i), v1::PRESET_COVERAGE, v1::Preset_MAX);
    if (ue.presets(i) == v1::PRESET_SATELLITE && !IsNtn(plan.cell)) {
      inner.Fail("", "PRESET_SATELLITE", "another in a cell without satellite");
    }
  }
  CheckSchemeFields(check, ue);
  check.Enum("frequency_hopping", ue.frequency_hopping(), v1::FREQUENCY_HOPPING_UNSPECIFIED,
             v1::FrequencyHopping_MAX);
  // They are also the interval of inter-slot hopping.
  const char* clause = "TS 38.331 DMRS-BundlingPUSCH-Config";
  OneOfIfGiven(check, "dmrs_bundling_slots", ue.dmrs_bundling_slots(),
               {2, 4, 5, 6, 8, 10, 12, 14, 16, 20}, clause);
  if (!plan.frame.paired) {
    OneOfIfGiven(check, "dmrs_bundling_slots", ue.dmrs_bundling_slots(), {2, 4, 5, 10, 20}, clause);
  }
  clause = "TS 38.331 PDSCH-Config";
  OneOfIfGiven(check, "max_pdsch_repetitions", ue.max_pdsch_repetitions(), kPdschRepetitionNumbers,
               clause);
  OneOfIfGiven(check, "pdsch_aggregation_factor", ue.pdsch_aggregation_factor(),
               kAggregationFactors, clause);
  if (ue.max_pdschs_per_dci() != 0) {
    check.Range("max_pdschs_per_dci", ue.max_pdschs_per_dci(), 2,
                std::min<int>(kMaxChannelsOfRow, static_cast<int>(ue.dl_harq_processes())),
                "within dl_harq_processes; TS 38.214 5.1");
  }
  if (ue.max_puschs_per_dci() != 0) {
    check.Range("max_puschs_per_dci", ue.max_puschs_per_dci(), 2, kMaxChannelsOfRow,
                "TS 38.331 PUSCH-Config");
  }
  OneOfIfGiven(check, "dl_code_block_groups", ue.dl_code_block_groups(), kCodeBlockGroups,
               "TS 38.331 PDSCH-ServingCellConfig");
  clause = "TS 38.331 PUSCH-ServingCellConfig";
  OneOfIfGiven(check, "ul_code_block_groups", ue.ul_code_block_groups(), kCodeBlockGroups, clause);
  OneOfIfGiven(check, "ul_harq_processes", ue.ul_harq_processes(), {16, 32}, clause);
  check.Range("dl_harq_processes_without_feedback", ue.dl_harq_processes_without_feedback(), 0,
              int64_t{ue.dl_harq_processes()} - 1, "below dl_harq_processes");
  check.Range("pdcch_occasions_per_slot", ue.pdcch_occasions_per_slot(), 0, 4);
  CheckPeriodicFields(check, ue, plan);
}

void CheckRepetitionCombinations(const Check& check, const v1::UeProfile& ue,
                                 const CellPlan& plan) {
  const Settings settings{ue, plan};
  CheckFormatsOfSettings(check, settings);
  CheckForbiddenSettings(check, settings);
  CheckUnimplementedSettings(check, settings);
}

}  // namespace nrsched::config
