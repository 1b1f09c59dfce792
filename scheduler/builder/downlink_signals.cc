#include "scheduler/builder/downlink_signals.h"

#include <algorithm>
#include <optional>

#include "phy_procs/csi/layout.h"
#include "phy_procs/csi/trs.h"
#include "scheduler/builder/csi_rs_places.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

// A CSI-RS of up to 4 ports has the lowest subcarriers of a resource block, the CSI-IM the next
// four, and the neighbour the last. A wider one leaves both only those, on two of its symbols.
constexpr int kMiddleSubcarrier = 4;
constexpr int kUpperSubcarrier = 8;

// The narrowest of TS 38.331 CSI-RS-CellMobility, as PDSCHs keep clear of it.
PrbInterval MobilityBand(const CellPlan& plan) {
  return PrbInterval::Of(plan.active_bwp.start / 4 * 4, 24);
}

void AddZpCsiRs(int subcarrier, int symbol, int period, int offset, CellPlan& plan) {
  v1::ZpCsiRsResource& resource = *plan.cell.add_zp_csi_rs_resources();
  resource.set_zp_csi_rs_resource_id(plan.cell.zp_csi_rs_resources_size() - 1);
  *resource.mutable_resource_mapping() =
      MakeCsiRsMapping(4, subcarrier, 1 << symbol, plan.active_bwp);
  resource.mutable_periodicity_and_offset()->set_periodicity(period);
  resource.mutable_periodicity_and_offset()->set_offset(offset);
}

// The other analogue beams have the slot up to the signal.
void AddRowBefore(CsiRsPlace place, CellPlan& plan) {
  if (plan.AnalogueBeams() == 1) return;
  AddPdschRowEndingAt(place.offset % plan.frame.SlotGroup(), place.first(), plan.times);
}

void RefuseCsiRs(const Check& check, const v1::CellProfile& profile, int period, int beam,
                 const CellPlan& plan) {
  const int symbols = CsiRsSymbolsFor(plan.panel.ports);
  if (beam > 0) {
    check.Fail("csi_rs_period_slots", period,
               absl::StrCat("long enough for ", symbols > 1 ? "the symbols" : "a symbol",
                            " on each of ", plan.MeasuredBeams(), " beams"));
  } else if (symbols > 1) {
    check.Fail(profile.has_panel() ? "panel" : "dl_ports",
               absl::StrCat("a CSI-RS of ", plan.panel.ports, " ports, on ", symbols, " symbols"),
               "one of fewer, as no slot has such pairs free of CORESET, SSB, SIB1 and DM-RS",
               "TS 38.211 7.4.1.5.3");
  } else {
    check.Fail("pattern", "without room for a CSI-RS",
               "one with a downlink symbol that is free of CORESET, SSB, SIB1 and DM-RS",
               "TS 38.214 5.1.6.1");
  }
}

CsiRsDemand FurtherDemand(std::vector<SymbolMask> choices, const CellPlan& plan) {
  return {.period = std::min(plan.frame.SlotsIn(kSsbPeriodMs), kCsiRsPeriods.back()),
          .choices = std::move(choices),
          .insists = true,
          .barred = CsiRsOccasions(plan.cell)};
}

// Each of the next two returns whether there is room. One burst for each analogue beam.
bool PlaceTrs(const v1::CellProfile& profile, CellPlan& plan) {
  const Frame& frame = plan.frame;
  bool adjacent = false;
  for (int slot = 0; slot < frame.period(); ++slot) {
    adjacent |=
        std::min(frame.DownlinkSymbols(slot), frame.DownlinkSymbols(slot + 1)) == frame.symbols();
  }
  std::vector<SymbolMask> choices;
  for (int first = kSymbolsPerSlot - 1; first >= 0; --first) {
    const int second = first + phy::kTrsSymbolDistance;
    if (phy::AreTrsSymbols(first, second, frame.fr2())) choices.push_back(1 << first | 1 << second);
  }
  for (int beam = 0; beam < plan.AnalogueBeams(); ++beam) {
    CsiRsDemand demand = FurtherDemand(choices, plan);
    demand.slots = phy::IsTrsBurstLength(1, frame.fr2(), adjacent) ? 1 : 2;
    const std::optional<CsiRsPlace> place = TakeCsiRsPlace(demand, plan);
    if (!place) return false;
    AddRowBefore(*place, plan);
    std::vector<int>& burst = plan.trs.emplace_back();
    for (int offset = place->offset; offset < place->offset + demand.slots; ++offset) {
      for (const int symbol : {place->first(), place->last()}) {
        v1::CsiRsResourceMapping mapping = MakeCsiRsMapping(1, 0, 1 << symbol, plan.active_bwp);
        mapping.set_frequency_domain_allocation("0001");
        mapping.set_density(v1::CSI_RS_DENSITY_THREE);
        burst.push_back(plan.cell.nzp_csi_rs_resources_size());
        v1::NzpCsiRsResource& resource =
            AddNzpCsiRs(profile, mapping, demand.period, offset, plan.cell);
        if (plan.AnalogueBeams() > 1) resource.set_ssb_index(plan.beams[beam]);
      }
    }
  }
  return true;
}

