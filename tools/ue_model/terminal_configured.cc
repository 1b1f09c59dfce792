// How a Terminal keeps SPS and configured grants, and goes through their periods.

#include <algorithm>

#include "tools/ue_model/terminal.h"

namespace nrsched::ue_model {
namespace {

template <typename Block>
void YieldAll(const UeSetup& ue, std::vector<Block>& blocks, const Block& winner,
              Findings& findings) {
  for (Block& block : blocks) {
    if (block.recurring) Yield(ue, block, winner, findings);
  }
  std::erase_if(blocks,
                [](const Block& block) { return block.recurring && block.occasions.empty(); });
}

bool SpsStartsIn(const Assignment& first, int64_t slot) {
  const int64_t since = slot - first.allocation.slot;
  return since > 0 && since % first.sps->config.periodicity() == 0;
}

// What TS 38.213 9.1 does not expect of a release in a slot with an occasion of the block, or null.
const char* ReleaseComplaint(const Assignment& block, const Assignment& release) {
  if (block.occasions.front().slot != release.dci.slot) return "a repetition";
  if (release.dci.end() >
      block.occasions.front().slot * kSymbols + EndSymbol(block.allocation.symbols())) {
    return "an occasion that ends before it";
  }
  return block.ack_slot == release.ack_slot ? nullptr
                                            : "an occasion that has another slot for its HARQ-ACK";
}

}  // namespace

void Terminal::RestartConfigured(bool uplink_too) {
  stored_sps_.clear();
  activated_csi_.clear();
  if (!uplink_too) return;
  stored_grants_.clear();
  confirmation_.reset();
  // The profile has refused any that gives a finding.
  Findings none;
  if (!released_) stored_grants_ = StartType1Grants(*setup, slot_, none);
}

void Terminal::Add(Assignment assignment, Findings& findings) {
  YieldAll(*setup, assignments, assignment, findings);
  if (!assignment.dynamic()) {
    std::erase_if(stored_sps_,
                  [&](const Assignment& first) { return first.sps == assignment.sps; });
    stored_sps_.push_back(assignment);
  }
  assignments.push_back(std::move(assignment));
}

void Terminal::Add(Grant grant, Findings& findings) {
  YieldAll(*setup, grants, grant, findings);
  if (const v1::ConfiguredGrantConfig* config = grant.configured) {
    // The periods of an earlier activation go on until the UE has read this one.
    int64_t known = slot_;
    while (known < grant.allocation.slot &&
           !setup->cell->Allows(PreparationSymbols(*setup), grant.dci.end(), known * kSymbols))
      ++known;
    for (StoredGrant& stored : stored_grants_) {
      if (stored.first.configured->configured_grant_config_index() !=
          config->configured_grant_config_index())
        continue;
      stored.until = std::min(stored.until, known);
    }
    stored_grants_.push_back({.first = grant,
                              .period = static_cast<int>(config->periodicity()),
                              .from = grant.allocation.slot + config->periodicity()});
    confirmation_ = grant.dci.end();
  }
  grants.push_back(std::move(grant));
}

Terminal::Accepted Terminal::ReleaseSps(const DetectedDci& dci, const SpsSetup& sps,
                                        Findings& findings) {
  const std::optional<int64_t> ack_slot = AckSlot(*setup, dci, slot_, findings);
  if (!ack_slot || !ClearOfGaps(*ack_slot, "HARQ-ACK", true, findings)) return {};
  const Assignment release = {.ue = setup, .dci = dci, .ack_slot = *ack_slot, .ack = {true}};
  const auto check = [&](const Assignment& block) {
    if (block.sps != &sps || block.In(slot_) == nullptr) return;
    if (const char* complaint = ReleaseComplaint(block, release)) {
      findings.push_back(
          {Rule::kSpsRelease, absl::StrCat("the release is in the slot of ", complaint)});
    }
  };
  for (const Assignment& block : assignments) check(block);
  for (const Assignment& first : stored_sps_) {
    if (SpsStartsIn(first, slot_)) check(RecurAssignment(*first.ue, activated_zp, first, slot_));
  }
  // A block that has not started is not received, and has no HARQ-ACK.
  std::erase_if(stored_sps_, [&](const Assignment& first) { return first.sps == &sps; });
  std::erase_if(assignments, [&](const Assignment& block) {
    return block.recurring && block.sps == &sps && block.occasions.front().slot >= slot_;
  });
  assignments.push_back(release);
  return {Accepted::Kind::kRelease};
}

Terminal::Accepted Terminal::ReleaseGrant(const DetectedDci& dci,
                                          const v1::ConfiguredGrantConfig& config) {
  for (StoredGrant& stored : stored_grants_) {
    stored.releasing |= stored.first.configured->configured_grant_config_index() ==
                        config.configured_grant_config_index();
  }
  confirmation_ = dci.end();
  return {Accepted::Kind::kRelease};
}

size_t Terminal::Recur(Findings& findings) {
  if (!recurs() || std::exchange(recurred_slot_, slot_) == slot_ || away()) return 0;
  RecurGrants(findings);
  RecurCsi(findings);
  for (const Assignment& first : stored_sps_) {
    if (!SpsStartsIn(first, slot_)) continue;
    Assignment next = RecurAssignment(*first.ue, activated_zp, first, slot_);
    for (const Assignment& other : assignments) Yield(*setup, next, other, findings);
    // Periods that start during the repetitions are known already.
    for (const Assignment& other : stored_sps_) {
      for (int64_t slot = slot_ + 1; slot < slot_ + first.repetitions; ++slot) {
        if (SpsStartsIn(other, slot))
          Yield(*setup, next, RecurAssignment(*other.ue, activated_zp, other, slot), findings);
      }
    }
    if (next.occasions.empty()) continue;
    YieldAll(*setup, assignments, next, findings);
    assignments.push_back(std::move(next));
  }
  size_t added = 0;
  for (const Assignment& assignment : assignments) {
    if (!assignment.recurring || assignment.allocation.slot != slot_) continue;
    dl_harq[assignment.allocation.harq_id] = ConfiguredProcess(assignment.pdu().codewords(0));
    drx_.Schedule(assignment);
    ++added;
  }
  return added;
}

void Terminal::RecurGrants(Findings& findings) {
  std::erase_if(stored_grants_, [&](const StoredGrant& stored) { return stored.until <= slot_; });
  for (const StoredGrant& stored : stored_grants_) {
    std::optional<Grant> next;
    if (stored.StartsIn(slot_)) next = RecurGrant(*setup, stored.first, slot_);
    if (!next) continue;
    next->optional = stored.cleared || slot_ < stored.optional_until;
    for (const Grant& other : grants) {
      if (!other.recurring) Yield(*setup, *next, other, findings);
    }
    if (!next->occasions.empty()) grants.push_back(*std::move(next));
  }
}

bool Terminal::WouldConfirm(const Grant& grant) const {
  return confirmation_ &&
         setup->cell->Allows(PreparationSymbols(*setup), *confirmation_, grant.start());
}

void Terminal::StartGrants(absl::FunctionRef<Use(const Grant&)> use, Findings& findings) {
  const auto starts = [&](const Grant& grant) { return grant.occasions.front().slot == slot_; };
  std::erase_if(grants, [&](const Grant& grant) {
    if (!grant.recurring || !starts(grant)) return false;
    const Use chosen = use(grant);
    if (!grant.ul_sch) return chosen != Use::kSend;
    // Without a block to send, the UE flushes the process (TS 38.321 5.4.2.1).
    HarqProcess& process = ul_harq[grant.allocation.harq_id];
    if (chosen == Use::kSkip) process = {};
    if (chosen == Use::kSend) process = ConfiguredProcess(grant.pdu.codewords(0));
    return chosen != Use::kSend;
  });
  for (Grant& grant : grants) {
    if (!starts(grant) || !HasNewData(grant.pdu.codewords())) continue;
    for (const Grant& other : grants) {
      if (!grant.recurring || other.recurring || !other.ul_sch ||
          other.allocation.harq_id != grant.allocation.harq_id || other.end() <= grant.start())
        continue;
      findings.push_back(
          {Rule::kHarqReuse,
           absl::StrCat("a configured grant takes uplink process ", grant.allocation.harq_id,
                        " before the end of its PUSCH of slot ", other.allocation.slot)});
    }
    if (!WouldConfirm(grant)) continue;
    grant.confirms = true;
    confirmation_.reset();
    for (StoredGrant& stored : stored_grants_) {
      if (stored.releasing && !stored.cleared) stored.cleared = slot_;
    }
  }
}

void Terminal::EndCleared(int64_t confirmed, int64_t until) {
  for (StoredGrant& stored : stored_grants_) {
    if (stored.cleared && *stored.cleared <= confirmed)
      stored.until = std::min(stored.until, until);
  }
  std::erase_if(stored_grants_, [&](const StoredGrant& stored) { return stored.until <= slot_; });
}

}  // namespace nrsched::ue_model
