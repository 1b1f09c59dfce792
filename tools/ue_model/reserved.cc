#include "tools/ue_model/reserved.h"

#include <array>
#include <map>

namespace nrsched::ue_model {

Res ReservedPattern::In(int64_t slot) const {
  const size_t place = slot % restart;
  if (units[place / symbols.size() % units.size()] != '1') return {};
  return {prbs, symbols[place % symbols.size()]};
}

ReservedPattern MakeReservedPattern(const v1::RateMatchPattern& config, int first_rb, int mu,
                                    int symbols_per_slot, Requirements& require) {
  const v1::RateMatchPattern::Bitmaps& bitmaps = config.bitmaps();
  ReservedPattern pattern = {.id = config.rate_match_pattern_id(),
                             .units = bitmaps.periodicity_and_pattern(),
                             .restart = 40 << mu};
  if (pattern.units.empty()) pattern.units.push_back('1');
  const std::string& rbs = bitmaps.resource_blocks();
  for (int rb = 0; rb < std::ssize(rbs) && first_rb + rb < kMaxRbs; ++rb) {
    pattern.prbs[first_rb + rb] = rbs[rb] == '1';
  }
  const std::string& bits = bitmaps.symbols_in_resource_block();
  pattern.symbols.resize(bits.size() > kSymbols ? 2 : 1);
  if (!require.That(
          bits.size() == kSymbols * pattern.symbols.size(),
          absl::StrCat("symbols_in_resource_block has ", bits.size(), " bits; allowed: 14, 28"))) {
    return pattern;
  }
  // With the extended cyclic prefix, the bits that are left over come last (TS 38.331 6.3.2).
  for (int bit = 0; bit < symbols_per_slot * std::ssize(pattern.symbols); ++bit) {
    if (bits[bit] == '1') pattern.symbols[bit / symbols_per_slot] |= 1u << bit % symbols_per_slot;
  }
  return pattern;
}

std::vector<Res> LteCrsRes(const v1::RateMatchPatternLteCrs& config, Requirements& require) {
  if (!require.InRange("carrier_bandwidth_dl", config.carrier_bandwidth_dl(), 6, 100) ||
      !require.InRange("carrier_freq_dl", config.carrier_freq_dl(), 0, 16383) ||
      !require.InRange("v_shift", config.v_shift(), 0, 5)) {
    return {};
  }
  const int half = 6 * config.carrier_bandwidth_dl();
  std::vector<std::array<uint16_t, kSymbols>> grid(kMaxRbs);
  const auto mark = [&](int symbol, int v) {
    for (int k = (v + config.v_shift()) % 6; k < 2 * half; k += 6) {
      // LTE does not number the subcarrier at its centre.
      const int subcarrier = static_cast<int>(config.carrier_freq_dl()) + k - half + (k >= half);
      if (subcarrier < 0 || subcarrier >= 12 * kMaxRbs) continue;
      grid[subcarrier / 12][symbol] |= 1 << subcarrier % 12;
    }
  };
  for (const int first : {0, 7}) {
    for (const int v : {0, 3}) {
      if (v == 0 || config.nrof_crs_ports() > 1) mark(first, v);
      if (v == 3 || config.nrof_crs_ports() > 1) mark(first + 4, v);
      if (config.nrof_crs_ports() > 2) mark(first + 1, v);
    }
  }
  std::map<std::array<uint16_t, kSymbols>, Prbs> alike;
  for (int prb = 0; prb < kMaxRbs; ++prb) alike[grid[prb]].set(prb);
  alike.erase(std::array<uint16_t, kSymbols>{});
  std::vector<Res> crs;
  for (const auto& [subcarriers, prbs] : alike) crs.emplace_back(prbs, 0).subcarriers = subcarriers;
  return crs;
}

}  // namespace nrsched::ue_model
