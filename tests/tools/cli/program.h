// Runs the nrsched program as a user would, in a folder of the test's own.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "google/protobuf/struct.pb.h"
#include "nrsched/v1/trace.pb.h"

namespace nrsched::test {

inline const std::string kSmallRun =
    "nrsched simulate --bandwidth_mhz 10 --pattern=DDDSU --ues 3 --slots 300";

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

// `script` is for bash with pipefail, where `nrsched` is the program and $DATA holds the stored
// files.
Outcome Shell(const std::string& script);

// Its output. A status other than 0, or anything on standard error, fails the running test.
std::string Succeed(const std::string& script);

std::string ScratchPath(const std::string& name);
void WriteScratch(const std::string& name, const std::string& contents);
std::string ReadScratch(const std::string& name);
void WriteTrace(const std::string& name, const std::vector<v1::TraceRecord>& records);
std::vector<v1::TraceRecord> ReadTrace(const std::string& name);

// Text that is not one JSON object fails the running test.
google::protobuf::Struct ParseJson(const std::string& text);

using CsvRow = std::map<std::string, std::string>;
std::vector<CsvRow> ParseCsv(const std::string& text);

}  // namespace nrsched::test
