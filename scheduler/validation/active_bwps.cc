// What must hold on each pair of BWPs that a UE can be active on, once their fields have passed.

#include <algorithm>

#include "scheduler/validation/point_rules.h"

namespace nrsched::config {
namespace {

// The check of the dedicated part of the BWP with this ID.
template <class Bwp>
Check InDedicatedBwp(const Check& check, const char* initial, const char* field,
                     const List<Bwp>& bwps, int id) {
  for (int i = 0; i < bwps.size(); ++i) {
    if (static_cast<int>(bwps[i].bwp_id()) == id) return check.At(field, i).In("bwp_dedicated");
  }
  return check.In(initial);
}

std::vector<PeriodicUplink> PeriodicUplinksOf(const Check& in_uplink, const Check& in_csi,
                                              const UeView& view) {
  std::vector<PeriodicUplink> uplinks;
  const auto add = [&](const Check& check, PrbInterval prbs, SymbolInterval symbols,
                       const v1::PeriodicityAndOffset& timing, int beam) {
    Signal signal = PeriodicSignal(WholePrbs(PrbSet(prbs), symbols.mask()), timing);
    SetBeam(signal, beam, view.cell());
    if (symbols.length > 0) uplinks.push_back({check, signal});
  };
  const auto add_pucch = [&](const Check& check, const auto& use) {
    for (const phy::PucchHop& hop : phy::PucchHops(use.resource)) {
      add(check, hop.prbs, hop.symbols, *use.timing, view.Beam());
    }
  };
  if (const std::optional<SchedulingRequest> sr = view.Sr()) {
    add_pucch(in_uplink.At("pucch_config.scheduling_request_resource_to_add_mod_list", 0), *sr);
  }
  const std::vector<ReportSetting> reports = view.AllCsiReports();
  for (int i = 0; i < std::ssize(reports); ++i) {
    if (!reports[i].on_pucch() || view.secondary()) continue;
    add_pucch(in_csi.At(kCsiReports, i).In(ReportTypeField(*reports[i].message)), reports[i]);
  }
  const auto& resources = view.uplink().dedicated->srs_config().srs_resource_to_add_mod_list();
  const std::vector<SrsSet> sets = view.SrsSets();
  for (int i = 0; i < resources.size(); ++i) {
    const auto holds = [&](const SrsSet& set) {
      return std::ranges::count(set.resources, &resources[i]) > 0;
    };
    const auto set = std::ranges::find_if(sets, holds);
    if (resources[i].has_aperiodic() || set == sets.end()) continue;
    const phy::SrsResource srs = view.Srs(resources[i]);
    add(in_uplink.In("srs_config").At(kSrsResources, i), phy::SrsPrbs(srs), phy::SrsSymbols(srs),
        *TimingOf(resources[i]), view.SrsBeam(*set));
    uplinks.back().srs = true;
  }
  return uplinks;
}

// Format 1_1 or 0_1 must be able to end a restriction, so one of its rows must keep to it.
void CheckOffsetsReached(const Check& check, const char* field, absl::Span<const uint32_t> offsets,
                         const UeView& view,
                         std::vector<TimeRow> (UeView::*rows_of)(const SearchSpace&) const) {
  if (offsets.empty()) return;
  const std::vector<SearchSpace> spaces = view.SearchSpaces();
  const bool has_x_1 = view.Monitors(DciFormat::kFormat1_1);
  int longest = 0;
  for (const SearchSpace& space : spaces) {
    if (has_x_1 && !space.Has(DciFormat::kFormat1_1)) continue;
    for (const TimeRow& row : (view.*rows_of)(space)) {
      longest = std::max<int>(longest, row.allocation.slot_offset);
    }
  }
  for (int i = 0; i < std::ssize(offsets); ++i) {
    check.At(field, i).Range(
        "", offsets[i], 0, longest,
        "the longest of the time domain allocation list; TS 38.214 5.1.2.1 and "
        "6.1.2.1");
  }
}

// The UE never changes its BWP for random access.
void CheckAccessWithinBwps(const Check& in_downlink, const Check& in_uplink, const UeView& view,
                           const std::vector<Signal>& access) {
  const v1::CellConfig& cell = view.cell();
  const auto check_within = [](const Check& check, const Signal& signal, PrbInterval bwp) {
    if (signal.res.prbs.Without(PrbSet(bwp)).empty()) return;
    check.Unimplemented("", absl::StrCat("active on ", RunText("RB", bwp.start, bwp.length)),
                        absl::StrCat("a BWP that contains ", signal.Name(), " (TS 38.321 5.15.1)"));
  };
  Signal responses = SignalOf(
      *CommonSearchSpace(cell, InitialDownlinkBwp(cell).pdcch_config_common().ra_search_space()));
  responses.field = "the CORESET of ra_search_space";
  check_within(in_downlink, responses, view.downlink().prbs);
  check_within(in_uplink, access.front(), view.uplink().prbs);
}

}  // namespace

ActiveChecks ActiveChecksOf(const Check& in_ue, const UeView& view) {
  const v1::ServingCellConfig& serving = view.serving_cell();
  const Check check = in_ue.At("serving_cells", view.place(), "TS 38.331 ServingCellConfig");
  return {in_ue, check,
          InDedicatedBwp(check, "initial_downlink_bwp", kDownlinkBwps,
                         serving.downlink_bwp_to_add_mod_list(), view.downlink().id),
          InDedicatedBwp(check.In("uplink_config"), "initial_uplink_bwp", kUplinkBwps,
                         serving.uplink_config().uplink_bwp_to_add_mod_list(), view.uplink().id)};
}

void CheckActiveBwps(const Check& in_ue, const UeView& view, const std::vector<Signal>& access) {
  const ActiveChecks checks = ActiveChecksOf(in_ue, view);
  const Check& check = checks.serving;
  const Check& in_downlink = checks.downlink;
  const Check& in_uplink = checks.uplink;
  const Check in_csi = check.In("csi_meas_config", "TS 38.331 CSI-MeasConfig");
  if (!view.secondary()) CheckCsiSettings(in_csi, view);
  if (check.ok()) CheckTciStates(checks, view);
  if (check.ok() && !view.secondary()) CheckCsiReports(in_csi, view);
  if (!check.ok()) return;
  CheckTrpPdsch(checks, view);
  CheckTrpPdcch(checks, view);
  CheckTrpPusch(checks, view);
  CheckBeamMeasurements(checks, view);
  CheckOffsetsReached(in_downlink, "pdsch_config.minimum_scheduling_offset_k0",
                      view.pdsch().minimum_scheduling_offset_k0(), view, &UeView::PdschRows);
  CheckOffsetsReached(in_uplink, "pusch_config.minimum_scheduling_offset_k2",
                      view.pusch().minimum_scheduling_offset_k2(), view, &UeView::PuschRows);
  CheckCombinations(checks, view);
  CheckDciFormats(checks, view);
  CheckRepetition(checks, view);
  CheckHarq(checks, view);
  CheckUplinkLayers(checks, view);
  CheckDmrsInUse(checks, view);
  CheckMimoCombinations(checks, view);
  if (check.ok()) CheckCsiTiming(in_csi, view);
  CheckSrsInBwps(in_uplink.In("srs_config", "TS 38.331 SRS-Config"), view);
  if (!check.ok()) return;

  const std::vector<PeriodicUplink> uplinks = PeriodicUplinksOf(in_uplink, in_csi, view);
  if (view.ue().capability().half_duplex_fdd_type_a_red_cap()) CheckHalfDuplex(uplinks, view);
  if (!access.empty()) {
    if (!view.secondary()) CheckAccessWithinBwps(in_downlink, in_uplink, view, access);
    CheckClearOfAccess(uplinks, access);
  }
  CheckSps(in_downlink, uplinks, view);
  CheckGrants(in_uplink, uplinks, access, view);
}

}  // namespace nrsched::config
