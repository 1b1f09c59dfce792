#include "scheduler/admission/rnti_register.h"

#include <algorithm>

#include "absl/strings/str_format.h"

namespace nrsched::mac {
namespace {

using ClaimKind = RntiClaim::Kind;

bool GoTogether(const RntiClaim& held, const RntiClaim& claim, bool known) {
  if (held.kind != claim.kind || claim.kind == ClaimKind::kSession) return false;
  if (claim.kind == ClaimKind::kSrsBlock &&
      (held.cell != claim.cell || held.block != claim.block)) {
    return true;
  }
  return held.owner == claim.owner && (known || claim.kind == ClaimKind::kGroup);
}

}  // namespace

std::vector<RntiClaim> ClaimsOf(const v1::UeConfig& ue) {
  std::vector<RntiClaim> claims;
  const auto add = [&](std::string field, uint32_t rnti, ClaimKind kind, uint32_t owner,
                       uint32_t block = 0) {
    if (rnti == 0) return;
    claims.push_back({static_cast<Rnti>(rnti), kind, static_cast<Rnti>(owner),
                      static_cast<CellId>(ue.serving_cells(0).cell_id()), block, std::move(field)});
  };
  const v1::PhysicalCellGroupConfig& own = ue.physical_cell_group_config();
  add("rnti", ue.rnti(), ClaimKind::kUe, ue.rnti());
  add("physical_cell_group_config.mcs_c_rnti", own.mcs_c_rnti(), ClaimKind::kUe, ue.rnti());
  add("physical_cell_group_config.cs_rnti", own.cs_rnti(), ClaimKind::kUe, ue.rnti());
  add("physical_cell_group_config.sp_csi_rnti", own.sp_csi_rnti(), ClaimKind::kUe, ue.rnti());
  for (const v1::ServingCellConfig& cell : ue.serving_cells()) {
    if (!cell.uplink_config().has_carrier_switching()) continue;
    add("physical_cell_group_config.tpc_srs_rnti", own.tpc_srs_rnti(), ClaimKind::kSrsBlock,
        ue.rnti(), cell.uplink_config().carrier_switching().starting_bit_of_format2_3());
  }
  int index = 0;
  for (const v1::MbsRntiSpecificConfig& group :
       ue.mac_cell_group_config().g_rnti_config_to_add_mod_list()) {
    const std::string path =
        absl::StrFormat("mac_cell_group_config.g_rnti_config_to_add_mod_list[%d].", index++);
    add(path + "g_rnti", group.g_rnti(), ClaimKind::kGroup, group.g_rnti());
    add(path + "g_cs_rnti", group.g_cs_rnti(), ClaimKind::kGroup, group.g_rnti());
  }
  return claims;
}

std::vector<RntiClaim> ClaimsOf(const v1::CellConfig& cell) {
  std::vector<RntiClaim> claims;
  for (const v1::BroadcastSession& session : cell.mbs_broadcast_config().mbs_session_info_list()) {
    claims.push_back({.rnti = static_cast<Rnti>(session.g_rnti()),
                      .kind = ClaimKind::kSession,
                      .field = absl::StrFormat(
                          "mbs_broadcast_config.mbs_session_info_list[%d].g_rnti", claims.size())});
  }
  return claims;
}

absl::Status RntiRegister::Check(const std::vector<RntiClaim>& claims, bool known) const {
  for (const RntiClaim& claim : claims) {
    const auto [first, end] = claims_.equal_range(claim.rnti);
    if (std::all_of(first, end,
                    [&](const auto& held) { return GoTogether(held.second, claim, known); })) {
      continue;
    }
    return absl::AlreadyExistsError(absl::StrFormat(
        "%s is %d; allowed: one that is no other UE's C-RNTI, MCS-C-RNTI, CS-RNTI or SP-CSI-RNTI, "
        "no "
        "RNTI of another group or session, and no TPC-SRS-RNTI%s (TS 38.321 7.1)",
        claim.field, static_cast<int>(claim.rnti),
        claim.kind == ClaimKind::kSrsBlock ? " of another UE with this starting_bit_of_format2_3"
                                           : ""));
  }
  return absl::OkStatus();
}

void RntiRegister::Add(const std::vector<RntiClaim>& claims) {
  for (const RntiClaim& claim : claims) claims_.emplace(claim.rnti, claim);
}

void RntiRegister::Remove(const std::vector<RntiClaim>& claims) {
  for (const RntiClaim& claim : claims) {
    const auto [first, end] = claims_.equal_range(claim.rnti);
    claims_.erase(std::find_if(first, end, [&](const auto& held) {
      return held.second.owner == claim.owner && held.second.block == claim.block;
    }));
  }
}

}  // namespace nrsched::mac
