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
  if (lone_fallback && uplink_dai != 1) return {{assignments[0]->ack[0]}, {0}};
  if (uplink_dai ? *uplink_dai == 0 : assignments.empty()) return codebook;
  const std::vector<int64_t> occasions = due.Occasions();
  codebook.bits.resize(occasions.size(), false);
  for (size_t n = 0; n < assignments.size(); ++n) {
    const auto found =
        std::find(occasions.begin(), occasions.end(), assignments[n]->allocation.slot);
    if (found == occasions.end()) continue;
    codebook.places[n] = static_cast<int>(found - occasions.begin());
    codebook.bits[codebook.places[n]] = assignments[n]->ack[0];
  }
  return codebook;
}

bool SameDci(const Assignment& a, const Assignment& b) {
  return a.dynamic() && b.dynamic() && a.dci.air_end() == b.dci.air_end() &&
         a.dci.first_cce == b.dci.first_cce && a.dci.space == b.dci.space;
}

// 9.1.1: if every group is right and the block is not, none is acknowledged.
void SetBits(const Assignment& assignment, int place, Codebook& codebook) {
  // A lone block has the first bit, even if it is the DCI's second (9.1.3.1).
  if (assignment.allocation.codewords == 2) codebook.bits[place + 1] = assignment.ack[1];
  const bool all_decoded = std::popcount(assignment.decoded_cbgs) == assignment.groups;
  for (int m = 0; m < std::max(1, assignment.groups); ++m) {
    codebook.bits[place + m] =
        assignment.ack[0] || (!all_decoded && (assignment.decoded_cbgs >> m & 1) != 0);
  }
}

// The pseudo-code of 9.1.3.1, and 9.1.3.2. With `other_bits`, an uplink DAI of 4 does not stand for
// an empty sub-codebook.
void AppendSubCodebook(const HarqAckSlot& due, int which, std::optional<int> uplink_dai,
                       bool other_bits, Codebook& codebook) {
  const int origin = codebook.size();
  const int width = due.Width(which);
  const Acknowledged counted = due.Counted(which);
  int j = 0;
  int previous = 0;
  for (const Assignment* first : counted) {
    const int counter = first->dci.counter_dai() + 1;
    if (counter <= previous) ++j;
    previous = counter;
    codebook.bits.resize(origin + width * (4 * j + counter), false);
    for (size_t n = 0; n < due.assignments.size(); ++n) {
      const Assignment& assignment = *due.assignments[n];
      if (!assignment.feedback || !SameDci(assignment, *first)) continue;
      codebook.places[n] =
          codebook.size() - width + assignment.allocation.position + assignment.dci.position;
      SetBits(assignment, codebook.places[n], codebook);
    }
  }
  if (uplink_dai && counted.empty() && !other_bits && *uplink_dai == 3) return;
  // V_temp2, from any DCI of the last monitoring occasion.
  int total = previous;
  for (const Assignment* one : counted) {
    if (one->dci.has_total_dai() && one->dci.start_time() == counted.back()->dci.start_time())
      total = one->dci.total_dai() + 1;
  }
  if (uplink_dai) total = *uplink_dai + 1;
  if (total < previous) ++j;
  codebook.bits.resize(origin + width * (4 * j + total), false);
}

Codebook Type2Codebook(const HarqAckSlot& due, std::optional<UplinkDai> uplink_dai) {
  const Acknowledged& assignments = due.assignments;
  const auto dai = [&](int n) {
    return uplink_dai ? std::optional((*uplink_dai)[n]) : std::nullopt;
  };
  const auto has_sps_bit = [](const Assignment* one) { return !one->dynamic() && one->feedback; };
  Codebook codebook = {.places = std::vector<int>(assignments.size(), -1)};
  AppendSubCodebook(due, 0, dai(0), std::ranges::any_of(assignments, has_sps_bit), codebook);
  for (size_t n = 0; n < assignments.size(); ++n) {
    if (!has_sps_bit(assignments[n])) continue;
    codebook.places[n] = codebook.size();
    codebook.bits.push_back(assignments[n]->ack[0]);
  }
  for (const int which : {1, kGroupCodebook}) {
    if (due.Width(which) > 0) AppendSubCodebook(due, which, dai(which), false, codebook);
  }
  return codebook;
}

}  // namespace

std::vector<int64_t> HarqAckSlot::Occasions() const {
  bool format_1_1 = false;
  bool coreset_0 = false;
  for (const SearchSpace& space : ue->search_spaces) {
    format_1_1 |= space.full();
    coreset_0 |= space.common() && space.coreset.id == 0;
  }
  std::set<int, std::greater<>> timings = {1, 2, 3, 4, 5, 6, 7, 8};
  if (format_1_1) timings = {ue->dl.full.k1.begin(), ue->dl.full.k1.end()};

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
    if (fits(ue->dl.full.rows) || (coreset_0 && fits(ue->dl.coreset_0_rows)))
      occasions.push_back(candidate);
  }
  return occasions;
}

int HarqAckSlot::Width(int codebook) const {
  if (codebook == kGroupCodebook) return ue->dci.multicast_dai ? 1 : 0;
  return codebook == 0 ? ue->first_codebook_bits : ue->second_codebook_bits;
}

const Assignment& HarqAckSlot::Last() const {
  const auto unicast =
      std::find_if(assignments.rbegin(), assignments.rend(),
                   [](const Assignment* one) { return !one->dci.layout->multicast; });
  return unicast != assignments.rend() ? **unicast : *assignments.back();
}

Acknowledged HarqAckSlot::Counted(int codebook) const {
  Acknowledged counted;
  for (const Assignment* assignment : assignments) {
    if (assignment->dynamic() && assignment->feedback &&
        (assignment->dci.layout->multicast ? kGroupCodebook
         : assignment->second_codebook     ? 1
                                           : 0) == codebook &&
        (counted.empty() || !SameDci(*counted.back(), *assignment))) {
      counted.push_back(assignment);
    }
  }
  return counted;
}

Codebook HarqAckSlot::MakeCodebook(std::optional<UplinkDai> uplink_dai) const {
  if (ue->type_1_codebook) {
    return Type1Codebook(*this, uplink_dai ? std::optional(uplink_dai->front()) : std::nullopt);
  }
  if (!ue->fallback) return Type2Codebook(*this, uplink_dai);
  // Without a codebook there is one bit at most (9.2.1).
  if (assignments.empty()) return {};
  Codebook codebook = {{assignments.back()->ack[0]}, std::vector<int>(assignments.size(), -1)};
  codebook.places.back() = 0;
  return codebook;
}

}  // namespace nrsched::ue_model
