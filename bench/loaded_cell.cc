#include "bench/loaded_cell.h"

#include <malloc.h>

#include <algorithm>
#include <array>
#include <string>
#include <utility>

namespace nrsched::bench {
namespace {

constexpr int kFeedbackDelaySlots = 6;
constexpr int kNumerology = 1;

// Only UEs that share resources have the same first resource block.
int MostLayers(std::span<const PdschPdu> pdschs) {
  std::array<uint8_t, PrbSet::kCapacity + 1> layers{};
  int most = 0;
  for (const PdschPdu& pdsch : pdschs)
    most = std::max<int>(most, layers[pdsch.prbs.NextRun(0).start] += pdsch.nrof_layers);
  return most;
}

}  // namespace

size_t HeapBytesInUse() {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

absl::StatusOr<std::unique_ptr<LoadedCell>> LoadedCell::Create(Workload workload,
                                                               CellObserver observer) {
  absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(workload.cell);
  if (!builder.ok()) return builder.status();
  v1::SchedulerConfig config;
  *config.add_cells() = builder->cell_config();
  config.set_max_ues(workload.cell.expected_ues());
  config.set_indication_queue_bytes(workload.queue_bytes);
  auto scheduler = Scheduler::Create(config, *MakePolicy("proportional_fair"));
  if (!scheduler.ok()) return scheduler.status();
  if (observer.cell) observer.cell(config);
  std::unique_ptr<LoadedCell> cell(new LoadedCell(std::move(workload), std::move(observer),
                                                  *std::move(builder), *std::move(scheduler)));
  for (int index = 0; index < static_cast<int>(config.max_ues()); ++index) {
    if (absl::Status added = cell->Add(index); !added.ok()) return added;
  }
  return cell;
}

LoadedCell::LoadedCell(Workload workload, CellObserver observer, ConfigBuilder builder,
                       std::unique_ptr<Scheduler> scheduler)
    : workload_(std::move(workload)),
      observer_(std::move(observer)),
      builder_(std::move(builder)),
      scheduler_(std::move(scheduler)),
      answers_(kFeedbackDelaySlots,
               [this](Rnti rnti) {
                 UeScript script = ues_[IndexOf(rnti)].script;
                 script.ul_buffer_bytes = traffic_.uplink_bytes(IndexOf(rnti));
                 return script;
               }),
      slot_(kNumerology, 0, 0) {
  for (int index = 0; index < static_cast<int>(workload_.cell.expected_ues()); ++index) {
    const WorkloadUe ue = workload_.ue(index);
    ues_.push_back({ue.script});
    traffic_.Add(ue.downlink, ue.uplink);
  }
}

absl::Status LoadedCell::Add(int index) {
  v1::UeProfile profile = workload_.ue(index).profile;
  profile.set_rnti(kFirstRnti + index);
  const absl::StatusOr<v1::UeConfig> ue = builder_.AddUe(profile);
  if (!ue.ok()) return ue.status();
  if (absl::Status added = scheduler_->AddUe(*ue); !added.ok()) return added;
  if (observer_.ue) observer_.ue(*ue);
  ues_[index].present = true;
  traffic_.Empty(index);
  return absl::OkStatus();
}

absl::Status LoadedCell::Remove(int index) {
  absl::Status status = scheduler_->RemoveUe(RntiOf(index));
  status.Update(builder_.RemoveUe(RntiOf(index)));
  ues_[index].present = false;
  return status;
}

// The scheduler counts what Push refuses, and Verify reads those counters.
void LoadedCell::PushInputs(const std::function<void(const AnyIndication&)>& also) {
  for (const AnyIndication& indication : answers_.Due()) {
    (void)Push(*scheduler_, indication);
    if (also) also(indication);
  }
  for (const DlBufferIndication& buffer : traffic_.buffer_states()) {
    (void)scheduler_->Push(buffer);
    if (also) also(buffer);
  }
}

void LoadedCell::Count(const SharedChannelPdu& pdu, int64_t& bits) {
  if (pdu.occasion > 0) {
    ++totals_.repetitions;
    return;
  }
  totals_.retransmissions += pdu.codewords[0].new_data ? 0 : 1;
  for (int i = 0; i < pdu.nrof_codewords; ++i) {
    if (pdu.codewords[i].new_data) bits += pdu.codewords[i].tbs_bits;
  }
}

void LoadedCell::Account(const SlotDecision& decision) {
  for (const PdschPdu& pdsch : decision.pdschs) {
    ues_.at(IndexOf(pdsch.rnti)).served = true;
    Count(pdsch, totals_.downlink_bits);
  }
  for (const PuschPdu& pusch : decision.puschs) {
    Count(pusch, totals_.uplink_bits);
    totals_.csi_reports += pusch.uci.csi_part1_bits > 0 ? 1 : 0;
  }
  for (const PucchPdu& pucch : decision.pucchs)
    totals_.csi_reports += pucch.csi_part1_bits > 0 ? 1 : 0;
  totals_.pdschs += std::ssize(decision.pdschs);
  totals_.puschs += std::ssize(decision.puschs);
  totals_.srs += std::ssize(decision.srs);
  totals_.layers += MostLayers(decision.pdschs);
  totals_.slots_with_pdschs += decision.pdschs.empty() ? 0 : 1;
  ++totals_.slots;
  traffic_.Serve(decision);
  answers_.Answer(decision);
  slot_ = slot_ + 1;
}

absl::Status LoadedCell::Verify() const {
  int unserved = 0;
  for (int index = 0; index < std::ssize(ues_); ++index)
    unserved += traffic_.has_downlink(index) && !ues_[index].served ? 1 : 0;
  if (unserved > 0) return absl::InternalError(std::to_string(unserved) + " UEs were never served");
  if (scheduler_->input_faults() != InputFaults{}) {
    return absl::InternalError("the scheduler ignored some of its inputs");
  }
  return absl::OkStatus();
}

}  // namespace nrsched::bench
