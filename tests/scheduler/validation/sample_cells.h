// Cells and UEs that are written out in full, so that a test knows where everything lies.
#pragma once

#include "tests/scheduler/builder/built_cell.h"

namespace nrsched::test {

// From the text format, in which @NAME stands for a part that samples share.
BuiltCell Sample(const std::string& cell, const std::string& ue);

// FDD, 106 RBs of 15 kHz, with every common channel in an initial BWP of RBs 0 to 23, LTE on RBs 50
// to 99, and two rate-match patterns. Its UE is a half-duplex RedCap one with a second, wide BWP.
//
//   slot 0 of 20   SSBs 0 and 1        slot 1 of 10   PRACH on RBs 4 to 9
//   slots 0 to 2   search space 0      slot 4 of 10   MsgA on RBs 10, 11, 13 and 14
//   slot 5 of 20   CSI-RS              slots 3, 6, 7  SR, CSI report, SRS
BuiltCell SharedSpectrumCell();

// DDDSU at 120 kHz with SSBs 0 and 1, and a UE on beam 0. In each 40 slots, beam 0 has a PRACH
// occasion in slot 19 and MsgA in slot 24, and beam 1 in slots 39 and 4.
BuiltCell Fr2Cell();

// FDD at 60 kHz with 12 symbols, and a UE with the default tables.
BuiltCell ExtendedPrefixCell();

// DDDSU at 30 kHz on 51 RBs, whose special slot ends with 2 flexible and 2 uplink symbols. Its UE
// has formats x_1 with Type A and TBoMS, formats x_2 with Type B, CBG, SPS and both kinds of grant.
//
//   slot 19 of 20   PRACH on RBs 30 to 41     any slot        PUCCH on RBs 0 to 3
//   slot 39 of 40   SRS in symbol 13          slot 4 of 40    Type 1 on RBs 10 to 13 and 20 to 23
BuiltCell RepetitionCell();

// FDD on 25 RBs of 15 kHz with a Koffset of 30. Its UE has 32 processes, 16 without feedback.
BuiltCell SatelliteCell();

// 480 kHz, with 16 downlink and 3 uplink slots in 20. Its UE has multi-PDSCH and multi-PUSCH.
BuiltCell Fr2Part2Cell();

// The next three share a cell of 32 ports: DDDSU at 30 kHz on 51 RBs, whose special slot has 6
// downlink and 6 uplink symbols. The UEs' rows have a K2 of 2, 3 and 7.
//
//   slot 0 of 40   SSBs 0 and 1                 slot 1 of 20        CSI-RS 0 of row 17, and CSI-IM
//   slot 2 of 40   CSI-RS 5 and 6, one a beam   slots 5, 6 of 40    TRS: CSI-RS 1 to 4
//   slot 7 of 40   CSI-RS 7, for mobility       slot 4 of 20        SR

// With MU-MIMO. Its UE has two codewords, DM-RS of type 2 on up to two symbols, PT-RS, the TRS, the
// CSI-RS for mobility, and four reports: periodic Type I in slot 14 of 20, aperiodic Type II with
// subbands, aperiodic L1-RSRP of CSI-RS, and multi-panel semi-persistent on the PUSCH.
BuiltCell CsiReportsCell();

// With MU-MIMO. Its UE sends 8 layers with codebook 2 in full-power mode 2, by semi-persistent SRS
// of 8 and 2 ports in slot 3 of 20, and switches 2T4R with two aperiodic sets. It has downlink
// DM-RS of enhanced type 1, a semi-persistent report on the PUCCH, and a periodic one of the SSBs.
BuiltCell EightPortCell();

// With a precoding_codebook. Its UE has three non-codebook resources on one symbol of slot 3 of 20,
// uplink DM-RS of enhanced type 2 with two PT-RS ports, and an aperiodic report of port selection.
// It switches 1T2R in slot 8 of 10, with partial sounding and every kind of hopping.
BuiltCell NonCodebookCell();

// The cell of RepetitionCell(), and a UE whose every PUSCH is transform-precoded and has PT-RS.
BuiltCell SingleCarrierPtrsCell();

// The rest are on cells of 51 RBs with SSBs 0 and 1, a CSI-RS on each in slots 5 and 6 of 20, and
// no common channels. They are DDDSU at 30 kHz unless they say otherwise. The UEs are on beam 0,
// and have every capability of their features.

// SSB 1 is of a second TRP. Its UE has a CORESET with the TCI field, one SRS set, and a state of
// Release 15 and a report for each beam.
BuiltCell TwoTrpCell(bool fr2 = false);
// That UE with a second CORESET on the other beam and linked search spaces, TDM scheme A, two
// PT-RS ports, and PUSCH repetition with aperiodic CSI.
BuiltCell TrpRepetitionCell();
// In FR2, with two indicated joint states, inter-slot repetition and uplink SDM.
BuiltCell UnifiedTciCell();
BuiltCell SeparateTciCell();
// Two CORESET pools; in FR2 also with two panels.
BuiltCell TwoPoolCell(bool fr2);
// With SFN scheme B, on dedicated BWPs.
BuiltCell SfnCell();

// Cells 0 and 1, and cell 2 in paired spectrum at 15 kHz and 1 ms later. Its UE has cell 1 as SCell
// 1, with a search space and a PUSCH, and cell 2 as SCell 3, which the SpCell schedules.
BuiltCell CarriersCell();
// The UE has cells 0 and 1, which formats 1_3 and 0_3 schedule.
BuiltCell MultiCellDciCell();
// The UE has cells 0 and 1, and on the second only an SRS for 1T2R.
BuiltCell CarrierSwitchingCell();

// SharedSpectrumCell() with an MCCH and two sessions.
BuiltCell BroadcastCell();
// Its UE is in group 900 with feedback and in group 901 with SPS, and monitors format 4_2.
BuiltCell MulticastCell();

}  // namespace nrsched::test
