// The UE's blind search for a PDCCH (TS 38.213 10.1).
#pragma once

#include <cstdint>
#include <optional>

#include "nrsched/v1/decision.pb.h"
#include "tools/ue_model/dci.h"
#include "tools/ue_model/rules.h"
#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {

// One of two linked candidates.
struct LinkedCandidate {
  const SearchSpace* space = nullptr;
  int level = 0;
  int cce = 0;
  Symbols symbols = 0;
  Prbs prbs;
};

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
  // Of format 0_3, 1_3 or 2_3: the values of each block, with those that are in none.
  std::vector<DciValues> blocks;
  // Empty, or the candidate that it was heard on and then the other. `symbols` are then those of
  // both, and `space` and `first_cce` of the one with the lower search space ID (TS 38.213 9.2.3
  // and 10).
  std::vector<LinkedCandidate> linked;

  // Where it is on air. For a channel on another cell, `slot` is the one that K0 or K2 counts from
  // there, and `symbols` are those that it overlaps in the slot that is `shift` later.
  const Cell* cell = nullptr;
  int64_t air_slot = 0;
  Symbols air_symbols = 0;
  int shift = 0;
  // Of all cells that it schedules: the lowest place among the serving cells, how many they are,
  // which of them this is, and the highest K0.
  int lowest_place = 0;
  int cells = 1;
  int position = 0;
  int last_k0 = 0;

  // Both count symbols from slot 0.
  int64_t start() const { return (slot + shift) * kSymbols + FirstSymbol(symbols); }
  int64_t end() const { return (slot + shift) * kSymbols + EndSymbol(symbols); }
  // The same in the cell of the PDCCH, and on the clock of its carrier group.
  int64_t air_end() const { return air_slot * kSymbols + EndSymbol(air_symbols); }
  int64_t start_time() const { return cell->Clock(air_slot * kSymbols + FirstSymbol(air_symbols)); }
  int64_t end_time() const { return cell->Clock(air_end()); }

  // Of a downlink format.
  int counter_dai() const { return has_total_dai() ? values.dai / 4 : values.dai; }
  bool has_total_dai() const { return layout->Bits(&DciValues::dai) == 4; }
  int total_dai() const { return values.dai % 4; }
};

// Uses only what is on air: the CORESET, symbol and CCEs, the payload and the scrambling RNTI,
// which must be one of the UE's. If the UE would miss the PDCCH, `findings` says why.
// Where linked candidates coincide in one CORESET only, the `twin` in the other tells which it is.
std::optional<DetectedDci> Detect(const UeSetup& ue, int64_t slot, const v1::PdcchPdu& pdcch,
                                  Findings& findings, const v1::PdcchPdu* twin = nullptr);

bool IsOn(const v1::PdcchPdu& pdcch, const LinkedCandidate& candidate);

// The symbols in which a monitoring occasion's CORESET has any of the resource blocks.
Symbols CoresetSymbols(const UeSetup& ue, int64_t slot, const Prbs& prbs);

}  // namespace nrsched::ue_model
