// What the SRS resource sets need of the active BWPs: a DCI that can trigger them, and the CSI-RS
// and PT-RS that they name.

#include <algorithm>

#include "scheduler/validation/mimo_rules.h"
#include "scheduler/validation/triggers.h"

namespace nrsched::config {
namespace {

// Whether a DCI puts each of the sets into uplink symbols of its own, and those for antenna
// switching into different slots.
bool SoundsAll(const std::vector<SrsSet>& sets, const phy::SrsTrigger& trigger, int slot,
               const Triggers& triggers, const UeView& view) {
  struct Place {
    int slot;
    SymbolMask symbols;
    bool switches;
  };
  std::vector<Place> places;
  for (const SrsSet& set : sets) {
    const phy::AperiodicSrsSet timing = view.AperiodicSrs(set);
    // Past the preparation time, each TDD period has an available slot, or none has.
    const int horizon = timing.slot_offset + 8 * (1 + triggers.tdd_period());
    const std::optional<int> after = phy::AperiodicSrsSlot(
        timing, trigger, horizon, [&](int n) { return triggers.NonDownlink(slot + n); });
    if (!after || !triggers.IsUplink(slot + *after, timing.symbols)) return false;
    const bool switches = set.usage == v1::SRS_USAGE_ANTENNA_SWITCHING;
    const Place place{*after, switches ? phy::WithSrsGuardPeriods(timing.symbols) : timing.symbols,
                      switches};
    for (const Place& other : places) {
      if (other.slot == place.slot &&
          ((other.symbols & place.symbols) != 0 || (other.switches && switches))) {
        return false;
      }
    }
    places.push_back(place);
  }
  return true;
}

// `sets` are those of one trigger.
bool CanTrigger(const std::vector<SrsSet>& sets, const UeView& view) {
  const Triggers triggers(view);
  const int indicators = std::max(view.AvailableSlotOffsets(), 1);
  for (const Triggers::Occasion pdcch : triggers.Occasions()) {
    for (int indicator = 0; indicator < indicators; ++indicator) {
      const phy::SrsTrigger trigger{Slot::FromCount(Numerology(view.cell()), pdcch.slot),
                                    pdcch.last_symbol, indicator,
                                    phy::TcFromMicroseconds(view.cell().max_timing_advance_us())};
      if (SoundsAll(sets, trigger, pdcch.slot, triggers, view)) return true;
    }
  }
  return false;
}

void CheckAperiodicSet(const Check& check, const SrsSet& set, const UeView& view) {
  const char* field = "aperiodic_srs_resource_trigger";
  const uint32_t trigger = set.message->aperiodic_srs_resource_trigger();
  check.Absent(field,
               !view.Monitors(DciFormat::kFormat1_1) &&
                   !view.serving_cell().uplink_config().has_carrier_switching(),
               "without a search_space_type for DCI formats 0_1 and 1_1", "TS 38.214 6.2.1");
  if (const int size = set.message->available_slot_offset_list_size(); size > 0) {
    check.Size("available_slot_offset_list", size, view.AvailableSlotOffsets(),
               view.AvailableSlotOffsets(), "the same in all sets that have one; TS 38.214 6.2.1");
  }
  if (!check.ok()) return;
  if (!CanTrigger({set}, view)) {
    check.Unimplemented("slot_offset", set.message->slot_offset(),
                        "a set that some PDCCH can trigger into uplink symbols, after its "
                        "preparation time and max_timing_advance_us (TS 38.214 6.2.1),");
    return;
  }
  std::vector<SrsSet> together = view.SrsSets();
  std::erase_if(together, [trigger](const SrsSet& other) {
    return other.message->aperiodic_srs_resource_trigger() != trigger;
  });
  if (together.size() > 1 && together.back().message == set.message &&
      !CanTrigger(together, view)) {
    check.Unimplemented(field, absl::StrCat(trigger, ", as in ", together.size() - 1, " more"),
                        "a trigger whose sets' slot_offset and available_slot_offset_list let one "
                        "PDCCH put them on different symbols, and in different slots for antenna "
                        "switching,");
  }
}

}  // namespace

void CheckSrsInBwps(const Check& check, const UeView& view) {
  const std::vector<SrsSet> sets = view.SrsSets();
  const v1::CsiMeasConfig& csi = view.serving_cell().csi_meas_config();
  for (int i = 0; i < std::ssize(sets) && check.ok(); ++i) {
    const Check inner = check.At(kSrsSets, i);
    const v1::SrsResourceSet& message = *sets[i].message;
    if (message.has_associated_csi_rs() && FindById(csi.nzp_csi_rs_resource_to_add_mod_list(),
                                                    &v1::NzpCsiRsResource::nzp_csi_rs_resource_id,
                                                    message.associated_csi_rs()) == nullptr) {
      inner.Fail("associated_csi_rs", message.associated_csi_rs(),
                 "the ID of an entry of csi_meas_config.nzp_csi_rs_resource_to_add_mod_list");
    }
    if (sets[i].type == SrsType::kAperiodic) CheckAperiodicSet(inner, sets[i], view);
  }
  const auto& resources = view.uplink().dedicated->srs_config().srs_resource_to_add_mod_list();
  const int ptrs_ports = view.Ptrs(DciFormat::kFormat0_1).max_ports;
  for (int i = 0; i < resources.size(); ++i) {
    check.At(kSrsResources, i)
        .Range("ptrs_port_index", resources[i].ptrs_port_index(), 0, ptrs_ports - 1,
               "below phase_tracking_rs.max_nrof_ports; TS 38.331 SRS-Config");
  }
}

}  // namespace nrsched::config
