// What the scheduler tells the DU for one slot of one cell, shaped like FAPI's DL_TTI, UL_DCI and
// UL_TTI requests. Resource blocks are common resource blocks throughout.
//
//   const SlotDecision& decision = scheduler->Schedule(cell, slot);
//   for (const PdschPdu& pdsch : decision.pdschs) ...
//
// Later releases add members and enumerators, so name members in initialisers.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <optional>
#include <span>

#include "phy_procs/types/dci.h"
#include "phy_procs/types/ids.h"
#include "phy_procs/types/prbs.h"
#include "phy_procs/types/slot.h"
#include "phy_procs/types/symbols.h"

namespace nrsched {

// TS 38.321 7.1. kC also stands for the MCS-C-RNTI, CS-RNTI and SP-CSI-RNTI. kBroadcast and
// kMulticast are G-RNTIs, and the latter also stands for the G-CS-RNTI.
enum class RntiType : uint8_t {
  kC,
  kTc,
  kSi,
  kP,
  kRa,
  kMsgB,
  kMcch,
  kBroadcast,
  kMulticast,
  kTpcSrs
};

// In each PDU, `ssb_index` names the SS/PBCH block on whose beam it is sent or received.
struct PdcchPdu {
  Rnti rnti{};             // The UE's C-RNTI, or else the RNTI of `rnti_type`.
  Rnti scrambling_rnti{};  // Of the CRC: `rnti`, or another of the UE's.
  RntiType rnti_type = RntiType::kC;
  uint8_t ssb_index = 0;
  // Format 1_0 that starts random access, and has no PDSCH.
  bool pdcch_order = false;
  uint8_t coreset_id = 0;
  uint8_t search_space_id = 0;
  SymbolInterval symbols;
  uint8_t aggregation_level = 0;  // 1, 2, 4, 8 or 16.
  uint8_t cce_index = 0;          // The first CCE.
  // With SFN, the other beam that sends the same.
  std::optional<uint8_t> second_ssb_index;
  // One of two PDUs on linked candidates, which have the same DCI.
  bool linked = false;
  DciFormat format = DciFormat::kFormat1_0;
  DciFields fields;
  DciPayload payload;
  // Formats 0_3 and 1_3 have one for each cell of their list, with the fields that are a cell's
  // own; `fields` has the others. Format 2_3 has one for each block.
  std::span<const DciFields> blocks;
  PrbSet prbs;  // Those of the CCEs, on each of the symbols.
};

struct SsbPdu {
  uint8_t ssb_index = 0;
  SymbolInterval symbols;
  PrbInterval prbs;  // All that hold one of its subcarriers.
};

// One of CellConfig.nzp_csi_rs_resources or zp_csi_rs_resources that occurs in the slot.
struct CsiRsPdu {
  bool zero_power = false;
  uint8_t resource_id = 0;
};

struct Dmrs {
  SymbolMask symbol_mask = 0;
  // Bit n is DM-RS port n; in the downlink, antenna port 1000 + n. Layers go on them in rising
  // order.
  uint32_t port_mask = 0;
  uint8_t cdm_groups_without_data = 0;
  bool type2 = false;
  bool enhanced = false;       // The cover code has a length of four in frequency.
  bool double_symbol = false;  // symbol_mask has both symbols of each pair.
};

// TS 38.211 6.4.1.2 and 7.4.1.2. All 0 if there is none.
struct Ptrs {
  // The DM-RS port of each PT-RS port, as in Dmrs::port_mask.
  uint32_t dmrs_port_mask = 0;
  uint8_t time_density = 0;  // L: 1, 2 or 4.
  // Without transform precoding. K is 2 or 4, and the power is that of an RE over the data's on one
  // layer.
  uint8_t frequency_density = 0;
  uint8_t resource_element_offset = 0;
  uint16_t boost_centi_db = 0;
  // With transform precoding.
  uint8_t nrof_groups = 0;
  uint8_t samples_per_group = 0;
  // With two ports, the power of that on the higher DM-RS port.
  uint16_t second_boost_centi_db = 0;
};

// The tables of TS 38.214 that an MCS index can refer to.
enum class McsIndexTable : uint8_t {
  kQam64,                    // Table 5.1.3.1-1
  kQam256,                   // Table 5.1.3.1-2
  kQam64LowSe,               // Table 5.1.3.1-3
  kQam1024,                  // Table 5.1.3.1-4
  kTransformPrecoding,       // Table 6.1.4.1-1
  kTransformPrecodingLowSe,  // Table 6.1.4.1-2
};

struct Codeword {
  McsIndexTable mcs_table = McsIndexTable::kQam64;
  uint8_t mcs_index = 0;         // As in the DCI, so perhaps a reserved one.
  uint8_t modulation_order = 0;  // Qm; 1 is pi/2-BPSK.
  uint8_t redundancy_version = 0;
  // That of the MCS index; for a reserved index, that of the block's first transmission.
  uint16_t target_code_rate_x2048 = 0;
  // Whether the grant starts a transport block. The same in every occasion of a grant.
  bool new_data = false;
  uint8_t ldpc_base_graph = 0;  // 1 or 2, from the block's first transmission.
  uint32_t tbs_bits = 0;
  // Bit n is set if a retransmission leaves out code block group n (TS 38.214 5.1.7 and 6.1.5).
  uint8_t omitted_cbgs = 0;
  // Which of the HARQ process's two blocks it carries: 1 is the DCI's transport block 2.
  uint8_t transport_block = 0;
};

// Room for one MAC SDU. The transport block also has room for its subheader: 2 bytes, or 3 for an
// SDU of more than 255 bytes (TS 38.321 6.1.2). What is left over is padding.
struct LogicalChannelGrant {
  uint8_t lcid = 0;
  uint32_t bytes = 0;
  uint8_t codeword = 0;  // Its place in `codewords`.
};

// A MAC CE to put before the SDUs of the first new block (TS 38.321 6.1.3). The block also has room
// for its subheader.
struct MacCe {
  // Those that the scheduler sends by itself.
  static constexpr uint8_t kExtended = 34;  // With a one-octet eLCID.
  static constexpr uint8_t kSpZpCsiRs = 48;
  static constexpr uint8_t kSpSrs = 50;
  static constexpr uint8_t kSpCsiOnPucch = 51;
  static constexpr uint8_t kTciStatesForPdsch = 53;
  static constexpr uint8_t kTimingAdvance = 61;
  static constexpr uint8_t kContentionResolution = 62;

