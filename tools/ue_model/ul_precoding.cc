#include "tools/ue_model/ul_precoding.h"

#include <algorithm>
#include <cmath>

#include "phy_procs/tables/full_power.h"
#include "phy_procs/tables/precoding_information.h"
#include "phy_procs/tables/ul_codebook_8_ports.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {
namespace {

using PrecoderEntries = std::vector<Precoders::Entry>;

bool InMode1(const UeSetup& ue) {
  return ue.pusch.ul_full_power_transmission() == v1::UL_FULL_POWER_TRANSMISSION_MODE1;
}

phy::CodebookTypeUl EightPortCodebook(const UeSetup& ue) {
  return static_cast<phy::CodebookTypeUl>(ue.pusch.codebook_type_ul() -
                                          v1::CODEBOOK_TYPE_UL_CODEBOOK1_N4_N1);
}

// Own choice: this also stands for the most ports that the UE supports in one resource.
int WidestSrsPorts(const UeSetup& ue) {
  uint32_t ports = 1;
  for (const SrsResource& resource : ue.srs.ForPusch())
    ports = std::max(ports, resource.config.nrof_srs_ports());
  return static_cast<int>(ports);
}

// Tables 7.3.1.1.2-28 to -31F: the smaller subsets first, and those of one size in lexical order.
void AddSriSubsets(int resources, int layers, int from, unsigned mask, Precoders& precoders) {
  if (std::popcount(mask) == layers) {
    precoders.entries.push_back({{static_cast<uint8_t>(layers), 0, static_cast<uint8_t>(mask)}});
    return;
  }
  for (int n = from; n < resources; ++n)
    AddSriSubsets(resources, layers, n + 1, mask | 1u << n, precoders);
}

// Tables 7.3.1.1.2-5B to -5S.
PrecoderEntries EightPortEntries(const UeSetup& ue, int max_rank) {
  PrecoderEntries entries;
  PrecoderEntries further;
  for (uint8_t layers = 1; std::cmp_less_equal(layers, max_rank); ++layers) {
    const phy::TpmiRange range = phy::EightPortTpmis(EightPortCodebook(ue), layers);
    for (int n = 0; n < range.count; ++n)
      entries.push_back({layers, static_cast<uint16_t>(range.first + n)});
    if (InMode1(ue) && range.full_power_mode1 >= 0)
      further.push_back({layers, static_cast<uint16_t>(range.full_power_mode1)});
  }
  entries.insert(entries.end(), further.begin(), further.end());
  return entries;
}

// Tables 7.3.1.1.2-2 to -5A. No column has a value to spare in its width.
PrecoderEntries FewPortEntries(int ports, v1::CodebookSubset subset, int max_rank, bool mode_1) {
  const auto column = [&](std::span<const phy::PrecodingInformationEntry> table,
                          const phy::PrecodingInformationColumns& columns) {
    int count = columns.non_coherent.entries;
    if (subset == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT) {
      count = columns.partial_coherent.entries;
    } else if (subset == v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT) {
      count = columns.fully_coherent.entries;
    }
    PrecoderEntries entries;
    for (const auto& entry : table.first(count)) entries.push_back({entry.layers, entry.tpmi});
    return entries;
  };
  if (ports == 1) return {{}};
  if (ports == 2 && max_rank == 1) {
    return mode_1 ? column(phy::kMode1Precoding2PortsRank1, phy::kMode1Precoding2PortsRank1Columns)
                  : column(phy::kPrecoding2PortsRank1, phy::kPrecoding2PortsRank1Columns);
  }
  if (ports == 2) {
    return mode_1 ? column(phy::kMode1Precoding2Ports, phy::kMode1Precoding2PortsColumns)
                  : column(phy::kPrecoding2Ports, phy::kPrecoding2PortsColumns);
  }
  if (max_rank == 1) {
    return mode_1 ? column(phy::kMode1Precoding4PortsRank1, phy::kMode1Precoding4PortsRank1Columns)
                  : column(phy::kPrecoding4PortsRank1, phy::kPrecoding4PortsRank1Columns);
  }
  if (!mode_1) return column(phy::kPrecoding4Ports, phy::kPrecoding4PortsColumns);
  return max_rank == 2
             ? column(phy::kMode1Precoding4PortsRank2, phy::kMode1Precoding4PortsRank2Columns)
             : column(phy::kMode1Precoding4Ports, phy::kMode1Precoding4PortsColumns);
}

// TS 38.214 6.1.1.1, for a resource of 2 or 4 ports beside a wider one. Own choice: beside 8 ports
// it has the widest subset that their coherence allows, which the capability then narrows.
v1::CodebookSubset SubsetOfNarrower(const UeSetup& ue, v1::CodebookSubset subset, int ports) {
  if (WidestSrsPorts(ue) == 8) {
    subset = v1::CODEBOOK_SUBSET_NON_COHERENT;
    if (EightPortCodebook(ue) == phy::CodebookTypeUl::kCodebook2) {
      subset = v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT;
    } else if (EightPortCodebook(ue) < phy::CodebookTypeUl::kCodebook2) {
      subset = v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT;
    }
  }
  return ports == 2 && subset == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT
             ? v1::CODEBOOK_SUBSET_NON_COHERENT
             : subset;
}

// How many TPMIs of 2 or 4 ports a subset has. Two ports are coherent fully or not at all.
int TpmisOfSubset(v1::CodebookSubset configured, const v1::PuschPdu& pdu) {
  phy::CodebookSubset subset = phy::CodebookSubset::kNonCoherent;
  if (configured == v1::CODEBOOK_SUBSET_FULLY_AND_PARTIAL_AND_NON_COHERENT) {
    subset = phy::CodebookSubset::kFullyAndPartialAndNonCoherent;
  } else if (configured == v1::CODEBOOK_SUBSET_PARTIAL_AND_NON_COHERENT && pdu.nrof_ports() == 4) {
    subset = phy::CodebookSubset::kPartialAndNonCoherent;
  }
  return phy::NumUlPrecoders(pdu.nrof_ports(), pdu.nrof_layers(), subset);
}

bool OnlyInMode1(const UeSetup& ue, const v1::PuschPdu& pdu) {
  if (!InMode1(ue)) return false;
  if (pdu.nrof_ports() < 8)
    return std::cmp_greater_equal(pdu.tpmi(), TpmisOfSubset(ue.pusch.codebook_subset(), pdu));
  return std::cmp_equal(
      pdu.tpmi(), phy::EightPortTpmis(EightPortCodebook(ue), pdu.nrof_layers()).full_power_mode1);
}

unsigned UsedPorts(const UeSetup& ue, const v1::PuschPdu& pdu) {
  unsigned used = 0;
  for (const unsigned ports : PortsOfLayers(ue, pdu)) used |= ports;
  return used;
}

// TS 38.306 4.2.7.7.
bool IsFullPowerTpmi(const UeSetup& ue, const v1::PuschPdu& pdu) {
  const v1::UeCapability& capability = ue.capability;
  if (pdu.nrof_ports() == 2) {
    const std::string& bits = capability.full_power_tpmis_two_ports();
    return pdu.nrof_layers() == 1 && pdu.tpmi() < bits.size() && bits[pdu.tpmi()] == '1';
  }
  if (pdu.nrof_ports() == 4) {
    const uint32_t group = capability.full_power_tpmi_group_four_ports();
    return capability.has_full_power_tpmi_group_four_ports() && group < 7 &&
           (phy::kFullPowerTpmiGroups[group][pdu.nrof_layers() - 1] >> pdu.tpmi() & 1) != 0;
  }
  const uint32_t group = capability.full_power_tpmi_group_eight_ports();
  return capability.has_full_power_tpmi_group_eight_ports() && group < 2 &&
         EightPortCodebook(ue) == phy::CodebookTypeUl::kCodebook2 &&
         UsedPorts(ue, pdu) == phy::kCodebook2PortGroups[group];
}

double PlainScaling(const UeSetup& ue, const v1::PuschPdu& pdu) {
  return static_cast<double>(std::popcount(UsedPorts(ue, pdu))) / WidestSrsPorts(ue);
}

}  // namespace

