#include "scheduler/builder/downlink_signals.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <string>

#include "phy_procs/dmrs/positions.h"
#include "scheduler/builder/reserved_plan.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

// The CSI-RS has the lowest subcarriers of a resource block, the CSI-IM the next four, and the
// neighbour the last.
constexpr int kCsiImSubcarrier = 4;
constexpr int kNeighbourSubcarrier = 8;

struct CsiRsPlace {
  int offset = 0;
  int symbol = 0;
};

// Rows 2, 3 and 4 of TS 38.211 Table 7.4.1.5.3-1.
v1::CsiRsResourceMapping MakeCsiRsMapping(int ports, int subcarrier, int symbol, PrbInterval bwp) {
  v1::CsiRsResourceMapping mapping;
  std::string bitmap(kSubcarriersPerPrb / ports, '0');
  bitmap[bitmap.size() - 1 - subcarrier / ports] = '1';
  mapping.set_frequency_domain_allocation(bitmap);
  mapping.set_nrof_ports(ports);
  mapping.set_first_ofdm_symbol_in_time_domain(symbol);
  mapping.set_cdm_type(ports == 1 ? v1::CDM_TYPE_NO_CDM : v1::CDM_TYPE_FD_CDM2);
  mapping.set_density(v1::CSI_RS_DENSITY_ONE);
  // Multiples of 4, and at least 24 (TS 38.331 CSI-FrequencyOccupation).
  const int start = bwp.start / 4 * 4;
  mapping.mutable_freq_band()->set_starting_rb(start);
  mapping.mutable_freq_band()->set_nrof_rbs(std::max((bwp.end() + 3) / 4 * 4 - start, 24));
  return mapping;
}

// The last free symbol of the best slot, which it marks as used.
std::optional<CsiRsPlace> TakeCsiRsPlace(int period, const std::vector<Recurring>& other_beams,
                                         CellPlan& plan) {
  const Frame& frame = plan.frame;
  std::vector<TimeRow> rows = PdschRowsOfUe(plan.times, frame, {.mini_slots = true});
  for (const phy::TimeAllocation& row : phy::DefaultPdschTimeAllocations(
           static_cast<int>(plan.common().dmrs_type_a_position()), frame.cp)) {
    rows.push_back({row});
  }
  const phy::SsbBurst burst = ToSsbBurst(plan.cell);
  const int slots = static_cast<int>(plan.slot_uses.size());
  const int step = std::gcd(period, slots);
  int best_rating = 0;
  CsiRsPlace best;
  for (int offset = 0; offset < std::min(period, slots); ++offset) {
    const int downlink = frame.DownlinkSymbols(offset);
    unsigned free = ((1U << downlink) - 1) & (~0U << plan.pdcch.end) & ~LteCrsSymbolsOf(plan) &
                    ~DmrsSymbolsOf(plan, rows, downlink);
    bool used = false;
    bool sib1 = false;
    for (int slot = offset % step; slot < slots; slot += step) {
      free &= ~phy::SsbSymbols(burst, slot);
      used |= plan.slot_uses[slot] != SlotUse::kFree;
      sib1 |= plan.slot_uses[slot] == SlotUse::kSib1;
    }
    for (const Recurring& other : other_beams) {
      if (other.offset == offset) free &= ~other.symbols;
    }
    const int rating = free == 0 || sib1 ? 0 : downlink + (used ? 0 : kSymbolsPerSlot);
    if (rating <= best_rating) continue;
    best_rating = rating;
    best = {offset, static_cast<int>(std::bit_width(free)) - 1};
  }
  if (best_rating == 0) return std::nullopt;
  for (int slot = best.offset % step; slot < slots; slot += step) {
    plan.slot_uses[slot] = SlotUse::kCsiRs;
  }
  return best;
}

}  // namespace

SymbolMask DmrsSymbolsOf(const CellPlan& plan, const std::vector<TimeRow>& rows,
                         int downlink_symbols) {
  const auto type_a = static_cast<uint8_t>(plan.common().dmrs_type_a_position());
  SymbolMask symbols = 0;
  for (const TimeRow& entry : rows) {
    const phy::TimeAllocation& row = entry.allocation;
    if (row.symbols.end() > downlink_symbols) continue;
    for (const phy::DmrsConfig& dmrs :
         {phy::FallbackDmrsConfig(type_a), {type_a, static_cast<uint8_t>(plan.dmrs_position)}}) {
      symbols |= phy::PdschDmrsSymbols(row.mapping_type, row.symbols, dmrs);
    }
  }
  // The second DM-RS of additionalDMRS-DL-Alt.
  if (plan.common().has_lte_crs_to_match_around()) symbols |= 1 << 12;
  return symbols;
}

