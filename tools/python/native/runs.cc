// A simulation that Python steps through, and whose policy may be a Python function.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>

#include <cstdint>
#include <exception>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include "scheduler/policy.h"
#include "scheduler/recording/trace_writer.h"
#include "tools/cli/grant_table.h"
#include "tools/cli/summary_output.h"
#include "tools/python/native/bindings.h"
#include "tools/python/native/scenarios.h"
#include "tools/simulator/simulator.h"

namespace nrsched::python {
namespace {

template <class T>
void CopyAnswer(const Input<T>& values, std::span<T> out) {
  if (values.size() != out.size()) throw nb::value_error("not one value for each candidate");
  std::copy_n(values.data(), out.size(), out.begin());
}

// Asks a function, and where that answers None, a built-in policy. No exception may pass through
// the scheduler, so the first is kept, and from then on nobody is granted anything.
class FunctionPolicy final : public Policy {
 public:
  explicit FunctionPolicy(std::unique_ptr<Policy> built_in) : built_in_(std::move(built_in)) {}

  void Use(nb::handle function, int64_t slot) {
    function_ = function;
    slot_ = slot;
  }
  bool failed() const { return failed_; }
  // It lets go of the error, whose frames hold the run that holds this.
  void RaiseIfFailed() {
    if (error_) std::rethrow_exception(std::exchange(error_, nullptr));
  }

  void Rank(const Candidates& candidates, const Ranking& ranking) override {
    if (candidates.size() == 0) return;
    if (!failed_) {
      const nb::gil_scoped_acquire gil;
      try {
        if (!Ask(candidates, ranking)) built_in_->Rank(candidates, ranking);
        return;
      } catch (const std::exception&) {
        error_ = std::current_exception();
        failed_ = true;
      }
    }
    std::ranges::fill(ranking.priority, -std::numeric_limits<float>::infinity());
  }

 private:
  bool Ask(const Candidates& ues, const Ranking& ranking) {
    // Unsigned arrays would wrap around under a minus sign.
    const nb::object answer = function_(
        slot_, static_cast<int>(ues.cell_id), ues.direction == Direction::kUplink,
        CopyArray<int64_t>(ues.rnti), CopyArray<int64_t>(ues.buffer_bytes),
        CopyArray<float>(ues.achievable_rate), CopyArray<float>(ues.average_rate),
        CopyArray<float>(ues.slots_since_grant), CopyArray<float>(ues.head_of_line_delay_ms),
        CopyArray<int64_t>(ues.channel_priority), CopyArray<float>(ues.delay_budget_used),
        CopyArray<float>(ues.guarantee_lag_ms), CopyArray<int64_t>(ues.slice_id));
    if (answer.is_none()) return false;
    const auto [priority, max_prbs, mcs_offset] = nb::cast<
        std::tuple<Input<float>, std::optional<Input<uint16_t>>, std::optional<Input<int8_t>>>>(
        answer);
    CopyAnswer(priority, ranking.priority);
    if (max_prbs) CopyAnswer(*max_prbs, ranking.max_prbs);
    if (mcs_offset) CopyAnswer(*mcs_offset, ranking.mcs_offset);
    return true;
  }

  std::unique_ptr<Policy> built_in_;
  nb::handle function_;
  int64_t slot_ = 0;
  bool failed_ = false;
  std::exception_ptr error_;
};

// One thread at a time may use it.
class Run {
 public:
  Run(const nb::bytes& scenario, std::optional<uint32_t> slots, std::optional<uint64_t> seed,
      const std::optional<std::string>& built_in, const std::optional<std::string>& function_name,
      const std::optional<nb::bytes>& trace, bool grants)
      : scenario_(ScenarioOf(scenario)) {
    if (slots) scenario_.set_slots(*slots);
    if (slots && *slots <= scenario_.warm_up_slots()) scenario_.clear_warm_up_slots();
    if (seed) scenario_.set_seed(*seed);
    if (built_in) scenario_.set_policy(*built_in);
    sim::SimulationOptions options;
    if (function_name) {
      options.policy = &policy_.emplace(ValueOrRaise(
          MakePolicy(scenario_.policy().empty() ? "proportional_fair" : scenario_.policy())));
      options.policy_name = *function_name;
    }
    if (trace) trace_path_ = StringOf(*trace);
    if (grants) grants_ = cli::GrantTable::Header();
    if (trace || grants) options.trace = [this](const auto& record) { return Record(record); };
    run_ = ValueOrRaise(sim::SteppedRun::Create(scenario_, options));
  }

