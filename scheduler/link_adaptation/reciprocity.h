// From the channel that antenna switching has shown to a PDSCH's beams, rank and SINR. The SRS
// gives the directions and their ratios, and the CQI the level, as the UE's interference is not
// reciprocal. All of it is own choice.
#pragma once

#include <array>
#include <memory>
#include <span>

#include "phy_procs/codebook/dl_precoder.h"
#include "phy_procs/codebook/dl_search.h"
#include "scheduler/link_adaptation/sounded_channel.h"
#include "scheduler/link_adaptation/spatial_link.h"

namespace nrsched::mac {

struct DownlinkSounding {
  const CellTables& cell;
  SoundedChannel& channel;
  int csi_rs_ports = 1;
  int max_layers = 1;
  float highest_sinr_db = 0;  // What the highest MCS needs.
  LinkState& link;
  SpatialLink& spatial;
};

// Scratch memory.
class DownlinkPrecoder {
 public:
  // An estimate of what Run takes, which depends on no clock.
  static int CostNs(const DownlinkSounding& sounding);

  // A channel that shows nothing gives one layer.
  void Run(const DownlinkSounding& sounding,
           std::span<std::complex<float>, SoundedChannel::kMaxEntries> room);

 private:
  // By column, then sounded subband: the SINR of a layer that has all the power.
  using Gains = std::array<std::array<float, phy::kMaxBeamSubbands>, phy::kMaxBeamColumns>;

  // Each writes the beams and LinkState::best and single_layer.
  void UseEigenBeams(const DownlinkSounding& sounding, int columns);
  bool UseCodebook(const DownlinkSounding& sounding, std::span<const std::complex<float>> h,
                   float level);

  float LevelOf(const DownlinkSounding& sounding, int columns, float gain_db) const;
  // Of columns `first` to before `end`, at that rank.
  float SinrDbOf(int rank, int first, int end, float most) const;
  void NoteSubbands(const DownlinkSounding& sounding, int rank) const;

  SoundedChannel::Subbands subbands_;
  Gains gains_{};
  BeamStore eigen_beams_{{phy::kMaxBeamPorts, phy::kMaxBeamColumns, phy::kMaxBeamSubbands}};
  std::unique_ptr<phy::DlSearchWorkspace> workspace_ = std::make_unique<phy::DlSearchWorkspace>();
};

}  // namespace nrsched::mac
