#include "scheduler/config/compile_broadcast.h"

#include <algorithm>
#include <climits>
#include <numeric>

#include "phy_procs/pdcch/monitoring.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/config/compile_formats.h"
#include "scheduler/config/compile_pdcch.h"
#include "scheduler/config/compile_reaches.h"
#include "scheduler/validation/common_channels.h"

namespace nrsched::mac {
namespace {

// TS 38.213 Table 10.1-1.
constexpr std::array<int, 5> kType0Candidates = {0, 0, 4, 2, 1};
// Where absent.
constexpr int kDefaultSib1RepetitionMs = 20;
constexpr int kDefaultModificationCycles = 2;
// TS 38.331 5.2.1.
constexpr int kSib1PeriodMs = 160;
// Every period of an SSB, a CSI-RS or a pattern divides this.
constexpr int kSignalPeriodFrames = 64;
// A PCCH message with one record.
constexpr int kOnePageBytes = 9;

phy::BroadcastRnti LayoutOf(RntiType type) {
  if (type == RntiType::kSi) return phy::BroadcastRnti::kSiRnti;
  if (type == RntiType::kP) return phy::BroadcastRnti::kPRnti;
  return type == RntiType::kRa ? phy::BroadcastRnti::kRaRnti : phy::BroadcastRnti::kMsgBRnti;
}

// TS 38.214 Table 5.1.2.1.1-1.
std::vector<config::TimeRow> BroadcastRows(const config::UeView& view,
                                           const config::SearchSpace& space) {
  if (space.id != 0) return view.PdschRows(space);
  std::vector<config::TimeRow> rows;
  for (const phy::TimeAllocation& allocation : phy::DefaultPdschTimeAllocations(
           static_cast<int>(view.cell().serving_cell_config_common().dmrs_type_a_position()))) {
    rows.push_back({allocation});
  }
  return rows;
}

bool IsMonitoredIn(const SearchSpaceTables& space, int slot) {
  return phy::IsMonitoringSlot(space.slots.period, space.slots.offset, space.duration, slot);
}

// The longest run of resource blocks that the cell's own signals leave to a broadcast on a beam.
int LongestRun(const CellTables& cell, const Timing& timing, size_t beam, int slot) {
  const auto is_other = [&](int ssb_index) {
    return cell.analogue_beams &&
           cell.beam_places[ssb_index] != cell.beam_places[cell.ssbs[beam].pdu.ssb_index];
  };
  PrbSet free = timing.usable;
  for (const SsbTables& ssb : cell.ssbs) {
    if (!ssb.occasions.OccursIn(slot) || (ssb.pdu.symbols.mask() & timing.first().mask) == 0)
      continue;
    if (is_other(ssb.pdu.ssb_index)) return 0;
    free = free.Without(PrbSet(ssb.pdu.prbs));
  }
  for (const ReservedRes& reserved : cell.reserved) {
    if (reserved.OccursIn(slot) && (reserved.pattern.symbols & timing.first().mask) != 0) {
      free = free.Without(reserved.pattern.prbs);
    }
  }
  int longest = 0;
  for (PrbInterval run = free.NextRun(0); run.length > 0; run = free.NextRun(run.end())) {
    longest = std::max<int>(longest, run.length);
  }
  return longest;
}

// For a DCI in that slot.
int MostBytesIn(const CellTables& cell, const BroadcastRoute& broadcast, size_t beam, int slot) {
  const Route& route = broadcast.route;
  if (!IsMonitoredIn(*route.space, slot)) return 0;
  slot += broadcast.lead;
  uint32_t bits = 0;
  for (const Timing& timing : route.reaches[slot % route.reaches.size()].timings) {
    const phy::TbsParams params = {phy::LookUpMcs(kBroadcastTable, kLastQpskMcs), 1,
                                   timing.tbs_res};
    const int prbs = LongestRun(cell, timing, beam, slot);
    if (prbs > 0) bits = std::max(bits, phy::TransportBlockSize(params, prbs));
  }
  return static_cast<int>(bits / 8);
}

// The least that any beam has in any window, whose occasions stand for the beams in turn.
int MostMessageBytes(const CellTables& cell, const SystemInformationTables& tables,
                     const phy::SiWindow& window) {
  const int frame = SlotsPerFrame(cell.numerology);
  const int period = window.period_frames * frame;
  const std::vector<int>& before = tables.occasions.before;
  int least = INT_MAX;
  for (int first = 0; first < std::max(period, kSignalPeriodFrames * frame); first += period) {
    std::vector<int> most(cell.ssbs.size());
    const int start = first + phy::SiWindowStart(window);
    size_t occasion = 0;
    for (int slot = start; slot < start + window.length; ++slot) {
      const size_t phase = slot % (before.size() - 1);
      if (before[phase + 1] == before[phase]) continue;
      const size_t beam = occasion++ % most.size();
      most[beam] = std::max(most[beam], MostBytesIn(cell, tables.messages, beam, slot));
    }
    least = std::min(least, std::ranges::min(most));
  }
  return least;
}

void CompileMessages(const CommonInputs& inputs, SystemInformationTables& tables) {
  const CellTables& cell = inputs.cell;
  const size_t index = inputs.IndexOf(
      inputs.view.downlink().common->pdcch_config_common().search_space_other_system_information());
  tables.messages = CompileBroadcastRoute(inputs, index, RntiType::kSi);
  tables.occasions = CountOccasions(cell, inputs.tables[index]);
  for (size_t i = 0; i < tables.windows.size(); ++i) {
    tables.most_bytes[i + 1] = MostMessageBytes(cell, tables, tables.windows[i]);
  }
}

}  // namespace

size_t CommonInputs::IndexOf(uint32_t id) const {
  return std::ranges::find(spaces, static_cast<int>(id), &config::SearchSpace::id) - spaces.begin();
}

std::vector<config::SearchSpace> Type0Spaces(const v1::CellConfig& config) {
  std::vector<config::SearchSpace> spaces;
  const std::optional<phy::Type0Config> type0 = config::Type0Of(config);
  const std::optional<phy::Coreset> coreset = config::CoresetZero(config);
  if (!type0 || !coreset) return spaces;
  for (const int ssb : config::SsbIndices(config)) {
    const phy::Type0Occasion occasion =
        phy::Type0OccasionOf(*type0, ssb).value_or(phy::Type0Occasion());
    spaces.push_back({.coreset = *coreset,
                      .symbols = occasion.symbols,
                      .period = occasion.period,
                      .offset = occasion.offset,
                      .duration = occasion.duration,
                      .candidates = kType0Candidates});
  }
  return spaces;
}

OccasionCounts CountOccasions(const CellTables& cell, const SearchSpaceTables& space) {
  OccasionCounts counts = {{0}};
  for (int slot = 0; slot < std::lcm(cell.period(), space.slots.period); ++slot) {
    const bool uplink = cell.tdd && (cell.FormatOf(slot).uplink & space.symbols.mask()) != 0;
    counts.before.push_back(counts.before.back() + (IsMonitoredIn(space, slot) && !uplink ? 1 : 0));
  }
  return counts;
}

BroadcastRoute CompileBroadcastRoute(const CommonInputs& inputs, size_t space, RntiType type) {
  BroadcastRoute compiled = {.route = {.space = &inputs.tables[space]}};
  Route& route = compiled.route;
  const PrbInterval prbs = CompileFormat(inputs.view, phy::AlignDciSizes(inputs.view.DciConfig()),
                                         inputs.spaces[space], {DciFormat::kFormat1_0}, route);
  route.layout = phy::BroadcastLayout1_0(
      LayoutOf(type), route.layout.bits(phy::DciField::kFrequencyDomainResourceAssignment));
  route.pdcch.fields = {};
  route.pdcch.rnti_type = type;
  CompileBroadcastReaches(inputs, prbs, BroadcastRows(inputs.view, inputs.spaces[space]), compiled);
  return compiled;
}

void CompileBroadcastReaches(const CommonInputs& inputs, PrbInterval prbs,
                             std::vector<config::TimeRow> rows, BroadcastRoute& compiled) {
  Route& route = compiled.route;
  CompileRoutePdcch({}, route.layout.size(), route);

  // The PDSCH leaves the common search spaces free, and of search space 0 only its own.
  std::vector<SearchSpaceTables> avoided;
  for (const SearchSpaceTables& other : inputs.tables) {
    if (other.id != 0 || &other == route.space) avoided.push_back(other);
  }
  TimingContext context = {.cell = inputs.cell,
                           .view = inputs.view,
                           .direction = Direction::kDownlink,
                           .spaces = avoided,
                           .acks = nullptr,
                           .route = route,
                           .addressable = prbs,
                           .rows = std::move(rows)};
  compiled.lead = kMaxLead;
  for (const config::TimeRow& row : context.rows) {
    compiled.lead = std::min<int>(compiled.lead, row.allocation.slot_offset);
  }
  context.most_lead = compiled.lead;
  CompileReaches(context, route);
}

SystemInformationTables CompileSystemInformation(const CommonInputs& inputs) {
  const v1::SystemInformation& sizes = inputs.view.cell().system_information();
  const int repetition_ms = sizes.sib1_repetition_ms() != 0
                                ? static_cast<int>(sizes.sib1_repetition_ms())
                                : kDefaultSib1RepetitionMs;
  SystemInformationTables tables = {.sib1_repetition = inputs.cell.SlotsIn(repetition_ms),
                                    .windows = config::SiWindowsOf(inputs.view.cell())};
  tables.sizes.bytes[0] = sizes.sib1_bytes();
  std::ranges::copy(sizes.si_message_bytes(), tables.sizes.bytes.begin() + 1);
  const size_t beams = inputs.cell.ssbs.size();
  const size_t first = inputs.tables.size() - beams;
  tables.sib1_beams.resize(inputs.tables[first].slots.period);
  for (size_t beam = 0; beam < beams; ++beam) {
    const Route& route =
        tables.sib1.emplace_back(CompileBroadcastRoute(inputs, first + beam, RntiType::kSi)).route;
    int most = 0;
    for (int slot = 0; slot < inputs.cell.SlotsIn(kSib1PeriodMs); ++slot) {
      most = std::max(most, MostBytesIn(inputs.cell, tables.sib1.back(), beam, slot));
    }
    tables.most_bytes[0] = beam == 0 ? most : std::min(tables.most_bytes[0], most);
    for (size_t slot = 0; slot < tables.sib1_beams.size(); ++slot) {
      if (route.reaches[slot % route.reaches.size()].lead == Reach::kNever) continue;
      tables.sib1_beams[slot] |= BeamMask{1} << beam;
    }
  }
  if (!tables.windows.empty()) CompileMessages(inputs, tables);
  return tables;
}

PagingTables CompilePaging(const CommonInputs& inputs) {
  const CellTables& cell = inputs.cell;
  const v1::CellConfig& config = inputs.view.cell();
  const auto coefficient = static_cast<int>(config.serving_cell_config_common()
                                                .downlink_config_common()
                                                .bcch_config()
                                                .modification_period_coeff());
  const size_t index =
      inputs.IndexOf(inputs.view.downlink().common->pdcch_config_common().paging_search_space());
  PagingTables tables = {.config = config::PagingOf(config),
                         .route = CompileBroadcastRoute(inputs, index, RntiType::kP)};
  const phy::PagingConfig& paging = tables.config;
  const int frame = SlotsPerFrame(cell.numerology);
  tables.modification_period =
      (coefficient != 0 ? coefficient : kDefaultModificationCycles) * paging.default_cycle * frame;

  const phy::PagingSearchSpace space = config::PagingSpaceOf(config);
  const int period = std::lcm(std::lcm(cell.period(), space.period), paging.frame_spacing * frame);
  const auto beams = static_cast<int>(cell.ssbs.size());
  tables.occasions.slots.resize(period);
  for (int beam = 0; beam < beams; ++beam) {
    for (int sfn = 0; sfn < period / frame; ++sfn) {
      for (int i_s = 0; (sfn + paging.frame_offset) % paging.frame_spacing == 0 && i_s < paging.ns;
           ++i_s) {
        const std::optional<phy::PagingPdcch> pdcch =
            phy::PagingPdcchOf(paging, space, sfn, i_s, beams, beam);
        if (!pdcch || !cell.CanReceive(pdcch->slot.count(), pdcch->symbols)) continue;
        const int slot = sfn * frame + (pdcch->slot - Slot(cell.numerology, sfn, 0));
        tables.occasions.slots[slot % period].push_back(
            {slot / frame - sfn, static_cast<uint8_t>(i_s), static_cast<uint8_t>(beam)});
      }
    }
  }
  return tables;
}

std::optional<size_t> BeamWithoutPages(const CellTables& cell, const PagingTables& paging) {
  const int frame = SlotsPerFrame(cell.numerology);
  const auto period = static_cast<int>(paging.occasions.slots.size());
  const int slots = std::lcm(period, kSignalPeriodFrames * frame);
  std::vector<int> usable(cell.ssbs.size());
  for (int slot = 0; slot < slots; ++slot) {
    for (const PagingTables::Occasion& occasion : paging.occasions.slots[slot % period]) {
      const int bytes = MostBytesIn(cell, paging.route, occasion.beam, slot);
      usable[occasion.beam] += bytes >= kOnePageBytes ? 1 : 0;
    }
  }
  const auto worst = std::ranges::min_element(usable);
  const int all = slots / frame / paging.config.frame_spacing * paging.config.ns;
  if (worst == usable.end() || *worst >= all) return std::nullopt;
  return worst - usable.begin();
}

}  // namespace nrsched::mac
