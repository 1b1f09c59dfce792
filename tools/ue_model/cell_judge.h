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
#include "tools/ue_model/group_judge.h"
#include "tools/ue_model/judged_ue.h"

namespace nrsched::ue_model {

class CellJudge;

// By ID. Null for a cell whose configuration was reported, so that it is reported only once.
using CellJudges = std::map<uint32_t, std::unique_ptr<CellJudge>>;

class CellJudge {
 public:
  static absl::StatusOr<std::unique_ptr<CellJudge>> Create(const v1::CellConfig& config,
                                                           const CellJudges& all,
                                                           Verdicts& verdicts);

  void AddUe(const v1::UeConfig& config);
  void ReconfigureUe(const v1::UeConfig& config);
  void Observe(const v1::Indication& indication);

  // The steps of a decision. The cells of a carrier group whose slots start together take each step
  // before any takes the next. The first is false if the others are not to follow.
  bool Begin(const v1::SlotDecision& decision);
  void ApplyEvents(const v1::SlotDecision& decision);
  void BeginUes();
  void ObservePdcchs(const v1::SlotDecision& decision);
  void ObservePdus(const v1::SlotDecision& decision);

  const Cell& cell() const { return *cell_; }
  void Report(Rule rule, const char* detail) { log_.Report(0, rule, detail); }
  // When a slot starts on the clock of the carrier group, in eighths of a millisecond and but for
  // whole cycles of the SFN.
  int64_t StartOf(const v1::Slot& slot) const;
  // The slot that Begin has begun starts then.
  void SetClock(int64_t eighths) { cell_->slot_offset = (eighths >> (3 - cell_->mu)) - log_.slot; }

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
    std::shared_ptr<JudgedUe> judged;
    // Null if the cell is an SCell of the UE.
    Profile latest;
    // The MCS-C-RNTI, CS-RNTI and SP-CSI-RNTI of the configuration that it works by.
    std::vector<uint32_t> other_rntis;
  };

  CellJudge(Cell cell, const CellJudges& all, Verdicts& verdicts);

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
  // Makes the UE known to the cells of its SCells, or no longer so.
  void JoinSecondaries(uint32_t rnti, const JudgedUe& ue);
  void LeaveSecondaries(uint32_t rnti, const JudgedUe& ue);
  // The judge of an SCell's cell; null if that has been removed.
  CellJudge* JudgeOf(const JudgedUe& secondary) const;
  void ObservePdcch(const v1::PdcchPdu& pdcch, const v1::PdcchPdu* twin, bool listed_as_downlink);
  // One of a G-RNTI, G-CS-RNTI or TPC-SRS-RNTI.
  void ObserveSharedPdcch(const v1::PdcchPdu& pdcch, bool listed_as_downlink);
  void ObserveUes(const v1::SlotDecision& decision);

  // A UE that has it as an SCell keeps it past its removal.
  const std::shared_ptr<Cell> cell_;
  const CellJudges& all_;
  CommonSetup setup_;
  CellLog log_;
  std::unique_ptr<CommonJudge> common_;
  GroupJudge groups_{log_};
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
