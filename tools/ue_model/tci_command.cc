#include "tools/ue_model/tci_command.h"

#include <algorithm>

#include "tools/ue_model/mac_pdu.h"

namespace nrsched::ue_model {
namespace {

// Hands out the octets of a CE, and keeps the first complaint.
struct CeReader {
  uint32_t Next() {
    Require(!done(), "has the wrong size");
    return OctetOf(ce, place++);
  }
  bool done() const { return place >= ce.bytes(); }
  void Require(bool holds, const char* otherwise) {
    if (!holds && complaint == nullptr) complaint = otherwise;
  }
  void Reserved(uint32_t bits) { Require(bits == 0, "has a reserved bit of 1"); }
  int Beam(const std::map<int, int>& states, uint32_t id) {
    const auto found = states.find(static_cast<int>(id));
    Require(found != states.end(), "names no TCI state of the UE");
    return found != states.end() ? found->second : 0;
  }
  // An octet with a reserved bit and the ID of a downlink or joint state.
  int NextBeam() {
    const uint32_t octet = Next();
    Reserved(octet >> 7);
    return Beam(ue.tci.beams, octet & 0x7f);
  }

  const UeSetup& ue;
  const v1::MacCe& ce;
  size_t place = 0;
  const char* complaint = nullptr;
};

// The bit of an ID that no state has is ignored.
void ReadBitmap(CeReader& read, TciCommand& command) {
  for (const auto& [id, beam] : read.ue.tci.beams) {
    if (1u + id / 8 < read.ce.bytes() && (OctetOf(read.ce, 1 + id / 8) >> id % 8 & 1) != 0)
      command.codepoints.push_back({{beam}});
  }
  read.place = read.ce.bytes();
}

void ReadPairs(CeReader& read, TciCommand& command) {
  while (!read.done() && command.codepoints.size() < 8) {
    const uint32_t octet = read.Next();
    Beams& beams = command.codepoints.emplace_back().beams;
    beams.first = read.Beam(read.ue.tci.beams, octet & 0x7f);
    if (octet >> 7 != 0) beams.second = read.NextBeam();
  }
}

void ReadUnified(CeReader& read, TciCommand& command) {
  const TciSetup& tci = read.ue.tci;
  const uint32_t bwp = read.Next();
  read.Reserved(tci.separate ? bwp >> 2 : bwp);
  read.Require(!tci.separate || std::cmp_equal(bwp, read.ue.ul.bwp_indicator), "names another BWP");
  const uint32_t pairs = read.Next();
  for (int n = 0; n < 8 && !read.done(); ++n) {
    Codepoint& codepoint = command.codepoints.emplace_back();
    const bool pair = (pairs >> (7 - n) & 1) != 0;
    for (int state = 0; state < (pair ? 2 : 1); ++state) {
      const uint32_t octet = read.Next();
      if (octet >> 7 != 0) {
        codepoint.beams.first = read.Beam(tci.beams, octet & 0x7f);
      } else {
        codepoint.uplink = read.Beam(tci.uplink_beams, octet);
      }
    }
    read.Require(!pair || (codepoint.beams.first >= 0 && codepoint.uplink >= 0),
                 "has a pair of states of one direction");
  }
}

void ReadTwoJoint(CeReader& read, TciCommand& command) {
  uint32_t present = read.Next() << 8;
  present |= read.Next();
  for (; present != 0; present = present << 2 & 0xffff) {
    Beams& beams = command.codepoints.emplace_back().beams;
    if ((present & 0x8000) != 0) beams.first = read.NextBeam();
    if ((present & 0x4000) != 0) beams.second = read.NextBeam();
  }
}

void ReadForCoreset(CeReader& read, TciCommand& command) {
  const uint32_t first = read.Next();
  const uint32_t second = read.Next();
  read.Require(first >> 3 == 0, "names another cell");
  command.coreset_id = (first & 7) << 1 | second >> 7;
  command.codepoints = {{{read.Beam(read.ue.tci.beams, second & 0x7f), read.NextBeam()}}};
  read.Require(read.ue.tci.sfn_pdcch != v1::SFN_SCHEME_UNSPECIFIED &&
                   std::ranges::any_of(
                       read.ue.search_spaces,
                       [&](const SearchSpace& space) {
                         return space.coreset.id == command.coreset_id &&
                                std::ranges::count(space.tci_states, second & 0x7f) > 0 &&
                                std::ranges::count(space.tci_states, OctetOf(read.ce, 2)) > 0;
                       }),
               "names no CORESET with those states and SFN");
}

}  // namespace

bool IsTciCommand(const v1::MacCe& ce) {
  return ce.lcid() == kTciStatesLcid ||
         (ce.lcid() == kExtendedLcid &&
          (ce.elcid() == kTwoTciStatesElcid || ce.elcid() == kCoresetTciStatesElcid ||
           ce.elcid() == kUnifiedTciElcid || ce.elcid() == kTwoJointTciElcid));
}

std::optional<TciCommand> ReadTciCommand(const UeSetup& ue, const v1::MacCe& ce,
                                         const char*& complaint) {
  CeReader read = {ue, ce};
  TciCommand command;
  const uint32_t elcid = ce.lcid() == kExtendedLcid ? ce.elcid() : 0;
  read.Require(ue.tci.configured() &&
                   ue.tci.unified == (elcid == kUnifiedTciElcid || elcid == kTwoJointTciElcid),
               "is for a kind of TCI state that the UE does not have");
  if (elcid == kCoresetTciStatesElcid) {
    ReadForCoreset(read, command);
  } else {
    read.Require(std::cmp_equal(read.Next(), ue.dl.bwp_indicator),
                 "names another cell, BWP or CORESET pool");
  }
  if (elcid == 0) ReadBitmap(read, command);
  if (elcid == kTwoTciStatesElcid) ReadPairs(read, command);
  if (elcid == kUnifiedTciElcid) ReadUnified(read, command);
  if (elcid == kTwoJointTciElcid) {
    read.Require(!ue.tci.separate && ue.capability.multi_trp().two_indicated_tci_states(),
                 "has two joint states, which the UE cannot have");
    ReadTwoJoint(read, command);
  }
  read.Require(read.done(), "has the wrong size");
  read.Require(!command.codepoints.empty(), "activates no state");
  // TS 38.214 5.1.
  read.Require(ue.tci.unified || ue.tci.sfn_pdsch == v1::SFN_SCHEME_UNSPECIFIED ||
                   ue.capability.multi_trp().sfn_dynamic_switching() ||
                   std::ranges::all_of(command.codepoints, &Beams::two, &Codepoint::beams),
               "has a codepoint of one state, and the UE cannot switch from SFN");
  complaint = read.complaint;
  if (complaint != nullptr) return std::nullopt;
  return command;
}

}  // namespace nrsched::ue_model
