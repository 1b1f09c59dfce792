// PUCCH resources, their sets and the scheduling request.

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kPucchResources = "resource_to_add_mod_list";

template <class Format>
void CheckPucchSymbols(const Check& check, const Format& format, int shortest, int longest) {
  check.Range("nrof_symbols", format.nrof_symbols(), shortest, longest);
  check.Range("starting_symbol_index", format.starting_symbol_index(), 0,
              int64_t{kSymbolsPerSlot} - format.nrof_symbols());
}

void CheckPucchResource(const Check& check, const v1::PucchResource& resource, PrbInterval bwp) {
  if (resource.has_format0()) {
    const Check inner = check.In("format0");
    CheckPucchSymbols(inner, resource.format0(), 1, 2);
    inner.Range("initial_cyclic_shift", resource.format0().initial_cyclic_shift(), 0, 11);
  } else if (resource.has_format1()) {
    const v1::PucchResource::Format1& format = resource.format1();
    const Check inner = check.In("format1");
    CheckPucchSymbols(inner, format, 4, kSymbolsPerSlot);
    inner.Range("initial_cyclic_shift", format.initial_cyclic_shift(), 0, 11);
    if (!check.ok()) return;
    inner.Range("time_domain_occ", format.time_domain_occ(), 0,
                phy::NumFormat1Occs(format.nrof_symbols(), resource.has_second_hop_prb()) - 1,
                "TS 38.211 Table 6.3.2.4.1-1");
  } else if (check.Present("format", resource.has_format2())) {
    const Check inner = check.In("format2");
    CheckPucchSymbols(inner, resource.format2(), 1, 2);
    inner.Range("nrof_prbs", resource.format2().nrof_prbs(), 1, std::min<int>(bwp.length, 16));
  }
  if (!check.ok()) return;
  const char* clause = "within the BWP; TS 38.213 9.2.1";
  const int last = bwp.length - (resource.has_format2() ? resource.format2().nrof_prbs() : 1);
  check.Range("starting_prb", resource.starting_prb(), 0, last, clause);
  check.Range("second_hop_prb", resource.second_hop_prb(), 0, last, clause);
  check.Absent("second_hop_prb",
               resource.has_second_hop_prb() && ToPucchResource(resource, 0).symbols.length == 1,
               "with one symbol", "TS 38.211 6.3.2.1");
}

const v1::PucchResource& PucchResourceWithId(const v1::PucchConfig& pucch, uint32_t id) {
  return *FindById(pucch.resource_to_add_mod_list(), &v1::PucchResource::pucch_resource_id, id);
}

void CheckPucchSets(const Check& check, const v1::PucchConfig& pucch,
                    const std::set<uint32_t>& ids) {
  const char* field = "resource_set_to_add_mod_list";
  const List<v1::PucchResourceSet>& sets = pucch.resource_set_to_add_mod_list();
  check.Size(field, sets.size(), 1, 4);
  int64_t smaller_payload = 0;
  for (int i = 0; i < sets.size() && check.ok(); ++i) {
    const v1::PucchResourceSet& set = sets[i];
    const Check inner = check.At(field, i);
    inner.Range("pucch_resource_set_id", set.pucch_resource_set_id(), 0, 3);
    if (set.pucch_resource_set_id() != static_cast<uint32_t>(i)) {
      inner.Unimplemented("pucch_resource_set_id", set.pucch_resource_set_id(),
                          "a list of sets in the order 0, 1, 2, 3");
    }
    const uint32_t payload = set.max_payload_size();
    if (i == 0 || i + 1 == sets.size()) {
      inner.Absent("max_payload_size", payload != 0, "in the first set and in the last");
    } else if (inner.Range("max_payload_size", payload, smaller_payload + 4, 256) &&
               payload % 4 != 0) {
      inner.Fail("max_payload_size", payload, "a multiple of 4");
    }
    smaller_payload = payload;
    inner.Size("resource_list", set.resource_list_size(), 1, i == 0 ? 32 : 8);
    // A resource may stand for several values of the indicator.
    for (int j = 0; j < set.resource_list_size() && check.ok(); ++j) {
      const uint32_t id = set.resource_list(j);
      if (ids.contains(id) && PucchResourceWithId(pucch, id).has_format2() == (i > 0)) continue;
      inner.At("resource_list", j)
          .Fail("", id,
                absl::StrCat("the ID of a resource of ", i == 0 ? "format 0 or 1" : "format 2"));
    }
  }
}

void CheckSchedulingRequest(const Check& check, const v1::PucchConfig& pucch,
                            const std::set<uint32_t>& ids, const v1::CellConfig& cell) {
  const char* field = "scheduling_request_resource_to_add_mod_list";
  const auto& requests = pucch.scheduling_request_resource_to_add_mod_list();
  if (requests.empty()) return;
  if (requests.size() > 1) {
    check.Unimplemented(field, absl::StrCat("a list of ", requests.size()), "one SR resource");
  }
  const Check inner = check.At(field, 0, "TS 38.331 SchedulingRequestResourceConfig");
  const v1::SchedulingRequestResourceConfig& sr = requests[0];
  inner.Periodic("periodicity_and_offset", sr.periodicity_and_offset(),
                 SrPeriods(Numerology(cell)));
  inner.KnownId("resource", sr.resource(), ids, kPucchResources);
  if (!check.ok()) return;
  const v1::PucchResource& resource = PucchResourceWithId(pucch, sr.resource());
  if (resource.has_format2()) {
    inner.Fail("resource", sr.resource(), "the ID of a resource of format 0 or 1");
  }
  CheckUplinkOccasions(inner, sr.periodicity_and_offset(),
                       ToPucchResource(resource, 0).symbols.mask(), cell);
}

}  // namespace

void CheckPucch(const Check& check, const v1::PucchConfig& pucch, PrbInterval bwp,
                const v1::CellConfig& cell) {
  const List<v1::PucchResource>& resources = pucch.resource_to_add_mod_list();
  std::set<uint32_t> ids;
  bool format2 = false;
  for (int i = 0; i < resources.size() && check.ok(); ++i) {
    const Check inner = check.At(kPucchResources, i);
    inner.NewId("pucch_resource_id", resources[i].pucch_resource_id(), 0, 127, ids);
    CheckPucchResource(inner, resources[i], bwp);
    format2 |= resources[i].has_format2();
  }
  CheckPucchSets(check, pucch, ids);

  const Check in_format2 = check.In("format2");
  if (format2 || pucch.format2().max_code_rate() != 0) {
    in_format2.OneOfReals("max_code_rate", pucch.format2().max_code_rate(),
                          {0.08F, 0.15F, 0.25F, 0.35F, 0.45F, 0.6F, 0.8F});
  }
  in_format2.Absent(
      "simultaneous_harq_ack_csi",
      pucch.format2().simultaneous_harq_ack_csi() && pucch.resource_set_to_add_mod_list_size() == 1,
      "with only one resource set", "TS 38.213 9.2.5.2");
  check.Size("dl_data_to_ul_ack", pucch.dl_data_to_ul_ack_size(), 0, kMaxK1Values);
  for (int i = 0; i < pucch.dl_data_to_ul_ack_size() && check.ok(); ++i) {
    check.At("dl_data_to_ul_ack", i).Range("", pucch.dl_data_to_ul_ack(i), 0, kMaxK1);
  }
  CheckSchedulingRequest(check, pucch, ids, cell);
}

}  // namespace nrsched::config
