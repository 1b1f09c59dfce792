// The results of a simulation. Violations, features, input faults, access and CSI cover the whole
// run; all else leaves out the scenario's warm-up.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "scheduler/counters.h"
#include "tools/ue_model/violation.h"

namespace nrsched::sim {

// One direction of a logical channel that has traffic.
struct FlowSummary {
  int lcid = 0;
  // Its bearer's; 0 for none.
  double delay_budget_ms = 0;
  double guaranteed_mbps = 0;
  double maximum_mbps = 0;

  // Of MAC SDUs that were decoded, over the measured time since the flow started.
  double mbps = 0;
  // The extremes over every two seconds in which the flow ran; absent if it ran for less.
  std::optional<double> lowest_2s_mbps;
  std::optional<double> highest_2s_mbps;

  // The packets whose delay budget ended while the UE was in the cell, and those of them of which
  // every byte had been decoded by then. So one that is lost, or still waits, is late.
  int64_t packets_due = 0;
  int64_t packets_in_time = 0;

  // Absent if none was due.
  std::optional<double> in_time_share() const {
    if (packets_due == 0) return std::nullopt;
    return static_cast<double>(packets_in_time) / static_cast<double>(packets_due);
  }
};

// One direction of a UE, of a slice or of all cells. A mean or a fraction of nothing is 0.
struct LinkSummary {
  // Of MAC SDUs that were decoded, over the measured time of the whole run.
  double mbps = 0;
  // The fraction of first transmissions that were not decoded, be it for a lost PDCCH.
  double bler = 0;

  // Of transport blocks, so a grant of two codewords has two.
  int64_t first_transmissions = 0;
  int64_t retransmissions = 0;
  // Of the transport blocks of retransmissions, without the code block groups that they leave out.
  int64_t retransmitted_bits = 0;
  // First transmissions by SPS or a configured grant, and the PUSCHs that UEs skipped, which are no
  // transmissions.
  int64_t configured_transmissions = 0;
  int64_t skipped_grants = 0;
  int64_t pdcchs = 0;
  int64_t lost_pdcchs = 0;
  int64_t delivered_bytes = 0;
  // In transport blocks that HARQ gave up on, which nothing sends again, at a full queue, or
  // discarded as late.
  int64_t lost_bytes = 0;

  // Of first transmissions. The layers are those of both codewords.
  double mean_mcs = 0;
  double mean_layers = 0;
  // Of all carriers' resource blocks in all symbols, those of the other direction included.
  double prb_share = 0;
  // Summed over slots, whatever the number of symbols. The run's two include its sessions.
  int64_t prbs = 0;

  // Files and packets whose last byte was decoded, and the time from their arrival until
  // then.
  int64_t packets = 0;
  double mean_delay_ms = 0;
  double p95_delay_ms = 0;
  double p99_delay_ms = 0;
  double p99_999_delay_ms = 0;
  double max_delay_ms = 0;
  // The sums of those of FlowSummary.
  int64_t packets_due = 0;
  int64_t packets_in_time = 0;

  // The longest time for which a UE had data and got no grant. Only slots count in which it is
  // connected, time-aligned and awake; AccessSummary has the other waits.
  int64_t longest_wait_slots = 0;

  // The scheduler's own counts; all else here is measured on air.
  LinkCounters counters;
  // Only of a UE, in the order of their logical channels.
  std::vector<FlowSummary> flows;

  int64_t packets_lost_or_late() const { return packets_due - packets_in_time; }
  // The share of due packets that were lost or late; absent if none was due.
  std::optional<double> packet_loss() const {
    if (packets_due == 0) return std::nullopt;
    return static_cast<double>(packets_lost_or_late()) / static_cast<double>(packets_due);
  }
};

// How one direction shares its resource blocks, over those that are granted in each symbol.
struct SharingSummary {
  double mean_ues = 0;
  double mean_layers = 0;
  int most_ues = 0;
  int most_layers = 0;
};

// The measurements of a UE, or of all.
struct CsiSummary {
  // Reports that were sent, by kind; and those of them that have subband CQIs or PMIs.
  int64_t single_panel = 0;
  int64_t multi_panel = 0;
  int64_t type_2 = 0;
  int64_t port_selection = 0;
  int64_t l1_rsrp = 0;
  int64_t with_subbands = 0;

  // The PUCCHs and PUSCHs that carried them. Of those: the PUSCHs without a transport block, the
  // ones whose part 1 was lost, those that lost part 2 alone, and those that a fault made
  // malformed.
  int64_t payloads = 0;
  int64_t without_data = 0;
  int64_t lost = 0;
  int64_t lost_part_2 = 0;
  int64_t malformed = 0;

  int64_t soundings = 0;  // SrsIndications.
};

// The connections of a UE, or of all.
struct AccessSummary {
  // UEs that have powered on in the cell, and those of them that have been connected since.
  int64_t powered_on = 0;
  int64_t attached = 0;
  // From powering on until the first configuration took effect.
  double median_attach_ms = 0;
  double p95_attach_ms = 0;
  double max_attach_ms = 0;

  // Preambles, and those after which the UE was told to back off, met another UE's contention
  // resolution, got a successRAR, or got a fallbackRAR.
  int64_t attempts = 0;
  int64_t backoffs = 0;
  int64_t lost_contentions = 0;
  int64_t two_step_successes = 0;
  int64_t two_step_fallbacks = 0;
  // Random access procedures that ran out of preambles, and those that a connected UE completed.
  int64_t failures = 0;
  int64_t recoveries = 0;

  // RRC procedures that were completed.
  int64_t connections = 0;
  int64_t reconfigurations = 0;
  int64_t beam_changes = 0;  // Among the reconfigurations.
  int64_t releases = 0;
  // Connections that the DU dropped for want of an answer.
  int64_t timeouts = 0;
  int64_t pages = 0;  // That reached their UE.

