#include "scheduler/builder/mimo_profile.h"

#include <algorithm>

#include "phy_procs/dmrs/port_choice.h"
#include "scheduler/builder/settings.h"
#include "scheduler/builder/ue_profile.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

// Own choice, in resource blocks: the densest pattern from one on (TS 38.214 Table 6.2.3.2-1).
constexpr std::array kUsualSampleDensity = {1, 8, 16, 32, 108};

int MostLayersOf(const v1::DmrsConfig& dmrs, bool uplink) {
  return phy::MaxDmrsRank(
      uplink ? phy::DmrsLink::kUplink : phy::DmrsLink::kDownlink,
      {dmrs.dmrs_type() == 2 ? 2 : 1, dmrs.max_length() == 2 ? 2 : 1, dmrs.dmrs_type_enh()},
      dmrs.has_phase_tracking_rs());
}

bool IsBeyondBasicDmrs(const v1::DmrsConfig& dmrs) {
  return dmrs.dmrs_type() == 2 || dmrs.max_length() == 2 || dmrs.dmrs_type_enh();
}

bool IsFullyCoherent(const v1::UeProfile& ue) {
  if (ue.srs_ports() != 8 || ue.non_codebook()) {
    return ue.coherence() == v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT;
  }
  return ue.codebook_type_ul() <= v1::CODEBOOK_TYPE_UL_CODEBOOK1_N2_N2;
}

void CheckFullPowerOfUe(const Check& check, const v1::UeProfile& ue) {
  const char* field = "ul_full_power_transmission";
  const char* clause = "TS 38.214 6.1.1.1";
  const v1::UlFullPowerTransmission mode = ue.ul_full_power_transmission();
  check.Enum(field, mode, v1::UL_FULL_POWER_TRANSMISSION_UNSPECIFIED,
             v1::UlFullPowerTransmission_MAX);
  check.Absent(field, mode != 0 && (ue.non_codebook() || ue.srs_ports() == 1),
               "with non_codebook or one of srs_ports", "TS 38.213 7.1");
  check.Absent(field, mode >= v1::UL_FULL_POWER_TRANSMISSION_MODE1 && IsFullyCoherent(ue),
               "or mode 0 for a fully coherent codebook", clause);
  if (!ue.has_full_power_tpmi_group()) return;
  field = "full_power_tpmi_group";
  check.Absent(field, mode != v1::UL_FULL_POWER_TRANSMISSION_MODE2, "except in full-power mode 2");
  check.Absent(field,
               ue.srs_ports() == 8 && ue.codebook_type_ul() != v1::CODEBOOK_TYPE_UL_CODEBOOK2,
               "with 8 srs_ports and another codebook than 2", "TS 38.213 7.1");
  const bool partial = ue.coherence() == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT;
  check.Range(field, ue.full_power_tpmi_group(), 0,
              ue.srs_ports() != 4 ? 1
              : partial           ? 6
                                  : 3,
              "TS 38.306 4.2.7.7");
}

void CheckDmrsProfile(const Check& check, const v1::DmrsConfig& dmrs, int layers, bool uplink,
                      v1::McsTable table) {
  check.Absent("dmrs_additional_position", dmrs.has_dmrs_additional_position(),
               "here, as the cell's holds");
  check.Range("dmrs_type", dmrs.dmrs_type(), 0, 2);
  check.Range("max_length", dmrs.max_length(), 0, 2);
  if (NeedsTwoCodewords(layers) && layers > MostLayersOf(dmrs, uplink)) {
    check.Fail("", absl::StrCat("one with ports for ", MostLayersOf(dmrs, uplink), " layers"),
               absl::StrCat("one for the ", layers, uplink ? " of ul_layers" : " of dl_layers",
                            ", by its dmrs_type, max_length, dmrs_type_enh and phase_tracking_rs"),
               "TS 38.212 7.3.1");
  }
  if (dmrs.has_phase_tracking_rs()) {
    CheckPtrsFields(check.In("phase_tracking_rs"), dmrs.phase_tracking_rs(), uplink, table);
  }
}

// Those of the UE's PUSCHs.
struct Waveforms {
  bool cp_ofdm = false;
  bool precoded = false;
};

Waveforms WaveformsOf(const v1::UeProfile& ue, const CellPlan& plan) {
  const bool msg3 = InitialUplinkBwp(plan.cell).rach_config_common().msg3_transform_precoder();
  const bool own = HasFormat11(ue) && plan.srs.period != 0 ? ue.transform_precoding() : msg3;
  return {!msg3 || !own || ue.dynamic_waveform(), msg3 || own || ue.dynamic_waveform()};
}

void CheckUplinkPtrsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  const v1::PtrsConfig& ptrs = ue.ul_dmrs().phase_tracking_rs();
  const bool two_ports = ptrs.max_nrof_ports() == 2;
  if (two_ports && (ue.srs_ports() == 1 || IsFullyCoherent(ue) ||
                    ue.coherence() == v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT)) {
    check.Fail("max_nrof_ports", 2, "1 for a UE that is fully coherent or has one of srs_ports",
               "TS 38.214 6.2.3.1");
  }
  const Waveforms waveforms = WaveformsOf(ue, plan);
  check.Absent("sample_density", !waveforms.precoded && !ptrs.sample_density().empty(),
               "without transform precoding", "TS 38.214 6.2.3.2");
  RefuseWith(check, {"transform precoding on every PUSCH", !waveforms.cp_ofdm},
             {{"frequency_density", !ptrs.frequency_density().empty()},
              {"time_density", !ptrs.time_density().empty()},
              {"resource_element_offset", ptrs.resource_element_offset() != 0},
              {"max_nrof_ports", two_ports},
              {"ptrs_power", ptrs.ptrs_power() != 0}},
             "TS 38.214 6.2.3");
}

// The settings that have a say in what goes with MIMO.
struct MimoSettings {
  const v1::UeProfile& ue;
  const CellPlan& plan;

  static bool IsTriggered(v1::CsiReporting reporting) {
    return reporting > v1::CSI_REPORTING_PERIODIC;
  }

  Setting dl_two{"dl_layers above 4", NeedsTwoCodewords(DownlinkLayers(ue, plan))};
  Setting ul_two{"ul_layers above 4", NeedsTwoCodewords(UplinkLayers(ue))};
  Setting dl_dmrs{"dl_dmrs", IsBeyondBasicDmrs(ue.dl_dmrs())};
  Setting ul_dmrs{"ul_dmrs", IsBeyondBasicDmrs(ue.ul_dmrs())};
  Setting dl_ptrs{"dl_dmrs.phase_tracking_rs", ue.dl_dmrs().has_phase_tracking_rs()};
  Setting ul_ptrs{"ul_dmrs.phase_tracking_rs", ue.ul_dmrs().has_phase_tracking_rs()};
  Setting ul_long{"ul_dmrs.max_length of 2", ue.ul_dmrs().max_length() == 2};
  Setting ul_enhanced{"ul_dmrs.dmrs_type_enh", ue.ul_dmrs().dmrs_type_enh()};
  Setting ul_type2{"ul_dmrs.dmrs_type of 2", ue.ul_dmrs().dmrs_type() == 2};
  Setting orphans{"dl_dmrs.dmrs_type_enh of type 1 under the orphan-RE rule",
                  ue.dl_dmrs().dmrs_type_enh() && ue.dl_dmrs().dmrs_type() != 2 &&
                      !ue.pdsch_reception_without_scheduling_restriction()};
  Setting eight{"srs_ports of 8", ue.srs_ports() == 8};
  Setting non_codebook{"non_codebook", ue.non_codebook()};
  Setting full_power{"ul_full_power_transmission", ue.ul_full_power_transmission() != 0};
  Setting csi{"csi.reporting other than periodic", IsTriggered(ue.csi().reporting())};
  Setting beams{"beam_report other than periodic", IsTriggered(ue.beam_report())};
  Setting csi_pusch{"csi.reporting on the PUSCH", IsOnPusch(ue.csi().reporting())};
  Setting beams_pusch{"beam_report on the PUSCH", IsOnPusch(ue.beam_report())};
  Setting csi_sp{"csi.reporting that is semi-persistent on the PUSCH",
                 ue.csi().reporting() == v1::CSI_REPORTING_SEMI_PERSISTENT_ON_PUSCH};
  Setting beams_sp{"beam_report that is semi-persistent on the PUSCH",
                   ue.beam_report() == v1::CSI_REPORTING_SEMI_PERSISTENT_ON_PUSCH};
  Setting srs{"srs.type", ue.srs().type() != 0};
  Setting switching{"antenna_switching.srs.type", ue.antenna_switching().srs().type() != 0};

  Setting compact{"dci_formats with 0_2 and 1_2", HasFormat12(ue)};
  Setting sps{"sps", !ue.sps().empty()};
  Setting grants{"configured_grants", !ue.configured_grants().empty()};
  Setting waveform{"dynamic_waveform", ue.dynamic_waveform()};
  Setting timer{"bwp_inactivity_timer", ue.bwp_inactivity_timer() != 0};
  Setting ul_multi{"max_puschs_per_dci", ue.max_puschs_per_dci() != 0};
  Setting ul_factor{"pusch_aggregation_factor", ue.pusch_aggregation_factor() != 0};
};

