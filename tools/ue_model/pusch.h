// From an uplink DCI or a configured grant to the PUSCH occasions that the UE transmits (TS 38.214
// 6.1).
#pragma once

#include <optional>
#include <vector>

#include "tools/ue_model/codewords.h"
#include "tools/ue_model/csi_timing.h"
#include "tools/ue_model/repetition.h"

namespace nrsched::ue_model {

// One PUSCH with its repetitions.
struct Grant {
  // Both count symbols from slot 0.
  int64_t start() const { return occasions.front().start(); }
  int64_t end() const { return occasions.back().end(); }
  Symbols DmrsSymbols(const Occasion& occasion) const;
  // Of the occasion at this place, without UCI.
  v1::PuschPdu Pdu(const UeSetup& ue, size_t place) const;

  // With a configured grant, that of the activation, or for Type 1 one that stands for it.
  DetectedDci dci;
  Allocation allocation;
  Repetition repetition;
  // What the occasions have alike. With Type B its DM-RS is that of a nominal repetition.
  v1::PuschPdu pdu;
  // The same for those with the second of two SRS sets that take turns.
  std::optional<v1::PuschPdu> second_set_pdu;
  // Those that are transmitted: at least one.
  std::vector<Occasion> occasions;
  // M, if the DCI schedules by code block groups.
  int groups = 0;
  // Of a first transmission by a configured grant; it is `recurring` if no DCI comes with it.
  const v1::ConfiguredGrantConfig* configured = nullptr;
  bool recurring = false;
  // The network need not listen for this recurring one.
  bool optional = false;
  // It holds the confirmation MAC CE.
  bool confirms = false;
  // Without it there are reports, and no HARQ process. Those of the SP-CSI-RNTI are `recurring`
  // after the first.
  bool ul_sch = true;
  // Those that the DCI asks for, which go on the first occasion.
  CsiReports reports;
  CsiCost cost;
  // The place of an occasion of the other SRS set that carries them too, or 0; unless it or the
  // first has HARQ-ACK.
  size_t second_csi_occasion = 0;
  // The first has had, in a slot that has been derived.
  mutable bool first_had_harq_ack = false;
  // The one that takes any UCI (TS 38.212 6.2.7).
  int uci_codeword = 0;
};

// Whether the slot format leaves a PUSCH of one repetition as its row has it.
bool IsOneWholeOccasion(const Grant& grant);

// One for each block, or none if the UE discards the DCI, and `processes` are then not to be kept.
// With the CS-RNTI, `config` is the one that the DCI activates or retransmits for.
std::vector<Grant> DeriveGrants(const UeSetup& ue, const DetectedDci& dci,
                                const v1::ConfiguredGrantConfig* config, HarqProcesses& processes,
                                Findings& findings);

// What the periods of a Type 1 grant have alike. It has no occasions.
std::optional<Grant> DeriveType1Grant(const UeSetup& ue, const v1::ConfiguredGrantConfig& config,
                                      Findings& findings);

// The block of the period that starts in the slot; nothing if its first occasion is omitted.
std::optional<Grant> RecurGrant(const UeSetup& ue, const Grant& first, int64_t slot);

}  // namespace nrsched::ue_model
