#include "scheduler/allocation/issue.h"

#include <algorithm>
#include <array>
#include <span>

#include "phy_procs/dci/field_values.h"
#include "phy_procs/prach/rar_grant.h"
#include "phy_procs/repetition/code_block_groups.h"
#include "phy_procs/tables/resource_allocation.h"
#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/layers.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/power_saving.h"
#include "scheduler/allocation/processes.h"
#include "scheduler/allocation/srs_requests.h"
#include "scheduler/allocation/ties.h"
#include "scheduler/allocation/two_trps.h"

namespace nrsched::mac {
namespace {

// One transport block of a grant.
struct Block {
  std::span<const Occasion> occasions;
  uint8_t harq_id = 0;
  HarqProcess& process;
  std::span<const uint8_t, 4> rvs;  // By Occasion::rv_step.
};

// A bound of F in TS 38.214 5.1.3, over all code blocks, for each symbol of the PDSCH.
uint32_t SoftBitsPerSymbol(const Grant& grant, const Block& block) {
  const Occasion& last = block.occasions.back();
  const uint32_t bits = grant.new_data && block.occasions.size() == 1
                            ? block.process.data_res * grant.link.precoding.layers *
                                  phy::LookUpMcs(grant.link.table, grant.mcs).qm
                            : MostSoftBits(block.process);
  return bits / last.symbols.length + 1;
}

Rnti ScramblingRnti(const Grant& grant) {
  if (grant.standing != 0) return grant.ue->connection.applied->cs_rnti;
  return grant.link.mcs_c_rnti ? grant.ue->connection.applied->mcs_c_rnti : grant.ue->rnti;
}

// With the fields that its blocks have in common.
PdcchPdu& BeginDci(Target target, const Grant& grant) {
  const Route& route = *grant.route;
  PdcchPdu& pdu = AddPdcch(target, grant, grant.ue->rnti, ScramblingRnti(grant));
  pdu.rnti_type = grant.ue->rnti_type();
  DciFields& fields = pdu.fields;
  fields.harq_process_number = grant.harq_id;
  FillPrecodingFields(target, grant, fields);
  if (target.downlink()) {
    if (route.layout.bits(phy::DciField::kDownlinkAssignmentIndex) > 0) {
      fields.downlink_assignment_index = grant.dai;
    }
    fields.pucch_resource_indicator = grant.pucch_resource_indicator;
    fields.pdsch_to_harq_feedback_timing_indicator = grant.feedback_timing_indicator;
  } else if (!route.fallback) {
    phy::SetUplinkDais(route.layout, grant.uci.dai, grant.uci.second_dai, fields);
    fields.priority_indicator = grant.uci.high_priority ? 1 : 0;
    if (grant.timing->blocks > 1) fields.ul_sch_indicator = 0;
  } else if (!route.listed_mcs.empty()) {
    const auto place = std::ranges::find(route.listed_mcs, grant.mcs) - route.listed_mcs.begin();
    fields.modulation_and_coding_scheme =
        phy::RepeatedMsg3DciMcs(grant.timing->msg3_codepoint, static_cast<int>(place));
  }
  return pdu;
}

void NameBlock(const Grant& grant, const Block& block, size_t version, DciFields& fields) {
  const Route& route = *grant.route;
  const HarqProcess& process = block.process;
  if (grant.timing->blocks > 1) {
    return phy::AddScheduledBlock(block.occasions[0].allocation, grant.timing->allocations,
                                  process.new_data_indicator, 0, fields);
  }
  // With the CS-RNTI, 1 stands for a retransmission.
  fields.new_data_indicator = process.new_data_indicator || grant.standing != 0 ? 1 : 0;
  fields.redundancy_version = route.rv_fields[version];
  if (route.code_block_groups == 0) return;
  const phy::CodeBlockGroups groups(
      static_cast<int>(phy::NumCodeBlocks(process.tbs_bits, process.base_graph)),
      route.code_block_groups);
  fields.cbg_transmission_information = phy::CbgTransmissionInformation(
      route.code_block_groups, grant.new_data ? UINT8_MAX : groups.all() & ~grant.omitted_cbgs);
  // What the UE has of a group can always be combined with it.
  fields.cbg_flushing_out_information =
      route.layout.bits(phy::DciField::kCbgFlushingOutInformation);
}

void CommandPower(Target target, Ue& ue, Time feedback, DciFields& fields) {
  UeLink& link = ue.links[target.direction];
  fields.tpc_command = link.power.TakeCommand(feedback);
  if (target.downlink()) return;
  const float step_db = phy::kAccumulatedTpcDb[fields.tpc_command];
  // A step up may find the UE at its limit, so it is left for the next PUSCHs to show.
  link.state.correction_db += std::min(0.0F, step_db);
  if (ue.headroom_db) SetHeadroom(ue, *ue.headroom_db - step_db);
}

void FillUnicast(const Grant& grant, const Block& block, const Occasion& occasion,
                 DciFields& fields, SharedChannelPdu& pdu) {
  const HarqProcess& process = block.process;
  FillSharedChannel(grant, occasion, process.tbs_bits, pdu);
  pdu.rnti = grant.ue->rnti;
  pdu.scrambling_rnti = ScramblingRnti(grant);
  pdu.rnti_type = grant.ue->rnti_type();
  pdu.harq_id = block.harq_id;
  pdu.configured = process.configured;
  Codeword& codeword = pdu.codewords[0];
  codeword.redundancy_version = block.rvs[occasion.rv_step];
  codeword.ldpc_base_graph = static_cast<uint8_t>(process.base_graph);
  if (process.last_was_reserved) {
    codeword.target_code_rate_x2048 = phy::LookUpMcs(process.table, process.mcs).rate_x2048;
  }
  if (grant.route->layered || grant.paired) FillLayers(grant, process, occasion, fields, pdu);
}

// Returns the room that is left.
[[gnu::noinline]] uint32_t ServeSignallingFirst(CellState& cell, SlotState& slot, Ue& ue,
                                                HarqProcess& process, PdschPdu& pdu) {
  uint32_t room = process.tbs_bits / 8;
  const size_t first = slot.mac_ces.size();
  process.ces = ue.signalling.Serve(room, slot.mac_ces, slot.logical_channels);
  pdu.mac_ces = std::span(slot.mac_ces).subspan(first);
  if ((process.ces & MaskOf(Ce::kTimingAdvance)) != 0) {
    Alignment& alignment = ue.connection.alignment;
    alignment.command_slot = slot.time;
    alignment.command_timer = AlignmentTimerOf(cell, ue);
    // It restarts the UE's timer, which may now be shorter, even if no ACK comes back.
    if (alignment.command_timer != 0) {
      alignment.expiry = std::min(alignment.expiry, slot.time + alignment.command_timer);
      cell.Wake(ue);
    }
  }
  if (!ue.signalling.empty()) cell.QueueSignalling(ue);
  return room;
}

// Own choice: a command that applies from its HARQ-ACK does not go by SPS, whose next occasions may
// reuse the process before that has come.
bool MaySignal(const Ue& ue, const Block& block) {
  const auto waits = [&](Ce ce) { return ue.signalling.Has(ce); };
  return HasFeedback(ue.links.downlink, block.harq_id) &&
         (block.process.standing == 0 ||
          std::ranges::none_of(std::array{Ce::kSpZpCsiRs, Ce::kSpCsiOnPucch, Ce::kSpSrs}, waits));
}

void FillTransportBlock(CellState& cell, SlotState& slot, Ue& ue, const Block& block,
                        PdschPdu& pdu) {
  const size_t first = slot.logical_channels.size();
  uint32_t room = block.process.tbs_bits / 8;
  if (!ue.signalling.empty() && MaySignal(ue, block)) {
    room = ServeSignallingFirst(cell, slot, ue, block.process, pdu);
  }
  if (ue.stage == Stage::kConnected) {
    const auto serve = [&](uint32_t bytes) {
      const int most =
          kMaxLogicalChannelsPerPdsch - static_cast<int>(slot.logical_channels.size() - first);
      ue.dl_buffers.Serve(bytes, most, ue.MetersOf(Direction::kDownlink), slot.logical_channels);
    };
    serve(room);
    if (block.process.second.tbs_bits != 0) {
      const size_t second = slot.logical_channels.size();
      serve(block.process.second.tbs_bits / 8);
      for (LogicalChannelGrant& sdu : std::span(slot.logical_channels).subspan(second))
        sdu.codeword = 1;
    }
  }
  pdu.logical_channels = std::span(slot.logical_channels).subspan(first);
}

void IssuePdschs(Target target, const Grant& grant, const Block& block, DciFields& fields) {
  grant.ue->links.downlink.last_soft_bits = SoftBitsPerSymbol(grant, block);
  for (const Occasion& occasion : block.occasions) {
    SlotState& slot = target.SlotOf(occasion);
    PdschPdu& pdu = slot.pdschs.emplace_back(grant.route->pdsch);
    FillUnicast(grant, block, occasion, fields, pdu);
    FillPdsch(target, grant, occasion, fields, pdu);
    if (grant.new_data && &occasion == block.occasions.data()) {
      FillTransportBlock(target.cell, slot, *grant.ue, block, pdu);
    }
  }
}

void IssuePuschs(Target target, const Grant& grant, const Block& block, DciFields& fields) {
  Ue& ue = *grant.ue;
  HarqProcess& process = block.process;
  if (grant.new_data) {
    ue.ul_buffers.Serve((process.tbs_bits + process.second.tbs_bits) / 8,
                        ue.MetersOf(Direction::kUplink));
    process.buffer_mark = ue.ul_buffers.mark();
    ue.scheduling_request = false;
    // A UE in fallback is no candidate, so it goes on asking.
    ue.probe = ue.stage == Stage::kFallback && BacklogOf(ue.ul_buffers.queues()).bytes > 0;
    if (ue.probe) target.cell.QueueRequest(ue);
  }
  const Timing& timing = *grant.timing;
  const PrbInterval second_hop =
      timing.hop.offset != 0 ? timing.hop.Of(grant.placement.prbs.NextRun(0)) : PrbInterval();
  for (const Occasion& occasion : block.occasions) {
    SlotState& slot = target.SlotOf(occasion);
    PuschPdu& pdu = slot.puschs.emplace_back(grant.route->pusch);
    FillUnicast(grant, block, occasion, fields, pdu);
    FillPusch(grant, occasion, second_hop, pdu);

    UplinkPlan& plan = *slot.plans.Find(ue.index);
    plan.buffer_mark = process.buffer_mark;
    plan.pusch_prbs = process.prbs;
    plan.transform_precoding = grant.route->transform_precoding;
    if (!grant.uci.any()) continue;
    phy::UciBits bits = UciOnOccasion(ue, plan.uci, timing, occasion);
    if (bits.harq_ack > 0) {
      const PuschUci::Padding padding = grant.uci.PaddingOf(plan);
      plan.ack_padding = padding.first;
      plan.second_ack_padding = padding.second;
      bits.harq_ack += padding.first + padding.second;
    }
    pdu.uci = UciPdu(*ue.shared, bits);
  }
}

void CountBlock(Target target, const Grant& grant, const Block& block) {
  Ue& ue = *grant.ue;
  const Tallies::Account account = target.link().tallies.Of(ue.account, ue.slice);
  if (!grant.new_data) {
    account.Add(Tally::kRetransmissions);
    return target.link().candidates.CountWait(ue, Tally::kWaitsForHarq);
  }
  account.Add(Tally::kFirstTransmissions);
  account.Add(Tally::kMcsSum, grant.mcs);
  account.Add(Tally::kLayersSum, grant.link.precoding.layers);
  target.link().candidates.CountGrant(ue, block.process.tbs_bits + block.process.second.tbs_bits);
  if (!HasFeedback(ue.links[target.direction], block.harq_id)) {
    account.Add(Tally::kAcknowledgedBytes, block.process.tbs_bits / 8);
  }
}

void IssueBlock(Target target, const Grant& grant, std::span<const Occasion> occasions,
                DciFields& fields) {
  UeLink& link = grant.ue->links[target.direction];
  const Occasion& first = occasions.front();
  const auto id = static_cast<uint8_t>(ProcessOfBlock(link, grant.harq_id, first.block));
  HarqProcess& process = link.harq.processes[id];
  if (grant.new_data) {
    StartProcess(grant, first.block == 0 ? grant.tbs_bits : grant.TbsBitsOf(first, grant.mcs),
                 link.state, process);
    if (grant.route->layered || grant.paired) StartLayers(link, grant, process);
    if (first.block > 0) {
      process.tbs_res = first.tbs_res;
      process.data_res = first.data_res * grant.placement.count;
    }
  }
  ++process.transmissions;
  process.last_was_reserved = phy::LookUpMcs(grant.link.table, grant.mcs).reserved();
  process.new_data = grant.new_data;
  process.configured = grant.standing != 0 && grant.pdcch.prbs == nullptr;
  process.keeps_awake = false;

  // Own choice: the order of TS 38.214 Table 5.1.2.1-2, from where the repetitions so far have
  // left off. A version that went unnoticed is sent again.
  size_t version = process.noticed * (grant.timing->repetitions == 2 ? 2 : 1) % 4;
  if (version == 3 && grant.route->layering.two_blocks && phy::DisablesTransportBlock(grant.mcs, 1))
    version = 0;
  Block block = {occasions, id, process, phy::kRepetitionRvCycle[grant.route->rvs[version]]};
  NameBlock(grant, block, version, fields);
  if (grant.new_data && grant.standing != 0) {
    const std::vector<StandingConfig>& configs = grant.ue->shared->standing[target.direction];
    const StandingConfig& config = configs[grant.standing - 1];
    block.rvs = config.rvs;
    phy::SetActivationFields(static_cast<int>(configs.size()), config.dci_index, fields);
  }
  target.downlink() ? IssuePdschs(target, grant, block, fields)
                    : IssuePuschs(target, grant, block, fields);
  CountBlock(target, grant, block);
}

void IssueGrant(Target target, const Grant& grant) {
  Ue& ue = *grant.ue;
  const Timing& timing = *grant.timing;
  PdcchPdu* pdcch = grant.pdcch.prbs != nullptr ? &BeginDci(target, grant) : nullptr;
  DciFields unsent;
  DciFields& fields = pdcch != nullptr ? pdcch->fields : unsent;
  const size_t per_block = timing.blocks > 1 ? 1 : timing.occasions.size();
  for (size_t block = 0; block < timing.blocks; ++block) {
    IssueBlock(target, grant, std::span(timing.occasions).subspan(block, per_block), fields);
  }
  if (pdcch != nullptr) {
    const HarqProcess& process = ue.links[target.direction].harq.processes[grant.harq_id];
    if (!ue.links[target.direction].power.idle()) {
      CommandPower(target, ue, target.cell.now + process.feedback_lead, fields);
    }
    if (ue.srs_on_request) RequestSrs(target, grant, fields);
    if (ue.has_trps) PutGrantOnTrps(target, grant, fields);
    if (!ue.plain && ue.connection.applied != nullptr) SavePower(target, grant, fields);
    phy::Pack(timing.blocks > 1 ? grant.route->multi_layout : grant.route->layout, fields,
              pdcch->payload);
  }
  target.link().tallies.Of(ue.account, ue.slice).Add(Tally::kPrbs, grant.prbs_in_all_slots());
  if (ue.tied) FinishTiedGrant(target, grant);
  if (grant.new_data && !ue.stand_in()) RefreshBacklog(target.cell, ue, target.direction);
}

}  // namespace

void StartProcess(const Grant& grant, uint32_t tbs_bits, const LinkState& link,
                  HarqProcess& process) {
  process.route = grant.route;
  if (grant.standing != 0) {
    const bool uplink = grant.route->pdcch.fields.identifier_for_dci_formats == 0;
    const ByDirection<std::vector<StandingConfig>>& configs = grant.ue->shared->standing;
    process.route =
        (uplink ? configs.uplink : configs.downlink)[grant.standing - 1].retransmission_route;
  }
  process.precoding = grant.link.precoding;
  process.deadline = kFarAhead;
  process.tbs_bits = tbs_bits;
  process.data_res = grant.data_res;
  process.outer_loop_offset_db = link.outer_loop.offset_db();
  process.gain_db = grant.timing->gain_db;
  process.short_of_sinr = grant.link.short_of_sinr;
  process.shortfall_db =
      link.headroom_db == kAmpleHeadroomDb
          ? 0
          : ShortfallDb(link.headroom_db + WaveformGainDb(grant.route->transform_precoding),
                        grant.placement.count);
  process.prbs = grant.placement.count;
  process.tbs_res = grant.timing->tbs_res;
  process.tboms_slots = grant.timing->tboms_slots;
  process.table = grant.link.table;
  process.mcs = grant.mcs;
  process.base_graph =
      phy::SelectBaseGraph(tbs_bits, phy::LookUpMcs(grant.link.table, grant.mcs).rate_x2048);
  process.mcs_c_rnti = grant.link.mcs_c_rnti;
  // With a TC-RNTI, format 0_0 has none (TS 38.212 7.3.1.1.1).
  process.new_data_indicator = !process.new_data_indicator && !grant.ue->stand_in();
  process.transmissions = 0;
  process.noticed = 0;
  process.withdrawn = process.moved = false;
  process.ces = 0;
  process.standing = grant.standing;
  process.received_cbgs = 0;
  process.second = {};
  process.transport_block = 0;
  process.paired = false;
  process.link_measured = link.measured;
  process.mcs_shifted = grant.mcs_offset != 0;
}

[[gnu::flatten]] void Issue(Target target, std::span<const Grant> grants) {
  target.ForDirection([&](Target directed) {
    for (const Grant& grant : grants) IssueGrant(directed, grant);
  });
}

}  // namespace nrsched::mac
