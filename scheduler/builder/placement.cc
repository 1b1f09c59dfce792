#include "scheduler/builder/placement.h"

#include <algorithm>
#include <string>

#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/ue_pucch.h"

namespace nrsched::config {
namespace {

using Kind = Shelf::Kind;

Shelf ShelfOf(const CellPlan& plan, Kind kind, int beam = 0) {
  return {plan.cell.cell_id(), kind, beam};
}

bool SoundsBySeat(const CellPlan& plan) { return plan.srs.period != 0 && !plan.srs.pool; }

int AnalogueBeamOf(const v1::UeProfile& ue, const CellPlan& plan) {
  return plan.AnalogueBeams() > 1 ? plan.PlaceOfBeam(ue.ssb_index()) : 0;
}

std::string AllOf(const char* resource, int count, int period) {
  return absl::StrCat("all ", count, " ", resource, " resources (period ", period, " slots)");
}

absl::Status AreTaken(std::string resources, const CellPlan& plan, int beam, const char* but = "") {
  if (plan.AnalogueBeams() > 1) absl::StrAppend(&resources, " of SSB ", plan.beams[beam]);
  return absl::ResourceExhaustedError(absl::StrCat(resources, " of cell ", plan.cell.cell_id(),
                                                   " are taken", but,
                                                   "; raise the cell's expected_ues"));
}

absl::Status TakeSeat(const CellPlan& plan, Ledger::Draft& draft, Seat& seat) {
  const Shelf reports = ShelfOf(plan, Kind::kReport, seat.beam);
  const Shelf soundings = ShelfOf(plan, Kind::kSounding, seat.beam);
  seat.index = draft.TakeLowest(ShelfOf(plan, Kind::kSr, seat.beam), [&](int index) {
    return draft.IsFree({reports, index}) && draft.IsFree({soundings, index});
  });
  draft.Take({reports, seat.index});
  draft.Take({soundings, seat.index});

  std::string exhausted;
  const auto note = [&](const char* resource, int count, int period) {
    if (seat.index < count) return;
    absl::StrAppend(&exhausted, exhausted.empty() ? "" : " and ", AllOf(resource, count, period));
  };
  note("SR", plan.pucch.sr.Seats(), plan.pucch.sr.period);
  note("CSI", plan.pucch.csi.Seats(), plan.pucch.csi.period);
  if (SoundsBySeat(plan)) note("SRS", plan.srs.Seats(), plan.srs.period);
  return exhausted.empty() ? absl::OkStatus() : AreTaken(exhausted, plan, seat.beam);
}

// Further reports and soundings come from the top, which leaves the seats below whole.
absl::Status TakeReport(const CellPlan& plan, Ledger::Draft& draft, Placement& placement) {
  const PucchPlan& pucch = plan.pucch;
  const Seat own = placement.seat;
  const auto suits = [&](int index) {
    const Recurring slots = ReportSlotsOfSeat(pucch, {own.beam, index});
    const auto meets = [&](Seat other) { return Meet(slots, ReportSlotsOfSeat(pucch, other)); };
    const bool holds_sr = pucch.csi_bits > pucch.report_bits;
    return !meets(own) && std::ranges::none_of(placement.reports, meets) &&
           (holds_sr || !Meet(slots, SrSlotsOfSeat(pucch, own)));
  };
  const std::optional<int> index =
      draft.TakeHighest(ShelfOf(plan, Kind::kReport, own.beam), pucch.csi.Seats(), suits);
  if (!index) {
    return AreTaken(AllOf("CSI", pucch.csi.Seats(), pucch.csi.period), plan, own.beam,
                    " or lie in a slot of the UE's SR or other reports, which a longer "
                    "csi_report_period_slots avoids");
  }
  placement.reports.push_back({own.beam, *index});
  return absl::OkStatus();
}

// On another symbol than `beside`.
absl::Status TakeSounding(const CellPlan& plan, std::optional<Seat> beside, Ledger::Draft& draft,
                          Seat& seat) {
  const SrsPlan& srs = plan.srs;
  const std::optional<int> index =
      draft.TakeHighest(ShelfOf(plan, Kind::kSounding, seat.beam), srs.Seats(), [&](int other) {
        return !beside || srs.SymbolOf({seat.beam, other}) != srs.SymbolOf(*beside);
      });
  if (!index) return AreTaken(AllOf("SRS", srs.Seats(), srs.period), plan, seat.beam);
  seat.index = *index;
  return absl::OkStatus();
}

// All of a UE's are in one DCI.
void TakeBlocks(const CellPlan& plan, Ledger::Draft& draft, std::vector<Carrier>& carriers) {
  const Shelf shelf = ShelfOf(plan, Kind::kSwitchingBlock);
  const auto wanted = std::ranges::count_if(
      carriers, [](const Carrier& carrier) { return carrier.profile.srs_carrier_switching(); });
  std::optional<int> dci;
  const auto suits = [&](int index) {
    if (dci) return index / kSwitchingBlocks == *dci;
    int free = 0;
    for (int block = 0; block < kSwitchingBlocks; ++block) {
      free += draft.IsFree({shelf, index - index % kSwitchingBlocks + block}) ? 1 : 0;
    }
    return free >= wanted;
  };
  for (Carrier& carrier : carriers) {
    if (!carrier.profile.srs_carrier_switching()) continue;
    carrier.block = draft.TakeLowest(shelf, suits);
    dci = carrier.block / kSwitchingBlocks;
  }
}

}  // namespace

absl::Status Place(const v1::UeProfile& ue, const CellPlan& plan, Ledger::Draft& draft,
                   Placement& placement) {
  const int beam = AnalogueBeamOf(ue, plan);
  placement.seat.beam = placement.second_sounding.beam = beam;
  absl::Status status = TakeSeat(plan, draft, placement.seat);
  if (!status.ok()) return status;
  if (ue.has_multi_trp()) status.Update(TakeReport(plan, draft, placement));
  if (HasTwoSrsSets(ue) && SoundsBySeat(plan)) {
    status.Update(TakeSounding(plan, placement.seat, draft, placement.second_sounding));
  }
  for (Carrier& carrier : placement.carriers) {
    status.Update(TakeReport(plan, draft, placement));
    carrier.seat = {AnalogueBeamOf(carrier.ue, *carrier.plan), placement.seat.index};
    if (carrier.profile.uplink() && SoundsBySeat(*carrier.plan)) {
      status.Update(TakeSounding(*carrier.plan, std::nullopt, draft, carrier.seat));
    }
  }
  TakeBlocks(plan, draft, placement.carriers);
  if (!HasMulticastFeedback(ue, plan)) return status;
  placement.member = draft.TakeLowest(ShelfOf(plan, Kind::kMember), [](int) { return true; });
  if (placement.member >= plan.pucch.members) {
    status.Update(absl::ResourceExhaustedError(
        absl::StrCat("all ", plan.pucch.members, " PUCCH resources for multicast of cell ",
                     plan.cell.cell_id(), " are taken; raise members_with_feedback")));
  }
  return status;
}

}  // namespace nrsched::config
