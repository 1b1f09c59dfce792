#include "phy_procs/dci/layout.h"

#include <algorithm>
#include <bit>

namespace nrsched::phy {
namespace {

constexpr int kWordBits = 64;

// Calls `use` with the usual members of DciFields, in the order of DciField.
template <typename Use>
auto WithUsualMembers(const DciFields& f, const Use& use) {
  return use(f.frequency_domain_resource_assignment, f.identifier_for_dci_formats,
             f.bandwidth_part_indicator, f.time_domain_resource_assignment,
             f.modulation_and_coding_scheme, f.new_data_indicator, f.redundancy_version,
             f.harq_process_number, f.downlink_assignment_index, f.tpc_command, f.antenna_ports,
             f.srs_request, f.dmrs_sequence_initialization, f.vrb_to_prb_mapping,
             f.pucch_resource_indicator, f.pdsch_to_harq_feedback_timing_indicator,
             f.frequency_hopping_flag, f.srs_resource_indicator,
             f.precoding_information_and_number_of_layers, f.ul_sch_indicator);
}

// The others, in that order.
constexpr std::array kOtherMembers = {
    &DciFields::minimum_applicable_scheduling_offset_indicator,
    &DciFields::prb_bundling_size_indicator,
    &DciFields::rate_matching_indicator,
    &DciFields::zp_csi_rs_trigger,
    &DciFields::system_information_indicator,
    &DciFields::short_messages_indicator,
    &DciFields::short_messages,
    &DciFields::tb_scaling,
    &DciFields::lsbs_of_sfn,
    &DciFields::random_access_preamble_index,
    &DciFields::ss_pbch_index,
    &DciFields::prach_mask_index,
    &DciFields::transmission_configuration_indication,
    &DciFields::cbg_transmission_information,
    &DciFields::cbg_flushing_out_information,
    &DciFields::second_downlink_assignment_index,
    &DciFields::transform_precoder_indicator,
    &DciFields::priority_indicator,
    &DciFields::tb2_modulation_and_coding_scheme,
    &DciFields::tb2_new_data_indicator,
    &DciFields::tb2_redundancy_version,
    &DciFields::srs_offset_indicator,
    &DciFields::csi_request,
    &DciFields::ptrs_dmrs_association,
    &DciFields::carrier_indicator,
    &DciFields::tci_selection,
    &DciFields::third_downlink_assignment_index,
    &DciFields::srs_resource_set_indicator,
    &DciFields::second_srs_resource_indicator,
    &DciFields::second_precoding_information,
    &DciFields::second_ptrs_dmrs_association,
};

// For a field that has bits.
void PlaceField(const DciLayout& layout, size_t index, uint64_t value, DciPayload& payload) {
  const auto field = static_cast<DciField>(index);
  const uint64_t top_aligned = value << (kWordBits - layout.bits(field));
  const int word = layout.offset(field) / kWordBits;
  const int shift = layout.offset(field) % kWordBits;
  payload.words[word] |= top_aligned >> shift;
  if (shift + layout.bits(field) > kWordBits) {
    payload.words[word + 1] |= top_aligned << (kWordBits - shift);
  }
}

}  // namespace

void DciLayout::Append(DciField field, int bits) {
  if (bits == 0) return;
  const auto index = static_cast<size_t>(field);
  bits_[index] = bits;
  offsets_[index] = size_;
  size_ += bits;
  if (index >= kNumUsual && index < kNumMembers) others_ |= 1U << (index - kNumUsual);
  if (index < kNumUsual && size_ <= kWordBits) weights_[index] = uint64_t{1} << (kWordBits - size_);
  if (index < kNumUsual && size_ > kWordBits) late_ |= 1U << index;
}

void DciLayout::PadTo(int size) {
  const int added = std::max(size - size_, 0);
  padding_bits_ += added;
  size_ += added;
}

// One multiplication places a field, or drops one that has no bits.
inline uint64_t DciLayout::PackUsual(const DciFields& fields) const {
  return WithUsualMembers(fields, [this](auto... value) {
    static_assert(sizeof...(value) == kNumUsual);
    uint64_t bits = 0;
    size_t index = 0;
    ((bits |= value * weights_[index++]), ...);
    return bits;
  });
}

// Out of line, to keep Pack() short.
[[gnu::noinline, gnu::flatten]] DciPayload DciLayout::PackUnusual(const DciFields& fields) const {
  static_assert(kNumUsual + kOtherMembers.size() == kNumMembers);
  uint64_t word = PackUsual(fields);
  if (size_ <= kWordBits) {
    for (uint32_t rest = others_; rest != 0; rest &= rest - 1) {
      const size_t other = std::countr_zero(rest);
      const int end = offsets_[kNumUsual + other] + bits_[kNumUsual + other];
      word |= uint64_t{fields.*kOtherMembers[other]} << (kWordBits - end);
    }
    return {.words = {word, 0, 0}, .size = size_};
  }
  DciPayload payload = {.words = {word, 0, 0}, .size = size_};
  for (uint32_t rest = others_; rest != 0; rest &= rest - 1) {
    const int other = std::countr_zero(rest);
    PlaceField(*this, kNumUsual + other, fields.*kOtherMembers[other], payload);
  }
  const auto values = WithUsualMembers(
      fields, [](auto... value) { return std::array<uint32_t, kNumUsual>{value...}; });
  for (uint32_t rest = late_; rest != 0; rest &= rest - 1) {
    const int index = std::countr_zero(rest);
    PlaceField(*this, index, values[index], payload);
  }
  return payload;
}

[[gnu::flatten]] void Pack(const DciLayout& layout, const DciFields& fields, DciPayload& payload) {
  if ((layout.others_ | layout.late_) != 0) [[unlikely]] {
    payload = layout.PackUnusual(fields);
    return;
  }
  payload.words = {layout.PackUsual(fields), 0, 0};
  payload.size = layout.size_;
}

DciPayload PackValues(const DciLayout& layout, const DciValues& values) {
  DciPayload payload{.size = static_cast<uint8_t>(layout.size())};
  for (size_t index = 0; index < kNumDciFields; ++index) {
    if (layout.bits(static_cast<DciField>(index)) != 0)
      PlaceField(layout, index, values[index], payload);
  }
  return payload;
}

}  // namespace nrsched::phy
