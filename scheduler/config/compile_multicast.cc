#include "scheduler/config/compile_multicast.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "scheduler/config/compile_flows.h"
#include "scheduler/config/compile_formats.h"
#include "scheduler/config/compile_pdcch.h"
#include "scheduler/config/compile_reaches.h"
#include "scheduler/config/compile_routes.h"

namespace nrsched::mac {
namespace {

// Own choice: two that every member has, so that no backlog of unicast leaves a group without any.
constexpr uint32_t kKeptForGroups = 0b1100'0000;
constexpr int kGroupHarqProcesses = 16;

const v1::RlcBearerConfig* BearerOf(const v1::UeConfig& member, uint32_t g_rnti, bool ptm) {
  for (const v1::RlcBearerConfig& bearer : member.rlc_bearer_to_add_mod_list()) {
    const v1::MulticastRlcBearerConfig& multicast = bearer.multicast_rlc_bearer_config();
    if (multicast.g_rnti() == g_rnti && multicast.is_ptm_entity() == ptm) return &bearer;
  }
  return nullptr;
}

config::SearchSpace MulticastSpace(const config::UeView& member) {
  const std::vector<config::SearchSpace> spaces = member.GroupSearchSpaces();
  return *std::ranges::find_if(spaces, [](const config::SearchSpace& space) {
    return space.type != v1::SEARCH_SPACE_TYPE_SRS_SWITCHING;
  });
}

struct GroupRouteInputs {
  const CellTables& cell;
  const config::UeView& member;
  const SharedTables& shared;  // The group's search space is its first.
  const AckTables* acks;       // Null without feedback.
  v1::McsTable table;
  uint32_t repetitions;
  int most_lead;
};

bool CompileGroupRoute(const GroupRouteInputs& inputs, Route& route) {
  const config::UeView& member = inputs.member;
  const config::SearchSpace space = MulticastSpace(member);
  const DciFormat format = space.formats().front();
  route.space = inputs.shared.spaces.data();
  const PrbInterval prbs = CompileGroupFormat(member, space, format, member.MulticastPrbs(), route);
  route.table = McsTableOf(member, inputs.table, false);
  route.pdcch.rnti_type = RntiType::kMulticast;
  CompileRoutePdcch({}, route.layout.size(), route);
  TimingContext context = {.cell = inputs.cell,
                           .view = member,
                           .direction = Direction::kDownlink,
                           .spaces = inputs.shared.spaces,
                           .acks = inputs.acks,
                           .route = route,
                           .addressable = prbs,
                           .rows = member.Rows(space, format),
                           .most_lead = inputs.most_lead};
  for (config::TimeRow& row : context.rows) row.repetitions = std::max<int>(inputs.repetitions, 1);
  return CompileReaches(context, route);
}

std::shared_ptr<const GroupSpsTables> CompileGroupSps(GroupRouteInputs inputs,
                                                      const v1::MbsRntiSpecificConfig& group) {
  const auto& configs = inputs.member.cfr().sps_config_multicast_to_add_mod_list();
  const v1::SpsConfig& sps =
      *config::FindById(configs, &v1::SpsConfig::sps_config_index, group.sps_config_index());
  auto tables = std::make_shared<GroupSpsTables>();
  tables->rnti = static_cast<Rnti>(group.g_cs_rnti());
  tables->period = static_cast<int>(sps.periodicity());
  tables->configurations = configs.size();
  tables->index = sps.sps_config_index();
  tables->first_process = sps.harq_proc_id_offset();
  tables->processes = sps.nrof_harq_processes();
  // TS 38.214 5.1.3.1.
  if (inputs.table != v1::MCS_TABLE_QAM64_LOW_SE) inputs.table = sps.mcs_table();
  inputs.acks = nullptr;
  inputs.repetitions = sps.pdsch_aggregation_factor();
  inputs.most_lead = 0;
  return CompileGroupRoute(inputs, tables->route) ? tables : nullptr;
}

absl::Status NoGroupRoute(const config::UeView& member, const char* what) {
  return absl::InvalidArgumentError(absl::StrFormat(
      "%s.cfr_config_multicast.pdsch_config_multicast.pdsch_time_domain_allocation_list has no "
      "usable row; allowed: a row that the multicast search space can grant in downlink symbols "
      "and "
      "outside the CORESETs, %s (TS 38.213 18)",
      DedicatedPath(member, Direction::kDownlink), what));
}

}  // namespace

GroupTerms TermsOf(const config::UeView& member, const v1::MbsRntiSpecificConfig& group) {
  const config::SearchSpace space = MulticastSpace(member);
  const PrbInterval bwp = member.downlink().prbs;
  const bool any_feedback = member.uplink().dedicated->has_pucch_config_multicast1();
  // TS 38.211 7.4.1.1.2.
  const v1::DmrsConfig* dmrs = member.Parameters(space.formats().front()).dmrs_a;
  const bool moves_dmrs =
      member.AvoidsLteCrs() && dmrs != nullptr && config::AdditionalPosition(*dmrs) == 1;
  return {{"serving_cells[0].cell_id", absl::StrCat(member.cell().cell_id())},
          {"serving_cells[0].ssb_index", absl::StrCat(member.Beam())},
          {"the entry of g_rnti_config_to_add_mod_list", group.SerializeAsString()},
          {"the active downlink BWP", absl::StrCat(bwp.start, "+", bwp.length)},
          {"cfr_config_multicast", member.cfr().SerializeAsString()},
          {"the CORESET of pdcch_config_multicast",
           space.own_coreset != nullptr ? space.own_coreset->SerializeAsString() : ""},
          {"the PTM bearer", BearerOf(member.ue(), group.g_rnti(), true)->SerializeAsString()},
          {"the values of K1, or having feedback for some group",
           absl::StrCat(any_feedback && !space.Has(DciFormat::kFormat4_1),
                        absl::StrJoin(member.Parameters(space.formats().front()).k1, ","))},
          {"lte_crs_to_match_around or additional_dmrs_dl_alt",
           absl::StrCat(member.LteCrsSymbols(), "/", moves_dmrs)}};
}

uint8_t PtpChannelOf(const v1::UeConfig& member, uint32_t g_rnti) {
  const v1::RlcBearerConfig* bearer = BearerOf(member, g_rnti, false);
  return bearer != nullptr ? bearer->logical_channel_identity() : 0;
}

absl::StatusOr<std::shared_ptr<const UeSetup>> CompileGroup(
    const CellTables& cell, const config::UeView& member, const AckTables& acks,
    const v1::MbsRntiSpecificConfig& group) {
  auto shared = std::make_shared<SharedTables>();
  shared->spaces.push_back(CompileSearchSpace(MulticastSpace(member), 1));
  for (const config::SearchSpace& space : member.SearchSpaces()) {
    shared->spaces.push_back(CompileSearchSpace(space, 1));
  }
  const bool feedback = group.harq_feedback_enabled();
  const GroupRouteInputs inputs = {cell,
                                   member,
                                   *shared,
                                   feedback ? acks.multicast.get() : nullptr,
                                   member.cfr().pdsch_config_multicast().mcs_table(),
                                   group.pdsch_aggregation_factor(),
                                   kMaxLead};
  LinkTables& link = shared->links.downlink;
  if (!CompileGroupRoute(inputs, link.routes.emplace_back())) {
    return NoGroupRoute(member,
                        "with a K1 that reaches pucch_config_multicast1 if there is feedback");
  }
  link.harq_processes = kGroupHarqProcesses;
  link.blind_processes = feedback ? 0 : (1U << kGroupHarqProcesses) - 1;
  SumUpLink(cell, member, Direction::kDownlink, false, link);
  // That of its weakest listener holds instead.
  link.peak_bits_per_symbol = UINT32_MAX / (2 * kSymbolsPerSlot);
  shared->lookahead = LookaheadOf(link.routes.front());

  const auto rnti = static_cast<Rnti>(group.g_rnti());
  auto setup = std::make_shared<UeSetup>(UeSetup{.rnti = rnti, .cell = cell.id});
  if (group.g_cs_rnti() != 0) {
    setup->cs_rnti = static_cast<Rnti>(group.g_cs_rnti());
    setup->ties.sps = CompileGroupSps(inputs, group);
    if (setup->ties.sps == nullptr) return NoGroupRoute(member, "with a k0 of 0 for SPS");
    shared->lookahead = std::max(shared->lookahead, LookaheadOf(setup->ties.sps->route));
  }
  setup->bwps.push_back({.rnti = rnti,
                         .beam = static_cast<uint8_t>(member.Beam()),
                         .shared = shared,
                         .acks = std::make_shared<AckTables>()});
  v1::UeConfig only_ptm;
  v1::RlcBearerConfig& bearer = *only_ptm.add_rlc_bearer_to_add_mod_list();
  bearer = *BearerOf(member.ue(), group.g_rnti(), true);
  bearer.clear_multicast_rlc_bearer_config();
  CompileFlows(cell, only_ptm, *setup);
  return setup;
}

void KeepProcessesForGroups(const config::UeView& member, LinkTables& link) {
  if (member.secondary() ||
      member.ue().mac_cell_group_config().g_rnti_config_to_add_mod_list().empty()) {
    return;
  }
  for (const v1::SpsConfig& sps : member.cfr().sps_config_multicast_to_add_mod_list()) {
    link.standing_processes |= ((1U << sps.nrof_harq_processes()) - 1) << sps.harq_proc_id_offset();
  }
  link.group_processes = kKeptForGroups & ~link.standing_processes;
  link.standing_processes |= link.group_processes;
}

}  // namespace nrsched::mac
