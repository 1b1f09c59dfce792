// The part of convert.h about PUCCH, SRS and UCI.

#include <algorithm>
#include <cmath>

#include "phy_procs/tables/uci_rates.h"
#include "scheduler/validation/measurements.h"

namespace nrsched::config {

phy::PucchResource ToPucchResource(const v1::PucchResource& resource, int bwp_start) {
  phy::PucchResource result;
  result.prbs = PrbInterval::Of(bwp_start + resource.starting_prb(), 1);
  result.hopping = resource.has_second_hop_prb();
  if (result.hopping) result.second_hop_prb = bwp_start + resource.second_hop_prb();
  const auto place = [&result](phy::PucchFormat format, const auto& message) {
    result.format = format;
    result.symbols = SymbolsFrom(message.starting_symbol_index(), message.nrof_symbols());
  };
  if (resource.has_format0()) {
    place(phy::PucchFormat::kFormat0, resource.format0());
    result.initial_cyclic_shift = resource.format0().initial_cyclic_shift();
  } else if (resource.has_format1()) {
    place(phy::PucchFormat::kFormat1, resource.format1());
    result.initial_cyclic_shift = resource.format1().initial_cyclic_shift();
    result.time_domain_occ = resource.format1().time_domain_occ();
  } else if (resource.has_format3()) {
    place(phy::PucchFormat::kFormat3, resource.format3());
    result.prbs.length = resource.format3().nrof_prbs();
  } else if (resource.has_format4()) {
    place(phy::PucchFormat::kFormat4, resource.format4());
    result.occ_length = resource.format4().occ_length();
    result.occ_index = resource.format4().occ_index();
  } else {
    place(phy::PucchFormat::kFormat2, resource.format2());
    result.prbs.length = resource.format2().nrof_prbs();
  }
  return result;
}

const v1::PucchFormatConfig& FormatConfigOf(const v1::PucchConfig& pucch, phy::PucchFormat format) {
  if (format == phy::PucchFormat::kFormat2) return pucch.format2();
  if (format == phy::PucchFormat::kFormat3) return pucch.format3();
  if (format == phy::PucchFormat::kFormat4) return pucch.format4();
  return v1::PucchFormatConfig::default_instance();
}

int PucchRateX100(const v1::PucchConfig& pucch, phy::PucchFormat format) {
  return static_cast<int>(std::lround(100 * FormatConfigOf(pucch, format).max_code_rate()));
}

int Format2RateX100(const v1::PucchConfig& pucch) {
  return PucchRateX100(pucch, phy::PucchFormat::kFormat2);
}

bool SimultaneousHarqAckCsi(const v1::PucchConfig& pucch) {
  return pucch.format2().simultaneous_harq_ack_csi() ||
         pucch.format3().simultaneous_harq_ack_csi() || pucch.format4().simultaneous_harq_ack_csi();
}

phy::SrsResource ToSrsResource(const v1::SrsResource& resource, int bwp_start, CyclicPrefix cp) {
  const auto hopping = [](bool enabled, const v1::SrsResource::Hopping& message) {
    return phy::SrsHopping{enabled, static_cast<uint16_t>(message.hopping_id()),
                           static_cast<uint16_t>(LeftmostFirst(message.hopping_subset())),
                           message.per_repetition()};
  };
  const v1::SrsResource::PartialFreqSounding& partial = resource.partial_freq_sounding();
  const v1::PeriodicityAndOffset* timing = TimingOf(resource);
  return {.ports = static_cast<int>(resource.nrof_srs_ports()),
          .comb_size = static_cast<int>(resource.transmission_comb().size()),
          .comb_offset = static_cast<int>(resource.transmission_comb().comb_offset()),
          .cyclic_shift = static_cast<int>(resource.transmission_comb().cyclic_shift()),
          .start_position = static_cast<int>(resource.resource_mapping().start_position()),
          .symbols = static_cast<int>(resource.resource_mapping().nrof_symbols()),
          .c_srs = static_cast<int>(resource.freq_hopping().c_srs()),
          .b_srs = static_cast<int>(resource.freq_hopping().b_srs()),
          .freq_domain_position = static_cast<int>(resource.freq_domain_position()),
          .freq_domain_shift = static_cast<int>(resource.freq_domain_shift()),
          .bwp_start = bwp_start,
          .cp = cp,
          .b_hop = static_cast<int>(resource.freq_hopping().b_hop()),
          .repetition = std::max<int>(resource.resource_mapping().repetition_factor(), 1),
          .ports8_tdm = resource.ports8_tdm(),
          .freq_scaling_factor = std::max<int>(partial.freq_scaling_factor(), 1),
          .start_rb_index = static_cast<int>(partial.start_rb_index()),
          .start_rb_hopping = partial.enable_start_rb_hopping(),
          .comb_offset_hopping =
              hopping(resource.has_comb_offset_hopping(), resource.comb_offset_hopping()),
          .cyclic_shift_hopping =
              hopping(resource.has_cyclic_shift_hopping(), resource.cyclic_shift_hopping()),
          .period = timing != nullptr ? static_cast<int>(timing->periodicity()) : 0,
          .offset = timing != nullptr ? static_cast<int>(timing->offset()) : 0};
}

phy::UciOnPuschConfig ToUciOnPusch(const v1::UciOnPusch& uci) {
  phy::UciOnPuschConfig result;
  const v1::BetaOffsets& beta = uci.semi_static();
  const auto& ack = phy::kHarqAckBetaOffsetsX1000;
  const auto& csi = phy::kCsiBetaOffsetsX1000;
  const auto set = [](uint32_t& offset, bool present, uint32_t value) {
    if (present) offset = value;
  };
  set(result.harq_ack_beta[0], beta.has_beta_offset_ack_index1(),
      ack[beta.beta_offset_ack_index1()]);
  set(result.harq_ack_beta[1], beta.has_beta_offset_ack_index2(),
      ack[beta.beta_offset_ack_index2()]);
  set(result.harq_ack_beta[2], beta.has_beta_offset_ack_index3(),
      ack[beta.beta_offset_ack_index3()]);
  set(result.csi_part1_beta[0], beta.has_beta_offset_csi_part1_index1(),
      csi[beta.beta_offset_csi_part1_index1()]);
  set(result.csi_part1_beta[1], beta.has_beta_offset_csi_part1_index2(),
      csi[beta.beta_offset_csi_part1_index2()]);
  set(result.csi_part2_beta[0], beta.has_beta_offset_csi_part2_index1(),
      csi[beta.beta_offset_csi_part2_index1()]);
  set(result.csi_part2_beta[1], beta.has_beta_offset_csi_part2_index2(),
      csi[beta.beta_offset_csi_part2_index2()]);
  set(result.scaling_x100, uci.scaling() != 0, std::lround(100 * uci.scaling()));
  return result;
}

}  // namespace nrsched::config
