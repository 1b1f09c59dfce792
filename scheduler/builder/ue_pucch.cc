#include "scheduler/builder/ue_pucch.h"

#include <algorithm>

#include "phy_procs/uci/payload.h"
#include "scheduler/builder/ack_sets.h"
#include "scheduler/builder/carrier_times.h"
#include "scheduler/builder/mimo_profile.h"
#include "scheduler/builder/multipoint_profile.h"
#include "scheduler/builder/repetition_rows.h"
#include "scheduler/builder/ue_csi.h"
#include "scheduler/builder/ue_profile.h"

namespace nrsched::config {
namespace {

constexpr int kSrResourceId = 2 * kResourcesPerSet;
constexpr int kCsiResourceId = kSrResourceId + 1;
// Own limit of the scheduler.
constexpr int kMostAckBits = 64;

int CsiResourceId(int report) { return report == 0 ? kCsiResourceId : kSpsResourceId + report; }

// No type-1 codebook is larger: a bit for each K1 that leads back to a slot that is not all uplink
// (TS 38.213 9.1.2.1).
int LargestType1Codebook(const std::vector<int>& k1s, const Frame& frame) {
  int largest = 0;
  for (const int slot : frame.UplinkSlots(frame.period(), 1)) {
    const auto may_have_pdsch = [&](int k1) {
      return frame.paired || frame.UplinkSymbols(slot + frame.SlotsIn(20) - k1) < frame.symbols();
    };
    largest = std::max(largest, static_cast<int>(std::ranges::count_if(k1s, may_have_pdsch)));
  }
  return largest;
}

// Resources of format 2 over the same resource blocks, as narrow as `bits` allow.
PucchPool NarrowAckPool(const PucchPool& shared, int bits) {
  PucchPool pool = CodedPool(shared.format, bits, shared.symbols, shared.short_symbols);
  pool.first_prb = shared.first_prb;
  pool.width = std::min(pool.width, shared.width);
  pool.columns = shared.prbs() / pool.width;
  return pool;
}

// The HARQ-ACK bits of one DCI, and the field that makes them more than one.
std::pair<int, const char*> AckBitsOfDci(const v1::UeProfile& ue, const CellPlan& cell) {
  if (NeedsTwoCodewords(DownlinkLayers(ue, cell))) return {2, "dl_layers"};
  if (ue.dl_code_block_groups() != 0) return {ue.dl_code_block_groups(), "dl_code_block_groups"};
  return {std::max(ue.max_pdschs_per_dci(), 1U), "max_pdschs_per_dci"};
}

// What a UE's report on the PUCCH has beyond the cell's, and with its SR what joins a HARQ-ACK.
struct ReportLoad {
  int extra_bits = 0;
  int joining_bits = 0;
};

ReportLoad ReportLoadOf(const v1::UeProfile& ue, const CellPlan& cell,
                        const std::vector<Carrier>& carriers) {
  const PucchPlan& plan = cell.pucch;
  int bits = ReportBitsOnPucch(ue, cell);
  for (const Carrier& carrier : carriers) {
    bits = std::max(bits, ReportBitsOnPucch(carrier.ue, *carrier.plan));
  }
  if (bits == 0) return {0, std::min(plan.joining_bits, 1)};
  const int extra = std::max(bits - plan.report_bits, 0);
  return {extra, plan.joining_bits == 0 ? 0 : plan.joining_bits + extra};
}

// The field by which a slot can have several PDSCHs to acknowledge, or null.
const char* CauseOfJointAcks(const v1::UeProfile& ue, const CellPlan& cell) {
  if (!ue.secondary_cells().empty()) return "secondary_cells";
  if (HasTwoPools(ue)) return "multi_trp.downlink";
  return ue.fdm_multicast_unicast() && HasMulticastFeedback(ue, cell) ? "fdm_multicast_unicast"
                                                                      : nullptr;
}

int JointAckBits(const v1::UeProfile& ue, const CellPlan& cell,
                 const std::vector<Carrier>& carriers, const std::vector<int>& k1s) {
  const int parts = carriers.empty() ? 2 : 1 + static_cast<int>(carriers.size());
  // A DCI of format 1_3 has a bit for every cell, scheduled or not (TS 38.213 9.1.3.1).
  const int full = carriers.empty() || ue.multi_cell_dci()
                       ? parts * AckBitsAtFullLoad(cell, {}, k1s)
                       : AckBitsAtFullLoad(cell, carriers, k1s);
  return std::min(std::max(full, parts * cell.pucch.ack_bits), kMostAckBits);
}

// The members of a group have the cell's.
K1Values K1OfUe(const v1::UeProfile& ue, const CellPlan& cell,
                const std::vector<Carrier>& carriers) {
  if (!ue.g_rntis().empty()) return {cell.times.k1.values, cell.times.k1.values.size()};
  return carriers.empty() ? TimesOfUe(ue, cell).k1 : K1OfCarriers(cell, carriers);
}

// A third set, over the resource blocks of set 1, for the codebooks that `small` cannot hold. It is
// of format 3 where one beam has the symbols for that.
void AddLargeAckSet(const Check& check, const v1::UeProfile& ue, const CellPlan& cell,
                    const PucchPool& small, int joining_bits, int turn, v1::PucchConfig& config) {
  const PucchPlan& plan = cell.pucch;
  const int other_bits = joining_bits + (ue.sps().empty() ? 0 : 1);
  const auto [dci_bits, field] = AckBitsOfDci(ue, cell);
  const bool is_long = small.symbols.length >= 4 && cell.AnalogueBeams() == 1;
  // Format 2 shares its code rate with set 1, so it holds no more than it must.
  const int dcis = is_long ? plan.ack_bits : 2;
  const int bits = std::min(dcis * dci_bits, kMostAckBits) + other_bits;
  const int room = phy::PucchCapacity(small.Resource(0), PucchRateX100(config, small.format));
  if (dci_bits == 1 || bits <= room) return;

  PucchPool pool = LargeAckPool(plan.ack_set1, is_long ? 3 : 2, bits);
  if (!is_long) {
    const int widest = std::min(plan.ack_set1.prbs(), kWidestShortPucch);
    while (pool.width < widest && phy::PucchCapacity(pool.Resource(0), kPucchRateX100) < bits) {
      ++pool.width;
    }
    pool.columns = plan.ack_set1.prbs() / pool.width;
  }
  ConfigureFormat(pool, bits, config);
  const int capacity = phy::PucchCapacity(pool.Resource(0), PucchRateX100(config, pool.format));
  if (capacity < dci_bits + other_bits) {
    check.Fail(field,
               NeedsTwoCodewords(DownlinkLayers(ue, cell)) ? "above 4, with two bits of HARQ-ACK"
                                                           : absl::StrCat(dci_bits),
               absl::StrCat("at most the ", std::max(capacity - other_bits, 0),
                            " bits that the cell's PUCCH holds beside SR and CSI"),
               "TS 38.213 9.2.5.2");
  }
  if (pool.format == small.format && pool.width <= small.width) return;
  config.mutable_resource_set_to_add_mod_list(1)->set_max_payload_size(std::max(room / 4 * 4, 4));
  AddAckSet(pool, turn, 2, config);
}

void AddSpsResource(const PucchPlan& plan, Seat seat, v1::PucchConfig& config) {
  PucchPool pool = plan.sps_acks;
  if (pool.columns == 0) {
    // Shorter resources cannot share codes with those of set 0, but leave set 1 its last symbols.
    const bool alike = pool.symbols == plan.ack_set0.symbols;
    pool.first_prb = (alike ? plan.ack_set0 : plan.ack_set1).first_prb;
    pool.columns = alike ? plan.ack_set0.columns : 1;
  }
  AddPucchResource(pool.Resource(pool.size() - 1 - seat.index % pool.size()), kSpsResourceId,
                   config);
}

// Seats run through the slots first, so that every slot has about as many.
Recurring SlotsOfTurn(const PeriodicPucch& spread, int beam, int turn) {
  return {spread.period, spread.offsets[beam][turn % spread.turns()]};
}

void SetPucchTiming(const Recurring& slots, v1::PeriodicityAndOffset& timing) {
  timing.set_periodicity(slots.period);
  timing.set_offset(slots.offset);
}

}  // namespace

v1::PucchConfig PucchOfUe(const Check& check, const v1::UeProfile& ue, const CellPlan& cell,
                          const Placement& placement) {
  const PucchPlan& plan = cell.pucch;
  const Seat seat = placement.seat;
  const K1Values choice = K1OfUe(ue, cell, placement.carriers);
  std::vector<int> k1s = choice.values;
  int ack_bits = plan.ack_bits;
  if (ue.semi_static_harq_ack()) {
    while (k1s.size() > choice.needed && LargestType1Codebook(k1s, cell.frame) > ack_bits) {
      k1s.pop_back();
    }
    ack_bits = std::max(LargestType1Codebook(k1s, cell.frame), 3);
  }
  std::ranges::sort(k1s);
  v1::PucchConfig config;
  for (const int k1 : k1s) config.add_dl_data_to_ul_ack(k1);
  if (HasFormat12(ue)) {
    *config.mutable_dl_data_to_ul_ack_dci_1_2() = config.dl_data_to_ul_ack();
    config.set_number_of_bits_for_pucch_resource_indicator_dci_1_2(2);
  }

  const ReportLoad load = ReportLoadOf(ue, cell, placement.carriers);
  const int bits = ack_bits + load.joining_bits;
  const PucchPool shared =
      ReportsOnPucch(ue) > 0
          ? plan.ack_set1
          : NarrowAckPool(plan.ack_set1,
                          AckBitsOfDci(ue, cell).first * ack_bits + load.joining_bits);
  const PucchPool large = LargeAckPool(shared, ue.harq_ack_pucch_format(), bits);
  const bool holds_acks = ConfigureFormat(large, bits, config);
  const bool holds_report = ConfigureFormat(plan.csi.pool, plan.csi_bits + load.extra_bits, config);
  if (!(holds_acks && holds_report) && load.extra_bits > ReportLoadOf(ue, cell, {}).extra_bits) {
    check.Fail("secondary_cells",
               absl::StrCat("with a report of ", plan.report_bits + load.extra_bits, " bits"),
               "with reports that the PUCCH of the UE's own cell holds", "TS 38.213 9.2.5.2");
  }
  if (!holds_acks) {
    check.Fail("harq_ack_pucch_format", static_cast<int>(large.format),
               absl::StrCat("one that holds ", bits, " bits in the symbols of the cell's PUCCH"),
               "TS 38.213 9.2.5.2");
  }
  if (!holds_report) {
    check.Fail("csi", absl::StrCat("a report of ", plan.report_bits + load.extra_bits, " bits"),
               "one that the cell's PUCCH holds, as without codebook_mode 2 and layer_indicator",
               "TS 38.213 9.2.5.2");
  }
  check.Absent("g_rntis",
               HasMulticastFeedback(ue, cell) && !ConfigureFormat(plan.ack_set1, bits, config),
               absl::StrCat("unless PUCCH format 2 holds ", bits, " bits in this cell"),
               "TS 38.213 9.2.5.2");
  AddAckSet(plan.ack_set0, seat.beam + seat.index, 0, config);
  AddAckSet(large, seat.beam + seat.index, 1, config);
  if (const char* field = CauseOfJointAcks(ue, cell)) {
    AddJointAckSet(check, field, cell, large,
                   JointAckBits(ue, cell, placement.carriers, k1s) + load.joining_bits,
                   seat.beam + seat.index, config);
  } else {
    AddLargeAckSet(check, ue, cell, large, load.joining_bits, seat.beam + seat.index, config);
  }
  if (!ue.sps().empty()) AddSpsResource(plan, seat, config);
  AddPucchResource(plan.sr.pool.Resource(seat.index / plan.sr.turns()), kSrResourceId, config);
  AddPucchResource(plan.csi.pool.Resource(seat.index / plan.csi.turns()), kCsiResourceId, config);
  for (int i = 0; i < std::ssize(placement.reports); ++i) {
    AddPucchResource(plan.csi.pool.Resource(placement.reports[i].index / plan.csi.turns()),
                     CsiResourceId(i + 1), config);
  }
  v1::SchedulingRequestResourceConfig& sr =
      *config.add_scheduling_request_resource_to_add_mod_list();
  sr.set_resource(kSrResourceId);
  SetPucchTiming(SrSlotsOfSeat(plan, seat), *sr.mutable_periodicity_and_offset());
  return config;
}

v1::CsiReportConfig::Periodic CsiReportOfSeat(const PucchPlan& plan, Seat seat, int report) {
  v1::CsiReportConfig::Periodic occasions;
  occasions.set_pucch_resource(CsiResourceId(report));
  SetPucchTiming(ReportSlotsOfSeat(plan, seat), *occasions.mutable_report_slot_config());
  return occasions;
}

Recurring SrSlotsOfSeat(const PucchPlan& plan, Seat seat) {
  return SlotsOfTurn(plan.sr, seat.beam, seat.index);
}

Recurring ReportSlotsOfSeat(const PucchPlan& plan, Seat seat) {
  return SlotsOfTurn(plan.csi, seat.beam, seat.index + 1);
}

}  // namespace nrsched::config
