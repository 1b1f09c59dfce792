#include "tools/ue_model/srs.h"

#include <algorithm>

#include "phy_procs/tables/srs_bandwidths.h"

namespace nrsched::ue_model {
namespace {

// For each symbol of 128 frames, the entry of the subset that 8 bits of the sequence of 5.2.1 pick.
SrsHopping MakeSrsHopping(const Cell& cell, const v1::SrsResource::Hopping& config, int choices,
                          Requirements& require) {
  const std::string& bitmap = config.hopping_subset();
  std::vector<uint8_t> subset;
  for (int n = 0; n < choices; ++n) {
    if (bitmap.empty() || (n < std::ssize(bitmap) && bitmap[n] == '1')) subset.push_back(n);
  }
  if (!require.InRange("hopping_id", config.hopping_id(), 0, 1023) ||
      !require.That(!subset.empty(), "hopping_subset is empty")) {
    return {};
  }
  SrsHopping hopping;
  uint32_t x1 = 1;
  uint32_t x2 = config.hopping_id();
  for (int n = -1600 / 8; n < 128 * cell.slots_per_frame() * cell.symbols_per_slot; ++n) {
    if (n >= 0) hopping.offsets.push_back(subset[((x1 ^ x2) & 0xff) % subset.size()]);
    x1 = x1 >> 8 | ((x1 ^ x1 >> 3) & 0xff) << 23;
    x2 = x2 >> 8 | ((x2 ^ x2 >> 1 ^ x2 >> 2 ^ x2 >> 3) & 0xff) << 23;
  }
  return hopping;
}

int SrsRepetitions(const v1::SrsResource& config) {
  return static_cast<int>(std::max(1u, config.resource_mapping().repetition_factor()));
}

// 6.4.1.4.3, for n_SRS = `count`.
Band SrsBand(const SrsResource& resource, int64_t count) {
  const v1::SrsResource& config = resource.config;
  const v1::SrsResource::FreqHopping& hopping = config.freq_hopping();
  const phy::SrsBandwidthEntry& bandwidth = phy::kSrsBandwidths[hopping.c_srs()];
  int64_t start = resource.origin;
  // The product of N_b' from b_hop up to the level before b.
  int hops = 1;
  for (uint32_t b = 0; b <= hopping.b_srs(); ++b) {
    const int m = bandwidth.m_srs[b];
    const int n = bandwidth.n[b];
    int64_t f = 0;
    if (b > hopping.b_hop()) {
      const int64_t within = count % (int64_t{hops} * n);
      f = n % 2 == 0 ? n / 2 * (within / hops) + within / hops / 2 : n / 2 * (count / hops);
      hops *= n;
    }
    start += m * ((f + 4 * config.freq_domain_position() / m) % n);
  }
  const v1::SrsResource::PartialFreqSounding& partial = config.partial_freq_sounding();
  const int factor = static_cast<int>(std::max(1u, partial.freq_scaling_factor()));
  const int64_t turn = partial.enable_start_rb_hopping() ? count / hops % factor : 0;
  const int64_t k_hop = factor == 4 ? phy::kSrsStartRbHopsOf4[turn] : turn;
  const int prbs = bandwidth.m_srs[hopping.b_srs()] / factor;
  return {static_cast<int>(start + prbs * ((partial.start_rb_index() + k_hop) % factor)), prbs};
}

SrsResource MakeSrsResource(const Cell& cell, const v1::SrsResource& config, Band bwp,
                            Requirements& require) {
  const int last_symbol = cell.symbols_per_slot - 1;
  const v1::SrsResource::FreqHopping& hopping = config.freq_hopping();
  const v1::SrsResource::ResourceMapping& mapping = config.resource_mapping();
  const uint32_t comb = config.transmission_comb().size();
  const uint32_t factor = config.partial_freq_sounding().freq_scaling_factor();
  SrsResource srs = {config};
  if (!config.has_aperiodic()) {
    srs.slots =
        require.Period("an SRS resource's periodic",
                       config.has_semi_persistent() ? config.semi_persistent() : config.periodic());
  }
  require.That(
      std::has_single_bit(config.nrof_srs_ports()) && config.nrof_srs_ports() <= 8,
      absl::StrCat("nrof_srs_ports is ", config.nrof_srs_ports(), "; allowed: 1, 2, 4, 8"));
  require.That(comb == 2 || comb == 4 || comb == 8,
               absl::StrCat("transmission_comb.size is ", comb, "; allowed: 2, 4, 8"));
  require.That(factor == 0 || factor == 2 || factor == 4,
               absl::StrCat("freq_scaling_factor is ", factor, "; allowed: 2, 4"));
  require.InRange("c_srs", hopping.c_srs(), 0, 63);
  require.InRange("b_srs", hopping.b_srs(), 0, 3);
  require.InRange("b_hop", hopping.b_hop(), 0, 3);
  require.InRange("freq_domain_position", config.freq_domain_position(), 0, 67);
  require.InRange("freq_domain_shift", config.freq_domain_shift(), 0, 268);
  require.InRange("start_position", mapping.start_position(), 0, last_symbol);
  require.InRange("nrof_symbols", mapping.nrof_symbols(), 1, int64_t{mapping.start_position()} + 1);
  require.InRange("repetition_factor", mapping.repetition_factor(), 0, mapping.nrof_symbols());
  if (!require.ok() ||
      !require.That(
          mapping.nrof_symbols() % ((config.ports8_tdm() ? 2 : 1) * SrsRepetitions(config)) == 0,
          "nrof_symbols is no multiple of the symbols of a hop")) {
    return srs;
  }
  srs.symbols = SymbolRange(last_symbol - mapping.start_position(), mapping.nrof_symbols());
  const int shift = static_cast<int>(config.freq_domain_shift());
  srs.origin = bwp.start <= shift ? shift : bwp.start + shift;
  // No pattern is longer than 68 hops for each of 4 parts.
  for (int count = 0; count < (srs.hops() ? 272 : 1); ++count) {
    const Band band = SrsBand(srs, count);
    require.InRange("an SRS resource's last resource block", band.start + band.size - 1, bwp.start,
                    bwp.start + bwp.size - 1);
  }
  if (config.has_comb_offset_hopping()) {
    srs.comb_hopping =
        MakeSrsHopping(cell, config.comb_offset_hopping(), static_cast<int>(comb), require);
  }
  if (config.has_cyclic_shift_hopping()) {
    srs.shift_hopping =
        MakeSrsHopping(cell, config.cyclic_shift_hopping(), SrsCyclicShifts(comb), require);
  }
  return srs;
}

SrsSet::Type SrsTypeOf(const v1::SrsResource& config) {
  if (config.has_aperiodic()) return SrsSet::Type::kAperiodic;
  return config.has_semi_persistent() ? SrsSet::Type::kSemiPersistent : SrsSet::Type::kPeriodic;
}

int MostSlotOffsets(const v1::BwpUplinkDedicated& bwp) {
  int most = 0;
  for (const v1::SrsResourceSet& set : bwp.srs_config().srs_resource_set_to_add_mod_list())
    most = std::max(most, set.available_slot_offset_list_size());
  return most;
}

}  // namespace

bool SrsResource::hops() const {
  return config.freq_hopping().b_hop() < config.freq_hopping().b_srs() ||
         config.has_partial_freq_sounding() || config.has_comb_offset_hopping() ||
         config.has_cyclic_shift_hopping();
}

const SrsSet* SrsSetup::PuschSet(int place) const {
  for (const SrsSet& set : sets) {
    if (!set.switches_antennas() && set.place == place) return &set;
  }
  return nullptr;
}

std::span<const SrsResource> SrsSetup::ForPusch() const {
  const SrsSet* set = PuschSet(0);
  return set != nullptr ? set->resources : std::span<const SrsResource>();
}

SrsSetup MakeSrsSetup(const Cell& cell, const v1::UplinkConfig& uplink, const v1::SrsConfig& config,
                      Band bwp, Requirements& require) {
  SrsSetup setup = {.slot_offsets = MostSlotOffsets(uplink.initial_uplink_bwp())};
  for (const v1::BwpUplink& other : uplink.uplink_bwp_to_add_mod_list())
    setup.slot_offsets = std::max(setup.slot_offsets, MostSlotOffsets(other.bwp_dedicated()));
  require.InRange("available_slot_offset_list's length", setup.slot_offsets, 0, 4);
  int antenna = 0;
  for (const v1::SrsResourceSet& entry : config.srs_resource_set_to_add_mod_list()) {
    require.InRange("an SRS set's ssb_index", entry.ssb_index(), 0, 63);
    require.InRange("srs_resource_id_list's length", entry.srs_resource_id_list_size(), 1, 8);
    require.InRange("slot_offset", entry.slot_offset(), 0, 32);
    for (const uint32_t t : entry.available_slot_offset_list())
      require.InRange("available_slot_offset_list", t, 0, 7);
    SrsSet& set = setup.sets.emplace_back(entry);
    for (const uint32_t id : entry.srs_resource_id_list()) {
      const v1::SrsResource* found =
          FindById(config.srs_resource_to_add_mod_list(), &v1::SrsResource::srs_resource_id, id);
      if (!require.That(found != nullptr, absl::StrCat("there is no SRS resource ", id))) return {};
      const int place = static_cast<int>(set.resources.size());
      if (place == 0) set.type = SrsTypeOf(*found);
      require.That(set.type == SrsTypeOf(*found), "an SRS set has resources of several types");
      SrsResource& made = set.resources.emplace_back(MakeSrsResource(cell, *found, bwp, require));
      if (!require.ok()) return {};
      if (entry.usage() == v1::SRS_USAGE_NON_CODEBOOK) made.first_antenna = place;
      if (!set.switches_antennas()) continue;
      made.first_antenna = antenna;
      antenna += static_cast<int>(found->nrof_srs_ports());
    }
  }
  std::vector<SrsSet*> for_pusch;
  for (SrsSet& set : setup.sets) {
    if (!set.switches_antennas()) for_pusch.push_back(&set);
  }
  if (for_pusch.size() > 1 &&
      require.That(
          for_pusch.size() == 2 && std::ranges::none_of(for_pusch,
                                                        [](const SrsSet* set) {
                                                          return set->config.usage() ==
                                                                 v1::SRS_USAGE_NON_CODEBOOK;
                                                        }),
          "there are several SRS sets for the PUSCH, and not two for the codebook")) {
    std::ranges::max(for_pusch, {}, [](const SrsSet* set) {
      return set->config.srs_resource_set_id();
    })->place = 1;
  }
  std::ranges::stable_sort(setup.sets, {}, &SrsSet::type);
  return setup;
}

std::vector<v1::SrsPdu> SrsPdus(const Cell& cell, const SrsResource& resource, int64_t slot,
                                Symbols sent) {
  const v1::SrsResource& config = resource.config;
  const v1::SrsResource::TransmissionComb& comb = config.transmission_comb();
  const int repetitions = SrsRepetitions(config);
  const int per_hop = (config.ports8_tdm() ? 2 : 1) * repetitions;
  const int64_t in_cycle = slot % (1024 * cell.slots_per_frame());
  const int64_t earlier = config.has_aperiodic() ? 0 : in_cycle / resource.slots.period;
  const int l_0 = FirstSymbol(resource.symbols);
  const int64_t first_symbol = in_cycle * cell.symbols_per_slot + l_0;
  std::vector<v1::SrsPdu> pdus;
  for (int l = 0; l < std::popcount(resource.symbols); ++l) {
    if (!Has(sent, l_0 + l)) continue;
    const Band band =
        SrsBand(resource, earlier * (std::popcount(resource.symbols) / per_hop) + l / per_hop);
    const int comb_l = config.comb_offset_hopping().per_repetition() ? l - l % repetitions : l;
    const uint32_t offset =
        (comb.comb_offset() + resource.comb_hopping.At(first_symbol + comb_l)) % comb.size();
    const uint32_t shift = (comb.cyclic_shift() + resource.shift_hopping.At(first_symbol + l)) %
                           SrsCyclicShifts(comb.size());
    if (!pdus.empty() && Has(sent, l_0 + l - 1) &&
        std::cmp_equal(pdus.back().prbs().start(), band.start) &&
        pdus.back().comb_offset() == offset && pdus.back().cyclic_shift() == shift) {
      pdus.back().mutable_symbols()->set_length(pdus.back().symbols().length() + 1);
      continue;
    }
    v1::SrsPdu& pdu = pdus.emplace_back();
    pdu.set_srs_resource_id(config.srs_resource_id());
    pdu.set_nrof_ports(config.nrof_srs_ports());
    SetInterval(pdu.mutable_symbols(), l_0 + l, 1);
    SetInterval(pdu.mutable_prbs(), band.start, band.size);
    pdu.set_comb_size(comb.size());
    pdu.set_comb_offset(offset);
    pdu.set_cyclic_shift(shift);
    pdu.set_ports8_tdm(config.ports8_tdm());
  }
  return pdus;
}

}  // namespace nrsched::ue_model
