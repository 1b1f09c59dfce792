#include "scheduler/link_adaptation/uplink_precoding.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "phy_procs/mu_mimo/srs_beams.h"
#include "scheduler/link_adaptation/decibels.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {
namespace {

// Own choices: the subbands that a search of up to 4 ports, and of more, looks at.
constexpr int kNarrowSearchSubbands = 16;
constexpr int kWideSearchSubbands = 8;
constexpr size_t kNoCodebook = SIZE_MAX;

size_t CodebookOf(const UplinkSounding& sounding, const Precoding& precoding) {
  return sounding.codebooks[0].non_codebook ? 0 : precoding.sri;
}

SoundedChannel::Span ResourcesOf(const UplinkSounding& sounding, size_t sri) {
  return {sri, sounding.codebooks[sri].non_codebook ? sounding.channel.resources() : 1};
}

// The search judges a precoder at the power that the loop can bring it to. The link has its SINR at
// the present power, as the loop's steps show in later SRS and PUSCHs, and in the headroom.
Precoding UplinkPrecodingOf(const UplinkSounding& sounding, const phy::UlPrecoding& choice) {
  Precoding precoding = {
      .sinr_db = choice.sinr_db, .layers = choice.rank, .sri = choice.sri, .tpmi = choice.tpmi};
  if (choice.rank > 4) {
    const auto [first_db, second_db] = choice.codeword_sinr_db;
    precoding.sinr_db = (first_db + second_db) / 2;
    precoding.codeword_gap_db = static_cast<int8_t>(std::clamp(second_db - first_db, -40.F, 40.F));
  }
  if (sounding.spare_db > 0) {
    const float s = phy::UlPowerScaling(sounding.codebooks[CodebookOf(sounding, precoding)],
                                        choice.rank, choice.tpmi);
    if (s > 0) precoding.sinr_db += ToDb(s / phy::UlPowerReached(s, sounding.spare_db));
  }
  return precoding;
}

// Of exactly that rank; else `lower`.
Precoding BestOfRank(const UplinkSounding& sounding, int rank, const Precoding& lower) {
  const phy::UlSearchResult* first = sounding.channel.results.data();
  const phy::UlSearchResult* best = nullptr;
  for (const phy::UlSearchResult& result : std::span(first, sounding.codebooks.size())) {
    if (result.max_rank >= rank &&
        (best == nullptr || result.sinr_db[rank - 1] > best->sinr_db[rank - 1])) {
      best = &result;
    }
  }
  if (best == nullptr) return lower;
  const uint16_t tpmi = best->tpmi[rank - 1];
  return UplinkPrecodingOf(sounding,
                           {.sri = static_cast<uint8_t>(best->non_codebook ? tpmi : best - first),
                            .rank = static_cast<uint8_t>(rank),
                            .tpmi = tpmi,
                            .sinr_db = best->sinr_db[rank - 1]});
}

}  // namespace

bool ApplySounding(const UplinkSounding& sounding) {
  LinkState& link = sounding.link;
  if (!link.measured) {
    link = {.headroom_db = link.headroom_db,
            .margin_db = link.margin_db,
            .measured = true,
            .heard = link.heard};
  }
  const auto results = std::span(sounding.channel.results).first(sounding.codebooks.size());
  phy::UlPrecoding best = phy::ChooseUlPrecoding(results);
  if (best.rank > 4) {
    const phy::UlPrecoding narrow = phy::ChooseUlPrecoding(results, 4);
    if (best.capacity < kSecondCodewordMargin * narrow.capacity) best = narrow;
  }
  if (link.corrected && std::max(best.sinr_db, link.best.sinr_db) < kDrownedSrsDb) return false;
  link.best = UplinkPrecodingOf(sounding, best);
  link.single_layer = BestOfRank(sounding, 1, {});
  return true;
}

int UplinkPrecoder::CostNs(const UplinkSounding& sounding) {
  const SoundedChannel& channel = sounding.channel;
  int cost = 0;
  for (size_t sri = 0; sri < sounding.codebooks.size(); ++sri) {
    const int ports = channel.PortsOf(ResourcesOf(sounding, sri));
    cost += ports > 4 ? 10000 : 1000;
    if (channel.form() != SoundedChannel::Form::kMatrices) continue;
    cost += 2 * ports * channel.rx_ports() * sounding.cell.subbands.uplink.count;
  }
  return cost;
}

void UplinkPrecoder::Load(const UplinkSounding& sounding, size_t sri) {
  if (std::exchange(loaded_, sri) == sri) return;
  const SoundedChannel& channel = sounding.channel;
  const SoundedChannel::Span resources = ResourcesOf(sounding, sri);
  subbands_ = channel.SubbandsOf(resources);
  if (channel.form() == SoundedChannel::Form::kGrams) {
    grams_ = channel.Grams(sri, subbands_, all_);
    return;
  }
  matrices_ = channel.Matrices(resources, subbands_, room_.first<SoundedChannel::kMaxEntries>());
  const int ports = channel.PortsOf(resources);
  const std::span<phy::Gram> grams =
      std::span(all_).first(static_cast<size_t>(subbands_.count) * phy::GramsPerMatrix(ports));
  const float noise = 1;
  phy::ComputeGrams({channel.rx_ports(), ports, matrices_, {&noise, 1}}, grams);
  grams_ = grams;
}

