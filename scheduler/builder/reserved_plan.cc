#include "scheduler/builder/reserved_plan.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <string>

#include "phy_procs/csi/lte_crs.h"
#include "scheduler/builder/beam_plan.h"
#include "scheduler/builder/csi_rs_places.h"

namespace nrsched::config {
namespace {

constexpr std::array kLteCarrierRbs = {6, 15, 25, 50, 75, 100};

// The last two symbols of the longest downlink slot that have no CORESET or reference signal.
SymbolMask SymbolsForPatterns(const CellPlan& plan) {
  const int end = std::ranges::max(plan.frame.receivable);
  unsigned taken = DmrsSymbolsOf(plan, plan.times.pdsch, end) | LteCrsSymbolsOf(plan);
  for (const Recurring& signal : CsiRsOccasions(plan.cell)) taken |= signal.symbols;
  unsigned free = SymbolsBetween(plan.pdcch.end, end).mask() & ~taken;
  while (std::popcount(free) > 2) free &= free - 1;
  return free;
}

// Those slots of a period of `units` in which `symbols` are always downlink.
std::vector<int> DownlinkUnits(const Frame& frame, int units, SymbolMask symbols) {
  std::vector<int> found;
  for (int unit = 0; unit < units; ++unit) {
    bool downlink = true;
    for (int slot = unit; slot < std::lcm(units, frame.period()); slot += units) {
      downlink &= frame.DownlinkSymbols(slot) >= static_cast<int>(std::bit_width(symbols));
    }
    if (downlink) found.push_back(unit);
  }
  return found;
}

}  // namespace

void PlaceLteCarrier(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  if (!profile.has_lte_crs()) return;
  const v1::LteCrsProfile& lte = profile.lte_crs();
  const Check inner = check.In("lte_crs", "TS 38.331 RateMatchPatternLTE-CRS");
  const uint32_t ports = lte.nrof_crs_ports() == 0 ? 2 : lte.nrof_crs_ports();
  inner.OneOf("nrof_crs_ports", ports, {1, 2, 4});
  inner.Range("v_shift", lte.v_shift(), 0, 5);
  if (lte.carrier_bandwidth_dl() != 0) {
    inner.OneOf("carrier_bandwidth_dl", lte.carrier_bandwidth_dl(), kLteCarrierRbs);
  }
  if (!check.ok()) return;

  // With its unused centre subcarrier, it touches one more resource block than it has.
  const int carrier = DownlinkCarrier(plan.cell).length;
  const int beside = carrier - EndOfCommonBand(plan) - 1;
  const bool keeps_ssb = NeedsSsb(profile) || plan.pdcch.ZeroRbs() != 0;
  const int room = keeps_ssb ? beside : carrier;
  int rbs = static_cast<int>(lte.carrier_bandwidth_dl());
  if (rbs == 0) {
    rbs = kLteCarrierRbs.front();
    for (const int width : kLteCarrierRbs) {
      if (width <= (beside >= kLteCarrierRbs.front() ? beside : room)) rbs = width;
    }
  }
  if (rbs > room) {
    inner.Fail("carrier_bandwidth_dl", rbs,
               absl::StrCat("at most the ", std::max(room, 0), " RBs of the carrier",
                            keeps_ssb ? " that the SSB and CORESET 0 leave" : ""),
               "TS 38.214 5.1.4.2");
    return;
  }
  v1::RateMatchPatternLteCrs& crs = *plan.mutable_common().mutable_lte_crs_to_match_around();
  constexpr int kHalf = kSubcarriersPerPrb / 2;
  crs.set_carrier_freq_dl(rbs <= beside ? (2 * carrier - rbs) * kHalf - 1 : carrier * kHalf);
  crs.set_carrier_bandwidth_dl(rbs);
  crs.set_nrof_crs_ports(ports);
  crs.set_v_shift(lte.v_shift());
}

SymbolMask LteCrsSymbolsOf(const CellPlan& plan) {
  const uint32_t ports = plan.common().lte_crs_to_match_around().nrof_crs_ports();
  return ports == 0 ? 0 : phy::LteCrsSymbols(static_cast<int>(ports));
}

void PlaceRateMatchPatterns(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  const int count = static_cast<int>(profile.rate_match_patterns());
  if (count == 0) return;
  const bool has_common_band = !plan.beams.empty() || plan.pdcch.ZeroRbs() != 0;
  const int first = has_common_band ? EndOfCommonBand(plan) : plan.active_bwp.start;
  const int span = plan.active_bwp.end() - first;
  const SymbolMask symbols = SymbolsForPatterns(plan);
  const int units = 20 % plan.frame.period() == 0 ? 20 : 40;
  const std::vector<int> slots = DownlinkUnits(plan.frame, units, symbols);
  if (span < count) {
    check.Fail("rate_match_patterns", count,
               absl::StrCat("at most the ", span, " RBs that lie above the SSB and CORESET 0"));
  }
  check.Absent("rate_match_patterns", symbols == 0 || slots.empty(),
               "without a downlink symbol that is free of CORESET, DM-RS and CSI-RS",
               "TS 38.214 5.1.4");
  if (!check.ok()) return;

  // Together they have a third of that band, at its top, so that it stays in one piece.
  const int width = std::max(span / (3 * count), 1);
  for (int id = 0; id < count; ++id) {
    v1::RateMatchPattern& pattern = *plan.cell.add_rate_match_patterns();
    pattern.set_rate_match_pattern_id(id);
    v1::RateMatchPattern::Bitmaps& bitmaps = *pattern.mutable_bitmaps();
    bitmaps.set_resource_blocks(std::string(plan.active_bwp.end() - (id + 1) * width, '0') +
                                std::string(width, '1'));
    for (int symbol = 0; symbol < kSymbolsPerSlot; ++symbol) {
      bitmaps.mutable_symbols_in_resource_block()->push_back((symbols >> symbol & 1) != 0 ? '1'
                                                                                          : '0');
    }
    std::string present(units, '0');
    for (size_t i = id % 2 % slots.size(); i < slots.size(); i += 2) present[slots[i]] = '1';
    bitmaps.set_periodicity_and_pattern(present);
  }
}

}  // namespace nrsched::config
