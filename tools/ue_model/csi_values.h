// What a UE has measured for a wideband Type I single-panel report (TS 38.214 5.2.2.2.1).
#pragma once

namespace nrsched::ue_model {

// An index that the report has no bits for is ignored.
struct CsiValues {
  int cri = 0;
  // The number of layers. It must be one that ri-Restriction allows.
  int rank = 1;
  int li = 0;
  // With 4 ports.
  int i_1_1 = 0;
  int i_1_3 = 0;
  // With 2 ports, the codebook index of Table 5.2.2.2.1-1.
  int i_2 = 0;
  int cqi = 0;
};

}  // namespace nrsched::ue_model
