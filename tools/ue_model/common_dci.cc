#include "tools/ue_model/common_dci.h"

#include <algorithm>

#include "tools/ue_model/shared_channel.h"

namespace nrsched::ue_model {
namespace {

// Hands out a payload's bits in order.
class BitReader {
 public:
  explicit BitReader(const std::string& payload) : payload_(payload) {}

  uint32_t Read(int bits) {
    uint32_t value = 0;
    for (; bits > 0; --bits, ++position_) {
      const auto byte = static_cast<unsigned char>(payload_[position_ / 8]);
      value = 2 * value + ((byte >> (7 - position_ % 8)) & 1);
    }
    return value;
  }

  bool ZeroUpTo(int size) { return Read(size - position_) == 0; }

 private:
  const std::string& payload_;
  int position_ = 0;
};

template <typename Format>
void ReadAssignment(const CommonSetup& setup, BitReader& bits, Format& format) {
  format.set_frequency_domain_resource_assignment(bits.Read(RivBits(setup.riv_rbs)));
  format.set_time_domain_resource_assignment(bits.Read(4));
  format.set_vrb_to_prb_mapping(bits.Read(1));
  format.set_modulation_and_coding_scheme(bits.Read(5));
}

// The frequency field loses its top bits if the format would be longer than 1_0 (7.3.1.0).
void ReadMsg3Grant(const CommonSetup& setup, int size, BitReader& bits, v1::DciFormat00& format) {
  format.set_identifier_for_dci_formats(bits.Read(1));
  format.set_frequency_domain_resource_assignment(
      bits.Read(std::min(RivBits(setup.ul_bwp.size), size - 20)));
  format.set_time_domain_resource_assignment(bits.Read(4));
  format.set_frequency_hopping_flag(bits.Read(1));
  format.set_modulation_and_coding_scheme(bits.Read(5));
  format.set_new_data_indicator(bits.Read(1));
  format.set_redundancy_version(bits.Read(2));
  format.set_harq_process_number(bits.Read(4));
  format.set_tpc_command_for_scheduled_pusch(bits.Read(2));
}

void ReadFields(const CommonSetup& setup, v1::RntiType type, int size, BitReader& bits,
                v1::Dci& dci) {
  if (type == v1::RNTI_TYPE_TC) {
    ReadMsg3Grant(setup, size, bits, *dci.mutable_format_0_0());
  } else if (type == v1::RNTI_TYPE_SI) {
    v1::DciFormat10Si& format = *dci.mutable_format_1_0_si();
    ReadAssignment(setup, bits, format);
    format.set_redundancy_version(bits.Read(2));
    format.set_system_information_indicator(bits.Read(1));
  } else if (type == v1::RNTI_TYPE_MCCH || type == v1::RNTI_TYPE_BROADCAST) {
    // The MCCH never changes, so its notification counts as reserved.
    v1::DciFormat40& format = *dci.mutable_format_4_0();
    ReadAssignment(setup, bits, format);
    format.set_redundancy_version(bits.Read(2));
  } else if (type == v1::RNTI_TYPE_P) {
    v1::DciFormat10Paging& format = *dci.mutable_format_1_0_paging();
    format.set_short_messages_indicator(bits.Read(2));
    format.set_short_messages(bits.Read(8));
    ReadAssignment(setup, bits, format);
    format.set_tb_scaling(bits.Read(2));
  } else {
    v1::DciFormat10Response& format = *dci.mutable_format_1_0_response();
    ReadAssignment(setup, bits, format);
    format.set_tb_scaling(bits.Read(2));
    if (type == v1::RNTI_TYPE_MSG_B && HasSfnBits(setup)) format.set_lsbs_of_sfn(bits.Read(2));
  }
}

bool IsCommonCandidate(const SearchSpace& space, const v1::PdcchPdu& pdcch) {
  if (std::cmp_not_equal(space.coreset.id, pdcch.coreset_id())) return false;
  for (int i = 0; i < std::ssize(space.candidates); ++i) {
    if (pdcch.aggregation_level() != 1u << i) continue;
    for (const int cce : CandidateCces(0, space.coreset.nrof_cces(), 1 << i, space.candidates[i])) {
      if (std::cmp_equal(cce, pdcch.cce_index())) return true;
    }
  }
  return false;
}

}  // namespace

std::optional<CommonDci> ReadCommonDci(const CommonSetup& setup, const SearchSpace& space,
                                       v1::RntiType type, int64_t slot, const v1::PdcchPdu& pdcch,
                                       Findings& findings) {
  if (!IsCommonCandidate(space, pdcch)) {
    return Discard(
        findings, Rule::kPdcchCandidate,
        absl::StrCat("CORESET ", pdcch.coreset_id(), ", level ", pdcch.aggregation_level(),
                     ", CCE ", pdcch.cce_index(), " is no candidate of search space ", space.id));
  }
  CommonDci dci = {.type = type,
                   .rnti = pdcch.scrambling_rnti(),
                   .slot = slot,
                   .symbols = SymbolRange(pdcch.symbols().start(), space.coreset.duration),
                   .prbs = CcePrbs(space.coreset, pdcch.cce_index(), pdcch.aggregation_level()),
                   .space = &space};
  bool closed = dci.symbols == 0 || (dci.symbols & setup.cell->NoReception(slot)) != 0;
  for (const Ssb& ssb : setup.cell->Ssbs(slot)) closed |= ssb.res().Meets({dci.prbs, dci.symbols});
  if (closed) {
    return Discard(findings, Rule::kPdcchCandidate, "the PDCCH meets an SSB or uplink symbols");
  }

  // Each of these formats has 28 bits beside its frequency field.
  const int size = 28 + RivBits(setup.riv_rbs);
  const std::string& payload = pdcch.dci().payload();
  if (std::cmp_not_equal(pdcch.dci().payload_bits(), size) ||
      std::ssize(payload) != CeilDiv(size, 8)) {
    return Discard(findings, Rule::kDciSize,
                   absl::StrCat(pdcch.dci().payload_bits(), " bits in ", payload.size(),
                                " bytes; search space ", space.id, " expects ", size));
  }
  BitReader bits(payload);
  ReadFields(setup, type, size, bits, dci.fields);
  if (!bits.ZeroUpTo(size)) {
    return Discard(findings, Rule::kDciContent, "a reserved or padding bit is 1");
  }
  return dci;
}

std::optional<CommonDci> DetectCommonDci(const CommonSetup& setup,
                                         const std::optional<CommonSpace>& space, v1::RntiType type,
                                         int64_t slot, const v1::PdcchPdu& pdcch,
                                         Findings& findings) {
  if (!space || !space->StartsOn(PdcchStart(slot, pdcch))) {
    return Discard(findings, Rule::kPdcchCandidate,
                   absl::StrCat("no monitoring occasion for this RNTI starts on symbol ",
                                pdcch.symbols().start()));
  }
  return ReadCommonDci(setup, space->space(), type, slot, pdcch, findings);
}

bool HasSfnBits(const CommonSetup& setup) {
  return std::cmp_greater(setup.uplink().msg_a_config_common().msg_b_response_window(),
                          setup.cell->slots_per_frame());
}

}  // namespace nrsched::ue_model
