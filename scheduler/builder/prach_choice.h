// Finds the PRACH configuration that suits a cell's frame and beams.
#pragma once

#include <optional>
#include <vector>

#include "phy_procs/prach/association.h"
#include "scheduler/builder/cell_plan.h"

namespace nrsched::config {

struct PrachDemand {
  // Any if absent.
  std::optional<int> index;
  int fdm = 1;
  // The most that the occasions may take side by side.
  int rbs = 0;
  // Those of the MsgA PUSCH; none without two-step access.
  SymbolInterval msg_a_symbols;
  // Some preambles of each beam stay free for this, after all others.
  bool msg3_repetition = false;
};

struct PrachChoice {
  phy::PrachConfig config;
  phy::PreambleConfig preambles;
  // msgA-PUSCH-TimeDomainOffset.
  int msg_a_offset = 0;
  // The symbols of every valid PRACH occasion and of its MsgA PUSCH.
  std::vector<Recurring> occasions;
  // Slots of 20 ms in which a response can be sent.
  std::vector<int> response_slots;
  // The lower, the better.
  double cost = 0;
};

// Of those whose valid occasions lie in uplink symbols and can be answered within 10 ms, the one
// that best trades the wait for an occasion against the uplink that it takes.
std::optional<PrachChoice> ChoosePrach(const PrachDemand& demand, const CellPlan& plan);

}  // namespace nrsched::config
