#include "scheduler/config_builder.h"

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "scheduler/builder/cell_plan.h"
#include "scheduler/builder/mbs_plan.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/presets.h"
#include "scheduler/builder/rnti_book.h"
#include "scheduler/builder/ue_carriers.h"
#include "scheduler/builder/ue_plan.h"
#include "scheduler/builder/ue_profile.h"

namespace nrsched {

struct ConfigBuilder::State {
  // Own limit of the scheduler.
  static constexpr int kMostCellsOfGroup = 8;

  struct Cell {
    config::CellPlan plan;
    config::DrxProbe drx_probe;
    config::Holdings holdings;
    // How many UEs have been given a beam; in FR1 it picks the next.
    size_t turn = 0;
    // Each for config::kSwitchingBlocks blocks. They stay the cell's.
    std::vector<uint32_t> tpc_srs_rntis;
  };

  struct Ue {
    Cell* cell = nullptr;
    std::optional<uint32_t> ssb_index;
    std::vector<uint32_t> g_rntis;
    bool has_multicast_feedback = false;
  };

  std::deque<Cell> cells;
  // By C-RNTI.
  std::map<uint32_t, Ue> ues;
  // By G-RNTI, the C-RNTIs.
  std::map<uint32_t, std::set<uint32_t>> members;
  config::RntiBook rntis;
  config::Ledger ledger;

  Cell* FindCell(uint32_t id) {
    const auto found =
        std::ranges::find(cells, id, [](const Cell& cell) { return cell.plan.cell.cell_id(); });
    return found == cells.end() ? nullptr : &*found;
  }

  Cell* FindCell(const config::Check& check, uint32_t id) {
    std::vector<int> ids;
    ids.reserve(cells.size());
    for (const Cell& cell : cells) ids.push_back(static_cast<int>(cell.plan.cell.cell_id()));
    check.OneOf("cell_id", id, ids, "the builder's cells");
    return FindCell(id);
  }

  absl::Status CheckGroupTakes(const config::CellPlan& plan) const {
    absl::Status status;
    const config::Check check = config::Check(&status).In("carrier_group");
    const uint32_t group = plan.cell.carrier_group().carrier_group_id();
    int count = 0;
    for (const Cell& cell : cells) {
      if (group == 0 || cell.plan.cell.carrier_group().carrier_group_id() != group) continue;
      if (cell.plan.frame.fr2() != plan.frame.fr2()) {
        check.Fail("carrier_group_id", group, "that of a group in the cell's frequency range");
      }
      if (++count == kMostCellsOfGroup) {
        check.Fail("carrier_group_id", group, "that of a group with fewer than 8 cells");
      }
    }
    return status;
  }

  // For a new UE whose profile names none.
  std::optional<uint32_t> ChooseBeam(const v1::UeProfile& ue, const Cell& cell) const {
    const config::CellPlan& plan = cell.plan;
    if (plan.AnalogueBeams() > 1) {
      std::vector<int64_t> used;
      for (int beam = 0; beam < plan.AnalogueBeams(); ++beam) {
        const auto& owners = ledger.Owners({plan.cell.cell_id(), config::Shelf::Kind::kSr, beam});
        used.push_back(std::ssize(owners) - std::ranges::count(owners, 0));
      }
      return plan.beams[std::ranges::min_element(used) - used.begin()];
    }
    const bool needs_one = plan.two_trps || !ue.g_rntis().empty();
    if (plan.beams.size() < 2 || (ue.starts_in_fallback() && !needs_one)) return std::nullopt;
    return plan.beams[cell.turn % plan.beams.size()];
  }

  // The members of a group are on one beam. Format 4_2 has a DAI for all of them or for none.
  void FollowGroups(const config::Check& check, v1::UeProfile& ue, const Cell& cell) const {
    for (const uint32_t g_rnti : ue.g_rntis()) {
      const auto group = members.find(g_rnti);
      if (group == members.end()) continue;
      const auto other =
          std::ranges::find_if(group->second, [&](uint32_t rnti) { return rnti != ue.rnti(); });
      if (other == group->second.end()) continue;
      const Ue& member = ues.at(*other);
      if (!cell.plan.multicast.fallback_format() &&
          member.has_multicast_feedback != config::HasMulticastFeedback(ue, cell.plan)) {
        check.Fail("g_rntis", absl::StrCat("with ", g_rnti),
                   member.has_multicast_feedback
                       ? "with a group that has feedback too, as its other members are"
                       : "without a group that has feedback, as its other members are",
                   "TS 38.212 7.3.1.5.3");
      }
      if (cell.plan.beams.size() < 2) continue;
      const uint32_t beam = member.ssb_index.value_or(0);
      if (!ue.has_ssb_index()) ue.set_ssb_index(beam);
      if (ue.ssb_index() == beam) continue;
      check.Fail("g_rntis", absl::StrCat("with ", g_rnti, ", whose members are on SSB ", beam),
                 absl::StrCat("of groups on the UE's ssb_index of ", ue.ssb_index()));
    }
  }

