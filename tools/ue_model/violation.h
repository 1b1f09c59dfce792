// A broken rule, as the judge reports it.
#pragma once

#include <cstdint>
#include <string>

namespace nrsched::ue_model {

struct Violation {
  // Counted from slot 0 of the SFN 0 before the cell's first decision; it does not wrap.
  int64_t slot = 0;
  int cell_id = 0;
  // 0 if no UE is concerned.
  int rnti = 0;
  std::string rule;
  std::string clause;
  std::string detail;
};

// One line, such as "slot 12 cell 0 rnti 17921: pdsch_timeline (TS 38.214 5.3): ...".
std::string ToString(const Violation& violation);

}  // namespace nrsched::ue_model
