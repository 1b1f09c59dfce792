// Writes a reserved grant into its DCI and the PDUs of its channel, as far as that needs no HARQ.
#pragma once

#include "phy_procs/tbs/ldpc.h"
#include "scheduler/allocation/grant.h"

namespace nrsched::mac {

McsIndexTable PublicTable(phy::McsTable table);

// Lists the PDCCH, with the fields of its allocation. The caller adds the others and packs them.
PdcchPdu& AddPdcch(Target target, const Grant& grant, Rnti rnti, Rnti scrambling_rnti);

// Those of its rank and precoder, for a unicast DCI.
void FillPrecodingFields(Target target, const Grant& grant, DciFields& fields);

// One occasion of a block of that size, as for a first transmission with redundancy version 0, and
// without RNTIs.
void FillSharedChannel(const Grant& grant, const Occasion& occasion, uint32_t tbs_bits,
                       SharedChannelPdu& pdu);

// What a PUSCH has beyond that, but for its UCI.
void FillPusch(const Grant& grant, const Occasion& occasion, PrbInterval second_hop, PuschPdu& pdu);

// What a PDSCH has beyond that, with its fields in the DCI.
void FillPdsch(Target target, const Grant& grant, const Occasion& occasion, DciFields& fields,
               PdschPdu& pdu);

}  // namespace nrsched::mac
