// What a CSI report asks of a UE: its priority (TS 38.214 5.2.5), processing units (5.2.1.6),
// computation time (5.4) and reference resource (5.2.2.5), with one numerology throughout.
#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "phy_procs/csi/layout.h"
#include "phy_procs/tables/csi_reporting.h"
#include "phy_procs/types/symbols.h"

namespace nrsched::phy {

// In the order of y.
enum class CsiReportType : uint8_t {
  kAperiodic,
  kSemiPersistentOnPusch,
  kSemiPersistentOnPucch,
  kPeriodic
};

// Pri_iCSI: the lower value goes first. `cell` is the serving cell index.
constexpr int CsiPriority(CsiReportType type, CsiQuantity quantity, int cell, int report_id) {
  constexpr int kCells = 32;    // maxNrofServingCells
  constexpr int kReports = 48;  // maxNrofCSI-ReportConfigurations
  const int k = quantity == CsiQuantity::kRsrp ? 0 : 1;
  return ((2 * static_cast<int>(type) + k) * kCells + cell) * kReports + report_id;
}

// Of two reports whose channels overlap: true if they are multiplexed, false if the one with the
// higher CsiPriority() is not sent.
constexpr bool CollidingCsiIsMultiplexed(CsiReportType a, CsiReportType b) {
  return a == b ||
         (a >= CsiReportType::kSemiPersistentOnPucch && b >= CsiReportType::kSemiPersistentOnPucch);
}

struct CsiUeCapability {
  int processing_units = 1;  // N_CPU
  // For RSRP, in symbols: X_mu and KB.
  int beam_report_timing = 0;
  int beam_switch_timing = 0;
};

struct CsiLoad {
  int processing_units = 0;  // O_CPU
  CsiDelay delay;            // For several reports, take the greatest Z and the greatest Z'.
};

// `alone`: it is the only report that a DCI triggers, its PUSCH has neither a transport block nor
// HARQ-ACK, and no unit is occupied. A simple report is then quicker, and takes all units.
//
// The units are occupied up to the last symbol of the report's channel: from the symbol after the
// PDCCH if one triggered or activated this report, and else from the first symbol of the latest
// CSI-RS, CSI-IM or SSB that is no later than the reference resource. EarliestUplinkSymbol() of
// timing/symbol_time.h turns the delays into Z_ref and Z'_ref.
CsiLoad CsiLoadOf(const CsiLayout& layout, int numerology, const CsiUeCapability& ue, bool alone);

// M: how many of the reports that start on one symbol, in the order of their priority, are updated.
constexpr int UpdatedCsiReports(std::span<const CsiLoad> reports, int free_units) {
  int updated = 0;
  for (const CsiLoad& report : reports) {
    free_units -= report.processing_units;
    if (free_units < 0) break;
    ++updated;
  }
  return updated;
}

// The least n_CSI_ref of a periodic or semi-persistent report that measures `resources` resources.
constexpr int PeriodicCsiReferenceSlots(int numerology, int resources) {
  return (resources == 1 ? 4 : 5) << numerology;
}

// The same of an aperiodic report; `in_slot_of_request` if the PUSCH is in the slot of the DCI.
constexpr int AperiodicCsiReferenceSlots(CsiDelay delay, bool in_slot_of_request,
                                         CyclicPrefix cp = CyclicPrefix::kNormal) {
  return in_slot_of_request ? 0 : delay.z_prime / SymbolsPerSlot(cp);
}

// How many slots before the report its reference resource lies: the least number from
// `least_slots` + `k_offset_slots` on for which is_valid(number) holds, which it should for a slot
// with a downlink or flexible symbol outside measurement gaps. Empty, and the report is dropped, if
// none of `period_slots` in a row is valid.
template <class IsValid>
constexpr std::optional<int> CsiReferenceResource(int least_slots, int k_offset_slots,
                                                  int period_slots, const IsValid& is_valid) {
  const int first = least_slots + k_offset_slots;
  for (int slots = first; slots < first + period_slots; ++slots) {
    if (is_valid(slots)) return slots;
  }
  return std::nullopt;
}

}  // namespace nrsched::phy
