#include "tools/server/read_counters.h"

#include <algorithm>
#include <limits>

#include "tools/driver/ids.h"

namespace nrsched::server {
namespace {

void WriteCounters(const InputFaults& in, v1::InputFaults& out) {
  out.set_queue_full(in.queue_full);
  out.set_not_finite(in.not_finite);
  out.set_malformed(in.malformed);
  out.set_unknown_ue(in.unknown_ue);
  out.set_stale_slot(in.stale_slot);
  out.set_idle_harq(in.idle_harq);
  out.set_refused_slots(in.refused_slots);
}

void WriteCounters(const Waits& in, v1::Waits& out) {
  out.set_pdcch(in.pdcch);
  out.set_pucch(in.pucch);
  out.set_harq(in.harq);
  out.set_slice(in.slice);
  out.set_drx(in.drx);
  out.set_prbs(in.prbs);
}

void WriteCounters(const LinkCounters& in, v1::LinkCounters& out) {
  out.set_first_transmissions(in.first_transmissions);
  out.set_retransmissions(in.retransmissions);
  out.set_first_results(in.first_results);
  out.set_first_failures(in.first_failures);
  out.set_acknowledged_bytes(in.acknowledged_bytes);
  out.set_abandoned_bytes(in.abandoned_bytes);
  out.set_prbs(in.prbs);
  out.set_carrier_prbs(in.carrier_prbs);
  out.set_mcs_sum(in.mcs_sum);
  out.set_layers_sum(in.layers_sum);
  out.set_delay_us_sum(in.delay_us_sum);
  WriteCounters(in.waits, *out.mutable_waits());
}

void WriteCounters(const TrafficCounters& in, v1::TrafficCounters& out) {
  WriteCounters(in.downlink, *out.mutable_downlink());
  WriteCounters(in.uplink, *out.mutable_uplink());
}

void WriteCounters(const CommonChannelCounters& in, v1::CommonChannelCounters& out) {
  out.set_preambles(in.preambles);
  out.set_unanswered_preambles(in.unanswered_preambles);
  out.set_accesses(in.accesses);
  out.set_missing_msg3s(in.missing_msg3s);
  out.set_pdcch_orders(in.pdcch_orders);
  out.set_pages(in.pages);
  out.set_dropped_pages(in.dropped_pages);
  out.set_missed_system_information(in.missed_system_information);
}

template <class Struct, class Message>
absl::Status WriteIfRead(const absl::StatusOr<Struct>& in, Message& out) {
  if (in.ok()) WriteCounters(*in, out);
  return in.status();
}

}  // namespace

absl::Status ReadCounters(const Scheduler& scheduler, const v1::CountersRequest& request,
                          v1::Counters& out) {
  WriteCounters(scheduler.input_faults(), *out.mutable_input_faults());
  if (request.has_slice_id() && !request.has_cell_id()) {
    return absl::InvalidArgumentError("counters.slice_id is present; allowed: only with cell_id");
  }
  if (request.has_rnti()) {
    return tools::WithId<Rnti>("counters.rnti", request.rnti(), [&](Rnti rnti) {
      return WriteIfRead(scheduler.UeCounters(rnti), *out.mutable_traffic());
    });
  }
  if (!request.has_cell_id()) return absl::OkStatus();
  return tools::WithId<CellId>("counters.cell_id", request.cell_id(), [&](CellId cell) {
    if (request.has_slice_id()) {
      const auto slice = std::min<uint32_t>(request.slice_id(), std::numeric_limits<int>::max());
      return WriteIfRead(scheduler.SliceCounters(cell, static_cast<int>(slice)),
                         *out.mutable_traffic());
    }
    absl::Status status = WriteIfRead(scheduler.CellCounters(cell), *out.mutable_traffic());
    status.Update(WriteIfRead(scheduler.CommonCounters(cell), *out.mutable_common_channels()));
    return status;
  });
}

}  // namespace nrsched::server
