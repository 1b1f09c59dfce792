// Time alignment, DRX and measurement gaps.

#include <cmath>

#include "phy_procs/pdcch/monitoring.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

// The range of the SFN, which every period of a search space and of the gaps divides too.
constexpr int kHyperframeMs = 10 * kFramesPerHyperframe;

void CheckDrx(const Check& check, const v1::DrxConfig& drx) {
  check.OneOf("drx_on_duration_timer", drx.drx_on_duration_timer(), kDrxOnDurations);
  check.OneOf("drx_inactivity_timer", drx.drx_inactivity_timer(), kDrxInactivityTimers);
  check.Range("drx_harq_rtt_timer_dl", drx.drx_harq_rtt_timer_dl(), 0, 56);
  check.Range("drx_harq_rtt_timer_ul", drx.drx_harq_rtt_timer_ul(), 0, 56);
  constexpr std::array kRetransmissionSlots = {0,  1,  2,  4,  6,   8,   16,  24, 33,
                                               40, 64, 80, 96, 112, 128, 160, 320};
  check.OneOf("drx_retransmission_timer_dl", drx.drx_retransmission_timer_dl(),
              kRetransmissionSlots);
  check.OneOf("drx_retransmission_timer_ul", drx.drx_retransmission_timer_ul(),
              kRetransmissionSlots);
  const int64_t cycle = drx.drx_long_cycle();
  if (cycle == 60 || cycle == 70) {
    check.Unimplemented("drx_long_cycle", cycle, "a cycle that divides 10240 ms");
  }
  check.OneOf("drx_long_cycle", cycle,
              {10, 20, 32, 40, 64, 80, 128, 160, 256, 320, 512, 640, 1024, 1280, 2048, 2560, 5120,
               kHyperframeMs});
  check.Range("drx_start_offset", drx.drx_start_offset(), 0, cycle - 1);
}

void CheckGaps(const Check& check, const v1::GapConfig& gaps) {
  check.OneOfReals("mgl", gaps.mgl(), {1.5F, 3, 3.5F, 4, 5.5F, 6});
  check.OneOf("mgrp", gaps.mgrp(), {20, 40, 80, 160});
  check.Range("gap_offset", gaps.gap_offset(), 0, int64_t{gaps.mgrp()} - 1);
}

bool IsInGap(const v1::UeConfig& ue, int numerology, int slot) {
  if (!ue.has_meas_gap_config()) return false;
  const v1::GapConfig& gaps = ue.meas_gap_config();
  return phy::IsMonitoringSlot(gaps.mgrp() << numerology, gaps.gap_offset() << numerology,
                               static_cast<int>(std::ceil(std::ldexp(gaps.mgl(), numerology))),
                               slot);
}

}  // namespace

void CheckTimeAlignment(const Check& check, const char* field, uint32_t timer) {
  if (timer == 0) return;
  check.OneOf(field, timer, kTimeAlignmentTimers, "TS 38.331 TimeAlignmentTimer");
}

void CheckNtnAlignment(const Check& check, const char* field, uint32_t timer,
                       const v1::CellConfig& cell) {
  // Own choice: the time for a few attempts at a timing advance command.
  const int least = 4 * (Koffset(cell) + 64);
  if (timer == 0 || !IsNtn(cell) || static_cast<int>(timer << Numerology(cell)) >= least) return;
  check.Unimplemented(field, timer,
                      absl::StrCat("a timer of at least ", least,
                                   " slots, or none, with this cell_specific_koffset"));
}

void CheckTimers(const Check& check, const v1::UeConfig& ue) {
  const v1::MacCellGroupConfig& mac = ue.mac_cell_group_config();
  const Check in_mac = check.In("mac_cell_group_config");
  CheckTimeAlignment(in_mac, "time_alignment_timer", mac.time_alignment_timer());
  if (mac.has_drx_config())
    CheckDrx(in_mac.In("drx_config", "TS 38.331 DRX-Config"), mac.drx_config());
  if (ue.has_meas_gap_config()) {
    CheckGaps(check.In("meas_gap_config", "TS 38.331 MeasGapConfig"), ue.meas_gap_config());
  }
}

void CheckReachable(const Check& check, const UeView& view) {
  const v1::MacCellGroupConfig& mac = view.ue().mac_cell_group_config();
  if (!mac.has_drx_config() && !view.ue().has_meas_gap_config()) return;
  const v1::DrxConfig& drx = mac.drx_config();
  const int numerology = Numerology(view.cell());
  const std::vector<int> receivable = ReceivableSymbols(view.cell());
  const std::vector<SearchSpace> spaces = view.SearchSpaces();
  const int cycle = mac.has_drx_config() ? drx.drx_long_cycle() << numerology : 1;
  const int awake = mac.has_drx_config() ? drx.drx_on_duration_timer() << numerology : 1;
  for (int start = drx.drx_start_offset() << numerology; start < kHyperframeMs << numerology;
       start += cycle) {
    for (int slot = start; slot < start + std::min(awake, cycle); ++slot) {
      for (const SearchSpace& space : spaces) {
        if (phy::IsMonitoringSlot(space.period, space.offset, space.duration, slot) &&
            space.symbols.end() <= receivable[slot % receivable.size()] &&
            !IsInGap(view.ue(), numerology, slot)) {
          return;
        }
      }
    }
  }
  const std::string place = absl::StrCat("a monitoring occasion of BWP ", view.downlink().id,
                                         " in downlink symbols and outside meas_gap_config");
  if (mac.has_drx_config()) {
    check.Fail("mac_cell_group_config.drx_config.drx_start_offset", drx.drx_start_offset(),
               absl::StrCat("such that drx_on_duration_timer holds ", place), "TS 38.321 5.7");
  } else {
    check.Fail("meas_gap_config.gap_offset", view.ue().meas_gap_config().gap_offset(),
               absl::StrCat("such that there is ", place), "TS 38.321 5.14");
  }
}

}  // namespace nrsched::config
