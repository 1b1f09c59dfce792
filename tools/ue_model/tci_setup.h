// What a UE derives from the configuration of its TCI states and of two TRPs (TS 38.214 5.1.5).
#pragma once

#include <cstdint>
#include <map>

#include "nrsched/v1/tci_config.pb.h"

namespace nrsched::ue_model {

struct TciSetup {
  bool configured() const { return !beams.empty(); }

  // By the ID of a downlink or joint state, and of an uplink one: its SSB.
  std::map<int, int> beams;
  std::map<int, int> uplink_beams;
  bool unified = false;
  bool separate = false;
  // Whether a state has Type D, and then timeDurationForQCL.
  bool type_d = false;
  int time_duration = 0;
  int beam_app_time = 0;
  bool two_defaults = false;
  bool default_per_pool = false;
  bool two_pools = false;
  // Whether the UE monitors two beams at once, for linked search spaces and for two pools.
  bool monitors_linked = false;
  bool monitors_pools = false;
  v1::SfnScheme sfn_pdcch = v1::SFN_SCHEME_UNSPECIFIED;
  v1::SfnScheme sfn_pdsch = v1::SFN_SCHEME_UNSPECIFIED;
  v1::RepetitionSchemeConfig repetition;
};

// 1 if the repetition is with the second TCI state or SRS set of its turn (TS 38.214 5.1.2.1
// and 6.1.2.1).
inline int TurnOf(int repetition, int repetitions, v1::BeamMapping mapping) {
  return (repetitions > 2 && mapping == v1::BEAM_MAPPING_SEQUENTIAL ? repetition / 2 : repetition) %
         2;
}

}  // namespace nrsched::ue_model
