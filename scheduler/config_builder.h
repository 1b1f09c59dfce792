// Turns a few choices into a complete, legal cell, and hands each UE PUCCH and SRS resources that
// collide with no other UE's. A DU that has its own RRC need not use it.
//
//   v1::CellProfile cell;
//   cell.set_pattern("DDDSU");
//   absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(cell);
//   *scheduler_config.add_cells() = builder->cell_config();
//
//   v1::UeProfile ue;
//   ue.set_rnti(0x4601);
//   absl::StatusOr<v1::UeConfig> ue_config = builder->AddUe(ue);
#pragma once

#include <memory>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "nrsched/v1/cell_config.pb.h"
#include "nrsched/v1/profile.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "phy_procs/types/ids.h"

namespace nrsched {

// One thread at a time may use it. A call that fails changes nothing.
class ConfigBuilder {
 public:
  // InvalidArgument names a field of the profile, its value and what is allowed. ResourceExhausted
  // names the resource of which the cell cannot have enough for `expected_ues`.
  static absl::StatusOr<ConfigBuilder> Create(const v1::CellProfile& profile);

  ConfigBuilder(ConfigBuilder&&) noexcept;
  ConfigBuilder& operator=(ConfigBuilder&&) noexcept;
  ~ConfigBuilder();

  // That of the first cell.
  const v1::CellConfig& cell_config() const;

  // Adds a cell, which UEs can have as their own or as an SCell. Errors are those of Create, and
  // AlreadyExists for its cell_id or one of its G-RNTIs.
  absl::StatusOr<v1::CellConfig> AddCell(const v1::CellProfile& profile);

  // InvalidArgument names a field of the profile. AlreadyExists: another UE has one of its RNTIs.
  // ResourceExhausted names the resource that has run out: SR, CSI, SRS, or the room for a
  // configured grant of Type 1.
  absl::StatusOr<v1::UeConfig> AddUe(const v1::UeProfile& profile);

  // The new configuration of the UE with the profile's RNTI, for Scheduler::ReconfigureUe. The UE
  // keeps its SR, CSI and SRS resources and its beam, unless the profile needs others. Those that
  // it gives up stay its own until its next reconfiguration or its removal, as it uses them for a
  // while yet. Errors are those of AddUe, and NotFound.
  absl::StatusOr<v1::UeConfig> ReconfigureUe(const v1::UeProfile& profile);

  // Frees the UE's resources for later UEs. NotFound if it has none.
  absl::Status RemoveUe(Rnti rnti);

 private:
  struct State;
  explicit ConfigBuilder(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace nrsched
