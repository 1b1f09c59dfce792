// The rules that the judge enforces, each with the name and clause that its violations carry.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace nrsched::ue_model {

enum class Rule {
  // The trace itself.
  kTraceOrder,
  kConfiguration,
  kSlotSequence,
  kUnknownUe,
  // PDCCH and DCI.
  kPdcchCandidate,
  kPdcchOverbooking,
  kPdcchResources,
  kDciSize,
  kDciFields,
  kDciContent,
  kDcisPerSlot,
  kDciAmbiguity,
  kPendingDcis,
  // One grant.
  kTimeAllocation,
  kFrequencyAllocation,
  kSlotDirection,
  kDmrsPosition,
  kTransformPrecoding,
  kRepetitionLayers,
  kTbomsSize,
  kFrequencyHopping,
  kCodeBlockGroups,
  kCapability,
  kCodeRate,
  kDataRate,
  kLogicalChannels,
  kPdschPrecoder,
  kTransportBlocks,
  kOrphanRes,
  kPtrsPorts,
  // The grants of one UE.
  kHarqProcess,
  kHarqReuse,
  kReservedMcs,
  kRetransmissionTbs,
  kOutOfOrder,
  kChannelsPerSlot,
  kLimitedBuffer,
  kPdschProcessingTime,
  kPuschPreparationTime,
  kRxTxSwitching,
  // Uplink control.
  kCounterDai,
  kUplinkDai,
  kPucchResource,
  kPucchOverrideTime,
  kPucchsPerSlot,
  kMultiplexingTime,
  kAssignmentAfterGrant,
  kSrsBeforePusch,
  kUciRepetition,
  // CSI and SRS.
  kCsiRequest,
  kCsiComputationTime,
  kCsiProcessingUnits,
  kCsiPart2Sizes,
  kSpCsiRnti,
  kSrsTriggerTime,
  kSrsOverlap,
  kSrsSwitching,
  // SPS and configured grants.
  kCsRnti,
  kConfiguredPeriod,
  kSpsOverride,
  kSpsRelease,
  kGrantOverride,
  // The state and features of one UE.
  kFallbackState,
  kReconfiguration,
  kTimeAlignment,
  kActiveTime,
  kMeasurementGap,
  kBwpSwitch,
  kMinimumOffset,
  kPrbBundling,
  kZpCsiRsTrigger,
  kMacCe,
  kHarqAckOccasion,
  kReducedCapability,
  kHalfDuplex,
  // Two TRPs, several carriers and groups.
  kTciState,
  kTrpScheme,
  kCoresetPools,
  kPdcchRepetition,
  kSrsResourceSets,
  kTotalDai,
  kCrossCarrierTime,
  kCarrierSwitching,
  kMbsOverlap,
  kMcchOccasion,
  kMtchBeams,

  // UEs that share resource elements.
  kDownlinkCoScheduling,
  kUplinkCoScheduling,
  // What the PHY was told.
  kSsbPdus,
  kCsiRsPdus,
  kPdschPdus,
  kPuschPdus,
  kPucchPdus,
  kSrsPdus,
  // The cell and its common channels.
  kInactiveCell,
  kBroadcastPdus,
  kPrachPdus,
  kMsgAPdus,
  kBroadcastLimits,
  kBroadcastContents,
  kSib1Occasion,
  kSiWindow,
  kSiMissing,
  kSiChange,
  kShortMessage,
  kPagingOccasion,
  kPagingBeams,
  kRntiClash,
  kResponseWindow,
  kResponsePreamble,
  kMsg3Time,
  kMsg3Size,
  kContentionResolution,
  // Between UEs.
  kOneBeam,
  kDownlinkCollision,
  kUplinkCollision,
  kDuplexCollision,
};
inline constexpr int kNumRules = static_cast<int>(Rule::kDuplexCollision) + 1;

struct RuleText {
  std::string_view name;
  std::string_view clause;
};

RuleText Describe(Rule rule);

// A violation before it is given its slot and UE.
struct Finding {
  Rule rule;
  std::string detail;
};
using Findings = std::vector<Finding>;

}  // namespace nrsched::ue_model
