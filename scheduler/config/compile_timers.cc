#include "scheduler/config/compile_timers.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"
#include "phy_procs/timing/periodic.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {
namespace {

// The HARQ RTT timer starts somewhere in its slot, so a slot is lost at each end.
DrxTables::Retransmission RetransmissionOf(const CellTables& cell, uint32_t rtt_symbols,
                                           uint32_t timer_slots) {
  const auto symbols = static_cast<uint32_t>(SymbolsPerSlot(cell.cyclic_prefix));
  return {static_cast<int>(1 + (rtt_symbols + symbols - 1) / symbols),
          static_cast<int>(rtt_symbols / symbols + timer_slots)};
}

// Outside the on duration, HARQ-ACK and PUSCH avoid the slots of a CSI report, as the UE may or may
// not send that (TS 38.321 5.7).
bool GrantsInOnDuration(const UeSetup& setup, const UeTables& tables, const Route& route) {
  const Windows& on = setup.drx.on_durations;
  const auto is_clear = [&](Time slot) {
    return on.Contain(slot) || !tables.csi.MayReportOnPucch(slot);
  };
  // The cycle and the other periods fall in step within a few cycles.
  constexpr int kCycles = 16;
  for (int cycle = 1; cycle <= kCycles; ++cycle) {
    const Time start = Time{cycle} * on.starts.period + on.starts.offset;
    for (Time slot = start; slot < start + on.length + route.longest_lead; ++slot) {
      const Reach& reach = route.reaches[slot % route.reaches.size()];
      if (reach.lead == Reach::kNever || !on.Contain(slot - reach.lead)) continue;
      for (const Timing& timing : reach.timings) {
        const auto acks = std::span(timing.acks).first(timing.ack_count);
        if (acks.empty() ? is_clear(slot) : std::ranges::any_of(acks, [&](const AckTiming& ack) {
              return is_clear(slot + ack.slots);
            })) {
          return true;
        }
      }
    }
  }
  return false;
}

}  // namespace

absl::Status CheckDrxLeavesGrants(const UeSetup& setup, const v1::DrxConfig& drx) {
  if (!setup.drx.on_durations.configured()) return absl::OkStatus();
  for (const UeTables& tables : setup.bwps) {
    for (const Direction direction : kDirections) {
      const std::vector<Route>& routes = tables.shared->links[direction].routes;
      const bool has_common = routes.back().space->common;
      if (std::ranges::any_of(routes, [&](const Route& route) {
            return route.space->common == has_common && GrantsInOnDuration(setup, tables, route);
          })) {
        continue;
      }
      return absl::InvalidArgumentError(absl::StrFormat(
          "mac_cell_group_config.drx_config.drx_on_duration_timer is %d, with drx_start_offset %d; "
          "allowed: an on duration in which a %s search space can grant a %s that is not in the "
          "slot of a later CSI report (TS 38.321 5.7)",
          drx.drx_on_duration_timer(), drx.drx_start_offset(),
          has_common ? "common" : "UE-specific",
          direction == Direction::kDownlink ? "PDSCH with a HARQ-ACK" : "PUSCH"));
    }
  }
  return absl::OkStatus();
}

absl::Status CheckDrxBesideType1(const UeSetup& setup, const v1::DrxConfig& drx) {
  const UeTables& tables = setup.bwps.front();
  if (!setup.drx.on_durations.configured()) return absl::OkStatus();
  for (const Type1Tables& type1 : tables.type1_grants) {
    const StandingGrant& grant = type1.grant;
    for (const Occasion& occasion : grant.timings.front().occasions) {
      const auto overlaps = [&](const PucchReport& report) {
        return (occasion.mask & report.resource.mask) != 0 &&
               phy::EverCoincide(report.occasions.period, report.occasions.offset, grant.period(),
                                 static_cast<int>(grant.origin) + occasion.slot_offset);
      };
      if (std::ranges::none_of(tables.csi.on_pucch, overlaps)) continue;
      return absl::UnimplementedError(absl::StrFormat(
          "mac_cell_group_config.drx_config has drx_long_cycle %d, and "
          "configured_grant_config_to_add_mod_list[%d] overlaps the CSI report; allowed: other "
          "slots or symbols for one of those two, as a PUSCH that may or may not carry the report "
          "(TS 38.321 5.7) is not implemented",
          drx.drx_long_cycle(), grant.config->position));
    }
  }
  return absl::OkStatus();
}

void CompileTimers(const CellTables& cell, const v1::CellConfig& config, const v1::UeConfig& ue,
                   UeSetup& setup) {
  const auto slots = [&](uint32_t ms) { return cell.SlotsIn(static_cast<int>(ms)); };
  const v1::DrxConfig& drx = ue.mac_cell_group_config().drx_config();
  setup.drx = {
      .on_durations = {{slots(drx.drx_long_cycle()), slots(drx.drx_start_offset())},
                       slots(drx.drx_on_duration_timer())},
      .inactivity = slots(drx.drx_inactivity_timer()),
      .retransmission = {
          RetransmissionOf(cell, drx.drx_harq_rtt_timer_dl(), drx.drx_retransmission_timer_dl()),
          RetransmissionOf(cell, drx.drx_harq_rtt_timer_ul(), drx.drx_retransmission_timer_ul())}};
  const v1::GapConfig& gap = ue.meas_gap_config();
  setup.gaps = {{slots(gap.mgrp()), slots(gap.gap_offset())},
                static_cast<int>(std::ceil(gap.mgl() / cell.slot_ms()))};
  setup.alignment_timer = cell.SlotsIn(config::TimeAlignmentMs(ue, config));
}

absl::Status CheckAlignmentTimer(const CellTables& cell, int timer, int lookahead,
                                 const char* field) {
  // A command has to be acknowledged, and perhaps sent again, before grants stop.
  constexpr int kRoundTrips = 4;
  if (cell.koffset == 0 || timer == 0 || timer >= kRoundTrips * lookahead) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "%s is %d; allowed: infinity or at least %d, which is %d times what a DCI reaches with "
      "ntn_config.cell_specific_koffset (TS 38.321 5.2)",
      field, timer >> cell.numerology, (kRoundTrips * lookahead >> cell.numerology) + 1,
      kRoundTrips));
}

}  // namespace nrsched::mac
