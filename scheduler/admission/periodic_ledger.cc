#include "scheduler/admission/periodic_ledger.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "phy_procs/timing/periodic.h"

namespace nrsched::mac {
namespace {

using Use = PeriodicLedger::Use;

void AddGrantUses(const UeTables& ue, const StandingGrant& grant, std::vector<Use>& uses) {
  const int period = grant.period() * static_cast<int>(grant.timings.size());
  for (Time bundle = grant.origin; bundle < grant.origin + period; bundle += grant.period()) {
    for (const Occasion& occasion : grant.TimingOf(bundle).occasions) {
      const Periodic slots = {period, static_cast<int>((bundle + occasion.slot_offset) % period)};
      const SymbolMask first = occasion.mask & ~occasion.hopped;
      if (first != 0)
        uses.push_back({&ue, nullptr, nullptr, &grant, slots, first, grant.prbs.NextRun(0)});
      if (occasion.hopped == 0) continue;
      uses.push_back({&ue, nullptr, nullptr, &grant, slots, occasion.hopped, grant.second_hop});
    }
  }
}

std::vector<Use> UsesOf(const UeTables& ue) {
  std::vector<Use> uses;
  if (ue.sr_occasions.configured()) uses.push_back({&ue, &ue.sr_resource});
  for (const PucchReport& report : ue.csi.on_pucch) {
    if (report.occasions.configured()) uses.push_back({&ue, &report.resource});
  }
  for (const SrsTables& srs : ue.srs) {
    if (srs.occasions.configured()) uses.push_back({&ue, nullptr, &srs});
  }
  for (const Type1Tables& type1 : ue.type1_grants) AddGrantUses(ue, type1.grant, uses);
  return uses;
}

template <class Visit>
void ForEachSlot(const Use& use, Visit visit) {
  const Periodic occasions = use.occasions();
  for (int slot = occasions.offset; slot < kLongestPeriod; slot += occasions.period) visit(slot);
}

SymbolMask SymbolsOf(const Use& use) {
  if (use.grant != nullptr) return use.symbols;
  return use.pucch != nullptr ? use.pucch->mask : use.srs->pdu.symbols.mask();
}

bool Collide(const Use& a, const Use& b) {
  if ((SymbolsOf(a) & SymbolsOf(b)) == 0) return false;
  if (a.pucch != nullptr && b.pucch != nullptr) {
    return !phy::AreOrthogonal(a.pucch->resource, {0, true}, b.pucch->resource, {0, true});
  }
  if (a.srs != nullptr && b.srs != nullptr)
    return phy::SrsCollide(a.srs->resource, b.srs->resource);
  const auto prbs_of = [](const Use& use) {
    return PrbSet(use.srs != nullptr ? use.srs->pdu.prbs : use.prbs);
  };
  if (a.pucch == nullptr && b.pucch == nullptr) return prbs_of(a).Intersects(prbs_of(b));
  const Use& other = a.pucch != nullptr ? b : a;
  const auto hops = phy::PucchHops((a.pucch != nullptr ? a : b).pucch->resource);
  return std::any_of(hops.begin(), hops.end(), [&](const phy::PucchHop& hop) {
    return (hop.symbols.mask() & SymbolsOf(other)) != 0 &&
           PrbSet(hop.prbs).Intersects(prbs_of(other));
  });
}

const char* NameOf(const Use& use) {
  if (use.grant != nullptr) return "configured grant";
  if (use.srs != nullptr) return "SRS";
  return use.IsSr() ? "SR" : "CSI";
}

// The field that says when the resource occurs, and its value.
std::string Describe(const Use& use, const std::string& uplink_path) {
  std::string path;
  if (use.srs != nullptr) {
    path = absl::StrFormat(
        "%s.srs_config.srs_resource_to_add_mod_list[srs_resource_id = %d].%s", uplink_path,
        use.srs->pdu.srs_resource_id,
        use.ue->sounding[use.srs->serves()].commands ? "semi_persistent" : "periodic");
  } else if (use.grant != nullptr) {
    return absl::StrFormat(
        "%s.configured_grant_config_to_add_mod_list[%d] has periodicity %d and time_domain_offset "
        "%d",
        uplink_path, use.grant->config->position, use.grant->period(), use.grant->origin);
  } else if (use.IsSr()) {
    path = uplink_path +
           ".pucch_config.scheduling_request_resource_to_add_mod_list[0].periodicity_and_offset";
  } else {
    path = absl::StrFormat(
        "serving_cells[0].csi_meas_config.csi_report_config_to_add_mod_list[%d].%s."
        "report_slot_config",
        use.report().report,
        use.report().semi_persistent ? "semi_persistent_on_pucch" : "periodic");
  }
  return absl::StrFormat("%s is periodicity %d with offset %d", path, use.occasions().period,
                         use.occasions().offset);
}

absl::Status CheckOwnSrs(const std::vector<Use>& uses, const std::string& uplink_path) {
  for (const Use& srs : uses) {
    for (const Use& pucch : uses) {
      if (srs.srs == nullptr || pucch.pucch == nullptr) continue;
      const Periodic a = srs.occasions();
      const Periodic b = pucch.occasions();
      if ((srs.srs->symbols & SymbolsOf(pucch)) == 0 ||
          !phy::EverCoincide(a.period, a.offset, b.period, b.offset)) {
        continue;
      }
      return absl::UnimplementedError(absl::StrFormat(
          "%s, where it shares a symbol with the UE's own %s resource; allowed: other slots or "
          "symbols, as dropping SRS symbols (TS 38.214 6.2.1) is not implemented",
          Describe(srs, uplink_path), NameOf(pucch)));
    }
  }
  return absl::OkStatus();
}

}  // namespace

Periodic PeriodicLedger::Use::occasions() const {
  if (grant != nullptr) return slots;
  if (srs != nullptr) return srs->occasions;
  return IsSr() ? ue->sr_occasions : report().occasions;
}

absl::Status PeriodicLedger::Check(const UeTables& ue, const std::string& uplink_path) const {
  const std::vector<Use> uses = UsesOf(ue);
  absl::Status status = CheckOwnSrs(uses, uplink_path);
  for (const Use& use : uses) {
    ForEachSlot(use, [&](int slot) {
      if (!status.ok()) return;
      // A UE's uses stand together.
      int ues = 0;
      const UeTables* last = nullptr;
      int grants = 0;
      const StandingGrant* last_grant = nullptr;
      for (const Use* entry : slots_[slot]) {
        const Use& other = *entry;
        ues += std::exchange(last, other.ue) != other.ue ? 1 : 0;
        if (other.grant != nullptr && std::exchange(last_grant, other.grant) != other.grant)
          ++grants;
        if (analogue_beams_ && beam_places_[ue.beam] != beam_places_[other.ue->beam] &&
            (SymbolsOf(use) & SymbolsOf(other)) != 0) {
          status = absl::InvalidArgumentError(
              absl::StrFormat("%s, so that in slot %d its %s resource on the beam of SSB %d shares "
                              "a symbol with the "
                              "%s resource of RNTI %d on that of SSB %d; allowed: other slots or "
                              "symbols, as a cell "
                              "in FR2 has one beam at a time",
                              Describe(use, uplink_path), slot, NameOf(use), ue.beam, NameOf(other),
                              static_cast<int>(other.ue->rnti), other.ue->beam));
          return;
        }
        if (other.ue->rnti == ue.rnti || !Collide(use, other)) continue;
        status = absl::InvalidArgumentError(absl::StrFormat(
            "%s, so that in slot %d its %s resource collides with the %s resource of RNTI %d; "
            "allowed: other slots, symbols, resource blocks or codes (TS 38.211 6.3.2, 6.4.1.4)",
            Describe(use, uplink_path), slot, NameOf(use), NameOf(other),
            static_cast<int>(other.ue->rnti)));
        return;
      }
      if (use.grant != nullptr && grants >= kMaxStandingPerSlot) {
        status = absl::ResourceExhaustedError(
            absl::StrFormat("%s, and slot %d has %d configured grants of Type 1 already; allowed: "
                            "up to %d in a slot",
                            Describe(use, uplink_path), slot, grants, kMaxStandingPerSlot));
      }
      if (ues < kMaxPeriodicUesPerSlot) return;
      status = absl::ResourceExhaustedError(absl::StrFormat(
          "%s, and %d UEs have periodic resources in slot %d already; allowed: up to %d in a slot",
          Describe(use, uplink_path), ues, slot, kMaxPeriodicUesPerSlot));
    });
  }
  return status;
}

void PeriodicLedger::Add(const UeTables& ue) {
  const std::vector<Use> uses = UsesOf(ue);
  if (uses.empty()) return;
  for (const Use& use : uses_[&ue] = uses) {
    ForEachSlot(use, [&](int slot) {
      slots_[slot].push_back(&use);
      most_uses_ = std::max(most_uses_, static_cast<int>(slots_[slot].size()));
    });
  }
}

void PeriodicLedger::Remove(const UeTables& ue) {
  for (const Use& use : uses_[&ue])
    ForEachSlot(use, [&](int slot) { std::erase(slots_[slot], &use); });
  uses_.erase(&ue);
}

}  // namespace nrsched::mac
