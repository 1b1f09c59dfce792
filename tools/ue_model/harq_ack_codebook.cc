#include "tools/ue_model/harq_ack_codebook.h"

#include <algorithm>
#include <set>

namespace nrsched::ue_model {
namespace {

// 9.1.2.1 and 9.1.2.2, for a UE that receives one PDSCH in a slot.
Codebook Type1Codebook(const HarqAckSlot& due, std::optional<int> uplink_dai) {
  const Acknowledged& assignments = due.assignments;
  Codebook codebook = {.places = std::vector<int>(assignments.size(), -1)};
  const bool lone_fallback = assignments.size() == 1 && assignments[0]->dci.layout->fallback &&
                             assignments[0]->dci.values.dai == 0;
  if (lone_fallback && uplink_dai != 1) return {{assignments[0]->ack}, {0}};
  if (uplink_dai ? *uplink_dai == 0 : assignments.empty()) return codebook;
  const std::vector<int64_t> occasions = due.Occasions();
  codebook.bits.resize(occasions.size(), false);
  for (size_t n = 0; n < assignments.size(); ++n) {
    const auto found =
        std::find(occasions.begin(), occasions.end(), assignments[n]->allocation.slot);
    if (found == occasions.end()) continue;
    codebook.places[n] = static_cast<int>(found - occasions.begin());
    codebook.bits[codebook.places[n]] = assignments[n]->ack;
  }
  return codebook;
}

// 9.1.3.1.
Codebook Type2Codebook(const Acknowledged& assignments, std::optional<int> uplink_dai) {
  Codebook codebook;
  int j = 0;
  int previous = 0;
  for (const Assignment* assignment : assignments) {
    const int counter = assignment->dci.values.dai + 1;
    if (counter <= previous) ++j;
    previous = counter;
    codebook.bits.resize(4 * j + counter, false);
    codebook.bits.back() = assignment->ack;
    codebook.places.push_back(codebook.size() - 1);
  }
  // 9.1.3.2.
  if (uplink_dai && !(assignments.empty() && *uplink_dai == 3)) {
    const int total = *uplink_dai + 1;
    if (total < previous) ++j;
    codebook.bits.resize(4 * j + total, false);
  }
  return codebook;
}

}  // namespace

std::vector<int64_t> HarqAckSlot::Occasions() const {
  bool format_1_1 = false;
  bool coreset_0 = false;
  for (const SearchSpace& space : ue->search_spaces) {
    format_1_1 |= space.type == v1::SEARCH_SPACE_TYPE_UE_SPECIFIC;
    coreset_0 |= space.common() && space.coreset.id == 0;
  }
  std::set<int, std::greater<>> timings = {1, 2, 3, 4, 5, 6, 7, 8};
  if (format_1_1) timings = {ue->pucch.k1.begin(), ue->pucch.k1.end()};

  std::vector<int64_t> occasions;
  for (const int k1 : timings) {
    const int64_t candidate = slot - k1;
    if (bwp_change && candidate < *bwp_change) continue;
    // The slot formats repeat every 40 ms, which is longer than any K1.
    const Symbols uplink = ue->cell->NoReception(candidate + (40 << ue->cell->mu));
    const auto fits = [&](const TimeRows& rows) {
      return std::any_of(rows.begin(), rows.end(),
                         [&](const TimeRow& row) { return (row.symbols() & uplink) == 0; });
    };
    if (fits(ue->dl.rows) || (coreset_0 && fits(ue->dl.coreset_0_rows)))
      occasions.push_back(candidate);
  }
  return occasions;
}

Codebook HarqAckSlot::MakeCodebook(std::optional<int> uplink_dai) const {
  if (ue->type_1_codebook) return Type1Codebook(*this, uplink_dai);
  if (!ue->fallback) return Type2Codebook(assignments, uplink_dai);
  // Without a codebook there is one bit at most (9.2.1).
  if (assignments.empty()) return {};
  Codebook codebook = {{assignments.back()->ack}, std::vector<int>(assignments.size(), -1)};
  codebook.places.back() = 0;
  return codebook;
}

}  // namespace nrsched::ue_model
