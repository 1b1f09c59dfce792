// RandomScenario: a cell and groups of UEs are drawn until the builder takes them, and then placed
// in random channels with random traffic.

#include <algorithm>
#include <optional>

#include "scheduler/config_builder.h"
#include "tools/simulator/scenario/plan.h"
#include "tools/simulator/scenario/validation.h"
#include "tools/soak/config_edits.h"
#include "tools/soak/random_features.h"
#include "tools/soak/random_lives.h"
#include "tools/soak/random_mimo.h"
#include "tools/soak/random_multi_point.h"
#include "tools/soak/random_profiles.h"
#include "tools/soak/random_qos.h"
#include "tools/soak/random_repetition.h"
#include "tools/soak/soak.h"

namespace nrsched::soak {
namespace {

using sim::Random;

// In halves, which keeps a saved scenario readable.
float Halves(Random& random, int low, int high) {
  return static_cast<float>(random.Int(2 * low, 2 * high)) / 2;
}

void DrawPlacement(Random& random, int slots, v1::UeGroup& group) {
  if (random.Chance(0.15)) {
    v1::DistancePlacement& distance = *group.mutable_distance();
    distance.add_meters(Halves(random, 10, 200));
    distance.add_meters(Halves(random, 10, 1500));
    distance.set_model(static_cast<v1::PathLossModel>(random.Int(1, v1::PathLossModel_MAX)));
    distance.set_shadow_fading(random.Chance(0.5));
  } else {
    const int lowest = random.Pick({-15, 0, 12, 12, 25});
    v1::SnrPlacement& snr = *group.mutable_snr();
    for (int end = 0; end < 2; ++end) {
      snr.add_dl_db(Halves(random, std::max(lowest, -8), lowest + 20));
      snr.add_ul_db(Halves(random, lowest, lowest + 20));
    }
    if (random.Chance(0.15)) snr.set_ul_power_limit_prbs(random.Pick({1, 4, 20}));
  }
  if (random.Chance(0.15)) {
    for (int slot = random.Int(1, slots); slot < slots; slot += random.Int(1, slots / 2)) {
      v1::SnrStep& step = *group.add_snr_steps();
      step.set_slot(slot);
      step.set_dl_offset_db(Halves(random, -35, 10));
      step.set_ul_offset_db(Halves(random, -35, 10));
    }
  }

  v1::Fading& fading = *group.mutable_fading();
  fading.set_model(random.Chance(0.3) ? v1::FADING_MODEL_AWGN
                                      : static_cast<v1::FadingModel>(random.Int(
                                            v1::FADING_MODEL_FLAT, v1::FADING_MODEL_TDL_E)));
  if (fading.model() >= v1::FADING_MODEL_TDL_A) {
    fading.set_delay_spread_ns(random.Pick({10.0F, 30.0F, 30.0F, 100.0F, 300.0F}));
  }
  if (fading.model() != v1::FADING_MODEL_AWGN) {
    fading.set_max_doppler_hz(random.Pick({5.0F, 10.0F, 70.0F, 400.0F}));
    fading.set_correlation(
        static_cast<v1::AntennaCorrelation>(random.Int(0, v1::AntennaCorrelation_MAX)));
  }
  group.set_rx_antennas(random.Pick({1, 2, 2, 4, 4}));
  if (random.Chance(0.2)) group.mutable_faults()->set_pdcch_loss(random.Pick({0.02F, 0.2F, 0.6F}));
  if (random.Chance(0.15)) group.mutable_faults()->set_pucch_loss(random.Pick({0.02F, 0.2F, 1.0F}));
  if (random.Chance(0.08)) group.mutable_faults()->set_fixed_cqi(random.Pick({0, 1, 7, 15}));
}

void DrawTraffic(Random& random, int slots, v1::UeGroup& group) {
  double chance = 0.9;
  for (const v1::RlcBearerConfig& bearer : group.profile().logical_channels()) {
    for (auto* flows : {group.mutable_downlink(), group.mutable_uplink()}) {
      if (!random.Chance(chance)) continue;
      v1::Flow& flow = *flows->Add();
      flow.set_logical_channel(bearer.logical_channel_identity());
      DrawFlow(random, slots, flow);
    }
    chance = 0.5;
  }
}

// As it is built for all groups.
v1::CellProfile CellOfAll(const v1::Scenario& scenario) {
  v1::CellProfile cell = scenario.cells(0).profile();
  if (cell.expected_ues() != 0) return cell;
  for (const v1::UeGroup& group : scenario.ue_groups()) {
    cell.set_expected_ues(cell.expected_ues() + group.count());
  }
  return cell;
}

// That of the first cell's UEs together, with the other cells.
absl::StatusOr<ConfigBuilder> BuilderOfAll(const v1::Scenario& scenario) {
  const v1::CellProfile first = CellOfAll(scenario);
  absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(first);
  for (int i = 1; i < scenario.cells_size() && builder.ok(); ++i) {
    v1::CellProfile cell = scenario.cells(i).profile();
    cell.set_expected_ues(first.expected_ues());
    if (const auto added = builder->AddCell(cell); !added.ok()) return added.status();
  }
  return builder;
}

// The scheduler must take whatever the builder makes. But two choices of the profile's can leave no
// usable row in a time-domain allocation table, and are then rightly refused.
bool HasUsableRows(const v1::UeProfile& profile, const v1::Scenario& scenario) {
  if (!profile.default_tdra_tables() && profile.x_overhead() == 0) return true;
  // One such UE tells as much as all.
  v1::Scenario alone;
  alone.set_format_version(scenario.format_version());
  *alone.add_cells()->mutable_profile() = CellOfAll(scenario);
  for (int i = 1; i < scenario.cells_size(); ++i)
    *alone.add_cells()->mutable_profile() = scenario.cells(i).profile();
  *alone.add_ue_groups()->mutable_profile() = profile;
  return sim::CheckScenario(alone).ok();
}

// Redraws `profile`, which is in the scenario, until it is accepted. It keeps what `kept` has of
// its RNTIs, RedCap and bearers. Returns false if many draws find none.
bool DrawProfile(Random& random, bool mimo, const v1::UeProfile& kept, v1::UeProfile& profile,
                 const v1::Scenario& scenario) {
  const v1::CellProfile& cell = scenario.cells(0).profile();
  // The many trials of MIMO, TRPs and carriers ask the builder about this UE alone, which is far
  // quicker.
  std::optional<absl::StatusOr<ConfigBuilder>> alone;
  if (mimo || cell.two_trps() || scenario.cells_size() > 1) alone = BuilderOfAll(scenario);
  const auto accepted = [&] {
    if (!alone) return sim::MakePlan(scenario).ok();
    return alone->ok() && (*alone)->AddUe(profile).ok() &&
           (*alone)->RemoveUe(static_cast<Rnti>(profile.rnti())).ok();
  };
  for (int attempt = 0; attempt < 12; ++attempt) {
    profile = RandomUeProfile(random);
    profile.set_rnti(kept.rnti());
    profile.set_mcs_c_rnti(kept.mcs_c_rnti());
    MakeRedCap(kept.red_cap(), kept.half_duplex(), profile);
    if (!kept.logical_channels().empty())
      *profile.mutable_logical_channels() = kept.logical_channels();
    if (!accepted()) continue;
    // Of two features that rule each other out, the first stays.
    DrawUeMultiPoint(random, scenario, profile, accepted);
    const int turn = random.Pick({0, 0, 1, 2});
    const bool mimo_first = mimo && random.Chance(0.7);
    if (mimo_first) DrawUeMimo(random, cell, profile, accepted);
    if (turn == 0) DrawUeRepetition(random, cell, profile, accepted);
    DrawUeFeatures(random, cell, profile, accepted);
    if (turn == 1) DrawUeRepetition(random, cell, profile, accepted);
    if (mimo && !mimo_first) DrawUeMimo(random, cell, profile, accepted);
    if ((!alone || sim::MakePlan(scenario).ok()) && HasUsableRows(profile, scenario)) return true;
  }
  return false;
}

// Adds a group that the cell has room for, unless many draws find none.
void AddGroup(Random& random, bool mimo, int count, int first_rnti, v1::Scenario& scenario) {
  const int slots = static_cast<int>(scenario.slots());
  v1::UeGroup& group = *scenario.add_ue_groups();
  group.set_count(count);
  if (scenario.ue_groups_size() > 1 && random.Chance(0.3))
    group.set_join_slot(random.Int(1, slots / 2));
  if (scenario.ue_groups_size() > 1 && random.Chance(0.3)) {
    group.set_leave_slot(group.join_slot() +
                         random.Int(1, random.Pick({10, slots / 2, slots / 2})));
  }
  v1::UeProfile plain;
  plain.set_rnti(first_rnti);
  if (random.Chance(0.2)) plain.set_mcs_c_rnti(first_rnti + count);
  const bool half_duplex = scenario.cells(0).profile().half_duplex_ues() && random.Chance(0.7);
  v1::UeProfile& profile = *group.mutable_profile() = plain;
  if (half_duplex || random.Chance(0.25)) {
    MakeRedCap(random.Pick({v1::RED_CAP_R17, v1::RED_CAP_R18}), half_duplex, profile);
    if (sim::MakePlan(scenario).ok()) plain = profile;
  }
  if (!DrawProfile(random, mimo, plain, profile, scenario))
    return scenario.mutable_ue_groups()->RemoveLast();
  DrawPlacement(random, slots, group);
  // They then follow the SRS.
  if (std::ranges::any_of(profile.secondary_cells(),
                          &v1::SecondaryCellProfile::srs_carrier_switching))
    group.clear_rx_antennas();
  if (mimo) DrawSpatialChannel(random, scenario.cells(0).profile(), group);
  DrawTraffic(random, slots, group);
}

void DrawReconfigurations(Random& random, bool mimo, v1::UeGroup& group,
                          const v1::Scenario& scenario) {
  if (!group.beam_steps().empty()) return;
  const int end = static_cast<int>(group.has_leave_slot() ? group.leave_slot() : scenario.slots());
  int slot = static_cast<int>(group.join_slot() + group.join_spread_slots());
  // UEs gain and lose SCells and groups by these.
  const bool busy = scenario.cells_size() > 1 || scenario.cells(0).profile().has_multicast();
  for (double chance = busy ? 0.5 : 0.25; random.Chance(chance); chance = 0.4) {
    slot += random.Int(1, random.Pick({20, 300}));
    if (slot >= end) return;
    v1::ReconfigurationStep& step = *group.add_reconfiguration_steps();
    step.set_slot(slot);
    if (random.Chance(0.15) ||
        !DrawProfile(random, mimo, group.profile(), *step.mutable_profile(), scenario)) {
      step.clear_profile();
    }
  }
}

// Each group has its own quarter of the RNTIs that no response to a preamble uses.
int FirstRnti(Random& random, int group, const v1::CellProfile& cell) {
  const int first = cell.has_random_access() ? static_cast<int>(sim::kFirstRntiAboveMsgB) : 1;
  const int quarter = (static_cast<int>(sim::kLastRnti) - first) / 4;
  // The builder takes CS-RNTIs from the top.
  return first + group * quarter + random.Int(0, quarter - 400);
}

void AddGroups(Random& random, bool mimo, bool crowded, v1::Scenario& scenario) {
  const v1::SimulatedCell& cell = scenario.cells(0);
  const bool large = HasLargeArray(cell.profile()) || scenario.cells_size() > 2;
  const bool carriers = scenario.cells_size() > 1;
  const int short_run = cell.profile().has_random_access() || carriers ? 500 : 300;
  scenario.set_slots(crowded || large || carriers ? short_run : DrawSlots(random, cell));
  const int groups = random.Int(1, large ? 3 : 4);
  for (int i = 0; i < groups; ++i) {
    const int count = crowded ? random.Int(15, 40) : random.Pick({1, 1, 2, 3, large ? 3 : 5});
    AddGroup(random, mimo, count, FirstRnti(random, i, cell.profile()), scenario);
  }
}

// A group that has left comes back with its RNTIs, at once or soon.
void AddReturn(Random& random, v1::Scenario& scenario) {
  const auto leaver = std::ranges::find_if(scenario.ue_groups(), &v1::UeGroup::has_leave_slot);
  if (leaver == scenario.ue_groups().end()) return;
  v1::UeGroup group = *leaver;
  group.set_join_slot(group.leave_slot() + random.Pick({0, 0, 1, 5, 40}));
  group.clear_leave_slot();
  group.clear_reconfiguration_steps();
  group.clear_beam_steps();
  *scenario.add_ue_groups() = group;
  if (!sim::MakePlan(scenario).ok()) scenario.mutable_ue_groups()->RemoveLast();
}

void DrawTiming(Random& random, v1::Scenario& scenario) {
  const v1::CellProfile& cell = scenario.cells(0).profile();
  const int per_frame = 10 * static_cast<int>(cell.scs_khz()) / 15;
  const int frames = static_cast<int>(scenario.slots()) / per_frame;
  scenario.mutable_first_slot()->set_sfn(
      random.Chance(0.5) ? 1023 - random.Int(0, std::max(frames - 1, 0)) : random.Int(0, 1023));
  scenario.mutable_first_slot()->set_index(random.Int(0, per_frame - 1));
  const int timeout = static_cast<int>(cell.scheduling_options().feedback_timeout_slots());
  scenario.set_feedback_delay_slots(
      std::min(random.Pick({1, 1, 2, 3, 4, 6, 12}), timeout == 0 ? 16 : timeout));
}

}  // namespace

v1::Scenario RandomScenario(uint64_t seed, int index) {
  Random random = Random(seed).Fork(index);
  v1::Scenario scenario;
  scenario.set_format_version(sim::kScenarioFormatVersion);
  scenario.set_seed(random.Next() >> 32);
  scenario.set_policy(random.Pick(
      {"proportional_fair", "proportional_fair", "round_robin", "max_rate", "qos", "qos"}));
  const bool crowded = random.Chance(0.06);
  const bool mimo = random.Fork(3).Chance(crowded ? 0.2 : 0.45);
  MultiPoint kinds = MultiPoint::Draw(random.Fork(5));
  if (crowded) kinds.carriers = false;
  v1::SimulatedCell& cell = *scenario.add_cells();
  cell.set_rx_antennas(crowded ? 2 : random.Pick({1, 2, 2, 2, 4, 4, 4, 4, 8, 16}));

  // The first profile that the builder takes comes within a few draws. The bound only keeps a
  // broken builder from hanging the soak, which then reports its refusal.
  for (int attempt = 0; attempt < 1000 && scenario.ue_groups().empty(); ++attempt) {
    while (scenario.cells_size() > 1) scenario.mutable_cells()->RemoveLast();
    *cell.mutable_profile() = RandomCellProfile(random);
    if (mimo && !crowded) DrawArray(random, cell);
    if (random.Chance(0.15)) cell.mutable_profile()->set_expected_ues(random.Pick({32, 64, 128}));
    const auto accepted = [&scenario] { return sim::MakePlan(scenario).ok(); };
    if (!accepted()) continue;
    DrawCellMultiPoint(random, kinds, *cell.mutable_profile(), accepted);
    const bool mimo_first = mimo && random.Chance(0.5);
    if (mimo_first) DrawCellMimo(random, *cell.mutable_profile(), accepted);
    DrawCellFeatures(random, *cell.mutable_profile(), accepted);
    DrawCellRepetition(random, *cell.mutable_profile(), accepted);
    if (mimo && !mimo_first) DrawCellMimo(random, *cell.mutable_profile(), accepted);
    CompleteMultiPoint(random, kinds, scenario, accepted);
    AddGroups(random, mimo, crowded, scenario);
  }
  DrawQos(random.Fork(0), scenario);
  DrawNeedsOfRepetition(random.Fork(2), scenario);
  DrawLives(random.Fork(1), scenario);
  if (mimo) DrawNeedsOfMimo(random.Fork(4), scenario);
  for (v1::UeGroup& group : *scenario.mutable_ue_groups())
    DrawReconfigurations(random, mimo, group, scenario);
  if (random.Chance(0.6)) AddReturn(random, scenario);
  if (kinds.any()) DrawNeedsOfMultiPoint(random.Fork(6), scenario);
  DrawTiming(random, scenario);
  // Only the builder has the configurations of a UE's other beams.
  const bool moves = std::ranges::any_of(scenario.ue_groups(), &v1::UeGroup::beam_steps_size);
  if (!moves && random.Chance(crowded ? 0.2 : 0.6)) EditConfigurations(random, mimo, scenario);
  return scenario;
}

}  // namespace nrsched::soak
