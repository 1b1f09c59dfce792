// Formats 0_1, 0_2, 1_1 and 1_2 of formats.h, whose fields depend on the UE's configuration.
#include "phy_procs/allocation/field_width.h"
#include "phy_procs/dci/codewords.h"
#include "phy_procs/dci/formats.h"
#include "phy_procs/dci/shared_widths.h"
#include "phy_procs/dci/two_srs_sets.h"

namespace nrsched::phy {
namespace {

using enum DciField;

constexpr int kLeastDciBits = 12;  // TS 38.212 7.3.1

DciLayout ConfigurableHead(int carrier_bits, const DciLinkConfig& link, int frequency_bits,
                           int time_allocations) {
  DciLayout layout;
  layout.Append({{kIdentifierForDciFormats, 1},
                 {kCarrierIndicator, carrier_bits},
                 {kBandwidthPartIndicator, BwpIndicatorBits(link.dedicated_bwps)},
                 {kFrequencyDomainResourceAssignment, frequency_bits},
                 {kTimeDomainResourceAssignment, BitsFor(time_allocations)}});
  return layout;
}

// How formats 0_1 and 1_1 begin.
DciLayout NonFallbackHead(const DciConfig& config, const DciLinkConfig& link) {
  return ConfigurableHead(config.cif_presence ? 3 : 0, link, FrequencyBits(link),
                          link.time_allocations);
}

// How formats 0_2 and 1_2 do.
DciLayout CompactHead(const DciLinkConfig& link, const CompactLinkConfig& compact) {
  return ConfigurableHead(
      0, link,
      FrequencyAssignmentBits(compact.resource_allocation, link.active_bwp, link.rbg_configuration,
                              compact.type1_granularity),
      compact.time_allocations);
}

bool AllowsType1(const DciLinkConfig& link) {
  return link.resource_allocation != ResourceAllocation::kType0;
}

// The widths of the NDI and RV fields.
struct BlockBits {
  int ndi = 1;
  int rv = 2;
};

BlockBits BlockBitsOf(const DciLinkConfig& link, Scheduled scheduled) {
  if (scheduled == Scheduled::kOneBlock || link.max_scheduled_blocks < 2) return {};
  return {link.max_scheduled_blocks, link.max_scheduled_blocks};
}

int DownlinkDaiBits(const DciConfig& config) {
  if (!config.dynamic_harq_ack_codebook) return 0;
  return config.dl_serving_cells > 1 || config.joint_ack_nack_feedback ? 4 : 2;
}

DciLayout Unpadded0_1(const DciConfig& config, Scheduled scheduled) {
  const UplinkDciConfig& uplink = config.uplink;
  // No field is wider with transform precoding than without, so the indicator gives the latter's.
  const bool transform_precoding =
      uplink.precoding.transform_precoding && !uplink.dynamic_transform_precoder;
  const BlockBits block = BlockBitsOf(uplink.link, scheduled);
  const bool single = block.ndi == 1;
  const int max_rank = uplink.precoding.max_rank;
  const bool two_sets = uplink.two_srs_resource_sets;
  const int ptrs_bits = PtrsAssociationBits(uplink, transform_precoding);
  const bool two_panels = uplink.max_rank_sdm > 0 || uplink.max_rank_sfn > 0;
  DciLayout layout = NonFallbackHead(config, uplink.link);
  layout.Append({{kFrequencyHoppingFlag, uplink.frequency_hopping && AllowsType1(uplink.link)},
                 {kModulationAndCodingScheme, 5},
                 {kNewDataIndicator, block.ndi},
                 {kRedundancyVersion, block.rv}});
  if (max_rank > kMaxCodewordLayers) {
    layout.Append({{kTb2ModulationAndCodingScheme, 5},
                   {kTb2NewDataIndicator, 1},
                   {kTb2RedundancyVersion, 2}});
  }
  layout.Append(
      {{kTransformPrecoderIndicator, uplink.dynamic_transform_precoder},
       {kHarqProcessNumber, uplink.link.harq_process_number_bits},
       {kDownlinkAssignmentIndex, config.dynamic_harq_ack_codebook ? 2 : 1},
       {kSecondDownlinkAssignmentIndex, HasTwoSubCodebooks(config) ? 2 : 0},
       {kThirdDownlinkAssignmentIndex, config.multicast_harq_ack ? 2 : 0},
       {kTpcCommand, 2},
       {kSrsResourceSetIndicator, two_sets ? 2 : 0},
       {kSrsResourceIndicator, SriBits(uplink, max_rank)},
       {kSecondSrsResourceIndicator, two_sets ? SriBits(uplink, max_rank) : 0},
       {kPrecodingInformationAndNumberOfLayers,
        PrecodingBits(uplink, FirstFieldRank(uplink), transform_precoding)},
       {kSecondPrecodingInformation, two_sets ? TwoSetFields(uplink).second_precoding_bits() : 0},
       {kAntennaPorts, UplinkPortsBits(uplink.link, transform_precoding)},
       {kSrsRequest, 2},
       {kSrsOffsetIndicator, BitsFor(config.srs_available_slot_offsets)},
       {kCsiRequest, uplink.report_trigger_size},
       {kCbgTransmissionInformation, single ? uplink.link.max_code_block_groups : 0},
       {kPtrsDmrsAssociation, ptrs_bits},
       {kSecondPtrsDmrsAssociation,
        ptrs_bits > 0 && two_sets && !two_panels && max_rank > 2 ? 2 : 0},
       {kBetaOffsetIndicator, uplink.dynamic_beta_offsets ? 2 : 0},
       {kDmrsSequenceInitialization, !transform_precoding},
       {kUlSchIndicator, single},
       {kPriorityIndicator, uplink.priority_indicator},
       {kMinimumApplicableSchedulingOffsetIndicator, uplink.link.minimum_scheduling_offset}});
  return layout;
}

DciLayout Unpadded1_1(const DciConfig& config, Scheduled scheduled, bool coreset_has_tci) {
  const DownlinkDciConfig& downlink = config.downlink;
  const BlockBits block = BlockBitsOf(downlink.link, scheduled);
  DciLayout layout = NonFallbackHead(config, downlink.link);
  layout.Append({{kVrbToPrbMapping, downlink.vrb_to_prb_interleaver && AllowsType1(downlink.link)},
                 {kPrbBundlingSizeIndicator, downlink.dynamic_prb_bundling},
                 {kRateMatchingIndicator, downlink.rate_match_pattern_groups},
                 {kZpCsiRsTrigger, BitsFor(downlink.aperiodic_zp_csi_rs_resource_sets + 1)},
                 {kModulationAndCodingScheme, 5},
                 {kNewDataIndicator, block.ndi},
                 {kRedundancyVersion, block.rv}});
  if (downlink.max_codewords == 2) {
    layout.Append({{kTb2ModulationAndCodingScheme, 5},
                   {kTb2NewDataIndicator, block.ndi},
                   {kTb2RedundancyVersion, block.rv}});
  }
  layout.Append(
      {{kHarqProcessNumber, downlink.link.harq_process_number_bits},
       {kDownlinkAssignmentIndex, DownlinkDaiBits(config)},
       {kTpcCommand, 2},
       {kPucchResourceIndicator, 3},
       {kPdschToHarqFeedbackTimingIndicator, BitsFor(downlink.dl_data_to_ul_ack_entries)},
       {kAntennaPorts, DownlinkPortsBits(downlink.link)},
       {kTransmissionConfigurationIndication,
        downlink.tci_present_in_dci && coreset_has_tci ? 3 : 0},
       {kTciSelection, downlink.tci_selection_present_in_dci ? 2 : 0},
       {kSrsRequest, 2},
       {kSrsOffsetIndicator, BitsFor(config.srs_available_slot_offsets)},
       {kCbgTransmissionInformation, downlink.link.max_code_block_groups * downlink.max_codewords},
       {kCbgFlushingOutInformation, downlink.code_block_group_flush_indicator},
       {kDmrsSequenceInitialization, 1},
       {kMinimumApplicableSchedulingOffsetIndicator, downlink.link.minimum_scheduling_offset}});
  return layout;
}

}  // namespace

DciLayout Layout0_1(const DciConfig& config, Scheduled scheduled) {
  DciLayout layout = Unpadded0_1(config, scheduled);
  layout.PadTo(Unpadded0_1(config, Scheduled::kOneBlock).size());
  layout.PadTo(Unpadded0_1(config, Scheduled::kSeveralBlocks).size());
  return layout;
}

DciLayout Layout1_1(const DciConfig& config, Scheduled scheduled, bool coreset_has_tci) {
  DciLayout layout = Unpadded1_1(config, scheduled, coreset_has_tci);
  layout.PadTo(Unpadded1_1(config, Scheduled::kSeveralBlocks, /*coreset_has_tci=*/true).size());
  return layout;
}

DciLayout Layout0_2(const DciConfig& config) {
  const UplinkDciConfig& uplink = config.uplink;
  const CompactUplinkDciConfig& compact = uplink.compact;
  const bool transform_precoding = uplink.precoding.transform_precoding;
  const int dai_bits = HasTwoSubCodebooks(config) ? 4 : 2;
  DciLayout layout = CompactHead(uplink.link, compact.link);
  layout.Append(
      {{kFrequencyHoppingFlag, compact.frequency_hopping},
       {kModulationAndCodingScheme, 5},
       {kNewDataIndicator, 1},
       {kRedundancyVersion, compact.link.rv_bits},
       {kHarqProcessNumber, compact.link.harq_process_number_bits},
       {kDownlinkAssignmentIndex, config.dynamic_harq_ack_codebook ? dai_bits : 0},
       {kTpcCommand, 2},
       {kSrsResourceIndicator, SriBits(uplink, compact.max_rank)},
       {kPrecodingInformationAndNumberOfLayers,
        PrecodingBits(uplink, compact.max_rank, transform_precoding)},
       {kAntennaPorts,
        compact.link.antenna_ports_field ? UplinkPortsBits(compact.link, transform_precoding) : 0},
       {kSrsOffsetIndicator, BitsFor(config.srs_available_slot_offsets)},
       {kUlSchIndicator, 1},
       {kPriorityIndicator, compact.priority_indicator}});
  layout.PadTo(kLeastDciBits);
  return layout;
}

DciLayout Layout1_2(const DciConfig& config) {
  const CompactDownlinkDciConfig& compact = config.downlink.compact;
  DciLayout layout = CompactHead(config.downlink.link, compact.link);
  layout.Append(
      {{kModulationAndCodingScheme, 5},
       {kNewDataIndicator, 1},
       {kRedundancyVersion, compact.link.rv_bits},
       {kHarqProcessNumber, compact.link.harq_process_number_bits},
       {kDownlinkAssignmentIndex, DownlinkDaiBits(config)},
       {kTpcCommand, 2},
       {kPucchResourceIndicator, compact.pucch_resource_indicator_bits},
       {kPdschToHarqFeedbackTimingIndicator, BitsFor(compact.dl_data_to_ul_ack_entries)},
       {kAntennaPorts, compact.link.antenna_ports_field ? DownlinkPortsBits(compact.link) : 0},
       {kSrsOffsetIndicator, BitsFor(config.srs_available_slot_offsets)}});
  layout.PadTo(kLeastDciBits);
  return layout;
}

}  // namespace nrsched::phy
