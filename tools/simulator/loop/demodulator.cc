#include "tools/simulator/loop/demodulator.h"

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "phy_procs/types/prbs.h"
#include "tools/simulator/loop/shared_air.h"
#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::sim {
namespace {

// No group of UEs has this index, so the stream is the interference's alone.
constexpr uint64_t kInterferenceStream = ~uint64_t{2};

// Own choices: an estimate averages over up to 4 resource blocks, and a tenth of a Doppler period.
constexpr int kEstimatedPrbs = 4;
constexpr double kEstimatedDopplerPeriods = 0.1;

// How one occasion is received.
struct Conditions {
  Burst burst;
  double noise_rise;
  int antennas;
  // Over which an estimate averages, in all bundled occasions together; 0 if the channel is known.
  double estimated_prbs;
  int first_hop_symbols;
  int codeword;
};

int CdmGroupsOf(const v1::Dmrs& dmrs) { return dmrs.type2() ? 3 : 2; }

// The share of a symbol's REs that DM-RS leaves for data.
double DataShare(const v1::Dmrs& dmrs, int symbol) {
  if (((dmrs.symbol_mask() >> symbol) & 1) == 0) return 1;
  return std::max(1 - 1.0 * dmrs.cdm_groups_without_data() / CdmGroupsOf(dmrs), 0.0);
}

double DataSymbols(const auto& pdu) {
  double symbols = 0;
  for (uint32_t i = 0; i < pdu.symbols().length(); ++i) {
    symbols += DataShare(pdu.dmrs(), static_cast<int>(pdu.symbols().start() + i));
  }
  return symbols;
}

BitInformation InformationIn(const auto& pdu, std::span<const SinrSample> sinrs,
                             const Conditions& c, int hop, bool hit) {
  const uint32_t first_hop = (1U << (pdu.symbols().start() + c.first_hop_symbols)) - 1;
  const int dmrs_symbols =
      std::popcount(pdu.dmrs().symbol_mask() & (hop == 0 ? first_hop : ~first_hop));
  // A port has the REs of its CDM group, and the power of those that have no data.
  const int res = kSubcarriersPerPrb / CdmGroupsOf(pdu.dmrs());
  const double pilots =
      c.estimated_prbs * dmrs_symbols * res * std::max(pdu.dmrs().cdm_groups_without_data(), 1U);
  std::vector<SinrSample> samples =
      CodewordLayers(static_cast<int>(pdu.nrof_layers()), c.codeword).Filter(sinrs);
  std::erase_if(samples, [hop](const SinrSample& sample) { return sample.hop != hop; });
  for (SinrSample& sample : samples) {
    if (c.estimated_prbs > 0) sample.sinr = SinrAfterEstimation(sample.sinr, c.antennas, pilots);
    if (hit) sample.sinr /= c.noise_rise;
  }
  return MeanInformation(static_cast<int>(pdu.codewords(c.codeword).modulation_order()), samples);
}

Reception ReceptionUnder(const Conditions& c, const auto& pdu, int data_res,
                         std::span<const SinrSample> sinrs) {
  const v1::Codeword& codeword = pdu.codewords(c.codeword);
  const CodewordLayers layers(static_cast<int>(pdu.nrof_layers()), c.codeword);
  Reception reception{.tbs_bits = static_cast<int>(codeword.tbs_bits()),
                      .base_graph = static_cast<int>(codeword.ldpc_base_graph()),
                      .redundancy_version = static_cast<int>(codeword.redundancy_version()),
                      .coded_bits = 1.0 * data_res * layers.count * codeword.modulation_order(),
                      .omitted_groups = static_cast<uint8_t>(codeword.omitted_cbgs())};
  const double data_symbols = DataSymbols(pdu);
  std::pair<int, bool> before(-1, false);
  for (int i = 0; std::cmp_less(i, pdu.symbols().length()); ++i) {
    const int symbol = static_cast<int>(pdu.symbols().start()) + i;
    const double share = DataShare(pdu.dmrs(), symbol);
    if (share == 0) continue;
    const int hop = i < c.first_hop_symbols ? 0 : 1;
    const bool hit = symbol >= c.burst.start && symbol < c.burst.start + c.burst.length;
    if (std::exchange(before, {hop, hit}) != std::pair(hop, hit)) {
      reception.spans.push_back({0, InformationIn(pdu, sinrs, c, hop, hit)});
    }
    reception.spans.back().share += share / data_symbols;
  }
  return reception;
}

}  // namespace

Burst BurstIn(const CellPlan& plan, int64_t slot, bool downlink) {
  const v1::Interference& interference = plan.interference;
  if ((downlink ? interference.dl_noise_rise_db() : interference.ul_noise_rise_db()) == 0)
    return {};
  Random random = Random(plan.seed).Fork(kInterferenceStream).Fork(2 * slot + (downlink ? 1 : 0));
  if (!random.Chance(interference.probability())) return {};
  const int length = static_cast<int>(interference.symbols());
  return {random.Int(0, plan.symbols_per_slot - length), length};
}

Reception Demodulator::Demodulate(int64_t slot, const v1::PdschPdu& pdsch, int data_res,
                                  std::span<const SinrSample> sinrs, int codeword) const {
  // The precoder may change from one bundle to the next.
  const int bundle = pdsch.prb_bundle_size() == 2 ? 2 : kEstimatedPrbs;
  const double prbs = std::min(CountPrbs(pdsch.prbs()), bundle);
  return ReceptionUnder({.burst = BurstIn(plan_, slot, true),
                         .noise_rise = FromDb(plan_.interference.dl_noise_rise_db()),
                         .antennas = ue_antennas_,
                         .estimated_prbs = plan_.channel_estimation_loss ? prbs : 0,
                         .first_hop_symbols = static_cast<int>(pdsch.symbols().length()),
                         .codeword = codeword},
                        pdsch, data_res, sinrs);
}

Reception Demodulator::Demodulate(int64_t slot, const v1::PuschPdu& pusch, int data_res,
                                  std::span<const SinrSample> sinrs, int bundled,
                                  int codeword) const {
  const int symbols = static_cast<int>(pusch.symbols().length());
  const int prbs = CountPrbs(pusch.prbs());
  double occasions = bundled;
  if (doppler_hz_ > 0) {
    // Repetitions of Type B follow each other at once, and others slot by slot.
    const double spacing_slots =
        pusch.nominal_symbols() == 0 ? 1 : 1.0 * symbols / plan_.symbols_per_slot;
    const double steady_slots = kEstimatedDopplerPeriods * 1000 / (doppler_hz_ * plan_.slot_ms());
    occasions = std::clamp(steady_slots / spacing_slots, 1.0, occasions);
  }
  Reception reception = ReceptionUnder(
      {.burst = BurstIn(plan_, slot, false),
       .noise_rise = FromDb(plan_.interference.ul_noise_rise_db()),
       .antennas = plan_.rx_antennas,
       .estimated_prbs =
           plan_.channel_estimation_loss ? std::min(prbs, kEstimatedPrbs) * occasions : 0,
       .first_hop_symbols = pusch.has_second_hop_prb() ? symbols / 2 : symbols,
       .codeword = codeword},
      pusch, data_res, sinrs);
  // TS 38.212 6.2.5: as if the slots before had no UCI.
  reception.earlier_bits = pusch.tboms_slot() * DataSymbols(pusch) * kSubcarriersPerPrb * prbs *
                           pusch.nrof_layers() * pusch.codewords(0).modulation_order();
  return reception;
}

}  // namespace nrsched::sim
