#include "scheduler/counters/tallies.h"

#include <algorithm>

namespace nrsched::mac {
namespace {

void AddUp(const TallySheet& sheet, LinkCounters& sum) {
  sum.first_transmissions += sheet[Tally::kFirstTransmissions];
  sum.retransmissions += sheet[Tally::kRetransmissions];
  sum.first_results += sheet[Tally::kFirstResults];
  sum.first_failures += sheet[Tally::kFirstFailures];
  sum.acknowledged_bytes += sheet[Tally::kAcknowledgedBytes];
  sum.abandoned_bytes += sheet[Tally::kAbandonedBytes];
  sum.prbs += sheet[Tally::kPrbs];
  sum.mcs_sum += sheet[Tally::kMcsSum];
  sum.layers_sum += sheet[Tally::kLayersSum];
  sum.delay_us_sum += sheet[Tally::kDelayUsSum];
  sum.waits.pdcch += sheet[Tally::kWaitsForPdcch];
  sum.waits.pucch += sheet[Tally::kWaitsForPucch];
  sum.waits.harq += sheet[Tally::kWaitsForHarq];
  sum.waits.slice += sheet[Tally::kWaitsForSlice];
  sum.waits.drx += sheet[Tally::kWaitsForDrx];
  sum.waits.prbs += sheet[Tally::kWaitsForPrbs];
}

}  // namespace

CommonChannelCounters CountersOf(const CommonSheet& sheet) {
  return {.preambles = sheet[CommonTally::kPreambles],
          .unanswered_preambles = sheet[CommonTally::kUnansweredPreambles],
          .accesses = sheet[CommonTally::kAccesses],
          .missing_msg3s = sheet[CommonTally::kMissingMsg3s],
          .pdcch_orders = sheet[CommonTally::kPdcchOrders],
          .pages = sheet[CommonTally::kPages],
          .dropped_pages = sheet[CommonTally::kDroppedPages],
          .missed_system_information = sheet[CommonTally::kMissedSystemInformation]};
}

void Tallies::StartUe(UeIndex ue) {
  ues_[ue].Clear();
  ues_[ue].Set(Tally::kCarrierPrbs, cell_[Tally::kCarrierPrbs]);
}

void Tallies::AddUe(UeIndex ue, LinkCounters& counters) const {
  AddUp(ues_[ue], counters);
  const uint64_t before = ues_[ue][Tally::kCarrierPrbs];
  counters.carrier_prbs += std::max(cell_[Tally::kCarrierPrbs], before) - before;
}

LinkCounters Tallies::OfSlices(int first, int end) const {
  LinkCounters counters = {.carrier_prbs = cell_[Tally::kCarrierPrbs]};
  for (int slice = first; slice < end; ++slice) AddUp(slices_[slice], counters);
  return counters;
}

}  // namespace nrsched::mac
