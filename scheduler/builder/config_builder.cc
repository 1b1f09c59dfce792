#include "scheduler/config_builder.h"

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "scheduler/builder/cell_plan.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/presets.h"
#include "scheduler/builder/ue_plan.h"
#include "scheduler/builder/ue_profile.h"

namespace nrsched {

struct ConfigBuilder::State {
  struct Ue {
    config::Seat seat;
    // Of the configuration before, if that had another.
    std::optional<config::Seat> old_seat;
    std::optional<uint32_t> ssb_index;
    uint32_t mcs_c_rnti = 0;
    uint32_t cs_rnti = 0;
    uint32_t sp_csi_rnti = 0;

    bool HasOther(uint32_t rnti) const {
      return rnti == mcs_c_rnti || rnti == cs_rnti || rnti == sp_csi_rnti;
    }
  };

  // Of one analogue beam. With those in use, the free seats are 0, 1, 2 ... without a gap.
  struct Seats {
    int used = 0;
    std::set<int> free;

    int Next() const { return free.empty() ? used : *free.begin(); }
  };

  config::CellPlan plan;
  config::DrxProbe drx_probe;
  // By C-RNTI.
  std::map<uint32_t, Ue> ues;
  // MCS-C-RNTIs, CS-RNTIs and SP-CSI-RNTIs.
  std::set<uint32_t> other_rntis;
  config::Holdings holdings;
  std::vector<Seats> seats;
  // How many UEs have been given a beam; in FR1 it picks the next.
  size_t turn = 0;

  absl::Status CheckRntiIsFree(const char* field, uint32_t rnti) const {
    if (!ues.contains(rnti) && !other_rntis.contains(rnti)) return absl::OkStatus();
    return absl::AlreadyExistsError(absl::StrCat(field, " is ", rnti, ", which another UE has"));
  }

  // `before` has the UE's own.
  absl::Status CheckOtherRntisAreFree(const v1::UeProfile& ue, const Ue& before) const {
    absl::Status status;
    for (const auto& [field, rnti] : {std::pair("mcs_c_rnti", ue.mcs_c_rnti()),
                                      {"cs_rnti", ue.cs_rnti()},
                                      {"sp_csi_rnti", ue.sp_csi_rnti()}}) {
      if (!before.HasOther(rnti)) status.Update(CheckRntiIsFree(field, rnti));
    }
    return status;
  }

  static bool Names(const v1::UeProfile& ue, uint32_t rnti) {
    return rnti == ue.rnti() || rnti == ue.mcs_c_rnti() || rnti == ue.cs_rnti() ||
           rnti == ue.sp_csi_rnti();
  }

  // Gives a UE that needs them the CS-RNTI and SP-CSI-RNTI that it had, or else the highest that
  // are free.
  void ChooseOtherRntis(const Ue& before, v1::UeProfile& ue) const {
    const auto choose = [&](uint32_t old) {
      if (old != 0 && !Names(ue, old)) return old;
      uint32_t rnti = config::kMaxRnti;
      while (Names(ue, rnti) || ues.contains(rnti) || other_rntis.contains(rnti)) --rnti;
      return rnti;
    };
    if (ue.cs_rnti() == 0 && !(ue.sps().empty() && ue.configured_grants().empty())) {
      ue.set_cs_rnti(choose(before.cs_rnti));
    }
    if (ue.sp_csi_rnti() == 0 && config::NeedsSpCsiRnti(ue))
      ue.set_sp_csi_rnti(choose(before.sp_csi_rnti));
  }

  void ReleaseOtherRntis(const Ue& ue) {
    for (const uint32_t rnti : {ue.mcs_c_rnti, ue.cs_rnti, ue.sp_csi_rnti}) other_rntis.erase(rnti);
  }

  absl::Status CheckSeatExists(config::Seat seat) const {
    std::string exhausted;
    const auto note = [&](const char* resource, int count, int period) {
      if (seat.index < count) return;
      absl::StrAppend(&exhausted, exhausted.empty() ? "" : " and ", "all ", count, " ", resource,
                      " resources (period ", period, " slots)");
    };
    note("SR", plan.pucch.sr.Seats(), plan.pucch.sr.period);
    note("CSI", plan.pucch.csi.Seats(), plan.pucch.csi.period);
    if (plan.srs.period != 0 && !plan.srs.pool) note("SRS", plan.srs.Seats(), plan.srs.period);
    if (exhausted.empty()) return absl::OkStatus();
    if (seats.size() > 1) absl::StrAppend(&exhausted, " of SSB ", plan.beams[seat.beam]);
    return absl::ResourceExhaustedError(absl::StrCat(exhausted, " of cell ", plan.cell.cell_id(),
                                                     " are taken; raise the cell's expected_ues"));
  }

  // For a new UE whose profile names none.
  std::optional<uint32_t> ChooseBeam(const v1::UeProfile& ue) const {
    if (seats.size() > 1) {
      return plan.beams[std::ranges::min_element(seats, {}, &Seats::used) - seats.begin()];
    }
    if (plan.beams.size() < 2 || ue.starts_in_fallback()) return std::nullopt;
    return plan.beams[turn % plan.beams.size()];
  }

  // For a profile that has passed.
  config::Seat NextSeat(const v1::UeProfile& ue) const {
    const auto found = std::ranges::find(plan.beams, static_cast<int>(ue.ssb_index()));
    const int beam = seats.size() > 1 ? static_cast<int>(found - plan.beams.begin()) : 0;
    return {beam, seats[beam].Next()};
  }

