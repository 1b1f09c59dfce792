#include "phy_procs/dci/layout.h"

#include <algorithm>

namespace nrsched::phy {
namespace {

constexpr int kWordBits = 64;

// These two call `use` with the members of DciFields, in the order of DciField.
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

template <typename Use>
auto WithOtherMembers(const DciFields& f, const Use& use) {
  return use(f.minimum_applicable_scheduling_offset_indicator, f.prb_bundling_size_indicator,
             f.rate_matching_indicator, f.zp_csi_rs_trigger, f.system_information_indicator,
             f.short_messages_indicator, f.short_messages, f.tb_scaling, f.lsbs_of_sfn,
             f.random_access_preamble_index, f.ss_pbch_index, f.prach_mask_index,
             f.transmission_configuration_indication, f.cbg_transmission_information,
             f.cbg_flushing_out_information, f.second_downlink_assignment_index,
             f.transform_precoder_indicator, f.priority_indicator);
}

DciValues ValuesOf(const DciFields& fields) {
  return WithUsualMembers(fields, [&fields](auto... usual) {
    return WithOtherMembers(fields, [&](auto... other) { return DciValues{usual..., other...}; });
  });
}

}  // namespace

void DciLayout::Append(DciField field, int bits) {
  if (bits == 0) return;
  const auto index = static_cast<size_t>(field);
  bits_[index] = bits;
  offsets_[index] = size_;
  size_ += bits;
  if (size_ > kWordBits || (index >= kNumUsual && index < kNumMembers)) {
    unusual_ = true;
  } else if (index < kNumUsual) {
    weights_[index] = uint64_t{1} << (kWordBits - size_);
  }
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
  if (size_ > kWordBits) return PackValues(*this, ValuesOf(fields));
  uint64_t word = PackUsual(fields);
  size_t index = kNumUsual;
  const auto place = [&](uint64_t value) {
    if (bits_[index] != 0) word |= value << (kWordBits - offsets_[index] - bits_[index]);
    ++index;
  };
  WithOtherMembers(fields, [&place](auto... value) {
    static_assert(kNumUsual + sizeof...(value) == kNumMembers);
    (place(value), ...);
  });
  return {.words = {word, 0, 0}, .size = size_};
}

[[gnu::flatten]] DciPayload Pack(const DciLayout& layout, const DciFields& fields) {
  if (layout.unusual_) [[unlikely]] {
    return layout.PackUnusual(fields);
  }
  return {.words = {layout.PackUsual(fields), 0, 0}, .size = layout.size_};
}

DciPayload PackValues(const DciLayout& layout, const DciValues& values) {
  DciPayload payload{.size = static_cast<uint8_t>(layout.size())};
  for (size_t index = 0; index < kNumDciFields; ++index) {
    const auto field = static_cast<DciField>(index);
    if (layout.bits(field) == 0) continue;
    const uint64_t top_aligned = uint64_t{values[index]} << (kWordBits - layout.bits(field));
    const int word = layout.offset(field) / kWordBits;
    const int shift = layout.offset(field) % kWordBits;
    payload.words[word] |= top_aligned >> shift;
    if (shift + layout.bits(field) > kWordBits) {
      payload.words[word + 1] |= top_aligned << (kWordBits - shift);
    }
  }
  return payload;
}

}  // namespace nrsched::phy
