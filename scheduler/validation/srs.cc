// SRS resources and their set.

#include "phy_procs/timing/periodic.h"
#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kSrsResources = "srs_resource_to_add_mod_list";

void CheckSrsResource(const Check& check, const v1::SrsResource& message, PrbInterval bwp,
                      const v1::CellConfig& cell) {
  check.OneOf("nrof_srs_ports", message.nrof_srs_ports(), kPortCounts);
  const v1::SrsResource::TransmissionComb& comb = message.transmission_comb();
  const Check in_comb = check.In("transmission_comb");
  if (!in_comb.OneOf("size", comb.size(), {2, 4})) return;
  in_comb.Range("comb_offset", comb.comb_offset(), 0, comb.size() - 1);
  in_comb.Range("cyclic_shift", comb.cyclic_shift(), 0, phy::NumSrsCyclicShifts(comb.size()) - 1);
  const v1::SrsResource::ResourceMapping& mapping = message.resource_mapping();
  const Check in_mapping = check.In("resource_mapping");
  in_mapping.OneOf("nrof_symbols", mapping.nrof_symbols(), {1, 2, 4});
  in_mapping.Range("start_position", mapping.start_position(), int64_t{mapping.nrof_symbols()} - 1,
                   SymbolsPerSlot(CyclicPrefixOf(cell)) - 1, "TS 38.211 6.4.1.4.1");
  check.Range("freq_domain_position", message.freq_domain_position(), 0, 67);
  check.Range("freq_domain_shift", message.freq_domain_shift(), 0, 268);
  const v1::SrsResource::FreqHopping& hopping = message.freq_hopping();
  const Check in_hopping = check.In("freq_hopping");
  in_hopping.Range("c_srs", hopping.c_srs(), 0, 63);
  in_hopping.Range("b_srs", hopping.b_srs(), 0, 3);
  in_hopping.Range("b_hop", hopping.b_hop(), 0, 3);
  if (hopping.b_hop() < hopping.b_srs()) {
    in_hopping.Unimplemented("b_hop", hopping.b_hop(), "SRS without hopping, b_hop >= b_srs,");
  }
  check.Present("periodic", message.has_periodic());
  check.Periodic("periodic", message.periodic(), kSrsPeriods);
  if (!check.ok()) return;

  const phy::SrsResource resource = ToSrsResource(message, bwp.start, CyclicPrefixOf(cell));
  const PrbInterval prbs = phy::SrsPrbs(resource);
  if (prbs.start < bwp.start || prbs.end() > bwp.end()) {
    check.Fail(
        "",
        absl::StrCat("on ", RunText("RB", prbs.start, prbs.length), " (c_srs ", resource.c_srs,
                     ", freq_domain_shift ", resource.freq_domain_shift, ")"),
        absl::StrCat("within the BWP, ", RunText("RB", bwp.start, bwp.length)),
        "TS 38.211 6.4.1.4.3");
  }
  CheckUplinkOccasions(check, message.periodic(), phy::SrsSymbols(resource).mask(), cell);
}

void CheckSrsPair(const Check& check, const v1::SrsResource& a, const v1::SrsResource& b) {
  if (a.nrof_srs_ports() != b.nrof_srs_ports()) {
    check.Fail(
        "",
        absl::StrCat("resources of ", a.nrof_srs_ports(), " and ", b.nrof_srs_ports(), " ports"),
        "resources with the same nrof_srs_ports", "TS 38.214 6.1.1.1");
  }
  const auto symbols = [](const v1::SrsResource& resource) {
    return phy::SrsSymbols(ToSrsResource(resource, 0)).mask();
  };
  if ((symbols(a) & symbols(b)) != 0 &&
      phy::EverCoincide(a.periodic().periodicity(), a.periodic().offset(),
                        b.periodic().periodicity(), b.periodic().offset())) {
    check.Unimplemented("", "two resources that share a symbol", "one SRS resource at a time");
  }
}

}  // namespace

void CheckSrs(const Check& check, const v1::SrsConfig& srs, PrbInterval bwp,
              const v1::CellConfig& cell) {
  const List<v1::SrsResource>& resources = srs.srs_resource_to_add_mod_list();
  std::set<uint32_t> ids;
  for (int i = 0; i < resources.size() && check.ok(); ++i) {
    const Check inner = check.At(kSrsResources, i);
    inner.NewId("srs_resource_id", resources[i].srs_resource_id(), 0, 63, ids);
    CheckSrsResource(inner, resources[i], bwp, cell);
  }
  const char* field = "srs_resource_set_to_add_mod_list";
  const List<v1::SrsResourceSet>& sets = srs.srs_resource_set_to_add_mod_list();
  if (sets.empty()) return;
  if (sets.size() > 1) {
    check.Unimplemented(field, absl::StrCat("a list of ", sets.size()), "one SRS resource set");
  }
  const Check in_set = check.At(field, 0);
  const auto& members = sets[0].srs_resource_id_list();
  in_set.Range("srs_resource_set_id", sets[0].srs_resource_set_id(), 0, 15);
  in_set.Enum("usage", sets[0].usage(), v1::SRS_USAGE_CODEBOOK, v1::SRS_USAGE_CODEBOOK);
  in_set.Size("srs_resource_id_list", members.size(), 1, 2);
  in_set.KnownIds("srs_resource_id_list", members, ids, kSrsResources);
  if (!check.ok() || members.size() < 2) return;
  CheckSrsPair(in_set.In("srs_resource_id_list"),
               *FindById(resources, &v1::SrsResource::srs_resource_id, members[0]),
               *FindById(resources, &v1::SrsResource::srs_resource_id, members[1]));
}

}  // namespace nrsched::config
