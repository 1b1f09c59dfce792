// A UE's ZP CSI-RS and their periodic, semi-persistent and aperiodic sets.

#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kZpResources = "zp_csi_rs_resource_to_add_mod_list";

void CheckZpMembers(const Check& check, const v1::PdschConfig::ZpCsiRsResourceSet& set,
                    const v1::PdschConfig& pdsch, const std::set<uint32_t>& ids, bool aperiodic) {
  const char* field = "zp_csi_rs_resource_id_list";
  const auto& members = set.zp_csi_rs_resource_id_list();
  check.Size(field, members.size(), 1, 16);
  check.KnownIds(field, members, ids, kZpResources);
  for (int i = 0; i < members.size() && check.ok(); ++i) {
    const v1::ZpCsiRsResource* resource =
        FindById(pdsch.zp_csi_rs_resource_to_add_mod_list(),
                 &v1::ZpCsiRsResource::zp_csi_rs_resource_id, members[i]);
    if (resource->has_periodicity_and_offset() != aperiodic) continue;
    check.At(field, i).Fail("", members[i],
                            absl::StrCat("the ID of a resource ", aperiodic ? "without" : "with",
                                         " periodicity_and_offset"),
                            "TS 38.214 5.1.4.2");
  }
}

void CheckZpSets(const Check& check, const v1::PdschConfig& pdsch, const std::set<uint32_t>& ids,
                 bool aperiodic) {
  const char* field = aperiodic ? "aperiodic_zp_csi_rs_resource_sets_to_add_mod_list"
                                : "sp_zp_csi_rs_resource_sets_to_add_mod_list";
  const auto& sets = aperiodic ? pdsch.aperiodic_zp_csi_rs_resource_sets_to_add_mod_list()
                               : pdsch.sp_zp_csi_rs_resource_sets_to_add_mod_list();
  check.Size(field, sets.size(), 0, aperiodic ? 3 : 16);
  std::set<uint32_t> set_ids;
  for (int i = 0; i < sets.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i);
    const uint32_t id = sets[i].zp_csi_rs_resource_set_id();
    inner.NewId("zp_csi_rs_resource_set_id", id, aperiodic ? 1 : 0, aperiodic ? 3 : 15, set_ids);
    if (aperiodic && sets.size() == 1 && id != 1) {
      inner.Fail("zp_csi_rs_resource_set_id", id, "1, as the trigger of a single set has one bit",
                 "TS 38.214 5.1.4.2");
    }
    CheckZpMembers(inner, sets[i], pdsch, ids, aperiodic);
  }
}

}  // namespace

void CheckZpCsiRs(const Check& check, const v1::PdschConfig& pdsch, PrbInterval bwp,
                  const v1::CellConfig& cell) {
  const List<v1::ZpCsiRsResource>& resources = pdsch.zp_csi_rs_resource_to_add_mod_list();
  std::set<uint32_t> ids;
  for (int i = 0; i < resources.size() && check.ok(); ++i) {
    const Check inner = check.At(kZpResources, i);
    inner.NewId("zp_csi_rs_resource_id", resources[i].zp_csi_rs_resource_id(), 0, 31, ids);
    CheckUeCsiRs(inner, resources[i], bwp, cell);
  }
  if (pdsch.has_p_zp_csi_rs_resource_set()) {
    const v1::PdschConfig::ZpCsiRsResourceSet& set = pdsch.p_zp_csi_rs_resource_set();
    const Check inner = check.In("p_zp_csi_rs_resource_set");
    inner.Range("zp_csi_rs_resource_set_id", set.zp_csi_rs_resource_set_id(), 0, 0);
    CheckZpMembers(inner, set, pdsch, ids, /*aperiodic=*/false);
  }
  CheckZpSets(check, pdsch, ids, /*aperiodic=*/true);
  CheckZpSets(check, pdsch, ids, /*aperiodic=*/false);
}

}  // namespace nrsched::config
