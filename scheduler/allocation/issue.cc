#include "scheduler/allocation/issue.h"

#include <array>

#include "phy_procs/dmrs/ports.h"
#include "phy_procs/repetition/type_a.h"
#include "scheduler/allocation/backlog.h"
#include "scheduler/common_channels/reference_signals.h"

namespace nrsched::mac {
namespace {

// Own choice: the order of TS 38.214 Table 5.1.2.1-2. A version that went unnoticed is sent again.
constexpr std::array<uint8_t, 4> kRedundancyVersions = {0, 2, 3, 1};

McsIndexTable PublicTable(phy::McsTable table) {
  switch (table) {
    case phy::McsTable::kQam64:
      return McsIndexTable::kQam64;
    case phy::McsTable::kQam256:
      return McsIndexTable::kQam256;
    case phy::McsTable::kQam64LowSe:
      return McsIndexTable::kQam64LowSe;
    case phy::McsTable::kQam1024:
      return McsIndexTable::kQam1024;
    case phy::McsTable::kTransformPrecoding:
    case phy::McsTable::kTransformPrecodingPi2Bpsk:
      return McsIndexTable::kTransformPrecoding;
    case phy::McsTable::kTransformPrecodingLowSe:
    case phy::McsTable::kTransformPrecodingLowSePi2Bpsk:
      break;
  }
  return McsIndexTable::kTransformPrecodingLowSe;
}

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
  process.new_data_indicator = !process.new_data_indicator;
  process.transmissions = 0;
  process.noticed = 0;
  process.withdrawn = false;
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
  return grant.link.mcs_c_rnti ? grant.ue->tables->mcs_c_rnti : grant.ue->rnti;
}

void IssueDci(const Target& target, const Grant& grant, const HarqProcess& process, int rv) {
  const Route& route = *grant.route;
  const Precoding& precoding = grant.link.precoding;
  PdcchPdu& pdu = target.link().pdcchs.emplace_back(route.pdcch);
  pdu.rnti = grant.ue->rnti;
  pdu.scrambling_rnti = ScramblingRnti(grant);
  pdu.aggregation_level = grant.pdcch.aggregation_level;
  pdu.cce_index = grant.pdcch.first_cce;
  pdu.prbs = *grant.pdcch.prbs;

  DciFields& fields = pdu.fields;
  fields.frequency_domain_resource_assignment = grant.placement.field;
  fields.time_domain_resource_assignment = grant.timing->row;
  fields.modulation_and_coding_scheme = grant.mcs;
  fields.new_data_indicator = process.new_data_indicator ? 1 : 0;
  fields.redundancy_version = rv;
  fields.harq_process_number = grant.harq_id;
  if (target.downlink()) {
    fields.downlink_assignment_index = grant.dai;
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
  pdu.payload = phy::Pack(route.layout, fields);
}

void FillSharedChannel(const Grant& grant, const HarqProcess& process, int rv,
                       SharedChannelPdu& pdu) {
  const Timing& timing = *grant.timing;
  const phy::Mcs mcs = phy::LookUpMcs(grant.link.table, grant.mcs);
  pdu.rnti = grant.ue->rnti;
  pdu.scrambling_rnti = ScramblingRnti(grant);
  pdu.harq_id = grant.harq_id;
  pdu.mapping_type = timing.mapping_type;
  pdu.symbols = timing.symbols;
  pdu.dmrs = {timing.dmrs_symbols, phy::DmrsPorts(grant.link.precoding.layers), timing.cdm_groups};
  pdu.nrof_layers = grant.link.precoding.layers;

  Codeword& codeword = pdu.codewords[0];
  codeword.mcs_table = PublicTable(grant.link.table);
  codeword.mcs_index = grant.mcs;
  codeword.modulation_order = mcs.qm;
  codeword.redundancy_version = rv;
  codeword.target_code_rate_x2048 =
      (mcs.reserved() ? phy::LookUpMcs(process.table, process.mcs) : mcs).rate_x2048;
  codeword.new_data = grant.new_data;
  codeword.ldpc_base_graph = static_cast<uint8_t>(process.base_graph);
  codeword.tbs_bits = grant.tbs_bits;
  pdu.prbs = grant.placement.prbs;
}

void IssuePdsch(const Target& target, const Grant& grant, const HarqProcess& process, int rv) {
  const CellTables& cell = target.cell.tables;
  SlotState& slot = target.slot;
  PdschPdu& pdu = slot.pdschs.emplace_back(grant.route->pdsch);
  FillSharedChannel(grant, process, rv, pdu);
  pdu.precoder = {grant.link.precoding.matrix,
                  static_cast<size_t>(cell.dl_ports * pdu.nrof_layers)};
  if (slot.csi_rs_mask != 0) {
    pdu.rate_matched_csi_rs = RateMatchCsiRs(cell, slot, grant.timing->mask, pdu.prbs).pdus;
  }
  if (!grant.new_data) return;
  const size_t first = slot.logical_channels.size();
  grant.ue->dl_buffers.Serve(grant.tbs_bits / 8, kMaxLogicalChannelsPerPdsch,
                             grant.ue->MetersOf(Direction::kDownlink), slot.logical_channels);
  pdu.logical_channels = std::span(slot.logical_channels).subspan(first);
}

void IssuePuschs(const Target& target, const Grant& grant, HarqProcess& process, int rv) {
  Ue& ue = *grant.ue;
  if (grant.new_data) {
    ue.ul_buffers.Serve(grant.tbs_bits / 8, ue.MetersOf(Direction::kUplink));
    process.buffer_mark = ue.ul_buffers.mark();
    ue.scheduling_request = ue.probe = false;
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
    FillSharedChannel(grant, process, occasions[i].rv, pdu);
    if (!grant.route->fallback) {
      pdu.srs_resource_indicator = grant.link.precoding.sri;
      pdu.tpmi = grant.link.precoding.tpmi;
    }
    pdu.occasion = i;
    pdu.nrof_occasions = occasions.size();

    UplinkPlan& plan = *slot.plans.Find(ue.index);
    plan.buffer_mark = process.buffer_mark;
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

  IssueDci(target, grant, process, rv);
  if (target.downlink()) {
    IssuePdsch(target, grant, process, rv);
  } else {
    IssuePuschs(target, grant, process, rv);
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
  RefreshBacklog(target.cell, ue, target.direction);
}

}  // namespace nrsched::mac
