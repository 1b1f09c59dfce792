#include "tools/ue_model/drx.h"

#include <algorithm>

namespace nrsched::ue_model {

bool Drx::Covers(int64_t slot, Symbols symbols, int64_t lag) const {
  if (!config_) return true;
  const int64_t cycle = Milliseconds(config_->drx_long_cycle());
  const int64_t offset = Milliseconds(config_->drx_start_offset());
  for (int l = FirstSymbol(symbols); l < EndSymbol(symbols); ++l) {
    const int64_t now = At(slot, l);
    const int64_t known = now - lag;
    // The cycles start anew with SFN 0.
    const int64_t in_cycle = (now % Milliseconds(10240) + cycle - offset) % cycle;
    if (in_cycle >= Milliseconds(config_->drx_on_duration_timer()) &&
        std::none_of(runs_.begin(), runs_.end(), [&](const Run& run) {
          return run.cause <= known && known < run.stopped && run.from <= now && now < run.until;
        })) {
      return false;
    }
  }
  return true;
}

void Drx::Stop(Timer timer, int harq_id, int64_t now) {
  for (Run& run : runs_) {
    if (run.timer == timer && run.harq_id == harq_id) run.stopped = std::min(run.stopped, now);
  }
}

void Drx::Hear(const DetectedDci& dci, bool new_data) {
  const int64_t slot_start = At(dci.slot, 0);
  std::erase_if(runs_, [&](const Run& run) {
    return run.until <= slot_start || run.stopped <= slot_start - Milliseconds(4);
  });
  const int64_t end = At(dci.slot, EndSymbol(dci.symbols));
  Stop(dci.layout->downlink ? Timer::kDownlink : Timer::kUplink, dci.values.harq_id, end);
  if (!new_data) return;
  Stop(Timer::kInactivity, 0, end);
  if (!dci.layout->downlink) Stop(Timer::kContention, 0, end);
  runs_.push_back(
      {Timer::kInactivity, 0, end, end, end + Milliseconds(config_->drx_inactivity_timer())});
}

void Drx::Schedule(const Assignment& assignment) {
  if (config_) Hear(assignment.dci, assignment.pdu.codewords(0).new_data());
}

void Drx::Schedule(const Grant& grant) {
  if (!config_) return;
  Hear(grant.dci, grant.pdu.codewords(0).new_data());
  const int64_t from = At(grant.occasions.front().slot, EndSymbol(grant.allocation.symbols())) +
                       config_->drx_harq_rtt_timer_ul();
  runs_.push_back({Timer::kUplink, grant.dci.values.harq_id,
                   At(grant.dci.slot, EndSymbol(grant.dci.symbols)), from,
                   from + At(config_->drx_retransmission_timer_ul(), 0)});
}

void Drx::Nack(int harq_id, int64_t dci_slot, int64_t slot, int end) {
  if (!config_) return;
  const int64_t from = At(slot, end) + config_->drx_harq_rtt_timer_dl();
  runs_.push_back({Timer::kDownlink, harq_id, At(dci_slot + 1, 0), from,
                   from + At(config_->drx_retransmission_timer_dl(), 0)});
}

void Drx::StartRequest(int64_t slot) {
  const bool pending = std::any_of(runs_.begin(), runs_.end(), [](const Run& run) {
    return run.timer == Timer::kRequest && run.until == INT64_MAX;
  });
  if (config_ && !pending) runs_.push_back({Timer::kRequest, 0, At(slot + 1, 0), At(slot + 1, 0)});
}

void Drx::EndRequest(int64_t slot) {
  for (Run& run : runs_) {
    if (run.timer == Timer::kRequest) run.until = std::min(run.until, At(slot, 0));
  }
}

void Drx::AwaitGrant(int64_t slot) {
  if (!config_) return;
  const int64_t from = At(slot + 1, 0);
  const uint32_t ms = cell_->common()
                          .uplink_config_common()
                          .initial_uplink_bwp()
                          .rach_config_common()
                          .ra_contention_resolution_timer();
  runs_.push_back({Timer::kContention, 0, from, from, from + Milliseconds(ms)});
}

}  // namespace nrsched::ue_model
