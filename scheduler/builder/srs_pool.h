// Gives SRS resources their places in a cell's pool. The layout is our own choice.
//
// Periodic and semi-persistent resources take the first free codes from their seat's slot on.
// Resources share a comb only if they have the same symbols and resource blocks and hop alike.
// Aperiodic ones follow from the seat alone, so that UEs with seats far apart share them.
#pragma once

#include <bitset>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

// What a resource takes of a symbol, on a comb of 8.
struct SrsCodes {
  // Bit k: offset k from common resource block 0, at any time.
  uint8_t combs = 0;
  // Bit 12 k + n: cyclic shift n on offset k, before any hopping.
  std::bitset<96> shifts;
};

struct SrsClaim {
  Recurring time;
  // Equal for resources that cyclic shifts separate.
  std::string kind;
  SrsCodes codes;
};

// The SRS of one BWP of one UE.
struct SrsShare {
  // What was asked for.
  std::string request;
  v1::SrsConfig config;
  std::vector<SrsClaim> claims;
};

// Puts an aperiodic resource on that symbol, in the lane that UEs take at this turn.
void SetAperiodicPlace(size_t turn, int symbol, const Frame& frame, v1::SrsResource& resource);

class SrsPool {
 public:
  // `shapes` are those of SrsShapesOf(). The UE keeps a share that it has for the same request, and
  // its other shares count as free. Empty if there is no room.
  std::optional<SrsShare> Find(uint32_t rnti, v1::SrsConfig shapes, const CellPlan& plan,
                               Seat seat) const;

  // The UE keeps those of its earlier calls too, as it may still work by any of them.
  void Hold(uint32_t rnti, std::vector<SrsShare> shares, const SrsPlan& plan);
  void Release(uint32_t rnti, const SrsPlan& plan);

 private:
  class Search;

  std::map<uint32_t, std::vector<SrsShare>> holdings_;
  // By their slot within the plan's period, and then by RNTI.
  std::map<int, std::multimap<uint32_t, SrsClaim>> claims_;
};

}  // namespace nrsched::config
