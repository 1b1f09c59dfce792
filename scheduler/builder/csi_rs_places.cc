#include "scheduler/builder/csi_rs_places.h"

#include <algorithm>
#include <numeric>
#include <string>

#include "phy_procs/dmrs/positions.h"
#include "scheduler/builder/reserved_plan.h"

namespace nrsched::config {
namespace {

// Whose DM-RS a CSI-RS keeps clear of.
enum class Spared : uint8_t { kEveryRow, kDoubleSymbols, kCommonRows, kLongestRow };

SymbolMask SparedSymbols(Spared spared, const CellPlan& plan, int downlink) {
  const auto type_a = static_cast<int>(plan.common().dmrs_type_a_position());
  std::vector<TimeRow> rows = plan.times.pdsch;
  if (spared == Spared::kEveryRow) {
    rows = PdschRowsOfUe(plan.times, plan.frame, {.mini_slots = true});
    for (const phy::TimeAllocation& row : phy::DefaultPdschTimeAllocations(type_a, plan.frame.cp)) {
      rows.push_back({row});
    }
  }
  std::erase_if(rows, [&](const TimeRow& row) { return row.allocation.symbols.end() > downlink; });
  if (spared == Spared::kLongestRow && !rows.empty()) {
    rows = {
        std::ranges::max(rows, {}, [](const TimeRow& r) { return r.allocation.symbols.end(); })};
  }
  SymbolMask symbols = DmrsSymbolsOf(plan, rows, downlink);
  // Those of a whole slot (TS 38.211 Table 7.4.1.1.2-4).
  if (spared == Spared::kDoubleSymbols) symbols |= 3 << type_a | 3 << 10;
  return symbols;
}

struct SlotRoom {
  unsigned free = 0;
  int rating = 0;
};

SlotRoom RoomInSlot(int offset, const CsiRsDemand& demand, Spared spared, const CellPlan& plan) {
  const int downlink = plan.frame.DownlinkSymbols(offset);
  unsigned free = ((1U << downlink) - 1) & (~0U << plan.pdcch.end) & ~LteCrsSymbolsOf(plan) &
                  ~SparedSymbols(spared, plan, downlink);
  const phy::SsbBurst burst = ToSsbBurst(plan.cell);
  const int slots = static_cast<int>(plan.slot_uses.size());
  const int step = std::gcd(demand.period, slots);
  bool used = false;
  for (int slot = offset % step; slot < slots; slot += step) {
    if (plan.slot_uses[slot] == SlotUse::kSib1) return {};
    free &= ~phy::SsbSymbols(burst, slot);
    used |= plan.slot_uses[slot] != SlotUse::kFree;
  }
  for (const Recurring& other : demand.barred) {
    if (Meet({demand.period, offset}, other)) free &= ~other.symbols;
  }
  // The slots of a TRS of two are downlink slots (TS 38.214 5.1.6.1.1).
  if (demand.slots > 1 && downlink < plan.frame.symbols()) return {};
  return {free, downlink + (used ? 0 : kSymbolsPerSlot)};
}

std::optional<CsiRsPlace> BestCsiRsPlace(const CsiRsDemand& demand, Spared spared,
                                         const CellPlan& plan) {
  const int offsets = std::min(demand.period, static_cast<int>(plan.slot_uses.size()));
  int best_rating = 0;
  std::optional<CsiRsPlace> best;
  for (int offset = 0; offset + demand.slots <= offsets; ++offset) {
    SlotRoom room = RoomInSlot(offset, demand, spared, plan);
    for (int next = offset + 1; next < offset + demand.slots; ++next) {
      const SlotRoom more = RoomInSlot(next, demand, spared, plan);
      room = {room.free & more.free, room.rating + more.rating};
    }
    const auto choice = std::ranges::find_if(
        demand.choices, [&room](SymbolMask symbols) { return (symbols & ~room.free) == 0; });
    if (choice == demand.choices.end() || room.rating <= best_rating) continue;
    best_rating = room.rating;
    best = {offset, *choice};
  }
  return best;
}

}  // namespace

std::vector<SymbolMask> CsiRsSymbolChoices(int symbols) {
  std::vector<SymbolMask> choices;
  for (int last = kSymbolsPerSlot - std::min(symbols, 2); last >= 0; --last) {
    if (symbols < 4) choices.push_back(((1 << symbols) - 1) << last);
    for (int first = last - 2; symbols == 4 && first >= 0; --first) {
      choices.push_back(3 << last | 3 << first);
    }
  }
  return choices;
}

std::optional<CsiRsPlace> TakeCsiRsPlace(const CsiRsDemand& demand, CellPlan& plan) {
  std::optional<CsiRsPlace> place = BestCsiRsPlace(demand, Spared::kEveryRow, plan);
  for (const Spared spared : {Spared::kDoubleSymbols, Spared::kCommonRows, Spared::kLongestRow}) {
    if (!place && demand.insists) place = BestCsiRsPlace(demand, spared, plan);
  }
  if (!place) return std::nullopt;
  const int slots = static_cast<int>(plan.slot_uses.size());
  const int step = std::gcd(demand.period, slots);
  for (int offset = place->offset; offset < place->offset + demand.slots; ++offset) {
    for (int slot = offset % step; slot < slots; slot += step) {
      plan.slot_uses[slot] = SlotUse::kCsiRs;
    }
  }
  return place;
}

int CsiRsSymbolsFor(int ports) { return ports <= 4 ? 1 : ports <= 16 ? 2 : 4; }

// Rows 2, 3 and 4 of TS 38.211 Table 7.4.1.5.3-1, and from 8 ports on 8, 10, 12, 14 and 17.
v1::CsiRsResourceMapping MakeCsiRsMapping(int ports, int subcarrier, SymbolMask symbols,
                                          PrbInterval band) {
  v1::CsiRsResourceMapping mapping;
  const CsiRsPlace place{.symbols = symbols};
  std::string& bitmap = *mapping.mutable_frequency_domain_allocation();
  if (ports <= 4) {
    bitmap.assign(kSubcarriersPerPrb / ports, '0');
    bitmap[bitmap.size() - 1 - subcarrier / ports] = '1';
    mapping.set_cdm_type(ports == 1 ? v1::CDM_TYPE_NO_CDM : v1::CDM_TYPE_FD_CDM2);
  } else {
    const int pairs = ports / CsiRsSymbolsFor(ports) / 2;
    bitmap = std::string(kSubcarriersPerPrb / 2 - pairs, '0') + std::string(pairs, '1');
    mapping.set_cdm_type(v1::CDM_TYPE_CDM4_FD2_TD2);
  }
  mapping.set_nrof_ports(ports);
  mapping.set_first_ofdm_symbol_in_time_domain(place.first());
  if (CsiRsSymbolsFor(ports) == 4) mapping.set_first_ofdm_symbol_in_time_domain2(place.last() - 1);
  mapping.set_density(v1::CSI_RS_DENSITY_ONE);
  // Multiples of 4, and at least 24 (TS 38.331 CSI-FrequencyOccupation).
  const int start = band.start / 4 * 4;
  mapping.mutable_freq_band()->set_starting_rb(start);
  mapping.mutable_freq_band()->set_nrof_rbs(std::max((band.end() + 3) / 4 * 4 - start, 24));
  return mapping;
}

v1::NzpCsiRsResource& AddNzpCsiRs(const v1::CellProfile& profile,
                                  const v1::CsiRsResourceMapping& mapping, int period, int offset,
                                  v1::CellConfig& cell) {
  v1::NzpCsiRsResource& resource = *cell.add_nzp_csi_rs_resources();
  resource.set_nzp_csi_rs_resource_id(cell.nzp_csi_rs_resources_size() - 1);
  resource.set_power_control_offset(profile.power_control_offset());
  resource.set_power_control_offset_ss(profile.power_control_offset_ss());
  *resource.mutable_resource_mapping() = mapping;
  resource.mutable_periodicity_and_offset()->set_periodicity(period);
  resource.mutable_periodicity_and_offset()->set_offset(offset);
  return resource;
}

std::vector<Recurring> CsiRsOccasions(const v1::CellConfig& cell) {
  std::vector<Recurring> occasions;
  const auto add = [&](const auto& resource) {
    occasions.push_back({static_cast<int>(resource.periodicity_and_offset().periodicity()),
                         static_cast<int>(resource.periodicity_and_offset().offset()),
                         ToRePattern(resource.resource_mapping(), DownlinkCarrier(cell)).symbols});
  };
  for (const v1::NzpCsiRsResource& resource : cell.nzp_csi_rs_resources()) add(resource);
  for (const v1::ZpCsiRsResource& resource : cell.zp_csi_rs_resources()) add(resource);
  return occasions;
}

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

}  // namespace nrsched::config
