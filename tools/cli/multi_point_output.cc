#include "tools/cli/multi_point_output.h"

#include "absl/strings/str_format.h"

namespace nrsched::cli {

std::string CarrierTable(const sim::Summary& summary) {
  if (summary.cells.size() < 2) return "";
  std::string text =
      "                    ---- downlink ----   ----- uplink -----\n"
      " Cell   kHz  PRBs     Mbit/s PRBs used     Mbit/s PRBs used\n";
  for (const sim::CellSummary& cell : summary.cells) {
    absl::StrAppendFormat(&text, "%5d %5d %5d %10.2f %9d %10.2f %9d\n", cell.cell_id, cell.scs_khz,
                          cell.carrier_prbs, cell.dl_mbps, cell.dl_prbs, cell.ul_mbps,
                          cell.ul_prbs);
  }
  return text + "\n";
}

std::string SessionTable(const sim::Summary& summary) {
  if (summary.sessions.empty()) return "";
  std::string text =
      "Sessions                     ------ kB -------   - delivered % -  ------ packets ------\n"
      "G-RNTI           receivers   to all by unicast    worst    mean       due lost or late  "
      "PRBs used\n";
  for (const sim::SessionSummary& s : summary.sessions) {
    absl::StrAppendFormat(&text, "%6d %-9s %9d %8d %10d %8.2f %7.2f %9d %12d %10d\n", s.g_rnti,
                          s.broadcast ? "broadcast" : "multicast", s.receivers, s.sent_bytes / 1000,
                          s.copied_bytes / 1000, 100 * s.worst_delivered_share,
                          100 * s.mean_delivered_share, s.packets_due, s.packets_lost_or_late(),
                          s.prbs);
  }
  return text + "\n";
}

JsonObject CarrierJson(const sim::CellSummary& cell) {
  return JsonObject()
      .Add("cell_id", cell.cell_id)
      .Add("scs_khz", cell.scs_khz)
      .Add("carrier_prbs", cell.carrier_prbs)
      .Add("dl_mbps", cell.dl_mbps)
      .Add("ul_mbps", cell.ul_mbps)
      .Add("dl_prbs", cell.dl_prbs)
      .Add("ul_prbs", cell.ul_prbs);
}

JsonObject SessionJson(const sim::SessionSummary& session) {
  return JsonObject()
      .Add("g_rnti", session.g_rnti)
      .Add("cell_id", session.cell_id)
      .Add("kind", std::string(session.broadcast ? "broadcast" : "multicast"))
      .Add("delay_budget_ms", session.delay_budget_ms)
      .Add("sent_bytes", session.sent_bytes)
      .Add("copied_bytes", session.copied_bytes)
      .Add("discarded_bytes", session.discarded_bytes)
      .Add("waiting_bytes", session.waiting_bytes)
      .Add("longest_wait_slots", session.longest_wait_slots)
      .Add("first_transmissions", session.first_transmissions)
      .Add("retransmissions", session.retransmissions)
      .Add("configured_transmissions", session.configured_transmissions)
      .Add("prbs", session.prbs)
      .Add("receivers", session.receivers)
      .Add("worst_delivered_share", session.worst_delivered_share)
      .Add("mean_delivered_share", session.mean_delivered_share)
      .Add("packets_due", session.packets_due)
      .Add("packets_lost_or_late", session.packets_lost_or_late())
      .Add("mean_delay_ms", session.mean_delay_ms);
}

JsonObject ReceiverJson(const sim::ReceiverSummary& receiver) {
  return JsonObject()
      .Add("g_rnti", receiver.g_rnti)
      .Add("due_bytes", receiver.due_bytes)
      .Add("delivered_bytes", receiver.delivered_bytes);
}

}  // namespace nrsched::cli
