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
class CellChange;
class CellConfig;
class Indication;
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

  // The same without a record, starting with the header's configuration. Pass only the calls that
  // the scheduler has accepted. A UE's configuration holds from the decision that announces it, and
  // each active cell needs a decision for every slot. Those of a carrier group whose slots start
  // together are judged once all have come, or any other record.
  void Start(const v1::SchedulerConfig& config);
  void AddCell(const v1::CellConfig& config);
  void ChangeCell(const v1::CellChange& change);
  void AddUe(const v1::UeConfig& config);
  void ReconfigureUe(const v1::UeConfig& config);
  // Only UCI, CRC, RACH, C-RNTI, paging and system information matter. One that makes no sense is
  // passed over, since it is no fault of the schedule.
  void Observe(const v1::Indication& indication);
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