void CheckFormatsOfMimo(const Check& check, const MimoSettings& s) {
  const Setting no_x_1{"dci_formats that lack 0_1 and 1_1", !HasFormat11(s.ue)};
  const Setting no_srs{"the cell's no_srs", s.plan.srs.period == 0};
  const auto aperiodic = [](Setting setting, const v1::SrsProfile& srs) {
    return Setting{setting.field, srs.type() == v1::SRS_TYPE_APERIODIC};
  };
  RefuseWith(check, no_x_1,
             {s.dl_two, s.dl_dmrs, aperiodic(s.srs, s.ue.srs()),
              aperiodic(s.switching, s.ue.antenna_switching().srs())},
             "TS 38.212 7.3.1");
  for (const Setting cause : {no_x_1, no_srs}) {
    RefuseWith(check, cause,
               {s.eight, s.non_codebook, s.full_power, s.ul_dmrs, s.csi_pusch, s.beams_pusch},
               "TS 38.212 7.3.1.1.2");
  }
  RefuseWith(check, {"transform_precoding", s.ue.transform_precoding()},
             {s.ul_type2, s.ul_enhanced}, "TS 38.211 6.4.1.1.3");
  RefuseWith(check, s.csi_sp, {s.beams_sp});
}

// What the scheduler, or the builder's layout, cannot do together.
void CheckUnimplementedMimo(const Check& check, const MimoSettings& s) {
  const v1::UeProfile& ue = s.ue;
  const Frame& frame = s.plan.frame;
  RefuseWith(check, s.dl_two,
             {{"semi_static_harq_ack", ue.semi_static_harq_ack()},
              {"dl_code_block_groups", ue.dl_code_block_groups() != 0},
              {"max_pdschs_per_dci", ue.max_pdschs_per_dci() != 0},
              {"max_pdsch_repetitions", ue.max_pdsch_repetitions() != 0},
              {"pdsch_aggregation_factor", ue.pdsch_aggregation_factor() != 0},
              {"dl_harq_processes_without_feedback", ue.dl_harq_processes_without_feedback() != 0},
              s.sps,
              s.compact,
              s.timer});
  RefuseWith(check, s.ul_two,
             {{"ul_code_block_groups", ue.ul_code_block_groups() != 0},
              {"max_pusch_repetitions", ue.max_pusch_repetitions() > 1},
              {"pusch_schemes", !ue.pusch_schemes().empty()},
              s.ul_multi,
              s.ul_factor,
              s.timer});
  for (const Setting cause : {s.eight, s.non_codebook, s.full_power}) {
    RefuseWith(check, cause, {s.grants, s.compact, s.waveform});
  }
  RefuseWith(check, s.waveform, {s.ul_type2, s.ul_enhanced});
  RefuseWith(check, s.dl_ptrs, {s.compact, s.sps});
  const auto tboms = [](const v1::PuschScheme& scheme) { return scheme.tboms_slots() > 1; };
  RefuseWith(check, s.ul_ptrs,
             {s.compact,
              s.grants,
              {"pusch_repetition_type_b", ue.pusch_repetition_type_b()},
              {"pusch_schemes.tboms_slots", std::ranges::any_of(ue.pusch_schemes(), tboms)}});
  RefuseWith(check, s.grants, {s.ul_type2, s.ul_long, s.ul_enhanced});
  RefuseWith(check, s.orphans,
             {s.sps, {"vrb_to_prb_interleaver", ue.vrb_to_prb_interleaver() != 0}});
  for (const Setting cause :
       {s.timer,
        s.ul_multi,
        {"half_duplex", ue.half_duplex()},
        {"meas_gap", ue.has_meas_gap()},
        {"the cell's satellite", IsNtn(s.plan.cell)},
        {"an scs_khz of 480 or 960", frame.fr2_2()},
        {"the cell's extended_cyclic_prefix", frame.cp == CyclicPrefix::kExtended}}) {
    RefuseWith(check, cause, {s.csi, s.beams, s.srs, s.switching});
  }
  for (const Setting cause : {s.grants, {"several ssb_beams in FR2", s.plan.AnalogueBeams() > 1}}) {
    RefuseWith(check, cause, {s.csi_sp, s.beams_sp});
  }
  for (const Setting cause : {s.ul_factor, {"default_tdra_tables", ue.default_tdra_tables()}}) {
    RefuseWith(check, cause, {s.csi_pusch, s.beams_pusch});
  }
}

}  // namespace

