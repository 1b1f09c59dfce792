#include "scheduler/cell/precoders.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "phy_procs/mu_mimo/weights.h"
#include "scheduler/allocation/subbands.h"
#include "scheduler/link_adaptation/paired_channel.h"
#include "scheduler/link_adaptation/trp_state.h"

namespace nrsched::mac {
namespace {

bool SharesResources(const PdschPdu& a, const PdschPdu& b) {
  return a.coreset_pool_index == b.coreset_pool_index && a.symbols == b.symbols && a.prbs == b.prbs;
}

}  // namespace

Precoders::Precoders(const CellTables& cell)
    : storage_(static_cast<size_t>(cell.options.downlink.max_grants) * cell.dl_ports *
               std::min(cell.dl_ports, phy::kMaxBeamColumns) * cell.subbands.downlink.count) {}

std::span<std::complex<float>> Precoders::Claim(int ports, int subband_size, int matrices,
                                                PdschPdu& pdu) {
  const std::span<std::complex<float>> own =
      std::span(storage_).subspan(used_, static_cast<size_t>(matrices) * ports * pdu.nrof_layers);
  used_ += own.size();
  pdu.nrof_ports = ports;
  pdu.precoder_subband_size = subband_size;
  pdu.precoder = own;
  return own;
}

bool Precoders::FillFromBeams(CellState& cell, std::span<PdschPdu> rest) {
  std::array<phy::MuMember, phy::kMaxMuLayers> members;
  std::array<PdschPdu*, phy::kMaxMuLayers> pdus;
  size_t count = 0;
  bool wideband = true;
  for (PdschPdu& pdu : rest) {
    if (!SharesResources(pdu, rest.front())) continue;
    const UeLink& link = cell.OwnerOf(pdu)->links.downlink;
    if (link.spatial == nullptr || !link.spatial->has_beams) return false;
    const phy::MuChannel channel = DownlinkChannel(
        link.state, *link.spatial, cell.tables.AgeOf(link.spatial->measured, cell.now));
    wideband &= channel.beams.subbands() == 1;
    pdus[count] = &pdu;
    members[count++] = {channel, pdu.nrof_layers};
  }

  const int size = cell.tables.subbands.downlink.size;
  phy::SubbandRange range = SubbandsSpanned(rest.front().prbs, cell.tables.subbands.downlink);
  wideband |= rest.front().prb_bundle_size == 0;
  if (wideband) range = {range.first + range.count / 2, 1};
  for (size_t i = 0; i < count; ++i) {
    members[i].subbands = phy::SubbandBits(range);
    members[i].precoder =
        Claim(members[0].channel.beams.ports(), wideband ? 0 : size, range.count, *pdus[i]);
  }
  return count == 1 ? phy::ComputeSuWeights(members[0].channel.beams, members[0].layers, range,
                                            members[0].precoder)
                    : phy::ComputeMuWeights(std::span(members).first(count));
}

bool Precoders::FillFromTrps(CellState& cell, PdschPdu& pdu) {
  const TrpState* state = cell.OwnerOf(pdu)->tables->trps.get();
  if (state == nullptr || state->tables.states == TrpTables::States::kNone) return false;
  const auto& [first, second] = state->precoders;
  const int layers = pdu.nrof_layers;
  const SecondBeam& other = pdu.second_beam;
  if (other.use == SecondBeam::Use::kNone) {
    const TrpPrecoder& own = pdu.ssb_index == state->tables.beams.downlink[0] ? first : second;
    own.Write(layers, 0, layers, Claim(own.ports(), 0, 1, pdu));
    return true;
  }
  const bool apart = other.use == SecondBeam::Use::kLayers;
  const int ports = std::max(first.ports(), second.ports());
  const std::span<std::complex<float>> all = Claim(ports, 0, apart ? 1 : 2, pdu);
  const size_t size = static_cast<size_t>(ports) * layers;
  const int own = layers - other.nrof_layers;
  first.Write(own, 0, layers, all.first(size));
  second.Write(apart ? other.nrof_layers : layers, apart ? own : 0, layers, all.last(size));
  return true;
}

void Precoders::Fill(CellState& cell) {
  used_ = 0;
  const std::span<PdschPdu> pdschs = cell.ring[cell.now].pdschs;
  for (size_t i = 0; i < pdschs.size(); ++i) {
    const size_t before = used_;
    if (pdschs[i].precoder.data() != nullptr || FillFromTrps(cell, pdschs[i]) ||
        FillFromBeams(cell, pdschs.subspan(i)))
      continue;
    // A UE's configuration has changed since the DCI. Each layer gets a port of its own.
    used_ = before;
    const auto shares = [&](const PdschPdu& pdu) { return SharesResources(pdu, pdschs[i]); };
    int layers = 0;
    for (const PdschPdu& pdu : pdschs.subspan(i)) layers += shares(pdu) ? pdu.nrof_layers : 0;
    int port = 0;
    for (PdschPdu& pdu : pdschs.subspan(i)) {
      if (!shares(pdu)) continue;
      const std::span<std::complex<float>> matrix = Claim(cell.tables.dl_ports, 0, 1, pdu);
      std::ranges::fill(matrix, 0);
      for (int layer = 0; layer < pdu.nrof_layers; ++layer) {
        matrix[port++ % cell.tables.dl_ports * pdu.nrof_layers + layer] =
            1 / std::sqrt(static_cast<float>(layers));
      }
    }
  }
}

}  // namespace nrsched::mac
