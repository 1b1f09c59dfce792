// UEs that wait for something, in order of arrival.
#pragma once

#include <algorithm>
#include <vector>

#include "scheduler/tables/basics.h"

namespace nrsched::mac {

class UeQueue {
 public:
  enum class Step : uint8_t { kKeep, kDrop, kStop, kStopAndRotate };

  explicit UeQueue(int max_ues) : ues_(WithCapacity<UeIndex>(max_ues)) {}

  bool empty() const { return ues_.empty(); }

  UeIndex front() const { return ues_.front(); }

  // The UE must not be in the queue.
  void Push(UeIndex ue) { ues_.push_back(ue); }
  void Erase(UeIndex ue) {
    if (const auto found = std::ranges::find(ues_, ue); found != ues_.end()) ues_.erase(found);
  }

  // Calls `visit(UeIndex) -> Step` from the front. kStop keeps that UE and all after it, and
  // kStopAndRotate also moves the UEs kept so far behind them.
  template <class Visit>
  void Walk(Visit visit) {
    auto kept = ues_.begin();
    auto next = ues_.begin();
    Step step = Step::kKeep;
    for (; next != ues_.end(); ++next) {
      step = visit(*next);
      if (step == Step::kStop || step == Step::kStopAndRotate) break;
      if (step == Step::kKeep) *kept++ = *next;
    }
    const auto rest = ues_.erase(kept, next);
    if (step == Step::kStopAndRotate) std::rotate(ues_.begin(), rest, ues_.end());
  }

 private:
  std::vector<UeIndex> ues_;
};

}  // namespace nrsched::mac
