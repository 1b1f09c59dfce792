// The functions of the C API that return a status.
#include <bit>
#include <cstdio>
#include <exception>
#include <limits>
#include <new>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "scheduler/c_api/handle.h"

namespace nrsched::c {
namespace {

absl::Status NullError(const char* field) {
  return absl::InvalidArgumentError(
      absl::StrCat(field, " is null; allowed: a pointer that is not"));
}

nrsched_status Report(nrsched_status code, absl::string_view text, nrsched_error* error) {
  if (error != nullptr) {
    std::snprintf(error->message, sizeof error->message, "%.*s", static_cast<int>(text.size()),
                  text.empty() ? "" : text.data());
  }
  return code;
}

// No exception may reach C.
template <class Call>
nrsched_status Guarded(nrsched_error* error, const Call& call) noexcept {
  try {
    const absl::Status status = call();
    return Report(static_cast<nrsched_status>(status.code()), status.message(), error);
  } catch (const std::bad_alloc&) {
    return Report(NRSCHED_RESOURCE_EXHAUSTED, "out of memory", error);
  } catch (const std::exception& exception) {
    return Report(NRSCHED_INTERNAL, exception.what(), error);
  }
}

template <class Call>
nrsched_status With(const nrsched_scheduler* handle, nrsched_error* error, const Call& call) {
  return Guarded(
      error, [&] { return handle != nullptr ? call(*handle->scheduler) : NullError("scheduler"); });
}

template <class Call>
nrsched_status WithRecorder(const nrsched_scheduler* handle, nrsched_error* error, Call call) {
  return With(handle, error, [&](Scheduler& /*scheduler*/) {
    if (handle->recorder != nullptr) return ((*handle->recorder).*call)();
    return absl::FailedPreconditionError("the scheduler was created without a trace_path");
  });
}

template <class Message, class Use>
absl::Status Parsed(const void* bytes, size_t size, const Use& use) {
  if (bytes == nullptr && size != 0) return NullError("config");
  Message message;
  if (size <= std::numeric_limits<int>::max() &&
      (size == 0 || message.ParseFromArray(bytes, static_cast<int>(size)))) {
    return use(message);
  }
  return absl::InvalidArgumentError(absl::StrCat("config is ", size,
                                                 " bytes that do not parse; allowed: a serialised ",
                                                 message.GetTypeName()));
}

template <class Counters, class CCounters>
absl::Status Give(const absl::StatusOr<Counters>& counters, CCounters* out) {
  if (out == nullptr) return NullError("the pointer to the counters");
  if (counters.ok()) *out = std::bit_cast<CCounters>(*counters);
  return counters.status();
}

absl::Status Fill(const v1::SchedulerConfig& config, const nrsched_options& options,
                  nrsched_scheduler& handle) {
  const char* name = options.policy != nullptr ? options.policy : "proportional_fair";
  absl::StatusOr<std::unique_ptr<Policy>> policy = MakePolicy(name);
  if (!policy.ok()) return policy.status();
  if (options.trace_path != nullptr) {
    RecorderOptions trace = {
        .path = options.trace_path, .policy = name, .max_file_bytes = options.trace_max_file_bytes};
    if (options.trace_ring_bytes != 0) trace.ring_bytes = options.trace_ring_bytes;
    absl::StatusOr<std::unique_ptr<Recorder>> recorder = Recorder::Create(trace);
    if (!recorder.ok()) return recorder.status();
    handle.recorder = *std::move(recorder);
  }
  absl::StatusOr<std::unique_ptr<Scheduler>> scheduler =
      handle.recorder != nullptr ? handle.recorder->CreateScheduler(config, *std::move(policy))
                                 : Scheduler::Create(config, *std::move(policy));
  if (!scheduler.ok()) return scheduler.status();
  handle.scheduler = *std::move(scheduler);
  return absl::OkStatus();
}

}  // namespace
}  // namespace nrsched::c

