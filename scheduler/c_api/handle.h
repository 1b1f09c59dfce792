// What the opaque handle of the C API stands for.
#pragma once

#include <memory>

#include "scheduler/c_api.h"
#include "scheduler/recorder.h"
#include "scheduler/scheduler.h"

struct nrsched_scheduler {
  std::unique_ptr<nrsched::Recorder> recorder;  // May be null.
  std::unique_ptr<nrsched::Scheduler> scheduler;
};
