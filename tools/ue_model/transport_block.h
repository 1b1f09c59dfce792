// The size of a transport block (TS 38.214 5.1.3.2 and 6.1.4.2) and its code blocks
// (TS 38.212 5.2.2).
#pragma once

namespace nrsched::ue_model {

struct TbsQuery {
  int prbs = 0;
  int symbols = 0;
  // DM-RS and xOverhead.
  int overhead_res_per_prb = 0;
  int qm = 0;
  int rate_x2048 = 0;
  int layers = 1;
  // N_info is scaled by 2 to the power of minus this.
  int tb_scaling = 0;
  // N of a block over several slots.
  int slots = 1;
};

// In bits; 0 if the overhead leaves no RE.
int TransportBlockSize(const TbsQuery& query);

// TS 38.212 6.2.2 and 7.2.2.
int BaseGraph(int tbs, int rate_x2048);

struct CodeBlocks {
  int count = 0;
  // K, with filler bits.
  int size = 0;
  // B': the transport block with all of its CRC bits.
  int bits_with_crc = 0;
};

CodeBlocks Segment(int tbs, int base_graph);

// C': the code blocks of those of so many groups that are not omitted (TS 38.214 5.1.7.1).
int ScheduledBlocks(int code_blocks, int groups, unsigned omitted);

}  // namespace nrsched::ue_model
