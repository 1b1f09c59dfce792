// The PUCCH resources, CSI report and SRS of a UeSetup.

#include <cmath>

#include "phy_procs/tables/srs_bandwidths.h"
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

// Also sets the power offset that the report assumes.
CsiFormat MakeCsiFormat(const v1::CsiMeasConfig& csi, const v1::CsiReportConfig& report,
                        int& power_offset_db, Requirements& require) {
  const v1::CsiResourceConfig* setting = FindById(csi.csi_resource_config_to_add_mod_list(),
                                                  &v1::CsiResourceConfig::csi_resource_config_id,
                                                  report.resources_for_channel_measurement());
  const v1::NzpCsiRsResourceSet* set = nullptr;
  if (setting != nullptr && !setting->nzp_csi_rs_resource_set_list().empty()) {
    set = FindById(csi.nzp_csi_rs_resource_set_to_add_mod_list(),
                   &v1::NzpCsiRsResourceSet::nzp_csi_resource_set_id,
                   setting->nzp_csi_rs_resource_set_list(0));
  }
  const v1::NzpCsiRsResource* resource = nullptr;
  if (set != nullptr && !set->nzp_csi_rs_resources().empty()) {
    resource =
        FindById(csi.nzp_csi_rs_resource_to_add_mod_list(),
                 &v1::NzpCsiRsResource::nzp_csi_rs_resource_id, set->nzp_csi_rs_resources(0));
  }
  if (!require.That(resource != nullptr, "resources_for_channel_measurement leads to no CSI-RS") ||
      !require.InRange("nrof_ports", resource->resource_mapping().nrof_ports(), 1, 4) ||
      !require.InRange("power_control_offset", resource->power_control_offset(), -8, 15) ||
      !require.InRange("power_control_offset_ss", resource->power_control_offset_ss(), -3, 6)) {
    return {};
  }
  power_offset_db = resource->power_control_offset() + resource->power_control_offset_ss();
  const auto& codebook = report.codebook_config().type_i_single_panel();
  CsiFormat format = {
      .resources = {set->nzp_csi_rs_resources().begin(), set->nzp_csi_rs_resources().end()},
      .ports = static_cast<int>(resource->resource_mapping().nrof_ports()),
      .ranks = {},
      .layer_indicator = report.report_quantity() == v1::REPORT_QUANTITY_CRI_RI_LI_PMI_CQI,
      .n1 = resource->resource_mapping().nrof_ports() == 4 ? 2 : 1,
      .codebook_mode = codebook.codebook_mode() == 2 ? 2 : 1};
  const std::string& allowed = codebook.ri_restriction();
  for (int rank = 1; rank <= format.ports; ++rank) {
    if (allowed.size() != 8 || allowed[8 - rank] == '1') format.ranks.push_back(rank);
  }
  return require.That(!format.ranks.empty(), "ri_restriction allows no rank") ? format
                                                                              : CsiFormat();
}

// TS 38.211 6.4.1.4.3, without hopping.
PeriodicSrs MakeSrsResource(const UeSetup& ue, const v1::SrsResource& config,
                            Requirements& require) {
  const Band bwp = ue.ul.bwp;
  const int last_symbol = ue.cell->symbols_per_slot - 1;
  const v1::SrsResource::FreqHopping& hopping = config.freq_hopping();
  const v1::SrsResource::ResourceMapping& mapping = config.resource_mapping();
  const v1::SrsResource::TransmissionComb& comb = config.transmission_comb();
  PeriodicSrs srs = {require.Period("an SRS resource's periodic", config.periodic()), {}};
  require.InRange("c_srs", hopping.c_srs(), 0, 63);
  require.InRange("b_srs", hopping.b_srs(), 0, 3);
  require.InRange("b_hop", hopping.b_hop(), hopping.b_srs(), 3);
  require.InRange("freq_domain_position", config.freq_domain_position(), 0, 67);
  require.InRange("freq_domain_shift", config.freq_domain_shift(), 0, 268);
  require.InRange("start_position", mapping.start_position(), 0, last_symbol);
  require.InRange("nrof_symbols", mapping.nrof_symbols(), 1, mapping.start_position() + 1);
  if (!require.ok()) return srs;

  const phy::SrsBandwidthEntry& bandwidth = phy::kSrsBandwidths[hopping.c_srs()];
  const int shift = config.freq_domain_shift();
  int start = bwp.start <= shift ? shift : bwp.start + shift;
  for (uint32_t b = 0; b <= hopping.b_srs(); ++b) {
    const int m = bandwidth.m_srs[b];
    start += m * (4 * config.freq_domain_position() / m % bandwidth.n[b]);
  }
  const int prbs = bandwidth.m_srs[hopping.b_srs()];
  require.InRange("an SRS resource's last resource block", start + prbs - 1, bwp.start,
                  bwp.start + bwp.size - 1);
  srs.pdu.set_srs_resource_id(config.srs_resource_id());
  srs.pdu.set_nrof_ports(config.nrof_srs_ports());
  SetInterval(srs.pdu.mutable_symbols(), last_symbol - mapping.start_position(),
              mapping.nrof_symbols());
  SetInterval(srs.pdu.mutable_prbs(), start, prbs);
  srs.pdu.set_comb_size(comb.size());
  srs.pdu.set_comb_offset(comb.comb_offset());
  srs.pdu.set_cyclic_shift(comb.cyclic_shift());
  return srs;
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

PucchSetup MakePucchSetup(const Cell& cell, const v1::PucchConfig& config,
                          const v1::CsiMeasConfig& csi, Band bwp, Requirements& require) {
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
  require.InRange("the number of CSI reports", csi.csi_report_config_to_add_mod_list_size(), 0, 1);
  for (const v1::CsiReportConfig& report : csi.csi_report_config_to_add_mod_list()) {
    pucch.csi_slots = require.Period("report_slot_config", report.periodic().report_slot_config());
    pucch.csi_resource =
        MakePucchResource(cell, config, report.periodic().pucch_resource(), bwp, require);
    require.InRange("the CSI resource's format", pucch.csi_resource.format, 2, 4);
    pucch.csi_format = MakeCsiFormat(csi, report, pucch.pdsch_power_offset_db, require);
    pucch.csi_bits = static_cast<int>(PackForPucch(pucch.csi_format, {}).part1.size());
  }
  return pucch;
}

std::vector<PeriodicSrs> MakeSrs(const UeSetup& ue, const v1::SrsConfig& config,
                                 Requirements& require) {
  std::vector<PeriodicSrs> all;
  require.InRange("the number of SRS sets", config.srs_resource_set_to_add_mod_list_size(), 0, 1);
  for (const v1::SrsResourceSet& set : config.srs_resource_set_to_add_mod_list()) {
    require.InRange("srs_resource_id_list's length", set.srs_resource_id_list_size(), 1, 4);
    for (const uint32_t id : set.srs_resource_id_list()) {
      const v1::SrsResource* resource =
          FindById(config.srs_resource_to_add_mod_list(), &v1::SrsResource::srs_resource_id, id);
      if (!require.That(resource != nullptr, absl::StrCat("there is no SRS resource ", id))) break;
      all.push_back(MakeSrsResource(ue, *resource, require));
      all.back().pdu.set_rnti(ue.rnti);
    }
  }
  return all;
}

}  // namespace nrsched::ue_model
