// The MAC CEs that activate TCI states (TS 38.321 6.1.3.14, 6.1.3.24, 6.1.3.44, 6.1.3.47
// and 6.1.3.70).
#pragma once

#include <optional>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

// The SSBs of up to two states; -1 for none.
struct Beams {
  bool two() const { return first >= 0 && second >= 0; }
  bool Has(int beam) const { return beam == first || beam == second; }
  friend bool operator==(const Beams&, const Beams&) = default;

  int first = -1;
  int second = -1;
};

// A codepoint of the TCI field.
struct Codepoint {
  friend bool operator==(const Codepoint&, const Codepoint&) = default;

  Beams beams;
  // Of a separate uplink state.
  int uplink = -1;
};

struct TciCommand {
  // If it is present, the one codepoint has that CORESET's states.
  std::optional<int> coreset_id;
  std::vector<Codepoint> codepoints;
};

bool IsTciCommand(const v1::MacCe& ce);

// For such a CE. Gives nothing, and sets the complaint, if the UE cannot follow it.
std::optional<TciCommand> ReadTciCommand(const UeSetup& ue, const v1::MacCe& ce,
                                         const char*& complaint);

}  // namespace nrsched::ue_model
