#include "tools/ue_model/srs_ports.h"

#include <algorithm>

#include "tools/ue_model/srs.h"

namespace nrsched::ue_model {

std::vector<SrsComb> SrsCombs(const v1::SrsPdu& pdu, uint32_t configured_shift) {
  const uint32_t comb = pdu.comb_size() == 4 || pdu.comb_size() == 8 ? pdu.comb_size() : 2;
  const uint32_t shifts = SrsCyclicShifts(comb);
  // With TDM, each symbol has four ports that are laid out as those of a resource of four.
  const uint32_t ports =
      std::bit_floor(std::clamp(pdu.nrof_ports(), 1u, pdu.ports8_tdm() ? 4u : 8u));
  // So many ports in a row have one cyclic shift, as the shifts do not go round.
  uint32_t alike = 1;
  while (shifts * alike % ports != 0) alike *= 2;
  const uint32_t combs = alike == 1 && ports >= 4 && configured_shift >= shifts / 2 ? 2 : alike;

  std::vector<SrsComb> used(combs);
  for (uint32_t port = 0; port < ports; ++port) {
    SrsComb& own = used[port % combs];
    const uint32_t offset =
        (12 * pdu.prbs().start() + pdu.comb_offset() + port % combs * comb / combs) % comb;
    for (uint32_t k = offset; k < 12; k += comb) own.subcarriers |= 1u << k;
    own.cyclic_shifts |=
        1u << (pdu.cyclic_shift() + shifts * (port - port % alike) / ports) % shifts;
  }
  return used;
}

}  // namespace nrsched::ue_model
