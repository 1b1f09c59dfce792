// The values of those DCI fields that are more than a number.
#pragma once

#include <cstdint>
#include <optional>

#include "phy_procs/allocation/rbg.h"
#include "phy_procs/dci/codewords.h"
#include "phy_procs/dci/layout.h"
#include "phy_procs/types/dci.h"

namespace nrsched::phy {

// The RV field of `bits` bits in formats 0_2 and 1_2 (TS 38.212 Table 7.3.1.2.3-1); nothing if it
// cannot say this version.
constexpr std::optional<uint8_t> CompactRvField(int bits, int rv) {
  if (bits == 2 || rv == 0) return rv;
  if (bits == 1 && rv == 3) return 1;
  return std::nullopt;
}

// Adds the NDI and the RV, 0 or 2, of entry `index` of a row with `slivs` SLIVs, 2 to 8, to fields
// that began as 0 (TS 38.214 5.1.3 and 6.1.4, TS 38.212 Table 7.3.1.1.2-34). An entry that is not
// transmitted has its bits too.
constexpr void AddScheduledBlock(int index, int slivs, bool ndi, int rv, DciFields& fields) {
  const int shift = slivs - 1 - index;
  fields.new_data_indicator |= (ndi ? 1 : 0) << shift;
  fields.redundancy_version |= (rv == 2 ? 1 : 0) << shift;
}

// The DAI of each sub-codebook in format 0_1 or 0_2. The latter has one field for both. A UE
// with multicast has no second sub-codebook, and `second` is that of its group.
inline void SetUplinkDais(const DciLayout& layout, int first, int second, DciFields& fields) {
  const bool joint = layout.bits(DciField::kDownlinkAssignmentIndex) == 4;
  fields.downlink_assignment_index = joint ? first << 2 | second : first;
  fields.second_downlink_assignment_index =
      layout.bits(DciField::kSecondDownlinkAssignmentIndex) > 0 ? second : 0;
  if (layout.bits(DciField::kThirdDownlinkAssignmentIndex) > 0)
    fields.third_downlink_assignment_index = second;
}

// The DAI of format 1_1 or 1_3, from the two bits of each count.
inline uint8_t DownlinkDai(const DciLayout& layout, int counter, int total) {
  return layout.bits(DciField::kDownlinkAssignmentIndex) == 4 ? counter << 2 | total : counter;
}

// Which of two indicated TCI states a PDSCH has (TS 38.212 Table 7.3.1.2.2-11).
enum class TciSelection : uint8_t { kFirst, kSecond, kBoth };

// In the activation of a configured grant the bit is reserved.
constexpr uint8_t TransformPrecoderIndicator(bool transform_precoding) {
  return transform_precoding ? 0 : 1;
}

// The CBGTI field of `max_cbgs` bits. Bit n of `cbgs` is set if group n is transmitted.
constexpr uint8_t CbgTransmissionInformation(int max_cbgs, uint8_t cbgs) {
  int field = 0;
  for (int n = 0; n < max_cbgs; ++n) field = field << 1 | (cbgs >> n & 1);
  return field;
}

// Makes a grant for the CS-RNTI, of a row with one SLIV, activate SPS or a configured grant of
// Type 2 (TS 38.213 Tables 10.2-1 and -3). The BWP has `configurations` of that kind.
constexpr void SetActivationFields(int configurations, int config_index, DciFields& fields) {
  fields.new_data_indicator = 0;
  fields.redundancy_version = 0;
  fields.harq_process_number = configurations > 1 ? config_index : 0;
  fields.transform_precoder_indicator = 0;
}

// Likewise for a release (Tables 10.2-2 and -4). The identifier for DCI formats must be set, and
// `allocation` is that of the format: type 1 for a fallback one.
inline void SetReleaseFields(const DciLayout& layout, ResourceAllocation allocation,
                             int configurations, int config_index, DciFields& fields) {
  SetActivationFields(configurations, config_index, fields);
  fields.modulation_and_coding_scheme = 31;
  const bool zeros =
      fields.identifier_for_dci_formats == 1 && allocation != ResourceAllocation::kType1;
  fields.frequency_domain_resource_assignment =
      zeros ? 0 : (1U << layout.bits(DciField::kFrequencyDomainResourceAssignment)) - 1;
}

// Makes a grant of format 0_1 for the SP-CSI-RNTI activate the reports of a trigger state, which is
// counted from 0 (TS 38.214 Table 5.2.1.5.2-1).
inline void SetSpCsiActivationFields(const DciLayout& layout, int trigger_state,
                                     DciFields& fields) {
  fields.harq_process_number = 0;
  fields.redundancy_version = 0;
  fields.transform_precoder_indicator = 0;
  fields.ul_sch_indicator = 0;
  fields.csi_request = trigger_state;
  if (layout.bits(DciField::kTb2ModulationAndCodingScheme) > 0) DisableTransportBlock(1, fields);
}

// Likewise for their release (Table 5.2.1.5.2-2).
inline void SetSpCsiReleaseFields(const DciLayout& layout, ResourceAllocation allocation,
                                  int trigger_state, DciFields& fields) {
  SetSpCsiActivationFields(layout, trigger_state, fields);
  fields.modulation_and_coding_scheme = 31;
  fields.frequency_domain_resource_assignment =
      allocation == ResourceAllocation::kType0
          ? 0
          : (1U << layout.bits(DciField::kFrequencyDomainResourceAssignment)) - 1;
}

}  // namespace nrsched::phy
