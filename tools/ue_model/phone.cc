#include "tools/ue_model/phone.h"

#include <algorithm>
#include <utility>

#include "phy_procs/tables/uci_rates.h"
#include "tools/ue_model/link_loops.h"
#include "tools/ue_model/mac_pdu.h"
#include "tools/ue_model/transport_block.h"
#include "tools/ue_model/uci_size.h"
#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {
namespace {

int UlSchRes(const PuschOccasion& pusch) {
  const Allocation& allocation = pusch.grant->allocation;
  const Prbs& prbs = allocation.frequency.prbs;
  const v1::Codeword& codeword = pusch.pdu.codewords(0);
  const v1::UciOnPuschPdu& uci = pusch.pdu.uci();
  const CodeBlocks blocks = Segment(codeword.tbs_bits(), codeword.ldpc_base_graph());
  const UciRes taken = UciResOnPusch({
      .prbs = static_cast<int>(prbs.count()),
      .symbols = allocation.symbols(),
      .dmrs_symbols = pusch.pdu.dmrs().symbol_mask(),
      .code_block_bits = blocks.count * blocks.size,
      .harq_ack_bits = static_cast<int>(uci.harq_ack_bits()),
      .csi_bits = static_cast<int>(uci.csi_part1_bits()),
      .beta_harq_ack_x1000 =
          static_cast<int>(phy::kHarqAckBetaOffsetsX1000[uci.beta_offset_harq_ack()]),
      .beta_csi_x1000 = static_cast<int>(phy::kCsiBetaOffsetsX1000[uci.beta_offset_csi_part1()]),
      .scaling_percent = static_cast<int>(uci.scaling_percent()),
  });
  return Res(prbs, allocation.symbols()).CountWithout({DmrsRes(prbs, pusch.pdu.dmrs())}) -
         taken.harq_ack - taken.csi;
}

}  // namespace

struct Phone::State {
  // Runs the timers.
  void AdvanceTo(int64_t slot) {
    unheard.clear();
    terminal->AdvanceTo(slot, unheard);
    if (terminal->alignment_expired()) terminal->LoseSync(slot);
  }

  // What follows from the transmissions of a slot.
  void Account(const UplinkSlot& uplink) {
    const int64_t slot = terminal->slot();
    for (const PuschOccasion& pusch : uplink.puschs) {
      if (pusch.pdu.occasion() == 0) pusch_power.Apply(pusch.grant->dci.values.tpc);
    }
    for (const Assignment* assignment : uplink.due.assignments) {
      pucch_power.Apply(assignment->dci.values.tpc);
      if (assignment->ack) continue;
      terminal->drx().Nack(assignment->dci.values.harq_id, assignment->dci.slot, slot,
                           uplink.HarqAckEnd());
    }
    for (const Pucch& pucch : uplink.pucchs) {
      if (pucch.sr_bits > 0 && sr_pending) terminal->drx().StartRequest(slot);
    }
  }

  Cell cell;
  std::optional<Terminal> terminal;
  // A phone complains to nobody.
  Findings unheard;
  // The HARQ-ACK slot of the block that was decoded last.
  int64_t ack_slot = 0;
  bool ordered = false;
  bool sr_pending = false;
  CsiValues csi;
  PowerLoop pusch_power;
  PowerLoop pucch_power;
  TimingLoop timing;
};

Phone::Phone(std::unique_ptr<State> state) : state_(std::move(state)) {}
Phone::~Phone() = default;

absl::StatusOr<std::unique_ptr<Phone>> Phone::Create(const v1::CellConfig& cell,
                                                     const v1::UeConfig& ue,
                                                     const Arrival& arrival) {
  absl::StatusOr<Cell> made = Cell::Create(cell);
  if (!made.ok()) return made.status();
  auto state = std::make_unique<State>();
  state->cell = *std::move(made);
  absl::StatusOr<std::shared_ptr<const UeProfile>> profile = UeProfile::Create(state->cell, ue);
  if (!profile.ok()) return profile.status();
  state->terminal.emplace(*std::move(profile), arrival);
  return std::unique_ptr<Phone>(new Phone(std::move(state)));
}

