// A cell's carriers, common BWPs and scheduling options.

#include <cstdlib>
#include <utility>

#include "phy_procs/tables/transmission_bandwidths.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kPrefixField = "generic_parameters.extended_cyclic_prefix";

void CheckCarrier(const Check& check, const v1::ScsSpecificCarrier& carrier) {
  const uint32_t spacing = carrier.subcarrier_spacing();
  check.OneOf("subcarrier_spacing", spacing, {15, 30, 60, 120, 480, 960});
  check.Range("carrier_bandwidth", carrier.carrier_bandwidth(), 1, kMaxPrbs);
  int widest = 0;
  for (const phy::TransmissionBandwidthEntry& entry : phy::kFr2Part2TransmissionBandwidths) {
    if (entry.scs_khz == static_cast<int64_t>(spacing)) widest = entry.n_rb;
  }
  if (widest > 0) {
    check.Range("carrier_bandwidth", carrier.carrier_bandwidth(), 1, widest,
                spacing == 120 ? "TS 38.104 Table 5.3.2-2" : "TS 38.104 Table 5.3.2-3");
  }
}

// Takes the check of the cell.
void CheckTimingAdvance(const Check& check, const v1::CellConfig& cell) {
  const char* field = "max_timing_advance_us";
  if (!IsNtn(cell)) {
    check.Range(field, cell.max_timing_advance_us(), 0, kMaxTimingAdvanceUs, "TS 38.213 4.2");
    return;
  }
  const Check in_ntn = check.In("serving_cell_config_common.ntn_config", "TS 38.331 NTN-Config");
  const uint32_t koffset = cell.serving_cell_config_common().ntn_config().cell_specific_koffset();
  in_ntn.Range("cell_specific_koffset", koffset, 1, kMaxKoffset);
  check.Range(field, cell.max_timing_advance_us(), 0, int64_t{1000} * koffset,
              "within ntn_config.cell_specific_koffset; TS 38.213 4.2");
  if (IsUnpaired(cell) || IsFr2(cell)) {
    in_ntn.Unimplemented("", "present",
                         "a satellite cell of FR1 without tdd_ul_dl_configuration_common");
  }
}

// Takes the check of ServingCellConfigCommon.
void CheckNoCommonChannels(const Check& check, const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  for (const auto& [field, present] :
       {std::pair("pdcch_config_sib1", common.has_pdcch_config_sib1()),
        std::pair("si_scheduling_info", common.has_si_scheduling_info()),
        std::pair("downlink_config_common.pcch_config",
                  common.downlink_config_common().has_pcch_config()),
        std::pair("uplink_config_common.initial_uplink_bwp.rach_config_common.rach_config_generic",
                  HasRandomAccess(cell))}) {
    if (!present) continue;
    check.Unimplemented(field, "present",
                        "a subcarrier_spacing of 480 or 960 without common channels");
  }
}

void CheckBwpSpan(const Check& check, const v1::Bwp& bwp, const v1::ScsSpecificCarrier& carrier) {
  const Check inner = check.In("generic_parameters", "within the carrier; TS 38.211 4.4.5");
  const int64_t size = carrier.carrier_bandwidth();
  inner.Range("start_rb", bwp.start_rb(), 0, size - 1);
  inner.Range("nrof_rbs", bwp.nrof_rbs(), 1, size - bwp.start_rb());
}

// Each takes the check of a BWP's common part.
void CheckCellPrefix(const Check& check, const v1::CellConfig& cell) {
  if (CyclicPrefixOf(cell) == CyclicPrefix::kNormal) return;
  if (Numerology(cell) != 2) {
    check.Fail(kPrefixField, "true", "false unless subcarrier_spacing is 60", "TS 38.211 4.2");
  }
  if (IsUnpaired(cell)) {
    check.Unimplemented(kPrefixField, "true", "the normal one with tdd_ul_dl_configuration_common");
  }
}

void CheckSamePrefix(const Check& check, const v1::Bwp& bwp, const v1::CellConfig& cell) {
  if (bwp.extended_cyclic_prefix() == (CyclicPrefixOf(cell) == CyclicPrefix::kExtended)) return;
  check.Unimplemented(kPrefixField, bwp.extended_cyclic_prefix() ? "true" : "false",
                      "the extended_cyclic_prefix of initial_downlink_bwp (TS 38.331 BWP)");
}

