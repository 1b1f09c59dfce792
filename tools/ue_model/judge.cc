#include "tools/ue_model/judge.h"

#include <algorithm>
#include <deque>
#include <optional>
#include <utility>

#include "nrsched/v1/trace.pb.h"
#include "tools/ue_model/collisions.h"
#include "tools/ue_model/feature_counts.h"
#include "tools/ue_model/limited_buffer.h"
#include "tools/ue_model/pdu_rules.h"
#include "tools/ue_model/switching_time.h"
#include "tools/ue_model/terminal.h"
#include "tools/ue_model/ue_rules.h"

namespace nrsched::ue_model {
namespace {

constexpr int kFramesPerCycle = 1024;

struct Verdicts {
  std::vector<Violation> violations;
  int64_t count = 0;
  FeatureCounts features;

  void Add(int64_t slot, uint32_t cell_id, uint32_t rnti, const Finding& finding) {
    if (++count > Judge::kMaxKeptViolations) return;
    const RuleText text = Describe(finding.rule);
    violations.push_back({slot, static_cast<int>(cell_id), static_cast<int>(rnti),
                          std::string(text.name), std::string(text.clause), finding.detail});
  }
};

// A UE, with what the rules remember of its past receptions.
struct JudgedUe {
  Terminal terminal;
  SwitchingTime switching;
  LimitedBuffer buffer;
};

// Follows one cell and its UEs from slot to slot.
class CellJudge {
 public:
  CellJudge(Cell cell, Verdicts& verdicts) : cell_(std::move(cell)), verdicts_(verdicts) {}

  void AddUe(const v1::UeConfig& config) {
    absl::StatusOr<std::unique_ptr<UeSetup>> setup = UeSetup::Create(cell_, config);
    if (setup.ok()) {
      waiting_[config.rnti()].push_back(*std::move(setup));
    } else {
      Report(config.rnti(), {{Rule::kConfiguration, std::string(setup.status().message())}});
    }
  }

  void Observe(const v1::SlotDecision& decision) {
    if (!Advance(decision.slot())) return;
    for (const v1::UeEvent& event : decision.ue_events()) Apply(event);
    for (auto& [rnti, ue] : ues_) {
      if (!ue.terminal.idle()) ue.terminal.AdvanceTo(*slot_);
    }
    Findings findings;
    CompareCellPdus(cell_, *slot_, decision, findings);
    Report(0, findings);
    for (const v1::PdcchPdu& pdcch : decision.dl_pdcchs()) ObservePdcch(pdcch, true);
    for (const v1::PdcchPdu& pdcch : decision.ul_pdcchs()) ObservePdcch(pdcch, false);

    std::map<uint32_t, UePdus> told = ByUe(decision);
    std::vector<const Assignment*> pdschs;
    for (auto& [rnti, ue] : ues_) {
      const Terminal& terminal = ue.terminal;
      if (terminal.idle() && !terminal.HasPeriodicUplink(*slot_) && !told.contains(rnti)) continue;
      ObserveUe(ue, decision, told[rnti]);
      for (const Assignment& assignment : terminal.assignments) {
        if (assignment.allocation.slot == *slot_) pdschs.push_back(&assignment);
      }
    }
    for (const Collision& collision : FindCollisions(cell_, *slot_, decision, pdschs)) {
      Report(collision.rnti, {collision.finding});
    }
  }

 private:
  // A finding that holds both with and without a positive SR is reported once.
  void Report(uint32_t rnti, const Findings& findings) {
    for (auto finding = findings.begin(); finding != findings.end(); ++finding) {
      if (std::none_of(findings.begin(), finding, [&](const Finding& earlier) {
            return earlier.rule == finding->rule && earlier.detail == finding->detail;
          })) {
        verdicts_.Add(slot_.value_or(0), cell_.config.cell_id(), rnti, *finding);
      }
    }
  }

