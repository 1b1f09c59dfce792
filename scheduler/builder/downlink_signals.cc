#include "scheduler/builder/downlink_signals.h"

#include <algorithm>
#include <string>

#include "phy_procs/dmrs/positions.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

constexpr int kSsbPeriodMs = 20;
// The CSI-RS has the lowest subcarriers of a resource block, and the CSI-IM the next four.
constexpr int kCsiImSubcarrier = 4;

// The symbols on which any UE may get DM-RS in a slot with this many downlink symbols.
SymbolMask DmrsSymbolsInUse(const CellPlan& plan, int downlink_symbols) {
  const auto type_a =
      static_cast<uint8_t>(plan.cell.serving_cell_config_common().dmrs_type_a_position());
  std::vector<TimeRow> rows = plan.times.pdsch_with_type_b;
  for (const phy::TimeAllocation& row : phy::DefaultPdschTimeAllocations(type_a)) {
    rows.push_back({row});
  }
  SymbolMask symbols = 0;
  for (const auto& [row, repetitions] : rows) {
    if (row.symbols.end() > downlink_symbols) continue;
    for (const phy::DmrsConfig& dmrs :
         {phy::FallbackDmrsConfig(type_a), {type_a, static_cast<uint8_t>(plan.dmrs_position)}}) {
      symbols |= phy::PdschDmrsSymbols(row.mapping_type, row.symbols, dmrs);
    }
  }
  return symbols;
}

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

}  // namespace

void PlaceSsb(const Check& check, CellPlan& plan) {
  const Frame& frame = plan.frame;
  if (frame.numerology > 1 || plan.initial_bwp.length * kSubcarriersPerPrb < phy::kSsbSubcarriers) {
    return;
  }
  v1::ServingCellConfigCommon& common = *plan.cell.mutable_serving_cell_config_common();
  const bool case_a = frame.numerology == 0;
  // Bands below 3 GHz have four candidates, and unpaired bands of 30 kHz mostly eight.
  std::string positions(!case_a && common.has_tdd_ul_dl_configuration_common() ? 8 : 4, '0');
  for (size_t index = 0; index < positions.size(); ++index) {
    const phy::SsbCandidate block =
        phy::SsbCandidateOf(case_a ? phy::SsbCase::kA : phy::SsbCase::kC, static_cast<int>(index));
    if (block.symbols.start < plan.pdcch.symbols ||
        block.symbols.end() > frame.DownlinkSymbols(block.slot)) {
      continue;
    }
    positions[index] = '1';
    common.set_ssb_positions_in_burst(positions);
    common.set_ssb_periodicity_serving_cell(kSsbPeriodMs);
    // The smallest offsets from CORESET 0 in TS 38.213 Tables 13-1 and 13-4.
    const uint32_t zero_rbs = plan.pdcch.initial_bwp.control_resource_set_zero().nrof_rbs();
    const int offset = zero_rbs == 96 ? 38 : zero_rbs == 48 ? 12 : 0;
    v1::FrequencyInfoDl& info =
        *common.mutable_downlink_config_common()->mutable_frequency_info_dl();
    info.set_ssb_pattern(case_a ? v1::SSB_PATTERN_CASE_A : v1::SSB_PATTERN_CASE_C);
    info.set_ssb_first_subcarrier((plan.initial_bwp.start + offset) * kSubcarriersPerPrb);
    return;
  }
  check.Fail("pattern", "without room for an SSB",
             "one with a candidate block in downlink symbols after the CORESET", "TS 38.213 4.1");
}

void PlaceCsiRs(const Check& check, const v1::CellProfile& profile, CellPlan& plan) {
  const Frame& frame = plan.frame;
  const int period =
      PeriodChoices(check, "csi_rs_period_slots", profile.csi_rs_period_slots(), kCsiRsPeriods,
                    "TS 38.331 CSI-ResourcePeriodicityAndOffset", kSsbPeriodMs, frame)
          .front();
  const phy::SsbBurst burst = ToSsbBurst(plan.cell);
  int best_rating = 0;
  int best_offset = 0;
  int best_symbol = 0;
  for (int offset = 0; offset < period; ++offset) {
    SymbolMask ssb = 0;
    for (int turn = 0; turn < frame.SlotsIn(kSsbPeriodMs); ++turn) {
      ssb |= phy::SsbSymbols(burst, offset + turn * period);
    }
    const int downlink = frame.DownlinkSymbols(offset);
    const unsigned free = ((1U << downlink) - 1) & (~0U << plan.pdcch.symbols) & ~ssb &
                          ~DmrsSymbolsInUse(plan, downlink);
    const int rating = free == 0 ? 0 : downlink + (ssb == 0 ? kSymbolsPerSlot : 0);
    if (rating <= best_rating) continue;
    best_rating = rating;
    best_offset = offset;
    best_symbol = static_cast<int>(std::bit_width(free)) - 1;
  }
  if (best_rating == 0) {
    check.Fail("pattern", "without room for a CSI-RS",
               "one with a downlink symbol that is free of CORESET, SSB and DM-RS",
               "TS 38.214 5.1.6.1");
    return;
  }
  const auto place = [&](auto& resource, int ports, int subcarrier) {
    *resource.mutable_resource_mapping() =
        MakeCsiRsMapping(ports, subcarrier, best_symbol, plan.active_bwp);
    resource.mutable_periodicity_and_offset()->set_periodicity(period);
    resource.mutable_periodicity_and_offset()->set_offset(best_offset);
  };
  place(*plan.cell.add_nzp_csi_rs_resources(), static_cast<int>(plan.cell.nrof_dl_ports()), 0);
  place(*plan.cell.add_zp_csi_rs_resources(), 4, kCsiImSubcarrier);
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