void CheckSinr(const Check& check, const char* field, float db, float min, float max) {
  if (!(db >= min && db <= max)) check.Fail(field, db, absl::StrCat(min, " to ", max));
}

void CheckLinkOptions(const Check& check, const v1::SchedulingOptions::Link& link) {
  const float target = link.bler_target();
  if (target != 0 && !(target >= 0.00001F && target <= 0.5F)) {
    check.Fail("bler_target", target, "0.00001 to 0.5");
  }
  check.Range("max_grants_per_slot", link.max_grants_per_slot(), 0, 64);
  check.Range("backlogged_ues_per_slot", link.backlogged_ues_per_slot(), 0, 64);
  check.Range("max_harq_transmissions", link.max_harq_transmissions(), 0, 16);
}

}  // namespace

void CheckSchedulingOptions(const Check& check, const v1::SchedulingOptions& options) {
  CheckLinkOptions(check.In("downlink"), options.downlink());
  CheckLinkOptions(check.In("uplink"), options.uplink());
  check.Range("downlink.max_mu_mimo_layers", options.downlink().max_mu_mimo_layers(), 0, 16);
  check.Range("uplink.max_mu_mimo_layers", options.uplink().max_mu_mimo_layers(), 0, 8);
  check.Range("max_channel_age_ms", options.max_channel_age_ms(), 0, 1000);
  check.Range("feedback_timeout_slots", options.feedback_timeout_slots(), 0, 60);
  if (options.rate_averaging_slots() != 0) {
    check.Range("rate_averaging_slots", options.rate_averaging_slots(), 2, 100000);
  }
  CheckSinr(check, "coverage_sinr_db", options.coverage_sinr_db(), -15, 20);
  CheckSinr(check, "pusch_target_sinr_db", options.pusch_target_sinr_db(), -10, 40);
  CheckSinr(check, "pucch_target_sinr_db", options.pucch_target_sinr_db(), -10, 40);
  if (options.msg3_bytes() != 0) check.Range("msg3_bytes", options.msg3_bytes(), 7, 200);
}

void CheckBwp(const Check& check, const v1::BwpDownlinkCommon& bwp, const v1::CellConfig& cell,
              bool initial) {
  const v1::DownlinkConfigCommon& common =
      cell.serving_cell_config_common().downlink_config_common();
  CheckBwpSpan(check, bwp.generic_parameters(), common.frequency_info_dl().scs_specific_carrier());
  CheckSamePrefix(check, bwp.generic_parameters(), cell);
  CheckRows(check.In("pdsch_config_common"),
            bwp.pdsch_config_common().pdsch_time_domain_allocation_list(), cell);
  if (check.ok()) CheckPdcch(check.In("pdcch_config_common"), bwp, cell, initial);
}

void CheckBwp(const Check& check, const v1::BwpUplinkCommon& bwp, const v1::CellConfig& cell,
              bool initial) {
  const v1::UplinkConfigCommon& common = cell.serving_cell_config_common().uplink_config_common();
  CheckBwpSpan(check, bwp.generic_parameters(), common.frequency_info_ul().scs_specific_carrier());
  CheckSamePrefix(check, bwp.generic_parameters(), cell);
  for (const auto& [field, present] :
       {std::pair("rach_config_common", bwp.has_rach_config_common()),
        std::pair("pucch_config_common", bwp.has_pucch_config_common()),
        std::pair("msg_a_config_common", bwp.has_msg_a_config_common()),
        std::pair("number_of_msg3_repetitions_list",
                  !bwp.number_of_msg3_repetitions_list().empty()),
        std::pair("mcs_msg3_repetitions", !bwp.mcs_msg3_repetitions().empty())}) {
    if (present && !initial) check.Unimplemented(field, "present", "that of the initial BWP");
  }
  CheckRows(check.In("pusch_config_common"),
            bwp.pusch_config_common().pusch_time_domain_allocation_list(), cell);
}

void CheckPairedBwps(const Check& uplink_check, const v1::Bwp& uplink, const v1::Bwp& downlink,
                     const v1::CellConfig& cell) {
  if (!IsUnpaired(cell)) return;
  // In half resource blocks, one of which is allowed for widths of different parity.
  const PrbInterval ul = ToPrbs(uplink);
  const PrbInterval dl = ToPrbs(downlink);
  if (std::abs(ul.start + ul.end() - dl.start - dl.end()) <= 1) return;
  uplink_check.Fail("generic_parameters", RunText("RB", ul.start, ul.length),
                    absl::StrCat("centred on the downlink BWP, ",
                                 RunText("RB", dl.start, dl.length), ", in unpaired spectrum"),
                    "TS 38.213 12");
}

