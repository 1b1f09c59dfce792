#include "tools/ue_model/paging_judge.h"

#include <algorithm>

namespace nrsched::ue_model {

void PagingJudge::Observe(const v1::PagingIndication& indication) {
  indicated_[{indication.identity(), indication.full_i_rnti()}].emplace(indication.ue_id(),
                                                                        indication.paging_cycle());
}

void PagingJudge::BeginSlot() {
  for (; !sweeps_.empty() && sweeps_.begin()->first.first < log_.slot;
       sweeps_.erase(sweeps_.begin())) {
    const auto& [key, beams] = *sweeps_.begin();
    if (beams.size() == setup_.cell->beams.size()) continue;
    log_.Report(kPagingRnti, Rule::kPagingBeams,
                absl::StrCat("identity ", key.second.first, " was paged on ", beams.size(), " of ",
                             setup_.cell->beams.size(), " beams"));
  }
}

void PagingJudge::ObservePdu(const CommonAssignment& assignment, const v1::BroadcastPdu& pdu) {
  const int records = pdu.paging_records_size();
  const int room = assignment.reception.pdu.codewords(0).tbs_bits() / 8;
  // maxNrofPageRec, and the most that the PCCH message takes.
  if (records > 32 || 2 + 7 * records > room) {
    log_.Report(
        kPagingRnti, Rule::kBroadcastContents,
        absl::StrCat(records, " paging records do not fit ", room, " bytes and one message"));
  }
  const int longest_k0 = std::ranges::max(setup_.dl_rows, {}, &TimeRow::slot_offset).slot_offset;
  const int last_rank = static_cast<int>(setup_.cell->beams.size()) - 1;
  for (const v1::PagingRecord& record : pdu.paging_records()) {
    const Name name = {record.identity(), record.full_i_rnti()};
    const std::set<std::pair<int, int>>& identities = indicated_[name];
    const auto own =
        std::ranges::find_if(assignment.paging_occasions, [&](PagingOccasion occasion) {
          return std::ranges::any_of(identities, [&](const std::pair<int, int>& identity) {
            return IsPagedIn(setup_, {identity.first, identity.second}, occasion);
          });
        });
    if (own == assignment.paging_occasions.end()) {
      log_.Report(kPagingRnti, Rule::kPagingOccasion,
                  absl::StrCat("identity ", record.identity(),
                               identities.empty() ? " was never indicated"
                                                  : " has another paging occasion"));
      continue;
    }
    const int64_t last_slot = PagingSymbol(setup_, *own, last_rank) / kSymbols + longest_k0;
    sweeps_[{last_slot, name}].insert(assignment.reception.pdu.ssb_index());
  }
}

}  // namespace nrsched::ue_model
