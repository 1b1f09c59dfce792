// The precoders of the PDSCHs that are sent on their UEs' beams. They are made in the slot itself,
// from the latest measurements: by zero-forcing for PDSCHs that share their resources.
#pragma once

#include <complex>
#include <span>
#include <vector>

#include "scheduler/allocation/cell_state.h"

namespace nrsched::mac {

class Precoders {
 public:
  explicit Precoders(const CellTables& cell);

  // For each PDSCH of the present slot that has none. They are valid until the next call.
  void Fill(CellState& cell);

 private:
  // Sets the PDU's form, and returns its storage.
  std::span<std::complex<float>> Claim(int ports, int subband_size, int matrices, PdschPdu& pdu);
  // `rest` starts with the PDU, and holds any that share its resources. False if a UE lacks beams.
  bool FillFromBeams(CellState& cell, std::span<PdschPdu> rest);

  // For a UE with TCI states; false for any other.
  bool FillFromTrps(CellState& cell, PdschPdu& pdu);

  std::vector<std::complex<float>> storage_;
  size_t used_ = 0;
};

}  // namespace nrsched::mac
