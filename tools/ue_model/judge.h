// Judges a schedule as the UEs on air would, from their configurations and the PDCCH bits alone.
//
//   Judge judge;
//   for (const v1::TraceRecord& record : trace) judge.Observe(record);
//   for (const Violation& violation : judge.violations()) std::cout << ToString(violation) << "\n";
//
// Any input is safe: what makes no sense is a violation.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "tools/ue_model/violation.h"

namespace nrsched::v1 {
class SchedulerConfig;
class SlotDecision;
class TraceRecord;
class UeConfig;
}  // namespace nrsched::v1

namespace nrsched::ue_model {

class Judge {
 public:
  // Violations past this many are counted but not kept.
  static constexpr int kMaxKeptViolations = 10000;

  Judge();
  ~Judge();

  // Records come in the order of the trace.
  void Observe(const v1::TraceRecord& record);

  // The same without a record: the header's configuration, then UEs and decisions. A UE is
  // configured from the decision that announces it as added until the one that announces it as
  // removed. Each cell needs a decision for every slot.
  void Start(const v1::SchedulerConfig& config);
  void AddUe(const v1::UeConfig& config);
  void Observe(const v1::SlotDecision& decision);

  const std::vector<Violation>& violations() const;
  int64_t violation_count() const;

  // How often the UEs derived each feature, by name. Features that never occurred have 0.
  std::map<std::string, int64_t> features() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace nrsched::ue_model
