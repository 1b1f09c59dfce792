// Makes changes to a profile, each by chance, and takes back those that are refused.
#pragma once

#include "absl/functional/function_ref.h"
#include "tools/simulator/radio/random.h"

namespace nrsched::soak {

template <typename Profile>
class Trials {
 public:
  Trials(sim::Random& random, Profile& profile, absl::FunctionRef<bool()> accepted)
      : random_(random), profile_(profile), accepted_(accepted) {}

  // A change may draw other values each time, so it gets a second try.
  void operator()(double chance, absl::FunctionRef<void()> change) const {
    if (!random_.Chance(chance)) return;
    const Profile before = profile_;
    for (int attempt = 0; attempt < 2; ++attempt) {
      change();
      if (accepted_()) return;
      profile_ = before;
    }
  }

 private:
  sim::Random& random_;
  Profile& profile_;
  absl::FunctionRef<bool()> accepted_;
};

}  // namespace nrsched::soak
