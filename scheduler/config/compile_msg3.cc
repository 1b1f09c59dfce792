#include "scheduler/config/compile_msg3.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "phy_procs/allocation/riv.h"
#include "phy_procs/allocation/transform_precoding.h"
#include "phy_procs/link/link_curve.h"
#include "phy_procs/prach/rar_grant.h"
#include "phy_procs/prach/response.h"
#include "phy_procs/tbs/inverse.h"
#include "scheduler/config/compile_occasions.h"
#include "scheduler/config/compile_timings.h"

namespace nrsched::mac {
namespace {

using Msg3 = RandomAccessTables::Msg3;

// TS 38.213 Table 8.2-1.
constexpr int kRarFrequencyBits = 14;
constexpr int kLastRarMcs = 15;
constexpr size_t kRarListedMcs = 4;
constexpr uint32_t kDefaultMsg3Bytes = 11;

// With the first of the MCS indices that carries so many bits, or `exactly` so many.
Msg3::Size SizeOf(const Route& route, const Timing& timing, const std::vector<int>& indices,
                  uint32_t bits, bool exactly) {
  const int most = std::min(route.frequency.longest_run, timing.usable.size());
  for (const int mcs : indices) {
    const phy::TbsParams params = {phy::LookUpMcs(route.table, mcs), 1, timing.tbs_res};
    if (params.mcs.reserved()) continue;
    int prbs = phy::PrbsForPayload(params, bits / 8, most);
    if (route.transform_precoding) prbs = phy::TransformPrecodingSizeAtLeast(prbs);
    const uint32_t tbs_bits = phy::TransportBlockSize(params, prbs);
    // Own choice: half of the band must do, as the PUCCH and the PRACH take some of it.
    if (prbs > most || (2 * prbs > timing.usable.size() && mcs != indices.back())) continue;
    if (exactly ? tbs_bits == bits : tbs_bits >= bits) {
      return {static_cast<uint8_t>(mcs), static_cast<uint16_t>(prbs)};
    }
  }
  return {};
}

// From `first` on; with `lower`, the lower ones come before the higher.
std::vector<int> RarMcsFrom(int first, bool lower) {
  std::vector<int> indices = {first};
  for (int mcs = first - 1; lower && mcs >= 0; --mcs) indices.push_back(mcs);
  for (int mcs = first + 1; mcs <= kLastRarMcs; ++mcs) indices.push_back(mcs);
  return indices;
}

// Adds the rows that can follow a response in each slot, without their sizes.
void AddMsg3s(const TimingContext& context, int response_lead, BySlot<Msg3>& msg3s) {
  const CellTables& cell = context.cell;
  for (int slot = 0; slot < std::ssize(msg3s.slots); ++slot) {
    const int64_t earliest = phy::EarliestMsg3Symbol(
        cell.numerology, slot * kSymbolsPerSlot + cell.receivable_symbols[slot % cell.period()] - 1,
        cell.timing_advance_tc);
    for (size_t row = 0; row < context.rows.size(); ++row) {
      const int lead = cell.koffset + phy::Msg3SlotOffset(cell.numerology,
                                                          context.rows[row].allocation.slot_offset);
      std::optional<Timing> timing = CompileOccasions(context, static_cast<int>(row), slot + lead);
      if (timing && response_lead + lead + timing->span <= cell.max_lookahead() &&
          (slot + lead) * kSymbolsPerSlot + timing->first().symbols.start >= earliest) {
        msg3s.slots[slot].push_back({lead, *std::move(timing)});
      }
    }
  }
}

phy::Msg3RepetitionConfig RepetitionOf(const v1::BwpUplinkCommon& common) {
  phy::Msg3RepetitionConfig config;
  std::ranges::copy(common.number_of_msg3_repetitions_list(), config.repetitions.begin());
  std::ranges::copy(common.mcs_msg3_repetitions(), config.mcs.begin());
  return config;
}

// Each K is a table of its own, since the MCS field names it (TS 38.214 6.1.2.1).
void CompileRepeatedMsg3s(TimingContext grant, RandomAccessTables& tables) {
  const phy::Msg3RepetitionConfig config = RepetitionOf(*grant.view.uplink().common);
  Route& again = tables.repeated_msg3_retransmission;
  again = *tables.msg3_retransmission;
  again.listed_mcs.assign(config.mcs.begin(), config.mcs.end());
  tables.repeated_msg3_route = tables.msg3_route;
  tables.repeated_msg3_route.listed_mcs = again.listed_mcs;
  TimingContext retransmission = {grant.cell, grant.view, Direction::kUplink, {},
                                  nullptr,    again,      grant.addressable,  grant.rows};
  grant.counts_available_slots = retransmission.counts_available_slots = true;

  const auto name = [&](Timing& timing) {
    timing.msg3_codepoint =
        std::ranges::find(config.repetitions, timing.repetitions) - config.repetitions.begin();
  };
  for (Reach& reach : again.reaches) reach.timings.clear();
  for (const int repetitions : config.repetitions) {
    for (config::TimeRow& row : grant.rows) row.repetitions = repetitions;
    AddMsg3s(grant, tables.responses[0].lead, tables.repeated_msg3s);
    retransmission.rows = grant.rows;
    for (size_t slot = 0; slot < again.reaches.size(); ++slot) {
      Reach& reach = again.reaches[slot];
      for (const Timing& single : tables.msg3_retransmission->reaches[slot].timings) {
        const Time far =
            static_cast<Time>(slot + again.reaches.size() * grant.cell.max_lookahead());
        std::optional<Timing> timing = CompileTiming(retransmission, single.row, far);
        if (!timing) continue;
        name(*timing);
        again.best_gain_db = std::max(again.best_gain_db, timing->gain_db);
        reach.timings.push_back(*std::move(timing));
      }
    }
  }
  for (Reach& reach : again.reaches) {
    std::ranges::stable_sort(reach.timings, {}, &Timing::gain_db);
    if (reach.timings.empty()) reach.lead = Reach::kNever;
  }
  for (std::vector<Msg3>& msg3s : tables.repeated_msg3s.slots) {
    for (Msg3& msg3 : msg3s) name(msg3.timing);
  }
}

}  // namespace

void CompileMsg3s(const CommonInputs& inputs, size_t space, std::optional<Codeword> msg_a,
                  RandomAccessTables& tables) {
  const CellTables& cell = inputs.cell;
  const PrbInterval bwp = inputs.view.uplink().prbs;
  Route& route = tables.msg3_route;
  route = *tables.msg3_retransmission;
  route.space = nullptr;
  route.frequency.longest_run = std::min(route.frequency.longest_run,
                                         phy::LongestRunForRivBits(bwp.length, kRarFrequencyBits));
  const TimingContext context = {cell,
                                 inputs.view,
                                 Direction::kUplink,
                                 {},
                                 nullptr,
                                 route,
                                 bwp,
                                 inputs.view.PuschRows(inputs.spaces[space])};
  // At 60 kHz and above some slots are longer than others, and a period may be odd.
  tables.msg3s.slots.resize(std::lcm(cell.period(), cell.SlotsIn(1)));
  tables.repeated_msg3s.slots.resize(tables.msg3s.slots.size());
  AddMsg3s(context, tables.responses[0].lead, tables.msg3s);
  std::vector<int> listed;
  if (!inputs.view.uplink()
           .common->rach_config_common()
           .feature_combination_preambles_list()
           .empty()) {
    CompileRepeatedMsg3s(context, tables);
    const std::vector<uint8_t>& all = tables.repeated_msg3_route.listed_mcs;
    listed.assign(all.begin(), all.begin() + kRarListedMcs);
    std::ranges::sort(listed);
  }

  const uint32_t bytes = inputs.view.cell().scheduling_options().msg3_bytes();
  const uint32_t bits = 8 * (bytes != 0 ? bytes : kDefaultMsg3Bytes);
  const int mcs = std::min(phy::SelectMcs(route.table, cell.coverage_sinr_db), kLastRarMcs);
  for (std::vector<Msg3>& msg3s : tables.msg3s.slots) {
    for (Msg3& msg3 : msg3s) {
      msg3.sizes[0] = SizeOf(route, msg3.timing, RarMcsFrom(mcs, false), bits, false);
      if (!msg_a) continue;
      msg3.sizes[1] =
          SizeOf(route, msg3.timing, RarMcsFrom(msg_a->mcs_index, true), msg_a->tbs_bits, true);
    }
    std::ranges::stable_sort(
        msg3s, {}, [](const Msg3& msg3) { return std::pair(msg3.lead, -msg3.timing.tbs_res); });
  }
  for (std::vector<Msg3>& msg3s : tables.repeated_msg3s.slots) {
    for (Msg3& msg3 : msg3s) msg3.sizes[0] = SizeOf(route, msg3.timing, listed, bits, false);
    std::ranges::stable_sort(msg3s, {}, [](const Msg3& msg3) {
      return std::tuple(msg3.timing.gain_db, -msg3.timing.tbs_res, msg3.lead);
    });
  }
}

}  // namespace nrsched::mac
