#include "scheduler/builder/cell_profile.h"

#include <cmath>
#include <span>

#include "phy_procs/tables/transmission_bandwidths.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/mimo_rules.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

// The narrowest carrier, which holds six aligned resource blocks for a CORESET wherever it starts.
constexpr int kNarrowestBwp = 11;

std::span<const phy::TransmissionBandwidthEntry> ChannelsOf(uint32_t scs_khz) {
  if (scs_khz > 120) return phy::kFr2Part2TransmissionBandwidths;
  if (scs_khz == 120) return phy::kFr2TransmissionBandwidths;
  return phy::kFr1TransmissionBandwidths;
}

// Returns the carrier.
v1::ScsSpecificCarrier CheckCellProfile(const Check& check, const v1::CellProfile& profile) {
  check.Range("cell_id", profile.cell_id(), 0, kMaxCellId);
  check.Range("phys_cell_id", profile.phys_cell_id(), 0, kMaxPhysCellId, "TS 38.331 PhysCellId");
  check.Range("expected_ues", profile.expected_ues(), 0, kMaxUes);
  check.Range("dmrs_additional_position", profile.dmrs_additional_position(), 0, 3,
              "TS 38.331 DMRS-DownlinkConfig");
  check.Range("max_timing_advance_us", profile.max_timing_advance_us(), 0, kMaxTimingAdvanceUs,
              "TS 38.213 4.2");
  CheckSchedulingOptions(check.In("scheduling_options"), profile.scheduling_options());
  CheckSlices(check.In("slice_config"), profile.slice_config());

  v1::ScsSpecificCarrier carrier;
  const uint32_t scs_khz = profile.scs_khz() == 0 ? 30 : profile.scs_khz();
  carrier.set_subcarrier_spacing(scs_khz);
  if (!check.OneOf("scs_khz", scs_khz, {15, 30, 60, 120, 480, 960}, "TS 38.104 5.3.2"))
    return carrier;
  std::vector<int> bandwidths;
  for (const phy::TransmissionBandwidthEntry& entry : ChannelsOf(scs_khz)) {
    if (entry.scs_khz != scs_khz) continue;
    bandwidths.push_back(entry.bandwidth_mhz);
    if (profile.bandwidth_mhz() == 0 || profile.bandwidth_mhz() == entry.bandwidth_mhz) {
      carrier.set_carrier_bandwidth(entry.n_rb);
    }
  }
  if (profile.bandwidth_mhz() != 0) {
    check.OneOf("bandwidth_mhz", profile.bandwidth_mhz(), bandwidths,
                scs_khz > 120    ? "TS 38.104 Table 5.3.2-3"
                : scs_khz == 120 ? "TS 38.104 Table 5.3.2-2"
                                 : "TS 38.104 Table 5.3.2-1");
  }
  return carrier;
}

// Which features go with which carrier, and with each other.
void CheckCellFeatures(const Check& check, const v1::CellProfile& profile, uint32_t scs_khz) {
  const bool paired = profile.pattern() == "fdd";
  check.Absent("extended_cyclic_prefix",
               profile.extended_cyclic_prefix() && (scs_khz != 60 || !paired),
               "unless scs_khz is 60 and pattern is \"fdd\"", "TS 38.211 4.2");
  check.Absent("lte_crs", profile.has_lte_crs() && (scs_khz != 15 || !paired),
               "unless scs_khz is 15 and pattern is \"fdd\"", "TS 38.214 5.1.4.2");
  if (profile.has_lte_crs()) {
    check.Range("dmrs_additional_position", profile.dmrs_additional_position(), 0, 2,
                "with lte_crs, whose first DM-RS is on symbol 3; TS 38.211 7.4.1.1.2");
  }
  check.Absent("half_duplex_ues", profile.half_duplex_ues() && !paired, "unless pattern is \"fdd\"",
               "TS 38.213 17.2");
  check.Absent("paging", profile.has_paging() && !profile.has_system_information(),
               "without system_information");
  if (scs_khz == 60) {
    const char* when = "at 60 kHz, which has no SSB";
    check.Absent("system_information", profile.has_system_information(), when);
    check.Absent("random_access", profile.has_random_access(), when);
  }
  if (scs_khz > 120) {
    const char* when = "at 480 and 960 kHz";
    check.Absent("system_information", profile.has_system_information(), when);
    check.Absent("random_access", profile.has_random_access(), when);
    check.Absent("coreset_zero_rbs", profile.coreset_zero_rbs() != 0, when);
    check.Absent("narrow_bwp", profile.narrow_bwp(), when);
  }
  check.Absent("satellite", profile.has_satellite() && (!paired || profile.half_duplex_ues()),
               "unless pattern is \"fdd\" and there are no half_duplex_ues");
  check.Range("expected_sps_ues", profile.expected_sps_ues(), 0, kMaxUes);
  check.Range("ssb_beams", profile.ssb_beams(), 0, scs_khz >= 120 ? 16 : 8);
  check.Range("rate_match_patterns", profile.rate_match_patterns(), 0, 4);
  if (profile.csi_pucch_format() != 0) {
    check.Range("csi_pucch_format", profile.csi_pucch_format(), 2, 4, "TS 38.214 5.2.4");
  }
  if (profile.time_alignment_timer() != 0) {
    check.OneOf("time_alignment_timer", profile.time_alignment_timer(), kTimeAlignmentTimers,
                "TS 38.331 TimeAlignmentTimer");
  }
  const char* clause = "TS 38.331 NZP-CSI-RS-Resource";
  check.Range("power_control_offset", profile.power_control_offset(), -8, 15, clause);
  check.OneOf("power_control_offset_ss", profile.power_control_offset_ss(), {-3, 0, 3, 6}, clause);
}