  uint8_t lcid = 0;
  uint8_t elcid = 0;  // With kExtended: the codepoint of TS 38.321 Table 6.2.1-1b.
  uint8_t bytes = 0;
  // Its contents; any octets past these are 0. The DU fills in those of its own MAC CEs and of
  // kContentionResolution, and in kSpSrs, from the third on, the UE's SS/PBCH block for each
  // resource.
  std::array<uint8_t, 13> octets{};
};

// What a second TRP adds to an occasion, beside that of its `ssb_index`. Where the two take turns,
// as in FDM scheme B and in all repetition in time, each occasion is a PDU on its own beam instead.
struct SecondBeam {
  enum class Use : uint8_t {
    kNone,
    kLayers,  // The last `nrof_layers` layers.
    // FDM scheme A: the odd PRGs, or with wideband bundles the upper half of `prbs`, rounded down
    // (TS 38.214 5.1.2.3).
    kBundles,
    kSameSignal,  // SFN.
  };

  Use use = Use::kNone;
  uint8_t ssb_index = 0;
  uint8_t nrof_layers = 0;
};

// What a PDSCH and a PUSCH have in common. Each is one occasion of a transport block's grant,
// listed in its own slot. The blocks of a DCI that schedules several are grants of their own.
struct SharedChannelPdu {
  Rnti rnti{};             // The UE's C-RNTI, or else the RNTI of `rnti_type`.
  Rnti scrambling_rnti{};  // That of the DCI, or of the one that activated it.
  RntiType rnti_type = RntiType::kC;
  uint8_t ssb_index = 0;
  SecondBeam second_beam;
  uint8_t coreset_pool_index = 0;
  uint8_t harq_id = 0;
  MappingType mapping_type = MappingType::kTypeA;
  SymbolInterval symbols;
  Dmrs dmrs;
  Ptrs ptrs;
  uint8_t nrof_layers = 0;
  uint8_t x_overhead = 0;  // N_oh in the transport block size.
  // Two from 5 layers on. A PUSCH of CSI alone has one, with a size of 0 and no CrcIndication.
  uint8_t nrof_codewords = 0;
  // This occasion's place, from 0, among those that are transmitted: omitted ones do not count.
  uint8_t occasion = 0;
  uint8_t nrof_occasions = 1;
  // A first transmission by SPS or a configured grant. The UE skips such a PUSCH if it has no data,
  // and then sends the PUCCH that is listed with it.
  bool configured = false;
  std::array<Codeword, 2> codewords;
  PrbSet prbs;
};

struct PdschPdu : SharedChannelPdu {
  // Bit n is set if the PDSCH leaves out REs of SlotDecision.csi_rs[n]: a resource of the UE's
  // configuration that shares an RE with its symbols and resource blocks. It meets no other.
  uint32_t rate_matched_csi_rs = 0;
  // Likewise, bit n for the CORESET of ID n, and for the one of ID n in
  // CellConfig.rate_match_patterns.
  uint16_t rate_matched_coresets = 0;
  uint8_t rate_matched_patterns = 0;
  bool rate_matched_lte_crs = false;
  // L of TS 38.211 7.3.1.6; 0 without interleaving. `prbs` are the physical ones either way.
  uint8_t vrb_bundle_size = 0;
  // The precoding granularity of TS 38.214 5.1.2.3: 2 or 4, and 0 for wideband.
  uint8_t prb_bundle_size = 2;
  // TS 38.214 4.1: the EPRE of the data over that of the SSS, as the CSI-RS that the UE reports on
  // has it, or else 0; and that of the DM-RS over the data's, where 5 stands for 4.77.
  int8_t power_offset_db = 0;
  uint8_t dmrs_boost_db = 0;
  // The CSI-RS ports that the UE measures; or the cell's nrof_dl_ports, if it measures none or the
  // channel is learnt from its SRS. UEs that share a resource have the same.
  uint8_t nrof_ports = 0;
  // Matrix k of `precoder` is for subband s + k, where subband n starts at resource block n times
  // this size, and s holds the lowest of `prbs`. With 0 there is one matrix for all.
  uint8_t precoder_subband_size = 0;
  // By matrix, then port, then layer. On each resource block, the matrices of all PDSCHs together
  // have a power of at most 1 at each TRP. With a second beam, each layer's weights are for its own
  // TRP; or, where both send a layer, the first TRP's matrices are followed by the second's.
  std::span<const std::complex<float>> precoder;
  // In order of priority. Empty in a retransmission, and in all occasions but the first.
  std::span<const LogicalChannelGrant> logical_channels;
  std::span<const MacCe> mac_ces;  // Likewise.
};

// A MAC RAR, fallbackRAR or successRAR (TS 38.321 6.2.3 and 6.2.3a).
struct RandomAccessResponse {
  uint8_t preamble = 0;
  Rnti rnti{};  // RachIndication::tc_rnti, which a successRAR gives as the C-RNTI.
  uint16_t timing_advance = 0;
  bool success = false;
  // Without success: the 27 bits of TS 38.213 Table 8.2-1, the first in bit 26.
  uint32_t ul_grant = 0;
  // With success.
  uint8_t tpc_command = 0;
  uint8_t harq_feedback_timing_indicator = 0;
  uint8_t pucch_resource_indicator = 0;
};

struct PagingRecord {
  uint64_t identity = 0;
  bool full_i_rnti = false;
};

// A PDSCH of system information, paging, random access or the MCCH. Its `rnti_type` says which
// members apply. Those of G-RNTIs are plain PDSCHs.
struct BroadcastPdu : PdschPdu {
  uint8_t tb_scaling = 0;  // As in the DCI: the size is scaled by 2 to the power of minus this.