  absl::Status FindCarriers(const v1::UeProfile& ue, const Cell& own,
                            std::vector<config::Carrier>& carriers) {
    absl::Status status;
    for (int i = 0; i < ue.secondary_cells_size(); ++i) {
      const v1::SecondaryCellProfile& profile = ue.secondary_cells(i);
      const Cell* cell =
          FindCell(config::Check(&status).At("secondary_cells", i), profile.cell_id());
      if (cell == nullptr) return status;
      carriers.push_back({profile, &cell->plan, &cell->holdings});
    }
    return config::CompleteCarriers(ue, own.plan, carriers);
  }

  // The place among the cell's TPC-SRS-RNTIs of the one that the UE needs.
  static std::optional<size_t> SwitchingDciOf(const config::Placement& placement) {
    for (const config::Carrier& carrier : placement.carriers) {
      if (carrier.profile.srs_carrier_switching()) return carrier.block / config::kSwitchingBlocks;
    }
    return std::nullopt;
  }

  // `before` is null for a new UE.
  absl::StatusOr<v1::UeConfig> Configure(v1::UeProfile ue, Cell& cell, const Ue* before) {
    ue = config::Completed(std::move(ue), cell.plan);
    absl::Status status = config::CheckUeProfile(ue, cell.plan);
    status.Update(rntis.CheckAreFree(ue, /*is_new=*/before == nullptr));
    if (status.ok()) FollowGroups(config::Check(&status), ue, cell);
    if (!status.ok()) return status;

    rntis.ChooseOthers(ue);
    if (!ue.has_ssb_index() && before != nullptr && before->ssb_index) {
      ue.set_ssb_index(*before->ssb_index);
    }
    const bool chooses = !ue.has_ssb_index() && (before == nullptr || !ue.g_rntis().empty());
    const std::optional<uint32_t> chosen = chooses ? ChooseBeam(ue, cell) : std::nullopt;
    if (chosen) ue.set_ssb_index(*chosen);
    config::Placement placement;
    config::Ledger::Draft draft(ledger, ue.rnti());
    status = FindCarriers(ue, cell, placement.carriers);
    if (status.ok()) status = config::Place(ue, cell.plan, draft, placement);
    if (!status.ok()) return status;
    const std::optional<size_t> dci = SwitchingDciOf(placement);
    const bool new_dci = dci && *dci == cell.tpc_srs_rntis.size();
    if (dci) placement.tpc_srs_rnti = new_dci ? rntis.HighestFree(ue) : cell.tpc_srs_rntis[*dci];
    absl::StatusOr<config::BuiltUe> built =
        config::BuildUe(ue, cell.plan, placement, cell.holdings, cell.drx_probe);
    if (!built.ok()) return built.status();

    if (chosen) ++cell.turn;
    if (new_dci) {
      cell.tpc_srs_rntis.push_back(placement.tpc_srs_rnti);
      rntis.AddShared(placement.tpc_srs_rnti);
    }
    ledger.Commit(draft);
    Record(ue, cell, *built);
    return std::move(built->config);
  }

  void Record(const v1::UeProfile& profile, Cell& cell, config::BuiltUe& built) {
    const uint32_t rnti = profile.rnti();
    for (const config::Type1Place& place : built.type1_places) {
      std::vector<config::Type1Place>& held = cell.holdings.type1_places[rnti];
      if (std::ranges::count(held, place) == 0) held.push_back(place);
    }
    cell.holdings.srs.Hold(rnti, std::move(built.srs_shares), cell.plan.srs);
    for (int i = 0; i < profile.secondary_cells_size(); ++i) {
      Cell& other = *FindCell(profile.secondary_cells(i).cell_id());
      other.holdings.srs.Hold(rnti, std::move(built.carrier_srs_shares[i]), other.plan.srs);
    }
    rntis.Record(profile);
    Ue& ue = ues[rnti];
    for (const uint32_t g_rnti : ue.g_rntis) members[g_rnti].erase(rnti);
    ue = {.cell = &cell,
          .g_rntis = {profile.g_rntis().begin(), profile.g_rntis().end()},
          .has_multicast_feedback = config::HasMulticastFeedback(profile, cell.plan)};
    for (const uint32_t g_rnti : ue.g_rntis) members[g_rnti].insert(rnti);
    if (profile.has_ssb_index()) ue.ssb_index = profile.ssb_index();
  }

