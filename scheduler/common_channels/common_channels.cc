#include "scheduler/common_channels/common_channels.h"

#include <bit>

namespace nrsched::mac {

CommonChannels::CommonChannels(CellState& cell) : cell_(cell), broadcaster_(cell) {
  if (cell.common.paging) paging_.emplace(cell, broadcaster_);
  if (cell.common.system_information) system_information_.emplace(cell, broadcaster_, paging());
  if (cell.common.random_access) random_access_.emplace(cell, broadcaster_);
  if (cell.common.mbs_broadcast) mbs_broadcast_.emplace(cell);
}

// In order of how few chances each has.
void CommonChannels::Schedule() {
  cell_.band_wanted = 0;
  if (system_information_) system_information_->FollowChange();
  if (paging_) paging_->Schedule();
  if (mbs_broadcast_) mbs_broadcast_->SendMcch(/*unless_later=*/true);
  if (system_information_) system_information_->Schedule();
  if (mbs_broadcast_) mbs_broadcast_->SendMcch(/*unless_later=*/false);
  if (random_access_) random_access_->Schedule();
  if (mbs_broadcast_) mbs_broadcast_->SendMtch();

  for (uint64_t leads = cell_.summary.later_pdschs; leads != 0; leads &= leads - 1) {
    const int lead = std::countr_zero(leads);
    const Time slot = cell_.now + lead;
    if ((random_access_ && random_access_->Wants(slot)) || (paging_ && paging_->Wants(slot)) ||
        (mbs_broadcast_ && mbs_broadcast_->Wants(slot)) ||
        (system_information_ && system_information_->Wants(slot))) {
      cell_.band_wanted |= uint64_t{1} << lead;
    }
  }
}

void CommonChannels::Restart() {
  if (paging_) paging_->Restart();
  if (system_information_) system_information_->Restart();
  if (random_access_) random_access_->Restart();
  if (mbs_broadcast_) mbs_broadcast_->Restart();
}

}  // namespace nrsched::mac
