#include "tests/tools/cli/program.h"

#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "google/protobuf/util/json_util.h"
#include "gtest/gtest.h"
#include "scheduler/recording/trace_writer.h"
#include "tools/trace/trace_reader.h"

namespace nrsched::test {

Outcome Shell(const std::string& script) {
  const std::string root = std::filesystem::current_path();
  WriteScratch("script", absl::StrCat("PATH='", root, "/tools':$PATH DATA='", root,
                                      "/tests/tools/cli/data'\n", script, "\n"));
  const int status = std::system(
      ("cd '" + ScratchPath("") + "' && bash -o pipefail script >out 2>err </dev/null").c_str());
  return {WEXITSTATUS(status), ReadScratch("out"), ReadScratch("err")};
}

std::string Succeed(const std::string& script) {
  const Outcome outcome = Shell(script);
  EXPECT_EQ(outcome.status, 0) << script;
  EXPECT_EQ(outcome.err, "") << script;
  return outcome.out;
}

void WriteTrace(const std::string& name, const std::vector<v1::TraceRecord>& records) {
  auto writer = recording::TraceWriter::Create(ScratchPath(name));
  for (const v1::TraceRecord& record : records) ASSERT_TRUE(writer->Write(record).ok());
  ASSERT_TRUE(writer->Close().ok());
}

std::vector<v1::TraceRecord> ReadTrace(const std::string& name) {
  auto reader = tools::TraceReader::Open(ScratchPath(name));
  std::vector<v1::TraceRecord> records(1);
  *records[0].mutable_header() = reader->header();
  for (v1::TraceRecord record; reader->Next(record);) records.push_back(record);
  return records;
}

std::string ScratchPath(const std::string& name) { return testing::TempDir() + name; }

void WriteScratch(const std::string& name, const std::string& contents) {
  std::ofstream(ScratchPath(name), std::ios::binary) << contents;
}

std::string ReadScratch(const std::string& name) {
  std::ifstream file(ScratchPath(name), std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

google::protobuf::Struct ParseJson(const std::string& text) {
  google::protobuf::Struct object;
  EXPECT_TRUE(google::protobuf::util::JsonStringToMessage(text, &object).ok()) << text;
  return object;
}

std::vector<CsvRow> ParseCsv(const std::string& text) {
  std::vector<std::string> names;
  std::vector<CsvRow> rows;
  for (const absl::string_view line : absl::StrSplit(text, '\n', absl::SkipEmpty())) {
    const std::vector<std::string> cells = absl::StrSplit(line, ',');
    if (names.empty()) {
      names = cells;
      continue;
    }
    EXPECT_EQ(cells.size(), names.size()) << line;
    CsvRow& row = rows.emplace_back();
    for (size_t i = 0; i < cells.size(); ++i) row[names.at(i)] = cells[i];
  }
  return rows;
}

}  // namespace nrsched::test
