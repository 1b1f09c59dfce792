// Compiles validated UEs. Those with equal settings get the same SharedTables, and those with equal
// HARQ-ACK resources the same AckTables, which keeps both in the cache of the slot path.
#pragma once

#include <memory>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "scheduler/config/compile_csi.h"
#include "scheduler/config/compile_legs.h"
#include "scheduler/tables/cell_tables.h"
#include "scheduler/tables/ue_setup.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::mac {

class UeCompiler {
 public:
  // One compiler serves one cell.
  absl::StatusOr<std::shared_ptr<UeSetup>> Compile(const LegSource& source, config::CellList cells);

 private:
  absl::StatusOr<UeTables> CompileBwp(const CellTables& cell, const config::UeView& view,
                                      const LegRole& leg);
  absl::Status CompileSwitch(const CellTables& cell, const config::UeView& from,
                             const config::UeView& to, UeSetup& setup);

  template <class Tables>
  using Cache = absl::flat_hash_map<std::string, std::weak_ptr<const Tables>>;

  Cache<SharedTables> shared_;
  Cache<AckTables> acks_;
  Cache<Route> switches_;
  Part2Store part2_store_;
};

}  // namespace nrsched::mac
