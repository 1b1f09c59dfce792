// The fields of DCI formats 0_0 to 0_2 and 1_0 to 1_2 before size alignment (TS 38.212 7.3.1.1.1-3
// and 7.3.1.2.1-3), in licensed spectrum, without a supplementary uplink. Members
// are named as in TS 38.331, and their defaults stand for absent parameters.
#pragma once

#include <array>
#include <cstdint>

#include "phy_procs/allocation/rbg.h"
#include "phy_procs/dci/layout.h"
#include "phy_procs/dci/precoding.h"
#include "phy_procs/tables/dmrs_ports.h"
#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

// What formats 0_1 and 1_1 each take from their own direction.
struct DciLinkConfig {
  PrbInterval active_bwp;  // In common resource blocks.
  int dedicated_bwps = 0;  // n_BWP,RRC: those besides the initial one.
  ResourceAllocation resource_allocation = ResourceAllocation::kType1;
  int rbg_configuration = 1;
  int time_allocations = 16;  // Rows of the table that applies.
  int harq_process_number_bits = 4;
  DmrsShape dmrs_mapping_type_a;
  DmrsShape dmrs_mapping_type_b;
  int max_code_block_groups = 0;
  bool minimum_scheduling_offset = false;  // minimumSchedulingOffsetK0 or K2 is there.
  // The most SLIVs in a row of the list ForMultiPDSCH or ForMultiPUSCH; 0 without that list.
  int max_scheduled_blocks = 0;
};

// What formats 0_2 and 1_2 each have of their own. The rest is as in DciLinkConfig.
struct CompactLinkConfig {
  ResourceAllocation resource_allocation = ResourceAllocation::kType1;
  int type1_granularity = 1;
  int time_allocations = 16;
  int rv_bits = 0;
  int harq_process_number_bits = 0;
  bool antenna_ports_field = false;
  DmrsShape dmrs_mapping_type_a;
  DmrsShape dmrs_mapping_type_b;
};

// Format 1_2, without the fields for interleaving, bundling, rate matching, TCI, SRS and priority.
struct CompactDownlinkDciConfig {
  CompactLinkConfig link;
  int pucch_resource_indicator_bits = 0;
  int dl_data_to_ul_ack_entries = 1;
};

// Format 0_2, without the fields for SRS, CSI, PT-RS, beta offsets and the waveform. It has the SRS
// resources and the precoding of format 0_1, but for the rank.
struct CompactUplinkDciConfig {
  CompactLinkConfig link;
  int max_rank = 1;
  bool frequency_hopping = false;
  bool priority_indicator = false;
};

struct DownlinkDciConfig {
  DciLinkConfig link;
  int dl_data_to_ul_ack_entries = 8;
  bool vrb_to_prb_interleaver = false;
  bool dynamic_prb_bundling = false;
  int rate_match_pattern_groups = 0;
  int aperiodic_zp_csi_rs_resource_sets = 0;
  int max_codewords = 1;
  bool tci_present_in_dci = false;  // In any CORESET in which format 1_1 is monitored.
  bool tci_selection_present_in_dci = false;
  bool code_block_group_flush_indicator = false;
  CompactDownlinkDciConfig compact;
};

struct UplinkDciConfig {
  DciLinkConfig link;
  // With nonCodebook, max_rank is L_max and transform_precoding is the only other member read.
  // A max_rank above 4 brings the fields of a second transport block.
  UlPrecodingConfig precoding;
  bool non_codebook = false;
  int srs_resources = 1;  // In the set whose usage matches txConfig.
  // Two such sets, which are alike and for codebook transmission without full-power modes, and one
  // CORESET pool. With two pools each has a set, and format 0_1 is that of one set.
  bool two_srs_resource_sets = false;
  // With two sets: maxRankSDM or maxRankSFN, or 0 without that scheme.
  int max_rank_sdm = 0;
  int max_rank_sfn = 0;
  bool frequency_hopping = false;
  int report_trigger_size = 0;
  bool dynamic_beta_offsets = false;
  bool dynamic_transform_precoder = false;
  bool priority_indicator = false;
  int ptrs_ports = 0;  // maxNrofPorts, also that of SDM; 0 if neither mapping type has PT-RS.
  CompactUplinkDciConfig compact;
};

struct DciConfig {
  int coreset0_size = 0;  // Resource blocks; 0 if the cell has no CORESET 0.
  int initial_dl_bwp_size = 0;
  int initial_ul_bwp_size = 0;
  bool fr2_2 = false;

