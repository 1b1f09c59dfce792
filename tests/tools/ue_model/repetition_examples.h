// A legal trace for each kind of repetition, and for SPS and configured grants.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "tests/tools/ue_model/link_trace.h"

namespace nrsched::ue_model::examples {

inline constexpr int kCsRnti = 50000;

// An occasion of 10 PRBs at MCS 5, on the plain symbols of its direction. `pdu` and `codeword` are
// merged into the messages last.
struct Listed {
  int harq_id = 0;
  int rv = 0;
  int occasion = 0;
  int occasions = 1;
  int first_prb = 0;
  // 808 in the downlink and 888 in the uplink if 0.
  int tbs = 0;
  std::string pdu;
  std::string codeword;
};

v1::PdschPdu* ListPdsch(LinkTrace& t, int slot, const Listed& listed = {});
v1::PuschPdu* ListPusch(LinkTrace& t, int slot, const Listed& listed = {});
Listed MiniSlot(int start, int length);

// Formats 1_1 and 0_1 for 10 PRBs at MCS 5, with K1 = 4 or no HARQ-ACK, and then `text`.
v1::PdcchPdu* DownlinkDci(LinkTrace& t, int slot, const std::string& text = "");
v1::PdcchPdu* UplinkDci(LinkTrace& t, int slot, const std::string& text = "");
inline void UseCsRnti(v1::PdcchPdu* pdcch) { pdcch->set_scrambling_rnti(kCsRnti); }

inline v1::PuschConfig* PuschConfigOf(LinkTrace& t) { return Uplink(t.ue)->mutable_pusch_config(); }
// Gives format 0_1 one row of its own.
void SetPuschRow(LinkTrace& t, const std::string& row);
// DDUUU.
void UseTdd(LinkTrace& t);

LinkTrace SlotCounting();
LinkTrace Tboms();
LinkTrace TypeB();
LinkTrace IntraSlotHopping();
LinkTrace BundledHopping();
LinkTrace DynamicWaveform();
LinkTrace PdschAggregation();
LinkTrace RepetitionNumber();
LinkTrace MultiPdsch();
LinkTrace MultiPusch();
LinkTrace Fr2Part2();
LinkTrace Cbgs();
LinkTrace Compact();
LinkTrace Capability2();
LinkTrace Satellite();

LinkTrace Sps();
LinkTrace TwoSps();
LinkTrace SpsWithOtherUci();
LinkTrace ConfiguredType1();
LinkTrace ConfiguredType2();

struct RepetitionExample {
  const char* name;
  LinkTrace (*make)();
  // What it counts of the features of repetition.
  std::map<std::string, int64_t> features;
};

const std::vector<RepetitionExample>& RepetitionExamples();

}  // namespace nrsched::ue_model::examples
