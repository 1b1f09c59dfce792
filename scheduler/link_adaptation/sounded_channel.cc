#include "scheduler/link_adaptation/sounded_channel.h"

#include <bit>
#include <cmath>
#include <cstring>

namespace nrsched::mac {
namespace {

// For a mask that is not 0. Of two that are as near, the lower.
int NearestSubband(uint32_t sounded, int subband) {
  const int above = std::countr_zero(sounded >> subband);
  const int below = std::countl_zero(sounded << (31 - subband));
  return below <= above ? subband - below : subband + above;
}

}  // namespace

SoundedChannel::SoundedChannel(Form form, std::span<const int> ports, int rx_ports,
                               SubbandGrid grid)
    : form_(form), grid_(grid) {
  if (form == Form::kResults) return;
  size_t floats = 0;
  for (const int count : ports) {
    resources_.push_back({.ports = count, .start = floats, .stride = FloatsOf(count, rx_ports)});
    floats += resources_.back().stride * grid.count;
  }
  floats_.resize(floats);
}

size_t SoundedChannel::FloatsOf(int ports, int rx_ports) const {
  return form_ == Form::kMatrices ? size_t{2} * ports * rx_ports
                                  : phy::GramsPerMatrix(ports) * phy::Gram().values.size();
}

int SoundedChannel::PortsOf(Span span) const {
  int ports = 0;
  for (size_t i = 0; i < span.count; ++i) ports += resources_[span.first + i].ports;
  return ports;
}

void SoundedChannel::Clear() {
  for (Resource& resource : resources_) resource.sounded = 0;
  results = {};
  scaled_by_report = false;
  fresh_ = 0;
}

bool SoundedChannel::Store(const SrsEstimate& estimate) {
  if (std::exchange(rx_ports_, estimate.rx_ports) != estimate.rx_ports) {
    for (Resource& resource : resources_) resource.sounded = 0;
  }
  Resource& resource = resources_[estimate.place];
  const size_t bytes = FloatsOf(resource.ports, rx_ports_) * sizeof(float);
  const float scale = 1 / std::sqrt(estimate.noise_variance);
  const SoundedBand band = {grid_, estimate.prbs};
  for (int subband = band.first(); subband <= band.last(); ++subband) {
    const int part = estimate.by_subband ? std::min(subband - band.first(), estimate.parts - 1)
                                         : band.PartOf(subband, estimate.parts);
    std::memcpy(&floats_[resource.start + subband * resource.stride],
                estimate.values + part * bytes, bytes);
    resource.scale[subband] = scale;
    resource.sounded |= 1U << subband;
  }
  const bool again = (fresh_ >> estimate.place & 1) != 0 && estimate.slot != resource.slot;
  resource.slot = estimate.slot;
  latest_ = std::max(latest_, estimate.slot);
  fresh_ |= 1U << estimate.place;
  return again || fresh_ == (1U << resources_.size()) - 1;
}

SoundedChannel::Subbands SoundedChannel::SubbandsOf(Span span) const {
  uint32_t sounded = 0;
  for (size_t i = 0; i < span.count; ++i) sounded |= resources_[span.first + i].sounded;
  Subbands subbands;
  for (int subband = 0; subband < grid_.count && sounded != 0; ++subband) {
    if ((sounded >> subband & 1) != 0) subbands.index[subbands.count++] = subband;
    subbands.nearest[subband] =
        std::popcount(sounded & ((1U << NearestSubband(sounded, subband)) - 1));
  }
  return subbands;
}

std::span<std::complex<float>> SoundedChannel::Matrices(
    Span span, const Subbands& subbands, std::span<std::complex<float>, kMaxEntries> room) const {
  const size_t all_ports = PortsOf(span);
  const size_t entries = all_ports * rx_ports_;
  size_t first_port = 0;
  for (const Resource& resource : std::span(resources_).subspan(span.first, span.count)) {
    for (int i = 0; i < subbands.count; ++i) {
      const bool known = resource.sounded != 0;
      const int subband = known ? NearestSubband(resource.sounded, subbands.index[i]) : 0;
      const float scale = known ? resource.scale[subband] : 0;
      const float* from = &floats_[resource.start + subband * resource.stride];
      for (int port = 0; port < resource.ports; ++port) {
        std::complex<float>* to = &room[i * entries + first_port + port];
        for (size_t rx = 0; std::cmp_less(rx, rx_ports_); ++rx) {
          const float* value = from + 2 * (rx * resource.ports + port);
          to[rx * all_ports] = {scale * value[0], scale * value[1]};
        }
      }
    }
    first_port += resource.ports;
  }
  return std::span<std::complex<float>>(room).first(subbands.count * entries);
}

std::span<phy::Gram> SoundedChannel::Grams(size_t place, const Subbands& subbands,
                                           std::span<phy::Gram> room) const {
  const Resource& resource = resources_[place];
  const size_t each = phy::GramsPerMatrix(resource.ports);
  for (int i = 0; i < subbands.count; ++i) {
    std::memcpy(&room[i * each], &floats_[resource.start + subbands.index[i] * resource.stride],
                each * sizeof(phy::Gram));
  }
  return room.first(subbands.count * each);
}

}  // namespace nrsched::mac
