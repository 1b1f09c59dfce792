#include "tools/simulator/scenario/layout.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "tools/simulator/radio/hex_layout.h"

namespace nrsched::sim {
namespace {

// No group of UEs has this index, so the stream is the layout's alone.
constexpr uint64_t kLayoutStream = ~uint64_t{4};

constexpr char kNotInLayout[] = " is present; not allowed in a layout";

bool IsRural(const v1::Layout& layout) { return layout.deployment() == v1::DEPLOYMENT_RMA; }

void CheckSites(const v1::Layout& layout, const Fields& f) {
  f.Enum("deployment", layout.deployment(), v1::Deployment_MAX);
  f.OneOf("sectors_per_site", layout.sectors_per_site(), {1, 3});
  f.Range("inter_site_distance_m", layout.inter_site_distance_m(), 100, 3000);
  f.Range("carrier_ghz", layout.carrier_ghz(), 0.5, IsRural(layout) ? 7 : 100);
  f.Range("cell_power_dbm", layout.cell_power_dbm(), -10, 70);
  f.Range("downtilt_deg", layout.downtilt_deg(), 0, 30);
  f.Range("p0_dbm", layout.p0_dbm(), -130, 0);
  f.Range("alpha", layout.alpha(), 0, 1);
}

void CheckCopiedCell(const v1::SimulatedCell& cell, const v1::Layout& layout, const Fields& f) {
  const v1::CellProfile& profile = cell.profile();
  f.Require(!cell.has_config(), "config", " is present; a layout takes only a profile");
  for (const auto& [field, present] : {std::pair("cell_id", profile.cell_id() != 0),
                                       {"carrier_group", profile.has_carrier_group()},
                                       {"two_trps", profile.two_trps()},
                                       {"satellite", profile.has_satellite()},
                                       {"mbs_broadcast", profile.has_mbs_broadcast()},
                                       {"multicast", profile.has_multicast()}}) {
    f.In("profile").Require(!present, field, kNotInLayout);
  }
  f.In("profile").Require(
      profile.scs_khz() <= 60, "scs_khz",
      absl::StrCat(" is ", profile.scs_khz(), "; allowed in a layout: 15, 30, 60"));
  f.In("profile").Range("phys_cell_id", profile.phys_cell_id(), 0,
                        1008.0 - HexLayout::kSites * layout.sectors_per_site(),
                        ", as the layout's cells count up from it");
}

void CheckDroppedProfile(const v1::UeProfile& profile, const Fields& f) {
  f.Require(!profile.has_cell_id(), "cell_id", kNotInLayout);
  f.Require(profile.secondary_cells().empty(), "secondary_cells[0]", kNotInLayout);
}

void CheckDroppedGroup(const v1::UeGroup& group, const v1::Layout& layout, const Fields& f) {
  for (const auto& [field, present] : {std::pair("snr", group.has_snr()),
                                       {"distance", group.has_distance()},
                                       {"channel_log", group.has_channel_log()}}) {
    f.Require(!present, field, " is present; in a layout UEs are placed by drop");
  }
  CheckDroppedProfile(group.profile(), f.In("profile"));
  for (int i = 0; i < group.reconfiguration_steps_size(); ++i) {
    CheckDroppedProfile(group.reconfiguration_steps(i).profile(),
                        f.In("reconfiguration_steps", i).In("profile"));
  }
  const v1::DropPlacement& drop = group.drop();
  const Fields d = f.In("drop");
  const double reach_m = 3.0 * layout.inter_site_distance_m();
  d.Ends("x_m", drop.x_m(), -reach_m, reach_m);
  d.Ends("y_m", drop.y_m(), -reach_m, reach_m);
  d.Require(drop.x_m().empty() == drop.y_m().empty(), drop.x_m().empty() ? "y_m" : "x_m",
            " is present; allowed only with the other of x_m and y_m");
  d.Range("indoor_share", drop.indoor_share(), 0, 1);
  d.Range("high_loss_share", drop.high_loss_share(), 0, IsRural(layout) ? 0 : 1,
          IsRural(layout) ? ", in RMa" : "");
  d.RangeIf(drop.has_ue_power_dbm(), "ue_power_dbm", drop.ue_power_dbm(), -10, 40);
}

}  // namespace

// TR 38.901 Tables 7.2-1, 7.2-3 and 7.8-1. The rural power and tilt and the open loop are own
// choices.
v1::Layout WithDefaults(const v1::Layout& layout) {
  const bool micro = layout.deployment() == v1::DEPLOYMENT_UMI;
  v1::Layout full;
  full.set_deployment(v1::DEPLOYMENT_UMA);
  full.set_sectors_per_site(3);
  full.set_inter_site_distance_m(IsRural(layout) ? 1732 : micro ? 200 : 500);
  full.set_carrier_ghz(3.5);
  full.set_cell_power_dbm(micro ? 44 : 49);
  full.set_downtilt_deg(IsRural(layout) ? 3 : 12);
  full.set_shadow_fading(true);
  full.set_p0_dbm(-80);
  full.set_alpha(0.8F);
  full.MergeFrom(layout);
  return full;
}

void CheckLayout(const v1::Scenario& scenario, const Fields& f) {
  const v1::Layout layout = WithDefaults(scenario.layout());
  if (scenario.has_layout()) {
    CheckSites(layout, f.In("layout"));
    f.Require(scenario.cells_size() == 1, "cells[1]",
              " is present; a layout takes one cell, of which each sector gets a copy");
    CheckCopiedCell(scenario.cells(0), layout, f.In("cells", 0));
  }
  for (int i = 0; i < scenario.ue_groups_size(); ++i) {
    const v1::UeGroup& group = scenario.ue_groups(i);
    if (scenario.has_layout()) {
      CheckDroppedGroup(group, layout, f.In("ue_groups", i));
    } else if (group.has_drop()) {
      f.In("ue_groups", i).Require(false, "drop", " is present; allowed only with a layout");
    }
  }
}

void DropUes(Plan& plan) {
  const v1::Layout& given = *plan.cells[0].layout;
  const Random random = Random(plan.seed).Fork(kLayoutStream);
  const HexLayout layout(
      {.environment = static_cast<Environment>(given.deployment() - v1::DEPLOYMENT_UMA),
       .sectors = static_cast<int>(given.sectors_per_site()),
       .inter_site_distance_m = given.inter_site_distance_m(),
       .carrier_ghz = given.carrier_ghz(),
       .downtilt_deg = given.downtilt_deg(),
       .shadow_fading = given.shadow_fading()},
      random.Fork(kLayoutStream));
  for (PlannedUe& ue : plan.ues) {
    const v1::DropPlacement& drop = ue.group->drop();
    const Random own = random.Fork(ue.group_index).Fork(ue.place);
    const Position place =
        drop.x_m().empty() ? layout.DrawPlace(own.Fork(0))
                           : Position(ValueOfUe(drop.x_m(), ue, 0), ValueOfUe(drop.y_m(), ue, 0));
    const double usual_share = IsRural(given) ? 0.5 : 0.8;
    ue.drop = layout.DropAt(
        place,
        {drop.has_indoor_share() ? drop.indoor_share() : usual_share, drop.high_loss_share()},
        own.Fork(1));
    ue.cell = ue.drop->cell;
  }
}

}  // namespace nrsched::sim
