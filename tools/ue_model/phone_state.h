// What a Phone keeps from slot to slot, for one of its cells.
#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "tools/ue_model/cross_carrier.h"
#include "tools/ue_model/link_loops.h"
#include "tools/ue_model/phone.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

struct Phone::State {
  // Its end and first CCE.
  using DciPlace = std::pair<int64_t, int>;

  // A DCI of several blocks has one TPC command.
  static bool IsAnotherDci(const DetectedDci& dci, DciPlace& last) {
    const DciPlace place = {dci.end_time(), dci.first_cce};
    return std::exchange(last, place) != place;
  }

  State& OnCell(int place) {
    return place == terminal->setup->place ? *this : *secondaries[place - 1]->state_;
  }

  bool ListensFor(int64_t rnti) const {
    const UeSetup& ue = *terminal->setup;
    return rnti != 0 && (rnti == ue.rnti || rnti == ue.mcs_c_rnti || rnti == ue.cs_rnti ||
                         rnti == ue.sp_csi_rnti || rnti == ue.tpc_srs_rnti ||
                         (terminal->in_groups() && ue.GroupOf(rnti) != nullptr));
  }

  void Hear(const v1::PdcchPdu& pdcch) {
    const std::optional<DetectedDci> dci = terminal->Hear(pdcch, unheard);
    if (!dci || terminal->Repeats(*dci, pdcch)) return;
    if (dci->layout->srs_switching) {
      for (const std::unique_ptr<Phone>& other : secondaries) {
        if (const std::optional<DciValues> block =
                other->state_->terminal->AcceptSwitching(*dci, unheard))
          other->state_->pusch_power.Apply(block->tpc);
      }
    } else if (NeedsSplitting(*dci)) {
      for (const CellDci& part : SplitByCell(*terminal->setup, *dci, unheard))
        OnCell(part.place).terminal->Accept(part.dci, unheard);
    } else {
      ordered |= terminal->Accept(*dci, unheard).kind == Terminal::Accepted::Kind::kOrder;
    }
  }

  // Runs the timers.
  void AdvanceTo(int64_t slot) {
    unheard.clear();
    terminal->AdvanceTo(slot, unheard);
    if (terminal->alignment_expired()) terminal->LoseSync(slot);
  }

  // Skips the configured grants that it has nothing for.
  void StartGrants() {
    terminal->Recur(unheard);
    terminal->StartGrants(
        [&](const Grant& grant) {
          if (!grant.ul_sch) return Terminal::Use::kSend;
          if (withhold) return Terminal::Use::kIgnore;
          return has_data || terminal->WouldConfirm(grant) ? Terminal::Use::kSend
                                                           : Terminal::Use::kSkip;
        },
        unheard);
    terminal->EndCleared(terminal->slot(), terminal->slot());
  }

  // The assignment of the process that has an occasion in the slot, or null.
  Assignment* Received(int harq_id) {
    for (Assignment& assignment : terminal->assignments) {
      if (assignment.allocation.harq_id == harq_id && assignment.In(terminal->slot()) != nullptr)
        return &assignment;
    }
    return nullptr;
  }

  // What follows from the transmissions of a slot.
  void Account(const UplinkSlot& uplink) {
    const int64_t slot = terminal->slot();
    for (const PuschOccasion& pusch : uplink.puschs) {
      const Grant& grant = *pusch.grant;
      if (pusch.pdu.occasion() > 0) continue;
      if (grant.recurring) {
        if (grant.ul_sch)
          terminal->drx().Transmit(grant.allocation.harq_id, grant.occasions.front().end());
      } else if (IsAnotherDci(grant.dci, pusch_command)) {
        pusch_power.Apply(grant.dci.values.tpc);
      }
    }
    if (primary != this) return;
    for (const Assignment* assignment : uplink.due.assignments) {
      if (!assignment->feedback) continue;
      if (assignment->ack[0] && assignment->dci.layout->Bits(&DciValues::tci) > 0 &&
          uplink.HarqAckEnd() > 0)
        terminal->tci.Indicate(*terminal->setup, assignment->dci.values.tci, assignment->dci.slot,
                               slot * kSymbols + uplink.HarqAckEnd());
      if (!assignment->recurring && !assignment->ue->multicast &&
          IsAnotherDci(assignment->dci, pucch_command)) {
        pucch_power.Apply(assignment->dci.values.tpc);
      }
      if (assignment->ack[0] && (assignment->ack[1] || assignment->allocation.codewords == 1))
        continue;
      terminal->drx().Nack(assignment->allocation.harq_id, assignment->known_slot(), slot,
                           uplink.HarqAckEnd());
    }
    for (const Pucch& pucch : uplink.pucchs) {
      if (pucch.sr_bits > 0 && sr_pending) terminal->drx().StartRequest(slot);
    }
  }

  // These two are of the SpCell's alone.
  Cell cell;
  Cells other_cells;
  State* primary = this;
  std::optional<Terminal> terminal;
  std::vector<std::unique_ptr<Phone>> secondaries;
  // A phone complains to nobody.
  Findings unheard;
  // The HARQ-ACK slot of the block that was decoded last.
  int64_t ack_slot = 0;
  bool ordered = false;
  bool sr_pending = false;
  bool has_data = false;
  bool withhold = false;
  // The DCIs whose TPC commands were applied last.
  DciPlace pusch_command;
  DciPlace pucch_command;
  PowerLoop pusch_power;
  PowerLoop pucch_power;
  TimingLoop timing;
};

}  // namespace nrsched::ue_model
