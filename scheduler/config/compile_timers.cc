#include "scheduler/config/compile_timers.h"

#include <cmath>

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

}  // namespace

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

}  // namespace nrsched::mac