  uint8_t si_message = 0;   // 0 for SIB1, and else the place in schedulingInfoList from 1.
  uint32_t si_version = 0;  // SystemInformationIndication::version; 0 before the first.

  std::span<const PagingRecord> paging_records;

  std::optional<uint8_t> backoff_indicator;
  std::span<const RandomAccessResponse> responses;
};

// How long part 2 of a CSI report is, by the values in its part 1.
struct CsiPart2Sizes {
  // Bits of all part 1 together, the first sent being the most significant.
  struct Field {
    uint16_t offset = 0;
    uint8_t bits = 0;
  };
  // The bits of the wideband CSI, the even subbands and the odd subbands.
  using Levels = std::array<uint16_t, 3>;

  // Side by side, the first the most significant, they index `sizes`.
  std::array<Field, 3> fields;
  std::span<const Levels> sizes;
};

// All 0 if the PUSCH carries no UCI.
struct UciOnPuschPdu {
  uint16_t harq_ack_bits = 0;  // The codebook's size, with any bits that the DCI's DAI adds.
  uint16_t csi_part1_bits = 0;
  // Indices into Tables 9.3-1 and 9.3-2 of TS 38.213. That of CSI is 0 without CSI; that of
  // HARQ-ACK also sizes the REs that CSI leaves reserved.
  uint8_t beta_offset_harq_ack = 0;
  uint8_t beta_offset_csi_part1 = 0;
  uint8_t scaling_percent = 0;  // alpha: 50, 65, 80 or 100.
  // For a part 2 of up to 11 bits, and of more.
  std::array<uint8_t, 2> beta_offsets_csi_part2{};
  // The UE omits levels by TS 38.214 Table 5.2.3-1 until no more bits are left than this.
  uint16_t csi_part2_capacity = 0;
  std::span<const CsiPart2Sizes> csi_part2;  // Of each report that has one, in order of priority.
};

// With repetition Type B, an actual repetition.
struct PuschPdu : SharedChannelPdu {
  bool transform_precoding = false;
  // The precoder of TS 38.211 6.3.1.5. With DCI format 0_0 it has 1 port, and SRI and TPMI are 0.
  uint8_t nrof_ports = 0;
  uint8_t srs_resource_indicator = 0;
  uint16_t tpmi = 0;
  // Of non-codebook transmission, which has a port for each layer and leaves SRI and TPMI 0: bit n
  // is the SRS resource at place n of its set.
  uint8_t srs_resource_mask = 0;
  // Of two sets for codebook transmission, the one that SRI and TPMI are of: 0 or 1. With a second
  // beam it is 0, and the next two are of set 1.
  uint8_t srs_resource_set = 0;
  uint8_t second_srs_resource_indicator = 0;
  uint8_t second_tpmi = 0;
  // With intra-slot hopping, where `prbs` start after the first half of the symbols, rounded down.
  std::optional<uint16_t> second_hop_prb;
  // N of a block over several slots, and this slot's place among the N; else 0.
  uint8_t tboms_slots = 0;
  uint8_t tboms_slot = 0;
  uint8_t nominal_symbols = 0;  // With repetition Type B, the length that gives the size; else 0.
  // In one actual time-domain window with the occasion before (TS 38.214 6.1.7), so that their
  // DM-RS can be used together.
  bool continues_phase = false;
  bool high_priority = false;  // Priority index 1: it carries no UCI.
  UciOnPuschPdu uci;
};

// A PUCCH to listen for. One that has only an SR bit is silent unless the SR is positive.
//
// HARQ-ACK on format 1 that meets an SR occasion on format 1 gives two PDUs, of which the UE uses
// one (TS 38.213 9.2.5.1): the HARQ-ACK resource with sr_bits = 0, and the SR resource with
// sr_bits = 1 and the same harq_ack_bits. Push one UciIndication for the two.
struct PucchPdu {
  Rnti rnti{};
  uint8_t format = 0;
  SymbolInterval symbols;
  PrbInterval prbs;  // Of the first hop. HARQ-ACK on format 2 or 3 takes only those it needs.
  std::optional<uint16_t> second_hop_prb;
  uint8_t initial_cyclic_shift = 0;  // Formats 0 and 1.
  uint8_t time_domain_occ = 0;       // Format 1.
  uint8_t occ_length = 0;            // Format 4.
  uint8_t occ_index = 0;
  bool additional_dmrs = false;  // Formats 3 and 4.
  bool pi2_bpsk = false;
  uint8_t ssb_index = 0;
  uint16_t harq_ack_bits = 0;
  uint8_t sr_bits = 0;
  uint16_t csi_part1_bits = 0;
};

// kAntennaSwitching shows the downlink's channel.
enum class SrsUsage : uint8_t { kCodebook, kNonCodebook, kAntennaSwitching };

// The symbols of a resource that follow each other on the same resource blocks, comb offset and
// cyclic shift. The last two are those of its first port, after hopping.
struct SrsPdu {
  Rnti rnti{};
  uint8_t srs_resource_id = 0;
  uint8_t nrof_ports = 0;
  SymbolInterval symbols;
  PrbInterval prbs;
  uint8_t comb_size = 0;
  uint8_t comb_offset = 0;
  uint8_t cyclic_shift = 0;
  uint8_t ssb_index = 0;
  SrsUsage usage = SrsUsage::kCodebook;
  bool ports8_tdm = false;
};

// TS 38.211 Tables 6.3.3.1-1 and -2.
enum class PrachFormat : uint8_t { k0, k1, k2, k3, kA1, kA2, kA3, kB1, kB2, kB3, kB4, kC0, kC2 };

// PRACH occasions side by side in frequency, listed in the slot in which they start.
struct PrachPdu {
  PrachFormat format = PrachFormat::k0;
  // t_id and s_id of TS 38.321 5.1.3, which count in the numerology of the preamble.
  uint8_t prach_slot = 0;
  uint8_t first_symbol = 0;
  uint8_t nrof_occasions = 0;  // msg1-FDM.
  uint8_t ssb_index = 0;       // Of the first preamble. In FR2 it is that of all.
  PrbInterval prbs;            // Of them all.
};

// A change in the life of a UE, which holds from the slot of its decision on.
struct UeEvent {
  enum class Kind : uint8_t {
    // AddUe and RemoveUe have taken effect.
    kAdded,
    kRemoved,
    // ConfirmUeConfig has: the UE is scheduled by its latest configuration.
    kConfigured,
    // Random access with this TC-RNTI has been given up. The RNTI is free again, unless the DU has
    // added a UE with it, which it should now remove.
    kAccessFailed,
    // The UE's time alignment timer has expired, so it has released its SR, CSI and SRS (TS 38.321
    // 5.2). It gets nothing but PDCCH orders, and those while it has downlink data.
    kOutOfSync,
    // It has come back by random access. It is scheduled as after ReconfigureUe, but without those
    // resources, until the DU has given them to it again and calls ConfirmUeConfig.
    kInSync,
    // Its reports of L1-RSRP keep showing `ssb_index` stronger than its beam. ReconfigureUe moves
    // it.
    kBetterBeam,
  };

