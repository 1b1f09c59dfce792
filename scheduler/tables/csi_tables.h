// A UE's CSI reports, compiled.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "phy_procs/csi/layout.h"
#include "phy_procs/tables/cqi.h"
#include "scheduler/decision.h"
#include "scheduler/tables/pucch_tables.h"
#include "scheduler/tables/route.h"

namespace nrsched::mac {

// Two on the SpCell, and one for each SCell.
inline constexpr int kMaxPucchReports = 5;
inline constexpr int kMaxReportsOnPusch = 3;

struct ReportTables {
  phy::CsiLayout layout;
  phy::CqiTable cqi_table = phy::CqiTable::kTable1;
  uint8_t trp = 0;  // For a UE with TCI states.
  // By subband of the cell: the nearest that is reported, and whether that has its middle.
  std::array<uint8_t, phy::kMaxCsiSubbands> nearest_subband{};
  uint32_t covered_subbands = 0;
  std::vector<uint8_t> beams;  // Of L1-RSRP, by CRI or SSBRI.
  // The slots of what it measures, and the least n_CSI_ref (TS 38.214 5.2.2.5).
  std::vector<Periodic> measured;
  int reference_slots = 0;

  bool is_rsrp() const { return layout.config().quantity == phy::CsiQuantity::kRsrp; }
  // Whether it tells more than a wideband report of Type I.
  bool is_fine() const { return !layout.is_wideband() || layout.config().codebook.is_type2(); }
};

struct PucchReport {
  Periodic occasions;
  uint8_t bits = 0;
  uint8_t report = 0;  // In CsiTables::reports.
  bool semi_persistent = false;
  PucchTables resource;
  uint8_t leg = 0;  // The place of the leg that it is on.
};

// The reports that one value of the CSI request asks for.
struct CsiTrigger {
  uint8_t request = 0;
  std::vector<uint8_t> reports;  // In order of priority.
  int part1_bits = 0;
  int longest_part2 = 0;
  std::span<const CsiPart2Sizes> part2;  // Its storage lasts as long as the cell.
  bool has_channel = false;
  bool has_beams = false;
  bool fine = false;
};

enum class TriggerKind : uint8_t { kNone, kChannel, kBeams, kSemiPersistent };

// A route of format 0_1 whose rows have one occasion and leave Z (TS 38.214 5.4).
struct CsiRoute {
  Route route;
  // By the slot of the DCI, over the period of the route's reaches: bit k for a lead of k.
  std::vector<uint64_t> leads;
};

struct CsiTables {
  // Those that are configured come first. No two fall in one slot.
  std::array<PucchReport, kMaxPucchReports> on_pucch;
  uint8_t pucch_reports = 0;
  std::vector<ReportTables> reports;
  bool reports_channel = false;
  // Whether some report is aperiodic or semi-persistent.
  bool on_demand = false;
  int processing_units = 0;

  // By TriggerKind, less 1.
  std::array<std::optional<CsiTrigger>, 3> triggers;
  int pusch_period = 0;  // Of the semi-persistent report there.
  // The MAC CE that deactivates those on the PUCCH, and the bits that make it activate them.
  uint16_t pucch_command = 0;
  uint8_t pucch_command_bits = 0;

  const std::optional<CsiTrigger>& operator[](TriggerKind trigger) const {
    return triggers[static_cast<size_t>(trigger) - 1];
  }
  std::span<const PucchReport> PucchReports() const {
    return std::span(on_pucch).first(pucch_reports);
  }
  // Null if the slot has none.
  const PucchReport* PucchReportIn(Time slot) const {
    for (const PucchReport& report : PucchReports()) {
      if (report.occasions.OccursIn(slot)) return &report;
    }
    return nullptr;
  }
  bool MayReportOnPucch(Time slot) const { return PucchReportIn(slot) != nullptr; }
};

}  // namespace nrsched::mac
