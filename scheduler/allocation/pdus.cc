#include "scheduler/allocation/pdus.h"

#include "phy_procs/dmrs/ports.h"
#include "phy_procs/tables/power_control.h"
#include "scheduler/allocation/rate_matching.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {
namespace {

// Own choice: the precoder is wideband, so the UE is told the widest bundle that it can be.
void ChooseBundle(const Grant& grant, DciFields& fields, PdschPdu& pdu) {
  const PrbSet& prbs = grant.placement.prbs;
  const bool contiguous = prbs.NextRun(0).length == grant.placement.count;
  int widest = 0;
  for (size_t i = 0; i < grant.route->bundles.size(); ++i) {
    const int size =
        phy::PrbBundleSize(grant.route->bundles[i], prbs, grant.ue->shared->downlink_bwp_prbs);
    const int width = size != 0 ? size : (contiguous ? kMaxPrbs : 0);
    if (width <= widest) continue;
    widest = width;
    pdu.prb_bundle_size = size;
    fields.prb_bundling_size_indicator = i;
  }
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

PdcchPdu& AddPdcch(const Target& target, const Grant& grant, Rnti rnti, Rnti scrambling_rnti) {
  PdcchPdu& pdu = target.link().pdcchs.emplace_back(grant.route->pdcch);
  pdu.rnti = rnti;
  pdu.scrambling_rnti = scrambling_rnti;
  pdu.ssb_index = grant.ue->beam;
  pdu.aggregation_level = grant.pdcch.aggregation_level;
  pdu.cce_index = grant.pdcch.first_cce;
  pdu.prbs = *grant.pdcch.prbs;
  if (grant.timing == nullptr) return pdu;
  pdu.fields.frequency_domain_resource_assignment = grant.placement.field;
  pdu.fields.time_domain_resource_assignment = grant.timing->row;
  pdu.fields.modulation_and_coding_scheme = grant.mcs;
  return pdu;
}

void FillSharedChannel(const Grant& grant, SharedChannelPdu& pdu) {
  const Timing& timing = *grant.timing;
  const phy::Mcs mcs = phy::LookUpMcs(grant.link.table, grant.mcs);
  pdu.ssb_index = grant.ue->beam;
  pdu.mapping_type = timing.mapping_type;
  pdu.symbols = timing.symbols;
  pdu.dmrs = {timing.dmrs_symbols, phy::DmrsPorts(grant.link.precoding.layers), timing.cdm_groups};
  pdu.nrof_layers = grant.link.precoding.layers;
  pdu.codewords[0] = {
      .mcs_table = PublicTable(grant.link.table),
      .mcs_index = grant.mcs,
      .modulation_order = static_cast<uint8_t>(mcs.qm),
      .target_code_rate_x2048 = mcs.rate_x2048,
      .new_data = grant.new_data,
      .ldpc_base_graph = static_cast<uint8_t>(phy::SelectBaseGraph(grant.tbs_bits, mcs.rate_x2048)),
      .tbs_bits = grant.tbs_bits};
  pdu.prbs = grant.placement.prbs;
}

void FillPdsch(const Target& target, const Grant& grant, DciFields& fields, PdschPdu& pdu) {
  pdu.precoder = {grant.link.precoding.matrix,
                  static_cast<size_t>(target.cell.tables.dl_ports * pdu.nrof_layers)};
  pdu.power_offset_db = grant.ue->tables->power_offset_db;
  pdu.dmrs_boost_db = static_cast<uint8_t>(phy::kPdschDmrsBoostDb[grant.timing->cdm_groups - 1]);
  if (grant.placement.interleaved) {
    pdu.vrb_bundle_size = grant.route->frequency.interleaver.bundle_size();
    fields.vrb_to_prb_mapping = 1;
  }
  if (!grant.route->bundles.empty()) ChooseBundle(grant, fields, pdu);
  if (LosesRes(target, grant)) SignalRateMatching(target, grant, fields, pdu);
}

}  // namespace nrsched::mac
