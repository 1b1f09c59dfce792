#include "tools/simulator/radio/cdl_channel.h"

#include <algorithm>
#include <cmath>

namespace nrsched::sim {
namespace {

// Own choice: a subband is the power of two, from 2 to 16 PRBs, that is nearest to an eighth of
// 1 / delay spread.
Channel::Shape ShapeOf(const CdlParameters& p) {
  const double prbs = 1 / (8 * p.delay_spread_ns * 1e-9 * 180e3 * (1 << p.numerology));
  return {.rx_antennas = p.rx_antennas,
          .tx_ports = p.tx_ports,
          .prbs = p.prbs,
          .subband_prbs = 1 << std::clamp(std::lround(std::log2(prbs)), 1L, 4L),
          .varies = p.max_doppler_hz > 0};
}

}  // namespace

CdlChannel::CdlChannel(const CdlParameters& p, std::span<const CdlRay> rays) : Channel(ShapeOf(p)) {
  const PortMap ports(p.array, p.tx_ports);
  pairs_ = ports.pairs();
  links_ = 2 * p.rx_antennas * pairs_;
  link_of_element_.resize(p.rx_antennas * p.tx_ports);
  for (int link = 0; link < links_; ++link) {
    const int port = ports.PortOf(link / pairs_ % 2, link % pairs_);
    if (port < p.tx_ports) link_of_element_[link / (2 * pairs_) * p.tx_ports + port] = link;
  }
  const double cycles_per_slot = p.max_doppler_hz * 1e-3 / (1 << p.numerology);
  if (shape().varies) {
    knot_spacing_ = static_cast<int64_t>(std::clamp(1 / (40 * cycles_per_slot), 1.0, 1e6));
  }

  const std::span<const Cluster> clusters = ClustersOf(p.model).clusters;
  for (int n = 0; n < std::ssize(clusters); ++n) {
    const std::span<const CdlRay> own = std::ranges::equal_range(rays, n, {}, &CdlRay::cluster);
    RayBundle& bundle = clusters_.emplace_back();
    std::vector<Gain> responses(own.size() * pairs_);
    for (size_t m = 0; m < own.size(); ++m) {
      ports.Respond(own[m].horizontal, own[m].vertical, &responses[m * pairs_]);
      bundle.cycles_per_slot.push_back(cycles_per_slot * own[m].along_motion);
    }
    bundle.at_cell = Weights(responses, pairs_);
    for (int row = 0; row < 2 * p.rx_antennas; ++row) {
      const int position = row / 4;
      for (const CdlRay& ray : own) {
        bundle.at_ue.push_back(
            Times(ray.gains[row / 2 % 2][row % 2], Phasor(position * ray.along_ue / 2)));
      }
    }
  }

  std::vector<Gain> phases(clusters.size());
  for (int subband = 0; subband < subbands(); ++subband) {
    const double hz = (subband + 0.5) * subband_prbs() * 180e3 * (1 << p.numerology);
    std::ranges::transform(clusters, phases.begin(), [&](const Cluster& cluster) {
      return Phasor(-hz * cluster.normalized_delay * p.delay_spread_ns * 1e-9);
    });
    delays_.emplace_back(phases, 1);
  }
}

void CdlChannel::SumRays(Knot& knot) const {
  const int clusters = static_cast<int>(clusters_.size());
  knot.taps.resize(links_ * clusters);
  knot.subbands.resize(subbands() * links_);
  knot.known.assign(subbands(), false);
  std::vector<Gain> turned;
  for (int n = 0; n < clusters; ++n) {
    const RayBundle& bundle = clusters_[n];
    const size_t rays = bundle.cycles_per_slot.size();
    turned.resize(bundle.at_ue.size());
    for (size_t m = 0; m < rays; ++m) {
      const Gain turn = Phasor(bundle.cycles_per_slot[m] * static_cast<double>(knot.slot));
      for (size_t i = m; i < turned.size(); i += rays) turned[i] = Times(bundle.at_ue[i], turn);
    }
    bundle.at_cell.Apply(turned, static_cast<int>(rays), &knot.taps[n], pairs_ * clusters,
                         clusters);
  }
}

const Gain* CdlChannel::LinksAt(int64_t knot_slot, int subband) {
  auto* knot = std::ranges::find(knots_, knot_slot, &Knot::slot);
  if (knot == knots_.end()) {
    knot = std::ranges::min_element(knots_, {}, &Knot::last_use);
    knot->slot = knot_slot;
    SumRays(*knot);
  }
  knot->last_use = ++uses_;
  Gain* links = &knot->subbands[subband * links_];
  if (!knot->known[subband]) {
    delays_[subband].Apply(knot->taps, static_cast<int>(clusters_.size()), links, 1, 0);
    knot->known[subband] = true;
  }
  return links;
}

void CdlChannel::Compute(int64_t slot, int subband, std::span<Gain> matrix) {
  const int64_t past = (slot % knot_spacing_ + knot_spacing_) % knot_spacing_;
  const Gain* before = LinksAt(slot - past, subband);
  const Gain* after = past == 0 ? before : LinksAt(slot - past + knot_spacing_, subband);
  const float share = static_cast<float>(past) / static_cast<float>(knot_spacing_);
  for (size_t i = 0; i < matrix.size(); ++i) {
    const int link = link_of_element_[i];
    matrix[i] = before[link] + share * (after[link] - before[link]);
  }
}

}  // namespace nrsched::sim
