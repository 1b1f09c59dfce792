#include "tools/ue_model/ptrs.h"

#include <algorithm>

#include "phy_procs/tables/ptrs.h"
#include "tools/ue_model/trp_scheme.h"
#include "tools/ue_model/two_srs_sets.h"

namespace nrsched::ue_model {
namespace {

// The bit of the DM-RS port of a layer.
uint32_t PortOfLayer(const v1::Dmrs& dmrs, int layer) {
  uint32_t ports = dmrs.port_mask();
  for (int n = 0; n < layer; ++n) ports &= ports - 1;
  return ports & ~(ports - 1);
}

int McsForPtrs(const v1::Codeword& codeword, int initial) {
  return HasReservedMcs(codeword) ? initial : static_cast<int>(codeword.mcs_index());
}

// Tables 5.1.6.3-1 and -2, which 6.2.3.1 has too. False if there is no PT-RS.
bool SetDensities(const v1::PtrsConfig& config, int mcs, size_t prbs, uint32_t symbols,
                  v1::Ptrs& ptrs) {
  const auto reached = [](const auto& thresholds, size_t value) {
    return std::ranges::count_if(thresholds, [&](uint32_t least) { return least <= value; });
  };
  const auto time = config.time_density().empty() ? 3 : reached(config.time_density(), mcs);
  const auto frequency =
      config.frequency_density().empty() ? 1 : reached(config.frequency_density(), prbs);
  if (time == 0 || frequency == 0) return false;
  ptrs.set_time_density(8 >> time);
  ptrs.set_frequency_density(2 * frequency);
  ptrs.set_resource_element_offset(config.resource_element_offset());
  return ptrs.time_density() == 1 || symbols > ptrs.time_density();
}

// The layers that each PT-RS port is shared by, if there may be two.
std::array<std::vector<int>, 2> SharingLayers(const UeSetup& ue, const v1::PuschPdu& pdu) {
  std::array<std::vector<int>, 2> layers;
  if (pdu.srs_resource_mask() != 0) {
    int layer = 0;
    for (size_t n = 0; n < ue.srs.ForPusch().size(); ++n) {
      if ((pdu.srs_resource_mask() >> n & 1) != 0)
        layers[ue.srs.ForPusch()[n].config.ptrs_port_index() % 2].push_back(layer++);
    }
    return layers;
  }
  // Own choice: a layer on the antenna ports of both belongs to the first.
  const unsigned of_first = pdu.nrof_ports() == 8 ? 0x33 : 0x5;
  const std::vector<unsigned> ports = PortsOfLayers(ue, pdu);
  for (int layer = 0; layer < std::ssize(ports); ++layer)
    layers[(ports[layer] & of_first) != 0 ? 0 : 1].push_back(layer);
  return layers;
}

// TS 38.212 Tables 7.3.1.1.2-25 to -26A. None if the field names a port that there is not.
std::vector<int> PtrsLayers(const UeSetup& ue, const DetectedDci& dci, int codeword,
                            const v1::PuschPdu& pdu) {
  // With two SRS sets that take turns, each has a field, or up to 2 layers a bit
  // (Table 7.3.1.1.2-25A).
  const bool turns = dci.values.srs_set >= 2 && !pdu.has_second_beam();
  const bool one_bit = turns && dci.layout->Bits(&DciValues::second_ptrs_association) == 0;
  int field = turns && pdu.srs_resource_set() == 1 ? dci.values.second_ptrs_association
                                                   : dci.values.ptrs_association;
  if (one_bit) field = dci.values.ptrs_association >> (1 - pdu.srs_resource_set()) & 1;
  const int layers = static_cast<int>(pdu.nrof_layers());
  const int bits = dci.layout->Bits(&DciValues::ptrs_association);
  // Own choice: maxNrofPorts also stands for maxNrofPorts-SDM.
  if (const int second = static_cast<int>(pdu.second_beam().nrof_layers());
      second > 0 && ue.ul.ptrs->max_nrof_ports() == 2) {
    if (field / 2 >= layers - second || field % 2 >= second) return {};
    return {field / 2, layers - second + field % 2};
  }
  if (ue.ul.ptrs->max_nrof_ports() < 2 || bits == 0) {
    if (field >= CodewordLayers(layers, codeword)) return {};
    return {(codeword == 0 ? 0 : layers / 2) + field};
  }
  const std::array<std::vector<int>, 2> sharing = SharingLayers(ue, PanelOf(pdu, 0));
  std::array<int, 2> places = {field >> bits / 2, field % (1 << bits / 2)};
  if (one_bit) places.fill(sharing[0].empty() || sharing[1].empty() ? field : 0);
  std::vector<int> chosen;
  for (int port = 0; port < 2; ++port) {
    if (sharing[port].empty()) continue;
    if (places[port] >= std::ssize(sharing[port])) return {};
    chosen.push_back(sharing[port][places[port]]);
  }
  std::ranges::sort(chosen);
  return chosen;
}

// Tables 6.2.3.1-3 and -3A, with the coherence of the precoder.
int UplinkPtrsBoost(const UeSetup& ue, const v1::PuschPdu& pdu, int layer, int ptrs_ports) {
  const int layers = static_cast<int>(pdu.nrof_layers());
  const bool non_codebook = pdu.srs_resource_mask() != 0;
  const bool eight = non_codebook ? ue.srs.ForPusch().size() > 4 : pdu.nrof_ports() == 8;
  const std::vector<unsigned> ports = PortsOfLayers(ue, pdu);
  const int coherent = static_cast<int>(
      std::ranges::count_if(ports, [&](unsigned other) { return (other & ports[layer]) != 0; }));
  const bool full_boost = !non_codebook && ue.ul.ptrs->ptrs_power() == 1;
  if (eight)
    return phy::kEightPortPtrsBoostCentiDb[(full_boost ? layers
                                                       : std::min(coherent * ptrs_ports, 8)) -
                                           1];
  if (full_boost || std::cmp_equal(std::popcount(ports[layer]), pdu.nrof_ports()))
    return phy::kPtrsBoostCentiDb[layers - 1];
  return 300 * (ptrs_ports - (layers == 4 && coherent == 2 ? 0 : 1));
}

// The same, or with SDM Table 6.2.3.1-3B.
int PanelPtrsBoost(const UeSetup& ue, const v1::PuschPdu& pdu, int layer, int ptrs_ports) {
  const v1::PuschPdu first = PanelOf(pdu, 0);
  if (pdu.second_beam().use() != v1::SecondBeam::USE_LAYERS)
    return UplinkPtrsBoost(ue, first, layer, ptrs_ports);
  const v1::PuschPdu own = std::cmp_less(layer, first.nrof_layers()) ? first : PanelOf(pdu, 1);
  const bool coherent =
      std::cmp_equal(std::popcount(PortsOfLayers(ue, own).front()), own.nrof_ports());
  return 300 * (ptrs_ports -
                (own.nrof_layers() == 2 && (coherent || ue.ul.ptrs->ptrs_power() == 1) ? 0 : 1));
}

// Table 6.2.3.2-1.
void SetPtrsGroups(const v1::PtrsConfig& config, size_t prbs, v1::PuschPdu& pdu) {
  for (int n = 0; n < config.sample_density_size(); ++n) {
    if (prbs < config.sample_density(n)) continue;
    v1::Ptrs& ptrs = *pdu.mutable_ptrs();
    ptrs.set_dmrs_port_mask(pdu.dmrs().port_mask());
    ptrs.set_time_density(config.time_density_transform_precoding() ? 2 : 1);
    ptrs.set_nrof_groups(phy::kPtrsGroupPatterns[n].groups);
    ptrs.set_samples_per_group(phy::kPtrsGroupPatterns[n].samples_per_group);
  }
}

// k_ref^RE of TS 38.211 Table 7.4.1.2.2-1.
int PtrsSubcarrier(bool type_2, int port, uint32_t offset) {
  constexpr int kOfType1[] = {0, 2, 6, 8};
  constexpr int kOfType2[] = {0, 1, 6, 7};
  if (type_2) return port % 6 / 2 * 2 + kOfType2[(offset + port % 2 + port / 12 * 2) % 4];
  return (kOfType1[offset % 4] + port % 2 * 2 + port % 4 / 2 + port / 8 * 4) % 12;
}

// The resource blocks of FDM scheme A, or the layers of SDM, of one state.
v1::PdschPdu PartOfState(v1::PdschPdu pdu, int state) {
  if (pdu.second_beam().use() == v1::SecondBeam::USE_LAYERS) {
    pdu.mutable_dmrs()->set_port_mask(PortsByState(pdu.dmrs())[state]);
    pdu.set_nrof_layers(std::popcount(pdu.dmrs().port_mask()));
    return pdu;
  }
  const Prbs prbs = PrbsByState(ToPrbs(pdu.prbs()), static_cast<int>(pdu.prb_bundle_size()))[state];
  pdu.clear_prbs();
  SetIntervals(pdu.mutable_prbs(), prbs);
  return pdu;
}

bool IsParted(const v1::PdschPdu& pdu) {
  return pdu.second_beam().use() == v1::SecondBeam::USE_LAYERS ||
         pdu.second_beam().use() == v1::SecondBeam::USE_BUNDLES;
}

}  // namespace

void SetPtrs(const UeSetup& ue, const DetectedDci& dci, InitialMcs initial, v1::PdschPdu& pdu) {
  if (!ue.dl.ptrs || dci.layout->compact || dci.temporary) return;
  const v1::PtrsConfig& config = *ue.dl.ptrs;
  const auto& codewords = pdu.codewords();
  const int codeword =
      codewords.size() == 2 && codewords[1].mcs_index() > codewords[0].mcs_index() ? 1 : 0;
  const int mcs = McsForPtrs(codewords[codeword], initial[codeword]);
  const size_t prbs = ToPrbs(pdu.prbs()).count();
  const int table = codewords[codeword].mcs_table() - v1::MCS_INDEX_TABLE_QAM64;
  if (config.time_density().empty() && config.frequency_density().empty() &&
      (mcs < phy::kLeastMcsWithPtrs[table] || prbs < phy::kLeastPrbsWithPtrs))
    return;
  v1::Ptrs ptrs;
  const uint32_t symbols = pdu.symbols().length();
  // Unlike the uplink's, the clause names only 2 and 4 symbols.
  if (!SetDensities(config, mcs, prbs, symbols == 3 ? kSymbols : symbols, ptrs)) return;
  const int layers = static_cast<int>(pdu.nrof_layers());
  ptrs.set_dmrs_port_mask(PortOfLayer(pdu.dmrs(), codeword == 0 ? 0 : layers / 2));
  if (config.epre_ratio() == 0) ptrs.set_boost_centi_db(phy::kPtrsBoostCentiDb[layers - 1]);
  *pdu.mutable_ptrs() = ptrs;
}

const char* SetPtrs(const UeSetup& ue, const DetectedDci& dci, InitialMcs initial,
                    v1::PuschPdu& pdu) {
  if (!ue.ul.ptrs || dci.layout->compact) return nullptr;
  const v1::PtrsConfig& config = *ue.ul.ptrs;
  const size_t prbs = ToPrbs(pdu.prbs()).count();
  if (pdu.transform_precoding()) {
    SetPtrsGroups(config, prbs, pdu);
    return nullptr;
  }
  const bool two = pdu.codewords_size() == 2;
  const int codeword = two && initial[1] > initial[0] ? 1 : 0;
  const int mcs = two && config.max_nrof_ports() == 2
                      ? initial[codeword]
                      : McsForPtrs(pdu.codewords(codeword), initial[codeword]);
  v1::Ptrs ptrs;
  if (!SetDensities(config, mcs, prbs, pdu.symbols().length(), ptrs)) return nullptr;
  const std::vector<int> layers = PtrsLayers(ue, dci, codeword, pdu);
  if (layers.empty()) return "the PTRS-DMRS association names no scheduled port";
  const int count = static_cast<int>(layers.size());
  ptrs.set_dmrs_port_mask(PortOfLayer(pdu.dmrs(), layers.front()) |
                          PortOfLayer(pdu.dmrs(), layers.back()));
  ptrs.set_boost_centi_db(PanelPtrsBoost(ue, pdu, layers.front(), count));
  if (count == 2) ptrs.set_second_boost_centi_db(PanelPtrsBoost(ue, pdu, layers.back(), count));
  *pdu.mutable_ptrs() = ptrs;
  return nullptr;
}

bool SetPtrsByState(const UeSetup& ue, const DetectedDci& dci, InitialMcs initial,
                    v1::PdschPdu& pdu) {
  if (!ue.dl.ptrs || !IsParted(pdu)) {
    SetPtrs(ue, dci, initial, pdu);
    return true;
  }
  std::array<v1::PdschPdu, 2> parts = {PartOfState(pdu, 0), PartOfState(pdu, 1)};
  for (v1::PdschPdu& part : parts) SetPtrs(ue, dci, initial, part);
  if (parts[0].has_ptrs()) *pdu.mutable_ptrs() = parts[0].ptrs();
  if (pdu.second_beam().use() == v1::SecondBeam::USE_BUNDLES)
    return parts[0].ptrs().frequency_density() == parts[1].ptrs().frequency_density();
  if (pdu.has_ptrs() && ue.dl.ptrs->max_nrof_ports() == 2) {
    pdu.mutable_ptrs()->set_dmrs_port_mask(parts[0].ptrs().dmrs_port_mask() |
                                           parts[1].ptrs().dmrs_port_mask());
    pdu.mutable_ptrs()->set_second_boost_centi_db(parts[1].ptrs().boost_centi_db());
  }
  return true;
}

std::vector<Res> PtrsResByState(const v1::PdschPdu& pdu) {
  if (!IsParted(pdu)) return {PtrsRes(pdu)};
  std::vector<Res> res;
  for (const int state : {0, 1}) {
    v1::PdschPdu part = PartOfState(pdu, state);
    part.mutable_ptrs()->set_dmrs_port_mask(pdu.ptrs().dmrs_port_mask() & part.dmrs().port_mask());
    if (part.ptrs().dmrs_port_mask() != 0) res.push_back(PtrsRes(part));
  }
  return res;
}

// The count of symbols starts anew after each DM-RS.
Symbols PtrsSymbols(const v1::Ptrs& ptrs, const v1::Dmrs& dmrs, Symbols allocated) {
  if (ptrs.time_density() == 0) return 0;
  Symbols symbols = 0;
  int next = FirstSymbol(allocated);
  for (int l = next; l < EndSymbol(allocated); ++l) {
    const bool has_dmrs = Has(dmrs.symbol_mask(), l);
    if (!has_dmrs && l == next) symbols |= 1u << l;
    if (has_dmrs || l == next) next = l + static_cast<int>(ptrs.time_density());
  }
  return symbols;
}

Res PtrsRes(const v1::PdschPdu& pdu) {
  const v1::Ptrs& ptrs = pdu.ptrs();
  const Prbs all = ToPrbs(pdu.prbs());
  const size_t k = ptrs.frequency_density();
  const size_t first = pdu.scrambling_rnti() % (all.count() % k == 0 ? k : all.count() % k);
  Prbs prbs;
  for (size_t prb = 0, place = 0; prb < kMaxRbs; ++prb) {
    if (all[prb] && place++ % k == first) prbs.set(prb);
  }
  const int subcarrier = PtrsSubcarrier(pdu.dmrs().type2(), std::countr_zero(ptrs.dmrs_port_mask()),
                                        ptrs.resource_element_offset());
  return {prbs, PtrsSymbols(ptrs, pdu.dmrs(), ToSymbols(pdu.symbols())),
          static_cast<uint16_t>(1 << subcarrier)};
}

int PtrsPerSymbol(const v1::PuschPdu& pdu) {
  const v1::Ptrs& ptrs = pdu.ptrs();
  if (ptrs.frequency_density() == 0)
    return static_cast<int>(ptrs.nrof_groups() * ptrs.samples_per_group());
  return std::popcount(ptrs.dmrs_port_mask()) *
         CeilDiv(static_cast<int64_t>(ToPrbs(pdu.prbs()).count()), ptrs.frequency_density());
}

}  // namespace nrsched::ue_model
