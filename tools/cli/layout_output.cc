#include "tools/cli/layout_output.h"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "absl/strings/str_format.h"

namespace nrsched::cli {
namespace {

std::string PercentileRow(const char* label, std::vector<double> values) {
  std::ranges::sort(values);
  const auto at = [&](size_t percent) { return values[(percent * values.size() - 1) / 100]; };
  return absl::StrFormat("  %-30s %10.2f %10.2f %10.2f\n", label, at(5), at(50), at(95));
}

}  // namespace

std::string LayoutTable(const sim::Summary& summary) {
  std::vector<double> loss_db, geometry_db, dl_mbps, ul_mbps;
  for (const sim::UeSummary& ue : summary.ues) {
    if (!ue.drop) continue;
    loss_db.push_back(ue.drop->coupling_loss_db);
    geometry_db.push_back(ue.drop->geometry_db);
    dl_mbps.push_back(ue.dl.mbps);
    ul_mbps.push_back(ue.ul.mbps);
  }
  if (loss_db.empty()) return "";
  return absl::StrFormat("%-32s %10s %10s %10s\n", "Percentiles of the UEs", "5th", "50th",
                         "95th") +
         PercentileRow("Coupling loss, dB", loss_db) +
         PercentileRow("Downlink SINR at full load, dB", geometry_db) +
         PercentileRow("Downlink, Mbit/s", dl_mbps) + PercentileRow("Uplink, Mbit/s", ul_mbps) +
         "\n";
}

JsonObject DropJson(const sim::DropSummary& drop) {
  return JsonObject()
      .Add("x_m", drop.x_m)
      .Add("y_m", drop.y_m)
      .Add("indoor", drop.indoor)
      .Add("line_of_sight", drop.line_of_sight)
      .Add("distance_m", drop.distance_m)
      .Add("coupling_loss_db", drop.coupling_loss_db)
      .Add("geometry_db", drop.geometry_db);
}

}  // namespace nrsched::cli
