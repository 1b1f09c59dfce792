// DrawNeedsOfMultiPoint: links, sessions, listeners, and what happens to the other carriers.

#include <algorithm>
#include <set>
#include <vector>

#include "tools/simulator/scenario/plan.h"
#include "tools/soak/random_multi_point.h"
#include "tools/soak/random_profiles.h"
#include "tools/soak/trials.h"

namespace nrsched::soak {
namespace {

using sim::Random;

void DrawOffsets(Random& random, auto& link) {
  link.set_dl_offset_db(random.Pick({0.0F, 0.0F, 0.0F, -4.0F, 6.0F, -25.0F}));
  link.set_ul_offset_db(random.Chance(0.7) ? link.dl_offset_db() : random.Pick({-8.0F, 8.0F}));
}

void DrawLinksOfTrps(Random& random, v1::UeGroup& group) {
  DrawOffsets(random, *group.mutable_second_trp());
  if (random.Chance(0.2)) group.mutable_second_trp()->set_isolation_db(random.Pick({0.0F, 40.0F}));
  if (random.Chance(0.55)) return;
  v1::Blockage& blockage = *group.mutable_blockage();
  blockage.set_share(random.Pick({0.1F, 0.1F, 0.4F}));
  blockage.set_mean_spell_ms(random.Pick({2.0F, 10.0F, 50.0F}));
  blockage.set_loss_db(random.Pick({10.0F, 30.0F, 60.0F}));
}

// The schemes that repeat are for packets that must not be late.
void DrawUrgentPackets(Random& random, v1::UeGroup& group) {
  const auto make_urgent = [](v1::UeProfile& ue) {
    for (v1::RlcBearerConfig& bearer : *ue.mutable_logical_channels()) {
      bearer.mutable_qos()->set_packet_delay_budget_ms(5);
      bearer.mutable_qos()->set_packet_error_rate(0.00001F);
    }
  };
  make_urgent(*group.mutable_profile());
  for (v1::ReconfigurationStep& step : *group.mutable_reconfiguration_steps()) {
    if (step.has_profile()) make_urgent(*step.mutable_profile());
  }
  for (auto* flows : {group.mutable_downlink(), group.mutable_uplink()}) {
    for (v1::Flow& flow : *flows) {
      flow.mutable_periodic()->set_bytes(random.Int(20, 300));
      flow.mutable_periodic()->set_period_ms(random.Pick({1.0F, 2.0F, 5.0F}));
    }
  }
}

void DrawLinksOfCarriers(Random& random, v1::UeGroup& group) {
  std::set<uint32_t> cells;
  for (const auto& cell : group.profile().secondary_cells()) cells.insert(cell.cell_id());
  for (const v1::ReconfigurationStep& step : group.reconfiguration_steps()) {
    for (const auto& cell : step.profile().secondary_cells()) cells.insert(cell.cell_id());
  }
  for (const uint32_t cell_id : cells) {
    v1::SecondaryCellLink& link = *group.add_secondary_cell_links();
    link.set_cell_id(cell_id);
    DrawOffsets(random, link);
  }
}

void DrawSession(Random& random, int slots, double sps_period_ms, v1::Session& session) {
  v1::Flow& flow = *session.mutable_flow();
  DrawFlow(random, slots, flow);
  if (sps_period_ms > 0 && random.Chance(0.8)) {
    flow.mutable_periodic()->set_bytes(random.Int(20, 200));
    flow.mutable_periodic()->set_period_ms(static_cast<float>(sps_period_ms));
  }
  if (flow.has_full_buffer() || random.Chance(0.5)) return;
  session.set_delay_budget_ms(random.Pick({2.0F, 20.0F, 300.0F}));
  flow.set_discard_late(random.Chance(0.5));
}

void DrawSessions(Random& random, const sim::CellPlan& plan, v1::Scenario& scenario) {
  v1::SimulatedCell& cell = *scenario.mutable_cells(0);
  for (const sim::PlannedSession& planned : plan.sessions) {
    if (random.Chance(0.1)) continue;
    double sps_period_ms = 0;
    for (const v1::MulticastGroupProfile& group : cell.profile().multicast().groups()) {
      if (group.g_rnti() == planned.g_rnti)
        sps_period_ms = group.sps_period_slots() * plan.slot_ms();
    }
    v1::Session& session = *cell.add_sessions();
    session.set_g_rnti(planned.g_rnti);
    DrawSession(random, static_cast<int>(scenario.slots()), sps_period_ms, session);
  }
}

void DrawListeners(Random& random, const sim::CellPlan& plan, v1::Scenario& scenario) {
  const auto& g_rntis = scenario.cells(0).profile().mbs_broadcast().g_rntis();
  for (v1::UeGroup& group : *scenario.mutable_ue_groups()) {
    if (random.Chance(0.3)) group.add_broadcast_g_rntis(g_rntis[0]);
  }
  const int slots = static_cast<int>(scenario.slots());
  v1::UeGroup& group = *scenario.add_ue_groups();
  group.set_listens_only(true);
  group.set_count(random.Int(1, 4));
  *group.mutable_broadcast_g_rntis() = g_rntis;
  group.add_ssb_indices(plan.beams.back());
  group.add_ssb_indices(plan.beams.front());
  if (random.Chance(0.3)) group.set_join_slot(random.Int(1, slots / 4));
  if (random.Chance(0.3)) group.set_leave_slot(group.join_slot() + random.Int(1, slots / 2));
}

// UEs whose SpCell is an SCell of the others, and that may have the first cell as theirs.
void AddNeighbours(Random& random, int place, v1::Scenario& scenario) {
  v1::UeGroup& group = *scenario.add_ue_groups();
  group.set_count(random.Int(1, 2));
  group.set_rx_antennas(2);
  group.add_downlink()->mutable_full_buffer();
  DrawFlow(random, static_cast<int>(scenario.slots()), *group.add_uplink());
  const v1::SimulatedCell& own = scenario.cells(place);
  if (own.has_deactivation_slot()) group.set_leave_slot(own.deactivation_slot());
  v1::UeProfile& ue = *group.mutable_profile();
  ue.set_cell_id(own.profile().cell_id());
  ue.set_dl_layers(2);
  if (random.Chance(0.4)) return;
  v1::SecondaryCellProfile& first = *ue.add_secondary_cells();
  first.set_cell_id(scenario.cells(0).profile().cell_id());
  first.set_uplink(random.Chance(0.5));
}

}  // namespace

void DrawNeedsOfMultiPoint(Random random, v1::Scenario& scenario) {
  const absl::StatusOr<sim::Plan> plan = sim::MakePlan(scenario);
  if (!plan.ok()) return;
  const sim::CellPlan& first = plan->cells[0];
  for (v1::UeGroup& group : *scenario.mutable_ue_groups()) {
    if (first.trps() == 2) DrawLinksOfTrps(random, group);
    if (group.profile().has_multi_trp() && random.Chance(0.4)) DrawUrgentPackets(random, group);
    DrawLinksOfCarriers(random, group);
  }
  DrawSessions(random, first, scenario);
  if (first.config.has_mbs_broadcast_config()) DrawListeners(random, first, scenario);

  const auto accepted = [&scenario] { return sim::MakePlan(scenario).ok(); };
  const Trials maybe(random, scenario, accepted);
  for (int place = 1; place < scenario.cells_size(); ++place) {
    v1::SimulatedCell& cell = *scenario.mutable_cells(place);
    if (random.Chance(0.3))
      cell.set_deactivation_slot(random.Int(1, static_cast<int>(scenario.slots())));
    if (random.Chance(0.15)) cell.set_slot_drop_probability(random.Pick({0.005F, 0.1F}));
    maybe(0.3, [&] { AddNeighbours(random, place, scenario); });
  }
}

}  // namespace nrsched::soak
