// The routes on which a UE is served by its second TRP, or by both. Each scheme has a LinkTables of
// its own, compiled like the UE's first but without the fallback formats.
#pragma once

#include <optional>

#include "phy_procs/repetition/two_trps.h"
#include "scheduler/config/route_inputs.h"

namespace nrsched::mac {

// Whether the UE has two CORESET pools, to which nothing here applies.
bool HasTwoCoresetPools(const config::UeView& view);

TrpTables::States TciStatesOf(const config::UeView& view);

// Whether there are two SRS resource sets, and the PUSCH can be repeated on both.
bool RepeatsOnTwoSets(const config::UeView& view);

// timeDurationForQCL where it applies, and else 0; and whether a PDSCH that comes sooner has both
// states once a codepoint has.
int QclSymbols(const config::UeView& view);
bool HasTwoDefaultStates(const config::UeView& view);

// TS 38.214 5.1: whether a PDSCH of format 1_1 must have two states.
bool HasOnlySfn(const config::UeView& view);

// TS 38.214 5.1.5: the fewest symbols from the DCI to a PDSCH, if that cannot be on a default
// state.
int LeastQclGap(const RouteInputs& inputs, const Route& route);

// Gives the search spaces their states and their links.
void LinkSearchSpaces(const RouteInputs& inputs, SharedTables& shared);

// Once the shared tables have their `links`.
void CompileSchemes(const RouteInputs& inputs, SharedTables& shared);

// Makes a route that has its format one of inputs.scheme. False if it cannot be.
bool AdaptToScheme(const RouteInputs& inputs, Route& route);

// The repetitions of a row that TRP 1 has on the route.
phy::RepetitionMask SecondTrpRepetitions(const TimingContext& context, const config::TimeRow& row);

// For a route of two TRPs: its occasions, from those that the row has with one. Nothing if the row
// does not suit the scheme.
std::optional<phy::OccasionList> ExpandForTwoTrps(const TimingContext& context,
                                                  const config::TimeRow& row,
                                                  const phy::OccasionList& plain);

// sequenceOffsetForRV, where the route has one.
uint8_t SecondTrpRvOffset(const TimingContext& context);

// Completes a timing of such a route. False if one TRP has too little of it.
bool SumUpForTwoTrps(const TimingContext& context, Timing& timing);

}  // namespace nrsched::mac
