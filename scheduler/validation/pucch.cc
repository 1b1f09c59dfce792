// PUCCH resources, their sets and the scheduling request.

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kPucchResources = "resource_to_add_mod_list";

template <class Format>
void CheckPucchSymbols(const Check& check, const Format& format, bool is_long, CyclicPrefix cp) {
  const int slot = SymbolsPerSlot(cp);
  check.Range("nrof_symbols", format.nrof_symbols(), is_long ? 4 : 1, is_long ? slot : 2);
  check.Range("starting_symbol_index", format.starting_symbol_index(), 0,
              int64_t{slot} - format.nrof_symbols());
}

void CheckPucchFormat(const Check& check, const v1::PucchResource& resource, PrbInterval bwp,
                      CyclicPrefix cp) {
  const int most_prbs = std::min<int>(bwp.length, 16);
  if (resource.has_format0()) {
    const Check inner = check.In("format0");
    CheckPucchSymbols(inner, resource.format0(), /*is_long=*/false, cp);
    inner.Range("initial_cyclic_shift", resource.format0().initial_cyclic_shift(), 0, 11);
  } else if (resource.has_format1()) {
    const v1::PucchResource::Format1& format = resource.format1();
    const Check inner = check.In("format1");
    CheckPucchSymbols(inner, format, /*is_long=*/true, cp);
    inner.Range("initial_cyclic_shift", format.initial_cyclic_shift(), 0, 11);
    if (!check.ok()) return;
    inner.Range("time_domain_occ", format.time_domain_occ(), 0,
                phy::NumFormat1Occs(format.nrof_symbols(), resource.has_second_hop_prb()) - 1,
                "TS 38.211 Table 6.3.2.4.1-1");
  } else if (resource.has_format2()) {
    const Check inner = check.In("format2");
    CheckPucchSymbols(inner, resource.format2(), /*is_long=*/false, cp);
    inner.Range("nrof_prbs", resource.format2().nrof_prbs(), 1, most_prbs);
  } else if (resource.has_format3()) {
    const Check inner = check.In("format3");
    CheckPucchSymbols(inner, resource.format3(), /*is_long=*/true, cp);
    inner.OneOf("nrof_prbs", resource.format3().nrof_prbs(),
                {1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16});
    inner.Range("nrof_prbs", resource.format3().nrof_prbs(), 1, most_prbs);
  } else if (check.Present("format", resource.has_format4())) {
    const v1::PucchResource::Format4& format = resource.format4();
    const Check inner = check.In("format4");
    CheckPucchSymbols(inner, format, /*is_long=*/true, cp);
    inner.OneOf("occ_length", format.occ_length(), {2, 4});
    inner.Range("occ_index", format.occ_index(), 0, int64_t{format.occ_length()} - 1,
                "below occ_length; TS 38.211 6.3.2.6.3");
  }
}

void CheckPucchPrbs(const Check& check, const v1::PucchResource& message, PrbInterval bwp) {
  const phy::PucchResource resource = ToPucchResource(message, 0);
  const char* clause = "within the BWP; TS 38.213 9.2.1";
  const int last = bwp.length - resource.prbs.length;
  check.Range("starting_prb", message.starting_prb(), 0, last, clause);
  check.Range("second_hop_prb", message.second_hop_prb(), 0, last, clause);
  check.Absent("second_hop_prb", resource.hopping && resource.symbols.length == 1,
               "with one symbol", "TS 38.211 6.3.2.1");
}

bool IsCodedResource(const v1::PucchResource& resource) {
  return phy::IsCodedPucch(ToPucchResource(resource, 0).format);
}

