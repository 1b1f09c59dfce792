// A legal LinkTrace for each state and feature of a connected UE.
#pragma once

#include "tests/tools/ue_model/link_trace.h"

namespace nrsched::ue_model::examples {

LinkTrace Plain();
LinkTrace Fallback();
LinkTrace Msg4();
LinkTrace OutOfSync();
LinkTrace PowerControl();
LinkTrace Sleeping();
LinkTrace SleepingWithCsi();
LinkTrace MeasurementGaps();
LinkTrace TwoBwps();
LinkTrace MinimumOffsets();
LinkTrace Interleaved();
LinkTrace Patterns();
LinkTrace ZpCsiRs();
LinkTrace LteCrs();
LinkTrace Type1();
LinkTrace Format3();
LinkTrace Format4();
LinkTrace HalfDuplexRedCap();
LinkTrace ExtendedCp();
LinkTrace Fr2();

}  // namespace nrsched::ue_model::examples
