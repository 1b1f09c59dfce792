#include "tests/scheduler/builder/site.h"

#include <map>
#include <numeric>

#include "scheduler/validation/validate.h"
#include "tests/support/text_proto.h"

namespace nrsched::test {
namespace {

config::UeView ViewOf(const BuiltCell& built, const v1::UeConfig& ue, int place) {
  std::vector<const v1::CellConfig*> cells;
  for (const v1::CellConfig& cell : built.scheduler.cells()) cells.push_back(&cell);
  return {ue, cells, place};
}

bool ShareASlot(const v1::PeriodicityAndOffset& a, const v1::PeriodicityAndOffset& b) {
  const uint32_t step = std::gcd(a.periodicity(), b.periodicity());
  return a.offset() % step == b.offset() % step;
}

}  // namespace

Site::Site(const std::vector<std::string>& cells) {
  for (const std::string& text : cells) {
    auto profile = ParseText<v1::CellProfile>(text);
    profile.set_cell_id(built_.scheduler.cells_size());
    if (builder_) {
      const absl::StatusOr<v1::CellConfig> cell = builder_->AddCell(profile);
      if (status_ = cell.status(); !status_.ok()) return;
      *built_.scheduler.add_cells() = *cell;
    } else {
      absl::StatusOr<ConfigBuilder> builder = ConfigBuilder::Create(profile);
      if (status_ = builder.status(); !status_.ok()) return;
      builder_ = *std::move(builder);
      *built_.scheduler.add_cells() = builder_->cell_config();
    }
  }
  EXPECT_EQ(config::ValidateScheduler(built_.scheduler), absl::OkStatus());
}

absl::Status Site::TryAdd(const std::string& ue) {
  if (!status_.ok() || !builder_) return status_;
  auto profile = ParseText<v1::UeProfile>(ue);
  if (profile.rnti() == 0) profile.set_rnti(40001 + built_.ues.size());
  const absl::StatusOr<v1::UeConfig> config = builder_->AddUe(profile);
  if (!config.ok()) return config.status();
  EXPECT_EQ(config::ValidateUe(*config, built_.scheduler), absl::OkStatus()) << ue;
  built_.ues.push_back(*config);
  return absl::OkStatus();
}

v1::UeConfig Site::Add(const std::string& ue, int count) {
  for (int i = 0; i < count; ++i)
    EXPECT_EQ(TryAdd(ue), absl::OkStatus()) << "UE " << i << ": " << ue;
  return built_.ues.empty() ? v1::UeConfig() : built_.ues.back();
}

absl::StatusOr<v1::UeConfig> Site::Reconfigure(int rnti, const std::string& ue) {
  auto profile = ParseText<v1::UeProfile>(ue);
  profile.set_rnti(rnti);
  absl::StatusOr<v1::UeConfig> config = builder().ReconfigureUe(profile);
  if (!config.ok()) return config;
  EXPECT_EQ(config::ValidateUe(*config, built_.scheduler), absl::OkStatus()) << ue;
  built_.ues[rnti - 40001] = *config;
  return config;
}

config::UeView Site::View(const v1::UeConfig& ue, int place) const {
  return ViewOf(built_, ue, place);
}

void ExpectPeriodicSignalsApart(const BuiltCell& built) {
  struct Occasions {
    v1::PeriodicityAndOffset timing;
    phy::PucchResource resource;
  };
  // By cell.
  std::map<uint32_t, std::vector<Occasions>> pucchs;
  std::map<uint32_t, std::vector<phy::SrsResource>> soundings;
  for (const v1::UeConfig& ue : built.ues) {
    const config::UeView own = ViewOf(built, ue, 0);
    std::vector<Occasions> occasions = {{*own.Sr()->timing, own.Sr()->resource}};
    for (const config::ReportSetting& report : own.AllCsiReports()) {
      if (report.on_pucch()) occasions.push_back({*report.timing, report.resource});
    }
    std::vector<Occasions>& taken = pucchs[ue.serving_cells(0).cell_id()];
    for (const Occasions& a : occasions) {
      for (const Occasions& b : taken) {
        ASSERT_TRUE(
            !ShareASlot(a.timing, b.timing) ||
            phy::AreOrthogonal(a.resource, {.harq_ack_bits = 0}, b.resource, {.harq_ack_bits = 0}))
            << "a PUCCH of " << ue.rnti();
      }
      taken.push_back(a);
    }
    for (int place = 0; place < ue.serving_cells_size(); ++place) {
      if (!ue.serving_cells(place).has_uplink_config()) continue;
      const config::UeView view = own.Serving(place);
      std::vector<phy::SrsResource>& sounded = soundings[ue.serving_cells(place).cell_id()];
      for (const auto& srs : view.uplink().dedicated->srs_config().srs_resource_to_add_mod_list()) {
        if (srs.has_aperiodic()) continue;
        const phy::SrsResource a = view.Srs(srs);
        for (const phy::SrsResource& b : sounded) {
          const int step = std::gcd(a.period, b.period);
          ASSERT_FALSE(a.offset % step == b.offset % step && phy::SrsCollide(a, b))
              << "an SRS of " << ue.rnti() << " in serving cell " << place;
        }
        sounded.push_back(a);
      }
    }
  }
}

}  // namespace nrsched::test
