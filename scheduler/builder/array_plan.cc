#include "scheduler/builder/array_plan.h"

#include <algorithm>

#include "phy_procs/codebook/dl_codebook.h"
#include "phy_procs/tables/dl_codebooks.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

// Own choice: two rows from 12 ports on.
Panel UsualPanel(int ports) {
  const int n2 = ports >= 12 ? 2 : 1;
  return {.ports = ports, .n1 = std::max(ports / 2 / n2, 1), .n2 = n2};
}

}  // namespace

v1::CellProfile WithMassiveMimo(v1::CellProfile profile) {
  if (!profile.massive_mimo()) return profile;
  if (profile.dl_ports() == 0) profile.set_dl_ports(profile.pattern() == "fdd" ? 32 : 64);
  if (!profile.no_srs()) profile.mutable_srs_pool();
  v1::SchedulingOptions& options = *profile.mutable_scheduling_options();
  const auto fill = [&profile](v1::SchedulingOptions::Link& link, uint32_t most) {
    if (link.max_mu_mimo_layers() != 0 || profile.dl_ports() < 2) return;
    link.set_max_mu_mimo_layers(std::min(most, profile.dl_ports()));
  };
  if (!options.has_precoding_codebook()) fill(*options.mutable_downlink(), 16);
  if (!profile.no_srs()) fill(*options.mutable_uplink(), 8);
  return profile;
}

uint32_t DlPortsOf(const v1::CellProfile& profile) {
  return profile.dl_ports() == 0 ? 4 : profile.dl_ports();
}

Panel PlanPanel(const Check& check, const v1::CellProfile& profile) {
  const uint32_t dl_ports = DlPortsOf(profile);
  if (!check.OneOf("dl_ports", dl_ports, kDownlinkPortCounts)) return {};
  if (!profile.has_panel()) {
    return UsualPanel(std::min(static_cast<int>(dl_ports), phy::kMaxCsiRsPorts));
  }
  const uint32_t ng = std::max(profile.panel().ng(), 1U);
  const uint32_t n1 = profile.panel().n1();
  const uint32_t n2 = std::max(profile.panel().n2(), 1U);
  const std::string text = absl::StrCat("{ng: ", ng, " n1: ", n1, " n2: ", n2, "}");
  const auto is_given = [&](phy::PanelShape shape) {
    return shape.panels == ng && shape.n1 == n1 && shape.n2 == n2;
  };
  if (!is_given({1, 1, 1}) && std::ranges::none_of(phy::kPanelShapes, is_given)) {
    check.Fail("panel", text, "1 by 1, or a shape of the tables",
               "TS 38.214 Tables 5.2.2.2.1-2 and 5.2.2.2.2-1");
    return {};
  }
  const uint32_t ports = 2 * ng * n1 * n2;
  if (dl_ports % ports != 0) {
    check.Fail("panel", absl::StrCat(text, ", of ", ports, " ports"),
               absl::StrCat("one whose ports divide the ", dl_ports, " dl_ports"));
  }
  return {static_cast<int>(ports), static_cast<int>(ng), static_cast<int>(n1),
          static_cast<int>(n2)};
}

bool HasMuMimo(const v1::SchedulingOptions& options) {
  return options.downlink().max_mu_mimo_layers() > 1 || options.uplink().max_mu_mimo_layers() > 1;
}

}  // namespace nrsched::config