// Functions with C linkage are the same in every namespace.
namespace nrsched {
extern "C" {

nrsched_status nrsched_create(const void* config, size_t size, const nrsched_options* options,
                              nrsched_scheduler** scheduler, nrsched_error* error) {
  return c::Guarded(error, [&] {
    if (scheduler == nullptr) return c::NullError("scheduler");
    auto handle = std::make_unique<nrsched_scheduler>();
    absl::Status status = c::Parsed<v1::SchedulerConfig>(config, size, [&](const auto& message) {
      return c::Fill(message, options != nullptr ? *options : nrsched_options{}, *handle);
    });
    if (status.ok()) *scheduler = handle.release();
    return status;
  });
}

void nrsched_destroy(nrsched_scheduler* scheduler) { delete scheduler; }

nrsched_status nrsched_add_cell(nrsched_scheduler* scheduler, const void* config, size_t size,
                                nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) {
    return c::Parsed<v1::CellConfig>(config, size,
                                     [&](const auto& message) { return s.AddCell(message); });
  });
}

nrsched_status nrsched_deactivate_cell(nrsched_scheduler* scheduler, uint8_t cell_id,
                                       nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) { return s.DeactivateCell(CellId{cell_id}); });
}

nrsched_status nrsched_activate_cell(nrsched_scheduler* scheduler, uint8_t cell_id,
                                     nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) { return s.ActivateCell(CellId{cell_id}); });
}

nrsched_status nrsched_remove_cell(nrsched_scheduler* scheduler, uint8_t cell_id,
                                   nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) { return s.RemoveCell(CellId{cell_id}); });
}

nrsched_status nrsched_add_ue(nrsched_scheduler* scheduler, const void* config, size_t size,
                              nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) {
    return c::Parsed<v1::UeConfig>(config, size,
                                   [&](const auto& message) { return s.AddUe(message); });
  });
}

nrsched_status nrsched_reconfigure_ue(nrsched_scheduler* scheduler, const void* config, size_t size,
                                      nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) {
    return c::Parsed<v1::UeConfig>(config, size,
                                   [&](const auto& message) { return s.ReconfigureUe(message); });
  });
}

nrsched_status nrsched_confirm_ue_config(nrsched_scheduler* scheduler, uint16_t rnti,
                                         nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) { return s.ConfirmUeConfig(Rnti{rnti}); });
}

nrsched_status nrsched_remove_ue(nrsched_scheduler* scheduler, uint16_t rnti,
                                 nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) { return s.RemoveUe(Rnti{rnti}); });
}

nrsched_status nrsched_set_slices(nrsched_scheduler* scheduler, uint8_t cell_id, const void* config,
                                  size_t size, nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) {
    return c::Parsed<v1::SliceConfig>(
        config, size, [&](const auto& message) { return s.SetSlices(CellId{cell_id}, message); });
  });
}

nrsched_status nrsched_get_input_faults(const nrsched_scheduler* scheduler,
                                        nrsched_input_faults* faults, nrsched_error* error) {
  return c::With(scheduler, error,
                 [&](Scheduler& s) { return c::Give<InputFaults>(s.input_faults(), faults); });
}

nrsched_status nrsched_get_cell_counters(const nrsched_scheduler* scheduler, uint8_t cell_id,
                                         nrsched_traffic_counters* counters, nrsched_error* error) {
  return c::With(scheduler, error,
                 [&](Scheduler& s) { return c::Give(s.CellCounters(CellId{cell_id}), counters); });
}

nrsched_status nrsched_get_common_counters(const nrsched_scheduler* scheduler, uint8_t cell_id,
                                           nrsched_common_channel_counters* counters,
                                           nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) {
    return c::Give(s.CommonCounters(CellId{cell_id}), counters);
  });
}

nrsched_status nrsched_get_slice_counters(const nrsched_scheduler* scheduler, uint8_t cell_id,
                                          int slice_id, nrsched_traffic_counters* counters,
                                          nrsched_error* error) {
  return c::With(scheduler, error, [&](Scheduler& s) {
    return c::Give(s.SliceCounters(CellId{cell_id}, slice_id), counters);
  });
}

nrsched_status nrsched_get_ue_counters(const nrsched_scheduler* scheduler, uint16_t rnti,
                                       nrsched_traffic_counters* counters, nrsched_error* error) {
  return c::With(scheduler, error,
                 [&](Scheduler& s) { return c::Give(s.UeCounters(Rnti{rnti}), counters); });
}

nrsched_status nrsched_trace_status(const nrsched_scheduler* scheduler, nrsched_error* error) {
  return c::WithRecorder(scheduler, error, &Recorder::status);
}

nrsched_status nrsched_close_trace(nrsched_scheduler* scheduler, nrsched_error* error) {
  return c::WithRecorder(scheduler, error, &Recorder::Close);
}

}  // extern "C"
}  // namespace nrsched
