#include "tools/simulator/radio/hex_layout.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "tools/simulator/radio/decibel.h"
#include "tools/simulator/radio/matrix.h"

namespace nrsched::sim {
namespace {

enum LinkState { kLineOfSight, kNoLineOfSight, kIndoors, kLinkStates };

// TR 38.901 Table 7.5-6, by Environment.
constexpr double kShadowCorrelationM[][kLinkStates] = {{37, 50, 7}, {10, 13, 7}, {37, 120, 120}};
constexpr double kIndoorShadowFadingDb[] = {7, 7, 8};

Position Heading(double degrees) { return std::polar(1.0, degrees * kRadiansPerDegree); }

double AzimuthDeg(int sector, Position way) {
  return std::arg(way / Heading(30 + 120 * sector)) / kRadiansPerDegree;
}

// 7.3.1: ten elements, half a wavelength apart.
double ColumnGainDb(double below_horizon_deg, double downtilt_deg) {
  constexpr int kElements = 10;
  const double step = std::numbers::pi * (std::sin(below_horizon_deg * kRadiansPerDegree) -
                                          std::sin(downtilt_deg * kRadiansPerDegree));
  std::complex<double> sum;
  for (int m = 0; m < kElements; ++m) sum += std::polar(1.0, m * step);
  return ToDb(std::norm(sum) / kElements);
}

// What a UE's building or car adds to each of its links (7.4.3).
struct Shelter {
  bool indoor = false;
  double depth_m = 0;
  double loss_db = 0;
};

Shelter DrawShelter(const LayoutParameters& layout, const Buildings& buildings, Random random) {
  const bool rural = layout.environment == Environment::kRuralMacro;
  if (!random.Chance(buildings.indoor_share)) {
    return {.loss_db = rural ? 9 + 5 * random.Gaussian() : 0};
  }
  const PathLoss wall =
      ComputeWallLoss(random.Chance(buildings.high_loss_share), layout.carrier_ghz);
  const double one = random.Uniform();
  const double depth_m = (rural ? 10 : 25) * std::min(one, random.Uniform());
  return {true, depth_m, wall.mean_db + 0.5 * depth_m + wall.shadow_fading_db * random.Gaussian()};
}

}  // namespace

// The wave numbers follow the two-dimensional spectrum of an exponential correlation, one from each
// equal part of its distribution.
ShadowField::ShadowField(double correlation_distance_m, Random random) {
  for (size_t i = 0; i < waves_.size(); ++i) {
    const double above =
        (static_cast<double>(i) + random.Uniform()) / static_cast<double>(waves_.size());
    const Position heading = Heading(random.Uniform(0, 360));
    waves_[i] = {std::sqrt(1 / (above * above) - 1) / correlation_distance_m * heading,
                 random.Uniform(0, 2 * std::numbers::pi)};
  }
}

double ShadowField::At(Position place) const {
  double sum = 0;
  for (const Wave& wave : waves_) {
    sum += std::cos((wave.radians_per_m * std::conj(place)).real() + wave.phase);
  }
  return sum * std::sqrt(2 / static_cast<double>(waves_.size()));
}

HexLayout::HexLayout(const LayoutParameters& parameters, Random random) : parameters_(parameters) {
  for (int site = 0; site < kSites; ++site) {
    for (const double distance_m : kShadowCorrelationM[static_cast<int>(parameters.environment)]) {
      shadows_.emplace_back(distance_m, random.Fork(shadows_.size()));
    }
  }
}

double HexLayout::LeastDistanceM() const {
  return parameters_.environment == Environment::kUrbanMicro ? 10 : 35;
}

Position HexLayout::SiteAt(int site) const {
  return site == 0 ? Position() : parameters_.inter_site_distance_m * Heading(60 * site - 30);
}

// The seven sites repeat two steps along the grid and one to the left.
Position HexLayout::WayFrom(int site, Position place) const {
  const Position period = 2.0 * SiteAt(1) + SiteAt(2);
  Position way = place - SiteAt(site);
  for (Position before = way + 1.0; way != before;) {
    before = way;
    for (int turn = 0; turn < 6; ++turn) {
      const Position other = way - period * Heading(60 * turn);
      if (std::abs(other) < std::abs(way) - 1e-6) way = other;
    }
  }
  return way;
}

// Table 7.3-1. Own choice: a site with one cell has isotropic elements.
double HexLayout::AntennaGainDb(int sector, Position way) const {
  const double below_deg =
      std::atan2(MastHeightM(parameters_.environment) - kUeHeightM, std::abs(way)) /
      kRadiansPerDegree;
  const double column_db = ColumnGainDb(below_deg, parameters_.downtilt_deg);
  if (parameters_.sectors == 1) return column_db;
  const double off_db =
      12 * (std::pow(below_deg / 65, 2) + std::pow(AzimuthDeg(sector, way) / 65, 2));
  return column_db + 8 - std::min(off_db, 30.0);
}

// A hexagon is three rhombi between its centre and every other corner.
Position HexLayout::DrawPlace(Random random) const {
  const Position site = SiteAt(random.Int(0, kSites - 1));
  const double radius = parameters_.inter_site_distance_m / std::numbers::sqrt3;
  while (true) {
    const int rhombus = random.Int(0, 2);
    const Position along = random.Uniform() * Heading(120 * rhombus);
    const Position way = radius * (along + random.Uniform() * Heading(120 * rhombus + 120));
    if (std::abs(way) >= LeastDistanceM()) return site + way;
  }
}

// A site's sectors share its line of sight and its shadow fading.
Drop HexLayout::DropAt(Position place, const Buildings& buildings, Random random) const {
  const Environment environment = parameters_.environment;
  const Shelter shelter = DrawShelter(parameters_, buildings, random.Fork(kSites));
  Drop drop{.place = place, .indoor = shelter.indoor};
  std::vector<double> losses_db;
  for (int site = 0; site < kSites; ++site) {
    Position way = WayFrom(site, place);
    const double distance_m = std::max(std::abs(way), LeastDistanceM());
    way = std::polar(distance_m, std::arg(way));
    const bool clear =
        random.Fork(site).Chance(LineOfSightProbability(environment, distance_m - shelter.depth_m));
    PathLoss path = ComputePathLoss(environment, clear, parameters_.carrier_ghz, distance_m);
    if (shelter.indoor)
      path.shadow_fading_db = kIndoorShadowFadingDb[static_cast<int>(environment)];
    const LinkState state = shelter.indoor ? kIndoors : clear ? kLineOfSight : kNoLineOfSight;
    const double shadow =
        parameters_.shadow_fading ? shadows_[site * kLinkStates + state].At(way) : 0;
    for (int sector = 0; sector < parameters_.sectors; ++sector) {
      losses_db.push_back(path.mean_db + shadow * path.shadow_fading_db + shelter.loss_db -
                          AntennaGainDb(sector, way));
      if (losses_db.size() > 1 && losses_db.back() >= drop.coupling_loss_db) continue;
      drop.cell = site * parameters_.sectors + sector;
      drop.line_of_sight = clear;
      drop.distance_m = distance_m;
      drop.azimuth_deg = AzimuthDeg(sector, way);
      drop.coupling_loss_db = losses_db.back();
    }
  }
  for (const double loss_db : losses_db) {
    drop.relative_gains.push_back(FromDb(drop.coupling_loss_db - loss_db));
  }
  return drop;
}

}  // namespace nrsched::sim
