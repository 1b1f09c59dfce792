#include "scheduler/config_builder.h"

#include <map>
#include <set>
#include <utility>

#include "scheduler/builder/cell_plan.h"
#include "scheduler/builder/ue_plan.h"

namespace nrsched {

struct ConfigBuilder::State {
  struct Ue {
    int seat = 0;
    uint32_t mcs_c_rnti = 0;
  };

  config::CellPlan plan;
  // By C-RNTI.
  std::map<uint32_t, Ue> ues;
  std::set<uint32_t> mcs_c_rntis;
  // Seats that UEs have left. With those in use they are 0, 1, 2 ... without a gap.
  std::set<int> free_seats;

  absl::Status CheckRntiIsFree(const char* field, uint32_t rnti) const {
    if (!ues.contains(rnti) && !mcs_c_rntis.contains(rnti)) return absl::OkStatus();
    return absl::AlreadyExistsError(absl::StrCat(field, " is ", rnti, ", which another UE has"));
  }

  absl::Status CheckSeatExists(int seat) const {
    std::string exhausted;
    const auto note = [&](const char* resource, int seats, int period) {
      if (seat < seats) return;
      absl::StrAppend(&exhausted, exhausted.empty() ? "" : " and ", "all ", seats, " ", resource,
                      " resources (period ", period, " slots)");
    };
    note("SR", plan.pucch.sr.Seats(), plan.pucch.sr.period);
    note("CSI", plan.pucch.csi.Seats(), plan.pucch.csi.period);
    if (plan.srs.period != 0) note("SRS", plan.srs.Seats(), plan.srs.period);
    if (exhausted.empty()) return absl::OkStatus();
    return absl::ResourceExhaustedError(absl::StrCat(exhausted, " of cell ", plan.cell.cell_id(),
                                                     " are taken; raise the cell's expected_ues"));
  }
};

ConfigBuilder::ConfigBuilder(std::unique_ptr<State> state) : state_(std::move(state)) {}
ConfigBuilder::ConfigBuilder(ConfigBuilder&&) noexcept = default;
ConfigBuilder& ConfigBuilder::operator=(ConfigBuilder&&) noexcept = default;
ConfigBuilder::~ConfigBuilder() = default;

absl::StatusOr<ConfigBuilder> ConfigBuilder::Create(const v1::CellProfile& profile) {
  absl::StatusOr<config::CellPlan> plan = config::PlanCell(profile);
  if (!plan.ok()) return plan.status();
  return ConfigBuilder(std::make_unique<State>(State{.plan = *std::move(plan)}));
}

const v1::CellConfig& ConfigBuilder::cell_config() const { return state_->plan.cell; }

absl::StatusOr<v1::UeConfig> ConfigBuilder::AddUe(const v1::UeProfile& profile) {
  State& state = *state_;
  const int seat =
      state.free_seats.empty() ? static_cast<int>(state.ues.size()) : *state.free_seats.begin();
  absl::Status status = config::CheckUeProfile(profile, state.plan);
  status.Update(state.CheckRntiIsFree("rnti", profile.rnti()));
  status.Update(state.CheckRntiIsFree("mcs_c_rnti", profile.mcs_c_rnti()));
  status.Update(state.CheckSeatExists(seat));
  if (!status.ok()) return status;

  state.free_seats.erase(seat);
  state.ues[profile.rnti()] = {seat, profile.mcs_c_rnti()};
  if (profile.mcs_c_rnti() != 0) state.mcs_c_rntis.insert(profile.mcs_c_rnti());
  return config::BuildUe(profile, state.plan, seat);
}

absl::Status ConfigBuilder::RemoveUe(Rnti rnti) {
  const auto ue = state_->ues.find(static_cast<uint32_t>(rnti));
  if (ue == state_->ues.end()) {
    return absl::NotFoundError(
        absl::StrCat("rnti is ", static_cast<uint32_t>(rnti), ", which no UE has"));
  }
  state_->free_seats.insert(ue->second.seat);
  state_->mcs_c_rntis.erase(ue->second.mcs_c_rnti);
  state_->ues.erase(ue);
  return absl::OkStatus();
}

}  // namespace nrsched
