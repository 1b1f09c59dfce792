// Checks the fields of a message and keeps the first complaint, with the field's path.
//
//   absl::Status status;
//   const Check check(&status);
//   check.At("cells", 0).Range("cell_id", 40, 0, 31);
//   // cells[0].cell_id is 40, but must be 0 to 31
//
// Checks go on after a complaint, so test ok() before computing with a value.
#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"
#include "absl/types/span.h"
#include "google/protobuf/generated_enum_reflection.h"
#include "google/protobuf/message.h"
#include "nrsched/v1/common.pb.h"

namespace nrsched::config {

// An empty `field` stands for the message itself. A `clause` replaces that of the message.
class Check {
 public:
  explicit Check(absl::Status* status) : status_(status) {}

  bool ok() const { return status_->ok(); }
  const std::string& path() const { return path_; }

  // The check of a submessage, or of an entry of a list.
  Check In(std::string_view field, const char* clause = nullptr) const;
  Check At(std::string_view field, int index, const char* clause = nullptr) const;

  // "<path> is <value>, but must be <allowed> (<clause>)". Each returns false.
  bool Fail(std::string_view field, const absl::AlphaNum& value, const absl::AlphaNum& allowed,
            const char* clause = nullptr) const;
  bool Unimplemented(std::string_view field, const absl::AlphaNum& value,
                     const absl::AlphaNum& implemented) const;
  bool Exhausted(std::string_view field, const absl::AlphaNum& value,
                 const absl::AlphaNum& shortage) const;

  // Each of these returns whether the field passes.
  bool Present(std::string_view field, bool present, const char* clause = nullptr) const;
  bool Absent(std::string_view field, bool present, std::string_view when,
              const char* clause = nullptr) const;
  bool Range(std::string_view field, int64_t value, int64_t min, int64_t max,
             const char* clause = nullptr) const;
  bool OneOf(std::string_view field, int64_t value, absl::Span<const int> allowed,
             const char* clause = nullptr) const;
  bool OneOfReals(std::string_view field, float value, absl::Span<const float> allowed) const;
  bool Size(std::string_view field, int size, int min, int max, const char* clause = nullptr) const;
  bool Bits(std::string_view field, const std::string& bits, int min_size, int max_size) const;
  bool Periodic(std::string_view field, const v1::PeriodicityAndOffset& timing,
                absl::Span<const int> periods, const char* clause = nullptr) const;
  // An ID within its range that `seen` does not hold yet; adds it.
  bool NewId(std::string_view field, uint32_t id, int min, int max, std::set<uint32_t>& seen) const;
  // A list of IDs that `known` holds, none of them twice.
  bool KnownIds(std::string_view field, absl::Span<const uint32_t> ids,
                const std::set<uint32_t>& known, const char* list) const;
  bool KnownId(std::string_view field, uint32_t id, const std::set<uint32_t>& known,
               const char* list) const;

  // Allows the values from `first` to `last`.
  template <class E>
  bool Enum(std::string_view field, E value, E first, E last) const {
    return Enum(field, google::protobuf::GetEnumDescriptor<E>(), value, first, last);
  }

 private:
  bool Enum(std::string_view field, const google::protobuf::EnumDescriptor* type, int value,
            int first, int last) const;
  std::string PathOf(std::string_view field) const;
  bool Report(absl::StatusCode code, std::string_view field, const absl::AlphaNum& value,
              const std::string& rest) const;

  absl::Status* status_;
  std::string path_;
  const char* clause_ = nullptr;
};

using FieldNames = std::initializer_list<std::string_view>;

// The first field of `message` that is set and is among `names`, or is not; empty if there is none.
std::string FirstSetAmong(const google::protobuf::Message& message, FieldNames names);
std::string FirstSetBeyond(const google::protobuf::Message& message, FieldNames names);

// Text from a configuration, safe to put in a message.
std::string Quoted(const std::string& text);

// "RBs 4 to 27", or with another noun.
std::string RunText(const char* noun, int start, int length);

}  // namespace nrsched::config
