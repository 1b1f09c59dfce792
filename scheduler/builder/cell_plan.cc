#include "scheduler/builder/cell_plan.h"

#include <algorithm>

#include "phy_procs/csi/report.h"
#include "phy_procs/tables/transmission_bandwidths.h"
#include "scheduler/builder/downlink_signals.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

// The narrowest carrier, which holds six aligned resource blocks for a CORESET wherever it starts.
constexpr int kNarrowestBwp = 11;

// Returns the carrier.
v1::ScsSpecificCarrier CheckCellProfile(const Check& check, const v1::CellProfile& profile) {
  check.Range("cell_id", profile.cell_id(), 0, kMaxCellId);
  check.Range("phys_cell_id", profile.phys_cell_id(), 0, kMaxPhysCellId, "TS 38.331 PhysCellId");
  if (profile.dl_ports() != 0) check.OneOf("dl_ports", profile.dl_ports(), kPortCounts);
  check.Range("expected_ues", profile.expected_ues(), 0, kMaxUes);
  check.Range("dmrs_additional_position", profile.dmrs_additional_position(), 0, 3,
              "TS 38.331 DMRS-DownlinkConfig");
  check.Range("max_timing_advance_us", profile.max_timing_advance_us(), 0, kMaxTimingAdvanceUs,
              "TS 38.213 4.2");
  CheckSchedulingOptions(check.In("scheduling_options"), profile.scheduling_options());
  CheckSlices(check.In("slice_config"), profile.slice_config());

  const char* clause = "TS 38.104 Table 5.3.2-1";
  v1::ScsSpecificCarrier carrier;
  carrier.set_subcarrier_spacing(profile.scs_khz() == 0 ? 30 : profile.scs_khz());
  if (!check.OneOf("scs_khz", carrier.subcarrier_spacing(), {15, 30, 60}, clause)) return carrier;
  std::vector<int> bandwidths;
  for (const phy::TransmissionBandwidthEntry& entry : phy::kFr1TransmissionBandwidths) {
    if (entry.scs_khz != carrier.subcarrier_spacing()) continue;
    bandwidths.push_back(entry.bandwidth_mhz);
    if (profile.bandwidth_mhz() == 0 || profile.bandwidth_mhz() == entry.bandwidth_mhz) {
      carrier.set_carrier_bandwidth(entry.n_rb);
    }
  }
  if (profile.bandwidth_mhz() != 0) {
    check.OneOf("bandwidth_mhz", profile.bandwidth_mhz(), bandwidths, clause);
  }
  return carrier;
}

void PlanBwps(const Check& check, const v1::CellProfile& profile, int carrier_rbs, CellPlan& plan) {
  plan.active_bwp = PrbInterval::Of(0, carrier_rbs);
  if (profile.has_active_bwp()) {
    const v1::Bwp& bwp = profile.active_bwp();
    const Check inner = check.In("active_bwp");
    if (inner.Range("start_rb", bwp.start_rb(), 0, carrier_rbs - kNarrowestBwp) &&
        inner.Range("nrof_rbs", bwp.nrof_rbs(), kNarrowestBwp, carrier_rbs - bwp.start_rb())) {
      plan.active_bwp = ToPrbs(bwp);
    }
  }
  plan.initial_bwp = plan.active_bwp;
  if (profile.initial_bwp_rbs() != 0 && check.Range("initial_bwp_rbs", profile.initial_bwp_rbs(),
                                                    kNarrowestBwp, plan.active_bwp.length)) {
    plan.initial_bwp.length = profile.initial_bwp_rbs();
  }
}

// All that the profile gives directly.
void SetCellBasics(const Check& check, const v1::CellProfile& profile,
                   const v1::ScsSpecificCarrier& carrier, v1::CellConfig& cell) {
  cell.set_cell_id(profile.cell_id());
  cell.set_nrof_dl_ports(profile.dl_ports() == 0 ? 4 : profile.dl_ports());
  cell.set_max_timing_advance_us(
      profile.has_max_timing_advance_us() ? profile.max_timing_advance_us() : 20);
  if (profile.has_scheduling_options()) {
    *cell.mutable_scheduling_options() = profile.scheduling_options();
  }
  if (profile.has_slice_config()) *cell.mutable_slice_config() = profile.slice_config();
  v1::ServingCellConfigCommon& common = *cell.mutable_serving_cell_config_common();
  common.set_phys_cell_id(profile.phys_cell_id());
  v1::DownlinkConfigCommon& downlink = *common.mutable_downlink_config_common();
  v1::UplinkConfigCommon& uplink = *common.mutable_uplink_config_common();
  *downlink.mutable_frequency_info_dl()->mutable_scs_specific_carrier() = carrier;
  *uplink.mutable_frequency_info_ul()->mutable_scs_specific_carrier() = carrier;
  uplink.mutable_initial_uplink_bwp()->mutable_rach_config_common()->set_msg3_transform_precoder(
      profile.msg3_transform_precoder());
  SetTddPattern(check, profile, Numerology(cell), common);
}

