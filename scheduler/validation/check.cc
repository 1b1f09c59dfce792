#include "scheduler/validation/check.h"

#include <algorithm>
#include <vector>

#include "absl/strings/escaping.h"
#include "google/protobuf/descriptor.h"

namespace nrsched::config {
namespace {

template <class List>
std::string Alternatives(const List& values) {
  std::string text;
  for (size_t i = 0; i < values.size(); ++i) {
    absl::StrAppend(&text, i == 0 ? "" : i + 1 == values.size() ? " or " : ", ", values[i]);
  }
  return text;
}

std::string Bounds(int64_t min, int64_t max) {
  return min == max ? absl::StrCat(min) : absl::StrCat(min, " to ", max);
}

std::string FirstSet(const google::protobuf::Message& message, FieldNames names, bool among) {
  std::vector<const google::protobuf::FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const google::protobuf::FieldDescriptor* field : fields) {
    if ((std::ranges::count(names, field->name()) > 0) == among) return std::string(field->name());
  }
  return "";
}

}  // namespace

std::string FirstSetAmong(const google::protobuf::Message& message, FieldNames names) {
  return FirstSet(message, names, /*among=*/true);
}

std::string FirstSetBeyond(const google::protobuf::Message& message, FieldNames names) {
  return FirstSet(message, names, /*among=*/false);
}

std::string Quoted(const std::string& text) {
  constexpr size_t kLongest = 100;
  return absl::StrCat("\"", absl::CHexEscape(text.substr(0, kLongest)),
                      text.size() > kLongest ? "...\"" : "\"");
}

std::string RunText(const char* noun, int start, int length) {
  return absl::StrCat(noun, length == 1 ? " " : "s ", Bounds(start, start + length - 1));
}

std::string Check::PathOf(std::string_view field) const {
  std::string path = path_;
  if (!path.empty() && !field.empty()) path += '.';
  return path.append(field);
}

Check Check::In(std::string_view field, const char* clause) const {
  Check inner(status_);
  inner.path_ = PathOf(field);
  inner.clause_ = clause != nullptr ? clause : clause_;
  return inner;
}

Check Check::At(std::string_view field, int index, const char* clause) const {
  Check inner = In(field, clause);
  absl::StrAppend(&inner.path_, "[", index, "]");
  return inner;
}

bool Check::Report(absl::StatusCode code, std::string_view field, const absl::AlphaNum& value,
                   const std::string& rest) const {
  if (ok())
    *status_ = absl::Status(code, absl::StrCat(PathOf(field), " is ", value, ", but ", rest));
  return false;
}

bool Check::Fail(std::string_view field, const absl::AlphaNum& value, const absl::AlphaNum& allowed,
                 const char* clause) const {
  std::string rest = absl::StrCat("must be ", allowed);
  if (clause == nullptr) clause = clause_;
  if (clause != nullptr && *clause != '\0') absl::StrAppend(&rest, " (", clause, ")");
  return Report(absl::StatusCode::kInvalidArgument, field, value, rest);
}

bool Check::Unimplemented(std::string_view field, const absl::AlphaNum& value,
                          const absl::AlphaNum& implemented) const {
  return Report(absl::StatusCode::kUnimplemented, field, value,
                absl::StrCat("only ", implemented, " is implemented"));
}

bool Check::Exhausted(std::string_view field, const absl::AlphaNum& value,
                      const absl::AlphaNum& shortage) const {
  return Report(absl::StatusCode::kResourceExhausted, field, value, absl::StrCat(shortage));
}

bool Check::Present(std::string_view field, bool present, const char* clause) const {
  return present || Fail(field, "absent", "present", clause);
}

bool Check::Absent(std::string_view field, bool present, std::string_view when,
                   const char* clause) const {
  return !present || Fail(field, "present", std::string("absent ").append(when), clause);
}

bool Check::Range(std::string_view field, int64_t value, int64_t min, int64_t max,
                  const char* clause) const {
  return (value >= min && value <= max) || Fail(field, value, Bounds(min, max), clause);
}

bool Check::OneOf(std::string_view field, int64_t value, absl::Span<const int> allowed,
                  const char* clause) const {
  return std::count(allowed.begin(), allowed.end(), value) > 0 ||
         Fail(field, value, Alternatives(allowed), clause);
}

bool Check::OneOfReals(std::string_view field, float value, absl::Span<const float> allowed) const {
  return std::count(allowed.begin(), allowed.end(), value) > 0 ||
         Fail(field, value, Alternatives(allowed));
}

bool Check::Size(std::string_view field, int size, int min, int max, const char* clause) const {
  return (size >= min && size <= max) || Fail(field, absl::StrCat("a list of ", size),
                                              absl::StrCat("a list of ", Bounds(min, max)), clause);
}

bool Check::Bits(std::string_view field, const std::string& bits, int min_size,
                 int max_size) const {
  const auto size = static_cast<int64_t>(bits.size());
  if (size >= min_size && size <= max_size && bits.find_first_not_of("01") == std::string::npos) {
    return true;
  }
  return Fail(field, Quoted(bits), absl::StrCat(Bounds(min_size, max_size), " bits, each 0 or 1"));
}

bool Check::Periodic(std::string_view field, const v1::PeriodicityAndOffset& timing,
                     absl::Span<const int> periods, const char* clause) const {
  const Check inner = In(field, clause);
  return inner.OneOf("periodicity", timing.periodicity(), periods) &&
         inner.Range("offset", timing.offset(), 0, timing.periodicity() - 1);
}

bool Check::NewId(std::string_view field, uint32_t id, int min, int max,
                  std::set<uint32_t>& seen) const {
  return Range(field, id, min, max) &&
         (seen.insert(id).second || Fail(field, id, "an ID that no other entry has"));
}

bool Check::KnownId(std::string_view field, uint32_t id, const std::set<uint32_t>& known,
                    const char* list) const {
  return known.contains(id) || Fail(field, id, absl::StrCat("the ID of an entry of ", list));
}

bool Check::KnownIds(std::string_view field, absl::Span<const uint32_t> ids,
                     const std::set<uint32_t>& known, const char* list) const {
  std::set<uint32_t> seen;
  for (size_t i = 0; i < ids.size(); ++i) {
    if (known.contains(ids[i]) && seen.insert(ids[i]).second) continue;
    const Check entry = At(field, static_cast<int>(i));
    return entry.KnownId("", ids[i], known, list) && entry.Fail("", ids[i], "listed only once");
  }
  return true;
}

bool Check::Enum(std::string_view field, const google::protobuf::EnumDescriptor* type, int value,
                 int first, int last) const {
  if (value >= first && value <= last) return true;
  const auto name = [type](int number) {
    const google::protobuf::EnumValueDescriptor* known = type->FindValueByNumber(number);
    return known != nullptr ? known->name() : absl::StrCat(number);
  };
  std::vector<std::string> allowed;
  for (int number = first; number <= last; ++number) allowed.push_back(name(number));
  return Fail(field, name(value), Alternatives(allowed));
}

}  // namespace nrsched::config
