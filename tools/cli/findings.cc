#include "tools/cli/findings.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"

namespace nrsched::cli {
namespace {

constexpr size_t kViolationsInText = 20;
constexpr size_t kViolationsInJson = 100;

}  // namespace

std::string Findings::ToText() const {
  std::string text;
  int listed = 0;
  for (const auto& [name, count] : features) {
    if (count == 0) continue;
    if (listed == 0) text = "Features seen by the UE model";
    absl::StrAppendFormat(&text, "%s  %-21s %9d", listed++ % 2 == 0 ? "\n" : "    ", name, count);
  }
  if (listed > 0) text += "\n\n";
  const size_t shown = std::min(first_violations.size(), kViolationsInText);
  for (const ue_model::Violation& violation : first_violations.first(shown)) {
    absl::StrAppend(&text, ToString(violation), "\n");
  }
  absl::StrAppend(&text, violations, violations == 1 ? " violation" : " violations");
  if (shown > 0 && static_cast<int64_t>(shown) < violations) {
    absl::StrAppend(&text, ", of which the first ", shown, " are listed");
  }
  return text + "\n";
}

void Findings::AddTo(JsonObject& json) const {
  std::vector<JsonObject> list;
  for (const ue_model::Violation& violation :
       first_violations.first(std::min(first_violations.size(), kViolationsInJson))) {
    list.emplace_back()
        .Add("slot", violation.slot)
        .Add("cell", violation.cell_id)
        .Add("rnti", violation.rnti)
        .Add("rule", violation.rule)
        .Add("clause", violation.clause)
        .Add("detail", violation.detail);
  }
  json.Add("violations", violations)
      .Add("first_violations", list)
      .Add("features", FeaturesJson(features));
}

JsonObject FeaturesJson(const std::map<std::string, int64_t>& features) {
  JsonObject counts;
  for (const auto& [name, count] : features) counts.Add(name, count);
  return counts;
}

}  // namespace nrsched::cli