void PlanUplinkAndTimes(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  const Frame& frame = plan.frame;
  const bool full_slots = frame.HasFullUplinkSlot();
  if (!full_slots && frame.SpecialUplinkSymbols() < 2) {
    check.Fail("pattern", Quoted(profile.pattern()),
               "one with a U, or with an S of at least 2 uplink symbols");
    return;
  }
  const int ues = profile.expected_ues() != 0 ? static_cast<int>(profile.expected_ues())
                                              : std::min(4 * plan.active_bwp.length, 1024);
  plan.srs = PlanSrs(check, profile, ues, plan.active_bwp, frame);

  const int start = full_slots ? 0 : kSymbolsPerSlot - frame.SpecialUplinkSymbols();
  const int end = kSymbolsPerSlot - (plan.srs.in_full_slots == full_slots ? plan.srs.symbols : 0);
  const int grants =
      static_cast<int>(profile.scheduling_options().downlink().max_grants_per_slot());
  const PucchDemand demand{
      .ues = ues,
      .pdschs_per_slot = std::min(grants != 0 ? grants : 16, (plan.pdcch.wide_cces + 1) / 2),
      .csi_bits =
          phy::CsiReportLayout({.ports = static_cast<int>(plan.cell.nrof_dl_ports())}).size(),
      .bwp_size = plan.active_bwp.length,
      .symbols = {static_cast<uint8_t>(start), static_cast<uint8_t>(end - start)}};
  plan.pucch = PlanPucch(check, profile, demand, frame);

  const int advance = static_cast<int>(plan.cell.max_timing_advance_us());
  plan.times = PlanTimes({plan.pdcch.symbols, advance, start}, plan.srs, frame);
  if (plan.times.pdsch.empty()) {
    check.Fail("pattern", Quoted(profile.pattern()),
               "one with a D, or with an S of at least 2 downlink symbols after the CORESET");
  } else if (plan.times.k1.empty() || plan.times.pusch.empty()) {
    check.Fail(
        "pattern", Quoted(profile.pattern()),
        absl::StrCat("one in which a K1 up to 15 and a K2 up to 32 cover the processing times "
                     "and a timing advance of ",
                     advance, " us"),
        "TS 38.214 5.3 and 6.4");
  }
}

void SetInitialBwps(CellPlan& plan) {
  v1::ServingCellConfigCommon& common = *plan.cell.mutable_serving_cell_config_common();
  common.set_dmrs_type_a_position(std::max(plan.pdcch.symbols, 2));
  v1::BwpDownlinkCommon& downlink =
      *common.mutable_downlink_config_common()->mutable_initial_downlink_bwp();
  *downlink.mutable_generic_parameters() = MakeBwp(plan.initial_bwp);
  *downlink.mutable_pdcch_config_common() = plan.pdcch.initial_bwp;
  AddRows(plan.times.pdsch,
          *downlink.mutable_pdsch_config_common()->mutable_pdsch_time_domain_allocation_list());
  v1::BwpUplinkCommon& uplink =
      *common.mutable_uplink_config_common()->mutable_initial_uplink_bwp();
  *uplink.mutable_generic_parameters() = MakeBwp(plan.initial_bwp);
  AddRows(plan.times.pusch, /*with_repetitions=*/false,
          *uplink.mutable_pusch_config_common()->mutable_pusch_time_domain_allocation_list());
}

}  // namespace

v1::Bwp MakeBwp(PrbInterval prbs) {
  v1::Bwp bwp;
  bwp.set_start_rb(prbs.start);
  bwp.set_nrof_rbs(prbs.length);
  return bwp;
}

absl::StatusOr<CellPlan> PlanCell(const v1::CellProfile& profile) {
  absl::Status status;
  const Check check(&status);
  const v1::ScsSpecificCarrier carrier = CheckCellProfile(check, profile);
  if (!check.ok()) return status;

  CellPlan plan;
  SetCellBasics(check, profile, carrier, plan.cell);
  PlanBwps(check, profile, static_cast<int>(carrier.carrier_bandwidth()), plan);
  if (!check.ok()) return status;
  plan.frame = {Numerology(plan.cell), SlotFormats(plan.cell), ReceivableSymbols(plan.cell)};
  if (profile.has_dmrs_additional_position()) {
    plan.dmrs_position = static_cast<int>(profile.dmrs_additional_position());
  }
  plan.pdcch = PlanPdcch(check, profile, plan.frame.numerology, plan.initial_bwp, plan.active_bwp);
  if (check.ok()) PlanUplinkAndTimes(check, profile, plan);
  if (!check.ok()) return status;

  SetInitialBwps(plan);
  PlaceSsb(check, plan);
  PlaceCsiRs(check, profile, plan);
  if (!check.ok()) return status;
  return plan;
}

}  // namespace nrsched::config
