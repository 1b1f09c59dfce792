// What the judge has found, and one cell's means to add to it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

#include "tools/ue_model/feature_counts.h"
#include "tools/ue_model/judge.h"
#include "tools/ue_model/rules.h"

namespace nrsched::ue_model {

struct Verdicts {
  void Add(int64_t slot, uint32_t cell_id, uint32_t rnti, const Finding& finding) {
    if (++count > Judge::kMaxKeptViolations) return;
    const RuleText text = Describe(finding.rule);
    violations.push_back({slot, static_cast<int>(cell_id), static_cast<int>(rnti),
                          std::string(text.name), std::string(text.clause), finding.detail});
  }

  std::vector<Violation> violations;
  int64_t count = 0;
  FeatureCounts features;
};

struct CellLog {
  void Report(uint32_t rnti, Rule rule, std::string detail) {
    verdicts.Add(slot, cell_id, rnti, {rule, std::move(detail)});
  }

  // A finding that holds both with and without a positive SR is reported once.
  void Report(uint32_t rnti, const Findings& findings) {
    for (auto finding = findings.begin(); finding != findings.end(); ++finding) {
      if (std::none_of(findings.begin(), finding, [&](const Finding& earlier) {
            return earlier.rule == finding->rule && earlier.detail == finding->detail;
          })) {
        verdicts.Add(slot, cell_id, rnti, *finding);
      }
    }
  }

  Verdicts& verdicts;
  uint32_t cell_id = 0;
  // That of the cell's latest decision.
  int64_t slot = 0;
};

}  // namespace nrsched::ue_model
