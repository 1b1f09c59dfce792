#include "tools/soak/random_repetition.h"

#include <algorithm>

#include "tools/soak/trials.h"

namespace nrsched::soak {
namespace {

using sim::Random;
using UeTrials = Trials<v1::UeProfile>;

void DrawSchemes(Random& random, bool type_b, v1::UeProfile& ue) {
  ue.clear_max_pusch_repetitions();
  ue.clear_pusch_aggregation_factor();
  ue.set_pusch_repetition_type_b(type_b);
  if (random.Chance(0.3)) {
    return ue.set_max_pusch_repetitions(type_b ? random.Pick({2, 4, 7, 16})
                                               : random.Pick({4, 16, 20, 24, 28, 32}));
  }
  // Without it every PUSCH of formats 0_1 and 0_2 is repeated.
  if (random.Chance(0.6)) ue.add_pusch_schemes();
  for (int i = random.Pick({1, 1, 2, 5}); i > 0; --i) {
    v1::PuschScheme& scheme = *ue.add_pusch_schemes();
    const int slots = type_b ? 1 : random.Pick({1, 1, 1, 1, 2, 4, 8});
    scheme.set_tboms_slots(slots);
    scheme.set_repetitions(std::min(random.Pick({1, 2, 2, 3, 4, 8, 12}), 32 / slots));
    if (random.Chance(type_b ? 0.7 : 0.2)) scheme.set_symbols(random.Int(2, type_b ? 14 : 12));
  }
}

void DrawUplinkCoverage(Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                        const UeTrials& maybe) {
  const bool type_b = random.Chance(0.35);
  maybe(0.8, [&] { DrawSchemes(random, type_b, ue); });
  // It changes nothing in paired spectrum.
  const double counting = cell.pattern() == "fdd" ? 0.3 : 0.85;
  maybe(type_b ? 0 : counting, [&] { ue.set_available_slot_counting(true); });
  maybe(0.5, [&] {
    const v1::FrequencyHopping own = ue.pusch_repetition_type_b()
                                         ? v1::FREQUENCY_HOPPING_INTER_REPETITION
                                         : v1::FREQUENCY_HOPPING_INTRA_SLOT;
    ue.set_frequency_hopping(random.Pick({own, v1::FREQUENCY_HOPPING_INTER_SLOT}));
  });
  maybe(0.35, [&] { ue.set_dmrs_bundling_slots(random.Pick({2, 4, 5, 8, 10, 20})); });
  maybe(0.4, [&] { ue.set_dynamic_waveform(true); });
}

// Short, so that a run has many.
int DrawPeriod(Random& random, const v1::CellProfile& cell) {
  const int pattern = cell.pattern() == "fdd" ? random.Pick({1, 2, 4, 5, 8})
                                              : static_cast<int>(cell.pattern().size());
  return random.Chance(0.15) ? 0 : pattern * random.Pick({1, 2, 2, pattern < 10 ? 4 : 1});
}

void DrawPeriodicGrants(Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                        const UeTrials& maybe) {
  for (int i = random.Pick({0, 1, 1, 1, 2, 4}); i > 0; --i) {
    maybe(1, [&] {
      v1::SpsProfile& sps = *ue.add_sps();
      sps.set_period_slots(DrawPeriod(random, cell));
      if (random.Chance(0.25)) sps.set_repetitions(random.Pick({1, 2, 4, 8}));
    });
  }
  for (int i = random.Pick({0, 1, 1, 1, 2, 4}); i > 0; --i) {
    maybe(1, [&] {
      v1::ConfiguredGrantProfile& grant = *ue.add_configured_grants();
      grant.set_period_slots(DrawPeriod(random, cell));
      if (random.Chance(0.35)) grant.set_repetitions(random.Pick({2, 2, 4, 8, 12}));
      if (random.Chance(0.65)) return;
      grant.mutable_type1()->set_bytes(random.Pick({0, 0, 12, 150}));
      grant.mutable_type1()->set_mcs(random.Pick({0, 4, 9, 16, 27}));
      if (random.Chance(0.3)) grant.mutable_type1()->set_symbols(random.Pick({2, 4, 7, 10}));
    });
  }
}

void DrawLowLatency(Random& random, v1::UeProfile& ue, const UeTrials& maybe) {
  maybe(0.6, [&] {
    ue.set_dci_formats(
        random.Pick({v1::DCI_FORMATS_COMPACT, v1::DCI_FORMATS_NON_FALLBACK_AND_COMPACT}));
  });
  maybe(0.6, [&] { ue.set_processing_capability_2(true); });
  maybe(0.4, [&] { ue.set_pdcch_occasions_per_slot(random.Int(2, 4)); });
  maybe(0.4, [&] { ue.set_priority_indicator(true); });
}

void DrawManyBlocks(Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                    const UeTrials& maybe) {
  const double multi = cell.scs_khz() > 120 ? 0.7 : 0.15;
  maybe(multi, [&] { ue.set_max_pdschs_per_dci(random.Int(2, 8)); });
  maybe(multi, [&] { ue.set_max_puschs_per_dci(random.Int(2, 8)); });
  maybe(0.25, [&] { ue.set_dl_code_block_groups(2 * random.Int(1, 4)); });
  maybe(0.25, [&] { ue.set_ul_code_block_groups(2 * random.Int(1, 4)); });
  const double many = cell.has_satellite() || cell.scs_khz() > 120 ? 0.6 : 0.1;
  maybe(many, [&] { ue.set_dl_harq_processes(32); });
  maybe(many, [&] { ue.set_ul_harq_processes(32); });
  maybe(cell.has_satellite() ? 0.5 : 0,
        [&] { ue.set_dl_harq_processes_without_feedback(random.Pick({1, 4, 15, 31})); });
}

}  // namespace

void DrawCellRepetition(Random& random, v1::CellProfile& cell, absl::FunctionRef<bool()> accepted) {
  const Trials maybe(random, cell, accepted);
  maybe(cell.pattern() == "fdd" ? 0.25 : 0, [&] {
    v1::SatelliteProfile& satellite = *cell.mutable_satellite();
    satellite.set_round_trip_ms(random.Pick({0.0F, 1.0F, 4.5F, 12.0F, 42.0F}));
    if (random.Chance(0.2)) satellite.set_cell_specific_koffset(random.Int(6, 50));
    if (cell.time_alignment_timer() != 0) cell.set_time_alignment_timer(750);
  });
  maybe(cell.has_random_access() ? 0.35 : 0, [&] {
    cell.mutable_random_access()->set_max_msg3_repetitions(random.Pick({2, 3, 4, 7, 8, 12, 16}));
  });
  maybe(0.2, [&] { cell.set_expected_sps_ues(random.Pick({8, 100})); });
}

void DrawUeRepetition(Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                      absl::FunctionRef<bool()> accepted) {
  const Trials maybe(random, ue, accepted);
  if (random.Chance(0.15)) {
    for (int i = random.Pick({1, 1, 2}); i > 0; --i) {
      maybe(1,
            [&] { ue.add_presets(static_cast<v1::Preset>(random.Int(1, v1::PRESET_SATELLITE))); });
    }
    return;
  }
  if (random.Chance(0.25)) DrawLowLatency(random, ue, maybe);
  if (random.Chance(0.5)) DrawUplinkCoverage(random, cell, ue, maybe);
  maybe(0.2, [&] { ue.set_max_pdsch_repetitions(random.Pick({2, 3, 4, 5, 8, 16})); });
  maybe(0.12, [&] { ue.set_pdsch_aggregation_factor(random.Pick({2, 4, 8})); });
  if (random.Chance(0.35)) DrawPeriodicGrants(random, cell, ue, maybe);
  DrawManyBlocks(random, cell, ue, maybe);
}

}  // namespace nrsched::soak
