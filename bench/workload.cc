#include "bench/workload.h"

#include <algorithm>

namespace nrsched::bench {
namespace {

v1::CellProfile WideCell(int ues) {
  v1::CellProfile profile;
  profile.set_bandwidth_mhz(100);
  profile.set_scs_khz(30);
  profile.set_pattern("DDDDDDDSUU");
  profile.set_expected_ues(ues);
  return profile;
}

WorkloadUe RealisticUe(int index) {
  constexpr int kPacketGapSlots = 200;
  // From 0 at the edge to 99, in an order that has nothing to do with the traffic.
  const int quality = index * 37 % 100;
  WorkloadUe ue = {
      .script = {.rank = 1 + std::max(0, quality - 20) / 21,
                 .cqi = quality < 10 ? 1 + quality / 5 : 4 + (quality - 10) * 12 / 90,
                 .nack_rate = 0.1,
                 .crc_error_rate = 0.1,
                 .ul_snr_db = 0.35F * static_cast<float>(quality) + (quality < 10 ? -12.0F : -5.0F),
                 .srs_subband_prbs = 64},
      .downlink = {.packet_bytes = 1'400, .mean_gap_slots = kPacketGapSlots},
      .uplink = {.packet_bytes = 200, .mean_gap_slots = 2 * kPacketGapSlots}};
  if (quality < 10) {
    ue.profile.set_max_pusch_repetitions(4);
    ue.profile.set_max_pdsch_repetitions(4);
    ue.downlink.packet_bytes = 100;
    ue.uplink = {.packet_bytes = 40, .mean_gap_slots = 4 * kPacketGapSlots};
  } else if (index % 32 == 1) {
    ue.downlink = {.standing_bytes = kFullBufferBytes};
  } else if (index % 64 == 2) {
    ue.uplink = {.standing_bytes = kFullBufferBytes};
  }
  return ue;
}

}  // namespace

Workload ReferenceWorkload(int ues, uint32_t buffer_bytes, int active) {
  v1::CellProfile profile = WideCell(ues);
  profile.set_special_slot("8:6:0");
  profile.set_dl_ports(4);
  profile.set_coreset_symbols(2);
  profile.set_dmrs_additional_position(2);
  profile.set_sr_period_slots(160);
  profile.set_csi_report_period_slots(160);
  profile.set_csi_rs_period_slots(160);
  profile.set_no_srs(true);
  profile.mutable_system_information()->set_sib1_repetition_ms(160);
  v1::SchedulingOptions::Link& downlink = *profile.mutable_scheduling_options()->mutable_downlink();
  downlink.set_backlogged_ues_per_slot(9);
  downlink.set_max_grants_per_slot(16);
  return {profile, [=](int index) {
            return WorkloadUe{.downlink = {.standing_bytes = index < active ? buffer_bytes : 0}};
          }};
}

Workload MassiveWorkload(int ues) {
  WorkloadUe ue = {.script = {.rank = 1,
                              .nack_rate = 0.05,
                              .crc_error_rate = 0.05,
                              .ul_snr_db = 10,
                              .srs_rx_ports = 64,
                              .srs_subband_prbs = 16},
                   .downlink = {.standing_bytes = kFullBufferBytes},
                   .uplink = {.standing_bytes = kFullBufferBytes}};
  ue.profile.add_presets(v1::PRESET_RECIPROCITY);
  v1::DmrsConfig& dmrs = *ue.profile.mutable_dl_dmrs();
  dmrs.set_dmrs_type(2);
  dmrs.set_max_length(2);
  dmrs.set_dmrs_type_enh(true);
  Workload workload = {WideCell(ues), [ue](int) { return ue; }, 8 << 20};
  workload.cell.set_massive_mimo(true);
  return workload;
}

Workload RealisticWorkload(int ues) {
  v1::CellProfile profile = WideCell(ues);
  profile.set_dl_ports(4);
  profile.mutable_system_information();
  profile.mutable_paging();
  profile.mutable_random_access();
  return {profile, RealisticUe};
}

Workload ChurnWorkload() {
  v1::CellProfile profile = RealisticWorkload(12).cell;
  profile.set_bandwidth_mhz(20);
  profile.set_pattern("DDDSU");
  return {profile, [](int index) {
            WorkloadUe ue = RealisticUe(index);
            ue.downlink.mean_gap_slots /= 10;
            ue.uplink.mean_gap_slots /= 10;
            return ue;
          }};
}

}  // namespace nrsched::bench