  bool Advance(const v1::Slot& slot) {
    const auto complain = [&](const char* what) {
      Report(0, {{Rule::kSlotSequence,
                  absl::StrCat("SFN ", slot.sfn(), " slot ", slot.index(), what)}});
    };
    if (slot.sfn() >= kFramesPerCycle ||
        std::cmp_greater_equal(slot.index(), cell_.slots_per_frame())) {
      complain(" does not exist");
      return false;
    }
    const int64_t cycle = kFramesPerCycle * cell_.slots_per_frame();
    const int64_t wrapped = slot.sfn() * cell_.slots_per_frame() + slot.index();
    const int64_t step = slot_ ? (wrapped + cycle - *slot_ % cycle) % cycle : 1;
    if (step == 0 || step > cycle / 2) {
      complain(" is past");
      return false;
    }
    slot_ = slot_ ? *slot_ + step : wrapped;
    if (step > 1) complain(" does not follow the previous decision");
    return true;
  }

  void Apply(const v1::UeEvent& event) {
    const uint32_t rnti = event.rnti();
    const auto present = ues_.find(rnti);
    if (event.kind() == v1::UE_EVENT_KIND_REMOVED && present != ues_.end()) {
      by_scrambling_.erase(rnti);
      by_scrambling_.erase(present->second.terminal.setup->mcs_c_rnti);
      ues_.erase(present);
      return;
    }
    const auto waiting = waiting_.find(rnti);
    if (event.kind() != v1::UE_EVENT_KIND_ADDED || waiting == waiting_.end()) {
      Report(rnti, {{Rule::kUnknownUe, "the event has no UE to apply to"}});
      return;
    }
    std::unique_ptr<UeSetup> setup = std::move(waiting->second.front());
    waiting->second.pop_front();
    if (waiting->second.empty()) waiting_.erase(waiting);
    const uint32_t mcs_c_rnti = setup->mcs_c_rnti;
    if (by_scrambling_.contains(rnti) || by_scrambling_.contains(mcs_c_rnti)) {
      Report(rnti, {{Rule::kConfiguration, "another UE has its rnti or mcs_c_rnti"}});
      return;
    }
    JudgedUe& ue = ues_[rnti];
    ue.terminal.setup = std::move(setup);
    by_scrambling_[rnti] = &ue;
    if (mcs_c_rnti != 0) by_scrambling_[mcs_c_rnti] = &ue;
  }

  void ObservePdcch(const v1::PdcchPdu& pdcch, bool listed_as_downlink) {
    const auto found = by_scrambling_.find(pdcch.scrambling_rnti());
    if (found == by_scrambling_.end()) {
      Report(pdcch.scrambling_rnti(),
             {{Rule::kUnknownUe, "no UE has the PDCCH's scrambling RNTI"}});
      return;
    }
    Terminal& terminal = found->second->terminal;
    Findings findings;
    if (const std::optional<DetectedDci> dci = Detect(*terminal.setup, *slot_, pdcch, findings)) {
      found->second->switching.Receive(*slot_, dci->symbols);
      ComparePdcch(*terminal.setup, *dci, pdcch, listed_as_downlink, findings);
      const bool accepted = terminal.Accept(*dci, findings);
      if (accepted && dci->layout->downlink) {
        CheckLastAssignment(terminal, findings);
        verdicts_.features.CountLastAssignment(terminal);
      } else if (accepted) {
        CheckLastGrant(terminal, findings);
        verdicts_.features.CountLastGrant(terminal);
      }
    }
    Report(terminal.setup->rnti, findings);
  }

  std::map<uint32_t, UePdus> ByUe(const v1::SlotDecision& decision) {
    std::map<uint32_t, UePdus> told;
    for (const v1::PdschPdu& pdu : decision.pdschs()) told[pdu.rnti()].pdschs.push_back(&pdu);
    for (const v1::PuschPdu& pdu : decision.puschs()) told[pdu.rnti()].puschs.push_back(&pdu);
    for (const v1::PucchPdu& pdu : decision.pucchs()) told[pdu.rnti()].pucchs.push_back(&pdu);
    for (const v1::SrsPdu& pdu : decision.srs()) told[pdu.rnti()].srs.push_back(&pdu);
    for (const auto& [rnti, pdus] : told) {
      if (!ues_.contains(rnti)) Report(rnti, {{Rule::kUnknownUe, "a PDU names no configured UE"}});
    }
    return told;
  }

