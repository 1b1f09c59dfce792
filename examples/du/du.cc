// The least that a DU does: it builds a cell, adds a UE, reports its buffer, asks for each slot,
// and returns the feedback. Here a perfect link stands in for the PHY.
//
//   bazel run //examples/du:du_cc
#include <cstdint>
#include <iostream>
#include <memory>
#include <vector>

#include "scheduler/config_builder.h"
#include "scheduler/scheduler.h"

namespace {

constexpr nrsched::CellId kCell{0};
constexpr nrsched::Rnti kRnti{0x4601};
constexpr uint8_t kLcid = 4;  // The builder's default.
constexpr uint32_t kFileBytes = 20'000;

absl::StatusOr<std::unique_ptr<nrsched::Scheduler>> MakeScheduler() {
  nrsched::v1::CellProfile cell;
  cell.set_pattern("DDDSU");
  cell.set_expected_ues(8);
  absl::StatusOr<nrsched::ConfigBuilder> builder = nrsched::ConfigBuilder::Create(cell);
  if (!builder.ok()) return builder.status();

  nrsched::v1::SchedulerConfig config;
  *config.add_cells() = builder->cell_config();
  auto scheduler = nrsched::Scheduler::Create(config, *nrsched::MakePolicy("proportional_fair"));
  if (!scheduler.ok()) return scheduler;

  nrsched::v1::UeProfile profile;
  profile.set_rnti(static_cast<uint32_t>(kRnti));
  const absl::StatusOr<nrsched::v1::UeConfig> ue = builder->AddUe(profile);
  if (!ue.ok()) return ue.status();
  if (absl::Status added = (*scheduler)->AddUe(*ue); !added.ok()) return added;
  return scheduler;
}

absl::Status ToStatus(const nrsched::Verdict& verdict) {
  return verdict.ok() ? absl::OkStatus() : absl::InternalError(verdict.ToString());
}

absl::Status SendFile(nrsched::Scheduler& scheduler) {
  absl::Status status = ToStatus(scheduler.Push(
      nrsched::DlBufferIndication{.rnti = kRnti, .lcid = kLcid, .bytes = kFileBytes}));
  uint32_t sent = 0;
  for (nrsched::Slot slot(/*numerology=*/1, /*sfn=*/0, /*index=*/0);
       status.ok() && sent < kFileBytes; slot = slot + 1) {
    if (slot.sfn() == 10) return absl::DeadlineExceededError("the file is not sent after 100 ms");
    const nrsched::SlotDecision& decision = scheduler.Schedule(kCell, slot);
    for (const nrsched::PdschPdu& pdsch : decision.pdschs) {
      for (const nrsched::LogicalChannelGrant& grant : pdsch.logical_channels) sent += grant.bytes;
      std::cout << "slot " << slot.count() << ": " << pdsch.prbs.size() << " PRBs at MCS "
                << int{pdsch.codewords[0].mcs_index} << ", " << sent << " bytes so far\n";
    }
    for (const nrsched::PucchPdu& pucch : decision.pucchs) {
      // With two PDUs for one HARQ-ACK, a UE without an SR uses the one that has no SR bit.
      if (pucch.harq_ack_bits == 0 || (pucch.format == 1 && pucch.sr_bits > 0)) continue;
      const std::vector<nrsched::HarqAck> acks(pucch.harq_ack_bits, nrsched::HarqAck::kAck);
      status.Update(ToStatus(scheduler.Push(nrsched::UciIndication{
          .cell_id = kCell, .slot = slot, .rnti = pucch.rnti, .harq_ack = acks})));
    }
  }
  return status;
}

}  // namespace

int main() {
  const absl::StatusOr<std::unique_ptr<nrsched::Scheduler>> scheduler = MakeScheduler();
  const absl::Status status = scheduler.ok() ? SendFile(**scheduler) : scheduler.status();
  if (!status.ok()) std::cerr << status << '\n';
  return status.ok() ? 0 : 1;
}
