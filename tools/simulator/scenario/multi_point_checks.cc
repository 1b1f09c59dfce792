#include "tools/simulator/scenario/multi_point_checks.h"

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tools/simulator/scenario/validation.h"

namespace nrsched::sim {
namespace {

// Each value may be named once.
void TakeOneOf(std::vector<uint32_t>& left, uint32_t value, const std::string& field,
               const char* what, const Fields& f) {
  if (std::erase(left, value) > 0) return;
  f.Require(false, field,
            absl::StrCat(" is ", value, "; allowed are the ", what, " that are not named yet: ",
                         left.empty() ? "none" : absl::StrJoin(left, ", ")));
}

void CheckOffsets(const auto& link, const Fields& f) {
  f.Range("dl_offset_db", link.dl_offset_db(), -60, 60);
  f.Range("ul_offset_db", link.ul_offset_db(), -60, 60);
}

void CheckListener(const v1::UeGroup& group, const Fields& f) {
  f.Require(!group.broadcast_g_rntis().empty(), "listens_only",
            " is true; allowed only with broadcast_g_rntis");
  for (const auto& [field, present] :
       {std::pair("profile", group.has_profile()),
        {"config", group.has_config()},
        {"downlink[0]", !group.downlink().empty()},
        {"uplink[0]", !group.uplink().empty()},
        {"connection", group.has_connection()},
        {"reconfiguration_steps[0]", !group.reconfiguration_steps().empty()},
        {"beam_steps[0]", !group.beam_steps().empty()}}) {
    f.Require(!present, field, " is present; allowed only without listens_only");
  }
}

}  // namespace

void CheckCellAmongOthers(const v1::Scenario& scenario, int index, const Fields& f) {
  const v1::SimulatedCell& cell = scenario.cells(index);
  const char* source = cell.has_config() ? "config" : "profile";
  f.Require(cell.has_config() == scenario.cells(0).has_config(), "config",
            cell.has_config() ? " is present; allowed only if the first cell is given by config"
                              : " is absent; needed if the first cell is given by config");
  for (int other = 0; other < index; ++other) {
    f.In(source).Require(CellIdOf(cell) != CellIdOf(scenario.cells(other)), "cell_id",
                         absl::StrCat(" is ", CellIdOf(cell), ", as in cells[", other,
                                      "]; allowed: one that no other cell has"));
  }
  if (!cell.has_deactivation_slot()) return;
  f.Require(index > 0, "deactivation_slot", " is present; not allowed in the first cell");
  f.Range("deactivation_slot", cell.deactivation_slot(), 0, kMaxSlots);
}

void CheckLinksOfGroup(const v1::Scenario& scenario, const v1::UeGroup& group, const Fields& f) {
  CheckOffsets(group.second_trp(), f.In("second_trp"));
  f.In("second_trp").Range("isolation_db", group.second_trp().isolation_db(), 0, 60);
  if (group.has_blockage()) {
    f.In("blockage").Range("share", group.blockage().share(), 0.001, 0.9);
    f.In("blockage").Range("mean_spell_ms", group.blockage().mean_spell_ms(), 1, 1e5);
    f.In("blockage").Range("loss_db", group.blockage().loss_db(), 1, 100);
  }
  if (group.listens_only()) CheckListener(group, f);

  const v1::SimulatedCell& own = scenario.cells(SpCellOf(scenario, group));
  std::vector<uint32_t> left = BroadcastRntisOf(own);
  for (int i = 0; i < group.broadcast_g_rntis_size(); ++i) {
    TakeOneOf(left, group.broadcast_g_rntis(i), absl::StrCat("broadcast_g_rntis[", i, "]"),
              "broadcast sessions of the UE's cell", f);
  }
  left.clear();
  for (const v1::SimulatedCell& cell : scenario.cells()) {
    if (&cell != &own) left.push_back(CellIdOf(cell));
  }
  for (int i = 0; i < group.secondary_cell_links_size(); ++i) {
    const v1::SecondaryCellLink& link = group.secondary_cell_links(i);
    TakeOneOf(left, link.cell_id(), "cell_id", "cells beside the UE's own",
              f.In("secondary_cell_links", i));
    CheckOffsets(link, f.In("secondary_cell_links", i));
  }
  if (own.has_deactivation_slot()) {
    f.Require(
        group.has_leave_slot() && group.leave_slot() <= own.deactivation_slot(), "leave_slot",
        absl::StrCat(" is ", group.has_leave_slot() ? absl::StrCat(group.leave_slot()) : "absent",
                     "; allowed: up to ", own.deactivation_slot(),
                     ", the deactivation_slot of the UE's SpCell"));
  }
}

}  // namespace nrsched::sim