  void Take(config::Seat seat) {
    seats[seat.beam].free.erase(seat.index);
    ++seats[seat.beam].used;
  }

  void Release(std::optional<config::Seat> seat) {
    if (!seat) return;
    seats[seat->beam].free.insert(seat->index);
    --seats[seat->beam].used;
  }

  void Record(const v1::UeProfile& profile, config::Seat seat, std::optional<config::Seat> old,
              config::BuiltUe& built) {
    Ue& ue = ues[profile.rnti()];
    for (const config::Type1Place& place : built.type1_places) {
      std::vector<config::Type1Place>& held = holdings.type1_places[profile.rnti()];
      if (std::ranges::count(held, place) == 0) held.push_back(place);
    }
    holdings.srs.Hold(profile.rnti(), std::move(built.srs_shares), plan.srs);
    // A UE that gives up its CS-RNTI or SP-CSI-RNTI still hears it for a while, so it stays the
    // UE's.
    const auto kept = [&profile](uint32_t now, uint32_t before) {
      return now == 0 && !Names(profile, before) ? before : now;
    };
    ReleaseOtherRntis(ue);
    ue = {.seat = seat,
          .old_seat = old,
          .mcs_c_rnti = profile.mcs_c_rnti(),
          .cs_rnti = kept(profile.cs_rnti(), ue.cs_rnti),
          .sp_csi_rnti = kept(profile.sp_csi_rnti(), ue.sp_csi_rnti)};
    other_rntis.insert({ue.mcs_c_rnti, ue.cs_rnti, ue.sp_csi_rnti});
    other_rntis.erase(0);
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
  absl::StatusOr<config::CellPlan> plan = config::PlanCell(profile);
  if (!plan.ok()) return plan.status();
  auto state = std::make_unique<State>(State{.plan = *std::move(plan)});
  state->seats.resize(state->plan.AnalogueBeams());
  return ConfigBuilder(std::move(state));
}

const v1::CellConfig& ConfigBuilder::cell_config() const { return state_->plan.cell; }

absl::StatusOr<v1::UeConfig> ConfigBuilder::AddUe(const v1::UeProfile& profile) {
  State& state = *state_;
  v1::UeProfile ue = config::Completed(profile, state.plan);
  absl::Status status = config::CheckUeProfile(ue, state.plan);
  status.Update(state.CheckRntiIsFree("rnti", ue.rnti()));
  status.Update(state.CheckOtherRntisAreFree(ue, {}));
  if (!status.ok()) return status;

  state.ChooseOtherRntis({}, ue);
  const std::optional<uint32_t> chosen = ue.has_ssb_index() ? std::nullopt : state.ChooseBeam(ue);
  if (chosen) ue.set_ssb_index(*chosen);
  const config::Seat seat = state.NextSeat(ue);
  if (status = state.CheckSeatExists(seat); !status.ok()) return status;
  absl::StatusOr<config::BuiltUe> built =
      config::BuildUe(ue, state.plan, seat, state.holdings, state.drx_probe);
  if (!built.ok()) return built.status();
  if (chosen) ++state.turn;
  state.Take(seat);
  state.Record(ue, seat, std::nullopt, *built);
  return std::move(built->config);
}

absl::StatusOr<v1::UeConfig> ConfigBuilder::ReconfigureUe(const v1::UeProfile& profile) {
  State& state = *state_;
  const auto found = state.ues.find(profile.rnti());
  if (found == state.ues.end()) return State::NoSuchUe(profile.rnti());
  const State::Ue before = found->second;
  v1::UeProfile ue = profile;
  ue.clear_starts_in_fallback();
  ue = config::Completed(std::move(ue), state.plan);
  if (!ue.has_ssb_index() && before.ssb_index) ue.set_ssb_index(*before.ssb_index);
  absl::Status status = config::CheckUeProfile(ue, state.plan);
  status.Update(state.CheckOtherRntisAreFree(ue, before));
  if (!status.ok()) return status;
  state.ChooseOtherRntis(before, ue);

  // Only another analogue beam needs another seat.
  config::Seat seat = state.NextSeat(ue);
  const bool stays = seat.beam == before.seat.beam;
  const bool returns = before.old_seat && seat.beam == before.old_seat->beam;
  if (stays || returns) seat = stays ? before.seat : *before.old_seat;
  if (status = state.CheckSeatExists(seat); !status.ok()) return status;
  absl::StatusOr<config::BuiltUe> built =
      config::BuildUe(ue, state.plan, seat, state.holdings, state.drx_probe);
  if (!built.ok()) return built.status();
  state.Release(before.old_seat);
  if (!stays) state.Take(seat);
  state.Record(ue, seat, stays ? std::nullopt : std::optional(before.seat), *built);
  return std::move(built->config);
}

absl::Status ConfigBuilder::RemoveUe(Rnti rnti) {
  const auto ue = state_->ues.find(static_cast<uint32_t>(rnti));
  if (ue == state_->ues.end()) return State::NoSuchUe(static_cast<uint32_t>(rnti));
  state_->Release(ue->second.seat);
  state_->Release(ue->second.old_seat);
  state_->ReleaseOtherRntis(ue->second);
  state_->holdings.type1_places.erase(ue->first);
  state_->holdings.srs.Release(ue->first, state_->plan.srs);
  state_->ues.erase(ue);
  return absl::OkStatus();
}

}  // namespace nrsched
