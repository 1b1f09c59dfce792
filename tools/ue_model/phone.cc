#include "tools/ue_model/phone.h"

#include <algorithm>
#include <utility>

#include "tools/ue_model/mac_pdu.h"
#include "tools/ue_model/phone_state.h"
#include "tools/ue_model/phone_uplink.h"
#include "tools/ue_model/tci_command.h"

namespace nrsched::ue_model {
Phone::Phone(std::unique_ptr<State> state) : state_(std::move(state)) {}
Phone::~Phone() = default;

absl::StatusOr<std::unique_ptr<Phone>> Phone::Create(
    const v1::CellConfig& cell, const v1::UeConfig& ue, const Arrival& arrival,
    absl::Span<const v1::CellConfig* const> other_cells) {
  absl::StatusOr<Cell> made = Cell::Create(cell);
  if (!made.ok()) return made.status();
  auto state = std::make_unique<State>();
  state->cell = *std::move(made);
  for (const v1::CellConfig* other : other_cells) {
    if (!cell.has_carrier_group() || other->cell_id() == cell.cell_id() ||
        other->carrier_group().carrier_group_id() != cell.carrier_group().carrier_group_id())
      continue;
    made = Cell::Create(*other);
    if (!made.ok()) return made.status();
    state->other_cells[other->cell_id()] = std::make_shared<const Cell>(*std::move(made));
  }
  absl::StatusOr<std::shared_ptr<const UeProfile>> profile =
      UeProfile::Create(state->cell, ue, state->other_cells);
  if (!profile.ok()) return profile.status();
  state->terminal.emplace(*std::move(profile), arrival);
  std::unique_ptr<Phone> phone(new Phone(std::move(state)));
  phone->SetUpSecondaries(arrival.slot);
  return phone;
}

// An SCell that stays keeps its HARQ processes and its power control.
void Phone::SetUpSecondaries(int64_t slot) {
  Terminal& terminal = *state_->terminal;
  std::vector<std::unique_ptr<Phone>> old = std::exchange(state_->secondaries, {});
  terminal.secondaries.clear();
  if (terminal.setup->fallback) return;
  for (const std::shared_ptr<const UeProfile>& profile : terminal.profile().secondaries) {
    const int64_t own_slot =
        std::max<int64_t>(0, state_->cell.FirstSlotOn(*profile->secondary_cell, slot));
    const auto same = std::ranges::find_if(old, [&](const std::unique_ptr<Phone>& one) {
      return one != nullptr && !one->state_->terminal->lost() &&
             one->state_->terminal->profile().secondary_cell == profile->secondary_cell;
    });
    if (same != old.end()) {
      (*same)->state_->terminal->Configure(profile, own_slot, state_->unheard);
      state_->secondaries.push_back(std::move(*same));
    } else {
      auto state = std::make_unique<State>();
      state->primary = state_.get();
      state->terminal.emplace(profile, Arrival{own_slot}, &terminal);
      state_->secondaries.emplace_back(new Phone(std::move(state)));
    }
    terminal.secondaries.push_back(&*state_->secondaries.back()->state_->terminal);
  }
}

Phone* Phone::secondary(uint32_t cell_id) {
  for (const std::unique_ptr<Phone>& other : state_->secondaries) {
    if (other->state_->terminal->setup->cell->config.cell_id() == cell_id) return other.get();
  }
  return nullptr;
}

void Phone::LoseSecondary(uint32_t cell_id) {
  if (Phone* other = secondary(cell_id)) other->state_->terminal->Lose();
}

std::vector<uint32_t> Phone::shared_rntis() const {
  const UeSetup& ue = *state_->terminal->setup;
  std::vector<uint32_t> rntis(1, ue.tpc_srs_rnti);
  for (const std::unique_ptr<const UeSetup>& group : ue.groups) {
    rntis.push_back(group->rnti);
    rntis.push_back(group->cs_rnti);
  }
  std::erase(rntis, 0);
  return rntis;
}

void Phone::LeaveGroups() { state_->terminal->LeaveGroups(); }

absl::Status Phone::Configure(int64_t slot, const v1::UeConfig& ue) {
  absl::StatusOr<std::shared_ptr<const UeProfile>> profile =
      UeProfile::Create(state_->cell, ue, state_->other_cells);
  if (!profile.ok()) return profile.status();
  state_->AdvanceTo(slot);
  state_->terminal->Configure(*std::move(profile), slot, state_->unheard);
  SetUpSecondaries(slot);
  return absl::OkStatus();
}

void Phone::LoseSync(int64_t slot) {
  state_->AdvanceTo(slot);
  state_->terminal->LoseSync(slot);
}

void Phone::CompleteAccess(int64_t slot, const AccessResult& access) {
  state_->terminal->CompleteAccess(slot, access);
  state_->pusch_power = {};
  state_->pucch_power = {};
  state_->timing = {};
}

std::vector<PdschReception> Phone::Receive(int64_t slot,
                                           absl::Span<const v1::PdcchPdu* const> pdcchs) {
  Terminal& terminal = *state_->terminal;
  state_->AdvanceTo(slot);
  state_->ordered = false;
  if (terminal.lost()) return {};
  for (const v1::PdcchPdu* pdcch : pdcchs) {
    if (state_->ListensFor(pdcch->scrambling_rnti())) state_->Hear(*pdcch);
  }
  terminal.Recur(state_->unheard);
  std::vector<PdschReception> receptions;
  for (Assignment& assignment : terminal.assignments) {
    const Reception* reception = assignment.In(slot);
    if (reception == nullptr) continue;
    const HarqProcess& process = terminal.dl_harq[assignment.allocation.harq_id];
    const Codewords& codewords = reception->pdu.codewords();
    for (int n = 0; n < codewords.size(); ++n)
      assignment.ack[n] = process[codewords[n].transport_block()].decoded;
    assignment.decoded_cbgs = assignment.groups > 0 ? process[0].decoded_cbgs : 0;
    const DetectedDci& dci = assignment.dci;
    const bool flush = assignment.groups > 0 && !HasNewData(codewords) &&
                       reception->pdu.occasion() == 0 &&
                       dci.layout->Bits(&DciValues::cbg_flush) > 0 && dci.values.cbg_flush == 0;
    for (const Reception& occasion : assignment.occasions) {
      if (occasion.slot == slot)
        receptions.push_back({occasion.pdu, occasion.data_res, assignment.ack,
                              PartsOf(codewords, assignment.groups), assignment.decoded_cbgs,
                              flush});
    }
  }
  return receptions;
}

void Phone::SetDecoded(int harq_id, bool decoded, int codeword) {
  Assignment* assignment = state_->Received(harq_id);
  if (!decoded || assignment == nullptr || codeword < 0 ||
      codeword >= assignment->allocation.codewords)
    return;
  assignment->ack[codeword] = true;
  state_->terminal->dl_harq[harq_id][assignment->pdu().codewords(codeword).transport_block()]
      .decoded = true;
  state_->primary->ack_slot = assignment->ack_slot;
  if (assignment->dci.temporary) state_->terminal->ResolveContention(false);
}

void Phone::SetDecodedCbgs(int harq_id, uint8_t cbgs) {
  Assignment* assignment = state_->Received(harq_id);
  if (assignment == nullptr || assignment->groups == 0) return;
  assignment->decoded_cbgs |= cbgs & ((1 << assignment->groups) - 1);
  state_->terminal->dl_harq[harq_id][0].decoded_cbgs = assignment->decoded_cbgs;
}

void Phone::ApplyMacCe(const v1::MacCe& ce) {
  State& state = *state_->primary;
  Terminal& terminal = *state.terminal;
  if (ce.lcid() == kTimingAdvanceLcid && LeadingOctets(ce) <= 63) {
    terminal.Align(terminal.slot());
    state.timing.Apply(state.cell, static_cast<int>(LeadingOctets(ce)), terminal.slot());
  } else if (ce.lcid() == kSpZpCsiRsLcid) {
    terminal.activated_zp.Apply(state.cell, SemiPersistentZp::Command(LeadingOctets(ce)),
                                state.ack_slot);
  } else if (ce.lcid() == kSpSrsLcid || ce.lcid() == kSpCsiLcid) {
    terminal.activations.Apply(state.cell, {ce.lcid() == kSpSrsLcid, LeadingOctets(ce)},
                               state.ack_slot);
  } else if (IsTciCommand(ce)) {
    const char* complaint = nullptr;
    if (std::optional<TciCommand> command = ReadTciCommand(*terminal.setup, ce, complaint))
      terminal.tci.Activate(*terminal.setup, *std::move(command), state.ack_slot);
  }
}

bool Phone::ordered_to_access() const { return state_->ordered; }

void Phone::SetSchedulingRequest(bool pending) {
  if (state_->sr_pending && !pending)
    state_->terminal->drx().EndRequest(state_->terminal->slot() + 1);
  state_->sr_pending = pending;
}

void Phone::SetUplinkData(bool available) { state_->has_data = available; }

void Phone::WithholdConfiguredGrants(bool withhold) { state_->withhold = withhold; }

Transmissions Phone::Transmit(int64_t slot) {
  return Transmit(slot, [](const CsiRequest&) { return CsiValues(); });
}

Transmissions Phone::Transmit(int64_t slot,
                              absl::FunctionRef<CsiValues(const CsiRequest&)> measure) {
  Terminal& terminal = *state_->terminal;
  if (slot != terminal.slot()) state_->ordered = false;
  state_->AdvanceTo(slot);
  State& primary = *state_->primary;
  Transmissions sent = {.timing_adjustment_ns = primary.timing.AdjustmentNs(
                            terminal.setup->cell->FirstSlotOn(primary.cell, slot))};
  if (terminal.recurs() || !terminal.grants.empty()) state_->StartGrants();
  if (terminal.idle() && !terminal.HasPeriodicUplink() && !terminal.AwaitsSecondaries())
    return sent;
  const UeSetup& ue = *terminal.setup;
  UplinkSlot uplink = DeriveUplink(terminal, {.positive_sr = primary.sr_pending}, state_->unheard);
  state_->Account(uplink);
  for (const PuschOccasion& pusch : uplink.puschs) {
    PuschTransmission& own = sent.puschs.emplace_back(SendPusch(terminal, pusch, measure));
    if (pusch.pdu.uci().harq_ack_bits() > 0) own.uci.harq_ack = uplink.harq_ack.bits;
    own.closed_loop_db = state_->pusch_power.db;
  }
  for (const Pucch& pucch : uplink.pucchs) {
    Uci uci = {.scheduling_request = pucch.sr_bits > 0 && state_->sr_pending};
    if (pucch.harq_ack_bits > 0) uci.harq_ack = uplink.harq_ack.bits;
    if (pucch.report != nullptr)
      uci.csi_part1 =
          MeasureAndPack(terminal, *pucch.report, pucch.resource->start, 0, measure).part1;
    sent.pucchs.push_back({ToPdu(ue, terminal.tci.OfUplink(ue, nullptr, slot), pucch),
                           std::move(uci), state_->pucch_power.db});
  }
  for (SrsOccasion& srs : uplink.srs)
    sent.srs.push_back({std::move(srs.pdu), srs.resource->first_antenna});
  sent.srs_closed_loop_db = state_->pusch_power.db;
  // The slots of other cells may yet need what this one has.
  if (ue.cells.size() == 1) terminal.Forget(slot + 1);
  return sent;
}

bool Phone::idle() const {
  return state_->terminal->idle() && !state_->terminal->recurs() &&
         !state_->terminal->AwaitsSecondaries();
}

bool Phone::has_configured_grant() const { return state_->terminal->has_configured_grant(); }

bool Phone::confirmation_pending() const { return state_->terminal->confirmation_pending(); }

bool Phone::awake() const {
  const Terminal& terminal = *state_->terminal;
  return !terminal.away() && terminal.drx().Active(terminal.slot(), SymbolRange(0, 1));
}

bool Phone::time_aligned() const { return state_->terminal->time_aligned(); }

bool Phone::has_scheduling_request() const {
  const Terminal& terminal = *state_->terminal;
  return !terminal.released() && terminal.setup->pucch.sr_slots.period > 0;
}

int Phone::bwp_indicator() const { return state_->terminal->setup->dl.bwp_indicator; }

void Phone::SetAtMaximumPower(bool pusch, bool pucch) {
  state_->pusch_power.at_maximum = pusch;
  state_->pucch_power.at_maximum = pucch;
}

}  // namespace nrsched::ue_model
