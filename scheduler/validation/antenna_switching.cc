// The SRS resource sets for antenna switching (TS 38.214 6.2.1.2).

#include <algorithm>

#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kSwitchingClause = "TS 38.214 6.2.1.2";
constexpr int kMaxSwitchingSets = 4;

// Takes the check of a set other than the first.
void CheckFurtherSet(const Check& check, const SrsSet& set, const SrsSet& earlier,
                     bool counts_available_slots) {
  const std::string other = absl::StrCat("set ", earlier.message->srs_resource_set_id());
  if (set.type != SrsType::kAperiodic || earlier.type != SrsType::kAperiodic) {
    check.Unimplemented("usage", absl::StrCat("SRS_USAGE_ANTENNA_SWITCHING, as in ", other),
                        "one such set, or several of aperiodic resources,");
  }
  const uint32_t trigger = set.message->aperiodic_srs_resource_trigger();
  if (trigger != earlier.message->aperiodic_srs_resource_trigger()) {
    check.Unimplemented("aperiodic_srs_resource_trigger", trigger,
                        absl::StrCat("that of ", other, " for antenna switching"));
  }
  if (!counts_available_slots && set.message->slot_offset() == earlier.message->slot_offset()) {
    check.Fail("slot_offset", set.message->slot_offset(),
               absl::StrCat("other than that of ", other, " without an available_slot_offset_list"),
               kSwitchingClause);
  }
}

}  // namespace

void CheckAntennaSwitching(const Check& check, const std::vector<SrsSet>& sets,
                           const v1::UeCapability& capability, const v1::CellConfig& cell) {
  const bool counts_available_slots = std::ranges::any_of(
      sets, [](const SrsSet& set) { return set.message->available_slot_offset_list_size() > 0; });
  std::vector<const SrsSet*> switching;
  uint32_t tx = 0;
  uint32_t rx = 0;
  for (int i = 0; i < std::ssize(sets); ++i) {
    if (sets[i].usage != v1::SRS_USAGE_ANTENNA_SWITCHING) continue;
    const Check inner = check.At(kSrsSets, i);
    if (!IsUnpaired(cell)) {
      inner.Unimplemented("usage", "SRS_USAGE_ANTENNA_SWITCHING",
                          "antenna switching with tdd_ul_dl_configuration_common");
    }
    for (const SrsSet* earlier : switching) {
      CheckFurtherSet(inner, sets[i], *earlier, counts_available_slots);
    }
    switching.push_back(&sets[i]);
    for (const v1::SrsResource* resource : sets[i].resources) {
      if (tx == 0) tx = resource->nrof_srs_ports();
      rx += tx;
      if (resource->nrof_srs_ports() == tx) continue;
      inner.Fail("srs_resource_id_list",
                 absl::StrCat("resources of ", tx, " and ", resource->nrof_srs_ports(), " ports"),
                 "resources with the same nrof_srs_ports in all sets for antenna switching",
                 kSwitchingClause);
    }
  }
  if (switching.empty()) return;

  const std::string scheme = absl::StrCat("a list that switches ", tx, "T", rx, "R");
  if (tx != capability.srs_tx_port_switch_tx() || rx != capability.srs_tx_port_switch_rx()) {
    check.Fail(kSrsSets, scheme,
               absl::StrCat("one of capability.srs_tx_port_switch_tx and _rx, ",
                            capability.srs_tx_port_switch_tx(), "T",
                            capability.srs_tx_port_switch_rx(), "R"),
               kSwitchingClause);
  }
  const auto count = static_cast<int>(switching.size());
  const auto require = [&](bool holds, const char* allowed) {
    if (holds) return;
    check.Fail(kSrsSets, absl::StrCat(scheme, " in ", count, " aperiodic sets"),
               absl::StrCat("one that does so in ", allowed), kSwitchingClause);
  };
  if (switching[0]->type != SrsType::kAperiodic) return;
  if (tx == 1 && rx == 4) require(count != 3, "1, 2 or 4");
  if (tx == 1 && rx == 6) require(count <= 3, "1 to 3");
  if (tx == 1 && rx == 8) require(count >= 2 && count <= kMaxSwitchingSets, "2 to 4");
}

}  // namespace nrsched::config
