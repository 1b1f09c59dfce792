// The search for a DCI that is not for a C-RNTI, and its fields
// (TS 38.212 7.3.1.1.1, 7.3.1.2.1, 7.3.1.5.1).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/ue_model/common_setup.h"
#include "tools/ue_model/rules.h"

namespace nrsched::ue_model {

inline constexpr uint32_t kSiRnti = 0xffff;
inline constexpr uint32_t kPagingRnti = 0xfffe;
inline constexpr uint32_t kMcchRnti = 0xfffd;

struct CommonDci {
  // Both count symbols from slot 0.
  int64_t start() const { return slot * kSymbols + FirstSymbol(symbols); }
  int64_t end() const { return slot * kSymbols + EndSymbol(symbols); }

  v1::RntiType type = v1::RNTI_TYPE_SI;
  uint32_t rnti = 0;
  int64_t slot = 0;
  Symbols symbols = 0;
  Prbs prbs;
  // It points into the CommonSetup.
  const SearchSpace* space = nullptr;
  // What the bits say; of format 0_0 for a TC-RNTI. It has no payload.
  v1::Dci fields;
};

// Where a PDCCH starts, in symbols from slot 0.
inline int64_t PdcchStart(int64_t slot, const v1::PdcchPdu& pdcch) {
  return slot * kSymbols + std::min<uint32_t>(pdcch.symbols().start(), kSymbols - 1);
}

// Reads a PDCCH as one of `type`, in a monitoring occasion of `space` that the caller has found to
// start on its symbol.
std::optional<CommonDci> ReadCommonDci(const CommonSetup& setup, const SearchSpace& space,
                                       v1::RntiType type, int64_t slot, const v1::PdcchPdu& pdcch,
                                       Findings& findings);

// The same in any monitoring occasion of `space`, which the cell may lack.
std::optional<CommonDci> DetectCommonDci(const CommonSetup& setup,
                                         const std::optional<CommonSpace>& space, v1::RntiType type,
                                         int64_t slot, const v1::PdcchPdu& pdcch,
                                         Findings& findings);

// Whether a MsgB's DCI has the LSBs of the SFN.
bool HasSfnBits(const CommonSetup& setup);

}  // namespace nrsched::ue_model
