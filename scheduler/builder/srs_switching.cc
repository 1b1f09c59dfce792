// SwitchedSrs: where a UE sounds on an SCell without a PUSCH (TS 38.214 6.2.1.3).

#include <algorithm>
#include <numeric>

#include "phy_procs/srs/timing.h"
#include "scheduler/builder/srs_shapes.h"
#include "scheduler/builder/ue_carriers.h"

namespace nrsched::config {
namespace {

// TS 38.331 SRS-ResourceSet.
constexpr int kLongestSwitchedSlotOffset = 32;

// The UE's SR, CSI reports and SRS on its SpCell.
std::vector<Recurring> PeriodicSignalsOfUe(const CellPlan& primary, v1::ServingCellConfig& source) {
  std::vector<Recurring> taken;
  const auto add = [&taken](const v1::PeriodicityAndOffset& timing, SymbolInterval symbols) {
    if (timing.periodicity() == 0) return;
    taken.push_back({static_cast<int>(timing.periodicity()), static_cast<int>(timing.offset()),
                     symbols.mask()});
  };
  const v1::BwpUplinkDedicated& uplink = WorkingUplink(source);
  add(uplink.pucch_config().scheduling_request_resource_to_add_mod_list(0).periodicity_and_offset(),
      primary.pucch.sr.pool.symbols);
  for (const auto& report : source.csi_meas_config().csi_report_config_to_add_mod_list()) {
    add(report.periodic().report_slot_config(), primary.pucch.csi.pool.symbols);
  }
  for (const v1::SrsResource& resource : uplink.srs_config().srs_resource_to_add_mod_list()) {
    const v1::SrsResource::ResourceMapping& mapping = resource.resource_mapping();
    const int first = kSymbolsPerSlot - 1 - static_cast<int>(mapping.start_position());
    add(resource.has_periodic() ? resource.periodic() : resource.semi_persistent(),
        SymbolsBetween(first, first + static_cast<int>(mapping.nrof_symbols())));
  }
  return taken;
}

// The symbols in which the SpCell can have a HARQ-ACK.
std::vector<Recurring> AckOccasions(const CellPlan& primary) {
  const Frame& frame = primary.frame;
  const SymbolInterval symbols = primary.pucch.ack_set0.symbols;
  std::vector<Recurring> occasions;
  for (const int slot : frame.UplinkSlots(frame.period(), frame.symbols() - symbols.start)) {
    occasions.push_back({frame.period(), slot, symbols.mask()});
  }
  return occasions;
}

// Whether one of `taken` has a symbol from `first` to before `end`, both counted from slot 0.
bool HasSymbolIn(const std::vector<Recurring>& taken, int first, int end) {
  for (int symbol = std::max(first, 0); symbol < end; ++symbol) {
    for (const Recurring& other : taken) {
      if (symbol / kSymbolsPerSlot % other.period == other.offset &&
          (other.symbols >> symbol % kSymbolsPerSlot & 1) != 0) {
        return true;
      }
    }
  }
  return false;
}

struct SwitchedPlace {
  int first_symbol = 0;
  int slot_offset = 0;
  // An occasion that leaves every HARQ-ACK its symbols counts twice.
  int worth = 0;
};

}  // namespace

v1::SrsConfig SwitchedSrs(const Check& check, const v1::UeProfile& ue, const CellPlan& primary,
                          const Carrier& carrier, v1::ServingCellConfig& source) {
  const CellPlan& plan = *carrier.plan;
  const int numerology = plan.frame.numerology;
  v1::SrsConfig config = SwitchingShapesOf(carrier.ue, plan);
  const int stride = 1 + phy::kSrsGuardSymbols[numerology];
  const int length = 1 + stride * (config.srs_resource_to_add_mod_list_size() - 1);
  const int retuning =
      DivideUp(static_cast<int>(phy::TcFromMicroseconds(ue.srs_switching_time_us())),
               static_cast<int>(phy::SymbolDurationTc(numerology)));
  phy::ProcessingTime time = phy::SrsPreparationTime(numerology, phy::Capability::k1, false);
  time.half_symbols += 2 * retuning;
  TimeDemand demand = primary.times.demand;
  demand.timing_advance_us =
      std::max(demand.timing_advance_us, plan.times.demand.timing_advance_us);
  const OffsetPlanner planner(demand, primary.frame);

  const std::vector<Recurring> periodic = PeriodicSignalsOfUe(primary, source);
  const std::vector<Recurring> acks = AckOccasions(primary);
  int period = plan.srs.period;
  for (const Recurring& other : periodic) period = std::lcm(period, other.period);
  SwitchedPlace best;
  for (int first = kSymbolsPerSlot - plan.srs.symbols; first + length <= kSymbolsPerSlot; ++first) {
    // By slot, in the half of the pool that is kept for aperiodic SRS.
    std::vector<std::pair<int, int>> worths;
    for (int start = period; start < 2 * period; start += plan.srs.period) {
      for (size_t i = plan.srs.offsets.size() / 2; i < plan.srs.offsets.size(); ++i) {
        const int slot = start + plan.srs.offsets[i];
        const int from = kSymbolsPerSlot * slot + first - retuning;
        const int end = from + length + 2 * retuning;
        if (HasSymbolIn(periodic, from, end)) continue;
        worths.emplace_back(slot, HasSymbolIn(acks, from, end) ? 1 : 2);
      }
    }
    for (int offset = planner.LeastOffset(time, first); offset <= kLongestSwitchedSlotOffset;
         ++offset) {
      int sum = 0;
      for (const auto& [slot, worth] : worths) sum += planner.HasPdcch(slot - offset) ? worth : 0;
      if (sum > best.worth) best = {first, offset, sum};
    }
  }
  if (!check.Absent(
          "srs_carrier_switching", best.worth == 0,
          absl::StrCat("unless a slot of that cell's srs_pool is ", ue.srs_switching_time_us(),
                       " us clear of the UE's SR, CSI reports and SRS"),
          "TS 38.214 6.2.1.3")) {
    return config;
  }
  v1::SrsResourceSet& set = *config.mutable_srs_resource_set_to_add_mod_list(0);
  set.set_aperiodic_srs_resource_trigger(1);
  set.set_slot_offset(best.slot_offset);
  int symbol = best.first_symbol;
  for (v1::SrsResource& resource : *config.mutable_srs_resource_to_add_mod_list()) {
    SetAperiodicPlace(carrier.seat.index, symbol, plan.frame, resource);
    symbol += stride;
  }
  return config;
}

}  // namespace nrsched::config
