// The rules on CSI reports that a DCI asks for (TS 38.214 5.2.1.5, 5.2.1.6, 5.2.3 and 5.4).
#pragma once

#include <map>
#include <string>

#include "tools/ue_model/uplink_slot.h"

namespace nrsched::ue_model {

// On the grant at this place in the terminal's list, if it has reports, and those before it.
void CheckCsiTrigger(const Terminal& terminal, size_t place, Findings& findings);

// Whether the PHY finds the size of each level of part 2, whatever part 1 says. It follows one
// configuration of one UE.
class Part2Sizes {
 public:
  void Check(const CsiReports& reports, const v1::UciOnPuschPdu& told, Findings& findings);

 private:
  // The tables that were right for these reports the last time, serialised.
  std::map<CsiReports, std::string> approved_;
};

}  // namespace nrsched::ue_model
