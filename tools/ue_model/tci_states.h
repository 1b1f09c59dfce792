// The TCI states that are activated and indicated for a UE, and the beam of each channel
// (TS 38.214 5.1.5 and 6.1; TS 38.213 10.1).
#pragma once

#include <optional>
#include <vector>

#include "tools/ue_model/pdcch.h"
#include "tools/ue_model/tci_command.h"

namespace nrsched::ue_model {

// The states of one PDSCH.
struct PdschStates {
  enum class Source : uint8_t { kNone, kActivated, kIndicated };

  Beams beams;
  // With kActivated, a codepoint or the default rule gives them.
  Source source = Source::kNone;
  // With unified states: `beams.first` is the second indicated one.
  bool second_indicated = false;
  // Whether the antenna ports are read by the table for two states.
  bool two_state_table = false;
};

// Each `ue` is the same setup. Slots may be later than the present one.
class TciStates {
 public:
  TciStates() = default;
  // The UE is on that beam until a state applies.
  explicit TciStates(int own_beam) : own_beam_(own_beam), indicated_{{own_beam}} {}

  // For a CE whose HARQ-ACK is in `ack_slot`.
  void Activate(const UeSetup& ue, TciCommand command, int64_t ack_slot);
  // For the TCI field of a DCI of `dci_slot`, whose ACK ends before symbol `ack_end`, counted from
  // slot 0.
  void Indicate(const UeSetup& ue, int codepoint, int64_t dci_slot, int64_t ack_end);
  // The same for a HARQ-ACK that the network may not have heard, until Settle tells that it has.
  // The UE may then be on either state, until a later indication applies.
  void Doubt(const UeSetup& ue, int codepoint, int64_t dci_slot, int64_t ack_end);
  void Settle(int64_t dci_slot);
  bool in_doubt() const { return !doubts_.empty(); }
  // The first indicated state's beam in place of one that the UE may have moved to; else `beam`.
  uint32_t Undoubted(const UeSetup& ue, bool downlink, uint32_t beam, int64_t slot) const;

  // No earlier slot will be asked for.
  void AdvanceTo(int64_t slot);

  Beams OfCoreset(const UeSetup& ue, const SearchSpace& space, int64_t slot) const;
  // False if the search space gives way to one on another beam in the same symbols.
  bool Monitors(const UeSetup& ue, const DetectedDci& dci) const;
  // `start` is that of the first occasion, in symbols from slot 0. Nothing if the UE discards the
  // DCI.
  std::optional<PdschStates> OfPdsch(const UeSetup& ue, const DetectedDci& dci, int64_t start,
                                     Findings& findings) const;
  // Whether the codepoints are the same in two slots.
  bool Keeps(int64_t first, int64_t last) const {
    return CodepointsIn(first) == CodepointsIn(last);
  }
  // The indicated unified states, of which the first is the UE's own beam until there is one.
  Codepoint Indicated(int64_t slot) const;
  bool HasIndicated(int64_t slot) const;
  // Of a channel that goes with an SRS set; without one, of the PUCCH and format 0_0.
  int OfUplink(const UeSetup& ue, const SrsSet* set, int64_t slot) const;

 private:
  struct Activation {
    int64_t from = 0;
    TciCommand command;
  };
  struct Indication {
    int64_t from = 0;
    int64_t dci_slot = 0;
    int codepoint = 0;
  };

  // Empty before the first activation.
  const std::vector<Codepoint>& CodepointsIn(int64_t slot) const;
  Beams Defaults(const UeSetup& ue, const DetectedDci& dci, int64_t slot) const;
  std::optional<PdschStates> OfUnified(const UeSetup& ue, const DetectedDci& dci, int64_t start,
                                       Findings& findings) const;
  std::optional<PdschStates> OfActivated(const UeSetup& ue, const DetectedDci& dci, int64_t start,
                                         Findings& findings) const;

  int own_beam_ = 0;
  // Those that have applied.
  Codepoint indicated_;
  bool has_indicated_ = false;

  // Both are in the order in which they apply.
  std::vector<Activation> activations_;
  std::vector<Indication> indications_;

  // In the order of their HARQ-ACK.
  std::vector<Indication> doubts_;
};

}  // namespace nrsched::ue_model
