// The SRI and the precoding information of a PUSCH (TS 38.212 7.3.1.1.2), its precoder (TS 38.211
// 6.3.1.5) and its share of the power (TS 38.213 7.1).
#pragma once

#include <complex>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/pusch_config.pb.h"
#include "tools/ue_model/requirements.h"

namespace nrsched::ue_model {

struct UeSetup;

// What the two fields can say with one waveform.
struct Precoders {
  struct Entry {
    uint8_t layers = 1;
    uint16_t tpmi = 0;
    // Of non-codebook transmission, as in PuschPdu.
    uint8_t resource_mask = 0;
  };

  // By SRI, then by the value of the precoding information. Empty without txConfig.
  std::vector<std::vector<Entry>> entries;
  int bits = 0;
};

// `max_rank` is maxRank, or L_max of non-codebook transmission.
Precoders MakePrecoders(const UeSetup& ue, v1::CodebookSubset subset, int max_rank,
                        bool transform_precoding, Requirements& require);

// W, by port and then layer.
std::vector<std::complex<float>> PuschPrecoder(const UeSetup& ue, const v1::PuschPdu& pdu);
// By layer: bit p is set if it is sent on port p.
std::vector<unsigned> PortsOfLayers(const UeSetup& ue, const v1::PuschPdu& pdu);

// s.
double PowerScaling(const UeSetup& ue, const v1::PuschPdu& pdu);
// Whether ul-FullPowerTransmission has given a PUSCH that is not of format 0_0 its precoder, or
// more power.
bool UsesFullPowerMode(const UeSetup& ue, const v1::PuschPdu& pdu);

// Whether the UE's capability has the layers, the precoder and the full-power mode.
bool CanPrecode(const UeSetup& ue, const v1::PuschPdu& pdu);

}  // namespace nrsched::ue_model
