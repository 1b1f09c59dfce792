// The UEs that a cell can name by index: those of the scheduler, and after them its own stand-ins
// for random access.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "scheduler/ue/ue.h"

namespace nrsched::mac {

class UeStore {
 public:
  UeStore(std::span<Ue> added, size_t stand_ins) : added_(added), stand_ins_(stand_ins) {}

  int size() const { return static_cast<int>(added_.size() + stand_ins_.size()); }
  std::span<Ue> added() const { return added_; }

  Ue& operator[](UeIndex index) {
    return index < added_.size() ? added_[index] : stand_ins_[index - added_.size()];
  }
  const Ue& operator[](UeIndex index) const {
    return index < added_.size() ? added_[index] : stand_ins_[index - added_.size()];
  }

 private:
  std::span<Ue> added_;
  std::vector<Ue> stand_ins_;
};

}  // namespace nrsched::mac
