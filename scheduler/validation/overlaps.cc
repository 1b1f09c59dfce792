// What must keep off each other's resource elements and, in FR2, off the symbols of other beams.

#include "scheduler/validation/rules.h"

namespace nrsched::config {

bool CheckOneBeam(const Check& check, const Signal& signal, const Signal& other) {
  return !BeamsClash(signal, other) ||
         check.Unimplemented("",
                             absl::StrCat("on the beam of SSB ", signal.beam, " in a symbol where ",
                                          other.Name(), " is on that of SSB ", other.beam),
                             "one beam in a symbol of FR2");
}

void CheckSignalsApart(const Check& check, const v1::CellConfig& cell) {
  const std::vector<Signal> signals = DownlinkSignals(cell);
  // The SSBs come first, and never meet each other.
  for (size_t i = SsbIndices(cell).size(); i < signals.size() && check.ok(); ++i) {
    const Check inner = check.In(signals[i].Name());
    for (size_t j = 0; j < i; ++j) {
      if (SignalsMeet(signals[i], signals[j])) {
        inner.Unimplemented("", absl::StrCat("on resource elements of ", signals[j].Name()),
                            "a cell whose SSBs, CSI-RS and reserved resources are clear of each "
                            "other (TS 38.214 5.1.4 and 5.1.6.1)");
      }
      CheckOneBeam(inner, signals[i], signals[j]);
    }
  }
}

void CheckClearOfSignals(const Check& check, const Signal& monitored, int coreset_id,
                         const std::vector<Signal>& signals) {
  for (const Signal& signal : signals) {
    if (!SignalsMeet(monitored, signal)) continue;
    check.Unimplemented(
        "", absl::StrCat("monitored where CORESET ", coreset_id, " overlaps ", signal.Name()),
        "a CORESET that is clear of SSBs, CSI-RS and reserved resources (TS 38.213 10, TS 38.214 "
        "5.1.6.1)");
    return;
  }
}

void CheckClearOfAccess(const std::vector<PeriodicUplink>& uplinks,
                        const std::vector<Signal>& access) {
  for (const auto& [check, signal, srs] : uplinks) {
    for (const Signal& occasion : access) {
      if (SignalsMeet(signal, occasion)) {
        check.Unimplemented("", absl::StrCat("on resource elements of ", occasion.Name()),
                            "a resource that is clear of PRACH and MsgA (TS 38.213 8.1 and 8.1A)");
        return;
      }
      if (!CheckOneBeam(check, signal, occasion)) return;
    }
  }
}

}  // namespace nrsched::config
