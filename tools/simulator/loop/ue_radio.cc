#include "tools/simulator/loop/ue_radio.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

std::vector<TrpLink> LinksOf(const CellPlan& plan, const PlannedUe& ue) {
  std::vector<TrpLink> links;
  links.reserve(plan.trps());
  for (int trp = 0; trp < plan.trps(); ++trp) links.emplace_back(plan, ue, trp);
  return links;
}

bool HasTciStates(const v1::ServingCellConfig& cell) {
  const auto has = [](const v1::BwpDownlinkDedicated& bwp) {
    return !bwp.pdsch_config().tci_states_to_add_mod_list().empty() ||
           !bwp.pdsch_config().dl_or_joint_tci_state_list().empty();
  };
  return has(cell.initial_downlink_bwp()) ||
         std::ranges::any_of(cell.downlink_bwp_to_add_mod_list(), has,
                             &v1::BwpDownlink::bwp_dedicated);
}

// The beam that has the same place among those of the other TRP.
std::optional<int> CounterpartOf(const CellPlan& plan, int beam) {
  const int trp = plan.TrpOf(beam);
  auto place =
      std::ranges::count_if(plan.beams, [&](int b) { return b < beam && plan.TrpOf(b) == trp; });
  for (const int other : plan.beams) {
    if (plan.TrpOf(other) != trp && place-- == 0) return other;
  }
  return std::nullopt;
}

}  // namespace

double MeanCapacity(std::span<const SinrSample> samples) {
  double sum = 0;
  int prbs = 0;
  for (const SinrSample& sample : samples) {
    sum += std::log2(1 + sample.sinr) * sample.prbs;
    prbs += sample.prbs;
  }
  return prbs == 0 ? 0 : sum / prbs;
}

float FlatSinrDb(double capacity) {
  return static_cast<float>(std::max(ToDb(std::exp2(capacity) - 1), -40.0));
}

UeRadio::UeRadio(const CellPlan& plan, const PlannedUe& ue)
    : plan_(plan),
      ue_(ue),
      faults_(ue.group->faults()),
      trps_(LinksOf(plan, ue)),
      beam_(plan.index == ue.cell || plan.beams.empty() ? ue.ssb_index : plan.beams.front()),
      demodulator_(plan, ue.rx_antennas, trps_[0].channels.max_doppler_hz()),
      csi_(plan, faults_, trps_, neighbours_),
      random_(RandomOf(plan, ue, Stream::kReception)) {
  Configure(ue.config);
}

void UeRadio::Configure(const v1::UeConfig& config) {
  const v1::ServingCellConfig& cell = ServingCellOf(config, plan_.cell_id());
  if (cell.has_ssb_index()) beam_ = static_cast<int>(cell.ssb_index());
  other_beam_ = plan_.fr2() && HasTciStates(cell) ? CounterpartOf(plan_, beam_) : std::nullopt;
  for (TrpLink& trp : trps_) {
    trp.channels.Configure(cell);
    trp.budget.set_beam(beam_);
  }
  csi_.Configure(config);
}

void UeRadio::Meet(NeighbourAir& air) {
  if (ue_.drop) neighbours_ = Neighbours(air, *ue_.drop, budget());
}

bool UeRadio::Hears(uint32_t ssb_index) const {
  const int beam = static_cast<int>(ssb_index);
  return !plan_.fr2() || beam == beam_ || beam == other_beam_ ||
         (plan_.index == ue_.cell && ue_.beam_configs.contains(beam));
}

double UeRadio::Leakage() const {
  if (!plan_.fr2()) return 1;
  const v1::SecondTrp& second = ue_.group->second_trp();
  return FromDb(second.has_isolation_db() ? -second.isolation_db() : -20);
}

// Own choice: a TRP cycles through precoders, which gives diversity and no beamforming gain. So the
// powers of two add up.
std::vector<SinrSample> UeRadio::PdcchSinrs(int64_t slot, const v1::PdcchPdu& pdcch) {
  std::vector<SinrSample> samples;
  const NoiseRise rise = neighbours_.AtUe(MaskOf(pdcch.symbols()));
  const auto add = [&](uint32_t ssb_index) {
    if (!Hears(ssb_index)) return;
    TrpLink& trp = LinkOf(ssb_index);
    const double snr = trp.budget.DlSnr(slot);
    Channel& channel = trp.channels.Broadcast();
    size_t next = 0;
    for (const v1::PrbInterval& run : pdcch.prbs()) {
      ForEachStretch(channel, RunOf(run), rise, [&](int subband, int width, double noise) {
        if (next == samples.size()) samples.push_back({0, width});
        samples[next++].sinr += snr * channel.MeanPortGain(slot, subband) / noise;
      });
    }
  };
  add(pdcch.ssb_index());
  if (pdcch.has_second_ssb_index()) add(pdcch.second_ssb_index());
  return samples;
}

