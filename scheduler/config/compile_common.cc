#include "scheduler/config/compile_common.h"

#include <algorithm>
#include <bit>

#include "absl/strings/str_format.h"
#include "scheduler/config/compile_access.h"
#include "scheduler/config/compile_broadcast.h"
#include "scheduler/config/compile_mbs_broadcast.h"
#include "scheduler/config/compile_pdcch.h"
#include "scheduler/config/compile_pucch.h"
#include "scheduler/config/compile_routes.h"
#include "scheduler/config/compile_timers.h"
#include "scheduler/validation/common_channels.h"

namespace nrsched::mac {
namespace {

// Own choice: what is kept for common channels where there is no CORESET 0.
constexpr int kCommonBandPrbs = 48;

// Leaves `shared` null if no common search space can grant both directions.
void CompileFallbackTables(const CellTables& cell, const config::UeView& view, UeTables& tables) {
  if (!config::InitialUplinkBwp(view.cell()).has_pucch_config_common()) return;
  tables.acks = std::make_shared<AckTables>(CompileCommonAcks(view.cell()));
  tables.shared = CompileShared(cell, view, *tables.acks, true).value_or(nullptr);
}

absl::Status UnusableSpace(const char* field, uint32_t id, const char* allowed) {
  return absl::InvalidArgumentError(absl::StrFormat(
      "serving_cell_config_common.downlink_config_common.initial_downlink_bwp.pdcch_config_common."
      "%s is %d; allowed: a search space %s",
      field, id, allowed));
}

void AddToBand(const BroadcastRoute& broadcast, CommonTables& common) {
  const FrequencyRule& rule = broadcast.route.frequency;
  common.band |= PrbSet(PrbInterval::Of(rule.riv_origin, std::min(rule.riv_size, kCommonBandPrbs)));
  common.lookahead = std::max(common.lookahead, broadcast.lead);
}

// Paging occasions may overlap, and each beam then needs a PDCCH of its own.
absl::Status CheckPagingRoom(const CellTables& cell, const PagingTables& paging) {
  const SearchSpaceTables& space = *paging.route.route.space;
  int room = 1;
  for (const SearchSpaceTables::Level& level : space.levels) {
    if (cell.analogue_beams) break;
    room =
        std::max(room, std::min(level.candidates.count(), space.cces / level.candidates.level()));
  }
  for (const std::vector<PagingTables::Occasion>& occasions : paging.occasions.slots) {
    BeamMask beams = 0;
    for (const PagingTables::Occasion& occasion : occasions) beams |= BeamMask{1} << occasion.beam;
    if (std::popcount(beams) <= room) continue;
    return absl::InvalidArgumentError(absl::StrFormat(
        "serving_cell_config_common.downlink_config_common.pcch_config pages on %d beams in one "
        "monitoring occasion; allowed: up to %d, which paging_search_space has room for "
        "(TS 38.304 7.1)",
        std::popcount(beams), room));
  }
  const std::optional<size_t> beam = BeamWithoutPages(cell, paging);
  if (!beam) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrFormat(
      "serving_cell_config_common.downlink_config_common.pcch_config has a paging occasion "
      "without room for a page on the beam of SSB %d; allowed: a paging_frame_offset and "
      "first_pdcch_monitoring_occasion_of_po that give each beam a slot with a common PDSCH row "
      "in downlink symbols, beside the SSBs and CSI-RS (TS 38.304 7.1)",
      cell.ssbs[*beam].pdu.ssb_index));
}

absl::Status CompileAccess(const CommonInputs& inputs, CommonTables& common) {
  const uint32_t id = inputs.view.downlink().common->pdcch_config_common().ra_search_space();
  if (common.fallback.shared == nullptr) {
    return UnusableSpace("ra_search_space", id,
                         "from which the common time-domain lists reach a PUSCH after N2, and a "
                         "PDSCH whose K1 of up to 8 reaches the common PUCCH (TS 38.213 8.3, 8.4)");
  }
  RandomAccessTables& tables = common.random_access.emplace();
  CompileRandomAccess(inputs, common.fallback, tables);
  const BroadcastRoute& response = tables.responses[0];
  AddToBand(response, common);
  std::array<bool, 2> granted = {false, tables.window[1] == 0};
  for (size_t slot = 0; slot < tables.msg3s.slots.size(); ++slot) {
    for (const RandomAccessTables::Msg3& msg3 : tables.msg3s.slots[slot]) {
      common.lookahead = std::max(common.lookahead, response.lead + msg3.lead);
      for (const size_t i : {0, 1}) granted[i] |= msg3.sizes[i].prbs > 0;
    }
    for (const RandomAccessTables::Msg3& msg3 : tables.repeated_msg3s.slots[slot]) {
      common.lookahead = std::max(common.lookahead, response.lead + msg3.lead + msg3.timing.span);
    }
    for (const RandomAccessTables::MsgBAck& ack : tables.msg_b_acks.slots[slot]) {
      common.lookahead = std::max(common.lookahead, response.lead + ack.lead);
    }
  }
  common.lookahead = std::max(common.lookahead, LookaheadOf(tables.repeated_msg3_retransmission));
  if (granted[0] && granted[1] && response.route.res_per_slot > 0) return absl::OkStatus();
  return UnusableSpace("ra_search_space", id,
                       "whose response can grant a row of pusch_config_common that carries "
                       "scheduling_options.msg3_bytes, and one with exactly the size of the MsgA "
                       "PUSCH (TS 38.213 8.3, TS 38.214 6.1.4.2)");
}

}  // namespace

