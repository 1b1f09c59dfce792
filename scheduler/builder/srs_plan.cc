#include "scheduler/builder/srs_plan.h"

#include <algorithm>

#include "phy_procs/srs/srs.h"
#include "phy_procs/tables/srs_bandwidths.h"
#include "scheduler/validation/allowed_values.h"

namespace nrsched::config {
namespace {

// Of the 12 cyclic shifts of comb 4, four ports take every third, and stay on one comb as long as
// the first is below 6 (TS 38.211 6.4.1.4.2 and 6.4.1.4.3).
constexpr int kSrsComb = 4;
constexpr int kSeatsPerComb = 3;
// TS 38.214 6.2.1.
constexpr int kMostPoolSymbols = 6;
// Three quarters of the 48 of comb 4, as guards and unequal resources leave gaps.
constexpr int kPoolPortsPerSymbol = 36;

struct SrsPlace {
  bool in_full_slots;
  int max_symbols;
  // At most one in so many of those slots has SRS.
  int spacing;
};

// Cyclic shifts do not separate sequences of different lengths.
int CombsOfBwp(const SrsDemand& demand) { return demand.two_bwps ? kSrsComb / 2 : kSrsComb; }
int SeatsPerSymbol(const SrsDemand& demand) { return CombsOfBwp(demand) * kSeatsPerComb; }

std::vector<int> SrsOffsets(const SrsDemand& demand, const SrsPlace& place, int period,
                            const Frame& frame) {
  const int end = frame.symbols() - demand.guard;
  const SymbolMask symbols = SymbolsBetween(end - std::max(place.max_symbols, 0), end).mask();
  const std::vector<int> slots = place.in_full_slots
                                     ? frame.UplinkSlots(period, frame.symbols())
                                     : frame.UplinkSlots(period, 1, frame.symbols() - 1);
  const bool spares = demand.spares_pucch_slots && place.in_full_slots == frame.HasFullUplinkSlot();
  std::vector<int> offsets;
  for (size_t i = spares ? 1 : 0; i < slots.size(); i += spares ? 2 : 1) {
    if (!EverMeets({period, slots[i], symbols}, demand.barred)) offsets.push_back(slots[i]);
  }
  return offsets;
}

SrsPlan PlanSrsPool(const Check& check, const v1::CellProfile& profile, int expected_ues,
                    const SrsDemand& demand, const Frame& frame) {
  const v1::SrsPoolProfile& pool = profile.srs_pool();
  // A special slot that must hold the PUCCH too keeps two symbols for it.
  const int spare = frame.SpecialUplinkSymbols() - (frame.HasFullUplinkSlot() ? 0 : 2);
  // Several beams need six symbols of a full slot for the PUCCH, and the PUSCH four.
  const int in_full = !frame.HasFullUplinkSlot() ? 0 : demand.beams > 1 ? 4 : kMostPoolSymbols;
  const int most = std::min(std::max(spare, in_full), kMostPoolSymbols - demand.guard);
  const Check inner = check.In("srs_pool");
  inner.Absent("", most < 1, "without a U or an S of at least 3 uplink symbols");
  inner.Range("symbols", pool.symbols(), 0, most, "the last of a slot, beside the PUCCH");
  inner.Range("ports_per_ue", pool.ports_per_ue(), 0, 64);
  const std::vector<int> periods =
      PeriodChoices(check, "srs_period_slots", profile.srs_period_slots(), kSrsPeriods,
                    "TS 38.331 SRS-Config", 10, frame);
  if (!check.ok()) return {};

  SrsPlan plan{.demand = demand, .symbols = static_cast<int>(pool.symbols())};
  if (plan.symbols == 0) plan.symbols = spare >= 2 ? std::min(spare, 4) : std::min(most, 2);
  plan.in_full_slots = plan.symbols > spare;
  const int ports = (pool.ports_per_ue() == 0 ? 6 : static_cast<int>(pool.ports_per_ue())) *
                    (demand.two_bwps ? 2 : 1) * (demand.two_trps ? 2 : 1);
  const int slot_ports = plan.symbols * kPoolPortsPerSymbol;
  plan.pool = {std::max(slot_ports / ports, 1), pool.aperiodic()};
  int most_ues = 0;
  for (const int period : periods) {
    plan.period = period;
    plan.offsets = SrsOffsets(demand, {plan.in_full_slots, plan.symbols, 1}, period, frame);
    most_ues = static_cast<int>(plan.PoolOffsets(demand.beams - 1).size()) * slot_ports / ports;
    if (most_ues >= demand.ues) return plan;
  }
  check.Exhausted("expected_ues", expected_ues,
                  absl::StrCat("the srs_pool has room for only ", most_ues, " UEs",
                               demand.beams > 1 ? " a beam" : "",
                               "; give it more symbols, fewer ports_per_ue or a longer "
                               "srs_period_slots"));
  return {};
}

}  // namespace

std::vector<int> SrsPlan::PoolOffsets(int beam) const {
  std::vector<int> own;
  const size_t count = offsets.size() / (pool->aperiodic ? 2 : 1);
  for (size_t i = beam; i < count; i += demand.beams) own.push_back(offsets[i]);
  return own;
}

int SrsPlan::SymbolOf(Seat seat) const {
  return seat.index / SeatsPerSymbol(demand) * demand.beams + seat.beam;
}

int SrsPlan::Seats() const {
  return static_cast<int>(offsets.size()) * symbols / demand.beams * SeatsPerSymbol(demand);
}

SrsPlan PlanSrs(const Check& check, const v1::CellProfile& profile, int expected_ues,
                const SrsDemand& demand, const Frame& frame) {
  if (profile.no_srs()) {
    check.Absent("srs_period_slots", profile.srs_period_slots() != 0, "with no_srs");
    check.Absent("srs_pool", profile.has_srs_pool(), "with no_srs");
    return {};
  }
  if (profile.has_srs_pool()) return PlanSrsPool(check, profile, expected_ues, demand, frame);
  std::vector<int> periods = PeriodChoices(check, "srs_period_slots", profile.srs_period_slots(),
                                           kSrsPeriods, "TS 38.331 SRS-Config", 20, frame);
  // The longest period has no double for a UE with two resources.
  if (periods.size() > 1) periods.pop_back();

  // A special slot that must hold the PUCCH too keeps two symbols for it.
  const int special = frame.SpecialUplinkSymbols();
  const int spare = frame.HasFullUplinkSlot() ? std::min(special, 4) : std::min(special - 2, 2);
  const int sets = demand.two_trps ? 2 : 1;
  const int needed = sets * demand.beams * DivideUp(demand.ues, SeatsPerSymbol(demand));
  int most_seats = 0;
  for (const SrsPlace place : {SrsPlace{false, spare, 1}, {true, 1, 2}, {true, 2, 1}}) {
    for (const int period : periods) {
      SrsPlan plan{.demand = demand,
                   .period = period,
                   .offsets = SrsOffsets(demand, place, period, frame),
                   .in_full_slots = place.in_full_slots};
      const int slots = DivideUp(static_cast<int>(plan.offsets.size()), place.spacing);
      most_seats = std::max(
          most_seats, slots * place.max_symbols / demand.beams / sets * SeatsPerSymbol(demand));
      if (needed > slots * place.max_symbols) continue;
      plan.symbols = DivideUp(needed, slots);
      return plan;
    }
  }
  check.Exhausted("expected_ues", expected_ues,
                  absl::StrCat("the cell can have SRS resources for only ", most_seats, " UEs",
                               demand.beams > 1 ? " a beam" : "",
                               "; give it more uplink symbols, a longer srs_period_slots, or "
                               "no_srs"));
  return {};
}

v1::SrsConfig SrsOfSeat(const SrsPlan& plan, Seat seat, PrbInterval bwp, bool narrow_bwp,
                        const std::vector<int>& ports) {
  const int resources = static_cast<int>(ports.size());
  const int combs = CombsOfBwp(plan.demand);
  const int code = seat.index % SeatsPerSymbol(plan.demand);
  const int symbol = plan.SymbolOf(seat);
  const int c_srs = phy::WidestSrsBandwidth(bwp.length - 2 * plan.margin);
  const int margin = (bwp.length - phy::kSrsBandwidths[c_srs].m_srs[0]) / 2;

  v1::SrsConfig config;
  v1::SrsResourceSet& set = *config.add_srs_resource_set_to_add_mod_list();
  set.set_usage(v1::SRS_USAGE_CODEBOOK);
  for (int id = 0; id < resources; ++id) {
    set.add_srs_resource_id_list(id);
    v1::SrsResource& resource = *config.add_srs_resource_to_add_mod_list();
    resource.set_srs_resource_id(id);
    resource.set_nrof_srs_ports(ports[id]);
    resource.mutable_transmission_comb()->set_size(kSrsComb);
    resource.mutable_transmission_comb()->set_comb_offset(code % combs + (narrow_bwp ? combs : 0));
    resource.mutable_transmission_comb()->set_cyclic_shift(code / combs);
    resource.mutable_resource_mapping()->set_start_position(plan.demand.guard +
                                                            symbol % plan.symbols);
    resource.mutable_resource_mapping()->set_nrof_symbols(1);
    // A shift that reaches the BWP counts from common resource block 0 (TS 38.211 6.4.1.4.3).
    resource.set_freq_domain_shift(bwp.start + margin);
    resource.mutable_freq_hopping()->set_c_srs(c_srs);
    resource.mutable_periodic()->set_periodicity(resources * plan.period);
    resource.mutable_periodic()->set_offset(plan.offsets[symbol / plan.symbols] + id * plan.period);
  }
  return config;
}

void AppendSrsSet(const v1::SrsConfig& other, v1::SrsConfig& config) {
  v1::SrsResourceSet& set = *config.add_srs_resource_set_to_add_mod_list() =
      other.srs_resource_set_to_add_mod_list(0);
  set.set_srs_resource_set_id(config.srs_resource_set_to_add_mod_list_size() - 1);
  set.clear_srs_resource_id_list();
  for (v1::SrsResource resource : other.srs_resource_to_add_mod_list()) {
    resource.set_srs_resource_id(config.srs_resource_to_add_mod_list_size());
    set.add_srs_resource_id_list(resource.srs_resource_id());
    *config.add_srs_resource_to_add_mod_list() = std::move(resource);
  }
}

}  // namespace nrsched::config
