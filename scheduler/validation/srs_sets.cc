// The SRS resource sets of a BWP, and what their resources must have in common.

#include <algorithm>
#include <map>

#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kSrsMembers = "srs_resource_id_list";

void CheckTriggerFields(const Check& check, const v1::SrsResourceSet& set, bool aperiodic) {
  const char* list = "available_slot_offset_list";
  const auto& offsets = set.available_slot_offset_list();
  if (!aperiodic) {
    const char* when = "unless the set's resources are aperiodic";
    check.Absent("aperiodic_srs_resource_trigger", set.aperiodic_srs_resource_trigger() != 0, when);
    check.Absent("slot_offset", set.slot_offset() != 0, when);
    check.Absent(list, !offsets.empty(), when);
    return;
  }
  check.Range("aperiodic_srs_resource_trigger", set.aperiodic_srs_resource_trigger(), 1, 3);
  check.Range("slot_offset", set.slot_offset(), 0, 32);
  check.Size(list, offsets.size(), 0, 4);
  std::set<uint32_t> seen;
  for (int i = 0; i < offsets.size() && check.ok(); ++i) {
    const Check inner = check.At(list, i);
    inner.Range("", offsets[i], 0, 7);
    if (!seen.insert(offsets[i]).second) {
      inner.Fail("", offsets[i], "listed only once", "TS 38.214 6.2.1");
    }
  }
}

void CheckAlikeInTime(const Check& check, const SrsSet& set) {
  const v1::SrsResource& first = *set.resources[0];
  for (const v1::SrsResource* resource : set.resources) {
    if (SrsTypeOf(*resource) != set.type) {
      check.Fail(kSrsMembers,
                 absl::StrCat(SrsTypeField(first), " and ", SrsTypeField(*resource), " resources"),
                 "resources of one type", "TS 38.214 6.2.1");
    } else if (set.type != SrsType::kAperiodic &&
               TimingOf(*resource)->periodicity() != TimingOf(first)->periodicity()) {
      check.Fail(kSrsMembers,
                 absl::StrCat("resources with periods of ", TimingOf(first)->periodicity(), " and ",
                              TimingOf(*resource)->periodicity()),
                 "resources with the same periodicity", "TS 38.214 6.2.1");
    }
  }
}

void CheckSamePorts(const Check& check, const SrsSet& set) {
  const v1::SrsResource& first = *set.resources[0];
  for (const v1::SrsResource* resource : set.resources) {
    const uint32_t ports = resource->nrof_srs_ports();
    if (ports == first.nrof_srs_ports() && resource->ports8_tdm() == first.ports8_tdm()) continue;
    check.Fail(kSrsMembers,
               absl::StrCat("resources of ", first.nrof_srs_ports(), " and ", ports, " ports"),
               "resources with the same nrof_srs_ports and ports8_tdm, unless "
               "ul_full_power_transmission is mode 2",
               "TS 38.214 6.1.1.1");
  }
}

void CheckSimultaneous(const Check& check, const std::string& names, phy::SrsResource a,
                       phy::SrsResource b) {
  const bool same_code = a.comb_offset == b.comb_offset && a.cyclic_shift == b.cyclic_shift;
  b.comb_offset = a.comb_offset;
  b.cyclic_shift = a.cyclic_shift;
  const char* clause = "TS 38.214 6.1.1.2";
  if (phy::SrsSymbols(a) != phy::SrsSymbols(b)) {
    check.Fail(kSrsMembers, names, "resources whose resource_mapping overlaps wholly or not at all",
               clause);
  } else if (phy::SrsPrbs(a) != phy::SrsPrbs(b)) {
    check.Fail(kSrsMembers, names, "resources on the same RBs if they do", clause);
  } else if (a != b) {
    check.Unimplemented(kSrsMembers, names,
                        "such a pair that differs in comb_offset and cyclic_shift alone");
  } else if (same_code) {
    check.Fail(kSrsMembers, names, "resources that differ in comb_offset or cyclic_shift", clause);
  }
}

