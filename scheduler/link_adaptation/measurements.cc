#include "scheduler/link_adaptation/measurements.h"

#include <algorithm>
#include <array>

#include "phy_procs/codebook/dl_type1.h"

namespace nrsched::mac {
namespace {

// Own choices.
constexpr float kUnmeasuredSinrDb = 0;
constexpr float kPdcchMarginDb = 5;
constexpr float kCorrectionWeight = 0.25F;
constexpr float kMaxCorrectionDb = 60;

// 10 log10 of the number of layers.
constexpr std::array<float, 5> kLayersDb = {0, 0, 3.01F, 4.77F, 6.02F};

// The precoder of fewer layers whose first column is that of `pmi` (TS 38.214 5.2.2.2.1).
phy::Type1Pmi WithFewerLayers(const phy::Type1Pmi& pmi, uint8_t layers) {
  phy::Type1Pmi fewer = {.ports = pmi.ports, .layers = layers, .i11 = pmi.i11, .i2 = pmi.i2};
  if (pmi.ports == 4 && pmi.codebook_mode == 2 && pmi.layers == 2) {
    fewer.i11 = (2 * pmi.i11 + pmi.i2 / 2) % 8;
    fewer.i2 = pmi.i2 % 2;
  }
  return fewer;
}

Precoding PrecodingOf(const phy::Type1Pmi& pmi, float sinr_db, int max_layers) {
  const uint8_t layers = std::min<int>(pmi.layers, max_layers);
  return {
      .matrix = phy::Type1Precoder(layers < pmi.layers ? WithFewerLayers(pmi, layers) : pmi).data(),
      .sinr_db = sinr_db + (kLayersDb[pmi.layers] - kLayersDb[layers]),
      .layers = layers};
}

}  // namespace

LinkState UnmeasuredDownlink(int ports) {
  const Precoding precoding =
      PrecodingOf({.ports = static_cast<uint8_t>(ports)}, kUnmeasuredSinrDb, 1);
  return {.best = precoding, .single_layer = precoding};
}

LinkState UnmeasuredUplink() {
  const Precoding precoding = {.sinr_db = kUnmeasuredSinrDb};
  return {.best = precoding, .single_layer = precoding};
}

void ApplyCsi(const phy::CsiReport& report, phy::CqiTable table, int max_layers, LinkState& link) {
  // What the loop learnt about the guess says nothing about the reports.
  if (!link.measured) link.outer_loop = {};
  const float sinr_db = phy::CqiToSinrDb(table, report.cqi);
  link.best = PrecodingOf(report.pmi, sinr_db, max_layers);
  link.single_layer = PrecodingOf(report.pmi, sinr_db, 1);
  link.measured = true;
}

void ApplySounding(std::span<const phy::UlSearchResult> resources, LinkState& link) {
  if (!link.measured) link = {.measured = true};
  const phy::UlPrecoding best = phy::ChooseUlPrecoding(resources);
  link.best = {.sinr_db = best.sinr_db, .layers = best.rank, .sri = best.sri, .tpmi = best.tpmi};
  const auto strongest =
      std::max_element(resources.begin(), resources.end(),
                       [](const auto& a, const auto& b) { return a.sinr_db[0] < b.sinr_db[0]; });
  link.single_layer = {.sinr_db = strongest->sinr_db[0],
                       .sri = static_cast<uint8_t>(strongest - resources.begin()),
                       .tpmi = strongest->tpmi[0]};
}

void ApplyPuschSinr(float sinr_db, float expected_db, LinkState& link) {
  const float error_db = std::clamp(sinr_db - expected_db, -kMaxCorrectionDb, kMaxCorrectionDb);
  const float weight = link.corrected || link.measured ? kCorrectionWeight : 1;
  link.correction_db += weight * (error_db - link.correction_db);
  link.corrected = true;
}

float PdcchSinrDb(const LinkState& downlink) {
  return downlink.single_layer.sinr_db + std::min(0.0F, downlink.outer_loop.offset_db()) -
         kPdcchMarginDb;
}

}  // namespace nrsched::mac
