// Follows one cell and its UEs from slot to slot.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "tools/ue_model/common_judge.h"
#include "tools/ue_model/judged_ue.h"

namespace nrsched::ue_model {

class CellJudge {
 public:
  static absl::StatusOr<std::unique_ptr<CellJudge>> Create(const v1::CellConfig& config,
                                                           Verdicts& verdicts);

  void AddUe(const v1::UeConfig& config);
  void ReconfigureUe(const v1::UeConfig& config);
  void Observe(const v1::Indication& indication);
  void Observe(const v1::SlotDecision& decision);

  void Activate() { active_ = true; }
  void Deactivate();
  bool active() const { return active_; }

 private:
  using Profile = std::shared_ptr<const UeProfile>;
  struct Waiting {
    Profile first;
    Profile latest;
    bool starts_in_fallback = false;
  };
  struct Present {
    std::unique_ptr<JudgedUe> judged;
    Profile latest;
    // The MCS-C-RNTI, CS-RNTI and SP-CSI-RNTI of the configuration that it works by.
    std::vector<uint32_t> other_rntis;
  };

  CellJudge(Cell cell, Verdicts& verdicts);

  Profile MakeProfile(const v1::UeConfig& config);
  // The latest slot with this SFN and index, up to that of the latest decision.
  std::optional<int64_t> Past(const v1::Slot& slot) const;
  bool Advance(const v1::Slot& slot);
  void ObserveInactive(const v1::SlotDecision& decision);
  // False if the event has no UE to apply to.
  bool Apply(const v1::UeEvent& event);
  bool Admit(uint32_t rnti);
  // Without a profile it has none.
  void SetOtherRntis(uint32_t rnti, Present& ue, const UeProfile* profile);
  void ObservePdcch(const v1::PdcchPdu& pdcch, bool listed_as_downlink);
  void ObserveUes(const v1::SlotDecision& decision);

  const Cell cell_;
  CommonSetup setup_;
  CellLog log_;
  std::unique_ptr<CommonJudge> common_;
  bool active_ = true;
  // Whether a decision has come since the cell became active.
  bool running_ = false;
  // UEs that no decision has announced yet, oldest first.
  std::map<uint32_t, std::deque<Waiting>> waiting_;
  std::map<uint32_t, Present> ues_;
  std::map<uint32_t, JudgedUe*> by_scrambling_;
  // Those that deactivation has removed, which a decision may yet announce.
  std::multiset<uint32_t> dropped_;
};

}  // namespace nrsched::ue_model
