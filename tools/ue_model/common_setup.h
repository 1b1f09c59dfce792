// What every UE derives once from a cell's configuration for its common channels.
#pragma once

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "tools/ue_model/common_space.h"
#include "tools/ue_model/msg_a.h"
#include "tools/ue_model/prach.h"
#include "tools/ue_model/type0.h"

namespace nrsched::ue_model {

// The MCCH, or the MTCHs.
struct MbsChannel {
  CommonSpace space;
  TimeRows rows;
  v1::McsTable mcs_table = v1::MCS_TABLE_QAM64;
  int x_overhead = 0;
  // The pointers are into the cell.
  std::vector<const ReservedPattern*> patterns;
};

struct MbsSetup {
  Band cfr;
  MbsChannel mcch;
  MbsChannel mtch;
  // The first slots of the MCCH's windows, and of those that map the MTCHs' occasions to beams.
  Periodic mcch_windows;
  Periodic mtch_windows;
};

struct CommonSetup {
  // The cell must outlive the result.
  static absl::StatusOr<CommonSetup> Create(const Cell& cell);

  const v1::BwpUplinkCommon& uplink() const {
    return cell->common().uplink_config_common().initial_uplink_bwp();
  }
  const v1::PcchConfig& pcch() const {
    return cell->common().downlink_config_common().pcch_config();
  }
  // The place of an SSB among those that are transmitted.
  std::optional<int> Rank(int64_t ssb) const;
  // The broadcast session of a G-RNTI, or null.
  const v1::BroadcastSession* SessionOf(uint32_t g_rnti) const;

  const Cell* cell = nullptr;
  // The initial BWPs.
  Band dl_bwp;
  Band ul_bwp;
  // CORESET 0, or else the initial downlink BWP.
  int riv_rbs = 0;
  // Default table A, and the common lists or else their default tables.
  std::vector<TimeRow> sib1_rows;
  std::vector<TimeRow> dl_rows;
  std::vector<TimeRow> ul_rows;
  std::vector<SearchSpace> search_spaces;
  // By r_PUCCH; with random access only.
  std::vector<PucchResource> pucchs;

  // Each is absent if the cell lacks its channel.
  std::optional<Type0> type0;
  std::optional<CommonSpace> si_space;
  std::optional<CommonSpace> paging_space;
  std::optional<CommonSpace> ra_space;
  std::optional<Prach> prach;
  std::optional<MsgA> msg_a;
  std::optional<MbsSetup> mbs;
};

}  // namespace nrsched::ue_model
