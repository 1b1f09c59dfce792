#include "phy_procs/dci/group_formats.h"

#include "phy_procs/dci/shared_widths.h"

namespace nrsched::phy {
namespace {

using enum DciField;

// How formats 4_0 and 4_1 begin.
DciLayout MbsFallbackHead(int initial_size) {
  DciLayout layout;
  layout.Append({{kFrequencyDomainResourceAssignment, RivBits(initial_size)},
                 {kTimeDomainResourceAssignment, 4},
                 {kVrbToPrbMapping, 1},
                 {kModulationAndCodingScheme, 5}});
  return layout;
}

}  // namespace

DciLayout Layout4_0(int initial_size) {
  DciLayout layout = MbsFallbackHead(initial_size);
  layout.Append({{kRedundancyVersion, 2}, {kReservedBits, 2 + 14}});
  return layout;
}

DciLayout Layout4_1(int initial_size) {
  DciLayout layout = MbsFallbackHead(initial_size);
  layout.Append({{kNewDataIndicator, 1},
                 {kRedundancyVersion, 2},
                 {kHarqProcessNumber, 4},
                 {kDownlinkAssignmentIndex, 2},
                 {kPucchResourceIndicator, 3},
                 {kPdschToHarqFeedbackTimingIndicator, 3},
                 {kReservedBits, 3}});
  return layout;
}

DciLayout Layout4_2(const MulticastDciConfig& config) {
  DciLayout layout;
  layout.Append({{kFrequencyDomainResourceAssignment, FrequencyBits(config.link)},
                 {kTimeDomainResourceAssignment, BitsFor(config.link.time_allocations)},
                 {kModulationAndCodingScheme, 5},
                 {kNewDataIndicator, 1},
                 {kRedundancyVersion, 2},
                 {kHarqProcessNumber, 4},
                 {kDownlinkAssignmentIndex, config.dynamic_harq_ack_codebook ? 2 : 0},
                 {kPucchResourceIndicator, 3},
                 {kPdschToHarqFeedbackTimingIndicator, BitsFor(config.dl_data_to_ul_ack_entries)},
                 {kAntennaPorts, DownlinkPortsBits(config.link)},
                 {kDmrsSequenceInitialization, 1}});
  layout.PadTo(config.size_dci_4_2);
  return layout;
}

DciPayload Pack2_3(int size, std::span<const DciFields> blocks) {
  DciPayload payload = {.size = static_cast<uint8_t>(size)};
  int shift = 64;
  for (const DciFields& block : blocks) {
    shift -= kFormat23BlockBits;
    payload.words[0] |= (uint64_t{block.srs_request} << 2 | block.tpc_command) << shift;
  }
  return payload;
}

}  // namespace nrsched::phy
