#pragma once

#include "nrsched/v1/scenario.pb.h"
#include "tools/python/native/bindings.h"

namespace nrsched::python {

// Raises ValueError if the bytes are not those of a scenario.
v1::Scenario ScenarioOf(const nb::bytes& bytes);

}  // namespace nrsched::python
