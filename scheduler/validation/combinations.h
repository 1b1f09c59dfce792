// Features that are legal together, but work only apart.
#pragma once

#include "scheduler/validation/rules.h"

namespace nrsched::config {

// A feature by the field that turns it on; null if it is off.
using Feature = const char*;

inline Feature If(bool on, const char* field) { return on ? field : nullptr; }

// Refuses `field` as unimplemented if one of the others is on.
void CheckApart(const Check& check, const char* field, const char* value,
                std::initializer_list<Feature> others);

struct Features {
  Feature sps, grants, multi_pdsch, multi_pusch, aggregation, repetition, compact, ntn, fr2_2;
  Feature downlink_cbg, dynamic_waveform, tboms, type_b, beams, bwp_timer;
};

Features FeaturesOf(const UeView& view);

}  // namespace nrsched::config
