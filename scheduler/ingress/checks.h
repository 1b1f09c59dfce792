// What can be said against an indication without the scheduler's state. Cells and slots are left
// to the Inbox.
#pragma once

#include "scheduler/indications.h"
#include "scheduler/verdict.h"

namespace nrsched::mac {

inline Verdict Malformed(const char* field, double value, const char* allowed) {
  return {Verdict::Code::kMalformed, field, value, allowed};
}

Verdict Check(const DlBufferIndication& indication);
Verdict Check(const CrcIndication& indication);
Verdict Check(const UciIndication& indication);
Verdict Check(const SrsIndication& indication, int carrier_prbs, int dl_ports);
Verdict Check(const PhrIndication& indication);
Verdict Check(const RachIndication& indication);
Verdict Check(const PagingIndication& indication);
Verdict Check(const SystemInformationIndication& indication);

// For a channel that the kernel has refused.
Verdict BlameChannel(const SrsIndication& srs);

}  // namespace nrsched::mac
