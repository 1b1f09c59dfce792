#include "tools/ue_model/ue_profile.h"

#include <cmath>

#include "tools/ue_model/configured.h"

namespace nrsched::ue_model {
namespace {

// TS 38.133 Table 8.6.2-1: slots, by type and numerology.
constexpr int kBwpSwitchDelays[2][4] = {{1, 2, 3, 6}, {3, 5, 9, 18}};

int TimerSlots(const Cell& cell, const char* field, uint32_t ms, Requirements& require) {
  return require.InRange(field, ms, 0, 10240) ? static_cast<int>(ms) << cell.mu : 0;
}

void RequireDrx(const v1::DrxConfig& drx, Requirements& require) {
  require.InRange("drx_long_cycle", drx.drx_long_cycle(), 1, 10240);
  require.InRange("drx_start_offset", drx.drx_start_offset(), 0, int64_t{drx.drx_long_cycle()} - 1);
  require.InRange("drx_on_duration_timer", drx.drx_on_duration_timer(), 1, 1600);
}

Gaps MakeGaps(const Cell& cell, const v1::GapConfig& config, Requirements& require) {
  if (!require.InRange("mgrp", config.mgrp(), 20, 160) ||
      !require.InRange("gap_offset", config.gap_offset(), 0, config.mgrp() - 1) ||
      !require.That(config.mgl() >= 1.5f && config.mgl() <= 6,
                    absl::StrCat("mgl is ", config.mgl(), "; allowed: 1.5 to 6"))) {
    return {};
  }
  return {{static_cast<int>(config.mgrp()) << cell.mu, static_cast<int>(config.gap_offset())
                                                           << cell.mu},
          static_cast<int>(std::ceil(config.mgl() * static_cast<float>(1 << cell.mu)))};
}

// A BWP that the model cannot compute with is left out, unless the timer leads to it.
void AddOtherBwps(const Cell& cell, const v1::UeConfig& config, UeProfile& profile,
                  Requirements& require) {
  const v1::ServingCellConfig& serving = config.serving_cells(0);
  const uint32_t type = config.capability().bwp_switching_delay();
  const int timer =
      TimerSlots(cell, "bwp_inactivity_timer", serving.bwp_inactivity_timer(), require);
  require.That(timer == 0 || !cell.fr2_2(), "bwp_inactivity_timer comes with 480 or 960 kHz");
  if (!require.InRange("bwp_switching_delay", type, timer > 0 ? 1 : 0, 2) || type == 0 ||
      cell.fr2_2() || config.serving_cells_size() > 1 ||
      !require.InRange("the number of downlink BWPs", serving.downlink_bwp_to_add_mod_list_size(),
                       0, 4)) {
    return;
  }
  profile.bwp_switch_delay = kBwpSwitchDelays[type - 1][cell.mu];
  profile.bwp_inactivity_timer = timer;
  std::vector<uint32_t> ids = {0};
  for (const v1::BwpDownlink& bwp : serving.downlink_bwp_to_add_mod_list())
    ids.push_back(bwp.bwp_id());
  for (const uint32_t id : ids) {
    if (id == serving.first_active_downlink_bwp_id()) continue;
    absl::StatusOr<std::unique_ptr<UeSetup>> setup = UeSetup::Create(cell, config, id);
    require.That(setup.ok() || timer == 0 || id != serving.default_downlink_bwp_id(),
                 setup.status().message());
    if (setup.ok()) profile.bwps.push_back(*std::move(setup));
  }
  if (timer == 0) return;
  for (const std::unique_ptr<const UeSetup>& bwp : profile.bwps) {
    if (bwp->dl_bwp_id == serving.default_downlink_bwp_id()) profile.default_bwp = bwp.get();
  }
  require.That(profile.default_bwp != nullptr, "default_downlink_bwp_id names no BWP");
}

// The cells of the configuration, as far as they are of the SpCell's group.
Serving ServingCells(const Cell& cell, const v1::UeConfig& config, const Cells& others,
                     Requirements& require) {
  Serving serving = {{&cell}};
  const uint32_t group = cell.config.carrier_group().carrier_group_id();
  for (int place = 1; place < config.serving_cells_size(); ++place) {
    const uint32_t id = config.serving_cells(place).cell_id();
    const auto other = others.find(id);
    if (!require.That(place < 4 && group != 0 && other != others.end() &&
                          id != cell.config.cell_id() &&
                          other->second->config.carrier_group().carrier_group_id() == group &&
                          std::ranges::count(serving.cells, other->second.get()) == 0,
                      absl::StrCat("serving_cells has cell ", id,
                                   "; allowed: up to 4 cells of one carrier_group")))
      break;
    serving.cells.push_back(other->second.get());
  }
  return serving;
}

void AddSecondaries(const v1::UeConfig& config, const Cells& others, UeSetup& primary,
                    UeProfile& profile, Requirements& require) {
  std::vector<const UeSetup*> setups;
  for (int place = 1; place < config.serving_cells_size(); ++place) {
    const v1::ServingCellConfig& serving = config.serving_cells(place);
    absl::StatusOr<std::unique_ptr<UeSetup>> setup =
        UeSetup::Create(*primary.cells[place], config, {}, {primary.cells, place, &primary});
    if (!require.That(setup.ok(), setup.status().message())) return;
    auto own = std::make_shared<UeProfile>();
    own->rnti = profile.rnti;
    own->mcs_c_rnti = profile.mcs_c_rnti;
    own->secondary_cell = others.at(serving.cell_id());
    if (serving.has_ssb_index() && require.InRange("ssb_index", serving.ssb_index(), 0, 63))
      own->ssb_index = serving.ssb_index();
    setups.push_back(own->bwps.emplace_back(*std::move(setup)).get());
    profile.secondaries.push_back(std::move(own));
  }
  if (!setups.empty()) JoinSecondaries(config, std::move(setups), primary, require);
}

}  // namespace

absl::StatusOr<std::shared_ptr<const UeProfile>> UeProfile::Create(const Cell& cell,
                                                                   const v1::UeConfig& config,
                                                                   const Cells& others) {
  Requirements require;
  const Serving cells = ServingCells(cell, config, others, require);
  if (!require.ok()) return require.status();
  auto profile = std::make_shared<UeProfile>();
  absl::StatusOr<std::unique_ptr<UeSetup>> first = UeSetup::Create(cell, config, {}, cells);
  if (!first.ok()) return first.status();
  profile->rnti = (*first)->rnti;
  profile->mcs_c_rnti = (*first)->mcs_c_rnti;
  profile->cs_rnti = (*first)->cs_rnti;
  profile->sp_csi_rnti = (*first)->sp_csi_rnti;
  AddSecondaries(config, others, **first, *profile, require);
  profile->bwps.push_back(*std::move(first));
  if (config.starts_in_fallback()) {
    absl::StatusOr<std::unique_ptr<UeSetup>> fallback = UeSetup::CreateFallback(cell, config);
    if (!fallback.ok()) return fallback.status();
    profile->fallback = *std::move(fallback);
  }
  for (const v1::RlcBearerConfig& bearer : config.rlc_bearer_to_add_mod_list()) {
    profile->lcids.push_back(bearer.logical_channel_identity());
  }

  const v1::ServingCellConfig& serving = config.serving_cells(0);
  if (serving.has_ssb_index() && require.InRange("ssb_index", serving.ssb_index(), 0, 63)) {
    profile->ssb_index = serving.ssb_index();
  }
  const v1::MacCellGroupConfig& mac = config.mac_cell_group_config();
  profile->time_alignment_timer_common =
      TimerSlots(cell, "time_alignment_timer_common",
                 cell.common().uplink_config_common().time_alignment_timer_common(), require);
  profile->time_alignment_timer =
      mac.time_alignment_timer() == 0
          ? profile->time_alignment_timer_common
          : TimerSlots(cell, "time_alignment_timer", mac.time_alignment_timer(), require);
  if (mac.has_drx_config()) {
    RequireDrx(mac.drx_config(), require);
    profile->drx = mac.drx_config();
  }
  if (config.has_meas_gap_config())
    profile->gaps = MakeGaps(cell, config.meas_gap_config(), require);
  AddOtherBwps(cell, config, *profile, require);
  for (const std::unique_ptr<const UeSetup>& bwp : profile->bwps) {
    Findings findings;
    StartType1Grants(*bwp, 0, findings);
    for (const Finding& finding : findings) {
      require.That(false, absl::StrCat("rrc_configured_uplink_grant: ", finding.detail));
    }
  }
  if (!require.ok()) return require.status();
  return profile;
}

const UeSetup* UeProfile::FindBwp(int indicator) const {
  for (const std::unique_ptr<const UeSetup>& bwp : bwps) {
    if (bwp->dl.bwp_indicator == indicator) return bwp.get();
  }
  return nullptr;
}

}  // namespace nrsched::ue_model