// One port for each SSB. In FR1 they share a symbol.
bool PlaceCsiRsOfBeams(const v1::CellProfile& profile, PrbInterval band, CellPlan& plan,
                       std::vector<int>& ids) {
  std::optional<CsiRsPlace> place;
  for (int beam = 0; beam < std::ssize(plan.beams); ++beam) {
    const CsiRsDemand demand = FurtherDemand(CsiRsSymbolChoices(1), plan);
    if (!place || plan.frame.fr2()) place = TakeCsiRsPlace(demand, plan);
    if (!place) return false;
    AddRowBefore(*place, plan);
    ids.push_back(plan.cell.nzp_csi_rs_resources_size());
    AddNzpCsiRs(profile, MakeCsiRsMapping(1, plan.frame.fr2() ? 0 : beam, place->symbols, band),
                demand.period, place->offset, plan.cell)
        .set_ssb_index(plan.beams[beam]);
  }
  return true;
}

void CheckFurtherCsiRs(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  const auto beams = static_cast<int>(plan.beams.size());
  check.Absent("trs", profile.trs() && plan.frame.SlotsIn(kSsbPeriodMs) > kCsiRsPeriods.back(),
               "at 960 kHz, where no period of CSI-RS lasts 20 ms", "TS 38.214 5.1.6.1.1");
  check.Absent("mobility_csi_rs", profile.mobility_csi_rs() && beams == 0,
               "in a cell without an SSB");
  check.Absent(
      "mobility_csi_rs",
      profile.mobility_csi_rs() && MobilityBand(plan).end() > DownlinkCarrier(plan.cell).length,
      "in a carrier without 24 RBs from the BWP on", "TS 38.331 CSI-RS-CellMobility");
  if (!profile.has_beam_management() ||
      !check.Absent("beam_management", beams < 2, "without 2 or more ssb_beams")) {
    return;
  }
  const uint32_t given = profile.beam_management().nrof_reported_rs();
  if (given != 0) {
    check.Range("beam_management.nrof_reported_rs", given, 1,
                std::min(beams, phy::kMaxReportedRsrps), "up to ssb_beams; TS 38.214 5.2.1.4.2");
  }
  plan.reported_beams = given == 0 ? 2 : static_cast<int>(given);
}

}  // namespace

void PlaceCsiRs(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  const int period =
      PeriodChoices(check, "csi_rs_period_slots", profile.csi_rs_period_slots(), kCsiRsPeriods,
                    "TS 38.331 CSI-ResourcePeriodicityAndOffset", kSsbPeriodMs, plan.frame)
          .front();
  const int ports = plan.panel.ports;
  const bool wide = CsiRsSymbolsFor(ports) > 1;
  CsiRsDemand demand{
      .period = period, .choices = CsiRsSymbolChoices(CsiRsSymbolsFor(ports)), .insists = wide};
  CsiRsPlace first;
  for (int beam = 0; beam < plan.MeasuredBeams(); ++beam) {
    demand.barred = CsiRsOccasions(plan.cell);
    const std::optional<CsiRsPlace> place = TakeCsiRsPlace(demand, plan);
    if (!place) return RefuseCsiRs(check, profile, period, beam, plan);
    v1::NzpCsiRsResource& resource =
        AddNzpCsiRs(profile, MakeCsiRsMapping(ports, 0, place->symbols, plan.active_bwp), period,
                    place->offset, plan.cell);
    if (plan.MeasuredBeams() > 1) resource.set_ssb_index(plan.beams[beam]);
    AddRowBefore(*place, plan);
    if (beam > 0) continue;
    first = *place;
    AddZpCsiRs(wide ? kUpperSubcarrier : kMiddleSubcarrier, first.last(), period, first.offset,
               plan);
  }
  if (!profile.neighbour_zp_csi_rs()) return;
  demand.barred.clear();
  // The place of the first CSI-RS would do, so there is one.
  const CsiRsPlace place = wide ? first : *TakeCsiRsPlace(demand, plan);
  AddZpCsiRs(kUpperSubcarrier, place.first(), period, place.offset, plan);
}

void PlaceFurtherCsiRs(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  CheckFurtherCsiRs(check, profile, plan);
  const auto check_room = [&](const char* field, bool placed) {
    check.Absent(field, !placed,
                 "unless each beam has symbols for it, free of CORESET, SSB, SIB1, DM-RS and "
                 "other CSI-RS",
                 "TS 38.214 5.1.6.1");
    const int count = plan.cell.nzp_csi_rs_resources_size() + plan.cell.zp_csi_rs_resources_size();
    check.Absent(field, count > kMaxCellCsiRs,
                 absl::StrCat("where it brings the cell's CSI-RS to more than ", kMaxCellCsiRs));
  };
  if (check.ok() && profile.trs()) check_room("trs", PlaceTrs(profile, plan));
  if (check.ok() && profile.beam_management().csi_rs()) {
    check_room("beam_management.csi_rs",
               PlaceCsiRsOfBeams(profile, plan.active_bwp, plan, plan.beam_csi_rs));
  }
  if (check.ok() && profile.mobility_csi_rs()) {
    check_room("mobility_csi_rs",
               PlaceCsiRsOfBeams(profile, MobilityBand(plan), plan, plan.mobility_csi_rs));
  }
}

v1::CsiImResource CsiImOf(const v1::CellConfig& cell) {
  const v1::ZpCsiRsResource& cover = cell.zp_csi_rs_resources(0);
  const phy::RePattern res = ToRePattern(cover.resource_mapping(), DownlinkCarrier(cell));
  v1::CsiImResource resource;
  resource.set_csi_im_resource_element_pattern(1);
  resource.set_subcarrier_location(std::countr_zero(res.subcarriers));
  resource.set_symbol_location(std::countr_zero(res.symbols));
  *resource.mutable_freq_band() = cover.resource_mapping().freq_band();
  *resource.mutable_periodicity_and_offset() = cover.periodicity_and_offset();
  return resource;
}

}  // namespace nrsched::config
