// Cuts a trace down to a first input for each fuzzer that reads messages.
//
//   make_seeds TRACE FOLDER NAME   writes FOLDER/FUZZER/NAME
#include <filesystem>
#include <fstream>
#include <iostream>
#include <map>
#include <string>
#include <utility>

#include "nrsched/v1/server.pb.h"
#include "tests/fuzz/records.h"
#include "tools/trace/trace_reader.h"

namespace nrsched::fuzz {
namespace {

class Seeds {
 public:
  explicit Seeds(v1::TraceHeader header) {
    header.mutable_config()->set_max_ues(64);
    header.mutable_config()->set_indication_queue_bytes(1 << 18);
    v1::TraceRecord record;
    *record.mutable_header() = header;
    for (const char* fuzzer : {"configuration", "indications", "trace"}) Add(fuzzer, record);
    v1::Request hello;
    hello.mutable_hello()->set_protocol_version(1);
    *hello.mutable_hello()->mutable_config() = header.config();
    bytes_["server"] = "\x10";
    Add("server", hello);
  }

  void Add(v1::TraceRecord record) {
    record.clear_measurements();
    const bool first_ues = record.has_add_ue() && ++ues_ <= 2;
    if (first_ues || record.has_reconfigure_ue()) Add("configuration", record);
    if (record.has_decision() && record.decision().pdschs_size() > 0) Add("trace", record);
    if (record.has_decision()) {
      v1::SlotDecision stub;
      stub.set_cell_id(record.decision().cell_id());
      *stub.mutable_slot() = record.decision().slot();
      *record.mutable_decision() = stub;
      auto& slot = *slot_request_.mutable_slot()->add_slots();
      slot.set_cell_id(stub.cell_id());
      *slot.mutable_slot() = stub.slot();
      Add("server", std::exchange(slot_request_, {}));
    } else if (record.has_indication()) {
      *slot_request_.mutable_slot()->add_indications() = record.indication();
    } else if (ues_ <= 1) {
      v1::Request change;
      *change.mutable_change() = record;
      Add("server", change);
    }
    Add("indications", record);
  }

  bool Write(const std::filesystem::path& folder, const std::string& name) const {
    bool good = true;
    for (const auto& [fuzzer, bytes] : bytes_) {
      std::filesystem::create_directories(folder / fuzzer);
      good &=
          (std::ofstream(folder / fuzzer / name, std::ios::binary) << bytes << std::flush).good();
    }
    return good;
  }

 private:
  void Add(const std::string& fuzzer, const google::protobuf::Message& message) {
    std::string& bytes = bytes_[fuzzer];
    if (bytes.size() < (fuzzer == "indications" ? 40'000 : 6'000)) AppendDelimited(message, bytes);
  }

  std::map<std::string, std::string> bytes_;
  v1::Request slot_request_;
  int ues_ = 0;
};

}  // namespace
}  // namespace nrsched::fuzz

int main(int argc, char** argv) {
  if (argc != 4) {
    std::cerr << "usage: make_seeds TRACE FOLDER NAME\n";
    return 2;
  }
  absl::StatusOr<nrsched::tools::TraceReader> reader = nrsched::tools::TraceReader::Open(argv[1]);
  if (!reader.ok()) {
    std::cerr << reader.status() << "\n";
    return 2;
  }
  nrsched::fuzz::Seeds seeds(reader->header());
  for (nrsched::v1::TraceRecord record; reader->Next(record);) seeds.Add(record);
  return reader->status().ok() && seeds.Write(argv[2], argv[3]) ? 0 : 1;
}
