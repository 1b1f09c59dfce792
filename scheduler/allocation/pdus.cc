#include "scheduler/allocation/pdus.h"

#include "phy_procs/dmrs/ports.h"
#include "phy_procs/dmrs/positions.h"
#include "scheduler/allocation/rate_matching.h"
#include "scheduler/allocation/room.h"
#include "scheduler/allocation/two_trps.h"

namespace nrsched::mac {
namespace {

// Own choice: the UE is told the widest bundle that it can be, but for beams by subband.
void ChooseBundle(const Grant& grant, DciFields& fields, PdschPdu& pdu) {
  const PrbSet& prbs = grant.placement.prbs;
  const bool contiguous = prbs.NextRun(0).length == grant.placement.count;
  // An SPS occasion must come to the choice of its activation, whatever its precoder is by then.
  const int wideband = grant.link.precoding.matrix != nullptr || grant.standing != 0 ? kMaxPrbs : 1;
  int widest = 0;
  for (size_t i = 0; i < grant.route->bundles.size(); ++i) {
    const int size =
        phy::PrbBundleSize(grant.route->bundles[i], prbs, grant.ue->shared->downlink_bwp_prbs);
    const int width = size != 0 ? size : (contiguous ? wideband : 0);
    if (width <= widest) continue;
    widest = width;
    pdu.prb_bundle_size = size;
    fields.prb_bundling_size_indicator = i;
  }
}

void FillPuschPrecoder(const Route& route, const Precoding& precoding, PuschPdu& pdu) {
  if (route.non_codebook_resources > 0) {
    pdu.nrof_ports = precoding.layers;
    pdu.srs_resource_mask = phy::NonCodebookResources(route.non_codebook_resources, precoding.sri);
    return;
  }
  pdu.nrof_ports = route.srs_ports[precoding.sri];
  pdu.srs_resource_indicator = precoding.sri;
  pdu.tpmi = precoding.tpmi;
}

}  // namespace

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

PdcchPdu& AddPdcch(Target target, const Grant& grant, Rnti rnti, Rnti scrambling_rnti) {
  PdcchPdu& pdu = target.link().pdcchs.emplace_back(grant.route->pdcch);
  pdu.rnti = rnti;
  pdu.scrambling_rnti = scrambling_rnti;
  pdu.ssb_index = grant.ue->beam;
  pdu.aggregation_level = grant.pdcch.aggregation_level;
  pdu.cce_index = grant.pdcch.first_cce;
  pdu.prbs = *grant.pdcch.prbs;
  if (grant.ue->has_trps) PutPdcchOnTrps(target, grant, pdu);
  if (grant.timing == nullptr) return pdu;
  pdu.fields.frequency_domain_resource_assignment = grant.placement.field;
  pdu.fields.time_domain_resource_assignment = grant.timing->row;
  pdu.fields.modulation_and_coding_scheme = grant.mcs;
  return pdu;
}

void FillPrecodingFields(Target target, const Grant& grant, DciFields& fields) {
  const Route& route = *grant.route;
  const Precoding& precoding = grant.link.precoding;
  if (route.has_antenna_ports && precoding.layers <= phy::kMaxCodewordLayers) {
    fields.antenna_ports = target.downlink() ? phy::PdschAntennaPortsField(precoding.layers)
                                             : phy::PuschAntennaPortsField(
                                                   precoding.layers, route.transform_precoding);
  }
  if (target.downlink() || route.fallback) return;
  fields.srs_resource_indicator = precoding.sri;
  fields.precoding_information_and_number_of_layers =
      route.non_codebook_resources > 0
          ? 0
          : route.precoding_field.Value(precoding.layers, precoding.tpmi,
                                        route.srs_ports[precoding.sri]);
}

void FillSharedChannel(const Grant& grant, const Occasion& occasion, uint32_t tbs_bits,
                       SharedChannelPdu& pdu) {
  const Timing& timing = *grant.timing;
  const phy::Mcs mcs = phy::LookUpMcs(grant.link.table, grant.mcs);
  pdu.ssb_index = grant.ue->beam;
  pdu.mapping_type = occasion.mapping_type;
  pdu.symbols = occasion.symbols;
  pdu.dmrs = {occasion.dmrs_symbols, phy::DmrsPorts(grant.link.precoding.layers),
              timing.cdm_groups};
  if (timing.blocks == 1) {
    pdu.occasion = &occasion - timing.occasions.data();
    pdu.nrof_occasions = timing.occasions.size();
  }
  pdu.nrof_layers = grant.link.precoding.layers;
  pdu.codewords[0] = {
      .mcs_table = PublicTable(grant.link.table),
      .mcs_index = grant.mcs,
      .modulation_order = static_cast<uint8_t>(mcs.qm),
      .target_code_rate_x2048 = mcs.rate_x2048,
      .new_data = grant.new_data,
      .ldpc_base_graph = static_cast<uint8_t>(phy::SelectBaseGraph(tbs_bits, mcs.rate_x2048)),
      .tbs_bits = tbs_bits,
      .omitted_cbgs = grant.omitted_cbgs};
  pdu.prbs = grant.placement.prbs;
}

void FillPusch(const Grant& grant, const Occasion& occasion, PrbInterval second_hop,
               PuschPdu& pdu) {
  const Timing& timing = *grant.timing;
  if (!grant.route->fallback) FillPuschPrecoder(*grant.route, grant.link.precoding, pdu);
  if (occasion.hopped == occasion.mask) {
    pdu.prbs = PrbSet(second_hop);
  } else if (occasion.hopped != 0) {
    pdu.second_hop_prb = second_hop.start;
  }
  pdu.tboms_slots = timing.tboms_slots > 1 ? timing.tboms_slots : 0;
  pdu.tboms_slot = occasion.tboms_slot;
  pdu.nominal_symbols = timing.type_b ? timing.length : 0;
  pdu.continues_phase = occasion.continues_phase;
  pdu.high_priority = grant.uci.high_priority;
}

void FillPdsch(Target target, const Grant& grant, const Occasion& occasion, DciFields& fields,
               PdschPdu& pdu) {
  const Precoding& precoding = grant.link.precoding;
  pdu.nrof_ports = precoding.ports;
  pdu.precoder = {precoding.matrix, static_cast<size_t>(precoding.ports * precoding.layers)};
  if (precoding.matrix == nullptr) target.SlotOf(occasion).awaits_precoders = true;
  pdu.power_offset_db = grant.ue->tables->power_offset_db;
  pdu.dmrs_boost_db = phy::DmrsBoostDb(grant.timing->cdm_groups);
  if (grant.placement.interleaved) {
    pdu.vrb_bundle_size = grant.route->frequency.interleaver.bundle_size();
    fields.vrb_to_prb_mapping = 1;
  }
  if (!grant.route->bundles.empty()) ChooseBundle(grant, fields, pdu);
  if (LosesRes(target, grant)) SignalRateMatching(target, grant, occasion, fields, pdu);
}

}  // namespace nrsched::mac
