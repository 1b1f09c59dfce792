// What holds whichever field is changed.

#include <bit>
#include <memory>
#include <random>
#include <set>

#include "gtest/gtest.h"
#include "phy_procs/dci/size_alignment.h"
#include "scheduler/validation/common_channels.h"
#include "scheduler/validation/validate.h"
#include "tests/scheduler/validation/edits.h"
#include "tests/scheduler/validation/field_paths.h"
#include "tests/scheduler/validation/sample_cells.h"

namespace nrsched::test {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Between them they have every kind of message.
std::vector<BuiltCell> VariedCells() {
  std::vector<BuiltCell> cells = {
      SharedSpectrumCell(),
      Fr2Cell(),
      ExtendedPrefixCell(),
      RepetitionCell(),
      SatelliteCell(),
      Fr2Part2Cell(),
      CsiReportsCell(),
      EightPortCell(),
      NonCodebookCell(),
      SingleCarrierPtrsCell(),
      TrpRepetitionCell(),
      UnifiedTciCell(),
      SeparateTciCell(),
      TwoPoolCell(/*fr2=*/true),
      SfnCell(),
      CarriersCell(),
      MultiCellDciCell(),
      CarrierSwitchingCell(),
      BroadcastCell(),
      MulticastCell(),
      Build("pattern: 'DSUUU' expected_ues: 8", 1, "srs_resources: 2"),
      Build("pattern: 'DDDSUDDSUU' coreset_zero_rbs: 48 initial_bwp_rbs: 51 coreset_interleaved: "
            "true "
            "pucch_format0: true scheduling_options { downlink {} uplink {} } "
            "slice_config { slices { slice_id: 1 rrm_policy_min_ratio: 100 } }",
            1,
            "mapping_type_b: true max_pusch_repetitions: 4 dci_formats: DCI_FORMATS_ALL "
            "logical_channels { logical_channel_identity: 4 mac_logical_channel_config { priority: "
            "1 } "
            "qos { downlink {} uplink {} } }")};
  return cells;
}

// A field that nothing looks at would pass, so this also finds one that the schema has gained.
template <class Config, class Validator>
void ExpectEveryFieldChecked(const Config& good, const Validator& validate) {
  for (const auto& [path, field] : FieldPaths(good)) {
    const FieldDescriptor::CppType type = field->cpp_type();
    if (type == FieldDescriptor::CPPTYPE_MESSAGE || type == FieldDescriptor::CPPTYPE_BOOL) continue;
    const char* value = type == FieldDescriptor::CPPTYPE_FLOAT    ? "nan"
                        : type == FieldDescriptor::CPPTYPE_STRING ? "'1x01'"
                        : type == FieldDescriptor::CPPTYPE_ENUM   ? "-1"
                        : type == FieldDescriptor::CPPTYPE_UINT64 ? "18446744073709551615"
                        : type == FieldDescriptor::CPPTYPE_INT32  ? "-2147483648"
                                                                  : "4294967295";
    Config bad = good;
    ASSERT_TRUE(SetField(bad, path, value)) << path;
    // A UE's copy of a CSI-RS is compared whole with the cell's.
    const size_t copy = std::min(path.find("csi_rs_resource_to_add_mod_list["),
                                 path.find("csi_rs_resource_list_mobility["));
    const std::string named = copy == std::string::npos ? path + " is " : path.substr(0, copy);
    EXPECT_TRUE(Refused(validate(bad), kIllegal, ": " + named));
  }
}

TEST(ValidateTest, RefusesAnAbsurdValueInAnyFieldByItsPath) {
  for (const BuiltCell& built : VariedCells()) {
    ExpectEveryFieldChecked(built.scheduler, config::ValidateScheduler);
    ExpectEveryFieldChecked(built.ues[0], [&built](const v1::UeConfig& ue) {
      return config::ValidateUe(ue, built.scheduler);
    });
  }
}

void AddFieldsBelow(const Descriptor* message, std::set<std::string>& names) {
  for (int i = 0; i < message->field_count(); ++i) {
    const FieldDescriptor* field = message->field(i);
    names.insert(field->full_name());
    if (field->message_type() != nullptr) AddFieldsBelow(field->message_type(), names);
  }
}

TEST(ValidateTest, TheVariedCellsHaveEveryFieldOfTheSchema) {
  std::set<std::string> missing;
  AddFieldsBelow(v1::SchedulerConfig::descriptor(), missing);
  AddFieldsBelow(v1::UeConfig::descriptor(), missing);
  for (const BuiltCell& built : VariedCells()) {
    EXPECT_EQ(Validate(built), absl::OkStatus());
    for (const auto& paths : {FieldPaths(built.scheduler), FieldPaths(built.ues[0])}) {
      for (const FieldPath& path : paths) missing.erase(path.field->full_name());
    }
  }
  EXPECT_EQ(missing, std::set<std::string>());
}

// Does nothing if an earlier edit has removed the field.
void Mutate(Message& message, const std::vector<FieldPath>& paths, std::mt19937& random) {
  const auto& [path, field] = paths[random() % paths.size()];
  std::string value = std::to_string(random() % (2U << random() % 6));
  if (field->cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
    value = "'";
    for (int bits = random() % 13; bits > 0; --bits) value += "01"[random() % 2];
    value += "'";
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_BOOL) {
    value = std::to_string(random() % 2);
  } else if (field->message_type() != nullptr) {
    value = random() % 2 == 0 ? "" : "{}";
  }
  SetField(message, path, value);
}

void ExpectWithinBwps(const config::UeView& view) {
  for (const config::SearchSpace& space : view.SearchSpaces()) {
    const PrbSet downlink((space.cross_carrier ? view.Serving(0) : view).downlink().prbs);
    ASSERT_TRUE(phy::CoresetPrbs(space.coreset).Without(downlink).empty());
    for (const DciFormat format : space.formats()) {
      for (const config::TimeRow& row : view.Rows(space, format)) {
        const int symbols = SymbolsPerSlot(config::CyclicPrefixOf(view.cell()));
        ASSERT_LE(row.allocation.symbols.end(), row.type_b ? 2 * symbols - 1 : symbols);
        ASSERT_LE(row.last().symbols.start, symbols - 1);
        ASSERT_LE(row.repetitions * row.tboms_slots, 32);
      }
    }
  }
  for (const auto& config : view.uplink().dedicated->configured_grant_config_to_add_mod_list()) {
    if (!config.has_rrc_configured_uplink_grant()) continue;
    const config::Type1Grant grant = view.ConfiguredGrant(config);
    ASSERT_TRUE(grant.run.length > 0 && grant.prbs == PrbSet(grant.run));
    ASSERT_LE(std::max(grant.run.end(), grant.second_hop.end()), view.uplink().prbs.end());
    ASSERT_EQ(std::popcount(grant.dmrs_ports), grant.layers);
  }
  for (const v1::PucchResourceSet& set : view.pucch().resource_set_to_add_mod_list()) {
    for (const uint32_t id : set.resource_list()) {
      ASSERT_LE(view.PucchResource(id).prbs.end(), view.Serving(0).uplink().prbs.end());
    }
  }
  ASSERT_TRUE(phy::AlignDciSizes(view.DciConfig()).within_budget());
}

// Whatever the slot path compiles from them exists.
void ExpectMimoResolved(const config::UeView& view) {
  for (const config::ReportSetting& report : view.CsiReports()) {
    const std::optional<phy::CsiLayout> layout = phy::CsiLayout::Compile(report.config);
    ASSERT_TRUE(layout.has_value());
    ASSERT_FALSE(report.on_pucch() && layout->is_split());
  }
  for (const phy::UlCodebook& codebook : view.UplinkCodebooks()) ASSERT_GT(codebook.ranks(), 0);
  ASSERT_LE(view.MaxUplinkLayers(), 4 * view.UplinkCodewords());
  const PrbSet uplink(view.uplink().prbs);
  for (const config::SrsSet& set : view.SrsSets()) {
    for (const v1::SrsResource* message : set.resources) {
      const phy::SrsResource srs = view.Srs(*message);
      for (int n = 0; n < 8; ++n) {
        const Slot slot =
            Slot::FromCount(config::Numerology(view.cell()), srs.offset + n * srs.period);
        for (const phy::SrsRun& run : phy::ExpandSrs(srs, slot)) {
          ASSERT_TRUE(PrbSet(run.prbs).Without(uplink).empty());
        }
      }
    }
  }
}

// Slot by slot, where validation compares periods.
void ExpectClearOfPreambles(const config::UeView& view) {
  const std::optional<phy::PrachPlan> plan = config::PrachPlanOf(view.cell());
  ASSERT_EQ(plan.has_value(), config::HasRandomAccess(view.cell()));
  const std::optional<config::SchedulingRequest> sr = view.Sr();
  if (!plan || !sr) return;
  const int prb = sr->resource.prbs.start -
                  config::ToPrbs(config::InitialUplinkBwp(view.cell()).generic_parameters()).start;
  const bool same_prbs = PrbSet(phy::PrachPrbs(plan->config, 0, plan->config.fdm)).Contains(prb);
  const SymbolMask symbols = phy::PucchHops(sr->resource)[0].symbols.mask();
  for (int slot = sr->timing->offset(); slot < 2560; slot += sr->timing->periodicity()) {
    if ((phy::PrachSymbols(*plan, slot) & symbols) == 0) continue;
    ASSERT_FALSE(same_prbs) << slot;
    if (!config::IsFr2(view.cell())) continue;
    for (const phy::MappedOccasion& occasion : phy::PrachOccasionsStartingIn(*plan, slot)) {
      const phy::PrachOccasion& time = occasion.time;
      if ((config::SymbolsFrom(time.s_id, time.end_symbol - time.first_symbol).mask() & symbols) ==
          0)
        continue;
      ASSERT_EQ(phy::OwnerOfPreamble(*plan, occasion, 0, 0)->ssb_index, view.Beam()) << slot;
    }
  }
}

void ExpectEveryViewSound(const BuiltCell& built) {
  const v1::UeConfig& ue = built.ues[0];
  std::vector<const v1::CellConfig*> cells;
  for (const v1::CellConfig& cell : built.scheduler.cells()) cells.push_back(&cell);
  for (int place = 0; place < ue.serving_cells_size(); ++place) {
    const v1::CellConfig& cell = *config::FindCell(cells, ue.serving_cells(place).cell_id());
    for (const config::BwpPair bwps : config::ActiveBwps(ue, cell, place)) {
      const config::UeView view(ue, cells, place, bwps);
      ExpectWithinBwps(view);
      ExpectMimoResolved(view);
      ExpectClearOfPreambles(view);
      if (const std::optional<int> other = view.OtherBeam()) {
        ASSERT_NE(config::TrpOf(cell, *other), config::TrpOf(cell, view.Beam()));
      }
    }
  }
}

void ExpectWhateverPassesWithinItsBwps(const BuiltCell& good) {
  std::mt19937 random(1);
  const std::vector<FieldPath> cell_paths = FieldPaths(good.scheduler);
  const std::vector<FieldPath> ue_paths = FieldPaths(good.ues[0]);
  int passed = 0;
  constexpr int kTrials = 2500;
  for (int trial = 0; trial < kTrials; ++trial) {
    BuiltCell built = good;
    for (int edits = 1 + random() % 3; edits > 0; --edits) {
      if (random() % 3 == 0) {
        Mutate(built.scheduler, cell_paths, random);
      } else {
        Mutate(built.ues[0], ue_paths, random);
      }
    }
    if (!Validate(built).ok()) continue;
    ++passed;
    SCOPED_TRACE(trial);
    ExpectEveryViewSound(built);
  }
  EXPECT_GT(passed, kTrials / 20);
  EXPECT_LT(passed, kTrials / 2);
}

TEST(ValidateTest, WhateverPassesLiesWithinItsBwps) {
  for (const BuiltCell& built : VariedCells()) ExpectWhateverPassesWithinItsBwps(built);
}

// Gives `to` one field of `from`, at any depth. An entry of a list may be added, or go elsewhere.
void Graft(const Message& from, Message& to, std::mt19937& random) {
  const google::protobuf::Reflection& reflection = *from.GetReflection();
  std::vector<const FieldDescriptor*> fields;
  reflection.ListFields(from, &fields);
  if (fields.empty()) return;
  const FieldDescriptor* field = fields[random() % fields.size()];
  if (field->message_type() == nullptr || random() % 4 == 0) {
    const std::unique_ptr<Message> part(from.New());
    part->CopyFrom(from);
    for (const FieldDescriptor* other : fields) {
      if (other != field) reflection.ClearField(part.get(), other);
    }
    if (random() % 2 == 0) reflection.ClearField(&to, field);
    to.MergeFrom(*part);
  } else if (!field->is_repeated()) {
    Graft(reflection.GetMessage(from, field), *reflection.MutableMessage(&to, field), random);
  } else if (const int size = reflection.FieldSize(to, field); size > 0) {
    const Message& entry =
        reflection.GetRepeatedMessage(from, field, random() % reflection.FieldSize(from, field));
    Graft(entry, *reflection.MutableRepeatedMessage(&to, field, random() % size), random);
  }
}

TEST(ValidateTest, WhateverPassesOfMixedSamplesIsSound) {
  std::mt19937 random(2);
  const std::vector<BuiltCell> samples = VariedCells();
  int passed = 0;
  constexpr int kTrials = 20000;
  for (int trial = 0; trial < kTrials; ++trial) {
    BuiltCell built = samples[random() % samples.size()];
    const BuiltCell& donor = samples[random() % samples.size()];
    for (int edits = 1 + random() % 3; edits > 0; --edits) {
      if (const int where = random() % 8; where == 0) {
        Graft(donor.scheduler, built.scheduler, random);
      } else if (where == 1) {
        Graft(donor.ues[0], built.ues[0], random);
      } else {
        auto& cells = *built.ues[0].mutable_serving_cells();
        const auto& given = donor.ues[0].serving_cells();
        const v1::ServingCellConfig& from = given[random() % given.size()];
        Graft(from, cells[random() % cells.size()], random);
      }
    }
    if (!Validate(built).ok()) continue;
    ++passed;
    SCOPED_TRACE(trial);
    ExpectEveryViewSound(built);
  }
  EXPECT_GT(passed, kTrials / 20);
  EXPECT_LT(passed, kTrials / 2);
}

}  // namespace
}  // namespace nrsched::test
