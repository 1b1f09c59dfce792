#include "scheduler/config/compile_srs.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "phy_procs/dci/field_values.h"
#include "scheduler/link_adaptation/sounded_channel.h"

namespace nrsched::mac {
namespace {

Direction ServedBy(const config::SrsSet& set) {
  return set.usage == v1::SRS_USAGE_ANTENNA_SWITCHING ? Direction::kDownlink : Direction::kUplink;
}

SrsUsage PublicUsage(const config::SrsSet& set) {
  if (set.usage == v1::SRS_USAGE_ANTENNA_SWITCHING) return SrsUsage::kAntennaSwitching;
  return set.usage == v1::SRS_USAGE_NON_CODEBOOK ? SrsUsage::kNonCodebook : SrsUsage::kCodebook;
}

SrsTables CompileSrsResource(const CellTables& cell, const config::UeView& view,
                             const config::SrsSet& set, const v1::SrsResource& message) {
  const phy::SrsResource srs = view.Srs(message);
  const phy::SrsRuns runs = phy::ExpandSrs(srs, Slot::FromCount(cell.numerology, srs.offset));
  const bool hops = phy::SrsHops(srs) > 1;
  SrsTables tables = {.occasions = {srs.period, srs.offset},
                      .symbols = phy::SrsSymbols(srs).mask(),
                      .hops = hops,
                      .varies = hops || runs.size > 1 || srs.comb_offset_hopping.enabled ||
                                srs.cyclic_shift_hopping.enabled,
                      .pdu = {.rnti = static_cast<Rnti>(view.ue().rnti()),
                              .srs_resource_id = static_cast<uint8_t>(message.srs_resource_id()),
                              .nrof_ports = static_cast<uint8_t>(srs.ports),
                              .symbols = phy::SrsSymbols(srs),
                              .prbs = phy::SrsPrbs(srs),
                              .comb_size = static_cast<uint8_t>(srs.comb_size),
                              .usage = PublicUsage(set),
                              .ports8_tdm = srs.ports8_tdm},
                      .run = runs.runs[0],
                      .resource = srs};
  if (ServedBy(set) == Direction::kUplink) return tables;
  for (const v1::SrsResource* member : set.resources) {
    const phy::SrsResource other = view.Srs(*member);
    if (other.offset == srs.offset) tables.symbols |= phy::SrsSymbols(other).mask();
  }
  tables.symbols = phy::WithSrsGuardPeriods(tables.symbols);
  return tables;
}

// The search keeps to the ranks of the routes. With the dynamic waveform it is that of CP-OFDM.
std::vector<phy::UlCodebook> SearchedCodebooks(const config::UeView& view,
                                               const SharedTables& shared) {
  if (shared.links.uplink.routes.empty()) return {};
  std::vector<phy::UlCodebook> codebooks = view.UplinkCodebooks();
  // Without txConfig, a PUSCH has the first port alone.
  if (codebooks.empty()) codebooks.resize(view.SrsResources().size());
  const uint8_t layers =
      std::ranges::max_element(shared.links.uplink.routes, {}, &Route::max_layers)->max_layers;
  for (phy::UlCodebook& codebook : codebooks) {
    codebook.max_rank = std::min(codebook.max_rank, layers);
    if (view.pusch().dynamic_transform_precoder_field_presence_dci_0_1()) {
      codebook.transform_precoding = false;
    }
  }
  return codebooks;
}

SrsTriggerTables::Set CompileTriggeredSet(const config::UeView& view, const config::SrsSet& set,
                                          SrsMask resources) {
  const phy::AperiodicSrsSet timing = view.AperiodicSrs(set);
  SrsTriggerTables::Set compiled = {timing, resources, timing.symbols, ServedBy(set),
                                    timing.symbols};
  if (compiled.serves == Direction::kUplink) return compiled;
  compiled.symbols = phy::WithSrsGuardPeriods(timing.symbols);
  const int guards = phy::kSrsGuardSymbols[config::Numerology(view.cell())] *
                     static_cast<int>(set.resources.size() - 1);
  if (std::popcount(compiled.symbols) - std::popcount(timing.symbols) == guards) {
    compiled.displaces = compiled.symbols;
  }
  return compiled;
}

// `resources` are those of each set.
void CompileSrsRequests(const config::UeView& view, const std::vector<config::SrsSet>& sets,
                        const std::vector<SrsMask>& resources, UeTables& tables) {
  for (const config::SrsSet& set : sets) {
    SoundingTables& sounding = tables.sounding[ServedBy(set)];
    if (set.type == config::SrsType::kSemiPersistent) {
      const int bwp =
          phy::BandwidthPartIndicator(view.uplink().dedicated_bwps, view.uplink().position);
      const auto command = [&](bool activate) {
        return phy::SpSrsCe(activate, 0, bwp & 3,
                            static_cast<int>(set.message->srs_resource_set_id()),
                            static_cast<int>(set.resources.size()));
      };
      sounding.commands = {command(true), command(false)};
    }
    if (set.type != config::SrsType::kAperiodic) continue;
    const uint32_t request = set.message->aperiodic_srs_resource_trigger();
    SrsTriggerTables& trigger = sounding.trigger.emplace(SrsTriggerTables{
        .request = static_cast<uint8_t>(request),
        .offset_indicators = static_cast<uint8_t>(std::max(view.AvailableSlotOffsets(), 1))});
    for (size_t i = 0; i < sets.size(); ++i) {
      if (sets[i].message->aperiodic_srs_resource_trigger() != request) continue;
      trigger.sets.push_back(CompileTriggeredSet(view, sets[i], resources[i]));
    }
  }
}

std::shared_ptr<SoundedChannel> MakeSoundedChannel(const CellTables& cell, const UeTables& tables,
                                                   Direction serves) {
  std::vector<int> ports;
  SrsUsage usage = SrsUsage::kCodebook;
  bool by_subband = tables.spatial[serves] != nullptr;
  for (const SrsTables& srs : tables.srs) {
    if (srs.serves() != serves) continue;
    ports.push_back(srs.pdu.nrof_ports);
    usage = srs.pdu.usage;
    by_subband |= srs.hops || srs.pdu.nrof_ports > 4;
  }
  if (ports.empty()) return nullptr;
  SoundedChannel::Form form =
      by_subband ? SoundedChannel::Form::kGrams : SoundedChannel::Form::kResults;
  if (NeedsSrsMatrices(usage, cell.options.uplink.max_mu_layers > 0)) {
    form = SoundedChannel::Form::kMatrices;
  }
  return std::make_shared<SoundedChannel>(
      form, ports, serves == Direction::kDownlink ? cell.dl_ports : phy::kMaxSrsRxPorts,
      cell.subbands[serves]);
}

}  // namespace

int SrsLookahead(const CellTables& cell, const config::UeView& view) {
  int lookahead = 0;
  for (const config::SrsSet& set : view.SrsSets()) {
    if (set.type != config::SrsType::kAperiodic) continue;
    const phy::AperiodicSrsSet timing = view.AperiodicSrs(set);
    for (const config::SearchSpace& space : view.SearchSpaces()) {
      for (int phase = 0; phase < cell.period(); ++phase) {
        for (int indicator = 0; indicator < std::ssize(timing.available_slot_offsets);
             ++indicator) {
          const std::optional<int> after = phy::AperiodicSrsSlot(
              timing, {Slot::FromCount(cell.numerology, phase), space.symbols.end() - 1, indicator},
              cell.max_lookahead(), [&](int n) { return cell.NonDownlinkSymbols(phase + n); });
          lookahead = std::max({lookahead, after.value_or(0), 1});
        }
      }
    }
  }
  return lookahead;
}

std::string SharedSrsKey(const CellTables& cell, const config::UeView& view) {
  std::string key = absl::StrCat(view.PuschSrsSets().size(), ",", view.AvailableSlotOffsets(), ",",
                                 SrsLookahead(cell, view));
  for (const v1::SrsResource* resource : view.SrsResources()) {
    absl::StrAppend(&key, ",", resource->nrof_srs_ports(), ":", resource->ptrs_port_index());
  }
  return key;
}

void CompileSrs(const CellTables& cell, const config::UeView& view, UeTables& tables) {
  const std::vector<config::SrsSet> sets = view.SrsSets();
  std::vector<SrsMask> resources;
  for (const config::SrsSet& set : sets) {
    SrsMask& own = resources.emplace_back();
    SrsMask& all = tables.sounding[ServedBy(set)].resources;
    for (const v1::SrsResource* message : set.resources) {
      own |= 1U << tables.srs.size();
      tables.srs.emplace_back(CompileSrsResource(cell, view, set, *message)).place =
          std::popcount(all);
      all |= own;
    }
  }
  CompileSrsRequests(view, sets, resources, tables);
  tables.sounding.uplink.codebooks = SearchedCodebooks(view, *tables.shared);
  for (const config::ReportSetting& report : view.CsiReports()) {
    if (!report.is_rsrp()) tables.sounding.downlink.csi_rs_ports = report.config.codebook.ports;
  }
  for (const Direction serves : kDirections) {
    tables.sounded[serves] = MakeSoundedChannel(cell, tables, serves);
  }
}

}  // namespace nrsched::mac
