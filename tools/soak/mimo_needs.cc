// Spatial channels, strong links and full buffers for many layers and for MU-MIMO, little power for
// the full-power modes, pauses for what is semi-persistent, and UEs that change their beam.

#include <algorithm>

#include "tools/simulator/scenario/plan.h"
#include "tools/soak/random_mimo.h"

namespace nrsched::soak {
namespace {

using sim::Random;

bool PairsUes(const v1::CellProfile& cell, const v1::SchedulingOptions::Link& link) {
  return cell.massive_mimo() || link.max_mu_mimo_layers() > 1;
}

void DrawMimoLinks(Random& random, bool pairs, v1::UeGroup& group) {
  const v1::UeProfile& ue = group.profile();
  const bool layers = ue.dl_layers() > 4 || ue.srs_ports() > 4;
  if (random.Chance(layers ? 0.8 : pairs ? 0.6 : 0)) {
    v1::SnrPlacement& snr = *group.mutable_snr();
    snr.Clear();
    snr.add_dl_db(static_cast<float>(random.Int(layers ? 26 : 15, 40)));
    snr.add_ul_db(static_cast<float>(random.Int(layers ? 26 : 15, 40)));
  }
  if (!random.Chance(ue.ul_full_power_transmission() != 0 ? 0.6 : 0)) return;
  v1::SnrPlacement& snr = *group.mutable_snr();
  snr.Clear();
  snr.add_dl_db(static_cast<float>(random.Int(5, 20)));
  snr.add_ul_db(static_cast<float>(random.Int(-2, 12)));
  snr.set_ul_power_limit_prbs(random.Pick({2, 8}));
  group.set_phr_period_ms(random.Pick({10, 20}));
}

// What is semi-persistent ends only after a pause.
void DrawMimoTraffic(Random& random, bool backlog, bool pauses, int slots,
                     google::protobuf::RepeatedPtrField<v1::Flow>& flows) {
  if (flows.empty()) return;
  if (backlog && !flows[0].discard_late() && random.Chance(0.6)) flows[0].mutable_full_buffer();
  if (!pauses) return;
  for (v1::Flow& flow : flows) {
    flow.clear_start_slot();
    flow.set_stop_slot(random.Int(slots / 4, slots / 3));
  }
}

void DrawBeamSteps(Random& random, v1::UeGroup& group, const v1::Scenario& scenario) {
  const absl::StatusOr<sim::Plan> plan = sim::MakePlan(scenario);
  if (!plan.ok()) return;
  const int slots = static_cast<int>(scenario.slots());
  for (int i = random.Pick({1, 1, 2}), slot = 0; i > 0; --i) {
    v1::BeamStep& step = *group.add_beam_steps();
    slot += random.Int(1, slots / 3);
    step.set_slot(slot);
    const std::vector<int>& beams = plan->cells[0].beams;
    step.set_ssb_index(beams[random.Int(0, static_cast<int>(beams.size()) - 1)]);
  }
  if (!sim::MakePlan(scenario).ok()) group.clear_beam_steps();
}

}  // namespace

void DrawSpatialChannel(Random& random, const v1::CellProfile& cell, v1::UeGroup& group) {
  const v1::UeProfile& ue = group.profile();
  // They then follow the capability.
  if (ue.has_antenna_switching() || !ue.presets().empty() || ue.dl_layers() > 4) {
    group.clear_rx_antennas();
  }
  if (random.Chance(0.04)) group.mutable_faults()->set_malformed_csi(random.Pick({0.1F, 1.0F}));
  if (!random.Chance(cell.dl_ports() >= 8 ? 0.6 : 0.3)) return;
  v1::Fading& fading = *group.mutable_fading();
  fading.Clear();
  fading.set_model(
      static_cast<v1::FadingModel>(random.Int(v1::FADING_MODEL_CDL_A, v1::FADING_MODEL_CDL_E)));
  fading.set_delay_spread_ns(random.Pick({30.0F, 100.0F, 300.0F}));
  fading.set_max_doppler_hz(random.Pick({2.0F, 5.0F, 10.0F, 70.0F}));
  if (random.Chance(0.4)) fading.set_azimuth_spread_deg(random.Pick({2.0F, 15.0F, 60.0F}));
}

void DrawNeedsOfMimo(Random random, v1::Scenario& scenario) {
  const v1::CellProfile& cell = scenario.cells(0).profile();
  const bool dl_pairs = PairsUes(cell, cell.scheduling_options().downlink());
  const bool ul_pairs = PairsUes(cell, cell.scheduling_options().uplink());
  const int slots = static_cast<int>(scenario.slots());
  for (v1::UeGroup& group : *scenario.mutable_ue_groups()) {
    const v1::UeProfile& ue = group.profile();
    DrawMimoLinks(random, dl_pairs || ul_pairs, group);
    const bool semi_persistent =
        ue.csi().reporting() == v1::CSI_REPORTING_SEMI_PERSISTENT_ON_PUCCH ||
        ue.csi().reporting() == v1::CSI_REPORTING_SEMI_PERSISTENT_ON_PUSCH ||
        ue.srs().type() == v1::SRS_TYPE_SEMI_PERSISTENT ||
        ue.antenna_switching().srs().type() == v1::SRS_TYPE_SEMI_PERSISTENT;
    const bool pauses = semi_persistent && random.Chance(0.4);
    DrawMimoTraffic(random, dl_pairs || ue.dl_layers() > 4, pauses, slots,
                    *group.mutable_downlink());
    DrawMimoTraffic(random, ul_pairs || ue.srs_ports() > 4, pauses, slots, *group.mutable_uplink());
    if (ue.beam_report() != 0 && random.Chance(0.6)) DrawBeamSteps(random, group, scenario);
    if (ue.csi().codebook().has_type_ii_port_selection() && random.Chance(0.5)) {
      scenario.mutable_cells(0)->mutable_antenna_array()->set_beamformed_ports(true);
    }
  }
}

}  // namespace nrsched::soak
