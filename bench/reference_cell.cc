#include "bench/reference_cell.h"

#include <algorithm>
#include <string>
#include <utility>

#include "scheduler/config_builder.h"

namespace nrsched::bench {
namespace {

constexpr int kFirstRnti = 0x4601;
constexpr uint8_t kDataLcid = 4;
constexpr int kFeedbackDelaySlots = 6;
constexpr uint32_t kMassiveQueueBytes = 8 << 20;
constexpr int kNumerology = 1;
constexpr double kSlotSeconds = 0.5e-3;
constexpr double kDownlinkShare = 0.8;

v1::CellProfile ReferenceProfile(int ues) {
  v1::CellProfile profile;
  profile.set_bandwidth_mhz(100);
  profile.set_scs_khz(30);
  profile.set_pattern("DDDDDDDSUU");
  profile.set_special_slot("8:6:0");
  profile.set_dl_ports(4);
  profile.set_coreset_symbols(2);
  profile.set_dmrs_additional_position(2);
  profile.set_expected_ues(ues);
  profile.set_sr_period_slots(160);
  profile.set_csi_report_period_slots(160);
  profile.set_csi_rs_period_slots(160);
  profile.set_no_srs(true);
  profile.mutable_system_information()->set_sib1_repetition_ms(160);
  v1::SchedulingOptions::Link& downlink = *profile.mutable_scheduling_options()->mutable_downlink();
  downlink.set_backlogged_ues_per_slot(9);
  downlink.set_max_grants_per_slot(16);
  return profile;
}

}  // namespace

struct ReferenceCell::Workload {
  int ues = 0;
  uint32_t buffer_bytes = 0;
  v1::CellProfile cell;
  v1::UeProfile ue;
  UeScript script;
};

absl::StatusOr<ReferenceCell> ReferenceCell::Create(int ues, uint32_t buffer_bytes,
                                                    const Observer& observer) {
  return Create({ues, buffer_bytes, ReferenceProfile(ues)}, observer);
}

absl::StatusOr<ReferenceCell> ReferenceCell::CreateMassive(int ues, const Observer& observer) {
  Workload workload = {.ues = ues,
                       .buffer_bytes = kFullBufferBytes,
                       .script = {.rank = 1,
                                  .nack_rate = 0.05,
                                  .crc_error_rate = 0.05,
                                  .ul_buffer_bytes = kFullBufferBytes,
                                  .ul_snr_db = 10,
                                  .srs_rx_ports = 64,
                                  .srs_subband_prbs = 16}};
  workload.cell.set_bandwidth_mhz(100);
  workload.cell.set_pattern("DDDDDDDSUU");
  workload.cell.set_massive_mimo(true);
  workload.cell.set_expected_ues(ues);
  workload.ue.add_presets(v1::PRESET_RECIPROCITY);
  v1::DmrsConfig& dmrs = *workload.ue.mutable_dl_dmrs();
  dmrs.set_dmrs_type(2);
  dmrs.set_max_length(2);
  dmrs.set_dmrs_type_enh(true);
  return Create(workload, observer);
}

absl::StatusOr<ReferenceCell> ReferenceCell::Create(const Workload& workload,
                                                    const Observer& observer) {
  const int ues = workload.ues;
  absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(workload.cell);
  if (!builder.ok()) return builder.status();
  v1::SchedulerConfig config;
  *config.add_cells() = builder->cell_config();
  config.set_max_ues(ues);
  if (workload.cell.massive_mimo()) config.set_indication_queue_bytes(kMassiveQueueBytes);
  auto scheduler = Scheduler::Create(config, *MakePolicy("proportional_fair"));
  if (!scheduler.ok()) return scheduler.status();
  if (observer.cell) observer.cell(config);
  for (int i = 0; i < ues; ++i) {
    v1::UeProfile profile = workload.ue;
    profile.set_rnti(kFirstRnti + i);
    const absl::StatusOr<v1::UeConfig> ue = builder->AddUe(profile);
    if (!ue.ok()) return ue.status();
    if (absl::Status added = (*scheduler)->AddUe(*ue); !added.ok()) return added;
    if (observer.ue) observer.ue(*ue);
  }
  return ReferenceCell(*std::move(scheduler), workload);
}

ReferenceCell::ReferenceCell(std::unique_ptr<Scheduler> scheduler, const Workload& workload)
    : scheduler_(std::move(scheduler)),
      buffer_bytes_(workload.buffer_bytes),
      ues_(kFeedbackDelaySlots, [script = workload.script](Rnti) { return script; }),
      slot_(kNumerology, 0, 0),
      served_(workload.ues) {}

// The scheduler counts what Push refuses, and Verify reads those counters.
void ReferenceCell::PushInputs(const std::function<void(const AnyIndication&)>& also) {
  for (const AnyIndication& indication : ues_.Due()) {
    (void)Push(*scheduler_, indication);
    if (also) also(indication);
  }
  for (size_t i = 0; i < served_.size(); ++i) {
    const DlBufferIndication buffer = {
        .rnti = static_cast<Rnti>(kFirstRnti + i), .lcid = kDataLcid, .bytes = buffer_bytes_};
    (void)scheduler_->Push(buffer);
    if (also) also(buffer);
  }
}

void ReferenceCell::Account(const SlotDecision& decision) {
  int most = 0;
  for (const PdschPdu& pdsch : decision.pdschs) {
    int layers = 0;
    for (const PdschPdu& other : decision.pdschs)
      layers += other.prbs == pdsch.prbs ? other.nrof_layers : 0;
    most = std::max(most, layers);
    served_.at(static_cast<int>(pdsch.rnti) - kFirstRnti) = true;
    ++pdschs_;
    for (int i = 0; i < pdsch.nrof_codewords; ++i) {
      if (pdsch.codewords[i].new_data) bits_ += pdsch.codewords[i].tbs_bits;
    }
  }
  layers_ += most;
  slots_with_pdschs_ += most > 0 ? 1 : 0;
  ues_.Answer(decision);
  slot_ = slot_ + 1;
  ++slots_;
}

double ReferenceCell::pdschs_per_downlink_slot() const {
  return pdschs_ / (kDownlinkShare * slots_);
}

double ReferenceCell::downlink_layers() const {
  return static_cast<double>(layers_) / static_cast<double>(slots_with_pdschs_);
}

double ReferenceCell::mbps() const { return bits_ / (kSlotSeconds * slots_) / 1e6; }

absl::Status ReferenceCell::Verify() const {
  if (const auto unserved = std::count(served_.begin(), served_.end(), false); unserved > 0) {
    return absl::InternalError(std::to_string(unserved) + " UEs were never served");
  }
  if (scheduler_->input_faults() != InputFaults{}) {
    return absl::InternalError("the scheduler ignored some of its inputs");
  }
  return absl::OkStatus();
}

}  // namespace nrsched::bench
