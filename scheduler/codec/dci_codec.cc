#include "scheduler/codec/dci_codec.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

#include "absl/strings/str_cat.h"

namespace nrsched::codec {
namespace {

// Joins a field of a format's message to its member. The frequency-domain assignment, which alone
// is wider than a byte, is in no table.
template <class Format>
struct DciField {
  const char* name;
  uint32_t (Format::*get)() const;
  void (Format::*set)(uint32_t);
  uint8_t DciFields::* member;
};

#define NRSCHED_FIELD_AS(format, field, member)                                       \
  {"dci." #field, &v1::DciFormat##format::field, &v1::DciFormat##format::set_##field, \
   &DciFields::member}
#define NRSCHED_FIELD(format, field) NRSCHED_FIELD_AS(format, field, field)

constexpr DciField<v1::DciFormat00> kFormat00[] = {
    NRSCHED_FIELD(00, identifier_for_dci_formats),
    NRSCHED_FIELD(00, time_domain_resource_assignment),
    NRSCHED_FIELD(00, frequency_hopping_flag),
    NRSCHED_FIELD(00, modulation_and_coding_scheme),
    NRSCHED_FIELD(00, new_data_indicator),
    NRSCHED_FIELD(00, redundancy_version),
    NRSCHED_FIELD(00, harq_process_number),
    NRSCHED_FIELD_AS(00, tpc_command_for_scheduled_pusch, tpc_command),
};

constexpr DciField<v1::DciFormat01> kFormat01[] = {
    NRSCHED_FIELD(01, identifier_for_dci_formats),
    NRSCHED_FIELD(01, bandwidth_part_indicator),
    NRSCHED_FIELD(01, time_domain_resource_assignment),
    NRSCHED_FIELD(01, frequency_hopping_flag),
    NRSCHED_FIELD(01, modulation_and_coding_scheme),
    NRSCHED_FIELD(01, new_data_indicator),
    NRSCHED_FIELD(01, redundancy_version),
    NRSCHED_FIELD(01, harq_process_number),
    NRSCHED_FIELD_AS(01, first_downlink_assignment_index, downlink_assignment_index),
    NRSCHED_FIELD_AS(01, tpc_command_for_scheduled_pusch, tpc_command),
    NRSCHED_FIELD(01, srs_resource_indicator),
    NRSCHED_FIELD(01, precoding_information_and_number_of_layers),
    NRSCHED_FIELD(01, antenna_ports),
    NRSCHED_FIELD(01, srs_request),
    NRSCHED_FIELD(01, dmrs_sequence_initialization),
    NRSCHED_FIELD(01, ul_sch_indicator),
};

constexpr DciField<v1::DciFormat10> kFormat10[] = {
    NRSCHED_FIELD(10, identifier_for_dci_formats),
    NRSCHED_FIELD(10, time_domain_resource_assignment),
    NRSCHED_FIELD(10, vrb_to_prb_mapping),
    NRSCHED_FIELD(10, modulation_and_coding_scheme),
    NRSCHED_FIELD(10, new_data_indicator),
    NRSCHED_FIELD(10, redundancy_version),
    NRSCHED_FIELD(10, harq_process_number),
    NRSCHED_FIELD(10, downlink_assignment_index),
    NRSCHED_FIELD_AS(10, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(10, pucch_resource_indicator),
    NRSCHED_FIELD(10, pdsch_to_harq_feedback_timing_indicator),
};

constexpr DciField<v1::DciFormat11> kFormat11[] = {
    NRSCHED_FIELD(11, identifier_for_dci_formats),
    NRSCHED_FIELD(11, bandwidth_part_indicator),
    NRSCHED_FIELD(11, time_domain_resource_assignment),
    NRSCHED_FIELD(11, vrb_to_prb_mapping),
    NRSCHED_FIELD_AS(11, tb1_modulation_and_coding_scheme, modulation_and_coding_scheme),
    NRSCHED_FIELD_AS(11, tb1_new_data_indicator, new_data_indicator),
    NRSCHED_FIELD_AS(11, tb1_redundancy_version, redundancy_version),
    NRSCHED_FIELD(11, harq_process_number),
    NRSCHED_FIELD(11, downlink_assignment_index),
    NRSCHED_FIELD_AS(11, tpc_command_for_scheduled_pucch, tpc_command),
    NRSCHED_FIELD(11, pucch_resource_indicator),
    NRSCHED_FIELD(11, pdsch_to_harq_feedback_timing_indicator),
    NRSCHED_FIELD(11, antenna_ports),
    NRSCHED_FIELD(11, srs_request),
    NRSCHED_FIELD(11, dmrs_sequence_initialization),
};

#undef NRSCHED_FIELD
#undef NRSCHED_FIELD_AS

template <class Format, size_t N>
void WriteFormat(const DciField<Format> (&table)[N], const DciFields& in, Format& out) {
  out.set_frequency_domain_resource_assignment(in.frequency_domain_resource_assignment);
  for (const DciField<Format>& field : table) (out.*field.set)(in.*field.member);
}

template <class Format, size_t N>
DciFields ReadFormat(const DciField<Format> (&table)[N], const Format& in, FieldReader& reader) {
  DciFields out{.frequency_domain_resource_assignment = in.frequency_domain_resource_assignment()};
  for (const DciField<Format>& field : table) {
    reader.Read(field.name, (in.*field.get)(), out.*field.member);
  }
  return out;
}

constexpr int kMaxPayloadBytes = sizeof(DciPayload::words);

DciPayload ReadPayload(const v1::Dci& in, FieldReader& reader) {
  DciPayload out;
  out.size =
      reader.InRange("dci.payload_bits", in.payload_bits(), 0, 8 * int64_t{kMaxPayloadBytes});
  const size_t bytes = (out.size + 7) / 8;
  if (in.payload().size() != bytes) {
    reader.Refuse("dci.payload", absl::StrCat(in.payload().size(), " bytes"),
                  absl::StrCat(bytes, " bytes, for ", out.size, " bits"));
    return out;
  }
  uint64_t byte = 0;
  for (size_t i = 0; i < bytes; ++i) {
    byte = static_cast<uint8_t>(in.payload()[i]);
    out.words[i / 8] |= byte << (56 - i % 8 * 8);
  }
  if (byte % (1U << (8 * bytes - out.size)) != 0) {
    reader.Refuse("dci.payload", "not 0 past payload_bits", "padding of 0");
  }
  return out;
}

}  // namespace

void WriteDci(const PdcchPdu& in, v1::Dci& out) {
  out.set_payload_bits(in.payload.size);
  std::string& bytes = *out.mutable_payload();
  bytes.resize(std::min((in.payload.size + 7) / 8, kMaxPayloadBytes));
  for (size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = static_cast<char>(in.payload.words[i / 8] >> (56 - i % 8 * 8));
  }
  switch (in.format) {
    case DciFormat::kFormat0_0:
      return WriteFormat(kFormat00, in.fields, *out.mutable_format_0_0());
    case DciFormat::kFormat0_1:
      return WriteFormat(kFormat01, in.fields, *out.mutable_format_0_1());
    case DciFormat::kFormat1_0:
      return WriteFormat(kFormat10, in.fields, *out.mutable_format_1_0());
    case DciFormat::kFormat1_1:
      return WriteFormat(kFormat11, in.fields, *out.mutable_format_1_1());
  }
}

void ReadDci(const v1::Dci& in, FieldReader& reader, PdcchPdu& out) {
  out.payload = ReadPayload(in, reader);
  switch (in.format_case()) {
    case v1::Dci::kFormat00:
      out.format = DciFormat::kFormat0_0;
      out.fields = ReadFormat(kFormat00, in.format_0_0(), reader);
      break;
    case v1::Dci::kFormat01:
      out.format = DciFormat::kFormat0_1;
      out.fields = ReadFormat(kFormat01, in.format_0_1(), reader);
      break;
    case v1::Dci::kFormat10:
      out.format = DciFormat::kFormat1_0;
      out.fields = ReadFormat(kFormat10, in.format_1_0(), reader);
      break;
    case v1::Dci::kFormat11:
      out.format = DciFormat::kFormat1_1;
      out.fields = ReadFormat(kFormat11, in.format_1_1(), reader);
      break;
    case v1::Dci::FORMAT_NOT_SET:
      reader.Refuse("dci.format", "absent", "format_0_0, format_0_1, format_1_0, format_1_1");
  }
}

}  // namespace nrsched::codec
