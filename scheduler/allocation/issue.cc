#include "scheduler/allocation/issue.h"

#include <array>

#include "phy_procs/dmrs/ports.h"
#include "phy_procs/repetition/type_a.h"
#include "scheduler/allocation/backlog.h"
#include "scheduler/allocation/conclusion.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/power_saving.h"

namespace nrsched::mac {
namespace {

// Own choice: the order of TS 38.214 Table 5.1.2.1-2. A version that went unnoticed is sent again.
constexpr std::array<uint8_t, 4> kRedundancyVersions = {0, 2, 3, 1};

void StartProcess(const Grant& grant, const LinkState& link, HarqProcess& process) {
  process.route = grant.route;
  process.precoding = grant.link.precoding;
  process.tbs_bits = grant.tbs_bits;
  process.data_res = grant.data_res;
  process.outer_loop_offset_db = link.outer_loop.offset_db();
  process.prbs = grant.placement.count;
  process.tbs_res = grant.timing->tbs_res;
  process.table = grant.link.table;
  process.mcs = grant.mcs;
  process.base_graph =
      phy::SelectBaseGraph(grant.tbs_bits, phy::LookUpMcs(grant.link.table, grant.mcs).rate_x2048);
  process.mcs_c_rnti = grant.link.mcs_c_rnti;
  // With a TC-RNTI, format 0_0 has none (TS 38.212 7.3.1.1.1).
  process.new_data_indicator = !process.new_data_indicator && !grant.ue->stand_in();
  process.transmissions = 0;
  process.noticed = 0;
  process.withdrawn = process.moved = false;
  process.ces = 0;
  process.link_measured = link.measured;
  process.mcs_shifted = grant.mcs_offset != 0;
}

// A bound of F in TS 38.214 5.1.3, over all code blocks, for each symbol of the PDSCH.
uint32_t SoftBitsPerSymbol(const Grant& grant, const HarqProcess& process) {
  const uint32_t bits = grant.new_data ? grant.data_res * grant.link.precoding.layers *
                                             phy::LookUpMcs(grant.link.table, grant.mcs).qm
                                       : MostSoftBits(process);
  return bits / grant.timing->symbols.length + 1;
}

Rnti ScramblingRnti(const Grant& grant) {
  return grant.link.mcs_c_rnti ? grant.ue->connection.applied->mcs_c_rnti : grant.ue->rnti;
}

// Its payload is still to be packed.
PdcchPdu& IssueDci(const Target& target, const Grant& grant, const HarqProcess& process, int rv) {
  const Route& route = *grant.route;
  const Precoding& precoding = grant.link.precoding;
  PdcchPdu& pdu = AddPdcch(target, grant, grant.ue->rnti, ScramblingRnti(grant));
  pdu.rnti_type = grant.ue->rnti_type();
  DciFields& fields = pdu.fields;
  fields.new_data_indicator = process.new_data_indicator ? 1 : 0;
  fields.redundancy_version = rv;
  fields.harq_process_number = grant.harq_id;
  if (target.downlink()) {
    if (route.layout.bits(phy::DciField::kDownlinkAssignmentIndex) > 0) {
      fields.downlink_assignment_index = grant.dai;
    }
    fields.pucch_resource_indicator = grant.pucch_resource_indicator;
    fields.pdsch_to_harq_feedback_timing_indicator = grant.feedback_timing_indicator;
    if (!route.fallback) fields.antenna_ports = phy::PdschAntennaPortsField(precoding.layers);
  } else if (!route.fallback) {
    fields.downlink_assignment_index = grant.dai;
    fields.srs_resource_indicator = precoding.sri;
    fields.precoding_information_and_number_of_layers =
        grant.ue->shared->precoding_field.Value(precoding.layers, precoding.tpmi);
    fields.antenna_ports = phy::PuschAntennaPortsField(precoding.layers, route.transform_precoding);
  }
  return pdu;
}

void CommandPower(const Target& target, Ue& ue, const HarqProcess& process, DciFields& fields) {
  UeLink& link = ue.links[target.direction];
  fields.tpc_command = link.power.TakeCommand(target.cell.now + process.feedback_lead);
  if (target.downlink()) return;
  const float step_db = phy::kAccumulatedTpcDb[fields.tpc_command];
  // A step up may find the UE at its limit, so it is left for the next PUSCHs to show.
  link.state.correction_db += std::min(0.0F, step_db);
  if (ue.headroom_db) SetHeadroom(ue, *ue.headroom_db - step_db);
}

void FillUnicast(const Grant& grant, const HarqProcess& process, int rv, SharedChannelPdu& pdu) {
  FillSharedChannel(grant, pdu);
  pdu.rnti = grant.ue->rnti;
  pdu.scrambling_rnti = ScramblingRnti(grant);
  pdu.rnti_type = grant.ue->rnti_type();
  pdu.harq_id = grant.harq_id;
  Codeword& codeword = pdu.codewords[0];
  codeword.redundancy_version = rv;
  codeword.ldpc_base_graph = static_cast<uint8_t>(process.base_graph);
  if (process.last_was_reserved) {
    codeword.target_code_rate_x2048 = phy::LookUpMcs(process.table, process.mcs).rate_x2048;
  }
}

// Returns the room that is left.
uint32_t ServeSignallingFirst(const Target& target, Ue& ue, uint32_t room, HarqProcess& process,
                              PdschPdu& pdu) {
  SlotState& slot = target.slot;
  const size_t first = slot.mac_ces.size();
  process.ces = ue.signalling.Serve(room, slot.mac_ces, slot.logical_channels);
  pdu.mac_ces = std::span(slot.mac_ces).subspan(first);
  if ((process.ces & MaskOf(Ce::kTimingAdvance)) != 0) {
    Alignment& alignment = ue.connection.alignment;
    alignment.command_slot = slot.time;
    alignment.command_timer = AlignmentTimerOf(target.cell, ue);
    // It restarts the UE's timer, which may now be shorter, even if no ACK comes back.
    if (alignment.command_timer != 0) {
      alignment.expiry = std::min(alignment.expiry, slot.time + alignment.command_timer);
      target.cell.Wake(ue);
    }
  }
  if (!ue.signalling.empty()) target.cell.QueueSignalling(ue);
  return room;
}

void IssuePdsch(const Target& target, const Grant& grant, HarqProcess& process, int rv,
                DciFields& fields) {
  Ue& ue = *grant.ue;
  SlotState& slot = target.slot;
  PdschPdu& pdu = slot.pdschs.emplace_back(grant.route->pdsch);
  FillUnicast(grant, process, rv, pdu);
  FillPdsch(target, grant, fields, pdu);
  if (!grant.new_data) return;
  const size_t first = slot.logical_channels.size();
  uint32_t room = grant.tbs_bits / 8;
  if (!ue.signalling.empty()) room = ServeSignallingFirst(target, ue, room, process, pdu);
  if (ue.stage == Stage::kConnected) {
    const int most =
        kMaxLogicalChannelsPerPdsch - static_cast<int>(slot.logical_channels.size() - first);
    ue.dl_buffers.Serve(room, most, ue.MetersOf(Direction::kDownlink), slot.logical_channels);
  }
  pdu.logical_channels = std::span(slot.logical_channels).subspan(first);
}

void IssuePuschs(const Target& target, const Grant& grant, HarqProcess& process, int rv) {
  Ue& ue = *grant.ue;
  if (grant.new_data) {
    ue.ul_buffers.Serve(grant.tbs_bits / 8, ue.MetersOf(Direction::kUplink));
    process.buffer_mark = ue.ul_buffers.mark();
    ue.scheduling_request = false;
    // A UE in fallback is no candidate, so it goes on asking.
    ue.probe = ue.stage == Stage::kFallback && BacklogOf(ue.ul_buffers.queues()).bytes > 0;
    if (ue.probe) target.cell.QueueRequest(ue);
  }
  const Timing& timing = *grant.timing;
  const phy::OccasionList occasions =
      phy::ExpandRepetitionTypeA(timing.symbols, timing.repetitions, rv, [&](int offset) {
        const CellTables& cell = target.cell.tables;
        return cell.tdd ? target.cell.ring[target.slot.time + offset].format.downlink : 0;
      });
  for (int i = 0; i < occasions.size(); ++i) {
    SlotState& slot = target.cell.ring[target.slot.time + occasions[i].slot_offset];
    PuschPdu& pdu = slot.puschs.emplace_back(grant.route->pusch);
    FillUnicast(grant, process, occasions[i].rv, pdu);
    if (!grant.route->fallback) {
      pdu.srs_resource_indicator = grant.link.precoding.sri;
      pdu.tpmi = grant.link.precoding.tpmi;
    }
    pdu.occasion = i;
    pdu.nrof_occasions = occasions.size();

    UplinkPlan& plan = *slot.plans.Find(ue.index);
    plan.buffer_mark = process.buffer_mark;
    plan.pusch_prbs = process.prbs;
    if (!grant.uci.any()) continue;
    phy::UciBits bits = *UciOnOccasion(ue, timing, occasions[i].slot_offset, slot);
    if (!grant.route->fallback) plan.ack_padding = grant.uci.Padded(bits.harq_ack) - bits.harq_ack;
    bits.harq_ack += plan.ack_padding;
    pdu.uci = UciPdu(*ue.shared, bits);
  }
}

}  // namespace

void Issue(const Target& target, const Grant& grant) {
  Ue& ue = *grant.ue;
  UeLink& link = ue.links[target.direction];
  HarqProcess& process = link.harq.processes[grant.harq_id];
  if (grant.new_data) StartProcess(grant, link.state, process);
  ++process.transmissions;
  if (target.downlink()) link.last_soft_bits = SoftBitsPerSymbol(grant, process);
  process.last_was_reserved = phy::LookUpMcs(grant.link.table, grant.mcs).reserved();
  const int rv = kRedundancyVersions[process.noticed % kRedundancyVersions.size()];

  process.dci = target.cell.now;
  process.new_data = grant.new_data;
  process.keeps_awake = false;

  if (!target.downlink()) IssuePuschs(target, grant, process, rv);
  if (grant.route->space != nullptr) {
    PdcchPdu& pdcch = IssueDci(target, grant, process, rv);
    if (target.downlink()) IssuePdsch(target, grant, process, rv, pdcch.fields);
    if (!link.power.idle()) CommandPower(target, ue, process, pdcch.fields);
    if (!ue.plain && ue.connection.applied != nullptr) SavePower(target, grant, pdcch.fields);
    pdcch.payload = phy::Pack(grant.route->layout, pdcch.fields);
  }

  const Tallies::Account account = target.link().tallies.Of(ue.index, ue.slice);
  account.Add(Tally::kPrbs, grant.prbs_in_all_occasions());
  if (!grant.new_data) {
    account.Add(Tally::kRetransmissions);
    return target.link().candidates.CountWait(ue, Tally::kWaitsForHarq);
  }
  account.Add(Tally::kFirstTransmissions);
  account.Add(Tally::kMcsSum, grant.mcs);
  account.Add(Tally::kLayersSum, grant.link.precoding.layers);
  target.link().candidates.CountGrant(ue, grant.tbs_bits);
  if (!ue.stand_in()) RefreshBacklog(target.cell, ue, target.direction);
}

}  // namespace nrsched::mac