void FillDmrsDefaults(const CellPlan& plan, v1::UeProfile& ue) {
  const auto fill = [](int layers, bool uplink, v1::DmrsConfig& dmrs) {
    if (dmrs.max_length() == 0 && NeedsTwoCodewords(layers) && layers > MostLayersOf(dmrs, uplink))
      dmrs.set_max_length(2);
  };
  fill(DownlinkLayers(ue, plan), /*uplink=*/false, *ue.mutable_dl_dmrs());
  fill(UplinkLayers(ue), /*uplink=*/true, *ue.mutable_ul_dmrs());
  if (!ue.ul_dmrs().has_phase_tracking_rs() || !WaveformsOf(ue, plan).precoded) return;
  auto& density = *ue.mutable_ul_dmrs()->mutable_phase_tracking_rs()->mutable_sample_density();
  if (density.empty()) density.Add(kUsualSampleDensity.begin(), kUsualSampleDensity.end());
}

void CheckAntennasOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  const char* clause = ue.non_codebook() ? "TS 38.214 6.1.1.2" : "TS 38.214 6.1.1.1";
  check.Range("dl_layers", ue.dl_layers(), 1, 8);
  check.OneOf("srs_ports", ue.srs_ports(), kSrsPortCounts, "TS 38.331 SRS-Config");
  const bool mode2 = ue.ul_full_power_transmission() == v1::UL_FULL_POWER_TRANSMISSION_MODE2;
  check.Range("srs_resources", ue.srs_resources(), 1,
              ue.non_codebook() ? ue.srs_ports()
              : mode2           ? 4
                                : 2,
              clause);
  check.Range("ul_layers", ue.ul_layers(), 1,
              ue.non_codebook() ? ue.srs_resources() : ue.srs_ports(), clause);
  if (ue.srs_resources() == 2 && plan.srs.period != 0 && !plan.srs.pool &&
      std::ranges::count(kSrsPeriods, 2 * plan.srs.period) == 0) {
    check.Fail("srs_resources", 2,
               absl::StrCat("1, as twice the cell's SRS period of ", plan.srs.period,
                            " slots is not a period"),
               "TS 38.331 SRS-Config");
  }
  check.Enum("coherence", ue.coherence(), v1::CODEBOOK_SUBSET_UNSPECIFIED, v1::CodebookSubset_MAX);
  check.Enum("codebook_type_ul", ue.codebook_type_ul(), v1::CODEBOOK_TYPE_UL_UNSPECIFIED,
             v1::CodebookTypeUl_MAX);
  check.Absent("codebook_type_ul",
               ue.codebook_type_ul() != 0 && (ue.srs_ports() != 8 || ue.non_codebook()),
               "except with a codebook of 8 srs_ports", clause);
  CheckFullPowerOfUe(check, ue);
}

void CheckDmrsOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  CheckDmrsProfile(check.In("dl_dmrs", "TS 38.331 DMRS-DownlinkConfig"), ue.dl_dmrs(),
                   DownlinkLayers(ue, plan), /*uplink=*/false, ue.dl_mcs_table());
  CheckDmrsProfile(check.In("ul_dmrs", "TS 38.331 DMRS-UplinkConfig"), ue.ul_dmrs(),
                   UplinkLayers(ue), /*uplink=*/true, ue.ul_mcs_table());
  if (ue.dl_dmrs().phase_tracking_rs().max_nrof_ports() == 2 && !ue.multi_trp().sdm()) {
    check.Fail("dl_dmrs.phase_tracking_rs.max_nrof_ports", 2, "1 without multi_trp.sdm",
               "TS 38.214 5.1.6.3");
  }
  if (ue.ul_dmrs().has_phase_tracking_rs())
    CheckUplinkPtrsOfUe(check.In("ul_dmrs.phase_tracking_rs"), ue, plan);
  check.Absent("pdsch_reception_without_scheduling_restriction",
               ue.pdsch_reception_without_scheduling_restriction() && !ue.dl_dmrs().dmrs_type_enh(),
               "without dl_dmrs.dmrs_type_enh");
}

void CheckMimoSettings(const Check& check, const v1::UeProfile& ue, const CellPlan& plan) {
  const MimoSettings settings{ue, plan};
  CheckFormatsOfMimo(check, settings);
  CheckUnimplementedMimo(check, settings);
}

int DownlinkLayers(const v1::UeProfile& ue, const CellPlan& plan) {
  return static_cast<int>(std::min(ue.dl_layers(), plan.cell.nrof_dl_ports()));
}

int UplinkLayers(const v1::UeProfile& ue) {
  return ue.transform_precoding() ? 1 : static_cast<int>(ue.ul_layers());
}

v1::DmrsConfig DmrsOfUe(v1::DmrsConfig own, int position) {
  // TS 38.214 5.1.6.2 and 6.2.2.
  own.set_dmrs_additional_position(own.max_length() == 2 ? std::min(position, 1) : position);
  return own;
}

}  // namespace nrsched::config
