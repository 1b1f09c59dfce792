#include "tools/simulator/loop/ue_radio.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {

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

UeRadio::UeRadio(const Plan& plan, const PlannedUe& ue)
    : plan_(plan),
      ue_(ue),
      faults_(ue.group->faults()),
      budget_(plan, ue),
      channels_(plan, ue),
      demodulator_(plan, ue.rx_antennas, channels_.max_doppler_hz()),
      csi_(plan, faults_, budget_, channels_),
      random_(RandomOf(plan, ue, Stream::kReception)) {
  Configure(ue.config);
}

void UeRadio::Configure(const v1::UeConfig& config) {
  channels_.Configure(config);
  csi_.Configure(config);
  for (const v1::ServingCellConfig& cell : config.serving_cells()) {
    if (cell.has_ssb_index()) budget_.set_beam(static_cast<int>(cell.ssb_index()));
  }
}

bool UeRadio::Hears(uint32_t ssb_index) const {
  return !plan_.fr2() || std::cmp_equal(ssb_index, beam()) ||
         ue_.beam_configs.contains(static_cast<int>(ssb_index));
}

bool UeRadio::ReceivesPdcch(int64_t slot, const v1::PdcchPdu& pdcch) {
  if (!Hears(pdcch.ssb_index())) return false;
  // Own choice: the cell cycles through precoders, which gives diversity and no beamforming gain.
  const double snr = budget_.DlSnr(slot);
  std::vector<SinrSample> samples;
  Channel& channel = channels_.Broadcast();
  for (const v1::PrbInterval& run : pdcch.prbs()) {
    channel.ForEachSubband(run.start(), run.length(), [&](int subband, int width) {
      samples.push_back({snr * channel.MeanPortGain(slot, subband), width});
    });
  }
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
  const double snr = budget_.DlSnr(slot);
  const auto arrival = [&](const PdschSignal& sent) {
    return Arrival{&sent.signal, &channels_.Downlink(sent.signal.ports()),
                   snr * FromDb(sent.pdu->power_offset_db())};
  };
  std::vector<Arrival> others;
  for (const PdschSignal& other : all) {
    if (other.pdu != pdsch.pdu && other.signal.Overlaps(pdsch.signal))
      others.push_back(arrival(other));
  }
  std::vector<SinrSample> samples;
  AddSinrs(slot, arrival(pdsch), others, samples);
  return samples;
}

}  // namespace nrsched::sim
