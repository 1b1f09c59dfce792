#include "scheduler/csi/report_pusch.h"

#include <algorithm>

#include "phy_procs/csi/omission.h"
#include "phy_procs/dci/field_values.h"
#include "phy_procs/ptrs/ptrs.h"
#include "phy_procs/uci/payload.h"
#include "scheduler/allocation/issue.h"
#include "scheduler/allocation/layers.h"
#include "scheduler/allocation/new_data.h"
#include "scheduler/allocation/pdus.h"
#include "scheduler/allocation/two_trps.h"
#include "scheduler/link_adaptation/decibels.h"

namespace nrsched::mac {
namespace {

// Own choices. The beta offsets put the code rate of UCI far below that of the MCS. Without data,
// half of that margin goes to a higher MCS, up to this much.
constexpr float kMostOffsetGainDb = 4;
// A little more than the bits need, for rounding and PT-RS.
constexpr float kSpareRoom = 1.06F;
// Beside data, the reports take at most one part in so many.
constexpr int kPartsBesideData = 5;

// The information bits of data that would take as many REs (TS 38.212 6.3.2.4.1).
float WeightedBits(const phy::UciOnPuschConfig& config, const phy::UciBits& bits) {
  const auto weigh = [](int count, uint32_t beta) {
    return count == 0 ? 0 : static_cast<float>(phy::UciBitsWithCrc(count) * beta) / 1000;
  };
  const int acks = std::max(bits.harq_ack, 2);
  return weigh(acks, config.harq_ack_beta[acks <= 2 ? 0 : (acks <= 11 ? 1 : 2)]) +
         weigh(bits.csi_part1, config.csi_part1_beta[bits.csi_part1 > 11]) +
         weigh(bits.csi_part2, config.csi_part2_beta[bits.csi_part2 > 11]);
}

int PrbsForWeightedBits(float bits, float bits_per_re, const Timing& timing) {
  const auto res = static_cast<float>(kSubcarriersPerPrb * timing.first().uci_symbols.all);
  return 1 + static_cast<int>(std::min(kSpareRoom * bits / (bits_per_re * res), 1e4F));
}

// A report from the PUCCH gives way to them (TS 38.213 9.2.5).
void CarryReports(const CsiTrigger& trigger, PuschUci& uci) {
  uci.most.csi_part1 = trigger.part1_bits;
  uci.most.csi_part2 = trigger.longest_part2;
  uci.occasions = 1;
}

// The one on which a transport block is sent again, without waiting for Z.
const Route* OrdinaryRoute(const UeLink& link, const Route& csi) {
  const auto found = std::ranges::find_if(link.routes, [&](const Route& route) {
    return route.space == csi.space && route.kind == csi.kind;
  });
  return found != link.routes.end() ? &*found : nullptr;
}

void IssueAlone(Target target, Rnti scrambling_rnti, const Grant& grant) {
  const Ue& ue = *grant.ue;
  DciFields& fields = AddCsiPdcch(target, grant, scrambling_rnti).fields;
  FillPrecodingFields(target, grant, fields);
  phy::SetUplinkDais(grant.route->layout, grant.uci.dai, grant.uci.second_dai, fields);

  for (const Occasion& occasion : grant.timing->occasions) {
    SlotState& slot = target.SlotOf(occasion);
    PuschPdu& pdu = slot.puschs.emplace_back(grant.route->pusch);
    FillSharedChannel(grant, occasion, 0, pdu);
    FillPusch(grant, occasion, {}, pdu);
    if (grant.route->layered) FillLayers(grant, {.mcs = grant.mcs}, occasion, fields, pdu);
    pdu.rnti = ue.rnti;
    pdu.scrambling_rnti = scrambling_rnti;
    pdu.codewords[0].new_data = false;
    pdu.codewords[0].ldpc_base_graph = 0;
    pdu.uci.harq_ack_bits = grant.uci.most.harq_ack;

    UplinkPlan& plan = *slot.plans.Find(ue.index);
    plan.csi_alone = true;
    plan.buffer_mark = ue.ul_buffers.mark();
    if (grant.uci.most.harq_ack > 0) {
      const PuschUci::Padding padding = grant.uci.PaddingOf(plan);
      plan.ack_padding = padding.first;
      plan.second_ack_padding = padding.second;
    }
  }
  if (ue.has_trps) PutGrantOnTrps(target, grant, fields);
  target.link().tallies.Of(ue.account, ue.slice).Add(Tally::kPrbs, grant.prbs_in_all_slots());
}

}  // namespace

bool ShapeReports(const CsiTrigger& trigger, const ReportRoom& room, Grant& grant) {
  const Ue& ue = *grant.ue;
  const UeLink& link = ue.links.uplink;
  const phy::UciOnPuschConfig& config = ue.shared->uci_on_pusch;
  const uint32_t beta =
      std::min(std::ranges::min(config.csi_part1_beta), std::ranges::min(config.csi_part2_beta));
  const float gain_db = std::min(ToDb(static_cast<float>(beta) / 1000) / 2, kMostOffsetGainDb);
  grant.link = ChooseLink(link.state, *grant.route, 1, /*has_mcs_c_rnti=*/false);
  grant.mcs = phy::SelectMcs(grant.link.table, grant.link.sinr_db + gain_db);
  grant.tbs_bits = 0;
  CarryReports(trigger, grant.uci);

  const float bits_per_re = phy::LookUpMcs(grant.link.table, grant.mcs).spectral_efficiency();
  const auto prbs_for = [&](const phy::UciBits& bits) {
    return PrbsForWeightedBits(WeightedBits(config, bits), bits_per_re, *grant.timing);
  };
  const phy::UciBits& bits = grant.uci.most;
  const int powered =
      std::min<int>({link.max_prbs, link.state.max_prbs, PrbsWithin(grant.link.headroom_db)});
  // With a quarter of the longest part 2, a low rank keeps its even subbands.
  const int least = prbs_for({bits.harq_ack, bits.csi_part1, (bits.csi_part2 + 3) / 4});
  const int wanted = std::max(least, std::min(prbs_for(bits), powered));
  grant.placement = Place(grant.route->frequency, room.free,
                          {wanted, wanted, std::min<int>(room.limit, ue.setup->max_prbs)});
  return grant.placement.count >= (room.may_omit ? least : wanted);
}

bool ShapeReportsWithData(Target target, const CsiTrigger& trigger, const ReportRoom& room,
                          int data_prbs, Grant& grant) {
  Ue& ue = *grant.ue;
  const UeLink& link = ue.links.uplink;
  // Repetition, two codewords and rates that are bounded are left to the passes.
  if (link.tables->has_schemes || link.state.best.layers > phy::kMaxCodewordLayers ||
      ue.metered.uplink || target.link().slices.active() || link.harq.exhausted() ||
      OrdinaryRoute(link, *grant.route) == nullptr) {
    return false;
  }
  const Timing& timing = *grant.timing;
  PuschUci uci = grant.uci;
  CarryReports(trigger, uci);
  Offer offer = {.ue = &ue};
  if (!OfferOnRoute(target, *grant.route, offer)) return false;
  const float bits = WeightedBits(ue.shared->uci_on_pusch, uci.most);
  const float bits_per_re = BitsPerRe(offer.link);
  const int least = PrbsForWeightedBits(kPartsBesideData * bits, bits_per_re, timing);
  const auto backlog = static_cast<float>(BacklogOf(ue.ul_buffers.queues()).payload_bytes);
  const int most = std::min<int>(room.limit, offer.useful_prbs);
  if (least > most) return false;

  offer.timings = {&timing, 1};
  offer.needed_prbs =
      std::clamp(std::min(data_prbs, PrbsForWeightedBits(8 * backlog + bits, bits_per_re, timing)),
                 least, most);
  offer.max_prbs = most;
  offer.payload_bytes = offer.block_bytes =
      phy::TransportBlockSize(offer.TbsParamsFor(timing), offer.needed_prbs) / 8;
  Grant shaped;
  if (ShapeNewData(target, offer, room.free, {offer.needed_prbs}, shaped) != Refusal::kNone ||
      shaped.placement.count < least || shaped.uci.high_priority) {
    return false;
  }
  shaped.uci = uci;
  SettleMcs(target, {&shaped, 1});
  const int all_res = timing.data_res * shaped.placement.count;
  if (shaped.tbs_bits == 0 || 2 * static_cast<int>(shaped.data_res) < all_res) return false;
  grant = shaped;
  return true;
}

PdcchPdu& AddCsiPdcch(Target target, const Grant& grant, Rnti scrambling_rnti) {
  Ue& ue = *grant.ue;
  const phy::DciLayout& layout = grant.route->layout;
  PdcchPdu& pdu = AddPdcch(target, grant, ue.rnti, scrambling_rnti);
  pdu.fields.ul_sch_indicator = 0;
  if (layout.bits(phy::DciField::kMinimumApplicableSchedulingOffsetIndicator) > 0) {
    pdu.fields.minimum_applicable_scheduling_offset_indicator = ue.connection.offsets.sent ? 1 : 0;
    ue.connection.offsets.last_sent = target.cell.now;
  }
  return pdu;
}

const PuschPdu& IssueReports(Target target, TriggerKind kind, const CsiTrigger& trigger,
                             const Grant& grant) {
  Ue& ue = *grant.ue;
  const bool activates = kind == TriggerKind::kSemiPersistent;
  if (grant.tbs_bits == 0) {
    IssueAlone(target, activates ? ue.connection.applied->sp_csi_rnti : ue.rnti, grant);
  } else {
    Issue(target, grant);
    UeLink& link = ue.links.uplink;
    link.harq.processes[grant.harq_id].route = OrdinaryRoute(link, *grant.route);
  }
  PdcchPdu& pdcch = target.link().pdcchs.back();
  pdcch.fields.csi_request = trigger.request;
  if (activates) phy::SetSpCsiActivationFields(grant.route->layout, trigger.request, pdcch.fields);
  pdcch.payload = phy::Pack(grant.route->layout, pdcch.fields);

  // On two SRS resource sets, each of the two occasions has the reports.
  size_t left = grant.timing->span == 0 ? grant.timing->occasions.size() : 1;
  for (const Occasion& occasion : grant.timing->occasions) {
    SlotState& slot = target.SlotOf(occasion);
    slot.plans.Find(ue.index)->trigger = kind;
    PuschPdu& pdu = slot.puschs[slot.puschs.size() - std::exchange(left, 1)];
    FillReportUci(*ue.shared, trigger, pdu.uci.harq_ack_bits, pdu);
  }
  return target.slot.puschs.back();
}

void FillReportUci(const SharedTables& shared, const CsiTrigger& trigger, int harq_ack_bits,
                   PuschPdu& pdu) {
  pdu.uci = UciPdu(shared, {harq_ack_bits, trigger.part1_bits});
  if (trigger.part2.empty()) return;
  pdu.uci.csi_part2 = trigger.part2;
  pdu.uci.beta_offsets_csi_part2 = shared.csi_part2_beta_index;

  const int prbs = pdu.prbs.size();
  const phy::PtrsPattern ptrs = {.dmrs_port_mask = pdu.ptrs.dmrs_port_mask,
                                 .time_density = pdu.ptrs.time_density,
                                 .frequency_density = pdu.ptrs.frequency_density,
                                 .nrof_groups = pdu.ptrs.nrof_groups,
                                 .samples_per_group = pdu.ptrs.samples_per_group};
  const phy::UciSymbols symbols = phy::UciSymbolsOf(
      pdu.symbols, pdu.dmrs.symbol_mask, phy::PtrsSymbols(ptrs, pdu.symbols, pdu.dmrs.symbol_mask),
      phy::PtrsSubcarriers(ptrs, prbs));
  const Codeword& codeword = pdu.codewords[0];
  int block_bits = 0;
  if (codeword.tbs_bits != 0) {
    const phy::Segmentation blocks =
        phy::Segment(codeword.tbs_bits, static_cast<phy::BaseGraph>(codeword.ldpc_base_graph));
    block_bits = blocks.code_blocks * blocks.block_bits;
  }
  pdu.uci.csi_part2_capacity = phy::CsiPart2Capacity([&](int part2_bits) {
    const phy::UciBits bits = {harq_ack_bits, trigger.part1_bits, part2_bits};
    if (block_bits != 0) {
      return phy::UciResOnPusch(shared.uci_on_pusch, symbols, prbs, block_bits, bits);
    }
    return phy::UciResOnPuschWithoutData(shared.uci_on_pusch, symbols, prbs,
                                         codeword.target_code_rate_x2048, codeword.modulation_order,
                                         bits, pdu.nrof_layers);
  });
}

}  // namespace nrsched::mac
