#include "phy_procs/codebook/ul_precoders.h"

#include <bit>
#include <span>

#include "phy_procs/codebook/internal/power_rule.h"

namespace nrsched::phy {
namespace {

constexpr int SubsetsOfSize(int members, int size) {
  int count = 1;
  for (int k = 1; k <= size; ++k) count = count * (members - k + 1) / k;
  return count;
}

// The table of the highest maxRank holds the precoders of all the others.
bool InMode1Table(const UlCodebook& codebook, int rank, int tpmi) {
  std::span<const PrecodingInformationEntry> entries = kMode1Precoding2Ports;
  if (codebook.ports == 4) entries = kMode1Precoding4Ports;
  if (codebook.ports == 4 && codebook.subset == CodebookSubset::kNonCoherent) {
    entries = entries.first(kMode1Precoding4PortsColumns.non_coherent.entries);
  }
  return std::any_of(entries.begin(), entries.end(), [&](PrecodingInformationEntry entry) {
    return entry.layers == rank && entry.tpmi == tpmi;
  });
}

}  // namespace

bool HasUlPrecoder(const UlCodebook& codebook, int rank, int tpmi) {
  if (rank < 1 || rank > codebook.ranks() || tpmi < 0) return false;
  if (codebook.non_codebook)
    return std::popcount(NonCodebookResources(codebook.ports, tpmi)) == rank;
  const bool mode1 = codebook.full_power == FullPowerMode::kMode1;
  if (codebook.ports == 8) {
    const TpmiRange range = EightPortTpmis(codebook.type, rank);
    return (tpmi >= range.first && tpmi < range.first + range.count) ||
           (mode1 && tpmi == range.full_power_mode1);
  }
  return tpmi < NumUlPrecoders(codebook.ports, rank, codebook.subset) ||
         (mode1 && codebook.ports > 1 && InMode1Table(codebook, rank, tpmi));
}

UlMatrix UlMatrixOf(const UlCodebook& codebook, int rank, int tpmi) {
  if (!HasUlPrecoder(codebook, rank, tpmi)) return {};
  UlMatrix w = {.ports = codebook.ports, .layers = static_cast<uint8_t>(rank)};
  if (codebook.non_codebook) {
    unsigned subset = NonCodebookResources(codebook.ports, tpmi);
    for (int layer = 0; layer < rank; ++layer, subset &= subset - 1) {
      w.norm[layer] = w.layers;
      w.entries[std::countr_zero(subset)][layer] = 1;
    }
    return w;
  }
  if (codebook.ports == 8) return EightPortMatrix(codebook.type, rank, tpmi);
  const UlPrecoder& small = UlPrecoders(codebook.ports, rank, codebook.transform_precoding)[tpmi];
  for (int layer = 0; layer < rank; ++layer) {
    w.norm[layer] = small.norm;
    for (int port = 0; port < w.ports; ++port) w.entries[port][layer] = small.entries[port][layer];
  }
  return w;
}

float UlPowerScaling(const UlCodebook& codebook, int rank, int tpmi) {
  const uint8_t used = UlMatrixOf(codebook, rank, tpmi).used_ports();
  if (used == 0) return 0;
  return UlPowerRule(codebook, rank).ScalingOfPorts(tpmi, used);
}

// The values count through the subsets by size, and within a size in the order of a dictionary.
uint8_t NonCodebookResources(int resources, int sri) {
  if (resources < 1 || resources > 8 || sri < 0 || sri >= (1 << resources) - 1) return 0;
  int size = 1;
  for (; sri >= SubsetsOfSize(resources, size); ++size) sri -= SubsetsOfSize(resources, size);
  unsigned subset = 0;
  for (int n = 0; size > 0; ++n) {
    const int with_n = SubsetsOfSize(resources - n - 1, size - 1);
    if (sri < with_n) {
      subset |= 1U << n;
      --size;
    } else {
      sri -= with_n;
    }
  }
  return static_cast<uint8_t>(subset);
}

int NonCodebookSri(int resources, unsigned subset) {
  if (resources < 1 || resources > 8 || subset == 0 || subset >> resources != 0) return -1;
  int size = std::popcount(subset);
  int sri = 0;
  for (int smaller = 1; smaller < size; ++smaller) sri += SubsetsOfSize(resources, smaller);
  for (int n = 0; size > 0; ++n) {
    if ((subset >> n & 1) != 0) {
      --size;
    } else {
      sri += SubsetsOfSize(resources - n - 1, size - 1);
    }
  }
  return sri;
}

}  // namespace nrsched::phy
