// Where the CCEs of a CORESET lie, and which of them a search space's candidates use.
#pragma once

#include <vector>

#include "tools/ue_model/resources.h"

namespace nrsched::ue_model {

struct Coreset {
  int id = 0;
  // Common resource blocks, ascending.
  std::vector<int> rbs;
  int duration = 1;
  int reg_bundle_size = 6;
  // 0 without interleaving.
  int interleaver_size = 0;
  int shift = 0;

  int nrof_cces() const { return static_cast<int>(rbs.size()) * duration / 6; }
  Prbs prbs() const;
};

// TS 38.211 7.3.2.2. The CCEs must lie within the CORESET.
Prbs CcePrbs(const Coreset& coreset, int first_cce, int aggregation_level);

// Y of a UE-specific search space (TS 38.213 10.1). That of a common one is 0.
int SearchSpaceHash(int rnti, int coreset_id, int slot_in_frame);

// The first CCE of each candidate (TS 38.213 10.1).
// `hash` includes any n_CI, and `most` is M_max where it is above `candidates`.
std::vector<int> CandidateCces(int hash, int nrof_cces, int aggregation_level, int candidates,
                               int most = 0);

}  // namespace nrsched::ue_model