// `used` has the formats of the resources.
void CheckFormatConfigs(const Check& check, const v1::PucchConfig& pucch,
                        const std::set<phy::PucchFormat>& used) {
  const char* field = "simultaneous_harq_ack_csi";
  for (const phy::PucchFormat format :
       {phy::PucchFormat::kFormat2, phy::PucchFormat::kFormat3, phy::PucchFormat::kFormat4}) {
    const v1::PucchFormatConfig& config = FormatConfigOf(pucch, format);
    const Check inner = check.In(absl::StrCat("format", static_cast<int>(format)));
    if (used.contains(format) || config.max_code_rate() != 0) {
      inner.OneOfReals("max_code_rate", config.max_code_rate(),
                       {0.08F, 0.15F, 0.25F, 0.35F, 0.45F, 0.6F, 0.8F});
    }
    inner.Absent(
        field, config.simultaneous_harq_ack_csi() && pucch.resource_set_to_add_mod_list_size() == 1,
        "with only one resource set", "TS 38.213 9.2.5.2");
    if (used.contains(format) &&
        config.simultaneous_harq_ack_csi() != SimultaneousHarqAckCsi(pucch)) {
      inner.Fail(field, "false", "the same in format2, format3 and format4", "TS 38.213 9.2.5");
    }
  }
  const char* when = "outside format3 and format4";
  check.Absent("format2.additional_dmrs", pucch.format2().additional_dmrs(), when);
  check.Absent("format2.pi2_bpsk", pucch.format2().pi2_bpsk(), when);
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
      if (ids.contains(id) && IsCodedResource(PucchResourceWithId(pucch, id)) == (i > 0)) continue;
      inner.At("resource_list", j)
          .Fail("", id,
                absl::StrCat("the ID of a resource of ",
                             i == 0 ? "format 0 or 1" : "format 2, 3 or 4"));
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
  if (const uint32_t period = sr.periodicity_and_offset().periodicity(); period > 2560) {
    inner.Unimplemented("periodicity_and_offset.periodicity", period, "one of up to 2560");
  }
  inner.KnownId("resource", sr.resource(), ids, kPucchResources);
  if (!check.ok()) return;
  const v1::PucchResource& resource = PucchResourceWithId(pucch, sr.resource());
  if (IsCodedResource(resource)) {
    inner.Fail("resource", sr.resource(), "the ID of a resource of format 0 or 1");
  }
  CheckUplinkOccasions(inner, sr.periodicity_and_offset(),
                       ToPucchResource(resource, 0).symbols.mask(), cell);
}

void CheckK1s(const Check& check, const v1::PucchConfig& pucch, const v1::CellConfig& cell) {
  const char* field = "dl_data_to_ul_ack";
  const auto& values = pucch.dl_data_to_ul_ack();
  const int longest = IsFr2Part2(cell) ? kMaxExtendedK1 : kMaxK1;
  check.Size(field, values.size(), 0, kMaxK1Values);
  for (int i = 0; i < values.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i);
    if (!inner.Range("", values[i], 0, IsNtn(cell) ? kMaxNtnK1 : longest) || !IsNtn(cell)) continue;
    // The list of TS 38.331 with the long values replaces the one with the short ones.
    const bool is_long = values[0] > kMaxK1;
    inner.Range("", values[i], is_long ? kMaxK1 + 1 : 0, is_long ? kMaxNtnK1 : kMaxK1,
                "like the first value; TS 38.331 PUCCH-Config");
  }
  field = "dl_data_to_ul_ack_dci_1_2";
  const auto& compact = pucch.dl_data_to_ul_ack_dci_1_2();
  check.Size(field, compact.size(), 0, kMaxK1Values);
  for (int i = 0; i < compact.size() && check.ok(); ++i) {
    const Check inner = check.At(field, i);
    if (inner.Range("", compact[i], 0, longest) && compact[i] > kMaxK1) {
      inner.Unimplemented("", compact[i], absl::StrCat("a K1 of up to ", kMaxK1));
    }
  }
}

}  // namespace

void CheckPucch(const Check& check, const v1::PucchConfig& pucch, PrbInterval bwp,
                const v1::CellConfig& cell) {
  const List<v1::PucchResource>& resources = pucch.resource_to_add_mod_list();
  std::set<uint32_t> ids;
  std::set<phy::PucchFormat> formats;
  for (int i = 0; i < resources.size() && check.ok(); ++i) {
    const Check inner = check.At(kPucchResources, i);
    inner.NewId("pucch_resource_id", resources[i].pucch_resource_id(), 0, 127, ids);
    CheckPucchFormat(inner, resources[i], bwp, CyclicPrefixOf(cell));
    CheckPucchPrbs(inner, resources[i], bwp);
    formats.insert(ToPucchResource(resources[i], 0).format);
  }
  CheckPucchSets(check, pucch, ids);
  CheckFormatConfigs(check, pucch, formats);
  CheckK1s(check, pucch, cell);
  check.Range("number_of_bits_for_pucch_resource_indicator_dci_1_2",
              pucch.number_of_bits_for_pucch_resource_indicator_dci_1_2(), 0, 3);
  CheckSchedulingRequest(check, pucch, ids, cell);
}

}  // namespace nrsched::config
