#include "tools/ue_model/configured.h"

#include <algorithm>

#include "phy_procs/tables/ue_processing.h"

namespace nrsched::ue_model {
namespace {

// The special values of TS 38.213 Tables 10.2-2 and 10.2-4.
bool HasReleaseFields(const UeSetup& ue, const DetectedDci& dci) {
  const DciLayout& layout = *dci.layout;
  const bool zeros = layout.downlink && ue.dl.Of(layout).frequency.type_0;
  return dci.values.mcs == 31 &&
         dci.values.frequency == (zeros ? 0 : (1 << layout.Bits(&DciValues::frequency)) - 1);
}

// The configuration that has the process.
void FindOwner(const UeSetup& ue, bool downlink, uint32_t harq_id, CsCommand& command) {
  for (const SpsSetup& sps : ue.sps) {
    if (downlink && harq_id - sps.config.harq_proc_id_offset() < sps.config.nrof_harq_processes())
      command.sps = &sps;
  }
  for (const v1::ConfiguredGrantConfig& config : ue.configured_grants) {
    if (!downlink && harq_id - config.harq_proc_id_offset2() < config.nrof_harq_processes())
      command.grant = &config;
  }
}

// The HARQ process number is 0 for a single configuration, and else its index.
void FindNamed(const UeSetup& ue, bool downlink, uint32_t number, CsCommand& command) {
  for (const SpsSetup& sps : ue.sps) {
    if (downlink &&
        number == (ue.sps.size() == 1 && !ue.other_sps ? 0 : sps.config.sps_config_index()))
      command.sps = &sps;
  }
  const auto type_2 = [](const v1::ConfiguredGrantConfig& config) {
    return !config.has_rrc_configured_uplink_grant();
  };
  const bool single = std::ranges::count_if(ue.configured_grants, type_2) == 1;
  for (const v1::ConfiguredGrantConfig& config : ue.configured_grants) {
    if (!downlink && type_2(config) &&
        number == (single ? 0 : config.configured_grant_config_index()))
      command.grant = &config;
  }
}

}  // namespace

std::optional<CsCommand> ReadCsCommand(const UeSetup& ue, const DetectedDci& dci,
                                       Findings& findings) {
  const DciValues& values = dci.values;
  const bool downlink = dci.layout->downlink;
  const TimeRows& rows = RowsOf(ue, dci);
  if (values.time < std::ssize(rows) && !rows[values.time].further.empty()) {
    return Discard(findings, Rule::kCsRnti, "the row has several channels");
  }
  CsCommand command;
  if (values.ndi == 1) {
    command.kind = CsCommand::Kind::kRetransmission;
    FindOwner(ue, downlink, values.harq_id, command);
  } else if (values.rv != 0) {
    return Discard(findings, Rule::kCsRnti,
                   absl::StrCat("an activation or release has the redundancy version ", values.rv));
  } else {
    if (HasReleaseFields(ue, dci)) command.kind = CsCommand::Kind::kRelease;
    FindNamed(ue, downlink, values.harq_id, command);
  }
  if (command.sps != nullptr || command.grant != nullptr) return command;
  return Discard(
      findings, Rule::kCsRnti,
      absl::StrCat("HARQ process number ", values.harq_id, " stands for no configuration"));
}

std::vector<StoredGrant> StartType1Grants(const UeSetup& ue, int64_t slot, Findings& findings) {
  std::vector<StoredGrant> stored;
  for (const v1::ConfiguredGrantConfig& config : ue.configured_grants) {
    if (!config.has_rrc_configured_uplink_grant()) continue;
    std::optional<Grant> grant = DeriveType1Grant(ue, config, findings);
    if (!grant) continue;
    const int64_t period = config.periodicity();
    const int64_t wait =
        (config.rrc_configured_uplink_grant().time_domain_offset() + period - slot % period) %
        period;
    stored.push_back({.first = *std::move(grant),
                      .period = static_cast<int>(period),
                      .from = slot + wait,
                      .optional_until = slot + SettlingSlots(*ue.cell)});
  }
  return stored;
}

// The UE receives one PDSCH in a slot, so of two by SPS it keeps that of the lower index.
void Yield(const UeSetup& ue, Assignment& recurring, const Assignment& other, Findings& findings) {
  const bool wins =
      other.recurring
          ? other.sps->config.sps_config_index() < recurring.sps->config.sps_config_index()
          : (other.allocation.symbols() & recurring.allocation.symbols()) != 0;
  if (!wins) return;
  const int needed = kSymbols << std::max(0, ue.cell->mu - 3);
  std::erase_if(recurring.occasions, [&](const Reception& reception) {
    if (other.In(reception.slot) == nullptr) return false;
    // With the extended cyclic prefix, a slot has two symbols fewer.
    const int64_t gap = reception.slot * kSymbols + recurring.allocation.row.start -
                        other.dci.end() -
                        (reception.slot - other.dci.slot) * (kSymbols - ue.cell->symbols_per_slot);
    if (!other.recurring && gap < needed) {
      findings.push_back(
          {Rule::kSpsOverride,
           absl::StrCat("the PDCCH ends ", gap, " symbols before the SPS occasion of slot ",
                        reception.slot, " that its PDSCH overlaps; needed: ", needed)});
    }
    return true;
  });
  recurring.Renumber();
}

void Yield(const UeSetup& ue, Grant& recurring, const Grant& scheduled, Findings& findings) {
  const bool same_process =
      scheduled.ul_sch && recurring.allocation.harq_id == scheduled.allocation.harq_id;
  std::vector<Occasion> kept;
  bool ended = false;
  bool dropped = false;
  for (Occasion occasion : recurring.occasions) {
    const bool overlaps = std::ranges::any_of(scheduled.occasions, [&](const Occasion& other) {
      return other.start() < occasion.end() && occasion.start() < other.end();
    });
    const bool affected = overlaps || (same_process && occasion.start() >= scheduled.dci.end());
    if (affected && !ended && !recurring.optional &&
        !ue.cell->Allows(PreparationSymbols(ue), scheduled.dci.end(), occasion.start())) {
      findings.push_back(
          {Rule::kGrantOverride,
           absl::StrCat("the grant of slot ", scheduled.dci.slot,
                        " ends less than N2 before the configured occasion of slot ", occasion.slot,
                        overlaps ? " that it overlaps" : " of its process")});
    }
    // A block starts only at the first occasion, and a grant for its process ends it.
    ended |= overlaps && (same_process || occasion.index == 0);
    occasion.continues_phase &= !dropped;
    dropped = overlaps || ended;
    if (!dropped) kept.push_back(occasion);
  }
  recurring.occasions = std::move(kept);
}

bool YieldsToData(const UeSetup& ue, const Grant& csi, const std::vector<Grant>& others,
                  Findings& findings) {
  for (const Grant& other : others) {
    for (const Occasion& occasion : other.occasions) {
      if (occasion.start() >= csi.end() || csi.start() >= occasion.end()) continue;
      const int delay = std::max(FirstSymbolDelay(csi), FirstSymbolDelay(other));
      if (!other.recurring && !ue.cell->Allows(PreparationSymbols(ue) + delay, other.dci.end(),
                                               std::min(csi.start(), occasion.start()))) {
        findings.push_back(
            {Rule::kGrantOverride,
             absl::StrCat("the grant of slot ", other.dci.slot,
                          " ends less than N2 before the semi-persistent CSI that it overlaps")});
      }
      return true;
    }
  }
  return false;
}

int FirstSymbolDelay(const Grant& grant) {
  const Occasion& first = grant.occasions.front();
  return Has(grant.DmrsSymbols(first), first.first_symbol) &&
                 DmrsSubcarriers(grant.pdu.dmrs()) == kAllSubcarriers
             ? 0
             : 1;
}

double PreparationSymbols(const UeSetup& ue) {
  return ue.ul.capability_2 ? phy::kN2Capability2Halves[ue.cell->mu] / 2.0 : phy::kN2[ue.cell->mu];
}

}  // namespace nrsched::ue_model
