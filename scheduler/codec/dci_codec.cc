#include "scheduler/codec/dci_codec.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "scheduler/codec/dci_fields.h"

namespace nrsched::codec {
namespace {

template <class Format>
concept HasFrequency = requires(Format format) { format.frequency_domain_resource_assignment(); };

template <class Format>
concept HasPrecoding =
    requires(Format format) { format.precoding_information_and_number_of_layers(); };

template <class Format, size_t N>
void WriteFormat(const DciField<Format> (&table)[N], const DciFields& in, Format& out) {
  if constexpr (HasFrequency<Format>) {
    out.set_frequency_domain_resource_assignment(in.frequency_domain_resource_assignment);
  }
  if constexpr (HasPrecoding<Format>) {
    out.set_precoding_information_and_number_of_layers(
        in.precoding_information_and_number_of_layers);
  }
  for (const DciField<Format>& field : table) (out.*field.set)(in.*field.member);
}

template <class Format, size_t N>
DciFields ReadFormat(const DciField<Format> (&table)[N], const Format& in, FieldReader& reader) {
  DciFields out;
  if constexpr (HasFrequency<Format>) {
    out.frequency_domain_resource_assignment = in.frequency_domain_resource_assignment();
  }
  if constexpr (HasPrecoding<Format>) {
    reader.Read("precoding_information_and_number_of_layers",
                in.precoding_information_and_number_of_layers(),
                out.precoding_information_and_number_of_layers);
  }
  for (const DciField<Format>& field : table) {
    reader.Read(field.name, (in.*field.get)(), out.*field.member);
  }
  return out;
}

template <class Block, size_t N, class Format>
void WriteBlocks(const DciField<Block> (&table)[N], std::span<const DciFields> in, Format& out) {
  out.clear_blocks();
  for (const DciFields& block : in) WriteFormat(table, block, *out.add_blocks());
}

template <class Block, size_t N, class Format>
std::span<const DciFields> ReadBlocks(const DciField<Block> (&table)[N], const Format& in,
                                      PduReader& reader) {
  reader.Descend("dci.blocks.");
  std::vector<DciFields> blocks;
  blocks.reserve(in.blocks_size());
  for (const Block& block : in.blocks()) blocks.push_back(ReadFormat(table, block, reader));
  return reader.Keep(std::move(blocks));
}

constexpr int kMaxPayloadBytes = sizeof(DciPayload::words);

DciPayload ReadPayload(const v1::Dci& in, FieldReader& reader) {
  DciPayload out;
  out.size = reader.InRange("payload_bits", in.payload_bits(), 0, 8 * int64_t{kMaxPayloadBytes});
  const size_t bytes = (out.size + 7) / 8;
  if (in.payload().size() != bytes) {
    reader.Refuse("payload", absl::StrCat(in.payload().size(), " bytes"),
                  absl::StrCat(bytes, " bytes, for ", out.size, " bits"));
    return out;
  }
  uint64_t byte = 0;
  for (size_t i = 0; i < bytes; ++i) {
    byte = static_cast<uint8_t>(in.payload()[i]);
    out.words[i / 8] |= byte << (56 - i % 8 * 8);
  }
  if (byte % (1U << (8 * bytes - out.size)) != 0) {
    reader.Refuse("payload", "not 0 past payload_bits", "padding of 0");
  }
  return out;
}

// Format 1_0 has other fields for an order, and with each common RNTI (TS 38.212 7.3.1.2.1).
v1::Dci::FormatCase MessageOf(const PdcchPdu& pdu) {
  if (pdu.format == DciFormat::kFormat0_0) return v1::Dci::kFormat00;
  if (pdu.format == DciFormat::kFormat0_1) return v1::Dci::kFormat01;
  if (pdu.format == DciFormat::kFormat1_1) return v1::Dci::kFormat11;
  if (pdu.format == DciFormat::kFormat0_2) return v1::Dci::kFormat02;
  if (pdu.format == DciFormat::kFormat1_2) return v1::Dci::kFormat12;
  if (pdu.format == DciFormat::kFormat0_3) return v1::Dci::kFormat03;
  if (pdu.format == DciFormat::kFormat1_3) return v1::Dci::kFormat13;
  if (pdu.format == DciFormat::kFormat2_3) return v1::Dci::kFormat23;
  if (pdu.format == DciFormat::kFormat4_0) return v1::Dci::kFormat40;
  if (pdu.format == DciFormat::kFormat4_1) return v1::Dci::kFormat41;
  if (pdu.format == DciFormat::kFormat4_2) return v1::Dci::kFormat42;
  if (pdu.pdcch_order) return v1::Dci::kFormat10Order;
  if (pdu.rnti_type == RntiType::kSi) return v1::Dci::kFormat10Si;
  if (pdu.rnti_type == RntiType::kP) return v1::Dci::kFormat10Paging;
  if (pdu.rnti_type == RntiType::kRa || pdu.rnti_type == RntiType::kMsgB)
    return v1::Dci::kFormat10Response;
  return v1::Dci::kFormat10;
}

std::string NameOf(v1::Dci::FormatCase format) {
  return v1::Dci::descriptor()->FindFieldByNumber(format)->name();
}

}  // namespace

void WriteDci(const PdcchPdu& in, v1::Dci& out) {
  out.set_payload_bits(in.payload.size);
  std::string& bytes = *out.mutable_payload();
  bytes.resize(std::min((in.payload.size + 7) / 8, kMaxPayloadBytes));
  for (size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = static_cast<char>(in.payload.words[i / 8] >> (56 - i % 8 * 8));
  }
  switch (MessageOf(in)) {
    case v1::Dci::kFormat00:
      return WriteFormat(kFormat00, in.fields, *out.mutable_format_0_0());
    case v1::Dci::kFormat01:
      return WriteFormat(kFormat01, in.fields, *out.mutable_format_0_1());
    case v1::Dci::kFormat10:
      return WriteFormat(kFormat10, in.fields, *out.mutable_format_1_0());
    case v1::Dci::kFormat11:
      return WriteFormat(kFormat11, in.fields, *out.mutable_format_1_1());
    case v1::Dci::kFormat02:
      return WriteFormat(kFormat02, in.fields, *out.mutable_format_0_2());
    case v1::Dci::kFormat12:
      return WriteFormat(kFormat12, in.fields, *out.mutable_format_1_2());
    case v1::Dci::kFormat10Order:
      return WriteFormat(kFormat10Order, in.fields, *out.mutable_format_1_0_order());
    case v1::Dci::kFormat10Si:
      return WriteFormat(kFormat10Si, in.fields, *out.mutable_format_1_0_si());
    case v1::Dci::kFormat10Paging:
      return WriteFormat(kFormat10Paging, in.fields, *out.mutable_format_1_0_paging());
    case v1::Dci::kFormat10Response:
      return WriteFormat(kFormat10Response, in.fields, *out.mutable_format_1_0_response());
    case v1::Dci::kFormat03:
      WriteFormat(kFormat03, in.fields, *out.mutable_format_0_3());
      return WriteBlocks(kFormat03Block, in.blocks, *out.mutable_format_0_3());
    case v1::Dci::kFormat13:
      WriteFormat(kFormat13, in.fields, *out.mutable_format_1_3());
      return WriteBlocks(kFormat13Block, in.blocks, *out.mutable_format_1_3());
    case v1::Dci::kFormat23:
      return WriteBlocks(kFormat23Block, in.blocks, *out.mutable_format_2_3());
    case v1::Dci::kFormat40:
      return WriteFormat(kFormat40, in.fields, *out.mutable_format_4_0());
    case v1::Dci::kFormat41:
      return WriteFormat(kFormat41, in.fields, *out.mutable_format_4_1());
    case v1::Dci::kFormat42:
      return WriteFormat(kFormat42, in.fields, *out.mutable_format_4_2());
    case v1::Dci::FORMAT_NOT_SET:
      break;
  }
}

void ReadDci(const v1::Dci& in, PduReader& reader, PdcchPdu& out) {
  reader.Descend("dci.");
  out.payload = ReadPayload(in, reader);
  out.pdcch_order = in.has_format_1_0_order();
  const auto read = [&](DciFormat format, const auto& table, const auto& message) {
    out.format = format;
    out.fields = ReadFormat(table, message, reader);
    if (MessageOf(out) != in.format_case()) {
      reader.Refuse("format", NameOf(in.format_case()),
                    NameOf(MessageOf(out)) + ", with this rnti_type");
    }
  };
  switch (in.format_case()) {
    case v1::Dci::kFormat00:
      return read(DciFormat::kFormat0_0, kFormat00, in.format_0_0());
    case v1::Dci::kFormat01:
      return read(DciFormat::kFormat0_1, kFormat01, in.format_0_1());
    case v1::Dci::kFormat10:
      return read(DciFormat::kFormat1_0, kFormat10, in.format_1_0());
    case v1::Dci::kFormat11:
      return read(DciFormat::kFormat1_1, kFormat11, in.format_1_1());
    case v1::Dci::kFormat02:
      return read(DciFormat::kFormat0_2, kFormat02, in.format_0_2());
    case v1::Dci::kFormat12:
      return read(DciFormat::kFormat1_2, kFormat12, in.format_1_2());
    case v1::Dci::kFormat10Order:
      return read(DciFormat::kFormat1_0, kFormat10Order, in.format_1_0_order());
    case v1::Dci::kFormat10Si:
      return read(DciFormat::kFormat1_0, kFormat10Si, in.format_1_0_si());
    case v1::Dci::kFormat10Paging:
      return read(DciFormat::kFormat1_0, kFormat10Paging, in.format_1_0_paging());
    case v1::Dci::kFormat10Response:
      return read(DciFormat::kFormat1_0, kFormat10Response, in.format_1_0_response());
    case v1::Dci::kFormat03:
      read(DciFormat::kFormat0_3, kFormat03, in.format_0_3());
      out.blocks = ReadBlocks(kFormat03Block, in.format_0_3(), reader);
      return;
    case v1::Dci::kFormat13:
      read(DciFormat::kFormat1_3, kFormat13, in.format_1_3());
      out.blocks = ReadBlocks(kFormat13Block, in.format_1_3(), reader);
      return;
    case v1::Dci::kFormat23:
      out.format = DciFormat::kFormat2_3;
      out.blocks = ReadBlocks(kFormat23Block, in.format_2_3(), reader);
      return;
    case v1::Dci::kFormat40:
      return read(DciFormat::kFormat4_0, kFormat40, in.format_4_0());
    case v1::Dci::kFormat41:
      return read(DciFormat::kFormat4_1, kFormat41, in.format_4_1());
    case v1::Dci::kFormat42:
      return read(DciFormat::kFormat4_2, kFormat42, in.format_4_2());
    case v1::Dci::FORMAT_NOT_SET:
      reader.Refuse("format", "absent",
                    "format_0_0 to format_0_3, format_1_0 to format_1_3, format_2_3, "
                    "format_4_0 to format_4_2, format_1_0_order, format_1_0_si, "
                    "format_1_0_paging, format_1_0_response");
  }
}

}  // namespace nrsched::codec
