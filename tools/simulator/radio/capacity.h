// How much a coded bit tells the decoder: the capacity of Gray-mapped QAM with bitwise demapping in
// white noise, and its dispersion. Both come from numerical integration, on first use.
#pragma once

namespace nrsched::sim {

// The information density of one coded bit, averaged over the bits of a symbol.
struct BitInformation {
  double mean = 0;      // 0 to 1 bit.
  double variance = 0;  // That of a symbol, over its number of bits.
};

// `qm` is 1, 2, 4, 6, 8 or 10, and `sinr` a ratio of powers.
BitInformation InformationPerBit(int qm, double sinr);

// The SINR at which a QPSK bit has this mean information. In this measure, the soft values of a bit
// that is received twice add.
double QpskSinrOfInformation(double mean);

}  // namespace nrsched::sim
