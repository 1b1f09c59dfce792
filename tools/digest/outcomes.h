// Sums up Measurements by UE and over time.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <utility>

#include "nrsched/v1/trace.pb.h"
#include "tools/digest/sums.h"

namespace nrsched::digest {

class Outcomes {
 public:
  explicit Outcomes(double period_ms) : series_(period_ms), bytes_(period_ms) {}

  // Its duration is finite and not negative.
  void Add(const v1::Measurements& measurements);
  bool empty() const { return now_ms_ == 0; }

  // Adds "outcomes" and "fairness" over time, and of the time after the warm-up "ues" and
  // "packet_delays".
  void Finish(Digest& digest) const;

 private:
  using Sums = Timeline<10>::Sums;

  struct Ue {
    uint32_t rnti = 0;
    std::string group;
    std::map<int, Sums> links;  // By direction.
  };

  void AddLink(const v1::UeMeasurements& ue, int direction, double ms, bool warm_up);
  Table FairnessOverTime() const;

  double now_ms_ = 0;
  double warm_up_ms_ = 0;
  FollowedUes followed_;
  Timeline<10> series_;
  // By the UE's index: its bytes, and how often it was active.
  Timeline<2> bytes_;
  std::map<uint32_t, Ue> ues_;
  Distribution delays_;
};

}  // namespace nrsched::digest
