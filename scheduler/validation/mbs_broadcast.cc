// A cell's MCCH and broadcast sessions.

#include <numeric>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/downlink_room.h"
#include "scheduler/validation/point_rules.h"
#include "scheduler/validation/reserved.h"

namespace nrsched::config {
namespace {

// Our own limit.
constexpr int kMaxBroadcastSessions = 8;

void CheckMcchFields(const Check& check, const v1::McchConfig& mcch, const v1::CellConfig& cell) {
  const int64_t period = mcch.mcch_repetition_period();
  const int frame = SlotsPerFrame(Numerology(cell));
  check.OneOf("mcch_repetition_period", period, {1, 2, 4, 8, 16, 32, 64, 128, 256});
  check.Range("mcch_offset", mcch.mcch_offset(), 0, period - 1);
  check.Range("mcch_window_start_slot", mcch.mcch_window_start_slot(), 0, frame - 1);
  check.OneOf("mcch_window_duration", mcch.mcch_window_duration(), {2, 4, 8, 10, 20, 40, 80, 160});
  check.Range("mcch_window_duration", mcch.mcch_window_duration(), 2, period * frame,
              "within mcch_repetition_period; TS 38.331 SIB20");
}

void CheckBroadcastPdsch(const Check& check, const v1::PdschConfigBroadcast& pdsch,
                         const v1::CellConfig& cell) {
  CheckRows(check, pdsch.pdsch_time_domain_allocation_list(), cell);
  CheckUePatterns(check, pdsch.rate_match_pattern_to_add_mod_list(), std::nullopt, cell);
  check.Enum("mcs_table", pdsch.mcs_table(), v1::MCS_TABLE_UNSPECIFIED, v1::MCS_TABLE_QAM64_LOW_SE);
  check.OneOf("x_overhead", pdsch.x_overhead(), kXOverheads);
}

void CheckSessions(const Check& check, const v1::CellConfig& cell) {
  const char* field = "mbs_session_info_list";
  const auto& sessions = cell.mbs_broadcast_config().mbs_session_info_list();
  if (sessions.size() > kMaxBroadcastSessions) {
    check.Unimplemented(field, absl::StrCat("a list of ", sessions.size()),
                        absl::StrCat("a list of up to ", kMaxBroadcastSessions));
  }
  std::vector<uint32_t> taken;
  for (int i = 0; i < sessions.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i, "TS 38.331 MBS-SessionInfoList");
    CheckFreeRnti(inner, "g_rnti", sessions[i].g_rnti(), taken, cell);
    taken.push_back(sessions[i].g_rnti());
    inner.Range("logical_channel_identity", sessions[i].logical_channel_identity(), 1, 32);
  }
}

// Returns the common frequency resource.
PrbSet CheckBroadcastPrbs(const Check& check, const v1::CellConfig& cell) {
  const v1::MbsBroadcastConfig& config = cell.mbs_broadcast_config();
  if (!config.has_location_and_bandwidth_broadcast()) return phy::CoresetPrbs(*CoresetZero(cell));
  const char* field = "location_and_bandwidth_broadcast";
  const v1::Bwp& own = config.location_and_bandwidth_broadcast();
  const v1::Bwp& initial = InitialDownlinkBwp(cell).generic_parameters();
  const PrbInterval prbs = ToPrbs(initial);
  const Check inner = check.In(
      field, "within the carrier and around the initial BWP; TS 38.331 CFR-ConfigMCCH-MTCH");
  inner.Range("start_rb", own.start_rb(), 0, prbs.start);
  inner.Range("nrof_rbs", own.nrof_rbs(), int64_t{prbs.end()} - own.start_rb(),
              int64_t{DownlinkCarrier(cell).end()} - own.start_rb());
  if (own.extended_cyclic_prefix() != initial.extended_cyclic_prefix()) {
    inner.Fail("extended_cyclic_prefix", own.extended_cyclic_prefix() ? "true" : "false",
               "that of the initial BWP", "TS 38.213 18");
  }
  if (own.nrof_rbs() != initial.nrof_rbs()) {
    inner.Unimplemented(
        "nrof_rbs", own.nrof_rbs(),
        absl::StrCat("the initial BWP, ", RunText("RB", prbs.start, prbs.length), ","));
  }
  return PrbSet(prbs);
}

struct BroadcastWindows {
  int period = 1;
  int offset = 0;
  int length = 1;
};

// That each window has a usable occasion for each beam (TS 38.331 5.9.1.2 and 5.9.3).
void CheckWindowsReach(const Check& check, const char* field, BroadcastWindows windows,
                       const SearchSpace& space, const v1::PdschConfigBroadcast& pdsch,
                       const v1::CellConfig& cell) {
  std::vector<TimeRow> rows;
  for (const auto& row : pdsch.pdsch_time_domain_allocation_list()) rows.push_back(ToTimeRow(row));
  if (rows.empty()) rows = CommonPdschRows(cell, SearchSpace{});
  const DownlinkRoom room(cell);
  const std::vector<int> ssbs = SsbIndices(cell);
  const int end = std::lcm(windows.period, std::lcm(space.period, room.period()));
  for (int start = windows.offset; start < end; start += windows.period) {
    const int ssb = room.FirstSsbLeftOut(space, rows, ssbs, start, windows.length);
    if (ssb < 0) continue;
    check.Fail(field,
               absl::StrCat("one that gives SSB ", ssb, " no usable occasion in ",
                            RunText("slot", start, windows.length)),
               absl::StrCat("long enough for a PDCCH of search_space_id ", space.id,
                            " and its PDSCH on each beam"),
               "TS 38.331 5.9");
    return;
  }
}

void CheckBroadcastWindows(const Check& check, const SearchSpace& mcch_space,
                           const SearchSpace& mtch_space, const v1::CellConfig& cell) {
  const v1::MbsBroadcastConfig& config = cell.mbs_broadcast_config();
  const v1::McchConfig& mcch = config.mcch_config();
  const int mu = Numerology(cell);
  const auto frame = static_cast<uint32_t>(SlotsPerFrame(mu));
  CheckWindowsReach(check, "mcch_config.mcch_window_duration",
                    {static_cast<int>(mcch.mcch_repetition_period() * frame),
                     static_cast<int>(mcch.mcch_offset() * frame + mcch.mcch_window_start_slot()),
                     static_cast<int>(mcch.mcch_window_duration())},
                    mcch_space, config.pdsch_config_mcch(), cell);
  const char* field = "mtch_ssb_mapping_window";
  const bool beams = SsbIndices(cell).size() > 1;
  if (beams != config.has_mtch_ssb_mapping_window()) {
    check.Unimplemented(field, beams ? "absent" : "present",
                        "such a window exactly with several blocks in ssb_positions_in_burst");
  }
  // With one beam, any occasion will do.
  BroadcastWindows windows{.period = kFramesPerHyperframe * SlotsPerFrame(mu)};
  if (beams) {
    const v1::PeriodicityAndOffset& window = config.mtch_ssb_mapping_window();
    if (!check.Periodic(field, window, {10, 20, 32, 64, 128, 256},
                        "TS 38.331 MTCH-SSB-MappingWindowList"))
      return;
    windows = {static_cast<int>(window.periodicity()) << mu, static_cast<int>(window.offset())
                                                                 << mu};
  }
  windows.length = windows.period;
  CheckWindowsReach(
      check, beams ? field : "pdsch_config_mtch", windows, mtch_space,
      config.has_pdsch_config_mtch() ? config.pdsch_config_mtch() : config.pdsch_config_mcch(),
      cell);
}

}  // namespace