  // The search spaces in which the UE monitors its C-RNTI.
  bool common_search_space = true;
  bool ue_specific_fallback = false;
  bool ue_specific_non_fallback = true;  // Formats 0_1 and 1_1.
  bool ue_specific_compact = false;      // Formats 0_2 and 1_2.

  // The sizes, before alignment, of other formats that count for this cell; 0 if not monitored.
  int format_0_3_size = 0;
  int format_1_3_size = 0;
  int format_4_2_size = 0;
  bool group_common_formats = false;  // Format 2_3, 4_0 or 4_1.

  bool has_pusch = true;      // Without it there is no format 0_1, and `uplink` is not read for it.
  bool cif_presence = false;  // Also in a cell that another schedules.
  int dl_serving_cells = 1;
  bool dynamic_harq_ack_codebook = true;
  bool joint_ack_nack_feedback = false;  // Of two CORESET pools.
  bool multi_cell_pdsch = false;         // The UE monitors format 1_3, on whichever cell.
  bool multicast_harq_ack = false;       // It has a dynamic codebook for multicast.
  // The most entries in the availableSlotOffsetList of any aperiodic SRS resource set of the cell.
  int srs_available_slot_offsets = 0;

  DownlinkDciConfig downlink;
  UplinkDciConfig uplink;
};

// For C-RNTI, MCS-C-RNTI, CS-RNTI and TC-RNTI. Fields that TC-RNTI reserves keep their place.
DciLayout Layout0_0(int frequency_assignment_bits);
DciLayout Layout1_0(int frequency_assignment_bits);

// A PDCCH order, whose frequency assignment is all ones. Pad it like the format 1_0 beside it.
DciLayout OrderLayout1_0(int frequency_assignment_bits);

// With kMsgBRnti the LSBs of SFN are always there. For a response window of up to 10 ms they are
// reserved bits, and so 0.
enum class BroadcastRnti : uint8_t { kSiRnti, kRaRnti, kPRnti, kMsgBRnti };

DciLayout BroadcastLayout1_0(BroadcastRnti rnti, int frequency_assignment_bits);

// Formats 0_1 and 1_1 have other fields when their row of the time-domain table has several SLIVs.
enum class Scheduled : uint8_t { kOneBlock, kSeveralBlocks };

// Each is padded to the size of its longest form. One layout serves both waveforms and the CS-RNTI,
// because a field that is shorter there is filled with zeros at its top.
DciLayout Layout0_1(const DciConfig& config, Scheduled scheduled = Scheduled::kOneBlock);
// `coreset_has_tci` is read only with tci_present_in_dci.
DciLayout Layout1_1(const DciConfig& config, Scheduled scheduled = Scheduled::kOneBlock,
                    bool coreset_has_tci = true);

// With the dynamic codebook they have their DAI, of two bits for each sub-codebook in format 0_2.
DciLayout Layout0_2(const DciConfig& config);
DciLayout Layout1_2(const DciConfig& config);

// Code block groups, a multi-PDSCH list or format 1_3 make a second sub-codebook
// (TS 38.213 9.1.3.1).
constexpr bool HasTwoSubCodebooks(const DciConfig& config) {
  const DciLinkConfig& link = config.downlink.link;
  return config.dynamic_harq_ack_codebook &&
         (link.max_code_block_groups > 0 || link.max_scheduled_blocks > 0 ||
          config.multi_cell_pdsch);
}

// The bandwidth part indicator that names a BWP: Table 7.3.1.1.2-1 if the UE has four dedicated
// BWPs. `position` counts its BWPs in ascending order of ID, with 0 for the initial one.
constexpr int BandwidthPartIndicator(int dedicated_bwps, int position) {
  return dedicated_bwps <= 3 ? position : position - 1;
}

// K1 by the timing indicator of format 1_0, for numerologies 0 to 3 (TS 38.213 9.2.3).
inline constexpr std::array<uint8_t, 8> kFallbackK1 = {1, 2, 3, 4, 5, 6, 7, 8};

// The same for any numerology.
constexpr std::array<uint8_t, 8> FallbackK1(int numerology) {
  if (numerology == 5) return {7, 8, 12, 16, 20, 24, 28, 32};
  if (numerology == 6) return {13, 16, 24, 32, 40, 48, 56, 64};
  return kFallbackK1;
}

}  // namespace nrsched::phy
