// The RNTIs that a scheduler's configurations use, and who uses each (TS 38.321 7.1).
#pragma once

#include <map>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "phy_procs/types/ids.h"

namespace nrsched::mac {

struct RntiClaim {
  enum class Kind : uint8_t { kUe, kGroup, kSrsBlock, kSession };

  Rnti rnti{};
  Kind kind = Kind::kUe;
  // The C-RNTI or G-RNTI that it goes with.
  Rnti owner{};
  // Of a TPC-SRS-RNTI: the SpCell, and the first bit of the block.
  CellId cell{};
  uint32_t block = 0;
  std::string field;
};

// Of a configuration that has passed validation.
std::vector<RntiClaim> ClaimsOf(const v1::UeConfig& ue);
std::vector<RntiClaim> ClaimsOf(const v1::CellConfig& cell);

class RntiRegister {
 public:
  // `known` is false for a UE that is being added, whose C-RNTI nobody may have.
  absl::Status Check(const std::vector<RntiClaim>& claims, bool known) const;
  void Add(const std::vector<RntiClaim>& claims);
  void Remove(const std::vector<RntiClaim>& claims);

 private:
  std::multimap<Rnti, RntiClaim> claims_;
};

}  // namespace nrsched::mac
