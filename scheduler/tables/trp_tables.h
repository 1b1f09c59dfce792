// A UE's TCI states and SRS resource sets, compiled. TRP 0 is that of its first state or set, and
// TRP 1 that of the second, whichever of the cell's they are.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "phy_procs/dci/two_srs_sets.h"
#include "scheduler/decision.h"
#include "scheduler/tables/basics.h"

namespace nrsched::mac {

// What the TRPs do for one grant.
enum class TrpScheme : uint8_t {
  kOne,
  kSdm,
  kSfn,
  kFdmA,
  kFdmB,
  kTdmA,
  kRepetition,  // Of a PDSCH slot by slot, or of a PUSCH.
};

inline constexpr size_t kNumTrpSchemes = static_cast<size_t>(TrpScheme::kRepetition) + 1;

// The states that a CORESET is on (TS 38.213 10.1).
enum class CoresetStates : uint8_t { kNone, kFirst, kSecond, kBoth };

// TS 38.321 Table 6.2.1-1b: the one MAC CE about states that has a fixed size.
inline constexpr uint8_t kTwoStatesForPdcchElcid = 236;

// One for the PDSCH, and one for each CORESET with SFN.
inline constexpr int kMaxTciCes = 4;

struct TrpTables {
  enum class States : uint8_t { kNone, kRelease15, kOneIndicated, kTwoIndicated };

  States states = States::kNone;
  // The uplink's are those of the SRS resource sets, or with one indicated state those of the
  // states. Without a second, it is the first again.
  ByDirection<std::array<uint8_t, 2>> beams{};

  ByDirection<int> rv_offsets{};  // sequenceOffsetForRV.

  // They go in one transport block.
  std::vector<MacCe> activation;

  // Of Release 15: the TCI field for each TRP alone, and for both.
  std::array<uint8_t, 3> codepoints{};

  // With Type D: timeDurationForQCL; and whether a PDSCH that comes sooner can have two states.
  int qcl_symbols = 0;
  bool two_default_states = false;
  bool only_sfn = false;  // Format 1_1 can have nothing else.
  std::array<int8_t, 2> power_offset_db{};

  // With one indicated state: how many there are to choose from, whether the uplink has its own,
  // and beamAppTime.
  ByDirection<int> choices = {1, 1};
  bool separate = false;
  int application_symbols = 0;

  // With two SRS resource sets: the SrsTables::place of each one's first resource.
  bool two_srs_sets = false;
  std::array<uint8_t, 2> first_resource{};
  uint8_t resources_per_set = 0;
  phy::TwoSetFields set_fields;
  int max_rank_sdm = 0;
  bool csi_on_both_sets = false;

  int SetOfResource(int place) const {
    return two_srs_sets && place / resources_per_set * resources_per_set == first_resource[1];
  }
};

}  // namespace nrsched::mac
