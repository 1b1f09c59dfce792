#include "scheduler/link_adaptation/measurements.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "phy_procs/codebook/dl_type1.h"

namespace nrsched::mac {
namespace {

// Own choices.
constexpr float kUnmeasuredSinrDb = 0;
constexpr float kPdcchMarginDb = 2;
// A PDCCH is short and fresh CSI would not help it, so it suffers less than the outer loop shows.
constexpr float kPdcchShareOfOffset = 0.5F;
constexpr float kCorrectionWeight = 0.25F;
constexpr float kMaxSinrDb = 50;
constexpr int kMaxDlPorts = 64;
// Each of two antennas estimates its channel, over up to four resource blocks.
constexpr float kAntennasDb = 3;
constexpr int kEstimatedPrbs = 4;

// Within 0.2 dB of 10 log10(1 + 1 / snr), which an estimate of that SNR takes from a weak signal.
float EstimationLossDb(float snr_db) {
  float decay = 1 + std::abs(snr_db) / 36;
  for (int squarings = 0; squarings < 3; ++squarings) decay *= decay;
  return std::max(0.0F, -snr_db) + 3 / decay;
}

// 10 log10(n), from the series of ln(n / (n - 1)), so that no maths library has a say in decisions.
constexpr std::array<float, kMaxPrbs + 1> kCountDb = [] {
  std::array<float, kMaxPrbs + 1> db{};
  double ln = 0;
  for (int n = 2; n <= kMaxPrbs; ++n) {
    const double x = 1.0 / (2 * n - 1);
    double power = x;
    for (int k = 1; k < 16; k += 2, power *= x * x) ln += 2 * power / k;
    db[n] = static_cast<float>(10 * ln * std::numbers::log10e);
  }
  return db;
}();

}  // namespace

float CountDb(int count) { return kCountDb[count]; }

float CombinedDb(const LinkChoice& link, const Timing& timing, int prbs) {
  const float sinr_db = link.sinr_db - ShortfallDb(link.headroom_db, prbs);
  const float pilot_db = timing.pilot_db + kCountDb[std::min(prbs, kEstimatedPrbs)] - kAntennasDb;
  return sinr_db + timing.gain_db - EstimationLossDb(sinr_db + link.margin_db + pilot_db);
}

bool IsWeak(const LinkState& link, const Route& route) {
  return link.corrected &&
         link.SinrDb(link.single_layer) - ShortfallDb(link.headroom_db, kNarrowestPrbs) <
             phy::RequiredSinrDb(route.table, 1);
}

int PrbsWithin(float spread_db, int narrowest) {
  if (spread_db >= kCountDb.back()) return kMaxPrbs;
  return static_cast<int>(
      std::upper_bound(kCountDb.begin() + narrowest + 1, kCountDb.end(), spread_db) -
      kCountDb.begin() - 1);
}

LinkState UnmeasuredDownlink(int ports, float sinr_db) {
  // Own choice: on a large array, one port alone gives the widest beam.
  static constexpr std::array<std::complex<float>, kMaxDlPorts> kFirstPort = {1};
  const auto count = static_cast<uint8_t>(ports);
  const Precoding precoding = {
      .matrix = ports <= 4 ? phy::Type1Precoder({.ports = count}).data() : kFirstPort.data(),
      .sinr_db = sinr_db,
      .ports = count};
  return {.best = precoding, .single_layer = precoding};
}

LinkState UnmeasuredUplink() {
  const Precoding precoding = {.sinr_db = kUnmeasuredSinrDb};
  return {.best = precoding, .single_layer = precoding};
}

void ApplyPuschSinr(const PuschMeasurement& pusch, LinkState& link) {
  const float sinr_db = std::clamp(pusch.sinr_db, -kMaxSinrDb, kMaxSinrDb);
  const bool known = link.corrected || (link.measured && link.best.sinr_db >= kDrownedSrsDb);
  const float weight = known ? kCorrectionWeight : 1;
  link.correction_db +=
      weight * (sinr_db + pusch.shortfall_db - pusch.precoding.sinr_db - link.correction_db);

  const float focused_db = sinr_db + kCountDb[pusch.prbs] + kCountDb[pusch.precoding.layers];
  link.focused_sinr_db +=
      (link.corrected ? kCorrectionWeight : 1) * (focused_db - link.focused_sinr_db);
  link.max_prbs = PrbsWithin(link.focused_sinr_db + link.outer_loop.offset_db() - pusch.floor_db,
                             pusch.narrowest);
  link.corrected = true;
}

float PdcchSinrDb(const LinkState& downlink) {
  return downlink.single_layer.sinr_db - downlink.beam_gain_db +
         kPdcchShareOfOffset * std::min(0.0F, downlink.outer_loop.offset_db()) - kPdcchMarginDb -
         downlink.margin_db;
}

}  // namespace nrsched::mac