  static absl::Status NoSuchUe(uint32_t rnti) {
    return absl::NotFoundError(absl::StrCat("rnti is ", rnti, ", which no UE has"));
  }
};

ConfigBuilder::ConfigBuilder(std::unique_ptr<State> state) : state_(std::move(state)) {}
ConfigBuilder::ConfigBuilder(ConfigBuilder&&) noexcept = default;
ConfigBuilder& ConfigBuilder::operator=(ConfigBuilder&&) noexcept = default;
ConfigBuilder::~ConfigBuilder() = default;

absl::StatusOr<ConfigBuilder> ConfigBuilder::Create(const v1::CellProfile& profile) {
  ConfigBuilder builder(std::make_unique<State>());
  if (const auto cell = builder.AddCell(profile); !cell.ok()) return cell.status();
  return builder;
}

const v1::CellConfig& ConfigBuilder::cell_config() const { return state_->cells.front().plan.cell; }

absl::StatusOr<v1::CellConfig> ConfigBuilder::AddCell(const v1::CellProfile& profile) {
  State& state = *state_;
  absl::StatusOr<config::CellPlan> plan = config::PlanCell(profile);
  if (!plan.ok()) return plan.status();
  if (state.FindCell(profile.cell_id()) != nullptr) {
    return absl::AlreadyExistsError(
        absl::StrCat("cell_id is ", profile.cell_id(), ", which another cell has"));
  }
  absl::Status status = state.CheckGroupTakes(*plan);
  const auto group_rntis = config::GroupRntisOf(profile);
  for (const auto& [field, rnti] : group_rntis) status.Update(state.rntis.CheckIsFree(field, rnti));
  if (!status.ok()) return status;
  for (const auto& [field, rnti] : group_rntis) state.rntis.AddShared(rnti);
  state.cells.push_back({.plan = *std::move(plan)});
  return state.cells.back().plan.cell;
}

absl::StatusOr<v1::UeConfig> ConfigBuilder::AddUe(const v1::UeProfile& profile) {
  absl::Status status;
  State::Cell* cell = profile.has_cell_id()
                          ? state_->FindCell(config::Check(&status), profile.cell_id())
                          : &state_->cells.front();
  if (cell == nullptr) return status;
  return state_->Configure(profile, *cell, nullptr);
}

absl::StatusOr<v1::UeConfig> ConfigBuilder::ReconfigureUe(const v1::UeProfile& profile) {
  const auto found = state_->ues.find(profile.rnti());
  if (found == state_->ues.end()) return State::NoSuchUe(profile.rnti());
  const State::Ue before = found->second;
  if (const uint32_t own = before.cell->plan.cell.cell_id();
      profile.has_cell_id() && profile.cell_id() != own) {
    absl::Status status;
    config::Check(&status).Fail("cell_id", profile.cell_id(),
                                absl::StrCat(own, " or absent, as a UE keeps its own cell"));
    return status;
  }
  v1::UeProfile ue = profile;
  ue.clear_starts_in_fallback();
  return state_->Configure(std::move(ue), *before.cell, &before);
}

absl::Status ConfigBuilder::RemoveUe(Rnti rnti) {
  State& state = *state_;
  const auto ue = state.ues.find(static_cast<uint32_t>(rnti));
  if (ue == state.ues.end()) return State::NoSuchUe(static_cast<uint32_t>(rnti));
  state.ledger.Release(ue->first);
  state.rntis.Release(ue->first);
  for (State::Cell& cell : state.cells) {
    cell.holdings.type1_places.erase(ue->first);
    cell.holdings.srs.Release(ue->first, cell.plan.srs);
  }
  for (const uint32_t g_rnti : ue->second.g_rntis) state.members[g_rnti].erase(ue->first);
  state.ues.erase(ue);
  return absl::OkStatus();
}

}  // namespace nrsched
