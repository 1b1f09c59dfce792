// A TestCell with random access, and steps through it.
#pragma once

#include <algorithm>
#include <string>

#include "tests/scheduler/api/test_cell.h"

namespace nrsched::test {

using Kind = UeEvent::Kind;

inline constexpr int kNewcomer = 40000;
inline constexpr Rnti kNewcomerRnti{kNewcomer};
inline constexpr Rnti kFirstUe{kFirstRnti};

inline TestCell::Options AccessCell(const std::string& more = "") {
  return {.profile =
              "bandwidth_mhz: 20 pattern: 'DDDSU' expected_ues: 16 system_information {} "
              "random_access { two_step: true } " +
              more,
          .ues = 2};
}

inline bench::UeScript Flawless(Rnti /*rnti*/) { return {}; }

// The builder gives four-step access the first preambles, and two-step access the last.
inline RachIndication NextPreamble(TestCell& cell, int rnti, bool two_step = false) {
  const SlotDecision* decision = cell.RunUntil([](const auto& d) { return !d.prachs.empty(); });
  const PrachPdu prach = decision->prachs.front();
  const Slot slot = decision->slot;
  if (two_step) cell.RunUntil([](const auto& d) { return !d.msg_a_puschs.empty(); });
  return {.slot = slot,
          .prach_slot = prach.prach_slot,
          .first_symbol = prach.first_symbol,
          .preamble = static_cast<uint8_t>(two_step ? 63 : 5),
          .timing_advance = 12,
          .tc_rnti = static_cast<Rnti>(rnti),
          .msg_a_decoded = two_step};
}

inline const PdschPdu* NextPdsch(TestCell& cell, Rnti rnti, int slots = 400) {
  const PdschPdu* found = nullptr;
  cell.RunUntil(
      [&](const SlotDecision& decision) {
        const auto pdsch = std::ranges::find(decision.pdschs, rnti, &PdschPdu::rnti);
        if (pdsch != decision.pdschs.end()) found = &*pdsch;
        return found != nullptr;
      },
      slots);
  return found;
}

}  // namespace nrsched::test
