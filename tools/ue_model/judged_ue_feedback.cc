// The part of JudgedUe that follows a downlink block from its MAC CEs to its reported HARQ-ACK.

#include <algorithm>
#include <span>
#include <utility>

#include "tools/ue_model/judged_ue.h"
#include "tools/ue_model/mac_pdu.h"

namespace nrsched::ue_model {

void JudgedUe::ObserveUci(int64_t slot, const v1::UciIndication& uci) {
  if (primary_ != this) {
    const Cell& cell = *terminal_.setup->cell;
    const Cell& pucch_cell = *terminal_.setup->cells[0];
    for (int64_t n = cell.FirstSlotOn(pucch_cell, slot); n <= cell.LastSlotOn(pucch_cell, slot);
         ++n)
      primary_->ObserveUci(n, uci);
    return;
  }
  if (uci.scheduling_request() && slot >= new_pusch_slot_) terminal_.drx().StartRequest(slot);
  if (uci.harq_ack().empty()) return;
  for (int place = 0; place <= std::ssize(secondaries_); ++place) {
    for (int harq_id = 0; harq_id < std::ssize(blocks_); ++harq_id) {
      for (Block& block :
           std::span(OnCell(place).blocks_[harq_id]).first(terminal_.setup->first_codebook_bits)) {
        if (block.feedback && block.feedback->slot == slot &&
            block.feedback->codebook_size == uci.harq_ack_size())
          TakeFeedback(slot, harq_id, block, uci);
      }
    }
  }
}

void JudgedUe::TakeFeedback(int64_t slot, int harq_id, Block& block, const v1::UciIndication& uci) {
  const Block::Feedback feedback = *std::exchange(block.feedback, std::nullopt);
  const auto answers = std::span(uci.harq_ack().data() + feedback.place, feedback.bits);
  if (std::ranges::count(answers, v1::HARQ_ACK_DTX) == 0) terminal_.tci.Settle(feedback.dci_slot);
  if (std::ranges::count(answers, v1::HARQ_ACK_NACK) > 0)
    terminal_.drx().Nack(harq_id, feedback.dci_slot, slot, feedback.end_symbol);
  if (std::ranges::count(answers, v1::HARQ_ACK_ACK) < feedback.bits) return;
  if (terminal_.contending()) terminal_.ResolveContention(true);
  const Cell& cell = *terminal_.setup->cell;
  for (const SemiPersistentZp::Command& command : block.zp_commands)
    terminal_.activated_zp.Apply(cell, command, slot);
  for (const ActivationCommand& command : std::exchange(block.activations, {}))
    terminal_.activations.Apply(cell, command, slot);
  for (TciCommand& command : std::exchange(block.tci_commands, {}))
    terminal_.tci.Activate(*terminal_.setup, std::move(command), slot);
  if (feedback.tci)
    terminal_.tci.Indicate(*terminal_.setup, *feedback.tci, feedback.dci_slot,
                           slot * kSymbols + feedback.end_symbol);
}

void JudgedUe::TakeMacCes(const Reception& reception, const UePdus& told) {
  const v1::PdschPdu& own = reception.pdu;
  for (int n = 0; n < own.codewords_size(); ++n) {
    Block& block = blocks_[own.harq_id()][own.codewords(n).transport_block()];
    if (own.codewords(n).new_data() && own.occasion() == 0) block = {};
    for (const v1::PdschPdu* pdu : told.pdschs) {
      if (pdu->harq_id() != own.harq_id() || pdu->rnti() != own.rnti() ||
          n != CodewordOfMacCes(own))
        continue;
      for (const v1::MacCe& ce : pdu->mac_ces()) {
        block.timing_advance |= ce.lcid() == kTimingAdvanceLcid;
        features_->Count("timing_advance", ce.lcid() == kTimingAdvanceLcid);
        if (ce.lcid() == kSpZpCsiRsLcid) block.zp_commands.emplace_back(LeadingOctets(ce));
        if (ce.lcid() == kSpSrsLcid || ce.lcid() == kSpCsiLcid)
          block.activations.emplace_back(ce.lcid() == kSpSrsLcid, LeadingOctets(ce));
        const char* complaint = nullptr;
        if (std::optional<TciCommand> command =
                IsTciCommand(ce) ? ReadTciCommand(*terminal_.setup, ce, complaint) : std::nullopt)
          block.tci_commands.push_back(*std::move(command));
      }
    }
    // Any transmission of the command may be the one that the UE decodes.
    if (block.timing_advance) primary_->terminal_.Align(primary_->terminal_.slot());
  }
}

void JudgedUe::AwaitFeedback(const UplinkSlot& uplink) {
  for (size_t n = 0; n < uplink.due.assignments.size(); ++n) {
    const Assignment& assignment = *uplink.due.assignments[n];
    if (uplink.harq_ack.places[n] < 0 || assignment.release()) continue;
    int place = uplink.harq_ack.places[n];
    const DetectedDci& dci = assignment.dci;
    assignment.ack_end =
        terminal_.setup->cell->Clock(uplink.due.slot * kSymbols + uplink.HarqAckEnd());
    const std::optional<int> tci =
        dci.layout->Bits(&DciValues::tci) > 0 ? std::optional(dci.values.tci) : std::nullopt;
    if (tci)
      terminal_.tci.Doubt(*terminal_.setup, *tci, assignment.known_slot(),
                          uplink.due.slot * kSymbols + uplink.HarqAckEnd());
    for (const v1::Codeword& codeword : assignment.pdu().codewords()) {
      OnCell(assignment.ue->place)
          .blocks_[assignment.allocation.harq_id][codeword.transport_block()]
          .feedback = {assignment.known_slot(),
                       uplink.due.slot,
                       uplink.HarqAckEnd(),
                       place++,
                       std::max(1, assignment.groups),
                       uplink.harq_ack.size(),
                       tci};
    }
  }
}

}  // namespace nrsched::ue_model
