// What the scheduler knows of a UE's channel in one direction, beyond the one wideband precoder of
// a LinkState. Only a UE that needs it has one: it is made with the UE's tables for a BWP, and from
// then on only the slot path touches it. Subbands are those of CellTables::subbands.
#pragma once

#include <array>
#include <cstddef>
#include <memory>
#include <vector>

#include "phy_procs/mu_mimo/beams.h"
#include "scheduler/link_adaptation/link_state.h"

namespace nrsched::mac {

// Beams with storage of their own.
class BeamStore {
 public:
  // A shape that is not allowed gives one that is empty.
  explicit BeamStore(phy::BeamShape largest) : floats_(phy::Beams::FloatsFor(largest) + kSpare) {
    Reshape(largest);
  }
  BeamStore(const BeamStore&) = delete;
  BeamStore& operator=(const BeamStore&) = delete;

  // To one that is no larger than the first. All of it is then to be written anew.
  void Reshape(phy::BeamShape shape) {
    void* start = floats_.data();
    size_t room = floats_.size() * sizeof(float);
    std::align(kSpare * sizeof(float), 0, start, room);
    view_ = phy::Beams(shape, {static_cast<float*>(start), floats_.size() - kSpare});
  }

  const phy::Beams& operator*() const { return view_; }
  const phy::Beams* operator->() const { return &view_; }

 private:
  static constexpr size_t kSpare = 16;

  std::vector<float> floats_;
  phy::Beams view_;
};

struct SpatialLink {
  SpatialLink(phy::BeamShape shape, phy::BeamShape two_layer_shape)
      : beams(shape), two_layer_beams(two_layer_shape) {}

  // Downlink: the columns that a PDSCH is precoded with, whenever Precoding::matrix is null. It has
  // as many as the UE can have layers; those beyond the rank keep what they had, for
  // retransmissions. Uplink: how by_rank[0] and by_rank[1] arrive, in a cell with MU-MIMO.
  //
  // The gains are on the scale of Precoding::sinr_db: that of a layer times the number of layers.
  BeamStore beams;
  BeamStore two_layer_beams;
  bool has_beams = false;
  int rank = 1;  // Downlink: the columns that were measured.
  // MuChannel::error by the source of the beams, when they are fresh.
  float error = 0;
  Time measured = kLongAgo;  // The slot of the report or the SRS.

  // Whether subband_db says anything: the SINR of LinkState::best on each, over its wideband one.
  bool selective = false;
  std::array<float, phy::kMaxBeamSubbands> subband_db{};

  // Uplink: the best precoder of ranks 1 to 4; a lower rank's where the UE lacks one.
  std::array<Precoding, 4> by_rank;

  // Downlink: the latest CSI report's rank and SINR. Once the beams come from an SRS, reports only
  // set this, and the next SRS scales its gains by it.
  Precoding reported;
  bool has_report = false;
  bool from_srs = false;

  // Of the transmissions that share their resources with other UEs.
  OuterLoop paired_loop;
};

}  // namespace nrsched::mac
