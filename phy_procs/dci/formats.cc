#include "phy_procs/dci/formats.h"

#include <algorithm>
#include <initializer_list>
#include <utility>

#include "phy_procs/allocation/field_width.h"
#include "phy_procs/dmrs/ports.h"

namespace nrsched::phy {
namespace {

using enum DciField;

void AppendFields(DciLayout& layout, std::initializer_list<std::pair<DciField, int>> fields) {
  for (const auto& [field, bits] : fields) layout.Append(field, bits);
}

// How formats 0_0 and 1_0 with a C-RNTI begin. They differ in the flag after the allocation.
DciLayout FallbackHead(int frequency_assignment_bits, DciField flag) {
  DciLayout layout;
  AppendFields(layout, {{kIdentifierForDciFormats, 1},
                        {kFrequencyDomainResourceAssignment, frequency_assignment_bits},
                        {kTimeDomainResourceAssignment, 4},
                        {flag, 1},
                        {kModulationAndCodingScheme, 5},
                        {kNewDataIndicator, 1},
                        {kRedundancyVersion, 2},
                        {kHarqProcessNumber, 4}});
  return layout;
}

// How formats 0_1 and 1_1 begin.
DciLayout NonFallbackHead(const DciConfig& config, const DciLinkConfig& link) {
  DciLayout layout;
  AppendFields(
      layout,
      {{kIdentifierForDciFormats, 1},
       {kCarrierIndicator, config.cif_presence ? 3 : 0},
       {kBandwidthPartIndicator, BitsFor(std::min(link.dedicated_bwps + 1, 4))},
       {kFrequencyDomainResourceAssignment,
        FrequencyAssignmentBits(link.resource_allocation, link.active_bwp, link.rbg_configuration)},
       {kTimeDomainResourceAssignment, BitsFor(link.time_allocations)}});
  return layout;
}

bool AllowsType1(const DciLinkConfig& link) {
  return link.resource_allocation != ResourceAllocation::kType0;
}

int SriBits(const UplinkDciConfig& uplink) {
  const int resources = uplink.srs_resources;
  if (!uplink.non_codebook) return BitsFor(resources);
  // One value for each subset of up to L_max resources.
  int values = 0;
  int subsets = 1;
  for (int k = 1; k <= std::min(uplink.precoding.max_rank, resources); ++k) {
    subsets = subsets * (resources - k + 1) / k;
    values += subsets;
  }
  return BitsFor(values);
}

// The field is as wide as the wider of the two mapping types needs.
template <typename Width>
int AntennaPortsBits(const DciLinkConfig& link, const Width& width) {
  return std::max(width(link.dmrs_mapping_type_a.type, link.dmrs_mapping_type_a.max_length),
                  width(link.dmrs_mapping_type_b.type, link.dmrs_mapping_type_b.max_length));
}

}  // namespace

DciLayout Layout0_0(int frequency_assignment_bits) {
  DciLayout layout = FallbackHead(frequency_assignment_bits, kFrequencyHoppingFlag);
  layout.Append(kTpcCommand, 2);
  return layout;
}

DciLayout Layout1_0(int frequency_assignment_bits) {
  DciLayout layout = FallbackHead(frequency_assignment_bits, kVrbToPrbMapping);
  AppendFields(layout, {{kDownlinkAssignmentIndex, 2},
                        {kTpcCommand, 2},
                        {kPucchResourceIndicator, 3},
                        {kPdschToHarqFeedbackTimingIndicator, 3}});
  return layout;
}

DciLayout OrderLayout1_0(int frequency_assignment_bits) {
  DciLayout layout;
  AppendFields(layout, {{kIdentifierForDciFormats, 1},
                        {kFrequencyDomainResourceAssignment, frequency_assignment_bits},
                        {kRandomAccessPreambleIndex, 6},
                        {kUlSulIndicator, 1},
                        {kSsPbchIndex, 6},
                        {kPrachMaskIndex, 4},
                        {kReservedBits, 10}});
  return layout;
}

DciLayout BroadcastLayout1_0(BroadcastRnti rnti, int frequency_assignment_bits) {
  DciLayout layout;
  if (rnti == BroadcastRnti::kPRnti) {
    AppendFields(layout, {{kShortMessagesIndicator, 2}, {kShortMessages, 8}});
  }
  AppendFields(layout, {{kFrequencyDomainResourceAssignment, frequency_assignment_bits},
                        {kTimeDomainResourceAssignment, 4},
                        {kVrbToPrbMapping, 1},
                        {kModulationAndCodingScheme, 5}});
  if (rnti == BroadcastRnti::kSiRnti) {
    AppendFields(layout,
                 {{kRedundancyVersion, 2}, {kSystemInformationIndicator, 1}, {kReservedBits, 15}});
  } else if (rnti == BroadcastRnti::kMsgBRnti) {
    AppendFields(layout, {{kTbScaling, 2}, {kLsbsOfSfn, 2}, {kReservedBits, 14}});
  } else {
    AppendFields(layout,
                 {{kTbScaling, 2}, {kReservedBits, rnti == BroadcastRnti::kPRnti ? 6 : 16}});
  }
  return layout;
}

DciLayout Layout0_1(const DciConfig& config) {
  const UplinkDciConfig& uplink = config.uplink;
  const bool transform_precoding = uplink.precoding.transform_precoding;
  // Code block groups in the downlink make a second sub-codebook (TS 38.213 9.1.3.1).
  const bool two_sub_codebooks =
      config.dynamic_harq_ack_codebook && config.downlink.link.max_code_block_groups > 0;
  const int antenna_ports_bits = AntennaPortsBits(uplink.link, [&](int type, int max_length) {
    return PuschAntennaPortsBits(type, max_length, transform_precoding);
  });
  DciLayout layout = NonFallbackHead(config, uplink.link);
  AppendFields(
      layout,
      {{kFrequencyHoppingFlag, uplink.frequency_hopping && AllowsType1(uplink.link)},
       {kModulationAndCodingScheme, 5},
       {kNewDataIndicator, 1},
       {kRedundancyVersion, 2},
       {kHarqProcessNumber, uplink.link.harq_process_number_bits},
       {kDownlinkAssignmentIndex, config.dynamic_harq_ack_codebook ? 2 : 1},
       {kSecondDownlinkAssignmentIndex, two_sub_codebooks ? 2 : 0},
       {kTpcCommand, 2},
       {kSrsResourceIndicator, SriBits(uplink)},
       {kPrecodingInformationAndNumberOfLayers,
        uplink.non_codebook ? 0 : PrecodingField(uplink.precoding).bits()},
       {kAntennaPorts, antenna_ports_bits},
       {kSrsRequest, 2},
       {kCsiRequest, uplink.report_trigger_size},
       {kCbgTransmissionInformation, uplink.link.max_code_block_groups},
       {kBetaOffsetIndicator, uplink.dynamic_beta_offsets ? 2 : 0},
       {kDmrsSequenceInitialization, !transform_precoding},
       {kUlSchIndicator, 1},
       {kMinimumApplicableSchedulingOffsetIndicator, uplink.link.minimum_scheduling_offset}});
  return layout;
}

DciLayout Layout1_1(const DciConfig& config) {
  const DownlinkDciConfig& downlink = config.downlink;
  DciLayout layout = NonFallbackHead(config, downlink.link);
  AppendFields(layout,
               {{kVrbToPrbMapping, downlink.vrb_to_prb_interleaver && AllowsType1(downlink.link)},
                {kPrbBundlingSizeIndicator, downlink.dynamic_prb_bundling},
                {kRateMatchingIndicator, downlink.rate_match_pattern_groups},
                {kZpCsiRsTrigger, BitsFor(downlink.aperiodic_zp_csi_rs_resource_sets + 1)},
                {kModulationAndCodingScheme, 5},
                {kNewDataIndicator, 1},
                {kRedundancyVersion, 2}});
  if (downlink.max_codewords == 2) {
    AppendFields(layout, {{kTb2ModulationAndCodingScheme, 5},
                          {kTb2NewDataIndicator, 1},
                          {kTb2RedundancyVersion, 2}});
  }
  const int dynamic_dai_bits = config.dl_serving_cells > 1 ? 4 : 2;
  AppendFields(
      layout,
      {{kHarqProcessNumber, downlink.link.harq_process_number_bits},
       {kDownlinkAssignmentIndex, config.dynamic_harq_ack_codebook ? dynamic_dai_bits : 0},
       {kTpcCommand, 2},
       {kPucchResourceIndicator, 3},
       {kPdschToHarqFeedbackTimingIndicator, BitsFor(downlink.dl_data_to_ul_ack_entries)},
       {kAntennaPorts, AntennaPortsBits(downlink.link, PdschAntennaPortsBits)},
       {kTransmissionConfigurationIndication, downlink.tci_present_in_dci ? 3 : 0},
       {kSrsRequest, 2},
       {kCbgTransmissionInformation, downlink.link.max_code_block_groups * downlink.max_codewords},
       {kCbgFlushingOutInformation, downlink.code_block_group_flush_indicator},
       {kDmrsSequenceInitialization, 1},
       {kMinimumApplicableSchedulingOffsetIndicator, downlink.link.minimum_scheduling_offset}});
  return layout;
}

}  // namespace nrsched::phy
