#include "tools/ue_model/cell_judge.h"

#include <algorithm>
#include <utility>

#include "tools/ue_model/beams.h"
#include "tools/ue_model/collisions.h"

namespace nrsched::ue_model {
namespace {

constexpr int kFramesPerCycle = 1024;

// Counted from the SFN 0 before it; nothing if there is no such slot.
std::optional<int64_t> PlaceInCycle(const Cell& cell, const v1::Slot& slot) {
  if (slot.sfn() >= kFramesPerCycle ||
      std::cmp_greater_equal(slot.index(), cell.slots_per_frame())) {
    return std::nullopt;
  }
  return slot.sfn() * cell.slots_per_frame() + slot.index();
}

// Leaves out the PDSCHs of G-RNTIs, and those of random access: Msg3, and the PUCCHs in `acks`.
std::map<uint32_t, UePdus> PdusByUe(const v1::SlotDecision& decision,
                                    const std::vector<const v1::PucchPdu*>& acks) {
  std::map<uint32_t, UePdus> told;
  for (const v1::PdschPdu& pdu : decision.pdschs()) {
    if (pdu.rnti_type() != v1::RNTI_TYPE_BROADCAST && pdu.rnti_type() != v1::RNTI_TYPE_MULTICAST)
      told[pdu.rnti()].pdschs.push_back(&pdu);
  }
  for (const v1::PuschPdu& pdu : decision.puschs()) {
    if (pdu.rnti_type() != v1::RNTI_TYPE_TC) told[pdu.rnti()].puschs.push_back(&pdu);
  }
  for (const v1::PucchPdu& pdu : decision.pucchs()) {
    if (std::ranges::find(acks, &pdu) == acks.end()) told[pdu.rnti()].pucchs.push_back(&pdu);
  }
  for (const v1::SrsPdu& pdu : decision.srs()) told[pdu.rnti()].srs.push_back(&pdu);
  return told;
}

// The other linked PDCCH of the list with the same DCI, or null.
const v1::PdcchPdu* TwinOf(const v1::PdcchPdu& pdcch,
                           const google::protobuf::RepeatedPtrField<v1::PdcchPdu>& all) {
  if (!pdcch.linked()) return nullptr;
  for (const v1::PdcchPdu& other : all) {
    if (&other != &pdcch && other.linked() && other.scrambling_rnti() == pdcch.scrambling_rnti() &&
        other.dci().payload() == pdcch.dci().payload())
      return &other;
  }
  return nullptr;
}

uint32_t ConfiguredShift(const UeSetup& ue, const v1::SrsPdu& pdu) {
  for (const SrsSet& set : ue.srs.sets) {
    for (const SrsResource& resource : set.resources) {
      if (resource.config.srs_resource_id() == pdu.srs_resource_id() &&
          resource.config.has_cyclic_shift_hopping())
        return resource.config.transmission_comb().cyclic_shift();
    }
  }
  return pdu.cyclic_shift();
}

}  // namespace

CellJudge::CellJudge(Cell cell, const CellJudges& all, Verdicts& verdicts)
    : cell_(std::make_shared<Cell>(std::move(cell))),
      all_(all),
      log_{verdicts, cell_->config.cell_id()} {}

absl::StatusOr<std::unique_ptr<CellJudge>> CellJudge::Create(const v1::CellConfig& config,
                                                             const CellJudges& all,
                                                             Verdicts& verdicts) {
  absl::StatusOr<Cell> cell = Cell::Create(config);
  if (!cell.ok()) return cell.status();
  std::unique_ptr<CellJudge> judge(new CellJudge(*std::move(cell), all, verdicts));
  absl::StatusOr<CommonSetup> setup = CommonSetup::Create(*judge->cell_);
  if (!setup.ok()) return setup.status();
  judge->setup_ = *std::move(setup);
  judge->common_ = std::make_unique<CommonJudge>(judge->setup_, judge->log_);
  return judge;
}

void CellJudge::Observe(const v1::Indication& indication) {
  const auto find = [&](uint32_t rnti) {
    const auto ue = ues_.find(rnti);
    return ue == ues_.end() ? nullptr : ue->second.judged.get();
  };
  if (indication.has_paging()) {
    common_->paging().Observe(indication.paging());
  } else if (indication.has_system_information()) {
    common_->si().Observe(indication.system_information());
  } else if (indication.has_rach()) {
    common_->access().Observe(Past(indication.rach().slot()).value_or(-1), indication.rach());
  } else if (indication.has_uci()) {
    const std::optional<int64_t> slot = Past(indication.uci().slot());
    JudgedUe* ue = find(indication.uci().rnti());
    if (slot && ue != nullptr) ue->ObserveUci(*slot, indication.uci());
  } else if (indication.has_crc()) {
    const std::optional<int64_t> slot = Past(indication.crc().slot());
    JudgedUe* ue = find(indication.crc().rnti());
    if (slot && ue != nullptr) ue->ObserveCrc(*slot, indication.crc());
  } else if (indication.has_crnti()) {
    const std::optional<int64_t> slot = Past(indication.crnti().slot());
    JudgedUe* ue = find(indication.crnti().rnti());
    if (!slot || ue == nullptr || ue->terminal().setup->place > 0) return;
    const auto access = common_->access().Identify(indication.crnti().tc_rnti());
    if (access) ue->ObserveCrnti(*slot, *access);
  }
}

int64_t CellJudge::StartOf(const v1::Slot& slot) const {
  return (PlaceInCycle(*cell_, slot).value_or(log_.slot + 1) + cell_->slot_offset)
         << (3 - cell_->mu);
}

bool CellJudge::Begin(const v1::SlotDecision& decision) {
  if (!active_) {
    ObserveInactive(decision);
    return false;
  }
  if (!Advance(decision.slot())) return false;
  common_->BeginSlot(!std::exchange(running_, true));
  return true;
}

void CellJudge::ApplyEvents(const v1::SlotDecision& decision) {
  for (const v1::UeEvent& event : decision.ue_events()) {
    if (!Apply(event))
      log_.Report(event.rnti(), Rule::kUnknownUe, "the event has no UE to apply to");
  }
}

void CellJudge::BeginUes() {
  for (auto& [rnti, ue] : ues_) ue.judged->BeginSlot(log_.slot);
}

void CellJudge::ObservePdcchs(const v1::SlotDecision& decision) {
  Findings findings;
  CompareCellPdus(*cell_, log_.slot, decision, findings);
  log_.Report(0, findings);
  for (const v1::PdcchPdu& pdcch : decision.dl_pdcchs())
    ObservePdcch(pdcch, TwinOf(pdcch, decision.dl_pdcchs()), true);
  for (const v1::PdcchPdu& pdcch : decision.ul_pdcchs())
    ObservePdcch(pdcch, TwinOf(pdcch, decision.ul_pdcchs()), false);
}

void CellJudge::ObservePdus(const v1::SlotDecision& decision) {
  common_->ObservePdus(decision);
  ObserveUes(decision);
}

void CellJudge::ObserveInactive(const v1::SlotDecision& decision) {
  v1::SlotDecision rest = decision;
  rest.clear_cell_id();
  rest.clear_slot();
  rest.clear_ue_events();
  for (const v1::UeEvent& event : decision.ue_events()) {
    if (event.kind() != v1::UE_EVENT_KIND_REMOVED || !Apply(event)) *rest.add_ue_events() = event;
  }
  if (rest.ByteSizeLong() > 0) {
    log_.Report(0, Rule::kInactiveCell, "the decision has more than the removal of its UEs");
  }
}

std::optional<int64_t> CellJudge::Past(const v1::Slot& slot) const {
  const std::optional<int64_t> place = PlaceInCycle(*cell_, slot);
  if (!running_ || !place || *place > log_.slot) return std::nullopt;
  return log_.slot - (log_.slot - *place) % (kFramesPerCycle * cell_->slots_per_frame());
}

bool CellJudge::Advance(const v1::Slot& slot) {
  const auto complain = [&](const char* what) {
    log_.Report(0, Rule::kSlotSequence,
                absl::StrCat("SFN ", slot.sfn(), " slot ", slot.index(), what));
  };
  const std::optional<int64_t> place = PlaceInCycle(*cell_, slot);
  if (!place) {
    complain(" does not exist");
    return false;
  }
  const int64_t cycle = kFramesPerCycle * cell_->slots_per_frame();
  const int64_t step = (*place + cycle - log_.slot % cycle) % cycle;
  if (running_ && (step == 0 || step > cycle / 2)) {
    complain(" is past");
    return false;
  }
  log_.slot += step;
  if (running_ && step > 1) complain(" does not follow the previous decision");
  return true;
}

void CellJudge::ObserveSharedPdcch(const v1::PdcchPdu& pdcch, bool listed_as_downlink) {
  const uint32_t shared = pdcch.scrambling_rnti();
  bool found = false;
  Findings missed;
  for (auto& [rnti, ue] : ues_) {
    const Terminal& terminal = ue.judged->terminal();
    const bool member = terminal.in_groups() && terminal.setup->GroupOf(shared) != nullptr;
    if (!member && (shared == 0 || std::cmp_not_equal(shared, terminal.setup->tpc_srs_rnti)))
      continue;
    Findings findings;
    const bool hears = ue.judged->ObservePdcch(pdcch, nullptr, listed_as_downlink, findings);
    found |= hears || member;
    // Of the UEs that share a TPC-SRS-RNTI, one is enough.
    if (hears || member) {
      log_.Report(rnti, findings);
    } else {
      missed = std::move(findings);
    }
  }
  if (found || groups_.HasLostMember(pdcch.rnti())) return;
  if (missed.empty())
    missed = {{Rule::kUnknownUe, "no UE listens for the PDCCH's scrambling RNTI"}};
  log_.Report(shared, missed);
}

void CellJudge::ObservePdcch(const v1::PdcchPdu& pdcch, const v1::PdcchPdu* twin,
                             bool listed_as_downlink) {
  const auto found = by_scrambling_.find(pdcch.scrambling_rnti());
  if (IsCommonPdcch(pdcch)) {
    if (found != by_scrambling_.end() && pdcch.rnti_type() != v1::RNTI_TYPE_TC) {
      log_.Report(pdcch.scrambling_rnti(), Rule::kRntiClash,
                  "a UE takes the response's DCI for its own");
    }
    common_->ObservePdcch(pdcch, listed_as_downlink);
  } else if (found == by_scrambling_.end() && (pdcch.rnti_type() == v1::RNTI_TYPE_MULTICAST ||
                                               pdcch.rnti_type() == v1::RNTI_TYPE_TPC_SRS)) {
    ObserveSharedPdcch(pdcch, listed_as_downlink);
  } else if (found == by_scrambling_.end()) {
    log_.Report(pdcch.scrambling_rnti(), Rule::kUnknownUe, "no UE has the PDCCH's scrambling RNTI");
  } else {
    Findings findings;
    common_->access().ObserveUePdcch(pdcch, findings);
    found->second->ObservePdcch(pdcch, twin, listed_as_downlink, findings);
    log_.Report(found->second->terminal().setup->rnti, findings);
  }
}

void CellJudge::ObserveUes(const v1::SlotDecision& decision) {
  const int64_t slot = log_.slot;
  const std::map<uint32_t, UePdus> told =
      PdusByUe(decision, common_->access().ObserveSlot(decision));
  for (const auto& [rnti, pdus] : told) {
    if (!ues_.contains(rnti)) log_.Report(rnti, Rule::kUnknownUe, "a PDU names no configured UE");
  }
  std::vector<ReceivedPdsch> pdschs;
  for (const CommonAssignment& assignment : common_->assignments()) {
    if (assignment.reception.slot != slot) continue;
    pdschs.push_back({assignment.dci.rnti, assignment.res(), &assignment.unavailable,
                      assignment.reception.data_res});
  }
  const UePdus nothing;
  auto next = told.begin();
  for (auto& [rnti, ue] : ues_) {
    while (next != told.end() && next->first < rnti) ++next;
    Findings findings;
    const UePdus* own = next != told.end() && next->first == rnti ? &next->second : &nothing;
    const Terminal& terminal = ue.judged->terminal();
    std::optional<UePdus> with_groups;
    if (!terminal.setup->groups.empty()) {
      ue.judged->Recur(findings);
      GroupJudge::AddPdschs(terminal, decision, with_groups.emplace(*own).pdschs);
      own = &*with_groups;
    }
    ue.judged->ObserveSlot(decision, *own, findings);
    log_.Report(rnti, findings);
    for (const Assignment& assignment : terminal.assignments) {
      for (const Reception& reception : assignment.occasions) {
        if (reception.slot != slot || assignment.empty) continue;
        ReceivedPdsch pdsch = {reception.pdu.rnti(), reception.res(), &reception.unavailable,
                               reception.data_res + reception.ptrs_res};
        if (!assignment.ue->multicast) {
          const auto same =
              std::ranges::find(own->pdschs, reception.pdu.harq_id(), &v1::PdschPdu::harq_id);
          pdsch.unicast = {&assignment, &reception.pdu,
                           same != own->pdschs.end() ? *same : nullptr};
        } else if (!groups_.Receive(assignment, reception)) {
          continue;
        }
        pdschs.push_back(pdsch);
      }
    }
  }
  groups_.EndSlot(*cell_, decision);
  const SharedRes shared =
      FindCollisions(setup_, slot, decision, pdschs, [&](const v1::SrsPdu& pdu) {
        const auto ue = ues_.find(pdu.rnti());
        return ue == ues_.end() ? pdu.cyclic_shift()
                                : ConfiguredShift(*ue->second.judged->terminal().setup, pdu);
      });
  for (int n = 0; n < shared.pdschs; ++n) log_.verdicts.features.Count("mu_mimo_dl");
  for (int n = 0; n < shared.puschs; ++n) log_.verdicts.features.Count("mu_mimo_ul");
  for (const auto& found : {shared.collisions, FindBeamConflicts(setup_, slot, decision)}) {
    for (const Collision& collision : found) log_.Report(collision.rnti, {collision.finding});
  }
}

}  // namespace nrsched::ue_model
