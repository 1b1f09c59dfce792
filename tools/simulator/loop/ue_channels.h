// The fading between one TRP and one UE, as each kind of transmission meets it. A channel is made
// when it is first asked for.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <tuple>
#include <vector>

#include "tools/simulator/loop/link_budget.h"
#include "tools/simulator/radio/cdl_rays.h"
#include "tools/simulator/radio/channel.h"
#include "tools/simulator/scenario/antennas.h"
#include "tools/simulator/scenario/plan.h"

namespace nrsched::sim {

// What the constructor is given must outlive it. Slots are those of the run.
class UeChannels {
 public:
  UeChannels(const CellPlan& plan, const PlannedUe& ue, int trp = 0);

  // Ends the life of the uplink channels.
  void Configure(const v1::ServingCellConfig& cell);

  // Its first ports are those of a CSI-RS or PDSCH that has so many.
  Channel& Downlink(int ports);
  // That of the PDCCH and the SS/PBCH blocks.
  Channel& Broadcast() { return Downlink(2); }

  // From the ports of an SRS resource, by its SRI; or from those of all resources for non-codebook
  // transmission. What has no precoder uses the first port of the first. Null for an unknown SRI.
  Channel* Uplink(size_t sri = 0);
  // What the SRIs of an SRS resource set are counted from.
  size_t FirstOfSet(uint32_t set) const { return set == 0 ? 0 : sounding_.second_set; }
  bool has_two_sets() const { return sounding_.second_set > 0; }
  // That of the resource, or else the first.
  Channel& UplinkOfResource(uint32_t srs_resource_id);
  // From the UE's receive antennas to the cell's downlink ports.
  Channel& ReversedDownlink();

  // For non-codebook transmission on a CDL model: points the resources along the eigenvectors of
  // the latest associated CSI-RS.
  void AimResources(int64_t slot);

  double max_doppler_hz() const;

 private:
  bool spatial() const { return fading_.model() >= v1::FADING_MODEL_CDL_A; }
  std::unique_ptr<Channel> MakeTdl(bool downlink, int ports, bool turned, Random random) const;
  // From the cell to the UE, on the carrier of that direction.
  Channel& Cdl(bool downlink, int ports, int antennas);
  std::unique_ptr<Channel> MakeUplink(size_t sri);
  Random RandomFor(Stream stream) const { return RandomOf(plan_, ue_, stream, trp_); }
  Bearing DrawBearing(Random random) const;

  const CellPlan& plan_;
  const PlannedUe& ue_;
  int trp_;
  const v1::Fading& fading_;
  SoundingSetup sounding_;

  std::unique_ptr<Channel> tdl_downlink_;
  std::array<std::vector<CdlRay>, 2> rays_;  // Of the downlink's carrier, and of a paired one.
  std::map<std::tuple<int, int, int>, std::unique_ptr<Channel>> cdls_;  // By carrier and shape.
  std::vector<std::unique_ptr<Channel>> uplinks_;
  ReverseChannel* aimed_ = nullptr;  // The first of those, if it can be aimed.
  std::unique_ptr<Channel> reversed_downlink_;
};

}  // namespace nrsched::sim