Precoders MakePrecoders(const UeSetup& ue, v1::CodebookSubset subset, int max_rank,
                        bool transform_precoding, Requirements& require) {
  const std::span<const SrsResource> resources = ue.srs.ForPusch();
  if (ue.pusch.tx_config() == v1::TX_CONFIG_UNSPECIFIED ||
      !require.That(!resources.empty(), "there is a tx_config, but no SRS resource for it")) {
    return {};
  }
  Precoders precoders;
  if (ue.pusch.tx_config() == v1::TX_CONFIG_NON_CODEBOOK) {
    for (int layers = 1; layers <= max_rank; ++layers)
      AddSriSubsets(static_cast<int>(resources.size()), layers, 0, 0, precoders);
    return precoders;
  }
  const int rank = transform_precoding ? 1 : max_rank;
  for (const SrsResource& resource : resources) {
    const int ports = static_cast<int>(resource.config.nrof_srs_ports());
    const v1::CodebookSubset own =
        ports < WidestSrsPorts(ue) ? SubsetOfNarrower(ue, subset, ports) : subset;
    const PrecoderEntries& entries = precoders.entries.emplace_back(
        ports == 8 ? EightPortEntries(ue, rank) : FewPortEntries(ports, own, rank, InMode1(ue)));
    require.That(!entries.empty(),
                 absl::StrCat(ports == 8 ? "codebook_type_ul" : "codebook_subset",
                              " and the full-power mode give no precoder for ", ports, " ports"));
    if (ports == WidestSrsPorts(ue)) precoders.bits = CeilLog2(static_cast<int>(entries.size()));
  }
  return precoders;
}

