#include "scheduler/csi/reception.h"

#include <algorithm>
#include <array>

#include "scheduler/csi/demand.h"
#include "scheduler/link_adaptation/reported_channel.h"
#include "scheduler/link_adaptation/trp_state.h"

namespace nrsched::mac {
namespace {

// Own choices. For so many times max_channel_age_ms, a wideband report of Type I does not replace a
// finer one.
constexpr int kAgesOfFineReport = 2;
// Another beam is better once it has led by this margin in 2 reports in a row; or, where they do
// not show the margin, has led in 3.
constexpr int kBeamMarginDb = 3;
constexpr int kVotesForBeam = 6;
// The DU is reminded of it after so long.
constexpr int kBeamReminderMs = 200;

int VotesAgainst(uint8_t own_beam, const ReportTables& report, const phy::CsiValues& values) {
  const auto listed = std::span(values.rsrp).first(values.rsrp_count);
  const auto own = std::ranges::find_if(
      listed, [&](phy::ReportedRsrp rsrp) { return report.beams[rsrp.resource] == own_beam; });
  // One that is not listed is no stronger than the last.
  const int own_dbm = (own != listed.end() ? *own : listed.back()).dbm;
  if (listed.front().dbm - own_dbm >= kBeamMarginDb) return kVotesForBeam / 2;
  return own == listed.end() ? kVotesForBeam / 3 : 0;
}

void ApplyRsrp(CellState& cell, Ue& ue, const ReportTables& report, const phy::CsiValues& values) {
  CsiState& csi = ue.csi;
  const uint8_t strongest = report.beams[values.rsrp[0].resource];
  const int votes = VotesAgainst(ue.beam, report, values);
  if (votes == 0 || strongest != csi.rival_beam) csi.rival_votes = 0;
  csi.rival_beam = strongest;
  csi.rival_votes = std::min(csi.rival_votes + votes, kVotesForBeam);
  if (csi.rival_votes < kVotesForBeam || ue.connection.applied != ue.setup ||
      cell.now - csi.beam_event < cell.tables.SlotsIn(kBeamReminderMs)) {
    return;
  }
  csi.beam_event = cell.now;
  cell.events.push_back({ue.rnti, UeEvent::Kind::kBetterBeam, strongest});
}

// Returns whether it has told of the channel.
bool ApplyChannel(CellState& cell, Ue& ue, const ReportTables& tables, const phy::CsiValues& values,
                  Time slot) {
  UeLink& link = ue.links.downlink;
  const ChannelReport report = {tables, values, slot,
                                ue.shared->links.downlink.routes.front().max_layers};
  if (!report.usable()) return false;
  if (ue.has_trps && ue.tables->trps->tables.states != TrpTables::States::kNone) {
    ue.tables->trps->ApplyReport(report, cell.report_scratch);
    cell.Wake(ue);
    return true;
  }
  if (link.spatial == nullptr) {
    ApplyCsi(report, link.state);
  } else {
    if (!link.spatial->from_srs) {
      const bool outdone =
          !tables.is_fine() &&
          slot - ue.csi.fine_report <= Time{kAgesOfFineReport} * cell.tables.max_channel_age;
      if (outdone || slot < link.spatial->measured) return true;
    }
    if (tables.is_fine()) ue.csi.fine_report = slot;
    ApplyCsi(report, cell.report_scratch, link.state, *link.spatial);
  }
  cell.links.downlink.candidates.RefreshRate(ue);
  return true;
}

bool ReceiveFromPucch(CellState& cell, Ue& ue, Time slot, const phy::CsiPayload& payload) {
  const CsiTables& csi = ue.tables->csi;
  // With one report there is no doubt which it is, whatever slot the DU names.
  const PucchReport* due = csi.PucchReportIn(slot);
  const PucchReport& own = due != nullptr ? *due : csi.on_pucch[0];
  if (!own.occasions.configured()) return false;
  const ReportTables& report = csi.reports[own.report];
  phy::CsiValues values;
  if (!phy::UnpackCsi(report.layout, payload, values)) return false;
  if (report.is_rsrp()) {
    ApplyRsrp(cell, ue, report, values);
  } else if (own.leg == 0) {
    ApplyChannel(cell, ue, report, values, slot);
  } else if (Ue* leg = ue.leg.in_use[own.leg]; leg != nullptr) {
    CellState& its_cell = *leg->leg.cell;
    ApplyChannel(its_cell, *leg, report, values, its_cell.SlotAt(cell.TickOf(slot)));
  }
  return true;
}

bool ReceiveFromPusch(CellState& cell, Ue& ue, TriggerKind kind, const CsiTrigger& trigger,
                      Time slot, const phy::CsiPayload& payload) {
  const std::vector<ReportTables>& reports = ue.tables->csi.reports;
  const size_t count = trigger.reports.size();
  std::array<const phy::CsiLayout*, kMaxReportsOnPusch> layouts{};
  std::array<phy::CsiValues, kMaxReportsOnPusch> values;
  for (size_t i = 0; i < count; ++i) layouts[i] = &reports[trigger.reports[i]].layout;
  if (phy::UnpackCsi(std::span(layouts).first(count), payload, values) != (1U << count) - 1) {
    return false;
  }
  bool channel = false;
  for (size_t i = 0; i < count; ++i) {
    const ReportTables& report = reports[trigger.reports[i]];
    if (report.is_rsrp()) {
      ApplyRsrp(cell, ue, report, values[i]);
    } else {
      channel |= ApplyChannel(cell, ue, report, values[i], slot);
    }
  }
  if (kind != TriggerKind::kSemiPersistent) {
    NoteReported(cell, ue, channel, trigger.has_beams, slot);
  } else if (channel || trigger.has_beams) {
    ue.csi.on_pusch.unheard = 0;
  }
  return true;
}

}  // namespace

bool ReceiveCsi(CellState& cell, Ue& ue, const SlotState& slot, const phy::CsiPayload& payload,
                bool with_sr) {
  // A report from before a change of BWP or configuration may have another layout.
  if (slot.time < ue.connection.tables_since) return true;
  const CsiTables& csi = ue.tables->csi;
  const UplinkPlan* plan = csi.on_demand ? slot.plans.Find(ue.index) : nullptr;
  if (plan != nullptr && plan->trigger != TriggerKind::kNone) {
    // A positive SR puts the PUCCH in the place of a PUSCH without UL-SCH (TS 38.213 9).
    const std::optional<CsiTrigger>& trigger = csi[plan->trigger];
    const bool on_pucch = plan->uci.csi != 0 && payload.part2.size == 0 &&
                          payload.part1.size == csi.on_pucch[plan->uci.csi - 1].bits &&
                          (with_sr || (trigger && payload.part1.size != trigger->part1_bits));
    if (trigger && !on_pucch) {
      return ReceiveFromPusch(cell, ue, plan->trigger, *trigger, slot.time, payload);
    }
  }
  return ReceiveFromPucch(cell, ue, slot.time, payload);
}

}  // namespace nrsched::mac
