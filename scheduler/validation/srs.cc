// One SRS resource.

#include <algorithm>

#include "scheduler/validation/allowed_values.h"
#include "scheduler/validation/mimo_rules.h"

namespace nrsched::config {
namespace {

constexpr const char* kCombHopping = "comb_offset_hopping";
constexpr const char* kShiftHopping = "cyclic_shift_hopping";
// Our own limit, which is that of Release 15.
constexpr uint32_t kLastSrsSymbols = 6;

void CheckSrsSymbols(const Check& check, const v1::SrsResource& message,
                     const v1::CellConfig& cell) {
  const v1::SrsResource::ResourceMapping& mapping = message.resource_mapping();
  const Check inner = check.In("resource_mapping");
  const uint32_t symbols = mapping.nrof_symbols();
  inner.OneOf("nrof_symbols", symbols, {1, 2, 4});
  inner.Range("start_position", mapping.start_position(), int64_t{symbols} - 1,
              SymbolsPerSlot(CyclicPrefixOf(cell)) - 1, "TS 38.211 6.4.1.4.1");
  if (mapping.start_position() >= kLastSrsSymbols) {
    inner.Unimplemented("start_position", mapping.start_position(),
                        absl::StrCat("SRS in the last ", kLastSrsSymbols, " symbols of a slot"));
  }
  const uint32_t repetition = std::max(mapping.repetition_factor(), 1U);
  if (!inner.OneOf("repetition_factor", repetition, {1, 2, 4})) return;
  check.Absent("ports8_tdm", message.ports8_tdm() && message.nrof_srs_ports() != 8,
               "unless nrof_srs_ports is 8");
  if (symbols % (repetition * (message.ports8_tdm() ? 2 : 1)) != 0) {
    inner.Fail("nrof_symbols", symbols,
               absl::StrCat("a multiple of repetition_factor, ", repetition,
                            message.ports8_tdm() ? ", times 2 with ports8_tdm" : ""),
               "TS 38.214 6.2.1");
  }
}

// `values` are the comb offsets or the cyclic shifts.
void CheckCodeHopping(const Check& check, const v1::SrsResource::Hopping& hopping, int values) {
  check.Range("hopping_id", hopping.hopping_id(), 0, 1023);
  const char* field = "hopping_subset";
  const std::string& subset = hopping.hopping_subset();
  if (subset.empty()) return;
  const Check inner = check.In("", "with its transmission_comb.size; TS 38.211 6.4.1.4");
  inner.Bits(field, subset, values, values);
  inner.Absent(field, values == 2, "with a comb of 2");
  if (const auto ones = std::ranges::count(subset, '1'); ones < 2 || ones >= values) {
    inner.Fail(field, Quoted(subset), absl::StrCat("one with 2 to ", values - 1, " ones"));
  }
}

void CheckSrsComb(const Check& check, const v1::SrsResource& message) {
  const v1::SrsResource::TransmissionComb& comb = message.transmission_comb();
  const Check in_comb = check.In("transmission_comb");
  if (!in_comb.OneOf("size", comb.size(), {2, 4, 8})) return;
  const auto size = static_cast<int>(comb.size());
  in_comb.Range("comb_offset", comb.comb_offset(), 0, size - 1);
  in_comb.Range("cyclic_shift", comb.cyclic_shift(), 0, phy::NumSrsCyclicShifts(size) - 1);

  const Check in_shift = check.In(kShiftHopping);
  CheckCodeHopping(check.In(kCombHopping), message.comb_offset_hopping(), size);
  CheckCodeHopping(in_shift, message.cyclic_shift_hopping(), phy::NumSrsCyclicShifts(size));
  in_shift.Absent("per_repetition", message.cyclic_shift_hopping().per_repetition(),
                  absl::StrCat("outside ", kCombHopping));
  const bool combs = message.has_comb_offset_hopping();
  const bool shifts = message.has_cyclic_shift_hopping();
  check.Absent(combs ? kCombHopping : kShiftHopping, (combs || shifts) && message.ports8_tdm(),
               "with ports8_tdm", "TS 38.214 6.2.1");
  if (const uint32_t id = message.comb_offset_hopping().hopping_id();
      combs && shifts && message.cyclic_shift_hopping().hopping_id() != id) {
    in_shift.Fail("hopping_id", message.cyclic_shift_hopping().hopping_id(),
                  absl::StrCat("that of ", kCombHopping, ", ", id));
  }
}

void CheckSrsBandFields(const Check& check, const v1::SrsResource& message) {
  check.Range("freq_domain_position", message.freq_domain_position(), 0, 67);
  check.Range("freq_domain_shift", message.freq_domain_shift(), 0, 268);
  const v1::SrsResource::FreqHopping& hopping = message.freq_hopping();
  const Check in_hopping = check.In("freq_hopping");
  in_hopping.Range("c_srs", hopping.c_srs(), 0, 63);
  in_hopping.Range("b_srs", hopping.b_srs(), 0, 3);
  in_hopping.Range("b_hop", hopping.b_hop(), 0, 3);
  if (!message.has_partial_freq_sounding()) return;
  const v1::SrsResource::PartialFreqSounding& partial = message.partial_freq_sounding();
  const Check in_partial = check.In("partial_freq_sounding");
  in_partial.OneOf("freq_scaling_factor", partial.freq_scaling_factor(), {2, 4});
  in_partial.Range("start_rb_index", partial.start_rb_index(), 0,
                   int64_t{partial.freq_scaling_factor()} - 1);
}

void CheckSrsBand(const Check& check, phy::SrsResource resource, PrbInterval bwp) {
  if (!phy::HasSrsSequence(resource)) {
    check.Fail(
        "partial_freq_sounding.freq_scaling_factor", resource.freq_scaling_factor,
        "such that freq_hopping and transmission_comb.size leave a multiple of 6 subcarriers",
        "TS 38.211 6.4.1.4.3");
  }
  const PrbInterval prbs = phy::SrsPrbs(resource);
  if (prbs.start < bwp.start || prbs.end() > bwp.end()) {
    check.Fail(
        "",
        absl::StrCat("on ", RunText("RB", prbs.start, prbs.length), " (c_srs ", resource.c_srs,
                     ", freq_domain_shift ", resource.freq_domain_shift, ")"),
        absl::StrCat("within the BWP, ", RunText("RB", bwp.start, bwp.length)),
        "TS 38.211 6.4.1.4.3");
  }
  resource.start_rb_hopping = false;
  if (resource.period == 0 && phy::SrsHops(resource) > phy::SrsHopsPerSlot(resource)) {
    check.Fail("freq_hopping", absl::StrCat("of ", phy::SrsHops(resource), " hops"),
               absl::StrCat("of no more than the ", phy::SrsHopsPerSlot(resource),
                            " that resource_mapping has, if aperiodic"),
               "TS 38.214 6.2.1.1");
  }
}

}  // namespace

const char* SrsTypeField(const v1::SrsResource& resource) {
  constexpr std::array kFields = {"aperiodic", "semi_persistent", "periodic"};
  return kFields[static_cast<size_t>(SrsTypeOf(resource))];
}

void CheckSrsResource(const Check& check, const v1::SrsResource& message, PrbInterval bwp,
                      const v1::CellConfig& cell) {
  check.OneOf("nrof_srs_ports", message.nrof_srs_ports(), kSrsPortCounts);
  check.Range("ptrs_port_index", message.ptrs_port_index(), 0, 1);
  CheckSrsComb(check, message);
  CheckSrsSymbols(check, message, cell);
  CheckSrsBandFields(check, message);
  check.Present("periodic", message.resource_type_case() != v1::SrsResource::RESOURCE_TYPE_NOT_SET,
                "or another type; TS 38.331 SRS-Config");
  const v1::PeriodicityAndOffset* timing = TimingOf(message);
  if (timing != nullptr) check.Periodic(SrsTypeField(message), *timing, kSrsPeriods);
  if (!check.ok()) return;

  const phy::SrsResource resource = ToSrsResource(message, bwp.start, CyclicPrefixOf(cell));
  CheckSrsBand(check, resource, bwp);
  if (timing != nullptr)
    CheckUplinkOccasions(check, *timing, phy::SrsSymbols(resource).mask(), cell);
}

void CheckSrsUsage(const Check& check, const v1::SrsResource& resource, v1::SrsUsage usage) {
  const Check inner = check.In("", "TS 38.214 6.2.1");
  if (usage == v1::SRS_USAGE_NON_CODEBOOK) {
    inner.Range("nrof_srs_ports", resource.nrof_srs_ports(), 1, 1,
                "with SRS_USAGE_NON_CODEBOOK; TS 38.214 6.1.1.2");
  } else {
    inner.Absent("ptrs_port_index", resource.ptrs_port_index() != 0,
                 "outside a set whose usage is non-codebook", "TS 38.214 6.2.3.1");
  }
  if (usage == v1::SRS_USAGE_CODEBOOK || usage == v1::SRS_USAGE_ANTENNA_SWITCHING) return;
  const char* when = "outside a set whose usage is codebook or antenna switching";
  inner.Absent(kCombHopping, resource.has_comb_offset_hopping(), when);
  inner.Absent(kShiftHopping, resource.has_cyclic_shift_hopping(), when);
  inner.Absent("ports8_tdm", resource.ports8_tdm(), when);
}

}  // namespace nrsched::config