void CheckMbsBroadcast(const Check& check, const v1::CellConfig& cell) {
  const v1::PdcchConfigCommon& pdcch = InitialDownlinkBwp(cell).pdcch_config_common();
  const Check in_pdcch =
      check.In("serving_cell_config_common", "TS 38.213 10.1").In(kInitialPdcchPath);
  if (!cell.has_mbs_broadcast_config()) {
    const std::string field = FirstSetAmong(pdcch, {"search_space_mcch", "search_space_mtch"});
    in_pdcch.Absent(field, !field.empty(), "without mbs_broadcast_config");
    return;
  }
  const v1::MbsBroadcastConfig& config = cell.mbs_broadcast_config();
  const Check inner = check.In("mbs_broadcast_config", "TS 38.331 SIB20");
  inner.Absent("", !cell.serving_cell_config_common().has_pdcch_config_sib1(),
               "without pdcch_config_sib1");
  in_pdcch.Present("search_space_mcch", pdcch.search_space_mcch() != 0,
                   "with mbs_broadcast_config; TS 38.213 10.1");
  CheckMcchFields(inner.In("mcch_config"), config.mcch_config(), cell);
  inner.Range("mcch_bytes", config.mcch_bytes(), 1, kMaxSiBytes, "");
  CheckBroadcastPdsch(inner.In("pdsch_config_mcch", "TS 38.331 PDSCH-ConfigBroadcast"),
                      config.pdsch_config_mcch(), cell);
  CheckBroadcastPdsch(inner.In("pdsch_config_mtch", "TS 38.331 PDSCH-ConfigBroadcast"),
                      config.pdsch_config_mtch(), cell);
  CheckSessions(inner, cell);
  if (!check.ok()) return;
  const PrbSet prbs = CheckBroadcastPrbs(inner, cell);
  const auto space_of = [&](const char* field, uint32_t id) {
    const SearchSpace space = *CommonSearchSpace(cell, id);
    if (!phy::CoresetPrbs(space.coreset).Without(prbs).empty()) {
      in_pdcch.Fail(field, id,
                    "the ID of a search space whose CORESET lies within "
                    "location_and_bandwidth_broadcast, or without it within CORESET 0",
                    "TS 38.213 18");
    }
    return space;
  };
  const SearchSpace mcch = space_of("search_space_mcch", pdcch.search_space_mcch());
  const SearchSpace mtch = pdcch.search_space_mtch() != 0
                               ? space_of("search_space_mtch", pdcch.search_space_mtch())
                               : mcch;
  if (check.ok()) CheckBroadcastWindows(inner, mcch, mtch, cell);
}

}  // namespace nrsched::config
