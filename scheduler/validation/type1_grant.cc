// The allocation of a configured grant of Type 1.

#include <algorithm>
#include <numeric>

#include "phy_procs/allocation/transform_precoding.h"
#include "phy_procs/dmrs/positions.h"
#include "phy_procs/tbs/ldpc.h"
#include "phy_procs/tbs/tbs.h"
#include "scheduler/validation/rules.h"
#include "scheduler/validation/uplink_spans.h"

namespace nrsched::config {
namespace {

using RrcGrant = v1::ConfiguredGrantConfig::RrcConfiguredUplinkGrant;

constexpr const char* kRrcGrant = "rrc_configured_uplink_grant";
constexpr const char* kGrantPrbs = "frequency_domain_allocation";

// This, CheckGrantPorts and CheckGrantRate take the check of RrcConfiguredUplinkGrant.
void CheckGrantPrbs(const Check& check, const RrcGrant& rrc, const Type1Grant& grant,
                    const UeView& view) {
  const PrbInterval bwp = view.uplink().prbs;
  const uint32_t field = rrc.frequency_domain_allocation();
  const bool bitmap = view.pusch().resource_allocation() == v1::RESOURCE_ALLOCATION_TYPE0;
  const int groups = phy::RbgGrid(bwp, RbgConfiguration(view.pusch().rbg_size())).count();
  if (!check.Range(kGrantPrbs, field, bitmap ? 1 : 0,
                   (bitmap ? 1 << groups : bwp.length * (bwp.length + 1) / 2) - 1,
                   "for the BWP and resource_allocation; TS 38.214 6.1.2.2")) {
    return;
  }
  if (grant.run.length == 0) check.Unimplemented(kGrantPrbs, field, "one run of RBs");
  const std::string value =
      absl::StrCat(field, ", which is ", RunText("RB", grant.run.start, grant.run.length));
  if (grant.transform_precoding && !phy::IsTransformPrecodingSize(grant.run.length)) {
    check.Fail(kGrantPrbs, value, "a product of powers of 2, 3 and 5 RBs with transform_precoder",
               "TS 38.211 6.3.1.4");
  }
  if (grant.run.length > view.MaxPrbs()) {
    check.Fail(kGrantPrbs, value,
               absl::StrCat("at most ", view.MaxPrbs(), " RBs with capability.red_cap"),
               "TS 38.213 17.1A");
  }
  if (grant.second_hop.end() > bwp.end()) {
    check.Fail("frequency_hopping_offset", rrc.frequency_hopping_offset(),
               absl::StrCat("such that the second hop of ", kGrantPrbs, " lies within the BWP"),
               "TS 38.214 6.3.1");
  }
}

void CheckGrantPorts(const Check& outer, const RrcGrant& rrc, const Type1Grant& grant,
                     const UeView& view) {
  const Check check = outer.In("", "TS 38.212 7.3.1.1.2");
  const char* field = "precoding_and_number_of_layers";
  const uint32_t value = rrc.precoding_and_number_of_layers();
  if (grant.layers == 0) {
    check.Fail(
        field, value,
        "a value that nrof_srs_ports, max_rank, codebook_subset and transform_precoder give");
  }
  if (grant.layers > 1 && grant.row.repetitions > 1) {
    check.Fail(field, absl::StrCat(value, ", which has ", grant.layers, " layers"),
               "of one layer with a rep_k above 1", "TS 38.214 6.1.2.1");
  }
  if (grant.dmrs_ports == 0) {
    check.Fail("antenna_port", rrc.antenna_port(),
               absl::StrCat("a value that is not reserved with ", field, " ", value));
  }
  check.Range("srs_resource_indicator", grant.sri, 0, std::ssize(view.SrsResources()) - 1,
              "the resources of srs_resource_id_list; TS 38.212 7.3.1.1.2");
}

phy::McsTable TableOf(const Type1Grant& grant, bool pi2_bpsk) {
  using enum phy::McsTable;
  const bool low = grant.mcs_table == v1::MCS_TABLE_QAM64_LOW_SE;
  if (grant.mcs_table == v1::MCS_TABLE_QAM256) return kQam256;
  if (!grant.transform_precoding) return low ? kQam64LowSe : kQam64;
  if (pi2_bpsk) return low ? kTransformPrecodingLowSePi2Bpsk : kTransformPrecodingPi2Bpsk;
  return low ? kTransformPrecodingLowSe : kTransformPrecoding;
}

void CheckGrantRate(const Check& check, const RrcGrant& rrc, const Type1Grant& grant,
                    const UeView& view) {
  const auto [k2, type, symbols] = grant.row.allocation;
  const phy::DmrsConfig config{
      .type_a_position =
          static_cast<uint8_t>(view.cell().serving_cell_config_common().dmrs_type_a_position()),
      .additional_position = static_cast<uint8_t>(grant.dmrs_additional_position)};
  const bool two_hops = grant.hopping == v1::FREQUENCY_HOPPING_INTRA_SLOT;
  const SymbolMask dmrs = two_hops ? phy::HoppingPuschDmrsSymbols(type, symbols, config)
                                   : phy::PuschDmrsSymbols(type, symbols, config);
  const int data = phy::RePerPrb(symbols.length, phy::DmrsResPerPrb(dmrs, grant.cdm_groups), 0);
  const auto overhead = static_cast<int>(
      view.serving_cell().uplink_config().pusch_serving_cell_config().x_overhead());
  if (dmrs == 0 || data <= overhead) {
    check.Fail("time_domain_allocation",
               absl::StrCat(rrc.time_domain_allocation(), ", which is ",
                            RunText("symbol", symbols.start, symbols.length)),
               dmrs == 0 ? "long enough for the DM-RS of each hop of frequency_hopping"
                         : "long enough for data beside the DM-RS of antenna_port and x_overhead",
               "TS 38.211 6.4.1.1.3");
    return;
  }
  const phy::Mcs mcs = phy::LookUpMcs(TableOf(grant, view.pusch().tp_pi2_bpsk()), grant.mcs);
  const uint32_t tbs = phy::TransportBlockSize(
      {.mcs = mcs, .layers = grant.layers, .re_per_prb = data - overhead}, grant.run.length);
  const int64_t bits = phy::BitsWithCrcs(tbs, phy::SelectBaseGraph(tbs, mcs.rate_x2048));
  const int64_t room = int64_t{data} * grant.run.length * mcs.qm * grant.layers;
  if (100 * bits <= 95 * room) return;
  check.Fail("mcs_and_tbs",
             absl::StrCat(grant.mcs, ", which puts ", bits, " bits with their CRCs in ", room),
             absl::StrCat("of a code rate up to 0.95 with ", kGrantPrbs), "TS 38.214 6.1.4.1");
}

// The slots of one period's occasions that are not omitted. Takes the check of the configuration.
std::vector<int> CheckGrantSlots(const Check& check, const v1::ConfiguredGrantConfig& config,
                                 const Type1Grant& grant, const UeView& view) {
  const UplinkSpans spans(view.cell());
  const SymbolInterval symbols = grant.row.allocation.symbols;
  const Check in_offset = check.In(kRrcGrant).In("time_domain_offset");
  const auto place = [&](int slot) {
    return absl::StrCat(config.rrc_configured_uplink_grant().time_domain_offset(),
                        ", which puts time_domain_allocation on ",
                        RunText("symbol", symbols.start, symbols.length), " of slot ", slot);
  };
  if (!spans.IsAvailable(grant.offset, symbols)) {
    in_offset.Fail("", place(grant.offset),
                   "clear of the downlink symbols of tdd_ul_dl_configuration_common",
                   "TS 38.213 11.1");
    return {};
  }
  std::vector<int> slots =
      spans.Slots(grant.row, grant.offset, view.pusch().available_slot_counting());
  CheckBundleLength(check, config, slots.back() - slots.front() + 1, "rep_k");
  std::erase_if(slots, [&](int slot) { return !spans.IsAvailable(slot, symbols); });
  for (const int slot : slots) {
    if (spans.IsUplink(slot, symbols)) continue;
    in_offset.Unimplemented("", place(slot), "a grant that is clear of flexible symbols");
  }
  return slots;
}

// One for each hop (TS 38.214 6.3.1).
std::vector<Signal> GrantSignals(const Type1Grant& grant, const std::vector<int>& slots,
                                 const UeView& view) {
  const SymbolInterval symbols = grant.row.allocation.symbols;
  const bool by_slot = grant.hopping == v1::FREQUENCY_HOPPING_INTER_SLOT;
  const int frame = SlotsPerFrame(Numerology(view.cell()));
  const Signal none{.period = by_slot ? std::lcm(grant.period, frame) : grant.period,
                    .offsets = {}};
  std::vector<Signal> hops = {none, none};
  hops[0].res = WholePrbs(PrbSet(grant.run), symbols.mask());
  hops[1].res = WholePrbs(PrbSet(grant.second_hop), symbols.mask());

  const v1::DmrsBundlingPuschConfig& bundling = view.pusch().dmrs_bundling_pusch_config();
  int interval = static_cast<int>(bundling.pusch_frequency_hopping_interval());
  if (interval == 0) interval = std::max<int>(bundling.pusch_time_domain_window_length(), 1);
  for (int start = 0; start < none.period; start += grant.period) {
    for (const int slot : slots) {
      const int hop = by_slot ? (start + slot) % frame / interval % 2 : 0;
      hops[hop].offsets.push_back((start + slot) % none.period);
    }
  }
  if (grant.hopping == v1::FREQUENCY_HOPPING_INTRA_SLOT) {
    hops[0].res.symbols = SymbolsFrom(symbols.start, symbols.length / 2).mask();
    hops[1].res.symbols ^= hops[0].res.symbols;
    hops[1].offsets = hops[0].offsets;
  }
  std::erase_if(hops, [](const Signal& hop) { return hop.offsets.empty(); });
  return hops;
}

// A HARQ-ACK can fall in any slot, and so can any PUCCH resource.
void CheckClearOfPucch(const Check& check, const Signal& hop, const UeView& view) {
  for (const v1::PucchResource& resource : view.pucch().resource_to_add_mod_list()) {
    const uint32_t id = resource.pucch_resource_id();
    for (const phy::PucchHop& part : phy::PucchHops(view.PucchResource(id))) {
      if (!phy::Overlap(hop.res, WholePrbs(PrbSet(part.prbs), part.symbols.mask()))) continue;
      check.Unimplemented("", absl::StrCat("on resource elements of pucch_resource_id ", id),
                          "a grant that is clear of the UE's PUCCH resources");
    }
  }
}

void CheckClearOfOwn(const Check& check, const Signal& hop,
                     const std::vector<PeriodicUplink>& uplinks,
                     const std::vector<PeriodicUplink>& grants) {
  for (const PeriodicUplink& uplink : uplinks) {
    if (!uplink.srs || (hop.res.symbols & uplink.signal.res.symbols) == 0 ||
        !EverFollows(hop, uplink.signal, 0)) {
      continue;
    }
    check.Unimplemented("", absl::StrCat("in symbols of ", uplink.check.path()),
                        "a grant that is clear of the UE's SRS");
  }
  for (const PeriodicUplink& other : grants) {
    if (!EverFollows(hop, other.signal, 0)) continue;
    check.Unimplemented("", absl::StrCat("in a slot of ", other.check.path()),
                        "one configured grant in a slot");
  }
}

}  // namespace

void CheckType1Fields(const Check& outer, const v1::ConfiguredGrantConfig& config,
                      v1::ResourceAllocation type) {
  const RrcGrant& rrc = config.rrc_configured_uplink_grant();
  const Check check = outer.In(kRrcGrant);
  check.Absent("", type == v1::RESOURCE_ALLOCATION_DYNAMIC_SWITCH,
               "with a resource_allocation of RESOURCE_ALLOCATION_DYNAMIC_SWITCH");
  check.Range("time_domain_offset", rrc.time_domain_offset(), 0, 5119);
  check.Range("time_domain_allocation", rrc.time_domain_allocation(), 0, 15);
  check.Range(kGrantPrbs, rrc.frequency_domain_allocation(), 0, (1 << 18) - 1);
  check.Range("antenna_port", rrc.antenna_port(), 0, 31);
  check.Range("precoding_and_number_of_layers", rrc.precoding_and_number_of_layers(), 0, 63);
  check.Range("srs_resource_indicator", rrc.srs_resource_indicator(), 0, 15);
  check.Range("mcs_and_tbs", rrc.mcs_and_tbs(), 0, 27);
  const char* field = "frequency_hopping_offset";
  const bool hopping = config.frequency_hopping() != 0;
  const uint32_t offset = rrc.frequency_hopping_offset();
  check.Range(field, offset, 0, kMaxPrbs - 1);
  check.Absent(field, offset != 0 && !hopping, "without frequency_hopping");
  check.Present(field, offset != 0 || !hopping, "with frequency_hopping; TS 38.214 6.3.1");
  if (config.rep_k() > 1) return;
  outer.Absent("rep_k_rv", config.rep_k_rv() != 0, "without a rep_k above 1");
  if (config.frequency_hopping() == v1::FREQUENCY_HOPPING_INTER_SLOT) {
    outer.Fail("frequency_hopping", "FREQUENCY_HOPPING_INTER_SLOT",
               "intra-slot or absent without a rep_k above 1", "TS 38.214 6.3.1");
  }
}

void CheckType1Grant(const Check& outer, const v1::ConfiguredGrantConfig& config,
                     const std::vector<PeriodicUplink>& uplinks, const std::vector<Signal>& access,
                     const UeView& view, std::vector<PeriodicUplink>& earlier) {
  const RrcGrant& rrc = config.rrc_configured_uplink_grant();
  const Check check = outer.In(kRrcGrant);
  const SearchSpace space{.type = v1::SEARCH_SPACE_TYPE_UE_SPECIFIC_FALLBACK};
  if (!check.Range("time_domain_allocation", rrc.time_domain_allocation(), 0,
                   std::ssize(view.PuschRows(space)) - 1,
                   "the rows of pusch_time_domain_allocation_list; TS 38.214 6.1.2.3")) {
    return;
  }
  const Type1Grant grant = view.ConfiguredGrant(config);
  CheckGrantPrbs(check, rrc, grant, view);
  CheckGrantPorts(check, rrc, grant, view);
  if (check.ok()) CheckGrantRate(check, rrc, grant, view);
  const std::vector<int> slots = CheckGrantSlots(outer, config, grant, view);
  if (!check.ok()) return;

  std::vector<Signal> taken = access;
  if (IsUnpaired(view.cell())) {
    for (Signal& reserved : ReservedSignals(view.cell())) taken.push_back(std::move(reserved));
  }
  const std::vector<Signal> hops = GrantSignals(grant, slots, view);
  for (const Signal& hop : hops) {
    CheckClearOfPucch(check, hop, view);
    CheckClearOfOwn(check, hop, uplinks, earlier);
    for (const Signal& signal : taken) {
      if (SignalsMeet(hop, signal)) {
        check.Unimplemented("", absl::StrCat("on resource elements of ", signal.Name()),
                            "a grant that is clear of PRACH, MsgA and reserved resources");
      }
    }
  }
  for (const Signal& hop : hops) earlier.push_back({outer, hop});
}

}  // namespace nrsched::config
