#include "scheduler/config/compile_access.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "phy_procs/dmrs/ports.h"
#include "phy_procs/dmrs/positions.h"
#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/prach/response.h"
#include "phy_procs/tbs/inverse.h"
#include "scheduler/config/compile_msg3.h"
#include "scheduler/validation/common_channels.h"

namespace nrsched::mac {
namespace {

// Two CDM groups of two ports each.
constexpr uint32_t kMsgAPorts = 0xf;
// N_gap of TS 38.213 Table 8.1-2, for a short preamble other than B4.
constexpr int kPrachGapSymbols = 2;

PrbSet InCarrier(PrbInterval run, PrbInterval bwp) {
  return PrbSet(PrbInterval::Of(bwp.start + run.start, run.length));
}

template <class T>
std::vector<T>& At(BySlot<T>& table, int slot) {
  return table.slots[slot % table.slots.size()];
}

// The symbols from `first` up to `end` that lie in a slot.
SymbolMask SymbolsIn(int slot, int first, int end) {
  const auto below = [&](int symbol) {
    return (1 << std::clamp(symbol - slot * kSymbolsPerSlot, 0, kSymbolsPerSlot)) - 1;
  };
  return below(end) & ~below(first);
}

// The first slot whose monitoring occasion comes at least a symbol after `end` (TS 38.213 8.2).
int WindowStart(const CellTables& cell, const SearchSpaceTables& space, int end) {
  int slot = end / kSymbolsPerSlot;
  while (slot * kSymbolsPerSlot + space.symbols.start <= end ||
         !phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration, slot) ||
         (cell.tdd && (cell.FormatOf(slot).uplink & space.symbols.mask()) != 0)) {
    ++slot;
  }
  return slot;
}

PuschPdu MsgATemplate(const v1::CellConfig& config, const phy::MsgAConfig& msg_a) {
  const v1::MsgAConfigCommon& common = config::InitialUplinkBwp(config).msg_a_config_common();
  const v1::MsgAPuschResource& resource = common.msg_a_pusch_resource_group_a();
  PuschPdu pdu;
  pdu.transform_precoding = common.msg_a_transform_precoder();
  pdu.mapping_type = resource.mapping_type_msg_a_pusch() == v1::MAPPING_TYPE_B
                         ? MappingType::kTypeB
                         : MappingType::kTypeA;
  pdu.symbols = msg_a.symbols;
  phy::DmrsConfig dmrs = phy::FallbackDmrsConfig(
      static_cast<int>(config.serving_cell_config_common().dmrs_type_a_position()));
  if (resource.has_msg_a_dmrs_additional_position()) {
    dmrs.additional_position = resource.msg_a_dmrs_additional_position();
  }
  pdu.dmrs = {phy::PuschDmrsSymbols(pdu.mapping_type, pdu.symbols, dmrs), kMsgAPorts,
              phy::kCdmGroupsWithoutData};
  pdu.nrof_layers = pdu.nrof_codewords = pdu.nrof_ports = pdu.nrof_occasions = 1;
  const phy::Mcs mcs = phy::LookUpMcs(
      pdu.transform_precoding ? phy::McsTable::kTransformPrecoding : phy::McsTable::kQam64,
      static_cast<int>(resource.msg_a_mcs()));
  const int res = phy::RePerPrb(
      pdu.symbols.length, phy::DmrsResPerPrb(pdu.dmrs.symbol_mask, phy::kCdmGroupsWithoutData), 0);
  const uint32_t tbs_bits = phy::TransportBlockSize({mcs, 1, res}, msg_a.prbs);
  pdu.codewords[0] = {
      .mcs_table =
          pdu.transform_precoding ? McsIndexTable::kTransformPrecoding : McsIndexTable::kQam64,
      .mcs_index = static_cast<uint8_t>(resource.msg_a_mcs()),
      .modulation_order = static_cast<uint8_t>(mcs.qm),
      .target_code_rate_x2048 = mcs.rate_x2048,
      .new_data = true,
      .ldpc_base_graph = static_cast<uint8_t>(phy::SelectBaseGraph(tbs_bits, mcs.rate_x2048)),
      .tbs_bits = tbs_bits};
  return pdu;
}

void AddMsgA(const CommonInputs& inputs, const phy::MsgAConfig& msg_a, int slot, uint8_t beam,
             RandomAccessTables& tables) {
  if (!At(tables.msg_a_puschs, slot).empty()) return;
  PuschPdu pdu = MsgATemplate(inputs.view.cell(), msg_a);
  pdu.ssb_index = beam;
  for (int f = 0; f < msg_a.fdm; ++f) {
    pdu.prbs = InCarrier(phy::MsgAPrbs(msg_a, f), inputs.view.uplink().prbs);
    At(tables.msg_a_puschs, slot).push_back(pdu);
    At(tables.blocks, slot).push_back({pdu.symbols.mask(), pdu.prbs, beam});
  }
}

void AddBlocks(const CellTables& cell, const phy::PrachConfig& prach,
               const phy::PrachOccasion& time, const PrachPdu& pdu, RandomAccessTables& tables) {
  const bool is_long = pdu.format <= PrachFormat::k3;
  // Own choice: the rest of its last slot is the guard of a long preamble.
  const int end = is_long
                      ? (time.end_symbol + kSymbolsPerSlot - 1) / kSymbolsPerSlot * kSymbolsPerSlot
                      : time.end_symbol;
  const int gap =
      is_long || pdu.format == PrachFormat::kB4
          ? 0
          : std::max(1, (kPrachGapSymbols << cell.numerology) >> prach.preamble_numerology);
  // A whole period is added, so that the gap can reach back from slot 0.
  const int shift = static_cast<int>(tables.blocks.slots.size()) * kSymbolsPerSlot;
  const int first = shift + time.first_symbol;
  for (int slot = (first - gap) / kSymbolsPerSlot; slot * kSymbolsPerSlot < shift + end; ++slot) {
    At(tables.blocks, slot)
        .push_back(
            {SymbolsIn(slot, first, shift + end), PrbSet(pdu.prbs), pdu.ssb_index,
             cell.tdd ? SymbolsIn(slot, first - gap, shift + time.end_symbol) : SymbolMask{0}});
  }
}

void CompilePrachs(const CommonInputs& inputs, RandomAccessTables& tables) {
  const CellTables& cell = inputs.cell;
  const phy::PrachPlan& plan = tables.plan;
  const std::optional<phy::MsgAConfig> msg_a = config::MsgAOf(inputs.view.cell());
  const SearchSpaceTables& space = *tables.responses[0].route.space;
  // The search space can have a longer period than the occasions.
  const int period = std::lcm(static_cast<int>(plan.symbols.size()), space.slots.period);
  tables.prachs.slots.resize(period);
  tables.prach_pdus.slots.resize(period);
  tables.msg_a_puschs.slots.resize(period);
  tables.blocks.slots.resize(period);
  const PrbInterval prbs = phy::PrachPrbs(plan.config, 0, plan.config.fdm);
  for (int slot = 0; slot < period; ++slot) {
    const int repetition = slot - slot % static_cast<int>(plan.symbols.size());
    for (const phy::MappedOccasion& occasion : phy::PrachOccasionsStartingIn(plan, slot)) {
      phy::PrachOccasion time = occasion.time;
      time.first_symbol += repetition * kSymbolsPerSlot;
      time.end_symbol += repetition * kSymbolsPerSlot;
      const PrachPdu pdu = {
          .format = static_cast<PrachFormat>(time.format),
          .prach_slot = time.t_id,
          .first_symbol = time.s_id,
          .nrof_occasions = static_cast<uint8_t>(plan.config.fdm),
          .ssb_index = static_cast<uint8_t>(
              phy::OwnerOfPreamble(plan, occasion, 0, 0).value_or(phy::PreambleOwner()).ssb_index),
          .prbs = PrbInterval::Of(inputs.view.uplink().prbs.start + prbs.start, prbs.length)};
      tables.prach_pdus.slots[slot].push_back(pdu);
      AddBlocks(cell, plan.config, time, pdu, tables);
      RandomAccessTables::Prach prach = {&occasion,
                                         {WindowStart(cell, space, time.end_symbol) - slot}};
      if (msg_a) {
        const int pusch_slot = repetition + phy::MsgASlotOf(plan.config, *msg_a, occasion.time);
        AddMsgA(inputs, *msg_a, pusch_slot, pdu.ssb_index, tables);
        prach.window_lead[1] =
            WindowStart(cell, space, pusch_slot * kSymbolsPerSlot + msg_a->symbols.end()) - slot;
      }
      tables.prachs.slots[slot].push_back(prach);
    }
  }
}

void CompileMsgBAcks(const CellTables& cell, const PucchTables& resource,
                     RandomAccessTables& tables) {
  tables.msg_b_acks.slots.resize(tables.msg3s.slots.size());
  for (int slot = 0; slot < std::ssize(tables.msg_b_acks.slots); ++slot) {
    const int64_t earliest = phy::EarliestMsgBAckSymbol(
        cell.numerology, slot * kSymbolsPerSlot + cell.receivable_symbols[slot % cell.period()] - 1,
        cell.timing_advance_tc);
    for (uint8_t indicator = 0; indicator < 8; ++indicator) {
      const int lead = phy::MsgBAckSlotOffset(cell.numerology, indicator) + cell.koffset;
      if ((resource.mask & ~cell.FormatOf(slot + lead).uplink) == 0 &&
          (slot + lead) * kSymbolsPerSlot + resource.start() >= earliest) {
        tables.msg_b_acks.slots[slot].push_back({lead, indicator});
      }
    }
  }
}

}  // namespace

