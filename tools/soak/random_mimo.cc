#include "tools/soak/random_mimo.h"

#include <algorithm>
#include <vector>

#include "phy_procs/tables/dl_codebooks.h"
#include "tools/soak/random_profiles.h"
#include "tools/soak/trials.h"

namespace nrsched::soak {
namespace {

using sim::Random;

// Over all or half of the ports.
phy::PanelShape DrawPanel(Random& random, uint32_t dl_ports, bool several) {
  const uint32_t ports = dl_ports == 64 || random.Chance(0.15) ? dl_ports / 2 : dl_ports;
  std::vector<phy::PanelShape> shapes;
  for (const phy::PanelShape shape : phy::kPanelShapes) {
    if (2U * shape.panels * shape.n1 * shape.n2 == ports && (shape.panels > 1) == several) {
      shapes.push_back(shape);
    }
  }
  if (shapes.empty()) return {1, static_cast<uint8_t>(ports / 2), 1};
  return shapes[random.Int(0, static_cast<int>(shapes.size()) - 1)];
}

void DrawMimoOptions(Random& random, v1::CellProfile& cell, const Trials<v1::CellProfile>& maybe) {
  const auto options = [&cell] { return cell.mutable_scheduling_options(); };
  maybe(0.5,
        [&] { options()->mutable_downlink()->set_max_mu_mimo_layers(random.Pick({2, 4, 8, 16})); });
  maybe(0.5, [&] { options()->mutable_uplink()->set_max_mu_mimo_layers(random.Pick({2, 4, 8})); });
  maybe(0.4, [&] { options()->set_frequency_selective_uplink(true); });
  maybe(0.4, [&] { options()->set_max_channel_age_ms(random.Pick({1, 4, 25, 100})); });
  maybe(0.3, [&] {
    const phy::PanelShape shape = DrawPanel(random, cell.dl_ports(), /*several=*/false);
    options()->mutable_precoding_codebook()->set_n1(shape.n1);
    options()->mutable_precoding_codebook()->set_n2(shape.n2);
  });
}

void DrawType2(Random& random, v1::CodebookConfig::TypeII& codebook) {
  codebook.set_number_of_beams(random.Pick({0, 2, 3, 4}));
  codebook.set_phase_alphabet_size(random.Pick({0, 4, 8}));
  codebook.set_subband_amplitude(random.Chance(0.5));
}

void DrawCodebook(Random& random, const v1::CellProfile& cell, v1::CodebookConfig& codebook) {
  const double kind = random.Uniform();
  if (cell.panel().ng() > 1 && random.Chance(0.6)) {
    codebook.mutable_type_i_multi_panel()->set_codebook_mode(random.Int(0, 2));
  } else if (kind < 0.25) {
    DrawType2(random, *codebook.mutable_type_ii());
  } else if (kind < 0.45) {
    DrawType2(random, *codebook.mutable_type_ii_port_selection());
    codebook.mutable_type_ii_port_selection()->set_port_selection_sampling_size(random.Int(0, 3));
  } else {
    codebook.mutable_type_i_single_panel()->set_codebook_mode(random.Int(0, 2));
  }
}

void DrawReports(Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                 const Trials<v1::UeProfile>& maybe) {
  const auto reporting = [&] {
    return static_cast<v1::CsiReporting>(random.Int(1, v1::CsiReporting_MAX));
  };
  maybe(0.7, [&] { DrawCodebook(random, cell, *ue.mutable_csi()->mutable_codebook()); });
  maybe(0.35, [&] {
    v1::CsiProfile& csi = *ue.mutable_csi();
    csi.set_subband_cqi(random.Chance(0.8));
    csi.set_subband_pmi(!csi.subband_cqi() || random.Chance(0.6));
    csi.set_subband_size(random.Int(0, 2));
  });
  maybe(0.55, [&] { ue.mutable_csi()->set_reporting(reporting()); });
  maybe(0.3, [&] { ue.mutable_csi()->set_with_periodic_report(true); });
  maybe(0.2, [&] { ue.mutable_csi()->set_layer_indicator(true); });
  maybe(cell.has_beam_management() ? 0.75 : 0, [&] { ue.set_beam_report(reporting()); });
}

void DrawUplinkPrecoding(Random& random, v1::UeProfile& ue, const Trials<v1::UeProfile>& maybe) {
  // The uplink of a wide UE is neither repeated nor transform-precoded.
  const auto widen = [&](uint32_t ports) {
    ue.set_srs_ports(ports);
    ue.set_ul_layers(random.Chance(0.7) ? 0 : random.Int(1, static_cast<int>(ports)));
    if (random.Chance(0.25)) return;
    ue.clear_transform_precoding();
    ue.clear_pi2_bpsk();
    ue.clear_max_pusch_repetitions();
    ue.clear_pusch_aggregation_factor();
  };
  if (random.Chance(0.25)) {
    return maybe(1, [&] {
      widen(random.Pick({1, 2, 4, 4, 8}));
      ue.set_non_codebook(true);
      ue.set_srs_resources(random.Chance(0.6) ? 0
                                              : random.Int(1, static_cast<int>(ue.srs_ports())));
    });
  }
  maybe(0.45, [&] {
    widen(8);
    ue.set_codebook_type_ul(static_cast<v1::CodebookTypeUl>(random.Int(0, v1::CodebookTypeUl_MAX)));
  });
  maybe(0.4, [&] {
    const auto mode = static_cast<v1::UlFullPowerTransmission>(random.Pick({1, 2, 3, 3}));
    ue.set_ul_full_power_transmission(mode);
    if (mode != v1::UL_FULL_POWER_TRANSMISSION_MODE2) return;
    ue.set_srs_resources(random.Int(1, 4));
    if (random.Chance(0.5)) ue.set_full_power_tpmi_group(random.Pick({0, 1, 1, 3, 6}));
  });
}

void DrawSrs(Random& random, absl::FunctionRef<v1::SrsProfile*()> srs,
             const Trials<v1::UeProfile>& maybe) {
  maybe(0.55, [&] {
    srs()->set_type(random.Pick(
        {v1::SRS_TYPE_SEMI_PERSISTENT, v1::SRS_TYPE_APERIODIC, v1::SRS_TYPE_APERIODIC}));
  });
  maybe(0.3, [&] { srs()->set_comb(random.Pick({2, 8, 8})); });
  maybe(0.4, [&] { srs()->set_ports8_tdm(true); });
  maybe(0.25, [&] {
    srs()->set_frequency_hops(random.Pick({2, 4}));
    srs()->set_intra_slot_hopping(random.Chance(0.4));
  });
  maybe(0.15, [&] { srs()->set_repetition_factor(random.Pick({2, 4})); });
  maybe(0.2, [&] {
    srs()->set_freq_scaling_factor(random.Pick({2, 4}));
    srs()->set_start_rb_hopping(random.Chance(0.7));
  });
  maybe(0.15, [&] { srs()->set_comb_offset_hopping(true); });
  maybe(0.15, [&] { srs()->set_cyclic_shift_hopping(true); });
}

void DrawSounding(Random& random, v1::UeProfile& ue, const Trials<v1::UeProfile>& maybe) {
  if (random.Chance(0.7)) DrawSrs(random, [&] { return ue.mutable_srs(); }, maybe);
  maybe(0.45, [&] {
    ue.mutable_antenna_switching()->set_tx(random.Pick({0, 0, 1, 2}));
    ue.mutable_antenna_switching()->set_rx(random.Pick({0, 0, 2, 4, 6, 8}));
  });
  if (!ue.has_antenna_switching() || random.Chance(0.3)) return;
  DrawSrs(random, [&] { return ue.mutable_antenna_switching()->mutable_srs(); }, maybe);
}

void DrawPtrs(Random& random, bool uplink, v1::PtrsConfig& ptrs) {
  ptrs.set_resource_element_offset(random.Int(0, 3));
  if (uplink) {
    ptrs.set_max_nrof_ports(random.Int(0, 2));
    ptrs.set_ptrs_power(random.Int(0, 1));
  } else {
    ptrs.set_epre_ratio(random.Int(0, 1));
  }
  if (random.Chance(0.5)) return;
  for (const int rbs : {random.Int(1, 6), random.Int(6, 30)}) ptrs.add_frequency_density(rbs);
  for (const int mcs : {random.Int(0, 8), random.Int(8, 16), random.Int(16, 29)}) {
    ptrs.add_time_density(mcs);
  }
}

void DrawDmrs(Random& random, bool uplink, v1::UeProfile& ue, const Trials<v1::UeProfile>& maybe) {
  const auto dmrs = [&] { return uplink ? ue.mutable_ul_dmrs() : ue.mutable_dl_dmrs(); };
  maybe(0.35, [&] { dmrs()->set_dmrs_type(2); });
  maybe(0.3, [&] { dmrs()->set_max_length(2); });
  maybe(0.25, [&] {
    dmrs()->set_dmrs_type_enh(true);
    if (!uplink) ue.set_pdsch_reception_without_scheduling_restriction(random.Chance(0.4));
  });
  maybe(0.2, [&] {
    v1::PtrsConfig& ptrs = *dmrs()->mutable_phase_tracking_rs();
    if (random.Chance(uplink && ue.transform_precoding() ? 0 : 0.7)) DrawPtrs(random, uplink, ptrs);
  });
}

}  // namespace

void DrawArray(Random& random, v1::SimulatedCell& cell) {
  v1::CellProfile& profile = *cell.mutable_profile();
  if (profile.scs_khz() > 120) return;
  profile.set_dl_ports(random.Chance(0.2) ? random.Pick({12, 16, 16, 24, 32, 32, 64})
                                          : random.Pick({2, 4, 4, 8, 8}));
  cell.set_rx_antennas(profile.dl_ports() < 8 ? random.Pick({2, 4, 4, 8})
                       : random.Chance(0.8)   ? 8
                                              : profile.dl_ports());
  if (profile.dl_ports() >= 8 || random.Chance(0.6)) NarrowCarrier(random, profile);
  if (random.Chance(0.8)) profile.clear_no_srs();
}

bool HasLargeArray(const v1::CellProfile& cell) { return cell.dl_ports() > 8; }

void DrawCellMimo(Random& random, v1::CellProfile& cell, absl::FunctionRef<bool()> accepted) {
  const Trials maybe(random, cell, accepted);
  maybe(cell.dl_ports() >= 4 ? 0.75 : 0, [&] {
    const phy::PanelShape shape = DrawPanel(random, cell.dl_ports(), random.Chance(0.55));
    cell.mutable_panel()->set_ng(shape.panels);
    cell.mutable_panel()->set_n1(shape.n1);
    cell.mutable_panel()->set_n2(shape.n2);
  });
  maybe(0.85, [&] {
    v1::SrsPoolProfile& pool = *cell.mutable_srs_pool();
    pool.set_symbols(random.Pick({0, 0, 0, 1, 3, 4, 6}));
    pool.set_ports_per_ue(random.Pick({0, 0, 16, 48}));
    pool.set_aperiodic(random.Chance(0.65));
  });
  maybe(0.1, [&] { cell.set_massive_mimo(true); });
  DrawMimoOptions(random, cell, maybe);
  maybe(0.4, [&] { cell.set_trs(true); });
  maybe(0.45, [&] {
    if (cell.ssb_beams() < 2) cell.set_ssb_beams(random.Int(2, 4));
    cell.mutable_beam_management()->set_csi_rs(random.Chance(0.5));
    cell.mutable_beam_management()->set_nrof_reported_rs(random.Int(0, 4));
  });
  maybe(0.2, [&] { cell.set_mobility_csi_rs(true); });
}

void DrawUeMimo(Random& random, const v1::CellProfile& cell, v1::UeProfile& ue,
                absl::FunctionRef<bool()> accepted) {
  const Trials maybe(random, ue, accepted);
  maybe(0.85, [&] {
    if (ue.dci_formats() == v1::DCI_FORMATS_FALLBACK_COMMON ||
        ue.dci_formats() == v1::DCI_FORMATS_FALLBACK_UE_SPECIFIC) {
      ue.clear_dci_formats();
    }
    ue.clear_default_tdra_tables();
  });
  if (random.Chance(0.12)) {
    return maybe(
        1, [&] { ue.add_presets(random.Pick({v1::PRESET_RECIPROCITY, v1::PRESET_TYPE_II})); });
  }
  maybe(cell.dl_ports() >= 8 ? 0.35 : 0, [&] { ue.set_dl_layers(random.Pick({5, 6, 7, 8, 8})); });
  DrawUplinkPrecoding(random, ue, maybe);
  DrawReports(random, cell, ue, maybe);
  if (cell.has_srs_pool() || cell.massive_mimo()) DrawSounding(random, ue, maybe);
  for (const bool uplink : {false, true}) DrawDmrs(random, uplink, ue, maybe);
}

}  // namespace nrsched::soak
