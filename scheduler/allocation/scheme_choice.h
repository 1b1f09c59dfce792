// Picks scheme, K, N, waveform, hopping, DCI format, MCS and width together (own choice).
//
// Each timing of each route is an option, at the few widths that the UE's power suggests. The TBS
// kernel sizes them all in one batch. The best empties the UE's buffer soonest, or within a sixth
// of its delay budget; among those that do, it takes the fewest resources, its DCIs included.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "scheduler/allocation/offer.h"

namespace nrsched::mac {

class SchemeChoice {
 public:
  // Formats x_1 and x_2, each with two waveforms and with or without hopping.
  static constexpr size_t kMaxRoutes = 8;

  // For an offer with its UE, payload, bounds and mcs_offset. Each route reaches the target.
  SchemeChoice(Target target, const Offer& offer, std::span<const Route* const> routes,
               float margin_db);

  // Completes the offer with the best timing that has not been given yet. False if there is none,
  // or it is much slower than the first and the UE does not settle for that.
  bool Next(bool settles, Offer& offer);

  // Leaves out the timings that need all the room that one has not found.
  void DropLonger(const Timing& blocked);

 private:
  static constexpr size_t kMaxOptions = 1024;

  // A route with a limit on the layers.
  struct Link {
    const Route* route;
    LinkChoice choice;
    // Of one DCI: its resources, and the factor by which it is likely to be lost.
    float dci_resources;
    float dci_risk;
  };

  void Evaluate(const Offer& offer, std::span<const Route* const> routes, float margin_db);
  void AddRoute(const Offer& offer, const Route& route, float margin_db);
  void AddWidths(const Offer& offer, uint8_t link, const Timing& timing);
  void Add(const Offer& offer, uint8_t link, const Timing& timing, int width);
  void Score(const Offer& offer, size_t i);

  const Target target_;
  const UeLink& link_;
  float allowed_slots_ = 0;
  float first_limit_ = 0;
  bool hurried_ = false;
  size_t links_ = 0;
  size_t size_ = 0;
  std::array<Link, 2 * kMaxRoutes> link_table_;

  // By option.
  std::array<const Timing*, kMaxOptions> timing_;
  std::array<uint8_t, kMaxOptions> link_index_;
  std::array<float, kMaxOptions> missing_db_;
  std::array<phy::McsTable, kMaxOptions> table_;
  std::array<uint8_t, kMaxOptions> mcs_;
  std::array<uint8_t, kMaxOptions> layers_;
  std::array<uint8_t, kMaxOptions> res_;
  std::array<uint32_t, kMaxOptions> bytes_;
  std::array<uint16_t, kMaxOptions> width_;
  std::array<uint16_t, kMaxOptions> prbs_;
  std::array<uint32_t, kMaxOptions> tbs_bits_;
  std::array<float, kMaxOptions> slots_;
  std::array<float, kMaxOptions> resources_;
};

}  // namespace nrsched::mac
