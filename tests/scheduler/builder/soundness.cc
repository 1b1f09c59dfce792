#include "tests/scheduler/builder/soundness.h"

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <set>

#include "phy_procs/dmrs/positions.h"
#include "phy_procs/pdcch/candidates.h"
#include "scheduler/validation/resolve.h"

namespace nrsched::test {
namespace {

using config::TimeRow;
using config::UeView;

struct PucchUse {
  phy::PucchResource resource;
  phy::PucchLoad load;
};

void ExpectOrthogonal(const std::vector<PucchUse>& uses, const PucchUse& use) {
  for (const PucchUse& other : uses) {
    if (phy::AreOrthogonal(use.resource, use.load, other.resource, other.load)) continue;
    FAIL() << "two PUCCHs meet on RB " << use.resource.prbs.start;
  }
}

// Whether `symbols` of processing and the timing advance fit between two symbols `gap` apart, if
// every symbol has the mean length.
bool GapSuffices(const v1::CellConfig& cell, int gap, int symbols) {
  const double symbol_us = 1000.0 / (14 << config::Numerology(cell));
  return (gap - symbols) * symbol_us >= cell.max_timing_advance_us();
}

bool Within(SymbolInterval symbols, SymbolMask mask) { return (symbols.mask() & ~mask) == 0; }

}  // namespace

void ExpectNoCollisions(const BuiltCell& built) {
  std::vector<PucchUse> acks;
  // By slot, up to the longest period.
  std::map<int, std::vector<PucchUse>> periodic;
  for (const v1::UeConfig& ue : built.ues) {
    const UeView view(ue, built.cell());
    for (const v1::PucchResourceSet& set : view.pucch().resource_set_to_add_mod_list()) {
      for (const uint32_t id : set.resource_list()) {
        const PucchUse use{view.PucchResource(id), {}};
        const auto same = [&use](const PucchUse& other) { return other.resource == use.resource; };
        if (std::any_of(acks.begin(), acks.end(), same)) continue;
        ExpectOrthogonal(acks, use);
        acks.push_back(use);
      }
    }
    const auto add = [&](const v1::PeriodicityAndOffset& timing, const PucchUse& use) {
      for (uint32_t slot = timing.offset(); slot < 320; slot += timing.periodicity()) {
        ExpectOrthogonal(periodic[slot], use);
        periodic[slot].push_back(use);
      }
    };
    add(*view.Sr()->timing, {view.Sr()->resource, {.harq_ack_bits = 0}});
    for (const config::ReportSetting& report : view.CsiReports()) {
      if (report.on_pucch()) add(*report.timing, {report.resource, {}});
    }
  }
  for (const auto& [slot, uses] : periodic) {
    for (const PucchUse& use : uses) ExpectOrthogonal(acks, use);
  }
  ExpectSoundingsApart(built);
}

void ExpectSoundingsApart(const BuiltCell& built) {
  // By slot, up to the longest period.
  std::map<int, std::vector<phy::SrsResource>> soundings;
  SymbolMask pucch_symbols = 0;
  for (const v1::UeConfig& ue : built.ues) {
    const UeView view(ue, built.cell());
    for (const v1::PucchResource& resource : view.pucch().resource_to_add_mod_list()) {
      pucch_symbols |= view.PucchResource(resource.pucch_resource_id()).symbols.mask();
    }
    for (const auto& srs : view.uplink().dedicated->srs_config().srs_resource_to_add_mod_list()) {
      const phy::SrsResource resource = view.Srs(srs);
      for (int slot = resource.offset; resource.period > 0 && slot < 2560;
           slot += resource.period) {
        for (const phy::SrsResource& other : soundings[slot]) {
          const bool first = slot < std::max(resource.period, other.period);
          ASSERT_FALSE(first && phy::SrsCollide(resource, other))
              << srs.ShortDebugString() << " meets another in slot " << slot;
        }
        soundings[slot].push_back(resource);
      }
    }
  }
  const std::vector<phy::SlotFormat> formats = config::SlotFormats(built.cell());
  for (const auto& [slot, resources] : soundings) {
    if ((pucch_symbols & ~formats[slot % formats.size()].uplink) != 0) continue;
    for (const phy::SrsResource& srs : resources) {
      ASSERT_EQ(phy::SrsSymbols(srs).mask() & pucch_symbols, 0) << "slot " << slot;
    }
  }
}

void ExpectType1GrantsApart(const BuiltCell& built) {
  constexpr int kSlots = 640;
  const std::vector<phy::SlotFormat> formats = config::SlotFormats(built.cell());
  std::vector<std::array<PrbSet, kSymbolsPerSlot>> taken(kSlots);
  // Returns whether it was free.
  const auto take = [&taken](int slot, SymbolInterval symbols, const PrbSet& prbs) {
    bool free = true;
    for (int symbol = symbols.start; symbol < symbols.end(); ++symbol) {
      free &= !taken[slot % kSlots][symbol].Intersects(prbs);
      taken[slot % kSlots][symbol] |= prbs;
    }
    return free;
  };
  PrbSet pucch;
  for (const v1::UeConfig& ue : built.ues) {
    const UeView view(ue, built.cell());
    for (const v1::PucchResource& resource : view.pucch().resource_to_add_mod_list()) {
      pucch |= PrbSet(view.PucchResource(resource.pucch_resource_id()).prbs);
    }
    for (const v1::SrsResource* srs : view.SrsResources()) {
      const v1::PeriodicityAndOffset& timing = srs->periodic();
      for (int slot = timing.offset() % kSlots; slot < kSlots; slot += timing.periodicity()) {
        take(slot, phy::SrsSymbols(view.Srs(*srs)), PrbSet(phy::SrsPrbs(view.Srs(*srs))));
      }
    }
  }
  for (const v1::UeConfig& ue : built.ues) {
    const UeView view(ue, built.cell());
    for (const auto& message : view.uplink().dedicated->configured_grant_config_to_add_mod_list()) {
      if (!message.has_rrc_configured_uplink_grant()) continue;
      const config::Type1Grant grant = view.ConfiguredGrant(message);
      const SymbolInterval symbols = grant.row.allocation.symbols;
      const PrbSet prbs = PrbSet(grant.run) | PrbSet(grant.second_hop);
      ASSERT_FALSE(prbs.Intersects(pucch)) << "rnti " << ue.rnti();
      for (int first = grant.offset; first < kSlots; first += grant.period) {
        for (int slot = first, counted = 0; counted < grant.row.repetitions; ++slot) {
          const bool sent = Within(symbols, formats[slot % formats.size()].uplink);
          counted += sent || !view.pusch().available_slot_counting() ? 1 : 0;
          ASSERT_TRUE(!sent || take(slot, symbols, prbs)) << "rnti " << ue.rnti() << " in " << slot;
        }
      }
    }
  }
}

void ExpectEverySlotUsable(const BuiltCell& built, const v1::UeConfig& ue) {
  const UeView view(ue, built.cell());
  const config::SearchSpace space = view.SearchSpaces().back();
  const std::vector<phy::SlotFormat> formats = config::SlotFormats(built.cell());
  const int period = static_cast<int>(formats.size());
  const auto format = [&](int slot) { return formats[(slot + 40 * period) % period]; };
  const int mu = config::Numerology(built.cell());
  // TS 38.214 Tables 5.3-1 and 6.4-1, with the symbols that TS 38.213 9.2.5 adds.
  const int n1 = std::array{13, 13, 20}[mu] + 1;
  const int n2 = std::array{10, 12, 23}[mu] + 2;
  const SymbolInterval pucch = view.PucchResource(0).symbols;
  const int coreset_end = space.symbols.end();

  for (int slot = 0; slot < period; ++slot) {
    const int downlink = config::ReceivableSymbols(built.cell())[slot];
    bool acknowledged = downlink < 5;
    for (const TimeRow& row : view.PdschRows(space)) {
      if (row.allocation.symbols.end() != downlink) continue;
      const int d11 =
          row.allocation.mapping_type == MappingType::kTypeA ? std::max(8 - downlink, 0) : 5;
      for (const int k1 : view.pucch().dl_data_to_ul_ack()) {
        acknowledged |= Within(pucch, format(slot + k1).uplink) &&
                        GapSuffices(built.cell(), 14 * k1 + pucch.start - downlink, n1 + d11);
      }
    }
    EXPECT_TRUE(acknowledged) << "no K1 for slot " << slot;

    bool granted = format(slot).uplink != kAllSymbols;
    for (const TimeRow& row : view.PuschRows(space)) {
      const int k2 = row.allocation.slot_offset;
      granted |= row.allocation.symbols.length >= 12 &&
                 Within(space.symbols, format(slot - k2).downlink) &&
                 GapSuffices(built.cell(), 14 * k2 - coreset_end, n2);
    }
    EXPECT_TRUE(granted) << "no K2 for slot " << slot;
  }
}

void ExpectAllCandidatesMonitored(const BuiltCell& built, const v1::UeConfig& ue) {
  const UeView view(ue, built.cell());
  const int mu = config::Numerology(built.cell());
  const std::vector<config::SearchSpace> spaces = view.SearchSpaces();
  for (int slot = 0; slot < std::min(SlotsPerFrame(mu), 80); ++slot) {
    int decodes = 0;
    std::set<std::array<int, 3>> cces;
    for (const config::SearchSpace& space : spaces) {
      const uint32_t y =
          space.common() ? 0 : phy::SearchSpaceHash(space.coreset_id, Rnti(ue.rnti()), slot);
      for (int i = 0; i < 5; ++i) {
        const phy::CandidateSet set(phy::NumCces(space.coreset), 1 << i, space.candidates[i]);
        for (int m = 0; m < set.count(); ++m) {
          decodes += space.fallback() ? 1 : 2;
          for (int cce = 0; cce < set.level(); ++cce) {
            cces.insert(
                {space.coreset_id, space.symbols.start, set.FirstCce(set.Base(y), m) + cce});
          }
        }
      }
    }
    ASSERT_LE(decodes, (std::array{44, 36, 22, 20, 0, 20, 20}[mu]));
    ASSERT_LE(std::ssize(cces), (std::array{56, 56, 48, 32, 0, 32, 32}[mu]));
  }
}

void ExpectCsiRsClearOfDmrs(const BuiltCell& built, const v1::UeConfig& ue) {
  const UeView view(ue, built.cell());
  const config::ReportSetting report = *view.CsiReport();
  const PrbInterval bwp = view.downlink().prbs;
  const phy::RePattern channel = config::ToRePattern(report.channels[0]->resource_mapping(), bwp);
  EXPECT_TRUE(channel.prbs == PrbSet(bwp));
  const SymbolMask taken = channel.symbols | config::ToRePattern(*report.interference, bwp).symbols;
  const std::vector<phy::SlotFormat> formats = config::SlotFormats(built.cell());
  const SymbolMask downlink =
      formats[report.channels[0]->periodicity_and_offset().offset() % formats.size()].downlink;
  phy::DmrsConfig dmrs;
  dmrs.type_a_position = built.cell().serving_cell_config_common().dmrs_type_a_position();
  for (const config::SearchSpace& space : view.SearchSpaces()) {
    dmrs.additional_position =
        space.fallback()
            ? 2
            : view.pdsch().dmrs_downlink_for_pdsch_mapping_type_a().dmrs_additional_position();
    for (const config::TimeRow& entry : view.PdschRows(space)) {
      const phy::TimeAllocation& row = entry.allocation;
      if (!Within(row.symbols, downlink)) continue;
      EXPECT_EQ(phy::PdschDmrsSymbols(row.mapping_type, row.symbols, dmrs) & taken, 0);
    }
  }
}

}  // namespace nrsched::test
