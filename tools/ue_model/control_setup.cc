// The PUCCH resources of a UeSetup.

#include <cmath>

#include "tools/ue_model/ue_setup.h"

namespace nrsched::ue_model {
namespace {

// TS 38.213 9.2.2 and 9.2.5.2.
void SetFormatConfig(const v1::PucchFormatConfig& config, PucchResource& resource) {
  const float rate = config.max_code_rate();
  if (rate >= 0.05f && rate <= 1)
    resource.max_code_rate_x100 = static_cast<int>(std::lround(rate * 100));
  resource.additional_dmrs = resource.is_long() && config.additional_dmrs();
  resource.pi2_bpsk = resource.is_long() && config.pi2_bpsk();
}

}  // namespace

PucchResource MakePucchResource(const Cell& cell, const v1::PucchConfig& config, uint32_t id,
                                Band bwp, Requirements& require) {
  const v1::PucchResource* found =
      FindById(config.resource_to_add_mod_list(), &v1::PucchResource::pucch_resource_id, id);
  if (!require.That(found != nullptr, absl::StrCat("there is no PUCCH resource ", id))) return {};
  PucchResource resource;
  const auto take = [&](int format, const auto& fields) {
    resource.format = format;
    resource.start = fields.starting_symbol_index();
    resource.length = fields.nrof_symbols();
  };
  if (found->has_format0()) {
    take(0, found->format0());
    resource.cyclic_shift = found->format0().initial_cyclic_shift();
  } else if (found->has_format1()) {
    take(1, found->format1());
    resource.cyclic_shift = found->format1().initial_cyclic_shift();
    resource.occ = found->format1().time_domain_occ();
  } else if (found->has_format3()) {
    take(3, found->format3());
    resource.prbs = found->format3().nrof_prbs();
    SetFormatConfig(config.format3(), resource);
    require.That(
        resource.prbs <= 0 || IsDftSize(resource.prbs),
        absl::StrCat("format3.nrof_prbs is ", resource.prbs, "; allowed: a product of 2, 3 and 5"));
  } else if (found->has_format4()) {
    take(4, found->format4());
    resource.occ = found->format4().occ_index();
    resource.occ_length = found->format4().occ_length();
    SetFormatConfig(config.format4(), resource);
    require.That(resource.occ_length == 2 || resource.occ_length == 4,
                 absl::StrCat("occ_length is ", resource.occ_length, "; allowed: 2, 4"));
    require.InRange("occ_index", resource.occ, 0, int64_t{resource.occ_length} - 1);
  } else {
    take(2, found->format2());
    resource.prbs = found->format2().nrof_prbs();
    SetFormatConfig(config.format2(), resource);
  }
  const bool is_long = resource.is_long();
  if (!require.InRange("nrof_symbols", resource.length, is_long ? 4 : 1, is_long ? kSymbols : 2) ||
      !require.InRange("starting_symbol_index", resource.start, 0,
                       cell.symbols_per_slot - resource.length) ||
      !require.InRange("initial_cyclic_shift", resource.cyclic_shift, 0, 11) ||
      !require.InRange("nrof_prbs", resource.prbs, 1, 16) ||
      !require.InRange("starting_prb", found->starting_prb(), 0, bwp.size - resource.prbs) ||
      !require.InRange("second_hop_prb", found->second_hop_prb(), 0, bwp.size - resource.prbs)) {
    return {};
  }
  resource.first_prb = bwp.start + found->starting_prb();
  if (found->has_second_hop_prb()) resource.second_hop_prb = bwp.start + found->second_hop_prb();
  return resource;
}

PucchSetup MakePucchSetup(const Cell& cell, const v1::PucchConfig& config, Band bwp,
                          Requirements& require) {
  PucchSetup pucch;
  // TS 38.213 9.2.1.
  for (const v1::PucchResourceSet& entry : config.resource_set_to_add_mod_list()) {
    const uint32_t id = entry.pucch_resource_set_id();
    require.InRange("pucch_resource_set_id", id, 0, 3);
    require.InRange("max_payload_size", entry.max_payload_size(), 0, 1706);
    require.InRange("resource_list's length", entry.resource_list_size(), 1, id == 0 ? 32 : 8);
    PucchSetup::Set& set = pucch.sets[id];
    set.max_bits = id == 0 ? 2 : entry.max_payload_size() > 0 ? entry.max_payload_size() : 1706;
    for (const uint32_t resource : entry.resource_list()) {
      set.resources.push_back(MakePucchResource(cell, config, resource, bwp, require));
      const PucchResource& made = set.resources.back();
      require.That((made.format >= 2) == (id > 0),
                   "PUCCH set 0 takes formats 0 and 1, and the others formats 2 to 4");
      require.That(id == 0 || made.max_code_rate_x100 > 0,
                   absl::StrCat("format", made.format, ".max_code_rate is not a rate"));
    }
  }
  pucch.simultaneous_harq_ack_csi = config.format2().simultaneous_harq_ack_csi() ||
                                    config.format3().simultaneous_harq_ack_csi() ||
                                    config.format4().simultaneous_harq_ack_csi();

  const auto& requests = config.scheduling_request_resource_to_add_mod_list();
  require.InRange("the number of SR resources", requests.size(), 0, 1);
  for (const v1::SchedulingRequestResourceConfig& request : requests) {
    pucch.sr_slots = require.Period("periodicity_and_offset", request.periodicity_and_offset());
    pucch.sr_resource = MakePucchResource(cell, config, request.resource(), bwp, require);
    require.InRange("the SR resource's format", pucch.sr_resource.format, 0, 1);
  }
  return pucch;
}

}  // namespace nrsched::ue_model
