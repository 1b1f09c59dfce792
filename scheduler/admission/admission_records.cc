// Admission: the records of the slot path that one configuration needs, and the books on them.
#include <algorithm>
#include <utility>

#include "absl/strings/str_format.h"
#include "scheduler/admission/admission.h"
#include "scheduler/config/compile_legs.h"

namespace nrsched::mac {
namespace {

bool HasUplink(const UeSetup& setup) {
  return !setup.bwps.front().shared->links.uplink.routes.empty();
}

}  // namespace

std::vector<const v1::CellConfig*> Admission::CellConfigs() const {
  std::vector<const v1::CellConfig*> configs;
  configs.reserve(cells_.size());
  for (const auto& [id, books] : cells_) configs.push_back(&books->config());
  return configs;
}

absl::Status Admission::NoPlace() const {
  return absl::ResourceExhaustedError(
      absl::StrFormat("the scheduler has %d UEs, counting each SCell, second CORESET pool and "
                      "multicast group as one, "
                      "and no room for this one; allowed: SchedulerConfig.max_ues, which is %d",
                      max_ues_ - free_indices_.size(), max_ues_));
}

UeAnnex* Admission::AnnexAt(UeIndex index) { return &annexes_[index]; }

// A leg that the UE has already keeps its record, and so its link and its HARQ processes.
absl::Status Admission::PlaceLegs(const Member* member, Places& places, UeSetup& head,
                                  Enrolment& enrolment) const {
  std::vector<Part> before;
  for (const auto& other :
       member != nullptr ? member->Enrolments() : decltype(member->Enrolments())()) {
    before.insert(before.end(), other->legs.begin(), other->legs.end());
  }
  for (LegSetup& leg : head.ties.legs) {
    const std::shared_ptr<CellBooks>& books = cells_.at(leg.setup->cell);
    if (!books->active) continue;
    const auto same = std::ranges::find_if(before, [&](const Part& part) {
      return part.books == books && HasUplink(*part.setup) == HasUplink(*leg.setup);
    });
    leg.cell = &books->cell()->state();
    leg.index = same != before.end() ? same->index : places.Take();
    if (leg.index == kNoUe) return NoPlace();
    enrolment.legs.push_back({books, leg.setup, leg.index});
  }
  return absl::OkStatus();
}

absl::Status Admission::FindGroups(const config::UeView& view, Places& places, UeSetup& setup,
                                   Enrolment& enrolment) const {
  const v1::MulticastCapability& capability = view.ue().capability().multicast();
  setup.ties.shares_slot_with_group = capability.fdm_multicast_unicast();
  setup.ties.takes_ptp_retransmissions = capability.ptp_retx_multicast();
  for (const v1::MbsRntiSpecificConfig& config :
       view.ue().mac_cell_group_config().g_rnti_config_to_add_mod_list()) {
    GroupTerms terms = TermsOf(view, config);
    std::shared_ptr<const Group> group;
    if (const auto members = groups_.find(static_cast<Rnti>(config.g_rnti()));
        members != groups_.end()) {
      group = members->second.begin()->second;
      const auto differs = std::ranges::mismatch(terms, group->terms).in1;
      if (differs != terms.end() && members->second.size() > members->second.count(setup.rnti)) {
        return absl::InvalidArgumentError(absl::StrFormat(
            "mac_cell_group_config.g_rnti_config_to_add_mod_list[%d].g_rnti is %d, whose members "
            "differ from this UE in %s; allowed: the same in all members (TS 38.213 18)",
            enrolment.groups.size(), config.g_rnti(), differs->first));
      }
      if (differs != terms.end()) group = nullptr;
    }
    if (group == nullptr) {
      const std::shared_ptr<CellBooks>& books = cells_.at(setup.cell);
      absl::StatusOr<std::shared_ptr<const UeSetup>> compiled =
          CompileGroup(books->cell()->tables(), view, *setup.bwps.front().acks, config);
      if (!compiled.ok()) return compiled.status();
      group = std::make_shared<Group>(Group{{books, *std::move(compiled), places.Take()},
                                            std::move(terms),
                                            changes_dropped_ + changes_.size()});
      if (group->index == kNoUe) return NoPlace();
    }
    setup.ties.groups.push_back(
        {group->setup, group->index, PtpChannelOf(view.ue(), config.g_rnti())});
    enrolment.groups.push_back(std::move(group));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::shared_ptr<const Admission::Enrolment>> Admission::Compile(
    const v1::UeConfig& ue, const Member* member) {
  const std::vector<const v1::CellConfig*> configs = CellConfigs();
  std::vector<const CellTables*> tables;
  for (const v1::ServingCellConfig& cell : ue.serving_cells()) {
    tables.push_back(&cells_[static_cast<CellId>(cell.cell_id())]->cell()->tables());
  }
  const std::vector<LegSource> sources = LegSourcesOf(ue, configs, tables);
  std::vector<std::shared_ptr<UeSetup>> setups;
  for (const LegSource& source : sources) {
    absl::StatusOr<std::shared_ptr<UeSetup>> setup =
        cells_[source.cell->id]->compiler().Compile(source, configs);
    if (!setup.ok()) return setup.status();
    setups.push_back(*std::move(setup));
  }
  TieLegs(configs, sources, setups);
  absl::Status status;
  for (size_t i = 0; i < sources.size(); ++i) {
    status.Update(cells_[sources[i].cell->id]->Check(sources[i], configs, *setups[i]));
  }

  auto enrolment = std::make_shared<Enrolment>(Enrolment{setups.front(), ClaimsOf(ue)});
  Places places = {free_indices_.begin(), free_indices_.end()};
  // The first is for the UE itself.
  const UeIndex own = member != nullptr ? member->index : places.Take();
  if (status.ok()) status = PlaceLegs(member, places, *setups.front(), *enrolment);
  if (status.ok())
    status = FindGroups(config::UeView(ue, configs, 0), places, *setups.front(), *enrolment);
  if (!status.ok()) return status;
  UeSetup& head = *setups.front();
  if (NeedsAnnex(head)) head.annex = AnnexAt(own);
  for (const LegSetup& leg : head.ties.legs) {
    if (leg.cell != nullptr) (*std::ranges::find(setups, leg.setup))->annex = AnnexAt(leg.index);
  }
  return enrolment;
}

void Admission::Enter(CellBooks& books, const Enrolment& enrolment) {
  books.Enter(*enrolment.setup);
  rntis_.Add(enrolment.claims);
  const auto enter = [&](const Part& part) {
    part.books->Enter(*part.setup);
    if (part_uses_[part.index]++ == 0) free_indices_.erase(part.index);
  };
  for (const Part& leg : enrolment.legs) enter(leg);
  for (const auto& group : enrolment.groups) enter(*group);
}

void Admission::Strike(CellBooks& books, const Enrolment& enrolment) {
  books.Strike(*enrolment.setup);
  rntis_.Remove(enrolment.claims);
  const auto strike = [&](const Part& part) {
    part.books->Strike(*part.setup);
    if (--part_uses_[part.index] == 0) free_indices_.insert(part.index);
  };
  for (const Part& leg : enrolment.legs) strike(leg);
  for (const auto& group : enrolment.groups) strike(*group);
}

}  // namespace nrsched::mac
