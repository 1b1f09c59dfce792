#include "scheduler/allocation/tci_commands.h"

#include <algorithm>

#include "scheduler/link_adaptation/trp_state.h"

namespace nrsched::mac {
namespace {

constexpr int kTciActivationMs = 3;

const HarqProcess& ProcessOfPdsch(const Grant& grant) {
  return grant.ue->links.downlink.harq.processes[grant.harq_id];
}

// In the order of the MAC CE.
uint8_t CodepointOf(const TrpTables& tables, IndicatedState::Trps trps) {
  return trps[0] + (tables.separate ? tables.choices.downlink * trps[1] : 0);
}

}  // namespace

void NoteActivationSent(Target target, const Grant& grant) {
  TrpState& state = *grant.ue->tables->trps;
  const HarqProcess& process = ProcessOfPdsch(grant);
  if (state.acknowledged || (process.ces & MaskOf(Ce::kTciStates)) == 0) return;
  state.active_from =
      target.cell.now + process.feedback_lead + target.cell.tables.SlotsIn(kTciActivationMs) + 1;
  target.cell.Wake(*grant.ue);
}

uint8_t IndicateState(Target target, const Grant& grant) {
  CellState& cell = target.cell;
  Ue& ue = *grant.ue;
  TrpState& state = *ue.tables->trps;
  IndicatedState& indicated = state.indicated;
  const uint8_t present = CodepointOf(state.tables, indicated.present);
  if (!indicated.is_due()) return present;

  const Time ack = cell.now + ProcessOfPdsch(grant).feedback_lead;
  const int end = cell.ring[ack].plans.Find(ue.index)->ack_hold.resource->resource.symbols.end();
  const Time applies =
      ack + (end + state.tables.application_symbols + kSymbolsPerSlot - 1) / kSymbolsPerSlot;
  // The beam of a PUSCH is settled with its grant.
  if (UeLink& uplink = ue.links.uplink; uplink.last_occasion >= applies) {
    uplink.paused_until = std::max(uplink.paused_until, uplink.last_occasion);
    return present;
  }
  indicated.sent = indicated.wanted;
  indicated.process = grant.harq_id;
  indicated.applies = applies;
  for (const Direction direction : kDirections) ue.links[direction].paused_until = kFarAhead;
  return CodepointOf(state.tables, indicated.sent);
}

}  // namespace nrsched::mac
