#include "scheduler/cell/soundings.h"

#include <algorithm>
#include <cstring>

#include "scheduler/connection/time_alignment.h"
#include "scheduler/link_adaptation/measurements.h"

namespace nrsched::mac {

Fault Soundings::Add(CellState& cell, Ue& ue, Time slot, const SrsRecord& srs,
                     const std::byte* grams) {
  // One from before a change of BWP or configuration may be of another resource.
  if (slot < ue.connection.tables_since) return Fault::kNone;
  const std::vector<SrsTables>& resources = ue.tables->srs;
  const auto resource = std::find_if(resources.begin(), resources.end(), [&](const SrsTables& r) {
    return r.pdu.srs_resource_id == srs.resource_id;
  });
  if (resource == resources.end() || resource->pdu.nrof_ports != srs.ports)
    return Fault::kMalformed;

  if (srs.timing_offset_ns) MeasureAlignment(cell, ue, slot, *srs.timing_offset_ns);
  if (count_ == kMaxRequests || grams_used_ + srs.subbands > kMaxGrams) Search();
  const std::span<phy::Gram> subbands = std::span(grams_).subspan(grams_used_, srs.subbands);
  std::memcpy(subbands.data(), grams, subbands.size_bytes());
  grams_used_ += subbands.size();
  requests_[count_] = {ue.shared->codebook, subbands};
  owners_[count_++] = {&cell, &ue, static_cast<size_t>(resource - resources.begin())};
  return Fault::kNone;
}

void Soundings::Search() {
  phy::SearchUlCodebook(requests_, phy::UlMetric::kCapacity, std::span(results_).first(count_));
  for (size_t i = 0; i < count_; ++i) {
    Ue& ue = *owners_[i].ue;
    ue.soundings[owners_[i].sri] = results_[i];
    ApplySounding(std::span(ue.soundings).first(ue.tables->srs.size()), ue.links.uplink.state);
    owners_[i].cell->links.uplink.candidates.RefreshRate(ue);
  }
  count_ = 0;
  grams_used_ = 0;
}

}  // namespace nrsched::mac
