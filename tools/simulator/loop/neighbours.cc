#include "tools/simulator/loop/neighbours.h"

#include <algorithm>
#include <complex>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

void RadiatePdsch(int cell, const PdschSignal& pdsch, NeighbourAir& air) {
  const Signal& signal = pdsch.signal;
  for (const PrbRun run : signal.runs()) {
    double power = 0;
    for (const Gain weight : signal.PrecoderAt(run.start)) power += std::norm(weight);
    air.AddDownlink({.run = run,
                     .symbol_mask = signal.symbol_mask(),
                     .power = power * FromDb(pdsch.pdu->power_offset_db()),
                     .cell = cell,
                     .is_pdsch = true});
  }
}

}  // namespace

void RadiateDownlink(int cell, const v1::SlotDecision& decision,
                     std::span<const PdschSignal> pdschs, NeighbourAir& air) {
  for (const PdschSignal& pdsch : pdschs) RadiatePdsch(cell, pdsch, air);
  for (const v1::BroadcastPdu& broadcast : decision.broadcasts()) {
    RadiatePdsch(cell, PdschSignal(broadcast.pdsch()), air);
  }
  for (const auto* pdcchs : {&decision.dl_pdcchs(), &decision.ul_pdcchs()}) {
    for (const v1::PdcchPdu& pdcch : *pdcchs) {
      for (const v1::PrbInterval& run : pdcch.prbs()) {
        air.AddDownlink({RunOf(run), MaskOf(pdcch.symbols()), 1, cell});
      }
    }
  }
  for (const v1::SsbPdu& ssb : decision.ssbs()) {
    air.AddDownlink({RunOf(ssb.prbs()), MaskOf(ssb.symbols()), 1, cell});
  }
  if (!std::ranges::all_of(decision.csi_rs(), &v1::CsiRsPdu::zero_power)) air.KeepForCsi();
}

void Neighbours::Radiate(const ue_model::Transmissions& sent) const {
  if (air_ == nullptr) return;
  const auto add = [this](const std::vector<Footprint>& hops, double snr) {
    for (const Footprint& hop : hops) {
      for (const PrbRun run : hop.runs)
        air_->AddUplink({run, hop.symbol_mask, snr, drop_->cell, drop_});
    }
  };
  for (const ue_model::PuschTransmission& tx : sent.puschs) {
    add(FootprintsOf(tx.pdu),
        tx.power_scaling *
            budget_->PlacedUlSnr(CountPrbs(tx.pdu.prbs()), tx.closed_loop_db, BackOffDb(tx.pdu)));
  }
  for (const ue_model::PucchTransmission& tx : sent.pucchs) {
    add(FootprintsOf(tx.pdu),
        budget_->PlacedUlSnr(static_cast<int>(tx.pdu.prbs().length()), tx.closed_loop_db));
  }
  for (const ue_model::SrsTransmission& tx : sent.srs) {
    add({{{RunOf(tx.pdu.prbs())}, MaskOf(tx.pdu.symbols())}},
        budget_->PlacedUlSnr(static_cast<int>(tx.pdu.prbs().length()), sent.srs_closed_loop_db));
  }
}

}  // namespace nrsched::sim
