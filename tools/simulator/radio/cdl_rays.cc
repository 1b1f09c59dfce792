#include "tools/simulator/radio/cdl_rays.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "tools/simulator/radio/decibel.h"

namespace nrsched::sim {
namespace {

struct RayAngles {
  int cluster;
  double power;
  double aod;
  double aoa;
  double zod;
  double zoa;
};

std::array<float, 20> ShuffledOffsets(Random& random) {
  std::array<float, 20> offsets = kRayOffsets;
  for (int i = static_cast<int>(offsets.size()) - 1; i > 0; --i) {
    std::swap(offsets[i], offsets[random.Int(0, i)]);
  }
  return offsets;
}

// Steps 1 and 2.
std::vector<RayAngles> CoupleAngles(const ClusterProfile& profile, Random& random) {
  std::vector<RayAngles> rays;
  for (int n = 0; n < std::ssize(profile.clusters); ++n) {
    const Cluster& c = profile.clusters[n];
    if (c.line_of_sight) {
      rays.push_back({n, FromDb(c.power_db), c.aod, c.aoa, c.zod, c.zoa});
      continue;
    }
    const std::array offsets = {ShuffledOffsets(random), ShuffledOffsets(random),
                                ShuffledOffsets(random)};
    for (size_t m = 0; m < kRayOffsets.size(); ++m) {
      rays.push_back({n, FromDb(c.power_db) / kRayOffsets.size(),
                      c.aod + profile.asd * kRayOffsets[m], c.aoa + profile.asa * offsets[0][m],
                      c.zod + profile.zsd * offsets[1][m], c.zoa + profile.zsa * offsets[2][m]});
    }
  }
  return rays;
}

// Equation 7.7-5, with the mean and the spread of Annex A.
void MoveAngles(double RayAngles::* angle, double mean, std::optional<double> spread,
                std::vector<RayAngles>& rays) {
  std::complex<double> sum = 0;
  double power = 0;
  for (const RayAngles& ray : rays) {
    sum += std::polar(ray.power, ray.*angle * kRadiansPerDegree);
    power += ray.power;
  }
  const double own_mean = std::arg(sum) / kRadiansPerDegree;
  const double own_spread = std::sqrt(-2 * std::log(std::abs(sum) / power)) / kRadiansPerDegree;
  const double scale = spread.value_or(own_spread) / own_spread;
  for (RayAngles& ray : rays) {
    ray.*angle = std::remainder(mean + scale * std::remainder(ray.*angle - own_mean, 360), 360);
  }
}

// Table 7.3-1.
double ElementGain(double azimuth, double zenith) {
  return FromDb(
      -std::min(12 * (std::pow(azimuth / 65, 2) + std::pow((zenith - 90) / 65, 2)), 30.0));
}

}  // namespace

std::vector<CdlRay> DrawRays(CdlModel model, const Bearing& bearing, Random geometry,
                             Random phases) {
  const ClusterProfile& profile = ClustersOf(model);
  std::vector<RayAngles> angles = CoupleAngles(profile, geometry);
  MoveAngles(&RayAngles::aod, bearing.azimuth_deg, bearing.azimuth_spread_deg, angles);
  MoveAngles(&RayAngles::zod, 90 - bearing.elevation_deg, std::nullopt, angles);

  const auto leak = static_cast<float>(std::sqrt(FromDb(-profile.xpr_db)));
  double total = 0;
  for (RayAngles& ray : angles) {
    ray.power *= ElementGain(ray.aod, ray.zod);
    total += ray.power * (profile.clusters[ray.cluster].line_of_sight ? 1 : 1 + leak * leak);
  }

  const double facing = geometry.Uniform(0, 360);
  const double heading = geometry.Uniform(0, 360);
  const auto sine = [](double degrees) { return std::sin(degrees * kRadiansPerDegree); };
  std::vector<CdlRay> rays;
  for (const RayAngles& a : angles) {
    CdlRay& ray = rays.emplace_back(CdlRay{.cluster = a.cluster,
                                           .horizontal = sine(a.zod) * sine(a.aod),
                                           .vertical = sine(90 - a.zod),
                                           .along_ue = sine(a.zoa) * sine(a.aoa - facing),
                                           .along_motion = sine(a.zoa) * sine(a.aoa - heading)});
    // The matrices of equations 7.5-22 and 7.5-29, on the slants of model 2 in 7.3.2.
    Gain matrix[2][2];
    for (int i = 0; i < 4; ++i) {
      matrix[i / 2][i % 2] = Phasor(phases.Uniform()) * (i / 2 == i % 2 ? 1 : leak);
    }
    if (profile.clusters[a.cluster].line_of_sight) {
      matrix[0][1] = matrix[1][0] = 0;
      matrix[1][1] = -matrix[0][0];
    }
    const auto amplitude = static_cast<float>(std::sqrt(a.power / total));
    for (int i = 0; i < 2; ++i) {
      ray.gains[i][0] = amplitude * (matrix[i][0] + matrix[i][1]);
      ray.gains[i][1] = amplitude * (matrix[i][0] - matrix[i][1]);
    }
  }
  return rays;
}

}  // namespace nrsched::sim
