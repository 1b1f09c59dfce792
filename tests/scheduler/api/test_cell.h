// A scheduler in closed loop with scripted UEs, through the public API alone. The UE model judges
// every decision, and a violation fails the running test.
//
//   TestCell cell({.profile = "pattern: 'DDDSU'", .ues = 4});
//   cell.script = [](Rnti) { return bench::UeScript{.nack_rate = 0.1}; };
//   cell.Run(500);
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "bench/scripted_ues.h"
#include "scheduler/scheduler.h"

namespace nrsched::v1 {
class CellConfig;
}  // namespace nrsched::v1

namespace nrsched::test {

inline constexpr int kFirstRnti = 100;
inline constexpr uint8_t kLcid = 4;

// Data both ways, with errors, and channels that differ from UE to UE.
bench::UeScript BusyUe(Rnti rnti);

class TestCell {
 public:
  struct Options {
    // A CellProfile and a UeProfile in text format.
    std::string profile = "bandwidth_mhz: 20 pattern: 'DDDSU' expected_ues: 16";
    std::string ue_profile;
    // Added at once, from kFirstRnti on.
    int ues = 8;
    int max_ues = 64;
    int queue_bytes = 0;
    int first_sfn = 0;
    // Proportional fair if null.
    std::unique_ptr<Policy> policy;
    std::function<void(v1::CellConfig&)> edit_cell;
    std::function<void(v1::UeConfig&)> edit_ue;
  };

  explicit TestCell(Options options);
  ~TestCell();

  // The builder's next UE, which is not added.
  absl::StatusOr<v1::UeConfig> BuildUe(int rnti);
  absl::Status AddUe(const v1::UeConfig& ue);
  void AddUe(int rnti);
  void RemoveUe(int rnti);
  // To another UeProfile in text format.
  absl::Status ReconfigureUe(int rnti, const std::string& ue_profile);

  // Passes it to `push`, and to the UE model.
  void Push(const bench::AnyIndication& indication);

  // Pushes what is due and decides the next slot.
  const SlotDecision& Step();
  void Run(int slots);
  // Steps until `found` holds of a decision, and returns that; null if it has not within `slots`.
  const SlotDecision* RunUntil(const std::function<bool(const SlotDecision&)>& found,
                               int slots = 400);
  bool RunUntilEvent(int rnti, UeEvent::Kind kind, int slots = 400);

  Scheduler& scheduler();
  const v1::SchedulerConfig& config() const;
  // The slot that Step decides next.
  Slot slot() const { return slot_; }
  // A hash of each decision so far, but for its SFN.
  const std::vector<size_t>& history() const { return history_; }
  int64_t feature(const std::string& name) const;

  std::function<bench::UeScript(Rnti)> script = BusyUe;
  // Every UE's buffer is set to this before each slot.
  uint32_t dl_buffer_bytes = 100'000;
  // UEs for which it returns false send nothing.
  std::function<bool(Rnti)> heard = [](Rnti) { return true; };
  // How Step reaches the scheduler.
  std::function<void(const bench::AnyIndication&)> push;
  std::function<const SlotDecision&(Slot)> schedule;

 private:
  struct State;
  std::unique_ptr<State> state_;
  Slot slot_;
  std::set<int> rntis_;
  std::vector<size_t> history_;
};

}  // namespace nrsched::test