void PlaceCsiRs(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  const int period =
      PeriodChoices(check, "csi_rs_period_slots", profile.csi_rs_period_slots(), kCsiRsPeriods,
                    "TS 38.331 CSI-ResourcePeriodicityAndOffset", kSsbPeriodMs, plan.frame)
          .front();
  const auto set = [&](auto& resource, int ports, int subcarrier, CsiRsPlace place) {
    *resource.mutable_resource_mapping() =
        MakeCsiRsMapping(ports, subcarrier, place.symbol, plan.active_bwp);
    resource.mutable_periodicity_and_offset()->set_periodicity(period);
    resource.mutable_periodicity_and_offset()->set_offset(place.offset);
  };
  const int beams = plan.AnalogueBeams();
  for (int beam = 0; beam < beams; ++beam) {
    const std::optional<CsiRsPlace> place = TakeCsiRsPlace(period, CsiRsOccasions(plan.cell), plan);
    if (!place && beam > 0) {
      check.Fail("csi_rs_period_slots", period,
                 absl::StrCat("long enough for a symbol on each of ", beams, " beams"));
    } else if (!place) {
      check.Fail("pattern", "without room for a CSI-RS",
                 "one with a downlink symbol that is free of CORESET, SSB, SIB1 and DM-RS",
                 "TS 38.214 5.1.6.1");
    }
    if (!place) return;
    v1::NzpCsiRsResource& resource = *plan.cell.add_nzp_csi_rs_resources();
    resource.set_nzp_csi_rs_resource_id(beam);
    resource.set_power_control_offset(profile.power_control_offset());
    resource.set_power_control_offset_ss(profile.power_control_offset_ss());
    set(resource, static_cast<int>(plan.cell.nrof_dl_ports()), 0, *place);
    if (beam == 0) set(*plan.cell.add_zp_csi_rs_resources(), 4, kCsiImSubcarrier, *place);
    if (beams == 1) continue;
    resource.set_ssb_index(plan.beams[beam]);
    // The other beams have the slot up to that symbol.
    AddPdschRowEndingAt(place->offset % plan.frame.SlotGroup(), place->symbol, plan.times);
  }
  if (profile.neighbour_zp_csi_rs()) {
    // The place of the first CSI-RS would do, so there is one.
    const CsiRsPlace place = *TakeCsiRsPlace(period, {}, plan);
    v1::ZpCsiRsResource& resource = *plan.cell.add_zp_csi_rs_resources();
    resource.set_zp_csi_rs_resource_id(1);
    set(resource, 4, kNeighbourSubcarrier, place);
  }
}

std::vector<Recurring> CsiRsOccasions(const v1::CellConfig& cell) {
  std::vector<Recurring> occasions;
  const auto add = [&occasions](const auto& resource) {
    const uint32_t symbol = resource.resource_mapping().first_ofdm_symbol_in_time_domain();
    occasions.push_back({static_cast<int>(resource.periodicity_and_offset().periodicity()),
                         static_cast<int>(resource.periodicity_and_offset().offset()),
                         static_cast<SymbolMask>(1 << symbol)});
  };
  for (const v1::NzpCsiRsResource& resource : cell.nzp_csi_rs_resources()) add(resource);
  for (const v1::ZpCsiRsResource& resource : cell.zp_csi_rs_resources()) add(resource);
  return occasions;
}

v1::CsiImResource CsiImOf(const v1::CellConfig& cell) {
  const v1::ZpCsiRsResource& cover = cell.zp_csi_rs_resources(0);
  v1::CsiImResource resource;
  resource.set_csi_im_resource_element_pattern(1);
  resource.set_subcarrier_location(kCsiImSubcarrier);
  resource.set_symbol_location(cover.resource_mapping().first_ofdm_symbol_in_time_domain());
  *resource.mutable_freq_band() = cover.resource_mapping().freq_band();
  *resource.mutable_periodicity_and_offset() = cover.periodicity_and_offset();
  return resource;
}

}  // namespace nrsched::config
