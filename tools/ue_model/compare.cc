#include "tools/ue_model/compare.h"

#include <algorithm>
#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "google/protobuf/util/message_differencer.h"

namespace nrsched::ue_model {
namespace {

using google::protobuf::Message;

std::string Difference(const Message& derived, const Message& told) {
  std::string report;
  {
    google::protobuf::util::MessageDifferencer differencer;
    differencer.ReportDifferencesToString(&report);
    differencer.Compare(derived, told);
  }
  return absl::StrReplaceAll(absl::StripTrailingAsciiWhitespace(report), {{"\n", "; "}});
}

}  // namespace

void CompareLists(Rule rule, Messages derived, Messages told, Findings& findings) {
  std::erase_if(derived, [&](const Message* wanted) {
    const std::string bytes = wanted->SerializeAsString();
    const auto same = std::find_if(told.begin(), told.end(), [&](const Message* candidate) {
      return candidate->SerializeAsString() == bytes;
    });
    if (same == told.end()) return false;
    told.erase(same);
    return true;
  });
  for (size_t i = 0; i < std::max(derived.size(), told.size()); ++i) {
    if (i >= told.size()) {
      findings.push_back({rule, "the PHY was not told of: " + derived[i]->ShortDebugString()});
    } else if (i >= derived.size()) {
      findings.push_back({rule, "no UE expects: " + told[i]->ShortDebugString()});
    } else {
      findings.push_back(
          {rule, "from the UE's to the PHY's: " + Difference(*derived[i], *told[i])});
    }
  }
}

}  // namespace nrsched::ue_model
