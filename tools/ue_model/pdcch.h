// The UE's blind search for a PDCCH (TS 38.213 10.1).
#pragma once

#include <cstdint>
#include <optional>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/dci.h"
#include "tools/ue_model/rules.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

// A DCI as the UE found it. The pointers are into its UeSetup.
struct DetectedDci {
  int64_t slot = 0;
  Symbols symbols = 0;
  Prbs prbs;
  int first_cce = 0;
  int scrambling_rnti = 0;
  // Whether the UE takes that for its TC-RNTI.
  bool temporary = false;
  const SearchSpace* space = nullptr;
  const DciLayout* layout = nullptr;
  DciValues values;

  // Both count symbols from slot 0.
  int64_t start() const { return slot * kSymbols + FirstSymbol(symbols); }
  int64_t end() const { return slot * kSymbols + EndSymbol(symbols); }
};

// Uses only what is on air: the CORESET, symbol and CCEs, the payload and the scrambling RNTI,
// which must be one of the UE's. If the UE would miss the PDCCH, `findings` says why.
std::optional<DetectedDci> Detect(const UeSetup& ue, int64_t slot, const v1::PdcchPdu& pdcch,
                                  Findings& findings);

// The symbols in which a monitoring occasion's CORESET has any of the resource blocks.
Symbols CoresetSymbols(const UeSetup& ue, int64_t slot, const Prbs& prbs);

}  // namespace nrsched::ue_model