absl::Status Phone::Configure(int64_t slot, const v1::UeConfig& ue) {
  absl::StatusOr<std::shared_ptr<const UeProfile>> profile = UeProfile::Create(state_->cell, ue);
  if (!profile.ok()) return profile.status();
  state_->AdvanceTo(slot);
  state_->terminal->Configure(*std::move(profile), slot, state_->unheard);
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
  for (const v1::PdcchPdu* pdcch : pdcchs) {
    const int64_t rnti = pdcch->scrambling_rnti();
    if (rnti == 0 || (rnti != terminal.setup->rnti && rnti != terminal.setup->mcs_c_rnti)) continue;
    if (const std::optional<DetectedDci> dci = terminal.Hear(*pdcch, state_->unheard)) {
      state_->ordered |= terminal.Accept(*dci, state_->unheard) == Terminal::Accepted::kOrder;
    }
  }
  std::vector<PdschReception> receptions;
  for (Assignment& assignment : terminal.assignments) {
    if (assignment.allocation.slot != slot) continue;
    assignment.ack = terminal.dl_harq[assignment.pdu.harq_id()].decoded;
    receptions.push_back({assignment.pdu, assignment.data_res, assignment.ack});
  }
  return receptions;
}

void Phone::SetDecoded(int harq_id, bool decoded) {
  Terminal& terminal = *state_->terminal;
  for (Assignment& assignment : terminal.assignments) {
    if (decoded && assignment.allocation.slot == terminal.slot() &&
        assignment.dci.values.harq_id == harq_id) {
      assignment.ack = true;
      terminal.dl_harq[harq_id].decoded = true;
      state_->ack_slot = assignment.ack_slot;
      if (assignment.dci.temporary) terminal.ResolveContention(false);
    }
  }
}

void Phone::ApplyMacCe(const v1::MacCe& ce) {
  Terminal& terminal = *state_->terminal;
  if (ce.lcid() == kTimingAdvanceLcid && ce.value() <= 63) {
    terminal.Align(terminal.slot());
    state_->timing.Apply(state_->cell, static_cast<int>(ce.value()), terminal.slot());
  } else if (ce.lcid() == kSpZpCsiRsLcid) {
    terminal.activated_zp.Apply(state_->cell, SemiPersistentZp::Command(ce.value()),
                                state_->ack_slot);
  }
}

bool Phone::ordered_to_access() const { return state_->ordered; }

void Phone::SetSchedulingRequest(bool pending) {
  if (state_->sr_pending && !pending)
    state_->terminal->drx().EndRequest(state_->terminal->slot() + 1);
  state_->sr_pending = pending;
}

void Phone::SetCsi(const CsiValues& csi) { state_->csi = csi; }

Transmissions Phone::Transmit(int64_t slot) {
  Terminal& terminal = *state_->terminal;
  if (slot != terminal.slot()) state_->ordered = false;
  state_->AdvanceTo(slot);
  Transmissions sent = {.timing_adjustment_ns = state_->timing.AdjustmentNs(slot)};
  if (terminal.idle() && !terminal.HasPeriodicUplink()) return sent;
  const UeSetup& ue = *terminal.setup;
  UplinkSlot uplink = DeriveUplink(terminal, {.positive_sr = state_->sr_pending}, state_->unheard);
  state_->Account(uplink);
  const auto uci = [&](int harq_ack_bits, int sr_bits, int csi_bits) {
    return Uci{harq_ack_bits > 0 ? uplink.harq_ack.bits : std::vector<bool>(),
               sr_bits > 0 && state_->sr_pending,
               csi_bits > 0 ? PackCsi(ue.pucch.csi_format, state_->csi) : ""};
  };

  for (const PuschOccasion& pusch : uplink.puschs) {
    const v1::UciOnPuschPdu& bits = pusch.pdu.uci();
    sent.puschs.push_back({pusch.pdu, UlSchRes(pusch),
                           uci(bits.harq_ack_bits(), 0, bits.csi_part1_bits()),
                           state_->pusch_power.db});
  }
  for (const Pucch& pucch : uplink.pucchs) {
    sent.pucchs.push_back({ToPdu(ue, terminal.ssb_index(), pucch),
                           uci(pucch.harq_ack_bits, pucch.sr_bits, pucch.csi_bits),
                           state_->pucch_power.db});
  }
  sent.srs = std::move(uplink.srs);
  sent.srs_closed_loop_db = state_->pusch_power.db;
  terminal.Forget(slot + 1);
  return sent;
}

bool Phone::idle() const { return state_->terminal->idle(); }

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
