// The precoders that a PMI of dl_codebook.h stands for.
//
//   std::array<std::complex<float>, kMaxCsiSubbands * kMaxDlPrecoderSize> w;
//   BuildDlPrecoders(codebook, csi.pmi, csi.subband_pmis(), w);
//
// Nothing here allocates, locks or calls the system, and every machine computes the same bits.
#pragma once

#include <complex>
#include <span>

#include "phy_procs/codebook/dl_codebook.h"

namespace nrsched::phy {

inline constexpr int kMaxDlPrecoderSize = kMaxCsiRsPorts * kMaxCsiRank;

// Writes one matrix for each of `subbands`, with a total power of 1: element
// (subband * ports + port) * layers + layer. Restrictions play no part. Returns false, and writes
// nothing, if the codebook is not valid or has no such indices, or if `w` is too short.
bool BuildDlPrecoders(const DlCodebook& codebook, const WidebandPmi& pmi,
                      std::span<const SubbandPmi> subbands, std::span<std::complex<float>> w);

}  // namespace nrsched::phy
