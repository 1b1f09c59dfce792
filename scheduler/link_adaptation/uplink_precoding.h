// From the channel that SRS has shown to a PUSCH's SRI, rank and TPMI (TS 38.214 6.1.1).
#pragma once

#include <array>
#include <span>

#include "scheduler/link_adaptation/sounded_channel.h"
#include "scheduler/link_adaptation/spatial_link.h"

namespace nrsched::mac {

struct UplinkSounding {
  const CellTables& cell;
  std::span<const phy::UlCodebook> codebooks;  // By SRI.
  SoundedChannel& channel;
  // What power control can add to make up for a precoder's scaling.
  float spare_db = 0;
  LinkState& link;
  SpatialLink* spatial = nullptr;
};

// Gives the link the best of SoundedChannel::results. Returns false if it keeps what it had.
bool ApplySounding(const UplinkSounding& sounding);

// Scratch memory for a channel that is kept by subband.
class UplinkPrecoder {
 public:
  // An estimate of what Run takes, which depends on no clock.
  static int CostNs(const UplinkSounding& sounding);

  // Searches the resources that are fresh, and brings the link and the SpatialLink up to date.
  void Run(const UplinkSounding& sounding,
           std::span<std::complex<float>, SoundedChannel::kMaxEntries> room);

 private:
  // Makes the members below those of one codebook.
  void Load(const UplinkSounding& sounding, size_t sri);
  void Search(const UplinkSounding& sounding, size_t sri);
  void NoteSubbands(const UplinkSounding& sounding);
  bool NoteBeams(const UplinkSounding& sounding, const Precoding& precoding, BeamStore& store);

  std::span<std::complex<float>> room_;
  size_t loaded_ = 0;
  SoundedChannel::Subbands subbands_;
  std::span<const std::complex<float>> matrices_;
  std::span<const phy::Gram> grams_;
  std::array<phy::Gram, phy::kMaxBeamSubbands * phy::GramsPerMatrix(phy::kMaxSrsPorts)> all_{};
  decltype(all_) samples_{};
};

}  // namespace nrsched::mac