void CheckTrpsAndGroup(const Check& check, const v1::CellProfile& profile, uint32_t scs_khz) {
  if (profile.two_trps()) {
    check.Absent("two_trps", scs_khz == 60, "at 60 kHz, which has no SSB");
    check.Absent("two_trps", scs_khz > 120, "at 480 and 960 kHz");
    if (profile.ssb_beams() % 2 != 0)
      check.Fail("ssb_beams", profile.ssb_beams(), "even with two_trps");
  }
  if (!profile.has_carrier_group() || !check.ok()) return;
  const Check inner = check.In("carrier_group");
  inner.Absent("", scs_khz > 120, "at 480 and 960 kHz");
  inner.Range("carrier_group_id", profile.carrier_group().carrier_group_id(), 1, 16);
  const int64_t offset = profile.carrier_group().frame_offset_slots();
  const int64_t slots_in_ms = scs_khz / 15;
  if (2 * offset % slots_in_ms != 0 || std::abs(2 * offset) > 5 * slots_in_ms) {
    inner.Fail("frame_offset_slots", offset, "whole half milliseconds, up to 2.5 ms either way",
               "TS 38.211 4.5");
  }
}

void PlanBwps(const Check& check, const v1::CellProfile& profile, int carrier_rbs, CellPlan& plan) {
  plan.active_bwp = PrbInterval::Of(0, carrier_rbs);
  if (profile.has_active_bwp()) {
    const v1::Bwp& bwp = profile.active_bwp();
    const Check inner = check.In("active_bwp");
    inner.Absent("extended_cyclic_prefix", bwp.extended_cyclic_prefix(),
                 "here, as the profile's own holds for every BWP");
    if (inner.Range("start_rb", bwp.start_rb(), 0, carrier_rbs - kNarrowestBwp) &&
        inner.Range("nrof_rbs", bwp.nrof_rbs(), kNarrowestBwp, carrier_rbs - bwp.start_rb())) {
      plan.active_bwp = ToPrbs(bwp);
    }
  }
  plan.initial_bwp = plan.active_bwp;
  plan.narrow_bwp = profile.narrow_bwp();
  if (plan.narrow_bwp) {
    plan.initial_bwp.length =
        std::min<int>(plan.active_bwp.length, RedCapRbs(Numerology(plan.cell)));
  }
  if (profile.initial_bwp_rbs() != 0 && check.Range("initial_bwp_rbs", profile.initial_bwp_rbs(),
                                                    kNarrowestBwp, plan.initial_bwp.length)) {
    plan.initial_bwp.length = profile.initial_bwp_rbs();
  }
  check.Absent("narrow_bwp", plan.narrow_bwp && plan.initial_bwp == plan.active_bwp,
               "in a cell that is narrow itself, unless initial_bwp_rbs is narrower still");
}

// Koffset covers the whole timing advance, so that K1 and K2 are left with the processing times.
void SetSatellite(const Check& check, const v1::SatelliteProfile& satellite, v1::CellConfig& cell) {
  const float round_trip_ms = satellite.round_trip_ms() == 0 ? 26 : satellite.round_trip_ms();
  if (!(round_trip_ms >= 1 && round_trip_ms <= 600)) {
    check.Fail("round_trip_ms", round_trip_ms, "1 to 600");
    return;
  }
  cell.set_max_timing_advance_us(cell.max_timing_advance_us() + std::lround(1000 * round_trip_ms));
  const int least = DivideUp(static_cast<int>(cell.max_timing_advance_us()), 1000);
  const uint32_t given = satellite.cell_specific_koffset();
  if (given != 0) {
    check.Range("cell_specific_koffset", given, least, kMaxKoffset,
                "to cover round_trip_ms and max_timing_advance_us; TS 38.213 4.2");
  }
  cell.mutable_serving_cell_config_common()->mutable_ntn_config()->set_cell_specific_koffset(
      given != 0 ? given : least);
}