std::vector<std::complex<float>> PuschPrecoder(const UeSetup& ue, const v1::PuschPdu& pdu) {
  const int ports = static_cast<int>(pdu.nrof_ports());
  const int layers = static_cast<int>(pdu.nrof_layers());
  std::vector<std::complex<float>> w(size_t{pdu.nrof_ports()} * layers);
  const auto fill = [&](const auto& matrix, auto norm) {
    for (int n = 0; n < ports * layers; ++n) {
      w[n] = std::complex<float>(matrix.re(n / layers, n % layers),
                                 matrix.im(n / layers, n % layers)) /
             std::sqrt(static_cast<float>(norm(n % layers)));
    }
  };
  if (pdu.srs_resource_mask() != 0) {
    for (int n = 0; n < layers; ++n) w[n * layers + n] = 1;
  } else if (ports == 8) {
    const phy::UlMatrix matrix = phy::EightPortMatrix(EightPortCodebook(ue), layers, pdu.tpmi());
    fill(matrix, [&](int layer) { return matrix.norm[layer]; });
  } else {
    const phy::UlPrecoder& matrix =
        phy::UlPrecoders(ports, layers, pdu.transform_precoding())[pdu.tpmi()];
    fill(matrix, [&](int) { return matrix.norm; });
  }
  return w;
}

std::vector<unsigned> PortsOfLayers(const UeSetup& ue, const v1::PuschPdu& pdu) {
  const std::vector<std::complex<float>> w = PuschPrecoder(ue, pdu);
  std::vector<unsigned> ports(pdu.nrof_layers());
  for (size_t n = 0; n < w.size(); ++n) {
    if (w[n] != 0.0f) ports[n % ports.size()] |= 1u << n / ports.size();
  }
  return ports;
}

double PowerScaling(const UeSetup& ue, const v1::PuschPdu& pdu) {
  if (ue.pusch.tx_config() != v1::TX_CONFIG_CODEBOOK || pdu.nrof_ports() == 1) return 1;
  switch (ue.pusch.ul_full_power_transmission()) {
    case v1::UL_FULL_POWER_TRANSMISSION_FULLPOWER:
      return 1;
    case v1::UL_FULL_POWER_TRANSMISSION_MODE2:
      if (IsFullPowerTpmi(ue, pdu)) return 1;
      return static_cast<double>(std::popcount(UsedPorts(ue, pdu))) / pdu.nrof_ports();
    default:
      return PlainScaling(ue, pdu);
  }
}

bool UsesFullPowerMode(const UeSetup& ue, const v1::PuschPdu& pdu) {
  return ue.pusch.tx_config() == v1::TX_CONFIG_CODEBOOK &&
         ue.pusch.ul_full_power_transmission() != v1::UL_FULL_POWER_TRANSMISSION_UNSPECIFIED &&
         (OnlyInMode1(ue, pdu) || PowerScaling(ue, pdu) > PlainScaling(ue, pdu));
}

bool CanPrecode(const UeSetup& ue, const v1::PuschPdu& pdu) {
  const v1::UeCapability& capability = ue.capability;
  if (pdu.srs_resource_mask() != 0)
    return pdu.nrof_layers() <= capability.max_number_mimo_layers_non_cb_pusch();
  if (pdu.nrof_layers() > std::max(1u, capability.max_number_mimo_layers_cb_pusch())) return false;
  if (pdu.nrof_ports() == 1) return true;
  const v1::UlFullPowerTransmission mode = ue.pusch.ul_full_power_transmission();
  if (mode != v1::UL_FULL_POWER_TRANSMISSION_UNSPECIFIED &&
      std::ranges::count(capability.ul_full_power_modes(), mode) == 0)
    return false;
  if (pdu.nrof_ports() == 8)
    return std::ranges::count(capability.codebook_types_ul(), ue.pusch.codebook_type_ul()) > 0;
  return OnlyInMode1(ue, pdu) ||
         std::cmp_less(pdu.tpmi(), TpmisOfSubset(capability.pusch_trans_coherence(), pdu));
}

}  // namespace nrsched::ue_model
