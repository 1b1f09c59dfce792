#include "phy_procs/ptrs/ptrs.h"

#include <algorithm>
#include <bit>

#include "phy_procs/dci/codewords.h"
#include "phy_procs/tables/ptrs.h"

namespace nrsched::phy {
namespace {

// How many thresholds are reached. A row between equal ones is never chosen.
template <class Thresholds>
int Reached(const Thresholds& thresholds, int value) {
  return std::count_if(thresholds.begin(), thresholds.end(), [=](int t) { return value >= t; });
}

int McsForDensity(const PtrsGrant& grant, int codeword) {
  return grant.mcs[codeword] > MaxMcs(grant.mcs_table) ? grant.initial_mcs[codeword]
                                                       : grant.mcs[codeword];
}

// Tables 5.1.6.3-1 and -2, which are also Tables 6.2.3.1-1 and -2.
PtrsPattern Densities(const PtrsConfig& config, int mcs, int prbs) {
  constexpr uint8_t kTimeDensities[] = {0, 4, 2, 1};
  const uint8_t time = config.time_density ? kTimeDensities[Reached(*config.time_density, mcs)] : 1;
  const int frequency = config.frequency_density ? 2 * Reached(*config.frequency_density, prbs) : 2;
  if (time == 0 || frequency == 0) return {};
  return {.time_density = time,
          .frequency_density = static_cast<uint8_t>(frequency),
          .resource_element_offset = config.resource_element_offset};
}

// Of those that are set, from 0, as a mask.
uint32_t NthBit(uint32_t bits, int n) {
  for (; n > 0; --n) bits &= bits - 1;
  return bits & -bits;
}

// Bit n is layer n, here and below.
unsigned LayersOfCodeword(int layers, int codeword) {
  return ((1U << CodewordLayers(layers, codeword)) - 1) << (codeword * CodewordLayers(layers, 0));
}

PtrsPattern TransformPrecodedPtrs(const PtrsConfig& config, const PtrsGrant& grant) {
  const int row = config.sample_density ? Reached(*config.sample_density, grant.prbs) : 0;
  if (row == 0) return {};
  return {.dmrs_port_mask = grant.dmrs_ports,
          .time_density = static_cast<uint8_t>(config.time_density_transform_precoding ? 2 : 1),
          .nrof_groups = kPtrsGroupPatterns[row - 1].groups,
          .samples_per_group = kPtrsGroupPatterns[row - 1].samples_per_group};
}

// The antenna ports of each layer; with non-codebook transmission, its SRS resource.
using LayerPorts = std::array<uint8_t, kMaxUlLayers>;

LayerPorts LayerPortsOf(const PtrsPrecoding& precoding, int layers) {
  const UlMatrix matrix = UlMatrixOf(precoding.codebook, layers, precoding.tpmi);
  LayerPorts ports{};
  for (int port = 0; port < matrix.ports; ++port) {
    for (int layer = 0; layer < matrix.layers; ++layer) {
      if (matrix.entries[port][layer] != 0) ports[layer] |= 1 << port;
    }
  }
  return ports;
}

// With two PT-RS ports configured, the layers that share each.
std::array<unsigned, 2> LayersSharing(const PtrsConfig& config, const UlCodebook& codebook,
                                      const LayerPorts& ports, int layers) {
  const unsigned second = codebook.non_codebook ? config.port_indices
                          : codebook.ports == 8 ? 0xcc
                                                : 0xa;
  std::array<unsigned, 2> sharing{};
  for (int layer = 0; layer < layers; ++layer) sharing[(ports[layer] & ~second) == 0] |= 1 << layer;
  return sharing;
}

// Tables 6.2.3.1-3 and -3A, for the PT-RS port on `layer`, one of `ptrs_ports`.
uint16_t PuschBoost(const PtrsConfig& config, const UlCodebook& codebook, const LayerPorts& ports,
                    int layers, int layer, int ptrs_ports) {
  const auto& boosts = codebook.ports > 4 ? kEightPortPtrsBoostCentiDb : kPtrsBoostCentiDb;
  if (config.ptrs_power == 1 && !codebook.non_codebook) return boosts[layers - 1];
  // L_x. Up to 4 ports have the same rule, but count a partially coherent pair only with 4 layers.
  int coherent = std::count_if(ports.begin(), ports.end(),
                               [&](uint8_t other) { return (other & ports[layer]) != 0; });
  if (codebook.ports <= 4 && layers < 4 && std::popcount(ports[layer]) < codebook.ports)
    coherent = 1;
  return boosts[std::clamp<int>(coherent * ptrs_ports, 1, boosts.size()) - 1];
}

}  // namespace

PtrsPattern PdschPtrs(const PtrsConfig& config, const PtrsGrant& grant) {
  if (!config.configured || !grant.dedicated_rnti) return {};
  const int layers = std::popcount(grant.dmrs_ports);
  const int codeword = NumCodewords(layers) == 2 && grant.mcs[1] > grant.mcs[0] ? 1 : 0;
  const int mcs = McsForDensity(grant, codeword);
  if (!config.time_density && !config.frequency_density &&
      (mcs < kLeastMcsWithPtrs[static_cast<int>(grant.mcs_table)] ||
       grant.prbs < kLeastPrbsWithPtrs)) {
    return {};
  }
  PtrsPattern ptrs = Densities(config, mcs, grant.prbs);
  const bool too_short = (grant.symbols == 2 && ptrs.time_density > 1) ||
                         (grant.symbols == 4 && ptrs.time_density == 4);
  if (!ptrs.present() || too_short) return {};
  ptrs.dmrs_port_mask = NthBit(grant.dmrs_ports, codeword * CodewordLayers(layers, 0));
  ptrs.boost_centi_db = config.epre_ratio == 0 ? kPtrsBoostCentiDb[layers - 1] : 0;
  return ptrs;
}

PtrsPattern PdschSdmPtrs(const PtrsConfig& config, const PtrsGrant& grant, int first_layers) {
  PtrsPattern ptrs = PdschPtrs(config, grant);
  if (!ptrs.present()) return ptrs;
  const auto boost = [&config](int layers) -> uint16_t {
    return config.epre_ratio == 0 ? kPtrsBoostCentiDb[layers - 1] : 0;
  };
  ptrs.boost_centi_db = boost(first_layers);
  if (config.max_ports == 2) {
    ptrs.dmrs_port_mask |= NthBit(grant.dmrs_ports, first_layers);
    ptrs.second_boost_centi_db = boost(std::popcount(grant.dmrs_ports) - first_layers);
  }
  return ptrs;
}

std::optional<PtrsPattern> PdschFdmPtrs(const PtrsConfig& config, const PtrsGrant& grant,
                                        int first_prbs) {
  PtrsGrant share = grant;
  share.prbs = first_prbs;
  const PtrsPattern first = PdschPtrs(config, share);
  share.prbs = grant.prbs - first_prbs;
  if (first != PdschPtrs(config, share)) return std::nullopt;
  return first;
}

PtrsPattern PuschPtrs(const PtrsConfig& config, const PtrsGrant& grant,
                      const PtrsPrecoding& precoding) {
  if (!config.configured || !grant.dedicated_rnti) return {};
  const UlCodebook& codebook = precoding.codebook;
  if (codebook.transform_precoding) return TransformPrecodedPtrs(config, grant);
  const int layers = std::popcount(grant.dmrs_ports);
  const bool two_codewords = NumCodewords(layers) == 2;
  const bool two_ports = config.max_ports == 2;
  const int codeword = two_codewords && grant.initial_mcs[1] > grant.initial_mcs[0] ? 1 : 0;
  const int mcs =
      two_codewords && two_ports ? grant.initial_mcs[codeword] : McsForDensity(grant, codeword);
  PtrsPattern ptrs = Densities(config, mcs, grant.prbs);
  if (!ptrs.present() || (ptrs.time_density > 1 && grant.symbols <= ptrs.time_density)) return {};

  // TS 38.212 Tables 7.3.1.1.2-25, -25B, -26 and -26A: the field has a part for each configured
  // port, which counts among the layers that the port can be on.
  const LayerPorts ports = LayerPortsOf(precoding, layers);
  const std::array<unsigned, 2> sharing = two_ports
                                              ? LayersSharing(config, codebook, ports, layers)
                                              : std::array{LayersOfCodeword(layers, codeword), 0U};
  const int part_bits = two_ports && codebook.max_rank <= kMaxCodewordLayers ? 1 : 2;
  const unsigned strongest = 1U << precoding.strongest_layer;
  unsigned chosen = 0;
  for (int port = 0; port < config.max_ports; ++port) {
    int part = std::popcount(sharing[port] & (strongest - 1));
    if ((sharing[port] & strongest) == 0 || part >> part_bits != 0) part = 0;
    chosen |= NthBit(sharing[port], part);
    ptrs.association = ptrs.association << part_bits | part;
  }
  for (unsigned rest = chosen; rest != 0; rest &= rest - 1) {
    const int layer = std::countr_zero(rest);
    ptrs.dmrs_port_mask |= NthBit(grant.dmrs_ports, layer);
    (rest == chosen ? ptrs.boost_centi_db : ptrs.second_boost_centi_db) =
        PuschBoost(config, codebook, ports, layers, layer, std::popcount(chosen));
  }
  return ptrs;
}

// Table 6.2.3.1-3B is Table 6.2.3.1-3 for one port on the layers of one panel, with 3 dB more if
// the other panel has a port too.
PtrsPattern PuschSdmPtrs(const PtrsConfig& config, const PtrsGrant& grant, int first_layers,
                         const PtrsPrecoding& first, const PtrsPrecoding& second,
                         int stronger_set) {
  PtrsConfig one_port = config;
  one_port.max_ports = 1;
  const uint32_t first_ports = grant.dmrs_ports & (NthBit(grant.dmrs_ports, first_layers) - 1);
  const auto of_set = [&](int set) {
    PtrsGrant panel = grant;
    panel.dmrs_ports = set == 0 ? first_ports : grant.dmrs_ports & ~first_ports;
    return PuschPtrs(one_port, panel, set == 0 ? first : second);
  };
  PtrsPattern ptrs = of_set(config.max_ports == 2 ? 0 : stronger_set);
  if (!ptrs.present()) return ptrs;
  if (config.max_ports != 2) {
    ptrs.association += stronger_set * first_layers;
    return ptrs;
  }
  // TS 38.212 Table 7.3.1.1.2-25A.
  const PtrsPattern other = of_set(1);
  ptrs.association = ptrs.association << 1 | other.association;
  ptrs.dmrs_port_mask |= other.dmrs_port_mask;
  ptrs.boost_centi_db += kPtrsBoostCentiDb[1];
  ptrs.second_boost_centi_db = other.boost_centi_db + kPtrsBoostCentiDb[1];
  return ptrs;
}

PtrsAssociations TwoSetPtrsAssociations(int max_rank, uint32_t dmrs_ports, const PtrsPattern& first,
                                        const PtrsPattern& second) {
  if (max_rank > 2) return {first.association, second.association};
  // With two ports on two layers there is nothing to choose.
  const auto bit = [dmrs_ports](const PtrsPattern& ptrs) {
    return ptrs.present() && ptrs.dmrs_port_mask == NthBit(dmrs_ports, 1) ? 1 : 0;
  };
  return {.first = static_cast<uint8_t>(bit(first) << 1 | bit(second))};
}

// The count starts again at each DM-RS symbol.
SymbolMask PtrsSymbols(const PtrsPattern& ptrs, SymbolInterval symbols, SymbolMask dmrs_symbols) {
  if (!ptrs.present()) return 0;
  SymbolMask mask = 0;
  for (int symbol = symbols.start, next = symbol; symbol < symbols.end(); ++symbol) {
    const bool dmrs = (dmrs_symbols >> symbol & 1) != 0;
    if (!dmrs && symbol != next) continue;
    if (!dmrs) mask |= 1 << symbol;
    next = symbol + ptrs.time_density;
  }
  return mask;
}

int PtrsSubcarriers(const PtrsPattern& ptrs, int prbs) {
  if (ptrs.frequency_density == 0) return ptrs.nrof_groups * ptrs.samples_per_group;
  return std::popcount(ptrs.dmrs_port_mask) *
         ((prbs + ptrs.frequency_density - 1) / ptrs.frequency_density);
}

int PtrsRes(const PtrsPattern& ptrs, SymbolInterval symbols, SymbolMask dmrs_symbols, int prbs) {
  return std::popcount(PtrsSymbols(ptrs, symbols, dmrs_symbols)) * PtrsSubcarriers(ptrs, prbs);
}

}  // namespace nrsched::phy
