#include "tools/simulator/radio/antenna_array.h"

#include <algorithm>
#include <cmath>

namespace nrsched::sim {
namespace {

// Of `inputs` that lie in columns of `rows`, in one of their DFT beams.
Gain DftWeight(int inputs, int rows, int input, int beam) {
  if (inputs % rows != 0) rows = 1;
  const int columns = inputs / rows;
  const int column = input / rows;
  const int row_beam = beam / columns;
  return Phasor(1.0 * column * (beam % columns) / columns +
                1.0 * (input % rows) * row_beam / rows) /
         std::sqrt(static_cast<float>(inputs));
}

}  // namespace

PortMap::PortMap(const AntennaArray& array, int ports) : array_(array) {
  const int pairs = (ports + 1) / 2;
  const int elements = array.antennas() / 2;
  const bool by_panel = ports % (2 * array.panels) == 0 && ports >= 4 * array.panels;
  const int groups = by_panel ? array.panels : 1;
  group_pairs_ = pairs / groups;
  int driven = std::min(array.rows, elements / pairs);
  while (array.rows % driven != 0) --driven;

  const bool beamformed = array.beamformed_ports && ports >= 4;
  const float share = 1 / std::sqrt(static_cast<float>(driven));
  std::vector<Gain> weights(elements * pairs);
  for (int pair = 0; pair < pairs; ++pair) {
    const int first = pair / group_pairs_ * (elements / groups);
    const int place = pair % group_pairs_;
    for (int input = 0; input < group_pairs_; ++input) {
      const Gain weight = beamformed ? DftWeight(group_pairs_, array.rows / driven, input, place)
                                     : Gain(input == place ? 1 : 0);
      for (int i = 0; i < driven; ++i) {
        weights[(first + input * driven + i) * pairs + pair] = share * weight;
      }
    }
  }
  weights_ = Weights(weights, pairs);
}

void PortMap::Respond(double horizontal, double vertical, Gain* responses) const {
  const Gain up = Phasor(vertical / 2);
  std::vector<Gain> wave;
  wave.reserve(array_.antennas() / 2);
  for (int panel = 0; panel < array_.panels; ++panel) {
    for (int column = 0; column < array_.columns; ++column) {
      wave.push_back(Phasor(horizontal * (panel * (array_.columns + 1) + column) / 2));
      for (int row = 1; row < array_.rows; ++row) wave.push_back(Times(wave.back(), up));
    }
  }
  weights_.Apply(wave, static_cast<int>(wave.size()), responses, 0, 1);
}

}  // namespace nrsched::sim
