// The parts of a UeSetup for repetition Type B, SPS and configured grants.

#include "tools/ue_model/link_setup.h"
#include "tools/ue_model/type0.h"

namespace nrsched::ue_model {
namespace {

// The symbols of the Type0-PDCCH CORESET of every transmitted SSB.
void MarkType0(const Cell& cell, std::vector<Symbols>& invalid, Requirements& require) {
  const std::optional<Type0> type0 = Type0::Create(cell, require);
  if (!type0) return;
  for (const int ssb : cell.beams) {
    const int first = type0->FirstSymbolOf(ssb);
    for (size_t slot = 0; slot < invalid.size(); ++slot) {
      if (type0->Monitors(ssb, slot, first))
        invalid[slot] |= SymbolRange(first, type0->space.coreset.duration);
    }
  }
}

// So many symbols after each downlink symbol.
void MarkSwitching(const Cell& cell, int symbols, std::vector<Symbols>& invalid) {
  for (size_t slot = 0; slot < invalid.size(); ++slot) {
    Symbols after = 0;
    for (int n = 1; n <= symbols; ++n)
      after |= cell.formats[slot % cell.formats.size()].downlink << n;
    invalid[slot] |= after & SymbolRange(0, kSymbols);
    invalid[(slot + 1) % invalid.size()] |= after >> kSymbols;
  }
}

void MarkPattern(const v1::InvalidSymbolPattern& pattern, std::vector<Symbols>& invalid,
                 Requirements& require) {
  const std::string& bits = pattern.symbols();
  const size_t unit = bits.size() / kSymbols;
  if (!require.That(bits.size() == 14 || bits.size() == 28,
                    absl::StrCat("invalid_symbol_pattern.symbols has ", bits.size(),
                                 " bits; allowed: 14, 28"))) {
    return;
  }
  const std::string& units = pattern.periodicity_and_pattern();
  for (size_t slot = 0; slot < invalid.size(); ++slot) {
    if (!units.empty() && units[slot / unit % units.size()] != '1') continue;
    for (int l = 0; l < kSymbols; ++l) {
      if (bits[slot % unit * kSymbols + l] == '1') invalid[slot] |= 1u << l;
    }
  }
}

void RequireRecurrence(uint32_t periodicity, uint32_t processes, uint32_t offset,
                       Requirements& require) {
  require.InRange("periodicity", periodicity, 1, 40960);
  require.InRange("nrof_harq_processes", processes, 1, 16);
  require.InRange("the offset of the HARQ process IDs", offset, 0, 15);
}

}  // namespace

// TS 38.214 6.1.2.1.
std::vector<Symbols> MakeInvalidSymbols(const Cell& cell, const v1::PuschConfig& pusch,
                                        Requirements& require) {
  std::vector<Symbols> invalid(40 << cell.mu);
  require.That(!cell.extended_cp(), "repetition Type B comes with extended_cyclic_prefix");
  const int switching = AtMost("number_of_invalid_symbols_for_dl_ul_switching",
                               pusch.number_of_invalid_symbols_for_dl_ul_switching(), 4, require);
  if (cell.tdd()) MarkSwitching(cell, switching, invalid);
  if (cell.tdd() && !cell.fr2_2() && cell.common().has_pdcch_config_sib1())
    MarkType0(cell, invalid, require);
  if (pusch.has_invalid_symbol_pattern())
    MarkPattern(pusch.invalid_symbol_pattern(), invalid, require);
  return invalid;
}

void SetUpConfigured(const v1::BwpUplinkDedicated& uplink, UeSetup& ue, Requirements& require) {
  for (SpsSetup& sps : ue.sps) {
    const v1::SpsConfig& config = sps.config;
    RequireRecurrence(config.periodicity(), config.nrof_harq_processes(),
                      config.harq_proc_id_offset(), require);
    require.InRange("pdsch_aggregation_factor", config.pdsch_aggregation_factor(), 0, 8);
    sps.n1_pucch_an = MakePucchResource(*ue.cell, uplink.pucch_config(), config.n1_pucch_an(),
                                        ue.ul.bwp, require);
    require.InRange("the format of n1_pucch_an", sps.n1_pucch_an.format, 0, 1);
  }
  for (const v1::ConfiguredGrantConfig& config : uplink.configured_grant_config_to_add_mod_list()) {
    RequireRecurrence(config.periodicity(), config.nrof_harq_processes(),
                      config.harq_proc_id_offset2(), require);
    require.InRange("rep_k", config.rep_k(), 0, 32);
    require.InRange("a configured grant's frequency_hopping", config.frequency_hopping(), 0,
                    v1::FREQUENCY_HOPPING_INTER_SLOT);
    AdditionalPosition(config.cg_dmrs_configuration(), require);
    ue.configured_grants.push_back(config);
  }
  require.That(ue.cs_rnti != 0 || (ue.sps.empty() && ue.configured_grants.empty()),
               "SPS or a configured grant comes without a cs_rnti");
}

}  // namespace nrsched::ue_model