  // The longest time for which a UE wanted a connection, or was in random access.
  int64_t longest_access_slots = 0;
  // The longest time for which downlink data waited for a UE to be paged or ordered to access.
  int64_t longest_page_slots = 0;
};

// What one UE got of a session: the bytes that left its queue while the UE was a receiver, and
// those of them that the UE decoded.
struct ReceiverSummary {
  int g_rnti = 0;
  int64_t due_bytes = 0;
  int64_t delivered_bytes = 0;
};

// Where a UE is in a layout, and the way to its cell.
struct DropSummary {
  double x_m = 0;
  double y_m = 0;
  bool indoor = false;
  bool line_of_sight = false;
  double distance_m = 0;
  // Path loss, shadow fading and walls, less the gain of the cell's antenna.
  double coupling_loss_db = 0;
  // Its downlink SINR before fading, if all cells sent at full power.
  double geometry_db = 0;
};

struct UeSummary {
  int rnti = 0;  // The last that it had; 0 if none.
  int group_index = 0;
  std::string group;  // Its name.
  int cell_id = 0;    // Of its SpCell.
  std::optional<DropSummary> drop;
  int slice_id = 0;
  int ssb_index = 0;  // The last beam that it was served on.
  int64_t slots_in_cell = 0;
  // Those of them in which its bearers were set up, and those in which it monitored the PDCCH.
  int64_t slots_connected = 0;
  int64_t slots_awake = 0;
  AccessSummary access;
  CsiSummary csi;
  // The highest SR_COUNTER (TS 38.321 5.4.4): the least sr-TransMax that would have done.
  int most_sr_transmissions = 0;
  // As placed: before fading, SNR steps and the limit of the UE's power. Of a log, its mean over
  // the run.
  double dl_snr_db = 0;
  double ul_snr_db = 0;
  LinkSummary dl;
  LinkSummary ul;
  std::vector<ReceiverSummary> sessions;  // Those that it has been a receiver of.
};

struct SliceSummary {
  int slice_id = 0;  // 0 stands for the UEs without a slice.
  int ues = 0;
  // Its resource blocks on air, over the carrier's in the slots that the direction can be granted.
  double dl_share = 0;
  double ul_share = 0;
  LinkSummary dl;
  LinkSummary ul;
};

// What one cell has carried, as SpCell or SCell.
struct CellSummary {
  int cell_id = 0;
  int scs_khz = 0;
  int carrier_prbs = 0;  // Of the downlink.
  // As in LinkSummary.
  double dl_mbps = 0;
  double ul_mbps = 0;
  int64_t dl_prbs = 0;
  int64_t ul_prbs = 0;
};

// A broadcast session or a multicast group. Its bytes and packets are in no LinkSummary.
struct SessionSummary {
  int g_rnti = 0;
  int cell_id = 0;
  bool broadcast = false;
  double delay_budget_ms = 0;  // 0 for none.

  // The bytes that left its queue while it had receivers: in PDSCHs of the G-RNTI, as copies for
  // unicast, or discarded. Then those that wait at the end.
  int64_t sent_bytes = 0;
  int64_t copied_bytes = 0;
  int64_t discarded_bytes = 0;
  int64_t waiting_bytes = 0;
  // The longest time for which it had receivers and data, and nothing was sent or copied.
  int64_t longest_wait_slots = 0;
  // Of the PDSCHs of the G-RNTI. What goes to one member counts for that UE.
  int64_t first_transmissions = 0;
  int64_t retransmissions = 0;
  int64_t configured_transmissions = 0;
  int64_t prbs = 0;

  // The UEs that were receivers when bytes left the queue, and the share of those bytes that the
  // worst and the mean one decoded.
  int receivers = 0;
  double worst_delivered_share = 0;
  double mean_delivered_share = 0;
  // Over all receivers, of the packets that arrived while each was one.
  int64_t packets_due = 0;
  int64_t packets_in_time = 0;
  double mean_delay_ms = 0;

  int64_t packets_lost_or_late() const { return packets_due - packets_in_time; }
};

struct Summary {
  int64_t slots = 0;
  int64_t warm_up_slots = 0;
  double measured_seconds = 0;  // Time on air.
  uint64_t seed = 0;
  std::string policy;
  // Of the first cell's downlink.
  int scs_khz = 0;
  int carrier_prbs = 0;

  int64_t violations = 0;
  std::vector<ue_model::Violation> first_violations;  // Up to 100.
  std::map<std::string, int64_t> features;
  // What the scheduler ignored. The simulator gives it no cause to, but for malformed_csi.
  InputFaults input_faults;

  LinkSummary dl;
  LinkSummary ul;
  SharingSummary dl_sharing;
  SharingSummary ul_sharing;
  CsiSummary csi;
  // Jain's index of the rates of the UEs that have traffic in that direction: 1 if all are equal.
  double dl_fairness = 0;
  double ul_fairness = 0;
  // Those that UEs transmitted, and those of them that were not received.
  int64_t pucchs = 0;
  int64_t lost_pucchs = 0;
  int most_sr_transmissions = 0;  // Of any UE.
  int64_t dropped_slots = 0;

  AccessSummary access;
  CommonChannelCounters common_counters;  // The scheduler's own.
  double awake_share = 0;                 // Of the slots that UEs were in the cell.

  std::vector<CellSummary> cells;
  // Those that have a flow, by cell.
  std::vector<SessionSummary> sessions;

  // Those that have UEs, in order; empty if no UE has a slice.
  std::vector<SliceSummary> slices;

  // In the order of the scenario. A UE that joins after the end is left out.
  std::vector<UeSummary> ues;
};

}  // namespace nrsched::sim
