#include "tools/ue_model/rules.h"

#include "absl/strings/str_cat.h"
#include "tools/ue_model/violation.h"

namespace nrsched::ue_model {

RuleText Describe(Rule rule) {
  switch (rule) {
    case Rule::kTraceOrder:
      return {"trace_order", "trace.proto"};
    case Rule::kConfiguration:
      return {"configuration", "TS 38.331 6.3.2"};
    case Rule::kSlotSequence:
      return {"slot_sequence", "TS 38.211 4.3.2"};
    case Rule::kUnknownUe:
      return {"unknown_ue", "TS 38.321 7.1"};
    case Rule::kPdcchCandidate:
      return {"pdcch_candidate", "TS 38.213 10.1"};
    case Rule::kPdcchOverbooking:
      return {"pdcch_overbooking", "TS 38.213 10.1"};
    case Rule::kPdcchResources:
      return {"pdcch_resources", "TS 38.211 7.3.2.2"};
    case Rule::kDciSize:
      return {"dci_size", "TS 38.212 7.3.1.0"};
    case Rule::kDciFields:
      return {"dci_fields", "TS 38.212 7.3.1"};
    case Rule::kDciContent:
      return {"dci_content", "TS 38.212 7.3.1"};
    case Rule::kDcisPerSlot:
      return {"dcis_per_slot", "TS 38.306 4.2.7.5"};
    case Rule::kDciAmbiguity:
      return {"dci_ambiguity", "TS 38.212 7.3.1.0"};
    case Rule::kPendingDcis:
      return {"pending_dcis", "TS 38.213 10.1"};
    case Rule::kTimeAllocation:
      return {"time_allocation", "TS 38.214 5.1.2.1, 6.1.2.1"};
    case Rule::kFrequencyAllocation:
      return {"frequency_allocation", "TS 38.214 5.1.2.2, 6.1.2.2"};
    case Rule::kSlotDirection:
      return {"slot_direction", "TS 38.213 11.1"};
    case Rule::kDmrsPosition:
      return {"dmrs_position", "TS 38.211 7.4.1.1.2, 6.4.1.1.3; TS 38.214 5.1.4, 5.1.6.2"};
    case Rule::kTransformPrecoding:
      return {"transform_precoding", "TS 38.211 6.3.1.4; TS 38.214 6.1.2.2"};
    case Rule::kRepetitionLayers:
      return {"repetition_layers", "TS 38.214 6.1.2.1"};
    case Rule::kTbomsSize:
      return {"tboms_size", "TS 38.214 6.1.2.1; TS 38.212 6.2.3"};
    case Rule::kFrequencyHopping:
      return {"frequency_hopping", "TS 38.214 6.3"};
    case Rule::kCodeBlockGroups:
      return {"code_block_groups", "TS 38.214 5.1.7.2, 6.1.5.2"};
    case Rule::kCapability:
      return {"capability", "TS 38.306 4.2.7; TS 38.214 6.1.1.1"};
    case Rule::kCodeRate:
      return {"code_rate", "TS 38.214 5.1.3"};
    case Rule::kDataRate:
      return {"data_rate", "TS 38.214 5.1.3, 6.1.4; TS 38.306 4.1.2"};
    case Rule::kLogicalChannels:
      return {"logical_channels", "TS 38.321 6.1.2"};
    case Rule::kPdschPrecoder:
      return {"pdsch_precoder", "TS 38.214 5.1.2.3, 5.2.2.2"};
    case Rule::kTransportBlocks:
      return {"transport_blocks", "TS 38.214 5.1.3.2, 6.1.4.2"};
    case Rule::kOrphanRes:
      return {"orphan_res", "TS 38.214 5.1.6.2"};
    case Rule::kPtrsPorts:
      return {"ptrs_ports", "TS 38.214 5.1.6.2, 6.2.2"};
    case Rule::kHarqProcess:
      return {"harq_process", "TS 38.214 5.1"};
    case Rule::kHarqReuse:
      return {"harq_reuse", "TS 38.214 5.1, 6.1"};
    case Rule::kReservedMcs:
      return {"reserved_mcs", "TS 38.214 5.1.3.2, 6.1.4.2"};
    case Rule::kRetransmissionTbs:
      return {"retransmission_tbs", "TS 38.321 5.3.2.2, 5.4.2.2"};
    case Rule::kOutOfOrder:
      return {"out_of_order", "TS 38.214 5.1, 6.1"};
    case Rule::kChannelsPerSlot:
      return {"channels_per_slot", "TS 38.306 4.2.7.5, 4.2.7.7"};
    case Rule::kLimitedBuffer:
      return {"limited_buffer", "TS 38.214 5.1.3; TS 38.212 5.4.2.1"};
    case Rule::kPdschProcessingTime:
      return {"pdsch_processing_time", "TS 38.214 5.3"};
    case Rule::kPuschPreparationTime:
      return {"pusch_preparation_time", "TS 38.214 6.4"};
    case Rule::kRxTxSwitching:
      return {"rx_tx_switching", "TS 38.211 4.3.2"};
    case Rule::kCounterDai:
      return {"counter_dai", "TS 38.213 9.1.3.1"};
    case Rule::kUplinkDai:
      return {"uplink_dai", "TS 38.213 9.1.3.2"};
    case Rule::kPucchResource:
      return {"pucch_resource", "TS 38.213 9.2.1, 9.2.3"};
    case Rule::kPucchOverrideTime:
      return {"pucch_override_time", "TS 38.213 9.2.3"};
    case Rule::kPucchsPerSlot:
      return {"pucchs_per_slot", "TS 38.213 9.2"};
    case Rule::kMultiplexingTime:
      return {"multiplexing_time", "TS 38.213 9.2.5"};
    case Rule::kAssignmentAfterGrant:
      return {"assignment_after_grant", "TS 38.213 9"};
    case Rule::kSrsBeforePusch:
      return {"srs_before_pusch", "TS 38.214 6.2.1"};
    case Rule::kUciRepetition:
      return {"uci_repetition", "TS 38.213 9"};
    case Rule::kCsiRequest:
      return {"csi_request", "TS 38.214 5.2.1.5.1, 6.1.2.1"};
    case Rule::kCsiComputationTime:
      return {"csi_computation_time", "TS 38.214 5.4"};
    case Rule::kCsiProcessingUnits:
      return {"csi_processing_units", "TS 38.214 5.2.1.6"};
    case Rule::kCsiPart2Sizes:
      return {"csi_part2_sizes", "TS 38.212 6.3.2.1.2"};
    case Rule::kSpCsiRnti:
      return {"sp_csi_rnti", "TS 38.214 5.2.1.5.2"};
    case Rule::kSrsTriggerTime:
      return {"srs_trigger_time", "TS 38.214 6.2.1"};
    case Rule::kSrsOverlap:
      return {"srs_overlap", "TS 38.214 6.2.1"};
    case Rule::kSrsSwitching:
      return {"srs_switching", "TS 38.214 6.2.1.2"};
    case Rule::kCsRnti:
      return {"cs_rnti", "TS 38.213 10.2; TS 38.321 5.3.1, 5.4.1"};
    case Rule::kConfiguredPeriod:
      return {"configured_period", "TS 38.214 5.1.2.1, 6.1.2.3"};
    case Rule::kSpsOverride:
      return {"sps_override", "TS 38.214 5.1"};
    case Rule::kSpsRelease:
      return {"sps_release", "TS 38.213 9.1"};
    case Rule::kGrantOverride:
      return {"grant_override", "TS 38.214 6.1"};
    case Rule::kFallbackState:
      return {"fallback_state", "TS 38.213 8.4, 9.2.1; TS 38.321 5.1.5"};
    case Rule::kReconfiguration:
      return {"reconfiguration", "TS 38.331 5.3.5"};
    case Rule::kTimeAlignment:
      return {"time_alignment", "TS 38.321 5.2"};
    case Rule::kActiveTime:
      return {"active_time", "TS 38.321 5.7"};
    case Rule::kMeasurementGap:
      return {"measurement_gap", "TS 38.321 5.14"};
    case Rule::kBwpSwitch:
      return {"bwp_switch", "TS 38.213 12"};
    case Rule::kMinimumOffset:
      return {"minimum_offset", "TS 38.214 5.1.2.1, 5.3.1, 6.1.2.1"};
    case Rule::kPrbBundling:
      return {"prb_bundling", "TS 38.214 5.1.2.3"};
    case Rule::kZpCsiRsTrigger:
      return {"zp_csi_rs_trigger", "TS 38.214 5.1.4.2"};
    case Rule::kMacCe:
      return {"mac_ce", "TS 38.321 6.1.3"};
    case Rule::kHarqAckOccasion:
      return {"harq_ack_occasion", "TS 38.213 9.1.2.1"};
    case Rule::kReducedCapability:
      return {"reduced_capability", "TS 38.306 4.2.21, 4.2.22; TS 38.213 17.1A"};
    case Rule::kHalfDuplex:
      return {"half_duplex", "TS 38.213 17.2"};
    case Rule::kSsbPdus:
      return {"ssb_pdus", "TS 38.213 4.1"};
    case Rule::kCsiRsPdus:
      return {"csi_rs_pdus", "TS 38.211 7.4.1.5.3"};
    case Rule::kPdschPdus:
      return {"pdsch_pdus", "TS 38.214 5.1"};
    case Rule::kPuschPdus:
      return {"pusch_pdus", "TS 38.214 6.1; TS 38.213 9.3"};
    case Rule::kPucchPdus:
      return {"pucch_pdus", "TS 38.213 9.2"};
    case Rule::kSrsPdus:
      return {"srs_pdus", "TS 38.214 6.2.1"};
    case Rule::kInactiveCell:
      return {"inactive_cell", "scheduler.h"};
    case Rule::kBroadcastPdus:
      return {"broadcast_pdus", "TS 38.214 5.1"};
    case Rule::kPrachPdus:
      return {"prach_pdus", "TS 38.211 6.3.3.2; TS 38.213 8.1"};
    case Rule::kMsgAPdus:
      return {"msg_a_pdus", "TS 38.213 8.1A"};
    case Rule::kBroadcastLimits:
      return {"broadcast_limits", "TS 38.214 5.1.3"};
    case Rule::kBroadcastContents:
      return {"broadcast_contents", "TS 38.321 6.1.5; TS 38.331 6.2.2"};
    case Rule::kSib1Occasion:
      return {"sib1_occasion", "TS 38.213 13"};
    case Rule::kSiWindow:
      return {"si_window", "TS 38.331 5.2.2.3.2"};
    case Rule::kSiMissing:
      return {"si_missing", "TS 38.331 5.2.1, 5.2.2.3.2"};
    case Rule::kSiChange:
      return {"si_change", "TS 38.331 5.2.2.2.2"};
    case Rule::kShortMessage:
      return {"short_message", "TS 38.331 6.5"};
    case Rule::kPagingOccasion:
      return {"paging_occasion", "TS 38.304 7.1"};
    case Rule::kPagingBeams:
      return {"paging_beams", "TS 38.304 7.1"};
    case Rule::kRntiClash:
      return {"rnti_clash", "TS 38.321 7.1"};
    case Rule::kResponseWindow:
      return {"response_window", "TS 38.213 8.2, 8.2A"};
    case Rule::kResponsePreamble:
      return {"response_preamble", "TS 38.321 5.1.4, 5.1.4a"};
    case Rule::kMsg3Time:
      return {"msg3_time", "TS 38.213 8.3"};
    case Rule::kMsg3Size:
      return {"msg3_size", "TS 38.214 6.1.4.2"};
    case Rule::kContentionResolution:
      return {"contention_resolution", "TS 38.321 5.1.5"};
    case Rule::kOneBeam:
      return {"one_beam", "cell_config.proto"};
    case Rule::kTciState:
      return {"tci_state", "TS 38.214 5.1.5"};
    case Rule::kTrpScheme:
      return {"trp_scheme", "TS 38.214 5.1, 5.1.2.1, 5.1.2.3"};
    case Rule::kCoresetPools:
      return {"coreset_pools", "TS 38.214 5.1, 5.1.6.2, 6.1"};
    case Rule::kPdcchRepetition:
      return {"pdcch_repetition", "TS 38.213 10.1"};
    case Rule::kSrsResourceSets:
      return {"srs_resource_sets", "TS 38.214 6.1.1.1, 6.1.2.1"};
    case Rule::kTotalDai:
      return {"total_dai", "TS 38.213 9.1.3.1"};
    case Rule::kCrossCarrierTime:
      return {"cross_carrier_time", "TS 38.214 5.5"};
    case Rule::kCarrierSwitching:
      return {"carrier_switching", "TS 38.214 6.2.1.3"};
    case Rule::kMbsOverlap:
      return {"mbs_overlap", "TS 38.214 5.1"};
    case Rule::kMcchOccasion:
      return {"mcch_occasion", "TS 38.331 5.9.1.2"};
    case Rule::kMtchBeams:
      return {"mtch_beams", "TS 38.331 5.9.3"};
    case Rule::kDownlinkCoScheduling:
      return {"downlink_co_scheduling", "TS 38.214 5.1.6.2"};
    case Rule::kUplinkCoScheduling:
      return {"uplink_co_scheduling", "TS 38.211 6.4.1.1; TS 38.214 6.2.2"};
    case Rule::kDownlinkCollision:
      return {"downlink_collision", "TS 38.211 7.3.1.5, 7.3.2.5"};
    case Rule::kUplinkCollision:
      return {"uplink_collision", "TS 38.211 6.3.1.6, 6.3.2, 6.4.1.4"};
    case Rule::kDuplexCollision:
      return {"duplex_collision", "TS 38.213 11.1"};
  }
  return {};
}

std::string ToString(const Violation& violation) {
  return absl::StrCat("slot ", violation.slot, " cell ", violation.cell_id, " rnti ",
                      violation.rnti, ": ", violation.rule, " (", violation.clause,
                      "): ", violation.detail);
}

}  // namespace nrsched::ue_model
