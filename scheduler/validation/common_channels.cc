#include "scheduler/validation/common_channels.h"

#include <algorithm>
#include <numeric>
#include <set>

#include "phy_procs/prach/response.h"

namespace nrsched::config {

std::optional<SearchSpace> CommonSearchSpace(const v1::CellConfig& cell, uint32_t id) {
  for (const SearchSpace& space :
       AllSearchSpacesOf(cell, InitialDownlinkBwp(cell), v1::PdcchConfig::default_instance())) {
    if (static_cast<uint32_t>(space.id) == id) return space;
  }
  return std::nullopt;
}

std::optional<phy::Type0Config> Type0Of(const v1::CellConfig& cell) {
  const v1::ServingCellConfigCommon& common = cell.serving_cell_config_common();
  if (!common.has_pdcch_config_sib1()) return std::nullopt;
  const v1::PdcchConfigSib1& sib1 = common.pdcch_config_sib1();
  const int numerology = Numerology(cell);
  const int subcarrier =
      common.downlink_config_common().frequency_info_dl().ssb_first_subcarrier() %
      kSubcarriersPerPrb;
  return phy::Type0Config{
      .ssb_numerology = numerology,
      .numerology = numerology,
      .wide_channel_band = sib1.wide_channel_band(),
      // In FR1 it counts subcarriers of 15 kHz (TS 38.211 7.4.3.1).
      .k_ssb = IsFr2(cell) ? subcarrier : subcarrier << numerology,
      .control_resource_set_zero = static_cast<int>(sib1.control_resource_set_zero()),
      .search_space_zero = static_cast<int>(sib1.search_space_zero()),
      .ssb_period_ms = ToSsbBurst(cell).period_ms};
}

std::vector<phy::SiWindow> SiWindowsOf(const v1::CellConfig& cell) {
  const v1::SiSchedulingInfo& info = cell.serving_cell_config_common().si_scheduling_info();
  std::vector<phy::SiWindow> windows;
  for (const v1::SchedulingInfo& message : info.scheduling_info_list()) {
    windows.push_back({.length = static_cast<int>(info.si_window_length()),
                       .period_frames = static_cast<int>(message.si_periodicity()),
                       .position = static_cast<int>(windows.size()) + 1});
  }
  return windows;
}

phy::PagingConfig PagingOf(const v1::CellConfig& cell) {
  const v1::PcchConfig& pcch =
      cell.serving_cell_config_common().downlink_config_common().pcch_config();
  phy::PagingConfig paging{.default_cycle = static_cast<int>(pcch.default_paging_cycle()),
                           .frame_spacing = static_cast<int>(pcch.frames_per_paging_frame()),
                           .frame_offset = static_cast<int>(pcch.paging_frame_offset()),
                           .ns = static_cast<int>(pcch.ns())};
  if (const auto& firsts = pcch.first_pdcch_monitoring_occasion_of_po(); !firsts.empty()) {
    paging.first_monitoring_occasions = std::array<uint16_t, 4>{};
    std::copy(firsts.begin(), firsts.end(), paging.first_monitoring_occasions->begin());
  }
  return paging;
}

phy::PagingSearchSpace PagingSpaceOf(const v1::CellConfig& cell) {
  const SearchSpace space =
      CommonSearchSpace(cell, InitialDownlinkBwp(cell).pdcch_config_common().paging_search_space())
          .value_or(SearchSpace{});
  const v1::TddUlDlConfigCommon& tdd =
      cell.serving_cell_config_common().tdd_ul_dl_configuration_common();
  const int numerology = Numerology(cell);
  return {.numerology = numerology,
          .period = space.period,
          .offset = space.offset,
          .duration = space.duration,
          .first_symbols = static_cast<SymbolMask>(1 << space.symbols.start),
          .coreset_symbols = space.symbols.length,
          .pattern1 = ToTddPattern(tdd.pattern1(), numerology),
          .pattern2 = ToTddPattern(tdd.pattern2(), numerology)};
}

bool HasRandomAccess(const v1::CellConfig& cell) {
  return InitialUplinkBwp(cell).rach_config_common().has_rach_config_generic();
}

phy::PrachConfig PrachOf(const v1::CellConfig& cell) {
  const v1::RachConfigCommon& rach = InitialUplinkBwp(cell).rach_config_common();
  const v1::RachConfigGeneric& generic = rach.rach_config_generic();
  const int spacing = static_cast<int>(rach.msg1_subcarrier_spacing());
  const phy::PrachTable fr1 =
      IsUnpaired(cell) ? phy::PrachTable::kFr1Unpaired : phy::PrachTable::kFr1Paired;
  return {.table = IsFr2(cell) ? phy::PrachTable::kFr2 : fr1,
          .index = static_cast<int>(generic.prach_configuration_index()),
          .preamble_numerology = spacing == 0 ? 0 : Numerology(spacing),
          .numerology = Numerology(cell),
          .frequency_start = static_cast<int>(generic.msg1_frequency_start()),
          .fdm = static_cast<int>(generic.msg1_fdm())};
}

phy::PreambleConfig PreamblesOf(const v1::CellConfig& cell) {
  const v1::BwpUplinkCommon& bwp = InitialUplinkBwp(cell);
  const v1::RachConfigCommon& rach = bwp.rach_config_common();
  const float ssbs = rach.ssb_per_rach_occasion();
  const int total = static_cast<int>(rach.total_number_of_ra_preambles());
  const v1::FeatureCombinationPreambles& partition =
      rach.feature_combination_preambles_list().empty()
          ? v1::FeatureCombinationPreambles::default_instance()
          : rach.feature_combination_preambles_list(0);
  return {.ssbs_per_occasion = std::max(static_cast<int>(ssbs), 1),
          .occasions_per_ssb = std::max(static_cast<int>(1 / ssbs), 1),
          .total = total == 0 ? 64 : total,
          .contention_based = static_cast<int>(rach.cb_preambles_per_ssb()),
          .shared_msg_a = static_cast<int>(
              bwp.msg_a_config_common().msg_a_cb_preambles_per_ssb_per_shared_ro()),
          .msg3_repetition_start = static_cast<int>(partition.start_preamble_for_this_partition()),
          .msg3_repetition_count =
              static_cast<int>(partition.number_of_preambles_per_ssb_for_this_partition())};
}

std::vector<phy::UnpairedSlot> UnpairedSlotsOf(const v1::CellConfig& cell) {
  if (!IsUnpaired(cell)) return {};
  const std::vector<phy::SlotFormat> formats = SlotFormats(cell);
  const phy::SsbBurst burst = ToSsbBurst(cell);
  std::vector<phy::UnpairedSlot> slots(
      std::lcm(formats.size(), burst.period_ms << Numerology(cell)));
  for (size_t slot = 0; slot < slots.size(); ++slot) {
    slots[slot] = {formats[slot % formats.size()], phy::SsbSymbols(burst, static_cast<int>(slot))};
  }
  return slots;
}

std::optional<phy::PrachPlan> PrachPlanOf(const v1::CellConfig& cell) {
  if (!HasRandomAccess(cell)) return std::nullopt;
  return phy::MakePrachPlan(PrachOf(cell), PreamblesOf(cell), ToSsbBurst(cell).transmitted,
                            UnpairedSlotsOf(cell));
}

std::optional<phy::MsgAConfig> MsgAOf(const v1::CellConfig& cell) {
  const v1::BwpUplinkCommon& bwp = InitialUplinkBwp(cell);
  if (!bwp.has_msg_a_config_common()) return std::nullopt;
  const v1::MsgAPuschResource& pusch = bwp.msg_a_config_common().msg_a_pusch_resource_group_a();
  return phy::MsgAConfig{.time_offset = static_cast<int>(pusch.msg_a_pusch_time_domain_offset()),
                         .symbols = SymbolsFrom(pusch.start_symbol(), pusch.length()),
                         .frequency_start = static_cast<int>(pusch.frequency_start_msg_a_pusch()),
                         .prbs = static_cast<int>(pusch.nrof_prbs_per_msg_a_po()),
                         .guard = static_cast<int>(pusch.guard_band_msg_a_pusch()),
                         .fdm = static_cast<int>(pusch.nrof_msg_a_po_fdm())};
}

std::vector<Rnti> ResponseRntis(const v1::CellConfig& cell) {
  const std::optional<phy::PrachPlan> plan = PrachPlanOf(cell);
  return plan ? ResponseRntis(*plan) : std::vector<Rnti>();
}

std::vector<Rnti> ResponseRntis(const phy::PrachPlan& plan) {
  std::set<Rnti> rntis;
  for (const phy::MappedOccasion& occasion : plan.occasions) {
    for (int f_id = 0; f_id < plan.config.fdm; ++f_id) {
      rntis.insert(phy::RaRnti(occasion.time, f_id));
      if (plan.preambles.shared_msg_a > 0) rntis.insert(phy::MsgBRnti(occasion.time, f_id));
    }
  }
  return {rntis.begin(), rntis.end()};
}

v1::UeConfig CommonUeConfig(const v1::CellConfig& cell) {
  v1::UeConfig ue;
  ue.mutable_capability()->set_max_number_mimo_layers_pdsch(1);
  ue.mutable_capability()->set_max_number_mimo_layers_cb_pusch(1);
  ue.mutable_physical_cell_group_config()->set_pdsch_harq_ack_codebook(
      v1::PDSCH_HARQ_ACK_CODEBOOK_DYNAMIC);
  ue.add_serving_cells()->set_cell_id(cell.cell_id());
  return ue;
}

}  // namespace nrsched::config
