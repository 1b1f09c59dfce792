// Reads trace files for Python.
#include <nanobind/stl/map.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <string>

#include "absl/strings/str_cat.h"
#include "tools/cli/grant_table.h"
#include "tools/digest/digest.h"
#include "tools/python/native/bindings.h"
#include "tools/trace/trace_reader.h"

namespace nrsched::python {
namespace {

// The table, and a notice if the file is cut off.
nb::tuple ReadGrants(const nb::bytes& path) {
  tools::TraceReader reader = ValueOrRaise(tools::TraceReader::Open(StringOf(path)));
  cli::GrantTable table;
  std::string text = cli::GrantTable::Header();
  v1::TraceRecord record;
  *record.mutable_header() = reader.header();
  do {
    const absl::StatusOr<std::string> rows = table.Rows(record);
    if (!rows.ok()) {
      RaiseIfError(
          absl::InvalidArgumentError(absl::StrCat(reader.Where(), ": ", rows.status().message())));
    }
    text += *rows;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  } while (reader.Next(record));
  RaiseIfError(reader.status());
  return nb::make_tuple(BytesOf(text), TextOf(reader.cut_off().value_or("")));
}

nb::dict DigestTrace(const nb::bytes& path, const nb::callable& take_chunk) {
  const digest::Digest digest =
      ValueOrRaise(digest::DigestTrace(StringOf(path), [&](const digest::GridChunk& chunk) {
        take_chunk(chunk.cell, chunk.first_slot, chunk.slots, BytesOf(chunk.bytes));
      }));
  nb::dict groups;
  for (const auto& [id, group] : digest.grid_groups) {
    groups[nb::int_(id)] = nb::make_tuple(group.name, group.fields, group.block_fields);
  }
  nb::dict result;
  result["policy"] = digest.policy;
  result["source"] = digest.source;
  result["notice"] = TextOf(digest.notice);
  result["duration_ms"] = digest.duration_ms;
  result["measured_ms"] = digest.measured_ms;
  result["warm_up_ms"] = digest.warm_up_ms;
  result["tables"] = digest.tables;
  result["ue_groups"] = digest.ue_groups;
  result["grid_groups"] = groups;
  return result;
}

}  // namespace

void BindTraces(nb::module_& module) {
  module.def("read_grants", ReadGrants);
  module.def("digest_trace", DigestTrace);
}

}  // namespace nrsched::python
