// Traces of one UE in a small FDD cell, put together from grants that were worked out by hand.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "tests/tools/ue_model/legal_trace.h"
#include "tools/ue_model/arrival.h"
#include "tools/ue_model/rules.h"
#include "tools/ue_model/violation.h"

namespace nrsched::ue_model {

// 10 PRBs at MCS 5 from `first_prb`. `dci` and `pdu` are merged into the messages last.
struct Scheduling {
  // K0 of 0 to 3, or K2 of 4 or 2.
  std::optional<int> offset;
  int k1 = 4;
  int harq_id = 0;
  int first_prb = 0;
  bool fallback = false;
  bool new_data = true;
  std::string dci;
  std::string pdu;
};

// 15 kHz and 52 PRBs. The UE is added in slot 0, and has no periodic uplink until it is given any.
struct LinkTrace {
  static constexpr int kRnti = 40000;

  LinkTrace();

  // Each adds what the PHY is told. A PDSCH's HARQ-ACK is added apart: on format 0 up to 2 bits,
  // and else on one PRB of format 2.
  void Assign(int slot, const Scheduling& scheduling = {});
  void Grant(int slot, const Scheduling& scheduling = {});
  void Order(int slot);
  // A DCI in the UE-specific search space, without its channels. `text` is that of a v1::Dci.
  v1::PdcchPdu* Dci(int slot, const std::string& text);
  v1::PucchPdu* Ack(int slot, int bits = 1);
  v1::PucchPdu* CommonAck(int slot);
  void ListSr(int slot);
  void ListCsi(int slot);
  void Event(int slot, const std::string& kind);

  void SetSpacing(int khz);
  void AddSr(int period, int offset);
  // A report of 4 bits.
  void AddCsi(int period, int offset);
  // As far as an added UE knows of it. Such a trace is judged for the UE alone.
  void AddRandomAccess();

  v1::SlotDecision& at(int slot);
  google::protobuf::Message* dl_dci(int slot);
  google::protobuf::Message* ul_dci(int slot);
  v1::ServingCellConfigCommon* common() { return cell.mutable_serving_cell_config_common(); }
  v1::ServingCellConfig* serving() { return ue.mutable_serving_cells(0); }
  v1::PdschConfig* pdsch_config() { return Downlink(ue)->mutable_pdsch_config(); }
  v1::PucchConfig* pucch_config() { return Uplink(ue)->mutable_pucch_config(); }

  // With the SCells.
  v1::UeConfig WholeUe() const;
  int slots_per_frame() const;

  // With slot numbers and packed DCIs.
  std::vector<v1::SlotDecision> Decisions() const;
  std::vector<v1::TraceRecord> Records() const;

  struct Verdict {
    std::vector<Violation> violations;
    std::string text;
    std::map<std::string, int64_t> features;
  };
  Verdict Judged() const;

  v1::CellConfig cell;
  v1::UeConfig ue;
  // A second UE, whose event and PDUs are up to the caller.
  std::optional<v1::UeConfig> other;
  // Each gives a cell, the UE's configuration in it but for the PUCCH and the common search space,
  // and its decisions. None has a narrower subcarrier spacing, or frames that start earlier.
  std::vector<LinkTrace> secondaries;
  std::optional<AccessResult> access;
  // UCI indications in the text format, each after the decision of its slot.
  std::map<int, std::string> reports;
  // CRC indications, likewise.
  std::map<int, std::string> crcs;
  // The slot of a Msg3 with the UE's C-RNTI.
  std::optional<int> crnti_slot;
  // For the DCIs added from now on: the widths that differ from those of the plain configuration,
  // with "padding" or "fallback_padding" for the zeros at the end, and the size of the BWP that
  // their RIV is for.
  std::map<std::string, int> widths;
  int riv_rbs = 52;

 private:
  v1::PdcchPdu* AddPdcch(int slot, bool downlink, bool common_space);
  Verdict JudgedAlone() const;

  std::vector<v1::SlotDecision> slots_;
  std::map<int, std::map<std::string, int>> widths_by_slot_;
};

// The rules that link_rules_test.cc has a mutation for.
std::set<Rule> RulesBrokenInLinkTraces();
// Likewise repetition_rules_test.cc and mimo_rules_test.cc.
std::set<Rule> RulesBrokenInRepetitionTraces();
std::set<Rule> RulesBrokenInMimoTraces();
// Likewise multi_point_rules_test.cc and broadcast_test.cc.
std::set<Rule> RulesBrokenInMultiPointTraces();
std::set<Rule> RulesBrokenInBroadcastTraces();

struct LinkMutation {
  LinkTrace (*make)();
  // The rule must fire in this slot, with this in its detail.
  Rule rule;
  int slot;
  const char* detail;
  void (*apply)(LinkTrace&);
};

void ExpectToFire(const LinkMutation& mutation);

}  // namespace nrsched::ue_model
