#include "scheduler/builder/sleep_plan.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/functional/function_ref.h"
#include "scheduler/validation/measurements.h"

namespace nrsched::config {
namespace {

// Own choice: two slots, which are over before any retransmission can be granted.
constexpr int kHarqRttSymbols = 28;

// `length` slots from `start` on, in each period.
struct SlotWindow {
  int period = 0;
  int start = 0;
  int length = 0;

  // The part of the occasions that lies in the window.
  double ShareOf(int other_period, int offset) const {
    const int step = std::gcd(period, other_period);
    const int first = ((offset - start) % step + step) % step;
    return first >= length ? 0 : 1.0 * DivideUp(length - first, step) * step / period;
  }
  double ShareOf(const v1::PeriodicityAndOffset& timing) const {
    return ShareOf(static_cast<int>(timing.periodicity()), static_cast<int>(timing.offset()));
  }
};

// One of the offsets below `count` with the highest worth.
int BestOffset(int count, Seat seat, absl::FunctionRef<double(int)> worth_of) {
  std::vector<int> best;
  double most = 0;
  for (int offset = 0; offset < count; ++offset) {
    const double worth = worth_of(offset);
    if (best.empty() || worth > most) {
      best.clear();
      most = worth;
    }
    if (worth == most) best.push_back(offset);
  }
  // A prime, which keeps neighbouring seats apart.
  return best[static_cast<size_t>(seat.index + seat.beam) * 7919 % best.size()];
}

// Up to four slots with a PDSCH, in the better of two on durations in a row.
int DownlinkSlotsIn(const SlotWindow& window, const CellPlan& plan) {
  int most = 0;
  for (const int start : {window.start, window.start + window.period}) {
    int slots = 0;
    for (int slot = start; slot < start + window.length && slots < 4; ++slot) {
      slots += plan.frame.ReceivableSymbols(slot) >= plan.pdcch.end + 2 ? 1 : 0;
    }
    most = std::max(most, slots);
  }
  return most;
}

// The values of TS 38.331 from 16 on. It waits for the feedback and for a downlink slot.
int RetransmissionTimerOf(const Frame& frame) {
  for (const int slots : {16, 24, 33, 40, 64, 80, 96, 112, 128, 160}) {
    if (slots >= frame.period() + 12) return slots;
  }
  return 320;
}

void SetDrx(const v1::DrxProfile& profile, int offset, const Frame& frame, v1::DrxConfig& drx) {
  drx.set_drx_on_duration_timer(profile.on_duration());
  drx.set_drx_inactivity_timer(profile.inactivity_timer());
  drx.set_drx_harq_rtt_timer_dl(kHarqRttSymbols);
  drx.set_drx_harq_rtt_timer_ul(kHarqRttSymbols);
  drx.set_drx_retransmission_timer_dl(RetransmissionTimerOf(frame));
  drx.set_drx_retransmission_timer_ul(RetransmissionTimerOf(frame));
  drx.set_drx_long_cycle(profile.long_cycle());
  drx.set_drx_start_offset(offset);
}

// The part of the slots of `awake`, or of its first 20 ms, that lies in `gap`.
double ShareLost(const SlotWindow& awake, const SlotWindow& gap, const Frame& frame) {
  const int slots = std::min(awake.length, frame.SlotsIn(20));
  double lost = 0;
  for (int slot = 0; slot < slots; ++slot) lost += gap.ShareOf(awake.period, awake.start + slot);
  return slots == 0 ? 0 : lost / slots;
}

}  // namespace

void PlanSleep(const Check& check, const v1::UeProfile& ue, const CellPlan& plan, Seat seat,
               const v1::BwpUplinkDedicated& uplink, DrxProbe& probe, v1::UeConfig& config) {
  const Frame& frame = plan.frame;
  const auto slots_in = [&frame](uint32_t ms) { return frame.SlotsIn(static_cast<int>(ms)); };
  const v1::CsiMeasConfig& csi = config.serving_cells(0).csi_meas_config();
  std::vector<v1::PeriodicityAndOffset> reports;
  for (const v1::CsiReportConfig& report : csi.csi_report_config_to_add_mod_list()) {
    if (const auto* part = PucchPartOf(report)) reports.push_back(part->report_slot_config());
  }
  std::vector<v1::PeriodicityAndOffset> soundings;
  for (const v1::SrsResource& srs : uplink.srs_config().srs_resource_to_add_mod_list()) {
    if (const auto* timing = TimingOf(srs)) soundings.push_back(*timing);
  }
  // Together they never count for more than one report and two SRS, which the on duration
  // outweighs.
  const double per_report = 1.0 / std::max(static_cast<double>(reports.size()), 1.0);
  const double per_srs = 2.0 / std::max(static_cast<double>(soundings.size()), 2.0);

  SlotWindow awake;
  if (ue.has_drx()) {
    awake = {slots_in(ue.drx().long_cycle()), 0, slots_in(ue.drx().on_duration())};
    const auto cycle = static_cast<int>(ue.drx().long_cycle());
    const auto on = static_cast<int>(ue.drx().on_duration());
    // A longer one holds every kind of slot, and the uplink slots after them.
    const std::vector<bool> usable = awake.length <= 2 * frame.period()
                                         ? probe.UsableOffsets(plan.cell, config, cycle, on)
                                         : std::vector<bool>(cycle, true);
    const int offset = BestOffset(cycle, seat, [&](int ms) {
      if (!usable[ms]) return -1.0;
      const SlotWindow window{awake.period, frame.SlotsIn(ms), awake.length};
      const int downlink = DownlinkSlotsIn(window, plan);
      double worth = downlink + (downlink > 0 ? 100 : 0);
      for (const auto& report : reports) worth += window.ShareOf(report) > 0 ? 30 * per_report : 0;
      for (const auto& srs : soundings) worth += window.ShareOf(srs) > 0 ? 10 * per_srs : 0;
      return worth;
    });
    if (!usable[offset]) {
      check.Fail("drx.on_duration", on,
                 "long enough to hold the DCIs of a PDSCH and of a PUSCH in this pattern",
                 "TS 38.321 5.7");
    }
    awake.start = frame.SlotsIn(offset);
    SetDrx(ue.drx(), offset, frame, *config.mutable_mac_cell_group_config()->mutable_drx_config());
  }
  if (!ue.has_meas_gap()) return;

  v1::GapConfig& gap = *config.mutable_meas_gap_config();
  gap.set_mgrp(ue.meas_gap().mgrp());
  gap.set_mgl(ue.meas_gap().mgl());
  const int length = static_cast<int>(std::ceil(gap.mgl() * static_cast<float>(frame.SlotsIn(1))));
  gap.set_gap_offset(BestOffset(static_cast<int>(gap.mgrp()), seat, [&](int ms) {
    const SlotWindow window{slots_in(gap.mgrp()), frame.SlotsIn(ms), length};
    const auto& sr = uplink.pucch_config().scheduling_request_resource_to_add_mod_list(0);
    // Squares, as it is far worse to lose all occasions of one kind than some of several.
    const auto loss = [](double share) { return share * share; };
    double of_reports = 0;
    for (const auto& report : reports) of_reports += 4 * per_report * loss(window.ShareOf(report));
    double cost =
        8 * loss(window.ShareOf(sr.periodicity_and_offset())) +
        16 * loss(ShareLost(awake, window, frame)) + of_reports +
        4 * loss(window.ShareOf(
                csi.nzp_csi_rs_resource_to_add_mod_list(0).periodicity_and_offset())) +
        loss(window.ShareOf(csi.csi_im_resource_to_add_mod_list(0).periodicity_and_offset()));
    for (const auto& srs : soundings) cost += 2 * per_srs * loss(window.ShareOf(srs));
    return -cost;
  }));
}

}  // namespace nrsched::config
