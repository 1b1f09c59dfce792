// The PUSCH occasions of two-step access, and the preambles that stand for them (TS 38.213 8.1A).
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/ue_model/access_types.h"
#include "tools/ue_model/prach.h"

namespace nrsched::ue_model {

struct MsgA {
  // A PUSCH occasion, whose PDU has every DM-RS port and the beam of its first preamble.
  struct Occasion {
    v1::PuschPdu pdu;
    // Whether a preamble with an SSB stands for it.
    bool used = false;
    bool several_beams = false;
  };

  // Nothing if `require` fails.
  static std::optional<MsgA> Create(const Cell& cell, const Prach& prach, Requirements& require);

  const std::vector<Occasion>& In(int64_t slot) const { return by_slot[slot % by_slot.size()]; }

  // For the `n`th two-step preamble of an occasion of Prach::times[time], which starts in `slot`.
  std::optional<MsgAPusch> Of(int64_t slot, int time, int frequency_index, int n) const;

  // The valid ones.
  std::vector<std::vector<Occasion>> by_slot;
  // By the place in Prach::times: the slots from its start to its PUSCH occasions, and the two-step
  // preambles before it in its PRACH slot.
  std::vector<int> delays;
  std::vector<int> preambles_before;
  int preambles_per_occasion = 0;
  // N_preamble.
  int preambles_per_resource = 1;
};

}  // namespace nrsched::ue_model
