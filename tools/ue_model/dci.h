// The fields, sizes and size alignment of the DCI formats (TS 38.212 7.3.1).
#pragma once

#include <string>
#include <vector>

namespace nrsched::ue_model {

// Raw contents; 0 where the format has no bits.
struct DciValues {
  int identifier = 0;
  int bwp = 0;
  int frequency = 0;
  int time = 0;
  int hopping = 0;
  int interleaving = 0;
  int mcs = 0;
  int ndi = 0;
  int rv = 0;
  int harq_id = 0;
  int dai = 0;
  int tpc = 0;
  int pucch_resource = 0;
  int feedback_timing = 0;
  int sri = 0;
  int precoding = 0;
  int antenna_ports = 0;
  int srs_request = 0;
  int dmrs_initialization = 0;
  int ul_sch = 0;
  int bundling = 0;
  int rate_matching = 0;
  int zp_csi_rs = 0;
  int minimum_offset = 0;
  int second_dai = 0;
  int cbgs = 0;
  int cbg_flush = 0;
  int tci = 0;
  int transform_precoder = 0;
  int priority = 0;
  // Of transport block 2.
  int mcs_2 = 0;
  int ndi_2 = 0;
  int rv_2 = 0;
  int srs_offset = 0;
  int csi_request = 0;
  int ptrs_association = 0;
  int carrier = 0;
  int third_dai = 0;
  int tci_selection = 0;
  int srs_set = 0;
  int second_sri = 0;
  int second_precoding = 0;
  int second_ptrs_association = 0;
  // Of a PDCCH order.
  int preamble = 0;
  int supplementary_uplink = 0;
  int ssb_index = 0;
  int prach_mask = 0;
  // Whether any padding bit is 1.
  bool padding_set = false;
};

struct DciLayout {
  struct Field {
    // As in dci.proto; null for a field that is always reserved.
    const char* name;
    int DciValues::* value;
    int bits;
    // Its block in format 0_3, 1_3 or 2_3; -1 if it is in none.
    int block = -1;
  };

  int size() const;
  // `payload` holds at least size() bits, a_0 at the top of the first byte.
  // With a `block`, the values of that and of the fields that are in none.
  DciValues Unpack(const std::string& payload, int block = 0) const;
  // The width of a field; 0 if the format has none.
  int Bits(int DciValues::* value) const;
  // The values of a DCI that indicates this layout's BWP from another (TS 38.213 12).
  DciValues Refit(DciValues values) const;

  bool downlink = false;
  bool fallback = false;
  // Format 0_2 or 1_2.
  bool compact = false;
  bool order = false;
  // Format 0_3 or 1_3; format 2_3; and format 4_1, which is also `fallback`, or 4_2.
  bool multi_cell = false;
  bool srs_switching = false;
  bool multicast = false;
  int blocks = 0;
  // The number of resource blocks that a fallback format's RIV is built on.
  int riv_rbs = 0;
  std::vector<Field> fields;
  int padding = 0;
};

// The widths in format 0_2 or 1_2 that are its own.
struct CompactWidths {
  int frequency = 0;
  int time = 0;
  int rv = 0;
  int harq_id = 0;
  int antenna_ports = 0;
  // Format 0_2.
  int hopping = 0;
  int precoding = 0;
  int priority = 0;
  // Format 1_2.
  int pucch_resource = 0;
  int feedback_timing = 0;
};

// What the sizes depend on.
struct DciParameters {
  // CORESET 0, or else the initial downlink BWP.
  int initial_dl_rbs = 0;
  int initial_ul_rbs = 0;
  bool fr2_2 = false;
  int active_dl_rbs = 0;
  int active_ul_rbs = 0;
  // Which kinds of search space the active BWP has.
  bool common = false;
  bool ue_fallback = false;
  bool ue_non_fallback = false;
  bool ue_compact = false;
  // Whether any CORESET of format 1_1 has tci-PresentInDCI.
  bool tci = false;

  // Widths in formats 1_1 and 0_1.
  int dl_bwp_bits = 0;
  int dl_frequency_bits = 0;
  int dl_time_bits = 0;
  int interleaving_bits = 0;
  int bundling_bits = 0;
  int rate_matching_bits = 0;
  int zp_csi_rs_bits = 0;
  int feedback_timing_bits = 0;
  int dl_minimum_offset_bits = 0;
  int ul_bwp_bits = 0;
  int ul_frequency_bits = 0;
  int ul_time_bits = 0;
  int sri_bits = 0;
  int precoding_bits = 0;
  int ul_minimum_offset_bits = 0;
  int dl_harq_bits = 4;
  int dl_cbg_bits = 0;
  int cbg_flush_bits = 0;
  int ul_harq_bits = 4;
  int ul_cbg_bits = 0;
  int hopping_bits = 0;
  int priority_bits = 0;
  int dl_ports_bits = 4;
  int ul_ports_bits = 3;
  int srs_offset_bits = 0;
  int csi_request_bits = 0;
  int ptrs_bits = 0;
  bool dl_two_blocks = false;
  bool ul_two_blocks = false;
  // The most that a row schedules.
  int pdschs = 1;
  int puschs = 1;
  bool transform_precoding = false;
  bool dynamic_waveform = false;
  bool type_1_codebook = false;
  bool two_sub_codebooks = false;
  bool total_dai = false;
  bool multicast_dai = false;
  int carrier_bits = 0;
  int tci_selection_bits = 0;
  // Whether format 0_1 has the SRS resource set indicator.
  bool two_srs_sets = false;
  int second_precoding_bits = 0;
  int second_ptrs_bits = 0;

  CompactWidths dl_compact;
  CompactWidths ul_compact;
};

// The two formats of a kind of search space.
struct DciPair {
  DciLayout uplink;
  DciLayout downlink;
  // How format 1_0 is read as a PDCCH order; empty beside format 1_1.
  DciLayout order;
  // How formats 0_1 and 1_1 are read if their row has several channels. Each has the size of the
  // format's other layout, and is empty if there is no such row.
  DciLayout multi_uplink;
  DciLayout multi_downlink;
};

struct DciLayouts {
  DciPair common;
  DciPair ue_fallback;
  DciPair ue_non_fallback;
  // The same in a CORESET with tci-PresentInDCI.
  DciPair ue_with_tci;
  DciPair ue_compact;
  // Formats 0_3 and 1_3. The first has no fields if it is not monitored.
  DciPair multi_cell;
  // These two have one format in both places: 2_3, and in the setup of a group 4_1 or 4_2.
  DciPair srs_switching;
  DciPair multicast;
};

// The width of a RIV over so many resource blocks.
int RivBits(int rbs);

// TS 38.212 7.3.1.0.
// `multi_cell` is formats 0_3 and 1_3, if their sizes count on this cell.
DciLayouts AlignDcis(const DciParameters& parameters, const DciPair& multi_cell = {});

}  // namespace nrsched::ue_model