// All that the profile gives directly.
void SetCellBasics(const Check& check, const v1::CellProfile& profile,
                   const v1::ScsSpecificCarrier& carrier, v1::CellConfig& cell) {
  cell.set_cell_id(profile.cell_id());
  cell.set_nrof_dl_ports(DlPortsOf(profile));
  cell.set_max_timing_advance_us(carrier.subcarrier_spacing() >= 120 ? 10 : 20);
  if (profile.has_max_timing_advance_us()) {
    cell.set_max_timing_advance_us(profile.max_timing_advance_us());
  }
  if (profile.has_satellite()) SetSatellite(check.In("satellite"), profile.satellite(), cell);
  if (profile.has_scheduling_options()) {
    *cell.mutable_scheduling_options() = profile.scheduling_options();
  }
  if (profile.has_carrier_group()) *cell.mutable_carrier_group() = profile.carrier_group();
  if (profile.has_slice_config()) *cell.mutable_slice_config() = profile.slice_config();
  v1::ServingCellConfigCommon& common = *cell.mutable_serving_cell_config_common();
  common.set_phys_cell_id(profile.phys_cell_id());
  v1::DownlinkConfigCommon& downlink = *common.mutable_downlink_config_common();
  v1::UplinkConfigCommon& uplink = *common.mutable_uplink_config_common();
  *downlink.mutable_frequency_info_dl()->mutable_scs_specific_carrier() = carrier;
  *uplink.mutable_frequency_info_ul()->mutable_scs_specific_carrier() = carrier;
  uplink.set_time_alignment_timer_common(profile.time_alignment_timer());
  uplink.mutable_initial_uplink_bwp()->mutable_rach_config_common()->set_msg3_transform_precoder(
      profile.msg3_transform_precoder());
  SetTddPattern(check, profile, Numerology(cell), common);
}

}  // namespace

int RedCapRbs(int numerology) {
  const int scs_khz = 15 << numerology;
  const int mhz = scs_khz == 120 ? 100 : 20;
  return std::ranges::find_if(ChannelsOf(scs_khz),
                              [&](const phy::TransmissionBandwidthEntry& entry) {
                                return entry.scs_khz == scs_khz && entry.bandwidth_mhz == mhz;
                              })
      ->n_rb;
}

void StartPlan(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  const v1::ScsSpecificCarrier carrier = CheckCellProfile(check, profile);
  plan.panel = PlanPanel(check, profile);
  CheckCellFeatures(check, profile, carrier.subcarrier_spacing());
  CheckTrpsAndGroup(check, profile, carrier.subcarrier_spacing());
  if (!check.ok()) return;
  SetCellBasics(check, profile, carrier, plan.cell);
  if (check.ok()) CheckCellPrecoding(check.In("scheduling_options"), plan.cell);
  PlanBwps(check, profile, static_cast<int>(carrier.carrier_bandwidth()), plan);
  if (!check.ok()) return;

  CheckNtnAlignment(check, "time_alignment_timer", profile.time_alignment_timer(), plan.cell);

  const CyclicPrefix cp =
      profile.extended_cyclic_prefix() ? CyclicPrefix::kExtended : CyclicPrefix::kNormal;
  v1::ServingCellConfigCommon& common = plan.mutable_common();
  *common.mutable_downlink_config_common()
       ->mutable_initial_downlink_bwp()
       ->mutable_generic_parameters() = MakeBwp(plan.initial_bwp, cp);
  *common.mutable_uplink_config_common()
       ->mutable_initial_uplink_bwp()
       ->mutable_generic_parameters() = MakeBwp(plan.initial_bwp, cp);
  plan.frame = {Numerology(plan.cell), SlotFormats(plan.cell), ReceivableSymbols(plan.cell), cp,
                !common.has_tdd_ul_dl_configuration_common()};
  plan.slot_uses.resize(plan.frame.SlotsIn(kSsbPeriodMs));
  plan.two_trps = profile.two_trps();
  plan.half_duplex_ues = profile.half_duplex_ues();
  if (profile.has_dmrs_additional_position()) {
    plan.dmrs_position = static_cast<int>(profile.dmrs_additional_position());
  }
  if (!plan.frame.HasFullUplinkSlot() && plan.frame.SpecialUplinkSymbols() < 2) {
    check.Fail("pattern", Quoted(profile.pattern()),
               "one with a U, or with an S of at least 2 uplink symbols");
  }
}

}  // namespace nrsched::config
