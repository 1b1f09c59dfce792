// What a CSI report asks a UE to measure, and what the UE has measured (TS 38.214 5.2).
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace nrsched::ue_model {

// A CSI-ReportConfig with all that it refers to, on the active BWP.
struct CsiFormat {
  // A report on one port counts as kSinglePanel.
  enum class Kind : uint8_t {
    kSinglePanel,
    kMultiPanel,
    kType2,
    kPortSelection,
    kCriRsrp,
    kSsbRsrp
  };
  // In common resource blocks.
  struct Subband {
    int first_prb = 0;
    int prbs = 0;
  };

  bool rsrp() const { return kind == Kind::kCriRsrp || kind == Kind::kSsbRsrp; }
  bool type_2() const { return kind == Kind::kType2 || kind == Kind::kPortSelection; }

  int report_id = 0;
  // The cell that is measured, whose resources and slots the report's are.
  uint32_t cell_id = 0;
  Kind kind = Kind::kSinglePanel;
  // By CRI, the IDs of the NZP CSI-RS resources; by SSBRI, the indices of the SSBs.
  std::vector<int> resources = {0};
  // nrofReportedRS.
  int reported_beams = 1;

  int ports = 1;
  // powerControlOffset plus powerControlOffsetSS: the EPRE of the PDSCH over that of the SSS.
  int power_offset_db = 0;
  int cqi_table = 1;
  // The ranks that may be reported: ascending, and at least one.
  std::vector<int> ranks = {1};
  bool layer_indicator = false;
  bool subband_cqi = false;
  bool subband_pmi = false;
  // Those of csi-ReportingBand, ascending. A BWP of fewer than 24 PRBs is one subband.
  std::vector<Subband> subbands;

  // N_g, N1 and N2. The last two are 1 with 1 or 2 ports and with port selection.
  int panels = 1;
  int n1 = 1;
  int n2 = 1;
  int codebook_mode = 1;
  // As configured; empty if all is allowed.
  std::string subset_restriction;
  // Type II: L, N_PSK and, with port selection, d.
  int beams = 2;
  int phases = 4;
  bool subband_amplitude = false;
  int sampling_size = 1;
};

// A report that the UE is about to send.
struct CsiRequest {
  const CsiFormat& format;
  // The slot of its latest CSI-RS or SSB that is no later than the CSI reference resource
  // (TS 38.214 5.2.2.5). It may be before the UE was added, or below 0.
  int64_t measured_slot = 0;
};

// The indices i_2 of the whole band or of one subband.
struct CsiCophasing {
  // Type I. With 2 ports it is the codebook index, and in mode 2 of several panels, i_2,0.
  int i_2 = 0;
  // Mode 2 of several panels.
  int i_2_1 = 0;
  int i_2_2 = 0;
  // Type II, by layer and coefficient: c and k^(2). A weak coefficient's c counts quarter turns.
  std::array<std::array<uint8_t, 8>, 2> phases{};
  std::array<std::array<uint8_t, 8>, 2> amplitudes{};
};

// What the report has no bits for is ignored, and what is missing from a list counts as 0, or for a
// subband's CQI as the wideband one.
struct CsiValues {
  struct Beam {
    // The CRI or SSBRI.
    int resource = 0;
    double rsrp_dbm = -140;
  };

  int cri = 0;
  // The number of layers. One that is not allowed is reported as the next lower one that is, or
  // else as the lowest.
  int rank = 1;
  int li = 0;

  // With Type II, i_1_1 is q1 O2 + q2 and i_1_2 the combinatorial index of the beams.
  int i_1_1 = 0;
  int i_1_2 = 0;
  int i_1_3 = 0;
  // Of several panels: i_1,4,1 to i_1,4,3.
  std::array<int, 3> i_1_4{};
  // Type II, by layer: i_1,3,l, and the k^(1) of each coefficient. The strongest counts as 7.
  std::array<int, 2> strongest{};
  std::array<std::array<uint8_t, 8>, 2> amplitudes{};
  // One for each of the format's subbands if it has subband PMIs, and else one.
  std::vector<CsiCophasing> cophasing;

  // By transport block. Those of subbands are CQI indices too, not differences.
  std::array<int, 2> cqi{};
  std::vector<std::array<int, 2>> subband_cqis;

  // L1-RSRP, in any order. The strongest are reported.
  std::vector<Beam> beams;
};

}  // namespace nrsched::ue_model