// Expects the resources to be alike in time.
void CheckWithinSlots(const Check& check, const SrsSet& set, PrbInterval bwp,
                      const v1::CellConfig& cell) {
  for (size_t i = 0; i < set.resources.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      const phy::SrsResource a = ToSrsResource(*set.resources[j], bwp.start, CyclicPrefixOf(cell));
      const phy::SrsResource b = ToSrsResource(*set.resources[i], bwp.start, CyclicPrefixOf(cell));
      if (a.offset != b.offset) continue;
      const std::string pair = absl::StrCat("resources ", set.resources[j]->srs_resource_id(),
                                            " and ", set.resources[i]->srs_resource_id());
      if (set.usage == v1::SRS_USAGE_ANTENNA_SWITCHING &&
          !phy::KeepsSrsGuardPeriod(Numerology(cell), phy::SrsSymbols(a), phy::SrsSymbols(b))) {
        check.Fail(kSrsMembers, pair + " in one slot",
                   absl::StrCat("resources whose resource_mapping leaves a guard period of ",
                                phy::kSrsGuardSymbols[Numerology(cell)], " between them"),
                   "TS 38.214 Table 6.2.1.2-1");
      }
      if ((phy::SrsSymbols(a).mask() & phy::SrsSymbols(b).mask()) == 0) continue;
      if (set.usage == v1::SRS_USAGE_NON_CODEBOOK) {
        CheckSimultaneous(check, pair + ", which share a symbol", a, b);
      } else {
        check.Unimplemented(kSrsMembers, pair + ", which share a symbol",
                            "one SRS resource at a time");
      }
    }
  }
}

void CheckSetOfUsage(const Check& check, const SrsSet& set, const v1::PuschConfig& pusch) {
  const int size = static_cast<int>(set.resources.size());
  if (set.usage == v1::SRS_USAGE_NON_CODEBOOK) {
    check.Size(kSrsMembers, size, 1, 8, "TS 38.214 6.1.1.2");
    if (pusch.tx_config() == v1::TX_CONFIG_UNSPECIFIED) {
      check.Fail("usage", "SRS_USAGE_NON_CODEBOOK", "another without pusch_config.tx_config",
                 "TS 38.214 6.1.1");
    }
    return;
  }
  check.Absent("associated_csi_rs", set.message->has_associated_csi_rs(),
               "unless usage is non-codebook");
  if (set.usage != v1::SRS_USAGE_CODEBOOK) return;
  // A value that is no mode is refused with the PUSCH.
  const bool mode2 = pusch.ul_full_power_transmission() >= v1::UL_FULL_POWER_TRANSMISSION_MODE2 ||
                     pusch.ul_full_power_transmission() < 0;
  check.Size(kSrsMembers, size, 1, mode2 ? 4 : 2,
             "2, or 4 if ul_full_power_transmission is mode 2; TS 38.214 6.1.1.1");
  if (!mode2) CheckSamePorts(check, set);
  if (pusch.tx_config() == v1::TX_CONFIG_UNSPECIFIED && set.resources[0]->nrof_srs_ports() == 8) {
    check.Fail(kSrsMembers, "resources of 8 ports", "ones of fewer without pusch_config.tx_config",
               "TS 38.214 6.1.1.1");
  }
}

// The symbols that a periodic or semi-persistent set takes in the slots of one of its resources.
SymbolMask SymbolsTaken(const SrsSet& set, const v1::SrsResource& of, CyclicPrefix cp) {
  SymbolMask symbols = 0;
  for (const v1::SrsResource* resource : set.resources) {
    if (TimingOf(*resource)->offset() != TimingOf(of)->offset()) continue;
    symbols |= phy::SrsSymbols(ToSrsResource(*resource, 0, cp)).mask();
  }
  return set.usage == v1::SRS_USAGE_ANTENNA_SWITCHING ? phy::WithSrsGuardPeriods(symbols) : symbols;
}

// Takes the check of the later set.
void CheckSetsApart(const Check& check, const SrsSet& set, const SrsSet& earlier, CyclicPrefix cp) {
  if (set.type == SrsType::kAperiodic || earlier.type == SrsType::kAperiodic) return;
  for (const v1::SrsResource* a : set.resources) {
    for (const v1::SrsResource* b : earlier.resources) {
      if ((SymbolsTaken(set, *a, cp) & SymbolsTaken(earlier, *b, cp)) == 0 ||
          !EverFollows(PeriodicSignal({}, *TimingOf(*a)), PeriodicSignal({}, *TimingOf(*b)), 0)) {
        continue;
      }
      check.Unimplemented(
          kSrsMembers,
          absl::StrCat("a list whose resource ", a->srs_resource_id(), " meets resource ",
                       b->srs_resource_id(), " of set ", earlier.message->srs_resource_set_id()),
          "a set that is clear of the symbols and guard periods of the others");
    }
  }
}

