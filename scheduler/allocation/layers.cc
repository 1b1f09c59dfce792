#include "scheduler/allocation/layers.h"

#include <algorithm>

#include "phy_procs/tbs/inverse.h"
#include "scheduler/allocation/room.h"

namespace nrsched::mac {
namespace {

// Own choice: less is not worth a second codeword.
constexpr uint32_t kTwoCodewordBytes = 1000;

phy::AntennaPortsRow RowOf(const Grant& grant) {
  if (grant.paired) return grant.paired_ports;
  const Route& route = *grant.route;
  return route.has_antenna_ports && !route.fallback
             ? route.layering.rows[grant.link.precoding.layers - 1]
             : phy::AntennaPortsRow{.ports = 1};
}

phy::PtrsPattern PtrsOf(const Grant& grant, const Occasion& occasion, uint8_t initial_mcs) {
  const Layering& layering = grant.route->layering;
  const uint8_t second_mcs = grant.two_codewords() ? grant.second_mcs : 0;
  phy::PtrsGrant ptrs = {.symbols = occasion.symbols.length,
                         .prbs = grant.placement.count,
                         .dmrs_ports = RowOf(grant).ports,
                         .mcs_table = grant.link.table,
                         .mcs = {grant.mcs, second_mcs},
                         .initial_mcs = {initial_mcs, second_mcs},
                         .dedicated_rnti = grant.ue->rnti_type() == RntiType::kC};
  if (layering.link == phy::DmrsLink::kDownlink) return phy::PdschPtrs(layering.ptrs, ptrs);
  // Of two panels, this is one port. two_trps.cc has their own precoders.
  if (grant.route->scheme == TrpScheme::kSdm) {
    ptrs.dmrs_ports = 1;
    return phy::PuschPtrs(layering.ptrs, ptrs);
  }
  const Precoding& precoding = grant.link.precoding;
  const size_t resource = std::min<size_t>(precoding.sri, layering.codebooks.size() - 1);
  return phy::PuschPtrs(layering.ptrs, ptrs,
                        {layering.codebooks[resource], grant.route->fallback ? 0 : precoding.tpmi});
}

Codeword SecondCodewordOf(const Grant& grant, const Codeword& first) {
  const phy::Mcs mcs = phy::LookUpMcs(grant.link.table, grant.second_mcs);
  return {.mcs_table = first.mcs_table,
          .mcs_index = grant.second_mcs,
          .modulation_order = static_cast<uint8_t>(mcs.qm),
          .target_code_rate_x2048 = mcs.rate_x2048,
          .new_data = true,
          .ldpc_base_graph =
              static_cast<uint8_t>(phy::SelectBaseGraph(grant.second_tbs_bits, mcs.rate_x2048)),
          .tbs_bits = grant.second_tbs_bits,
          .transport_block = 1};
}

}  // namespace

Precoding PrecodingOfRank(const UeLink& link, Direction direction, const Precoding& from,
                          int rank) {
  if (direction == Direction::kUplink) {
    return link.spatial != nullptr ? link.spatial->by_rank[rank - 1] : link.state.single_layer;
  }
  return {.sinr_db = from.sinr_db + CountDb(from.layers) - CountDb(rank),
          .layers = static_cast<uint8_t>(rank)};
}

void LowerRank(const UeLink& link, Direction direction, int rank, LinkChoice& choice) {
  const Precoding lower = PrecodingOfRank(link, direction, choice.precoding, rank);
  choice.sinr_db += lower.sinr_db - choice.precoding.sinr_db;
  choice.precoding = lower;
}

[[gnu::noinline]] void OfferTwoCodewords(Target target, Offer& offer) {
  const Ue& ue = *offer.ue;
  const int layers = offer.link.precoding.layers;
  const phy::DmrsOverhead overhead = offer.route->layering.rows[layers - 1].overhead;
  for (const Timing& narrow : offer.timings) {
    const Timing* timing = narrow.With(overhead);
    if (offer.whole || offer.payload_bytes < kTwoCodewordBytes || timing == nullptr ||
        FreePrbs(target, ue, *timing).empty() || !UciOf(target, ue, *offer.route, *timing)) {
      continue;
    }
    offer.timings = {timing, 1};
    offer.block_bytes = offer.payload_bytes / layers * offer.link.precoding.first_layers() + 8;
    offer.link.sinr_db -= static_cast<float>(offer.link.precoding.codeword_gap_db) / 2;
    return;
  }
  LowerRank(ue.links[target.direction], target.direction, phy::kMaxCodewordLayers, offer.link);
}

void SettleSecondCodeword(Target target, Grant& grant) {
  const LinkChoice& link = grant.link;
  const int layers = link.precoding.layers - link.precoding.first_layers();
  // What has lowered or raised the first's MCS holds for both.
  int mcs = grant.mcs + phy::SelectMcs(link.table, link.sinr_db + link.precoding.codeword_gap_db) -
            phy::SelectMcs(link.table, link.sinr_db);
  mcs = std::clamp(mcs, 0, phy::MaxMcs(link.table));
  const uint32_t most =
      MaxTbsBits(*grant.ue->links[target.direction].tables, *grant.timing) - grant.tbs_bits;
  phy::FittedMcs fitted;
  do {
    fitted = phy::FitMcs({.table = link.table,
                          .mcs = mcs,
                          .layers = layers,
                          .n_prb = grant.placement.count,
                          .re_per_prb = grant.timing->tbs_res,
                          .available_re = grant.data_res});
    mcs = fitted.mcs - 1;
  } while (fitted.tbs_bits > most && mcs >= 0);
  grant.second_mcs = fitted.mcs;
  grant.second_tbs_bits = fitted.tbs_bits;
}

[[gnu::noinline]] int PtrsResOf(const Grant& grant, const Occasion& occasion) {
  // The MCS may not be final, so the symbols are taken to be as dense as they can be.
  Grant densest = grant;
  densest.mcs = densest.second_mcs = phy::MaxMcs(grant.link.table);
  // Two TRPs may have a port each, or each the density of half as many resource blocks.
  const TrpScheme scheme = grant.route->scheme;
  const int times = scheme == TrpScheme::kSdm || scheme == TrpScheme::kFdmA ? 2 : 1;
  return times * phy::PtrsRes(PtrsOf(densest, occasion, densest.mcs), occasion.symbols,
                              occasion.dmrs_symbols, grant.placement.count);
}

void StartLayers(const UeLink& link, const Grant& grant, HarqProcess& process) {
  // The PDSCH of a second CORESET pool has ports of its own too, but is in no group.
  if (grant.paired && !grant.ue->is_leg()) {
    process.paired = true;
    process.outer_loop_offset_db = link.spatial->paired_loop.offset_db();
  }
  if (!grant.two_codewords()) return;
  const Precoding& precoding = grant.link.precoding;
  process.second = {.tbs_bits = grant.second_tbs_bits,
                    .mcs = grant.second_mcs,
                    .layers = static_cast<uint8_t>(precoding.layers - precoding.first_layers())};
  process.second_new_data_indicator = !process.second_new_data_indicator;
}

[[gnu::noinline]] void FillLayers(const Grant& grant, const HarqProcess& process,
                                  const Occasion& occasion, DciFields& fields,
                                  SharedChannelPdu& pdu) {
  const Route& route = *grant.route;
  const Layering& layering = route.layering;
  if (route.pdcch.format == DciFormat::kFormat0_1 || route.pdcch.format == DciFormat::kFormat1_1) {
    const phy::AntennaPortsRow row = RowOf(grant);
    fields.antenna_ports = row.value;
    pdu.dmrs.port_mask = row.ports;
    pdu.dmrs.type2 = layering.shape.type == 2;
    pdu.dmrs.enhanced = layering.shape.enhanced;
    pdu.dmrs.double_symbol = grant.timing->front_load_symbols == 2;
  }
  if (route.has_ptrs) {
    const phy::PtrsPattern ptrs = PtrsOf(grant, occasion, process.mcs);
    pdu.ptrs = ptrs.As<Ptrs>();
    if (route.layout.bits(phy::DciField::kPtrsDmrsAssociation) > 0)
      fields.ptrs_dmrs_association = ptrs.association;
  }
  if (grant.two_codewords()) {
    pdu.nrof_codewords = 2;
    pdu.codewords[1] = SecondCodewordOf(grant, pdu.codewords[0]);
    phy::SetTransportBlock(1, grant.second_mcs, process.second_new_data_indicator, 0, fields);
  } else if (process.transport_block == 1) {
    pdu.codewords[0].transport_block = 1;
    phy::SetTransportBlock(1, grant.mcs, process.second_new_data_indicator,
                           pdu.codewords[0].redundancy_version, fields);
    phy::DisableTransportBlock(0, fields);
  }
}

}  // namespace nrsched::mac
