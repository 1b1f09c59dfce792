// The examples of PUSCH repetition, hopping and the waveform.

#include "absl/strings/substitute.h"
#include "tests/tools/ue_model/repetition_examples.h"

namespace nrsched::ue_model::examples {
namespace {

constexpr char kCsiOnPusch[] =
    " uci { csi_part1_bits: 4 beta_offset_harq_ack: 11 beta_offset_csi_part1: 13 scaling_percent: "
    "100 }";

// The second of the four offsets is 20. Its number stands in the top two of the RIV's 11 bits.
constexpr char kHop[] = "frequency_hopping_flag: 1 frequency_domain_resource_assignment: 980";

void AddHopping(LinkTrace& t, const std::string& mode) {
  Set(PuschConfigOf(t), mode + " frequency_hopping_offset_lists: [ 10, 20, 30, 45 ]");
  t.widths["frequency_hopping_flag"] = 1;
}

}  // namespace

// Slots 5 and 6 are passed over.
LinkTrace SlotCounting() {
  LinkTrace t;
  UseTdd(t);
  SetPuschRow(t, "k2: 3 length: 12 number_of_repetitions: 4");
  PuschConfigOf(t)->set_available_slot_counting(true);
  UplinkDci(t, 0);
  ListPusch(t, 3, {.rv = 0, .occasion = 0, .occasions = 4});
  ListPusch(t, 4, {.rv = 2, .occasion = 1, .occasions = 4});
  ListPusch(t, 7, {.rv = 3, .occasion = 2, .occasions = 4});
  ListPusch(t, 8, {.rv = 1, .occasion = 3, .occasions = 4});
  return t;
}

// N = 2 and K = 2. Two slots have 2,400 REs, and an N_info of 1,776.6. The report goes with the
// third slot.
LinkTrace Tboms() {
  LinkTrace t;
  UseTdd(t);
  t.AddCsi(20, 8);
  SetPuschRow(t, "k2: 4 length: 12 number_of_repetitions: 2 number_of_slots_tboms: 2");
  UplinkDci(t, 0, "redundancy_version: 2");
  int n = 0;
  for (const int slot : {4, 7, 8, 9}) {
    ListPusch(t, slot,
              {.rv = n < 2 ? 2 : 3,
               .occasion = n,
               .occasions = 4,
               .tbs = 1800,
               .pdu = absl::Substitute("tboms_slots: 2 tboms_slot: $0 $1", n % 2,
                                       slot == 8 ? kCsiOnPusch : "")});
    ++n;
  }
  return t;
}

// Four nominal repetitions of 4 symbols from symbol 9 of slot 4; symbol 8 is invalid.
//
//   nominal  0     1        2    3
//   actual   9-12  13  0-2  3-6  7  9-10
//   RV       0     2   3    1    0  2
//
// The two of one symbol are omitted, and the report on symbols 8 and 9 goes with the last.
LinkTrace TypeB() {
  LinkTrace t;
  t.AddCsi(20, 5);
  SetPuschRow(t, "k2: 4 start_symbol: 9 length: 4 number_of_repetitions: 4");
  AddHopping(t,
             "pusch_rep_type_indicator_dci_0_1: PUSCH_REP_TYPE_B invalid_symbol_pattern { symbols: "
             "'00000000100000' } "
             "frequency_hopping_dci_0_1: FREQUENCY_HOPPING_INTER_REPETITION");
  UplinkDci(t, 0, kHop);
  const struct {
    int slot, start, length, rv, first_prb;
  } actual[] = {{4, 9, 4, 0, 0}, {5, 0, 3, 3, 20}, {5, 3, 4, 1, 0}, {5, 9, 2, 2, 20}};
  for (int n = 0; n < 4; ++n) {
    Listed listed = MiniSlot(actual[n].start, actual[n].length);
    listed.rv = actual[n].rv;
    listed.first_prb = actual[n].first_prb;
    listed.pdu += absl::Substitute(" nominal_symbols: 4 occasion: $0 nrof_occasions: 4 $1", n,
                                   n == 3 ? kCsiOnPusch : "");
    ListPusch(t, actual[n].slot, listed);
  }
  return t;
}

// Hops of 6 symbols have DM-RS on symbol 2, and on the first and fifth of the second hop.
LinkTrace IntraSlotHopping() {
  LinkTrace t;
  AddHopping(t, "frequency_hopping: FREQUENCY_HOPPING_INTRA_SLOT");
  const Listed hopping = {.tbs = 808, .pdu = "dmrs { symbol_mask: 0x444 } second_hop_prb: 20"};
  UplinkDci(t, 0, kHop);
  ListPusch(t, 4, hopping);
  t.Grant(1, {.harq_id = 1, .fallback = true, .dci = kHop, .pdu = hopping.pdu});
  t.Grant(2, {.harq_id = 2});
  return t;
}

// Slots 4 to 11, in windows of 3, at the offset where slot / 4 is odd within the frame. 14 symbols
// have 1,440 REs, and an N_info of 1,065.9.
LinkTrace BundledHopping() {
  LinkTrace t;
  SetPuschRow(t, "k2: 4 length: 14 number_of_repetitions: 8");
  AddHopping(t,
             "frequency_hopping: FREQUENCY_HOPPING_INTER_SLOT dmrs_bundling_pusch_config { "
             "pusch_time_domain_window_length: 3 pusch_frequency_hopping_interval: 4 }");
  UplinkDci(t, 0, kHop);
  constexpr bool kContinues[] = {false, true, true, false, false, true, false, true};
  constexpr int kRvs[] = {0, 2, 3, 1};
  for (int n = 0; n < 8; ++n) {
    ListPusch(t, 4 + n,
              {.rv = kRvs[n % 4],
               .occasion = n,
               .occasions = 8,
               .first_prb = n < 4 ? 20 : 0,
               .tbs = 1064,
               .pdu = "symbols { length: 14 } dmrs { symbol_mask: 0x804 }"})
        ->set_continues_phase(kContinues[n]);
  }
  return t;
}

// MCS 5 has the same rate in both tables.
LinkTrace DynamicWaveform() {
  LinkTrace t;
  PuschConfigOf(t)->set_dynamic_transform_precoder_field_presence_dci_0_1(true);
  t.widths["transform_precoder_indicator"] = 1;
  UplinkDci(t, 0, "antenna_ports: 0");
  ListPusch(t, 4,
            {.pdu = "transform_precoding: true",
             .codeword = "mcs_table: MCS_INDEX_TABLE_TRANSFORM_PRECODING"});
  t.Grant(1, {.harq_id = 1, .dci = "transform_precoder_indicator: 1"});
  return t;
}

}  // namespace nrsched::ue_model::examples
