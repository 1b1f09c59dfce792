#include "scheduler/config/compile_standing.h"

#include <algorithm>
#include <numeric>
#include <string>

#include "absl/strings/str_format.h"
#include "phy_procs/repetition/semi_persistent.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/config/compile_occasions.h"
#include "scheduler/config/compile_reaches.h"
#include "scheduler/config/compile_routes.h"

namespace nrsched::mac {
namespace {

// What format 0_0 and 1_0 can name.
constexpr uint32_t kFallbackProcesses = 0xffff;

const auto& SpsList(const config::UeView& view) {
  return view.downlink().dedicated->sps_config_to_add_mod_list();
}

const auto& ConfiguredGrantList(const config::UeView& view) {
  return view.uplink().dedicated->configured_grant_config_to_add_mod_list();
}

std::string ListPath(const config::UeView& view, Direction direction) {
  return DedicatedPath(view, direction) + (direction == Direction::kDownlink
                                               ? ".sps_config_to_add_mod_list"
                                               : ".configured_grant_config_to_add_mod_list");
}

StandingConfig SpsOf(const config::UeView& view, const v1::SpsConfig& sps) {
  return {.dci_index = static_cast<uint8_t>(SpsList(view).size() > 1 ? sps.sps_config_index() : 0),
          .period = static_cast<int>(sps.periodicity()),
          .first_process = static_cast<uint8_t>(sps.harq_proc_id_offset()),
          .processes = static_cast<uint8_t>(sps.nrof_harq_processes())};
}

StandingConfig GrantOf(const config::UeView& view, const v1::ConfiguredGrantConfig& grant) {
  StandingConfig config = {
      .type1 = grant.has_rrc_configured_uplink_grant(),
      .dci_index = static_cast<uint8_t>(
          std::ranges::count(ConfiguredGrantList(view), false,
                             &v1::ConfiguredGrantConfig::has_rrc_configured_uplink_grant) > 1
              ? grant.configured_grant_config_index()
              : 0),
      .period = static_cast<int>(grant.periodicity()),
      .first_process = static_cast<uint8_t>(grant.harq_proc_id_offset2()),
      .processes = static_cast<uint8_t>(grant.nrof_harq_processes())};
  phy::RvSequence sequence = phy::RvSequence::k0000;
  if (grant.rep_k_rv() == v1::REP_K_RV_S1_0231) sequence = phy::RvSequence::k0231;
  if (grant.rep_k_rv() == v1::REP_K_RV_S2_0303) sequence = phy::RvSequence::k0303;
  for (uint8_t step = 0; step < 4; ++step) {
    config.rvs[step] = phy::RedundancyVersion({.rv_index = step}, sequence);
  }
  return config;
}

void ApplySps(const v1::SpsConfig& sps, TimingContext& context, Route& route) {
  v1::McsTable table = context.parameters.mcs_table;
  if (table == v1::MCS_TABLE_QAM64_LOW_SE || sps.mcs_table() != v1::MCS_TABLE_UNSPECIFIED) {
    table = sps.mcs_table();
  }
  route.table = McsTableOf(context.view, table, false);
  if (sps.pdsch_aggregation_factor() == 0) return;
  for (config::TimeRow& row : context.rows) {
    row.repetitions = static_cast<int>(sps.pdsch_aggregation_factor());
  }
}

void ApplyGrant(const v1::ConfiguredGrantConfig& grant, TimingContext& context, Route& route) {
  const bool waveform = route.transform_precoding;
  route.table = McsTableOf(
      context.view, waveform ? grant.mcs_table_transform_precoder() : grant.mcs_table(), waveform);
  context.parameters.dmrs_a = context.parameters.dmrs_b = &grant.cg_dmrs_configuration();
  if (context.hopping != phy::Hopping::kNone && !context.parameters.type_b) {
    context.hopping = ToHopping(grant.frequency_hopping());
  }
  const v1::PuschConfig& pusch = context.view.pusch();
  const auto& list = route.pdcch.format == DciFormat::kFormat0_1
                         ? pusch.pusch_time_domain_allocation_list_dci_0_1()
                         : pusch.pusch_time_domain_allocation_list_dci_0_2();
  for (int i = 0; i < std::ssize(context.rows); ++i) {
    if (i < list.size() && list[i].number_of_repetitions() != 0) continue;
    context.rows[i].repetitions = std::max<int>(grant.rep_k(), 1);
  }
}

// The first route without hopping that can send the configuration's blocks again, by the format
// that set it up.
bool FindRetransmissionRoute(const LinkTables& link, StandingConfig& config) {
  const auto route = std::ranges::find_if(link.routes, [&](const Route& other) {
    return !other.fallback && other.frequency.hop_offset == 0 &&
           (config.type1 || other.pdcch.format == config.route.pdcch.format) &&
           other.transform_precoding == config.route.transform_precoding &&
           (config.process_mask() & ~other.processes) == 0;
  });
  if (route == link.routes.end()) return false;
  config.retransmission_route = &*route;
  return true;
}

bool TryActivationRoute(const RouteInputs& inputs, size_t space, RouteKind kind,
                        StandingConfig& config) {
  const config::UeView& view = inputs.view;
  Route& route = config.route;
  std::optional<TimingContext> context = BeginRoute(inputs, space, kind, 0, route);
  if (!context || (route.processes >> config.dci_index & 1) == 0) return false;
  context->standing_period = config.period;
  if (context->downlink()) {
    // The processes start over with the SFN (TS 38.321 5.3.1).
    const int bundles =
        kFramesPerHyperframe * SlotsPerFrame(inputs.cell.numerology) / config.period;
    const int last_round = (bundles - 1) % config.processes + 1;
    context->process_period = last_round * config.period;
    ApplySps(SpsList(view)[config.position], *context, route);
  } else {
    ApplyGrant(ConfiguredGrantList(view)[config.position], *context, route);
  }
  route.max_layers = 1;
  route.pdcch.fields.transform_precoder_indicator = 0;
  // Every bundle must fall like the first.
  return (!kind.hops || context->hopping != phy::Hopping::kNone) &&
         config.period % OccasionPeriod(*context) == 0 &&
         FindRetransmissionRoute(inputs.shared.links[context->direction], config) &&
         CompileReaches(*context, route);
}

// Own choice: one that hops, if there is any.
bool CompileActivation(const RouteInputs& inputs, Direction direction, StandingConfig& config) {
  const bool waveform = direction == Direction::kUplink && inputs.view.TransformPrecoding(false);
  for (const bool hops : {true, false}) {
    for (size_t space = 0; space < inputs.spaces.size(); ++space) {
      if (inputs.spaces[space].fallback()) continue;
      for (const RouteKind kind : KindsOf(inputs.view, inputs.spaces[space], direction)) {
        if (kind.hops != hops || kind.transform_precoding != waveform) continue;
        if (TryActivationRoute(inputs, space, kind, config)) return true;
      }
    }
  }
  return false;
}

bool CompileType1Route(const RouteInputs& inputs, StandingConfig& config) {
  const config::UeView& view = inputs.view;
  const v1::ConfiguredGrantConfig& grant = ConfiguredGrantList(view)[config.position];
  const bool waveform = view.TransformPrecoding(false);
  Route& route = config.route;
  route.transform_precoding = waveform;
  const LinkTables& link = inputs.shared.links.uplink;
  if (!FindRetransmissionRoute(link, config)) return false;
  const Route& model = *config.retransmission_route;
  route.fallback = false;
  route.x_overhead = model.x_overhead;
  route.pdcch = model.pdcch;
  route.pusch = model.pusch;
  route.srs_ports = model.srs_ports;
  route.srs_ports = model.srs_ports;
  route.table = McsTableOf(
      view, waveform ? grant.mcs_table_transform_precoder() : grant.mcs_table(), waveform);
  return true;
}

}  // namespace

bool HasStandingGrants(const config::UeView& view, Direction direction) {
  return direction == Direction::kDownlink ? !SpsList(view).empty()
                                           : !ConfiguredGrantList(view).empty();
}

void CompileReleases(const TimingContext& context, Route& route) {
  const int period = std::lcm(context.cell.period(), route.space->slots.period);
  for (int slot = 0; slot < period; ++slot) route.releases.push_back(CompileRelease(context, slot));
}

absl::Status CompileStanding(const RouteInputs& inputs, Direction direction, SharedTables& shared) {
  const config::UeView& view = inputs.view;
  const bool downlink = direction == Direction::kDownlink;
  const int count = downlink ? SpsList(view).size() : ConfiguredGrantList(view).size();
  if (count == 0) return absl::OkStatus();
  const std::string path = ListPath(view, direction);
  if (inputs.cell.analogue_beams && inputs.cell.ssbs.size() > 1) {
    return absl::UnimplementedError(
        absl::StrFormat("%s has %d entries; allowed: none in a cell with several analogue beams "
                        "(ssb_positions_in_burst), where that is not implemented",
                        path, count));
  }
  uint32_t processes = 0;
  for (int i = 0; i < count; ++i) {
    StandingConfig& config = shared.standing[direction].emplace_back(
        downlink ? SpsOf(view, SpsList(view)[i]) : GrantOf(view, ConfiguredGrantList(view)[i]));
    config.position = i;
    processes |= config.process_mask();
    if (config.type1 ? CompileType1Route(inputs, config)
                     : CompileActivation(inputs, direction, config)) {
      shared.lookahead = std::max(shared.lookahead, LookaheadOf(config.route));
      continue;
    }
    return absl::UnimplementedError(absl::StrFormat(
        "%s[%d] has periodicity %d and HARQ processes %d to %d; allowed: processes and an index "
        "that "
        "a DCI format other than the fallback one can name, and a period that is %s; others are "
        "not "
        "implemented",
        path, i, config.period, config.first_process, config.first_process + config.processes - 1,
        downlink ? "longer than a PDSCH with its repetitions, and after which no process comes "
                   "round before its HARQ-ACK"
                 : "as long as a row's repetitions, and a multiple of any invalid_symbol_pattern"));
  }
  shared.links[direction].standing_processes = processes;
  shared.hurried_links[direction].standing_processes = processes;
  const LinkTables& link = shared.links[direction];
  const auto configured = static_cast<uint32_t>((uint64_t{1} << link.harq_processes) - 1);
  if ((configured & kFallbackProcesses & link.routes.front().processes & ~processes) != 0) {
    return absl::OkStatus();
  }
  return absl::UnimplementedError(absl::StrFormat(
      "%s takes the HARQ processes 0x%x; allowed: such as leave one of the first %d, that the DCI "
      "can name, to dynamic grants, as sharing them is not implemented",
      path, processes, std::min(link.harq_processes, 16)));
}

absl::StatusOr<std::vector<Type1Tables>> CompileType1Grants(const CellTables& cell,
                                                            const config::UeView& view,
                                                            const SharedTables& shared) {
  std::vector<Type1Tables> all;
  for (const StandingConfig& config : shared.standing.uplink) {
    if (!config.type1) continue;
    const v1::ConfiguredGrantConfig& message = ConfiguredGrantList(view)[config.position];
    const config::Type1Grant grant = view.ConfiguredGrant(message);
    const bool hops =
        grant.hopping == v1::FREQUENCY_HOPPING_INTRA_SLOT ||
        (grant.hopping != v1::FREQUENCY_HOPPING_UNSPECIFIED && grant.row.repetitions > 1);
    TimingContext context = {.cell = cell,
                             .view = view,
                             .direction = Direction::kUplink,
                             .route = config.route,
                             .addressable = view.uplink().prbs,
                             .rows = {grant.row},
                             .hopping = hops ? ToHopping(grant.hopping) : phy::Hopping::kNone,
                             .standing_period = config.period,
                             .cdm_groups = grant.cdm_groups};
    context.parameters.dmrs_a = context.parameters.dmrs_b = &message.cg_dmrs_configuration();
    auto timings = std::make_shared<std::vector<Timing>>();
    for (int start = 0; start < std::lcm(config.period, OccasionPeriod(context));
         start += config.period) {
      std::optional<Timing> timing = CompileOccasions(context, 0, grant.offset + start);
      if (!timing || timing->span >= config.period) {
        return absl::UnimplementedError(absl::StrFormat(
            "%s[%d].rrc_configured_uplink_grant has time_domain_allocation %d at "
            "time_domain_offset %d; allowed: a row with at least 6 REs for data in a resource "
            "block, none of whose repetitions lies on flexible symbols; others are not implemented",
            ListPath(view, Direction::kUplink), config.position,
            message.rrc_configured_uplink_grant().time_domain_allocation(),
            message.rrc_configured_uplink_grant().time_domain_offset()));
      }
      timings->push_back(*std::move(timing));
    }
    const phy::TbsParams params = {phy::LookUpMcs(config.route.table, grant.mcs), grant.layers,
                                   timings->front().tbs_res};
    all.push_back({{.config = &config,
                    .origin = grant.offset,
                    .timings = *timings,
                    .prbs = grant.prbs,
                    .second_hop = hops ? grant.second_hop : PrbInterval(),
                    .prb_count = static_cast<uint16_t>(grant.prbs.size()),
                    .mcs = static_cast<uint8_t>(grant.mcs),
                    .tbs_bits = phy::TransportBlockSize(params, grant.prbs.size()),
                    .layers = static_cast<uint8_t>(grant.layers),
                    .sri = static_cast<uint8_t>(grant.sri),
                    .tpmi = static_cast<uint8_t>(grant.tpmi),
                    .dmrs_ports = grant.dmrs_ports},
                   timings});
  }
  return all;
}

}  // namespace nrsched::mac
