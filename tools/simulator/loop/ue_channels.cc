#include "tools/simulator/loop/ue_channels.h"

#include <algorithm>
#include <numeric>

#include "tools/simulator/radio/cdl_channel.h"
#include "tools/simulator/radio/fading_channel.h"

namespace nrsched::sim {
namespace {

// Own choices: a sector, and how far UEs lie above and below the array's tilt.
constexpr double kSectorEdgeDeg = 60;
constexpr double kMostElevationDeg = 10;

double DelaySpreadNs(const v1::Fading& fading) {
  return fading.has_delay_spread_ns() ? fading.delay_spread_ns() : 30;
}

std::vector<Gain> FirstAntennas(int antennas, int ports) {
  std::vector<int> order(ports);
  std::iota(order.begin(), order.end(), 0);
  return ReverseChannel::Selection(antennas, order);
}

// The codebooks give the first half of the ports to one polarisation. Each further resource goes on
// with the next antennas.
std::vector<Gain> CodebookAntennas(int antennas, int ports, int sri) {
  std::vector<int> order(ports);
  const int half = std::max(ports / 2, 1);
  for (int port = 0; port < ports; ++port) {
    order[port] = (sri * ports + 2 * (port % half) + port / half) % antennas;
  }
  return ReverseChannel::Selection(antennas, order);
}

}  // namespace

UeChannels::UeChannels(const CellPlan& plan, const PlannedUe& ue, int trp)
    : plan_(plan), ue_(ue), trp_(trp), fading_(ue.group->fading()) {}

double UeChannels::max_doppler_hz() const {
  if (fading_.model() <= v1::FADING_MODEL_AWGN) return 0;
  return fading_.has_max_doppler_hz() ? fading_.max_doppler_hz() : 10;
}

void UeChannels::Configure(const v1::ServingCellConfig& cell) {
  sounding_ = FindSoundingSetup(cell);
  if (sounding_.resources.empty()) sounding_.resources.push_back({0, 1});
  aimed_ = nullptr;
  uplinks_.clear();
  uplinks_.resize(sounding_.non_codebook ? 1 : sounding_.resources.size());
}

std::unique_ptr<Channel> UeChannels::MakeTdl(bool downlink, int ports, bool turned,
                                             Random random) const {
  constexpr DelayProfile kProfiles[] = {
      DelayProfile::kAwgn, DelayProfile::kAwgn, DelayProfile::kFlatRayleigh, DelayProfile::kTdlA,
      DelayProfile::kTdlB, DelayProfile::kTdlC, DelayProfile::kTdlD,         DelayProfile::kTdlE};
  // TS 38.101-4 Table B.2.3.1.2-1: alpha at the base station, and beta at the UE.
  constexpr double kAlpha[v1::AntennaCorrelation_ARRAYSIZE] = {0, 0, 0.3, 0.3, 0.9};
  constexpr double kBeta[v1::AntennaCorrelation_ARRAYSIZE] = {0, 0, 0.9, 0.3874, 0.9};
  return std::make_unique<FadingChannel>(
      FadingParameters{.profile = kProfiles[fading_.model()],
                       .delay_spread_ns = DelaySpreadNs(fading_),
                       .max_doppler_hz = max_doppler_hz(),
                       .rx_antennas = downlink ? ue_.rx_antennas : plan_.rx_antennas,
                       .tx_ports = ports,
                       .rx_correlation = (downlink ? kBeta : kAlpha)[fading_.correlation()],
                       .tx_correlation = (downlink ? kAlpha : kBeta)[fading_.correlation()],
                       .numerology = plan_.numerology,
                       .prbs = downlink ? plan_.dl_prbs : plan_.ul_prbs,
                       .turned = turned},
      random);
}

Bearing UeChannels::DrawBearing(Random random) const {
  double drawn = random.Uniform(-kSectorEdgeDeg, kSectorEdgeDeg);
  if (plan_.layout && ue_.drop && plan_.layout->sectors_per_site() > 1) {
    drawn = std::clamp(ue_.drop->azimuth_deg, -90.0, 90.0);
  }
  Bearing bearing{.azimuth_deg = ValueOfUe(fading_.azimuth_deg(), ue_, drawn),
                  .elevation_deg = random.Uniform(-kMostElevationDeg, kMostElevationDeg)};
  if (fading_.has_azimuth_spread_deg()) bearing.azimuth_spread_deg = fading_.azimuth_spread_deg();
  return bearing;
}

Channel& UeChannels::Cdl(bool downlink, int ports, int antennas) {
  const int carrier = downlink || plan_.tdd ? 0 : 1;
  std::unique_ptr<Channel>& channel = cdls_[{carrier, ports, antennas}];
  if (channel) return *channel;
  const auto model = static_cast<CdlModel>(fading_.model() - v1::FADING_MODEL_CDL_A);
  if (rays_[carrier].empty()) {
    const Random place = RandomFor(Stream::kGeometry);
    rays_[carrier] = DrawRays(model, DrawBearing(place.Fork(0)), place.Fork(1),
                              RandomFor(carrier == 0 ? Stream::kDlFading : Stream::kUlFading));
  }
  channel = std::make_unique<CdlChannel>(
      CdlParameters{.model = model,
                    .delay_spread_ns = DelaySpreadNs(fading_),
                    .max_doppler_hz = max_doppler_hz(),
                    .array = plan_.array,
                    .rx_antennas = antennas,
                    .tx_ports = ports,
                    .numerology = plan_.numerology,
                    .prbs = carrier == 0 ? plan_.dl_prbs : plan_.ul_prbs},
      rays_[carrier]);
  return *channel;
}

Channel& UeChannels::Downlink(int ports) {
  if (spatial()) return Cdl(true, std::clamp(ports, 1, plan_.dl_ports), ue_.rx_antennas);
  if (!tdl_downlink_) {
    tdl_downlink_ = MakeTdl(true, plan_.dl_ports, trp_ == 1, RandomFor(Stream::kDlFading));
  }
  return *tdl_downlink_;
}

std::unique_ptr<Channel> UeChannels::MakeUplink(size_t sri) {
  const SoundingSetup::Resource& resource = sounding_.resources[sri];
  const int ports =
      sounding_.non_codebook ? static_cast<int>(sounding_.resources.size()) : resource.ports;
  if (!spatial()) {
    return MakeTdl(false, ports, has_two_sets() && sri >= sounding_.second_set,
                   RandomFor(Stream::kUlFading).Fork(resource.id));
  }
  const int antennas = std::max(ue_.rx_antennas, ports);
  auto channel = std::make_unique<ReverseChannel>(
      Cdl(false, plan_.rx_antennas, antennas), ports,
      sounding_.non_codebook ? FirstAntennas(antennas, ports)
                             : CodebookAntennas(antennas, ports, static_cast<int>(sri)));
  if (sounding_.non_codebook) aimed_ = channel.get();
  return channel;
}

Channel* UeChannels::Uplink(size_t sri) {
  if (sri >= uplinks_.size()) return nullptr;
  if (!uplinks_[sri]) uplinks_[sri] = MakeUplink(sri);
  return uplinks_[sri].get();
}

Channel& UeChannels::UplinkOfResource(uint32_t srs_resource_id) {
  const auto found =
      std::ranges::find(sounding_.resources, srs_resource_id, &SoundingSetup::Resource::id);
  Channel* channel = Uplink(found - sounding_.resources.begin());
  return channel != nullptr ? *channel : *Uplink();
}

Channel& UeChannels::ReversedDownlink() {
  if (!reversed_downlink_) {
    reversed_downlink_ = std::make_unique<ReverseChannel>(
        Downlink(plan_.dl_ports), ue_.rx_antennas, FirstAntennas(ue_.rx_antennas, ue_.rx_antennas));
  }
  return *reversed_downlink_;
}

void UeChannels::AimResources(int64_t slot) {
  const int ports = Uplink()->tx_ports();
  if (aimed_ == nullptr || !sounding_.associated_csi_rs) return;
  const v1::PeriodicityAndOffset& timing = sounding_.associated_csi_rs->periodicity_and_offset();
  const int64_t period = std::max(timing.periodicity(), 1U);
  slot -= ((plan_.first_slot + slot - timing.offset()) % period + period) % period;

  const int antennas = std::max(ue_.rx_antennas, ports);
  const int csi_ports =
      static_cast<int>(sounding_.associated_csi_rs->resource_mapping().nrof_ports());
  ReverseChannel seen(Cdl(true, std::clamp(csi_ports, 1, plan_.dl_ports), antennas), antennas,
                      FirstAntennas(antennas, antennas));
  std::vector<std::complex<double>> gram(antennas * antennas);
  for (int subband = 0; subband < seen.subbands(); ++subband) {
    AddGram(seen.MatrixAt(slot, subband), antennas, gram);
  }
  aimed_->set_weights(StrongestEigenvectors(gram, antennas, ports));
}

}  // namespace nrsched::sim
