#include "tools/digest/outcomes.h"

#include <algorithm>
#include <functional>

#include "tools/digest/moment.h"

namespace nrsched::digest {
namespace {

// Only the series of all UEs has a span.
constexpr std::array<const char*, 10> kOutcomeColumns = {
    "span_ms", "bytes", "blocks", "failures", "pdcch", "pucch", "harq", "slice", "drx", "prbs"};

}  // namespace

void Outcomes::AddLink(const v1::UeMeasurements& ue, int direction, double ms, bool warm_up) {
  const v1::LinkMeasurements& link = direction == kDownlink ? ue.downlink() : ue.uplink();
  const v1::Waits& waits = link.waits();
  Sums sums;
  std::ranges::copy(std::array{uint64_t{0}, link.delivered_bytes(), link.first_transmissions(),
                               link.first_failures(), waits.pdcch(), waits.pucch(), waits.harq(),
                               waits.slice(), waits.drx(), waits.prbs()},
                    sums.begin());
  series_.Add({direction, kAllUes}, ms, sums);
  if (sums != Sums{}) {
    if (followed_.Follows(ue.rnti())) series_.Add({direction, ue.rnti()}, ms, sums);
    bytes_.Add({direction, ue.index()}, ms, {sums[1], 1});
  }
  Sums& total = ues_[ue.index()].links[direction];
  if (warm_up) return;
  std::ranges::transform(total, sums, total.begin(), std::plus());
  for (const float delay : link.packet_delays_ms()) delays_.Add(direction, delay);
}

void Outcomes::Add(const v1::Measurements& measurements) {
  const double duration = measurements.duration_ms();
  const double middle = now_ms_ + duration / 2;
  now_ms_ += duration;
  if (measurements.warm_up()) warm_up_ms_ += duration;
  for (const int direction : {kDownlink, kUplink}) {
    series_.Add({direction, kAllUes}, middle, {duration});
  }
  for (const v1::UeMeasurements& ue : measurements.ues()) {
    Ue& known = ues_[ue.index()];
    known.rnti = ue.rnti();
    known.group = ue.group();
    if (ue.has_downlink()) AddLink(ue, kDownlink, middle, measurements.warm_up());
    if (ue.has_uplink()) AddLink(ue, kUplink, middle, measurements.warm_up());
  }
}

// Jain's index of the UEs that sent or waited in each bin.
Table Outcomes::FairnessOverTime() const {
  std::map<std::pair<int, size_t>, std::array<double, 3>> moments;
  for (const auto& [key, bins] : bytes_.series()) {
    for (size_t bin = 0; bin < bins.size(); ++bin) {
      const auto [bytes, active] = bins[bin];
      if (active == 0) continue;
      auto& [ues, sum, squares] = moments[{key.first, bin}];
      ues += 1;
      sum += bytes;
      squares += bytes * bytes;
    }
  }
  Table table;
  for (const auto& [key, moment] : moments) {
    const auto [ues, sum, squares] = moment;
    if (squares == 0) continue;
    AddRow(table, {{"direction", key.first},
                   {"ms", static_cast<double>(key.second) * bytes_.bin_ms()},
                   {"bin_ms", bytes_.bin_ms()},
                   {"jain", sum * sum / (ues * squares)}});
  }
  return table;
}

void Outcomes::Finish(Digest& digest) const {
  digest.warm_up_ms = warm_up_ms_;
  digest.measured_ms = now_ms_ - warm_up_ms_;
  digest.tables["outcomes"] = series_.ToTable(kOutcomeColumns);
  digest.tables["fairness"] = FairnessOverTime();
  digest.tables["packet_delays"] = delays_.ToTable();
  Table& table = digest.tables["ues"];
  for (const auto& [index, ue] : ues_) {
    digest.ue_groups[index] = ue.group;
    for (const auto& [direction, sums] : ue.links) {
      AddRow(table, {{"ue", index}, {"rnti", ue.rnti}, {"direction", direction}});
      for (size_t i = 1; i < sums.size(); ++i) table[kOutcomeColumns[i]].push_back(sums[i]);
    }
  }
}

}  // namespace nrsched::digest