bool UeRadio::ReceivesPdcch(int64_t slot, const v1::PdcchPdu& pdcch, const v1::PdcchPdu* linked) {
  std::vector<SinrSample> samples = PdcchSinrs(slot, pdcch);
  if (linked != nullptr) {
    // The two have the same coded bits, so their SINRs add up.
    const auto flat = [](const std::vector<SinrSample>& of) {
      return std::exp2(MeanCapacity(of)) - 1;
    };
    samples = {{flat(samples) + flat(PdcchSinrs(slot, *linked)), 1}};
  }
  if (samples.empty()) return false;
  // A CCE carries 108 bits, and a DCI has a CRC of 24 (TS 38.211 7.3.2, TS 38.212 7.3.2).
  const double error =
      ControlErrorProbability(static_cast<int>(pdcch.dci().payload_bits()) + 24,
                              108.0 * pdcch.aggregation_level(), MeanInformation(2, samples));
  return random_.Chance((1 - error) * (1 - faults_.pdcch_loss()));
}

bool UeRadio::ReceivesUci(int bits, double coded_bits, BitInformation information) {
  return !random_.Chance(ControlErrorProbability(bits + UciCrcBits(bits), coded_bits, information));
}

std::vector<SinrSample> UeRadio::PdschSinrs(int64_t slot, const PdschSignal& pdsch,
                                            std::span<const PdschSignal> all) {
  if (pdsch.pdu->nrof_layers() == 0 || !Hears(pdsch.pdu->ssb_index())) return {};
  const v1::PdschPdu& pdu = *pdsch.pdu;
  // At the panel that is turned to `wanted_beam`.
  const auto arrival = [&](const PdschSignal& sent, bool second, uint32_t wanted_beam) {
    const Signal& signal = second ? *sent.second : sent.signal;
    const uint32_t beam = second ? sent.pdu->second_beam().ssb_index() : sent.pdu->ssb_index();
    TrpLink& trp = LinkOf(beam);
    double snr = trp.budget.DlSnr(slot) * FromDb(sent.pdu->power_offset_db());
    if (&trp != &LinkOf(wanted_beam)) snr *= Leakage();
    if (second && !Hears(beam)) snr = 0;
    return Arrival{&signal, &trp.channels.Downlink(signal.ports()), snr};
  };
  std::vector<SinrSample> samples;
  const auto add = [&](const Arrival& wanted, uint32_t beam) {
    std::vector<Arrival> others;
    for (const PdschSignal& other : all) {
      if (other.pdu == &pdu) continue;
      if (other.signal.Overlaps(*wanted.signal)) others.push_back(arrival(other, false, beam));
      if (other.second && other.second->Overlaps(*wanted.signal))
        others.push_back(arrival(other, true, beam));
    }
    if (pdsch.second && pdu.second_beam().use() == v1::SecondBeam::USE_LAYERS) {
      others.push_back(arrival(pdsch, wanted.signal == &pdsch.signal, beam));
    }
    AddSinrs(slot, wanted, others, samples, neighbours_.AtUe(wanted.signal->symbol_mask()));
  };

  Arrival first = arrival(pdsch, false, pdu.ssb_index());
  if (!pdsch.second) {
    add(first, pdu.ssb_index());
    return samples;
  }
  const Arrival second = arrival(pdsch, true, pdu.second_beam().ssb_index());
  if (pdu.second_beam().use() == v1::SecondBeam::USE_SAME_SIGNAL) first.echo = &second;
  add(first, pdu.ssb_index());
  if (first.echo != nullptr) return samples;
  const size_t of_first = samples.size();
  add(second, pdu.second_beam().ssb_index());
  if (pdu.second_beam().use() == v1::SecondBeam::USE_LAYERS) {
    for (SinrSample& sample : std::span(samples).subspan(of_first))
      sample.layer += pdsch.signal.layers();
  }
  return samples;
}

}  // namespace nrsched::sim