void CheckCell(const Check& check, const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  const v1::DownlinkConfigCommon& downlink = common.downlink_config_common();
  const v1::UplinkConfigCommon& uplink = common.uplink_config_common();
  const Check in_common =
      check.In("serving_cell_config_common", "TS 38.331 ServingCellConfigCommon");
  const Check in_downlink = in_common.In("downlink_config_common");
  const Check in_uplink = in_common.In("uplink_config_common");

  const v1::ScsSpecificCarrier& dl_carrier = downlink.frequency_info_dl().scs_specific_carrier();
  const v1::ScsSpecificCarrier& ul_carrier = uplink.frequency_info_ul().scs_specific_carrier();
  const char* clause = "TS 38.331 SCS-SpecificCarrier";
  CheckCarrier(in_downlink.In("frequency_info_dl.scs_specific_carrier", clause), dl_carrier);
  const Check in_ul_carrier = in_uplink.In("frequency_info_ul.scs_specific_carrier", clause);
  CheckCarrier(in_ul_carrier, ul_carrier);
  if (ul_carrier.subcarrier_spacing() != dl_carrier.subcarrier_spacing()) {
    in_ul_carrier.Unimplemented("subcarrier_spacing", ul_carrier.subcarrier_spacing(),
                                absl::StrCat("the downlink's ", dl_carrier.subcarrier_spacing()));
  }
  in_common.Range("phys_cell_id", common.phys_cell_id(), 0, kMaxPhysCellId);
  in_common.Range("dmrs_type_a_position", common.dmrs_type_a_position(), 2, 3);
  check.OneOf("nrof_dl_ports", cell.nrof_dl_ports(), kDownlinkPortCounts);
  if (check.ok()) CheckTimingAdvance(check, cell);
  CheckSchedulingOptions(check.In("scheduling_options"), cell.scheduling_options());
  if (check.ok()) CheckCellPrecoding(check.In("scheduling_options"), cell);
  CheckSlices(check.In("slice_config"), cell.slice_config());
  CheckTimeAlignment(in_uplink, "time_alignment_timer_common",
                     uplink.time_alignment_timer_common());
  if (!check.ok()) return;

  // Each of these builds on those before it.
  CheckNtnAlignment(in_uplink, "time_alignment_timer_common", uplink.time_alignment_timer_common(),
                    cell);
  if (IsFr2Part2(cell)) CheckNoCommonChannels(in_common, cell);
  CheckCellPrefix(in_downlink.In("initial_downlink_bwp"), cell);
  if (IsFr2(cell) && !IsUnpaired(cell)) {
    in_common.Unimplemented("tdd_ul_dl_configuration_common", "absent",
                            "unpaired spectrum from 120 kHz on");
  }
  if (check.ok() && common.has_tdd_ul_dl_configuration_common()) {
    CheckTdd(in_common.In("tdd_ul_dl_configuration_common", "TS 38.213 11.1"),
             common.tdd_ul_dl_configuration_common(), Numerology(cell));
  }
  if (check.ok()) CheckSsb(in_common, cell);
  if (check.ok()) CheckSecondTrp(check, cell);
  if (check.ok()) CheckCarrierGroup(check, cell);
  if (check.ok()) CheckCellCsiRs(check, cell);
  if (check.ok()) CheckCellReserved(check, cell);
  if (check.ok()) CheckSignalsApart(check, cell);
  if (!check.ok()) return;
  CheckBwp(in_downlink.In("initial_downlink_bwp"), downlink.initial_downlink_bwp(), cell, true);
  CheckBwp(in_uplink.In("initial_uplink_bwp"), uplink.initial_uplink_bwp(), cell, true);
  CheckPairedBwps(in_uplink.In("initial_uplink_bwp"),
                  uplink.initial_uplink_bwp().generic_parameters(),
                  downlink.initial_downlink_bwp().generic_parameters(), cell);
  if (check.ok()) CheckSystemInformation(check, cell);
  if (check.ok()) CheckPaging(in_common, cell);
  if (check.ok()) CheckRandomAccess(in_common, cell);
  if (check.ok()) CheckMbsBroadcast(check, cell);
}

}  // namespace nrsched::config
