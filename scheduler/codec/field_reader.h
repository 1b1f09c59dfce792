// Narrows the fields of a message to those of a struct, and keeps the first that does not fit.
//
//   reader.Enter("crc");
//   reader.Read("harq_id", message.harq_id(), crc.harq_id);
//   return reader.status();
#pragma once

#include <algorithm>
#include <complex>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/slot.pb.h"
#include "nrsched/v1/srs_config.pb.h"
#include "phy_procs/types/ids.h"
#include "phy_procs/types/slot.h"
#include "scheduler/decision.h"

namespace nrsched::codec {

class FieldReader {
 public:
  // Later fields belong to the message at `path`, or to element `index` of it. The path is a
  // literal.
  void Enter(const char* path, int index = -1) {
    path_ = path;
    index_ = index;
    prefix_ = "";
  }

  // Up to the next Enter, fields belong to a message within that one, such as "pdsch.".
  void Descend(const char* prefix) { prefix_ = prefix; }

  // `value` if it lies in the range; otherwise `min`, and the field is refused.
  int64_t InRange(const char* field, int64_t value, int64_t min, int64_t max);

  // For unsigned numbers, and identifiers that are enumerations of them.
  template <class T>
  void Read(const char* field, uint32_t value, T& out) {
    static_assert(sizeof(T) <= sizeof value);
    out = static_cast<T>(InRange(field, value, 0, (int64_t{1} << (8 * sizeof(T))) - 1));
  }

  // Reads `cell_id` and `slot`, which has the numerology of that cell of `config`.
  template <class Message, class Struct>
  void ReadCellAndSlot(const Message& message, const v1::SchedulerConfig& config, Struct& out) {
    Read("cell_id", message.cell_id(), out.cell_id);
    out.slot = ReadSlot(message.slot(), Numerology(message.cell_id(), config));
  }

  template <class Message>
  void ReadPrbs(const Message& in, PrbInterval& out) {
    Read("prbs.start", in.start(), out.start);
    Read("prbs.length", in.length(), out.length);
  }

  // An absent one is the codebook.
  SrsUsage ReadSrsUsage(int usage) {
    return static_cast<SrsUsage>(
        std::max<int64_t>(InRange("usage", usage, 0, v1::SrsUsage_MAX) - 1, 0));
  }

  // From real and imaginary parts in turn.
  std::vector<std::complex<float>> ReadComplex(const char* field,
                                               const google::protobuf::RepeatedField<float>& parts);

  void Refuse(const char* field, const std::string& value, const std::string& allowed);

  const absl::Status& status() const { return status_; }

 private:
  int Numerology(uint32_t cell_id, const v1::SchedulerConfig& config);
  Slot ReadSlot(const v1::Slot& message, int numerology);

  const char* path_ = "";
  int index_ = -1;
  const char* prefix_ = "";
  absl::Status status_;
};

}  // namespace nrsched::codec
