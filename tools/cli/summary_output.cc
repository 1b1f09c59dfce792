#include "tools/cli/summary_output.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "tools/cli/access_output.h"
#include "tools/cli/csi_output.h"
#include "tools/cli/findings.h"
#include "tools/cli/json.h"
#include "tools/cli/layout_output.h"
#include "tools/cli/multi_point_output.h"
#include "tools/cli/qos_output.h"

namespace nrsched::cli {
namespace {

constexpr size_t kUesInText = 32;

Findings FindingsOf(const sim::Summary& summary) {
  return {summary.violations, summary.first_violations, summary.features};
}

std::string UeTable(const std::vector<sim::UeSummary>& ues) {
  std::string text =
      "        ------------ downlink ------------    ------------- uplink -------------\n"
      " RNTI   SNR dB  Mbit/s  BLER %   MCS  rank    SNR dB  Mbit/s  BLER %   MCS  rank\n";
  const auto columns = [](double snr_db, const sim::LinkSummary& link) {
    if (link.first_transmissions == 0) {
      return absl::StrFormat("%6.1f %7.2f %7s %5s %5s", snr_db, link.mbps, "-", "-", "-");
    }
    return absl::StrFormat("%6.1f %7.2f %7.1f %5.1f %5.1f", snr_db, link.mbps, 100 * link.bler,
                           link.mean_mcs, link.mean_layers);
  };
  for (size_t i = 0; i < std::min(ues.size(), kUesInText); ++i) {
    const sim::UeSummary& ue = ues[i];
    absl::StrAppendFormat(&text, "%5d   %s    %s%s\n", ue.rnti, columns(ue.dl_snr_db, ue.dl),
                          columns(ue.ul_snr_db, ue.ul), ue.group.empty() ? "" : "  " + ue.group);
  }
  if (ues.size() > kUesInText) {
    absl::StrAppend(&text, "and ", ues.size() - kUesInText, " more, which --json lists\n");
  }
  return text;
}

std::string CellTable(const sim::Summary& summary) {
  const sim::LinkSummary& dl = summary.dl;
  const sim::LinkSummary& ul = summary.ul;
  std::string text = absl::StrFormat(
      "%-32s %10s %10s\n", summary.cells.size() > 1 ? "All cells" : "Cell", "downlink", "uplink");
  const auto row = [&](const char* label, int decimals, double downlink, double uplink) {
    absl::StrAppendFormat(&text, "  %-30s %10.*f %10.*f\n", label, decimals, downlink, decimals,
                          uplink);
  };
  row("Throughput, Mbit/s", 1, dl.mbps, ul.mbps);
  row("First-transmission BLER, %", 1, 100 * dl.bler, 100 * ul.bler);
  row("Mean MCS", 1, dl.mean_mcs, ul.mean_mcs);
  row("Mean rank", 2, dl.mean_layers, ul.mean_layers);
  const sim::SharingSummary& dl_sharing = summary.dl_sharing;
  const sim::SharingSummary& ul_sharing = summary.ul_sharing;
  if (std::max(dl_sharing.most_ues, ul_sharing.most_ues) > 1) {
    row("UEs on a resource, mean", 2, dl_sharing.mean_ues, ul_sharing.mean_ues);
    row("UEs on a resource, most", 0, dl_sharing.most_ues, ul_sharing.most_ues);
    row("Layers on a resource, mean", 2, dl_sharing.mean_layers, ul_sharing.mean_layers);
    row("Layers on a resource, most", 0, dl_sharing.most_layers, ul_sharing.most_layers);
  }
  row("PRBs used, %", 1, 100 * dl.prb_share, 100 * ul.prb_share);
  row("PRBs used, over all slots", 0, dl.prbs, ul.prbs);
  row("Fairness (Jain)", 3, summary.dl_fairness, summary.ul_fairness);
  row("First transmissions", 0, dl.first_transmissions, ul.first_transmissions);
  row("Retransmissions", 0, dl.retransmissions, ul.retransmissions);
  row("Retransmitted, Mbit", 3, 1e-6 * static_cast<double>(dl.retransmitted_bits),
      1e-6 * static_cast<double>(ul.retransmitted_bits));
  if (dl.configured_transmissions + ul.configured_transmissions + ul.skipped_grants > 0) {
    row("Transmissions without a DCI", 0, dl.configured_transmissions, ul.configured_transmissions);
    absl::StrAppendFormat(&text, "  %-41s %10d\n", "Configured grants skipped", ul.skipped_grants);
  }
  row("DCIs", 0, dl.pdcchs, ul.pdcchs);
  row("DCIs lost", 0, dl.lost_pdcchs, ul.lost_pdcchs);
  row("Longest wait, slots", 0, dl.longest_wait_slots, ul.longest_wait_slots);
  for (const auto& [label, reason] : {std::pair("Waits for a PDCCH", &Waits::pdcch),
                                      {"Waits for a PUCCH", &Waits::pucch},
                                      {"Waits for HARQ", &Waits::harq},
                                      {"Waits at a slice's maximum", &Waits::slice},
                                      {"Waits for an unreachable UE", &Waits::drx},
                                      {"Waits for PRBs", &Waits::prbs}}) {
    row(label, 0, dl.counters.waits.*reason, ul.counters.waits.*reason);
  }
  absl::StrAppendFormat(&text, "  %-41s %10d\n", "Most SRs for one grant",
                        summary.most_sr_transmissions);
  if (dl.packets + ul.packets > 0) {
    row("Files and packets delivered", 0, dl.packets, ul.packets);
    row("Their mean delay, ms", 2, dl.mean_delay_ms, ul.mean_delay_ms);
    row("Their 95th percentile, ms", 2, dl.p95_delay_ms, ul.p95_delay_ms);
    row("Their 99th percentile, ms", 2, dl.p99_delay_ms, ul.p99_delay_ms);
    if (std::max(dl.packets, ul.packets) >= 100000) {
      row("Their 99.999th percentile, ms", 2, dl.p99_999_delay_ms, ul.p99_999_delay_ms);
    }
    row("Their longest delay, ms", 2, dl.max_delay_ms, ul.max_delay_ms);
  }
  if (dl.packets_due + ul.packets_due > 0) {
    row("Packets with a delay budget", 0, dl.packets_due, ul.packets_due);
    row("Those lost or late, %", 4, 100 * dl.packet_loss().value_or(0),
        100 * ul.packet_loss().value_or(0));
  }
  return text;
}

void AddLink(const std::string& prefix, const sim::LinkSummary& link, JsonObject& json) {
  json.Add(prefix + "mbps", link.mbps)
      .Add(prefix + "bler", link.bler)
      .Add(prefix + "first_transmissions", link.first_transmissions)
      .Add(prefix + "retransmissions", link.retransmissions)
      .Add(prefix + "retransmitted_bits", link.retransmitted_bits)
      .Add(prefix + "configured_transmissions", link.configured_transmissions)
      .Add(prefix + "skipped_grants", link.skipped_grants)
      .Add(prefix + "pdcchs", link.pdcchs)
      .Add(prefix + "lost_pdcchs", link.lost_pdcchs)
      .Add(prefix + "delivered_bytes", link.delivered_bytes)
      .Add(prefix + "lost_bytes", link.lost_bytes)
      .Add(prefix + "mean_mcs", link.mean_mcs)
      .Add(prefix + "mean_layers", link.mean_layers)
      .Add(prefix + "prb_share", link.prb_share)
      .Add(prefix + "prbs", link.prbs)
      .Add(prefix + "packets", link.packets)
      .Add(prefix + "mean_delay_ms", link.mean_delay_ms)
      .Add(prefix + "p95_delay_ms", link.p95_delay_ms)
      .Add(prefix + "p99_delay_ms", link.p99_delay_ms)
      .Add(prefix + "p99_999_delay_ms", link.p99_999_delay_ms)
      .Add(prefix + "max_delay_ms", link.max_delay_ms)
      .Add(prefix + "packets_due", link.packets_due)
      .Add(prefix + "packets_in_time", link.packets_in_time)
      .Add(prefix + "packets_lost_or_late", link.packets_lost_or_late())
      .Add(prefix + "packet_loss", link.packet_loss().value_or(NAN))
      .Add(prefix + "longest_wait_slots", link.longest_wait_slots)
      .Add(prefix + "waits", WaitsJson(link.counters.waits));
}

void AddSharing(const std::string& prefix, const sim::SharingSummary& sharing, JsonObject& json) {
  json.Add(prefix + "ues_per_resource", sharing.mean_ues)
      .Add(prefix + "layers_per_resource", sharing.mean_layers)
      .Add(prefix + "most_ues_per_resource", sharing.most_ues)
      .Add(prefix + "most_layers_per_resource", sharing.most_layers);
}

JsonObject UeJson(const sim::UeSummary& ue) {
  JsonObject json;
  json.Add("rnti", ue.rnti)
      .Add("group", ue.group)
      .Add("cell_id", ue.cell_id)
      .Add("slice_id", ue.slice_id)
      .Add("dl_snr_db", ue.dl_snr_db)
      .Add("ul_snr_db", ue.ul_snr_db)
      .Add("most_sr_transmissions", ue.most_sr_transmissions)
      .Add("ssb_index", ue.ssb_index)
      .Add("slots_in_cell", ue.slots_in_cell)
      .Add("slots_connected", ue.slots_connected)
      .Add("slots_awake", ue.slots_awake)
      .Add("access", AccessJson(ue.access))
      .Add("csi", CsiJson(ue.csi));
  if (ue.drop) json.Add("drop", DropJson(*ue.drop));
  for (const sim::LinkSummary* link : {&ue.dl, &ue.ul}) {
    const std::string prefix = link == &ue.dl ? "dl_" : "ul_";
    AddLink(prefix, *link, json);
    std::vector<JsonObject> flows(link->flows.size());
    std::ranges::transform(link->flows, flows.begin(), FlowJson);
    json.Add(prefix + "flows", flows);
  }
  std::vector<JsonObject> sessions(ue.sessions.size());
  std::ranges::transform(ue.sessions, sessions.begin(), ReceiverJson);
  json.Add("sessions", sessions);
  return json;
}

JsonObject SliceJson(const sim::SliceSummary& slice) {
  JsonObject json;
  json.Add("slice_id", slice.slice_id)
      .Add("ues", slice.ues)
      .Add("dl_share", slice.dl_share)
      .Add("ul_share", slice.ul_share);
  AddLink("dl_", slice.dl, json);
  AddLink("ul_", slice.ul, json);
  return json;
}

JsonObject FaultsJson(const InputFaults& faults) {
  return JsonObject()
      .Add("queue_full", faults.queue_full)
      .Add("not_finite", faults.not_finite)
      .Add("malformed", faults.malformed)
      .Add("unknown_ue", faults.unknown_ue)
      .Add("stale_slot", faults.stale_slot)
      .Add("idle_harq", faults.idle_harq)
      .Add("refused_slots", faults.refused_slots);
}

}  // namespace

std::string SummaryText(const sim::Summary& summary) {
  std::string text =
      absl::StrFormat("%d PRBs at %d kHz, %d UE%s, %s, seed %d\n%d slots", summary.carrier_prbs,
                      summary.scs_khz, summary.ues.size(), summary.ues.size() == 1 ? "" : "s",
                      summary.policy, summary.seed, summary.slots);
  if (summary.warm_up_slots > 0) absl::StrAppend(&text, ", ", summary.warm_up_slots, " to warm up");
  absl::StrAppendFormat(&text, "; %g s on air measured", summary.measured_seconds);
  if (summary.dropped_slots > 0)
    absl::StrAppend(&text, "; slots that the PHY dropped: ", summary.dropped_slots);
  absl::StrAppend(&text, "\n\n", UeTable(summary.ues), "\n", FlowTable(summary),
                  SliceTable(summary), CarrierTable(summary), LayoutTable(summary),
                  SessionTable(summary), AccessTable(summary), CsiTable(summary),
                  CellTable(summary), "\n");
  if (summary.input_faults != InputFaults{}) {
    absl::StrAppend(&text, "Inputs that the scheduler ignored: ",
                    FaultsJson(summary.input_faults).ToString(), "\n\n");
  }
  return text + FindingsOf(summary).ToText();
}

std::string SummaryJson(const sim::Summary& summary) {
  JsonObject json;
  json.Add("slots", summary.slots)
      .Add("warm_up_slots", summary.warm_up_slots)
      .Add("measured_seconds", summary.measured_seconds)
      .Add("seed", summary.seed)
      .Add("policy", summary.policy)
      .Add("scs_khz", summary.scs_khz)
      .Add("carrier_prbs", summary.carrier_prbs);
  FindingsOf(summary).AddTo(json);
  AddLink("dl_", summary.dl, json);
  AddLink("ul_", summary.ul, json);
  AddSharing("dl_", summary.dl_sharing, json);
  AddSharing("ul_", summary.ul_sharing, json);
  std::vector<JsonObject> slices(summary.slices.size());
  std::ranges::transform(summary.slices, slices.begin(), SliceJson);
  std::vector<JsonObject> cells(summary.cells.size());
  std::ranges::transform(summary.cells, cells.begin(), CarrierJson);
  std::vector<JsonObject> sessions(summary.sessions.size());
  std::ranges::transform(summary.sessions, sessions.begin(), SessionJson);
  std::vector<JsonObject> ues(summary.ues.size());
  std::ranges::transform(summary.ues, ues.begin(), UeJson);
  json.Add("dl_fairness", summary.dl_fairness)
      .Add("ul_fairness", summary.ul_fairness)
      .Add("pucchs", summary.pucchs)
      .Add("lost_pucchs", summary.lost_pucchs)
      .Add("most_sr_transmissions", summary.most_sr_transmissions)
      .Add("dropped_slots", summary.dropped_slots)
      .Add("awake_share", summary.awake_share)
      .Add("access", AccessJson(summary.access))
      .Add("csi", CsiJson(summary.csi))
      .Add("common_counters", CommonCountersJson(summary.common_counters))
      .Add("input_faults", FaultsJson(summary.input_faults))
      .Add("cells", cells)
      .Add("sessions", sessions)
      .Add("slices", slices)
      .Add("ues", ues);
  return json.ToString() + "\n";
}

}  // namespace nrsched::cli
