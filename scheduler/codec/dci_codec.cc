#include "scheduler/codec/dci_codec.h"

#include <endian.h>

#include <algorithm>
#include <array>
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
void WriteFormat(int number, const DciField<Format> (&table)[N], const DciFields& in, Wire& out) {
  const Wire::Nested nested(out, number);
  if constexpr (HasFrequency<Format>) {
    out.Put(Format::kFrequencyDomainResourceAssignmentFieldNumber,
            in.frequency_domain_resource_assignment);
  }
  if constexpr (HasPrecoding<Format>) {
    out.Put(Format::kPrecodingInformationAndNumberOfLayersFieldNumber,
            in.precoding_information_and_number_of_layers);
  }
#pragma GCC unroll 64
  for (size_t i = 0; i < N; ++i) out.Put(table[i].number, in.*table[i].member);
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

// A second message of the same number is merged with that of the common fields.
template <class Format, class Block, size_t N>
void WriteBlocks(int number, const DciField<Block> (&table)[N], std::span<const DciFields> in,
                 Wire& out) {
  const Wire::Nested nested(out, number);
  for (const DciFields& block : in) WriteFormat(Format::kBlocksFieldNumber, table, block, out);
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

void WriteFields(const PdcchPdu& in, Wire& out) {
  const v1::Dci::FormatCase number = MessageOf(in);
  switch (number) {
    case v1::Dci::kFormat00:
      return WriteFormat(number, kFormat00, in.fields, out);
    case v1::Dci::kFormat01:
      return WriteFormat(number, kFormat01, in.fields, out);
    case v1::Dci::kFormat10:
      return WriteFormat(number, kFormat10, in.fields, out);
    case v1::Dci::kFormat11:
      return WriteFormat(number, kFormat11, in.fields, out);
    case v1::Dci::kFormat02:
      return WriteFormat(number, kFormat02, in.fields, out);
    case v1::Dci::kFormat12:
      return WriteFormat(number, kFormat12, in.fields, out);
    case v1::Dci::kFormat10Order:
      return WriteFormat(number, kFormat10Order, in.fields, out);
    case v1::Dci::kFormat10Si:
      return WriteFormat(number, kFormat10Si, in.fields, out);
    case v1::Dci::kFormat10Paging:
      return WriteFormat(number, kFormat10Paging, in.fields, out);
    case v1::Dci::kFormat10Response:
      return WriteFormat(number, kFormat10Response, in.fields, out);
    case v1::Dci::kFormat03:
      WriteFormat(number, kFormat03, in.fields, out);
      return WriteBlocks<v1::DciFormat03>(number, kFormat03Block, in.blocks, out);
    case v1::Dci::kFormat13:
      WriteFormat(number, kFormat13, in.fields, out);
      return WriteBlocks<v1::DciFormat13>(number, kFormat13Block, in.blocks, out);
    case v1::Dci::kFormat23:
      return WriteBlocks<v1::DciFormat23>(number, kFormat23Block, in.blocks, out);
    case v1::Dci::kFormat40:
      return WriteFormat(number, kFormat40, in.fields, out);
    case v1::Dci::kFormat41:
      return WriteFormat(number, kFormat41, in.fields, out);
    case v1::Dci::kFormat42:
      return WriteFormat(number, kFormat42, in.fields, out);
    case v1::Dci::FORMAT_NOT_SET:
      break;
  }
}

std::string NameOf(v1::Dci::FormatCase format) {
  return v1::Dci::descriptor()->FindFieldByNumber(format)->name();
}

}  // namespace

[[gnu::flatten]] Wire WriteDci(const PdcchPdu& in, Wire out) {
  std::array<uint64_t, 3> words;
  for (size_t i = 0; i < words.size(); ++i) words[i] = htobe64(in.payload.words[i]);
  out.PutBytes(v1::Dci::kPayloadFieldNumber, words.data(),
               std::min((in.payload.size + 7) / 8, kMaxPayloadBytes));
  out.Put(v1::Dci::kPayloadBitsFieldNumber, in.payload.size);
  WriteFields(in, out);
  return out;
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
