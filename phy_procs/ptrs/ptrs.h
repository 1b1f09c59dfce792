// Whether a grant has PT-RS, on which ports, how dense and how strong (TS 38.214 4.1, 5.1.6.3 and
// 6.2.3), and what they take from its data (TS 38.211 6.4.1.2.2 and 7.4.1.2.2). They do not change
// the size of a transport block. All of it is for the slot path.
//
//   const PtrsPattern ptrs = PuschPtrs(config, grant, precoding);
//   pdu.ptrs = ptrs.As<Ptrs>();
//   fields.ptrs_dmrs_association = ptrs.association;
#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "phy_procs/codebook/ul_precoders.h"
#include "phy_procs/tables/mcs.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// PTRS-DownlinkConfig or PTRS-UplinkConfig. No threshold is below the one before it.
struct PtrsConfig {
  bool configured = false;
  std::optional<std::array<uint16_t, 2>> frequency_density;
  std::optional<std::array<uint8_t, 3>> time_density;
  uint8_t resource_element_offset = 0;
  uint8_t epre_ratio = 0;  // Downlink: 0 or 1.
  uint8_t max_ports = 1;

  // Uplink.
  uint8_t ptrs_power = 0;  // 0 or 1.
  // For non-codebook transmission: bit n is the ptrs-PortIndex of the SRS resource at place n.
  uint8_t port_indices = 0;
  // With transform precoding, which has no PT-RS without the first.
  std::optional<std::array<uint16_t, 5>> sample_density;
  bool time_density_transform_precoding = false;

  friend constexpr bool operator==(const PtrsConfig&, const PtrsConfig&) = default;
};

// One occasion. The defaults suit formats 0_0 and 1_0, which have PT-RS like the others.
struct PtrsGrant {
  int symbols = 0;
  int prbs = 0;
  uint32_t dmrs_ports = 1;  // One for each layer.
  McsTable mcs_table = McsTable::kQam64;
  // By codeword: the index in the DCI, and that in the first DCI of the same transport block.
  std::array<uint8_t, 2> mcs{};
  std::array<uint8_t, 2> initial_mcs{};
  // The C-RNTI, MCS-C-RNTI, CS-RNTI or SP-CSI-RNTI. With any other there are no PT-RS.
  bool dedicated_rnti = true;
};

// How a PUSCH is precoded; as in ul_precoders.h, the TPMI of non-codebook transmission is its SRI.
struct PtrsPrecoding {
  UlCodebook codebook;  // Of its SRS resource, with the configured maxRank and its own waveform.
  int tpmi = 0;
  int strongest_layer = 0;  // It gets a PT-RS port if the field can say so.
};

// All 0 if there are none.
struct PtrsPattern {
  uint32_t dmrs_port_mask = 0;
  uint8_t time_density = 0;
  uint8_t frequency_density = 0;
  uint8_t resource_element_offset = 0;
  uint16_t boost_centi_db = 0;
  uint8_t nrof_groups = 0;
  uint8_t samples_per_group = 0;
  uint16_t second_boost_centi_db = 0;
  uint8_t association = 0;  // The field "PTRS-DMRS association" of format 0_1.

  constexpr bool present() const { return time_density != 0; }

  // As the struct of a PDU, which has the same members but the last.
  template <class Pdu>
  constexpr Pdu As() const {
    return {.dmrs_port_mask = dmrs_port_mask,
            .time_density = time_density,
            .frequency_density = frequency_density,
            .resource_element_offset = resource_element_offset,
            .boost_centi_db = boost_centi_db,
            .nrof_groups = nrof_groups,
            .samples_per_group = samples_per_group,
            .second_boost_centi_db = second_boost_centi_db};
  }

  friend constexpr bool operator==(const PtrsPattern&, const PtrsPattern&) = default;
};

// The DM-RS ports must be those of a DmrsUser with `ptrs`, or else the grant is not legal if the
// result is present.
PtrsPattern PdschPtrs(const PtrsConfig& config, const PtrsGrant& grant);

// For SDM, where the first TCI state has the lowest `first_layers` of the ports. With two ports
// configured each state has one. Own reading: a port is boosted by the layers of its own state,
// also where there is only one. All other schemes have the PT-RS of PdschPtrs for each occasion,
// with its own resource blocks and symbols.
PtrsPattern PdschSdmPtrs(const PtrsConfig& config, const PtrsGrant& grant, int first_layers);

// For FDM scheme A, where the first state has `first_prbs` of the resource blocks. Each state's
// share sets its density. Nothing if the two differ, since a PDU has one pattern.
std::optional<PtrsPattern> PdschFdmPtrs(const PtrsConfig& config, const PtrsGrant& grant,
                                        int first_prbs);

// Own readings: a layer on the antenna ports of both PT-RS ports, as full-power mode 1 has, belongs
// to port 0. Non-codebook transmission has the powers of 8 ports if it has more than 4 resources.
PtrsPattern PuschPtrs(const PtrsConfig& config, const PtrsGrant& grant,
                      const PtrsPrecoding& precoding = {});

// For SDM of two panels, where the first has `first_layers`, and each `strongest_layer` counts
// within its panel. `max_ports` stands for maxNrofPorts-SDM: with 2 each panel has a port, and with
// 1 that of `stronger_set` has it. SFN has the PT-RS of PuschPtrs with the first precoding.
PtrsPattern PuschSdmPtrs(const PtrsConfig& config, const PtrsGrant& grant, int first_layers,
                         const PtrsPrecoding& first, const PtrsPrecoding& second,
                         int stronger_set = 0);

// The two fields of format 0_1 for repetitions on both SRS resource sets, from what PuschPtrs gives
// for each (TS 38.212 7.3.1.1.2 and Table 7.3.1.1.2-25A). `max_rank` is the configured one.
struct PtrsAssociations {
  uint8_t first = 0;
  uint8_t second = 0;

  friend constexpr bool operator==(PtrsAssociations, PtrsAssociations) = default;
};
PtrsAssociations TwoSetPtrsAssociations(int max_rank, uint32_t dmrs_ports, const PtrsPattern& first,
                                        const PtrsPattern& second);

// Those that hold PT-RS. `dmrs_symbols` are those of both hops, and of both halves of each pair.
SymbolMask PtrsSymbols(const PtrsPattern& ptrs, SymbolInterval symbols, SymbolMask dmrs_symbols);

// The REs, or with transform precoding the samples, that each layer loses in one such symbol. The
// RNTI moves them but does not change their number.
int PtrsSubcarriers(const PtrsPattern& ptrs, int prbs);

// The same over the occasion, as if nothing else were rate-matched.
int PtrsRes(const PtrsPattern& ptrs, SymbolInterval symbols, SymbolMask dmrs_symbols, int prbs);

}  // namespace nrsched::phy
