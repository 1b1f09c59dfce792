// From DCI format 1_0 with an SI-, P-, RA- or MsgB-RNTI, or from format 4_0, to its PDSCH
// (TS 38.214 5.1).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/ue_model/access_types.h"
#include "tools/ue_model/broadcast_occasions.h"
#include "tools/ue_model/common_dci.h"

namespace nrsched::ue_model {

struct CommonAssignment {
  Res res() const { return {ToPrbs(reception.pdu.prbs()), ToSymbols(reception.pdu.symbols())}; }

  CommonDci dci;
  CommonReception reception;
  // What it is rate-matched around: its DM-RS first, then SSBs, its PDCCH and any patterns of its
  // own.
  std::vector<Res> unavailable;
  // Those that a P-RNTI's monitoring occasion belongs to.
  std::vector<PagingOccasion> paging_occasions;
};

// One past the last symbol of the PDSCH, counted from slot 0.
inline int64_t EndOf(const CommonReception& reception) {
  return reception.slot * kSymbols + EndSymbol(ToSymbols(reception.pdu.symbols()));
}

// What a UE on the beam of `ssb` makes of a PDCCH with the SI-RNTI, with the P-RNTI, or with an
// RA-RNTI or MsgB-RNTI as `type` says. If nothing, `findings` says why.
std::optional<CommonAssignment> ReceiveSystemInformation(const CommonSetup& setup, int64_t ssb,
                                                         int64_t slot, const v1::PdcchPdu& pdcch,
                                                         Findings& findings);
std::optional<CommonAssignment> ReceivePaging(const CommonSetup& setup, int64_t ssb, int64_t slot,
                                              const v1::PdcchPdu& pdcch, Findings& findings);
std::optional<CommonAssignment> ReceiveResponse(const CommonSetup& setup, v1::RntiType type,
                                                int64_t ssb, int64_t slot,
                                                const v1::PdcchPdu& pdcch, Findings& findings);

// Likewise with the MCCH-RNTI, or else the G-RNTI of a broadcast session.
std::optional<CommonAssignment> ReceiveMbs(const CommonSetup& setup, int64_t ssb, int64_t slot,
                                           const v1::PdcchPdu& pdcch, Findings& findings);

}  // namespace nrsched::ue_model
