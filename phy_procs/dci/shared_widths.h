// The widths of fields that several DCI formats have alike (TS 38.212 7.3.1).
#pragma once

#include <algorithm>

#include "phy_procs/allocation/field_width.h"
#include "phy_procs/dci/codewords.h"
#include "phy_procs/dci/formats.h"
#include "phy_procs/dci/sri.h"
#include "phy_procs/dmrs/ports.h"

namespace nrsched::phy {

constexpr int BwpIndicatorBits(int dedicated_bwps) {
  return BitsFor(std::min(dedicated_bwps + 1, 4));
}

constexpr int FrequencyBits(const DciLinkConfig& link) {
  return FrequencyAssignmentBits(link.resource_allocation, link.active_bwp, link.rbg_configuration);
}

// The rank that picks the table of the first precoding field of format 0_1.
constexpr int FirstFieldRank(const UplinkDciConfig& uplink) {
  return std::max({uplink.precoding.max_rank, uplink.max_rank_sdm, uplink.max_rank_sfn});
}

inline int SriBits(const UplinkDciConfig& uplink, int max_rank) {
  return SriField{uplink.srs_resources, uplink.non_codebook, max_rank}.bits();
}

inline int PrecodingBits(const UplinkDciConfig& uplink, int max_rank, bool transform_precoding) {
  if (uplink.non_codebook) return 0;
  UlPrecodingConfig precoding = uplink.precoding;
  precoding.max_rank = max_rank;
  precoding.transform_precoding = transform_precoding;
  return PrecodingField(precoding).bits();
}

inline int PtrsAssociationBits(const UplinkDciConfig& uplink, bool transform_precoding) {
  const int max_rank = uplink.precoding.max_rank;
  // SDM has two layers at least. If it has one PT-RS port, that can be on either.
  const bool one_layer =
      FirstFieldRank(uplink) == 1 && (uplink.max_rank_sdm == 0 || uplink.ptrs_ports == 2);
  if (uplink.ptrs_ports == 0 || transform_precoding || one_layer) return 0;
  return uplink.ptrs_ports == 2 && max_rank > kMaxCodewordLayers ? 4 : 2;
}

// The field is as wide as the wider of the two mapping types needs.
template <typename Link>
int DownlinkPortsBits(const Link& link) {
  return std::max(PdschAntennaPortsBits(link.dmrs_mapping_type_a),
                  PdschAntennaPortsBits(link.dmrs_mapping_type_b));
}

template <typename Link>
int UplinkPortsBits(const Link& link, bool transform_precoding) {
  return std::max(PuschAntennaPortsBits(link.dmrs_mapping_type_a, transform_precoding),
                  PuschAntennaPortsBits(link.dmrs_mapping_type_b, transform_precoding));
}

}  // namespace nrsched::phy