  Rnti rnti{};
  Kind kind = Kind::kAdded;
  uint8_t ssb_index = 0;
};

// The group is better served by unicast. Before it fills this slot's blocks, the DU moves so many
// bytes from the head of the group's PTM buffer to the PTP bearer of each member. The scheduler has
// added them to those buffers.
struct UnicastCopy {
  Rnti g_rnti{};
  uint32_t bytes = 0;
};

// The spans, and those within their elements, are valid until the cell's next Schedule().
struct SlotDecision {
  CellId cell_id{};
  Slot slot;
  std::span<const UeEvent> ue_events;  // In the order in which they apply.

  std::span<const SsbPdu> ssbs;
  std::span<const CsiRsPdu> csi_rs;
  std::span<const PdcchPdu> dl_pdcchs;
  std::span<const PdschPdu> pdschs;          // Those of this slot, whenever their DCI was sent.
  std::span<const BroadcastPdu> broadcasts;  // Likewise.

  std::span<const PdcchPdu> ul_pdcchs;

  // What UEs transmit in this slot, whenever it was granted.
  std::span<const PuschPdu> puschs;
  std::span<const PucchPdu> pucchs;
  std::span<const SrsPdu> srs;
  std::span<const PrachPdu> prachs;
  // The PUSCH occasions of two-step access, in order of frequency. RNTIs are 0, and the DM-RS has
  // every port that a preamble can stand for (TS 38.213 8.1A).
  std::span<const PuschPdu> msg_a_puschs;
  std::span<const UnicastCopy> unicast_copies;
};

}  // namespace nrsched
