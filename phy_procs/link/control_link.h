// The link curve of polar-coded control channels, from which aggregation levels are chosen. For
// configuration time: it iterates, and calls the maths library.
//
//   // A DCI of 41 bits at aggregation level 4; a CCE has 54 data REs.
//   const float sinr_db = ControlRequiredSinrDb(41 + 24, 4 * 54);
#pragma once

namespace nrsched::phy {

// The SINR per RE at which `bits`, CRC included, on `qpsk_res` REs have a BLER of 1% in white
// noise. It holds no margin for fading. Infinite if the code rate is not below 1 or a number not
// positive.
float ControlRequiredSinrDb(int bits, int qpsk_res);

}  // namespace nrsched::phy
