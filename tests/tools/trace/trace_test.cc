#include <fstream>
#include <iterator>
#include <random>
#include <string>
#include <utility>

#include "gtest/gtest.h"
#include "scheduler/recording/trace_writer.h"
#include "tests/support/text_proto.h"
#include "tools/trace/trace_reader.h"

namespace nrsched::tools {
namespace {

using namespace std::string_literals;  // NOLINT(google-build-using-namespace)

// Encoded by hand: header { format_version: 1 } and remove_ue { rnti: 7 }.
const std::string kHeader = "\x04\x0A\x02\x08\x01";
const std::string kRemoval = "\x04\x1A\x02\x08\x07";

std::string Path() { return testing::TempDir() + "t.trace"; }
v1::TraceRecord Record(const std::string& text) { return test::ParseText<v1::TraceRecord>(text); }

// The number of records after the header, then any error or notice without the path.
std::string Outcome(const std::string& bytes) {
  std::ofstream(Path(), std::ios::binary) << bytes;
  absl::StatusOr<TraceReader> reader = TraceReader::Open(Path());
  if (!reader.ok()) return std::string(reader.status().message().substr(Path().size()));
  int count = 0;
  for (v1::TraceRecord record; reader->Next(record);) ++count;
  const std::string end = reader->cut_off().value_or(std::string(reader->status().message()));
  return std::to_string(count) + (end.empty() ? "" : end.substr(Path().size()));
}

TEST(Trace, IsWrittenAsLengthDelimitedRecords) {
  absl::StatusOr<recording::TraceWriter> writer = recording::TraceWriter::Create(Path());
  ASSERT_TRUE(writer.ok());
  v1::TraceRecord huge;
  huge.mutable_indication()->mutable_uci()->mutable_csi_part1()->resize(
      recording::kMaxTraceRecordBytes, '0');
  EXPECT_FALSE(writer->Write(Record("remove_ue {}")).ok());
  EXPECT_FALSE(writer->Write(Record("header { format_version: 2 }")).ok());
  EXPECT_TRUE(writer->Write(Record("header { format_version: 1 }")).ok());
  EXPECT_FALSE(writer->Write(Record("header { format_version: 1 }")).ok());
  EXPECT_FALSE(writer->Write(huge).ok());
  EXPECT_TRUE(writer->Write(Record("remove_ue { rnti: 7 }")).ok());
  EXPECT_TRUE(writer->Close().ok());
  EXPECT_FALSE(writer->Write(Record("remove_ue {}")).ok());
  std::ifstream file(Path(), std::ios::binary);
  EXPECT_EQ(std::string(std::istreambuf_iterator<char>(file), {}), kHeader + kRemoval);
}

TEST(Trace, RecordsOfAnySizeComeBack) {
  absl::StatusOr<recording::TraceWriter> writer = recording::TraceWriter::Create(Path());
  ASSERT_TRUE(writer->Write(Record("header { format_version: 1 policy: 'p' }")).ok());
  v1::TraceRecord record;
  for (int size = 1; size < 3'000'000; size *= 3) {
    record.mutable_indication()->mutable_uci()->set_csi_part1(std::string(size, '1'));
    ASSERT_TRUE(writer->Write(record).ok());
  }
  ASSERT_TRUE(writer->Close().ok());
  absl::StatusOr<TraceReader> reader = TraceReader::Open(Path());
  EXPECT_EQ(reader->header().policy(), "p");
  for (int size = 1; size < 3'000'000; size *= 3) {
    ASSERT_TRUE(reader->Next(record));
    EXPECT_TRUE(record.indication().uci().csi_part1() == std::string(size, '1'));
  }
  EXPECT_FALSE(reader->Next(record));
  EXPECT_TRUE(reader->status().ok() && !reader->cut_off());
}

TEST(Trace, FaultsNameRecordAndOffset) {
  const std::string good = kHeader + kRemoval;
  const std::string cut =
      "1: record 3 at byte 10: the trace is cut off; it was read up to record 2";
  const std::pair<std::string, std::string> cases[] = {
      {good + kRemoval, "2"},
      {good + "\x04\x1A", cut},
      {good + "\x04", cut},
      {good + "\x84", cut},
      {"", ": empty, so not a trace"},
      {"\x04\x0A", ": record 1 at byte 0: the file ends inside the header, or is not a trace"},
      {kRemoval, ": record 1 at byte 0: not a header, which a trace must begin with"},
      {"\x04\x0A\x02\x08\x02", ": record 1 at byte 0: header.format_version is 2; supported: 1"},
      {good + kHeader, "1: record 3 at byte 10: a second header; a trace has one"},
      {good + "\0"s, "1: record 3 at byte 10: empty, or of a kind that this version does not know"},
      {kHeader + "\x01\xFF",
       "0: record 2 at byte 5: not a nrsched.v1.TraceRecord; the file is damaged, or is not a "
       "trace"},
      {kHeader + "\x81\x80\x80\x08",
       "0: record 2 at byte 5: its length is 16777217 bytes; the limit is 16777216"},
      {kHeader + std::string(11, '\xFF'),
       "0: record 2 at byte 5: its length is not a varint of at most 5 bytes"},
  };
  for (const auto& [bytes, outcome] : cases) EXPECT_EQ(Outcome(bytes), outcome);
}

TEST(Trace, NoiseAfterGoodRecordsIsReportedAndCostsNoneOfThem) {
  std::mt19937 random(1);
  for (int round = 0; round < 200; ++round) {
    std::string bytes = kHeader + kRemoval;
    for (int size = 1 + random() % 300; size > 0; --size) bytes += static_cast<char>(random());
    EXPECT_TRUE(Outcome(bytes).starts_with("1: record 3 at byte 10: "));
  }
}

TEST(Trace, FileErrorsAreReported) {
  EXPECT_EQ(TraceReader::Open("absent.trace").status().message(),
            "absent.trace: cannot open: No such file or directory");
  EXPECT_EQ(TraceReader::Open(".").status().message(),
            ".: record 1 at byte 0: cannot read: Is a directory");
  EXPECT_EQ(recording::TraceWriter::Create("absent/t").status().message(),
            "absent/t: cannot write: No such file or directory");
  absl::StatusOr<recording::TraceWriter> writer = recording::TraceWriter::Create("/dev/full");
  ASSERT_TRUE(writer.ok());
  writer->Write(Record("header { format_version: 1 }")).IgnoreError();
  EXPECT_EQ(writer->Close().message(), "/dev/full: cannot write: No space left on device");
}

TEST(Trace, ReadsRecordsAboutCellsAndReconfiguration) {
  // Fields 7 to 10, each an empty message.
  EXPECT_EQ(Outcome(kHeader + "\x02\x3A\0\x02\x42\0\x02\x4A\0\x02\x52\0"s), "4");
}

}  // namespace
}  // namespace nrsched::tools
