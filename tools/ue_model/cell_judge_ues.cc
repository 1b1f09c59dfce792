// The part of CellJudge that follows UEs as they come, change and go.

#include <utility>

#include "tools/ue_model/cell_judge.h"

namespace nrsched::ue_model {

CellJudge::Profile CellJudge::MakeProfile(const v1::UeConfig& config) {
  Cells others;
  for (const auto& [id, other] : all_) {
    if (other != nullptr && config.serving_cells_size() > 1) others[id] = other->cell_;
  }
  absl::StatusOr<Profile> profile = UeProfile::Create(*cell_, config, others);
  if (profile.ok()) return *std::move(profile);
  log_.Report(config.rnti(), Rule::kConfiguration, std::string(profile.status().message()));
  return nullptr;
}

void CellJudge::AddUe(const v1::UeConfig& config) {
  if (!active_) {
    log_.Report(config.rnti(), Rule::kInactiveCell, "a UE is added to it");
  } else if (const Profile profile = MakeProfile(config)) {
    waiting_[config.rnti()].push_back({profile, profile, config.starts_in_fallback()});
  }
}

void CellJudge::ReconfigureUe(const v1::UeConfig& config) {
  const Profile profile = MakeProfile(config);
  if (profile == nullptr) return;
  if (const auto waiting = waiting_.find(config.rnti()); waiting != waiting_.end()) {
    waiting->second.back().latest = profile;
  } else if (const auto ue = ues_.find(config.rnti());
             ue != ues_.end() && ue->second.latest != nullptr) {
    ue->second.latest = profile;
    groups_.Leave(ue->second.judged->terminal());
    ue->second.judged->Announce(*profile);
  } else {
    log_.Report(config.rnti(), Rule::kUnknownUe, "the reconfiguration has no UE to apply to");
  }
}

void CellJudge::Deactivate() {
  for (const auto& [rnti, ue] : ues_) {
    if (ue.latest == nullptr) {
      ue.judged->Lose();
    } else {
      dropped_.insert(rnti);
      LeaveSecondaries(rnti, *ue.judged);
    }
  }
  for (const auto& [rnti, queue] : waiting_) {
    for (size_t n = 0; n < queue.size(); ++n) dropped_.insert(rnti);
  }
  by_scrambling_.clear();
  ues_.clear();
  waiting_.clear();
  common_->Stop();
  active_ = false;
  running_ = false;
}

bool CellJudge::Apply(const v1::UeEvent& event) {
  const uint32_t rnti = event.rnti();
  if (event.kind() == v1::UE_EVENT_KIND_ADDED) return Admit(rnti);
  auto found = ues_.find(rnti);
  if (found != ues_.end() && found->second.latest == nullptr) found = ues_.end();
  if (event.kind() == v1::UE_EVENT_KIND_ACCESS_FAILED) {
    if (found != ues_.end()) found->second.judged->EndContention();
    return common_->access().Fail(rnti);
  }
  if (found == ues_.end()) {
    const auto dropped = dropped_.find(rnti);
    if (event.kind() != v1::UE_EVENT_KIND_REMOVED || dropped == dropped_.end()) return false;
    dropped_.erase(dropped);
    return true;
  }
  Present& ue = found->second;
  Findings findings;
  switch (event.kind()) {
    case v1::UE_EVENT_KIND_REMOVED:
      groups_.Leave(ue.judged->terminal());
      LeaveSecondaries(rnti, *ue.judged);
      SetOtherRntis(rnti, ue, nullptr);
      by_scrambling_.erase(rnti);
      ues_.erase(found);
      common_->access().End(rnti);
      return true;
    case v1::UE_EVENT_KIND_CONFIGURED:
      LeaveSecondaries(rnti, *ue.judged);
      ue.judged->Configure(ue.latest, log_.slot, findings);
      JoinSecondaries(rnti, *ue.judged);
      log_.Report(rnti, findings);
      SetOtherRntis(rnti, ue, ue.latest.get());
      return true;
    case v1::UE_EVENT_KIND_OUT_OF_SYNC:
      groups_.Leave(ue.judged->terminal());
      ue.judged->LoseSync(log_.slot);
      return true;
    case v1::UE_EVENT_KIND_IN_SYNC:
      ue.judged->RegainSync(log_.slot);
      return true;
    case v1::UE_EVENT_KIND_BETTER_BEAM:
      return true;
    default:
      return false;
  }
}

bool CellJudge::Admit(uint32_t rnti) {
  const auto waiting = waiting_.find(rnti);
  if (waiting == waiting_.end()) return false;
  const Waiting next = std::move(waiting->second.front());
  waiting->second.pop_front();
  if (waiting->second.empty()) waiting_.erase(waiting);
  if (by_scrambling_.contains(rnti)) {
    log_.Report(rnti, Rule::kConfiguration, "another UE has its rnti");
    return true;
  }
  Arrival arrival = {.slot = log_.slot};
  if (next.starts_in_fallback) arrival.access = common_->access().Arrive(rnti);
  Present& ue = ues_[rnti];
  ue.judged = std::make_shared<JudgedUe>(next.first, arrival, log_.verdicts.features);
  ue.latest = next.latest;
  if (next.latest != next.first) ue.judged->Announce(*next.latest);
  by_scrambling_[rnti] = ue.judged.get();
  JoinSecondaries(rnti, *ue.judged);
  if (!next.starts_in_fallback) SetOtherRntis(rnti, ue, next.first.get());
  return true;
}

void CellJudge::SetOtherRntis(uint32_t rnti, Present& ue, const UeProfile* profile) {
  for (const uint32_t other : std::exchange(ue.other_rntis, {})) by_scrambling_.erase(other);
  if (profile == nullptr) return;
  for (const uint32_t other : {profile->mcs_c_rnti, profile->cs_rnti, profile->sp_csi_rnti}) {
    if (other == 0) continue;
    if (by_scrambling_.try_emplace(other, ue.judged.get()).second) {
      ue.other_rntis.push_back(other);
    } else {
      log_.Report(rnti, Rule::kConfiguration,
                  "another UE has its mcs_c_rnti, cs_rnti or sp_csi_rnti");
    }
  }
}

CellJudge* CellJudge::JudgeOf(const JudgedUe& secondary) const {
  const Cell* cell = secondary.terminal().setup->cell;
  const auto found = all_.find(cell->config.cell_id());
  return found != all_.end() && found->second != nullptr && found->second->cell_.get() == cell
             ? found->second.get()
             : nullptr;
}

void CellJudge::JoinSecondaries(uint32_t rnti, const JudgedUe& ue) {
  for (const std::shared_ptr<JudgedUe>& secondary : ue.secondaries()) {
    CellJudge* other = JudgeOf(*secondary);
    if (other == nullptr || !other->active_) {
      secondary->Lose();
    } else if (!other->by_scrambling_.try_emplace(rnti, secondary.get()).second) {
      other->log_.Report(rnti, Rule::kConfiguration, "another UE has its rnti");
      secondary->Lose();
    } else {
      Present& present = other->ues_[rnti] = {secondary};
      other->SetOtherRntis(rnti, present, &secondary->terminal().profile());
    }
  }
}

void CellJudge::LeaveSecondaries(uint32_t rnti, const JudgedUe& ue) {
  for (const std::shared_ptr<JudgedUe>& secondary : ue.secondaries()) {
    CellJudge* other = secondary->terminal().lost() ? nullptr : JudgeOf(*secondary);
    if (other == nullptr) continue;
    other->SetOtherRntis(rnti, other->ues_[rnti], nullptr);
    other->by_scrambling_.erase(rnti);
    other->ues_.erase(rnti);
  }
}

}  // namespace nrsched::ue_model