  void ObserveUe(JudgedUe& ue, const v1::SlotDecision& decision, const UePdus& told) {
    const Terminal& terminal = ue.terminal;
    const int64_t slot = *slot_;
    Findings findings;
    ComparePdschs(terminal, slot, decision, told, findings);
    for (const Assignment& assignment : terminal.assignments) {
      if (assignment.allocation.slot != slot) continue;
      ue.switching.Receive(slot, assignment.allocation.symbols());
      ue.buffer.Receive(*terminal.setup, assignment, findings);
    }

    const UplinkSlot negative = terminal.Uplink(slot, false, findings);
    CheckUplink(terminal, slot, negative, findings);
    ue.switching.Check(cell_, slot, negative, findings);
    std::optional<UplinkSlot> positive;
    if (terminal.setup->pucch.sr_slots.Occurs(slot)) {
      positive = terminal.Uplink(slot, true, findings);
      CheckUplink(terminal, slot, *positive, findings);
      ue.switching.Check(cell_, slot, *positive, findings);
    }
    CompareUplink(*terminal.setup, negative, positive ? *positive : negative, told, findings);
    verdicts_.features.CountUplink(negative);
    Report(terminal.setup->rnti, findings);
  }

  const Cell cell_;
  Verdicts& verdicts_;
  // That of the latest decision.
  std::optional<int64_t> slot_;
  // Configurations that no decision has announced yet, oldest first.
  std::map<uint32_t, std::deque<std::unique_ptr<UeSetup>>> waiting_;
  std::map<uint32_t, JudgedUe> ues_;
  std::map<uint32_t, JudgedUe*> by_scrambling_;
};

}  // namespace

struct Judge::State {
  // The cell that a record concerns. Reports why if there is none.
  CellJudge* Find(uint32_t cell_id, uint32_t rnti) {
    const auto cell = cells.find(cell_id);
    if (cell != cells.end()) return cell->second.get();
    verdicts.Add(
        0, cell_id, rnti,
        {Rule::kTraceOrder, started ? "the header has no such cell" : "no header came first"});
    return nullptr;
  }

  bool started = false;
  Verdicts verdicts;
  // Null for a cell whose configuration was reported, so that it is reported only once.
  std::map<uint32_t, std::unique_ptr<CellJudge>> cells;
};

Judge::Judge() : state_(std::make_unique<State>()) {}
Judge::~Judge() = default;

void Judge::Observe(const v1::TraceRecord& record) {
  // Indications and removals are the scheduler's inputs: no UE learns of them but by a decision.
  if (record.has_header()) Start(record.header().config());
  if (record.has_add_ue()) AddUe(record.add_ue());
  if (record.has_decision()) Observe(record.decision());
}

void Judge::Start(const v1::SchedulerConfig& config) {
  Verdicts& verdicts = state_->verdicts;
  if (std::exchange(state_->started, true)) {
    verdicts.Add(0, 0, 0, {Rule::kTraceOrder, "a second header"});
    return;
  }
  for (const v1::CellConfig& entry : config.cells()) {
    const auto [place, is_new] = state_->cells.try_emplace(entry.cell_id());
    absl::StatusOr<Cell> cell =
        is_new ? Cell::Create(entry) : absl::InvalidArgumentError("two cells have this cell_id");
    if (cell.ok()) {
      place->second = std::make_unique<CellJudge>(*std::move(cell), verdicts);
    } else {
      verdicts.Add(0, entry.cell_id(), 0,
                   {Rule::kConfiguration, std::string(cell.status().message())});
    }
  }
}

void Judge::AddUe(const v1::UeConfig& config) {
  if (config.serving_cells().empty()) {
    state_->verdicts.Add(0, 0, config.rnti(), {Rule::kConfiguration, "serving_cells is empty"});
  } else if (CellJudge* cell = state_->Find(config.serving_cells(0).cell_id(), config.rnti())) {
    cell->AddUe(config);
  }
}

void Judge::Observe(const v1::SlotDecision& decision) {
  if (CellJudge* cell = state_->Find(decision.cell_id(), 0)) cell->Observe(decision);
}

const std::vector<Violation>& Judge::violations() const { return state_->verdicts.violations; }

int64_t Judge::violation_count() const { return state_->verdicts.count; }

std::map<std::string, int64_t> Judge::features() const {
  return state_->verdicts.features.counts();
}

}  // namespace nrsched::ue_model
