#include "phy_procs/dci/formats.h"

namespace nrsched::phy {
namespace {

using enum DciField;

// How formats 0_0 and 1_0 with a C-RNTI begin. They differ in the flag after the allocation.
DciLayout FallbackHead(int frequency_assignment_bits, DciField flag) {
  DciLayout layout;
  layout.Append({{kIdentifierForDciFormats, 1},
                 {kFrequencyDomainResourceAssignment, frequency_assignment_bits},
                 {kTimeDomainResourceAssignment, 4},
                 {flag, 1},
                 {kModulationAndCodingScheme, 5},
                 {kNewDataIndicator, 1},
                 {kRedundancyVersion, 2},
                 {kHarqProcessNumber, 4}});
  return layout;
}

}  // namespace

DciLayout Layout0_0(int frequency_assignment_bits) {
  DciLayout layout = FallbackHead(frequency_assignment_bits, kFrequencyHoppingFlag);
  layout.Append(kTpcCommand, 2);
  return layout;
}

DciLayout Layout1_0(int frequency_assignment_bits) {
  DciLayout layout = FallbackHead(frequency_assignment_bits, kVrbToPrbMapping);
  layout.Append({{kDownlinkAssignmentIndex, 2},
                 {kTpcCommand, 2},
                 {kPucchResourceIndicator, 3},
                 {kPdschToHarqFeedbackTimingIndicator, 3}});
  return layout;
}

DciLayout OrderLayout1_0(int frequency_assignment_bits) {
  DciLayout layout;
  layout.Append({{kIdentifierForDciFormats, 1},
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
    layout.Append({{kShortMessagesIndicator, 2}, {kShortMessages, 8}});
  }
  layout.Append({{kFrequencyDomainResourceAssignment, frequency_assignment_bits},
                 {kTimeDomainResourceAssignment, 4},
                 {kVrbToPrbMapping, 1},
                 {kModulationAndCodingScheme, 5}});
  if (rnti == BroadcastRnti::kSiRnti) {
    layout.Append({{kRedundancyVersion, 2}, {kSystemInformationIndicator, 1}, {kReservedBits, 15}});
  } else if (rnti == BroadcastRnti::kMsgBRnti) {
    layout.Append({{kTbScaling, 2}, {kLsbsOfSfn, 2}, {kReservedBits, 14}});
  } else {
    layout.Append({{kTbScaling, 2}, {kReservedBits, rnti == BroadcastRnti::kPRnti ? 6 : 16}});
  }
  return layout;
}

}  // namespace nrsched::phy