  const sim::SteppedRun& run() const { return *run_; }

  // Whether it has run all these slots.
  bool Advance(int64_t slots, nb::handle function) {
    {
      const nb::gil_scoped_release unlocked;
      for (; slots > 0 && !(policy_ && policy_->failed()); --slots) {
        if (policy_) policy_->Use(function, run_->slots_done());
        if (!run_->Step()) break;
      }
    }
    if (policy_) policy_->RaiseIfFailed();
    return slots == 0;
  }

  nb::tuple Totals() const {
    const std::vector<sim::UeTotals> totals = run_->Totals();
    const auto column = [&](auto member) {
      Output<int64_t> array = NewArray<int64_t>(totals.size());
      std::ranges::transform(totals, array.data(), member);
      return array;
    };
    return nb::make_tuple(column(&sim::UeTotals::rnti), column(&sim::UeTotals::slots_connected),
                          column(&sim::UeTotals::dl_delivered_bytes),
                          column(&sim::UeTotals::ul_delivered_bytes));
  }

  // Once Advance has returned false.
  nb::tuple Finish() {
    const sim::Summary summary = ValueOrRaise(run_->Finish());
    if (writer_) RaiseIfError(writer_->Close());
    return nb::make_tuple(TextOf(cli::SummaryJson(summary)), TextOf(cli::SummaryText(summary)),
                          BytesOf(std::exchange(grants_, {})));
  }

 private:
  absl::Status Record(const v1::TraceRecord& record) {
    if (!grants_.empty()) {
      const absl::StatusOr<std::string> rows = table_.Rows(record);
      if (!rows.ok()) return rows.status();
      grants_ += *rows;
    }
    if (!trace_path_) return absl::OkStatus();
    // The file is made for its first record, so a scenario that is refused replaces nothing.
    if (!writer_) {
      auto created = recording::TraceWriter::Create(*trace_path_);
      if (!created.ok()) return absl::UnavailableError(created.status().message());
      writer_ = *std::move(created);
    }
    return writer_->Write(record);
  }

  v1::Scenario scenario_;
  std::optional<FunctionPolicy> policy_;
  std::optional<std::string> trace_path_;
  std::optional<recording::TraceWriter> writer_;
  cli::GrantTable table_;
  std::string grants_;  // Empty if they are not wanted.
  std::unique_ptr<sim::SteppedRun> run_;
};

}  // namespace

void BindRuns(nb::module_& module) {
  using Name = const std::optional<std::string>&;
  nb::class_<Run>(module, "Run")
      .def(nb::init<const nb::bytes&, std::optional<uint32_t>, std::optional<uint64_t>, Name, Name,
                    const std::optional<nb::bytes>&, bool>(),
           nb::arg("scenario"), nb::arg("slots").none(), nb::arg("seed").none(),
           nb::arg("built_in").none(), nb::arg("function_name").none(), nb::arg("trace").none(),
           nb::arg("grants"))
      .def_prop_ro("slots", [](const Run& self) { return self.run().slots(); })
      .def_prop_ro("slots_done", [](const Run& self) { return self.run().slots_done(); })
      .def_prop_ro("slot_ms", [](const Run& self) { return self.run().slot_ms(); })
      .def("advance", &Run::Advance, nb::arg("slots"), nb::arg("function").none())
      .def("totals", &Run::Totals)
      .def("finish", &Run::Finish);
  module.def("check_policy",
             [](const std::string& name) { RaiseIfError(MakePolicy(name).status()); });
}

}  // namespace nrsched::python
