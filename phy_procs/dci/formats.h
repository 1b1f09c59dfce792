// The fields of DCI formats 0_0, 0_1, 1_0 and 1_1 before size alignment (TS 38.212 7.3.1.1.1-2 and
// 7.3.1.2.1-2), in licensed spectrum, without a supplementary uplink or uplink PT-RS. Members are
// named as in TS 38.331, and their defaults stand for absent parameters.
#pragma once

#include <cstdint>

#include "phy_procs/allocation/rbg.h"
#include "phy_procs/dci/layout.h"
#include "phy_procs/dci/precoding.h"
#include "phy_procs/types/prbs.h"

namespace nrsched::phy {

// The DM-RS configuration of one mapping type.
struct DmrsShape {
  int type = 1;
  int max_length = 1;
};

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
};

struct DownlinkDciConfig {
  DciLinkConfig link;
  int dl_data_to_ul_ack_entries = 8;
  bool vrb_to_prb_interleaver = false;
  bool dynamic_prb_bundling = false;
  int rate_match_pattern_groups = 0;
  int aperiodic_zp_csi_rs_resource_sets = 0;
  int max_codewords = 1;
  bool tci_present_in_dci = false;
  bool code_block_group_flush_indicator = false;
};

struct UplinkDciConfig {
  DciLinkConfig link;
  // With nonCodebook, max_rank is L_max and transform_precoding is the only other member read.
  UlPrecodingConfig precoding;
  bool non_codebook = false;
  int srs_resources = 1;  // In the set whose usage matches txConfig.
  bool frequency_hopping = false;
  int report_trigger_size = 0;
  bool dynamic_beta_offsets = false;
};

struct DciConfig {
  int coreset0_size = 0;  // Resource blocks; 0 if the cell has no CORESET 0.
  int initial_dl_bwp_size = 0;
  int initial_ul_bwp_size = 0;

  // The search spaces in which the UE monitors its C-RNTI.
  bool common_search_space = true;
  bool ue_specific_fallback = false;
  bool ue_specific_non_fallback = true;

  bool cif_presence = false;
  int dl_serving_cells = 1;
  bool dynamic_harq_ack_codebook = true;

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

DciLayout Layout0_1(const DciConfig& config);
DciLayout Layout1_1(const DciConfig& config);

// The bandwidth part indicator that names a BWP: Table 7.3.1.1.2-1 if the UE has four dedicated
// BWPs. `position` counts its BWPs in ascending order of ID, with 0 for the initial one.
constexpr int BandwidthPartIndicator(int dedicated_bwps, int position) {
  return dedicated_bwps <= 3 ? position : position - 1;
}

// K1 by the timing indicator of format 1_0, for numerologies 0 to 3 (TS 38.213 9.2.3).
inline constexpr std::array<uint8_t, 8> kFallbackK1 = {1, 2, 3, 4, 5, 6, 7, 8};

}  // namespace nrsched::phy
