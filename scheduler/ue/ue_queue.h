// UEs that wait for something, in order of arrival.
#pragma once

#include <algorithm>
#include <vector>

#include "scheduler/tables/basics.h"

namespace nrsched::mac {

class UeQueue {
 public:
  enum class Step : uint8_t { kKeep, kDrop, kStop };

  explicit UeQueue(int max_ues) : ues_(WithCapacity<UeIndex>(max_ues)) {}

  bool empty() const { return ues_.empty(); }

  // The UE must not be in the queue.
  void Push(UeIndex ue) { ues_.push_back(ue); }
  void Erase(UeIndex ue) { std::erase(ues_, ue); }

  // Calls `visit(UeIndex) -> Step` from the front. kStop keeps that UE and all after it.
  template <class Visit>
  void Walk(Visit visit) {
    auto kept = ues_.begin();
    auto next = ues_.begin();
    for (; next != ues_.end(); ++next) {
      const Step step = visit(*next);
      if (step == Step::kStop) break;
      if (step == Step::kKeep) *kept++ = *next;
    }
    ues_.erase(kept, next);
  }

 private:
  std::vector<UeIndex> ues_;
};

}  // namespace nrsched::mac
