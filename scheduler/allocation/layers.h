// What a grant has beyond one codeword on DM-RS type 1: ranks above 4, other DM-RS ports, and PT-RS
// (TS 38.214 5.1.3.2, 5.1.6.2, 5.1.6.3 and their uplink counterparts).
#pragma once

#include "scheduler/allocation/offer.h"

namespace nrsched::mac {

// One of up to 4 layers, from one of a rank that is at least that or was once.
Precoding PrecodingOfRank(const UeLink& link, Direction direction, const Precoding& from, int rank);
void LowerRank(const UeLink& link, Direction direction, int rank, LinkChoice& choice);

// For an offer of more than 4 layers: makes it that of its first codeword, on a timing with the
// ports; or else lowers its rank.
void OfferTwoCodewords(Target target, Offer& offer);

// Once the first codeword is settled.
void SettleSecondCodeword(Target target, Grant& grant);

// The REs of one layer.
int PtrsResOf(const Grant& grant, const Occasion& occasion);

// For a grant that is paired, or whose route is layered. The first is for new data; the second
// completes a PDU and its DCI.
void StartLayers(const UeLink& link, const Grant& grant, HarqProcess& process);
void FillLayers(const Grant& grant, const HarqProcess& process, const Occasion& occasion,
                DciFields& fields, SharedChannelPdu& pdu);

}  // namespace nrsched::mac