void UplinkPrecoder::Search(const UplinkSounding& sounding, size_t sri) {
  Load(sounding, sri);
  const phy::UlCodebook& codebook = sounding.codebooks[sri];
  const size_t each = phy::GramsPerMatrix(codebook.ports);
  const size_t all = subbands_.count;
  const size_t samples =
      std::min<size_t>(all, codebook.ports > 4 ? kWideSearchSubbands : kNarrowSearchSubbands);
  for (size_t i = 0; i < samples; ++i) {
    std::copy_n(&grams_[(2 * i + 1) * all / (2 * samples) * each], each, &samples_[i * each]);
  }
  const phy::UlSearchRequest request = {codebook, std::span(samples_).first(samples * each),
                                        sounding.spare_db};
  phy::SearchUlCodebook({&request, 1}, phy::UlMetric::kCapacity,
                        {&sounding.channel.results[sri], 1});
}

void UplinkPrecoder::NoteSubbands(const UplinkSounding& sounding) {
  const Precoding& best = sounding.link.best;
  SpatialLink& spatial = *sounding.spatial;
  Load(sounding, CodebookOf(sounding, best));
  std::array<float, phy::kMaxBeamSubbands> sinr_db{};
  spatial.selective =
      subbands_.count > 1 &&
      phy::ComputeUlSubbandSinrs({sounding.codebooks[loaded_], grams_}, best.layers, best.tpmi,
                                 std::span(sinr_db).first(subbands_.count));
  if (!spatial.selective) return;
  CapacityMean mean;
  for (int i = 0; i < subbands_.count; ++i) mean.Add(FromDb(sinr_db[i]));
  const float mean_db = mean.SinrDb();
  for (int subband = 0; subband < sounding.cell.subbands.uplink.count; ++subband) {
    spatial.subband_db[subband] =
        subbands_.Has(subband) ? sinr_db[subbands_.nearest[subband]] - mean_db : 0;
  }
}

bool UplinkPrecoder::NoteBeams(const UplinkSounding& sounding, const Precoding& precoding,
                               BeamStore& store) {
  Load(sounding, CodebookOf(sounding, precoding));
  const phy::UlCodebook& codebook = sounding.codebooks[loaded_];
  const phy::UlMatrix matrix = phy::UlMatrixOf(codebook, precoding.layers, precoding.tpmi);
  if (matrix.layers == 0 || subbands_.count == 0) return false;
  const int ports = sounding.channel.PortsOf(ResourcesOf(sounding, loaded_));
  std::array<std::complex<float>, size_t{2} * phy::kMaxSrsPorts> w{};
  float power = 0;
  for (int port = 0; port < matrix.ports; ++port) {
    for (int layer = 0; layer < matrix.layers; ++layer) {
      const float scale = 1 / std::sqrt(static_cast<float>(matrix.norm[layer]));
      const float re = scale * static_cast<float>(matrix.re(port, layer));
      const float im = scale * static_cast<float>(matrix.im(port, layer));
      w[port * matrix.layers + layer] = {re, im};
      power += re * re + im * im;
    }
  }
  const float scale =
      std::sqrt(phy::UlPowerScaling(codebook, precoding.layers, precoding.tpmi) / power);
  for (std::complex<float>& weight : w) weight *= scale;

  const int subbands = sounding.cell.subbands.uplink.count;
  const int rx_ports = sounding.channel.rx_ports();
  store.Reshape({rx_ports, matrix.layers, subbands});
  return phy::ComputeUplinkBeams({rx_ports, ports, matrices_, 1, subbands_.nearest}, w,
                                 matrix.layers, {0, subbands}, *store);
}

void UplinkPrecoder::Run(const UplinkSounding& sounding,
                         std::span<std::complex<float>, SoundedChannel::kMaxEntries> room) {
  room_ = room;
  loaded_ = kNoCodebook;
  const unsigned fresh = sounding.channel.TakeFresh();
  for (size_t sri = 0; sri < sounding.codebooks.size(); ++sri) {
    if (sounding.codebooks[sri].non_codebook || (fresh >> sri & 1) != 0) Search(sounding, sri);
  }
  if (!ApplySounding(sounding) || sounding.spatial == nullptr) return;

  SpatialLink& spatial = *sounding.spatial;
  spatial.measured = sounding.channel.latest();
  spatial.by_rank[0] = sounding.link.single_layer;
  for (size_t i = 1; i < spatial.by_rank.size(); ++i) {
    spatial.by_rank[i] = BestOfRank(sounding, static_cast<int>(i) + 1, spatial.by_rank[i - 1]);
  }
  if (sounding.cell.selective_uplink) NoteSubbands(sounding);
  if (sounding.cell.options.uplink.max_mu_layers == 0) return;
  spatial.has_beams = NoteBeams(sounding, spatial.by_rank[0], spatial.beams) &&
                      (spatial.by_rank[1].layers < 2 ||
                       NoteBeams(sounding, spatial.by_rank[1], spatial.two_layer_beams));
}

}  // namespace nrsched::mac
