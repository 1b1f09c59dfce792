#include "scheduler/builder/access_plan.h"

#include <algorithm>
#include <array>
#include <bit>

#include "phy_procs/dmrs/positions.h"
#include "phy_procs/tables/common_channels/random_access.h"
#include "phy_procs/tables/mcs.h"
#include "scheduler/builder/prach_choice.h"
#include "scheduler/builder/uplink_plan.h"

namespace nrsched::config {
namespace {

// That of SchedulingOptions.
constexpr int kDefaultMsg3Bytes = 11;
// What the PUCCH takes of a small cell, with the common PUCCH.
constexpr int kLeastPucchRbs = 10;

// The longest of TS 38.213 Table 9.2.1-1 that fits, with the most cyclic shifts. A long one would
// hold a whole slot to one analogue beam.
int CommonPucchSetOf(const CellPlan& plan) {
  const Frame& frame = plan.frame;
  const int symbols = frame.HasFullUplinkSlot() ? frame.symbols() : frame.SpecialUplinkSymbols();
  // In FR2 it must also come late, as a K1 of 8 leaves little time.
  if (plan.frame.fr2() || symbols < 4) return 1;
  return symbols == kSymbolsPerSlot ? 12 : symbols >= 10 ? 8 : 4;
}

// With several analogue beams it ends before the PUCCH, wherever the SRS puts that.
SymbolInterval MsgASymbols(const CellPlan& plan) {
  constexpr int kBeforePucch = kSymbolsPerSlot - 2 - kBeamAckSymbols - kBeamPeriodicSymbols;
  return SymbolsBetween(0, plan.AnalogueBeams() > 1 ? kBeforePucch : kSymbolsPerSlot);
}

// The lowest MCS with which a Msg3 fits a few resource blocks, in two occasions if they fit `rbs`.
v1::MsgAPuschResource MsgAPuschOf(const CellPlan& plan, int rbs) {
  const SymbolInterval symbols = MsgASymbols(plan);
  const uint32_t given = plan.cell.scheduling_options().msg3_bytes();
  // The TBS is at most a byte below N_info (TS 38.214 5.1.3.2).
  const int bits = 8 * ((given == 0 ? kDefaultMsg3Bytes : static_cast<int>(given)) + 1);
  const int dmrs = std::popcount(phy::PuschDmrsSymbols(
      MappingType::kTypeA, symbols,
      phy::FallbackDmrsConfig(static_cast<int>(plan.common().dmrs_type_a_position()))));
  const auto prbs_at = [&](int mcs) {
    const phy::Mcs entry = phy::LookUpMcs(phy::McsTable::kQam64, mcs);
    const int res = kSubcarriersPerPrb * (symbols.length - dmrs);
    // And a thirty-second, for the coarser steps of large blocks.
    return DivideUp((bits + bits / 32) * 2048, res * entry.qm * entry.rate_x2048);
  };
  int mcs = 0;
  while (mcs < 15 && prbs_at(mcs) > std::clamp(rbs, 3, 6)) ++mcs;

  v1::MsgAPuschResource pusch;
  pusch.set_msg_a_mcs(mcs);
  pusch.set_start_symbol(symbols.start);
  pusch.set_length(symbols.length);
  pusch.set_mapping_type_msg_a_pusch(v1::MAPPING_TYPE_A);
  pusch.set_nrof_prbs_per_msg_a_po(prbs_at(mcs));
  pusch.set_nrof_msg_a_po_fdm(2 * prbs_at(mcs) <= rbs ? 2 : 1);
  return pusch;
}

void SetRach(const PrachChoice& choice, const v1::RandomAccessProfile& access, const Frame& frame,
             v1::RachConfigCommon& rach) {
  v1::RachConfigGeneric& generic = *rach.mutable_rach_config_generic();
  generic.set_prach_configuration_index(choice.config.index);
  generic.set_msg1_fdm(choice.config.fdm);
  generic.set_ra_response_window(frame.SlotsIn(10));
  rach.set_ssb_per_rach_occasion(static_cast<float>(choice.preambles.ssbs_per_occasion) /
                                 static_cast<float>(choice.preambles.occasions_per_ssb));
  rach.set_cb_preambles_per_ssb(choice.preambles.contention_based);
  rach.set_ra_contention_resolution_timer(
      access.ra_contention_resolution_timer() == 0 ? 64 : access.ra_contention_resolution_timer());
  if (!phy::IsLongPreamble(phy::FindPrachEntry(choice.config.table, choice.config.index)->format)) {
    rach.set_msg1_subcarrier_spacing(15 << choice.config.preamble_numerology);
  }
}

// The four values of K are `most` and the powers of 2 below it.
void SetMsg3Repetition(const phy::PreambleConfig& preambles, uint32_t most,
                       v1::BwpUplinkCommon& bwp) {
  const int start = preambles.contention_based + preambles.shared_msg_a;
  v1::FeatureCombinationPreambles& partition =
      *bwp.mutable_rach_config_common()->add_feature_combination_preambles_list();
  partition.mutable_feature_combination()->set_msg3_repetitions(true);
  partition.set_start_preamble_for_this_partition(start);
  partition.set_number_of_preambles_per_ssb_for_this_partition(
      preambles.total / preambles.ssbs_per_occasion - start);
  const uint32_t below = std::bit_floor(most - 1);
  const std::array counts =
      most > 4 ? std::array{below / 4, below / 2, below, most} : std::array{1U, 2U, 3U, 4U};
  for (const uint32_t count : counts) {
    bwp.add_number_of_msg3_repetitions_list(std::min(count, most));
  }
}

PrachDemand PrachDemandOf(const Check& check, const v1::RandomAccessProfile& access,
                          const CellPlan& plan) {
  check.Range("prach_configuration_index", access.prach_configuration_index(), 0, 262);
  if (access.msg1_fdm() != 0) check.OneOf("msg1_fdm", access.msg1_fdm(), {1, 2, 4, 8});
  if (access.ra_contention_resolution_timer() != 0) {
    check.OneOf("ra_contention_resolution_timer", access.ra_contention_resolution_timer(),
                {8, 16, 24, 32, 40, 48, 56, 64});
  }
  if (access.max_msg3_repetitions() != 0) {
    check.OneOf("max_msg3_repetitions", access.max_msg3_repetitions(), {2, 3, 4, 7, 8, 12, 16},
                "TS 38.331 BWP-UplinkCommon");
  }
  check.Absent("two_step", access.two_step() && !plan.frame.HasFullUplinkSlot(),
               "in a pattern without a U", "TS 38.213 8.1A");
  PrachDemand demand{.fdm = static_cast<int>(std::max(access.msg1_fdm(), 1U)),
                     .rbs = plan.initial_bwp.length - kLeastPucchRbs,
                     .msg3_repetition = access.max_msg3_repetitions() != 0};
  if (access.has_prach_configuration_index()) demand.index = access.prach_configuration_index();
  if (access.two_step()) demand.msg_a_symbols = MsgASymbols(plan);
  return demand;
}

}  // namespace

void PlanAccess(const Check& outer, const v1::CellProfile& profile, CellPlan& plan) {
  if (!profile.has_random_access()) return;
  const v1::RandomAccessProfile& access = profile.random_access();
  const Check check = outer.In("random_access", "TS 38.331 RACH-ConfigCommon");
  const PrachDemand demand = PrachDemandOf(check, access, plan);
  if (!check.ok()) return;
  const int set = CommonPucchSetOf(plan);
  if (!OffsetPlanner(plan.times.demand, plan.frame)
           .CanAcknowledgeMsg4(phy::kCommonPucchSets[set].first_symbol)) {
    outer.Fail("max_timing_advance_us", plan.times.demand.timing_advance_us,
               "short enough for a K1 of up to 8 to acknowledge Msg4 in this pattern",
               "TS 38.213 8.4");
    return;
  }
  const std::optional<PrachChoice> choice = ChoosePrach(demand, plan);
  if (!choice) {
    check.Fail("prach_configuration_index", demand.index ? absl::StrCat(*demand.index) : "absent",
               absl::StrCat(demand.index ? "one" : "one that the cell has: none is",
                            " with valid occasions for every beam in uplink symbols and ",
                            demand.rbs, " RBs, a downlink slot for each response",
                            access.two_step() ? ", and an uplink slot for each MsgA PUSCH" : ""),
               "TS 38.213 8.1");
    return;
  }
  v1::BwpUplinkCommon& bwp =
      *plan.mutable_common().mutable_uplink_config_common()->mutable_initial_uplink_bwp();
  SetRach(*choice, access, plan.frame, *bwp.mutable_rach_config_common());
  if (demand.msg3_repetition) {
    SetMsg3Repetition(choice->preambles, access.max_msg3_repetitions(), bwp);
  }
  bwp.mutable_pucch_config_common()->set_pucch_resource_common(set);
  plan.access = {.occasions = choice->occasions,
                 .rbs = demand.fdm * phy::PrachRbs(choice->config),
                 // Each edge has eight resources (TS 38.213 9.2.1).
                 .common_pucch_rbs = DivideUp(8, phy::kCommonPucchSets[set].cyclic_shifts),
                 .response_slots = choice->response_slots};
  if (!access.two_step()) return;

  v1::MsgAConfigCommon& msg_a = *bwp.mutable_msg_a_config_common();
  msg_a.set_msg_a_cb_preambles_per_ssb_per_shared_ro(choice->preambles.shared_msg_a);
  msg_a.set_msg_b_response_window(plan.frame.SlotsIn(20));
  v1::MsgAPuschResource& pusch = *msg_a.mutable_msg_a_pusch_resource_group_a();
  pusch = MsgAPuschOf(plan, std::max(plan.access.rbs, plan.initial_bwp.length / 4));
  pusch.set_msg_a_pusch_time_domain_offset(choice->msg_a_offset);
  plan.access.rbs = std::max(plan.access.rbs, static_cast<int>(pusch.nrof_msg_a_po_fdm() *
                                                               pusch.nrof_prbs_per_msg_a_po()));
}

}  // namespace nrsched::config
