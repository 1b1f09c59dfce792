#include "scheduler/admission/cell_books.h"

#include <utility>

#include "scheduler/config/compile_routes.h"

namespace nrsched::mac {

CellBooks::CellBooks(v1::CellConfig config, std::shared_ptr<Cell> cell)
    : config_(std::move(config)),
      cell_(std::move(cell)),
      ledger_(cell_->tables()),
      census_(cell_->tables()) {}

absl::Status CellBooks::Check(const LegSource& source, config::CellList cells,
                              const UeSetup& setup) const {
  const std::vector<config::BwpPair> bwps = config::ActiveBwps(*source.ue, config_, source.place);
  for (size_t i = 0; i < bwps.size(); ++i) {
    const config::UeView view(*source.ue, cells, source.place, bwps[i]);
    const ByDirection<std::string> paths = {DedicatedPath(view, Direction::kDownlink),
                                            DedicatedPath(view, Direction::kUplink)};
    absl::Status status = ledger_.Check(setup.bwps[i], paths.uplink);
    status.Update(census_.footprint().Check(setup.bwps[i], paths));
    if (!status.ok()) return status;
  }
  return absl::OkStatus();
}

void CellBooks::Enter(const UeSetup& setup) {
  for (const UeTables& tables : setup.bwps) ledger_.Add(tables);
  census_.Add(setup);
}

void CellBooks::Strike(const UeSetup& setup) {
  for (const UeTables& tables : setup.bwps) ledger_.Remove(tables);
  census_.Remove(setup);
}

}  // namespace nrsched::mac
