// From a downlink DCI to the PDSCH occasions that the UE receives (TS 38.214 5.1).
#pragma once

#include <optional>
#include <vector>

#include "tools/ue_model/codewords.h"
#include "tools/ue_model/rate_matching.h"
#include "tools/ue_model/trp_scheme.h"

namespace nrsched::ue_model {

struct Reception {
  Res res() const { return {prbs, symbols}; }

  int64_t slot = 0;
  v1::PdschPdu pdu;
  Prbs prbs;
  Symbols symbols = 0;
  // 1 if it has the second of two TCI states alone, and n of its redundancy version.
  int state = 0;
  int turn = 0;
  // What it is rate-matched around: its DM-RS first, then all that is left out.
  std::vector<Res> unavailable;
  LeftOut left_out;
  // Of one layer, and besides those of PT-RS.
  int data_res = 0;
  int ptrs_res = 0;
};

// One PDSCH with its repetitions, or else the release of SPS.
struct Assignment {
  bool release() const { return occasions.empty(); }
  // Whether it counts in the DAI, and its DCI indicates a PUCCH resource.
  bool dynamic() const { return sps == nullptr; }
  // That of the first occasion.
  const v1::PdschPdu& pdu() const { return occasions.front().pdu; }
  // The first of the slot, or null.
  const Reception* In(int64_t slot) const;
  Res res() const { return {allocation.frequency.prbs, allocation.symbols()}; }
  // Both count symbols from slot 0.
  int64_t start() const { return occasions.front().slot * kSymbols + allocation.row.start; }
  int64_t end() const {
    return occasions.back().slot * kSymbols + EndSymbol(occasions.back().symbols);
  }
  // That in which the UE learns of it.
  int64_t known_slot() const { return recurring ? allocation.slot : dci.slot; }
  // After occasions have been erased.
  void Renumber();

  // That of its cell or its group.
  const UeSetup* ue = nullptr;
  // With SPS, that of the activation.
  DetectedDci dci;
  Allocation allocation;
  // With any omitted occasions.
  int repetitions = 1;
  PdschStates states;
  TrpScheme scheme = TrpScheme::kOneState;
  // Those that are received.
  std::vector<Reception> occasions;
  // M, if the DCI schedules by code block groups.
  int groups = 0;
  // Of a first transmission by SPS; it is `recurring` if no DCI comes with it.
  const SpsSetup* sps = nullptr;
  bool recurring = false;
  // For the judge: nothing is sent in this recurring one.
  bool empty = false;

  // The slot of the SpCell that K1 names, even if the process has no feedback.
  int64_t ack_slot = 0;
  bool feedback = true;
  bool second_codebook = false;
  // For the judge, once that slot has come: when the HARQ-ACK ends, on the clock of the carrier
  // group.
  mutable int64_t ack_end = INT64_MIN;
  // The process has had no block of the same group just before, so it takes any for new.
  bool fresh = false;
  // By codeword.
  std::array<bool, 2> ack{};
  uint8_t decoded_cbgs = 0;
};

// The slot of the HARQ-ACK for a PDSCH or release of `slot`; nothing if the DCI names no K1.
std::optional<int64_t> AckSlot(const UeSetup& ue, const DetectedDci& dci, int64_t slot,
                               Findings& findings);

// One for each block, or none if the UE discards the DCI, and `processes` are then not to be kept.
// With the CS-RNTI, `sps` is the configuration that the DCI activates or retransmits for.
std::vector<Assignment> DeriveAssignments(const UeSetup& ue, const SemiPersistentZp& activated,
                                          const TciStates& tci, const DetectedDci& dci,
                                          const SpsSetup* sps, HarqProcesses& processes,
                                          Findings& findings);

// The block of a later period of the SPS that `first` has activated. It may have no occasion.
Assignment RecurAssignment(const UeSetup& ue, const SemiPersistentZp& activated,
                           const Assignment& first, int64_t slot);

// False if the occasion has no legal DM-RS, and `findings` then says why.
bool CheckDmrs(const Reception& reception, Findings& findings);

}  // namespace nrsched::ue_model
