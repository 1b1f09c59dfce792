#include "tools/soak/random_multi_point.h"

#include <algorithm>

#include "tools/simulator/scenario/plan.h"
#include "tools/soak/random_features.h"
#include "tools/soak/random_profiles.h"
#include "tools/soak/trials.h"

namespace nrsched::soak {
namespace {

using sim::Random;

// The UEs' own RNTIs end below these, and those that the builder picks from the top begin above.
constexpr uint32_t kFirstGroupRnti = sim::kLastRnti - 230;

void DrawGroups(Random& random, v1::CellProfile& cell, const Trials<v1::CellProfile>& maybe) {
  for (int n = random.Pick({1, 1, 2, 4}); n > 0; --n) {
    maybe(1, [&] {
      v1::MulticastGroupProfile& group = *cell.mutable_multicast()->add_groups();
      group.set_g_rnti(kFirstGroupRnti + 2 * n);
      group.set_ptm_only(random.Chance(0.5));
      if (random.Chance(0.2)) group.set_pdsch_aggregation_factor(random.Pick({2, 4, 8}));
      if (random.Chance(0.55)) return group.set_members_with_feedback(random.Pick({8, 16, 16}));
      if (random.Chance(0.4)) return;
      const int pattern = cell.pattern() == "fdd" ? 5 : static_cast<int>(cell.pattern().size());
      group.set_g_cs_rnti(group.g_rnti() + 1);
      group.set_sps_period_slots(pattern * random.Pick({1, 2}));
    });
  }
  if (!cell.has_multicast()) return;
  maybe(0.35, [&] { cell.mutable_multicast()->set_fallback_format(true); });
  maybe(0.3, [&] {
    cell.set_coreset_rbs(6 * random.Int(2, 4));
    cell.mutable_multicast()->set_cfr_rbs(random.Int(24, 60));
  });
}

void DrawBroadcast(Random& random, v1::CellProfile& cell) {
  cell.mutable_system_information();
  v1::MbsBroadcastProfile& broadcast = *cell.mutable_mbs_broadcast();
  for (int n = random.Pick({1, 1, 2, 8}); n > 0; --n)
    broadcast.add_g_rntis(kFirstGroupRnti + 10 + n);
  broadcast.set_mcch_bytes(random.Pick({0, 0, 1, 100, 372}));
  broadcast.set_mcch_repetition_period(random.Pick({1, 2, 2, 4}));
  broadcast.set_rate_match_patterns(random.Int(0, static_cast<int>(cell.rate_match_patterns())));
}

// A carrier with the frame of the first can share its DCIs and its SRS.
v1::CellProfile RandomCarrier(Random& random, const v1::CellProfile& first, int place) {
  const bool alike = random.Chance(0.6);
  v1::CellProfile cell;
  do {
    cell = RandomCellProfile(random);
  } while (alike ? cell.scs_khz() != first.scs_khz()
                 : cell.scs_khz() > 120 || (cell.scs_khz() == 120) != (first.scs_khz() == 120));
  NarrowCarrier(random, cell);
  cell.set_cell_id((first.cell_id() + 7 * place) % 32);
  *cell.mutable_carrier_group() = first.carrier_group();
  // The scenario has one delay for the feedback of all cells.
  cell.mutable_scheduling_options()->set_feedback_timeout_slots(
      first.scheduling_options().feedback_timeout_slots());
  if (alike) {
    cell.set_pattern(first.pattern());
    cell.set_special_slot(first.special_slot());
  } else {
    const int per_ms = static_cast<int>(cell.scs_khz()) / 15;
    cell.mutable_carrier_group()->set_frame_offset_slots(per_ms *
                                                         random.Pick({0, 0, -5, -2, 1, 4}) / 2);
  }
  if (random.Chance(alike ? 0.7 : 0.2)) {
    cell.clear_no_srs();
    cell.mutable_srs_pool()->set_aperiodic(true);
  }
  return cell;
}

void AddCarrier(Random& random, v1::Scenario& scenario, absl::FunctionRef<bool()> accepted) {
  const int place = scenario.cells_size();
  v1::SimulatedCell& cell = *scenario.add_cells();
  cell.set_rx_antennas(random.Pick({2, 2, 4}));
  for (int attempt = 0; attempt < 12; ++attempt) {
    *cell.mutable_profile() = RandomCarrier(random, scenario.cells(0).profile(), place);
    if (!accepted()) continue;
    if (random.Chance(0.3)) DrawCellFeatures(random, *cell.mutable_profile(), accepted);
    return;
  }
  scenario.mutable_cells()->RemoveLast();
}

// What RandomUeProfile() draws that would rule these features out.
void MakeRoom(bool for_repetition, v1::UeProfile& ue) {
  if (ue.dci_formats() != v1::DCI_FORMATS_ALL) ue.clear_dci_formats();
  ue.clear_default_tdra_tables();
  if (!for_repetition) return;
  ue.clear_max_pusch_repetitions();
  ue.clear_pusch_aggregation_factor();
  ue.clear_transform_precoding();
  ue.clear_pi2_bpsk();
}

void DrawTrps(Random& random, bool fr2, v1::UeProfile& ue, const Trials<v1::UeProfile>& maybe) {
  maybe(0.85, [&] {
    MakeRoom(random.Chance(0.7), ue);
    ue.mutable_multi_trp();
  });
  if (!ue.has_multi_trp()) return;
  const auto trps = [&ue] { return ue.mutable_multi_trp(); };
  maybe(fr2 ? 0.75 : 0.35, [&] {
    trps()->set_uplink(
        static_cast<v1::UplinkTrpScheme>(fr2 ? random.Int(1, v1::UplinkTrpScheme_MAX) : 1));
  });
  maybe(0.75, [&] {
    trps()->set_downlink(
        static_cast<v1::DownlinkTrpScheme>(random.Int(1, v1::DownlinkTrpScheme_MAX)));
  });
  maybe(0.35, [&] { trps()->set_sdm(true); });
  maybe(0.35, [&] { trps()->set_pdcch_repetition(true); });
  maybe(0.4,
        [&] { trps()->set_unified_tci(static_cast<v1::UnifiedTciStateType>(random.Int(1, 2))); });
  maybe(0.2, [&] { trps()->set_tci_selection(true); });
  maybe(0.5, [&] {
    trps()->set_mapping(static_cast<v1::BeamMapping>(random.Int(0, 2)));
    trps()->set_sequence_offset_for_rv(random.Int(0, 3));
  });
  maybe(0.3, [&] { trps()->set_in_order(true); });
  maybe(fr2 ? 0.4 : 0, [&] { trps()->set_time_duration_for_qcl(28); });
  maybe(fr2 ? 0.3 : 0, [&] { trps()->set_one_default_beam(true); });
}

void DrawCarriers(Random& random, const v1::Scenario& scenario, v1::UeProfile& ue,
                  const Trials<v1::UeProfile>& maybe) {
  for (int place = 1; place < scenario.cells_size(); ++place) {
    maybe(0.75, [&] {
      MakeRoom(random.Chance(0.7), ue);
      v1::SecondaryCellProfile& cell = *ue.add_secondary_cells();
      cell.set_cell_id(scenario.cells(place).profile().cell_id());
      cell.set_uplink(random.Chance(0.5));
    });
  }
  if (ue.secondary_cells().empty()) return;
  maybe(0.35, [&] {
    MakeRoom(true, ue);
    ue.clear_dci_formats();
    ue.set_multi_cell_dci(true);
  });
  for (int i = 0; i < ue.secondary_cells_size(); ++i) {
    maybe(0.35, [&] { ue.mutable_secondary_cells(i)->set_cross_carrier(true); });
    maybe(0.8, [&] {
      ue.mutable_secondary_cells(i)->set_srs_carrier_switching(true);
      ue.set_srs_switching_time_us(random.Pick({0, 30, 30, 140, 500}));
    });
  }
  maybe(0.3, [&] { ue.set_scaling_factor(random.Pick({0.4F, 0.75F, 0.8F})); });
}

void DrawMemberships(Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                     const Trials<v1::UeProfile>& maybe) {
  for (const v1::MulticastGroupProfile& group : cell.multicast().groups()) {
    maybe(cell.multicast().groups_size() > 2 ? 0.5 : 0.8, [&] {
      MakeRoom(random.Chance(0.7), ue);
      if (random.Chance(0.8)) ue.clear_dl_harq_processes();
      ue.add_g_rntis(group.g_rnti());
    });
  }
  maybe(ue.g_rntis().empty() ? 0 : 0.4, [&] { ue.set_fdm_multicast_unicast(true); });
}

}  // namespace

MultiPoint MultiPoint::Draw(Random random) {
  // Most have one, and some several.
  const int kind = random.Chance(0.36) ? random.Pick({0, 0, 0, 1, 1, 1, 2, 2, 3}) : -1;
  const auto has = [&](int which) { return kind == which || random.Chance(kind < 0 ? 0 : 0.15); };
  return {.trps = has(0), .carriers = has(1), .multicast = has(2), .broadcast = has(3)};
}

void DrawCellMultiPoint(Random& random, MultiPoint kinds, v1::CellProfile& cell,
                        absl::FunctionRef<bool()> accepted) {
  if (!kinds.any()) return;
  const Trials maybe(random, cell, accepted);
  // Two panels and default beams exist only in FR2.
  maybe(kinds.trps ? 0.3 : 0, [&] {
    do {
      cell = RandomCellProfile(random);
    } while (cell.scs_khz() != 120);
  });
  maybe(kinds.carriers ? 0.8 : 0.3, [&] { NarrowCarrier(random, cell); });
  maybe(kinds.trps ? 1 : 0, [&] { cell.set_two_trps(true); });
  maybe(kinds.carriers ? 1 : 0,
        [&] { cell.mutable_carrier_group()->set_carrier_group_id(random.Int(1, 16)); });
  maybe(cell.has_carrier_group() ? 0.2 : 0, [&] {
    cell.mutable_carrier_group()->set_frame_offset_slots(random.Pick({-1, 1}) *
                                                         static_cast<int>(cell.scs_khz()) / 15);
  });
  if (kinds.multicast) DrawGroups(random, cell, maybe);
}

void CompleteMultiPoint(Random& random, MultiPoint kinds, v1::Scenario& scenario,
                        absl::FunctionRef<bool()> accepted) {
  v1::CellProfile& cell = *scenario.mutable_cells(0)->mutable_profile();
  const Trials maybe(random, cell, accepted);
  if (kinds.broadcast) maybe(1, [&] { DrawBroadcast(random, cell); });
  if (!cell.has_carrier_group()) return;
  cell.clear_time_alignment_timer();
  for (int n = random.Pick({1, 1, 1, 2, 2, 3}); n > 0; --n) AddCarrier(random, scenario, accepted);
}

void DrawUeMultiPoint(Random& random, const v1::Scenario& scenario, v1::UeProfile& ue,
                      absl::FunctionRef<bool()> accepted) {
  const v1::CellProfile& cell = scenario.cells(0).profile();
  const Trials maybe(random, ue, accepted);
  // TCI states rule out the others, so in a cell that has those too they come second for some UEs.
  const bool trps_first = cell.two_trps() && random.Chance(0.6);
  if (trps_first) DrawTrps(random, cell.scs_khz() >= 120, ue, maybe);
  if (cell.has_multicast()) DrawMemberships(random, cell, ue, maybe);
  DrawCarriers(random, scenario, ue, maybe);
  if (cell.two_trps() && !trps_first) DrawTrps(random, cell.scs_khz() >= 120, ue, maybe);
}

}  // namespace nrsched::soak
