#include "scheduler/config/compile_trps.h"

#include <algorithm>
#include <memory>
#include <set>
#include <vector>

#include "scheduler/config/compile_schemes.h"
#include "scheduler/link_adaptation/trp_state.h"

namespace nrsched::mac {
namespace {

using TciKind = TrpTables::States;

// TS 38.321 Table 6.2.1-1b.
constexpr uint8_t kTwoStatesForPdschElcid = 250;
constexpr uint8_t kUnifiedStatesElcid = 233;
constexpr uint8_t kTwoJointStatesElcid = 222;

MacCe ExtendedCe(uint8_t elcid, const std::vector<int>& octets) {
  MacCe ce = {
      .lcid = MacCe::kExtended, .elcid = elcid, .bytes = static_cast<uint8_t>(octets.size())};
  std::ranges::copy(octets, ce.octets.begin());
  return ce;
}

template <class Bwp>
int BwpFieldOf(const Bwp& bwp) {
  return phy::BandwidthPartIndicator(bwp.dedicated_bwps, bwp.position) & 3;
}

// TS 38.321 6.1.3.14 and 6.1.3.24. The first octet of each CE names the SpCell and the BWP.
void ActivateForPdsch(const config::UeView& view, bool two_states, TrpTables& trps) {
  const std::vector<config::TciBeam> states = view.TciStates();
  const int first = states.front().id;
  const int second = states.back().id;
  const int bwp = BwpFieldOf(view.downlink());
  const size_t bitmap_bytes = 2 + std::max(first, second) / 8;
  if (!two_states && bitmap_bytes <= MacCe().octets.size()) {
    MacCe ce = {.lcid = MacCe::kTciStatesForPdsch,
                .bytes = static_cast<uint8_t>(bitmap_bytes),
                .octets = {static_cast<uint8_t>(bwp)}};
    for (const int id : {first, second}) ce.octets[1 + id / 8] |= 1 << id % 8;
    trps.activation.push_back(ce);
    trps.codepoints = {second < first, first < second};
    return;
  }
  std::vector<int> octets = {bwp};
  if (!trps.only_sfn) {
    for (const config::TciBeam& state : states) octets.push_back(state.id);
    trps.codepoints = {0, first != second, 2};
  }
  if (two_states) octets.insert(octets.end(), {0x80 | first, second});
  trps.activation.push_back(ExtendedCe(kTwoStatesForPdschElcid, octets));
}

// TS 38.321 6.1.3.44.
void ActivateForCoresets(const config::UeView& view, const SharedTables& shared, TrpTables& trps) {
  const std::vector<config::TciBeam> states = view.TciStates();
  std::set<int> coresets;
  for (const SearchSpaceTables& space : shared.spaces) {
    if (space.states == CoresetStates::kBoth) coresets.insert(space.coreset_id);
  }
  for (const int id : coresets) {
    trps.activation.push_back(ExtendedCe(
        kTwoStatesForPdcchElcid, {id >> 1, (id & 1) << 7 | states.front().id, states.back().id}));
  }
}

// TS 38.321 6.1.3.47, with a codepoint for each state, or for each pair of separate ones.
void ActivateUnified(const config::UeView& view, const SharedTables& shared, TrpTables& trps) {
  const std::vector<config::TciBeam> states = view.TciStates();
  const auto& uplink_states = view.uplink().dedicated->ul_tci_state_list();
  trps.separate = !uplink_states.empty();
  trps.application_symbols = static_cast<int>(view.pdsch().beam_app_time());
  trps.beams.uplink = trps.beams.downlink;
  if (trps.separate) {
    trps.beams.uplink = {static_cast<uint8_t>(uplink_states.begin()->ssb_index()),
                         static_cast<uint8_t>(uplink_states.rbegin()->ssb_index())};
  }
  const int count = static_cast<int>(states.size());
  const phy::DciLayout& layout = shared.links.downlink.routes.front().layout;
  if (layout.bits(phy::DciField::kTransmissionConfigurationIndication) > 0) {
    trps.choices = {count, trps.separate ? uplink_states.size() : count};
  }

  std::vector<int> octets = {BwpFieldOf(view.downlink()),
                             trps.separate ? BwpFieldOf(view.uplink()) : 0, 0};
  const int codepoints = trps.choices.downlink * (trps.separate ? trps.choices.uplink : 1);
  for (int codepoint = 0; codepoint < codepoints; ++codepoint) {
    octets.push_back(0x80 | states[codepoint % trps.choices.downlink].id);
    if (!trps.separate) continue;
    octets[2] |= 0x80 >> codepoint;
    octets.push_back(
        static_cast<int>(uplink_states[codepoint / trps.choices.downlink].tci_ul_state_id()));
  }
  trps.activation.push_back(ExtendedCe(kUnifiedStatesElcid, octets));
}

void CompileTciStates(const config::UeView& view, const SharedTables& shared, TrpTables& trps) {
  const std::vector<config::TciBeam> states = view.TciStates();
  trps.beams.downlink = {static_cast<uint8_t>(states.front().ssb_index),
                         static_cast<uint8_t>(states.back().ssb_index)};
  trps.qcl_symbols = QclSymbols(view);
  trps.two_default_states = states.size() > 1 && HasTwoDefaultStates(view);

  trps.only_sfn = HasOnlySfn(view);
  if (trps.states == TciKind::kOneIndicated) return ActivateUnified(view, shared, trps);

  if (trps.states == TciKind::kTwoIndicated) {
    // TS 38.321 6.1.3.70. One codepoint applies without a DCI.
    trps.activation = {ExtendedCe(kTwoJointStatesElcid, {BwpFieldOf(view.downlink()), 0xc0, 0,
                                                         states.front().id, states.back().id})};

    return;
  }
  const bool two_states =
      trps.only_sfn || trps.two_default_states ||
      std::ranges::any_of(shared.trp_links.downlink, [](const LinkTables& link) {
        return link.routes.front().scheme != TrpScheme::kOne;
      });
  ActivateForPdsch(view, two_states, trps);
  ActivateForCoresets(view, shared, trps);
}

// Each report is of one TRP, whose PDSCHs it gives the precoder and the power.
void AssignReports(const CellTables& cell, const config::UeView& view, UeTables& tables) {
  TrpState& state = *tables.trps;
  state.precoders.fill(TrpPrecoder(cell.dl_ports));
  const std::vector<config::ReportSetting> reports = view.CsiReports();
  for (size_t i = 0; i < reports.size(); ++i) {
    const config::ReportSetting& report = reports[i];
    const int trp = report.beams.front() == state.tables.beams.downlink[0] ? 0 : 1;
    tables.csi.reports[i].trp = trp;
    if (!report.on_pucch()) continue;
    state.precoders[trp] = TrpPrecoder(report.config.codebook.ports);
    state.tables.power_offset_db[trp] = static_cast<int8_t>(
        report.channels[0]->power_control_offset() + report.channels[0]->power_control_offset_ss());
  }
  tables.spatial.downlink = nullptr;
}

// The sounding searches all resources as if they were of one set.
void CompileTwoSets(const config::UeView& view, UeTables& tables) {
  TrpTables& trps = tables.trps->tables;
  trps.two_srs_sets = true;
  trps.resources_per_set = view.SrsResources().size();
  for (const int set : {0, 1}) {
    const uint32_t id = view.SrsResources(set).front()->srs_resource_id();
    for (const SrsTables& srs : tables.srs) {
      if (srs.pdu.srs_resource_id == id) trps.first_resource[set] = srs.place;
    }
  }
  std::vector<phy::UlCodebook>& codebooks = tables.sounding.uplink.codebooks;
  const std::vector<phy::UlCodebook> of_one_set = codebooks;
  codebooks.insert(codebooks.end(), of_one_set.begin(), of_one_set.end());
  trps.set_fields = phy::TwoSetFields(view.DciConfig().uplink);
  trps.max_rank_sdm = static_cast<int>(view.pusch().max_rank_sdm());
  if (const std::optional<CsiTrigger>& trigger = tables.csi[TriggerKind::kChannel]) {
    trps.csi_on_both_sets = view.serving_cell()
                                .csi_meas_config()
                                .aperiodic_trigger_state_list(trigger->request - 1)
                                .ap_csi_multiplexing_mode();
  }
}

}  // namespace

void CompileTrps(const CellTables& cell, const config::UeView& view, UeTables& tables) {
  if (HasTwoCoresetPools(view)) return;
  const std::vector<config::SrsSet> sets = view.PuschSrsSets();
  TrpTables trps = {.states = TciStatesOf(view)};
  trps.rv_offsets = {
      static_cast<int>(
          view.pdsch().repetition_scheme_config().slot_based().sequence_offset_for_rv()),
      static_cast<int>(view.pusch().sequence_offset_for_rv())};
  trps.beams.uplink.fill(tables.beam);
  if (!sets.empty()) {
    trps.beams.uplink = {static_cast<uint8_t>(view.SrsBeam(sets.front())),
                         static_cast<uint8_t>(view.SrsBeam(sets.back()))};
  }
  if (trps.states == TciKind::kNone && sets.size() < 2 && trps.beams.uplink[0] == tables.beam)
    return;

  if (trps.states != TciKind::kNone) CompileTciStates(view, *tables.shared, trps);
  tables.trps = std::make_shared<TrpState>(TrpState{.tables = std::move(trps)});
  tables.spatial.uplink = nullptr;
  if (tables.trps->tables.states != TciKind::kNone) AssignReports(cell, view, tables);
  if (sets.size() == 2) CompileTwoSets(view, tables);
}

}  // namespace nrsched::mac
