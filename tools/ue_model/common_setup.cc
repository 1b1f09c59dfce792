#include "tools/ue_model/common_setup.h"

#include <algorithm>
#include <bit>

#include "tools/ue_model/common_pucch.h"
#include "tools/ue_model/time_rows.h"

namespace nrsched::ue_model {
namespace {

std::optional<CommonSpace> FindCommonSpace(const CommonSetup& setup, const char* field, uint32_t id,
                                           Requirements& require) {
  for (const SearchSpace& space : setup.search_spaces) {
    if (std::cmp_not_equal(space.id, id)) continue;
    if (!require.InRange("a common search space's period", space.slots.period, 1, 2560)) break;
    CommonSpace found(*setup.cell, space);
    if (!found.empty()) return found;
  }
  require.That(false, absl::StrCat(field, " is ", id,
                                   "; allowed: a common search space with a monitoring occasion"));
  return std::nullopt;
}

void SetUpSystemInformation(const v1::PdcchConfigCommon& pdcch, CommonSetup& setup,
                            Requirements& require) {
  const Cell& cell = *setup.cell;
  setup.type0 = Type0::Create(cell, require);
  if (!setup.type0) return;
  const Coreset& coreset = setup.type0->space.coreset;
  const v1::ControlResourceSetZero& told = pdcch.control_resource_set_zero();
  require.That(std::cmp_equal(told.start_rb(), coreset.rbs.front()) &&
                   told.nrof_rbs() == coreset.rbs.size() &&
                   std::cmp_equal(told.duration(), coreset.duration),
               "control_resource_set_zero is not the one that pdcch_config_sib1 gives");

  const v1::SiSchedulingInfo& si = cell.common().si_scheduling_info();
  if (si.scheduling_info_list().empty()) return;
  require.InRange("si_window_length", si.si_window_length(), 5, 1280);
  for (const v1::SchedulingInfo& message : si.scheduling_info_list()) {
    require.InRange("si_periodicity", message.si_periodicity(), 8, 512);
  }
  setup.si_space = FindCommonSpace(setup, "search_space_other_system_information",
                                   pdcch.search_space_other_system_information(), require);
}

void SetUpPaging(const v1::PdcchConfigCommon& pdcch, CommonSetup& setup, Requirements& require) {
  const v1::PcchConfig& pcch = setup.pcch();
  require.That(!setup.cell->beams.empty(), "pcch_config needs an SSB");
  require.InRange("default_paging_cycle", pcch.default_paging_cycle(), 32, 256);
  require.InRange("frames_per_paging_frame", pcch.frames_per_paging_frame(), 1, 16);
  require.That(std::has_single_bit(pcch.default_paging_cycle()) &&
                   std::has_single_bit(pcch.frames_per_paging_frame()),
               "default_paging_cycle or frames_per_paging_frame is no power of two");
  require.InRange("paging_frame_offset", pcch.paging_frame_offset(), 0, 15);
  require.InRange("ns", pcch.ns(), 1, 4);
  require.InRange(
      "modification_period_coeff",
      setup.cell->common().downlink_config_common().bcch_config().modification_period_coeff(), 0,
      16);
  const auto& firsts = pcch.first_pdcch_monitoring_occasion_of_po();
  if (!firsts.empty()) {
    require.InRange("the length of first_pdcch_monitoring_occasion_of_po", firsts.size(), pcch.ns(),
                    pcch.ns());
  }
  for (const uint32_t first : firsts) {
    require.InRange("first_pdcch_monitoring_occasion_of_po", first, 0, 17919);
  }
  setup.paging_space =
      FindCommonSpace(setup, "paging_search_space", pdcch.paging_search_space(), require);
}

MbsChannel MakeMbsChannel(const CommonSetup& setup, const CommonSpace& space,
                          const v1::PdschConfigBroadcast& config, Requirements& require) {
  const Cell& cell = *setup.cell;
  require.InRange("x_overhead", config.x_overhead(), 0, 18);
  MbsChannel channel = {
      space,
      ConfiguredRows(cell, config.pdsch_time_domain_allocation_list(), setup.dl_rows, require),
      config.mcs_table(), static_cast<int>(config.x_overhead())};
  for (const v1::RateMatchPattern& entry : config.rate_match_pattern_to_add_mod_list()) {
    const ReservedPattern own =
        MakeReservedPattern(entry, 0, cell.mu, cell.symbols_per_slot, require);
    const auto same = std::ranges::find_if(cell.patterns, [&](const ReservedPattern& pattern) {
      return pattern.prbs == own.prbs && pattern.symbols == own.symbols &&
             pattern.units == own.units;
    });
    if (require.That(same != cell.patterns.end() && same->id < 32,
                     "a rate-matching pattern of broadcast is none of the cell's"))
      channel.patterns.push_back(&*same);
  }
  return channel;
}

// TS 38.213 18.
void SetUpBroadcast(const v1::PdcchConfigCommon& pdcch, CommonSetup& setup, Requirements& require) {
  const Cell& cell = *setup.cell;
  const v1::MbsBroadcastConfig& config = cell.config.mbs_broadcast_config();
  const v1::McchConfig& mcch = config.mcch_config();
  const std::optional<CommonSpace> mcch_space =
      FindCommonSpace(setup, "search_space_mcch", pdcch.search_space_mcch(), require);
  const std::optional<CommonSpace> mtch_space =
      pdcch.search_space_mtch() == 0
          ? mcch_space
          : FindCommonSpace(setup, "search_space_mtch", pdcch.search_space_mtch(), require);
  require.InRange("mcch_repetition_period", mcch.mcch_repetition_period(), 1, 256);
  require.InRange("mcch_offset", mcch.mcch_offset(), 0, int64_t{mcch.mcch_repetition_period()} - 1);
  require.InRange("mcch_window_start_slot", mcch.mcch_window_start_slot(), 0,
                  cell.slots_per_frame() - 1);
  require.InRange("mcch_window_duration", mcch.mcch_window_duration(), 0,
                  int64_t{mcch.mcch_repetition_period()} * cell.slots_per_frame());
  const Periodic mapping = cell.beams.size() > 1 ? require.Period("mtch_ssb_mapping_window",
                                                                  config.mtch_ssb_mapping_window())
                                                 : Periodic{10, 0};
  if (!require.That(setup.type0 && !cell.beams.empty(), "mbs_broadcast_config needs SIB1")) return;
  const Band cfr = config.has_location_and_bandwidth_broadcast()
                       ? require.Bwp(config.location_and_bandwidth_broadcast(), cell.dl_rbs)
                       : Band{setup.type0->space.coreset.rbs.front(), setup.riv_rbs};
  const int frame = cell.slots_per_frame();
  setup.mbs = {cfr,
               MakeMbsChannel(setup, *mcch_space, config.pdsch_config_mcch(), require),
               MakeMbsChannel(setup, *mtch_space,
                              config.has_pdsch_config_mtch() ? config.pdsch_config_mtch()
                                                             : config.pdsch_config_mcch(),
                              require),
               {static_cast<int>(mcch.mcch_repetition_period()) * frame,
                static_cast<int>(mcch.mcch_offset() * frame + mcch.mcch_window_start_slot())},
               {mapping.period << cell.mu, mapping.offset << cell.mu}};
}

void SetUpAccess(const v1::PdcchConfigCommon& pdcch, CommonSetup& setup, Requirements& require) {
  const v1::BwpUplinkCommon& uplink = setup.uplink();
  const v1::RachConfigCommon& rach = uplink.rach_config_common();
  require.InRange("ra_response_window", rach.rach_config_generic().ra_response_window(), 1, 80);
  require.InRange("ra_contention_resolution_timer", rach.ra_contention_resolution_timer(), 8, 64);
  for (const uint32_t k : uplink.number_of_msg3_repetitions_list())
    require.InRange("number_of_msg3_repetitions_list", k, 1, 16);
  for (const uint32_t mcs : uplink.mcs_msg3_repetitions())
    require.InRange("mcs_msg3_repetitions", mcs, 0, 31);
  setup.pucchs = CommonPucchResources(*setup.cell, require);
  require.That(!setup.pucchs.empty(), "rach_config_generic needs pucch_config_common");
  setup.ra_space = FindCommonSpace(setup, "ra_search_space", pdcch.ra_search_space(), require);
  setup.prach = Prach::Create(*setup.cell, require);
  if (!setup.prach || !uplink.has_msg_a_config_common()) return;
  require.InRange("msg_b_response_window", uplink.msg_a_config_common().msg_b_response_window(), 1,
                  320);
  setup.msg_a = MsgA::Create(*setup.cell, *setup.prach, require);
}

}  // namespace

absl::StatusOr<CommonSetup> CommonSetup::Create(const Cell& cell) {
  CommonSetup setup;
  setup.cell = &cell;
  const v1::DownlinkConfigCommon& downlink = cell.common().downlink_config_common();
  const bool has_sib1 = cell.common().has_pdcch_config_sib1();
  const bool has_access = setup.uplink().rach_config_common().has_rach_config_generic();
  if (!has_sib1 && !has_access && !cell.config.has_mbs_broadcast_config() &&
      !downlink.has_pcch_config())
    return setup;

  Requirements require;
  require.That(!cell.fr2_2(),
               "system information, paging or random access comes with 480 or 960 kHz");
  const v1::BwpDownlinkCommon& initial = downlink.initial_downlink_bwp();
  const v1::PdcchConfigCommon& pdcch = initial.pdcch_config_common();
  setup.dl_bwp = require.Bwp(initial.generic_parameters(), cell.dl_rbs);
  setup.ul_bwp = require.Bwp(setup.uplink().generic_parameters(), cell.ul_rbs);
  setup.riv_rbs = setup.dl_bwp.size;
  if (pdcch.has_control_resource_set_zero()) {
    setup.riv_rbs = pdcch.control_resource_set_zero().nrof_rbs();
    require.InRange("control_resource_set_zero.nrof_rbs", setup.riv_rbs, 24, 96);
  }
  // TS 38.214 Tables 5.1.2.1.1-1 and 6.1.2.1.1-1.
  setup.sib1_rows = DefaultPdschRows(cell);
  setup.dl_rows =
      ConfiguredRows(cell, initial.pdsch_config_common().pdsch_time_domain_allocation_list(),
                     setup.sib1_rows, require);
  setup.ul_rows =
      ConfiguredRows(cell, setup.uplink().pusch_config_common().pusch_time_domain_allocation_list(),
                     DefaultPuschRows(cell), require);
  setup.search_spaces = MakeSearchSpaces(cell, pdcch, {}, setup.dl_bwp, require);
  if (require.ok() && has_sib1) SetUpSystemInformation(pdcch, setup, require);
  if (require.ok() && downlink.has_pcch_config()) SetUpPaging(pdcch, setup, require);
  if (require.ok() && has_access) SetUpAccess(pdcch, setup, require);
  if (require.ok() && cell.config.has_mbs_broadcast_config()) SetUpBroadcast(pdcch, setup, require);
  if (!require.ok()) return require.status();
  return setup;
}

std::optional<int> CommonSetup::Rank(int64_t ssb) const {
  const auto found = std::find(cell->beams.begin(), cell->beams.end(), ssb);
  if (found == cell->beams.end()) return std::nullopt;
  return static_cast<int>(found - cell->beams.begin());
}

const v1::BroadcastSession* CommonSetup::SessionOf(uint32_t g_rnti) const {
  return FindById(cell->config.mbs_broadcast_config().mbs_session_info_list(),
                  &v1::BroadcastSession::g_rnti, g_rnti);
}

}  // namespace nrsched::ue_model