absl::StatusOr<std::shared_ptr<const CommonTables>> CompileCommon(const CellTables& cell,
                                                                  const v1::CellConfig& config) {
  auto common = std::make_shared<CommonTables>();
  const v1::UeConfig ue = config::CommonUeConfig(config);
  const config::UeView view(ue, config);
  common->alignment_timer = cell.SlotsIn(config::TimeAlignmentMs(ue, config));
  CompileFallbackTables(cell, view, common->fallback);
  if (common->fallback.shared != nullptr) {
    AddToBand({common->fallback.shared->links.downlink.routes.front()}, *common);
    absl::Status status = CheckAlignmentTimer(
        cell, common->alignment_timer, common->fallback.shared->lookahead,
        "serving_cell_config_common.uplink_config_common.time_alignment_timer_common");
    if (!status.ok()) return status;
  }

  CommonInputs inputs = {cell, view, view.SearchSpaces()};
  for (const config::SearchSpace& space : MbsBroadcastSpaces(config))
    inputs.spaces.push_back(space);
  for (const config::SearchSpace& space : Type0Spaces(config)) inputs.spaces.push_back(space);
  for (const config::SearchSpace& space : inputs.spaces) {
    common->spaces.push_back(CompileSearchSpace(space, 1));
  }
  inputs.tables = common->spaces;

  if (config.has_system_information()) {
    const SystemInformationTables& tables =
        common->system_information.emplace(CompileSystemInformation(inputs));
    if (const std::optional<size_t> i = tables.FirstTooLarge(tables.sizes)) {
      return absl::InvalidArgumentError(
          absl::StrFormat("system_information.%s is %d; allowed: up to %d, which its search space "
                          "has room for on every beam, with QPSK and beside the SSBs and CSI-RS "
                          "(TS 38.214 5.1.3.1)",
                          *i == 0 ? "sib1_bytes" : absl::StrFormat("si_message_bytes[%d]", *i - 1),
                          tables.sizes.bytes[*i], tables.most_bytes[*i]));
    }
    AddToBand(tables.sib1.front(), *common);
    if (!tables.windows.empty()) AddToBand(tables.messages, *common);
  }
  if (config.serving_cell_config_common().downlink_config_common().has_pcch_config()) {
    const PagingTables& paging = common->paging.emplace(CompilePaging(inputs));
    if (absl::Status status = CheckPagingRoom(cell, paging); !status.ok()) return status;
    AddToBand(paging.route, *common);
  }
  if (config.has_mbs_broadcast_config()) {
    MbsBroadcastTables& tables = common->mbs_broadcast.emplace();
    if (absl::Status status = CompileMbsBroadcast(inputs, tables); !status.ok()) return status;
    AddToBand(tables.mcch.route, *common);
    AddToBand(tables.mtch.route, *common);
  }
  if (config::HasRandomAccess(config)) {
    if (absl::Status status = CompileAccess(inputs, *common); !status.ok()) return status;
  }
  return common;
}

}  // namespace nrsched::mac
