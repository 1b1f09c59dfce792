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

void Drx::Forget(int64_t slot) {
  const int64_t slot_start = At(slot, 0);
  std::erase_if(runs_, [&](const Run& run) {
    return run.until <= slot_start || run.stopped <= slot_start - Milliseconds(4);
  });
}

void Drx::Hear(const DetectedDci& dci, int harq_id, bool new_data) {
  Forget(dci.slot);
  const int64_t end = At(dci.slot, EndSymbol(dci.symbols));
  Stop(dci.layout->downlink ? Timer::kDownlink : Timer::kUplink, harq_id, end);
  if (!new_data) return;
  Stop(Timer::kInactivity, 0, end);
  if (!dci.layout->downlink) Stop(Timer::kContention, 0, end);
  runs_.push_back(
      {Timer::kInactivity, 0, end, end, end + Milliseconds(config_->drx_inactivity_timer())});
}

void Drx::Schedule(const Assignment& assignment) {
  if (!config_) return;
  const Allocation& allocation = assignment.allocation;
  if (!assignment.recurring) {
    Hear(assignment.dci, allocation.harq_id, HasNewData(assignment.pdu().codewords()));
    return;
  }
  Forget(allocation.slot);
  Stop(Timer::kDownlink, allocation.harq_id,
       At(assignment.occasions.front().slot, EndSymbol(allocation.symbols())));
}

void Drx::StartUplinkTimer(int harq_id, int64_t cause, int64_t end) {
  const int64_t from = end + config_->drx_harq_rtt_timer_ul();
  runs_.push_back(
      {Timer::kUplink, harq_id, cause, from, from + At(config_->drx_retransmission_timer_ul(), 0)});
}

void Drx::Schedule(const Grant& grant) {
  if (!config_) return;
  Hear(grant.dci, grant.allocation.harq_id, HasNewData(grant.pdu.codewords()));
  const Occasion& first = grant.occasions.front();
  StartUplinkTimer(grant.allocation.harq_id, At(grant.dci.slot, EndSymbol(grant.dci.symbols)),
                   At(first.slot, EndSymbol(first.symbols())));
}

void Drx::Transmit(int harq_id, int64_t end) {
  if (!config_) return;
  const int64_t now = At(end / kSymbols, end % kSymbols);
  Forget((end - 1) / kSymbols);
  // The judge learns of it late, when a later grant may have started the timer anew.
  for (Run& run : runs_) {
    if (run.timer == Timer::kUplink && run.harq_id == harq_id && run.cause < now)
      run.stopped = std::min(run.stopped, now);
  }
  StartUplinkTimer(harq_id, now, now);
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
