// A UE's SRS resources, and where each is sent (TS 38.211 6.4.1.4).
#pragma once

#include <span>
#include <utility>
#include <vector>

#include "nrsched/v1/decision.pb.h"
#include "nrsched/v1/srs_config.pb.h"
#include "nrsched/v1/ue_config.pb.h"
#include "tools/ue_model/cell.h"

namespace nrsched::ue_model {

// f_coh or f_csh.
struct SrsHopping {
  // By the symbol of 128 frames; 0 without hopping.
  int At(int64_t symbol) const { return offsets.empty() ? 0 : offsets[symbol % offsets.size()]; }

  std::vector<uint8_t> offsets;
};

struct SrsResource {
  // The resource blocks, the comb offset or the cyclic shift changes, or only part is sounded.
  bool hops() const;

  v1::SrsResource config;
  // None for an aperiodic one.
  Periodic slots;
  Symbols symbols = 0;
  // The common resource block that n_shift leads to.
  int origin = 0;
  // As in SrsTransmission.
  int first_antenna = 0;
  SrsHopping comb_hopping;
  SrsHopping shift_hopping;
};

struct SrsSet {
  // In order of priority (TS 38.214 6.2.1).
  enum class Type : uint8_t { kAperiodic, kSemiPersistent, kPeriodic };

  bool switches_antennas() const { return config.usage() == v1::SRS_USAGE_ANTENNA_SWITCHING; }
  // By the value of the SRS request.
  bool TriggeredBy(int request) const {
    return type == Type::kAperiodic &&
           std::cmp_equal(request, config.aperiodic_srs_resource_trigger());
  }

  v1::SrsResourceSet config;
  Type type = Type::kPeriodic;
  // At least one.
  std::vector<SrsResource> resources;
  // Its place among the sets for the PUSCH.
  int place = 0;
};

struct SrsSetup {
  // The resources that an SRI can name; none if there is no such set.
  std::span<const SrsResource> ForPusch() const;
  // Of the sets for the PUSCH, that with the lower ID or with the higher; or null.
  const SrsSet* PuschSet(int place) const;

  // In order of priority.
  std::vector<SrsSet> sets;
  // K of TS 38.212 Table 7.3.1.1.2-37, over all BWPs; 0 if no set counts available slots.
  int slot_offsets = 0;
};

// n_SRS^cs,max of Table 6.4.1.4.2-1.
inline int SrsCyclicShifts(uint32_t comb) { return comb == 8 ? 6 : comb == 4 ? 12 : 8; }

SrsSetup MakeSrsSetup(const Cell& cell, const v1::UplinkConfig& uplink, const v1::SrsConfig& config,
                      Band bwp, Requirements& require);

// One PDU for each run of `sent` symbols that are alike; without RNTI, beam and usage.
std::vector<v1::SrsPdu> SrsPdus(const Cell& cell, const SrsResource& resource, int64_t slot,
                                Symbols sent);

}  // namespace nrsched::ue_model
