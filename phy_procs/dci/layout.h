// Where each field of a DCI lies, and the packing of its bits (TS 38.212 7.3.1).
//
//   const DciLayouts layouts = AlignDciSizes(config);  // Once; see size_alignment.h.
//   const DciPayload payload = Pack(layouts.format_1_1, fields);
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <utility>

#include "phy_procs/types/dci.h"

namespace nrsched::phy {

enum class DciField : uint8_t {
  // The members of DciFields that every cell uses.
  kFrequencyDomainResourceAssignment,
  kIdentifierForDciFormats,
  kBandwidthPartIndicator,
  kTimeDomainResourceAssignment,
  kModulationAndCodingScheme,
  kNewDataIndicator,
  kRedundancyVersion,
  kHarqProcessNumber,
  kDownlinkAssignmentIndex,
  kTpcCommand,
  kAntennaPorts,
  kSrsRequest,
  kDmrsSequenceInitialization,
  kVrbToPrbMapping,
  kPucchResourceIndicator,
  kPdschToHarqFeedbackTimingIndicator,
  kFrequencyHoppingFlag,
  kSrsResourceIndicator,
  kPrecodingInformationAndNumberOfLayers,
  kUlSchIndicator,

  // Its other members.
  kMinimumApplicableSchedulingOffsetIndicator,
  kPrbBundlingSizeIndicator,
  kRateMatchingIndicator,
  kZpCsiRsTrigger,
  kSystemInformationIndicator,
  kShortMessagesIndicator,
  kShortMessages,
  kTbScaling,
  kLsbsOfSfn,
  kRandomAccessPreambleIndex,
  kSsPbchIndex,
  kPrachMaskIndex,
  kTransmissionConfigurationIndication,
  kCbgTransmissionInformation,
  kCbgFlushingOutInformation,
  kSecondDownlinkAssignmentIndex,
  kTransformPrecoderIndicator,
  kPriorityIndicator,
  kTb2ModulationAndCodingScheme,
  kTb2NewDataIndicator,
  kTb2RedundancyVersion,
  kSrsOffsetIndicator,
  kCsiRequest,
  kPtrsDmrsAssociation,
  kCarrierIndicator,
  kTciSelection,
  kThirdDownlinkAssignmentIndex,
  kSrsResourceSetIndicator,
  kSecondSrsResourceIndicator,
  kSecondPrecodingInformation,
  kSecondPtrsDmrsAssociation,

  // Those that only PackValues() can set.
  kBetaOffsetIndicator,
  kUlSulIndicator,
  kReservedBits,
};

inline constexpr size_t kNumDciFields = static_cast<size_t>(DciField::kReservedBits) + 1;

// No PDCCH carries more (TS 38.212 5.3.1.1: 164 bits with the CRC).
inline constexpr int kMaxDciBits = 140;

// By DciField.
using DciValues = std::array<uint32_t, kNumDciFields>;

class DciLayout {
 public:
  // Adds a field of up to 32 bits after the others, once.
  void Append(DciField field, int bits);
  void Append(std::initializer_list<std::pair<DciField, int>> fields) {
    for (const auto& [field, bits] : fields) Append(field, bits);
  }

  // Adds zeros up to this size.
  void PadTo(int size);

  // 0 for a format that is not monitored.
  int size() const { return size_; }
  int padding_bits() const { return padding_bits_; }
  int bits(DciField field) const { return bits_[static_cast<size_t>(field)]; }
  int offset(DciField field) const { return offsets_[static_cast<size_t>(field)]; }

  friend bool operator==(const DciLayout&, const DciLayout&) = default;
  friend void Pack(const DciLayout& layout, const DciFields& fields, DciPayload& payload);

 private:
  static constexpr size_t kNumUsual = static_cast<size_t>(DciField::kUlSchIndicator) + 1;
  static constexpr size_t kNumMembers = static_cast<size_t>(DciField::kBetaOffsetIndicator);
  static_assert(kNumMembers - kNumUsual <= 32);

  uint64_t PackUsual(const DciFields& fields) const;
  DciPayload PackUnusual(const DciFields& fields) const;

  // The worth in words[0] of the lowest bit of each usual member; 0 if it has no bits or is late.
  std::array<uint64_t, kNumUsual> weights_{};
  uint32_t others_ = 0;  // Bit n is set if the nth of the other members has bits.
  uint32_t late_ = 0;    // Likewise, if the nth usual member ends beyond words[0].
  uint8_t size_ = 0;
  uint8_t padding_bits_ = 0;
  std::array<uint8_t, kNumDciFields> bits_{};
  std::array<uint8_t, kNumDciFields> offsets_{};
};

// Each value must fit its field, but that of a field without bits is ignored.
void Pack(const DciLayout& layout, const DciFields& fields, DciPayload& payload);
inline DciPayload Pack(const DciLayout& layout, const DciFields& fields) {
  DciPayload payload;
  Pack(layout, fields, payload);
  return payload;
}

// The same for any field, and slower.
DciPayload PackValues(const DciLayout& layout, const DciValues& values);

}  // namespace nrsched::phy
