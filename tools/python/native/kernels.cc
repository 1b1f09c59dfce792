// The TBS and TPMI kernels on arrays, whose values the Python side has checked.
#include <array>
#include <cmath>
#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "phy_procs/codebook/gram.h"
#include "phy_procs/codebook/ul_search.h"
#include "phy_procs/tbs/any_rate.h"
#include "phy_procs/tbs/tbs.h"
#include "tools/python/native/bindings.h"

namespace nrsched::python {
namespace {

template <class T>
std::span<const T> SpanOf(const Input<T>& array, size_t size) {
  if (array.size() != size) throw nb::value_error("the arrays differ in length");
  return {array.data(), size};
}

Output<uint32_t> TransportBlockSizes(const Input<uint16_t>& n_prb, const Input<uint8_t>& re_per_prb,
                                     const Input<uint8_t>& qm, const Input<double>& r_x1024,
                                     const Input<uint8_t>& layers, const Input<uint8_t>& slots,
                                     const Input<uint8_t>& tb_scaling) {
  const size_t size = n_prb.size();
  const std::span<const double> rates = SpanOf(r_x1024, size);
  const std::span<const uint8_t> slot_counts = SpanOf(slots, size);
  std::vector<uint16_t> rate_x2048(size);
  std::ranges::transform(rates, rate_x2048.begin(),
                         [](double rate) { return static_cast<uint16_t>(2 * rate); });
  const phy::TbsBatch batch{SpanOf(n_prb, size),  SpanOf(re_per_prb, size),
                            SpanOf(qm, size),     rate_x2048,
                            SpanOf(layers, size), SpanOf(tb_scaling, size)};
  Output<uint32_t> result = NewArray<uint32_t>(size);
  const std::span<uint32_t> bits(result.data(), size);
  phy::TransportBlockSizes(batch, bits);
  for (size_t i = 0; i < size; ++i) {
    // The kernel takes one slot, and the rates that MCS tables can hold.
    if (rate_x2048[i] == 2 * rates[i] && slot_counts[i] == 1) continue;
    const auto fine = std::clamp<uint64_t>(std::llround(rates[i] / 1024 * phy::kFineRateOne), 1,
                                           phy::kFineRateOne - 1);
    bits[i] = phy::TransportBlockSizeAtRate({{.qm = batch.qm[i]},
                                             batch.layers[i] * slot_counts[i],
                                             batch.re_per_prb[i],
                                             batch.tb_scaling[i]},
                                            fine, batch.n_prb[i]);
  }
  return result;
}

// By channel, subband, receive port and SRS port, in units of the noise.
using Channels = nb::ndarray<const std::complex<float>, nb::ndim<4>, nb::c_contig, nb::device::cpu>;

// `choice` is a CodebookSubset, or with 8 ports a CodebookTypeUl.
nb::tuple SearchPrecoders(const Channels& h, uint8_t layers, uint8_t choice, bool mean_sinr) {
  const size_t size = h.shape(0);
  const int ports = static_cast<int>(h.shape(3));
  phy::UlCodebook codebook{.ports = static_cast<uint8_t>(ports), .max_rank = layers};
  if (ports == 8) {
    codebook.type = static_cast<phy::CodebookTypeUl>(choice);
  } else {
    codebook.subset = static_cast<phy::CodebookSubset>(choice);
  }
  const size_t grams_each = h.shape(1) * phy::GramsPerMatrix(ports);
  std::vector<phy::Gram> grams(size * grams_each);
  const float unit_noise = 1;
  phy::ComputeGrams({static_cast<int>(h.shape(2)), ports, {h.data(), h.size()}, {&unit_noise, 1}},
                    grams);
  std::vector<phy::UlSearchRequest> requests(size);
  for (size_t i = 0; i < size; ++i) {
    requests[i] = {codebook, std::span(grams).subspan(i * grams_each, grams_each)};
  }
  std::vector<phy::UlSearchResult> results(size);
  phy::SearchUlCodebook(requests, mean_sinr ? phy::UlMetric::kMeanSinr : phy::UlMetric::kCapacity,
                        results);
  Output<int64_t> tpmi = NewArray<int64_t>(size);
  Output<float> sinr_db = NewArray<float>(size);
  for (size_t i = 0; i < size; ++i) {
    tpmi.data()[i] = results[i].tpmi[results[i].max_rank - 1];
    sinr_db.data()[i] = results[i].sinr_db[results[i].max_rank - 1];
  }
  return nb::make_tuple(tpmi, sinr_db);
}

}  // namespace

void BindKernels(nb::module_& module) {
  module.def("tbs", TransportBlockSizes);
  module.def("tpmi", SearchPrecoders);
}

}  // namespace nrsched::python
