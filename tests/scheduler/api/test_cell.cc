#include "tests/scheduler/api/test_cell.h"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <utility>

#include "gtest/gtest.h"
#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/indication.pb.h"
#include "scheduler/codec.h"
#include "scheduler/config_builder.h"
#include "tests/support/text_proto.h"
#include "tools/ue_model/judge.h"

namespace nrsched::test {
namespace {

// GoogleTest reports the exception and goes on to the next test.
void Require(const absl::Status& status) {
  if (!status.ok()) throw std::runtime_error(status.ToString());
}

template <class T>
T Require(absl::StatusOr<T> result) {
  Require(result.status());
  return *std::move(result);
}

}  // namespace

bench::UeScript BusyUe(Rnti rnti) {
  const int n = static_cast<int>(rnti);
  return {.rank = 1 + n % 4,
          .cqi = 5 + n % 11,
          .nack_rate = 0.15,
          .crc_error_rate = 0.15,
          .ul_buffer_bytes = 50'000,
          .ul_snr_db = static_cast<float>(5 + n * 7 % 25)};
}

struct TestCell::State {
  Options options;
  ConfigBuilder builder;
  bench::ScriptedUes ues;
  v1::SchedulerConfig config;
  std::unique_ptr<Scheduler> scheduler;
  ue_model::Judge judge;
  v1::SlotDecision message;
};

TestCell::TestCell(Options options) {
  ConfigBuilder builder =
      Require(ConfigBuilder::Create(ParseText<v1::CellProfile>(options.profile)));
  state_.reset(new State{std::move(options), std::move(builder),
                         bench::ScriptedUes(2, [this](Rnti rnti) { return script(rnti); })});
  State& state = *state_;
  v1::CellConfig& cell = *state.config.add_cells() = state.builder.cell_config();
  if (state.options.edit_cell) state.options.edit_cell(cell);
  state.config.set_max_ues(std::max(state.options.max_ues, state.options.ues));
  state.config.set_indication_queue_bytes(state.options.queue_bytes);
  if (!state.options.policy) state.options.policy = Require(MakePolicy("proportional_fair"));
  state.scheduler = Require(Scheduler::Create(state.config, std::move(state.options.policy)));
  state.judge.Start(state.config);

  const uint32_t khz = cell.serving_cell_config_common()
                           .downlink_config_common()
                           .frequency_info_dl()
                           .scs_specific_carrier()
                           .subcarrier_spacing();
  slot_ = Slot(std::countr_zero(khz / 15), state.options.first_sfn, 0);
  push = [this](const bench::AnyIndication& indication) {
    const Verdict verdict = bench::Push(scheduler(), indication);
    if (!verdict.ok()) throw std::runtime_error(verdict.ToString());
  };
  schedule = [this](Slot slot) -> const SlotDecision& {
    return scheduler().Schedule(CellId{}, slot);
  };
  for (int i = 0; i < state.options.ues; ++i) AddUe(kFirstRnti + i);
}

TestCell::~TestCell() {
  const std::vector<ue_model::Violation>& violations = state_->judge.violations();
  for (size_t i = 0; i < std::min<size_t>(violations.size(), 3); ++i) {
    ADD_FAILURE() << ToString(violations[i]) << " (of " << state_->judge.violation_count() << ")";
  }
}

absl::StatusOr<v1::UeConfig> TestCell::BuildUe(int rnti) {
  auto profile = ParseText<v1::UeProfile>(state_->options.ue_profile);
  profile.set_rnti(rnti);
  absl::StatusOr<v1::UeConfig> ue = state_->builder.AddUe(profile);
  if (ue.ok() && state_->options.edit_ue) state_->options.edit_ue(*ue);
  return ue;
}

absl::Status TestCell::AddUe(const v1::UeConfig& ue) {
  if (absl::Status status = scheduler().AddUe(ue); !status.ok()) return status;
  state_->judge.AddUe(ue);
  rntis_.insert(ue.rnti());
  return absl::OkStatus();
}

void TestCell::AddUe(int rnti) { Require(AddUe(Require(BuildUe(rnti)))); }

void TestCell::RemoveUe(int rnti) {
  Require(scheduler().RemoveUe(static_cast<Rnti>(rnti)));
  Require(state_->builder.RemoveUe(static_cast<Rnti>(rnti)));
  rntis_.erase(rnti);
}

absl::Status TestCell::ReconfigureUe(int rnti, const std::string& ue_profile) {
  auto profile = ParseText<v1::UeProfile>(ue_profile);
  profile.set_rnti(rnti);
  const v1::UeConfig ue = Require(state_->builder.ReconfigureUe(profile));
  absl::Status status = scheduler().ReconfigureUe(ue);
  if (status.ok()) state_->judge.ReconfigureUe(ue);
  return status;
}

void TestCell::Push(const bench::AnyIndication& indication) {
  push(indication);
  v1::Indication message;
  std::visit([&](const auto& kind) { ToProto(kind, message); }, indication);
  state_->judge.Observe(message);
}

const SlotDecision& TestCell::Step() {
  for (const bench::AnyIndication& indication : state_->ues.Due()) {
    const auto is_heard = [&](const auto& kind) {
      if constexpr (requires { kind.rnti; }) return heard(kind.rnti);
      return true;
    };
    if (std::visit(is_heard, indication)) Push(indication);
  }
  for (const int rnti : rntis_) {
    push(DlBufferIndication{
        .rnti = static_cast<Rnti>(rnti), .lcid = kLcid, .bytes = dl_buffer_bytes});
  }
  const SlotDecision& decision = schedule(slot_);
  slot_ = slot_ + 1;
  state_->ues.Answer(decision);
  ToProto(decision, state_->message);
  state_->judge.Observe(state_->message);
  state_->message.mutable_slot()->clear_sfn();
  history_.push_back(std::hash<std::string>()(state_->message.SerializeAsString()));
  return decision;
}

void TestCell::Run(int slots) {
  for (int i = 0; i < slots; ++i) Step();
}

const SlotDecision* TestCell::RunUntil(const std::function<bool(const SlotDecision&)>& found,
                                       int slots) {
  for (int i = 0; i < slots; ++i) {
    if (const SlotDecision& decision = Step(); found(decision)) return &decision;
  }
  return nullptr;
}

bool TestCell::RunUntilEvent(int rnti, UeEvent::Kind kind, int slots) {
  const auto has_event = [&](const SlotDecision& decision) {
    return std::ranges::any_of(decision.ue_events, [&](const UeEvent& event) {
      return event.rnti == static_cast<Rnti>(rnti) && event.kind == kind;
    });
  };
  return RunUntil(has_event, slots) != nullptr;
}

Scheduler& TestCell::scheduler() { return *state_->scheduler; }

const v1::SchedulerConfig& TestCell::config() const { return state_->config; }

int64_t TestCell::feature(const std::string& name) const {
  return state_->judge.features().at(name);
}

}  // namespace nrsched::test
