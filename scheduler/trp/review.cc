#include "scheduler/trp/review.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "scheduler/allocation/reservation.h"
#include "scheduler/link_adaptation/measurements.h"
#include "scheduler/link_adaptation/sounded_channel.h"
#include "scheduler/link_adaptation/trp_state.h"
#include "scheduler/trp/tci_states.h"

namespace nrsched::mac {
namespace {

// Own choices. A TRP that has seemed blocked for so long is no longer worth its share of a grant,
// and what SDM has learnt is forgotten after the same time.
constexpr int kTrpMemoryMs = 500;
// An indicated state moves for this much gain.
constexpr float kMoveMarginDb = 3;
constexpr float kExcessStepDb = 0.5F;
// A UE whose scheduling requests cannot be heard is asked this often in its delay budget.
constexpr int kPollsInBudget = 4;
// DCIs from both TRPs go unanswered mostly where no aggregation level would help, and the highest
// takes a candidate of two CORESETs from all other DCIs.
constexpr float kMostPdcchBackOffDb = 3;

bool AreBothMeasured(const TrpChannels& channels) {
  return channels[0].ranks > 0 && channels[1].ranks > 0;
}

// Whether the UE can be told of TRP 1, and takes DCIs of formats 0_1 and 1_1.
bool CanUseBoth(const CellState& cell, const Ue& ue, Direction direction) {
  const TrpState& state = *ue.tables->trps;
  const bool needs_states =
      direction == Direction::kDownlink || state.tables.states == TrpTables::States::kTwoIndicated;
  return ue.stage == Stage::kConnected && ue.connection.applied == ue.setup &&
         !ue.connection.released && (!needs_states || state.IsActiveIn(cell.now)) &&
         AreBothMeasured(state.links[direction].channels);
}

bool HasPdcchFromBoth(const SearchSpaceTables& space) {
  return space.linked != nullptr || space.states == CoresetStates::kBoth;
}

// The TRP that decides the aggregation level.
int TrpOfPdcch(const CellState& cell, const Ue& ue) {
  const TrpState& state = *ue.tables->trps;
  const TrpChannels& channels = state.links.downlink.channels;
  const SearchSpaceTables& space = *ue.shared->links.downlink.routes.front().space;
  if (state.tables.states == TrpTables::States::kOneIndicated) return state.indicated.present[0];
  if (!CanUseBoth(cell, ue, Direction::kDownlink)) return 0;
  if (!HasPdcchFromBoth(space)) return space.states == CoresetStates::kSecond ? 1 : 0;
  const ByDirection<FlowNeeds>& needs = ue.setup->needs;
  if (needs.downlink.diversity || needs.uplink.diversity) return LimitingTrp(channels);
  return channels[1].sinr_db() > channels[0].sinr_db() ? 1 : 0;
}

// Then only the UE's own routes, which have the fallback formats, can serve it.
bool IsPdcchTooWeak(const Ue& ue) {
  const Route& route = ue.shared->links.downlink.routes.front();
  const float sinr_db = ue.tables->trps->links.downlink.channels[0].sinr_db();
  return !HasPdcchFromBoth(*route.space) && route.space->states != CoresetStates::kSecond &&
         PdcchSinrDb(LinkState{.single_layer = {.sinr_db = sinr_db}}) < route.pdcch_reach_db();
}

// Each panel has its own power control, and the two share the UE's limit.
float SharingLossDb(const CellState& cell, const Ue& ue) {
  if (!ue.headroom_db) return 0;
  const int prbs =
      (cell.tables.carrier_prbs.uplink - 1) /
          std::clamp(cell.links.uplink.candidates.size(), 1, cell.links.uplink.budget.sharers()) +
      1;
  return std::clamp(CountDb(2) + CountDb(prbs) - *ue.headroom_db, 0.0F, CountDb(2));
}

TrpOptions OptionsOf(const CellState& cell, const Ue& ue, Direction direction) {
  const TrpState& state = *ue.tables->trps;
  const TrpLink& trps = state.links[direction];
  const LinkState& link = ue.links[direction].state;
  const bool downlink = direction == Direction::kDownlink;
  const Time long_ago = cell.now - cell.tables.SlotsIn(kTrpMemoryMs);
  const float common_db = link.correction_db - link.margin_db;
  const float present_db = common_db + link.outer_loop.offset_db();
  const float resting_db = common_db + trps.resting_loop.offset_db();
  const bool in_sdm = trps.choice.scheme == TrpScheme::kSdm;
  TrpOptions options = {

      .first_alone = !downlink || !state.tables.only_sfn,
      .sdm_layers_each = downlink ? 2 : state.tables.max_rank_sdm,
      .diversity = ue.setup->needs[direction].diversity && trps.both_clear > long_ago,
      .rv_offset = state.tables.rv_offsets[direction],
      .offset_db = in_sdm ? resting_db : present_db,
      .sdm_offset_db = !in_sdm && trps.resting_since > long_ago ? resting_db : present_db,
      .sharing_loss_db = downlink ? 0 : SharingLossDb(cell, ue),
      .highest_sinr_db = ue.shared->links[direction].highest_sinr_db};
  for (const LinkTables& tables : ue.shared->trp_links[direction]) {
    const Route& route = tables.routes.front();
    options.layers[static_cast<size_t>(route.scheme)] = route.max_layers;
  }
  return options;
}

const LinkTables& TablesFor(const Ue& ue, Direction direction, const TrpChoice& choice) {
  for (const LinkTables& tables : ue.shared->trp_links[direction]) {
    if (tables.routes.front().scheme == choice.scheme &&
        (choice.scheme != TrpScheme::kOne || choice.best.trp == 1)) {
      return tables;
    }
  }
  return ue.shared->links[direction];
}

// SDM has an outer loop of its own, as only it suffers from the TRPs' interference.
void SwapLoops(const CellState& cell, const TrpChoice& choice, TrpLink& trps, LinkState& link) {
  const bool to_sdm = choice.scheme == TrpScheme::kSdm;
  if (to_sdm == (trps.choice.scheme == TrpScheme::kSdm)) return;
  if (to_sdm && trps.resting_since <= cell.now - cell.tables.SlotsIn(kTrpMemoryMs)) {
    trps.resting_loop = link.outer_loop;
  }
  std::swap(trps.resting_loop, link.outer_loop);
  trps.resting_since = cell.now;
}

void Adopt(CellState& cell, Ue& ue, Direction direction, const TrpChoice& choice) {
  TrpState& state = *ue.tables->trps;
  TrpLink& trps = state.links[direction];
  UeLink& link = ue.links[direction];
  // What was learnt about a guess says nothing about the measurements.
  if (!std::exchange(link.state.measured, true)) {
    link.state.outer_loop = {};
    link.state.correction_db = 0;
    link.state.corrected = false;
    link.state.max_prbs = kMaxPrbs;
  }
  SwapLoops(cell, choice, trps, link.state);
  // Blocks pass while both TRPs are clear, which says nothing about what one delivers alone.
  if (choice.diverse) {
    link.state.outer_loop.DropGain();
    link.state.correction_db = 0;
    link.state.corrected = false;
    link.state.max_prbs = kMaxPrbs;
  }
  trps.choice = choice;
  link.tables = &TablesFor(ue, direction, choice);
  link.state.best = choice.best;
  link.state.single_layer = choice.single_layer;
  if (direction == Direction::kDownlink) {
    if (HasPdcchFromBoth(*link.tables->routes.front().space) && CanUseBoth(cell, ue, direction)) {
      ue.pdcch_offset_db = std::max(ue.pdcch_offset_db, -kMostPdcchBackOffDb);
    }
    const int trp = TrpOfPdcch(cell, ue);
    link.state.beam_gain_db = choice.single_layer.sinr_db - trps.channels[trp].sinr_db() +
                              ReportedBeamGainDb(state.precoders[trp].ports());
  } else if (ue.headroom_db) {
    SetHeadroom(ue, *ue.headroom_db);
  }
  cell.links[direction].candidates.RefreshRate(ue);
}

void ReviewLink(CellState& cell, Ue& ue, Direction direction) {
  TrpLink& trps = ue.tables->trps->links[direction];
  const TrpChannels& channels = trps.channels;
  if (channels[0].ranks == 0) return;
  if (!CanUseBoth(cell, ue, direction) ||
      (direction == Direction::kDownlink && IsPdcchTooWeak(ue))) {
    return Adopt(cell, ue, direction, OneTrp(channels, 0));
  }
  if (std::abs(channels[0].sinr_db() - channels[1].sinr_db()) < kBlockedGapDb) {
    trps.both_clear = cell.now;
  }
  Adopt(cell, ue, direction, ChooseTrps(channels, OptionsOf(cell, ue, direction), trps.choice));
}

// In FR2 the PUCCH is on the UE's own beam. While that is blocked, grants on both ask for a BSR.
Time PollPastBlockage(CellState& cell, Ue& ue) {
  TrpState& state = *ue.tables->trps;
  const TrpLink& trps = state.links.uplink;
  const int own = state.tables.beams.uplink[0] == ue.beam ? 0 : 1;
  if (!cell.tables.analogue_beams || !trps.choice.diverse ||
      trps.channels[1 - own].sinr_db() - trps.channels[own].sinr_db() < kBlockedGapDb) {
    return kFarAhead;
  }
  if (cell.now < state.next_poll) return state.next_poll;
  ue.probe = true;
  cell.QueueRequest(ue);
  const auto budget = static_cast<int>(ue.setup->needs.uplink.budget_slots);
  return state.next_poll = cell.now + std::max(budget / kPollsInBudget, cell.tables.period());
}

// Only the TRP that the uplink is on hears its SRS. The other is taken to differ as its downlink
// does, until the UE has been there.
uint8_t BetterUplinkTrp(const CellState& cell, const Ue& ue) {
  TrpState& state = *ue.tables->trps;
  IndicatedState& indicated = state.indicated;
  const TrpChannels& channels = state.links.downlink.channels;
  const uint8_t here = indicated.present[1];
  const LinkState& uplink = ue.links.uplink.state;
  const int period = ue.tables->srs.empty() ? 0 : ue.tables->srs.front().occasions.period;
  if (uplink.measured && cell.now > indicated.since + period + cell.tables.feedback_timeout) {
    // The two are measured at different times, so one of them alone may show a blockage.
    const float sample_db = uplink.single_layer.sinr_db - channels[here].sinr_db();
    const float mean_db = indicated.uplink_excess_db[here].value_or(sample_db);
    indicated.uplink_excess_db[here] =
        mean_db + std::clamp(sample_db - mean_db, -kExcessStepDb, kExcessStepDb);
  }
  const auto& excess = indicated.uplink_excess_db;
  float gain_db = channels[1 - here].sinr_db() - channels[here].sinr_db();
  if (excess[0] && excess[1])
    gain_db += std::clamp(*excess[1 - here] - *excess[here], -kBlockedGapDb, kBlockedGapDb);
  return gain_db > kMoveMarginDb ? 1 - here : here;
}

void WishForState(const CellState& cell, Ue& ue) {
  TrpState& state = *ue.tables->trps;
  const TrpTables& tables = state.tables;
  IndicatedState& indicated = state.indicated;
  indicated.wanted = indicated.present;
  if (!CanUseBoth(cell, ue, Direction::kDownlink)) return;
  const TrpChannels& channels = state.links.downlink.channels;
  const int here = indicated.present[0];
  if (tables.choices.downlink > 1 &&
      channels[1 - here].sinr_db() > channels[here].sinr_db() + kMoveMarginDb) {
    indicated.wanted[0] = 1 - here;
  }
  if (tables.choices.uplink > 1) {
    indicated.wanted[1] = tables.separate ? BetterUplinkTrp(cell, ue) : indicated.wanted[0];
  }
}

}  // namespace

Time ReviewTrps(CellState& cell, Ue& ue) {
  TrpState& state = *ue.tables->trps;
  const TrpTables::States states = state.tables.states;
  const bool moves = states == TrpTables::States::kOneIndicated;
  if (moves && !state.indicated.acknowledged) WishForState(cell, ue);
  const Time next = ReviewTciStates(cell, ue);

  const TrpChannels& channels = state.links.downlink.channels;
  if (moves && channels[state.indicated.present[0]].ranks > 0) {
    Adopt(cell, ue, Direction::kDownlink, OneTrp(channels, state.indicated.present[0]));
  } else if (!moves && states != TrpTables::States::kNone) {
    ReviewLink(cell, ue, Direction::kDownlink);
  }
  if (state.tables.two_srs_sets) {
    state.ApplySoundings(ue.tables->sounded.uplink->results);
    ReviewLink(cell, ue, Direction::kUplink);
    return std::min(next, PollPastBlockage(cell, ue));
  }
  return next;
}

}  // namespace nrsched::mac
