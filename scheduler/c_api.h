// nrsched for C11. Each function is the member of Scheduler that has its name, and scheduler.h says
// what it does and which threads may call it. Configurations are serialised messages of nrsched.v1.
//
//   nrsched_error error;
//   nrsched_scheduler* scheduler = NULL;
//   if (nrsched_create(bytes, size, NULL, &scheduler, &error) != NRSCHED_OK) puts(error.message);
//   nrsched_slot_decision decision;
//   nrsched_schedule(scheduler, cell_id, slot, &decision);
//
// A null pointer is refused like any other bad value, but where a comment allows it.
#pragma once

#include "scheduler/c_types.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct nrsched_scheduler nrsched_scheduler;

// The values of absl::StatusCode that occur.
typedef enum {
  NRSCHED_OK = 0,
  NRSCHED_INVALID_ARGUMENT = 3,
  NRSCHED_NOT_FOUND = 5,
  NRSCHED_ALREADY_EXISTS = 6,
  NRSCHED_RESOURCE_EXHAUSTED = 8,
  NRSCHED_FAILED_PRECONDITION = 9,
  NRSCHED_UNIMPLEMENTED = 12,
  NRSCHED_INTERNAL = 13,
  NRSCHED_UNAVAILABLE = 14
} nrsched_status;

// Filled in by each function that is given one: empty on success. It may be null.
typedef struct {
  char message[1024];
} nrsched_error;

typedef enum {
  NRSCHED_ACCEPTED,
  NRSCHED_QUEUE_FULL,
  NRSCHED_MALFORMED,
  NRSCHED_NOT_FINITE
} nrsched_verdict_code;

// With the last two codes: what is at fault. The strings are literals.
typedef struct {
  nrsched_verdict_code code;
  const char* field;
  double value;
  const char* allowed;
} nrsched_verdict;

// Members that are null or 0 have their defaults.
typedef struct {
  const char* policy;  // A built-in one; "proportional_fair" by default.
  // With a path the scheduler is recorded, as recorder.h describes.
  const char* trace_path;
  size_t trace_ring_bytes;
  uint64_t trace_max_file_bytes;
} nrsched_options;

// From a SchedulerConfig. `options` may be null.
nrsched_status nrsched_create(const void* config, size_t size, const nrsched_options* options,
                              nrsched_scheduler** scheduler, nrsched_error* error);
// Closes its trace. No other call may be under way. It may be null.
void nrsched_destroy(nrsched_scheduler* scheduler);

// From a CellConfig.
nrsched_status nrsched_add_cell(nrsched_scheduler* scheduler, const void* config, size_t size,
                                nrsched_error* error);
nrsched_status nrsched_deactivate_cell(nrsched_scheduler* scheduler, uint8_t cell_id,
                                       nrsched_error* error);
nrsched_status nrsched_activate_cell(nrsched_scheduler* scheduler, uint8_t cell_id,
                                     nrsched_error* error);
nrsched_status nrsched_remove_cell(nrsched_scheduler* scheduler, uint8_t cell_id,
                                   nrsched_error* error);

// From a UeConfig.
nrsched_status nrsched_add_ue(nrsched_scheduler* scheduler, const void* config, size_t size,
                              nrsched_error* error);
nrsched_status nrsched_reconfigure_ue(nrsched_scheduler* scheduler, const void* config, size_t size,
                                      nrsched_error* error);
nrsched_status nrsched_confirm_ue_config(nrsched_scheduler* scheduler, uint16_t rnti,
                                         nrsched_error* error);
nrsched_status nrsched_remove_ue(nrsched_scheduler* scheduler, uint16_t rnti, nrsched_error* error);

// From a SliceConfig.
nrsched_status nrsched_set_slices(nrsched_scheduler* scheduler, uint8_t cell_id, const void* config,
                                  size_t size, nrsched_error* error);

// A null pointer, or a slot that is out of range, is not counted among the input faults.
nrsched_verdict nrsched_push_dl_buffer(nrsched_scheduler* scheduler,
                                       const nrsched_dl_buffer_indication* indication);
nrsched_verdict nrsched_push_bsr(nrsched_scheduler* scheduler,
                                 const nrsched_bsr_indication* indication);
nrsched_verdict nrsched_push_crc(nrsched_scheduler* scheduler,
                                 const nrsched_crc_indication* indication);
nrsched_verdict nrsched_push_uci(nrsched_scheduler* scheduler,
                                 const nrsched_uci_indication* indication);
nrsched_verdict nrsched_push_srs(nrsched_scheduler* scheduler,
                                 const nrsched_srs_indication* indication);
nrsched_verdict nrsched_push_dropped_slot(nrsched_scheduler* scheduler,
                                          const nrsched_dropped_slot_indication* indication);
nrsched_verdict nrsched_push_phr(nrsched_scheduler* scheduler,
                                 const nrsched_phr_indication* indication);
nrsched_verdict nrsched_push_mac_ce(nrsched_scheduler* scheduler,
                                    const nrsched_mac_ce_indication* indication);
nrsched_verdict nrsched_push_rach(nrsched_scheduler* scheduler,
                                  const nrsched_rach_indication* indication);
nrsched_verdict nrsched_push_crnti(nrsched_scheduler* scheduler,
                                   const nrsched_crnti_indication* indication);
nrsched_verdict nrsched_push_paging(nrsched_scheduler* scheduler,
                                    const nrsched_paging_indication* indication);
nrsched_verdict nrsched_push_system_information(
    nrsched_scheduler* scheduler, const nrsched_system_information_indication* indication);

// The arrays are the scheduler's own, and are valid until the cell's next call. The verdict is only
// about the arguments: with it as with a slot that the scheduler refuses, the decision is empty.
nrsched_verdict nrsched_schedule(nrsched_scheduler* scheduler, uint8_t cell_id, nrsched_slot slot,
                                 nrsched_slot_decision* decision);

// `slots` may be negative. The frame number wraps around.
nrsched_slot nrsched_slot_after(nrsched_slot slot, int slots);

nrsched_status nrsched_get_input_faults(const nrsched_scheduler* scheduler,
                                        nrsched_input_faults* faults, nrsched_error* error);
nrsched_status nrsched_get_cell_counters(const nrsched_scheduler* scheduler, uint8_t cell_id,
                                         nrsched_traffic_counters* counters, nrsched_error* error);
nrsched_status nrsched_get_common_counters(const nrsched_scheduler* scheduler, uint8_t cell_id,
                                           nrsched_common_channel_counters* counters,
                                           nrsched_error* error);
nrsched_status nrsched_get_slice_counters(const nrsched_scheduler* scheduler, uint8_t cell_id,
                                          int slice_id, nrsched_traffic_counters* counters,
                                          nrsched_error* error);
nrsched_status nrsched_get_ue_counters(const nrsched_scheduler* scheduler, uint16_t rnti,
                                       nrsched_traffic_counters* counters, nrsched_error* error);

// Recorder::status and Recorder::Close. NRSCHED_FAILED_PRECONDITION without a trace_path.
nrsched_status nrsched_trace_status(const nrsched_scheduler* scheduler, nrsched_error* error);
nrsched_status nrsched_close_trace(nrsched_scheduler* scheduler, nrsched_error* error);

#ifdef __cplusplus
}
#endif