// Returns the usage of each resource that is in a set.
std::map<uint32_t, v1::SrsUsage> CheckSetLists(const Check& check, const v1::SrsConfig& srs,
                                               const std::set<uint32_t>& resource_ids) {
  const List<v1::SrsResourceSet>& sets = srs.srs_resource_set_to_add_mod_list();
  std::map<uint32_t, v1::SrsUsage> usages;
  std::set<uint32_t> ids;
  std::vector<v1::SrsUsage> for_pusch;
  for (int i = 0; i < sets.size() && check.ok(); ++i) {
    const Check inner = check.At(kSrsSets, i);
    const v1::SrsUsage usage = sets[i].usage();
    inner.NewId("srs_resource_set_id", sets[i].srs_resource_set_id(), 0, 15, ids);
    inner.Enum("usage", usage, v1::SRS_USAGE_CODEBOOK, v1::SrsUsage_MAX);
    inner.Size(kSrsMembers, sets[i].srs_resource_id_list_size(), 1, 16);
    inner.KnownIds(kSrsMembers, sets[i].srs_resource_id_list(), resource_ids, kSrsResources);
    if (usage != v1::SRS_USAGE_ANTENNA_SWITCHING) for_pusch.push_back(usage);
    if (for_pusch.size() > 1 && for_pusch != std::vector(2, v1::SRS_USAGE_CODEBOOK)) {
      inner.Unimplemented("usage", v1::SrsUsage_Name(usage),
                          "one SRS resource set for non-codebook transmission, or up to two for "
                          "codebook transmission,");
    }
    for (const uint32_t id : sets[i].srs_resource_id_list()) {
      if (usages.emplace(id, usage).second) continue;
      inner.Unimplemented(kSrsMembers, absl::StrCat("a list with resource ", id, " of another set"),
                          "a resource in one set");
    }
  }
  return usages;
}

}  // namespace

void CheckSrs(const Check& check, const v1::BwpUplinkDedicated& bwp, PrbInterval prbs,
              const v1::UeCapability& capability, const v1::CellConfig& cell) {
  const List<v1::SrsResource>& resources = bwp.srs_config().srs_resource_to_add_mod_list();
  std::set<uint32_t> ids;
  for (int i = 0; i < resources.size() && check.ok(); ++i) {
    const Check inner = check.At(kSrsResources, i);
    inner.NewId("srs_resource_id", resources[i].srs_resource_id(), 0, 63, ids);
    CheckSrsResource(inner, resources[i], prbs, cell);
  }
  std::map<uint32_t, v1::SrsUsage> usages = CheckSetLists(check, bwp.srs_config(), ids);
  if (!check.ok()) return;
  for (int i = 0; i < resources.size(); ++i) {
    CheckSrsUsage(check.At(kSrsResources, i), resources[i], usages[resources[i].srs_resource_id()]);
  }

  const std::vector<SrsSet> sets = SrsSetsOf(bwp.srs_config());
  for (int i = 0; i < std::ssize(sets) && check.ok(); ++i) {
    const Check inner = check.At(kSrsSets, i);
    if (sets[i].message->has_ssb_index()) CheckSsbIndex(inner, sets[i].message->ssb_index(), cell);
    CheckAlikeInTime(inner, sets[i]);
    CheckTriggerFields(inner, *sets[i].message, sets[i].type == SrsType::kAperiodic);
    CheckSetOfUsage(inner, sets[i], bwp.pusch_config());
    if (!check.ok()) return;
    CheckWithinSlots(inner, sets[i], prbs, cell);
    for (int j = 0; j < i; ++j) CheckSetsApart(inner, sets[i], sets[j], CyclicPrefixOf(cell));
  }
  if (check.ok()) CheckAntennaSwitching(check, sets, capability, cell);
}

}  // namespace nrsched::config
