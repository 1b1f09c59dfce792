// A legal trace for each of the MIMO features, worked out by hand from the specifications.
#pragma once

#include "tests/tools/ue_model/repetition_examples.h"

namespace nrsched::ue_model::examples {

inline constexpr int kOtherRnti = 40001;
inline constexpr int kSpCsiRnti = 50001;

inline v1::DmrsConfig* DownlinkDmrs(v1::UeConfig& ue) {
  return Downlink(ue)->mutable_pdsch_config()->mutable_dmrs_downlink_for_pdsch_mapping_type_a();
}
inline v1::DmrsConfig* UplinkDmrs(v1::UeConfig& ue) {
  return Uplink(ue)->mutable_pusch_config()->mutable_dmrs_uplink_for_pusch_mapping_type_a();
}
inline v1::SrsConfig* SrsOf(LinkTrace& t) { return Uplink(t.ue)->mutable_srs_config(); }
inline v1::SrsResource* SrsResourceOf(LinkTrace& t, int n = 0) {
  return SrsOf(t)->mutable_srs_resource_to_add_mod_list(n);
}
inline v1::CsiMeasConfig* CsiOf(LinkTrace& t) { return t.serving()->mutable_csi_meas_config(); }

// Equal weights, of that power in each matrix.
void SetWeights(v1::PdschPdu* pdu, int ports, int matrices = 1, double power = 1);

LinkTrace TwoCodewords();
LinkTrace DoubleSymbolDmrs();
LinkTrace Ptrs();
LinkTrace PtrsWithTransformPrecoding();
LinkTrace SharedPdschs();
LinkTrace SharedPuschs();
LinkTrace EightPorts();
LinkTrace NonCodebook();
LinkTrace FullPowerMode1();

LinkTrace WideCsiRs();
LinkTrace AperiodicCsi();
LinkTrace CsiActivatedOnPucch();
LinkTrace CsiActivatedOnPusch();
LinkTrace AntennaSwitching();
LinkTrace HoppingSrs();

// The features of each are those of MIMO.
const std::vector<RepetitionExample>& MimoExamples();

}  // namespace nrsched::ue_model::examples
