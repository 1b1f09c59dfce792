#include "tools/ue_model/phone.h"

#include <algorithm>
#include <utility>

#include "phy_procs/tables/uci_rates.h"
#include "tools/ue_model/terminal.h"
#include "tools/ue_model/transport_block.h"
#include "tools/ue_model/uci_size.h"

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
  Cell cell;
  Terminal terminal;
  // That of the last Receive.
  int64_t slot = -1;
  bool sr_pending = false;
  CsiValues csi;
};

Phone::Phone(std::unique_ptr<State> state) : state_(std::move(state)) {}
Phone::~Phone() = default;

absl::StatusOr<std::unique_ptr<Phone>> Phone::Create(const v1::CellConfig& cell,
                                                     const v1::UeConfig& ue) {
  absl::StatusOr<Cell> made = Cell::Create(cell);
  if (!made.ok()) return made.status();
  auto state = std::make_unique<State>();
  state->cell = *std::move(made);
  absl::StatusOr<std::unique_ptr<UeSetup>> setup = UeSetup::Create(state->cell, ue);
  if (!setup.ok()) return setup.status();
  state->terminal.setup = *std::move(setup);
  return std::unique_ptr<Phone>(new Phone(std::move(state)));
}

std::vector<PdschReception> Phone::Receive(int64_t slot,
                                           absl::Span<const v1::PdcchPdu* const> pdcchs) {
  Terminal& terminal = state_->terminal;
  const UeSetup& ue = *terminal.setup;
  state_->slot = slot;
  terminal.AdvanceTo(slot);
  // A phone complains to nobody.
  Findings unheard;
  for (const v1::PdcchPdu* pdcch : pdcchs) {
    const int64_t rnti = pdcch->scrambling_rnti();
    if (rnti == 0 || (rnti != ue.rnti && rnti != ue.mcs_c_rnti)) continue;
    if (const std::optional<DetectedDci> dci = Detect(ue, slot, *pdcch, unheard)) {
      terminal.Accept(*dci, unheard);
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
  for (Assignment& assignment : state_->terminal.assignments) {
    if (decoded && assignment.allocation.slot == state_->slot &&
        assignment.dci.values.harq_id == harq_id) {
      assignment.ack = true;
      state_->terminal.dl_harq[harq_id].decoded = true;
    }
  }
}

void Phone::SetSchedulingRequest(bool pending) { state_->sr_pending = pending; }

void Phone::SetCsi(const CsiValues& csi) { state_->csi = csi; }

Transmissions Phone::Transmit(int64_t slot) {
  Terminal& terminal = state_->terminal;
  if (terminal.idle() && !terminal.HasPeriodicUplink(slot)) return {};
  const UeSetup& ue = *terminal.setup;
  Findings unheard;
  UplinkSlot uplink = terminal.Uplink(slot, state_->sr_pending, unheard);
  const auto uci = [&](int harq_ack_bits, int sr_bits, int csi_bits) {
    return Uci{harq_ack_bits > 0 ? uplink.harq_ack : std::vector<bool>(),
               sr_bits > 0 && state_->sr_pending,
               csi_bits > 0 ? PackCsi(ue.pucch.csi_format, state_->csi) : ""};
  };

  Transmissions sent;
  for (const PuschOccasion& pusch : uplink.puschs) {
    const v1::UciOnPuschPdu& bits = pusch.pdu.uci();
    sent.puschs.push_back(
        {pusch.pdu, UlSchRes(pusch), uci(bits.harq_ack_bits(), 0, bits.csi_part1_bits())});
  }
  for (const Pucch& pucch : uplink.pucchs) {
    sent.pucchs.push_back(
        {ToPdu(ue, pucch), uci(pucch.harq_ack_bits, pucch.sr_bits, pucch.csi_bits)});
  }
  sent.srs = std::move(uplink.srs);
  terminal.AdvanceTo(slot + 1);
  return sent;
}

bool Phone::idle() const { return state_->terminal.idle(); }

}  // namespace nrsched::ue_model
