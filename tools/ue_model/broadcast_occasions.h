// When SI messages (TS 38.331 5.2.2.3.2) and pages (TS 38.304 7.1) may be sent on each beam.
//
// Symbols, slots and frames count from SFN 0. `rank` is that of CommonSetup::Rank. The functions
// need the search space of their channel.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "tools/ue_model/access_types.h"
#include "tools/ue_model/common_setup.h"

namespace nrsched::ue_model {

// The slots since the latest window of an SI message began. Messages count from 1.
int64_t SlotsIntoSiWindow(const CommonSetup& setup, int message, int64_t slot);

// The SI message, from 1, that a monitoring occasion which starts on `symbol` has for the beam.
std::optional<int> SiMessageOn(const CommonSetup& setup, int rank, int64_t symbol);

struct PagingOccasion {
  // The paging frame; it may be negative.
  int64_t frame = 0;
  int i_s = 0;

  auto operator<=>(const PagingOccasion&) const = default;
};

// Where the beam's monitoring occasion in it starts.
int64_t PagingSymbol(const CommonSetup& setup, PagingOccasion occasion, int rank);

// Those that have, for the beam, the monitoring occasion which starts on `symbol`.
std::vector<PagingOccasion> PagingOccasionsOn(const CommonSetup& setup, int rank, int64_t symbol);

bool IsPagedIn(const CommonSetup& setup, const PagingIdentity& identity, PagingOccasion occasion);

// Where the UE's first monitoring occasion from `symbol` on starts.
int64_t NextPagingSymbol(const CommonSetup& setup, const PagingIdentity& identity, int rank,
                         int64_t symbol);

// The slots since the latest of the windows that start in these slots began.
int64_t SlotsIntoWindow(const Periodic& starts, int64_t slot);
int McchWindowSlots(const CommonSetup& setup);
// Whether a monitoring occasion of the MCCH, or of the MTCHs, that starts on `symbol` is the beam's
// (TS 38.331 5.9).
bool IsMbsOccasion(const CommonSetup& setup, bool mcch, int rank, int64_t symbol);

}  // namespace nrsched::ue_model
