// Compiles validated UEs. Those with equal settings get the same SharedTables, and those with equal
// HARQ-ACK resources the same AckTables, which keeps both in the cache of the slot path.
#pragma once

#include <memory>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_tables.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

class UeCompiler {
 public:
  absl::StatusOr<std::shared_ptr<const UeTables>> Compile(const CellTables& cell,
                                                          const config::UeView& view);

 private:
  template <class Tables>
  using Cache = absl::flat_hash_map<std::string, std::weak_ptr<const Tables>>;

  Cache<SharedTables> shared_;
  Cache<AckTables> acks_;
};

}  // namespace nrsched::mac
