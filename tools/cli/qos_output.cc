#include "tools/cli/qos_output.h"

#include <cmath>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace nrsched::cli {
namespace {

constexpr int kFlowsInText = 32;

std::string Figure(std::optional<double> value, double scale = 1) {
  return value ? absl::StrFormat("%.2f", *value * scale) : "-";
}

std::string Setting(double value) { return value > 0 ? absl::StrFormat("%g", value) : "-"; }

}  // namespace

std::string FlowTable(const sim::Summary& summary) {
  std::string rows;
  int flows = 0;
  for (const sim::UeSummary& ue : summary.ues) {
    for (const sim::LinkSummary* link : {&ue.dl, &ue.ul}) {
      for (const sim::FlowSummary& flow : link->flows) {
        if (flow.delay_budget_ms + flow.guaranteed_mbps + flow.maximum_mbps == 0) continue;
        if (++flows > kFlowsInText) continue;
        absl::StrAppendFormat(&rows, "%5d %4d %-4s %8s %7s %8.2f %7s %7s %10s %10s%s\n", ue.rnti,
                              flow.lcid, link == &ue.dl ? "down" : "up",
                              Setting(flow.guaranteed_mbps), Setting(flow.maximum_mbps), flow.mbps,
                              Figure(flow.lowest_2s_mbps), Figure(flow.highest_2s_mbps),
                              Setting(flow.delay_budget_ms), Figure(flow.in_time_share(), 100),
                              ue.group.empty() ? "" : "  " + ue.group);
      }
    }
  }
  if (flows == 0) return "";
  if (flows > kFlowsInText) {
    absl::StrAppend(&rows, "and ", flows - kFlowsInText, " more, which --json lists\n");
  }
  return absl::StrCat(
      "Flows with QoS     ---------------- Mbit/s --------------\n"
      " RNTI LCID          GFBR    MFBR     mean  2 s lo  2 s hi  budget ms  in time %\n",
      rows, "\n");
}

std::string SliceTable(const sim::Summary& summary) {
  if (summary.slices.empty()) return "";
  std::string text =
      "             --- downlink ---    ---- uplink ----\n"
      "Slice  UEs   PRBs %    Mbit/s    PRBs %    Mbit/s\n";
  for (const sim::SliceSummary& slice : summary.slices) {
    absl::StrAppendFormat(&text, "%5s %4d %8.1f %9.2f %9.1f %9.2f\n",
                          slice.slice_id == 0 ? "none" : absl::StrCat(slice.slice_id), slice.ues,
                          100 * slice.dl_share, slice.dl.mbps, 100 * slice.ul_share, slice.ul.mbps);
  }
  return text + "\n";
}

JsonObject FlowJson(const sim::FlowSummary& flow) {
  return JsonObject()
      .Add("lcid", flow.lcid)
      .Add("delay_budget_ms", flow.delay_budget_ms)
      .Add("guaranteed_mbps", flow.guaranteed_mbps)
      .Add("maximum_mbps", flow.maximum_mbps)
      .Add("mbps", flow.mbps)
      .Add("lowest_2s_mbps", flow.lowest_2s_mbps.value_or(NAN))
      .Add("highest_2s_mbps", flow.highest_2s_mbps.value_or(NAN))
      .Add("packets_due", flow.packets_due)
      .Add("packets_in_time", flow.packets_in_time)
      .Add("in_time_share", flow.in_time_share().value_or(NAN));
}

JsonObject WaitsJson(const Waits& waits) {
  return JsonObject()
      .Add("pdcch", waits.pdcch)
      .Add("pucch", waits.pucch)
      .Add("harq", waits.harq)
      .Add("slice", waits.slice)
      .Add("drx", waits.drx)
      .Add("prbs", waits.prbs);
}

}  // namespace nrsched::cli
