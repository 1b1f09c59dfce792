// The rules on paging records: each is where its UE listens, on every beam (TS 38.304 7.1).
#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <utility>

#include "nrsched/v1/indication.pb.h"
#include "tools/ue_model/common_pdsch.h"
#include "tools/ue_model/verdicts.h"

namespace nrsched::ue_model {

class PagingJudge {
 public:
  PagingJudge(const CommonSetup& setup, CellLog& log) : setup_(setup), log_(log) {}

  void Observe(const v1::PagingIndication& indication);

  void BeginSlot();
  void ObservePdu(const CommonAssignment& assignment, const v1::BroadcastPdu& pdu);
  // The cell is no longer active.
  void Stop() { sweeps_.clear(); }

 private:
  // A record's identity, and whether that is an I-RNTI.
  using Name = std::pair<uint64_t, bool>;

  const CommonSetup& setup_;
  CellLog& log_;
  // The ue_id and paging cycle of each indication.
  std::map<Name, std::set<std::pair<int, int>>> indicated_;
  // The beams that have had a record so far, by the last slot that its paging occasion can use.
  std::map<std::pair<int64_t, Name>, std::set<uint32_t>> sweeps_;
};

}  // namespace nrsched::ue_model