void CompileRandomAccess(const CommonInputs& inputs, const UeTables& fallback,
                         RandomAccessTables& tables) {
  const v1::CellConfig& config = inputs.view.cell();
  const v1::BwpUplinkCommon& uplink = config::InitialUplinkBwp(config);
  const v1::RachConfigCommon& rach = uplink.rach_config_common();
  const size_t space =
      inputs.IndexOf(inputs.view.downlink().common->pdcch_config_common().ra_search_space());
  tables.plan = config::PrachPlanOf(config).value_or(phy::PrachPlan());
  tables.window = {static_cast<int>(rach.rach_config_generic().ra_response_window()),
                   static_cast<int>(uplink.msg_a_config_common().msg_b_response_window())};
  tables.responses = {CompileBroadcastRoute(inputs, space, RntiType::kRa),
                      CompileBroadcastRoute(inputs, space, RntiType::kMsgB)};
  tables.contention_timer =
      inputs.cell.SlotsIn(static_cast<int>(rach.ra_contention_resolution_timer()));
  // TS 38.212 7.3.1.2.1.
  tables.has_sfn_bits = tables.window[1] > inputs.cell.SlotsIn(10);
  for (const auto rnti : config::ResponseRntis(config)) {
    tables.response_rntis.push_back(static_cast<Rnti>(rnti));
  }
  std::ranges::sort(tables.response_rntis);
  tables.msg3_retransmission = fallback.shared->links.uplink.routes.data();
  CompilePrachs(inputs, tables);
  const std::optional<phy::MsgAConfig> msg_a = config::MsgAOf(config);
  CompileMsg3s(inputs, space,
               msg_a ? std::optional(MsgATemplate(config, *msg_a).codewords[0]) : std::nullopt,
               tables);
  CompileMsgBAcks(inputs.cell, fallback.acks->sets[0][0], tables);
}

}  // namespace nrsched::mac
