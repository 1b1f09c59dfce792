// What the scheduler knows of a UE's channel in one direction, and the rank, precoder and MCS that
// follow from it.
#pragma once

#include <complex>
#include <cstdint>

#include "phy_procs/link/link_curve.h"
#include "scheduler/link_adaptation/outer_loop.h"
#include "scheduler/tables/route.h"

namespace nrsched::mac {

// More than any allocation needs.
inline constexpr float kAmpleHeadroomDb = 100;

// Own choice: what DFT-s-OFDM adds to a UE's greatest power, by its smaller power reduction.
constexpr float WaveformGainDb(bool transform_precoding) { return transform_precoding ? 1.5F : 0; }

struct Precoding {
  // Downlink: in constant storage; or null for the beams of the UE's SpatialLink.
  const std::complex<float>* matrix = nullptr;
  float sinr_db = 0;  // Per layer, as CSI or SRS showed it.
  uint8_t layers = 1;
  // Uplink. Non-codebook transmission has the value of the SRI field in both this and `tpmi`.
  uint8_t sri = 0;
  uint8_t ports = 0;  // Downlink: those of `matrix`.
  // From 5 layers on, in dB: the SINR of the second codeword over that of the first. sinr_db lies
  // halfway.
  int8_t codeword_gap_db = 0;
  uint16_t tpmi = 0;
  // With two TRPs: the one to use, if only one is; and with SDM the layers of TRP 1.
  uint8_t trp = 0;
  uint8_t second_layers = 0;

  // Those of the first codeword (TS 38.211 Table 7.3.1.3-1).
  int first_layers() const { return layers > 4 ? layers / 2 : layers; }
};

struct LinkState {
  Precoding best;
  Precoding single_layer;
  // Uplink: by how much the SINR of recent PUSCHs exceeded the precoding's.
  float correction_db = 0;
  // Uplink: the SINR that the power of recent PUSCHs would give on one resource block and layer,
  // and the most resource blocks over which that still reaches the lowest MCS.
  float focused_sinr_db = 0;
  uint16_t max_prbs = kMaxPrbs;
  // Uplink: the power headroom of one resource block of CP-OFDM, where grants may go past it. The
  // SINR is then that of a grant which does not.
  float headroom_db = kAmpleHeadroomDb;
  // Downlink: what single_layer has of its beams, which a PDCCH lacks.
  float beam_gain_db = 0;
  float margin_db = 0;  // FlowNeeds::margin_db.
  OuterLoop outer_loop;
  bool measured = false;   // By CSI or SRS.
  bool corrected = false;  // By a PUSCH since.
  bool heard = false;      // Whether a PUSCH has got through.

  float SinrDb(const Precoding& precoding) const {
    return precoding.sinr_db + correction_db + outer_loop.offset_db() - margin_db;
  }
};

struct LinkChoice {
  Precoding precoding;
  float sinr_db = 0;                     // Of one occasion, with every offset, within the headroom.
  float headroom_db = kAmpleHeadroomDb;  // With the route's waveform.
  float margin_db = 0;                   // By how much the measured SINR exceeds sinr_db.
  // By how much that falls short of the table's lowest MCS; repetition makes up for it.
  float deficit_db = 0;
  phy::McsTable table = phy::McsTable::kQam64;
  bool short_of_sinr = false;  // No scheme promises to meet the BLER target.
  bool mcs_c_rnti = false;
};

// When the lowest MCS is not enough, the steps are: one layer, the MCS-C-RNTI's table, repetition.
inline void ChooseLink(const LinkState& link, const Route& route, int max_layers,
                       bool has_mcs_c_rnti, LinkChoice& choice) {
  const float floor_db = phy::RequiredSinrDb(route.table, 0);
  const float headroom_db = link.headroom_db + WaveformGainDb(route.transform_precoding);
  // What even one resource block lacks.
  const float lack_db = std::max(0.0F, -headroom_db);
  const bool layered =
      link.best.layers <= max_layers && link.SinrDb(link.best) - lack_db >= floor_db;
  const Precoding& precoding = layered ? link.best : link.single_layer;
  const float sinr_db = link.SinrDb(precoding) - lack_db;
  const bool enough = sinr_db >= floor_db;
  const bool mcs_c_rnti = !enough && has_mcs_c_rnti;
  const phy::McsTable table = mcs_c_rnti ? route.mcs_c_rnti_table : route.table;
  choice.margin_db = link.margin_db - link.outer_loop.offset_db();
  choice.precoding = precoding;
  choice.sinr_db = sinr_db;
  choice.headroom_db = headroom_db + lack_db;
  choice.deficit_db = enough ? 0 : std::max(0.0F, phy::RequiredSinrDb(table, 0) - sinr_db);
  choice.table = table;
  choice.short_of_sinr = false;
  choice.mcs_c_rnti = mcs_c_rnti;
}
inline LinkChoice ChooseLink(const LinkState& link, const Route& route, int max_layers,
                             bool has_mcs_c_rnti) {
  LinkChoice choice;
  ChooseLink(link, route, max_layers, has_mcs_c_rnti, choice);
  return choice;
}

// Information bits per RE over all layers. Below the lowest MCS it keeps falling, roughly as the
// repetitions or retransmissions grow.
inline float BitsPerRe(const LinkChoice& choice) {
  const phy::Mcs mcs = phy::LookUpMcs(choice.table, phy::SelectMcs(choice.table, choice.sinr_db));
  return mcs.spectral_efficiency() * choice.precoding.layers / (1 + choice.deficit_db / 3);
}

}  // namespace nrsched::mac
